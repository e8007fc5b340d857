//! Spells characters and classes in the ways that the notations share.

use crate::grammar::CharSet;

/// Whether `set` is better spelled negated, and what then stands between its brackets.
pub(super) fn class_members(set: &CharSet, spell: impl Fn(u32) -> String) -> (bool, String) {
    let complement = set.complement();
    let is_negated = (1..set.ranges().len()).contains(&complement.ranges().len());
    (is_negated, members(if is_negated { &complement } else { set }, spell))
}

/// What stands between the brackets of `set`.
pub(super) fn members(set: &CharSet, spell: impl Fn(u32) -> String) -> String {
    let mut text = String::new();
    for range in set.ranges() {
        text += &spell(*range.start());
        if range.start() < range.end() {
            text.extend(["-", &spell(*range.end())]);
        }
    }
    text
}

/// The character `code`, if it is visible ASCII or a space, and none of `special`.
pub(super) fn plain_char(code: u32, special: &str) -> Option<char> {
    char::from_u32(code).filter(|&c| matches!(c, ' '..='~') && !special.contains(c))
}

/// The character `code` as itself or after a backslash, unless it needs its number.
pub(super) fn escaped_char(code: u32, special: &str) -> Option<String> {
    match char::from_u32(code)? {
        c @ ('\n' | '\r' | '\t') => Some(c.escape_default().to_string()),
        c if special.contains(c) => Some(format!("\\{c}")),
        _ => plain_char(code, special).map(String::from),
    }
}

/// `c` in each of its cases, if it has more than one.
pub(super) fn cases(c: char) -> Option<CharSet> {
    Some(CharSet::of_cases(c)).filter(|set| *set != CharSet::of_chars([c]))
}

/// `items` one after another, in brackets if there are several.
pub(super) fn sequence(items: impl Iterator<Item = String>) -> String {
    let items = Vec::from_iter(items);
    if items.len() == 1 { items.concat() } else { format!("({})", items.join(" ")) }
}
