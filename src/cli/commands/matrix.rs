//! `grammalog matrix`: the C matrix, with a context for each row.

use std::collections::BTreeSet;

use crate::budget::Meter;
use crate::cli::options::GrammarFile;
use crate::cli::rows::{RowFormat, RowOptions};
use crate::cli::status::{Outcome, Status};
use crate::structure::{self, ClassId, Notation, Reduced};
use crate::{Analysis, Rules, SymbolId, Value};

/// A table of more classes than this lists the ones of each row.
const WIDEST_GRID: usize = 20;

/// Print the C matrix: which classes of trees fit which contexts
///
/// A column is a nonterminal of the reduced backwards-deterministic grammar, and a row a distinguishable set,
/// with a context that just those classes complete. `⟨…⟩` is a node, and `□` the hole. A table of more than
/// 20 classes lists the ones of each row; the other formats always have a column for each class.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog matrix expr.cfg
  grammalog matrix expr.cfg --classes
  grammalog matrix expr.cfg --sets
  grammalog matrix parser.y --format csv -o matrix.csv")]
pub(crate) struct Matrix {
    #[command(flatten)]
    input: GrammarFile,

    /// Describe the columns instead: the nonterminals and a smallest tree of each class
    #[arg(long)]
    classes: bool,

    /// List the rows instead: the nonterminals of each distinguishable set, and the least n for which it is n-distinguishable
    #[arg(long, conflicts_with = "classes")]
    sets: bool,

    #[command(flatten)]
    rows: RowOptions,
}

impl Matrix {
    pub(super) fn run(self) -> Outcome {
        let grammar = self.input.read()?;
        let analysis = Analysis::new(&grammar, &Rules::builtin(), self.input.budget());
        let trie = analysis.trie()?;
        let reduced = Reduced::new(&trie, analysis.meter())?;
        if self.classes {
            return self.write_classes(&reduced);
        }
        if self.sets {
            return self.write_sets(&reduced, analysis.meter());
        }
        let matrix = structure::Matrix::new(&reduced, analysis.meter())?;
        if self.rows.format == RowFormat::Table && reduced.automaton.classes().len() > WIDEST_GRID {
            self.write_lists(&reduced, &matrix)
        } else {
            self.write_grid(&reduced, &matrix)
        }
    }

    fn write_grid(&self, reduced: &Reduced, matrix: &structure::Matrix) -> Outcome {
        let (notation, classes) = (Notation::new(reduced), reduced.automaton.classes());
        let mut columns = vec!["set".to_owned()];
        columns.extend(classes.clone().map(|class| notation.class(class)).chain(["context".to_owned()]));
        let mut writer = self.rows.open(&columns)?.within(self.input.budget().start());
        for (number, row) in matrix.rows.iter().enumerate() {
            let (set, context) = (notation.row(number), notation.context(matrix, number));
            let cells = classes.clone().map(|class| Value::Number(row[class.index()].into()));
            writer.row([Value::Symbol(&set)].into_iter().chain(cells).chain([Value::Symbol(&context)]))?;
        }
        writer.finish(Status::Yes)
    }

    /// A line for the classes of each row, and one for its context: both can be long.
    fn write_lists(&self, reduced: &Reduced, matrix: &structure::Matrix) -> Outcome {
        let notation = Notation::new(reduced);
        let name = |class: usize| notation.class(ClassId(class as u32));
        let mut writer =
            self.rows.open(&["set", "classes, and a context"])?.within(self.input.budget().start());
        for (number, row) in matrix.rows.iter().enumerate() {
            let ones = Vec::from_iter(row.ones());
            let runs = ones.chunk_by(|a, b| a + 1 == *b).map(|run| match *run {
                [first, .., last] => format!("{}-{}", name(first), name(last)),
                _ => name(run[0]),
            });
            writer
                .row([&notation.row(number), &Vec::from_iter(runs).join(" ")].map(|it| Value::Symbol(it)))?;
            writer.row(["", &notation.context(matrix, number)].map(Value::Symbol))?;
        }
        writer.finish(Status::Yes)
    }

    fn write_sets(&self, reduced: &Reduced, meter: Meter) -> Outcome {
        let (notation, members) = (Notation::new(reduced), reduced.nonterminals());
        let (matrix, lines) = structure::Matrix::with_lines(reduced, meter)?;
        let mut writer =
            self.rows.open(&["set", "n", "nonterminals", "context"])?.within(self.input.budget().start());
        for (number, (row, n)) in matrix.rows.iter().zip(lines).enumerate() {
            let names = names(reduced, BTreeSet::from_iter(row.ones().flat_map(|class| &members[class])));
            let (set, context) = (notation.row(number), notation.context(&matrix, number));
            writer.row([
                Value::Symbol(&set),
                Value::Number(n.cast_signed()),
                Value::Symbol(&names),
                Value::Symbol(&context),
            ])?;
        }
        writer.finish(Status::Yes)
    }

    fn write_classes(&self, reduced: &Reduced) -> Outcome {
        let notation = Notation::new(reduced);
        let mut writer =
            self.rows.open(&["class", "nonterminals", "tree"])?.within(self.input.budget().start());
        for (class, members) in reduced.automaton.classes().zip(reduced.nonterminals()) {
            let cells = [notation.class(class), names(reduced, &members), notation.tree(class)];
            writer.row(cells.iter().map(|it| Value::Symbol(it)))?;
        }
        writer.finish(Status::Yes)
    }
}

fn names<'a>(reduced: &Reduced, nonterminals: impl IntoIterator<Item = &'a SymbolId>) -> String {
    Vec::from_iter(nonterminals.into_iter().map(|&a| reduced.trie.grammar.name(a))).join(" ")
}
