//! Writes a grammar for Lark.

use rustc_hash::FxHashSet;

use super::characters::{class_members, escaped_char};
use super::draft::{Draft, Layout, Role};
use crate::formats::lark::{is_rule_name, is_terminal_name};
use crate::formats::names::{Names, Wish, snake_stem};
use crate::formats::outline::declare;
use crate::grammar::Pattern;
use crate::{Grammar, SymbolId};

const LAYOUT: Layout = Layout { arrow: ":", empty: "", end: "", continuation: "" };

/// The names that Lark gives to the characters of [`PUNCTUATION`], in order.
const PUNCTUATION_NAMES: &str = "DOT COMMA COLON SEMICOLON PLUS MINUS STAR SLASH BACKSLASH VBAR QMARK BANG AT HASH \
    DOLLAR PERCENT CIRCUMFLEX AMPERSAND UNDERSCORE LESSTHAN MORETHAN EQUAL DBLQUOTE QUOTE BACKQUOTE TILDE LPAR \
    RPAR LBRACE RBRACE LSQB RSQB NEWLINE TAB SPACE";
const PUNCTUATION: &str = ".,:;+-*/\\|?!@#$%^&_<>=\"'`~(){}[]\n\t ";

pub(in crate::formats) fn write(grammar: &Grammar) -> String {
    let mut draft = Draft::new(grammar);
    let is_defined = |symbol| {
        let name = grammar.name(symbol);
        draft.anonymous_text(symbol).is_none() && !name.starts_with(['\'', '"', '[', '/', '%', '#', '.'])
    };
    let wish = |symbol| match (draft.role(symbol), grammar.name(symbol)) {
        (Role::Rule, name) if is_rule_name(name) => Wish::Named(name.to_owned()),
        (Role::Rule, name) => Wish::Named(snake_stem(name)),
        (Role::Text(pattern), _) if !is_defined(symbol) => Wish::Exactly(terminal(pattern)),
        (Role::Token, name) if is_regular_expression(grammar, name) => Wish::Exactly(name.to_owned()),
        (_, name) if is_terminal_name(name) => Wish::Named(name.to_owned()),
        (_, name) => Wish::Named(snake_stem(name).to_uppercase()),
    };
    // Lark names each literal itself, and would take a declared token of that name for the literal.
    let implied: FxHashSet<String> = draft.literal_texts().iter().map(|text| implied_name(text)).collect();
    let is_reserved = |symbol: SymbolId, name: &str| match draft.role(symbol) {
        Role::Rule => name == "start" && grammar.starts() != [symbol],
        Role::Token => implied.contains(name),
        Role::Text(_) => false,
    };
    let names = Names::new(grammar, wish, is_reserved);

    let mut terminals = String::new();
    for symbol in grammar.terminals().filter(|&it| is_defined(it)) {
        if let Role::Text(pattern) = draft.role(symbol) {
            terminals += &LAYOUT.rule(names.of(symbol), &[terminal(pattern)]);
        }
    }
    let tokens: Vec<&str> = draft.tokens().map(|it| names.of(it)).filter(|it| is_terminal_name(it)).collect();
    if !tokens.is_empty() {
        draft
            .comments
            .push("The tokens after `%declare` need definitions before Lark can match them.".to_owned());
    }
    declare(&mut terminals, "%declare", tokens.into_iter());

    let starts: Vec<String> = grammar.starts().iter().map(|&it| names.of(it).to_owned()).collect();
    let entry = if starts == ["start"] { String::new() } else { LAYOUT.rule("start", &starts) };
    let rules = draft.rules(&names, &LAYOUT, Some(&[]));
    let gap = if terminals.is_empty() { "" } else { "\n" };
    format!("{}{entry}{rules}{gap}{terminals}", draft.header(&names, "// ", ""))
}

/// Other formats have regular expressions too, but not in Python's dialect.
fn is_regular_expression(grammar: &Grammar, name: &str) -> bool {
    grammar.format_name() == "lark" && name.starts_with('/')
}

fn implied_name(text: &str) -> String {
    let mut names = PUNCTUATION.chars().zip(PUNCTUATION_NAMES.split(' '));
    match names.find(|&(c, _)| text.parse() == Ok(c)) {
        Some((_, name)) => name.to_owned(),
        None if text == "\r\n" => "CRLF".to_owned(),
        None => text.to_uppercase(),
    }
}

fn terminal(pattern: &Pattern) -> String {
    let string = |text: &str| text.chars().map(|c| character(c.into(), "\"\\")).collect::<String>();
    match pattern {
        Pattern::Literal(text) => format!("\"{}\"", string(text)),
        Pattern::CaseBlind(text) => format!("\"{}\"i", string(text)),
        Pattern::Class(set) => {
            let (is_negated, members) = class_members(set, |code| character(code, "\\/[]^-"));
            format!("/[{}{members}]/", if is_negated { "^" } else { "" })
        }
    }
}

fn character(code: u32, special: &str) -> String {
    escaped_char(code, special).unwrap_or_else(|| match char::from_u32(code) {
        Some(c) if c.is_alphanumeric() => c.into(),
        _ if code <= 0xffff => format!("\\u{code:04x}"),
        _ => format!("\\U{code:08x}"),
    })
}
