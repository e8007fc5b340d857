//! `grammalog union` and `grammalog concat`: one grammar from two.

use std::path::PathBuf;

use crate::cli::notation::NotationOptions;
use crate::cli::options::GrammarOptions;
use crate::cli::status::Outcome;
use crate::{Budget, Error, Grammar};

/// Write a grammar for the sentences of either of two grammars
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog union old.y new.y")]
pub(crate) struct Union {
    #[command(flatten)]
    operands: Operands,
}

/// Write a grammar for a sentence of one grammar followed by a sentence of another
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog concat header.abnf body.abnf")]
pub(crate) struct Concat {
    #[command(flatten)]
    operands: Operands,
}

#[derive(clap::Args)]
struct Operands {
    /// A grammar file, or `-` for standard input
    a: PathBuf,

    /// Another; its nonterminals are renamed where their names are taken
    b: PathBuf,

    #[command(flatten)]
    notation: NotationOptions,

    #[command(flatten)]
    options: GrammarOptions,
}

impl Union {
    pub(super) fn run(self) -> Outcome {
        self.operands.combine(Grammar::union)
    }
}

impl Concat {
    pub(super) fn run(self) -> Outcome {
        self.operands.combine(Grammar::concat)
    }
}

impl Operands {
    fn combine(self, construction: fn(&Grammar, &Grammar, Budget) -> Result<Grammar, Error>) -> Outcome {
        let [a, b] = self.options.read_both(&self.a, &self.b)?;
        self.notation.write(&construction(&a, &b, self.options.budget())?, self.options.budget())
    }
}
