//! Runs a grammar's token definitions as its tool does.
//!
//! | File | Does |
//! |---|---|
//! | `rules` | Lists the definitions in the order in which they win, with what each does for the parser |
//! | `nfa`, `widths` | Compiles them to one automaton, whose choices are ordered |
//! | `dfa` | Makes the states of a deterministic automaton as they are needed |
//! | `backtracking` | Runs the regular expressions that no automaton can, such as those that look around |
//! | `ordered` | Cuts text into tokens as ANTLR does |
//! | `contextual` | Takes the next token among those that the parser expects, as Lark and tree-sitter do |
//! | `explore`, `edges` | Searches the automaton for texts, and for the ways in which tokens begin and end |

mod backtracking;
mod contextual;
mod dfa;
mod edges;
mod explore;
mod nfa;
mod ordered;
mod rules;
mod widths;

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;

pub(crate) use contextual::Next;
pub(crate) use dfa::{Dfa, State};
pub(crate) use edges::Edges;
pub(crate) use explore::Walk;
pub(crate) use nfa::{Fork, Nfa, Node, NodeId};
pub(crate) use ordered::Modes;
pub(crate) use rules::{Effect, RuleId, TokenRules};

use crate::budget::{Exhausted, Meter};
use crate::grammar::ActionKind;
use crate::{Diagnostic, Error, Grammar, SymbolId};

/// A piece of text that the lexer sends to the parser.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lexeme {
    pub rule: RuleId,
    pub span: Range<usize>,
}

/// A grammar's lexer, ready to run. It keeps the states of its automaton from one text to the next.
pub(crate) struct Tokenizer {
    pub rules: TokenRules,
    pub dfa: Dfa,
    file: String,
    /// The expressions of the rules that the automaton only approximates.
    backtracking: FxHashMap<RuleId, fancy_regex::Regex>,
    /// The first state of each rule alone, of each mode, and for each list of expected terminals.
    rule_starts: Vec<Option<State>>,
    mode_starts: Vec<Option<State>>,
    contexts: FxHashMap<Vec<SymbolId>, contextual::Context>,
    /// The rules that have matched so far, though they have code.
    matched_with_code: BTreeSet<RuleId>,
}

impl Tokenizer {
    pub fn new(grammar: &Grammar, meter: Meter) -> Result<Tokenizer, Error> {
        let rules = TokenRules::new(grammar);
        let nfa = Nfa::new(&rules, meter).map_err(|it| exhausted(grammar.file(), it))?;
        let backtracking = backtracking::compile(grammar, &rules, &nfa)?;
        Ok(Tokenizer {
            dfa: Dfa::new(nfa, &rules, meter),
            backtracking,
            file: grammar.file().to_owned(),
            rule_starts: rules.ids().map(|_| None).collect(),
            mode_starts: vec![None; rules.modes.len()],
            contexts: FxHashMap::default(),
            matched_with_code: BTreeSet::new(),
            rules,
        })
    }

    /// The first state of `rule` alone.
    pub fn start_of(&mut self, rule: RuleId) -> Result<State, Exhausted> {
        match self.rule_starts[rule.index()] {
            Some(state) => Ok(state),
            None => self.dfa.start([rule]).inspect(|&it| self.rule_starts[rule.index()] = Some(it)),
        }
    }

    /// Whether the automaton matches just what the expressions of `rule` do.
    pub fn is_exact(&self, rule: RuleId) -> bool {
        let nfa = &self.dfa.nfa;
        let is_plain =
            |it: RuleId| !nfa.rough.contains(&it) && !nfa.unknown.iter().any(|(user, _)| *user == it);
        self.rules.parts(rule).into_iter().all(is_plain)
    }

    /// A note for each thing that the lexer's work so far may depend on, and that is not run.
    pub fn doubts(&self, grammar: &Grammar) -> Vec<Diagnostic> {
        let mut notes = Vec::new();
        if let Some(class) = &grammar.lexer().superclass {
            let message =
                format!("the lexer's superclass `{class}` is not run, and its code can change the tokens");
            notes.push(Diagnostic::note(message).in_file(grammar.file()));
        }
        for (kind, effect) in [
            (ActionKind::Predicate, "a predicate that is taken to be true"),
            (ActionKind::Code, "an action that is not run"),
        ] {
            let mut found =
                self.matched_with_code.iter().filter_map(|&it| Some((it, self.rules.code(it, kind)?)));
            let Some((rule, span)) = found.next() else { continue };
            let others = match found.count() {
                0 => String::new(),
                count => format!(", and on {count} more of its kind"),
            };
            let message =
                format!("the result can depend on {effect}, in `{}`{others}", self.rules.name(rule));
            notes.push(Diagnostic::note(message).at(grammar.locate(span)));
        }
        if let Some((rule, what)) = self.dfa.nfa.unknown.first() {
            let message = format!("{what} is not known, so it is taken to match nothing");
            notes.push(Diagnostic::note(message).at(grammar.locate(self.rules[*rule].definition.span)));
        }
        notes
    }

    /// The error for a budget that has run out on the automaton.
    pub fn exhausted(&self, limit: Exhausted) -> Error {
        exhausted(&self.file, limit)
    }
}

pub(crate) fn exhausted(file: &str, limit: Exhausted) -> Error {
    limit.error_in(file, "running the automaton of the tokens")
}
