//! The rows of `finding`, tied to their places in the source.

use rustc_hash::FxHashMap;

use super::{Analysis, comments, facts};
use crate::Error;
use crate::text::{Diagnostic, Location, Severity};

/// What can be allowed or denied in place of a code, to mean every warning.
pub(crate) const WARNINGS: &str = "warnings";

/// Something that a lint has found.
#[derive(Clone, Debug)]
pub struct Finding {
    code: String,
    severity: Severity,
    symbol: String,
    /// The symbol in its row, if that is a helper.
    helper: Option<String>,
    /// All the symbols of a finding that many share.
    crowd: Vec<String>,
    message: String,
    location: Option<Location>,
    file: String,
    pub(super) is_settled: bool,
}

impl Finding {
    /// The lint's stable name, such as `unreachable`.
    pub fn code(&self) -> &str {
        &self.code
    }

    /// How serious it is.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The symbol that it is about. A helper is replaced by its rule.
    pub fn symbol(&self) -> &str {
        &self.symbol
    }

    /// What is wrong, and why.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Its place in the grammar's source. There is none if its symbol is not one of the grammar's.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The symbols that it is about, which are several if they share the finding.
    pub(crate) fn symbols(&self) -> &[String] {
        if self.crowd.is_empty() { std::slice::from_ref(&self.symbol) } else { &self.crowd }
    }

    /// Its tuple in the relation `finding`.
    pub(crate) fn row(&self) -> [&str; 4] {
        [&self.code, self.severity.name(), self.helper.as_ref().unwrap_or(&self.symbol), &self.message]
    }

    /// Whether it only says that its lint was not run.
    pub(crate) fn is_about_budget(&self) -> bool {
        self.message.contains(" not looked for: ")
    }

    /// Whether a comment in the grammar allows it.
    pub(crate) fn is_settled(&self) -> bool {
        self.is_settled
    }

    pub(crate) fn with_severity(self, severity: Severity) -> Finding {
        Finding { severity, ..self }
    }

    /// The finding as a message to print.
    pub(crate) fn diagnostic(&self) -> Diagnostic {
        Diagnostic::new(self.severity, &self.message)
            .with_code(&self.code)
            .in_file(&self.file)
            .at(self.location.clone())
    }
}

impl Analysis<'_> {
    /// The findings of the built-in lints and of the user's, in the order of the source. Those that a
    /// `grammalog: allow` comment in the grammar settles are left out.
    pub fn findings(&self) -> Result<Vec<Finding>, Error> {
        Ok(self.all_findings()?.into_iter().filter(|it| !it.is_settled).collect())
    }

    /// Every finding, settled or not.
    pub(crate) fn all_findings(&self) -> Result<Vec<Finding>, Error> {
        let mut places: FxHashMap<&[u32], Vec<Option<Location>>> = FxHashMap::default();
        for row in self.table("finding_at")?.rows() {
            places.entry(&row[..4]).or_default().push(facts::locate(self.grammar, row[4] as usize));
        }
        let (rows, crowds) = (self.table("finding")?.rows(), self.table("crowd_member")?);
        let symbols = self.database.symbols();
        let mut findings = Vec::new();
        for row in rows {
            let [code, severity, symbol, message] = [0, 1, 2, 3].map(|column| symbols.text(row[column]));
            let severity = Severity::from_name(severity).ok_or_else(|| {
                let error =
                    Diagnostic::error(format!("the finding `{code}` has the severity \"{severity}\""));
                let program = self.database.program();
                let rule_of = |name| program.rule_with_text(program.builtin(name), severity);
                let rule = rule_of("finding").or_else(|| rule_of("finding_in"));
                Error::Rules(error.at(rule).with_help("a severity is \"error\", \"warning\" or \"note\""))
            })?;
            let definition =
                || vec![self.grammar.symbol(symbol).and_then(|it| self.grammar.symbol_location(it))];
            let owner = self.grammar.symbol(symbol).and_then(|it| self.grammar.owner(it));
            let members = crowds.contains(&[row[0], row[2]]).then(|| crowds.rows_with(row[0]));
            let crowd =
                Vec::from_iter(members.into_iter().flatten().map(|it| symbols.text(it[1]).to_owned()));
            findings.extend(places.remove(row).unwrap_or_else(definition).into_iter().map(|location| {
                Finding {
                    code: code.to_owned(),
                    severity,
                    symbol: owner.map_or(symbol, |it| self.grammar.name(it)).to_owned(),
                    helper: owner.map(|_| symbol.to_owned()),
                    crowd: crowd.clone(),
                    message: message.to_owned(),
                    location,
                    file: self.grammar.file().to_owned(),
                    is_settled: false,
                }
            }));
        }
        findings.sort_by(|a, b| a.order().cmp(&b.order()));
        comments::settle(self.grammar, &mut findings);
        Ok(findings)
    }
}

impl Finding {
    fn order(&self) -> impl Ord {
        let place = self.location().map(|it| (it.file() != self.file, it.file(), it.offset()));
        (place, std::cmp::Reverse(self.severity), self.code(), self.symbol(), self.message())
    }
}
