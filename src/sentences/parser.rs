//! The parser's face: it is built once for a grammar, and decides how what was typed is read.

use std::fmt;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::alphabet::{Alphabet, Mode, Sentence};
use super::chart::{Chart, Input};
use super::forest::{self, Forest};
use super::lexed::Lexing;
use super::nodes::{NodeId, Nodes};
use super::precedence::Guide;
use super::reading::{Lexicon, Text, Token};
use super::tables::Tables;
use crate::budget::{Allowance, Meter};
use crate::grammar::{literal_name, literal_text};
use crate::text::{closest, printable};
use crate::{Budget, Error, Grammar, SymbolId, lr};

/// A parser for any grammar as it stands: left-recursive, ambiguous, cyclic or with ε. It goes by the productions
/// alone, and applies no precedence. Text is cut into tokens by the grammar's own lexer, if it has one.
///
/// Each call has the whole [`Budget`], as has each call on a [`Forest`], so a parser can be kept for any time.
/// Threads can share it.
///
/// ```
/// use grammalog::sentences::Parser;
/// use grammalog::{Budget, Format, Grammar};
///
/// let grammar = Grammar::from_text("e -> e '+' e | n", Format::Plain)?;
/// let forest = Parser::new(&grammar, Budget::default())?.parse("n + n + n")?.unwrap();
/// assert_eq!(forest.count()?.to_string(), "2");
/// # Ok::<(), grammalog::Error>(())
/// ```
pub struct Parser<'g> {
    pub(super) tables: Tables<'g>,
    pub(super) lexicon: Lexicon<'g>,
    pub(super) lexing: Mutex<Option<Lexing>>,
    allowance: Allowance,
    forced: Option<Mode>,
    guide: Option<Guide<'g>>,
    steps: AtomicUsize,
}

/// Why an input is not a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rejection {
    /// The bytes of the first token, or of the first text, that no sentence goes on with. It is empty at the
    /// end of the input.
    pub span: Range<usize>,
    /// The terminals that could have come there.
    pub expected: Vec<SymbolId>,
    /// Whether the input could have ended there.
    pub could_end: bool,
    /// How the input was read.
    pub mode: Mode,
    pub(crate) cause: Cause,
}

/// What is wrong at the place of a [`Rejection`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Unexpected,
    /// The word is no terminal at all.
    UnknownWord,
    /// The lexer makes the token of this name of the text, and the parser cannot go on with it.
    Token(String),
    /// The lexer makes no token of the text.
    NoToken,
    /// The productions derive the input, but precedence leaves none of its trees.
    Precedence,
}

impl Rejection {
    pub(super) fn by_precedence(span: Range<usize>, mode: Mode) -> Rejection {
        Rejection { span, expected: Vec::new(), could_end: false, mode, cause: Cause::Precedence }
    }
}

pub(super) type Parse = Result<Forest, Rejection>;

impl<'g> Parser<'g> {
    /// Indexes `grammar`.
    pub fn new(grammar: &'g Grammar, budget: Budget) -> Result<Parser<'g>, Error> {
        Ok(Parser::within(grammar, budget.start())?.with_budget_for_each_call(budget))
    }

    /// A parser whose work is all on one clock, which is already running.
    pub(crate) fn within(grammar: &'g Grammar, meter: Meter) -> Result<Parser<'g>, Error> {
        let tables = Tables::new(grammar, meter)?;
        let lexicon = Lexicon::new(grammar, Alphabet::new(grammar));
        let (allowance, lexing) = (Allowance::Shared(meter), Mutex::new(None));
        Ok(Parser {
            tables,
            lexicon,
            lexing,
            allowance,
            forced: None,
            guide: None,
            steps: AtomicUsize::new(0),
        })
    }

    /// The same, in [`Mode::Tokens`].
    pub(crate) fn of_tokens(grammar: &'g Grammar, meter: Meter) -> Result<Parser<'g>, Error> {
        Ok(Parser::within(grammar, meter)?.with_mode(Mode::Tokens))
    }

    /// Makes its forests have only the trees that the grammar's precedence allows.
    pub(crate) fn with_precedence(self) -> Result<Parser<'g>, Error> {
        Ok(Parser { guide: Guide::of(self.grammar(), None, self.meter())?, ..self })
    }

    /// The same, for a caller that has the grammar's LR `tables` already.
    pub(crate) fn with_precedence_of(self, tables: &lr::Tables<'_>) -> Result<Parser<'g>, Error> {
        Ok(Parser { guide: Guide::of(self.grammar(), Some(tables), self.meter())?, ..self })
    }

    /// Gives each later call the whole of `budget`.
    pub(crate) fn with_budget_for_each_call(self, budget: Budget) -> Parser<'g> {
        Parser { allowance: Allowance::EachCall(budget), ..self }
    }

    /// Reads and generates sentences in `mode` alone.
    pub fn with_mode(self, mode: Mode) -> Parser<'g> {
        Parser { forced: Some(mode), ..self }
    }

    /// The mode that was set, or else the one that suits the grammar.
    pub fn mode(&self) -> Mode {
        self.forced.unwrap_or(self.lexicon.alphabet.mode)
    }

    pub(crate) fn grammar(&self) -> &'g Grammar {
        self.tables.grammar
    }

    /// The clock for a call that begins now.
    pub(crate) fn meter(&self) -> Meter {
        self.allowance.meter()
    }

    /// The work of all its parses so far. Unlike time, it is the same on every run.
    pub(crate) fn steps(&self) -> usize {
        self.steps.load(Ordering::Relaxed)
    }

    /// Whether the grammar derives `sentence`.
    pub fn accepts(&self, sentence: &Sentence) -> Result<bool, Error> {
        let meter = self.meter();
        match sentence {
            Sentence::Text(text) if self.has_lexer() => {
                self.with_lexer(meter, |lexing| Ok(self.read(lexing, text, meter)?.is_accepted()))
            }
            Sentence::Text(text) => Ok(self.chart(&Text(text, &self.lexicon.alphabet), meter)?.accepts()),
            Sentence::Tokens(tokens) => Ok(self.chart(tokens, meter)?.accepts()),
        }
    }

    /// Whether [`parse`](Self::parse) would accept `typed` as tokens.
    pub(crate) fn accepts_tokens(&self, typed: &str) -> Result<bool, Error> {
        Ok(self.chart(&self.lexicon.tokens(typed), self.meter())?.accepts())
    }

    /// The terminals of a sentence that was typed as tokens.
    pub(crate) fn tokens_named(&self, typed: &str) -> Option<Vec<SymbolId>> {
        self.lexicon.tokens(typed).iter().map(|it| it.terminals.first().copied()).collect()
    }

    /// For an input that has a choice of terminals at each place, the first place that no sentence goes on with.
    pub(crate) fn first_misfit(
        &self,
        input: impl Iterator<Item = Vec<SymbolId>>,
    ) -> Result<Option<usize>, Error> {
        let tokens = Vec::from_iter(input.map(|terminals| Token { span: 0..0, terminals }));
        let chart = self.chart(&tokens, self.meter())?;
        Ok((!chart.accepts()).then(|| chart.reached()))
    }

    /// The trees of `sentence`, if the grammar derives it.
    pub fn forest(&self, sentence: &Sentence) -> Result<Option<Forest>, Error> {
        match sentence {
            Sentence::Text(text) => Ok(self.parse_text(text, self.meter())?.ok()),
            Sentence::Tokens(tokens) => {
                let chart = self.chart(tokens, self.meter())?;
                Ok(chart
                    .accepts()
                    .then(|| self.grow(chart))
                    .transpose()?
                    .and_then(Result::ok)
                    .map(|it| self.forest_of(it, None)))
            }
        }
    }

    /// `sentence` as one printable line, which [`parse`](Self::parse) reads back. Text that has a control
    /// character is spelled as a literal is: in single quotes, with escapes.
    pub fn spell(&self, sentence: &Sentence) -> String {
        match sentence {
            Sentence::Tokens(tokens) => {
                Vec::from_iter(tokens.iter().map(|&it| self.lexicon.word(it))).join(" ")
            }
            Sentence::Text(text) => spell_text(text),
        }
    }

    /// Parses what a user typed: tokens, or text. Unless a mode is set, what is not a list of tokens is given to the
    /// grammar's lexer. The outer error is that the budget ran out, or that the lexer has a fault.
    pub fn parse(&self, typed: &str) -> Result<Result<Forest, Rejection>, Error> {
        let meter = self.meter();
        let parse = match self.mode() {
            Mode::Tokens => self.parse_tokens(typed, meter)?,
            Mode::Text => self.parse_text(typed, meter)?,
        };
        let Err(rejection) = parse else { return Ok(parse) };
        // Other readings get their turn only when the plain one has failed.
        let may_be_text = self.forced.is_none() && self.has_lexer() && !self.lexicon.names_tokens(typed);
        let as_text = may_be_text.then(|| self.parse_text(typed, meter)).transpose()?;
        if let Some(Ok(forest)) = as_text {
            return Ok(Ok(forest));
        }
        if typed.trim() == "ε" && self.lexicon.tokens(typed)[0].terminals.is_empty() {
            return self.parse("");
        }
        if (may_be_text || self.mode() == Mode::Text)
            && let Some(text) = spelled_text(typed)
            && let Ok(forest) = self.parse_text(&text, meter)?
        {
            return Ok(Ok(forest));
        }
        if self.forced.is_none() && self.mode() == Mode::Text && self.looks_like_tokens(typed) {
            return self.parse_tokens(typed, meter);
        }
        // The reading that comes further is the one that was meant, unless a token seems to be misspelt.
        let is_slip = || self.suggestion(&typed[rejection.span.clone()], &rejection).is_some();
        Ok(Err(match as_text {
            Some(Err(other)) if other.span.start == rejection.span.start => {
                if rejection.cause == Cause::UnknownWord && !is_slip() { other } else { rejection }
            }
            Some(Err(other)) if other.span.start > rejection.span.start => other,
            _ => rejection,
        }))
    }

    /// Where a grammar spells out its white space, a stray blank is an error and only quotes mark tokens.
    fn looks_like_tokens(&self, typed: &str) -> bool {
        let is_quoted = |word: &str| word.starts_with('\'') && self.lexicon.named(word).is_some();
        if !self.lexicon.alphabet.is_exact {
            return typed.contains(char::is_whitespace) || is_quoted(typed);
        }
        typed.starts_with('\'') && self.lexicon.tokens(typed).into_iter().all(|it| is_quoted(&typed[it.span]))
    }

    /// The terminal that the unknown `word` is most likely a slip for.
    pub(crate) fn suggestion(&self, word: &str, rejection: &Rejection) -> Option<String> {
        let candidates = rejection.expected.iter().copied().chain(self.grammar().terminals());
        closest(word, candidates.map(|it| self.grammar().shown_name(it))).map(|it| printable(it).into_owned())
    }

    fn parse_tokens(&self, typed: &str, meter: Meter) -> Result<Parse, Error> {
        let mut tokens = self.lexicon.tokens_until_unknown(typed);
        let grammar = self.grammar();
        while tokens.pop_if(|last| matches!(last.terminals[..], [only] if grammar.is_end(only))).is_some() {}
        tokens.iter_mut().for_each(|token| token.terminals.retain(|&it| !grammar.is_end(it)));
        let chart = self.chart(&tokens, meter)?;
        let end = typed.trim_end().len();
        if chart.accepts() {
            let refusal = |at: usize| {
                Rejection::by_precedence(tokens.get(at).map_or(end..end, |it| it.span.clone()), Mode::Tokens)
            };
            return Ok(self.grow(chart)?.map(|it| self.forest_of(it, None)).map_err(refusal));
        }
        let token = tokens.get(chart.reached());
        let rejection = self.rejection(&chart, token.map_or(end..end, |it| it.span.clone()), Mode::Tokens);
        let is_unknown =
            |it: &Token| it.terminals.is_empty() && self.lexicon.named(&typed[it.span.clone()]).is_none();
        let cause = if token.is_some_and(is_unknown) { Cause::UnknownWord } else { Cause::Unexpected };
        Ok(Err(Rejection { cause, ..rejection }))
    }

    fn parse_text(&self, text: &str, meter: Meter) -> Result<Parse, Error> {
        if self.has_lexer() {
            return self.parse_lexed(text, meter);
        }
        let chart = self.chart(&Text(text, &self.lexicon.alphabet), meter)?;
        if chart.accepts() {
            let refusal = |at: usize| {
                Rejection::by_precedence(
                    at..at + text[at..].chars().next().map_or(0, char::len_utf8),
                    Mode::Text,
                )
            };
            let text = Some(forest::Text { whole: text.to_owned(), tokens: None });
            return Ok(self.grow(chart)?.map(|it| self.forest_of(it, text)).map_err(refusal));
        }
        let start = chart.reached();
        let expected = chart.prediction(start).terminals.iter();
        let agreed =
            expected.map(|&it| self.lexicon.alphabet.agreement(it, &text[start..])).max().unwrap_or(0);
        let end = start + text[start..].chars().take(agreed + 1).map(char::len_utf8).sum::<usize>();
        Ok(Err(self.rejection(&chart, start..end, Mode::Text)))
    }

    pub(super) fn rejection(&self, chart: &Chart<'_>, span: Range<usize>, mode: Mode) -> Rejection {
        let mut expected = chart.prediction(chart.reached()).terminals.clone();
        let wants_eof = expected.iter().any(|&it| self.grammar().is_end(it)) && !span.is_empty();
        expected.retain(|&it| !self.grammar().is_end(it));
        Rejection {
            span,
            expected,
            could_end: chart.could_end() || wants_eof,
            mode,
            cause: Cause::Unexpected,
        }
    }

    pub(super) fn chart(&self, input: &impl Input, meter: Meter) -> Result<Chart<'_>, Error> {
        Chart::new(&self.tables, input, meter)
            .inspect(|it| _ = self.steps.fetch_add(it.steps, Ordering::Relaxed))
    }

    /// The nodes of an accepted input's trees, or else the position at which precedence refuses it.
    pub(super) fn grow(&self, chart: Chart<'_>) -> Result<Result<(Nodes, Vec<NodeId>), usize>, Error> {
        let (mut nodes, order) = chart.into_forest()?;
        if let Some(guide) = self.guide.as_ref().filter(|it| it.can_reject() || nodes.has_choice(&order)) {
            match guide.filter(self.tables.expanded, &mut nodes, &order, self.meter())? {
                Ok(order) => return Ok(Ok((nodes, order))),
                Err(position) if guide.can_reject() => return Ok(Err(position as usize)),
                Err(_) => {}
            }
        }
        Ok(Ok((nodes, order)))
    }

    pub(super) fn forest_of(
        &self,
        (nodes, order): (Nodes, Vec<NodeId>),
        text: Option<forest::Text>,
    ) -> Forest {
        Forest::new(nodes, order, text, self.grammar().productions().len(), self.allowance)
    }
}

/// `text` as one printable line.
pub(crate) fn spell_text(text: &str) -> String {
    if text.contains(char::is_control) { literal_name(text) } else { text.to_owned() }
}

/// The text that [`spell_text`] has put in quotes, if it has.
pub(crate) fn spelled_text(line: &str) -> Option<String> {
    literal_text(line).filter(|it| it.contains(char::is_control))
}

impl fmt::Debug for Parser<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser")
            .field("grammar", &self.grammar().file())
            .field("mode", &self.mode())
            .finish_non_exhaustive()
    }
}
