//! What can be typed at the prompt.

use crate::Rules;
use crate::datalog::Draft;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    Why,
    Check,
    Relations,
    Rules,
    Undo,
    Reload,
    Help,
    Quit,
}

pub(super) const COMMANDS: &[(&str, Command)] = &[
    ("why", Command::Why),
    ("check", Command::Check),
    ("relations", Command::Relations),
    ("rules", Command::Rules),
    ("undo", Command::Undo),
    ("reload", Command::Reload),
    ("help", Command::Help),
    ("quit", Command::Quit),
    ("exit", Command::Quit),
];

pub(super) const HELP: &str = "\
nullable                  the rows of a relation
first(a, t), nullable(a)  the rows of a rule body
leaf(a) :- finite(a).     a new rule, fact or `.decl`; a head needs no `.decl`
why nullable(\"a\")         a proof, or why there is none
check                     the findings, with those of your rules
relations                 what can be queried
rules                     what you have defined here, as a rule file
undo                      drops the last definition
reload                    reads the grammar and the rule files again
help                      this list
quit                      ends the session, as Ctrl-D does

An unfinished entry goes on in the next line; an empty line ends it.
Ctrl-C drops an unfinished entry, or stops the work on an answer.
Tab completes commands, relations and, inside double quotes, symbols.
";

/// A command, rule text, or `why` with both.
pub(super) struct Entry<'t> {
    pub command: Option<Command>,
    pub text: &'t str,
    pub draft: Draft,
}

impl<'t> Entry<'t> {
    /// A command may have a `:` or a `.` before it, and a query `?-`, as at other prompts.
    pub fn read(typed: &'t str, rules: &Rules) -> Entry<'t> {
        let typed = typed.trim();
        let bare = typed.strip_prefix([':', '.']).unwrap_or(typed);
        let (word, rest) = bare.split_once(char::is_whitespace).unwrap_or((bare.trim_end_matches('.'), ""));
        let command = COMMANDS.iter().find(|(name, _)| *name == word).map(|&(_, command)| command);
        let command = command.filter(|&it| it == Command::Why || rest.is_empty());
        let text = if command.is_some() { rest } else { typed.strip_prefix("?-").unwrap_or(typed) };
        let text = text.trim_start();
        let is_asked = command.is_some() || typed.starts_with("?-");
        let text = if is_asked { text.trim_end_matches('.') } else { text };
        Entry { command, text, draft: rules.draft(text) }
    }
}
