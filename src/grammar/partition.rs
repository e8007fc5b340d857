//! The kinds of character that some sets tell apart, and the character of a kind that reads best.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::CharSet;

/// The characters that read best come first.
const PLAIN: [RangeInclusive<u32>; 5] = [0x61..=0x7A, 0x30..=0x39, 0x21..=0x7E, 0x20..=0x20, 0xA1..=0x10FFFF];

fn plainness(c: u32) -> (usize, u32) {
    (PLAIN.iter().position(|range| range.contains(&c)).unwrap_or(PLAIN.len()), c)
}

impl CharSet {
    /// The same without the halves of UTF-16 pairs, which no text can hold.
    pub fn without_surrogates(&self) -> CharSet {
        self.without(&CharSet::new([0xD800..=0xDFFF]))
    }

    /// The character that reads best.
    pub fn plainest(&self) -> Option<u32> {
        let firsts = self.ranges().iter().map(|it| *it.start());
        let inner = PLAIN.iter().map(|it| *it.start()).filter(|&c| self.contains(c));
        firsts.chain(inner).min_by_key(|&c| plainness(c))
    }

    /// All characters, in the fewest blocks such that each of `sets` is a union of blocks. The block with the
    /// plainest character is first.
    pub fn partition<'a>(sets: impl Iterator<Item = &'a CharSet>) -> Vec<CharSet> {
        let sets: FxHashSet<&CharSet> = sets.collect();
        let ranges = sets.iter().flat_map(|it| it.ranges());
        let edges = ranges.flat_map(|it| [*it.start(), it.end() + 1]).chain([0, char::MAX as u32 + 1]);
        let mut edges = Vec::from_iter(edges);
        edges.sort_unstable();
        edges.dedup();
        // The block of the characters from each edge to the next. Each set splits the blocks that it meets.
        let (mut blocks, mut count) = (vec![0; edges.len() - 1], 1);
        let place = |code: u32| edges.partition_point(|&it| it < code);
        for set in sets {
            let mut inside = FxHashMap::default();
            for range in set.ranges() {
                for block in &mut blocks[place(*range.start())..place(range.end() + 1)] {
                    let fresh = count + inside.len();
                    *block = *inside.entry(*block).or_insert(fresh);
                }
            }
            count += inside.len();
        }
        let mut members = FxHashMap::<usize, Vec<_>>::default();
        for (&block, ends) in blocks.iter().zip(edges.windows(2)) {
            members.entry(block).or_default().push(ends[0]..=ends[1] - 1);
        }
        let mut blocks =
            Vec::from_iter(members.into_values().map(|it| CharSet::new(it).without_surrogates()));
        blocks.retain(|it| !it.ranges().is_empty());
        blocks.sort_by_cached_key(|it| it.plainest().map(plainness));
        blocks
    }

    /// One character of each kind that the `sets` tell apart.
    pub fn representatives<'a>(sets: impl Iterator<Item = &'a CharSet>) -> CharSet {
        CharSet::new(CharSet::partition(sets).iter().filter_map(CharSet::plainest).map(|it| it..=it))
    }
}
