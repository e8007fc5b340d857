//! BNF: `<name> ::= …`, with quoted or bare terminals, and the brackets that standards add to it.

mod layout;
mod lexer;
mod parser;
mod style;

use super::tree::{Document, Start};
use crate::grammar::SentenceMode;
use crate::{Error, Grammar, Source};

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let mut document = Document::new(source, Start::Widest { end: None });
    let definitions = layout::definitions(source, &mut document).map_err(Error::Grammar)?;
    parser::parse(source, &definitions, &mut document).map_err(Error::Grammar)?;
    document.resolve_informal(source.text());
    document.drop_leading_bars(source.text());
    document.lower(source, SentenceMode::preferring_characters)
}

/// Whether the first rule is `<name> ::=`, and starts the text or is one of several. A document that merely
/// quotes a rule is no grammar.
pub(super) fn sniff(text: &str) -> bool {
    /// How many lines of title and comment a grammar is taken to have for each rule, at most.
    const LINES_PER_RULE: usize = 10;
    let is_comment = |line: &str| layout::COMMENTS.iter().any(|mark| line.starts_with(mark));
    let (mut lines, mut rules, mut at) = (0, 0, 0);
    for line in text.split_inclusive('\n') {
        let content = line.trim_start();
        at += line.len();
        if content.is_empty() || is_comment(content) {
            continue;
        }
        match layout::head(&text[at - content.len()..]) {
            Some(head) if head.symbol.starts_with("::=") && head.is_angled && lines == 0 => return true,
            Some(head) if head.symbol.starts_with("::=") && head.is_angled => rules += 1,
            Some(head) if head.symbol == "::=" && rules == 0 => return false,
            _ => {}
        }
        lines += 1;
    }
    rules > 1 && rules * LINES_PER_RULE >= lines
}
