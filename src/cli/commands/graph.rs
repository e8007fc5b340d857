//! `grammalog graph`: which rules use which, or any binary relation, for Graphviz or Mermaid.

use crate::cli::console::{self, counted};
use crate::cli::options::GrammarFile;
use crate::cli::output::OutputOptions;
use crate::cli::queries::check_symbols;
use crate::cli::rule_files::RuleOptions;
use crate::cli::status::{Failure, Outcome};
use crate::pictures::Picture;
use crate::{Analysis, Diagnostic, Query, Rules};

const DRAWING: &str = "drawing the graph";

/// Draw which rules use which, for Graphviz or Mermaid
///
/// Rules that are recursive together share a box. A start symbol has a thick border, and a useless rule a
/// dashed red one.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog graph parser.y | dot -Tsvg -o parser.svg
  grammalog graph parser.y --focus expr --depth 2 --format mermaid
  grammalog graph parser.y --relation 'implies(a, b), nonterminal(a), a != b'")]
pub(crate) struct Graph {
    #[command(flatten)]
    input: GrammarFile,

    /// The notation of the graph
    #[arg(long, value_enum, default_value = "dot")]
    format: Notation,

    /// Draw this relation of two columns, or this rule body with two variables
    #[arg(long, value_name = "R")]
    relation: Option<String>,

    /// Draw only what is near this rule (repeatable)
    #[arg(long, value_name = "RULE")]
    focus: Vec<String>,

    /// How many arrows to follow from the focus, forwards and backwards
    #[arg(long, value_name = "N", default_value_t = 1, requires = "focus", allow_negative_numbers = true)]
    depth: usize,

    #[command(flatten)]
    rules: RuleOptions,

    #[command(flatten)]
    output: OutputOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Notation {
    Dot,
    Mermaid,
}

impl Graph {
    pub(super) fn run(self) -> Outcome {
        let rules = self.rules.load(&[self.input.settings()?])?;
        let relation = self.relation.as_deref().map(|text| binary(&rules, text)).transpose()?;
        let grammar = self.input.read()?;
        let analysis = Analysis::new(&grammar, &rules, self.input.budget());
        let meter = analysis.meter();
        let mut picture = meter.watch(grammar.file(), DRAWING, || match &relation {
            Some(query) => {
                let rows = analysis.query(query)?;
                check_symbols(&analysis, query)?;
                Picture::of_rows(&grammar, &analysis, &rows)
            }
            None => Picture::of_uses(&grammar, &analysis),
        })?;
        if !self.focus.is_empty() {
            picture = picture.around(&self.focus, self.depth).map_err(Failure::Usage)?;
        }
        let (text, note) = meter.watch(grammar.file(), DRAWING, || {
            Ok(match self.format {
                Notation::Dot => (picture.to_dot(), None),
                Notation::Mermaid => picture.to_mermaid(),
            })
        })?;
        note.iter().for_each(console::report);
        self.output.write_whole(&text)
    }
}

fn binary(rules: &Rules, text: &str) -> Result<Query, Failure> {
    let query = rules.query(text)?;
    let columns = query.columns().len();
    if columns == 2 {
        return Ok(query);
    }
    let message = format!("`{text}` has {}, and a graph needs two", counted(columns, "column"));
    let help = "a rule body with two variables will do, such as `rhs(p, _, x)`";
    Err(Failure::Usage(Diagnostic::error(message).with_help(help)))
}
