//! Writes Yacc that Bison accepts. A name that Bison would refuse is replaced, and a comment keeps the true one.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::{PREDEFINED, RENAMED};
use crate::formats::outline::{Outline, declare};
use crate::grammar::literal_text;
use crate::{Grammar, SymbolId};

pub(in crate::formats) fn write(grammar: &Grammar) -> String {
    let mut text = String::new();
    let Outline { left_sides, alternatives, used } = Outline::of(grammar);
    let spellings = spell_all(grammar, &used, &mut text);
    let spell = |symbol: SymbolId| spellings[symbol.index()].as_str();

    let needs_declaring = |symbol: &SymbolId| {
        let name = spell(*symbol);
        !used[symbol.index()] || !name.starts_with(['\'', '"']) && !PREDEFINED.contains(&name)
    };
    let undefined = grammar.nonterminals().filter(|symbol| alternatives[symbol.index()].is_empty());
    declare(&mut text, "%token", grammar.terminals().filter(needs_declaring).map(spell));
    declare(&mut text, "%nterm", undefined.map(spell));
    declare(&mut text, "%start", grammar.starts().iter().copied().map(spell));
    text += "\n%%\n";
    for lhs in left_sides {
        text.extend(["\n", spell(lhs), "\n"]);
        for (index, &id) in alternatives[lhs.index()].iter().enumerate() {
            let rhs = grammar.production(id).rhs;
            text += if index == 0 { "  :" } else { "  |" };
            text.extend(rhs.iter().flat_map(|&symbol| [" ", spell(symbol)]));
            text += if rhs.is_empty() { " %empty\n" } else { "\n" };
        }
        text += "  ;\n";
    }
    text
}

/// The spelling of each symbol. The comment for each renamed one goes to `comments`.
fn spell_all(grammar: &Grammar, used: &[bool], comments: &mut String) -> Vec<String> {
    let kept: Vec<_> = grammar.symbols().map(|it| own_spelling(grammar, it, used[it.index()])).collect();
    let mut taken: FxHashSet<String> = kept.iter().flatten().cloned().collect();
    let mut tries = FxHashMap::<String, usize>::default();
    let mut rename = |name: &str| {
        let stem = legal_stem(name);
        let count = tries.entry(stem.clone()).or_default();
        loop {
            *count += 1;
            let fresh = if *count == 1 { stem.clone() } else { format!("{stem}_{count}") };
            if !is_reserved(&fresh) && taken.insert(fresh.clone()) {
                comments.extend([RENAMED, &fresh, " is ", &Value::from(name).to_string(), "\n"]);
                return fresh;
            }
        }
    };
    grammar.symbols().zip(kept).map(|(it, kept)| kept.unwrap_or_else(|| rename(grammar.name(it)))).collect()
}

/// How Yacc spells the symbol, if it can.
fn own_spelling(grammar: &Grammar, symbol: SymbolId, used: bool) -> Option<String> {
    let name = grammar.name(symbol);
    let is_terminal = !grammar.is_nonterminal(symbol);
    if let Some(text) =
        literal_text(name).filter(|text| is_terminal && !text.is_empty() && !text.contains('\0'))
    {
        // `%token` takes a character, but a string only as an alias.
        return if text.len() == 1 { Some(quote(&text, '\'')) } else { used.then(|| quote(&text, '"')) };
    }
    let is_legal = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_' || c == '.')
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.-".contains(&byte));
    let keeps_its_meaning = is_terminal && used && matches!(name, "error" | "YYEOF");
    (is_legal && !is_reserved(name) || keeps_its_meaning).then(|| name.to_owned())
}

/// Bison makes a token `YY_PARSE_x` for each of several start symbols.
fn is_reserved(name: &str) -> bool {
    PREDEFINED.contains(&name) || name.starts_with("YY_PARSE_")
}

/// A legal name that recalls `name`: `E_prime` for `E'`, `T1` for `T₁`, `if_statement` for `<if statement>`.
fn legal_stem(name: &str) -> String {
    let mut spelled = String::new();
    for c in literal_text(name).as_deref().unwrap_or(name).chars() {
        match c {
            '\'' | '′' => spelled += " prime ",
            '₀'..='₉' => spelled.extend(char::from_digit(c as u32 - '₀' as u32, 10)),
            c => spelled.push(c),
        }
    }
    let words: Vec<_> =
        spelled.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty()).collect();
    match words.join("_") {
        stem if stem.starts_with(|c: char| c.is_ascii_alphabetic()) && !stem.starts_with("YY") => stem,
        stem if stem.is_empty() => "symbol".to_owned(),
        stem => format!("symbol_{stem}"),
    }
}

fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    for c in text.chars() {
        match c {
            '\n' | '\r' | '\t' | '\\' => quoted.extend(c.escape_default()),
            c if c == mark => quoted.extend(['\\', c]),
            c if c.is_ascii_control() => quoted += &format!("\\{:03o}", c as u32),
            c => quoted.push(c),
        }
    }
    quoted.push(mark);
    quoted
}
