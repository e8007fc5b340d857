//! Writes a grammar in a notation, after the rewrites that the notation's tools need.

use std::path::Path;

use super::characters::with_disjoint_terminals;
use super::left_recursion::remove_left_recursion;
use super::{Characters, Work, as_characters};
use crate::budget::Meter;
use crate::{Budget, Error, Format, Grammar, Written};

impl Grammar {
    /// The grammar in the notation `format`, with notes on what is lost.
    ///
    /// ```
    /// use grammalog::{Format, Grammar};
    ///
    /// let grammar = Grammar::from_text("%left '+' %% sum : sum '+' sum | 'n' ;", Format::Yacc)?;
    /// assert!(grammar.write(Format::Yacc)?.losses.is_empty());
    /// assert!(grammar.write(Format::Lark)?.losses[0].message().contains("precedence"));
    /// # Ok::<(), grammalog::Error>(())
    /// ```
    pub fn write(&self, format: Format) -> Result<Written, Error> {
        self.write_for(format, None, Budget::default().start())
    }

    /// The text that [`write`](Self::write) gives.
    pub fn to_text(&self, format: Format) -> Result<String, Error> {
        Ok(self.write(format)?.text)
    }

    /// Like [`write`](Self::write), for the file at `path`.
    pub(crate) fn write_for(
        &self,
        format: Format,
        path: Option<&Path>,
        meter: Meter,
    ) -> Result<Written, Error> {
        let (rewritten, losses) = match format {
            Format::Gbnf | Format::Abnf => {
                let Characters { mut grammar, losses, .. } = as_characters(self, meter)?;
                if format == Format::Gbnf {
                    grammar = remove_left_recursion(&grammar, &mut Work::new(meter))?;
                }
                (Some(grammar), losses)
            }
            Format::Antlr if self.sentence_mode().is_characters() => {
                (with_disjoint_terminals(self, meter)?, Vec::new())
            }
            _ => (None, Vec::new()),
        };
        self.write_as(rewritten.as_ref().unwrap_or(self), losses, format, path)
    }
}
