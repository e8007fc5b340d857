//! `grammalog check`: the findings of the lints, with their source lines.

mod levels;
mod sarif;

use crate::cli::console::{self, counted};
use crate::cli::inputs::{Answer, Inputs};
use crate::cli::options::RuleOptions;
use crate::cli::output::OutputOptions;
use crate::cli::profile::ProfileOptions;
use crate::cli::status::{Failure, Outcome, Status};
use crate::{Analysis, Error, Finding, Grammar, Location, Rules, Severity};
use levels::Levels;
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
    /// The findings that are not allowed, each with the severity that it is shown with.
    findings: Vec<(Finding, Severity)>,
    /// Their text, in the formats that are streamed.
    text: String,
}

impl Check {
    pub(super) fn run(mut self) -> Outcome {
        let rules = self.rules.load()?;
        let _profiling = self.profile.start(rules.program());
        self.levels.validate(&rules).map_err(Failure::Usage)?;
        self.inputs.ignores_unknown = self.ignore_unknown;
        let mut output = self.output.open()?;
        let colour = output.wants_colour();
        let mut log = matches!(self.format, FindingFormat::Sarif).then(|| Log::new(&rules));
        let mut tally = Tally::default();
        // The exit status is a verdict on every grammar, however few of the findings are read.
        let mut has_reader = true;

        let check = |grammar: &Grammar| self.check(grammar, &rules, colour);
        let status = self.inputs.for_each_input(check, |answer| {
            match answer {
                Answer::Given(grammar, Checked { findings, text }) => {
                    tally.add(&findings);
                    log.iter_mut().for_each(|log| log.add(grammar, &findings));
                    has_reader &= output.offer(text.as_bytes())?;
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
        if tally.grammars > 0 && has_reader {
            console::say(&tally.summary(status.is_answer()));
        }
        Ok(status)
    }

    fn check(&self, grammar: &Grammar, rules: &Rules, colour: bool) -> Result<Checked, Error> {
        let all =
            Analysis::new(grammar, rules, self.inputs.budget()).allowing(self.levels.allowed()).findings()?;
        let graded = |finding| self.levels.severity(&finding).map(|severity| (finding, severity));
        let findings = Vec::from_iter(all.into_iter().filter_map(graded));
        let text = |(finding, severity): &(Finding, Severity)| match self.format {
            FindingFormat::Human => {
                finding.diagnostic(*severity).in_file(grammar.file()).render(colour) + "\n\n"
            }
            FindingFormat::Jsonl => json_line(grammar, finding, *severity),
            FindingFormat::Sarif => String::new(),
        };
        Ok(Checked { text: findings.iter().map(text).collect(), findings })
    }
}

/// What has been checked and shown so far.
#[derive(Default)]
struct Tally {
    grammars: usize,
    /// A count for each severity.
    findings: [usize; 3],
}

impl Tally {
    fn add(&mut self, findings: &[(Finding, Severity)]) {
        self.grammars += 1;
        findings.iter().for_each(|&(_, severity)| self.findings[severity as usize] += 1);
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
        let rest = if complete { "" } else { "; other input could not be checked" };
        format!("checked {}: {findings}{rest}", counted(self.grammars, "grammar"))
    }
}

fn json_line(grammar: &Grammar, finding: &Finding, severity: Severity) -> String {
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
    }
    let place = finding.location();
    let line = Line {
        grammar: grammar.file(),
        file: place.map_or(grammar.file(), Location::file),
        line: place.map(Location::line),
        column: place.map(Location::column),
        code: finding.code(),
        severity: severity.name(),
        symbol: finding.symbol(),
        message: finding.message(),
    };
    serde_json::to_string(&line).expect("strings and numbers are valid JSON") + "\n"
}
