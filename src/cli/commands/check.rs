//! `grammalog check`: the findings of the lints, with their source lines.

use crate::cli::console::{self, counted};
use crate::cli::inputs::Inputs;
use crate::cli::options::RuleOptions;
use crate::cli::output::OutputOptions;
use crate::cli::profile::ProfileOptions;
use crate::cli::sarif::Log;
use crate::cli::status::{Failure, Outcome, Status};
use crate::text::closest;
use crate::{Analysis, Diagnostic, Finding, Grammar, Location, Rules, Severity};

/// What `--allow` and `--deny` take in place of a code, to mean every warning.
const WARNINGS: &str = "warnings";

/// Find what is wrong with grammars
///
/// Exits with 1 if any finding is an error.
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

impl Check {
    pub(super) fn run(self) -> Outcome {
        let rules = self.rules.load()?;
        let _profiling = self.profile.start(rules.program());
        self.levels.validate(&rules).map_err(Failure::Usage)?;
        let mut output = self.output.open()?;
        let colour = output.wants_colour();
        let mut tally = Tally::default();
        let mut pipe_closed = false;
        let mut write = |text: &str| match output.write(text.as_bytes()) {
            // The exit status is a verdict on every grammar, however few of the findings are read.
            Err(Failure::ClosedPipe) => {
                pipe_closed = true;
                Ok(())
            }
            written => written,
        };
        let mut log = Log::new(rules.codes());
        let (mut notes, mut errors) = (Vec::from_iter(rules.notes()), Vec::new());
        let is_sarif = matches!(self.format, FindingFormat::Sarif);

        let check = |grammar: &Grammar| {
            let (mut shown, mut text) = (Vec::new(), String::new());
            for finding in Analysis::new(grammar, &rules, self.inputs.budget()).findings()? {
                let Some(severity) = self.levels.severity(&finding) else { continue };
                match self.format {
                    FindingFormat::Human => {
                        text +=
                            &(finding.diagnostic(severity).in_file(grammar.file()).render(colour) + "\n\n");
                    }
                    FindingFormat::Jsonl => text += &json_line(grammar, &finding, severity),
                    FindingFormat::Sarif => {}
                }
                shown.push((finding, severity));
            }
            Ok((shown, text))
        };
        let show = |grammar: &Grammar, (shown, text): (Vec<(Finding, Severity)>, String)| {
            if is_sarif {
                notes.extend_from_slice(grammar.notes());
                shown.iter().for_each(|(finding, severity)| log.add(grammar, finding, *severity));
            }
            tally.grammars += 1;
            shown.iter().for_each(|&(_, severity)| tally.findings[severity as usize] += 1);
            write(&text).map(|()| Status::Yes)
        };
        let status =
            self.inputs.for_each_or(check, show, |error| errors.extend(is_sarif.then_some(error)))?;
        if is_sarif {
            write(&log.finish(errors.iter().chain(&notes), status.is_answer()))?;
        }

        if tally.grammars > 0 && !pipe_closed {
            console::say(&tally.summary(status.is_answer()));
        }
        let status = status.max(Status::of(tally.count(Severity::Error) == 0));
        // A log names the inputs that have no answer, so it is whole without them.
        output.finish(if is_sarif { Status::Yes } else { status }).map(|_| status)
    }
}

/// The user's changes to the severity of findings.
#[derive(clap::Args)]
struct Levels {
    /// Make the findings with this code, or all `warnings`, errors (repeatable)
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    deny: Vec<String>,

    /// Leave out the findings with this code, or all `warnings` (repeatable)
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    allow: Vec<String>,
}

impl Levels {
    fn validate(&self, rules: &Rules) -> Result<(), Diagnostic> {
        let mut codes = rules.codes();
        codes.push(WARNINGS);
        let unknown = self.deny.iter().chain(&self.allow).find(|code| !codes.contains(&code.as_str()));
        if let Some(code) = unknown.filter(|_| !rules.computes_codes()) {
            return Err(Diagnostic::error(format!("no finding has the code `{code}`"))
                .with_help(format!("the choices are {}", codes.join(", ")))
                .suggesting(closest(code, codes)));
        }
        match self.deny.iter().find(|code| self.allow.contains(code)) {
            Some(code) => Err(Diagnostic::error(format!("`{code}` is both allowed and denied"))),
            None => Ok(()),
        }
    }

    /// The severity that `finding` is shown with, if it is shown. Its own code overrides `warnings`.
    fn severity(&self, finding: &Finding) -> Option<Severity> {
        let group = (finding.severity() == Severity::Warning).then_some(WARNINGS);
        for name in std::iter::once(finding.code()).chain(group) {
            if self.allow.iter().any(|it| it == name) {
                return None;
            }
            if self.deny.iter().any(|it| it == name) {
                return Some(Severity::Error);
            }
        }
        Some(finding.severity())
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
