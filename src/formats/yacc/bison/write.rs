//! Writes Yacc that Bison accepts. A name that Bison would refuse is replaced, and a comment keeps the true one.

use std::collections::BTreeMap;

use super::{PREDEFINED, RENAMED, settings};
use crate::formats::names::{Names, Wish, legal_stem};
use crate::formats::outline::{Outline, declare};
use crate::formats::sheet::Sheet;
use crate::grammar::{Associativity, Details, Feature, Pattern, TerminalKind, literal_text};
use crate::text::{is_unprintable, json_string};
use crate::{Grammar, ProductionId, SymbolId};

pub(in crate::formats) fn write(grammar: &Grammar, sheet: &mut Sheet) -> String {
    let grammar = grammar.with_sets_as_rules();
    let mut outline = Outline::of(grammar);
    let ranked = grammar.terminals().filter(|&it| grammar.precedence(it).is_some());
    ranked
        .chain(grammar.all_details().filter_map(|it| it.prec))
        .for_each(|it| outline.used[it.index()] = true);
    let wish = |symbol: SymbolId| match own_spelling(grammar, symbol, outline.used[symbol.index()]) {
        Some(spelling) => Wish::Exactly(spelling),
        None if grammar.is_end(symbol) => Wish::Named("END".to_owned()),
        None => Wish::Named(stem(grammar.name(symbol))),
    };
    let mut names = Names::new(grammar, wish, |_, name| is_reserved(name));
    // Bison has one end of the input.
    let mut ends = grammar.terminals().filter(|&it| grammar.is_end(it));
    let end = ends.next();
    ends.for_each(|other| names.merge(other, end.expect("it is the first")));

    let writer = Writer { grammar, outline, names };
    writer.account(sheet);
    writer.declarations(end) + "\n%%\n" + &writer.rules()
}

struct Writer<'g> {
    grammar: &'g Grammar,
    outline: Outline,
    names: Names,
}

impl Writer<'_> {
    fn account(&self, sheet: &mut Sheet) {
        let grammar = self.grammar;
        sheet.keep(&[
            Feature::ExpectedConflicts,
            Feature::ParserAlgorithm,
            Feature::MidRuleActions,
            Feature::ErrorRecovery,
        ]);
        if grammar.all_details().all(|it| it.ranks.is_empty()) {
            sheet.keep(&[Feature::Precedence]);
        }
        if grammar.all_details().all(|it| it.priority == 0 || self.dprec(it).is_some()) {
            sheet.keep(&[Feature::Priorities]);
        }
        let loses_its_text = |it: SymbolId| match grammar.pattern(it) {
            Some(Pattern::Literal(_)) => literal_text(grammar.name(it)).is_none(),
            pattern => pattern.is_some(),
        };
        if grammar.terminals().any(loses_its_text) {
            sheet.lose(Feature::TokenDefinitions);
        }
    }

    fn declarations(&self, end: Option<SymbolId>) -> String {
        let (grammar, spell) = (self.grammar, |symbol: SymbolId| self.names.of(symbol));
        let mut text = String::new();
        for &symbol in &self.names.renamed {
            text.extend([RENAMED, spell(symbol), " is ", &json_string(grammar.name(symbol)), "\n"]);
        }
        text += &settings::declarations(grammar.settings());
        if let Some(end) = end.map(spell).filter(|it| !PREDEFINED.contains(it)) {
            text.extend(["%token ", end, " 0\n"]);
        }
        let needs_declaring = |&symbol: &SymbolId| {
            let is_evident = spell(symbol).starts_with(['\'', '"']) || PREDEFINED.contains(&spell(symbol));
            !(grammar.is_end(symbol) || self.outline.used[symbol.index()] && is_evident)
        };
        declare(&mut text, "%token", grammar.terminals().filter(needs_declaring).map(spell));
        let mut levels = BTreeMap::<u32, (&str, Vec<&str>)>::new();
        for (terminal, precedence) in grammar.terminals().filter_map(|it| Some((it, grammar.precedence(it)?)))
        {
            let directive = match precedence.associativity {
                Associativity::Left => "%left",
                Associativity::Right => "%right",
                Associativity::Nonassoc => "%nonassoc",
                Associativity::None => "%precedence",
            };
            levels.entry(precedence.level).or_insert((directive, Vec::new())).1.push(spell(terminal));
        }
        // Each directive opens a level, so a long one goes on without it.
        for (directive, terminals) in levels.into_values() {
            let mut lines = String::new();
            declare(&mut lines, &" ".repeat(directive.len()), terminals.into_iter());
            text.extend([directive, &lines[directive.len()..]]);
        }
        let undefined = grammar.nonterminals().filter(|it| self.outline.alternatives[it.index()].is_empty());
        declare(&mut text, "%nterm", undefined.map(spell));
        declare(&mut text, "%start", grammar.starts().iter().copied().map(spell));
        text
    }

    /// Of two productions in conflict Bison takes the earlier, so those of a file keep their order.
    fn rules(&self) -> String {
        let grammar = self.grammar;
        let mut order = Vec::from_iter(grammar.productions().map(|it| it.id));
        if order.iter().any(|&id| grammar.occurrences(id).is_none()) {
            order = self
                .outline
                .left_sides
                .iter()
                .flat_map(|it| &self.outline.alternatives[it.index()])
                .copied()
                .collect();
        }
        let mut text = String::new();
        for run in order.chunk_by(|&a, &b| grammar.production(a).lhs == grammar.production(b).lhs) {
            let sides = run.iter().flat_map(|&id| grammar.details(id).all().map(move |it| self.side(id, it)));
            let name = self.names.of(grammar.production(run[0]).lhs);
            text.extend(["\n", name, "\n  : ", &Vec::from_iter(sides).join("\n  | "), "\n  ;\n"]);
        }
        text
    }

    /// An alternative, with `{ }` in the place of each mid-rule action.
    fn side(&self, id: ProductionId, details: &Details) -> String {
        let rhs = self.grammar.production(id).rhs;
        let mut words = Vec::new();
        for position in 0..=rhs.len() {
            words.extend(details.markers().filter(|&at| at as usize == position).map(|_| "{ }"));
            words.extend(rhs.get(position).map(|&it| self.names.of(it)));
        }
        match words.last() {
            None => words.push("%empty"),
            // An action is in the middle only if something comes after it.
            Some(&"{ }") => words.push("{ }"),
            Some(_) => {}
        }
        words.extend(details.prec.into_iter().flat_map(|it| ["%prec", self.names.of(it)]));
        words.join(" ") + &self.dprec(details).unwrap_or_default()
    }

    fn dprec(&self, details: &Details) -> Option<String> {
        (self.grammar.settings().glr && details.priority > 0).then(|| format!(" %dprec {}", details.priority))
    }
}

/// How Yacc spells the symbol, if it can.
fn own_spelling(grammar: &Grammar, symbol: SymbolId, used: bool) -> Option<String> {
    let (name, kind) = (grammar.name(symbol), grammar.kind(symbol));
    let is_writable = |c: char| c != '\0' && (c.is_ascii() || !is_unprintable(c));
    match kind {
        Some(TerminalKind::Error) => return Some("error".to_owned()),
        // C's `stdio.h` has a macro `EOF`.
        Some(TerminalKind::End) if name == "EOF" => return None,
        Some(TerminalKind::End) if name == "YYEOF" => return Some(name.to_owned()),
        Some(TerminalKind::End) | None => {}
        Some(_) => {
            if let Some(text) = literal_text(name).filter(|it| !it.is_empty() && it.chars().all(is_writable))
            {
                // `%token` takes a character, but a string only as an alias.
                return if text.len() == 1 {
                    Some(quote(&text, '\''))
                } else {
                    used.then(|| quote(&text, '"'))
                };
            }
        }
    }
    let is_legal = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_' || c == '.')
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.-".contains(&byte))
        && name != ".";
    // A notation without kinds has only the name to go by.
    let keeps_its_meaning = kind.is_some()
        && used
        && matches!(name, "error" | "YYEOF")
        && !grammar.sentence_mode().has_firm_boundaries();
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
