//! The fixes that `check` offers with its findings.

use std::fmt;

use rustc_hash::FxHashSet;

use super::context::Context;
use super::editor::Change;
use super::proposals::{Proposal, proposals};
use super::trial::Trial;
use super::verify::edits_alone;
use super::version::Version;
use super::{Code, Request};
use crate::text::Edit;
use crate::{Error, Finding, Grammar};

/// What `fix` does about one finding.
#[derive(Clone)]
pub(crate) struct Offer {
    pub summary: String,
    /// How it could break code outside the grammar.
    pub risk: Option<&'static str>,
    /// Of the grammar's own file. They need no other finding's edits.
    pub edits: Vec<Edit>,
}

impl fmt::Display for Offer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary)?;
        self.risk.map_or(Ok(()), |risk| write!(f, " (unsafe: {risk})"))
    }
}

/// The offer for each of `findings`, if a fix for it passes the checks that `fix` makes. `too_large` is told
/// of each search that outgrows its limit on size, and is left out.
pub(crate) fn offers(
    grammar: &Grammar,
    request: &Request<'_>,
    findings: &[Finding],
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
    let Some(version) =
        (!codes.is_empty()).then(|| Version::editable(grammar, request.reading).ok()).flatten()
    else {
        return Ok(offers);
    };
    let context = Context::new(request, &version)?;
    for code in codes {
        let own = || findings.iter().enumerate().filter(|it| it.1.code() == code.name());
        let is_about = |it: &Proposal, names: &FxHashSet<&str>| {
            it.subjects.iter().any(|&it| names.contains(version.grammar.name(it)))
        };
        let names = own().flat_map(|it| it.1.symbols()).map(String::as_str).collect();
        let Some(mut wanted) = request
            .meter
            .unless_too_large(proposals(&context, &version, code, &|_| false).inspect_err(&mut tell))?
        else {
            continue;
        };
        wanted.retain(|it| is_about(it, &names));
        let mut trial = Trial::default();
        request.meter.unless_too_large(trial.run(&context, &version, wanted).inspect_err(&mut tell))?;
        let Some((all_edits, _)) = &trial.result else { continue };
        for (at, finding) in own() {
            let names = finding.symbols().iter().map(String::as_str).collect();
            let fixes = Vec::from_iter(trial.accepted.iter().filter(|it| is_about(it, &names)));
            let Some(first) = fixes.first() else { continue };
            let changes: Vec<&Change> = fixes.iter().filter_map(|it| it.change.as_ref().ok()).collect();
            let alone = (fixes.len() < trial.accepted.len())
                .then(|| edits_alone(&version, &changes, all_edits))
                .flatten();
            let more = match fixes.len() - 1 {
                0 => String::new(),
                1 => ", and make one more such edit".to_owned(),
                count => format!(", and make {count} more such edits"),
            };
            offers[at] = Some(Offer {
                summary: first.summary.clone() + &more,
                risk: fixes.iter().find_map(|it| it.risk),
                edits: alone.unwrap_or_else(|| all_edits.clone()),
            });
        }
    }
    Ok(offers)
}
