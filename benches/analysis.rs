//! The analyses against Bison, against ten times the input, and with a constant in the query.

mod support;

use std::path::Path;
use std::process::Command;

use grammalog::{Analysis, Budget, Format, Grammar, Rows, Rules, Source};
use support::{best_ms, command_ms, corpus, grammalog, is_installed, peak_mb, show_mb, small_and_large_ms};

fn main() {
    against_bison();
    textbook();
    constants();
    chains();
    empty_rounds();
}

fn rows<const N: usize>(grammar: &Grammar, relations: [&str; N]) -> [Rows; N] {
    let analysis = Analysis::new(grammar, &Rules::builtin(), Budget::default());
    relations.map(|relation| analysis.rows(relation).unwrap())
}

/// Bison checks a grammar and counts its conflicts, which is also what `check` and `conflicts` do.
fn against_bison() {
    let file = corpus("yacc/postgres.y");
    let bison = |options: &[&str], file: &Path| {
        let mut command = Command::new("bison");
        is_installed("bison").then(|| command_ms(3, command.arg("-fsyntax-only").args(options).arg(file)))
    };
    let ratio = |theirs: Option<f64>, ours: f64| {
        theirs.map_or(String::new(), |it| format!("; Bison: {it:.0} ms, {:.1} times as long", it / ours))
    };
    let theirs = bison(&[], &file);
    for arguments in [&["conflicts"][..], &["check"], &["check", "--allow", "conflict"]] {
        let mut command = grammalog();
        let ours = command_ms(20, command.args(arguments).arg(&file));
        let memory = show_mb(peak_mb(&command));
        println!("{} postgres.y: {ours:.1} ms, {memory}{}", arguments.join(" "), ratio(theirs, ours));
    }
    for name in ["graphviz-expr.y", "php5-fork.y"] {
        let file = corpus(&format!("yacc/{name}"));
        // As JSON, each conflict gets an example of its own, as it does from Bison.
        let mut command = grammalog();
        command.args(["conflicts", "--format", "json"]).arg(&file);
        let ours = best_ms(5, || command.output().unwrap());
        println!("examples for {name}: {ours:.0} ms{}", ratio(bison(&["-Wcounterexamples"], &file), ours));
    }
}

fn textbook() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/grammars/balanced.compact");
    for command in [&["check"][..], &["query", "first"]] {
        println!(
            "{} on a textbook grammar: {:.1} ms",
            command[0],
            command_ms(50, grammalog().args(command).arg(file))
        );
    }
}

fn constants() {
    let grammar = Grammar::from_file(corpus("yacc/postgres.y")).unwrap();
    for (relation, first, second) in [
        ("implies", "a_expr", "a_expr"),
        ("must_contain", "CreateStmt", "SELECT"),
        ("first", "a_expr", "IDENT"),
        ("follow", "a_expr", "IDENT"),
    ] {
        let narrow = [format!("{relation}(\"{first}\", b)"), format!("{relation}(a, \"{second}\")")];
        for query in [relation, &narrow[0], &narrow[1]] {
            println!("{query} on postgres.y: {:.1} ms", best_ms(20, || rows(&grammar, [query])));
        }
    }
}

/// Each nonterminal's only production is the next one, so a fixpoint needs as many rounds as there are rules.
fn chain(length: usize) -> Grammar {
    let text: String = (1..length).map(|n| format!("n{n} -> n{}\n", n + 1)).collect();
    Grammar::from_text(&format!("{text}n{length} -> %empty\n"), Format::Plain).unwrap()
}

fn chains() {
    let grammars = [chain(10_000), chain(100_000)];
    for relation in ["productive", "reachable", "nullable", "finding"] {
        let [short, long] = small_and_large_ms(&grammars, |grammar| rows(grammar, [relation]));
        println!(
            "{relation} on a chain: 10,000 in {short:.1} ms, 100,000 in {long:.0} ms; ratio {:.1}",
            long / short
        );
    }
}

/// Recursions that derive one tuple in each round.
fn empty_rounds() {
    const ROUNDS: usize = 1_000_000;
    let text = format!(
        ".decl n, walk(x: number) .decl edge(x: number, y: number)
         n(0). n(x + 1) :- n(x), x < {ROUNDS}.
         edge(x, x + 1) :- n(x).
         walk(0). walk(y) :- walk(x), edge(x, y)."
    );
    let rules = Rules::new([Source::new("rounds.dl", text)]).unwrap();
    let grammar = Grammar::from_text("S -> x", Format::Plain).unwrap();
    let mut best = [f64::INFINITY; 3];
    for _ in 0..15 {
        let analysis = Analysis::new(&grammar, &rules, Budget::default());
        for (best, query) in best.iter_mut().zip(["n(_)", "edge(_, _)", "walk(_)"]) {
            *best = best.min(best_ms(1, || analysis.rows(query).unwrap()) * 1e6 / ROUNDS as f64);
        }
    }
    println!("a round that counts up: {:.0} ns; one that follows an edge: {:.0} ns", best[0], best[2]);
}
