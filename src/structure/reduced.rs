//! The reduced backwards-deterministic grammar (McNaughton's Theorem 4), as the minimal automaton.

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, ClassId, SmallestTrees, StateId};
use super::gauge::Gauge;
use super::sets::{SetId, Sets};
use super::walk::{Collector, Move, walk};
use super::{Subsets, Trie};
use crate::budget::Meter;
use crate::{Error, SymbolId};

/// The automaton in which no two classes and no two states fit the same contexts, canonically numbered.
pub(crate) struct Reduced<'t> {
    pub trie: &'t Trie<'t>,
    pub automaton: Automaton,
    pub trees: SmallestTrees,
    classes: Vec<Vec<ClassId>>,
}

impl<'t> Reduced<'t> {
    pub fn new(trie: &'t Trie<'t>, meter: Meter) -> Result<Reduced<'t>, Error> {
        let Subsets { automaton, members } = Subsets::new(trie, meter)?;
        let mut partition = Partition::new(automaton.states().len() + automaton.classes().len());
        let gauge = Gauge::new(meter);
        walk(&automaton, &mut partition, &gauge);
        gauge.check("reducing the grammar", trie.grammar.file())?;

        let (states, merged) = partition.blocks.split_at(automaton.states().len());
        let merged = dense(merged, ClassId);
        let (automaton, trees, numbers) = automaton.renumbered(&dense(states, StateId), &merged).canonical();

        let mut classes = vec![Vec::new(); trie.grammar.symbols().len()];
        for (subset, class) in members.iter().zip(merged) {
            subset.iter().for_each(|&a| classes[a as usize].push(numbers[class.index()]));
        }
        for classes in &mut classes {
            classes.sort_unstable();
            classes.dedup();
        }
        Ok(Reduced { trie, automaton, trees, classes })
    }

    /// The classes of a nonterminal's trees, in order: Taniguchi and Kasami's σ. A useless one has none.
    pub fn classes_of(&self, nonterminal: SymbolId) -> &[ClassId] {
        &self.classes[nonterminal.index()]
    }
}

/// The blocks, numbered from 0 in order of appearance.
fn dense<T>(blocks: &[usize], id: fn(u32) -> T) -> Vec<T> {
    let mut numbers = FxHashMap::default();
    let number = |block| {
        let next = numbers.len() as u32;
        id(*numbers.entry(block).or_insert(next))
    };
    blocks.iter().map(number).collect()
}

/// States and classes, in blocks that no set so far tells apart.
///
/// There may be exponentially many distinguishable sets, but the walk goes on only from those that split a
/// block. Any other is a Boolean combination of earlier ones, and taking steps backwards commutes with
/// such combinations, so nothing that it leads to could split more. The blocks at the end are therefore
/// the same in whatever order the sets come.
struct Partition {
    blocks: Vec<usize>,
    sizes: Vec<usize>,
}

impl Partition {
    fn new(members: usize) -> Partition {
        // One more member stands for where missing steps lead. It is in no set.
        Partition { blocks: vec![0; members], sizes: vec![members + 1] }
    }
}

impl Collector for Partition {
    fn offer(
        &mut self,
        members: &[u32],
        _: Option<(SetId, Move)>,
        sets: &mut Sets,
        gauge: &Gauge,
    ) -> Option<SetId> {
        let before = self.sizes.len();
        let mut members_by_block = Vec::from_iter(members.iter().map(|&it| (self.blocks[it as usize], it)));
        members_by_block.sort_unstable();
        for inside in members_by_block.chunk_by(|a, b| a.0 == b.0) {
            let block = inside[0].0;
            if inside.len() < self.sizes[block] {
                inside.iter().for_each(|it| self.blocks[it.1 as usize] = self.sizes.len());
                self.sizes[block] -= inside.len();
                self.sizes.push(inside.len());
            }
        }
        (self.sizes.len() > before).then(|| sets.intern(members, gauge))
    }
}
