//! `splits`: only the tuples whose sets tell two values apart for the first time.

use rustc_hash::FxHashMap;

use crate::datalog::tuples::{Cell, Sets, Table};

/// The values, in blocks that no admitted set tells apart. Like a choice, it sees the tuples of a round in order.
pub(super) struct Splitter {
    column: usize,
    /// The block of each value that is in some admitted set. All others are in block 0, which never runs out.
    block_of: FxHashMap<Cell, usize>,
    blocks: Vec<Block>,
}

#[derive(Clone, Copy, Default)]
struct Block {
    size: usize,
    /// How many of its values the set at hand has, and the block to which those go.
    inside: usize,
    part: Option<usize>,
}

impl Splitter {
    pub fn new(column: usize) -> Splitter {
        let unseen = Block { size: usize::MAX, ..Block::default() };
        Splitter { column, block_of: FxHashMap::default(), blocks: vec![unseen] }
    }

    pub fn admit(&mut self, candidates: Table, sets: &Sets) -> Table {
        let mut homes = Vec::new();
        candidates.filter(|row| self.split(sets.members(row[self.column]), &mut homes))
    }

    /// Splits each block that is partly within `members`, and says whether there was one.
    fn split(&mut self, members: &[Cell], homes: &mut Vec<usize>) -> bool {
        let Splitter { block_of, blocks, .. } = self;
        homes.clear();
        homes.extend(members.iter().map(|member| block_of.get(member).copied().unwrap_or(0)));
        homes.iter().for_each(|&home| blocks[home].inside += 1);
        let before = blocks.len();
        for (&member, &home) in members.iter().zip(&*homes) {
            let Block { size, inside, part } = blocks[home];
            if part.is_none() && inside < size {
                blocks[home] = Block { size: size - inside, inside, part: Some(blocks.len()) };
                blocks.push(Block { size: inside, ..Block::default() });
            }
            block_of.extend(blocks[home].part.map(|part| (member, part)));
        }
        homes.iter().for_each(|&home| blocks[home] = Block { size: blocks[home].size, ..Block::default() });
        blocks.len() > before
    }
}
