//! The literals and character sets of lexer rules.

use std::ops::RangeInclusive;

use super::cursor::Cursor;
use crate::formats::scanner::{Scanned, Scanner};
use crate::grammar::{CharSet, Expression};
use crate::text::Span;

/// What the literal, the range `'a'..'z'` or the set `[a-z]` that starts here matches. The place of each escape
/// that ANTLR does not know is added to `odd_escapes`.
pub(super) fn characters(cursor: &mut Cursor<'_>, odd_escapes: &mut Vec<Span>) -> Scanned<Expression> {
    if cursor.sees("[") {
        let set = set(&mut cursor.scanner, odd_escapes)?;
        return cursor.end_token().map(|()| set);
    }
    let start = cursor.scanner.at;
    let codes = literal(cursor, odd_escapes)?;
    if !cursor.eat("..")? {
        // Half of a UTF-16 pair is no character, so no text can hold it.
        let halves = || codes.iter().map(|&code| Expression::Class(CharSet::new([code..=code]))).collect();
        let text: Option<String> = codes.iter().copied().map(char::from_u32).collect();
        return Ok(text.map_or_else(|| Expression::sequence(halves()), Expression::Text));
    }
    if !cursor.sees("'") {
        return Err(cursor.scanner.expected("a literal to end the range"));
    }
    match (&codes[..], &literal(cursor, odd_escapes)?[..]) {
        (&[low], &[high]) => Ok(Expression::Class(CharSet::new([low..=high]))),
        _ => Err(cursor.scanner.fault(start..cursor.behind().at, "a range needs one character at each end")),
    }
}

fn literal(cursor: &mut Cursor<'_>, odd_escapes: &mut Vec<Span>) -> Scanned<Vec<u32>> {
    let inside = cursor.quoted()?.span.range();
    let (mut scanner, mut codes) = (cursor.scanner.moved_to(inside.start + 1), Vec::new());
    while scanner.at < inside.end - 1 {
        codes.extend(character(&mut scanner, odd_escapes));
    }
    Ok(codes)
}

fn set(scanner: &mut Scanner<'_>, odd_escapes: &mut Vec<Span>) -> Scanned<Expression> {
    let (start, mut ranges, mut parts) = (scanner.at, Vec::new(), Vec::new());
    let unclosed = scanner.fault(start..start + 1, "this character set is never closed");
    scanner.bump();
    while !scanner.eat("]") {
        let is_negated = scanner.eat("\\P{");
        if is_negated || scanner.eat("\\p{") {
            let property = Expression::Property(scanner.take_while(|c| !"}]\n".contains(c)).to_owned());
            scanner.expect("}")?;
            parts.push(if is_negated { Expression::Not(Box::new(property)) } else { property });
            continue;
        }
        let Some(low) = character(scanner, odd_escapes) else { return Err(unclosed) };
        let is_range = !scanner.rest().starts_with("-]") && scanner.eat("-");
        let Some(high) = (if is_range { character(scanner, odd_escapes) } else { Some(low) }) else {
            return Err(unclosed);
        };
        ranges.push(low..=high);
    }
    if !ranges.is_empty() || parts.is_empty() {
        parts.splice(0..0, classes(ranges));
    }
    Ok(Expression::choice(parts))
}

/// One class, unless that would fuse letters with their neighbours, as in `[@A-Z]`: under `caseInsensitive` ANTLR
/// adds the other case only to a range whose ends have the same case.
fn classes(ranges: Vec<RangeInclusive<u32>>) -> Vec<Expression> {
    let case = |code: u32| char::from_u32(code).map(|c| (c.is_lowercase(), c.is_uppercase()));
    let whole = CharSet::new(ranges.clone());
    let is_fused = |range: &RangeInclusive<u32>| {
        let around = whole.ranges().get(whole.ranges().partition_point(|it| it.end() < range.start()));
        case(*range.start()) != Some((false, false))
            && around.is_some_and(|it| it != range && case(*it.start()) != case(*it.end()))
    };
    let (fused, others): (Vec<_>, Vec<_>) = ranges.into_iter().partition(is_fused);
    let others = (!others.is_empty() || fused.is_empty()).then(|| CharSet::new(others));
    fused.into_iter().map(|it| CharSet::new([it])).chain(others).map(Expression::Class).collect()
}

/// The code of the character or the escape that stands here, unless the line ends.
fn character(scanner: &mut Scanner<'_>, odd_escapes: &mut Vec<Span>) -> Option<u32> {
    let start = scanner.at;
    let first = scanner.bump().filter(|&c| c != '\n')?;
    if first != '\\' {
        return Some(first.into());
    }
    Some(match scanner.bump()? {
        'b' => 8,
        'f' => 0xc,
        'n' => '\n'.into(),
        'r' => '\r'.into(),
        't' => '\t'.into(),
        c if c.is_ascii_punctuation() => c.into(),
        c => (c == 'u').then(|| code_point(scanner)).flatten().unwrap_or_else(|| {
            odd_escapes.push(scanner.span(start));
            c.into()
        }),
    })
}

/// The `0041` or `{41}` after `\u`.
fn code_point(scanner: &mut Scanner<'_>) -> Option<u32> {
    let mut ahead = *scanner;
    let digits = match ahead.eat("{") {
        true => Some(ahead.take_while(|c| c.is_ascii_hexdigit())).filter(|_| ahead.eat("}"))?,
        false => ahead.rest().get(..4).inspect(|_| ahead.at += 4)?,
    };
    let is_number = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    let code = u32::from_str_radix(digits, 16).ok().filter(|&code| is_number && code <= char::MAX.into())?;
    *scanner = ahead;
    Some(code)
}
