//! Writes the JSON form of a grammar: a field to a line, and an object to a line in the lists of objects.

use std::borrow::Cow;
use std::io;

use serde::Serialize;
use serde_json::Value;
use serde_json::ser::{Formatter, Serializer};

use super::stored::{
    Code, Definition, Helper, HelperOperators, Kind, Level, Match, ProductionPlace, Repeat, Rule, Set,
    StoredPlace, SymbolPlace, default_kind,
};
use crate::budget::checkpoint;
use crate::formats::class::spelled_pattern;
use crate::formats::sheet::Sheet;
use crate::grammar::{
    Action, Details, ParserSettings, Pattern, SentenceMode, Strategy, TerminalKind, literal_text,
};
use crate::text::{Place, Span, escape_unprintable};
use crate::{Grammar, Production, SymbolId};

pub(in crate::formats) fn write(grammar: &Grammar, sheet: &mut Sheet) -> String {
    sheet.keep_all();
    let mut writer = Writer { grammar, fields: Vec::new() };
    writer.productions();
    writer.terminals();
    writer.lexer();
    writer.places();
    format!("{{\n{}\n}}\n", writer.fields.join(",\n"))
}

struct Writer<'g> {
    grammar: &'g Grammar,
    fields: Vec<String>,
}

impl<'g> Writer<'g> {
    fn productions(&mut self) {
        let grammar = self.grammar;
        self.field("start", Some(names(grammar, grammar.starts().iter().copied())));
        self.field("nonterminals", Some(names(grammar, grammar.nonterminals())));
        self.field("terminals", Some(names(grammar, grammar.terminals())));
        if grammar.productions().len() == 0 {
            self.fields.push("  \"productions\": [\n  ]".to_owned());
        }
        self.rows("productions", grammar.productions().map(|it| rule(grammar, it)));
        self.rows("patterns", grammar.terminals().filter_map(|it| pattern(grammar, it)));
        let helper =
            |it| Some(Helper { nonterminal: grammar.name(it), owner: grammar.name(grammar.owner(it)?) });
        self.rows("helpers", grammar.nonterminals().filter_map(helper));
        let operators = grammar.nonterminals().map(|it| {
            let operators = grammar.operators(it);
            HelperOperators {
                helper: grammar.name(it),
                kinds: operators.iter().collect(),
                lazy: operators.is_lazy,
            }
        });
        self.rows("operators", operators.filter(|it| !it.kinds.is_empty()));
        let listed = grammar.nonterminals().chain(grammar.terminals());
        let used_outside = names(grammar, listed.filter(|&it| grammar.is_used_outside(it)));
        self.field("used_outside", Some(used_outside).filter(|it| !it.is_empty()));
    }

    fn terminals(&mut self) {
        let grammar = self.grammar;
        let mode = grammar.sentence_mode();
        self.field("sentences", Some(mode).filter(|&it| it != SentenceMode::symbols_or_text(grammar)));
        let kind = |it| {
            let kind = grammar
                .kind(it)
                .filter(|&kind| kind != TerminalKind::Tokens && kind != default_kind(grammar, it));
            Some(Kind { terminal: grammar.name(it), kind: kind? })
        };
        self.rows("kinds", grammar.terminals().filter_map(kind));
        let set = |it| {
            Some(Set {
                terminal: grammar.name(it),
                members: names(grammar, grammar.members(it)?.iter().copied()),
            })
        };
        self.rows("sets", grammar.terminals().filter_map(set));
        let level = |it| {
            let precedence = grammar.precedence(it)?;
            Some(Level {
                terminal: grammar.name(it),
                level: precedence.level,
                associativity: precedence.associativity,
            })
        };
        self.rows("precedence", grammar.terminals().filter_map(level));
        self.field("settings", Some(grammar.settings()).filter(|&it| *it != ParserSettings::default()));
        self.field("annotated", grammar.has_annotations().then_some(true));
    }

    fn lexer(&mut self) {
        let (grammar, lexer) = (self.grammar, self.grammar.lexer());
        let rules = lexer.rules.iter().map(|rule| Definition {
            name: Value::from(&*rule.name),
            matches: Cow::Borrowed(&rule.body),
            fragment: rule.is_fragment,
            immediate: rule.is_immediate,
            mode: rule.mode.clone(),
            priority: rule.priority,
            commands: rule.commands.clone(),
            actions: actions(grammar, &rule.actions),
            code: rule.code.clone(),
            place: place(grammar, rule.span),
        });
        self.rows("lexer", rules);
        self.field("lexer_strategy", Some(lexer.strategy).filter(|&it| it != Strategy::default()));
        self.field("lexer_name", lexer.name.as_ref());
        self.field("lexer_word", lexer.word.as_ref());
        self.field("lexer_superclass", lexer.superclass.as_ref());
        self.field("lexer_unread", lexer.unread.as_ref());
    }

    fn places(&mut self) {
        let grammar = self.grammar;
        let mut rules = vec![Vec::new(); grammar.symbols().len()];
        grammar
            .rule_spans()
            .iter()
            .for_each(|&(a, span)| rules[a.index()].extend(nameless_place(grammar, span)));
        let symbols = grammar.nonterminals().chain(grammar.terminals()).map(|it| SymbolPlace {
            symbol: Value::from(grammar.name(it)),
            place: place(grammar, grammar.symbol_span(it)),
            rules: std::mem::take(&mut rules[it.index()]),
        });
        let symbols = Vec::from_iter(symbols.filter(|it| !it.place.is_empty()));
        if symbols.is_empty() {
            return;
        }
        self.field("files", Some(grammar.written_files()));
        self.rows("symbol_places", symbols.into_iter());
        let productions = grammar.productions().map(|it| ProductionPlace {
            place: place(grammar, grammar.span(it.id)),
            symbols: grammar
                .occurrences(it.id)
                .map(|spans| spans.iter().map(|&it| place(grammar, it)).collect()),
        });
        self.rows("production_places", productions);
    }

    /// Adds the field `key`, if there is a value.
    fn field(&mut self, key: &str, value: Option<impl Serialize>) {
        self.fields.extend(value.map(|it| format!("  \"{key}\": {}", one_line(&it))));
    }

    /// Adds the field `key` with a line for each of `rows`, unless there are none.
    fn rows(&mut self, key: &str, rows: impl Iterator<Item = impl Serialize>) {
        let lines = Vec::from_iter(rows.map(|it| one_line(&it)));
        if !lines.is_empty() {
            self.fields.push(format!("  \"{key}\": [\n    {}\n  ]", lines.join(",\n    ")));
        }
    }
}

fn names(grammar: &Grammar, symbols: impl Iterator<Item = SymbolId>) -> Vec<&str> {
    symbols.map(|it| grammar.name(it)).collect()
}

fn rule(grammar: &Grammar, production: Production<'_>) -> Rule<Value> {
    let (details, name) = (grammar.details(production.id), |it| Value::from(grammar.name(it)));
    let repeat = |it: &Details| Repeat {
        prec: it.prec.map(name),
        priority: it.priority,
        actions: actions(grammar, &it.actions),
    };
    Rule {
        lhs: name(production.lhs),
        rhs: production.rhs.iter().copied().map(name).collect(),
        weight: details.weight,
        prec: details.prec.map(name),
        ranks: details.ranks.clone(),
        priority: details.priority,
        actions: actions(grammar, &details.actions),
        repeats: details.repeats.iter().map(repeat).collect(),
    }
}

fn actions(grammar: &Grammar, actions: &[Action]) -> Vec<Code<Value>> {
    let code = |it: &Action| Code {
        position: it.position,
        kind: it.kind,
        mid_rule: it.is_mid_rule,
        place: nameless_place(grammar, it.span),
    };
    actions.iter().map(code).collect()
}

/// A terminal's entry in `patterns`, if it needs one.
fn pattern(grammar: &Grammar, terminal: SymbolId) -> Option<Match<&str>> {
    let name = grammar.name(terminal);
    let mut entry = Match { terminal: name, literal: None, case_blind: None, class: None };
    match grammar.pattern(terminal) {
        None => _ = spelled_pattern(name)?,
        Some(Pattern::CaseBlind(text)) => entry.case_blind = Some(text),
        Some(_) if literal_text(name).is_some() => return None,
        Some(Pattern::Literal(text)) => entry.literal = Some(text),
        Some(Pattern::Class(set)) => entry.class = Some(set.into()),
    }
    Some(entry)
}

/// It is empty if the span is nowhere.
fn place(grammar: &Grammar, span: Span) -> StoredPlace {
    checkpoint();
    match grammar.place(span) {
        None => Vec::new(),
        Some(Place { file: 0, line, start, end }) => vec![line, start, end],
        Some(Place { file, line, start, end }) => vec![line, start, end, file],
    }
}

fn nameless_place(grammar: &Grammar, span: Span) -> Option<Value> {
    Some(place(grammar, span)).filter(|it| !it.is_empty()).map(Value::from)
}

fn one_line(value: &impl Serialize) -> String {
    checkpoint();
    let mut bytes = Vec::new();
    value.serialize(&mut Serializer::with_formatter(&mut bytes, Spaced)).expect("the value is plain data");
    escape_unprintable(&String::from_utf8_lossy(&bytes)).into_owned()
}

/// It puts a space after each comma and colon.
struct Spaced;

impl Formatter for Spaced {
    fn begin_array_value<W: ?Sized + io::Write>(&mut self, to: &mut W, is_first: bool) -> io::Result<()> {
        to.write_all(if is_first { b"" } else { b", " })
    }

    fn begin_object_key<W: ?Sized + io::Write>(&mut self, to: &mut W, is_first: bool) -> io::Result<()> {
        self.begin_array_value(to, is_first)
    }

    fn begin_object_value<W: ?Sized + io::Write>(&mut self, to: &mut W) -> io::Result<()> {
        to.write_all(b": ")
    }
}
