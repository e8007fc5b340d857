//! Spells what a token matches in the notation of ANTLR's lexer rules.

use crate::formats::writers::characters::{cases, class_members, escaped_char, members};
use crate::formats::writers::definitions::{Binding, Definitions, Piece};
use crate::grammar::{CharSet, Expression};

/// ANTLR has no counted repetition. One is spelled out only up to this many bytes.
const MAX_REPEATED_BYTES: usize = 100_000;

/// How the letters of an expression match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Case {
    Exact,
    /// In either case, since an option says so.
    ByOption,
    /// In either case, which has to be spelled out.
    Spelled,
}

/// `expression` in ANTLR's notation, if that can say it.
pub(super) fn piece(expression: &Expression, case: Case, definitions: &Definitions) -> Option<Piece> {
    let inner = |it: &Expression| piece(it, case, definitions);
    Some(match expression {
        Expression::Text(text) if text.is_empty() => Piece(Binding::Sequence, String::new()),
        Expression::Text(text) if case == Case::Spelled => {
            let item = |c: char| cases(c).map_or_else(|| literal(&c.to_string()), |set| class(&set));
            Piece::join(Binding::Sequence, text.chars().map(|c| Some(Piece::atom(item(c)))))?
        }
        Expression::Text(text) => Piece::atom(literal(text)),
        Expression::Class(set) if set.ranges().is_empty() => return None,
        Expression::Class(set) if *set == CharSet::any() => Piece::atom("."),
        Expression::Class(_) | Expression::Not(_) if case == Case::Spelled => {
            piece(&Expression::Class(expression.char_set(true)?), Case::Exact, definitions)?
        }
        Expression::Class(set) if case == Case::Exact => Piece::atom(class(set)),
        Expression::Class(_) | Expression::Property(_) => {
            Piece::atom(format!("[{}]", set_members(expression)?))
        }
        Expression::Not(negated) => Piece::atom(format!("~[{}]", set_members(negated)?)),
        Expression::Regex { .. } | Expression::Library(_) => inner(&expression.spelled_out()?)?,
        Expression::Rule(name) => Piece::atom(definitions.spelling(name)?),
        Expression::End => Piece::atom("EOF"),
        Expression::Sequence(items) => Piece::join(Binding::Sequence, items.iter().map(inner))?,
        Expression::Choice(items) if items.is_empty() => return None,
        Expression::Choice(items) => Piece::join(Binding::Choice, items.iter().map(inner))?,
        &Expression::Repeat { ref item, min, max, lazy } => {
            repeat(&inner(item)?.within(Binding::Atom), min, max, lazy)?
        }
        Expression::CaseBlind(blind) if case == Case::ByOption => inner(blind)?,
        Expression::CaseBlind(blind) => piece(blind, Case::Spelled, definitions)?,
    })
}

fn repeat(atom: &str, min: u32, max: Option<u32>, is_lazy: bool) -> Option<Piece> {
    if atom.len().saturating_mul(max.unwrap_or(min) as usize) > MAX_REPEATED_BYTES.max(atom.len()) {
        return None;
    }
    let marked = |mark: &str| format!("{atom}{mark}{}", if is_lazy { "?" } else { "" });
    let mut items = vec![atom.to_owned(); min as usize];
    match (max, items.last_mut()) {
        (Some(max), _) => items.extend((min..max).map(|_| marked("?"))),
        (None, Some(last)) => *last = marked("+"),
        (None, None) => items.push(marked("*")),
    }
    Some(Piece(Binding::Sequence, items.join(" ")))
}

/// What stands between the brackets of the set that matches as `expression` does.
fn set_members(expression: &Expression) -> Option<String> {
    let property = |letter: char, name: &str| {
        let is_name = name.chars().all(|c| c.is_ascii_alphanumeric() || "_=-. ".contains(c));
        is_name.then(|| format!("\\{letter}{{{name}}}"))
    };
    match (expression, expression.children()) {
        (Expression::Property(name), _) => property('p', name),
        (Expression::Not(_), [Expression::Property(name)]) => property('P', name),
        (Expression::Choice(parts), [_, ..]) => parts.iter().map(set_members).collect(),
        _ => Some(members(&expression.char_set(false)?, member)).filter(|it| !it.is_empty()),
    }
}

pub(super) fn literal(text: &str) -> String {
    format!("'{}'", text.chars().map(|c| character(c.into(), "'\\")).collect::<String>())
}

fn class(set: &CharSet) -> String {
    let (is_negated, members) = class_members(set, member);
    format!("{}[{members}]", if is_negated { "~" } else { "" })
}

fn member(code: u32) -> String {
    character(code, "\\]-")
}

fn character(code: u32, special: &str) -> String {
    escaped_char(code, special).unwrap_or_else(|| match code {
        ..=0xffff => format!("\\u{code:04X}"),
        _ => format!("\\u{{{code:X}}}"),
    })
}
