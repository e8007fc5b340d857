//! GBNF, the notation in which llama.cpp constrains a model's output, and xgrammar's dialect of it.

mod characters;
mod parser;
mod repetition;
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
    has_root(source.text()) && source.text().contains(['"', '[']) && parse(source).is_ok()
}

/// Whether the text is well-formed, and has something that xgrammar has and EBNF lacks.
pub(super) fn is_xgrammars(source: &Source) -> bool {
    let text = source.text();
    if !has_root(text) || text.contains("#x") {
        return false;
    }
    // xgrammar prints its counts as `{1, 2}`.
    let is_count = |it: &str| {
        it.starts_with(|c: char| c.is_ascii_digit())
            && it.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(", ")
    };
    let has_counts = text.split('{').skip(1).any(is_count);
    parse(source).is_ok_and(|it| it.tool == Tool::Xgrammar && (it.has_own_syntax || has_counts))
}

fn has_root(text: &str) -> bool {
    let is_head = |rest: &str| starts_with_arrow(rest) || rest.starts_with('[') && rest.contains("::=");
    text.lines().any(|line| line.trim_start().strip_prefix("root").is_some_and(is_head))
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
