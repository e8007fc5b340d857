//! `--allow` and `--deny`.

use crate::analysis::unknown_code;
use crate::{Diagnostic, Finding, Rules, Severity};

/// What `--allow` and `--deny` take in place of a code, to mean every warning.
const WARNINGS: &str = "warnings";

/// The user's changes to the severity of findings.
#[derive(clap::Args)]
pub(super) struct Levels {
    /// Make the findings with this code, or all `warnings`, errors (repeatable)
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    deny: Vec<String>,

    /// Leave out the findings with this code, or all `warnings` (repeatable)
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    allow: Vec<String>,
}

impl Levels {
    pub fn validate(&self, rules: &Rules) -> Result<(), Diagnostic> {
        let mut codes = rules.codes();
        codes.push(WARNINGS);
        let unknown = self.deny.iter().chain(&self.allow).find(|code| !codes.contains(&code.as_str()));
        if let Some(code) = unknown.filter(|_| !rules.computes_codes()) {
            return Err(unknown_code(code, codes));
        }
        match self.deny.iter().find(|code| self.allow.contains(code)) {
            Some(code) => Err(Diagnostic::error(format!("`{code}` is both allowed and denied"))),
            None => Ok(()),
        }
    }

    pub fn allowed(&self) -> impl Iterator<Item = &str> {
        self.allow.iter().map(String::as_str)
    }

    /// The severity that `finding` is shown with, if it is shown. Its own code overrides `warnings`.
    pub fn severity(&self, finding: &Finding) -> Option<Severity> {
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
