//! `grammalog transform`: normal forms and other rewrites of one grammar.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::cli::notation::NotationOptions;
use crate::cli::options::GrammarFile;
use crate::cli::status::Outcome;
use crate::rewrite::{Step, Work};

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

    #[command(flatten)]
    input: GrammarFile,

    /// Show the work of each step, as comments above the result
    #[arg(long)]
    steps: bool,

    /// Build the Greibach normal form by the textbooks' substitutions, which can take exponential time
    #[arg(long)]
    substitution: bool,

    /// Leave the empty sentence out of the result, as textbooks do
    #[arg(long)]
    drop_empty: bool,

    #[command(flatten)]
    notation: NotationOptions,
}

impl Transform {
    pub(super) fn run(mut self) -> Outcome {
        if self.drop_empty {
            self.step.insert(place_to_drop_empty(&self.step), Step::DropEmpty);
        }
        let grammar = self.input.read()?;
        let meter = self.input.budget().start();
        let mut work = if self.steps { Work::shown(meter) } else { Work::new(meter) };
        work.by_substitution = self.substitution;
        let result = grammar.transform_within(&self.step, &mut work)?;
        self.notation.deliver(self.notation.with_account(&result, self.notation.output.path(), &work)?)
    }
}

/// After the last step that brings ε back, and if possible where empty productions go anyway.
fn place_to_drop_empty(steps: &[Step]) -> usize {
    let earliest = steps.iter().rposition(|&step| step == Step::Star).map_or(0, |at| at + 1);
    earliest + steps[earliest..].iter().position(|step| step.removes_empty_productions()).unwrap_or(0)
}

fn step() -> impl TypedValueParser<Value = Step> {
    PossibleValuesParser::new(Step::all().map(Step::name)).try_map(|name| name.parse::<Step>())
}
