//! Finds the end of embedded code, whose strings and comments may hold braces.

use memchr::{memchr, memmem};

use crate::formats::escape::quoted_end;
use crate::formats::reader::fault;
use crate::{Diagnostic, Source};

/// The language of the code. Each is scanned as the parser generators for it do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Host {
    /// C, C++, Go and Java, whose rules do not conflict.
    CFamily,
    D,
    Rust,
    OCaml,
    Haskell,
    Ruby,
    JavaScript,
}

/// Something that opens at the byte `at` and never closes.
pub(super) struct Unclosed {
    pub at: usize,
    pub what: &'static str,
}

impl Unclosed {
    pub fn fault(self, source: &Source) -> Diagnostic {
        fault(source, self.at..self.at + 1, format!("this {} is never closed", self.what))
    }
}

impl Host {
    /// Just past the `}` that matches the `{` at `start`.
    pub fn braces_end(self, code: &[u8], start: usize) -> Result<usize, Unclosed> {
        self.closing(code, start, b"{}")
    }

    /// Just past the second of `brackets` that matches the first, which is at `start`.
    pub fn closing(self, code: &[u8], start: usize, brackets: &[u8; 2]) -> Result<usize, Unclosed> {
        let (mut at, mut depth) = (start + 1, 1_usize);
        while at < code.len() {
            let next = self.step(code, at)?;
            match code[at] {
                _ if next > at + 1 => {}
                byte if byte == brackets[0] => depth += 1,
                byte if byte == brackets[1] && depth == 1 => return Ok(next),
                byte if byte == brackets[1] => depth -= 1,
                _ => {}
            }
            at = next;
        }
        Err(Unclosed { at: start, what: if brackets == b"{}" { "`{`" } else { "bracket" } })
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
    pub fn step(self, code: &[u8], at: usize) -> Result<usize, Unclosed> {
        match self {
            Host::CFamily | Host::D | Host::Rust => self.c_step(code, at),
            Host::OCaml => ocaml_step(code, at),
            Host::Haskell => haskell_step(code, at),
            Host::Ruby => ruby_step(code, at),
            Host::JavaScript => Ok(javascript_step(code, at)),
        }
    }

    #[inline]
    fn c_step(self, code: &[u8], at: usize) -> Result<usize, Unclosed> {
        let unclosed = |what| Unclosed { at, what };
        match &code[at..] {
            [b'/', b'/', ..] => Ok(line_end(code, at)),
            [b'/', b'*', ..] if self == Host::Rust => {
                nested_end(code, at, b"/*", b"*/").ok_or(unclosed("comment"))
            }
            [b'/', b'*', ..] => past(code, at + 2, b"*/").ok_or(unclosed("comment")),
            [b'/', b'+', ..] if self == Host::D => {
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

fn ocaml_step(code: &[u8], at: usize) -> Result<usize, Unclosed> {
    match &code[at..] {
        [b'(', b'*', ..] => ocaml_comment_end(code, at).ok_or(Unclosed { at, what: "comment" }),
        _ => ocaml_literal_end(code, at).ok_or(Unclosed { at, what: "string" }),
    }
}

/// Just past the literal or other byte at `at`. A quote may also be a prime, or start a type variable.
fn ocaml_literal_end(code: &[u8], at: usize) -> Option<usize> {
    match &code[at..] {
        [b'"', ..] => escaped_end(code, at + 1, b"\"", true),
        [b'\'', b'\\', _, b'\'', ..] => Some(at + 4),
        [b'\'', _, b'\'', ..] => Some(at + 3),
        [b'{', rest @ ..] => {
            let tag = &rest[..rest.iter().take_while(|&&it| it.is_ascii_lowercase() || it == b'_').count()];
            match rest.get(tag.len()) {
                Some(b'|') => past(code, at + tag.len() + 2, &[b"|", tag, b"}"].concat()),
                _ => Some(at + 1),
            }
        }
        _ => Some(at + 1),
    }
}

/// Just past the comment at `at`, which may hold others, and strings.
pub(super) fn ocaml_comment_end(code: &[u8], mut at: usize) -> Option<usize> {
    let mut depth = 0_usize;
    loop {
        match code.get(at..at + 2)? {
            b"(*" => (at, depth) = (at + 2, depth + 1),
            b"*)" if depth == 1 => return Some(at + 2),
            b"*)" => (at, depth) = (at + 2, depth - 1),
            [b'{', _] => at += 1,
            _ => at = ocaml_literal_end(code, at)?,
        }
    }
}

/// Happy knows nothing of the comments in code.
fn haskell_step(code: &[u8], at: usize) -> Result<usize, Unclosed> {
    Ok(match &code[at..] {
        [b'"', ..] => escaped_end(code, at + 1, b"\"", true).ok_or(Unclosed { at, what: "string" })?,
        [last, b'\'', ..] if last.is_ascii_alphanumeric() => at + 2,
        [b'\'', b'\\', _, b'\'', ..] => at + 4,
        [b'\'', _, b'\'', ..] => at + 3,
        _ => at + 1,
    })
}

fn ruby_step(code: &[u8], at: usize) -> Result<usize, Unclosed> {
    let quoted = |opener: usize| {
        let closer = b"([{<".iter().position(|&it| it == code[opener]).map_or(code[opener], |it| b")]}>"[it]);
        escaped_end(code, opener + 1, &[closer], true).ok_or(Unclosed { at, what: "string" })
    };
    // Racc's test of whether `/` and `%` open a literal.
    let opens_literal = |next: u8| {
        let before = code[at - 1];
        !before.is_ascii_alphanumeric() && before != b'_' && !next.is_ascii_whitespace() && next != b'='
    };
    match code[at..] {
        [b'#', ..] => Ok(line_end(code, at)),
        [b'$', b'!'..=b'~', ..] => Ok(at + 2),
        [b'"' | b'\'' | b'`', ..] => quoted(at),
        [b'/', next, ..] if opens_literal(next) => quoted(at),
        [b'%', next, ..] if opens_literal(next) && next.is_ascii_punctuation() => quoted(at + 1),
        [b'%', next, mark, ..] if opens_literal(next) && mark.is_ascii_punctuation() => quoted(at + 2),
        _ => Ok(at + 1),
    }
}

/// Jison passes a quote that is never closed, and knows a regular expression only if it has no space.
fn javascript_step(code: &[u8], at: usize) -> usize {
    let end = match &code[at..] {
        [b'/', b'/', ..] => Some(line_end(code, at)),
        [b'/', b'*', ..] => Some(past(code, at + 2, b"*/").unwrap_or(code.len())),
        [b'/', rest @ ..] => {
            let length = rest.iter().position(|it| b"/ \n".contains(it)).filter(|&it| rest[it] == b'/');
            length.filter(|&it| rest[..it].iter().any(|it| b"'\"{}".contains(it))).map(|it| at + it + 2)
        }
        [b'\\', b'"' | b'\'' | b'\\', ..] => Some(at + 2),
        [b'"' | b'\'', ..] => escaped_end(code, at + 1, &code[at..=at], false),
        _ => None,
    };
    end.unwrap_or(at + 1)
}

/// Where the line that holds the byte `at` ends.
pub(super) fn line_end(code: &[u8], at: usize) -> usize {
    memchr(b'\n', &code[at..]).map_or(code.len(), |length| at + length)
}

/// Just past the first `closer` from `from` on.
pub(super) fn past(code: &[u8], from: usize, closer: &[u8]) -> Option<usize> {
    memmem::find(code.get(from..)?, closer).map(|length| from + length + closer.len())
}

fn ends_line(code: &[u8]) -> bool {
    code.iter().find(|&&byte| byte != b' ' && byte != b'\t') == Some(&b'\n')
}

fn word_before(code: &[u8], end: usize) -> &[u8] {
    let length = code[..end].iter().rev().take_while(|&&it| it.is_ascii_alphanumeric() || it == b'_').count();
    &code[end - length..end]
}

/// Just past the first `closer` from `at` on that no backslash escapes.
pub(super) fn escaped_end(code: &[u8], mut at: usize, closer: &[u8], multiline: bool) -> Option<usize> {
    loop {
        match *code.get(at)? {
            b'\\' => at += 2,
            b'\n' if !multiline => return None,
            byte if byte == closer[0] && code[at..].starts_with(closer) => return Some(at + closer.len()),
            _ => at += 1,
        }
    }
}

pub(super) fn nested_end(code: &[u8], mut at: usize, opener: &[u8; 2], closer: &[u8; 2]) -> Option<usize> {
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
