//! Reads the plain and compact notations: decides which symbol each token is, and which are nonterminals.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Notation;
use super::layout::{Declared, Layout, not_context_free};
use super::lexer::{Kind, Token};
use super::names::{compact_symbols, is_capital, is_name_char, is_textbook, may_be_context, words_in_class};
use super::terminals::describe_terminals;
use crate::formats::escape::{quoted_name, unquote};
use crate::formats::reader::{fault, finish};
use crate::grammar::{Alternative, Builder, case_blind_name};
use crate::text::Span;
use crate::{Diagnostic, Error, Grammar, Source, SymbolId};

pub(in crate::formats) fn read(source: &Source, notation: Notation) -> Result<Grammar, Error> {
    let layout = Layout::parse(source, notation).map_err(Error::Grammar)?;
    layout.record_extents(source);
    let builder = Reader::read(source, notation, &layout).map_err(Error::Grammar)?;
    finish(builder, source, |grammar| layout.mode.unwrap_or_else(|| notation.default_mode(grammar)))
}

/// What the declarations and the left sides say of a name.
#[derive(Clone, Copy, Default)]
struct Known {
    token: bool,
    listed_nonterminal: bool,
    has_rules: bool,
}

struct Reader<'s> {
    source: &'s Source,
    notation: Notation,
    known: FxHashMap<Cow<'s, str>, Known>,
    builder: Builder,
    /// The notes that have been given. Each is given once.
    noted: Vec<&'static str>,
}

impl<'s> Reader<'s> {
    fn read(source: &'s Source, notation: Notation, layout: &Layout) -> Result<Builder, Diagnostic> {
        let builder = Builder::new(source);
        let mut reader = Reader { source, notation, known: FxHashMap::default(), builder, noted: Vec::new() };
        reader.learn_names(layout)?;
        reader.check_contexts(layout)?;
        for &(declared, token) in &layout.declarations {
            let symbol = reader.builder.symbol(&name(source, token)?, span(token));
            match declared {
                Declared::Start => reader.builder.start(symbol),
                Declared::Nonterminal => reader.builder.make_nonterminal(symbol),
                _ => reader.builder.define(symbol, span(token)),
            }
        }
        let mut written = Vec::new();
        for rule in &layout.rules {
            let lhs = reader.builder.symbol(&name(source, rule.lhs)?, span(rule.lhs));
            reader.builder.define(lhs, span(rule.lhs));
            for (opener, tokens) in layout.alternatives(rule) {
                reader.right_side(tokens, &mut written)?;
                let (rhs, occurrences): (Vec<_>, Vec<_>) = written.drain(..).unzip();
                let place =
                    span(*tokens.first().unwrap_or(&opener)).to(span(*tokens.last().unwrap_or(&opener)));
                reader.note_likely_slips(tokens, place);
                reader.builder.production(lhs, &rhs, Alternative::written(place, &occurrences));
                reader.builder.rule_span(lhs, span(rule.lhs).to(place));
            }
        }
        describe_terminals(&mut reader.builder, source, notation, layout)?;
        layout.notes.iter().for_each(|note| reader.builder.note(note.clone()));
        Ok(reader.builder)
    }

    fn learn_names(&mut self, layout: &Layout) -> Result<(), Diagnostic> {
        let declarations = layout.declarations.iter().map(|&(declared, token)| (Some(declared), token));
        let in_sets = layout.sets.iter().flatten().map(|&token| (Some(Declared::Set), token));
        for (declared, token) in
            declarations.chain(in_sets).chain(layout.rules.iter().map(|rule| (None, rule.lhs)))
        {
            let name = name(self.source, token)?;
            if declared.is_none()
                && self.notation == Notation::Compact
                && token.kind == Kind::Bare
                && !is_textbook(&name)
            {
                let message =
                    format!("`{name}` cannot have rules: a compact nonterminal is a capital or Greek letter");
                return Err(fault(self.source, token.range(), message).with_help("use `--from plain`"));
            }
            let known = self.known.entry(name).or_default();
            match declared {
                Some(Declared::Terminal(_) | Declared::Set) => known.token = true,
                Some(_) => known.listed_nonterminal = true,
                None => known.has_rules = true,
            }
            if known.token && (known.has_rules || known.listed_nonterminal) {
                let name = token.text(self.source.text());
                let message =
                    format!("`{name}` is declared a terminal, as by `%token`, but it is also a nonterminal");
                return Err(fault(self.source, token.range(), message));
            }
        }
        Ok(())
    }

    fn known(&self, name: &str) -> Known {
        self.known.get(name).copied().unwrap_or_default()
    }

    /// Refuses `aX -> abXb`, where `X` has rules, unless the grammar treats `aX` as a name.
    fn check_contexts(&self, layout: &Layout) -> Result<(), Diagnostic> {
        let text = self.source.text();
        let has_rules = |name: &str| self.known(name).has_rules;
        let words = |rule| layout.alternatives(rule).flat_map(|(_, tokens)| tokens).map(|it| it.text(text));
        let mut used = None;
        for rule in &layout.rules {
            let lhs = rule.lhs.text(text);
            if !may_be_context(lhs, has_rules) || self.known(lhs).listed_nonterminal {
                continue;
            }
            let used: &FxHashSet<&str> = used.get_or_insert_with(|| {
                layout.rules.iter().flat_map(words).chain([layout.rules[0].lhs.text(text)]).collect()
            });
            let run_together = |word: &str| {
                let mut capitals = word.matches(char::is_uppercase).peekable();
                let mixes_symbols = word.starts_with(is_name_char) && capitals.peek().is_some();
                mixes_symbols && capitals.all(has_rules) && !self.known.contains_key(word)
            };
            if !used.contains(lhs) || words(rule).any(run_together) {
                let help = format!("if it is one name, declare it: `%nonterminal {lhs}`");
                return Err(not_context_free(self.source, rule.lhs.range()).with_help(help));
            }
        }
        Ok(())
    }

    fn right_side(&mut self, tokens: &[Token], rhs: &mut Vec<(SymbolId, Span)>) -> Result<(), Diagnostic> {
        for &token in tokens {
            let written = token.text(self.source.text());
            match token.kind {
                Kind::Empty if tokens.len() > 1 && matches!(written, "λ" | "Λ" | "𝜆") => {
                    let message = format!("`{written}` means the empty string, but it is not alone");
                    return Err(
                        fault(self.source, token.range(), message).with_help("quote it if it is a terminal")
                    );
                }
                Kind::Empty => {}
                Kind::Bare if self.notation == Notation::Compact => {
                    let mut start = token.start;
                    for part in compact_symbols(written, |name| self.known.contains_key(name)) {
                        let part_span = Span::new(0, start..start + part.len());
                        rhs.push((bare_symbol(&mut self.builder, &self.known, part, part_span), part_span));
                        start += part.len();
                    }
                }
                Kind::Bare => {
                    if let Some(word) = words_in_class(written).find(|word| self.known(word).has_rules) {
                        let message =
                            format!("`{written}` is a character class, but `{word}` is a nonterminal");
                        let help =
                            "put spaces inside brackets that are terminals, or backquotes around a class";
                        return Err(fault(self.source, token.range(), message).with_help(help));
                    }
                    rhs.push((
                        bare_symbol(&mut self.builder, &self.known, written, span(token)),
                        span(token),
                    ));
                }
                _ => rhs.push((self.builder.symbol(&name(self.source, token)?, span(token)), span(token))),
            }
        }
        Ok(())
    }

    /// Notes what is legal here but is probably a habit from another notation.
    fn note_likely_slips(&mut self, tokens: &[Token], place: Span) {
        let text = self.source.text();
        let written = &text[place.range()];
        let is_postfix = |pair: &[Token]| {
            pair[0].end == pair[1].start
                && matches!(pair[1].text(text), "*" | "+" | "?")
                && (pair[1].end == place.range().end || text[pair[1].end..].starts_with(char::is_whitespace))
        };
        let is_prose = |token: &Token| {
            token.text(text).starts_with(char::is_lowercase) && !self.known.contains_key(token.text(text))
        };
        let is_remark = |three: &[Token]| three[0].text(text) == "//" && three[1..].iter().all(is_prose);
        let message = if self.notation == Notation::Plain && tokens.windows(2).any(is_postfix) {
            "`*`, `+` and `?` are terminals in the plain notation, not repetition"
        } else if self.notation == Notation::Plain && tokens.windows(3).any(is_remark) {
            "`//` and the words after it are terminals; a comment after a rule starts with `#`"
        } else if !written.is_ascii()
            && tokens.iter().any(|it| matches!(it.text(text), "–" | "—" | "‘–’" | "“–”"))
        {
            "this typographic dash is a terminal of its own, not `-`"
        } else {
            return;
        };
        if !self.noted.contains(&message) {
            self.noted.push(message);
            self.builder.note(Diagnostic::note(message).at(self.source.locate(place.range())));
        }
    }
}

/// The symbol for a bare name. A lone capital is a nonterminal unless `%token` lists it.
fn bare_symbol(
    builder: &mut Builder,
    known: &FxHashMap<Cow<'_, str>, Known>,
    name: &str,
    span: Span,
) -> SymbolId {
    let symbol = builder.symbol(name, span);
    let is_settled = builder.grammar().is_nonterminal(symbol);
    if !is_settled && is_capital(name) && !known.get(name).is_some_and(|known| known.token) {
        builder.make_nonterminal(symbol);
    }
    symbol
}

pub(super) fn name(source: &Source, token: Token) -> Result<Cow<'_, str>, Diagnostic> {
    match token.kind {
        Kind::Literal if token.text(source.text()).ends_with('i') => {
            Ok(case_blind_name(&unquote(source, token.start..token.end - 1)?).into())
        }
        Kind::Literal => quoted_name(source, token.range()),
        Kind::Escaped => unquote(source, token.range()),
        _ => Ok(Cow::Borrowed(token.text(source.text()))),
    }
}

pub(super) fn span(token: Token) -> Span {
    Span::new(0, token.range())
}
