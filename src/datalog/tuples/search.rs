//! Searches in sorted tuples: for what is probably near, and for many keys at once.

use std::hint::select_unpredictable;

use super::{Cell, Index, width};

/// How many keys are searched for together, at most.
pub const BLOCK: usize = 256;

/// In a range this long, a key that follows the one before it is searched for from there.
const LONG: u32 = 64;

/// The first index from `from` on whose item is not `before`, in time logarithmic in the distance.
#[inline(always)]
pub fn gallop<T>(items: &[T], from: usize, before: impl Fn(&T) -> bool) -> usize {
    gallop_by(from, items.len(), |at| before(&items[at]))
}

#[inline(always)]
fn gallop_by(mut from: usize, end: usize, before: impl Fn(usize) -> bool) -> usize {
    let mut stride = 1;
    while from + stride <= end && before(from + stride - 1) {
        (from, stride) = (from + stride, 2 * stride);
    }
    let mut length = (stride - 1).min(end - from);
    while length > 0 {
        let half = length / 2;
        (from, length) =
            select_unpredictable(before(from + half), (from + half + 1, length - half - 1), (from, half));
    }
    from
}

/// The tuples from `start` up to `end`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Stretch {
    pub start: u32,
    pub end: u32,
}

impl Stretch {
    #[inline]
    pub fn len(self) -> u32 {
        self.end - self.start
    }
}

impl Index {
    /// Finds the tuples that start with each of some keys. `keys` has the first value of each, then the second of each,
    /// and so on. Unless `all` are wanted, at most one is found for a key.
    pub fn find(&self, keys: &[Cell], all: bool, found: &mut [Stretch]) {
        let (arity, columns) = (self.table.arity(), keys.len() / found.len());
        let directory = self.existing_directory().filter(|_| columns > 0);
        match directory {
            Some(directory) => {
                found.iter_mut().zip(keys).for_each(|(it, &first)| *it = directory.slot(first))
            }
            None => found.fill(Stretch { start: 0, end: self.table.len() as u32 }),
        }
        let known = usize::from(directory.is_some_and(|it| it.is_exact()));
        for (column, values) in keys.chunks_exact(found.len()).enumerate().skip(known) {
            let one_will_do = column + 1 == arity || column + 1 == columns && !all;
            narrow(&self.table.cells()[column..], width(arity), values, one_will_do, found);
        }
    }
}

/// Narrows each stretch to the tuples that have its value in one column, whose cells are `stride` apart.
///
/// The binary searches all take a step before any takes the next. No step then waits for memory that the one before it
/// reads, and none has a branch to mispredict.
fn narrow(column: &[Cell], stride: usize, values: &[Cell], one_will_do: bool, found: &mut [Stretch]) {
    let cell = |tuple: u32| column[tuple as usize * stride];
    // The keys that are still searched for, and for each key how many tuples may yet be the first.
    let (mut active, mut count, mut lengths) = ([0u8; BLOCK], 0, [0; BLOCK]);
    let mut previous = (Stretch::default(), 0);
    for (key, (&stretch, &value)) in found.iter().zip(values).enumerate() {
        let follows = (stretch == previous.0) & (value >= previous.1) & (stretch.len() >= LONG);
        (active[count % BLOCK], lengths[key % BLOCK]) =
            (key as u8, if follows { u32::MAX } else { stretch.len() });
        count += usize::from(!follows & (stretch.len() > 1));
        previous = (stretch, value);
    }
    while count > 0 {
        for at in 0..std::mem::take(&mut count) {
            let key = usize::from(active[at % BLOCK]);
            let (start, half) = (&mut found[key].start, lengths[key] / 2);
            *start += select_unpredictable(cell(*start + half - 1) < values[key], half, 0);
            lengths[key] -= half;
            active[count % BLOCK] = key as u8;
            count += usize::from(lengths[key] > 1);
        }
    }
    let mut previous = (Stretch::default(), 0);
    for ((stretch, &value), &length) in found.iter_mut().zip(values).zip(&lengths) {
        let Stretch { mut start, end } = *stretch;
        if length == u32::MAX {
            if value == previous.1 {
                *stretch = previous.0;
                continue;
            }
            start = gallop_by(previous.0.end as usize, end as usize, |at| column[at * stride] < value) as u32;
        }
        let has_value = |at: u32| (at < end) & (column.get(at as usize * stride) == Some(&value));
        let end = match one_will_do || !has_value(start) {
            true => start + u32::from(has_value(start)),
            false => gallop_by(start as usize + 1, end as usize, |at| column[at * stride] == value) as u32,
        };
        *stretch = Stretch { start, end };
        previous = (*stretch, value);
    }
}
