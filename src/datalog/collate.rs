//! Puts tuples in the order in which users see them: numbers by value, and symbols by their bytes.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::tuples::{Cell, Symbols, Table, Texts, Union, width};
use super::{Column, ColumnKind};

/// About how many cells are sorted at a time.
const PIECE: usize = 4096;

const SIGN: Cell = 1 << 31;

/// The number that a cell of a collated tuple stands for.
pub(super) fn number(cell: Cell) -> i32 {
    (cell ^ SIGN).cast_signed()
}

/// A table, with cells that sort as their values do: a symbol is its rank among those that occur, and a number has
/// its sign bit flipped.
pub(super) struct Collation<'t> {
    table: &'t Table,
    is_symbol: Vec<bool>,
    /// The symbols that occur, in order.
    sorted: Vec<Cell>,
    ranks: Vec<Cell>,
}

impl<'t> Collation<'t> {
    pub fn new(columns: &[Column], table: &'t Table, symbols: &Symbols) -> Collation<'t> {
        let is_symbol = Vec::from_iter(columns.iter().map(|column| column.kind == ColumnKind::Symbol));
        let mut ranks = vec![0; symbols.len()];
        for column in (0..columns.len()).filter(|&column| is_symbol[column]) {
            table.rows().for_each(|row| ranks[row[column] as usize] = 1);
        }
        let occurring = (0..).zip(&ranks).filter(|&(_, &mark)| mark == 1);
        let mut sorted = Vec::from_iter(occurring.map(|(symbol, _)| (symbols.text(symbol), symbol)));
        sorted.sort_unstable_by_key(|&(text, _)| text);
        let sorted = Vec::from_iter(sorted.iter().map(|&(_, symbol)| symbol));
        sorted.iter().zip(0..).for_each(|(&symbol, rank)| ranks[symbol as usize] = rank);
        Collation { table, is_symbol, sorted, ranks }
    }

    /// What `spell` makes of the symbol of each rank.
    pub fn texts(&self, symbols: &Symbols, spell: impl Fn(&str) -> Cow<'_, str>) -> Texts {
        let mut texts = Texts::default();
        self.sorted.iter().for_each(|&symbol| texts.push(&spell(symbols.text(symbol))));
        texts
    }

    /// The collated tuples in pieces, so that the table is not held twice. Those with one first value are next to
    /// each other already, so only the tuples of a piece need sorting.
    pub fn pieces(self) -> impl Iterator<Item = Table> + 't {
        let Collation { table, is_symbol, sorted, ranks } = self;
        let mut groups: Box<dyn Iterator<Item = &[Cell]>> = match is_symbol.first() {
            Some(true) => Box::new(sorted.into_iter().map(|symbol| table.cells_in(symbol..=symbol))),
            _ => Box::new([SIGN..=Cell::MAX, 0..=SIGN - 1].into_iter().flat_map(|it| cut(table, it))),
        };
        std::iter::from_fn(move || {
            let (mut piece, mut cells) = (Union::new(table.arity()), 0);
            while let Some(group) = (cells < PIECE).then(|| groups.next()).flatten() {
                let collated =
                    |column, cell| if is_symbol[column] { ranks[cell as usize] } else { cell ^ SIGN };
                piece.push_mapped(group, collated);
                cells += group.len();
            }
            (cells > 0).then(|| piece.take())
        })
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
