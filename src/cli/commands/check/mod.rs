//! `grammalog check`: the findings of the lints, with their source lines.

mod sarif;

use std::collections::BTreeMap;

use crate::analysis::allowances;
use crate::cli::config::Settings;
use crate::cli::console::{self, counted};
use crate::cli::inputs::{Answer, Inputs};
use crate::cli::levels::{Graded, Grading, Levels};
use crate::cli::output::OutputOptions;
use crate::cli::profile::ProfileOptions;
use crate::cli::rule_files::RuleOptions;
use crate::cli::status::{Failure, Outcome, Status};
use crate::fix::{Folders, Offer, Request, offers};
use crate::{Diagnostic, Error, Finding, Grammar, Location, Rules, Severity};
use sarif::Log;

/// Find what is wrong with grammars
///
/// Exits with 1 if any finding is an error. `grammalog explain CODE` says more about a finding.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog check parser.y
  grammalog check . --deny warnings --allow unused-token
  grammalog check parser.y --rules style.dl --format jsonl
  grammalog check . --format sarif -o findings.sarif")]
pub(crate) struct Check {
    #[command(flatten)]
    rules: RuleOptions,

    #[command(flatten)]
    levels: Levels,

    /// Pass over a named file that is no grammar, as the search of a folder does
    #[arg(long)]
    ignore_unknown: bool,

    /// The shape of the findings
    #[arg(long, value_enum, default_value = "human")]
    format: FindingFormat,

    #[command(flatten)]
    output: OutputOptions,

    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    profile: ProfileOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FindingFormat {
    Human,
    Jsonl,
    Sarif,
}

/// What one grammar adds to the result.
struct Checked {
    findings: Graded,
    /// What `fix` does about each.
    offers: Vec<Option<Offer>>,
    /// Their text, in the formats that are streamed.
    text: String,
    /// A note for each code in its comments that no finding has.
    notes: Vec<Diagnostic>,
    rules: Rules,
}

impl Check {
    pub(super) fn run(mut self) -> Outcome {
        let rules = self.rules.load_for_findings(&self.inputs.first_settings()?)?;
        self.rules.show_notes(&rules);
        let _profiling = self.profile.start(rules.program());
        self.check_flags(&rules).map_err(Failure::Usage)?;
        self.inputs.ignores_unknown = self.ignore_unknown;
        let mut output = self.output.open()?;
        let colour = output.wants_colour();
        let mut log = matches!(self.format, FindingFormat::Sarif).then(|| Log::new(&rules));
        let mut tally = Tally::default();
        // The exit status is a verdict on every grammar, however few of the findings are read.
        let mut has_reader = true;

        let folders = Folders::default();
        let check = |grammar: &Grammar, settings: &Settings| self.check(grammar, settings, &folders, colour);
        let status = self.inputs.for_each_input(check, |answer| {
            match answer {
                Answer::Given(grammar, Checked { findings, offers, text, notes, rules }) => {
                    if self.rules.show_notes(&rules) {
                        log.iter_mut().for_each(|log| log.add_rules(&rules));
                    }
                    notes.iter().for_each(console::report);
                    tally.add(&findings, &offers);
                    log.iter_mut().for_each(|log| log.add(grammar, &findings.shown, &offers, &notes));
                    has_reader &= output.offer(text.as_bytes())?;
                }
                Answer::Unsupported(note) => {
                    *tally.unsupported.entry(note.notation().unwrap_or_default()).or_default() += 1;
                    log.iter_mut().for_each(|log| log.add_skip(&note));
                }
                Answer::Missing(error) => log.iter_mut().for_each(|log| log.add_failure(&error)),
            }
            Ok(Status::of(tally.count(Severity::Error) == 0))
        })?;

        if let Some(log) = log {
            has_reader &= output.offer(log.finish().as_bytes())?;
            output.keep()?;
        } else {
            output.finish(status)?;
        }
        if tally.grammars + tally.unsupported.len() > 0 && has_reader {
            if tally.fixable > 0 {
                console::say(&format!("`grammalog fix` can mend {}", counted(tally.fixable, "finding")));
            }
            console::say(&tally.summary(status.is_answer()));
        }
        Ok(status)
    }

    /// Fails if `--allow` or `--deny` has a code that no rules for any of the arguments know.
    fn check_flags(&self, rules: &Rules) -> Result<(), Diagnostic> {
        let Levels { allow, deny, .. } = &self.levels;
        for code in deny.iter().chain(allow) {
            let mut verdicts =
                self.inputs.settings().flatten().map(|it| self.rules.check_code(code, rules, &it));
            if let Some(Err(unknown)) = verdicts.next()
                && verdicts.all(|it| it.is_err())
            {
                return Err(unknown);
            }
        }
        match deny.iter().find(|code| allow.contains(code)) {
            Some(code) => Err(Diagnostic::error(format!("`{code}` is both allowed and denied"))),
            None => Ok(()),
        }
    }

    fn check(
        &self,
        grammar: &Grammar,
        settings: &Settings,
        folders: &Folders,
        colour: bool,
    ) -> Result<Checked, Error> {
        let rules = self.rules.load_for_findings(settings)?;
        let grading = Grading::new(settings, &self.levels);
        let analysis = grading.analysis(grammar, &rules, self.inputs.budget());
        let findings = grading.findings(&analysis)?;
        let (reading, allows) =
            (self.inputs.reading(settings), |codes: &[&str], it: &str| grading.allows(codes, it));
        let request = Request { reading: &reading, allows: &allows, folders, meter: analysis.meter() };
        let wants_edits = matches!(self.format, FindingFormat::Sarif);
        // The findings stand, whatever becomes of their fixes.
        let (meter, mut unfinished) = (request.meter, None);
        let mut give_up = |which: &str, error: &Error| {
            let message = format!("{which} were not looked for: {}", error.diagnostic().message());
            unfinished = Some(Diagnostic::note(message).in_file(grammar.file()));
        };
        let offers = meter.watch(grammar.file(), "trying them", || {
            let too_large = &mut |error: &Error| give_up("some fixes", error);
            offers(grammar, &analysis, &request, &findings.shown, wants_edits, too_large)
        });
        let is_cut_short = offers.as_ref().inspect_err(|error| give_up("fixes", error)).is_err();
        let offers = offers.unwrap_or_else(|_| vec![None; findings.shown.len()]);
        let text = |(finding, offer): (&Finding, &Option<Offer>)| {
            if !is_cut_short {
                meter.check_time().map_err(|limit| limit.error("printing the findings"))?;
            }
            Ok(match self.format {
                FindingFormat::Human => {
                    with_offer(finding.diagnostic(), offer.as_ref()).render(colour) + "\n\n"
                }
                FindingFormat::Jsonl => json_line(grammar, finding, offer.as_ref()),
                FindingFormat::Sarif => String::new(),
            })
        };
        // This is no error, since the code may come from rules that only another run is given.
        let notes = allowances(grammar).into_iter().filter_map(|it| {
            Some(self.rules.check_code(it.code.text(), &rules, settings).err()?.at(it.code).into_note())
        });
        Ok(Checked {
            text: findings.shown.iter().zip(&offers).map(text).collect::<Result<_, Error>>()?,
            findings,
            offers,
            notes: notes.chain(unfinished).collect(),
            rules,
        })
    }
}

/// What has been checked and shown so far.
#[derive(Default)]
struct Tally {
    grammars: usize,
    /// A count for each severity.
    findings: [usize; 3],
    settled: usize,
    fixable: usize,
    /// How many grammars were passed over, for each notation that is not read.
    unsupported: BTreeMap<&'static str, usize>,
}

impl Tally {
    fn add(&mut self, findings: &Graded, offers: &[Option<Offer>]) {
        self.fixable += offers.iter().flatten().count();
        self.grammars += 1;
        findings.shown.iter().for_each(|it| self.findings[it.severity() as usize] += 1);
        self.settled += findings.settled;
    }

    fn count(&self, severity: Severity) -> usize {
        self.findings[severity as usize]
    }

    fn summary(&self, complete: bool) -> String {
        let counts: Vec<String> = [Severity::Error, Severity::Warning, Severity::Note]
            .into_iter()
            .filter(|&severity| self.count(severity) > 0)
            .map(|severity| counted(self.count(severity), severity.name()))
            .collect();
        let findings = if counts.is_empty() { "no findings".to_owned() } else { counts.join(", ") };
        let settled = if self.settled > 0 { format!(" ({} settled)", self.settled) } else { String::new() };
        let rest = if complete { "" } else { "; other input could not be checked" };
        format!("checked {}: {findings}{settled}{}{rest}", counted(self.grammars, "grammar"), self.skipped())
    }

    fn skipped(&self) -> String {
        let notations =
            Vec::from_iter(self.unsupported.iter().map(|(name, count)| format!("{count} {name}")));
        match self.unsupported.values().sum() {
            0 => String::new(),
            count => format!(
                "; skipped {} whose notation is not read ({})",
                counted(count, "grammar"),
                notations.join(", ")
            ),
        }
    }
}

fn with_offer(diagnostic: Diagnostic, offer: Option<&Offer>) -> Diagnostic {
    match offer {
        Some(offer) => diagnostic.with_help(format!("`grammalog fix` can {offer}")),
        None => diagnostic,
    }
}

fn json_line(grammar: &Grammar, finding: &Finding, offer: Option<&Offer>) -> String {
    #[derive(serde::Serialize)]
    struct Line<'a> {
        grammar: &'a str,
        file: &'a str,
        line: Option<usize>,
        column: Option<usize>,
        code: &'a str,
        severity: &'a str,
        symbol: &'a str,
        message: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        fix: Option<&'a str>,
    }
    let place = finding.location();
    let line = Line {
        grammar: grammar.file(),
        file: place.map_or(grammar.file(), Location::file),
        line: place.map(Location::line),
        column: place.map(Location::column),
        code: finding.code(),
        severity: finding.severity().name(),
        symbol: finding.symbol(),
        message: finding.message(),
        fix: offer.map(|it| if it.risk.is_some() { "unsafe" } else { "safe" }),
    };
    serde_json::to_string(&line).expect("strings and numbers are valid JSON") + "\n"
}
