//! A block of matches, each a binding and a tuple. Every operation is a short loop over the whole block.

use super::batch::Batches;
use super::compute::{Compute, total_arithmetic};
use crate::datalog::ColumnKind;
use crate::datalog::operator::{Function, Test};
use crate::datalog::plan::{Expr, Filter, Key};
use crate::datalog::tuples::{BLOCK, Cell, Index, Stretch, Union, width};

/// Rows of cells, `stride` apart.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub cells: &'a [Cell],
    pub stride: usize,
}

impl<'a> Rows<'a> {
    pub const UNIT: Rows<'static> = Rows { cells: &[0], stride: 1 };

    pub fn of(index: &'a Index) -> Rows<'a> {
        Rows { cells: index.table.cells(), stride: width(index.table.arity()) }
    }

    pub fn len(self) -> usize {
        self.cells.len() / self.stride
    }

    #[inline]
    pub fn row(self, number: u32) -> &'a [Cell] {
        &self.cells[number as usize * self.stride..][..self.stride]
    }
}

/// The numbers of a binding and of a tuple.
#[derive(Clone, Copy, Default)]
pub(super) struct Pair {
    pub binding: u32,
    pub tuple: u32,
}

/// So many pairs can be written past the end of a block, which saves a loop for a short stretch.
pub(super) const SPARE: usize = 4;

pub(super) struct Matches<'a> {
    pub bindings: Rows<'a>,
    pub tuples: Rows<'a>,
    pub pairs: [Pair; BLOCK + SPARE],
    pub len: usize,
}

impl<'a> Matches<'a> {
    pub fn new() -> Matches<'a> {
        Matches { bindings: Rows::UNIT, tuples: Rows::UNIT, pairs: [Pair::default(); BLOCK + SPARE], len: 0 }
    }

    /// Makes each of at most a block of `bindings` a match, with a tuple that has no columns.
    pub fn start_with(&mut self, bindings: Rows<'a>) {
        (self.bindings, self.tuples, self.len) = (bindings, Rows::UNIT, bindings.len());
        self.pairs[..self.len]
            .iter_mut()
            .zip(0..)
            .for_each(|(pair, binding)| *pair = Pair { binding, tuple: 0 });
    }

    /// Puts the value of `expr` for each match into every `stride`th of the `cells`.
    fn evaluate(&self, compute: &Compute<'_>, expr: &Expr, cells: &mut [Cell], stride: usize) {
        let (Matches { bindings, tuples, .. }, mut at) = (self, 0);
        let mut put = |value| {
            cells[at] = value;
            at += stride;
        };
        let pairs = self.pairs[..self.len].iter();
        match *expr {
            Expr::Bound(column, plus) => {
                let cells = &bindings.cells[column..];
                pairs.for_each(|it| put(cells[it.binding as usize * bindings.stride].wrapping_add(plus)));
            }
            Expr::Found(column, plus) => {
                let cells = &tuples.cells[compute.place(column)..];
                pairs.for_each(|it| put(cells[it.tuple as usize * tuples.stride].wrapping_add(plus)));
            }
            Expr::Number(_) | Expr::Text(_) => {
                let value = compute.value(expr, &[], &[]);
                pairs.for_each(|_| put(value));
            }
            Expr::Call(function, ref arguments)
                if arguments.len() == 2 && total_arithmetic(function, 0, 0).is_some() =>
            {
                self.calculate(compute, function, arguments, &mut put);
            }
            Expr::Call(..) => {
                pairs.for_each(|it| put(compute.value(expr, bindings.row(it.binding), tuples.row(it.tuple))))
            }
        }
    }

    /// Gives `put` the value of an arithmetic `function` for each match.
    #[inline(never)]
    fn calculate(
        &self,
        compute: &Compute<'_>,
        function: Function,
        arguments: &[Expr],
        put: &mut impl FnMut(Cell),
    ) {
        let mut sides = [[0; BLOCK]; 2];
        arguments.iter().zip(&mut sides).for_each(|(expr, side)| self.evaluate(compute, expr, side, 1));
        for (&a, &b) in sides[0].iter().zip(&sides[1]).take(self.len) {
            put(total_arithmetic(function, a.cast_signed(), b.cast_signed()).unwrap_or(0).cast_unsigned());
        }
    }

    /// The values of the first of `exprs` for all the matches, then those of the second, and so on.
    fn evaluate_all<'e>(
        &self,
        compute: &Compute<'_>,
        exprs: impl Iterator<Item = &'e Expr>,
        values: &mut Vec<Cell>,
    ) {
        values.clear();
        for expr in exprs {
            let start = values.len();
            values.resize(start + self.len, 0);
            self.evaluate(compute, expr, &mut values[start..], 1);
        }
    }

    /// Adds a tuple with these `columns` to `output` for each match. Returns whether its length has changed.
    pub fn emit(&self, compute: &Compute<'_>, columns: &[Expr], output: &mut Union) -> bool {
        self.len > 0
            && output.push_many(self.len, |cells| {
                for (at, expr) in columns.iter().enumerate() {
                    self.evaluate(compute, expr, &mut cells[at..], width(columns.len()));
                }
            })
    }

    /// Keeps each match that `keep` accepts, given its place in the block. There is no branch to mispredict.
    #[inline(always)]
    pub fn retain(&mut self, mut keep: impl FnMut(usize, Pair) -> bool) {
        let mut kept = 0;
        for at in 0..self.len.min(BLOCK) {
            let pair = self.pairs[at];
            self.pairs[kept % BLOCK] = pair;
            kept += usize::from(keep(at, pair));
        }
        self.len = kept;
    }

    /// Keeps the matches that pass `filter`. If that makes a lookup, it is in the next of `probed`.
    pub fn filter<'b>(
        &mut self,
        compute: &Compute<'_>,
        filter: &Filter,
        probed: &mut impl Iterator<Item = Batches<'b>>,
        keys: &mut Keys,
    ) {
        let mut next = || probed.next().expect("each lookup has its batches");
        let mut sides = [[0; BLOCK]; 2];
        let (test, wanted) = match *filter {
            Filter::Exists { ref lookup, wanted } => {
                keys.count(self, compute, (next(), &lookup.key), false, &mut sides[0]);
                return self.retain(|at, _| (sides[0][at] > 0) == wanted);
            }
            Filter::Test { test, wanted, ref left, ref right } => {
                [left, right]
                    .iter()
                    .zip(&mut sides)
                    .for_each(|(expr, side)| self.evaluate(compute, expr, side, 1));
                (test, wanted)
            }
            Filter::Count { ref lookup, test, wanted, sides: ref exprs } => {
                keys.count(self, compute, (next(), &lookup.key), true, &mut sides[0]);
                sides[1] = sides[0];
                for (expr, side) in exprs.iter().zip(&mut sides) {
                    expr.iter().for_each(|expr| self.evaluate(compute, expr, side, 1));
                }
                (test, wanted)
            }
        };
        let [left, right] = &sides;
        match test {
            Test::Equal => self.retain(|at, _| (left[at] == right[at]) == wanted),
            Test::Less(ColumnKind::Number) => {
                self.retain(|at, _| ((left[at] as i32) < right[at] as i32) == wanted)
            }
            Test::Greater(ColumnKind::Number) => {
                self.retain(|at, _| (left[at] as i32 > right[at] as i32) == wanted)
            }
            // An antichain makes this test for every pair of its sets.
            Test::Subset if !compute.has_failed() => {
                let sets = &compute.symbols().sets;
                self.retain(|at, _| sets.is_subset(left[at], right[at]) == wanted);
            }
            _ => self.retain(|at, _| compute.test(test, left[at], right[at]) == Some(wanted)),
        }
    }
}

/// The values of a key for a block of matches.
#[derive(Default)]
pub(super) struct Keys {
    /// A column at a time, in the order of the index.
    values: Vec<Cell>,
    count: usize,
    /// How many of the columns are the first of the index. They are searched for.
    leading: usize,
    /// Where the others are in a tuple. They are compared tuple by tuple.
    others: Vec<usize>,
}

impl Keys {
    pub fn evaluate(
        &mut self,
        matches: &Matches<'_>,
        compute: &Compute<'_>,
        (batches, key): (Batches<'_>, &Key),
    ) {
        let columns = || batches.order.columns(batches.arity).map(|column| key.value(column));
        matches.evaluate_all(compute, columns().flatten(), &mut self.values);
        (self.count, self.leading) = (matches.len, columns().take_while(Option::is_some).count());
        self.others.clear();
        if self.leading < key.values.len() {
            self.others
                .extend(columns().enumerate().skip(self.leading).filter_map(|(at, it)| it.map(|_| at)));
        }
    }

    /// The tuples of `index` that have the leading columns of each key, or one of them if not `all` are wanted.
    pub fn find<'s>(&self, index: &Index, all: bool, found: &'s mut [Stretch; BLOCK]) -> &'s mut [Stretch] {
        let found = &mut found[..self.count];
        index.find(&self.values[..self.leading * self.count], all || self.has_others(), found);
        found
    }

    pub fn has_others(&self) -> bool {
        !self.others.is_empty()
    }

    /// Whether `tuple` has the other columns of the key with this `number`.
    #[inline]
    pub fn fits(&self, number: usize, tuple: &[Cell]) -> bool {
        let value = |column: usize| self.values[(self.leading + column) * self.count + number];
        self.others.iter().enumerate().all(|(column, &place)| tuple[place] == value(column))
    }

    /// Adds to `counts` how many tuples have the key of each match. Unless `all` are wanted, that may be too few, but
    /// is 0 only if there are none.
    pub fn count(
        &mut self,
        matches: &Matches<'_>,
        compute: &Compute<'_>,
        (batches, key): (Batches<'_>, &Key),
        all: bool,
        counts: &mut [Cell; BLOCK],
    ) {
        if matches.len == 0 {
            return;
        }
        self.evaluate(matches, compute, (batches, key));
        let mut stretches = [Stretch::default(); BLOCK];
        for index in batches.iter().filter(|it| !it.table.is_empty()) {
            let found = self.find(index, all, &mut stretches).iter().zip(&mut *counts);
            if !self.has_others() {
                found.for_each(|(stretch, count)| *count += stretch.len());
                continue;
            }
            for (number, (stretch, count)) in found.enumerate() {
                let fitting =
                    (stretch.start..stretch.end).filter(|&it| self.fits(number, Rows::of(index).row(it)));
                *count += fitting.take(if all { usize::MAX } else { 1 }).count() as Cell;
            }
        }
    }
}
