//! The token definitions in the order in which they win, and what each does for the parser.

use std::cmp::Reverse;
use std::ops::Index;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::grammar::{ActionKind, Command, LexerRule, Strategy, literal_text};
use crate::text::Span;
use crate::{Grammar, SymbolId};

/// A lexer rule. Of two that match the same text, the one with the lower number wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct RuleId(pub u32);

impl RuleId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What becomes of the text that a rule has matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Effect {
    Send,
    Skip,
    /// It is the start of the next token.
    More,
    Fragment,
}

pub(crate) struct TokenRule {
    pub definition: LexerRule,
    /// Its place among the grammar's definitions. A rule that is made up for a literal has none.
    pub written: Option<usize>,
    pub effect: Effect,
    /// The terminal that the parser can get from it.
    pub terminal: Option<SymbolId>,
    /// A production has that terminal.
    pub is_used: bool,
    /// Its token is the end of the input.
    pub ends_input: bool,
    pub mode: usize,
    /// It has an action or a predicate.
    pub has_code: bool,
    uses: Vec<RuleId>,
}

pub(crate) struct TokenRules {
    pub strategy: Strategy,
    /// tree-sitter's rule for words.
    pub word: Option<RuleId>,
    /// The names of the modes. The default one is the first.
    pub modes: IndexSet<String, FxBuildHasher>,
    rules: Vec<TokenRule>,
    by_name: FxHashMap<String, RuleId>,
    /// For each symbol, the rules that give it.
    senders: Vec<Vec<RuleId>>,
    unseen: Vec<RuleId>,
}

impl TokenRules {
    pub fn new(grammar: &Grammar) -> TokenRules {
        let (lexer, strategy) = (grammar.lexer(), grammar.lexer().strategy);
        let defined = FxHashSet::from_iter(
            lexer.rules.iter().flat_map(|it| it.new_type().into_iter().chain([&*it.name])),
        );
        let literals =
            grammar.terminals().filter(|&it| !defined.contains(grammar.name(it))).filter_map(|it| {
                let rule =
                    LexerRule::new(grammar.name(it), grammar.symbol_span(it), grammar.pattern(it)?.into());
                Some((None, rule))
            });
        let own = lexer.rules.iter().enumerate().map(|(at, rule)| (Some(at), rule.clone()));
        let mut definitions = Vec::from_iter(literals.chain(own));
        if strategy != Strategy::Longest {
            definitions.sort_by_key(|(_, it)| {
                Reverse((it.priority, it.body.as_literal().is_some(), it.is_immediate))
            });
        }
        let mut modes = IndexSet::from_iter(["DEFAULT_MODE".to_owned()]);
        modes.extend(lexer.rules.iter().filter_map(|it| it.mode.clone()));
        let mut by_name = FxHashMap::default();
        for ((_, rule), number) in definitions.iter().zip(0..) {
            by_name.entry(rule.name.clone()).or_insert(RuleId(number));
        }
        let used = grammar.with_sets_as_rules().used_symbols();
        let rule = |(written, definition): (Option<usize>, LexerRule)| {
            let effect = effect(&definition);
            // Lark's parser can ask for a token that is otherwise ignored.
            let is_sent = effect == Effect::Send || effect == Effect::Skip && strategy == Strategy::Priority;
            let terminal = grammar.symbol(definition.new_type().unwrap_or(&definition.name));
            let mut uses = Vec::new();
            definition.body.uses(&mut |name| uses.extend(by_name.get(name)));
            TokenRule {
                written,
                effect,
                is_used: is_sent && terminal.is_some_and(|it| used[it.index()]),
                ends_input: is_sent && terminal.is_some_and(|it| grammar.is_end(it)),
                terminal: terminal.filter(|&it| is_sent && !grammar.is_nonterminal(it)),
                mode: definition.mode.as_deref().and_then(|it| modes.get_index_of(it)).unwrap_or(0),
                has_code: !definition.actions.is_empty(),
                uses,
                definition,
            }
        };
        let (rules, senders) =
            (definitions.into_iter().map(rule).collect(), vec![Vec::new(); grammar.symbols().len()]);
        let word = lexer.word.as_ref().and_then(|it| by_name.get(it)).copied();
        let mut new = TokenRules { word, strategy, modes, rules, by_name, senders, unseen: Vec::new() };
        let has_code = new.rules.iter().any(|it| it.has_code);
        for id in new.ids() {
            new.rules[id.index()].has_code |= has_code && new.code(id, ActionKind::Predicate).is_some();
            new.unseen.extend(matches!(new[id].effect, Effect::Skip | Effect::More).then_some(id));
            new[id].terminal.inspect(|it| new.senders[it.index()].push(id));
        }
        new
    }

    pub fn ids(&self) -> impl Iterator<Item = RuleId> + Clone + use<> {
        (0..self.rules.len() as u32).map(RuleId)
    }

    /// The rules that compete in `mode`.
    pub fn of_mode(&self, mode: usize) -> impl Iterator<Item = RuleId> {
        self.ids().filter(move |&it| self[it].mode == mode && self[it].effect != Effect::Fragment)
    }

    /// The rules that ever have a turn. Lark and tree-sitter leave out a token that no production has.
    pub fn active(&self) -> Vec<RuleId> {
        let is_active = |&it: &RuleId| match self[it].effect {
            Effect::Send => self.strategy == Strategy::Longest || self[it].is_used,
            effect => effect != Effect::Fragment,
        };
        self.ids().filter(is_active).collect()
    }

    /// The rules that match text, and send no token of their own.
    pub fn unseen(&self) -> &[RuleId] {
        &self.unseen
    }

    pub fn skipped(&self) -> impl Iterator<Item = RuleId> {
        self.unseen.iter().copied().filter(|&it| self[it].effect == Effect::Skip)
    }

    pub fn named(&self, name: &str) -> Option<RuleId> {
        self.by_name.get(name).copied()
    }

    pub fn name(&self, rule: RuleId) -> &str {
        &self[rule].definition.name
    }

    /// The name of the token that `rule` makes.
    pub fn token_name(&self, rule: RuleId) -> &str {
        self[rule].definition.new_type().unwrap_or(self.name(rule))
    }

    pub fn senders(&self, terminal: SymbolId) -> &[RuleId] {
        &self.senders[terminal.index()]
    }

    /// The terminals of the productions that no rule gives or is named after, so that only code can make them. In
    /// ANTLR a name that is not even declared is a mistake, unless the lexer has no names at all.
    pub fn outside_tokens(&self, grammar: &Grammar) -> Vec<SymbolId> {
        let used = grammar.used_symbols();
        let has_names = self.strategy == Strategy::Longest
            && self.rules.iter().any(|it| literal_text(&it.definition.name).is_none());
        let is_outside = |&it: &SymbolId| {
            used[it.index()]
                && grammar.kind(it).is_some_and(|kind| kind.is_single_token())
                && (!has_names || grammar.is_declared(it))
                && self.senders(it).is_empty()
                && self.named(grammar.name(it)).is_none()
        };
        grammar.terminals().filter(is_outside).collect()
    }

    /// `rule`, and then the rules that it is made of.
    pub fn parts(&self, rule: RuleId) -> IndexSet<RuleId, FxBuildHasher> {
        let mut parts = IndexSet::from_iter([rule]);
        for at in 0.. {
            let Some(&part) = parts.get_index(at) else { break };
            parts.extend(&self[part].uses);
        }
        parts
    }

    /// The rules that use themselves, or a rule that does.
    pub fn recursive(&self) -> FixedBitSet {
        let uses = DiGraph::<(), ()>::from_edges(
            self.ids().flat_map(|user| self[user].uses.iter().map(move |it| (user.0, it.0))),
        );
        let mut recursive = FixedBitSet::with_capacity(self.rules.len());
        // Each component comes after those that it uses.
        for component in kosaraju_scc(&uses) {
            let mut used = component.iter().flat_map(|&it| uses.neighbors(it));
            if component.len() > 1 || used.any(|it| it == component[0] || recursive.contains(it.index())) {
                recursive.extend(component.iter().map(|it| it.index()));
            }
        }
        recursive
    }

    /// The first code of this `kind` that has a say when `rule` matches. The rules that it uses bring their
    /// predicates, but not their actions.
    pub fn code(&self, rule: RuleId, kind: ActionKind) -> Option<Span> {
        let parts = self.parts(rule).into_iter().filter(|&it| it == rule || kind == ActionKind::Predicate);
        parts.flat_map(|it| &self[it].definition.actions).find(|it| it.kind == kind).map(|it| it.span)
    }

    /// The mode that a command calls `name`.
    pub fn mode(&self, name: &str) -> Option<usize> {
        self.modes.get_index_of(name).or(name.parse().ok()).filter(|&it| it < self.modes.len())
    }

    /// The commands of `rule` that change the mode.
    pub fn mode_commands(&self, rule: RuleId) -> impl Iterator<Item = &Command> {
        let changes_mode =
            |it: &&Command| matches!(it, Command::Mode(_) | Command::PushMode(_) | Command::PopMode);
        self[rule].definition.commands.iter().filter(changes_mode)
    }
}

impl Index<RuleId> for TokenRules {
    type Output = TokenRule;

    fn index(&self, rule: RuleId) -> &TokenRule {
        &self.rules[rule.index()]
    }
}

/// Of `skip`, `more` and `type`, the last one counts.
fn effect(rule: &LexerRule) -> Effect {
    let is_hidden = rule.commands.iter().any(|it| matches!(it, Command::Channel(1..)));
    match rule.commands.iter().rfind(|it| matches!(it, Command::Skip | Command::More | Command::Type(_))) {
        _ if rule.is_fragment => Effect::Fragment,
        Some(Command::More) => Effect::More,
        Some(Command::Skip) => Effect::Skip,
        _ if is_hidden => Effect::Skip,
        _ => Effect::Send,
    }
}
