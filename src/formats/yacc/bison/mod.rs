//! Yacc and its dialects: POSIX, Bison, Berkeley Yacc, goyacc and grmtools.

mod declarations;
mod directives;
mod lexer;
mod names;
mod parser;
mod settings;
mod values;
mod write;

pub(in crate::formats) use write::write;

use self::lexer::{Kind, Lexer};
use super::resolve::resolve;
use crate::formats::reader::not_a_grammar;
use crate::{Error, Grammar, Source};

/// Opens each comment, at the top of a written file, that gives the true name of a renamed symbol.
const RENAMED: &str = "// grammalog: ";

/// The tokens that need no declaration.
const PREDEFINED: [&str; 4] = ["error", "YYerror", "YYEOF", "YYUNDEF"];

/// Whether the text has declarations and a `%%` line, with rules after it or a start symbol before.
pub(in crate::formats) fn sniff(text: &str) -> bool {
    let is_divider = |&(at, _): &(usize, &str)| {
        let (before, after) = (&text[..at], text[at + 2..].trim_start_matches([' ', '\t']));
        let starts_line = before.trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|c| c == '\n');
        starts_line && after.starts_with(|c: char| matches!(c, '\n' | '/') || c.is_alphabetic())
    };
    let has_rules = |(at, _): (usize, &str)| text[at..].contains(':') || text[..at].contains("%start");
    text.trim_start().starts_with(['%', '/'])
        && text.match_indices("%%").find(is_divider).is_some_and(has_rules)
}

pub(in crate::formats) fn read(source: &Source) -> Result<Grammar, Error> {
    let mut parsed = parser::parse(source).map_err(|fault| match has_sign(source) {
        true => Error::Grammar(fault),
        false => not_a_grammar(source, "this is not Yacc: it has no `%%` and no rules"),
    })?;
    names::settle(source, &mut parsed).map_err(Error::Grammar)?;
    if !parsed.is_grmtools {
        declarations::check(&mut parsed);
        values::check(source, &mut parsed);
    }
    resolve(source, parsed.file)
}

/// Whether a text that cannot be parsed starts with a rule, or has a line that starts with a directive.
fn has_sign(source: &Source) -> bool {
    let is_directive = |line: &str| {
        line.trim_start()
            .strip_prefix('%')
            .is_some_and(|it| it.starts_with(|c: char| c.is_alphabetic() || "%{".contains(c)))
    };
    Lexer::new(source).next().is_ok_and(|it| it.kind == Kind::Head) || source.text().lines().any(is_directive)
}
