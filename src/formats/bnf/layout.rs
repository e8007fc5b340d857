//! Finds the rules of a BNF file among its titles, markup and prose.

use std::ops::Range;

use crate::Source;
use crate::formats::ebnf::lexical::{angled, word};
use crate::formats::scanner::{Scanned, Scanner};
use crate::formats::tree::Document;
use crate::text::Span;

/// What starts a line of comment or markup.
pub(super) const COMMENTS: [&str; 5] = ["--", "//", "#", ";", "%"];

pub(super) struct Definition<'s> {
    pub name: &'s str,
    pub is_angled: bool,
    pub span: Span,
    /// The part of the body on each of its lines.
    pub lines: Vec<Range<usize>>,
}

pub(super) struct Head<'s> {
    name: &'s str,
    pub is_angled: bool,
    pub symbol: &'static str,
    /// Up to the end of the symbol.
    length: usize,
}

/// The `<name> ::=` that starts `text`.
pub(super) fn head(text: &str) -> Option<Head<'_>> {
    let written = angled(text).or_else(|| word(text, true))?;
    let is_angled = written.starts_with('<');
    let name = if is_angled { &written[1..written.len() - 1] } else { written };
    let rest = text[written.len()..].trim_start();
    let symbols: &[&str] =
        if is_angled { &["::== ", "::=", ":==", ":=", "-->", "->", "=>", "→", "=", ":"] } else { &["::="] };
    let symbol = symbols.iter().find(|symbol| rest.starts_with(**symbol))?;
    Some(Head { name, is_angled, symbol, length: text.len() - rest.len() + symbol.len() })
}

pub(super) fn definitions<'s>(
    source: &'s Source,
    document: &mut Document<'s>,
) -> Scanned<Vec<Definition<'s>>> {
    let mut scanner = Scanner::new(source, 0);
    let mut definitions: Vec<Definition<'s>> = Vec::new();
    // The first rule's symbol: in any other, `<a> = <b>` is a further line of a body.
    let mut symbol = None;
    // The indentation of the rule that may go on, and whether a gap has followed its last line.
    let (mut margin, mut after_gap) = (None, false);
    loop {
        let blanks = scanner.take_while(char::is_whitespace);
        let indentation = blanks.rsplit('\n').next().map_or(0, |it| it.chars().count());
        after_gap |= blanks.matches('\n').nth(1).is_some();
        let (start, rest) = (scanner.at, scanner.rest());
        if rest.is_empty() {
            return Ok(definitions);
        }
        let is_indented = margin.is_some_and(|margin| indentation > margin);
        let comment =
            [("/*", "*/"), ("(*", "*)")].into_iter().find(|it| !is_indented && rest.starts_with(it.0));
        if let Some((_, close)) = comment {
            scanner.at += 2;
            scanner.until(close, start, "comment")?;
            continue;
        }
        let head = head(rest)
            .filter(|head| head.symbol.starts_with("::=") || symbol.is_none_or(|it| it == head.symbol));
        scanner.at += head.as_ref().map_or(0, |head| head.length);
        let body = scanner.at;
        scanner.skip_line();
        let line = scanner.since(start);
        if let Some(Head { name, is_angled, symbol: own, .. }) = head {
            let span = Span::new(0, start..start + name.len() + if is_angled { 2 } else { 0 });
            definitions.push(Definition {
                name,
                is_angled,
                span,
                lines: Vec::from_iter(Some(body..scanner.at)),
            });
            (symbol, margin, after_gap) = (Some(own), Some(indentation), false);
        } else if !is_indented && COMMENTS.iter().any(|mark| line.starts_with(mark)) {
            after_gap = true;
        } else if margin.is_some()
            && (is_indented || !after_gap || line.starts_with('|'))
            && let Some(last) = definitions.last_mut()
        {
            last.lines.push(start..scanner.at);
            after_gap = false;
        } else if line.contains("::=") {
            let message =
                "expected one name before `::=`; a left side of several symbols is not context-free";
            return Err(scanner.fault(start..scanner.at, message));
        } else if line.starts_with('|') && !definitions.is_empty() {
            return Err(scanner.fault(start..start + 1, "this alternative follows text that is not a rule"));
        } else {
            document.note_each("this line is no part of a rule, and is passed over", scanner.span(start));
            margin = None;
        }
    }
}
