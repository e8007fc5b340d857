//! The shape of a railroad diagram. The constructors tidy it, and keep the strings that it matches.

use serde::{Serialize, Serializer};

use crate::SymbolId;

/// A regular expression over symbols.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Track {
    Symbol(SymbolId),
    Sequence(Vec<Track>),
    Choice(Vec<Track>),
    Repeat(Box<Track>, Times),
    /// One or more of the first, with the second between them.
    List(Box<Track>, Box<Track>),
}

/// From `min` to `max` times; without a `max`, any number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Times {
    pub min: u64,
    pub max: Option<u64>,
}

impl Times {
    pub const ANY: Times = Times { min: 0, max: None };
    const ONCE: Times = Times { min: 1, max: Some(1) };
    const OPTIONAL: Times = Times { min: 0, max: Some(1) };
    const SOME: Times = Times { min: 1, max: None };
    const TWICE: Times = Times { min: 2, max: Some(2) };

    /// The bounds combined one by one, unless that overflows.
    fn combine(self, other: Times, by: fn(u64, u64) -> Option<u64>) -> Option<Times> {
        let max = match self.max.zip(other.max) {
            Some((a, b)) => Some(by(a, b)?),
            None => None,
        };
        Some(Times { min: by(self.min, other.min)?, max })
    }
}

impl Track {
    const EMPTY: Track = Track::Sequence(Vec::new());

    pub fn sequence(parts: impl IntoIterator<Item = Track>) -> Track {
        let mut items: Vec<Track> = Vec::new();
        for mut next in parts.into_iter().flat_map(Track::into_items) {
            if let Some((taken, list)) = list_ending(&items, &next) {
                items.truncate(items.len() - taken);
                next = list;
            }
            while let Some(both) = items.last().and_then(|last| merged(last, &next)) {
                items.pop();
                next = both;
            }
            items.push(next);
        }
        if items.len() == 1 { items.remove(0) } else { Track::Sequence(items) }
    }

    pub fn choice(alternatives: impl IntoIterator<Item = Track>) -> Track {
        let (empty, mut rest): (Vec<_>, Vec<_>) =
            alternatives.into_iter().partition(|it| *it == Track::EMPTY);
        let choice = match rest.len() {
            0 if !empty.is_empty() => Track::EMPTY,
            1 => rest.remove(0),
            _ => Track::Choice(rest),
        };
        if empty.is_empty() { choice } else { choice.repeat(Times::OPTIONAL) }
    }

    pub fn list(item: Track, separator: Track) -> Track {
        if separator == Track::EMPTY {
            item.repeat(Times::SOME)
        } else {
            Track::List(Box::new(item), Box::new(separator))
        }
    }

    pub fn repeat(self, times: Times) -> Track {
        // Repeating from none or one upwards leaves no count out.
        if let Track::Repeat(item, inner @ Times { min: 0 | 1, .. }) = &self
            && let Some(product) = inner.combine(times, u64::checked_mul)
        {
            return Track::Repeat(item.clone(), product);
        }
        if self == Track::EMPTY { self } else { Track::Repeat(Box::new(self), times) }
    }

    /// Its number of parts, and how deep they nest.
    pub fn measure(&self) -> (usize, usize) {
        let parts = match self {
            Track::Symbol(_) => Vec::new(),
            Track::Sequence(parts) | Track::Choice(parts) => parts.iter().collect(),
            Track::Repeat(item, _) => vec![&**item],
            Track::List(item, separator) => vec![&**item, &**separator],
        };
        let measures = parts.into_iter().map(Track::measure);
        measures.fold((1, 1), |(size, depth), part| (size + part.0, depth.max(part.1 + 1)))
    }

    fn items(&self) -> &[Track] {
        if let Track::Sequence(items) = self { items } else { std::slice::from_ref(self) }
    }

    fn into_items(self) -> Vec<Track> {
        if let Track::Sequence(items) = self { items } else { vec![self] }
    }

    /// The ways to see it as a repetition.
    fn repetitions(&self) -> impl Iterator<Item = (&Track, Times)> {
        let inner = if let Track::Repeat(item, times) = self { Some((&**item, *times)) } else { None };
        inner.into_iter().chain([(self, Times::ONCE)])
    }
}

/// For `… a (s a)*`: how many of the items `before` the loop are `a`, and the list that replaces both.
fn list_ending(before: &[Track], next: &Track) -> Option<(usize, Track)> {
    let Track::Repeat(body, Times::ANY) = next else { return None };
    let body = body.items();
    let shared = before.iter().rev().zip(body.iter().rev()).take_while(|(a, b)| a == b).count();
    let (separator, item) = body.split_at(body.len() - shared);
    let [separator, item] = [separator, item].map(|items| Track::sequence(items.iter().cloned()));
    (shared > 0).then(|| (shared, Track::list(item, separator)))
}

/// Two neighbours as one repetition, if they repeat the same thing.
fn merged(left: &Track, right: &Track) -> Option<Track> {
    // A large bound is lowered by halving: up to n pairs and perhaps one more are up to 2n + 1.
    if let (Track::Repeat(pair, pairs @ Times { min: 0, .. }), Track::Repeat(item, Times::OPTIONAL)) =
        (left, right)
        && matches!(&**pair, Track::Repeat(half, Times::TWICE) if half == item)
    {
        let times =
            pairs.combine(Times::TWICE, u64::checked_mul)?.combine(Times::OPTIONAL, u64::checked_add)?;
        return Some(item.clone().repeat(times));
    }
    // Two of a kind stay a pair, so that the rule above knows them.
    if left == right {
        return Some(Track::Repeat(Box::new(left.clone()), Times::TWICE));
    }
    left.repetitions().find_map(|(item, first)| {
        let (_, second) = right.repetitions().find(|(other, _)| *other == item)?;
        Some(item.clone().repeat(first.combine(second, u64::checked_add)?))
    })
}

/// A symbol is its number, and anything else an array that starts with its kind.
impl Serialize for Track {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Track::Symbol(symbol) => symbol.0.serialize(to),
            Track::Sequence(items) => ("sequence", items).serialize(to),
            Track::Choice(alternatives) => ("choice", alternatives).serialize(to),
            Track::Repeat(item, times) => ("repeat", [item], times.min, times.max).serialize(to),
            Track::List(item, separator) => ("list", [item, separator]).serialize(to),
        }
    }
}
