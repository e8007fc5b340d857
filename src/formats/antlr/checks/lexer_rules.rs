//! The commands and the sets of characters in one lexer rule.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::Objections;
use crate::grammar::Expression;
use crate::text::Span;

pub(in crate::formats::antlr) const WITH_ARGUMENT: [&str; 4] = ["type", "channel", "mode", "pushMode"];
const WITHOUT_ARGUMENT: [&str; 3] = ["skip", "more", "popMode"];

/// What is wrong with `command`, which comes after the commands `seen`: ANTLR's number, and a predicate.
pub(in crate::formats::antlr) fn fault_in_command(
    command: &str,
    has_argument: bool,
    seen: &FxHashSet<&str>,
) -> Option<(u32, &'static str)> {
    // With a capital, it names the same template of the target.
    let is_among = |names: &[&str]| {
        names
            .iter()
            .any(|it| it[..1].eq_ignore_ascii_case(command.get(..1).unwrap_or("")) && it[1..] == command[1..])
    };
    let rivals: &[&str] = match command {
        "skip" | "more" => &["skip", "more", "type", "channel"],
        "type" | "channel" => &["skip", "more"],
        _ => &[],
    };
    Some(match (is_among(&WITH_ARGUMENT), is_among(&WITHOUT_ARGUMENT), has_argument) {
        (false, false, _) => (149, "is no lexer command"),
        (true, _, false) => (150, "needs an argument"),
        (_, true, true) => (151, "takes no argument"),
        _ if seen.contains(command) && !command.ends_with("Mode") => (178, "is given twice"),
        _ if rivals.iter().any(|it| seen.contains(it)) => (179, "does not go with an earlier command"),
        _ => return None,
    })
}

/// The number of ANTLR's error, if `set` cannot follow `~`.
pub(in crate::formats::antlr) fn fault_in_set(set: &Expression) -> Option<u32> {
    match set {
        Expression::Choice(members) => members.iter().find_map(fault_in_set),
        Expression::Class(_) | Expression::Property(_) => None,
        Expression::Not(inner) if matches!(**inner, Expression::Property(_)) => None,
        Expression::Text(text) => text.chars().nth(1).map(|_| 144),
        Expression::Rule(_) | Expression::End => Some(183),
        _ => Some(50),
    }
}

pub(in crate::formats::antlr) fn check_range(low: u32, high: u32, span: Span, objections: &mut Objections) {
    let is_capital = |code: u32| (0x41..=0x5a).contains(&code);
    let is_letter = |code: u32| is_capital(code & !0x20);
    if high < low {
        objections.add(span, 174, "this range ends before it starts");
    } else if high < 0x80 && is_capital(low) != is_capital(high) && !(low..high).all(is_letter) {
        objections.add(
            span,
            185,
            "this range has a capital at one end only, and so has other characters than letters",
        );
    }
}

/// Whether two of `ranges` share a character. Where case does not count, only that of ASCII letters is dropped.
pub(in crate::formats::antlr) fn has_overlap(ranges: &[RangeInclusive<u32>], is_case_blind: bool) -> bool {
    let shift = |low: u32, high: u32| if is_case_blind && low >= 0x41 && high <= 0x5a { 0x20 } else { 0 };
    let ends = ranges.iter().map(|it| (*it.start(), *it.end())).filter(|(low, high)| low <= high);
    let mut ends = Vec::from_iter(ends.map(|(low, high)| (low + shift(low, high), high + shift(low, high))));
    ends.sort_unstable();
    ends.windows(2).any(|pair| pair[1].0 <= pair[0].1)
}
