//! `grammalog fix`: edits the grammars' own files.

use crate::cli::config::Settings;
use crate::cli::console::{self, counted};
use crate::cli::edits::Risks;
use crate::cli::inputs::{Answer, Inputs};
use crate::cli::levels::{FixLevels, Grading};
use crate::cli::output::Output;
use crate::cli::status::{Failure, Outcome, Status};
use crate::fix::{Code, Folders, Request, edit};
use crate::{Error, Grammar};

/// Remove what is unused or written twice from the grammars' own files
///
/// It removes useless rules, unused tokens, duplicate alternatives and precedence that settles nothing, merges rules
/// with the same trees and actions, and mends left recursion that ANTLR refuses. Every other byte stays. An edit is made
/// only if the edited text is shown to have the same language and grouping, and no new conflict. Standard error lists
/// the edits, and marks as unsafe those that could break code outside the grammar.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog fix parser.y --diff
  grammalog fix parser.y --allow unused-token
  grammalog fix grammars/")]
pub(crate) struct Fix {
    /// Print the edits as a unified diff, and leave the files as they are
    #[arg(long)]
    diff: bool,

    #[command(flatten)]
    levels: FixLevels,

    #[command(flatten)]
    inputs: Inputs,
}

impl Fix {
    pub(super) fn run(self) -> Outcome {
        let (levels, folders, mut output) =
            (self.levels.checked().map_err(Failure::Usage)?, Folders::default(), Output::stdout());
        let work = |grammar: &Grammar, settings: &Settings| {
            let (grading, reading) = (Grading::new(settings, &levels), self.inputs.reading(settings));
            let allows = |codes: &[&str], symbol: &str| grading.allows(codes, symbol);
            let request = Request {
                reading: &reading,
                allows: &allows,
                folders: &folders,
                meter: self.inputs.budget().start(),
            };
            match edit(grammar, &request, &Code::FIXES) {
                Err(Error::Unrecognised(why)) if grammar.source().is_found() => Ok(Err(why)),
                edited => edited.map(Ok),
            }
        };
        let (mut risks, [mut grammars, mut files, mut made, mut refused]) = (Risks::default(), [0; 4]);
        let status = self.inputs.for_each_input(work, |answer| {
            let edited = match answer {
                Answer::Given(_, Ok(edited)) => edited,
                Answer::Given(_, Err(why)) => {
                    console::report(&why.into_note());
                    return Ok(Status::Yes);
                }
                Answer::Missing(_) | Answer::Unsupported(_) => return Ok(Status::Yes),
            };
            grammars += 1;
            if self.diff {
                output.write(&edited.diff(&output))?;
            } else if let Err(failure) = edited.write() {
                return Ok(failure.report());
            }
            edited.tell(|_| true);
            edited.stopped.iter().for_each(|it| console::report(&it.clone().in_file(edited.before.name())));
            risks.add(&edited);
            let count = edited.fixes.iter().filter(|it| it.refusal.is_none()).count();
            (files, made, refused) = (
                files + usize::from(edited.has_changed()),
                made + count,
                refused + edited.fixes.len() - count,
            );
            Ok(if edited.stopped.is_empty() { Status::Yes } else { Status::OutOfBudget })
        })?;
        if grammars > 0 {
            risks.tell();
            let verb = if self.diff { "would make" } else { "made" };
            let rest = if refused > 0 { format!("; {refused} could not be made") } else { String::new() };
            console::say(&format!(
                "{verb} {} in {files} of {}{rest}",
                counted(made, "edit"),
                counted(grammars, "grammar")
            ));
        }
        Ok(status)
    }
}
