//! Which findings are shown, and how serious they are: `--allow` and `--deny`, and the same in `grammalog.toml`.

use super::config::Settings;
use crate::analysis::{LintPage, WARNINGS, unknown_code};
use crate::fix::Code;
use crate::{Analysis, Budget, Diagnostic, Error, Finding, Grammar, Rules, Severity};

/// Changes to the severity of findings.
#[derive(clap::Args, Default)]
pub(super) struct Levels {
    /// Make the findings with this code, or all `warnings`, errors (repeatable)
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    pub deny: Vec<String>,

    /// Leave out the findings with this code, or all `warnings` (repeatable)
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    pub allow: Vec<String>,

    /// Codes that are allowed for some symbols.
    #[arg(skip)]
    pub allow_for: Vec<(String, Vec<String>)>,
}

/// The option of the commands that edit a file.
#[derive(clap::Args)]
pub(super) struct FixLevels {
    /// Leave out the edits for the findings with this code (repeatable)
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    allow: Vec<String>,
}

impl FixLevels {
    /// The same as levels, unless a code is not one of the built-in lints'.
    pub fn checked(&self) -> Result<Levels, Diagnostic> {
        match self.allow.iter().find(|it| *it != WARNINGS && LintPage::of(it).is_none()) {
            Some(code) => Err(unknown_code(code, Code::FIXES.map(Code::name))),
            None => Ok(Levels { allow: self.allow.clone(), ..Levels::default() }),
        }
    }
}

/// All the levels that hold for one grammar, from the weakest to the strongest. The last are those of the flags.
pub(super) struct Grading<'a>(Vec<&'a Levels>);

/// The findings of one grammar.
pub(super) struct Graded {
    /// Each has the severity that it is shown with.
    pub shown: Vec<Finding>,
    /// How many a comment or the configuration file allows.
    pub settled: usize,
}

enum Level {
    AllowedByFlag,
    Settled,
    Denied,
}

impl<'a> Grading<'a> {
    pub fn new(settings: &'a Settings, flags: &'a Levels) -> Grading<'a> {
        Grading(settings.levels().chain([flags]).collect())
    }

    /// An analysis that saves the work for codes that are allowed throughout.
    pub fn analysis<'g>(&self, grammar: &'g Grammar, rules: &Rules, budget: Budget) -> Analysis<'g> {
        let allowed = self.0.iter().flat_map(|it| &it.allow).map(String::as_str);
        let for_symbols = self.0.iter().flat_map(|it| &it.allow_for);
        Analysis::new(grammar, rules, budget)
            .allowing(allowed.filter(|it| !matches!(self.level(it), Some(Level::Denied))))
            .allowing_for(for_symbols.flat_map(|(code, symbols)| symbols.iter().map(move |it| [&**code, it])))
    }

    pub fn findings(&self, analysis: &Analysis<'_>) -> Result<Graded, Error> {
        let mut graded = Graded { shown: Vec::new(), settled: 0 };
        for finding in analysis.all_findings()? {
            // A finding's own code overrides `warnings`, wherever each is named.
            let names = [finding.code(), WARNINGS];
            let names = &names[..if finding.severity() == Severity::Warning { 2 } else { 1 }];
            let is_settled = finding.is_settled() || self.is_allowed_for(names, finding.symbol());
            match if is_settled { Some(Level::Settled) } else { names.iter().find_map(|it| self.level(it)) } {
                Some(Level::AllowedByFlag) => {}
                Some(Level::Settled) => graded.settled += 1,
                Some(Level::Denied) => graded.shown.push(finding.with_severity(Severity::Error)),
                None => graded.shown.push(finding),
            }
        }
        Ok(graded)
    }

    /// Whether a finding about `symbol` is left out, if `names` are its code and then `warnings`, where that covers it.
    pub fn allows(&self, names: &[&str], symbol: &str) -> bool {
        self.is_allowed_for(names, symbol)
            || !matches!(names.iter().find_map(|it| self.level(it)), None | Some(Level::Denied))
    }

    fn is_allowed_for(&self, names: &[&str], symbol: &str) -> bool {
        let mut for_symbols = self.0.iter().flat_map(|it| &it.allow_for);
        for_symbols.any(|(code, symbols)| names.contains(&&**code) && symbols.iter().any(|it| it == symbol))
    }

    /// What the strongest of the levels that have `name` says.
    fn level(&self, name: &str) -> Option<Level> {
        self.0.iter().rev().enumerate().find_map(|(rank, levels)| {
            if levels.allow.iter().any(|it| it == name) {
                return Some(if rank == 0 { Level::AllowedByFlag } else { Level::Settled });
            }
            levels.deny.iter().any(|it| it == name).then_some(Level::Denied)
        })
    }
}
