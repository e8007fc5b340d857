//! Writes a grammar for NLTK's `CFG.fromstring`. Its terminals are words, in quotes and without escapes.

use std::sync::LazyLock;

use regex::Regex;

use super::draft::{Draft, Layout, Role};
use crate::formats::names::{Names, Wish, legal_stem};
use crate::grammar::Pattern;
use crate::{Grammar, SymbolId};

const LAYOUT: Layout = Layout { arrow: " ->", empty: "", end: "", continuation: " \\" };

static NAME: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^[\p{L}\p{Nd}_/][\p{L}\p{Nd}_/^<>-]*$").expect("the pattern is valid"));

pub(in crate::formats) fn write(grammar: &Grammar) -> String {
    let mut draft = Draft::new(grammar);
    let word = |symbol| match draft.role(symbol) {
        Role::Text(Pattern::Literal(text)) => quote_for(text).map(|mark| format!("{mark}{text}{mark}")),
        _ => None,
    };
    let wish = |symbol| match (word(symbol), grammar.name(symbol)) {
        (Some(word), _) => Wish::Exactly(word),
        (_, name) if grammar.is_nonterminal(symbol) && NAME.is_match(name) && !name.contains("->") => {
            Wish::Named(name.to_owned())
        }
        (_, name) if !grammar.is_nonterminal(symbol) && quote_for(name) == Some('\'') => {
            Wish::Named(name.to_owned())
        }
        (_, name) => Wish::Named(legal_stem(name)),
    };
    let texts = draft.literal_texts();
    let is_reserved = |symbol: SymbolId, name: &str| !grammar.is_nonterminal(symbol) && texts.contains(name);
    let mut names = Names::new(grammar, wish, is_reserved);
    let stand_ins: Vec<SymbolId> =
        grammar.terminals().filter(|&it| draft.is_used(it) && word(it).is_none()).collect();
    stand_ins.iter().for_each(|&it| names.enclose(it, '\'', '\''));
    let comment = "NLTK matches only whole words, so these stand for the terminals that they name:";
    draft.explain(comment, stand_ins.iter().map(|&it| names.of(it)));

    let starts: Vec<String> = grammar.starts().iter().map(|&it| names.of(it).to_owned()).collect();
    let (start, entry) = match &starts[..] {
        [only] => (only.clone(), String::new()),
        _ => {
            let start = names.fresh("START", |_| false);
            let entry = LAYOUT.rule(&start, &starts);
            (start, entry)
        }
    };
    // NLTK takes a nonterminal without productions, but not a grammar without any.
    let rules = draft.rules(&names, &LAYOUT, (grammar.productions().len() == 0).then_some(&[]));
    format!("{}%start {start}\n{entry}{rules}", draft.header(&names, "# ", ""))
}

/// The quote that can enclose `text`, if one can.
fn quote_for(text: &str) -> Option<char> {
    ['\'', '"'].into_iter().find(|&mark| !text.contains(mark) && !text.contains(['\n', '\r', '\0']))
}
