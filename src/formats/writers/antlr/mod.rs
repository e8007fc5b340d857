//! Writes a grammar for ANTLR 4: a combined one, unless its lexer needs a file of its own.

mod expression;
mod lexer;
mod sets;

use std::path::Path;
use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use self::expression::literal;
use self::lexer::{LexerText, is_case_blind};
use super::definitions::Definitions;
use super::draft::{Draft, Layout, Role};
use super::operators::{Operators, Style};
use crate::formats::names::{Names, Wish, legal_stem};
use crate::formats::outline::declare;
use crate::formats::sheet::{Companion, Sheet};
use crate::grammar::{Associativity, Feature, Level, Pattern, literal_text};
use crate::text::printable;
use crate::{Grammar, ProductionId, SymbolId};

const LAYOUT: Layout = Layout { arrow: " :", empty: "", end: " ;", bar: "|", continuation: "" };

/// The first line of a lexer that is written beside its parser. Only a file that has it is ever replaced.
const COMPANION_MARK: &str = "// Grammalog writes this lexer together with its parser grammar.";

/// A class with a longer spelling than this is not named after it.
const LONGEST_CLASS_NAME: usize = 30;

/// The words of ANTLR itself.
const RESERVED: &str = "catch channels finally fragment grammar import lexer locals mode options parser parserRule \
    private protected public returns rule throws tokens tree \
    EOF DEFAULT_MODE DEFAULT_TOKEN_CHANNEL HIDDEN MAX_CHAR_VALUE MIN_CHAR_VALUE MORE SKIP";

/// The words of Java, its default target, which older versions refuse as the names of rules.
const JAVA: &str = "abstract assert boolean break byte case char class const continue default do double else enum \
    extends false final float for goto if implements instanceof int interface long native new null package return \
    short static strictfp super switch synchronized this throw transient true try void volatile while";

pub(in crate::formats) fn write(grammar: &Grammar, sheet: &mut Sheet) -> String {
    let mut draft = Draft::new(grammar);
    let (name, is_split) = (grammar_name(grammar, sheet), needs_own_lexer(grammar));
    let (has_companion, is_case_blind) = (is_split && sheet.stem.is_some(), is_case_blind(grammar));
    // A literal can stand in a parser rule if ANTLR then makes the right token of it.
    let inline_text = |symbol: SymbolId| match draft.role(symbol) {
        _ if has_companion || !draft.is_used(symbol) => None,
        Role::Text(Pattern::CaseBlind(_)) => literal_text(grammar.name(symbol)).filter(|_| is_case_blind),
        _ => draft
            .anonymous_text(symbol)
            .filter(|it| !is_case_blind || it.to_lowercase() == it.to_uppercase())
            .map(str::to_owned),
    };
    let wish = |symbol| match (inline_text(symbol), draft.role(symbol)) {
        (Some(text), _) => Wish::Exactly(literal(&text)),
        _ if draft.is_eof(symbol) => Wish::Exactly("EOF".to_owned()),
        (_, Role::Set) => Wish::Exactly(String::new()),
        (_, Role::Text(Pattern::Class(_)))
            if grammar.name(symbol).starts_with('[') && grammar.name(symbol).len() > LONGEST_CLASS_NAME =>
        {
            Wish::Named("CLASS".to_owned())
        }
        (_, role) => Wish::Named(legal_name(grammar.name(symbol), matches!(role, Role::Rule))),
    };
    // A grammar that has an ANTLR lexer has had its names accepted already.
    let is_from_antlr = grammar.lexer().is_ordered();
    let mut names = Names::new(grammar, wish, |_, name| is_reserved(name) || !is_from_antlr && is_java(name));
    let mut definitions = Definitions::new(&draft, |it| inline_text(it).is_some());
    definitions.name(grammar, &mut names, |it| legal_name(it, false), is_reserved);
    // ANTLR refuses `a : a ;`.
    let dead_end = (!draft.undefined().is_empty()).then(|| names.fresh("NEVER", |_| false));
    let lexer = LexerText::new(&mut draft, definitions, &mut names, is_case_blind, sheet);
    sets::spell(&draft, &lexer, dead_end.as_deref(), &mut names);

    draft.declare_starts(&names);
    let rules = parser_rules(&mut draft, &names, dead_end.as_deref(), sheet);
    let header = draft.header(&names, "// ", "");
    let listed =
        Vec::from_iter(lexer.declared.iter().map(String::as_str).chain(dead_end.as_deref())).join(", ");
    let mut tokens = String::new();
    declare(&mut tokens, " ", listed.split_whitespace());
    if !tokens.is_empty() {
        tokens = format!("tokens {{\n{tokens}}}\n\n");
    }
    let options = if is_case_blind { "options { caseInsensitive = true; }\n\n" } else { "" };
    if !is_split {
        let gap = if lexer.rules.is_empty() { "" } else { "\n" };
        return format!("{header}grammar {name};\n\n{options}{tokens}{rules}{gap}{}", lexer.rules);
    }
    let mut vocabulary = format!("{name}Lexer");
    if has_companion {
        let text =
            format!("{COMPANION_MARK}\n\nlexer grammar {vocabulary};\n\n{options}{tokens}{}", lexer.rules);
        sheet.companion = Some(Companion { name: format!("{vocabulary}.g4"), text });
        tokens.clear();
    } else {
        vocabulary = grammar.lexer().name.clone().filter(|it| is_legal(it)).unwrap_or(vocabulary);
        sheet.note(format!(
            "needs a second file for this lexer, so the result refers to `{vocabulary}.g4`; `-o FILE` writes both"
        ));
    }
    format!("{header}parser grammar {name};\n\noptions {{ tokenVocab = {vocabulary}; }}\n\n{tokens}{rules}")
}

/// A combined grammar can have neither modes nor a command that gives a type which no rule defines.
fn needs_own_lexer(grammar: &Grammar) -> bool {
    let lexer = grammar.lexer();
    let tokens = lexer.rules.iter().filter(|it| !it.is_fragment && it.new_type().is_none());
    let defined = FxHashSet::from_iter(tokens.map(|it| &*it.name));
    lexer.has_modes() || lexer.rules.iter().filter_map(|it| it.new_type()).any(|it| !defined.contains(it))
}

fn parser_rules(draft: &mut Draft<'_>, names: &Names, dead_end: Option<&str>, sheet: &mut Sheet) -> String {
    let (grammar, operators) = (draft.grammar, Operators::new(draft, Style::Lazy, usize::MAX));
    if grammar
        .symbols()
        .all(|it| !grammar.operators(it).is_lazy || operators.is_inlined(it) || !draft.is_used(it))
    {
        sheet.keep(&[Feature::LazyOperators]);
    }
    let mut ranks = grammar.all_details().flat_map(|it| &it.ranks);
    if ranks.all(|it| matches!(it.level, Level::Alternative(_)))
        && grammar.terminals().all(|it| grammar.precedence(it).is_none())
    {
        sheet.keep(&[Feature::Precedence]);
    }
    let side = |id: ProductionId| {
        let mut ranks = grammar.details(id).ranks.iter();
        let is_right = ranks
            .any(|it| matches!((&it.level, it.associativity), (Level::Alternative(_), Associativity::Right)));
        let option = if is_right { "<assoc=right> " } else { "" };
        format!("{option}{}", operators.side(grammar.production(id).rhs, names))
    };
    let head = |it| (!operators.is_inlined(it)).then(|| names.of(it).to_owned());
    draft.rules(names, &LAYOUT, Some(dead_end.as_slice()), head, side)
}

/// ANTLR wants the file to be named after the grammar, so the grammar is named after the file that is written, or
/// else after its source.
fn grammar_name(grammar: &Grammar, sheet: &mut Sheet) -> String {
    let source = Path::new(grammar.file()).file_stem().unwrap_or_default().to_string_lossy();
    let stem = sheet.stem.as_deref().unwrap_or(&source);
    let name = match stem {
        _ if is_legal(stem) => stem.to_owned(),
        _ if stem.starts_with(char::is_alphanumeric) => legal_stem(stem),
        _ => "Grammar".to_owned(),
    };
    let name = if is_reserved(&name) || is_java(&name) { name + "Grammar" } else { name };
    if let Some(stem) = sheet.stem.as_deref().filter(|&it| it != name) {
        sheet.note(format!(
            "cannot name a grammar `{}`, so ANTLR needs the file to be `{name}.g4`",
            printable(stem)
        ));
    }
    name
}

fn is_reserved(name: &str) -> bool {
    static WORDS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| RESERVED.split(' ').collect());
    WORDS.contains(name)
}

fn is_java(name: &str) -> bool {
    static WORDS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| JAVA.split(' ').collect());
    WORDS.contains(name)
}

fn is_legal(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// A rule starts with a small letter and a token with a capital.
fn legal_name(name: &str, is_rule: bool) -> String {
    let mut name = if is_legal(name) { name.to_owned() } else { legal_stem(name) };
    let is_mixed = name.contains(char::is_lowercase) && name.contains(char::is_uppercase);
    let part = if is_mixed { &mut name[..1] } else { &mut name[..] };
    if is_rule {
        part.make_ascii_lowercase()
    } else {
        part.make_ascii_uppercase()
    }
    name
}
