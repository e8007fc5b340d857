//! Builds the grammar over characters: the parser's rules as they are, and a rule for each token definition.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::budget::Meter;
use crate::grammar::{Alternative, Builder, CharSet, Clashes, Expression, Operator, Pattern, SentenceMode};
use crate::lexing::{Edges, RuleId, Tokenizer};
use crate::text::{Span, printable};
use crate::{Error, Grammar, Source, SymbolId};

/// A class of more ranges than this gets a rule, so that it is written once.
const MOST_RANGES: usize = 8;

/// A sequence of symbols of the new grammar.
type Form = Vec<SymbolId>;

pub(super) struct Lowering<'g> {
    origin: &'g Grammar,
    builder: Builder,
    meter: Meter,
    clashes: Clashes,
    /// What each nonterminal of the origin has become.
    images: Vec<Option<SymbolId>>,
    /// The nonterminals that stand for lexer rules: each for a whole token, or for a part of others.
    tokens: IndexMap<(RuleId, bool), SymbolId, FxBuildHasher>,
    classes: FxHashMap<CharSet, SymbolId>,
    /// The productions of the new rules, which come after those of the origin.
    later: Vec<(SymbolId, Form)>,
    size: usize,
}

impl<'g> Lowering<'g> {
    pub fn new(origin: &'g Grammar, meter: Meter) -> Lowering<'g> {
        let mut builder = Builder::new(&Source::new(origin.file(), ""));
        builder.set_sentence_mode(SentenceMode::Text);
        let image = |it| origin.is_nonterminal(it).then(|| builder.symbol(origin.name(it), Span::default()));
        let images = Vec::from_iter(origin.symbols().map(image));
        for (symbol, image) in origin.symbols().filter_map(|it| Some((it, images[it.index()]?))) {
            match origin.owner(symbol).and_then(|it| images[it.index()]) {
                Some(owner) => builder.make_helper(image, owner),
                None => builder.make_nonterminal(image),
            }
            origin.operators(symbol).iter().for_each(|it| builder.add_operator(image, it));
        }
        let (clashes, tokens, classes) = Default::default();
        Lowering { origin, builder, meter, clashes, images, tokens, classes, later: Vec::new(), size: 0 }
    }

    fn symbol(&mut self, name: &str) -> SymbolId {
        let name = self.clashes.free(name, self.builder.grammar());
        self.builder.symbol(&name, Span::default())
    }

    pub fn start(&self) -> SymbolId {
        self.images[self.origin.starts()[0].index()].expect("a start symbol is a nonterminal")
    }

    /// A new nonterminal that is called `name`, or something like it.
    pub fn fresh(&mut self, name: &str) -> SymbolId {
        let symbol = self.symbol(name);
        self.builder.make_nonterminal(symbol);
        symbol
    }

    pub fn add(&mut self, lhs: SymbolId, rhs: Form) -> Result<(), Error> {
        self.size += rhs.len();
        self.later.push((lhs, rhs));
        let checked = self.meter.check_productions(self.later.len(), self.size);
        checked.map_err(|it| it.error_in(self.origin.file(), "spelling out the tokens"))
    }

    /// A helper of the rule `owner`, for an `operator` around the alternatives `sides`.
    pub fn helper(
        &mut self,
        owner: SymbolId,
        operator: Operator,
        sides: Vec<Form>,
    ) -> Result<SymbolId, Error> {
        let helper = self.symbol(&format!("{}_part", self.builder.grammar().name(owner)));
        self.builder.make_helper(helper, owner);
        self.builder.add_operator(helper, operator);
        for mut side in sides {
            side.extend(matches!(operator, Operator::Star | Operator::Plus).then_some(helper));
            self.add(helper, side)?;
        }
        if operator != Operator::Group {
            self.add(helper, Vec::new())?;
        }
        Ok(helper)
    }

    pub fn terminal(&mut self, pattern: &Pattern) -> SymbolId {
        let pattern = match pattern {
            Pattern::CaseBlind(text) if text.to_lowercase() == text.to_uppercase() => {
                Pattern::Literal(text.clone())
            }
            Pattern::Class(set) if set.codes().take(2).count() == 1 => {
                Pattern::Literal(set.codes().filter_map(char::from_u32).collect())
            }
            other => other.clone(),
        };
        let symbol = self.builder.symbol(&pattern.name(), Span::default());
        self.builder.set_pattern(symbol, &pattern);
        match pattern {
            Pattern::Class(set) if set.ranges().len() > MOST_RANGES || set.ranges().is_empty() => {
                self.classes.get(&set).copied().unwrap_or_else(|| {
                    let rule = self.fresh("class");
                    self.later.extend(set.codes().next().map(|_| (rule, vec![symbol])));
                    *self.classes.entry(set).or_insert(rule)
                })
            }
            _ => symbol,
        }
    }

    /// A terminal of the origin: its text, or else a token of the same name.
    pub fn as_written(&mut self, terminal: SymbolId) -> SymbolId {
        let name = self.origin.name(terminal);
        let bare = self.origin.is_bare_literal(terminal).then(|| Pattern::Literal(name.to_owned()));
        match self.origin.pattern(terminal).or(bare) {
            Some(pattern) => self.terminal(&pattern),
            None => {
                let token = self.symbol(name);
                self.origin.kind(terminal).inspect(|&it| self.builder.set_kind(token, it));
                token
            }
        }
    }

    /// What stands for `terminal`, which is any of the `sides`.
    pub fn any_of(&mut self, terminal: SymbolId, mut sides: Vec<Form>) -> Result<Form, Error> {
        if sides.len() == 1 {
            return Ok(sides.remove(0));
        }
        let rule = self.fresh(&format!("any_{}", self.origin.name(terminal)));
        sides.into_iter().try_for_each(|it| self.add(rule, it)).map(|()| vec![rule])
    }

    /// The nonterminal for a lexer rule. It gets its productions from [`define_tokens`](Self::define_tokens).
    pub fn token(&mut self, rule: RuleId, tokenizer: &Tokenizer) -> SymbolId {
        // Where the order of a rule's choices counts, it matches less as a token than within another.
        self.part(rule, tokenizer.dfa.cut.contains(rule.index()), tokenizer)
    }

    fn part(&mut self, rule: RuleId, is_cut: bool, tokenizer: &Tokenizer) -> SymbolId {
        self.tokens.get(&(rule, is_cut)).copied().unwrap_or_else(|| {
            let name = tokenizer.rules.name(rule);
            let symbol = self.fresh(if name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
                name
            } else {
                "token"
            });
            *self.tokens.entry((rule, is_cut)).or_insert(symbol)
        })
    }

    /// Gives the lexer rules that are in use their productions, and says where those are not exact.
    pub fn define_tokens(
        &mut self,
        tokenizer: &mut Tokenizer,
        edges: &[Edges],
    ) -> Result<Vec<String>, Error> {
        let mut losses = Vec::new();
        for at in 0.. {
            let Some((&(rule, is_cut), &symbol)) = self.tokens.get_index(at) else { break };
            let name = printable(tokenizer.rules.name(rule)).into_owned();
            if is_cut && !edges[rule.index()].is_deep {
                self.follow_automaton(symbol, rule, tokenizer)?;
            } else {
                let sides =
                    self.sides(symbol, &tokenizer.rules[rule].definition.body, false, Some(tokenizer))?;
                sides.into_iter().try_for_each(|it| self.add(symbol, it))?;
                losses.extend(
                    is_cut
                        .then(|| format!("makes the non-greedy operators of the recursive `{name}` greedy")),
                );
            }
            if tokenizer.dfa.nfa.rough.contains(&rule) {
                losses.push(format!(
                    "drops the look-around, anchors or back-references of `{name}`, so it may accept more"
                ));
            }
            let unknown = tokenizer.dfa.nfa.unknown.iter().filter(|it| it.0 == rule);
            losses.extend(unknown.map(|it| format!("takes {} to be nothing, in `{name}`", it.1)));
        }
        Ok(losses)
    }

    /// Makes `symbol` derive what `rule` matches, with a nonterminal for each state of its automaton.
    fn follow_automaton(
        &mut self,
        symbol: SymbolId,
        rule: RuleId,
        tokenizer: &mut Tokenizer,
    ) -> Result<(), Error> {
        let states = tokenizer.minimal(rule).map_err(|it| tokenizer.exhausted(it))?;
        let name = self.builder.grammar().name(symbol).to_owned();
        // A last state that reads nothing needs no rule.
        let mut symbols = vec![Some(symbol)];
        symbols.extend(
            (1..states.len())
                .map(|at| (!states[at].1.is_empty()).then(|| self.fresh(&format!("{name}_{at}")))),
        );
        for (at, (is_match, steps)) in states.into_iter().enumerate() {
            let Some(lhs) = symbols[at] else { continue };
            let mut step = |(next, set)| (next, self.terminal(&Pattern::Class(set)));
            let (loops, exits): (Vec<_>, Vec<_>) =
                steps.into_iter().map(&mut step).partition(|it| it.0 == at);
            let round =
                loops.first().map(|it| self.helper(lhs, Operator::Star, vec![vec![it.1]])).transpose()?;
            let exits = exits
                .into_iter()
                .map(|(next, class)| Vec::from_iter([class].into_iter().chain(symbols[next])));
            let mut sides = Vec::from_iter(exits.chain(is_match.then(Vec::new)));
            if let Some(round) = round {
                sides = vec![[vec![round], self.joined(lhs, sides)?].concat()];
            }
            sides.into_iter().try_for_each(|it| self.add(lhs, it))?;
        }
        Ok(())
    }

    /// A new rule for `expression`.
    pub fn define(&mut self, name: &str, expression: &Expression) -> Result<SymbolId, Error> {
        let symbol = self.fresh(name);
        self.sides(symbol, expression, false, None)?.into_iter().try_for_each(|it| self.add(symbol, it))?;
        Ok(symbol)
    }

    /// The alternatives `sides` as a part of one.
    fn joined(&mut self, owner: SymbolId, mut sides: Vec<Form>) -> Result<Form, Error> {
        if sides.len() == 1 {
            return Ok(sides.remove(0));
        }
        let is_optional = sides.len() > 1 && sides.pop_if(|it| it.is_empty()).is_some();
        Ok(vec![self.helper(owner, if is_optional { Operator::Optional } else { Operator::Group }, sides)?])
    }

    /// The alternatives of `expression`, in the rule `owner`. What cannot be said has none.
    fn sides(
        &mut self,
        owner: SymbolId,
        expression: &Expression,
        is_case_blind: bool,
        tokenizer: Option<&Tokenizer>,
    ) -> Result<Vec<Form>, Error> {
        let only = |symbol: Option<SymbolId>| Vec::from_iter(symbol.map(|it| vec![it]));
        Ok(match expression {
            Expression::Text(text) if text.is_empty() => vec![Vec::new()],
            Expression::Text(text) => {
                let pattern = if is_case_blind { Pattern::CaseBlind } else { Pattern::Literal };
                only(Some(self.terminal(&pattern(text.clone()))))
            }
            Expression::Class(_) | Expression::Property(_) | Expression::Not(_) => {
                only(expression.char_set(is_case_blind).map(|it| self.terminal(&Pattern::Class(it))))
            }
            Expression::Regex { .. } | Expression::Library(_) => {
                match expression.spelled_out().or_else(|| expression.roughly_spelled_out()) {
                    Some(spelled) => self.sides(owner, &spelled, false, tokenizer)?,
                    None => Vec::new(),
                }
            }
            Expression::Rule(name) => {
                only(tokenizer.and_then(|it| Some(self.part(it.rules.named(name)?, false, it))))
            }
            Expression::End => Vec::new(),
            Expression::CaseBlind(inner) => self.sides(owner, inner, true, tokenizer)?,
            Expression::Choice(parts) => {
                let parts = Expression::with_runs_merged(parts.iter().collect(), is_case_blind);
                let sides = parts.iter().map(|it| self.sides(owner, &it.0, it.1, tokenizer));
                sides.collect::<Result<Vec<_>, _>>()?.concat()
            }
            Expression::Sequence(parts) => {
                let mut form = Vec::new();
                for part in parts {
                    match self.sides(owner, part, is_case_blind, tokenizer)? {
                        sides if sides.is_empty() => return Ok(sides),
                        sides => form.extend(self.joined(owner, sides)?),
                    }
                }
                vec![form]
            }
            &Expression::Repeat { ref item, min, max, .. } => {
                let sides = self.sides(owner, item, is_case_blind, tokenizer)?;
                match (min, max) {
                    _ if sides.is_empty() => Vec::from_iter((min == 0).then(Vec::new)),
                    (0, None) => only(Some(self.helper(owner, Operator::Star, sides)?)),
                    (0, Some(1)) => only(Some(self.helper(owner, Operator::Optional, sides)?)),
                    _ => vec![self.repeated(owner, sides, min, max)?],
                }
            }
        })
    }

    fn repeated(
        &mut self,
        owner: SymbolId,
        sides: Vec<Form>,
        min: u32,
        max: Option<u32>,
    ) -> Result<Form, Error> {
        let item = match &sides[..] {
            [side] if side.len() == 1 => side[0],
            _ => self.helper(owner, Operator::Group, sides)?,
        };
        let mut rest =
            max.is_none().then(|| self.helper(owner, Operator::Plus, vec![vec![item]])).transpose()?;
        for _ in min..max.unwrap_or(min) {
            rest = Some(self.helper(
                owner,
                Operator::Optional,
                vec![[item].into_iter().chain(rest).collect()],
            )?);
        }
        Ok(std::iter::repeat_n(item, min as usize).chain(rest).collect())
    }

    /// The grammar in which each terminal of the origin has its form, and `end` comes after each sentence.
    pub fn finish(mut self, forms: Vec<(SymbolId, Form)>, end: Option<SymbolId>) -> Grammar {
        let mut images = Vec::from_iter(self.images.iter().map(|&it| Vec::from_iter(it)));
        forms.into_iter().for_each(|(terminal, form)| images[terminal.index()] = form);
        let image =
            |form: &[SymbolId]| Vec::from_iter(form.iter().flat_map(|it| &images[it.index()]).copied());
        let (starts, place) = (image(self.origin.starts()), || Alternative::at(Span::default()));
        if end.is_some() {
            let root = self.fresh("root");
            for start in starts {
                self.builder.production(root, &Vec::from_iter([start].into_iter().chain(end)), place());
            }
        } else {
            starts.into_iter().for_each(|it| self.builder.start(it));
        }
        for production in self.origin.productions() {
            self.builder.production(images[production.lhs.index()][0], &image(production.rhs), place());
        }
        self.later.sort_by_key(|it| it.0);
        self.later.iter().for_each(|(lhs, rhs)| _ = self.builder.production(*lhs, rhs, place()));
        self.builder.finish().expect("there is a start symbol")
    }
}
