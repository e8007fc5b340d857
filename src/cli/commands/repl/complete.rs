//! What Tab completes: commands, relations and, inside double quotes, symbols.

use rustyline::completion::Completer;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use super::entry::COMMANDS;
use crate::text::printable;

pub(super) struct Vocabulary {
    relations: Vec<String>,
    /// As they stand in rule text after the opening quote.
    symbols: Vec<String>,
}

impl Vocabulary {
    pub fn new<'a>(
        relations: impl Iterator<Item = &'a str>,
        symbols: impl Iterator<Item = &'a str>,
    ) -> Vocabulary {
        let quoted =
            |name: &str| format!("{}\"", printable(&name.replace('\\', "\\\\").replace('"', "\\\"")));
        Vocabulary {
            relations: relations.map(str::to_owned).collect(),
            symbols: symbols.map(quoted).collect(),
        }
    }

    /// Where the last word of `typed` starts, and what it can become.
    fn candidates(&self, typed: &str) -> (usize, Vec<String>) {
        let (start, mut words) = match open_string(typed) {
            Some(start) => (start, self.symbols.clone()),
            None => {
                let before = typed.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
                let commands = COMMANDS.iter().filter(|_| matches!(before.trim(), "" | ":"));
                let commands = commands.map(|&(name, _)| name.to_owned());
                (before.len(), self.relations.iter().cloned().chain(commands).collect())
            }
        };
        words.retain(|word| word.starts_with(&typed[start..]));
        words.sort_unstable();
        (start, words)
    }
}

/// Where the content starts of a string that `typed` leaves open.
fn open_string(typed: &str) -> Option<usize> {
    let (mut start, mut escaped) = (None, false);
    for (at, byte) in typed.bytes().enumerate() {
        if byte == b'"' && !escaped {
            start = start.xor(Some(at + 1));
        }
        escaped = byte == b'\\' && !escaped;
    }
    start
}

impl Completer for Vocabulary {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.candidates(&line[..cursor]))
    }
}

impl Hinter for Vocabulary {
    type Hint = String;
}

impl Highlighter for Vocabulary {}
impl Validator for Vocabulary {}
impl Helper for Vocabulary {}

#[cfg(test)]
mod tests {
    use super::Vocabulary;

    #[test]
    fn completes_by_context() {
        let vocabulary =
            Vocabulary::new(["reachable", "rhs"].into_iter(), ["rest", "'\"'", "'\\n'"].into_iter());
        for (typed, start, words) in [
            ("re", 0, &["reachable", "relations", "reload"][..]),
            ("why re", 4, &["reachable"]),
            ("rhs(_, _, \"re", 11, &["rest\""]),
            ("f(\"é\"), !r", 10, &["reachable", "rhs"]),
            (r#"f("'\""#, 3, &[r#"'\"'""#]),
            (r#"f("'\\"#, 3, &[r#"'\\n'""#]),
        ] {
            assert_eq!(vocabulary.candidates(typed), (start, words.iter().map(|&it| it.into()).collect()));
        }
    }
}
