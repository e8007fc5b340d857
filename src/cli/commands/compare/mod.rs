//! `grammalog compare`: whether two grammars have the same trees, and the same sentences.

mod base;
mod human;
mod json;
mod markdown;
mod operands;
mod wording;

use std::path::PathBuf;

use crate::cli::console;
use crate::cli::options::{GrammarOptions, is_dash};
use crate::cli::output::OutputOptions;
use crate::cli::precedence::PrecedenceOption;
use crate::cli::sentences::ModeOptions;
use crate::cli::status::{Failure, Outcome, Status};
use crate::compare::{Agreement, Language, Request, Review, Searched, Structure};
use crate::{Diagnostic, Grammar};

/// Say whether two grammars have the same parse trees, and the same sentences
///
/// Exits with 0 if the trees are the same, the names of nonterminals aside, and with 1 if not. It also says
/// whether precedence groups some sentence differently, and whether the lexers cut some text differently. Where the
/// grammars have lexers, their sentences are texts, unless `--tokens` is given. Predicates are
/// compared by their text and place, and actions not at all.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog compare old.y new.y
  grammalog compare parser.y --base HEAD --all
  grammalog compare parser.y --base origin/main --strict --format markdown
  git show HEAD:old.y | grammalog compare - parser.y --language")]
pub(crate) struct Compare {
    /// A grammar file, or `-` for standard input
    a: PathBuf,

    /// Another, in any format
    #[arg(required_unless_present = "base", conflicts_with = "base")]
    b: Option<PathBuf>,

    /// Compare the file as it was in this Git revision, imports included, with the file as it is
    #[arg(long, value_name = "REV")]
    base: Option<String>,

    /// List each change, with its line and a sentence that shows it
    #[arg(long)]
    all: bool,

    /// Exit with 0 only if the trees, language, precedence, lexer, predicates and tokens' bindings are all the same;
    /// with 1 if any differs, and else with 3
    #[arg(long, conflicts_with_all = ["language", "ignore_precedence"])]
    strict: bool,

    /// Base the exit status on the language: 0 if it is proved the same, 1 if it differs, 3 if that is unknown
    #[arg(long)]
    language: bool,

    #[command(flatten)]
    precedence: PrecedenceOption,

    #[command(flatten)]
    mode: ModeOptions,

    /// The shape of the answer
    #[arg(long, value_enum, default_value = "human")]
    format: ReviewFormat,

    #[command(flatten)]
    output: OutputOptions,

    #[command(flatten)]
    options: GrammarOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum ReviewFormat {
    Human,
    Json,
    /// For a comment on a pull request; implies `--all`
    Markdown,
}

impl Compare {
    pub(super) fn run(self) -> Outcome {
        let grammars = self.read()?;
        let (grammars, lists_all) = (grammars.each_ref(), self.all || self.format == ReviewFormat::Markdown);
        let request =
            Request { mode: self.mode.forced(), applies_precedence: self.precedence.applies(), lists_all };
        let review = Review::new(grammars, request, self.options.budget())?;
        if let Language::Unknown(Searched { cut_short: Some(limit), .. }) = &review.comparison.language {
            console::report(&limit.clone().into_note());
        }
        review.cut_short.iter().for_each(|limit| console::report(&limit.clone().into_note()));
        review.comparison.notes.iter().for_each(console::report);
        let text = match self.format {
            ReviewFormat::Human => human::describe(&review, grammars, lists_all),
            ReviewFormat::Json => json::describe(&review, grammars, lists_all),
            ReviewFormat::Markdown => markdown::describe(&review, grammars),
        };
        self.output.write_verdict(&text, self.status(&review))
    }

    fn read(&self) -> Result<[Grammar; 2], Failure> {
        match (&self.b, &self.base) {
            (Some(b), _) => Ok(operands::read(&self.options, &self.a, b)?),
            (None, Some(revision)) if !is_dash(&self.a) => {
                let new = operands::read_file(&self.options, &self.a)?;
                Ok([base::read(&self.options, &self.a, revision)?, new])
            }
            _ => Err(Failure::Usage(Diagnostic::error(
                "standard input has no earlier revision, so name a file",
            ))),
        }
    }

    fn status(&self, review: &Review) -> Status {
        let agreement = match (self.strict, self.language) {
            (true, _) => review.agreement(),
            (_, true) => review.comparison.language.agreement(),
            _ => return Status::of(review.comparison.structure() == Structure::Equal),
        };
        match agreement {
            Agreement::Equal => Status::Yes,
            Agreement::Different => Status::No,
            Agreement::Unknown => Status::OutOfBudget,
        }
    }
}
