//! The table of `rules/automata/cyk.dl`, as text.

use unicode_width::UnicodeWidthStr;

use super::Input;
use crate::datalog::{Standalone, Table, rule_files};
use crate::sentences::{Mode, Parser};
use crate::text::printable;
use crate::{Error, SymbolId};

static RULES: Standalone = Standalone::new(&rule_files!["automata/cyk"]);

impl Parser<'_> {
    /// The table for a grammar in Chomsky normal form, with a row for each length and a column for each first position.
    pub(crate) fn trace_cyk(&self, typed: &str, mode: Mode) -> Result<Vec<String>, Error> {
        let (grammar, input) = (self.tables.expanded, Input::new(self, typed, mode)?);
        let length = input.len();
        if length == 0 {
            return Ok(vec!["The input is empty, and so is the table. It is a sentence if a start symbol has the production ε.".to_owned()]);
        }
        let (mut pairs, mut leaves) = (Vec::new(), Vec::new());
        for production in grammar.productions() {
            let a = production.lhs.0;
            match *production.rhs {
                [b, c] => pairs.push([b.0, c.0, a]),
                [terminal] => leaves.extend(
                    (0..length).filter_map(|at| Some([at as u32, input.after(terminal, at)? as u32, a])),
                ),
                _ => {}
            }
        }
        let derived =
            RULES.on([("pair", Table::collect(3, pairs)), ("leaf", Table::collect(3, leaves))], self.meter());
        let [cells] = derived.tables(["cell"]).map_err(|limit| limit.error("filling the table"))?;
        let cell = |start: usize, end: usize| {
            cells.rows_with(start as u32).filter(move |row| row[1] == end as u32).map(|row| SymbolId(row[2]))
        };
        let spell = |start, end| {
            let mut names = Vec::from_iter(cell(start, end).map(|it| grammar.name(it)));
            names.sort_unstable();
            format!("{{{}}}", names.join(", "))
        };
        let mut rows = vec![Vec::from_iter(
            ["length".to_owned()].into_iter().chain((0..length).map(|at| input.spell(at..at + 1))),
        )];
        rows.extend((1..=length).map(|n| {
            [n.to_string()].into_iter().chain((0..=length - n).map(|at| spell(at, at + n))).collect()
        }));

        let mut lines = vec![
            "Each cell has the nonterminals that derive the input of this length from its column on."
                .to_owned(),
        ];
        lines.extend(aligned(&rows));
        lines.push(match cell(0, length).find(|it| grammar.starts().contains(it)) {
            Some(start) => format!("The last cell has the start symbol {}.", grammar.name(start)),
            None => "The last cell has no start symbol.".to_owned(),
        });
        Ok(lines)
    }
}

/// A line for each row, with its cells in columns. The first row is the longest.
fn aligned(rows: &[Vec<String>]) -> impl Iterator<Item = String> {
    let width =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|it| printable(it).width()).max();
    let widths = Vec::from_iter((0..rows[0].len()).filter_map(width));
    rows.iter().map(move |row| {
        let padded = row
            .iter()
            .map(|it| printable(it))
            .zip(&widths)
            .map(|(it, width)| format!("{it}{}", " ".repeat(width + 2 - it.width())));
        String::from_iter(padded).trim_end().to_owned()
    })
}
