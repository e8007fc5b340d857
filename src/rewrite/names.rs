//! What fresh nonterminals are called, and the nonterminals that stand for terminals.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::grammar::{Draft, literal_text};
use crate::{Error, Grammar, SymbolId};

/// The most characters of a terminal that go into a name.
const LONGEST: usize = 24;

#[rustfmt::skip]
const SIGNS: [(char, &str); 35] = [
    ('!', "bang"), ('"', "dquote"), ('#', "hash"), ('$', "dollar"), ('%', "percent"), ('&', "amp"),
    ('\'', "quote"), ('(', "lparen"), (')', "rparen"), ('*', "star"), ('+', "plus"), (',', "comma"),
    ('-', "minus"), ('.', "dot"), ('/', "slash"), (':', "colon"), (';', "semicolon"), ('<', "lt"), ('=', "eq"),
    ('>', "gt"), ('?', "question"), ('@', "at"), ('[', "lbracket"), ('\\', "backslash"), (']', "rbracket"),
    ('^', "caret"), ('`', "backtick"), ('{', "lbrace"), ('|', "bar"), ('}', "rbrace"), ('~', "tilde"),
    (' ', "space"), ('\t', "tab"), ('\n', "newline"), ('\r', "return"),
];

/// A terminal as part of a name: `while` for `'while'`, `lt_eq` for `'<='`, `a_z` for `[a-z]`.
pub(super) fn word(terminal: &str) -> String {
    let text = literal_text(terminal).unwrap_or_else(|| terminal.to_owned());
    let text: String = text.chars().take(LONGEST).collect();
    let mut parts: Vec<&str> =
        text.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty()).collect();
    if parts.is_empty() {
        parts.extend(text.chars().filter_map(|c| Some(SIGNS.iter().find(|sign| sign.0 == c)?.1)));
    }
    if parts.is_empty() { "sign".to_owned() } else { parts.join("_") }
}

/// A new start symbol above `start`: `S0`.
pub(super) fn start_above(draft: &mut Draft, start: SymbolId) -> SymbolId {
    draft.fresh(&format!("{}0", draft.name(start)), start)
}

/// The nonterminal for what is left of an `a` once its left corner `corner` is read: `A'` or `A_B`.
pub(super) fn rest_after(draft: &mut Draft, a: SymbolId, corner: SymbolId) -> SymbolId {
    let (name, after) = (draft.name(a), draft.name(corner));
    draft.fresh(&if a == corner { format!("{name}'") } else { format!("{name}_{after}") }, a)
}

/// A nonterminal `X_a` for each terminal `a` that stands where a normal form allows none.
#[derive(Default)]
pub(super) struct Proxies(IndexMap<SymbolId, SymbolId, FxBuildHasher>);

impl Proxies {
    /// The nonterminal that stands for a symbol of `grammar`, which may be that symbol.
    pub fn of(&mut self, symbol: SymbolId, grammar: &Grammar, draft: &mut Draft) -> SymbolId {
        if grammar.is_nonterminal(symbol) {
            return symbol;
        }
        let fresh = || draft.fresh(&format!("X_{}", word(grammar.name(symbol))), symbol);
        *self.0.entry(symbol).or_insert_with(fresh)
    }

    /// Adds their productions.
    pub fn define(self, grammar: &Grammar, draft: &mut Draft) -> Result<(), Error> {
        self.0.into_iter().try_for_each(|(it, proxy)| draft.add(proxy, &[it], grammar.symbol_span(it)))
    }
}
