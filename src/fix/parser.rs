//! Whether the LR parser of an edited grammar makes the choices that the original's did.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::normalised;
use super::verify::Objection;
use crate::analysis::{augment, describe_conflicts, own_method};
use crate::budget::Meter;
use crate::lr::{Augmented, Automaton, Conflict, Item, Origin, Reading, State, Tables};
use crate::{Error, Grammar, SymbolId};

/// An LR automaton, with its productions in terms that another grammar can share.
pub(super) struct Parser {
    automaton: Automaton,
    /// Its shift/reduce and reduce/reduce conflicts.
    pub conflicts: [usize; 2],
    /// The tokens whose precedence settles nothing.
    pub idle: Vec<SymbolId>,
    /// For each state in which the parser has a choice, the tokens before which it has, and whether a conflict is left.
    choices: FxHashMap<State, BTreeMap<SymbolId, bool>>,
    /// Those that its productions have.
    tokens: Vec<SymbolId>,
    /// That of each symbol, added ones included.
    names: Vec<Name>,
    /// By their complete items: the left side, the right side, and the code.
    productions: BTreeMap<Item, (SymbolId, Vec<SymbolId>, String)>,
}

enum Name {
    Written(String),
    /// A mid-rule action: the complete item of its production, and its position there.
    Action(Item, usize),
}

#[derive(PartialEq)]
enum Move {
    Shift,
    Reduce(String),
    Error,
}

impl Parser {
    pub fn new(grammar: &Grammar, meter: Meter) -> Result<Parser, Error> {
        let augmented = augment(grammar, Reading::Whole, meter)?;
        let tables = Tables::new(&augmented, own_method(grammar, meter)?, meter)?;
        let (conflicts, automaton) = (tables.conflicts()?, tables.automaton()?);
        let mut choices = FxHashMap::<_, BTreeMap<_, _>>::default();
        let settled = automaton.settled_tokens().map(|it| (it, false));
        for ((state, token), is_conflict) in
            settled.chain(conflicts.iter().map(|it| ((it.state, it.token), true)))
        {
            choices.entry(state).or_default().insert(token, is_conflict);
        }
        let symbols = (0..augmented.symbol_count() as u32).map(SymbolId);
        let mut names = Vec::from_iter(symbols.map(|it| Name::Written(augmented.name(it).to_owned())));
        let mut productions = BTreeMap::new();
        for rule in &augmented.rules {
            for (at, &x) in rule.rhs.iter().enumerate().filter(|_| matches!(rule.origin, Origin::Written(_)))
            {
                if !augmented.is_written(x) && !augmented.is_terminal(x) {
                    names[x.index()] = Name::Action(rule.last(), at);
                }
            }
            let code = rule
                .details
                .actions
                .iter()
                .filter_map(|it| grammar.locate(it.span))
                .map(|it| it.text().to_owned());
            productions.insert(rule.last(), (rule.lhs, rule.rhs.clone(), code.collect()));
        }
        let (conflicts, idle) = (Conflict::count(&conflicts), tables.idle_precedence()?);
        let tokens = augmented.rules.iter().flat_map(|it| &it.rhs).filter(|&&it| augmented.is_terminal(it));
        let tokens = BTreeSet::from_iter(tokens.copied()).into_iter().collect();
        Ok(Parser { automaton, conflicts, idle, choices, tokens, names, productions })
    }

    fn name(&self, symbol: SymbolId, rename: &dyn Fn(&str) -> String) -> String {
        match &self.names[symbol.index()] {
            Name::Written(name) => rename(name),
            &Name::Action(item, at) => format!("{at} {}", self.spell(item, rename)),
        }
    }

    fn spell(&self, item: Item, rename: &dyn Fn(&str) -> String) -> String {
        let (lhs, rhs, code) = &self.productions[&item];
        let child = |x: &SymbolId| match &self.names[x.index()] {
            Name::Written(name) => rename(name),
            Name::Action(..) => "{}".to_owned(),
        };
        format!(
            "{} {:?} {}",
            self.name(*lhs, rename),
            Vec::from_iter(rhs.iter().map(child)),
            normalised(code)
        )
    }

    /// What the parser does in `state` before `token`. As in Yacc, a conflict goes to the shift, or else to the first
    /// production.
    fn next_move(&self, state: State, token: SymbolId, rename: &dyn Fn(&str) -> String) -> Option<Move> {
        let automaton = &self.automaton;
        if automaton.is_error(state, token) {
            return Some(Move::Error);
        }
        if automaton.goto(state, token).is_some() && automaton.may_shift(state, token) {
            return Some(Move::Shift);
        }
        // A reduction without a rival has no lookaheads.
        let fits = |&item: &Item| {
            let mut lookaheads = automaton.lookaheads(state, item).peekable();
            (lookaheads.peek().is_none() || lookaheads.any(|it| it == token))
                && automaton.may_reduce(state, item, token)
        };
        automaton.reductions(state).find(fits).map(|item| Move::Reduce(self.spell(item, rename)))
    }

    /// The rules that are being read in `state`, or are reduced there.
    fn rules_at(&self, state: State) -> Vec<String> {
        let items = self.automaton.kernel(state).chain(self.automaton.reductions(state));
        let productions = items.filter_map(|item| self.productions.range(item..).next());
        let symbols = BTreeSet::from_iter(productions.flat_map(|(_, (lhs, rhs, _))| rhs.iter().chain([lhs])));
        symbols.into_iter().map(|&it| self.name(it, &str::to_owned)).collect()
    }

    pub fn check_conflicts(&self, edited: &Parser) -> Result<(), Objection> {
        let added = [0, 1].map(|kind| edited.conflicts[kind].saturating_sub(self.conflicts[kind]));
        match added {
            [0, 0] => Ok(()),
            _ => Err(Objection::conflict(format!("it would add {}", describe_conflicts(added)))),
        }
    }

    /// Runs both automata side by side. Where neither has a choice, both follow the one tree of the input, so only the
    /// choices are compared. `rename` gives each of our names in the `edited` grammar. If the parser `falls_back` on another
    /// token wherever it has no move, it must also lack the same moves.
    pub fn check_choices(
        &self,
        edited: &Parser,
        rename: &dyn Fn(&str) -> String,
        falls_back: bool,
    ) -> Result<(), Objection> {
        if !falls_back && self.choices.is_empty() && edited.choices.is_empty() {
            return Ok(());
        }
        let ids = |parser: &Parser| (0..parser.names.len() as u32).map(SymbolId);
        let theirs = FxHashMap::from_iter(ids(edited).map(|it| (edited.name(it, &str::to_owned), it)));
        let images = Vec::from_iter(ids(self).map(|it| theirs.get(&self.name(it, rename)).copied()));
        let origins = FxHashMap::from_iter(ids(self).filter_map(|it| Some((images[it.index()]?, it))));
        let start = (self.automaton.start(), edited.automaton.start());
        let (mut seen, mut waiting) = (FxHashSet::from_iter([start]), vec![start]);
        let (mut reason, mut suspects, mut known_conflicts) = (None, BTreeSet::new(), FxHashSet::default());
        let (no_choices, watched) = (BTreeMap::new(), if falls_back { &self.tokens[..] } else { &[] });
        while let Some((old, new)) = waiting.pop() {
            for (symbol, next) in self.automaton.steps(old) {
                match images[symbol.index()].and_then(|it| edited.automaton.goto(new, it)) {
                    Some(image) => waiting.extend(Some((next, image)).filter(|&it| seen.insert(it))),
                    None => {
                        reason.get_or_insert_with(|| "the two parsers cannot be compared".to_owned());
                        suspects.insert(rename(&self.name(symbol, rename)));
                    }
                }
            }
            let [ours, theirs] =
                [(self, old), (edited, new)].map(|(it, state)| it.choices.get(&state).unwrap_or(&no_choices));
            known_conflicts.extend(ours.iter().filter(|it| *it.1).map(|it| (new, images[it.0.index()])));
            for token in ours.keys().chain(theirs.keys().filter_map(|it| origins.get(it))).chain(watched) {
                let before = self.next_move(old, *token, rename);
                let after = images[token.index()].and_then(|it| edited.next_move(new, it, &str::to_owned));
                if (falls_back || before.is_some()) && before != after {
                    reason = Some(format!(
                        "the parser would choose otherwise before `{}`",
                        self.name(*token, rename)
                    ));
                    suspects.extend(edited.rules_at(new));
                }
            }
        }
        let mut states = Vec::from_iter(&edited.choices);
        states.sort_unstable_by_key(|it| it.0);
        for (&state, tokens) in states {
            if let Some((&token, _)) =
                tokens.iter().find(|it| *it.1 && !known_conflicts.contains(&(state, Some(*it.0))))
            {
                reason =
                    Some(format!("it would add a conflict before `{}`", edited.name(token, &str::to_owned)));
                suspects.extend(edited.rules_at(state));
            }
        }
        reason.map_or(Ok(()), |it| Err(Objection { suspects, ..Objection::conflict(it) }))
    }
}

/// Whether two grammars give an LR tool the same productions and precedence, whatever their rules are called. The
/// second may lack the precedence of the first one's `idle` tokens.
pub(super) fn have_same_input(
    grammars: [&Grammar; 2],
    idle: &[SymbolId],
    meter: Meter,
) -> Result<bool, Error> {
    let new_level =
        |token| grammars[1].symbol(grammars[0].name(token)).and_then(|it| grammars[1].precedence(it));
    let dropped = FxHashSet::from_iter(idle.iter().copied().filter(|&it| new_level(it).is_none()));
    let [old, new] = grammars.map(|it| augment(it, Reading::Whole, meter));
    let (old, new) = (old?, new?);
    let inputs = [input_of(&old, &dropped), input_of(&new, &FxHashSet::default())];
    Ok(inputs[0] == inputs[1])
}

/// The productions in order, each with its precedence and then its symbols. Nonterminals and levels are numbered anew, and
/// the `dropped` tokens have no level.
fn input_of<'g>(augmented: &'g Augmented<'g>, dropped: &FxHashSet<SymbolId>) -> impl PartialEq + use<'g> {
    let precedence = |x: SymbolId| {
        augmented.grammar.precedence(Some(x).filter(|it| augmented.is_written(*it) && !dropped.contains(it))?)
    };
    let tokens =
        augmented.rules.iter().flat_map(|it| it.rhs.iter().copied().chain(augmented.precedence_token(it)));
    let levels = Vec::from_iter(BTreeSet::from_iter(tokens.filter_map(precedence).map(|it| it.level)));
    let rank = |x| precedence(x).map(|it| (levels.binary_search(&it.level), it.associativity));
    let mut numbers = FxHashMap::default();
    let mut symbol = |x: SymbolId| {
        let next = numbers.len();
        if augmented.is_terminal(x) {
            Ok((augmented.name(x), rank(x)))
        } else {
            Err(*numbers.entry(x).or_insert(next))
        }
    };
    Vec::from_iter(augmented.rules.iter().map(|rule| {
        let symbols = Vec::from_iter([&rule.lhs].into_iter().chain(&rule.rhs).map(|&it| symbol(it)));
        (augmented.precedence_token(rule).and_then(rank), symbols)
    }))
}
