//! The literals and character sets of lexer rules.

use std::ops::RangeInclusive;

use super::checks::{Objections, check_range, has_overlap};
use super::cursor::{Cursor, Name};
use super::lexer_rule::Context;
use crate::formats::scanner::{Scanned, Scanner};
use crate::grammar::{CharSet, Expression};

/// What the literal, the range `'a'..'z'` or the set `[a-z]` that starts here matches.
pub(super) fn characters(cursor: &mut Cursor<'_>, context: &mut Context<'_>) -> Scanned<Expression> {
    if cursor.sees("[") {
        let set = set(&mut cursor.scanner, context)?;
        return cursor.end_token().map(|()| set);
    }
    let (start, objections) = (cursor.scanner.at, &mut context.objections);
    let codes = literal(cursor, objections)?;
    if !cursor.eat("..")? {
        // Half of a UTF-16 pair is no character, so no text can hold it.
        let halves = || codes.iter().map(|&code| Expression::Class(CharSet::new([code..=code]))).collect();
        let text: Option<String> = codes.iter().copied().map(char::from_u32).collect();
        return Ok(text.map_or_else(|| Expression::sequence(halves()), Expression::Text));
    }
    if !cursor.sees("'") {
        return Err(cursor.scanner.expected("a literal to end the range"));
    }
    match (&codes[..], &literal(cursor, objections)?[..]) {
        (&[low], &[high]) => {
            check_range(low, high, cursor.behind().span(start), objections);
            Ok(Expression::Class(CharSet::new([low..=high])))
        }
        _ => Err(cursor.scanner.fault(start..cursor.behind().at, "a range needs one character at each end")),
    }
}

fn literal(cursor: &mut Cursor<'_>, objections: &mut Objections) -> Scanned<Vec<u32>> {
    let quoted = cursor.quoted()?;
    if quoted.text.len() == 2 {
        objections.add(quoted.span, 174, "a literal cannot be empty");
    }
    Ok(codes(cursor, quoted, objections))
}

/// The characters of the literal `quoted`.
pub(super) fn codes(cursor: &Cursor<'_>, quoted: Name<'_>, objections: &mut Objections) -> Vec<u32> {
    let inside = quoted.span.range();
    let (mut scanner, mut codes) = (cursor.scanner.moved_to(inside.start + 1), Vec::new());
    while scanner.at < inside.end - 1 {
        codes.extend(character(&mut scanner, "\\'", objections));
    }
    codes
}

fn set(scanner: &mut Scanner<'_>, context: &mut Context<'_>) -> Scanned<Expression> {
    let objections = &mut context.objections;
    let (start, mut ranges, mut parts) = (scanner.at, Vec::new(), Vec::new());
    let unclosed = scanner.fault(start..start + 1, "this character set is never closed");
    scanner.bump();
    while !scanner.eat("]") {
        let is_negated = scanner.eat("\\P{");
        if is_negated || scanner.eat("\\p{") {
            let property = Expression::Property(scanner.take_while(|c| !"}]\n".contains(c)).to_owned());
            scanner.expect("}")?;
            if scanner.rest().starts_with('-') && !scanner.rest().starts_with("-]") {
                objections.add(scanner.span(start), 182, "a Unicode property cannot start a range");
            }
            parts.push(if is_negated { Expression::Not(Box::new(property)) } else { property });
            continue;
        }
        let from = scanner.at;
        let Some(low) = character(scanner, "\\]-", objections) else { return Err(unclosed) };
        let is_range = !scanner.rest().starts_with("-]") && scanner.eat("-");
        let Some(high) = (if is_range { character(scanner, "\\]-", objections) } else { Some(low) }) else {
            return Err(unclosed);
        };
        check_range(low, high, scanner.span(from), objections);
        ranges.push(low..=high);
    }
    if ranges.is_empty() && parts.is_empty() {
        objections.add(scanner.span(start), 174, "a set cannot be empty");
    } else if has_overlap(&ranges, context.is_case_blind) {
        objections.add(scanner.span(start), 180, "this set has a character twice");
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

/// The code of the character or the escape that stands here, unless the line ends. A backslash may come before
/// each of `escapable`.
fn character(scanner: &mut Scanner<'_>, escapable: &str, objections: &mut Objections) -> Option<u32> {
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
        c if escapable.contains(c) => c.into(),
        c => (c == 'u').then(|| code_point(scanner)).flatten().unwrap_or_else(|| {
            objections.add(scanner.span(start), 156, "this escape is not valid here");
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
