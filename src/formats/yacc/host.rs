//! Finds the end of embedded code in C, C++, D, Go, Java or Rust, whose strings and comments may hold braces.

use memchr::{memchr, memmem};

use crate::formats::escape::quoted_end;

/// Rust needs rules of its own, for lifetimes and nested comments. The others do not conflict.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Host {
    CFamily,
    Rust,
}

/// Something that opens at the byte `at` and never closes.
pub(super) struct Unclosed {
    pub at: usize,
    pub what: &'static str,
}

impl Host {
    /// Just past the `}` that matches the `{` at `start`.
    pub fn braces_end(self, code: &[u8], start: usize) -> Result<usize, Unclosed> {
        let (mut at, mut depth) = (start, 0_usize);
        while at < code.len() {
            match code[at] {
                b'{' => depth += 1,
                b'}' if depth == 1 => return Ok(at + 1),
                b'}' => depth -= 1,
                _ => {}
            }
            at = self.step(code, at)?;
        }
        Err(Unclosed { at: start, what: "`{`" })
    }

    /// Just past the `%}` that closes the `%{` at `start`.
    pub fn prologue_end(self, code: &[u8], start: usize) -> Result<usize, Unclosed> {
        let mut at = start + 2;
        while at < code.len() {
            if code[at..].starts_with(b"%}") {
                return Ok(at + 2);
            }
            at = self.step(code, at)?;
        }
        Err(Unclosed { at: start, what: "`%{`" })
    }

    /// Just past the comment, string or other byte at `at`.
    #[inline]
    fn step(self, code: &[u8], at: usize) -> Result<usize, Unclosed> {
        let unclosed = |what| Unclosed { at, what };
        match &code[at..] {
            [b'/', b'/', ..] => Ok(line_end(code, at)),
            [b'/', b'*', ..] if self == Host::Rust => {
                nested_end(code, at, b"/*", b"*/").ok_or(unclosed("comment"))
            }
            [b'/', b'*', ..] => past(code, at + 2, b"*/").ok_or(unclosed("comment")),
            // D's nested comment. In C, `a /+b` is a division.
            [b'/', b'+', b' ' | b'\n' | b'+', ..] => {
                nested_end(code, at, b"/+", b"+/").ok_or(unclosed("comment"))
            }
            [b'"', ..] => self.string_end(code, at).ok_or(unclosed("string")),
            [b'`', ..] => past(code, at + 1, b"`").ok_or(unclosed("raw string")),
            [b'\'', ..] => Ok(self.character_end(code, at).unwrap_or(at + 1)),
            [b'\\', b'\'', ..] => Ok(at + 2),
            _ => Ok(at + 1),
        }
    }

    /// The end of the character literal at `start`, unless the quote is a lifetime or a digit separator.
    fn character_end(self, code: &[u8], start: usize) -> Option<usize> {
        if word_before(code, start).first().is_some_and(u8::is_ascii_digit) {
            let digits = code[start..].iter().take_while(|&&it| it.is_ascii_alphanumeric() || it == b'\'');
            return Some(start + digits.count());
        }
        let is_lifetime =
            matches!(&code[start + 1..], [b'a'..=b'z' | b'A'..=b'Z' | b'_', next, ..] if *next != b'\'');
        if self == Host::Rust && is_lifetime { None } else { quoted_end(code, start) }
    }

    fn string_end(self, code: &[u8], start: usize) -> Option<usize> {
        let hashes = code[..start].iter().rev().take_while(|&&byte| byte == b'#').count();
        let rest = &code[start + 1..];
        match word_before(code, start - hashes) {
            // Rust's and D's `r"…"`, and Rust's `r#"…"#`.
            b"r" | b"br" | b"cr" => past(code, start + 1, &[b"\"", &code[start - hashes..start]].concat()),
            // C++'s `R"tag(…)tag"`.
            b"R" | b"LR" | b"uR" | b"UR" | b"u8R" if hashes == 0 => {
                let tag = rest.iter().take(17).position(|&byte| byte == b'(')?;
                past(code, start + tag + 2, &[b")", &rest[..tag], b"\""].concat())
            }
            // Java's text block.
            _ if rest.strip_prefix(b"\"\"").is_some_and(ends_line) => {
                escaped_end(code, start + 3, b"\"\"\"", true)
            }
            _ => escaped_end(code, start + 1, b"\"", self == Host::Rust),
        }
    }
}

/// Where the line that holds the byte `at` ends.
pub(super) fn line_end(code: &[u8], at: usize) -> usize {
    memchr(b'\n', &code[at..]).map_or(code.len(), |length| at + length)
}

/// Just past the first `closer` from `from` on.
pub(super) fn past(code: &[u8], from: usize, closer: &[u8]) -> Option<usize> {
    memmem::find(&code[from..], closer).map(|length| from + length + closer.len())
}

fn ends_line(code: &[u8]) -> bool {
    code.iter().find(|&&byte| byte != b' ' && byte != b'\t') == Some(&b'\n')
}

fn word_before(code: &[u8], end: usize) -> &[u8] {
    let length = code[..end].iter().rev().take_while(|&&it| it.is_ascii_alphanumeric() || it == b'_').count();
    &code[end - length..end]
}

/// Just past the first `closer` from `at` on that no backslash escapes.
fn escaped_end(code: &[u8], mut at: usize, closer: &[u8], multiline: bool) -> Option<usize> {
    loop {
        match *code.get(at)? {
            b'\\' => at += 2,
            b'\n' if !multiline => return None,
            b'"' if code[at..].starts_with(closer) => return Some(at + closer.len()),
            _ => at += 1,
        }
    }
}

fn nested_end(code: &[u8], mut at: usize, opener: &[u8; 2], closer: &[u8; 2]) -> Option<usize> {
    let mut depth = 0_usize;
    loop {
        match code.get(at..at + 2)? {
            pair if pair == opener => (at, depth) = (at + 2, depth + 1),
            pair if pair == closer && depth == 1 => return Some(at + 2),
            pair if pair == closer => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
}
