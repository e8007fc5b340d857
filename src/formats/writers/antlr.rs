//! Writes a combined grammar for ANTLR 4.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::characters::{cases, class_members, escaped_char};
use super::draft::{Draft, Layout, Role};
use crate::formats::names::{Names, Wish, legal_stem};
use crate::formats::outline::declare;
use crate::grammar::{CharSet, Pattern};
use crate::{Grammar, SymbolId};

const LAYOUT: Layout = Layout { arrow: " :", empty: "", end: " ;", continuation: "" };

/// The words of ANTLR itself, and those of Java, its default target.
const RESERVED: &str = "catch channels finally fragment grammar import lexer locals mode options parser parserRule \
    private protected public returns rule throws tokens tree \
    EOF DEFAULT_MODE DEFAULT_TOKEN_CHANNEL HIDDEN MAX_CHAR_VALUE MIN_CHAR_VALUE MORE SKIP \
    abstract assert boolean break byte case char class const continue default do double else enum extends false \
    final float for goto if implements instanceof int interface long native new null package return short static \
    strictfp super switch synchronized this throw transient true try void volatile while";

pub(in crate::formats) fn write(grammar: &Grammar) -> String {
    let mut draft = Draft::new(grammar);
    let reserved: FxHashSet<&str> = RESERVED.split(' ').collect();
    let wish = |symbol| match (draft.anonymous_text(symbol), draft.role(symbol), grammar.name(symbol)) {
        (Some(text), ..) => Wish::Exactly(literal(text)),
        (_, Role::Token, "EOF") => Wish::Exactly("EOF".to_owned()),
        (_, role, name) => Wish::Named(legal_name(name, matches!(role, Role::Rule))),
    };
    let mut names = Names::new(grammar, wish, |_, name| reserved.contains(name));
    // ANTLR refuses `a : a ;`.
    let dead_end = (!draft.undefined().is_empty()).then(|| names.fresh("NEVER", |_| false));

    let lexer_rules = lexer_rules(&mut draft, &names);
    let tokens: Vec<&str> = draft.tokens().map(|it| names.of(it)).filter(|&it| it != "EOF").collect();
    if !tokens.is_empty() {
        draft.comments.push("The names in `tokens` need lexer rules before ANTLR can match them.".to_owned());
    }
    let listed = tokens.into_iter().chain(dead_end.as_deref()).collect::<Vec<_>>().join(", ");
    let mut declarations = String::new();
    declare(&mut declarations, " ", listed.split_whitespace());
    if !declarations.is_empty() {
        declarations = format!("tokens {{\n{declarations}}}\n\n");
    }
    draft.declare_starts(&names);
    let rules = draft.rules(&names, &LAYOUT, Some(dead_end.as_deref().as_slice()));
    let header = draft.header(&names, "// ", "");
    format!(
        "{header}grammar {};\n\n{declarations}{rules}{lexer_rules}",
        grammar_name(grammar, &reserved, &mut names)
    )
}

/// ANTLR wants the file to be named after the grammar, so the grammar is named after its source.
fn grammar_name(grammar: &Grammar, reserved: &FxHashSet<&str>, names: &mut Names) -> String {
    let stem = Path::new(grammar.file()).file_stem().unwrap_or_default().to_string_lossy();
    let stem = if stem.starts_with(char::is_alphanumeric) { legal_stem(&stem) } else { "Grammar".to_owned() };
    let is_rule = grammar.nonterminals().any(|it| names.of(it) == stem);
    if is_rule || reserved.contains(&*stem) { names.fresh(&(stem + "Grammar"), |_| false) } else { stem }
}

/// A rule starts with a small letter and a token with a capital.
fn legal_name(name: &str, is_rule: bool) -> String {
    let is_legal = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let mut name = if is_legal { name.to_owned() } else { legal_stem(name) };
    let is_mixed = name.contains(char::is_lowercase) && name.contains(char::is_uppercase);
    let part = if is_mixed { &mut name[..1] } else { &mut name[..] };
    if is_rule {
        part.make_ascii_lowercase()
    } else {
        part.make_ascii_uppercase()
    }
    name
}

/// The rules for the terminals that have a name and a pattern. The first that matches wins, so literals lead.
fn lexer_rules(draft: &mut Draft<'_>, names: &Names) -> String {
    let patterns = draft.grammar.terminals().filter_map(|symbol| match draft.role(symbol) {
        Role::Text(pattern) => Some((symbol, pattern)),
        _ => None,
    });
    let mut patterns: Vec<(SymbolId, &Pattern)> = patterns.collect();
    patterns.sort_by_key(|(_, it)| (matches!(it, Pattern::Class(_)), matches!(it, Pattern::CaseBlind(_))));
    let mut seen = FxHashSet::default();
    let may_overlap = patterns.iter().any(|(_, it)| !matches!(it, Pattern::Literal(_)) || !seen.insert(*it));
    let named = patterns.iter().filter(|(symbol, _)| draft.anonymous_text(*symbol).is_none());
    let rules: String =
        named.map(|&(symbol, pattern)| LAYOUT.rule(names.of(symbol), &[terminal(pattern)])).collect();
    if may_overlap {
        let comment = "ANTLR gives text to just one token, so it accepts less wherever two tokens overlap.";
        draft.comments.push(comment.to_owned());
    }
    if rules.is_empty() { rules } else { format!("\n{rules}") }
}

fn terminal(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Literal(text) => literal(text),
        Pattern::Class(set) => class(set),
        Pattern::CaseBlind(text) => {
            let item = |c: char| cases(c).map_or_else(|| literal(&c.to_string()), |set| class(&set));
            text.chars().map(item).collect::<Vec<_>>().join(" ")
        }
    }
}

fn literal(text: &str) -> String {
    format!("'{}'", text.chars().map(|c| character(c.into(), "'\\")).collect::<String>())
}

fn class(set: &CharSet) -> String {
    let (is_negated, members) = class_members(set, |code| character(code, "\\]-"));
    format!("{}[{members}]", if is_negated { "~" } else { "" })
}

fn character(code: u32, special: &str) -> String {
    escaped_char(code, special).unwrap_or_else(|| match code {
        ..=0xffff => format!("\\u{code:04X}"),
        _ => format!("\\u{{{code:X}}}"),
    })
}
