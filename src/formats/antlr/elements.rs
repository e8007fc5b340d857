//! One alternative of a parser rule as it is written, for an edit that puts its elements together anew.

use std::ops::Range;

use super::cursor::Cursor;
use crate::Source;
use crate::formats::scanner::Scanned;

#[derive(Clone, Default)]
pub(crate) struct Sequence<'s> {
    /// Such as `<assoc=right>`.
    pub options: Option<&'s str>,
    pub elements: Vec<Element<'s>>,
    /// The name after `#`.
    pub label: Option<&'s str>,
}

#[derive(Clone)]
pub(crate) struct Element<'s> {
    /// All of it but its operator.
    pub text: &'s str,
    pub atom: Atom<'s>,
    /// `?`, `*` or `+`, perhaps with the `?` that makes it lazy, or else nothing.
    pub operator: &'s str,
    /// It has a label, arguments or options, which belong to the atom as a whole.
    pub is_annotated: bool,
}

#[derive(Clone)]
pub(crate) enum Atom<'s> {
    Rule(&'s str),
    Token,
    Group(Vec<Sequence<'s>>),
    /// An action or a predicate.
    Code,
}

/// The alternative at `range` of a well-formed grammar, unless it has a group with options.
pub(crate) fn sequence_at(source: &Source, range: Range<usize>) -> Option<Sequence<'_>> {
    if range.is_empty() {
        Some(Sequence::default())
    } else {
        sequence(&mut Cursor::at(source, range.start)).ok()
    }
}

fn sequence<'s>(cursor: &mut Cursor<'s>) -> Scanned<Sequence<'s>> {
    let (options, mut elements) = (cursor.code(*b"<>")?.map(|it| it.text), Vec::new());
    while cursor.sees_name() || cursor.scanner.rest().starts_with(['\'', '(', '~', '.', '{']) {
        let start = cursor.scanner.at;
        let mut atom = read_atom(cursor)?;
        let mut is_annotated = cursor.eat("=")? || cursor.eat("+=")?;
        if is_annotated {
            atom = read_atom(cursor)?;
        }
        is_annotated |= cursor.code(*b"[]")?.is_some() | cursor.code(*b"<>")?.is_some();
        let text = cursor.behind().since(start);
        let operator = match cursor.suffix()? {
            None => "",
            Some((0, Some(_), is_lazy)) => ["?", "??"][usize::from(is_lazy)],
            Some((0, None, is_lazy)) => ["*", "*?"][usize::from(is_lazy)],
            Some((_, _, is_lazy)) => ["+", "+?"][usize::from(is_lazy)],
        };
        elements.push(Element { text, atom, operator, is_annotated });
    }
    let label = cursor.eat("#")?.then(|| cursor.name("a label")).transpose()?;
    Ok(Sequence { options, elements, label: label.map(|it| it.text) })
}

fn read_atom<'s>(cursor: &mut Cursor<'s>) -> Scanned<Atom<'s>> {
    if cursor.embedded_action()?.is_some() {
        return Ok(Atom::Code);
    }
    if cursor.eat("~")? {
        return read_atom(cursor).map(|_| Atom::Token);
    }
    if cursor.eat("(")? {
        let mut alternatives = vec![sequence(cursor)?];
        while cursor.eat("|")? {
            alternatives.push(sequence(cursor)?);
        }
        return cursor.expect(")").map(|()| Atom::Group(alternatives));
    }
    if cursor.eat(".")? || cursor.sees("'") && cursor.quoted().is_ok() {
        return Ok(Atom::Token);
    }
    cursor.name("an element").map(|it| if it.is_token() { Atom::Token } else { Atom::Rule(it.text) })
}
