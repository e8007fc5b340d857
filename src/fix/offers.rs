//! The fixes that `check` offers with its findings.

use std::collections::BTreeSet;
use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::Context;
use super::editor::Change;
use super::proposals::proposals;
use super::trial::Trial;
use super::verify::edits_alone;
use super::version::Version;
use super::{Code, Request};
use crate::grammar::LrType;
use crate::text::Edit;
use crate::{Analysis, Error, Finding, Grammar, SymbolId};

/// How many productions are checked for the fixes of one code. Each fix that is refused takes some more attempts, so
/// without a limit the time would grow with the square of the grammar.
const MOST_CHECKED: usize = 60_000;

/// What `fix` does about one finding.
#[derive(Clone)]
pub(crate) struct Offer {
    pub summary: String,
    /// How it could break code outside the grammar.
    pub risk: Option<&'static str>,
    /// Of the grammar's own file, if they were asked for. They need no other finding's edits.
    pub edits: Vec<Edit>,
}

impl fmt::Display for Offer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary)?;
        self.risk.map_or(Ok(()), |risk| write!(f, " (unsafe: {risk})"))
    }
}

/// The offer for each of the `findings` of `analysis`, if a fix for it passes the checks that `fix` makes. `too_large`
/// is told of each search that outgrows its limit on size, and is left out.
pub(crate) fn offers(
    grammar: &Grammar,
    analysis: &Analysis<'_>,
    request: &Request<'_>,
    findings: &[Finding],
    wants_edits: bool,
    too_large: &mut dyn FnMut(&Error),
) -> Result<Vec<Option<Offer>>, Error> {
    let mut tell = |error: &Error| {
        if let Error::Budget(_) = error {
            too_large(error);
        }
    };
    let mut offers = vec![None; findings.len()];
    let codes = Vec::from_iter(
        Code::FIXES
            .into_iter()
            .filter(|code| findings.iter().any(|it| it.code() == code.name() && !it.is_about_budget())),
    );
    let Some(mut version) =
        (!codes.is_empty()).then(|| Version::editable(grammar, request.reading).ok()).flatten()
    else {
        return Ok(offers);
    };
    if codes.contains(&Code::UnusedPrecedence) {
        let again = |token| version.grammar.symbol(grammar.name(token));
        version.known_idle =
            idle_tokens(grammar, analysis)?.and_then(|it| it.into_iter().map(again).collect());
    }
    let context = Context::new(request, &version)?;
    for code in codes {
        let own = || findings.iter().enumerate().filter(|it| it.1.code() == code.name());
        let names = FxHashSet::from_iter(own().flat_map(|it| it.1.symbols()).map(String::as_str));
        let Some(mut wanted) = request
            .meter
            .unless_too_large(proposals(&context, &version, code, &|_| false).inspect_err(&mut tell))?
        else {
            continue;
        };
        wanted.retain(|it| it.subjects.iter().any(|&it| names.contains(version.grammar.name(it))));
        let mut trial = Trial { most_checked: Some(MOST_CHECKED), ..Trial::default() };
        request.meter.unless_too_large(trial.run(&context, &version, wanted).inspect_err(&mut tell))?;
        let Some((all_edits, _)) = &trial.result else { continue };
        let mut about = FxHashMap::<&str, Vec<usize>>::default();
        for (number, fix) in trial.accepted.iter().enumerate() {
            fix.subjects
                .iter()
                .for_each(|&it| about.entry(version.grammar.name(it)).or_default().push(number));
        }
        for (at, finding) in own() {
            request.meter.check_time().map_err(|it| it.error_in(grammar.file(), "checking the edits"))?;
            let numbers = finding.symbols().iter().filter_map(|it| about.get(it.as_str())).flatten();
            let fixes =
                Vec::from_iter(BTreeSet::from_iter(numbers).into_iter().map(|&it| &trial.accepted[it]));
            let Some(first) = fixes.first() else { continue };
            let edits = || {
                let changes: Vec<&Change> = fixes.iter().filter_map(|it| it.change.as_ref().ok()).collect();
                let is_part = fixes.len() < trial.accepted.len();
                let alone = is_part.then(|| edits_alone(&version, &changes, all_edits)).flatten();
                alone.unwrap_or_else(|| all_edits.clone())
            };
            let more = match fixes.len() - 1 {
                0 => String::new(),
                1 => ", and make one more such edit".to_owned(),
                count => format!(", and make {count} more such edits"),
            };
            offers[at] = Some(Offer {
                summary: first.summary.clone() + &more,
                risk: fixes.iter().find_map(|it| it.risk),
                edits: if wants_edits { edits() } else { Vec::new() },
            });
        }
    }
    Ok(offers)
}

/// The tokens whose precedence settles nothing in the table that `analysis` has built, if they can lose it without a
/// change to the parser. That is not known where the tool also goes by a missing level, or compares reductions, or where
/// the table may not be the tool's, since it has other conflicts than are declared.
fn idle_tokens(grammar: &Grammar, analysis: &Analysis<'_>) -> Result<Option<Vec<SymbolId>>, Error> {
    let (settings, findings) = (grammar.settings(), analysis.table("lr_finding")?);
    let is_known = settings.tiebreaks.is_empty()
        && settings.lr_type != Some(LrType::Ielr)
        && findings.rows().all(|row| analysis.text(row[2]) != "error");
    Ok(is_known.then(|| findings.rows_with(u32::MAX).map(|row| SymbolId(row[1])).collect()))
}
