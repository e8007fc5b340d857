//! The grammars of Lark, the Python parsing library.

mod collisions;
mod expand;
mod expressions;
mod lexer;
mod link;
mod literals;
mod llguidance;
mod parser;
mod syntax;

pub(super) use syntax::{is_rule_name, is_terminal_name};

use super::tree::{Document, Start};
use crate::grammar::{Remark, SentenceMode};
use crate::{Error, Grammar, Source};

/// Whether the text has Lark's directives, or is well-formed and has a rule `start` and a literal or a choice.
pub(super) fn sniff(source: &Source) -> bool {
    let text = source.text();
    let lines = || {
        let is_comment = |line: &str| line.starts_with('#') || line.starts_with("//");
        text.lines().map(str::trim).filter(move |line| !line.is_empty() && !is_comment(line))
    };
    let is_directive = |line: &str| {
        ["%import ", "%ignore ", "%declare ", "%llguidance "].iter().any(|word| line.starts_with(word))
    };
    let defined = |line| {
        let (head, body) = str::split_once(line, ':')?;
        let name = head.trim_start_matches(['?', '!']).split(['.', '{', '[']).next()?.trim_end();
        (syntax::is_name(name) && !body.starts_with([':', '=']) && !body.ends_with(';')).then_some(name)
    };
    if !lines().next().is_some_and(|line| is_directive(line) || defined(line).is_some()) {
        return false;
    }
    let has_start = || lines().any(|line| defined(line) == Some("start"));
    lines().any(is_directive) && lines().any(|line| defined(line).is_some())
        || has_start() && text.contains(['"', '|', '/']) && parser::parse(source, 0).is_ok()
}

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let mut document = Document::new(source, Start::First);
    let module = link::link(source, &mut document).map_err(Error::Grammar)?;
    expand::expand(&module, &mut document).map_err(Error::Grammar)?;
    lexer::add(&module, &mut document);
    if let Some(first) = document.rules.first().map(|it| it.span).filter(|_| module.is_llguidance) {
        document.builder.remark(Remark::Dialect("llguidance"), first);
        if !module.definitions.contains_key("start") {
            document.builder.refuse(first, "there is no rule `start`, at which llguidance starts");
        }
    }
    document.start_at("start");
    document.lower(source, |_| SentenceMode::Lexed)
}
