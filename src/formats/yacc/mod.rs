//! Yacc and its dialects: POSIX, Bison, goyacc and grmtools.

mod host;
mod lexer;
mod parser;
mod resolve;
mod settings;
mod write;

pub(super) use write::write;

use super::reader::{finish, not_a_grammar};
use crate::grammar::SentenceMode;
use crate::{Error, Grammar, Source};

/// Opens each comment, at the top of a written file, that gives the true name of a renamed symbol.
const RENAMED: &str = "// grammalog: ";

/// The tokens that need no declaration.
const PREDEFINED: [&str; 4] = ["error", "YYerror", "YYEOF", "YYUNDEF"];

/// Whether the text has declarations and a `%%` line, with rules after it or a start symbol before.
pub(super) fn sniff(text: &str) -> bool {
    let is_divider = |&(at, _): &(usize, &str)| {
        let (before, after) = (&text[..at], text[at + 2..].trim_start_matches([' ', '\t']));
        let starts_line = before.trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|c| c == '\n');
        starts_line && after.starts_with(|c: char| matches!(c, '\n' | '/') || c.is_alphabetic())
    };
    let has_rules = |(at, _): (usize, &str)| text[at..].contains(':') || text[..at].contains("%start");
    text.trim_start().starts_with(['%', '/'])
        && text.match_indices("%%").find(is_divider).is_some_and(has_rules)
}

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let text = source.text();
    let file = parser::parse(source).map_err(|fault| match other_generator(text) {
        Some(tool) => {
            not_a_grammar(source, format!("this is a grammar for {tool}, whose notation is not Yacc's"))
        }
        None if !text.contains(['%', ':']) => {
            not_a_grammar(source, "this is not Yacc: it has no `%%` and no rules")
        }
        None => Error::Grammar(fault),
    })?;
    let builder = resolve::resolve(source, file).map_err(Error::Grammar)?;
    finish(builder, source, |_| SentenceMode::Lexed)
}

/// The tool that a `.y` file which is not Yacc seems to be for.
fn other_generator(text: &str) -> Option<&'static str> {
    let has_line = |word: &str| text.lines().any(|line| line.split_whitespace().next() == Some(word));
    if has_line("%tokentype")
        || has_line("%monad")
        || has_line("%name") && has_line("%%") && has_line("module")
    {
        Some("Happy")
    } else if has_line("%%") {
        None
    } else if has_line("class") && has_line("rule") {
        Some("Racc")
    } else {
        text.contains("::=").then_some("Lemon")
    }
}
