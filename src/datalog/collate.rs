//! Puts tuples in the order in which users see them: numbers by value, symbols by their bytes, and sets by their
//! members in that order.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::tuples::{Cell, Lists, Symbols, Table, Texts, width};
use super::{Column, ColumnKind};

/// About how many cells are sorted at a time.
const PIECE: usize = 8192;

const SIGN: Cell = 1 << 31;

/// The number that a cell of a collated tuple stands for.
pub(super) fn number(cell: Cell) -> i32 {
    (cell ^ SIGN).cast_signed()
}

/// A table, with cells that sort as their values do: a symbol or a set is its rank among those that occur, and a
/// number has its sign bit flipped.
pub(super) struct Collation<'t> {
    table: &'t Table,
    kinds: Vec<ColumnKind>,
    symbols: Ranking,
    symbol_sets: Ranking,
    number_sets: Ranking,
    /// The collated members of the set of each rank.
    pub sets: Lists,
}

struct Ranking {
    /// The values that occur, in order.
    sorted: Vec<Cell>,
    ranks: Vec<Cell>,
}

/// The cells below `end` that are in the columns of one `kind`.
fn marks(table: &Table, kinds: &[ColumnKind], kind: ColumnKind, end: usize) -> Vec<Cell> {
    let mut marks = vec![0; if kinds.contains(&kind) { end } else { 0 }];
    for column in (0..kinds.len()).filter(|&column| kinds[column] == kind) {
        table.rows().for_each(|row| marks[row[column] as usize] = 1);
    }
    marks
}

fn marked(marks: &[Cell]) -> impl Iterator<Item = Cell> {
    (0..).zip(marks).filter(|&(_, &mark)| mark == 1).map(|(cell, _)| cell)
}

impl Ranking {
    /// Sorts the cells that have `marks` by their `key`, and lets `rank` give each its rank in that order.
    fn new<K: Ord>(
        mut marks: Vec<Cell>,
        key: impl Fn(Cell) -> K,
        mut rank: impl FnMut(K) -> Cell,
    ) -> Ranking {
        let mut keyed = Vec::from_iter(marked(&marks).map(|cell| (key(cell), cell)));
        keyed.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let sorted = Vec::from_iter(keyed.iter().map(|it| it.1));
        keyed.into_iter().for_each(|(key, cell)| marks[cell as usize] = rank(key));
        Ranking { sorted, ranks: marks }
    }
}

impl<'t> Collation<'t> {
    pub fn new(columns: &[Column], table: &'t Table, all: &Symbols) -> Collation<'t> {
        let kinds = Vec::from_iter(columns.iter().map(Column::kind));
        let [of_symbols, of_numbers] =
            [ColumnKind::SymbolSet, ColumnKind::NumberSet].map(|it| marks(table, &kinds, it, all.sets.len()));
        let mut occurring = marks(table, &kinds, ColumnKind::Symbol, all.len());
        occurring.resize(all.len(), 0);
        marked(&of_symbols).flat_map(|set| all.sets.members(set)).for_each(|&it| occurring[it as usize] = 1);
        let mut ranks = 0..;
        // Most strings differ within their first bytes, which are compared as one number.
        let key = |symbol| {
            let (text, mut start) = (all.text(symbol), [0; 16]);
            start.iter_mut().zip(text.bytes()).for_each(|(to, byte)| *to = byte);
            (u128::from_be_bytes(start), text)
        };
        let symbols = Ranking::new(occurring, key, |_| ranks.next().unwrap_or_default());
        let mut sets = Lists::default();
        let mut ranking = |marks, collated: &dyn Fn(Cell) -> Cell| {
            let members = |set| {
                let mut members = Vec::from_iter(all.sets.members(set).iter().map(|&it| collated(it)));
                members.sort_unstable();
                members
            };
            Ranking::new(marks, members, |members| sets.push(&members))
        };
        let symbol_sets = ranking(of_symbols, &|it| symbols.ranks[it as usize]);
        let number_sets = ranking(of_numbers, &|it| it ^ SIGN);
        Collation { table, kinds, symbols, symbol_sets, number_sets, sets }
    }

    /// What `spell` makes of the symbol of each rank.
    pub fn texts(&self, symbols: &Symbols, spell: impl Fn(&str) -> Cow<'_, str>) -> Texts {
        let mut texts = Texts::default();
        self.symbols.sorted.iter().for_each(|&symbol| texts.push(&spell(symbols.text(symbol))));
        texts
    }

    /// The table in pieces, in the order in which users see them, so that it need not be held twice. A piece is
    /// some stretches of cells. The tuples with one first value are next to each other already, and stay together.
    pub fn pieces(&self) -> Vec<Vec<&'t [Cell]>> {
        let table = self.table;
        let stretches: Box<dyn Iterator<Item = &[Cell]>> =
            match self.kinds.first().and_then(|&it| self.ranking(it)) {
                Some(ranking) => Box::new(ranking.sorted.iter().map(|&first| table.cells_in(first..=first))),
                None => Box::new([SIGN..=Cell::MAX, 0..=SIGN - 1].into_iter().flat_map(|it| cut(table, it))),
            };
        let (mut pieces, mut cells) = (Vec::<Vec<_>>::new(), 0);
        for stretch in stretches.filter(|it| !it.is_empty()) {
            match pieces.last_mut().filter(|_| cells < PIECE) {
                Some(piece) => piece.push(stretch),
                None => {
                    pieces.push(vec![stretch]);
                    cells = 0;
                }
            }
            cells += stretch.len();
        }
        pieces
    }

    /// The collated tuples of one of the [`pieces`](Self::pieces).
    pub fn sorted(&self, piece: &[&[Cell]]) -> Table {
        let (mut cells, arity) = (piece.concat(), self.table.arity());
        for (column, &kind) in self.kinds.iter().enumerate() {
            let cells = cells.chunks_exact_mut(width(arity)).map(|tuple| &mut tuple[column]);
            match self.ranking(kind) {
                Some(Ranking { ranks, .. }) => cells.for_each(|cell| *cell = ranks[*cell as usize]),
                None => cells.for_each(|cell| *cell ^= SIGN),
            }
        }
        Table::from_unsorted(arity, cells)
    }

    fn ranking(&self, kind: ColumnKind) -> Option<&Ranking> {
        match kind {
            ColumnKind::Symbol => Some(&self.symbols),
            ColumnKind::Number => None,
            ColumnKind::SymbolSet => Some(&self.symbol_sets),
            ColumnKind::NumberSet => Some(&self.number_sets),
        }
    }
}

/// The cells of the tuples whose first value is in `firsts`, in pieces that keep together those with the same one.
fn cut(table: &Table, firsts: RangeInclusive<Cell>) -> impl Iterator<Item = &[Cell]> {
    let (mut rest, width) = (table.cells_in(firsts), width(table.arity()));
    std::iter::from_fn(move || {
        let last = rest.get(PIECE.next_multiple_of(width).min(rest.len().checked_sub(width)?))?;
        let piece = table.cells_in(rest[0]..=*last);
        rest = &rest[piece.len()..];
        Some(piece)
    })
}
