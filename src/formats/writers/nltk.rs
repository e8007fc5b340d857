//! Writes a grammar for NLTK's `CFG.fromstring`, or for `PCFG.fromstring` if it has weights. Its terminals are
//! words, in quotes and without escapes.

use std::sync::LazyLock;

use regex::Regex;

use super::draft::{Draft, Layout, Role, plain_side, without_sets_and_ends};
use crate::formats::names::{Names, Wish, legal_stem};
use crate::formats::sheet::Sheet;
use crate::grammar::{Feature, Pattern};
use crate::text::is_unprintable;
use crate::{Grammar, SymbolId};

const LAYOUT: Layout = Layout { arrow: " ->", empty: "", end: "", bar: "|", continuation: " \\" };

static NAME: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^[\p{L}\p{Nd}_/][\p{L}\p{Nd}_/^<>-]*$").expect("the pattern is valid"));

pub(in crate::formats) fn write(grammar: &Grammar, sheet: &mut Sheet) -> String {
    let grammar = &*without_sets_and_ends(grammar, sheet);
    sheet.keep(&[Feature::Weights]);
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

    if stand_ins.iter().any(|&it| grammar.pattern(it).is_some()) {
        sheet.lose(Feature::TokenDefinitions);
    }

    let (has_weights, probabilities) = (grammar.has_weights(), grammar.probabilities());
    let weighted = |side: &str, weight: f64| match has_weights {
        true => format!("{side} [{weight}]").trim_start().to_owned(),
        false => side.to_owned(),
    };
    let starts: Vec<String> = grammar.starts().iter().map(|&it| names.of(it).to_owned()).collect();
    let (start, entry) = match &starts[..] {
        [only] => (only.clone(), String::new()),
        _ => {
            let start = names.fresh("START", |_| false);
            let entry = LAYOUT.rule(
                &start,
                &Vec::from_iter(starts.iter().map(|it| weighted(it, 1.0 / starts.len() as f64))),
            );
            (start, entry)
        }
    };
    // NLTK takes a nonterminal without productions, but not a grammar without any.
    let dead_end = (grammar.productions().len() == 0).then_some(&[][..]);
    let side = |id| weighted(&plain_side(grammar, &names, id), probabilities[id.index()]);
    let rules = draft.rules(&names, &LAYOUT, dead_end, |it| Some(names.of(it).to_owned()), side);
    format!("{}%start {start}\n{entry}{rules}", draft.header(&names, "# ", ""))
}

/// The quote that can enclose `text`, if one can.
fn quote_for(text: &str) -> Option<char> {
    ['\'', '"'].into_iter().find(|&mark| !text.contains(mark) && !text.contains(is_unprintable))
}
