//! `grammalog transform`: normal forms and other rewrites of one grammar.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::Format;
use crate::cli::console;
use crate::cli::options::{GrammarOptions, NotationOptions};
use crate::cli::output::OutputOptions;
use crate::cli::status::Outcome;
use crate::rewrite::{Step, Work};
use crate::text::printable;

/// Simplify a grammar, or put it in a normal form
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog transform cnf parser.y
  grammalog transform useless,left-recursion parser.y --to yacc
  grammalog transform simplify exercise.cfg --steps --drop-empty")]
pub(crate) struct Transform {
    /// The steps to take, in order, with commas between
    #[arg(value_name = "STEP[,STEP…]", required = true, num_args = 1, value_delimiter = ',')]
    #[arg(action = clap::ArgAction::Set, value_parser = step())]
    step: Vec<Step>,

    /// A grammar file, or `-` for standard input
    file: PathBuf,

    /// Show the staged sets and the grammar after each pass, as comments above the result
    #[arg(long)]
    steps: bool,

    /// Leave the empty sentence out of the result, as textbooks do
    #[arg(long)]
    drop_empty: bool,

    #[command(flatten)]
    notation: NotationOptions,

    #[command(flatten)]
    output: OutputOptions,

    #[command(flatten)]
    options: GrammarOptions,
}

impl Transform {
    pub(super) fn run(mut self) -> Outcome {
        if self.drop_empty {
            self.step.insert(place_to_drop_empty(&self.step), Step::DropEmpty);
        }
        let grammar = self.options.read(&self.file)?;
        let meter = self.options.budget().start();
        let mut work = if self.steps { Work::shown(meter) } else { Work::new(meter) };
        let text = grammar.transform_within(&self.step, &mut work)?.to_text(self.notation.to)?;
        self.output.write_whole(&with_account(text, self.notation.to, &work))
    }
}

/// A grammar's text below the account of the work, as comments. In other formats the account goes to
/// standard error.
pub(super) fn with_account(mut text: String, format: Format, work: &Work) -> String {
    if matches!(format, Format::Plain | Format::Compact) {
        let comment = |line| format!("# {}", printable(line)).trim_end().to_owned() + "\n";
        text.insert_str(0, &work.account().map(comment).collect::<String>());
    } else {
        work.account().for_each(|line| console::say(&printable(line)));
    }
    text
}

/// After the last step that brings ε back, and if possible where empty productions go anyway.
fn place_to_drop_empty(steps: &[Step]) -> usize {
    let earliest = steps.iter().rposition(|&step| step == Step::Star).map_or(0, |at| at + 1);
    earliest + steps[earliest..].iter().position(|step| step.removes_empty_productions()).unwrap_or(0)
}

fn step() -> impl TypedValueParser<Value = Step> {
    PossibleValuesParser::new(Step::all().map(Step::name)).try_map(|name| name.parse::<Step>())
}
