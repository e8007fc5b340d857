//! Proves a fact of a `merge` relation from others of its key, whose sets have all its members between them.
//!
//! In a proof, such a fact says that the key has at least those members. That is all that a recursion can use.

use rustc_hash::FxHashMap;

use super::Pattern;
use crate::datalog::Database;
use crate::datalog::tuples::Cell;

/// The facts that wait for their members to be proved, by their keys.
#[derive(Default)]
pub(super) struct Covers(FxHashMap<Pattern, Vec<Cover>>);

struct Cover {
    fact: usize,
    missing: Vec<Cell>,
    parts: Vec<usize>,
}

impl Covers {
    /// Starts to look for a cover of `fact`, whose number is `number`.
    pub fn want(&mut self, database: &Database, number: usize, fact: &Pattern) {
        let Some((key, _, set)) = fact.split_merged(database.program()) else { return };
        let missing = database.symbols().sets.members(set).to_vec();
        self.0.entry(key).or_default().push(Cover { fact: number, missing, parts: Vec::new() });
    }

    /// Uses a `fact` that has been proved. Returns each fact whose cover it completes, with the parts of that.
    pub fn add(&mut self, database: &Database, number: usize, fact: &Pattern) -> Vec<(usize, Vec<usize>)> {
        let Some((key, _, set)) = fact.split_merged(database.program()) else { return Vec::new() };
        let Some(covers) = self.0.get_mut(&key) else { return Vec::new() };
        let is_complete = |cover: &mut Cover| {
            let before = cover.missing.len();
            cover.missing.retain(|&member| !database.symbols().sets.contains(set, member));
            if cover.missing.len() < before || before == 0 {
                cover.parts.push(number);
            }
            cover.missing.is_empty()
        };
        covers.extract_if(.., is_complete).map(|cover| (cover.fact, cover.parts)).collect()
    }
}
