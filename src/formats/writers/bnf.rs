//! Writes W3C's EBNF and BNF, which spell their terminals alike.

use std::sync::LazyLock;

use regex::Regex;

use super::characters::{cases, class_members, plain_char};
use super::draft::{Draft, Layout, Role, without_sets_and_ends};
use crate::formats::ebnf::END;
use crate::formats::ebnf::classes::is_surely_class;
use crate::formats::names::{Names, Wish, legal_stem, snake_stem};
use crate::formats::reader::is_empty_mark;
use crate::formats::sheet::Sheet;
use crate::formats::tree::{is_capitals, is_empty, is_end};
use crate::grammar::{CharSet, Feature, Pattern, SentenceMode};
use crate::text::is_unprintable;
use crate::{Grammar, SymbolId};

static NAME: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^[\p{L}_][\p{L}\p{Nd}_]*(-[\p{L}\p{Nd}_]+)*$").expect("the pattern is valid")
});

/// A token is a name in capitals that has no rule, so where there are tokens no rule is in capitals.
pub(in crate::formats) fn write_ebnf(grammar: &Grammar, sheet: &mut Sheet) -> String {
    let grammar = grammar.with_sets_as_rules();
    account(grammar, sheet);
    let mut draft = Draft::new(grammar);
    let has_tokens = draft.tokens().any(|token| draft.is_used(token));
    let wish = |symbol| match (draft.role(symbol), legal_name(grammar.name(symbol))) {
        _ if draft.is_eof(symbol) => Wish::Exactly(END.to_owned()),
        (Role::Text(pattern), _) => Wish::Exactly(terminal(pattern, |code| format!("#x{code:X}"))),
        (Role::Rule, name) if has_tokens && is_capitals(&name) => Wish::Named(snake_stem(&name)),
        (Role::Rule, name) => Wish::Named(name),
        (_, name) if is_capitals(&name) => Wish::Named(name),
        (_, name) => Wish::Named(match snake_stem(&name).to_uppercase() {
            name if is_capitals(&name) => name,
            name => format!("TOKEN_{name}"),
        }),
    };
    let names = Names::new(grammar, wish, |_, name| {
        is_empty_mark(name) || is_capitals(name) && (is_empty(name) || is_end(name))
    });
    let tokens: Vec<&str> = draft.tokens().filter(|&it| draft.is_used(it)).map(|it| names.of(it)).collect();
    draft.explain("These tokens are defined elsewhere:", tokens);
    draft.declare_starts(&names);
    let rules = draft.plain_rules(
        &names,
        &Layout { arrow: " ::=", empty: "()", end: "", bar: "|", continuation: "" },
        Some(&[]),
    );
    draft.header(&names, "/* ", " */") + &rules
}

/// BNF has no tokens, so each is written as a literal that no other terminal is.
pub(in crate::formats) fn write_bnf(grammar: &Grammar, sheet: &mut Sheet) -> String {
    let grammar = &*without_sets_and_ends(grammar, sheet);
    account(grammar, sheet);
    let mut draft = Draft::new(grammar);
    let texts = draft.literal_texts();
    let wish = |symbol| match draft.role(symbol) {
        Role::Text(pattern) => Wish::Exactly(terminal(pattern, |code| format!("[#x{code:X}]"))),
        Role::Rule if NAME.is_match(&grammar.name(symbol).replace(' ', "-")) => {
            Wish::Named(grammar.name(symbol).into())
        }
        _ => Wish::Named(legal_name(grammar.name(symbol))),
    };
    let is_reserved = |symbol: SymbolId, name: &str| !grammar.is_nonterminal(symbol) && texts.contains(name);
    let mut names = Names::new(grammar, wish, is_reserved);
    draft.declare_starts(&names);
    grammar.nonterminals().for_each(|it| names.enclose(it, '<', '>'));
    draft.tokens().for_each(|it| names.enclose(it, '"', '"'));
    let tokens: Vec<&str> = draft.tokens().filter(|&it| draft.is_used(it)).map(|it| names.of(it)).collect();
    draft.explain("BNF has no tokens, so these stand for the tokens that they name:", tokens);
    let rules = draft.plain_rules(
        &names,
        &Layout { arrow: " ::=", empty: "\"\"", end: "", bar: "|", continuation: "" },
        Some(&[]),
    );
    draft.header(&names, "; ", "") + &rules
}

/// Neither notation says what its sentences are made of, so a reader goes by the terminals.
fn account(grammar: &Grammar, sheet: &mut Sheet) {
    if SentenceMode::preferring_characters(grammar).is_characters() {
        sheet.keep(&[Feature::ExactText]);
    }
}

fn legal_name(name: &str) -> String {
    if NAME.is_match(name) { name.to_owned() } else { legal_stem(name) }
}

/// One or more items that match `pattern`. A character that cannot stand in quotes is spelled by `coded`.
fn terminal(pattern: &Pattern, coded: fn(u32) -> String) -> String {
    let (text, is_case_blind) = match pattern {
        Pattern::Class(set) => return class(set),
        Pattern::Literal(text) => (text, false),
        Pattern::CaseBlind(text) => (text, true),
    };
    let (mut items, mut run) = (Vec::new(), String::new());
    for c in text.chars() {
        // Dialects disagree on whether a backslash escapes.
        let is_coded = c == '\\' || is_unprintable(c) || c.is_whitespace() && c != ' ';
        let item =
            cases(c).filter(|_| is_case_blind).map(|it| class(&it)).or(is_coded.then(|| coded(c.into())));
        // No quotes hold both kinds of quote, and BNF takes `" <a>"` for a name between two of them.
        let clashes =
            c == '"' && run.contains('\'') || c == '\'' && run.contains('"') || c == '<' && run == " ";
        if item.is_some() || clashes {
            items.extend(quote(&std::mem::take(&mut run)));
        }
        match item {
            Some(item) => items.push(item),
            None => run.push(c),
        }
    }
    items.extend(quote(&run));
    items.join(" ")
}

fn quote(text: &str) -> Option<String> {
    let mark = if text.contains('"') { '\'' } else { '"' };
    (!text.is_empty()).then(|| format!("{mark}{text}{mark}"))
}

/// Letters and digits stand for themselves where no reader could take the class for something else.
fn class(set: &CharSet) -> String {
    let spell = |member: &dyn Fn(u32) -> String| match class_members(set, member) {
        (true, members) => format!("^{members}"),
        (false, members) => members,
    };
    let coded = |code: u32| format!("#x{code:X}");
    let readable = spell(&|code| plain_char(code, " #-[]^\\\"'<|").map_or_else(|| coded(code), String::from));
    // A hexadecimal digit after a code would be part of it.
    let is_clear = !readable.contains('#') && is_surely_class(&readable);
    format!("[{}]", if is_clear { readable } else { spell(&coded) })
}
