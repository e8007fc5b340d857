//! Splits the body of a BNF rule into tokens. What a mark means is decided later, from the whole file.

use std::ops::Range;

use super::layout::Definition;
use crate::Source;
use crate::formats::ebnf::classes::{bracketed, is_surely_class, quoted_class};
use crate::formats::ebnf::lexical::angled;
use crate::formats::ebnf::terminals::{FARTHEST, quoted_length, regex_length};
use crate::formats::reader::fault;
use crate::formats::scanner::Scanned;
use crate::text::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Quoted,
    Class,
    Regex,
    Bare,
    /// `!!` and the rest of its line, or `? words ?`.
    Prose,
    Bar,
    Ellipsis,
    Open,
    Close,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub span: Span,
    /// It is, or follows on its line, a bare `;`, `#` or `//`: a comment, if the file quotes its terminals.
    pub may_be_comment: bool,
}

/// The tokens of a body. The start of each bracketed comment in it is added to `comments`.
pub(super) fn tokens<'s>(
    source: &'s Source,
    definition: &Definition<'s>,
    escapes: bool,
    comments: &mut Vec<Span>,
) -> Scanned<Vec<Token<'s>>> {
    let text = source.text();
    let mut tokens = Vec::new();
    let mut lines = definition.lines.iter().filter(|line| !text[(*line).clone()].trim().is_empty());
    if let (Some(line), None) = (lines.next(), lines.next())
        && let Some(token) = lone_mark(text, line, escapes)
    {
        return Ok(vec![token]);
    }
    let mut in_comment = None;
    for line in &definition.lines {
        let (mut rest, mut may_be_comment) = (&text[line.clone()], false);
        if ["-- ", "// ", "# "].iter().any(|mark| rest.starts_with(mark)) {
            continue;
        }
        loop {
            if let Some(close) = in_comment {
                let Some((_, after)) = rest.split_once(close) else { break };
                (rest, in_comment) = (after, None);
            }
            rest = rest.trim_start();
            if let Some((_, close)) = [("/* ", "*/"), ("(* ", "*)")].iter().find(|it| rest.starts_with(it.0))
            {
                let start = line.end - rest.len();
                comments.push(Span::new(0, start..start + 2));
                (rest, in_comment) = (&rest[2..], Some(*close));
                continue;
            }
            let opens = tokens.last().is_none_or(|it: &Token<'_>| matches!(it.kind, Kind::Bar | Kind::Open));
            let whole = opens.then(|| special_sequence(rest).or_else(|| regex(rest))).flatten();
            let Some((kind, length)) = whole.or_else(|| next(rest, escapes)) else { break };
            let (start, text) = (line.end - rest.len(), &rest[..length]);
            may_be_comment |= kind == Kind::Bare && (text.starts_with([';', '#']) || text.starts_with("//"));
            tokens.push(Token { kind, text, span: Span::new(0, start..start + length), may_be_comment });
            rest = &rest[length..];
        }
    }
    match in_comment.and(comments.last()) {
        Some(open) => Err(fault(source, open.range(), "this comment is not closed within its rule")),
        None => Ok(tokens),
    }
}

/// A body that is one run of punctuation is a terminal: `<vertical bar> ::= |`. But `+|-` is a choice.
fn lone_mark<'s>(text: &'s str, line: &Range<usize>, escapes: bool) -> Option<Token<'s>> {
    let rest = text[line.clone()].trim_start();
    let (start, mark) = (line.end - rest.len(), rest.trim_end());
    let is_mark = mark.bytes().all(|byte| byte.is_ascii_punctuation())
        && quoted_length(mark, escapes).is_none()
        && angled(mark).is_none()
        && !mark.trim_matches('|').contains('|');
    let span = Span::new(0, start..start + mark.len());
    is_mark.then_some(Token { kind: Kind::Bare, text: mark, span, may_be_comment: false })
}

/// The `/[a-z]+/` that starts `rest`. In `/<dir>/` the slashes are terminals.
fn regex(rest: &str) -> Option<(Kind, usize)> {
    let length =
        regex_length(rest, false).filter(|&length| rest.starts_with('/') && !rest[..length].contains('<'))?;
    Some((Kind::Regex, length))
}

/// ISO's `? any letter ?`, if it starts `rest`.
fn special_sequence(rest: &str) -> Option<(Kind, usize)> {
    let inside =
        rest.strip_prefix("? ").filter(|it| it.starts_with(|c: char| c.is_alphabetic() || c == '`'))?;
    let end = inside.as_bytes().windows(2).take(FARTHEST).position(|it| it == b" ?" || it == b" |")?;
    inside[end..].starts_with(" ?").then_some((Kind::Prose, end + 4))
}

/// The kind and the length of the token that starts `rest`.
fn next(rest: &str, escapes: bool) -> Option<(Kind, usize)> {
    let first = rest.chars().next()?;
    // The quotes of `' <letter> '` are terminals themselves.
    let is_literal = |&length: &usize| {
        rest[first.len_utf8()..length].strip_prefix(' ').is_none_or(|it| angled(it).is_none())
    };
    if let Some(length) = quoted_length(rest, escapes).filter(is_literal) {
        return Some((Kind::Quoted, length));
    }
    if matches!(first, '*' | '+' | '?')
        && rest[1..].starts_with(['"', '\''])
        && quoted_length(&rest[1..], escapes).is_some()
    {
        return Some((Kind::Bare, 1));
    }
    delimited(rest).or_else(|| {
        let ends = |&(at, c): &(usize, char)| {
            c.is_whitespace() || !c.is_alphanumeric() && delimited(&rest[at..]).is_some()
        };
        let length = rest.char_indices().skip(1).find(ends).map_or(rest.len(), |(at, _)| at);
        Some((Kind::Bare, length))
    })
}

/// The token that starts `rest`, if it is one that needs no blank before it.
fn delimited(rest: &str) -> Option<(Kind, usize)> {
    Some(match rest.as_bytes() {
        [b'<', ..] => (Kind::Name, angled(rest)?.len()),
        [b'!', b'!', ..] => (Kind::Prose, rest.trim_end().len()),
        [b'|', b'|', ..] => (Kind::Bare, 2),
        [b'|', ..] => (Kind::Bar, 1),
        [b'.', b'.', b'.', ..] => (Kind::Ellipsis, 3),
        [b'.', b'.', ..] => (Kind::Bare, 2),
        [b'(' | b'[' | b'{', ..] => {
            match bracketed(rest).filter(|inside| is_surely_class(inside) || quoted_class(rest).is_some()) {
                Some(inside) => (Kind::Class, inside.len() + 2),
                None => (Kind::Open, 1),
            }
        }
        [b')' | b']' | b'}', ..] => (Kind::Close, 1),
        _ => return rest.starts_with('…').then_some((Kind::Ellipsis, '…'.len_utf8())),
    })
}
