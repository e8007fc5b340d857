//! `grammalog substitute`: languages in the place of terminals.

use std::path::Path;

use crate::cli::notation::NotationOptions;
use crate::cli::options::GrammarFile;
use crate::cli::status::{Failure, Outcome};
use crate::{Diagnostic, Grammar};

/// Replace terminals by the sentences of other grammars
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog substitute parser.y NUMBER=number.abnf
  grammalog substitute list.cfg \"','=separator.cfg\" ITEM=item.cfg")]
pub(crate) struct Substitute {
    #[command(flatten)]
    input: GrammarFile,

    /// A terminal, and the grammar whose sentences take its place
    #[arg(value_name = "TERMINAL=FILE", required = true)]
    substitutions: Vec<String>,

    #[command(flatten)]
    notation: NotationOptions,
}

impl Substitute {
    pub(super) fn run(self) -> Outcome {
        let grammar = self.input.read()?;
        let mut others = Vec::new();
        for text in &self.substitutions {
            let (terminal, file) = sides(text, &grammar)?;
            others.push((terminal, self.input.options.read_with_own_starts(Path::new(file))?));
        }
        let substitutions: Vec<_> = others.iter().map(|(terminal, other)| (*terminal, other)).collect();
        let result = grammar.substitute(&substitutions, self.input.budget())?;
        self.notation.write(&result, self.input.options.budget())
    }
}

/// The terminal and the file. Either may have a `=` of its own, so the grammar's symbols decide.
fn sides<'t>(text: &'t str, grammar: &Grammar) -> Result<(&'t str, &'t str), Failure> {
    let cuts = text.match_indices('=').map(|(at, _)| (&text[..at], &text[at + 1..]));
    let mut cuts = cuts.filter(|(terminal, file)| !terminal.is_empty() && !file.is_empty());
    let known = cuts.clone().rfind(|(terminal, _)| grammar.symbol_or_literal(terminal).is_some());
    known.or_else(|| cuts.next_back()).ok_or_else(|| {
        Failure::Usage(Diagnostic::error(format!("`{text}` is not of the form TERMINAL=FILE")))
    })
}
