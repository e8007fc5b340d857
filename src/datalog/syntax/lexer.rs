//! Splits rule text into tokens.

use smol_str::SmolStr;

use crate::datalog::{Checked, Flaw};
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Name,
    Keyword,
    Number,
    /// A string, with its quotes and escapes.
    Text,
    /// One of [`DIRECTIVES`].
    Directive,
    Punctuation,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'t> {
    pub class: Class,
    pub text: &'t str,
    pub span: Span,
    /// The `///` lines just before it.
    pub doc: &'t str,
}

#[rustfmt::skip]
pub(super) const DIRECTIVES: &[&str] = &[
    ".decl", ".type", ".input", ".output", ".printsize", ".include", ".once", ".plan", ".pragma", ".comp", ".init",
    ".override", ".functor", ".lattice", ".limitsize", ".number_type", ".symbol_type",
];

/// Whether `word` is one of Soufflé's keywords, which cannot be names.
#[rustfmt::skip]
fn is_reserved(word: &str) -> bool {
    matches!(word,
        "_" | "as" | "autoinc" | "band" | "bnot" | "bor" | "brie" | "bshl" | "bshr" | "bshru" | "btree" |
        "btree_delete" | "bxor" | "cat" | "choice-domain" | "contains" | "count" | "debug_delta" | "eqrel" |
        "false" | "inline" | "input" | "land" | "lnot" | "lor" | "lxor" | "magic" | "match" | "max" | "mean"
        | "min" | "nil" | "no_inline" | "no_magic" | "ord" | "output" | "overridable" | "printsize" |
        "range" | "recursive_iteration_cnt" | "stateful" | "strlen" | "substr" | "sum" | "to_float" |
        "to_number" | "to_string" | "to_unsigned" | "true")
}

/// The tokens of `text`, the last of which is [`Class::End`].
pub(super) fn tokenize(text: &str, source: u32) -> Checked<Vec<Token<'_>>> {
    let mut tokens = Vec::with_capacity(text.len().min(1 << 16) / 3);
    let mut at = 0;
    let mut doc = 0..0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let span = |length| Span::new(source, at..at + length);
        if first == ' ' {
            at += 1;
        } else if first.is_whitespace() || first == '\u{feff}' {
            at += first.len_utf8();
        } else if rest.starts_with("//") {
            let end = at + memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len());
            let is_doc = rest.starts_with("///") && !rest.starts_with("////");
            doc = if !is_doc {
                0..0
            } else if doc.is_empty() {
                at..end
            } else {
                doc.start..end
            };
            at = end;
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let unclosed = || Flaw::new(span(2), "this comment is never closed").help("end it with `*/`");
            at += comment.find("*/").ok_or_else(unclosed)? + 4;
            doc = 0..0;
        } else {
            let (class, length) = measure(rest, first).map_err(|cause| cause(span(first.len_utf8())))?;
            let doc = &text[std::mem::take(&mut doc)];
            tokens.push(Token { class, text: &rest[..length], span: span(length), doc });
            at += length;
        }
    }
    let end = tokens.last().map_or(0, |last| last.span.end as usize);
    tokens.push(Token { class: Class::End, text: "", span: Span::new(source, end..end), doc: "" });
    Ok(tokens)
}

fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '?'
}

fn word_length(text: &str) -> usize {
    let ascii = text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
    match text.as_bytes().get(ascii) {
        Some(b'?' | 0x80..) => text.find(|c| !is_word_character(c)).unwrap_or(text.len()),
        _ => ascii,
    }
}

/// The class and the length of the token at the start of `rest`, or the maker of an error about it.
fn measure(rest: &str, first: char) -> Result<(Class, usize), fn(Span) -> Flaw> {
    match first {
        '(' | ')' | ',' => Ok((Class::Punctuation, 1)),
        '"' => {
            let mut escaped = false;
            for (at, byte) in rest.bytes().enumerate().skip(1).take_while(|&(_, byte)| byte != b'\n') {
                if byte == b'"' && !escaped {
                    return Ok((Class::Text, at + 1));
                }
                escaped = byte == b'\\' && !escaped;
            }
            Err(|span| {
                Flaw::new(span, "this string is never closed").help("end it with `\"` on the same line")
            })
        }
        '0'..='9' => {
            let length = word_length(rest);
            match rest.as_bytes()[length..] {
                [b'.', b'0'..=b'9', ..] => Err(|span| Flaw::left_out(span, "floats")),
                _ => Ok((Class::Number, length)),
            }
        }
        'c' if rest.starts_with("choice-domain") => Ok((Class::Keyword, "choice-domain".len())),
        _ if is_word_character(first) => {
            let length = word_length(rest);
            Ok((if is_reserved(&rest[..length]) { Class::Keyword } else { Class::Name }, length))
        }
        '.' => {
            let length = 1 + word_length(&rest[1..]);
            let is_directive = DIRECTIVES.contains(&&rest[..length]) && !rest[length..].starts_with('(');
            Ok(if is_directive { (Class::Directive, length) } else { (Class::Punctuation, 1) })
        }
        '#' => Err(|span| {
            Flaw::new(span, "the C preprocessor is not supported")
                .help("a comment starts with `//`, and `.include \"file\"` reads another file")
        }),
        '\'' | '‘' | '’' | '“' | '”' | '„' => Err(|span| {
            Flaw::new(span, "a string is written in straight double quotes")
                .help("write \"expr\" for a name, and \"'+'\" for a literal")
        }),
        _ if [":-", "<=", ">=", "!=", "<:"].iter().any(|pair| rest.starts_with(pair)) => {
            Ok((Class::Punctuation, 2))
        }
        _ => Ok((Class::Punctuation, first.len_utf8())),
    }
}

impl Token<'_> {
    pub fn is_word(&self) -> bool {
        matches!(self.class, Class::Name | Class::Keyword)
    }

    /// The value of a [`Class::Text`] token.
    pub fn unquoted(&self) -> Checked<SmolStr> {
        let inside = &self.text[1..self.text.len() - 1];
        if !inside.contains('\\') {
            return Ok(inside.into());
        }
        let (mut value, mut chars) = (String::new(), inside.chars());
        while let Some(c) = chars.next() {
            if c != '\\' {
                value.push(c);
                continue;
            }
            value.push(match chars.next().unwrap_or('\\') {
                c @ ('"' | '\'' | '\\') => c,
                'a' => '\x07',
                'b' => '\x08',
                'f' => '\x0c',
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'v' => '\x0b',
                other => {
                    let flaw = Flaw::new(self.span, format!("`\\{other}` is not an escape"));
                    return Err(flaw.help(format!("write `\\\\{other}` for a backslash and `{other}`")));
                }
            });
        }
        Ok(value.into())
    }

    /// The value of a [`Class::Number`] token, with a minus sign before it if `negative`.
    pub fn number(&self, negative: bool) -> Checked<i32> {
        let (digits, radix) = match self.text.split_at_checked(2) {
            Some(("0x", digits)) => (digits, 16),
            Some(("0b", digits)) => (digits, 2),
            _ => (self.text, 10),
        };
        let is_digits = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_digit(radix));
        if digits.strip_suffix('u').is_some_and(is_digits) {
            return Err(Flaw::left_out(self.span, "unsigned numbers"));
        }
        if !is_digits(digits) {
            return Err(Flaw::new(self.span, format!("`{}` is neither a number nor a name", self.text)));
        }
        let value =
            i64::from_str_radix(digits, radix).ok().map(|value| if negative { -value } else { value });
        // Hexadecimal and binary spell out the bits, the sign among them.
        let bits = |value| u32::try_from(value).ok().filter(|_| radix != 10).map(u32::cast_signed);
        value.and_then(|value| i32::try_from(value).ok().or(bits(value))).ok_or_else(|| {
            Flaw::new(self.span, "this number does not fit in 32 bits")
                .help("numbers lie between -2147483648 and 2147483647")
        })
    }
}
