//! The account of a small case: the matrix, its prime grids, and the cover that the result uses.

use super::naming::Named;
use super::space::Space;
use crate::rewrite::Work;
use crate::structure::{ClassId, Matrix, Notation, Reduced};

/// The most classes, rows or grids that are shown.
const MOST_CLASSES: usize = 20;
const MOST_LINES: usize = 100;

pub(super) fn show(work: &mut Work, reduced: &Reduced, matrix: &Matrix, space: &mut Space, result: &Named) {
    let (rows, columns) = (matrix.rows.len(), space.grids.columns.len());
    if columns > MOST_CLASSES || rows > MOST_LINES {
        return work
            .remark(&format!("The C matrix has {rows} rows and {columns} classes: too many to show."));
    }
    let notation = Notation::new(reduced);
    let class = |it: usize| notation.class(ClassId(it as u32));
    work.remark("Classes:");
    for it in 0..columns {
        work.remark(&format!("  {:4}{}", class(it), notation.tree(ClassId(it as u32))));
    }
    work.remark("C matrix:");
    work.remark(&format!("      {}", String::from_iter((0..columns).map(|it| format!("{:3} ", class(it))))));
    for (number, row) in matrix.rows.iter().enumerate() {
        let cells = String::from_iter((0..columns).map(|it| format!("{:<4}", u8::from(row[it]))));
        work.remark(&format!("  {:4}{cells}{}", notation.row(number), notation.context(matrix, number)));
    }

    let is_complete = space.grids.complete(space.meter).is_ok();
    let grids = &space.grids;
    if is_complete && grids.ids().len() <= MOST_LINES {
        work.remark("Prime grids:");
        for grid in grids.ids() {
            let rows = Vec::from_iter(grids.rows(grid).ones().map(|it| notation.row(it))).join(" ");
            let classes = Vec::from_iter(grids.classes(grid).ones().map(class)).join(" ");
            work.remark(&format!("  G{:<3}{{{rows}}} × {{{classes}}}", grid.0));
        }
        work.remark("Cover:");
        result.names.iter().for_each(|(grid, name)| work.remark(&format!("  G{:<3}{name}", grid.0)));
    } else {
        work.remark(&format!("There are at least {} prime grids, which are not shown.", grids.ids().len()));
    }
}
