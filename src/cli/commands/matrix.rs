//! `grammalog matrix`: the C matrix, with a context for each row.

use crate::cli::options::GrammarFile;
use crate::cli::rows::{RowFormat, RowOptions};
use crate::cli::status::{Outcome, Status};
use crate::structure::{self, ClassId, Notation, Reduced};
use crate::{Analysis, Rules, Value};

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
  grammalog matrix parser.y --format csv -o matrix.csv")]
pub(crate) struct Matrix {
    #[command(flatten)]
    input: GrammarFile,

    /// Describe the columns instead: the nonterminals and a smallest tree of each class
    #[arg(long)]
    classes: bool,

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
        let mut writer = self.rows.open(&columns)?;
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
        let mut writer = self.rows.open(&["set", "classes, and a context"])?;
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

    fn write_classes(&self, reduced: &Reduced) -> Outcome {
        let (notation, grammar) = (Notation::new(reduced), reduced.trie.grammar);
        let mut members = vec![Vec::new(); reduced.automaton.classes().len()];
        for a in grammar.nonterminals() {
            reduced.classes_of(a).iter().for_each(|class| members[class.index()].push(grammar.name(a)));
        }
        let mut writer = self.rows.open(&["class", "nonterminals", "tree"])?;
        for (class, names) in reduced.automaton.classes().zip(members) {
            let cells = [notation.class(class), names.join(" "), notation.tree(class)];
            writer.row(cells.iter().map(|it| Value::Symbol(it)))?;
        }
        writer.finish(Status::Yes)
    }
}
