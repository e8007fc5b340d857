//! Parses text with the grammar's own lexer.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::sync::{MutexGuard, PoisonError};

use super::chart::{Chart, Input, Prediction};
use super::forest::{Leaf, Text};
use super::parser::{Cause, Parse};
use super::reading::Token;
use super::speller::Spellings;
use super::{Mode, Parser, Rejection};
use crate::budget::{Exhausted, Meter};
use crate::grammar::Strategy;
use crate::lexing::{Lexeme, Next, Tokenizer};
use crate::text::listed;
use crate::{Analysis, Diagnostic, Error, SymbolId};

/// How many empty tokens can follow each other.
const MOST_EMPTY_TOKENS: usize = 4;

/// A lexer that is in use.
pub(super) struct Lexing {
    pub tokenizer: Tokenizer,
    pub spellings: Spellings,
    /// The tokens that only code can make, each with whether the parser has expected it.
    pub outside: Vec<(SymbolId, bool)>,
    /// A text was a sentence only with other tokens than the lexer would choose.
    needed_all_readings: bool,
}

/// How far the parser has come in a text.
pub(super) struct Reading<'t> {
    pub chart: Chart<'t>,
    leaves: Vec<Leaf>,
    /// Where it stopped, unless that is the end of the text.
    obstacle: Option<(Range<usize>, Cause)>,
}

impl Reading<'_> {
    pub fn is_accepted(&self) -> bool {
        self.obstacle.is_none() && self.chart.accepts()
    }
}

impl Parser<'_> {
    /// Whether text is cut into tokens by the grammar's lexer.
    pub(crate) fn has_lexer(&self) -> bool {
        self.grammar().has_lexer()
    }

    /// Does `work` with the lexer, which is built when it is first needed.
    pub(super) fn with_lexer<T>(
        &self,
        meter: Meter,
        work: impl FnOnce(&mut Lexing) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut guard = self.lock_lexer();
        let lexing = match &mut *guard {
            Some(lexing) => lexing,
            unbuilt => {
                let tokenizer = Analysis::within(self.grammar(), meter).tokenizer(meter)?;
                let outside = tokenizer
                    .rules
                    .outside_tokens(self.grammar())
                    .into_iter()
                    .map(|it| (it, false))
                    .collect();
                unbuilt.insert(Lexing {
                    tokenizer,
                    spellings: Spellings::default(),
                    outside,
                    needed_all_readings: false,
                })
            }
        };
        lexing.tokenizer.dfa.meter = meter;
        let outcome = work(lexing);
        // An automaton that has outgrown its budget would fail on every later text.
        guard.take_if(|_| outcome.is_err());
        outcome
    }

    fn lock_lexer(&self) -> MutexGuard<'_, Option<Lexing>> {
        self.lexing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A note for each thing that the lexer's work so far may depend on, and that is not run: an action, a predicate
    /// or an external scanner.
    pub fn notes(&self) -> Vec<Diagnostic> {
        if self.mode() == Mode::Text && self.grammar().lexer().unread.is_some() {
            let message =
                "the lexer in this file is not read, so only its literals match text; give tokens instead";
            return vec![Diagnostic::note(message).in_file(self.grammar().file())];
        }
        let Some(lexing) = &*self.lock_lexer() else { return Vec::new() };
        let mut notes = lexing.tokenizer.doubts(self.grammar());
        let expected = Vec::from_iter(lexing.outside.iter().filter(|it| it.1).map(|it| it.0));
        notes.extend(self.note_on(&expected, |names| {
            format!("the result can depend on an external scanner or other code, since no lexer rule makes {names}")
        }));
        notes.extend(lexing.needed_all_readings.then(|| {
            Diagnostic::note(
                "a text parses only if some token is not the one with the highest priority and the longest match, \
                 as Lark's Earley parser allows",
            )
        }));
        notes
    }

    /// A note at the first of `terminals`, whose `message` gets their names.
    pub(super) fn note_on(
        &self,
        terminals: &[SymbolId],
        message: impl Fn(&str) -> String,
    ) -> Option<Diagnostic> {
        let place = self.grammar().symbol_location(*terminals.first()?);
        Some(
            Diagnostic::note(message(&listed(terminals.iter().map(|&it| self.grammar().name(it))))).at(place),
        )
    }

    pub(super) fn parse_lexed(&self, text: &str, meter: Meter) -> Result<Parse, Error> {
        let reading = self.with_lexer(meter, |lexing| self.read(lexing, text, meter))?;
        let end = text.len()..text.len();
        if reading.is_accepted() {
            let Reading { chart, leaves, .. } = reading;
            return Ok(match self.grow(chart)? {
                Ok(grown) => {
                    Ok(self.forest_of(grown, Some(Text { whole: text.to_owned(), tokens: Some(leaves) })))
                }
                Err(at) => {
                    let leaf = leaves.iter().find(|it| it.positions.start as usize == at);
                    let bytes = leaf.map_or(end, Leaf::span);
                    Err(Rejection::by_precedence(bytes, Mode::Text))
                }
            });
        }
        let (span, cause) = reading.obstacle.unwrap_or((end, Cause::Unexpected));
        Ok(Err(Rejection { cause, ..self.rejection(&reading.chart, span, Mode::Text) }))
    }

    /// The tokens of `text` that the lexer prefers, and then one for any text that is left.
    pub(super) fn lexed_tokens(&self, text: &str) -> Result<Vec<Token>, Error> {
        let reading =
            self.with_lexer(self.meter(), |it| self.read_first(&mut it.tokenizer, text, self.meter()))?;
        let token = |it: &Leaf| Token { span: it.span(), terminals: Vec::from_iter(it.terminal) };
        let mut tokens = Vec::from_iter(reading.leaves.iter().map(token));
        let rest = reading.obstacle.filter(|it| tokens.last().is_none_or(|last| last.span.end <= it.0.start));
        tokens.extend(rest.map(|it| Token { span: it.0, terminals: Vec::new() }));
        Ok(tokens)
    }

    fn read_first(&self, tokenizer: &mut Tokenizer, text: &str, meter: Meter) -> Result<Reading<'_>, Error> {
        match tokenizer.rules.strategy {
            Strategy::Longest => self.read_in_advance(tokenizer, text, meter),
            _ => self.read_as_expected(tokenizer, text, meter),
        }
    }

    pub(super) fn read(&self, lexing: &mut Lexing, text: &str, meter: Meter) -> Result<Reading<'_>, Error> {
        let tokenizer = &mut lexing.tokenizer;
        let mut reading = self.read_first(tokenizer, text, meter)?;
        if tokenizer.rules.strategy == Strategy::Priority && !reading.is_accepted() {
            drop(reading);
            reading = self.read_every_way(tokenizer, text, meter)?;
            lexing.needed_all_readings |= reading.is_accepted();
        }
        for (terminal, was_expected) in &mut lexing.outside {
            *was_expected |= reading.chart.has_expected(*terminal);
        }
        Ok(reading)
    }

    fn read_in_advance(
        &self,
        tokenizer: &mut Tokenizer,
        text: &str,
        meter: Meter,
    ) -> Result<Reading<'_>, Error> {
        let (lexemes, stuck) = tokenizer.tokenize(text).map_err(|it| tokenizer.exhausted(it))?;
        let rules = Vec::from_iter(lexemes.iter().map(|it| it.rule));
        let leaves =
            Vec::from_iter(lexemes.into_iter().zip(0..).map(|(it, at)| leaf(tokenizer, &it, at..at + 1)));
        let chart = self.chart(&leaves, meter)?;
        let obstacle = match leaves.get(chart.reached()).zip(rules.get(chart.reached())) {
            Some((leaf, &rule)) => {
                Some((leaf.span(), Cause::Token(tokenizer.rules.token_name(rule).to_owned())))
            }
            None => stuck.map(|span| (span, Cause::NoToken)),
        };
        Ok(Reading { chart, leaves, obstacle })
    }

    fn read_as_expected(
        &self,
        tokenizer: &mut Tokenizer,
        text: &str,
        meter: Meter,
    ) -> Result<Reading<'_>, Error> {
        let input = OnDemand::new(tokenizer, text, false);
        let mut chart = self.chart(&input, meter)?;
        let (leaves, stop) = input.finish()?;
        chart.end_here();
        if self.tables.uses_end {
            chart = self.chart(&leaves, meter)?;
        }
        Ok(Reading { chart, leaves, obstacle: self.obstacle(tokenizer, text, stop)? })
    }

    fn read_every_way(
        &self,
        tokenizer: &mut Tokenizer,
        text: &str,
        meter: Meter,
    ) -> Result<Reading<'_>, Error> {
        let input = OnDemand::new(tokenizer, text, true);
        let chart = self.chart(&input, meter)?;
        let (leaves, stop) = input.finish()?;
        let stop = if chart.reached() == text.len() { text.len() } else { stop };
        Ok(Reading { chart, leaves, obstacle: self.obstacle(tokenizer, text, stop)? })
    }

    /// What stands at byte `at`, where no expected token does.
    fn obstacle(
        &self,
        tokenizer: &mut Tokenizer,
        text: &str,
        at: usize,
    ) -> Result<Option<(Range<usize>, Cause)>, Error> {
        let Some(first) = text[at..].chars().next() else { return Ok(None) };
        // One of tree-sitter's many tokens matches nearly anything, so its name and its length would mislead.
        if tokenizer.rules.strategy == Strategy::Expected {
            return Ok(Some((at..at + first.len_utf8(), Cause::Unexpected)));
        }
        let used = self.grammar().used_symbols();
        let terminals = Vec::from_iter(self.grammar().terminals().filter(|it| used[it.index()]));
        let line = &text
            [..text[at + first.len_utf8()..].find('\n').map_or(text.len(), |it| at + first.len_utf8() + it)];
        Ok(Some(match tokenizer.next(line, at, &terminals, false).map_err(|it| tokenizer.exhausted(it))? {
            Next::Token(it) => (it.span, Cause::Token(tokenizer.rules.name(it.rule).to_owned())),
            _ => (at..at + first.len_utf8(), Cause::NoToken),
        }))
    }
}

fn leaf(tokenizer: &Tokenizer, lexeme: &Lexeme, positions: Range<u32>) -> Leaf {
    let bytes = lexeme.span.start as u32..lexeme.span.end as u32;
    Leaf { positions, terminal: tokenizer.rules[lexeme.rule].terminal, bytes }
}

impl Input for Vec<Leaf> {
    fn len(&self) -> usize {
        self.as_slice().len()
    }

    fn scan(&self, position: usize, expected: &Prediction, mut found: impl FnMut(SymbolId, usize)) {
        self[position]
            .terminal
            .filter(|it| expected.symbols.contains(it.index()))
            .inspect(|&it| found(it, position + 1));
    }
}

/// A text whose tokens depend on what the parser expects. Positions count the tokens, or else, if every reading is
/// followed, the bytes.
struct OnDemand<'a> {
    tokenizer: RefCell<&'a mut Tokenizer>,
    text: &'a str,
    follows_all: bool,
    leaves: RefCell<Vec<Leaf>>,
    /// The furthest byte at which a token was sought, or the limit that has stopped the lexer.
    stop: Cell<Result<usize, Exhausted>>,
}

impl<'a> OnDemand<'a> {
    fn new(tokenizer: &'a mut Tokenizer, text: &'a str, follows_all: bool) -> OnDemand<'a> {
        OnDemand {
            tokenizer: RefCell::new(tokenizer),
            text,
            follows_all,
            leaves: RefCell::default(),
            stop: Cell::new(Ok(0)),
        }
    }

    fn finish(self) -> Result<(Vec<Leaf>, usize), Error> {
        let stop = self.stop.get().map_err(|it| self.tokenizer.borrow().exhausted(it))?;
        Ok((self.leaves.into_inner(), stop))
    }

    /// Adds the token that the tool would take, and gives the byte at which it was sought.
    fn add_one(
        &self,
        position: u32,
        expected: &[SymbolId],
        leaves: &mut Vec<Leaf>,
    ) -> Result<usize, Exhausted> {
        let mut tokenizer = self.tokenizer.borrow_mut();
        let at = leaves.last().map_or(0, |it| it.bytes.end as usize);
        let may_be_empty =
            leaves.iter().rev().take_while(|it| it.bytes.is_empty()).count() < MOST_EMPTY_TOKENS;
        Ok(match tokenizer.next(self.text, at, expected, may_be_empty)? {
            Next::Token(lexeme) => {
                leaves.push(leaf(&tokenizer, &lexeme, position..position + 1));
                lexeme.span.start
            }
            Next::End => self.text.len(),
            Next::Stuck(at) => at,
        })
    }

    /// Adds each token that can come here. One after which the rest can be skipped also leads to the end.
    fn add_all(
        &self,
        position: u32,
        expected: &[SymbolId],
        leaves: &mut Vec<Leaf>,
    ) -> Result<usize, Exhausted> {
        let (mut tokenizer, mut found) = (self.tokenizer.borrow_mut(), Vec::new());
        let (lexemes, furthest) = tokenizer.all_next(self.text, position as usize, expected)?;
        for lexeme in lexemes {
            let is_last = tokenizer.all_next(self.text, lexeme.span.end, &[])?.1 == self.text.len();
            for end in [lexeme.span.end].into_iter().chain(is_last.then_some(self.text.len())) {
                found.push(leaf(&tokenizer, &lexeme, position..end as u32));
            }
        }
        found.sort_by_key(|it| (it.terminal, it.positions.end));
        found.dedup_by_key(|it| (it.terminal, it.positions.end));
        leaves.extend(found);
        Ok(furthest)
    }
}

impl Input for OnDemand<'_> {
    fn len(&self) -> usize {
        if self.follows_all { self.text.len() } else { u32::MAX as usize }
    }

    fn scan(&self, position: usize, expected: &Prediction, mut found: impl FnMut(SymbolId, usize)) {
        let Ok(furthest) = self.stop.get() else { return };
        let mut leaves = self.leaves.borrow_mut();
        let (known, add) =
            (leaves.as_slice().len(), if self.follows_all { Self::add_all } else { Self::add_one });
        self.stop
            .set(add(self, position as u32, &expected.terminals, &mut leaves).map(|it| it.max(furthest)));
        for leaf in &leaves[known..] {
            let terminal = leaf.terminal.filter(|it| expected.symbols.contains(it.index()));
            terminal.inspect(|&it| found(it, leaf.positions.end as usize));
        }
    }
}
