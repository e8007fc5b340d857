//! Chooses sort orders, so that one index serves as many lookups as it can.
//!
//! An index serves every key that is a prefix of its order. Keys that contain one another form a chain, and
//! a chain needs one index. A relation's declared order is always there.

use std::collections::{BTreeMap, BTreeSet};

use crate::datalog::RelationId;

/// A permutation of a relation's columns.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Order(Vec<usize>);

impl Order {
    pub fn columns(&self) -> &[usize] {
        &self.0
    }

    pub fn is_declared(&self) -> bool {
        self.0.is_sorted()
    }
}

/// A set of columns, one bit each.
pub(super) type Key = u64;

#[derive(Default)]
pub(super) struct Indexes {
    asked: BTreeSet<(RelationId, u32, Key)>,
    chains: BTreeMap<RelationId, Vec<Vec<Key>>>,
}

/// Plans twice: once to learn all the keys, and once more with the indexes that suit them.
pub(super) fn with_shared<T>(plan: impl Fn(&mut Indexes) -> T) -> T {
    let mut indexes = Indexes::default();
    let first = plan(&mut indexes);
    for &(relation, _, key) in &indexes.asked {
        let chains = indexes.chains.entry(relation).or_default();
        match chains.iter_mut().find(|chain| chain.iter().all(|smaller| smaller & !key == 0)) {
            Some(chain) => chain.push(key),
            None => chains.push(vec![key]),
        }
    }
    if indexes.chains.values().flatten().all(|chain| chain.len() == 1) { first } else { plan(&mut indexes) }
}

impl Indexes {
    /// An order of the `arity` columns of `relation` that starts with those in `key`.
    pub fn order(&mut self, relation: RelationId, arity: usize, key: Key) -> Order {
        if key.trailing_ones() == key.count_ones() {
            return Order((0..arity).collect());
        }
        self.asked.insert((relation, key.count_ones(), key));
        let alone = [key];
        let chains = self.chains.get(&relation).into_iter().flatten();
        let chain = chains.map(Vec::as_slice).find(|chain| chain.contains(&key)).unwrap_or(&alone);
        let mut columns: Vec<usize> = (0..arity).collect();
        columns
            .sort_by_key(|column| chain.iter().position(|key| key >> column & 1 == 1).unwrap_or(chain.len()));
        Order(columns)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_that_contain_one_another_share_an_index() {
        let orders = with_shared(|indexes| {
            [0b1010, 0b1000, 0b0011, 0b0100].map(|key| indexes.order(RelationId(0), 4, key).0)
        });
        assert_eq!(orders, [[3, 1, 0, 2], [3, 1, 0, 2], [0, 1, 2, 3], [2, 0, 1, 3]]);
    }
}
