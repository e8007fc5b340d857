//! Finds a text that a grammar's lexer cuts into given tokens.
//!
//! Tokens are written from left to right. A draft keeps the states of the earlier tokens that could still go on, so
//! it knows when the next piece would lengthen one of them, and puts a separator between. Each whole text is then
//! checked by the lexer itself.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Parser;
use super::lexed::Lexing;
use super::random::Random;
use crate::budget::{Exhausted, Meter};
use crate::grammar::Strategy;
use crate::lexing::{Effect, Fork, Modes, Node, RuleId, State, Tokenizer};
use crate::{Error, SymbolId};

/// How often a token is tried before the one in front of it is written anew, and how often a sentence is tried.
const TRIES_OF_A_TOKEN: usize = 6;
const TRIES_OF_A_SENTENCE: usize = 4;
/// How many random texts of a rule are tried before its shortest is taken, and how many steps each may take.
const SAMPLES: usize = 4;
const LONGEST_SAMPLE: usize = 2000;
/// The most rules that the parser does not see before one token, and the most such routes that are considered.
const LONGEST_ROUTE: usize = 4;
const MOST_ROUTES: usize = 200;

/// What is known of the texts of a lexer's rules.
#[derive(Default)]
pub(super) struct Spellings {
    /// A shortest text that a rule wins among the rules of a first state.
    shortest: FxHashMap<(State, RuleId), Option<Arc<str>>>,
    /// The skipped texts that leave the mode as it is, for each first state.
    separators: FxHashMap<State, Arc<[Arc<str>]>>,
}

/// What has been written, apart from the text itself.
#[derive(Clone, Default)]
struct Progress {
    length: usize,
    modes: Modes,
    /// The states of the pieces that a longer match could still replace.
    open: Vec<State>,
    /// The last piece asked for `more`.
    is_unfinished: bool,
}

struct Speller<'a> {
    tokenizer: &'a mut Tokenizer,
    known: &'a mut Spellings,
    random: &'a mut Random,
    /// Tokens get their shortest texts unless those fail.
    is_brief: bool,
    /// Code makes some tokens, and may do so by the layout of the lines.
    reads_layout: bool,
    text: String,
}

impl Parser<'_> {
    /// The terminals of the productions that the lexer makes of no text.
    pub(super) fn unlexable(&self, meter: Meter) -> Result<Vec<SymbolId>, Error> {
        let (grammar, used) = (self.tables.expanded, self.tables.expanded.used_symbols());
        self.with_lexer(meter, |lexing| {
            let mut random = Random(0);
            let mut speller = Speller::new(lexing, &mut random, true);
            let mut unlexable = Vec::new();
            for terminal in grammar.terminals().filter(|&it| used[it.index()] && !grammar.is_end(it)) {
                let has_text = speller.has_text(terminal).map_err(|it| speller.tokenizer.exhausted(it))?;
                unlexable.extend((!has_text).then_some(terminal));
            }
            Ok(unlexable)
        })
    }

    /// Those of them that no code makes either.
    pub(crate) fn impossible_tokens(&self) -> Result<Vec<SymbolId>, Error> {
        let (mut tokens, lexer) = (self.unlexable(self.meter())?, self.grammar().lexer());
        // A superclass or an action may make any token.
        let has_code = lexer.superclass.is_some() || lexer.rules.iter().any(|it| !it.actions.is_empty());
        self.with_lexer(self.meter(), |lexing| {
            // A pattern that is not understood only seems to match nothing.
            let is_known = !has_code && lexing.tokenizer.dfa.nfa.unknown.is_empty();
            tokens.retain(|&it| is_known && lexing.outside.iter().all(|outside| outside.0 != it));
            Ok(tokens)
        })
    }

    /// Whether one of the `tokens` has no lexer rule, and is left to code.
    pub(crate) fn needs_code(&self, tokens: &[SymbolId]) -> Result<bool, Error> {
        self.with_lexer(self.meter(), |lexing| Ok(lexing.outside.iter().any(|it| tokens.contains(&it.0))))
    }

    /// A short text that is lexed as the sentence `tokens`, if one is found.
    pub(crate) fn text_of(&self, tokens: &[SymbolId]) -> Result<Option<String>, Error> {
        self.find_text(tokens, None, &[], self.meter())
    }

    /// Like [`text_of`](Self::text_of), with `text` for the first token that is `terminal`.
    pub(crate) fn text_with(
        &self,
        tokens: &[SymbolId],
        terminal: SymbolId,
        text: &str,
    ) -> Result<Option<String>, Error> {
        let given = tokens.iter().position(|&it| it == terminal).map(|at| (at, text));
        self.find_text(tokens, None, given.as_slice(), self.meter())
    }

    /// With `random`, each token gets a random text. The texts of the tokens at some places are `given`.
    pub(super) fn find_text(
        &self,
        tokens: &[SymbolId],
        random: Option<&mut Random>,
        given: &[(usize, &str)],
        meter: Meter,
    ) -> Result<Option<String>, Error> {
        let (is_brief, mut own) = (random.is_none(), Random(0));
        let (random, strategy) = (random.unwrap_or(&mut own), self.grammar().lexer().strategy);
        let chart =
            (strategy != Strategy::Longest).then(|| self.chart(&tokens.to_vec(), meter)).transpose()?;
        if chart.as_ref().is_some_and(|it| !it.accepts()) {
            return Ok(None);
        }
        self.with_lexer(meter, |lexing| {
            for attempt in 0..TRIES_OF_A_SENTENCE {
                // Lark's Earley parser takes a token even where another would win.
                let has_rivals = strategy != Strategy::Priority || attempt + 1 < TRIES_OF_A_SENTENCE;
                let expected = |at: usize| match &chart {
                    Some(chart) if has_rivals => &chart.prediction(at).terminals[..],
                    _ => &tokens[at..=at],
                };
                let mut speller = Speller::new(lexing, random, is_brief && attempt % 3 == 0);
                let outcome = speller.write(tokens, expected, given);
                let text = speller.text;
                if !outcome.map_err(|it| lexing.tokenizer.exhausted(it))? {
                    continue;
                }
                let is_right = if chart.is_some() {
                    self.read(lexing, &text, meter)?.is_accepted()
                } else {
                    let tokenizer = &mut lexing.tokenizer;
                    let (lexemes, stuck) = tokenizer.tokenize(&text).map_err(|it| tokenizer.exhausted(it))?;
                    stuck.is_none()
                        && lexemes
                            .iter()
                            .map(|it| tokenizer.rules[it.rule].terminal)
                            .eq(tokens.iter().copied().map(Some))
                };
                if is_right {
                    return Ok(Some(text));
                }
            }
            Ok(None)
        })
    }
}

impl<'a> Speller<'a> {
    fn new(lexing: &'a mut Lexing, random: &'a mut Random, is_brief: bool) -> Speller<'a> {
        let reads_layout = !lexing.outside.is_empty();
        Speller {
            tokenizer: &mut lexing.tokenizer,
            known: &mut lexing.spellings,
            random,
            is_brief,
            reads_layout,
            text: String::new(),
        }
    }

    fn is_ordered(&self) -> bool {
        self.tokenizer.rules.strategy == Strategy::Longest
    }

    /// The first state of the rules that compete in `mode`, or where the parser has `expected` some terminals.
    fn start(&mut self, mode: usize, expected: &[SymbolId]) -> Result<State, Exhausted> {
        if self.is_ordered() {
            self.tokenizer.mode_start(mode)
        } else {
            self.tokenizer.context_start(expected)
        }
    }

    fn has_text(&mut self, terminal: SymbolId) -> Result<bool, Exhausted> {
        for rule in self.tokenizer.rules.senders(terminal).to_vec() {
            let start = self.start(self.tokenizer.rules[rule].mode, &[terminal])?;
            if self.shortest(start, rule)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Writes all `tokens`, and says whether that has worked.
    fn write<'e>(
        &mut self,
        tokens: &[SymbolId],
        expected: impl Fn(usize) -> &'e [SymbolId],
        given: &[(usize, &str)],
    ) -> Result<bool, Exhausted> {
        // Before each token that has been reached: the progress, and how often the token has been tried.
        let mut trail = vec![(Progress::default(), 0)];
        for _ in 0..2 * tokens.len() + 8 * TRIES_OF_A_TOKEN {
            let at = trail.len() - 1;
            let Some(&token) = tokens.get(at) else { return Ok(true) };
            let (mut progress, tries) = trail[at].clone();
            trail[at].1 += 1;
            self.text.truncate(progress.length);
            let given = given.iter().find(|it| it.0 == at).map(|it| it.1);
            if self.write_token(&mut progress, token, expected(at), given, tries > 0)? {
                trail.push((progress, 0));
            }
            while trail.pop_if(|it| it.1 >= TRIES_OF_A_TOKEN).is_some() {}
            if trail.is_empty() {
                break;
            }
        }
        Ok(false)
    }

    fn write_token(
        &mut self,
        progress: &mut Progress,
        token: SymbolId,
        expected: &[SymbolId],
        given: Option<&str>,
        is_retry: bool,
    ) -> Result<bool, Exhausted> {
        let is_brief = self.is_brief && !is_retry;
        let route = self.route(&progress.modes, token, is_brief, is_retry);
        for (at, &rule) in route.iter().enumerate() {
            let start = self.start(progress.modes.current, expected)?;
            let text = match given.filter(|_| at + 1 == route.len()) {
                Some(text) => self.tokenizer.wins(start, rule, text)?.then(|| text.into()),
                None => self.text_of(start, rule, is_brief)?,
            };
            if !text.map_or(Ok(false), |text| self.append(progress, start, rule, &text))? {
                return Ok(false);
            }
            progress.modes.apply(&self.tokenizer.rules, rule);
            progress.is_unfinished = self.tokenizer.rules[rule].effect == Effect::More;
        }
        Ok(!route.is_empty())
    }

    /// A rule that gives `token`, after any that the parser does not see and that lead to its mode.
    fn route(&mut self, modes: &Modes, token: SymbolId, is_brief: bool, is_retry: bool) -> Vec<RuleId> {
        let rules = &self.tokenizer.rules;
        if let (&[only], 1) = (rules.senders(token), rules.modes.len())
            && rules.unseen().iter().all(|&it| rules[it].effect == Effect::Skip)
        {
            return vec![only];
        }
        let (mut paths, mut routes) = (vec![(modes.clone(), Vec::new())], Vec::new());
        for at in 0..MOST_ROUTES {
            let Some((modes, path)) = paths.get(at).cloned() else { break };
            let after = |rule: RuleId| {
                let mut after = modes.clone();
                (rules[rule].mode == modes.current && after.apply(rules, rule).is_some()).then_some(after)
            };
            let senders = rules.senders(token).iter().filter(|&&it| after(it).is_some());
            routes.extend(senders.map(|&rule| [&path[..], &[rule]].concat()));
            if !routes.is_empty() && !is_retry {
                break;
            }
            let hidden = rules.unseen().iter().filter(|_| path.len() < LONGEST_ROUTE);
            let moves = hidden.filter_map(|&rule| Some((after(rule).filter(|it| *it != modes)?, rule)));
            paths.extend(moves.map(|(after, rule)| (after, [&path[..], &[rule]].concat())));
        }
        let chosen = if is_brief { routes.first() } else { self.random.pick(&routes) };
        let mut route = chosen.cloned().unwrap_or_default();
        // A token that is put together by `more` can have further pieces.
        if let [.., before, last] = route[..]
            && rules[before].effect == Effect::More
            && !is_brief
        {
            let stays = |it: &RuleId| {
                rules[*it].effect == Effect::More
                    && rules[*it].mode == rules[last].mode
                    && rules.mode_commands(*it).next().is_none()
            };
            let pieces = Vec::from_iter(rules.unseen().iter().copied().filter(stays));
            for _ in 0..self.random.below(4) {
                route.splice(route.len() - 1..route.len() - 1, self.random.pick(&pieces).copied());
            }
        }
        route
    }

    fn shortest(&mut self, start: State, rule: RuleId) -> Result<Option<Arc<str>>, Exhausted> {
        if let Some(known) = self.known.shortest.get(&(start, rule)) {
            return Ok(known.clone());
        }
        let text = self.tokenizer.shortest_text(start, rule)?.map(Arc::from);
        self.known.shortest.insert((start, rule), text.clone());
        Ok(text)
    }

    /// A text that `rule` wins among the rules of `start`.
    fn text_of(&mut self, start: State, rule: RuleId, is_brief: bool) -> Result<Option<Arc<str>>, Exhausted> {
        if self.reads_layout && self.tokenizer.wins(start, rule, "\n")? {
            return Ok(Some("\n".into()));
        }
        for _ in 0..if is_brief { 0 } else { SAMPLES } {
            if let Some(text) = self.sample(rule).filter(|it| !it.is_empty())
                && self.tokenizer.wins(start, rule, &text)?
            {
                return Ok(Some(text.into()));
            }
        }
        self.shortest(start, rule)
    }

    /// A random walk through the definition of `rule`.
    fn sample(&mut self, rule: RuleId) -> Option<String> {
        let nfa = &self.tokenizer.dfa.nfa;
        let (mut text, mut pending) = (String::new(), vec![nfa.start(rule)]);
        for _ in 0..LONGEST_SAMPLE {
            let Some(node) = pending.pop() else { return Some(text) };
            match &nfa[node] {
                Node::Return => {}
                Node::EndOfInput(_) => return None,
                &Node::Character(set, next) => {
                    text.push(char::from_u32(self.random.character(&nfa.sets[set])?)?);
                    pending.push(next);
                }
                Node::Fork(Fork::Loop, nodes) => pending.push(nodes[usize::from(self.random.below(3) == 0)]),
                Node::Fork(_, nodes) => pending.push(*self.random.pick(nodes)?),
                &Node::Call(rule, next) => pending.extend([next, nfa.start(rule)]),
            }
        }
        None
    }

    /// Adds `text`, which `rule` wins, with a separator before it if it needs one.
    fn append(
        &mut self,
        progress: &mut Progress,
        start: State,
        rule: RuleId,
        text: &str,
    ) -> Result<bool, Exhausted> {
        let may_separate = !progress.is_unfinished && !self.tokenizer.rules[rule].definition.is_immediate;
        let separators = if may_separate { self.separators(start)? } else { Arc::default() };
        // A lexer that also knows tokens which are not expected here would join two words.
        let is_letter = |c: char| c.is_alphanumeric() || c == '_';
        let joins_words = !self.is_ordered() && self.text.ends_with(is_letter) && text.starts_with(is_letter);
        let nothing = |is_wanted: bool| is_wanted.then_some(None);
        let some = separators.iter().map(|it| Some(&**it));
        for separator in nothing(!joins_words).into_iter().chain(some).chain(nothing(joins_words)) {
            let mut open = progress.open.clone();
            let mut pieces = separator.into_iter().chain([text]);
            if pieces.try_fold(true, |fits, piece| Ok(fits && self.feed(&mut open, start, piece)?))? {
                self.text.extend(separator.into_iter().chain([text]));
                (progress.length, progress.open) = (self.text.len(), open);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Lets the `open` pieces read `piece`, and adds its own state. That fails if one of them matches more.
    fn feed(&mut self, open: &mut Vec<State>, start: State, piece: &str) -> Result<bool, Exhausted> {
        let dfa = &mut self.tokenizer.dfa;
        for state in open.iter_mut() {
            for c in piece.chars() {
                *state = dfa.step(*state, dfa.letter(c))?;
                if !dfa.matches(*state).is_empty() {
                    return Ok(false);
                }
            }
        }
        open.push(dfa.after(start, piece)?);
        open.retain(|&it| it != State::DEAD);
        open.sort_unstable();
        open.dedup();
        Ok(true)
    }

    fn separators(&mut self, start: State) -> Result<Arc<[Arc<str>]>, Exhausted> {
        if let Some(known) = self.known.separators.get(&start) {
            return Ok(known.clone());
        }
        let rules = &self.tokenizer.rules;
        let skipped = Vec::from_iter(rules.skipped().filter(|&it| rules.mode_commands(it).next().is_none()));
        let mut found = Vec::<Arc<str>>::new();
        for blank in [" ", "\n", "\t", "\r\n"] {
            let state = self.tokenizer.dfa.after(start, blank)?;
            let winner = self.tokenizer.dfa.matches(state).first();
            found.extend(winner.filter(|it| skipped.contains(it)).map(|_| blank.into()));
        }
        for rule in skipped {
            if !found.is_empty() && self.tokenizer.dfa.recursive.contains(rule.index()) {
                continue;
            }
            found.extend(self.shortest(start, rule)?.filter(|it| !it.is_empty() && !found.contains(it)));
        }
        Ok(self.known.separators.entry(start).or_insert(found.into()).clone())
    }
}
