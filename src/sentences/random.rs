//! Random numbers that depend on the seed alone, whatever the machine and the versions of other crates.

use crate::grammar::CharSet;

/// The SplitMix64 generator.
pub(super) struct Random(pub u64);

impl Random {
    /// A number below `bound`, which is not 0.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> Option<&'a T> {
        if choices.is_empty() { None } else { Some(&choices[self.below(choices.len())]) }
    }

    /// The place of one of `weights`, each as likely as its share of their sum. If all are 0, it is the first.
    pub fn weighted(&mut self, weights: impl Iterator<Item = f64> + Clone) -> usize {
        const GRAIN: usize = 1 << 30;
        let mut rest = weights.clone().sum::<f64>() * self.below(GRAIN) as f64 / GRAIN as f64;
        let is_hit = |weight: f64| {
            rest -= weight;
            rest < 0.0
        };
        weights.into_iter().position(is_hit).unwrap_or(0)
    }

    /// A character of `set`: one of printable ASCII, if it has any.
    pub fn character(&mut self, set: &CharSet) -> Option<u32> {
        let clipped = |low: u32, high: u32| {
            let ranges = set.ranges().iter().take_while(move |it| *it.start() <= high);
            ranges.map(move |it| low.max(*it.start())..high.min(*it.end()) + 1)
        };
        let ranges = if clipped(0x20, 0x7E).all(|it| it.is_empty()) {
            clipped(0, char::MAX.into())
        } else {
            clipped(0x20, 0x7E)
        };
        let count: usize = ranges.clone().map(|it| it.len()).sum();
        (count > 0).then(|| ranges.flatten().nth(self.below(count)))?
    }
}
