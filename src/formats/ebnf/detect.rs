//! Chooses a dialect of EBNF, and tells EBNF from other text.

use super::survey::Survey;
use super::{Dialect, parser};
use crate::formats::reader::Sniff;
use crate::{Diagnostic, Source};

/// In how many lines of a grammar `//` is likely to be an operator of its language, rather than a comment.
const MOST_SLASH_TERMINALS: usize = 2;

/// The likeliest dialect, with a note if the text has marks of another.
pub(super) fn dialect(source: &Source, survey: &Survey<'_>) -> (Dialect, Option<Diagnostic>) {
    let Some(first) = &survey.first else { return (Dialect::W3c, None) };
    let has_w3c_symbol = first.symbol == "::=";
    let is_w3c = survey.braces == 0
        && if has_w3c_symbol {
            // To the W3C's readers a `.` is any character.
            let ends_in_stops = survey.rules > 1 && survey.full_stops >= survey.rules;
            survey.classes >= survey.options && 2 * survey.commas < survey.rules && !ends_in_stops
        } else {
            survey.classes > survey.options && survey.commas == 0
        };
    let dialect = if is_w3c {
        Dialect::W3c
    } else if survey.commas > 0 || survey.spaced_rules > 0 {
        Dialect::Iso
    } else {
        Dialect::Wirth
    };
    let is_sure = if is_w3c { has_w3c_symbol && survey.options == 0 } else { !has_w3c_symbol };
    let message = match dialect {
        Dialect::W3c => "read as `w3c-ebnf`, where `[x]` is a class; `--from wirth-ebnf` makes it an option",
        Dialect::Iso => "read as `iso-ebnf`, where `[x]` is an option; `--from w3c-ebnf` makes it a class",
        Dialect::Wirth => {
            "read as `wirth-ebnf`, where `[x]` is an option; `--from w3c-ebnf` makes it a class"
        }
    };
    (dialect, (!is_sure).then(|| Diagnostic::note(message).at(source.locate(first.range.clone()))))
}

/// Whether a text without a telling extension is EBNF. `S ::= a S b` is left to the plain notation, and
/// `key = "value"` to no format.
pub(in crate::formats) fn sniff(source: &Source) -> Sniff {
    let survey = Survey::of(source);
    let Some(first) = survey.first.as_ref().filter(|_| survey.preamble == 0) else { return Sniff::No };
    let brackets = survey.braces + survey.options;
    let is_evident = match first.symbol {
        "::=" => {
            survey.furniture > 0
                || survey.postfixes > 0 && (survey.literals + survey.classes > 0 || first.name.len() > 2)
                || survey.literals > 0 && (brackets + survey.remarks > 0 || source.text().contains("#x"))
        }
        "=" | ":=" => {
            let parses = || parser::parse(source, dialect(source, &survey).0, &survey).is_ok();
            let is_terminated = survey.terminators >= survey.rules;
            let has_operators = survey.literals > 0 && survey.bars + brackets + survey.commas > 0;
            survey.literals > 0 && survey.references > 0 && survey.bars > 0 && (is_terminated || parses())
                || is_terminated && (has_operators || survey.references > 0) && parses()
        }
        _ => false,
    };
    if !is_evident && first.symbol == "::=" && survey.remarks > MOST_SLASH_TERMINALS {
        let message = "read as `ebnf`, where `//` starts a comment; `--from plain` makes it a terminal";
        return Sniff::Guess(Diagnostic::note(message).at(source.locate(first.range.clone())));
    }
    is_evident.into()
}
