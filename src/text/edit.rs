//! Applies edits of a decoded text to the bytes of its file, whose encoding and line ends stay as they are.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::Source;
use super::decode::encoding_of;

/// The bytes `range` of a decoded text give way to `text`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

impl Edit {
    pub fn deletion(range: Range<usize>) -> Edit {
        Edit { range, text: String::new() }
    }

    /// The part `range` of `text` with `edits`, which are in order, do not overlap, and lie within it.
    pub fn apply(edits: &[Edit], text: &str, range: Range<usize>) -> String {
        let (mut result, mut at) = (String::new(), range.start);
        for edit in edits {
            result.extend([&text[at..edit.range.start], &edit.text]);
            at = edit.range.end;
        }
        result + &text[at..range.end]
    }
}

/// Where the stretches are that some edits have replaced.
pub(crate) struct Replaced {
    /// In order: each one's place before the edits, and after them.
    stretches: Vec<[Range<usize>; 2]>,
}

impl Replaced {
    pub fn by(edits: &[Edit]) -> Replaced {
        let (mut old, mut new) = (0, 0);
        let places = |edit: &Edit| {
            let start = new + edit.range.start - old;
            (old, new) = (edit.range.end, start + edit.text.len());
            [edit.range.clone(), start..new]
        };
        Replaced { stretches: edits.iter().map(places).collect() }
    }

    /// Where the byte `offset` was before the edits. What they have added counts as the start of what it replaces.
    pub fn offset_before(&self, offset: usize) -> usize {
        let begun = self.stretches.partition_point(|[_, new]| new.start <= offset);
        match self.stretches[..begun].last() {
            None => offset,
            Some([old, new]) if offset < new.end => old.start,
            Some([old, new]) => old.end + offset - new.end,
        }
    }
}

impl Source {
    /// The same file after `edits`, which are in order and do not overlap. There is none if its encoding cannot hold
    /// the result, as when damaged bytes would have to be copied.
    pub(crate) fn edited(&self, edits: &[Edit]) -> Option<Source> {
        let (bytes, text) = (self.bytes(), self.text());
        let mut walk = ByteWalk::new(self);
        let (mut result, mut copied) = (Vec::with_capacity(bytes.len()), 0);
        for edit in edits {
            result.extend_from_slice(&bytes[copied..walk.advance_to(edit.range.start)]);
            if edit.text.contains('\u{fffd}') && self.is_in_doubt() {
                return None;
            }
            result.extend(encode(&edit.text.replace('\n', walk.line_end), walk.encoding));
            copied = walk.advance_to(edit.range.end);
        }
        result.extend_from_slice(&bytes[copied..]);
        let edited = self.with_bytes(result).ok()?;
        (edited.text() == Edit::apply(edits, text, 0..text.len())).then_some(edited)
    }

    /// What ends the file's first line.
    pub(crate) fn line_end(&self) -> &'static str {
        ByteWalk::new(self).line_end
    }

    /// Whether a tool that works on lines of bytes, such as `patch`, can read the file.
    pub(crate) fn has_byte_lines(&self) -> bool {
        encoding_of(self.bytes()).is_ascii_compatible()
    }
}

/// Goes through a text and the bytes that it was decoded from, side by side.
#[derive(Clone)]
struct ByteWalk<'s> {
    text: &'s str,
    bytes: &'s [u8],
    encoding: &'static Encoding,
    in_text: usize,
    in_bytes: usize,
    /// The last one that was passed, or else the first.
    line_end: &'static str,
}

impl<'s> ByteWalk<'s> {
    fn new(source: &'s Source) -> ByteWalk<'s> {
        let (text, bytes) = (source.text(), source.bytes());
        let in_bytes = Encoding::for_bom(bytes).map_or(0, |it| it.1);
        let start =
            ByteWalk { text, bytes, encoding: encoding_of(bytes), in_text: 0, in_bytes, line_end: "\n" };
        let mut ahead = start.clone();
        ahead.advance_to(text.find('\n').map_or(0, |at| at + 1));
        ByteWalk { line_end: ahead.line_end, ..start }
    }

    /// Moves on to `offset` in the text, and gives the offset in the bytes.
    fn advance_to(&mut self, offset: usize) -> usize {
        for c in self.text[self.in_text..offset].chars() {
            let rest = &self.bytes[self.in_bytes..];
            let length = match c {
                '\n' => {
                    let is_next = |end: &&str| rest.starts_with(&encode(end, self.encoding));
                    self.line_end = ["\r\n", "\r"].into_iter().find(is_next).unwrap_or("\n");
                    encode(self.line_end, self.encoding).len()
                }
                _ if !self.encoding.is_ascii_compatible() => 2 * c.len_utf16(),
                _ if self.encoding != UTF_8 => 1,
                '\u{fffd}' => match rest[..rest.len().min(4)].utf8_chunks().next() {
                    Some(chunk) if chunk.valid().is_empty() => chunk.invalid().len(),
                    _ => c.len_utf8(),
                },
                _ => c.len_utf8(),
            };
            self.in_bytes += length.min(rest.len());
        }
        self.in_text = offset;
        self.in_bytes
    }
}

fn encode(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    match encoding {
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(text).0.into_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_lead_back_past_edits() {
        let edit = |range, text: &str| Edit { range, text: text.to_owned() };
        let edits = [edit(1..3, "XYZ"), edit(3..4, ""), edit(5..5, "W"), edit(5..6, "")];
        assert_eq!(Edit::apply(&edits, "abcdefg", 0..7), "aXYZeWg");
        let replaced = Replaced::by(&edits);
        assert_eq!(Vec::from_iter((0..8).map(|it| replaced.offset_before(it))), [0, 1, 1, 1, 4, 5, 6, 7]);
    }
}
