//! The relations of a recursive stratum while it is evaluated.

use std::sync::Arc;

use super::batch::Batches;
use super::store::Complete;
use crate::datalog::plan::{Lookup, Part};
use crate::datalog::tuples::{Index, Order, Table};
use crate::datalog::{Program, RelationId};

/// How many times as large each stable batch is as the next. Every lookup and every new tuple meets each batch,
/// and merging in place is cheap, so there are fewer than datafrog would leave.
const RATIO: usize = 8;

/// The relations of a recursive stratum, between two rounds.
pub(super) struct Rounds<'p> {
    /// In ascending order.
    relations: &'p [RelationId],
    pub members: Vec<Growing>,
}

pub(super) struct Growing {
    pub arity: usize,
    /// Every tuple derived, in batches that are not empty. Subsumed ones stay, so that they are never new again.
    pub batches: Vec<Index>,
    /// How many of the batches are stable. The one after them, if any, has the recent tuples.
    stable: usize,
    subsumed: Vec<Index>,
}

/// The place of `relation` among the `relations` of its stratum.
#[inline]
pub(super) fn place(relations: &[RelationId], relation: RelationId) -> usize {
    if relations.len() == 1 { 0 } else { relations.partition_point(|&it| it < relation) }
}

impl<'p> Rounds<'p> {
    pub fn new(program: &Program, relations: &'p [RelationId]) -> Rounds<'p> {
        let member = |&id: &RelationId| Growing {
            arity: program.relation(id).arity(),
            batches: Vec::new(),
            stable: 0,
            subsumed: Vec::new(),
        };
        Rounds { relations, members: relations.iter().map(member).collect() }
    }

    #[inline]
    pub fn member(&self, relation: RelationId) -> &Growing {
        &self.members[place(self.relations, relation)]
    }

    /// The tuples in which to make a lookup at most `times` times.
    #[inline]
    pub fn batches(&self, lookup: &Lookup, times: usize) -> Batches<'_> {
        let member = self.member(lookup.relation);
        // The recent tuples are not worth sorting for one lookup.
        let order =
            if lookup.part == Part::Recent && times == 1 { Order::DECLARED } else { lookup.key.order() };
        Batches { arity: member.arity, order, list: member.part(lookup.part) }
    }
}

impl Growing {
    #[inline]
    pub fn part(&self, part: Part) -> &[Index] {
        match part {
            Part::Recent => &self.batches[self.stable..],
            Part::Stable => &self.batches[..self.stable],
            Part::Subsumed => &self.subsumed,
            Part::SoFar | Part::Complete => &self.batches,
        }
    }

    /// Makes the recent tuples stable.
    #[inline]
    pub fn settle(&mut self) {
        if self.batches.len() > self.stable {
            merge_last(&mut self.batches);
            self.stable = self.batches.len();
        }
    }

    /// Makes `tuples` the recent ones, of which there must be none.
    #[inline]
    pub fn add(&mut self, tuples: Table) {
        if !tuples.is_empty() {
            self.batches.push(tuples.into());
        }
    }

    /// Removes `tuples` from the relation.
    pub fn subsume(&mut self, tuples: Table) {
        if !tuples.is_empty() {
            self.subsumed.push(tuples.into());
            merge_last(&mut self.subsumed);
        }
    }

    /// The relation, once a round has added nothing.
    pub fn complete(self) -> Arc<Complete> {
        let merged = |batches: Vec<Index>| {
            let tables = Vec::from_iter(batches.into_iter().rev().map(|it| it.table));
            tables.into_iter().reduce(Table::merge)
        };
        let all = merged(self.batches).unwrap_or(Table::empty(self.arity));
        match merged(self.subsumed) {
            Some(subsumed) => Complete::without(all, subsumed),
            None => Complete::new(all),
        }
    }
}

/// Merges the last batch into those before it while that is cheap, so there are few, and a tuple is moved a few
/// times only.
#[inline]
fn merge_last(batches: &mut Vec<Index>) {
    while let [.., earlier, last] = &mut batches[..]
        && earlier.absorb(last, RATIO)
    {
        batches.pop();
    }
}
