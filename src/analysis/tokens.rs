//! The relations of `rules/tokens.dl` that have no rules.

use rustc_hash::FxHashSet;

use super::{Analysis, facts};
use crate::budget::{Exhausted, Meter};
use crate::datalog::{Database, Table};
use crate::grammar::{ActionKind, Command, Strategy, literal_name};
use crate::lexing::{Effect, Nfa, Node, NodeId, RuleId, TokenRules, Tokenizer, exhausted};
use crate::text::closest;
use crate::{Diagnostic, Error, Grammar};

/// The relations that are computed only when a question depends on them.
pub(super) const SUPPLIED: [&str; 7] = [
    "lexer_definition",
    "lexer_uses",
    "lexer_mark",
    "lexer_slip",
    "lexer_step",
    "lexer_contest",
    "lexer_example",
];

/// The most undefined names for which a likely one is sought.
const MOST_SLIPS: usize = 100;

pub(super) fn supply(grammar: &Grammar, relation: &str, database: &Database) -> Result<Table, Error> {
    let width = database.program().info(database.program().builtin(relation)).columns().len();
    let rows = match relation {
        _ if grammar.lexer().rules.is_empty() => Vec::new(),
        "lexer_contest" | "lexer_example"
            if grammar.lexer().is_ordered() != (relation == "lexer_contest") =>
        {
            Vec::new()
        }
        "lexer_contest" | "lexer_example" => {
            let mut tokenizer = Tokenizer::new(grammar, database.meter())?;
            let search = if relation == "lexer_contest" { contests } else { examples };
            search(&mut tokenizer, database).map_err(|it| exhausted(grammar.file(), it))?
        }
        "lexer_step" => {
            steps(&TokenRules::new(grammar), database).map_err(|it| exhausted(grammar.file(), it))?
        }
        "lexer_definition" => definitions(grammar, database),
        _ => {
            let pairs = match relation {
                "lexer_uses" => uses(grammar),
                "lexer_mark" => marks(grammar),
                _ => slips(grammar),
            };
            pairs.into_iter().map(|pair| pair.map(|it| database.intern(it)).to_vec()).collect()
        }
    };
    Ok(Table::collect(width, rows))
}

fn written(rules: &TokenRules) -> impl Iterator<Item = (RuleId, usize)> {
    rules.ids().filter_map(|it| Some((it, rules[it].written?)))
}

fn definitions(grammar: &Grammar, database: &Database) -> Vec<Vec<u32>> {
    let rules = &TokenRules::new(grammar);
    let row = |((rule, number), position): ((RuleId, usize), u32)| {
        let (kind, token) = match rules[rule].effect {
            Effect::Send => ("token", rules.token_name(rule)),
            Effect::Skip => ("skipped", ""),
            Effect::More => ("more", ""),
            Effect::Fragment => ("fragment", ""),
        };
        let [name, kind, token, mode] =
            [rules.name(rule), kind, token, &rules.modes[rules[rule].mode]].map(|it| database.intern(it));
        vec![name, position, kind, token, mode, facts::place_of_lexer_rule(grammar, number)]
    };
    written(rules).zip(0..).map(row).collect()
}

fn uses(grammar: &Grammar) -> Vec<[&str; 2]> {
    let mut pairs = Vec::new();
    grammar.lexer().rules.iter().for_each(|rule| rule.body.uses(&mut |name| pairs.push([&*rule.name, name])));
    pairs
}

fn marks(grammar: &Grammar) -> Vec<[&str; 2]> {
    let lexer = grammar.lexer();
    let tool = match lexer.strategy {
        Strategy::Longest => "ANTLR",
        Strategy::Priority => "Lark",
        Strategy::Expected => "tree-sitter",
    };
    let declared = grammar.terminals().filter(|&it| grammar.is_declared(it));
    let mut marks = Vec::from_iter(declared.map(|it| ["declared", grammar.name(it)]).chain([["tool", tool]]));
    let diverted =
        lexer.rules.iter().filter(|it| it.commands.iter().any(|it| matches!(it, Command::Channel(2..))));
    marks.extend(diverted.map(|it| ["channel", &*it.name]));
    if lexer.rules.iter().any(|it| !it.actions.is_empty()) {
        let rules = TokenRules::new(grammar);
        let guarded = written(&rules).filter(|it| rules.code(it.0, ActionKind::Predicate).is_some());
        marks.extend(guarded.map(|it| ["predicate", &*lexer.rules[it.1].name]));
    }
    marks
}

fn slips(grammar: &Grammar) -> Vec<[&str; 2]> {
    let names = grammar.lexer().rules.iter().map(|it| &*it.name);
    let defined = FxHashSet::from_iter(names.clone());
    let mentioned = grammar.terminals().filter(|&it| !grammar.is_declared(it)).map(|it| grammar.name(it));
    let undefined =
        mentioned.chain(uses(grammar).into_iter().map(|it| it[1])).filter(|it| !defined.contains(it));
    let undefined = undefined.filter(|_| grammar.lexer().is_ordered()).take(MOST_SLIPS);
    undefined.filter_map(|name| Some([name, closest(name, names.clone())?])).collect()
}

fn steps(rules: &TokenRules, database: &Database) -> Result<Vec<Vec<u32>>, Exhausted> {
    let nfa = Nfa::new(rules, database.meter())?;
    let [start, fork, call, end] = ["start", "fork", "call", "end"].map(|it| database.intern(it));
    let name = |rule| database.intern(rules.name(rule));
    let mut rows =
        Vec::from_iter(written(rules).map(|(rule, _)| vec![start, 0, name(rule), nfa.start(rule).0]));
    for (node, from) in nfa.nodes.iter().zip(0..) {
        let owner = || name(nfa.owner(NodeId(from)));
        match node {
            Node::Fork(_, nodes) => rows.extend(nodes.iter().map(|to| vec![fork, from, owner(), to.0])),
            Node::EndOfInput(to) => rows.push(vec![end, from, owner(), to.0]),
            Node::Call(rule, to) => rows.push(vec![call, from, name(*rule), to.0]),
            _ => {}
        }
    }
    Ok(rows)
}

fn contests(tokenizer: &mut Tokenizer, database: &Database) -> Result<Vec<Vec<u32>>, Exhausted> {
    let (mut outcomes, mut seen) = (Vec::new(), FxHashSet::default());
    for mode in 0..tokenizer.rules.modes.len() {
        let start = tokenizer.mode_start(mode)?;
        let too_deep = tokenizer.explore(start, |tokenizer, state, walk| {
            for (last, end) in [(state, ""), (tokenizer.dfa.step_to_end(state)?, " EOF")] {
                let matches = tokenizer.dfa.matches(last);
                if !matches.is_empty() && !seen.contains(matches) {
                    seen.extend((state != start).then(|| matches.to_vec()));
                    let text = database.intern(&(literal_name(&walk.text()) + end));
                    outcomes.extend(matches.iter().map(|&rule| (rule, "matches", text)));
                }
            }
            Ok(())
        })?;
        let undecided = too_deep.into_iter().flat_map(|it| tokenizer.dfa.alive(it));
        outcomes.extend(undecided.map(|rule| (rule, "undecided", database.intern(""))));
    }
    let rules = &tokenizer.rules;
    outcomes.retain(|it| rules[it.0].written.is_some());
    let row = |(rule, outcome, text)| vec![database.intern(rules.name(rule)), database.intern(outcome), text];
    Ok(outcomes.into_iter().map(row).collect())
}

fn examples(tokenizer: &mut Tokenizer, database: &Database) -> Result<Vec<Vec<u32>>, Exhausted> {
    let mut rows = Vec::new();
    for (rule, _) in Vec::from_iter(written(&tokenizer.rules)) {
        let start = tokenizer.start_of(rule)?;
        let text = tokenizer.shortest_text(start, rule)?.map(|it| database.intern(&literal_name(&it)));
        rows.extend(text.map(|text| vec![database.intern(tokenizer.rules.name(rule)), text]));
    }
    Ok(rows)
}

impl Analysis<'_> {
    /// The grammar's lexer, unless it has a fault for which its tool refuses it.
    pub(crate) fn tokenizer(&self, meter: Meter) -> Result<Tokenizer, Error> {
        if let Some(row) = self.table("lexer_fault")?.rows().min_by_key(|row| row[3]) {
            let error = Diagnostic::error(self.database.symbols().text(row[2])).in_file(self.grammar.file());
            return Err(Error::Grammar(error.at(facts::locate(self.grammar, row[3] as usize))));
        }
        Tokenizer::new(self.grammar, meter)
    }
}
