//! `grammalog minimize`: the smallest grammar with the same trees, and what became of each nonterminal.

mod fates;
mod in_place;
mod progress;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::Format;
use crate::cli::console::{self, counted};
use crate::cli::interrupt::until_ctrl_c;
use crate::cli::levels::FixLevels;
use crate::cli::notation::NotationOptions;
use crate::cli::options::GrammarFile;
use crate::cli::output::VerdictFormat;
use crate::cli::status::Outcome;
use crate::minimize::Goal;
use crate::rewrite::Work;
use crate::text::printable;

/// Find the smallest grammar with the same trees
///
/// At the timeout, or on Ctrl-C, it prints the best grammar so far with a proved lower bound. Standard error
/// says what became of each nonterminal. Precedence and token definitions are carried over, but they
/// play no part in the search.
///
/// With `--in-place` or `--diff` it edits the grammar's own file instead, by merges that keep the actions and add no
/// conflict, and says how far that is from the minimum.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("edit").conflicts_with_all(["steps", "format", "to"]))]
#[command(mut_arg("allow", |it| it.requires("edit")))]
#[command(after_help = "\
Examples:
  grammalog minimize parser.y --diff
  grammalog minimize parser.y --to yacc
  grammalog minimize parser.y --by productions --timeout 10 --format json
  grammalog minimize exercise.cfg --steps")]
pub(crate) struct Minimize {
    #[command(flatten)]
    input: GrammarFile,

    /// Edit the grammar's own file
    #[arg(long, group = "edit", conflicts_with = "output")]
    in_place: bool,

    /// Print that edit as a unified diff, and leave the file as it is
    #[arg(long, group = "edit")]
    diff: bool,

    #[command(flatten)]
    levels: FixLevels,

    /// Minimise the number of nonterminals or of productions
    #[arg(long, value_name = "WHAT", value_enum, default_value = "nonterminals")]
    by: By,

    /// Allow the result several start symbols
    #[arg(long)]
    several_starts: bool,

    /// Show the C matrix, the prime grids and the cover of a small grammar, as comments above the result
    #[arg(long)]
    steps: bool,

    /// The shape of the result
    #[arg(long, value_enum, default_value = "human")]
    format: VerdictFormat,

    #[command(flatten)]
    notation: NotationOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum By {
    Nonterminals,
    Productions,
}

impl Minimize {
    pub(super) fn run(self) -> Outcome {
        let (goal, noun) = match self.by {
            By::Nonterminals => (Goal::NONTERMINALS, "nonterminal"),
            By::Productions => (Goal::PRODUCTIONS, "production"),
        };
        if self.in_place || self.diff {
            return self.edit(goal, noun);
        }
        let grammar = self.input.read()?;
        let goal = goal.with_several_starts(self.several_starts);
        let meter = until_ctrl_c(self.input.budget()).start();
        let mut work = if self.steps { Work::shown(meter) } else { Work::new(meter) };
        let result = progress::watched(&grammar, goal, &mut work, noun)?;
        let path = self.notation.output.path().filter(|_| self.format == VerdictFormat::Human);
        let written = self.notation.with_account(&result.grammar, path, &work)?;

        let before = goal.measure(&grammar);
        if self.format == VerdictFormat::Json {
            let stored = result.grammar.to_text(Format::Json)?;
            let mut parser = serde_json::Deserializer::from_str(&stored);
            parser.disable_recursion_limit();
            written.losses.iter().for_each(console::report);
            let verdict = json!({
                "grammar": Value::deserialize(&mut parser).expect("it is JSON"),
                "text": written.text,
                "size": result.size,
                "lower_bound": result.lower_bound,
                "optimal": result.is_optimal(),
                "input_size": before,
                "nonterminals": fates::to_json(&grammar, &result),
            });
            return self.notation.output.write_whole(&format!("{verdict}\n"));
        }
        let status = self.notation.deliver(written)?;
        fates::to_lines(&grammar, &result).for_each(|line| console::say(&printable(&line)));
        let proof = match &result.stopped {
            Some(why) if !result.is_optimal() => {
                console::say(&printable(why.message()));
                format!("at least {} needed", result.lower_bound)
            }
            _ => "proved optimal".to_owned(),
        };
        console::say(&format!("{}, from {before}: {proof}", counted(result.size, noun)));
        Ok(status)
    }
}
