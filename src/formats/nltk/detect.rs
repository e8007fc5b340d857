//! Tells NLTK's notation from the plain one. They differ mainly in a bare name without rules, which is a
//! nonterminal in the first and a terminal in the second.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::parser::{Part, Refusal, parse};
use crate::formats::escape::unquote;
use crate::formats::plain::is_capital;
use crate::formats::reader::{Sniff, has_extension};
use crate::text::Span;
use crate::{Diagnostic, Source};

/// How many lines of a malformed file are searched for weights.
const LINES_SNIFFED: usize = 40;

pub(in crate::formats) fn sniff(source: &Source) -> Sniff {
    let (evidence, parsed) = Evidence::gather(source);
    match parsed {
        _ if evidence.weights => return Sniff::Yes,
        Err(Refusal::Features(fault)) => {
            let line = fault.location().and_then(|it| source.text().lines().nth(it.line() - 1));
            return line.is_some_and(|line| line.contains("->")).into();
        }
        Err(Refusal::Malformed(_)) => return has_weighted_rules(source.text()).into(),
        Ok(()) if evidence.plain || evidence.terminals.is_empty() => return Sniff::No,
        Ok(()) => {}
    }
    // Grammalog writes no double quotes, so what it writes as `plain` reads back as that.
    let is_linguistic = evidence.double_quotes || evidence.defined.contains("NP");
    match evidence.undefined() {
        None if evidence.escapes && !evidence.backslashes => Sniff::No,
        None => Sniff::Yes,
        Some((name, span, true)) if is_linguistic => {
            let message = format!(
                "read as `nltk`, where `{name}` is a nonterminal without rules; `--from plain` makes it a terminal"
            );
            Sniff::Guess(Diagnostic::note(message).at(source.locate(span.range())))
        }
        Some(_) => Sniff::No,
    }
}

/// Whether the first few lines with an arrow all end in a weight, which the plain notation would take for a
/// character class.
fn has_weighted_rules(text: &str) -> bool {
    let is_weighted = |line: &str| {
        let last = line.trim_end().strip_suffix(']').and_then(|it| it.rsplit_once('['));
        last.is_some_and(|(_, number)| number.contains('.') && number.parse::<f64>().is_ok())
    };
    let lines = text.lines().take(LINES_SNIFFED).filter(|line| !line.starts_with('#'));
    let mut rules = lines.filter(|line| line.contains("->") || line.contains('→')).take(3).peekable();
    rules.peek().is_some() && rules.all(is_weighted)
}

/// `plain`, the verdict on the plain notation, with a note if the file may well be NLTK's and means something
/// else there.
pub(in crate::formats) fn with_doubt(plain: Sniff, source: &Source) -> Sniff {
    if !matches!(plain, Sniff::Yes) || !has_extension(Path::new(source.name()), &["cfg"]) {
        return plain;
    }
    let (evidence, parsed) = Evidence::gather(source);
    let doubt = evidence.undefined().filter(|_| parsed.is_ok() && !evidence.plain);
    let Some((name, span, true)) = doubt else { return plain };
    let message =
        format!("read as `plain`, where `{name}` is a terminal; `--from nltk` makes it a nonterminal");
    Sniff::Guess(Diagnostic::note(message).at(source.locate(span.range())))
}

/// What the NLTK reading of a file shows, up to its first fault.
#[derive(Default)]
struct Evidence<'s> {
    defined: FxHashSet<&'s str>,
    /// Each name on a right side, with its first place.
    used: FxHashMap<&'s str, Span>,
    terminals: FxHashSet<&'s str>,
    /// There is a weight with a decimal point.
    weights: bool,
    double_quotes: bool,
    /// Some terminal has a backslash that is an escape in the plain notation.
    escapes: bool,
    /// Some terminal has a backslash that is no such escape.
    backslashes: bool,
    /// Something is far likelier in the plain notation: `ε`, a prime as in `E'`, or a class as in `[01]`.
    plain: bool,
}

impl<'s> Evidence<'s> {
    fn gather(source: &'s Source) -> (Evidence<'s>, Result<(), Refusal>) {
        let (mut evidence, mut end) = (Evidence::default(), 0);
        let parsed = parse(source, |part, span| {
            if matches!(part, Part::Lapse(_)) {
                return;
            }
            let touches = std::mem::replace(&mut end, span.end) == span.start;
            match part {
                Part::Left(name) => _ = evidence.defined.insert(name),
                Part::Name(name) => {
                    evidence.plain |= touches || matches!(name, "ε" | "ϵ" | "ɛ" | "λ" | "Λ");
                    evidence.used.entry(name).or_insert(span);
                }
                Part::Quoted(text) => {
                    evidence.plain |= touches;
                    evidence.double_quotes |= source.text()[span.range()].starts_with('"');
                    if evidence.terminals.insert(text) && text.contains('\\') {
                        let is_escape = unquote(source, span.range()).is_ok();
                        evidence.escapes |= is_escape;
                        evidence.backslashes |= !is_escape;
                    }
                }
                Part::Weight(number) if number.contains('.') => evidence.weights = true,
                Part::Weight(_) => evidence.plain = true,
                Part::Start(_) | Part::End | Part::Lapse(_) => {}
            }
        });
        (evidence, parsed)
    }

    /// The first name that only the plain notation makes a terminal, and whether such names look like gaps in
    /// a grammar of words: they are outnumbered by the quoted terminals, nine in ten of which have a letter.
    fn undefined(&self) -> Option<(&'s str, Span, bool)> {
        let names =
            || self.used.iter().filter(|(name, _)| !self.defined.contains(*name) && !is_capital(name));
        let (&name, &span) = names().min_by_key(|(_, span)| **span)?;
        let words = self.terminals.iter().filter(|text| text.contains(char::is_alphanumeric)).count();
        Some((name, span, words > names().count() && 10 * words >= 9 * self.terminals.len()))
    }
}
