//! `grammalog restrict`: de Bakker's counting grammars.

use crate::cli::notation::NotationOptions;
use crate::cli::options::GrammarFile;
use crate::cli::status::{Failure, Outcome};
use crate::rewrite::Count;
use crate::{Diagnostic, Grammar};

/// Write a grammar for the sentences that have a tree with given counts of symbols
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog restrict parser.y 'expr=3'
  grammalog restrict parser.y 'statement<=2' 'WHILE>=1' \"'+'=0\"")]
pub(crate) struct Restrict {
    #[command(flatten)]
    input: GrammarFile,

    /// How often a terminal or a nonterminal occurs in the tree: SYMBOL=N, SYMBOL>=N or SYMBOL<=N
    #[arg(value_name = "COUNT", required = true)]
    counts: Vec<String>,

    #[command(flatten)]
    notation: NotationOptions,
}

impl Restrict {
    pub(super) fn run(self) -> Outcome {
        let grammar = self.input.read()?;
        let counts = self.counts.iter().map(|text| count(text, &grammar).ok_or_else(|| malformed(text)));
        let result = grammar.restrict(&counts.collect::<Result<Vec<_>, _>>()?, self.input.budget())?;
        self.notation.write(&result, self.input.options.budget())
    }
}

fn count(text: &str, grammar: &Grammar) -> Option<Count> {
    let (left, digits) = text.rsplit_once('=').map(|(left, digits)| (left.trim(), digits.trim()))?;
    if left.is_empty() || digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    // A number that is too large for the type is too large a count, and is refused as one.
    let times = digits.parse().unwrap_or(u32::MAX);
    // The `>` of `<expr>=2` can be part of the name.
    let before = |sign| left.strip_suffix(sign).filter(|_| grammar.symbol(left).is_none()).map(str::trim_end);
    Some(match (before('>'), before('<')) {
        (Some(symbol), _) => Count::at_least(symbol, times),
        (_, Some(symbol)) => Count::at_most(symbol, times),
        _ => Count::exactly(left, times),
    })
}

fn malformed(text: &str) -> Failure {
    let help =
        "write 'SYMBOL=N', 'SYMBOL>=N' or 'SYMBOL<=N', in quotes so that the shell leaves `<` and `>` alone";
    Failure::Usage(Diagnostic::error(format!("`{text}` is not a count")).with_help(help))
}
