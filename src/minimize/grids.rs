//! The prime grids of a C matrix: the sets of classes that are intersections of rows.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::budget::{Exhausted, Meter};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct GridId(pub u32);

impl GridId {
    /// Row 0, which has the accepting classes.
    pub const START: GridId = GridId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The prime grids that have been asked for, or after [`Grids::complete`] all of them.
pub(super) struct Grids<'a> {
    /// For each row, its classes.
    pub matrix: &'a [FixedBitSet],
    /// For each class, its rows.
    pub columns: Vec<FixedBitSet>,
    /// The classes of each grid, and the rows that have them all.
    grids: IndexMap<FixedBitSet, FixedBitSet, FxBuildHasher>,
    above: FxHashMap<GridId, Rc<[GridId]>>,
}

impl<'a> Grids<'a> {
    /// `matrix` must have a row.
    pub fn new(matrix: &'a [FixedBitSet]) -> Grids<'a> {
        let mut columns = vec![FixedBitSet::with_capacity(matrix.len()); matrix[0].len()];
        for (row, classes) in matrix.iter().enumerate() {
            classes.ones().for_each(|class| columns[class].insert(row));
        }
        let mut grids = Grids { matrix, columns, grids: IndexMap::default(), above: FxHashMap::default() };
        grids.around(matrix[0].ones());
        grids
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = GridId> + use<> {
        (0..self.grids.len() as u32).map(GridId)
    }

    pub fn classes(&self, grid: GridId) -> &FixedBitSet {
        self.grids.get_index(grid.index()).expect("the grid is of this matrix").0
    }

    pub fn rows(&self, grid: GridId) -> &FixedBitSet {
        &self.grids[grid.index()]
    }

    pub fn width(&self, grid: GridId) -> usize {
        self.classes(grid).count_ones(..)
    }

    pub fn is_within(&self, inner: GridId, outer: GridId) -> bool {
        self.classes(inner).is_subset(self.classes(outer))
    }

    /// Whether two grids have a class in common.
    pub fn overlap(&self, a: GridId, b: GridId) -> bool {
        !self.classes(a).is_disjoint(self.classes(b))
    }

    /// The least grid that has all `classes`, if there are any and some row has them: the paper's *p*.
    pub fn around(&mut self, classes: impl IntoIterator<Item = usize>) -> Option<GridId> {
        let rows = intersection(&self.columns, classes)?;
        let classes = intersection(self.matrix, rows.ones())?;
        Some(GridId(self.grids.insert_full(classes, rows).0 as u32))
    }

    /// The least grid that contains both.
    pub fn join(&mut self, a: GridId, b: GridId) -> Option<GridId> {
        if a == b {
            return Some(a);
        }
        if self.rows(a).is_disjoint(self.rows(b)) {
            return None;
        }
        self.around((self.classes(a) | self.classes(b)).ones())
    }

    /// The grid of the classes that both have.
    pub fn meet(&mut self, a: GridId, b: GridId) -> Option<GridId> {
        self.around((self.classes(a) & self.classes(b)).ones())
    }

    /// Finds every grid.
    pub fn complete(&mut self, meter: Meter) -> Result<(), Exhausted> {
        let matrix = self.matrix;
        matrix.iter().for_each(|row| _ = self.around(row.ones()));
        let weight = 8 + (matrix.len() + self.columns.len()) / 128;
        let mut next = GridId::START;
        while next.index() < self.grids.len() {
            meter.check_time().and(meter.check_states(self.grids.len() * weight))?;
            let classes = self.classes(next).clone();
            for row in matrix.iter().filter(|row| !row.is_disjoint(&classes)) {
                let common = &classes & row;
                if !self.grids.contains_key(&common) {
                    self.around(common.ones());
                }
            }
            next.0 += 1;
        }
        Ok(())
    }

    /// The grids that contain `grid`, in order. The grids must be complete.
    pub fn above(&mut self, grid: GridId) -> Rc<[GridId]> {
        if !self.above.contains_key(&grid) {
            let above = self.ids().filter(|&it| self.is_within(grid, it)).collect();
            self.above.insert(grid, above);
        }
        self.above[&grid].clone()
    }

    /// Some grids, as a set with room for all that are known.
    pub fn set(&self, grids: impl IntoIterator<Item = GridId>) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.grids.len());
        set.extend(grids.into_iter().map(GridId::index));
        set
    }
}

/// The grids in a set.
pub(super) fn members(set: &FixedBitSet) -> impl Iterator<Item = GridId> {
    set.ones().map(|index| GridId(index as u32))
}

fn intersection(sets: &[FixedBitSet], chosen: impl IntoIterator<Item = usize>) -> Option<FixedBitSet> {
    let mut chosen = chosen.into_iter();
    let mut common = sets[chosen.next()?].clone();
    chosen.for_each(|it| common.intersect_with(&sets[it]));
    Some(common)
}
