//! `.bnf` and `.ebnf` are given to files in any notation of the family.

use super::ebnf::Survey;
use super::{Format, abnf, bnf, gbnf};
use crate::{Diagnostic, Source};

/// The format of a `.bnf` or `.ebnf` file that is in another notation than its extension has `promised`.
pub(super) fn neighbour(source: &Source, promised: Format) -> Option<(Format, Diagnostic)> {
    if !matches!(promised, Format::Bnf | Format::Ebnf) {
        return None;
    }
    let survey = Survey::of(source);
    let first = survey.first.as_ref()?;
    let is_unquoted = survey.literals + survey.classes == 0;
    let found = match first.symbol {
        _ if 2 * survey.angled_rules > survey.rules && survey.commas < survey.rules => Format::Bnf,
        _ if promised == Format::Bnf && bnf::sniff(source.text()) => Format::Bnf,
        _ if gbnf::is_xgrammars(source) => Format::Gbnf,
        // GBNF without a backslash means the same as EBNF.
        "::=" if source.text().contains('\\') && !source.text().contains("#x") && gbnf::sniff(source) => {
            Format::Gbnf
        }
        "=" if survey.bars + survey.commas + survey.braces == 0 && abnf::sniff(source) => Format::Abnf,
        "=" if promised == Format::Bnf && abnf::sniff(source) => Format::Abnf,
        "::=" if promised == Format::Bnf && is_unquoted => Format::Bnf,
        "->" | "→" if is_unquoted && survey.postfixes + survey.braces == 0 => Format::Plain,
        _ => Format::Ebnf,
    };
    let message = format!("read as `{found}`, going by its content; `--from {promised}` overrides that");
    (found != promised).then(|| (found, Diagnostic::note(message).at(source.locate(first.range.clone()))))
}
