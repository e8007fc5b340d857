//! The options that say how a parser is built.

use super::console;
use crate::analysis::own_method;
use crate::budget::Meter;
use crate::grammar::LrType;
use crate::lr::{Method, Reading};
use crate::{Diagnostic, Error, Grammar};

#[derive(clap::Args)]
pub(super) struct PrecedenceOption {
    /// Leave the precedence of operators aside, and go by the productions
    #[arg(long)]
    ignore_precedence: bool,
}

impl PrecedenceOption {
    pub fn applies(&self) -> bool {
        !self.ignore_precedence
    }
}

#[derive(clap::Args)]
pub(super) struct MethodOptions {
    /// The kind of parser [default: lalr1, unless the grammar asks for a stronger one]
    #[arg(long, value_enum)]
    method: Option<Method>,

    #[command(flatten)]
    precedence: PrecedenceOption,
}

impl MethodOptions {
    /// The method, and how it reads `grammar`. Notes say where that is not how the grammar's own tool reads it.
    pub fn choose(&self, grammar: &Grammar, meter: Meter) -> Result<(Method, Reading), Error> {
        let method = self.method.map_or_else(|| own_method(grammar, meter), Ok)?;
        if self.method.is_none() && method == Method::Lr1 && grammar.settings().lr_type == Some(LrType::Ielr)
        {
            console::report(&Diagnostic::note(
                "canonical LR(1) stands in for IELR(1), which has the same conflicts in fewer states",
            ));
        }
        if grammar.sentence_mode().is_characters() && grammar.describes_characters() {
            console::report(&Diagnostic::note(
                "terminals count as different even if they can match the same characters",
            ));
        }
        let reading = match method {
            Method::Ll1 => Reading::Predictive,
            _ if self.precedence.applies() => Reading::Whole,
            _ => Reading::Actions,
        };
        Ok((method, reading))
    }
}
