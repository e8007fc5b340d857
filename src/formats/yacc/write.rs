//! Writes Yacc that Bison accepts. A name that Bison would refuse is replaced, and a comment keeps the true one.

use super::{PREDEFINED, RENAMED};
use crate::formats::names::{Names, Wish, legal_stem};
use crate::formats::outline::{Outline, declare};
use crate::grammar::literal_text;
use crate::text::json_string;
use crate::{Grammar, SymbolId};

pub(in crate::formats) fn write(grammar: &Grammar) -> String {
    let mut text = String::new();
    let Outline { left_sides, alternatives, used } = Outline::of(grammar);
    let wish = |symbol: SymbolId| {
        let own = own_spelling(grammar, symbol, used[symbol.index()]);
        own.map_or_else(|| Wish::Named(stem(grammar.name(symbol))), Wish::Exactly)
    };
    let names = Names::new(grammar, wish, |_, name| is_reserved(name));
    let spell = |symbol: SymbolId| names.of(symbol);
    for &symbol in &names.renamed {
        text.extend([RENAMED, spell(symbol), " is ", &json_string(grammar.name(symbol)), "\n"]);
    }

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

/// Bison keeps the prefix `YY` for itself.
fn stem(name: &str) -> String {
    let stem = legal_stem(name);
    if stem.starts_with("YY") { format!("symbol_{stem}") } else { stem }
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
