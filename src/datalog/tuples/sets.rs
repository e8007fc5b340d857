//! The sets of a database. Equal sets have one number, so a set is a cell like any other value.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Cell, gallop};

/// A union with a set of at least this many members is remembered, up to so many unions at a time.
const LONG_SET: usize = 32;
const MOST_UNIONS: usize = 1 << 16;

/// A list of lists of cells in one allocation. The first is empty.
#[derive(Clone, Debug)]
pub struct Lists {
    joined: Vec<Cell>,
    /// Where each starts, and where the last ends.
    bounds: Vec<usize>,
}

impl Default for Lists {
    fn default() -> Lists {
        Lists { joined: Vec::new(), bounds: vec![0, 0] }
    }
}

impl Lists {
    /// Returns the number of the new list.
    pub fn push(&mut self, cells: &[Cell]) -> Cell {
        self.joined.extend(cells);
        self.bounds.push(self.joined.len());
        (self.len() - 1) as Cell
    }

    #[inline]
    pub fn get(&self, number: Cell) -> &[Cell] {
        &self.joined[self.bounds[number as usize]..self.bounds[number as usize + 1]]
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }
}

/// Interned sets, each with its members in ascending order. They do not know if those are symbols or numbers.
#[derive(Clone, Debug)]
pub(crate) struct Sets {
    lists: Lists,
    numbers: HashTable<Cell>,
    /// For each set, a bit for each member's hash. A subset has no bit that the whole lacks.
    sketches: Vec<u64>,
    /// Where the next set is built. Most turn out to be known, and then need no allocation.
    spare: Vec<Cell>,
    /// The unions of two long sets. Lookaheads, for one, unite the same few sets again and again.
    unions: FxHashMap<[Cell; 2], Cell>,
}

impl Default for Sets {
    fn default() -> Sets {
        Sets {
            lists: Lists::default(),
            numbers: HashTable::new(),
            sketches: vec![0],
            spare: Vec::new(),
            unions: FxHashMap::default(),
        }
    }
}

impl Sets {
    pub const EMPTY: Cell = 0;

    /// The set of `members`, which may be in any order and have repeats.
    pub fn intern(&mut self, members: impl IntoIterator<Item = Cell>) -> Cell {
        self.build(|_, new| {
            new.extend(members);
            // The stable sort merges runs that are in order, which is what a union has.
            new.sort();
            new.dedup();
        })
    }

    /// The set whose members `fill` lists in ascending order.
    fn build(&mut self, fill: impl FnOnce(&Sets, &mut Vec<Cell>)) -> Cell {
        let mut members = std::mem::take(&mut self.spare);
        members.clear();
        fill(self, &mut members);
        let hash = FxBuildHasher.hash_one(&members[..]);
        let number = match self.numbers.find(hash, |&it| self.lists.get(it) == members) {
            Some(&known) => known,
            None if members.is_empty() => Sets::EMPTY,
            None => {
                let number = self.lists.push(&members);
                let bit = |member: &Cell| 1 << (member.wrapping_mul(0x9E37_79B9) >> 26);
                self.sketches.push(members.iter().map(bit).fold(0, |all, bit: u64| all | bit));
                self.numbers.insert_unique(hash, number, |&it| FxBuildHasher.hash_one(self.lists.get(it)));
                number
            }
        };
        self.spare = members;
        number
    }

    #[inline]
    pub fn members(&self, set: Cell) -> &[Cell] {
        self.lists.get(set)
    }

    pub fn contains(&self, set: Cell, member: Cell) -> bool {
        self.members(set).binary_search(&member).is_ok()
    }

    /// Each member of `set`, and whether `other` has it too.
    fn compared(&self, set: Cell, other: Cell) -> impl Iterator<Item = (Cell, bool)> {
        let mut rest = self.members(other);
        self.members(set).iter().map(move |&member| {
            rest = &rest[gallop(rest, 0, |&it| it < member)..];
            let is_shared = rest.first() == Some(&member);
            rest = &rest[usize::from(is_shared)..];
            (member, is_shared)
        })
    }

    #[inline]
    pub fn is_subset(&self, part: Cell, whole: Cell) -> bool {
        part == whole
            || self.sketches[part as usize] & !self.sketches[whole as usize] == 0
                && self.members(part).len() < self.members(whole).len()
                && self.compared(part, whole).all(|(_, is_shared)| is_shared)
    }

    pub fn union(&mut self, sets: &[Cell]) -> Cell {
        let largest = sets.iter().copied().max_by_key(|&it| self.members(it).len()).unwrap_or(Sets::EMPTY);
        let others = || sets.iter().copied().filter(|&it| it != largest);
        let (mut members, mut adding) = (Vec::new(), Vec::new());
        for set in others() {
            match self.unions.get(&[set, largest]) {
                Some(&union) if union == largest => continue,
                Some(&union) if others().all(|it| it == set) => return union,
                _ => {}
            }
            let before = members.len();
            members.extend(self.compared(set, largest).filter(|it| !it.1).map(|it| it.0));
            if members.len() == before { self.remember([set, largest], largest) } else { adding.push(set) }
        }
        if members.is_empty() {
            return largest;
        }
        members.extend(self.members(largest));
        let union = self.intern(members);
        if let [set] = adding[..] {
            self.remember([set, largest], union);
        }
        union
    }

    fn remember(&mut self, pair: [Cell; 2], union: Cell) {
        if self.members(pair[0]).len() >= LONG_SET {
            if self.unions.len() == MOST_UNIONS {
                self.unions.clear();
            }
            self.unions.insert(pair, union);
        }
    }

    pub fn intersection(&mut self, a: Cell, b: Cell) -> Cell {
        let (small, large) = if self.members(a).len() <= self.members(b).len() { (a, b) } else { (b, a) };
        self.filter(small, large, true)
    }

    pub fn difference(&mut self, set: Cell, other: Cell) -> Cell {
        self.filter(set, other, false)
    }

    /// The members of `set` that are in `other`, or that are not if not `wanted`.
    fn filter(&mut self, set: Cell, other: Cell, wanted: bool) -> Cell {
        self.build(|sets, new| {
            new.extend(sets.compared(set, other).filter(|it| it.1 == wanted).map(|it| it.0))
        })
    }

    pub fn len(&self) -> usize {
        self.lists.len()
    }

    /// The memory that the sets take, as a number of tuples of a usual size.
    pub fn weight(&self) -> usize {
        self.lists.joined.len() / 4 + self.numbers.len()
    }
}
