//! Sorts tuples and drops their repeats.
//!
//! The values in a column mostly lie close together, so a whole tuple fits in one integer of few bits. Those are
//! sorted by marking them in a bitmap if they are dense, and otherwise by radix.

use super::{Cell, Tuple, with_width};

/// The most bits that one pass of the radix sort takes. Its counters then fit the processor's first cache.
const DIGIT: u32 = 11;

/// Comparisons are faster than more passes than this, or than any pass over fewer keys than `FEW`.
const MAX_PASSES: u32 = 4;
const FEW: usize = 256;

/// So few tuples are not worth packing.
const TINY: usize = 8;

/// Makes a set of the tuples in `cells`.
pub fn sort(arity: usize, cells: &mut Vec<Cell>) {
    let length = with_width!(arity, N => N * sort_tuples::<N>(bytemuck::cast_slice_mut(cells)));
    cells.truncate(length);
}

/// Moves the distinct tuples to the front, in order, and returns their number.
fn sort_tuples<const N: usize>(tuples: &mut [Tuple<N>]) -> usize {
    if tuples.is_sorted_by(|a, b| a < b) {
        return tuples.len();
    }
    if !tuples.is_sorted() {
        if let Some(packing) = (tuples.len() > TINY).then(|| Packing::of(tuples)).flatten() {
            return if packing.bits <= u32::BITS {
                packing.sort::<u32>(tuples)
            } else {
                packing.sort::<u64>(tuples)
            };
        }
        tuples.sort_unstable();
    }
    drop_repeats(tuples)
}

/// Like `Vec::dedup` on a slice that is not empty, but with no branch to mispredict.
fn drop_repeats<T: Copy + PartialEq>(sorted: &mut [T]) -> usize {
    let (mut kept, mut last) = (1, sorted[0]);
    for at in 1..sorted.len() {
        let item = sorted[at];
        sorted[kept] = item;
        kept += usize::from(item != last);
        last = item;
    }
    kept
}

/// How some tuples become integers that have the same order.
struct Packing<const N: usize> {
    least: [Cell; N],
    masks: [Cell; N],
    shifts: [u32; N],
    bits: u32,
}

impl<const N: usize> Packing<N> {
    fn of(tuples: &[Tuple<N>]) -> Option<Self> {
        let (mut least, mut most) = ([Cell::MAX; N], [0; N]);
        for tuple in tuples {
            for (column, &cell) in tuple.0.iter().enumerate() {
                (least[column], most[column]) = (least[column].min(cell), most[column].max(cell));
            }
        }
        let mut packing = Packing { least, masks: [0; N], shifts: [0; N], bits: 0 };
        for column in (0..N).rev().filter(|&column| least[column] < most[column]) {
            let unused = (most[column] - least[column]).leading_zeros();
            (packing.masks[column], packing.shifts[column]) = (Cell::MAX >> unused, packing.bits);
            packing.bits += Cell::BITS - unused;
        }
        (packing.bits <= u64::BITS).then_some(packing)
    }

    /// Like [`sort_tuples`], by way of integers of the type `K`.
    fn sort<K: Key>(&self, tuples: &mut [Tuple<N>]) -> usize {
        let words = 1u64 << self.bits.saturating_sub(6);
        if words <= tuples.len() as u64 {
            return self.sort_by_bitmap(tuples, words as usize);
        }
        let mut keys = Vec::from_iter(tuples.iter().map(|tuple| K::cut(self.pack(tuple))));
        sort_keys(&mut keys, self.bits);
        tuples.iter_mut().zip(&keys).for_each(|(tuple, &key)| *tuple = self.unpack(key.into()));
        keys.len()
    }

    #[inline(never)]
    fn sort_by_bitmap(&self, tuples: &mut [Tuple<N>], words: usize) -> usize {
        let (mut bitmap, mut distinct) = (vec![0u64; words], 0);
        tuples.iter().map(|it| self.pack(it)).for_each(|key| bitmap[(key / 64) as usize] |= 1 << (key % 64));
        for (mut word, at) in bitmap.into_iter().zip(0u64..) {
            while word != 0 {
                tuples[distinct] = self.unpack(at * 64 + u64::from(word.trailing_zeros()));
                (word, distinct) = (word & (word - 1), distinct + 1);
            }
        }
        distinct
    }

    #[inline]
    fn pack(&self, tuple: &Tuple<N>) -> u64 {
        (0..N).fold(0, |key, at| key | u64::from(tuple.0[at] - self.least[at]) << self.shifts[at])
    }

    #[inline]
    fn unpack(&self, key: u64) -> Tuple<N> {
        Tuple::build(N, 0, |at| ((key >> self.shifts[at]) as Cell & self.masks[at]) + self.least[at])
    }
}

/// A packed tuple.
trait Key: Copy + Ord + Default + Into<u64> {
    /// The lowest bits of `packed`.
    fn cut(packed: u64) -> Self;
}

impl Key for u32 {
    fn cut(packed: u64) -> u32 {
        packed as u32
    }
}

impl Key for u64 {
    fn cut(packed: u64) -> u64 {
        packed
    }
}

/// Makes a set of `keys`, which have at most `bits` bits.
#[inline(never)]
fn sort_keys<K: Key>(keys: &mut Vec<K>, bits: u32) {
    let passes = bits.div_ceil(DIGIT.min(keys.len().ilog2()));
    if keys.len() < FEW || passes > MAX_PASSES {
        keys.sort_unstable();
    } else {
        by_radix(keys, passes, bits.div_ceil(passes));
    }
    let distinct = drop_repeats(keys);
    keys.truncate(distinct);
}

/// Sorts by `passes` digits of `width` bits, the lowest first.
fn by_radix<K: Key>(keys: &mut Vec<K>, passes: u32, width: u32) {
    let mut sorted = vec![K::default(); keys.len()];
    let (mut places, mask) = ([0u32; 1 << DIGIT], ((1 << width) - 1) & ((1 << DIGIT) - 1));
    for pass in 0..passes {
        let digit = |key: K| (key.into() >> (pass * width)) as usize & mask;
        places[..=mask].fill(0);
        keys.iter().for_each(|&key| places[digit(key)] += 1);
        counts_to_starts(&mut places[..=mask]);
        for &key in keys.iter() {
            let place = &mut places[digit(key)];
            sorted[*place as usize] = key;
            *place += 1;
        }
        std::mem::swap(keys, &mut sorted);
    }
}

/// Replaces each count by the sum of those before it.
pub fn counts_to_starts(counts: &mut [u32]) {
    counts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
}
