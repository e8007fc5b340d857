//! The `<sourcecode>` and `<artwork>` elements of an RFC's XML that have the type `abnf`.

use std::ops::Range;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::{Canvas, Excerpt, FILLER};
use crate::{Diagnostic, Format, Source};

pub(super) fn sniff(text: &str) -> bool {
    let is_tag = |(at, tag): (usize, &str)| text[at + tag.len()..].starts_with([' ', '\t', '\n', '>']);
    ["<?", "<!", "<rfc"].iter().any(|it| text.trim_start().starts_with(it))
        && text.match_indices("<rfc").any(is_tag)
}

pub(super) fn excerpt(source: &Source) -> Option<Excerpt> {
    let text = source.text();
    if !text.contains("abnf") && !text.contains("ABNF") {
        return None;
    }
    let mut reader = Reader::from_str(text);
    let config = reader.config_mut();
    (config.check_end_names, config.allow_unmatched_ends, config.allow_dangling_amp) = (false, true, true);
    let mut copy = Copier { canvas: Canvas::new(source), start: 0, at: 0, closer: None, in_comment: false };
    let (mut is_inside, mut notes) = (false, Vec::new());
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event();
        let range = start..reader.buffer_position() as usize;
        let mut note =
            |message: String| notes.push(Diagnostic::note(message).at(source.locate(range.clone())));
        match event {
            Ok(Event::Eof) => break,
            Err(error) => {
                note(format!("the XML is malformed here, and the rest of it is not read: {error}"));
                break;
            }
            Ok(Event::Start(tag) | Event::Empty(tag)) if is_abnf(&tag) => {
                if matches!(tag.try_get_attribute("src"), Ok(Some(_))) {
                    note("the file that is included here is not read; `--with` adds its rules".to_owned());
                }
                is_inside = !text[range.clone()].ends_with("/>");
                copy.open(range.end);
            }
            Ok(Event::End(tag)) if is_inside && is_code(tag.name().as_ref()) => {
                is_inside = false;
                copy.close();
            }
            _ if !is_inside => {}
            Ok(Event::Text(_)) => copy.text(range),
            Ok(Event::CData(_)) => copy.text(range.start + "<![CDATA[".len()..range.end - "]]>".len()),
            Ok(Event::GeneralRef(_)) => {
                match unescape(&text[range.clone()]).ok().and_then(|it| it.parse().ok()) {
                    Some(c) => copy.character(if char::is_whitespace(c) { ' ' } else { c }, range.start),
                    None if &text[range.clone()] == "&nbsp;" => copy.character(' ', range.start),
                    None => copy.text(range),
                }
            }
            Ok(_) => {}
        }
    }
    let source = Some(copy.canvas.finish()).filter(|it| !it.text().trim_start().is_empty())?;
    Some(Excerpt { source, format: Format::Abnf, notes })
}

fn is_code(element: impl AsRef<[u8]>) -> bool {
    matches!(element.as_ref(), b"sourcecode" | b"artwork")
}

fn is_abnf(tag: &BytesStart<'_>) -> bool {
    let names_abnf = |value: &[u8]| value.get(..4).is_some_and(|it| it.eq_ignore_ascii_case(b"abnf"));
    is_code(tag.name().as_ref())
        && tag.try_get_attribute("type").is_ok_and(|it| it.is_some_and(|it| names_abnf((*it.value).as_ref())))
}

/// Copies ABNF without its entities and markup. Each element starts where the document has it: the room that is
/// saved within a string is filled after the string.
struct Copier<'s> {
    canvas: Canvas<'s>,
    /// Where the content of the element starts.
    start: usize,
    /// Where the next character goes.
    at: usize,
    /// What ends the string or the prose that is open.
    closer: Option<char>,
    in_comment: bool,
}

impl Copier<'_> {
    /// Starts an element, whose tag ends at the byte `end`. What comes before is no indentation of its first line.
    fn open(&mut self, end: usize) {
        self.fill_to(end);
        (self.start, self.closer, self.in_comment) = (end, None, false);
    }

    /// Ends an element. One without a `=` only shows an expression.
    fn close(&mut self) {
        if !self.canvas.bytes[self.start..self.at].contains(&b'=') {
            let end = std::mem::replace(&mut self.at, self.start);
            self.fill_to(end);
        }
    }

    fn fill_to(&mut self, end: usize) {
        let gap = self.canvas.bytes[self.at..end].iter_mut();
        gap.filter(|it| **it != b'\n').for_each(|it| *it = FILLER as u8);
        self.at = end;
    }

    fn text(&mut self, range: Range<usize>) {
        for (at, c) in self.canvas.source.text()[range.clone()].char_indices() {
            self.character(c, range.start + at);
        }
    }

    /// Copies `c`, which the document has at the byte `from`.
    fn character(&mut self, c: char, from: usize) {
        /// The most room that is saved within one string.
        const MOST_SAVED: usize = 200;
        let is_apart = self.at + MOST_SAVED < from || self.canvas.bytes[self.at..from].contains(&b'\n');
        if self.closer.is_none() || c == '\n' || is_apart {
            self.fill_to(from);
        }
        self.at += c.encode_utf8(&mut self.canvas.bytes[self.at..]).len();
        match (c, self.closer) {
            ('\n', _) => (self.closer, self.in_comment) = (self.closer.filter(|&it| it == '>'), false),
            _ if self.in_comment => {}
            (_, Some(closer)) => self.closer = Some(closer).filter(|&it| it != c),
            ('"', None) => self.closer = Some('"'),
            ('<', None) => self.closer = Some('>'),
            (_, None) => self.in_comment = c == ';',
        }
    }
}
