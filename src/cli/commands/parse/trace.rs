//! `parse --trace`: the methods, and the form of the grammar that each needs.

use crate::rewrite::{Step, Work, without_ends};
use crate::sentences::{Mode, Parser};
use crate::{Analysis, Error};

/// The most productions of a Chomsky normal form that are shown above a table.
const MOST_SHOWN: usize = 100;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Method {
    /// Recursive descent with backtracking, which tries the productions in order
    TopDown,
    /// The table of Cocke, Younger and Kasami, on the Chomsky normal form
    Cyk,
}

impl Method {
    /// The lines that show its work on `typed`, which is read in `mode`.
    pub fn run(self, parser: &Parser<'_>, typed: &str, mode: Mode) -> Result<Vec<String>, Error> {
        let (grammar, mut work) = (parser.grammar().with_sets_as_rules(), Work::new(parser.meter()));
        let is_in = |form: &str| {
            let rows = Analysis::within(grammar, work.meter).rows(&format!("form(\"{form}\")"));
            rows.map(|it| !it.is_empty() && !grammar.uses_end())
        };
        match self {
            Method::TopDown => parser.trace_top_down(typed, mode, is_in("gnf")?),
            Method::Cyk if is_in("cnf")? => parser.trace_cyk(typed, mode),
            Method::Cyk => {
                let chomsky = without_ends(grammar, &work)?.transform_within(&[Step::Cnf], &mut work)?;
                let mut lines =
                    vec!["The table is for the Chomsky normal form that `transform cnf` gives.".to_owned()];
                if chomsky.productions().len() <= MOST_SHOWN {
                    lines.extend(chomsky.to_string().lines().map(|line| format!("  {line}")));
                }
                lines.push(String::new());
                lines.extend(Parser::within(&chomsky, work.meter)?.trace_cyk(typed, mode)?);
                Ok(lines)
            }
        }
    }
}
