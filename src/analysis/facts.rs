//! A grammar as the base relations of `rules/base.dl`.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::structure::{self, SUPPLIED};
use super::{Analysis, LintPage, names, parsers, tokens};
use crate::budget::Meter;
use crate::datalog::{Database, Directive, DirectiveKind, Program, RelationId, Supplier, Symbols, Table};
use crate::grammar::Remark;
use crate::text::{Diagnostic, Location, Span, closest};
use crate::{Error, Grammar, Production, ProductionId, SymbolId};

/// The facts of `grammar`, with the productions that `keep` accepts. A symbol has the number of its [`SymbolId`].
pub(super) fn load(
    grammar: &Grammar,
    program: Arc<Program>,
    meter: Meter,
    keep: impl Fn(&Production<'_>) -> bool,
) -> Database<'_> {
    let mut symbols = Symbols::default();
    symbols.reserve(grammar.symbols().len());
    grammar.symbols().for_each(|symbol| _ = symbols.intern(grammar.name(symbol)));

    let (mut repeated, mut redefined, mut repetitions) = (Vec::new(), Vec::new(), Vec::new());
    let mut dialect = None;
    let mut objections: IndexMap<_, _, FxBuildHasher> = IndexMap::default();
    for (&(ref remark, span), place) in grammar.remarks().iter().zip(grammar.productions().len() as u32..) {
        match *remark {
            Remark::Repeated(id) => {
                repeated.push([
                    grammar.production(id).lhs.0,
                    symbols.intern(&as_written(grammar, id, span)),
                    place,
                ]);
            }
            Remark::Redefined(rule) => redefined.push([rule.0, place]),
            Remark::Loop(helper) => repetitions.push([helper.0, place]),
            Remark::Dialect(tool) => dialect = Some([symbols.intern(tool)]),
            Remark::Refusal(_, ref message) | Remark::Warning(ref message) => {
                let code = if let Remark::Refusal(code, _) = *remark { code } else { "tool-warning" };
                let (first, count) = objections.entry((code, message)).or_insert(((span, place), 0));
                (*first, *count) = ((span, place).min(*first), *count + 1);
            }
        }
    }
    debug_assert!(objections.keys().all(|it| LintPage::of(it.0).is_some()), "a reader's code has no page");
    let definitions = LazyCell::new(|| Definitions::of(grammar));
    let objections = objections.into_iter().map(|((code, message), ((span, place), count))| {
        let [code, rule, message] = [code, definitions.around(span), message].map(|it| symbols.intern(it));
        [code, rule, message, count, place]
    });
    let objections = Table::collect(5, objections);
    let productions = grammar.productions().filter(&keep).map(|it| [it.id.0, it.lhs.0, it.rhs.len() as u32]);
    let positions = grammar
        .productions()
        .filter(&keep)
        .flat_map(|it| (0..).zip(it.rhs).map(move |(at, x)| [it.id.0, at, x.0]));
    let helpers = grammar.symbols().filter_map(|symbol| Some([symbol.0, grammar.owner(symbol)?.0]));
    let (mut kinds, mut levels, mut operators) = (Vec::new(), Vec::new(), Vec::new());
    for symbol in grammar.symbols() {
        kinds.extend(grammar.kind(symbol).map(|it| [symbol.0, symbols.intern(it.name())]));
        levels.extend(
            grammar
                .precedence(symbol)
                .map(|it| [symbol.0, it.level, symbols.intern(it.associativity.name())]),
        );
        operators.extend(grammar.operators(symbol).iter().map(|it| [symbol.0, symbols.intern(it.name())]));
    }
    let lexer_rules = grammar.lexer().rules.iter().filter(|_| grammar.lexer().is_ordered());
    let tables = [
        ("nonterminal", set(grammar.nonterminals())),
        ("terminal", set(grammar.terminals())),
        ("start", set(grammar.starts().iter().copied())),
        ("production", Table::collect(3, productions)),
        ("rhs", Table::collect(3, positions)),
        ("helper", Table::collect(2, helpers)),
        ("operator", Table::collect(2, operators)),
        ("terminal_kind", Table::collect(2, kinds)),
        ("precedence", Table::collect(3, levels)),
        ("guessed_start", set(grammar.starts().iter().copied().filter(|_| grammar.are_starts_guessed()))),
        ("always_lexed", set(lexer_rules.filter_map(|it| grammar.symbol(it.token()?)))),
        ("format", Table::collect(1, [[symbols.intern(grammar.format_name())]])),
        ("used_outside", set(grammar.symbols().filter(|&symbol| grammar.is_used_outside(symbol)))),
        ("repeated", Table::collect(3, repeated)),
        ("has_rule", set(grammar.rule_spans().iter().map(|it| it.0))),
        ("redefined", Table::collect(2, redefined)),
        ("repetition", Table::collect(2, repetitions)),
        (
            "in_document",
            Table::collect(0, grammar.sources().take(1).filter(|it| it.is_excerpt()).map(|_| [])),
        ),
        ("dialect", Table::collect(1, dialect)),
        ("objection", objections),
    ];
    let mut database = Database::new(Arc::clone(&program), symbols, meter);
    for (name, table) in tables {
        database.insert(program.builtin(name), table);
    }
    LINES
        .iter()
        .chain(&SUPPLIED)
        .chain(&names::SUPPLIED)
        .chain(&parsers::SUPPLIED)
        .chain(&tokens::SUPPLIED)
        .for_each(|name| database.defer(program.builtin(name), grammar));
    database
}

/// The places of the rules, to find the one that has a remark.
struct Definitions<'g> {
    /// Those of the parser, and those of the lexer, which may lie within them. Each list is sorted.
    spans: [Vec<(Span, &'g str)>; 2],
    start: &'g str,
}

impl<'g> Definitions<'g> {
    fn of(grammar: &'g Grammar) -> Self {
        let rules = grammar.rule_spans().iter().map(|&(rule, span)| (span, grammar.name(rule)));
        let tokens = grammar.lexer().rules.iter().map(|it| (it.span, &*it.name));
        let mut spans = [Vec::from_iter(rules), Vec::from_iter(tokens)];
        spans.iter_mut().for_each(|it| it.sort_unstable());
        Definitions { spans, start: grammar.name(grammar.starts()[0]) }
    }

    /// The rule in which `span` begins. The start symbol answers for all that is outside the rules.
    fn around(&self, span: Span) -> &'g str {
        let found = self.spans.iter().find_map(|spans| {
            let begun = spans.partition_point(|(it, _)| (it.source, it.start) <= (span.source, span.start));
            spans[..begun].last().filter(|(it, _)| it.source == span.source && span.start <= it.end)
        });
        found.map_or(self.start, |it| it.1)
    }
}

/// The base relations that are loaded only when a question depends on them, since they need the lines counted.
const LINES: [&str; 2] = ["symbol_line", "production_line"];

impl Supplier for Grammar {
    fn supply(&self, relation: RelationId, database: &Database) -> Result<Table, Error> {
        let line = |number: u32, span: Span| Some([number, self.place(span)?.line]);
        Ok(match database.program().info(relation).name() {
            "symbol_line" => {
                Table::collect(2, self.symbols().filter_map(|it| line(it.0, self.symbol_span(it))))
            }
            "production_line" => {
                Table::collect(2, self.productions().filter_map(|it| line(it.id.0, self.span(it.id))))
            }
            name if names::SUPPLIED.contains(&name) => names::supply(self, name, database),
            name if parsers::SUPPLIED.contains(&name) => parsers::supply(self, name, database)?,
            name if tokens::SUPPLIED.contains(&name) => tokens::supply(self, name, database)?,
            name => structure::supply(self, name, database)?,
        })
    }
}

fn set(symbols: impl Iterator<Item = SymbolId>) -> Table {
    Table::collect(1, symbols.map(|symbol| [symbol.0]))
}

/// A production for a message. The user never wrote a helper, so one that has helpers is quoted from `span`.
fn as_written(grammar: &Grammar, id: ProductionId, span: Span) -> String {
    let production = grammar.production(id);
    let has_helper = production.rhs.iter().chain([&production.lhs]).any(|&it| grammar.owner(it).is_some());
    match grammar.locate(span).filter(|_| has_helper) {
        Some(place) if place.text().trim().is_empty() => "ε".to_owned(),
        Some(place) => place.text().split_whitespace().collect::<Vec<_>>().join(" "),
        None => grammar.spell(id),
    }
}

/// What a `place` in the rules stands for: a production, past those a remark, and past those a lexer rule.
pub(super) fn locate(grammar: &Grammar, place: usize) -> Option<Location> {
    let Some(remark) = place.checked_sub(grammar.productions().len()) else {
        return grammar.production_location(ProductionId(place as u32));
    };
    grammar.locate(match remark.checked_sub(grammar.remarks().len()) {
        None => grammar.remarks()[remark].1,
        Some(rule) => grammar.lexer().rules.get(rule)?.span,
    })
}

pub(super) fn place_of_lexer_rule(grammar: &Grammar, number: usize) -> u32 {
    (grammar.productions().len() + grammar.remarks().len() + number) as u32
}

impl Analysis<'_> {
    /// The name and the text of a `.facts` file for each base relation, and for each relation in `derived`.
    pub(crate) fn fact_files(&self, derived: &[String]) -> Result<Vec<(PathBuf, String)>, Error> {
        let program = &self.rules.program;
        let inputs = program.directives(DirectiveKind::Input).map(|input| input.relation);
        let mut relations: Vec<_> = inputs.filter(|&id| program.info(id).is_builtin()).collect();
        for name in derived {
            relations.push(program.visible_relation(name).ok_or_else(|| {
                let near = closest(name, program.visible().map(|it| it.name()));
                Error::Rules(Diagnostic::error(format!("there is no relation `{name}`")).suggesting(near))
            })?);
        }
        let file = |id| {
            let input = Directive::new(DirectiveKind::Input, id, program.info(id));
            let mut text = String::new();
            self.database.write(&input, one_field, |piece| {
                text += piece;
                Ok::<(), Error>(())
            })?;
            Ok((input.file.unwrap_or_default(), text))
        };
        relations.into_iter().map(file).collect()
    }
}

/// A symbol without the characters that would end its value or its line, which a `.facts` file cannot quote.
fn one_field(symbol: &str) -> Cow<'_, str> {
    if !symbol.contains(['\t', '\n', '\r']) {
        return Cow::Borrowed(symbol);
    }
    Cow::Owned(symbol.replace('\t', "\\t").replace('\n', "\\n").replace('\r', "\\r"))
}
