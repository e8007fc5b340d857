//! Edits a grammar's own file. Each edit is made only after the edited text has been read again and shown to mean the same.
//!
//! | File | Does |
//! |---|---|
//! | `version`, `places`, `context`, `neighbours` | One state of the file, where its parts are, and what lies around it |
//! | `code`, `wording` | Compares the user's code, and makes it a part of the trees |
//! | `proposals`, `merges`, `left_recursion`, `tokens` | Says what could change |
//! | `editor`, `deletion` | Turns changes into edits of the text |
//! | `verify`, `parser`, `order` | Checks the edited text |
//! | `trial` | Finds the changes that pass together |
//! | `offers` | Gives `check` the fix for each finding |

mod code;
mod context;
mod deletion;
mod editor;
mod left_recursion;
mod merges;
mod neighbours;
mod offers;
mod order;
mod parser;
mod places;
mod proposals;
mod tokens;
mod trial;
mod verify;
mod version;
mod wording;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

pub(crate) use neighbours::Folders;
pub(crate) use offers::{Offer, offers};

use self::context::Context;
use self::proposals::{Proposal, proposals};
use self::trial::Trial;
use self::version::Version;
use crate::budget::Meter;
use crate::formats::Reading;
use crate::text::Replaced;
use crate::{Diagnostic, Error, Grammar, Location, Source};

/// With how many others a rule is tried in one pass.
const MOST_PARTNERS: usize = 2;

/// A kind of fix. They are tried in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Code {
    LeftRecursion,
    Duplicate,
    Unproductive,
    Unreachable,
    SameTrees,
    /// A merge of two rules whose trees differ.
    Union,
    UnusedToken,
    UnusedPrecedence,
}

impl Code {
    pub const FIXES: [Code; 7] = [
        Code::LeftRecursion,
        Code::Duplicate,
        Code::Unproductive,
        Code::Unreachable,
        Code::SameTrees,
        Code::UnusedToken,
        Code::UnusedPrecedence,
    ];
    pub const REDUCTIONS: [Code; 5] =
        [Code::Duplicate, Code::Unproductive, Code::Unreachable, Code::SameTrees, Code::Union];

    /// The code of the findings that it settles, by which it is left out.
    pub fn name(self) -> &'static str {
        match self {
            Code::LeftRecursion => "left-recursion",
            Code::Duplicate => "duplicate-production",
            Code::Unproductive => "unproductive",
            Code::Unreachable => "unreachable",
            Code::SameTrees | Code::Union => "same-trees",
            Code::UnusedToken => "unused-token",
            Code::UnusedPrecedence => "unused-precedence",
        }
    }

    pub fn is_merge(self) -> bool {
        matches!(self, Code::SameTrees | Code::Union)
    }

    fn is_warning(self) -> bool {
        matches!(self, Code::Duplicate | Code::Unproductive | Code::Unreachable | Code::UnusedToken)
    }
}

/// What stands in the way of a fix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Obstacle {
    Actions,
    Types,
    /// The parser would have a new conflict, or would choose otherwise.
    Conflict,
    Other,
}

/// How one file is to be edited.
pub(crate) struct Request<'a> {
    pub reading: &'a Reading,
    /// Whether a finding with one of these codes is allowed for a symbol. Comments in the grammar are heeded anyway.
    pub allows: &'a dyn Fn(&[&str], &str) -> bool,
    pub folders: &'a Folders,
    pub meter: Meter,
}

/// A fix that was made, or that could not be.
pub(crate) struct Fix {
    pub code: Code,
    /// What it does, as a command: "remove the rule `old`".
    pub summary: String,
    pub subject: String,
    /// In the file as it was.
    pub location: Option<Location>,
    /// How it could break code outside the grammar.
    pub risk: Option<&'static str>,
    /// Why it was not made.
    pub refusal: Option<(Obstacle, String)>,
}

pub(crate) struct Edited {
    pub before: Source,
    pub after: Source,
    /// That of the edited text.
    pub grammar: Grammar,
    pub fixes: Vec<Fix>,
    /// The budgets that have run out. The edits so far are sound all the same.
    pub stopped: Vec<Diagnostic>,
}

/// Makes the fixes of the kinds `codes` in the file of `grammar`, until none is left to make. So a second run does just
/// what the last round of the first did, which is nothing.
pub(crate) fn edit(grammar: &Grammar, request: &Request<'_>, codes: &[Code]) -> Result<Edited, Error> {
    let version = Version::editable(grammar, request.reading)?;
    let context = Context::new(request, &version)?;
    let (history, made, refused, stopped) = Default::default();
    let mut run = Run { before: version.source.clone(), context, version, history, made, refused, stopped };
    let mut quiet = 0;
    for &code in codes.iter().cycle() {
        quiet = match run.pass(code)? {
            Pass::Unchanged => quiet + 1,
            Pass::Finished => 1,
            Pass::Changed => 0,
        };
        if quiet == codes.len() || request.meter.check_time().is_err() && !run.stopped.is_empty() {
            break;
        }
    }
    run.finish(codes)
}

/// What the fixes of one kind have done to the file.
enum Pass {
    Unchanged,
    /// It has changed, and its last state has had all these fixes tried.
    Finished,
    Changed,
}

struct Run<'a> {
    context: Context<'a>,
    before: Source,
    version: Version,
    /// The edits that led from each version to the next.
    history: Vec<Replaced>,
    made: Vec<Fix>,
    /// Those of the last pass of each kind, by their summaries.
    refused: BTreeMap<Code, BTreeMap<String, Fix>>,
    stopped: BTreeMap<Code, Diagnostic>,
}

impl Run<'_> {
    fn pass(&mut self, code: Code) -> Result<Pass, Error> {
        let (mut refused, mut pass, mut goes_on) = (BTreeMap::<String, Fix>::new(), Pass::Unchanged, true);
        let mut partners = FxHashMap::<String, usize>::default();
        self.stopped.remove(&code);
        while goes_on {
            let (mut trial, context, version) = (Trial::default(), &self.context, &self.version);
            let is_refused = |it: &Proposal| {
                refused.contains_key(&it.summary)
                    || partners.get(version.grammar.name(it.subjects[0])) == Some(&MOST_PARTNERS)
            };
            let outcome =
                proposals(context, version, code, &is_refused).and_then(|it| trial.run(context, version, it));
            goes_on = trial.result.is_some() || code.is_merge() && !trial.refused.is_empty();
            for (proposal, objection) in trial.refused {
                let fix = Fix {
                    refusal: Some((objection.obstacle, objection.reason)),
                    ..self.describe(code, &proposal)
                };
                *partners.entry(fix.subject.clone()).or_default() += usize::from(code.is_merge());
                refused.insert(proposal.summary, fix);
            }
            let made = Vec::from_iter(trial.accepted.iter().map(|it| self.describe(code, it)));
            self.made.extend(made);
            if let Some((edits, version)) = trial.result {
                self.history.push(Replaced::by(&edits));
                self.version = version;
                pass = if refused.is_empty() { Pass::Finished } else { Pass::Changed };
            }
            match outcome {
                Err(Error::Budget(why)) => (_, goes_on) = (self.stopped.insert(code, why), false),
                other => other?,
            }
        }
        self.refused.insert(code, refused);
        Ok(pass)
    }

    fn describe(&self, code: Code, proposal: &Proposal) -> Fix {
        let offset =
            self.history.iter().rfold(proposal.span.range().start, |at, edits| edits.offset_before(at));
        Fix {
            code,
            summary: proposal.summary.clone(),
            subject: self.version.grammar.name(proposal.subjects[0]).to_owned(),
            location: if proposal.span.source == 0 {
                Some(self.before.locate(offset..offset))
            } else {
                self.version.grammar.locate(proposal.span)
            },
            risk: proposal.risk,
            refusal: None,
        }
    }

    /// Adds the merges that were never proposed, and keeps one reason for each rule that stays.
    fn finish(mut self, codes: &[Code]) -> Result<Edited, Error> {
        let code = if codes.contains(&Code::Union) { Code::Union } else { Code::SameTrees };
        let mut refused =
            Vec::from_iter(std::mem::take(&mut self.refused).into_values().flat_map(BTreeMap::into_values));
        if self.stopped.is_empty() {
            match merges::forgone(&self.context, &self.version, code) {
                Err(Error::Budget(why)) => _ = self.stopped.insert(code, why),
                forgone => refused.extend(forgone?.iter().filter_map(|proposal| {
                    let objection = proposal.change.as_ref().err()?;
                    Some(Fix {
                        refusal: Some((objection.obstacle, objection.reason.clone())),
                        ..self.describe(code, proposal)
                    })
                })),
            }
        }
        // A rule may have been merged after all, with another partner.
        let mut merged = BTreeSet::from_iter(
            self.made.iter().filter(|it| it.code.is_merge()).map(|it| it.subject.clone()),
        );
        refused.retain(|it| !it.code.is_merge() || merged.insert(it.subject.clone()));
        let mut fixes = self.made;
        fixes.append(&mut refused);
        fixes.sort_by_key(|it| {
            (
                it.refusal.is_some(),
                it.location.as_ref().map(|it| (it.file() != self.before.name(), it.offset())),
            )
        });
        let Version { source, grammar, .. } = self.version;
        Ok(Edited {
            before: self.before,
            after: source,
            grammar,
            fixes,
            stopped: self.stopped.into_values().collect(),
        })
    }
}
