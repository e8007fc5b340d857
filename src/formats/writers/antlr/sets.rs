//! Spells sets of tokens as `.` and `~(…)`, which go by all the tokens of the file that is being written.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::lexer::LexerText;
use crate::formats::antlr::excluded_by;
use crate::formats::names::Names;
use crate::formats::writers::draft::{Draft, Role};
use crate::text::is_unprintable;

/// Gives each set its spelling: the one that it had, if that still means the same. `dead_end` is one more token.
pub(super) fn spell(draft: &Draft<'_>, lexer: &LexerText, dead_end: Option<&str>, names: &mut Names) {
    let grammar = draft.grammar;
    let sets = Vec::from_iter(grammar.terminals().filter(|&it| matches!(draft.role(it), Role::Set)));
    let literals = grammar.terminals().map(|it| names.of(it)).filter(|it| it.starts_with('\''));
    let others = lexer.sent.iter().chain(&lexer.declared).map(String::as_str).chain(dead_end);
    let all = IndexSet::<String>::from_iter(literals.chain(others).map(str::to_owned));
    for set in sets {
        let members = grammar.members(set).unwrap_or_default();
        let members = FxHashSet::from_iter(members.iter().map(|&it| names.of(it)));
        let excluded = Vec::from_iter(all.iter().map(String::as_str).filter(|it| !members.contains(it)));
        let means_the_same = |written: Vec<String>| {
            let tokens = written.iter().map(|it| lexer.aliases.get(it).unwrap_or(it).as_str());
            FxHashSet::from_iter(tokens.filter(|&it| it != "EOF"))
                == FxHashSet::from_iter(excluded.iter().copied())
        };
        let name = grammar.name(set);
        let spelling = match excluded[..] {
            _ if !name.contains(is_unprintable) && excluded_by(name).is_some_and(means_the_same) => {
                name.to_owned()
            }
            [] => ".".to_owned(),
            [only] => format!("~{only}"),
            _ => format!("~({})", excluded.join(" | ")),
        };
        names.respell(set, spelling);
    }
}
