//! What the first lines of a plain or compact file settle: its title, and which arrow it uses.

use std::ops::Range;

use super::Notation;
use super::lexer::{Kind, tokens};
use super::names::{is_name_char, is_textbook};

/// Arrows that are terminals in a file whose first rule has another arrow.
const DOUBLE_ARROWS: [&str; 4] = ["=>", "==>", "⇒", "⟹"];

/// A title, a subtitle and a line of dashes.
const MAX_TITLE_LINES: usize = 3;

#[derive(Default)]
pub(super) struct Opening {
    /// The lines of prose above the first rule or declaration.
    pub title: Vec<Range<usize>>,
    /// The first rule's arrow, if it is a double one.
    pub double_arrow: Option<&'static str>,
}

impl Opening {
    pub fn of(text: &str) -> Opening {
        let mut opening = Opening::default();
        let (mut end, mut declared) = (0, false);
        for line in text.split_inclusive('\n') {
            end += line.len();
            let mut head = tokens(line, 0, Notation::Plain, None);
            let Some(first) = head.next() else { continue };
            let after = line[first.end..].trim_start();
            let is_underline = !opening.title.is_empty() && line.trim().chars().all(|c| "=-".contains(c));
            if first.kind == Kind::Directive {
                declared = true;
            } else if !declared && opening.title.len() < MAX_TITLE_LINES && (is_underline || is_prose(line)) {
                opening.title.push(end - line.trim_start().len()..end - line.len() + line.trim_end().len());
            } else {
                // `Name`, with the rest of its rule on the next line.
                if matches!(first.kind, Kind::Arrow | Kind::Bar) {
                    opening.title.clear();
                }
                opening.double_arrow = DOUBLE_ARROWS.into_iter().find(|arrow| after.starts_with(arrow));
                return opening;
            }
        }
        if declared { opening } else { Opening::default() }
    }

    /// Where the rules and declarations start.
    pub fn end(&self) -> usize {
        self.title.last().map_or(0, |line| line.end)
    }
}

/// Whether `line` reads as a title, and not as a rule with a wrong or missing arrow.
fn is_prose(line: &str) -> bool {
    let line = line.trim();
    let (first, rest) = line.split_at(line.find(|c| !is_name_char(c)).unwrap_or(line.len()));
    let starts_as_rule = first.is_empty()
        || first.starts_with(char::is_lowercase)
        || is_textbook(first)
        || rest.trim_start().strip_prefix([':', '-', '–', '—']).is_some_and(|body| !body.is_empty());
    let has_quoted_word = rest.split_whitespace().any(|word| word.starts_with(['\'', '‘']));
    line.chars().all(|c| is_name_char(c) || c.is_whitespace() || ",.:()-–—'’/&!#".contains(c))
        && !has_quoted_word
        && (!starts_as_rule || speaks_of_a_grammar(line))
}

/// Whether the title `line` names nonterminals, as a rule that has lost its arrow would.
pub(super) fn may_be_rule(line: &str, has_rules: impl Fn(&str) -> bool) -> bool {
    let is_run_together = |word: &str| {
        let mut capitals = word.matches(char::is_uppercase);
        capitals.clone().nth(1).is_some() && capitals.all(&has_rules)
    };
    !speaks_of_a_grammar(line) && words(line).any(|word| has_rules(word) || is_run_together(word))
}

/// `A grammar for lists` is a title even where `A` and `lists` have rules.
fn speaks_of_a_grammar(line: &str) -> bool {
    words(line).zip(words(line).skip(1)).any(|(word, next)| {
        ["grammar", "cfg"].iter().any(|it| word.eq_ignore_ascii_case(it)) && ["for", "of"].contains(&next)
    })
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c| !is_name_char(c) && c != '-').filter(|word| !word.is_empty())
}
