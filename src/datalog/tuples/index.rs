//! A table with what makes it quick to search. All of that is made when it is first worth having.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::{Cell, Directory, Order, Table, gallop, with_width};

/// A small table has a slot in its directory for each value if they span no more than this.
const SLOTS: usize = 4096;

/// A search costs about as much as entering this many tuples in a directory.
const SEARCH: usize = 16;

/// Tuples in one order. Those in the declared order lead a list of the other orders that have been made.
pub struct Index {
    pub order: Order,
    pub table: Table,
    directory: OnceLock<Option<Box<Directory>>>,
    /// How many searches it has had without a directory.
    searches: AtomicUsize,
    next: OnceLock<Box<Index>>,
}

impl From<Table> for Index {
    #[inline]
    fn from(table: Table) -> Index {
        Index::new(Order::DECLARED, table)
    }
}

impl Index {
    /// So small a table never gets a directory.
    pub const FEW_CELLS: usize = 64;

    #[inline]
    fn new(order: Order, table: Table) -> Index {
        Index {
            order,
            table,
            directory: OnceLock::new(),
            searches: AtomicUsize::new(0),
            next: OnceLock::new(),
        }
    }

    /// This index, and those in the other orders that have been made.
    pub fn orders(&self) -> impl Iterator<Item = &Index> {
        std::iter::successors(Some(self), |index| index.next.get().map(|it| &**it))
    }

    /// The same tuples in `order`, which are sorted now unless they were before.
    #[inline]
    pub fn in_order(&self, order: Order) -> &Index {
        if order == self.order { self } else { self.in_other_order(order) }
    }

    fn in_other_order(&self, order: Order) -> &Index {
        let (mut index, mut sorted) = (self, None);
        while index.order != order {
            // No lock is held while it sorts, since a thread that waits for its helpers takes on other work.
            let sort =
                || Box::new(Index::new(order, order.sort(self.table.arity(), self.table.cells()).trimmed()));
            match index.next.get() {
                Some(next) => index = next,
                None => sorted = index.next.set(sorted.unwrap_or_else(sort)).err(),
            }
        }
        index
    }

    /// Takes the tuples of `other`, if in no order that moves more than `ratio` tuples for each of them. Returns
    /// whether it has.
    #[inline]
    pub fn absorb(&mut self, other: &mut Index, ratio: usize) -> bool {
        let is_plain = self.next.get().is_none() && self.directory.get().is_none();
        if is_plain && self.table.precedes(&other.table) {
            self.table.append(&other.table);
            *self.searches.get_mut() = 0;
            return true;
        }
        let is_cheap = self.orders().all(|it| it.table.takes_cheaply(&other.in_order(it.order).table, ratio));
        if is_cheap {
            self.absorb_in_each_order(other);
        }
        is_cheap
    }

    fn absorb_in_each_order(&mut self, other: &mut Index) {
        let mut next = Some(self);
        while let Some(index) = next {
            index.table.absorb(other.take_in_order(index.order));
            (index.directory, index.searches) = Default::default();
            next = index.next.get_mut().map(|it| &mut **it);
        }
    }

    fn take_in_order(&mut self, order: Order) -> Table {
        let mut index = self;
        while index.order != order {
            index = index.next.get_mut().expect("it has that order");
        }
        index.table.take()
    }

    pub fn directory(&self) -> Option<&Directory> {
        let make = || Directory::new(self.table.arity(), self.table.cells(), SLOTS).map(Box::new);
        self.directory.get_or_init(make).as_deref()
    }

    /// The cells of some tuples, among which are all that start with the `leading` values. It stops searching when
    /// they are `few`.
    pub fn narrow(&self, leading: impl Iterator<Item = Cell>, few: usize) -> &[Cell] {
        with_width!(self.table.arity(), N => {
            let mut tuples = self.table.tuples::<N>();
            for (column, value) in (0..N).zip(leading) {
                if let Some(directory) = self.existing_directory().filter(|_| column == 0) {
                    let slot = directory.slot(value);
                    tuples = &tuples[slot.start as usize..slot.end as usize];
                }
                if tuples.len() <= few {
                    break;
                }
                tuples = &tuples[tuples.partition_point(|it| it.0[column] < value)..];
                tuples = &tuples[..gallop(tuples, 0, |it| it.0[column] == value)];
            }
            bytemuck::cast_slice(tuples)
        })
    }

    /// Counts `searches` that are to come, and makes the directory if it has become worth its cost.
    #[inline]
    pub fn expect(&self, searches: usize) {
        if self.table.cells().len() > Index::FEW_CELLS && self.directory.get().is_none() {
            // A count that another thread overwrites only delays the directory.
            let searches = self.searches.load(Relaxed).saturating_add(searches);
            self.searches.store(searches, Relaxed);
            if searches > self.table.len() / SEARCH + SEARCH {
                self.directory();
            }
        }
    }

    /// The directory, if it has been made.
    #[inline]
    pub fn existing_directory(&self) -> Option<&Directory> {
        self.directory.get()?.as_deref()
    }
}
