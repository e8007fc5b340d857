//! `grammalog compare`: whether two grammars have the same trees, and the same sentences.

mod human;
mod json;
mod operands;

use std::path::PathBuf;

use crate::cli::console;
use crate::cli::options::GrammarOptions;
use crate::cli::output::{VerdictFormat, VerdictOptions};
use crate::cli::precedence::PrecedenceOption;
use crate::cli::sentences::ModeOptions;
use crate::cli::status::{Outcome, Status};
use crate::compare::{Language, Searched, Structure, compare, compare_parsers};

/// Say whether two grammars have the same parse trees, and the same sentences
///
/// Exits with 0 if the trees are the same, the names of nonterminals aside, and with 1 if not. It also says
/// whether precedence groups some sentence differently, and whether the lexers cut some text differently. Where the
/// grammars have lexers, their sentences are texts, unless `--tokens` is given. Actions are not compared.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog compare old.y new.y
  git show HEAD:parser.y | grammalog compare - parser.y --language")]
pub(crate) struct Compare {
    /// A grammar file, or `-` for standard input
    a: PathBuf,

    /// Another, in any format
    b: PathBuf,

    /// Base the exit status on the language: 0 if it is proved the same, 1 if it differs, 3 if that is unknown
    #[arg(long)]
    language: bool,

    #[command(flatten)]
    precedence: PrecedenceOption,

    #[command(flatten)]
    mode: ModeOptions,

    #[command(flatten)]
    verdict: VerdictOptions,

    #[command(flatten)]
    options: GrammarOptions,
}

impl Compare {
    pub(super) fn run(self) -> Outcome {
        let grammars = operands::read(&self.options, &self.a, &self.b)?;
        let meter = self.options.budget().start();
        let mut comparison = compare(grammars.each_ref(), self.mode.forced(), meter)?;
        let parsers = self
            .precedence
            .applies()
            .then(|| compare_parsers(grammars.each_ref(), &mut comparison, meter))
            .transpose()?;
        if let Language::Unknown(Searched { cut_short: Some(limit), .. }) = &comparison.language {
            console::report(&limit.clone().into_note());
        }
        comparison.notes.iter().for_each(console::report);
        let status = match comparison.language {
            _ if !self.language => Status::of(comparison.structure() == Structure::Equal),
            Language::Equal(_) => Status::Yes,
            Language::Different(_) => Status::No,
            Language::Unknown(_) => Status::OutOfBudget,
        };
        let text = match self.verdict.format {
            VerdictFormat::Human => human::describe(&comparison, parsers.as_ref(), grammars.each_ref()),
            VerdictFormat::Json => json::describe(&comparison, parsers.as_ref(), grammars.each_ref()),
        };
        self.verdict.output.write_verdict(&text, status)
    }
}
