//! Writes a grammar for Lark.

mod expression;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::expression::Speller;
use super::definitions::{Definitions, terminal};
use super::draft::{Draft, Layout, Role, without_sets_and_ends};
use super::operators::{Operators, Style};
use crate::formats::lark::{is_rule_name, is_terminal_name};
use crate::formats::names::{Names, Wish, snake_stem};
use crate::formats::outline::declare;
use crate::formats::sheet::Sheet;
use crate::grammar::{Command, Expression, Feature, Operator, Strategy, TerminalKind};
use crate::{Grammar, SymbolId};

const LAYOUT: Layout = Layout { arrow: ":", empty: "", end: "", bar: "|", continuation: "" };

/// Lark multiplies out the groups and options of an alternative. Past this many variants they stay rules.
const MAX_VARIANTS: usize = 1024;

/// The names that Lark gives to the characters of [`PUNCTUATION`], in order.
const PUNCTUATION_NAMES: &str = "DOT COMMA COLON SEMICOLON PLUS MINUS STAR SLASH BACKSLASH VBAR QMARK BANG AT HASH \
    DOLLAR PERCENT CIRCUMFLEX AMPERSAND UNDERSCORE LESSTHAN MORETHAN EQUAL DBLQUOTE QUOTE BACKQUOTE TILDE LPAR \
    RPAR LBRACE RBRACE LSQB RSQB NEWLINE TAB SPACE";
const PUNCTUATION: &str = ".,:;+-*/\\|?!@#$%^&_<>=\"'`~(){}[]\n\t ";

pub(in crate::formats) fn write(grammar: &Grammar, sheet: &mut Sheet) -> String {
    let grammar = &*without_sets_and_ends(grammar, sheet);
    let mut draft = Draft::new(grammar);
    let inline = inline_terminals(&draft);
    let wish = |symbol| match (inline.get(&symbol), draft.role(symbol), grammar.name(symbol)) {
        (Some(text), ..) => Wish::Exactly(text.clone()),
        // Lark's trees have no node for an operator, nor for a rule whose name starts with `_`.
        (_, Role::Rule, name) if grammar.operators(symbol).contains(Operator::Group) => {
            Wish::Named(format!("_{}", snake_stem(name).trim_start_matches('_')))
        }
        (_, Role::Rule, name) if is_rule_name(name) => Wish::Named(name.to_owned()),
        (_, Role::Rule, name) => Wish::Named(snake_stem(name)),
        (.., name) => Wish::Named(terminal_name(name)),
    };
    // Lark names each literal itself, and would take a declared token of that name for the literal.
    let implied: FxHashSet<String> = draft.literal_texts().iter().map(|text| implied_name(text)).collect();
    let defined = FxHashSet::from_iter(grammar.lexer().rules.iter().map(|it| &*it.name));
    let is_reserved = |symbol: SymbolId, name: &str| match draft.role(symbol) {
        Role::Rule => name == "start" && grammar.starts() != [symbol],
        Role::Token => implied.contains(name) && !defined.contains(grammar.name(symbol)),
        _ => false,
    };
    let mut names = Names::new(grammar, wish, is_reserved);
    let mut definitions = Definitions::new(&draft, |it| inline.contains_key(&it));
    definitions.name(grammar, &mut names, terminal_name, |_| false);
    let terminals = terminals(&mut draft, &definitions, &mut names, sheet);

    let starts: Vec<String> = grammar.starts().iter().map(|&it| names.of(it).to_owned()).collect();
    let entry = if starts == ["start"] { String::new() } else { LAYOUT.rule("start", &starts) };
    let rules = rules(&mut draft, &names, sheet);
    let gap = if terminals.is_empty() { "" } else { "\n" };
    format!("{}{entry}{rules}{gap}{terminals}", draft.header(&names, "// ", ""))
}

/// The text of each terminal that has no name: a string, a class or one of Lark's regular expressions.
fn inline_terminals(draft: &Draft<'_>) -> FxHashMap<SymbolId, String> {
    let grammar = draft.grammar;
    let bodies = FxHashMap::from_iter(grammar.lexer().rules.iter().map(|it| (&*it.name, &it.body)));
    let text = |symbol| {
        let name = grammar.name(symbol);
        let is_anonymous =
            draft.anonymous_text(symbol).is_some() || name.starts_with(['\'', '"', '[', '/', '%', '#', '.']);
        match (draft.role(symbol), bodies.get(name)) {
            (Role::Text(pattern), _) if is_anonymous => expression::simple(&pattern.clone().into()),
            (Role::Token, Some(body)) if grammar.kind(symbol) == Some(TerminalKind::Pattern) => {
                expression::simple(body)
            }
            _ => None,
        }
    };
    grammar.terminals().filter_map(|it| Some((it, text(it)?))).collect()
}

/// A priority belongs to a whole rule, so it is kept only where all the alternatives share it.
fn rules(draft: &mut Draft<'_>, names: &Names, sheet: &mut Sheet) -> String {
    let (grammar, operators) = (draft.grammar, Operators::new(draft, Style::Greedy, MAX_VARIANTS));
    let shared = Vec::from_iter(grammar.symbols().map(|symbol| {
        let mut priorities =
            draft.outline.alternatives[symbol.index()].iter().map(|&id| grammar.details(id).priority);
        let first = priorities.next().filter(|_| !operators.is_inlined(symbol));
        first.filter(|&first| priorities.all(|it| it == first)).unwrap_or(0)
    }));
    if grammar.productions().all(|it| grammar.details(it.id).priority == shared[it.lhs.index()]) {
        sheet.keep(&[Feature::Priorities]);
    }
    let head = |it| (!operators.is_inlined(it)).then(|| with_priority(names.of(it), shared[it.index()]));
    draft.rules(names, &LAYOUT, Some(&[]), head, |id| operators.side(grammar.production(id).rhs, names))
}

/// The definitions of the terminals, and the lines of `%import`, `%ignore` and `%declare`.
fn terminals(
    draft: &mut Draft<'_>,
    definitions: &Definitions,
    names: &mut Names,
    sheet: &mut Sheet,
) -> String {
    let grammar = draft.grammar;
    let mut speller = Speller::new(definitions, names);
    let bodies = definitions.bodies(true, |rule| speller.body(rule));
    let imports = speller.imports();
    definitions.account(grammar, Strategy::Priority, &bodies, sheet);
    if definitions.rules.iter().any(|it| it.commands.contains(&Command::More)) {
        sheet.lose(Feature::LexerModes);
    }

    let mut parts = FxHashSet::default();
    definitions.rules.iter().for_each(|rule| rule.body.uses(&mut |name| _ = parts.insert(name)));
    let spell = |name: &str| definitions.spelling(name).expect("every rule and type is named");
    // The priority and the alternatives of each terminal. An imported one has none.
    let (mut defined, mut ignored) = (IndexMap::<&str, (i32, Vec<String>)>::new(), String::new());
    for (rule, body) in definitions.rules.iter().zip(bodies).filter_map(|(rule, body)| Some((rule, body?))) {
        let name = spell(&rule.name);
        if rule.is_skipped() && rule.mode.is_none() {
            let has_name = is_terminal_name(&rule.name)
                || parts.contains(&*rule.name)
                || terminal(grammar, &rule.name).is_some();
            ignored.extend(["%ignore ", if has_name { name } else { &body }, "\n"]);
            if !has_name {
                continue;
            }
        }
        // A rule that gives its text another type makes no token of its own name.
        if let Some(token) = rule.token().filter(|&it| it != rule.name && !parts.contains(&*rule.name)) {
            defined.entry(spell(token)).or_default().1.push(body);
            continue;
        }
        let is_imported = matches!(rule.body, Expression::Library(_)) && body == name;
        defined.entry(name).or_insert((rule.priority, Vec::new())).1.extend((!is_imported).then_some(body));
        if let Some(token) = rule.token().map(spell).filter(|&it| it != name) {
            defined.entry(token).or_default().1.push(name.to_owned());
        }
    }
    let written = defined.iter().filter(|(_, (_, sides))| !sides.is_empty());
    let mut text = String::from_iter(
        written.map(|(name, (priority, sides))| LAYOUT.rule(&with_priority(name, *priority), sides)),
    );
    text.extend([imports, ignored]);

    let tokens = grammar.terminals().filter(|&it| !grammar.is_end(it)).map(|it| names.of(it));
    let tokens = Vec::from_iter(tokens.filter(|it| is_terminal_name(it) && !defined.contains_key(it)));
    if !tokens.is_empty() {
        draft
            .comments
            .push("The tokens after `%declare` need definitions before Lark can match them.".to_owned());
    }
    declare(&mut text, "%declare", tokens.into_iter());
    text
}

fn with_priority(name: &str, priority: i32) -> String {
    if priority == 0 { name.to_owned() } else { format!("{name}.{priority}") }
}

fn terminal_name(name: &str) -> String {
    if is_terminal_name(name) { name.to_owned() } else { snake_stem(name).to_uppercase() }
}

fn implied_name(text: &str) -> String {
    let mut names = PUNCTUATION.chars().zip(PUNCTUATION_NAMES.split(' '));
    match names.find(|&(c, _)| text.parse() == Ok(c)) {
        Some((_, name)) => name.to_owned(),
        None if text == "\r\n" => "CRLF".to_owned(),
        None => text.to_uppercase(),
    }
}
