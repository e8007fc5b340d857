//! The page of each lint, which `explain`, SARIF and the docs all show.

use crate::Diagnostic;
use crate::text::closest;

/// A lint's file under `docs/lints/`.
#[derive(Clone, Copy)]
pub(crate) struct LintPage {
    pub code: &'static str,
    /// A title, a summary, and the sections "Why it matters", "Example" and "Fix".
    pub markdown: &'static str,
}

macro_rules! pages {
    ($($code:literal,)*) => {
        &[$(LintPage { code: $code, markdown: include_str!(concat!("../../docs/lints/", $code, ".md")) }),*]
    };
}

/// Every built-in code, in alphabetical order. A new lint needs its page and a line here.
pub(crate) const LINT_PAGES: &[LintPage] = pages! {
    "after-eof",
    "conflict",
    "cycle",
    "duplicate-production",
    "empty-language",
    "empty-loop",
    "empty-token",
    "fragment-as-token",
    "hidden-token",
    "left-recursion",
    "recursive-token",
    "redefined",
    "refused",
    "same-trees",
    "skipped-token",
    "tool-warning",
    "undefined",
    "undefined-token",
    "unproductive",
    "unreachable",
    "unused-precedence",
    "unused-token",
    "useless",
};

impl LintPage {
    pub fn of(code: &str) -> Option<LintPage> {
        LINT_PAGES.iter().copied().find(|it| it.code == code)
    }

    /// What the lint finds, in one sentence.
    pub fn summary(self) -> String {
        self.paragraphs().nth(1).unwrap_or_default()
    }

    /// The first paragraph on why that matters.
    pub fn reason(self) -> String {
        self.paragraphs().skip_while(|it| it != "## Why it matters").nth(1).unwrap_or_default()
    }

    /// Each paragraph or heading, on one line.
    fn paragraphs(self) -> impl Iterator<Item = String> {
        let mut lines = self.markdown.lines().peekable();
        std::iter::from_fn(move || {
            lines.peek()?;
            Some(Vec::from_iter(lines.by_ref().take_while(|it| !it.is_empty())).join(" "))
        })
    }
}

/// The error for a `code` that is none of those that are `known`.
pub(crate) fn unknown_code<'a>(code: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    Diagnostic::error(format!("no finding has the code `{code}`"))
        .with_help("`grammalog explain` lists the built-in codes")
        .suggesting(closest(code, known))
}
