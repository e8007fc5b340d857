//! ABNF, as in RFC 5234 and RFC 7405, with the lists of HTTP.

mod names;
mod parser;

pub(super) use names::is_core_rule;
pub(super) use parser::is_page_footer;

use super::tree::Kind;
use crate::grammar::SentenceMode;
use crate::{Error, Grammar, Source};

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let mut document = parser::parse(source).map_err(Error::Grammar)?;
    names::resolve(&mut document);
    document.lower(source, |_| SentenceMode::Text)
}

/// The names that the rules of `source` use, in lower case, unless it is malformed.
pub(super) fn names_used(source: &Source) -> Option<Vec<String>> {
    let mut names = Vec::new();
    for rule in parser::parse(source).ok()?.rules {
        rule.body.walk(&mut |expr| {
            if let Kind::Rule(name) = &expr.kind {
                names.push(name.to_ascii_lowercase());
            }
        });
    }
    Some(names)
}

/// Whether a text is ABNF, rather than EBNF or a list of settings, which have `name = …` too.
pub(super) fn sniff(source: &Source) -> bool {
    let lines = || source.text().lines().map(str::trim).filter(|it| !it.is_empty() && !it.starts_with(';'));
    let head = lines().next().and_then(|line| line.split_once('='));
    if !head.is_some_and(|(name, _)| !name.is_empty() && name.trim_end().chars().all(parser::is_name_char)) {
        return false;
    }
    let code = || lines().filter_map(|line| line.split(';').next());
    if code().flat_map(str::split_whitespace).any(is_distinctive) {
        return true;
    }
    let is_terminated = lines().next_back().is_some_and(|line| line.ends_with(';'));
    if is_terminated || code().any(|line| line.contains(" | ")) {
        return false;
    }
    let Ok(mut document) = parser::parse(source) else { return false };
    let has_known_names = names::resolve(&mut document);
    let has_terminals = document.has(|kind| matches!(kind, Kind::Terminal(..)));
    has_terminals && (has_known_names || code().any(|line| line.contains("\" / ")))
}

/// Whether no other notation has `word`: `=/`, `%x20` or `%s"`.
fn is_distinctive(word: &str) -> bool {
    match word.as_bytes() {
        [b'%', b'x' | b'd', digit, ..] => digit.is_ascii_hexdigit(),
        bytes => matches!(bytes, b"=/" | [b'%', b's' | b'i', b'"', _, ..]),
    }
}
