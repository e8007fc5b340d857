//! What a terminal matches in plain text.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::literal_name;

/// The text that a terminal stands for. A named token, a regular expression or prose has none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pattern {
    Literal(String),
    /// The text with its letters in either case.
    CaseBlind(String),
    /// Any one of the characters.
    Class(CharSet),
}

impl Pattern {
    /// The name of a terminal that says by itself that it matches this. Stored fingerprints depend on it.
    pub fn name(&self) -> String {
        match self {
            Pattern::Literal(text) => literal_name(text),
            Pattern::CaseBlind(text) => case_blind_name(text),
            Pattern::Class(set) => class_name(set),
        }
    }

    /// Whether it is the literal `other` with its letters in either case.
    pub fn adds_cases_to(&self, other: &Pattern) -> bool {
        matches!((self, other), (Pattern::CaseBlind(ours), Pattern::Literal(theirs)) if ours == theirs)
    }

    /// The characters that it matches, if it always matches exactly one.
    pub fn as_class(&self) -> Option<CharSet> {
        let only = |text: &str| text.chars().next().filter(|c| c.len_utf8() == text.len());
        match self {
            Pattern::Class(set) => Some(set.clone()),
            Pattern::Literal(text) => only(text).map(|c| CharSet::of_chars([c])),
            Pattern::CaseBlind(text) => only(text).map(CharSet::of_cases),
        }
    }
}

/// The name of the terminal that matches `text` in either case: `'select'i`.
pub(crate) fn case_blind_name(text: &str) -> String {
    literal_name(text) + "i"
}

/// `[0-9\x5fa-z]`: the ranges in order, with all but ASCII's letters and digits escaped.
fn class_name(set: &CharSet) -> String {
    let spell = |code: u32| match char::from_u32(code).filter(char::is_ascii_alphanumeric) {
        Some(c) => c.to_string(),
        None if code <= 0xff => format!("\\x{code:02x}"),
        None if code <= 0xffff => format!("\\u{code:04x}"),
        None => format!("\\U{code:08x}"),
    };
    let ranges = set.ranges().iter().map(|range| match (*range.start(), *range.end()) {
        (low, high) if low == high => spell(low),
        (low, high) => format!("{}-{}", spell(low), spell(high)),
    });
    format!("[{}]", String::from_iter(ranges))
}

/// A set of code points, as ascending ranges that neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "Vec<[u32; 2]>", into = "Vec<[u32; 2]>")]
pub(crate) struct CharSet(Vec<RangeInclusive<u32>>);

impl TryFrom<Vec<[u32; 2]>> for CharSet {
    type Error = &'static str;

    fn try_from(ranges: Vec<[u32; 2]>) -> Result<CharSet, &'static str> {
        match ranges.iter().all(|&[low, high]| low <= high && high <= CharSet::MAX) {
            true => Ok(CharSet::new(ranges.into_iter().map(|[low, high]| low..=high))),
            false => Err("a range that is not `[low, high]` with low ≤ high ≤ 1114111"),
        }
    }
}

impl From<CharSet> for Vec<[u32; 2]> {
    fn from(set: CharSet) -> Vec<[u32; 2]> {
        set.0.into_iter().map(|it| [*it.start(), *it.end()]).collect()
    }
}

impl CharSet {
    const MAX: u32 = char::MAX as u32;

    /// The union of `ranges`, less anything past the last code point.
    pub fn new(ranges: impl IntoIterator<Item = RangeInclusive<u32>>) -> CharSet {
        let mut ranges: Vec<(u32, u32)> =
            ranges.into_iter().map(|it| (*it.start(), CharSet::MAX.min(*it.end()))).collect();
        ranges.sort_unstable();
        let mut merged: Vec<RangeInclusive<u32>> = Vec::new();
        for (low, high) in ranges.into_iter().filter(|(low, high)| low <= high) {
            match merged.last_mut() {
                Some(last) if low <= last.end() + 1 => *last = *last.start()..=high.max(*last.end()),
                _ => merged.push(low..=high),
            }
        }
        CharSet(merged)
    }

    pub fn of_chars(chars: impl IntoIterator<Item = char>) -> CharSet {
        CharSet::new(chars.into_iter().map(|c| c as u32..=c as u32))
    }

    /// `c` in each of its cases. The capital of `ß` is two letters, and does not count.
    pub fn of_cases(c: char) -> CharSet {
        let cases = [c.to_lowercase().to_string(), c.to_uppercase().to_string()];
        CharSet::of_chars(cases.iter().filter_map(|it| it.parse().ok()).chain([c]))
    }

    /// Every character.
    pub fn any() -> CharSet {
        CharSet(vec![0..=CharSet::MAX])
    }

    pub fn ranges(&self) -> &[RangeInclusive<u32>] {
        &self.0
    }

    /// Its code points, in order.
    pub fn codes(&self) -> impl Iterator<Item = u32> {
        self.0.iter().cloned().flatten()
    }

    pub fn contains(&self, code: u32) -> bool {
        self.0.get(self.0.partition_point(|it| *it.end() < code)).is_some_and(|it| it.contains(&code))
    }

    pub fn intersection(&self, other: &CharSet) -> CharSet {
        self.without(&other.complement())
    }

    pub fn complement(&self) -> CharSet {
        let lows = std::iter::once(0).chain(self.0.iter().map(|it| it.end() + 1));
        let ends = self.0.iter().map(|it| *it.start()).chain([CharSet::MAX + 1]);
        CharSet(lows.zip(ends).filter(|(low, end)| low < end).map(|(low, end)| low..=end - 1).collect())
    }

    pub fn without(&self, other: &CharSet) -> CharSet {
        CharSet::new(self.complement().0.into_iter().chain(other.0.iter().cloned())).complement()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_case_blind_letter_is_the_class_of_its_cases() {
        for (letter, cases) in [("a", "aA"), ("ß", "ß"), ("ǅ", "Ǆǅǆ")] {
            assert_eq!(Pattern::CaseBlind(letter.into()).as_class(), Some(CharSet::of_chars(cases.chars())));
        }
    }

    #[test]
    fn sets_agree_with_membership() {
        let mut random = fastrand::Rng::with_seed(1);
        let has = |ranges: &[RangeInclusive<u32>], c: u32| ranges.iter().any(|it| it.contains(&c));
        for _ in 0..500 {
            let [a, b] =
                [(); 2].map(|()| Vec::from_iter((0..3).map(|_| random.u32(0..20)..=random.u32(0..20))));
            let difference = CharSet::new(a.clone()).without(&CharSet::new(b.clone()));
            assert!((0..22).all(|c| has(difference.ranges(), c) == (has(&a, c) && !has(&b, c))));
            assert!(difference.ranges().windows(2).all(|pair| pair[0].end() + 1 < *pair[1].start()));
        }
    }
}
