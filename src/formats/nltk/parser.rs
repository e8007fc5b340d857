//! Cuts an NLTK grammar into its parts, in one pass that keeps nothing.

use crate::formats::scanner::Scanner;
use crate::text::Span;
use crate::{Diagnostic, Source};

pub(super) enum Part<'s> {
    /// The name after `%start`.
    Start(&'s str),
    Left(&'s str),
    Name(&'s str),
    /// The text between a terminal's quotes, which has no escapes.
    Quoted(&'s str),
    Weight(&'s str),
    /// The end of an alternative. Its span is the whole alternative's.
    End,
    /// Something that is read, though NLTK refuses it.
    Lapse(&'static str),
}

pub(super) enum Refusal {
    /// The text is a feature grammar.
    Features(Diagnostic),
    Malformed(Diagnostic),
}

impl From<Diagnostic> for Refusal {
    fn from(fault: Diagnostic) -> Refusal {
        Refusal::Malformed(fault)
    }
}

/// Calls `visit` on each part of `source` in turn.
pub(super) fn parse<'s>(source: &'s Source, mut visit: impl FnMut(Part<'s>, Span)) -> Result<(), Refusal> {
    let mut scanner = Scanner::new(source, 0);
    loop {
        skip_blanks(&mut scanner);
        match scanner.peek() {
            None => return Ok(()),
            Some('\n') => scanner.at += 1,
            Some('%') => {
                scanner.at += 1;
                skip_blanks(&mut scanner);
                let start = scanner.at;
                if scanner.take_while(char::is_alphanumeric) != "start" {
                    return Err(scanner.fault(start..scanner.at, "the only directive is `%start`").into());
                }
                skip_blanks(&mut scanner);
                let (name, span) = name(&mut scanner, "the start symbol")?;
                visit(Part::Start(name), span);
                skip_blanks(&mut scanner);
                if scanner.peek().is_some_and(|c| c != '\n') {
                    return Err(scanner.expected("the end of the line").into());
                }
            }
            Some(_) => rule(&mut scanner, &mut visit)?,
        }
    }
}

fn rule<'s>(scanner: &mut Scanner<'s>, visit: &mut impl FnMut(Part<'s>, Span)) -> Result<(), Refusal> {
    let (left, span) = name(scanner, "a nonterminal")?;
    if scanner.rest().starts_with("->") {
        visit(Part::Lapse("NLTK wants a space before `->`"), span);
    }
    skip_blanks(scanner);
    let arrow = scanner.at;
    if scanner.eat("→") {
        visit(Part::Lapse("NLTK has no arrow but `->`"), scanner.span(arrow));
    } else {
        let help = "a left side is one nonterminal; a title or other prose needs `#` before it";
        scanner.expect("->").map_err(|fault| fault.with_help(help))?;
    }
    visit(Part::Left(left), span);
    let mut alternative: Option<Span> = None;
    loop {
        let end = scanner.at;
        skip_blanks(scanner);
        if let Some(at) = scanner.since(end).find('#') {
            visit(Part::Lapse("NLTK wants a comment on a line of its own"), scanner.span(end + at));
        }
        let start = scanner.at;
        let part = match scanner.peek() {
            None | Some('\n' | '|') => {
                visit(Part::End, alternative.take().unwrap_or(scanner.span(start)));
                if scanner.eat("|") {
                    continue;
                }
                return Ok(());
            }
            Some(open @ ('\'' | '"' | '‘' | '“')) => {
                scanner.bump();
                let quote = match open {
                    '‘' => '’',
                    '“' => '”',
                    straight => straight,
                };
                let text = scanner.take_while(|c| c != quote && c != '\n');
                if scanner.bump() != Some(quote) {
                    return Err(scanner
                        .fault(start..start + open.len_utf8(), "this terminal is never closed")
                        .into());
                }
                Part::Quoted(text)
            }
            Some('[') => Part::Weight(weight(scanner)?),
            Some(_) => Part::Name(name(scanner, "a nonterminal or a quoted terminal")?.0),
        };
        let span = scanner.span(start);
        alternative = Some(alternative.map_or(span, |first| first.to(span)));
        let lapse = match part {
            Part::Quoted(_) if scanner.since(start).starts_with(['‘', '“']) => {
                Some("NLTK has only straight quotes")
            }
            Part::Weight(number) if number.contains(['e', 'E', '-']) => {
                Some("NLTK wants only digits and a point in a weight")
            }
            _ => None,
        };
        visit(part, span);
        lapse.inspect(|it| visit(Part::Lapse(it), span));
    }
}

/// Passes blanks, a comment, and each line break that a backslash cancels.
fn skip_blanks(scanner: &mut Scanner<'_>) {
    let is_blank = |c: char| c.is_whitespace() && c != '\n';
    loop {
        scanner.take_while(is_blank);
        let mut ahead = *scanner;
        match ahead.bump() {
            Some('#') => return scanner.skip_line(),
            Some('\\') => _ = ahead.take_while(is_blank),
            _ => return,
        }
        if !matches!(ahead.bump(), None | Some('\n')) {
            return;
        }
        *scanner = ahead;
    }
}

fn name<'s>(scanner: &mut Scanner<'s>, what: &str) -> Result<(&'s str, Span), Refusal> {
    let start = scanner.at;
    let is_first = |c: char| c.is_alphanumeric() || matches!(c, '_' | '/');
    if !scanner.peek().is_some_and(is_first) {
        return Err(scanner.expected(what).into());
    }
    loop {
        scanner.take_while(|c| is_first(c) || matches!(c, '^' | '<' | '>' | '\u{300}'..='\u{36f}'));
        if scanner.rest().starts_with("->") || !scanner.eat("-") {
            break;
        }
    }
    if opens_features(scanner.rest()) {
        let message = "this is an NLTK feature grammar, which is not context-free in general";
        return Err(Refusal::Features(scanner.fault(scanner.at..scanner.at + 1, message)));
    }
    Ok((scanner.since(start), scanner.span(start)))
}

/// Whether `text` starts with `[NUM=sg]`, `[+AUX]` or their like.
fn opens_features(text: &str) -> bool {
    let Some(inside) = text.strip_prefix('[') else { return false };
    let name = inside.trim_start_matches([' ', '+', '-']);
    let after = name.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_').trim_start_matches(' ');
    name.starts_with(char::is_alphabetic)
        && (after.starts_with('=') || inside.starts_with(['+', '-']) && after.starts_with([',', ']']))
}

fn weight<'s>(scanner: &mut Scanner<'s>) -> Result<&'s str, Diagnostic> {
    let start = scanner.at;
    scanner.at += 1;
    let number = scanner.take_while(|c| c.is_ascii_digit() || ".eE-".contains(c));
    if scanner.eat("]") && number.parse().is_ok_and(|it: f64| (0.0..=1.0).contains(&it)) {
        return Ok(number);
    }
    Err(scanner.fault(start..scanner.at, "expected a weight from 0 to 1, such as `[0.5]`"))
}
