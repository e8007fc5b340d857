//! Writes the ABNF of RFC 5234 and RFC 7405, from a grammar over characters.

use rustc_hash::FxHashMap;

use super::characters::{cases, plain_char, sequence};
use super::draft::{Draft, Layout, Role};
use super::operators::{Operators, Style};
use crate::formats::abnf::is_core_rule;
use crate::formats::names::{Names, Wish, legal_stem};
use crate::formats::sheet::Sheet;
use crate::grammar::{CharSet, Pattern};
use crate::{Grammar, SymbolId};

const LAYOUT: Layout = Layout { arrow: " =", empty: "\"\"", end: "", bar: "/", continuation: "" };

pub(in crate::formats) fn write(grammar: &Grammar, sheet: &mut Sheet) -> String {
    let mut draft = Draft::new(grammar);
    // Case does not count in a name, so the first symbol that has a name in any case keeps it.
    let (stem, mut owners) = (|it: SymbolId| legal_stem(grammar.name(it)), FxHashMap::default());
    for symbol in grammar.symbols().filter(|&it| !matches!(draft.role(it), Role::Text(_))) {
        owners.entry(stem(symbol).to_lowercase()).or_insert(symbol);
    }
    let is_reserved = |symbol, name: &str| {
        let name = name.to_lowercase();
        is_core_rule(&name) || owners.get(&name).is_some_and(|&it| it != symbol)
    };
    let wish = |symbol| match (draft.role(symbol), stem(symbol)) {
        (Role::Text(pattern), _) => Wish::Exactly(terminal(pattern)),
        (_, stem) if is_reserved(symbol, &stem) => Wish::Named(stem.to_lowercase()),
        (_, stem) => Wish::Named(stem),
    };
    let mut names = Names::new(grammar, wish, is_reserved);
    let tokens = draft.for_characters(&mut names, sheet, "a description in angle brackets");
    draft.declare_starts(&names);
    let operators = Operators::new(&draft, Style::Abnf, usize::MAX);
    let head = |it| (!operators.is_inlined(it)).then(|| names.of(it).to_owned());
    let rules = draft
        .rules(&names, &LAYOUT, Some(&[]), head, |id| operators.side(grammar.production(id).rhs, &names));
    let prose = |&it: &SymbolId| {
        let words = String::from_iter(grammar.name(it).chars().filter_map(|c| plain_char(c.into(), "<>")));
        LAYOUT.rule(names.of(it), &[format!("<{words}>")])
    };
    draft.header(&names, "; ", "") + &rules + &String::from_iter(tokens.iter().map(prose))
}

fn terminal(pattern: &Pattern) -> String {
    let can_be_quoted = |text: &str| text.chars().all(|c| plain_char(c.into(), "\"").is_some());
    match pattern {
        Pattern::CaseBlind(text) if can_be_quoted(text) => format!("\"{text}\""),
        Pattern::CaseBlind(text) => {
            sequence(text.chars().map(|c| class(&cases(c).unwrap_or_else(|| CharSet::of_chars([c])))))
        }
        Pattern::Literal(text) if can_be_quoted(text) => {
            format!("{}\"{text}\"", if text.contains(char::is_alphabetic) { "%s" } else { "" })
        }
        Pattern::Literal(text) => {
            format!("%x{}", Vec::from_iter(text.chars().map(|c| format!("{:02X}", u32::from(c)))).join("."))
        }
        Pattern::Class(set) => class(set),
    }
}

fn class(set: &CharSet) -> String {
    let ranges = Vec::from_iter(set.ranges().iter().map(|range| match (range.start(), range.end()) {
        (low, high) if low == high => format!("%x{low:02X}"),
        (low, high) => format!("%x{low:02X}-{high:02X}"),
    }));
    if ranges.len() == 1 { ranges.concat() } else { format!("({})", ranges.join(" / ")) }
}
