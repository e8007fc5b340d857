//! GBNF, the notation in which llama.cpp constrains a model's output, and xgrammar's dialect of it.

mod characters;
mod parser;
mod xgrammar;

use std::path::Path;

use self::parser::Parser;
use super::reader::has_extension;
use super::scanner::Scanned;
use crate::grammar::{Remark, SentenceMode};
use crate::{Error, Grammar, Source};

/// Whose notation a text is read as.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tool {
    Llama,
    Xgrammar,
}

impl Tool {
    fn name(self) -> &'static str {
        if self == Tool::Llama { "llama.cpp" } else { "xgrammar" }
    }
}

/// Whether the text is well-formed, has a rule `root`, and spells its terminals as GBNF does.
pub(super) fn sniff(source: &Source) -> bool {
    let is_root = |line: &str| line.trim_start().strip_prefix("root").is_some_and(starts_with_arrow);
    source.text().lines().any(is_root) && source.text().contains(['"', '[']) && parse(source).is_ok()
}

/// Whether the text is well-formed, and has something that only xgrammar has.
pub(super) fn is_xgrammars(source: &Source) -> bool {
    xgrammar::may_have_own_syntax(source.text())
        && matches!(Parser::run(source, Tool::Xgrammar), (Parser { has_own_syntax: true, .. }, Ok(())))
}

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let Parser { mut document, tool, .. } = parse(source).map_err(Error::Grammar)?;
    if let Some(first) = document.rules.first().map(|it| it.span) {
        if tool == Tool::Xgrammar {
            document.builder.remark(Remark::Dialect(tool.name()), first);
        }
        if document.rules.iter().all(|it| it.name != "root") {
            let message = format!("there is no rule `root`, at which {} starts", tool.name());
            document.builder.refuse(first, message);
        }
    }
    if tool == Tool::Llama {
        document.keep_last_rules();
    }
    document.start_at("root");
    document.lower(source, |_| SentenceMode::Text)
}

/// A text is xgrammar's if it has syntax that only xgrammar has. So is an `.ebnf` file that xgrammar accepts, since
/// EBNF is that tool's name for the notation.
fn parse(source: &Source) -> Scanned<Parser<'_>> {
    let is_ebnf = has_extension(source.path().unwrap_or(Path::new(source.name())), &["ebnf"]);
    if is_ebnf || xgrammar::may_have_own_syntax(source.text()) {
        let (parser, outcome) = Parser::run(source, Tool::Xgrammar);
        if parser.has_own_syntax || is_ebnf && outcome.is_ok() && !parser.is_refused {
            return outcome.map(|()| parser);
        }
    }
    let (parser, outcome) = Parser::run(source, Tool::Llama);
    outcome.map(|()| parser)
}

fn starts_with_arrow(text: &str) -> bool {
    text.trim_start().starts_with("::=")
}
