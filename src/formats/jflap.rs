//! JFLAP's `.jff` files, which are XML with a character to a symbol.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;

use super::reader::{fault, finish, is_empty_mark, not_a_grammar};
use crate::grammar::{Alternative, Builder, SentenceMode, TerminalKind};
use crate::text::Span;
use crate::{Diagnostic, Error, Grammar, Source};

/// The text of an element, and where it is.
#[derive(Default)]
struct Text<'s> {
    text: Cow<'s, str>,
    range: Range<usize>,
}

#[derive(Default)]
struct Structure<'s> {
    kind: Option<Text<'s>>,
    /// The left and the right side of each production.
    productions: Vec<[Text<'s>; 2]>,
}

/// Whether the text is XML with JFLAP's outermost elements.
pub(super) fn sniff(text: &str) -> bool {
    let text = text.trim_start();
    ["<?xml", "<!--", "<structure>"].iter().any(|opening| text.starts_with(opening))
        && ["<structure>", "<type>", "</type>"].iter().all(|tag| text.contains(tag))
}

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let Structure { kind, productions } = parse(source).map_err(Error::Grammar)?;
    let kind =
        kind.ok_or_else(|| not_a_grammar(source, "this is not a file of JFLAP 7: it has no `<type>`"))?;
    if kind.text.trim() != "grammar" {
        let message = format!("this JFLAP file holds {}, not a grammar", describe(kind.text.trim()));
        return Err(not_a_grammar(source, message));
    }
    let mut builder = Builder::new(source);
    for [left, right] in productions.iter().filter(|sides| sides.iter().any(|it| !it.text.trim().is_empty()))
    {
        add(&mut builder, source, left, right).map_err(Error::Grammar)?;
    }
    let mut note_first = |applies: fn(&str) -> bool, message: &str| {
        if let Some([_, right]) = productions.iter().find(|[_, right]| applies(&right.text)) {
            builder.note(Diagnostic::note(message).at(source.locate(right.range.clone())));
        }
    };
    note_first(
        |it| it.contains(char::is_whitespace),
        "blanks are ignored, though JFLAP takes them as terminals",
    );
    note_first(
        |it| is_empty_mark(it.trim()),
        "this is read as the empty string, though JFLAP takes it as a terminal",
    );
    note_first(|it| it.contains('|'), "`|` is read as a terminal; each alternative needs its own production");
    finish(builder, source, SentenceMode::preferring_characters)
}

fn describe(kind: &str) -> &'static str {
    match kind {
        "fa" => "a finite automaton",
        "pda" => "a pushdown automaton",
        "turing" | "turingbb" => "a Turing machine",
        "mealy" => "a Mealy machine",
        "moore" => "a Moore machine",
        "re" => "a regular expression",
        "lsystem" => "an L-system",
        _ => "some other structure",
    }
}

fn add(builder: &mut Builder, source: &Source, left: &Text<'_>, right: &Text<'_>) -> Result<(), Diagnostic> {
    let name = left.text.trim();
    let refuse = |message: String| Err(fault(source, left.range.clone(), message));
    match name.chars().count() {
        0 => return refuse("this production has no left side".to_owned()),
        1 if name.starts_with(char::is_uppercase) => {}
        1 => return refuse(format!("the left side `{name}` is a terminal: only capitals are nonterminals")),
        _ => return refuse(format!("the left side `{name}` has several symbols, so it is not context-free")),
    }
    let (left_span, span) = (Span::new(0, left.range.clone()), Span::new(0, right.range.clone()));
    let lhs = builder.symbol(name, left_span);
    builder.define(lhs, left_span);
    let written = if is_empty_mark(right.text.trim()) { "" } else { &right.text };
    let mut rhs = Vec::new();
    for name in written.matches(|c: char| !c.is_whitespace()) {
        let symbol = builder.symbol(name, span);
        if name.starts_with(char::is_uppercase) {
            builder.make_nonterminal(symbol);
        } else {
            builder.set_kind(symbol, TerminalKind::Literal);
        }
        rhs.push(symbol);
    }
    builder.rule_span(lhs, left_span.to(span));
    builder.production(lhs, &rhs, Alternative::written(span, &vec![span; rhs.len()]));
    Ok(())
}

/// Reads to the end, or to a `<type>` that is not a grammar's.
fn parse(source: &Source) -> Result<Structure<'_>, Diagnostic> {
    let mut xml = Reader::from_str(source.text());
    xml.config_mut().expand_empty_elements = true;
    let malformed = |at: u64, cause: &dyn std::fmt::Display| {
        fault(source, at as usize..at as usize + 1, format!("this is not well-formed XML: {cause}"))
    };
    let mut structure = Structure::default();
    let mut open: Vec<&str> = Vec::new();
    loop {
        let start = xml.buffer_position() as usize;
        let event = xml.read_event().map_err(|cause| malformed(xml.error_position(), &cause))?;
        let tag = start..xml.buffer_position() as usize;
        match event {
            Event::Start(_) => {
                let mut words =
                    source.text()[tag.clone()].split(|c: char| c.is_whitespace() || "</>".contains(c));
                open.push(words.nth(1).unwrap_or(""));
                if open == ["structure", "production"] {
                    structure
                        .productions
                        .push([(); 2].map(|()| Text { range: tag.clone(), ..Text::default() }));
                }
            }
            Event::End(_) if structure.kind.as_ref().is_some_and(|it| it.text.trim() != "grammar") => {
                return Ok(structure);
            }
            Event::End(_) => _ = open.pop(),
            Event::Eof => {
                let Some(name) = open.last() else { return Ok(structure) };
                return Err(malformed(start as u64, &format_args!("`<{name}>` is never closed")));
            }
            _ => {}
        }
        let text = match (&open[..], structure.productions.last_mut()) {
            (["structure", "type"], _) => structure.kind.get_or_insert_default(),
            (["structure", "production", "left"], Some([left, _])) => left,
            (["structure", "production", "right"], Some([_, right])) => right,
            _ => continue,
        };
        let written = &source.text()[tag.clone()];
        let piece = match event {
            Event::Text(_) | Event::GeneralRef(_) => {
                unescape(written).map_err(|cause| malformed(start as u64, &cause))?
            }
            Event::CData(_) => written["<![CDATA[".len()..written.len() - "]]>".len()].into(),
            Event::Start(_) if text.text.is_empty() => "".into(),
            Event::Start(_) => return Err(fault(source, tag, format!("`{written}` is given twice"))),
            _ => continue,
        };
        if text.text.is_empty() {
            *text = Text { text: piece, range: tag };
        } else {
            text.text.to_mut().push_str(&piece);
            text.range.end = tag.end;
        }
    }
}
