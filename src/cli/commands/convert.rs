//! `grammalog convert`: the same grammar in another notation.

use crate::cli::notation::NotationOptions;
use crate::cli::options::GrammarFile;
use crate::cli::status::Outcome;

/// Write a grammar in another notation
///
/// Precedence, token definitions and weights are written where the format can say them. A note on standard error
/// names each thing that is dropped. GBNF and ABNF have no lexer, so for them the tokens and the text between them
/// become rules.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog convert parser.y
  grammalog convert expr.cfg --to yacc -o expr.y
  grammalog convert json.lark --to gbnf")]
pub(crate) struct Convert {
    #[command(flatten)]
    input: GrammarFile,

    #[command(flatten)]
    notation: NotationOptions,
}

impl Convert {
    pub(super) fn run(self) -> Outcome {
        self.notation.write(&self.input.read()?, self.input.options.budget())
    }
}
