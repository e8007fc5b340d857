//! Writes the JSON form of a grammar.

use serde_json::json;

use crate::formats::class::spelled_pattern;
use crate::grammar::{Pattern, literal_text};
use crate::text::json_string;
use crate::{Grammar, SymbolId};

/// The grammar with a production to a line.
pub(in crate::formats) fn write(grammar: &Grammar) -> String {
    let names: Vec<String> = grammar.symbols().map(|it| json_string(grammar.name(it))).collect();
    let list = |symbols: &mut dyn Iterator<Item = SymbolId>| {
        symbols.map(|symbol| names[symbol.index()].as_str()).collect::<Vec<_>>().join(", ")
    };
    let mut text = format!(
        "{{\n  \"start\": [{}],\n  \"nonterminals\": [{}],\n  \"terminals\": [{}],\n  \"productions\": [",
        list(&mut grammar.starts().iter().copied()),
        list(&mut grammar.nonterminals()),
        list(&mut grammar.terminals()),
    );
    for production in grammar.productions() {
        let comma = if production.id.index() > 0 { "," } else { "" };
        let (lhs, rhs) = (&names[production.lhs.index()], list(&mut production.rhs.iter().copied()));
        text.extend([comma, "\n    {\"lhs\": ", lhs, ", \"rhs\": [", &rhs, "]}"]);
    }
    text += "\n  ]";
    let patterns = grammar.terminals().filter_map(|terminal| {
        Some(format!("\"terminal\": {}{}", names[terminal.index()], pattern_field(grammar, terminal)?))
    });
    optional_list(&mut text, "patterns", patterns);
    let helpers = grammar.nonterminals().filter_map(|helper| {
        let owner = &names[grammar.owner(helper)?.index()];
        Some(format!("\"nonterminal\": {}, \"owner\": {owner}", names[helper.index()]))
    });
    optional_list(&mut text, "helpers", helpers);
    let used_outside = list(&mut grammar.symbols().filter(|&symbol| grammar.is_used_outside(symbol)));
    if !used_outside.is_empty() {
        text.extend([",\n  \"used_outside\": [", &used_outside, "]"]);
    }
    text + "\n}\n"
}

/// The rest of a terminal's entry in `patterns`, if it needs one.
fn pattern_field(grammar: &Grammar, terminal: SymbolId) -> Option<String> {
    let name = grammar.name(terminal);
    let (key, value) = match grammar.pattern(terminal) {
        None => return spelled_pattern(name).map(|_| String::new()),
        Some(_) if literal_text(name).is_some() => return None,
        Some(Pattern::Literal(text)) => ("literal", json!(text)),
        Some(Pattern::CaseBlind(text)) => ("case_blind", json!(text)),
        Some(Pattern::Class(set)) => {
            ("class", set.ranges().iter().map(|it| json!([it.start(), it.end()])).collect())
        }
    };
    Some(format!(", \"{key}\": {value}"))
}

/// Adds the field `key` with an object for each of `entries`, unless there are none.
fn optional_list(text: &mut String, key: &str, entries: impl Iterator<Item = String>) {
    let lines: Vec<String> = entries.map(|fields| format!("    {{{fields}}}")).collect();
    if !lines.is_empty() {
        text.extend([",\n  \"", key, "\": [\n", &lines.join(",\n"), "\n  ]"]);
    }
}
