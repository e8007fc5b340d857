//! Every public item with its signature, so that a change which would break a user fails to compile here.
//! Lines are only ever added.

#![expect(clippy::type_complexity, reason = "each signature is spelled out")]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;
use std::{io, thread};

use grammalog::compare::{Comparison, Difference, Language, Proof, Renaming, Searched, Side, Structure};
use grammalog::minimize::{Goal, Minimized};
use grammalog::rewrite::{Count, Step};
use grammalog::sentences::{Cover, Forest, Generator, Mode, Parser, Rejection, Sentence, Tree, TreeCount};
use grammalog::structure::{Fingerprint, Witness};
use grammalog::{
    Analysis, Budget, Column, ColumnKind, Diagnostic, Error, Finding, Format, FromRow, Grammar, Location,
    Production, ProductionId, Query, RelationInfo, Row, Rows, Rules, SetValue, Severity, Source, SymbolId,
    Value,
};

type Result<T> = std::result::Result<T, Error>;

/// Each expression has the type after its `=>`.
macro_rules! typed {
    ($($item:expr => $type:ty;)+) => { $(let _: $type = $item;)+ };
}

/// Each of the types has all the traits.
macro_rules! implement {
    ($($type:ty),+ => $($traits:tt)+) => {{
        fn check<T: $($traits)+>() {}
        $(check::<$type>();)+
    }};
}

fn item<I: Iterator>(mut items: I) -> Option<I::Item> {
    items.next()
}

fn cloned_item<I: Iterator + Clone>(items: I) -> Option<I::Item> {
    item(items)
}

fn counted_item<I: ExactSizeIterator + Clone>(items: I) -> Option<I::Item> {
    item(items)
}

#[test]
fn every_item_has_its_signature() {
    // That these compile is the test.
    let _ = (traits, text_and_errors, grammars, analyses, rewrites, sentences, structure, comparisons);
}

fn traits() {
    implement!(SymbolId, ProductionId, Severity, Value, SetValue, Fingerprint => Copy + Ord + Hash + Debug + Send + Sync);
    implement!(Format, ColumnKind, Step, Mode, Goal, Structure, Side, Proof => Copy + Eq + Hash + Debug + Send + Sync);
    implement!(Budget, Production, Row => Copy + Debug + Send + Sync);
    implement!(Count, Sentence, Tree, TreeCount => Clone + Eq + Hash + Debug + Send + Sync);
    implement!(Grammar, Production, Column, Cover, Rejection, Renaming, Difference => Clone + Eq + Debug + Send + Sync);
    implement!(Source, Location, Diagnostic, Rules, Query, RelationInfo, Rows, Finding => Clone + Debug + Send + Sync);
    implement!(Forest, Witness, Comparison, Language, Searched, Minimized => Clone + Debug + Send + Sync);
    implement!(Parser, Generator => Debug + Send + Sync);
    implement!(Analysis => Debug);
    implement!(Grammar, Format, Location, Diagnostic, RelationInfo, Column, ColumnKind, Value => Display);
    implement!(Step, TreeCount, Fingerprint => Display);
    implement!(Format, Step => FromStr<Err = Error>);
    implement!(Sentence => Ord);
    implement!(Budget => Default);
    implement!(Error => std::error::Error + Send + Sync + 'static);
    implement!(SymbolId, ProductionId, String, i32, (i32,), (i32, i32, i32, i32, i32, i32, i32, String) => FromRow);
}

fn text_and_errors(error: Error) {
    use Severity::{Note, Warning};
    typed! {
        Source::new("name", String::new()) => Source;
        Source::from_file(Path::new("")) => Result<Source>;
        Source::from_reader("", io::empty()) => Result<Source>;
        [Source::name, Source::text] => [fn(&Source) -> &str; 2];
        [Location::file, Location::text] => [fn(&Location) -> &str; 2];
        [Location::line, Location::column] => [fn(&Location) -> usize; 2];
        [Note, Warning, Severity::Error] => [Severity; 3];
        Severity::name => fn(Severity) -> &'static str;
        Diagnostic::severity => fn(&Diagnostic) -> Severity;
        Diagnostic::message => fn(&Diagnostic) -> &str;
        Diagnostic::location => fn(&Diagnostic) -> Option<&Location>;
        Diagnostic::help => fn(&Diagnostic) -> Option<&str>;
        Diagnostic::render => fn(&Diagnostic, bool) -> String;
        [Error::Unrecognised, Error::Grammar, Error::Rules, Error::Budget] => [fn(Diagnostic) -> Error; 4];
        Error::diagnostic => fn(&Error) -> Diagnostic;
        Budget::with_timeout => fn(Budget, Duration) -> Budget;
        Budget::with_max_size => fn(Budget, usize) -> Budget;
    }
    if let Error::Io { path, cause, .. } = error {
        typed! { (path, cause) => (PathBuf, io::Error); }
    }
}

fn grammars(grammar: &Grammar, production: Production<'_>) {
    use Format::*;
    typed! {
        &[Plain, Compact, Json, Yacc, Antlr, Ebnf, W3cEbnf, IsoEbnf, WirthEbnf, Abnf, Bnf, Lark, Gbnf, TreeSitter, Jflap, Nltk] => &[Format];
        &[Menhir, Lemon, Happy, Racc, Jison, Cup, Ply, Lalrpop, CStandard, Pgen, FuzzerJson] => &[Format];
        item(Format::all()) => Option<Format>;
        Format::name => fn(Format) -> &'static str;
        Format::is_writable => fn(Format) -> bool;
        Grammar::from_file(Path::new("")) => Result<Grammar>;
        Grammar::from_text => fn(&str, Format) -> Result<Grammar>;
        Grammar::from_source => fn(&Source, Option<Format>) -> Result<Grammar>;
        Grammar::write => fn(&Grammar, Format) -> Result<grammalog::Written>;
        grammar.write(Plain).map(|it| (it.text, it.losses)) => Result<(String, Vec<Diagnostic>)>;
        Grammar::to_text => fn(&Grammar, Format) -> Result<String>;
        counted_item(grammar.symbols()) => Option<SymbolId>;
        cloned_item(grammar.nonterminals()) => Option<SymbolId>;
        cloned_item(grammar.terminals()) => Option<SymbolId>;
        counted_item(grammar.productions()) => Option<Production<'_>>;
        Grammar::starts => fn(&Grammar) -> &[SymbolId];
        Grammar::production => fn(&Grammar, ProductionId) -> Production<'_>;
        Grammar::symbol => fn(&Grammar, &str) -> Option<SymbolId>;
        Grammar::name => fn(&Grammar, SymbolId) -> &str;
        Grammar::is_nonterminal => fn(&Grammar, SymbolId) -> bool;
        Grammar::owner => fn(&Grammar, SymbolId) -> Option<SymbolId>;
        Grammar::symbol_location => fn(&Grammar, SymbolId) -> Option<Location>;
        Grammar::production_location => fn(&Grammar, ProductionId) -> Option<Location>;
        Grammar::notes => fn(&Grammar) -> &[Diagnostic];
        grammar.clone().with_starts(&["s"]) => Result<Grammar>;
        (production.id, production.lhs, production.rhs) => (ProductionId, SymbolId, &[SymbolId]);
        SymbolId::index => fn(SymbolId) -> usize;
        ProductionId::index => fn(ProductionId) -> usize;
    }
}

fn analyses<'a>(rules: &Rules, rows: &'a Rows, row: Row<'a>, grammar: &'a Grammar) -> Analysis<'a> {
    typed! {
        Rules::builtin => fn() -> Rules;
        Rules::new([Source::new("", "")]) => Result<Rules>;
        item(rules.relations()) => Option<&RelationInfo>;
        Rules::query => fn(&Rules, &str) -> Result<Query>;
        Query::columns => fn(&Query) -> &[Column];
        [RelationInfo::name, RelationInfo::doc] => [fn(&RelationInfo) -> &str; 2];
        RelationInfo::columns => fn(&RelationInfo) -> &[Column];
        RelationInfo::is_builtin => fn(&RelationInfo) -> bool;
        Column::name => fn(&Column) -> &str;
        Column::kind => fn(&Column) -> ColumnKind;
        [ColumnKind::Symbol, ColumnKind::Number] => [ColumnKind; 2];
        Analysis::rows => fn(&Analysis<'a>, &str) -> Result<Rows>;
        Analysis::query => fn(&Analysis<'a>, &Query) -> Result<Rows>;
        Analysis::tuples::<i32> => fn(&Analysis<'a>, &str) -> Result<Vec<i32>>;
        Analysis::findings => fn(&Analysis<'a>) -> Result<Vec<Finding>>;
        [Finding::code, Finding::symbol, Finding::message] => [fn(&Finding) -> &str; 3];
        Finding::severity => fn(&Finding) -> Severity;
        Finding::location => fn(&Finding) -> Option<&Location>;
        Rows::columns => fn(&Rows) -> &[Column];
        Rows::len => fn(&Rows) -> usize;
        Rows::is_empty => fn(&Rows) -> bool;
        counted_item(rows.iter()) => Option<Row<'a>>;
        Row::get => fn(Row<'a>, usize) -> Option<Value<'a>>;
        counted_item(row.values()) => Option<Value<'a>>;
        Value::Symbol => fn(&'a str) -> Value<'a>;
        Value::Number => fn(i32) -> Value<'a>;
        [ColumnKind::SymbolSet, ColumnKind::NumberSet] => [ColumnKind; 2];
        Value::Set => fn(SetValue<'a>) -> Value<'a>;
        Value::as_set => fn(Value<'a>) -> Option<SetValue<'a>>;
        SetValue::len => fn(SetValue<'a>) -> usize;
        SetValue::is_empty => fn(SetValue<'a>) -> bool;
        row.get(0).and_then(Value::as_set).and_then(|it| counted_item(it.iter())) => Option<Value<'a>>;
        Value::as_symbol => fn(Value<'a>) -> Option<&'a str>;
        Value::as_number => fn(Value<'a>) -> Option<i32>;
    }
    // An analysis borrows its grammar, and not its rules.
    Analysis::new(grammar, rules, Budget::default())
}

fn rewrites() {
    use Step::*;
    typed! {
        [Useless, Epsilon, Unit, Simplify, Cnf, Gnf, LeftRecursion] => [Step; 7];
        [Reverse, Star, DropEmpty, Parenthesize, Determinize, Reduce] => [Step; 6];
        item(Step::all()) => Option<Step>;
        Step::name => fn(Step) -> &'static str;
        Grammar::transform => fn(&Grammar, &[Step], Budget) -> Result<Grammar>;
        [Grammar::union, Grammar::concat] => [fn(&Grammar, &Grammar, Budget) -> Result<Grammar>; 2];
        Grammar::substitute => fn(&Grammar, &[(&str, &Grammar)], Budget) -> Result<Grammar>;
        Grammar::restrict => fn(&Grammar, &[Count], Budget) -> Result<Grammar>;
        [Count::exactly, Count::at_least, Count::at_most] => [fn(&'static str, u32) -> Count; 3];
    }
}

fn sentences<'a>(generator: &Generator<'a>, tree: &Tree, cover: Cover, rejection: Rejection) {
    typed! {
        [Mode::Tokens, Mode::Text] => [Mode; 2];
        Sentence::Tokens => fn(Vec<SymbolId>) -> Sentence;
        Sentence::Text => fn(String) -> Sentence;
        Parser::new => fn(&'a Grammar, Budget) -> Result<Parser<'a>>;
        Parser::with_mode => fn(Parser<'a>, Mode) -> Parser<'a>;
        Parser::notes => fn(&Parser<'a>) -> Vec<Diagnostic>;
        Parser::mode => fn(&Parser<'a>) -> Mode;
        Parser::parse => fn(&Parser<'a>, &str) -> Result<std::result::Result<Forest, Rejection>>;
        Parser::accepts => fn(&Parser<'a>, &Sentence) -> Result<bool>;
        Parser::forest => fn(&Parser<'a>, &Sentence) -> Result<Option<Forest>>;
        Parser::spell => fn(&Parser<'a>, &Sentence) -> String;
        (rejection.span, rejection.expected) => (Range<usize>, Vec<SymbolId>);
        (rejection.could_end, rejection.mode) => (bool, Mode);
        Forest::mode => fn(&Forest) -> Mode;
        Forest::is_ambiguous => fn(&Forest) -> bool;
        Forest::count => fn(&Forest) -> Result<TreeCount>;
        Forest::tree => fn(&Forest) -> Result<Tree>;
        Forest::other_tree => fn(&Forest) -> Result<Option<Tree>>;
        TreeCount::is_infinite => fn(&TreeCount) -> bool;
        TreeCount::to_u64 => fn(&TreeCount) -> Option<u64>;
        item(tree.productions()) => Option<ProductionId>;
        item(tree.leaves()) => Option<SymbolId>;
        Generator::new => fn(&'a Parser<'a>) -> Result<Generator<'a>>;
        Generator::shortest => fn(&Generator<'a>) -> Result<Option<Sentence>>;
        item(generator.up_to(0_usize)) => Option<Result<Sentence>>;
        item(generator.random(0_u64, 0_usize)) => Option<Result<Sentence>>;
        Generator::cover => fn(&Generator<'a>) -> Result<Cover>;
        (cover.sentences, cover.missed) => (Vec<Sentence>, Vec<ProductionId>);
    }
}

fn structure<'a>(_: &'a Grammar, minimized: Minimized) {
    typed! {
        Analysis::fingerprint => fn(&Analysis<'a>) -> Result<Fingerprint>;
        Analysis::tree_missing_from => fn(&Analysis<'a>, &Analysis<'_>) -> Result<Option<Witness>>;
        Witness::size => fn(&Witness) -> u64;
        Witness::parting => fn(&Witness) -> ProductionId;
        Witness::to_tree => fn(&Witness, &Grammar, u64) -> Option<Tree>;
        Grammar::minimize => fn(&Grammar, Goal, Budget) -> Result<Minimized>;
        [Goal::NONTERMINALS, Goal::PRODUCTIONS] => [Goal; 2];
        Goal::with_several_starts => fn(Goal, bool) -> Goal;
        Minimized::is_optimal => fn(&Minimized) -> bool;
        (minimized.grammar, minimized.size, minimized.lower_bound) => (Grammar, usize, usize);
    }
}

fn comparisons(comparison: Comparison, renaming: Renaming, difference: Difference, searched: Searched) {
    use Proof::{Finite, Inlining, Loops, Regular, Simplify, Terminals};
    typed! {
        Grammar::compare => fn(&Grammar, &Grammar, Budget) -> Result<Comparison>;
        Comparison::structure => fn(&Comparison) -> Structure;
        [comparison.only_in_a, comparison.only_in_b] => [Option<Witness>; 2];
        (comparison.renamed, comparison.language) => (Option<Vec<Renaming>>, Language);
        [renaming.a, renaming.b] => [Vec<SymbolId>; 2];
        [Structure::Equal, Structure::Subset, Structure::Superset, Structure::Incomparable] => [Structure; 4];
        [Side::A, Side::B] => [Side; 2];
        Language::Equal => fn(Proof) -> Language;
        Language::Different => fn(Difference) -> Language;
        Language::Unknown => fn(Searched) -> Language;
        [Proof::Structure, Terminals, Inlining, Loops, Simplify, Finite, Regular] => [Proof; 7];
        (difference.sentence, difference.mode, difference.only_in) => (String, Mode, Side);
        difference.text => Option<String>;
        (searched.mode, searched.max_length, searched.sentences) => (Mode, Option<usize>, usize);
        (searched.included, searched.terminals_in_doubt) => (Option<Side>, bool);
        searched.cut_short => Option<Diagnostic>;
    }
}

#[test]
fn threads_share_a_grammar_its_rules_and_its_parser() {
    let grammar = Grammar::from_text("S -> aSb | ε", Format::Compact).unwrap();
    let (rules, parser) = (Rules::builtin(), Parser::new(&grammar, Budget::default()).unwrap());
    let work = || {
        let nullable = Analysis::new(&grammar, &rules, Budget::default()).tuples::<String>("nullable");
        assert_eq!(nullable.unwrap(), ["S"]);
        assert!(parser.parse("aabb").unwrap().is_ok());
    };
    thread::scope(|scope| _ = [scope.spawn(work), scope.spawn(work)]);
}
