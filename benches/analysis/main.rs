//! The analyses against Bison, against the same rules compiled, and against ten times the input.

mod compiled;
#[path = "../support/mod.rs"]
mod support;

use std::process::Command;

use grammalog::{Analysis, Budget, Format, Grammar, Rows, Rules};
use support::{best_ms, command_ms, corpus, grammalog, is_installed, peak_mb, show_mb};

fn main() {
    check_against_bison();
    de_bakker_against_ascent();
    chains();
    each_relation();
}

fn rows<const N: usize>(grammar: &Grammar, relations: [&str; N]) -> [Rows; N] {
    let analysis = Analysis::new(grammar, &Rules::builtin(), Budget::default());
    relations.map(|relation| analysis.rows(relation).unwrap())
}

fn check_against_bison() {
    let file = corpus("yacc/postgres.y");
    let ours = command_ms(20, grammalog().arg("check").arg(&file));
    print!("check postgres.y: {ours:.1} ms");
    if is_installed("bison") {
        let theirs = command_ms(5, Command::new("bison").arg("-fsyntax-only").arg(&file));
        print!("; bison -fsyntax-only: {theirs:.0} ms, {:.1} times as long", theirs / ours);
    }
    println!();
}

fn de_bakker_against_ascent() {
    let file = corpus("yacc/postgres.y");
    let grammar = Grammar::from_file(&file).unwrap();
    let relations = ["must_contain", "implies"];
    let names: Vec<&str> = grammar.symbols().map(|symbol| grammar.name(symbol)).collect();
    for (ours, theirs) in rows(&grammar, relations).iter().zip(compiled::de_bakker(&grammar)) {
        let mut theirs: Vec<_> =
            theirs.iter().map(|&(a, b)| vec![names[a as usize], names[b as usize]]).collect();
        theirs.sort();
        assert!(
            ours.iter().map(|row| Vec::from_iter(row.values().filter_map(|it| it.as_symbol()))).eq(theirs)
        );
    }
    let ours = best_ms(20, || rows(&grammar, relations));
    let theirs = best_ms(20, || compiled::de_bakker(&grammar));
    let memory = show_mb(peak_mb(grammalog().args(["query", "implies"]).arg(&file)));
    println!(
        "must_contain and implies on postgres.y: {ours:.1} ms and {memory}; ascent: {theirs:.1} ms; ratio {:.2}",
        ours / theirs
    );
}

/// Each nonterminal's only production is the next one, so a fixpoint needs as many rounds as there are rules.
fn chain(length: usize) -> Grammar {
    let text: String = (1..length).map(|n| format!("n{n} -> n{}\n", n + 1)).collect();
    Grammar::from_text(&format!("{text}n{length} -> %empty\n"), Format::Plain).unwrap()
}

fn chains() {
    let grammars = [chain(10_000), chain(100_000)];
    for relation in ["productive", "reachable", "nullable", "finding"] {
        let [short, long] = grammars.each_ref().map(|grammar| best_ms(5, || rows(grammar, [relation])));
        println!(
            "{relation} on a chain: 10,000 in {short:.1} ms, 100,000 in {long:.0} ms; ratio {:.1}",
            long / short
        );
    }
}

fn each_relation() {
    let grammars =
        ["postgres.y", "mysql.y"].map(|name| Grammar::from_file(corpus("yacc").join(name)).unwrap());
    println!("\n{:<20}{:>24}{:>24}", "relation", "postgres.y", "mysql.y");
    for relation in Rules::builtin().relations().map(|it| it.name()) {
        let [postgres, mysql] = grammars.each_ref().map(|grammar| {
            format!(
                "{} rows {:6.1} ms",
                rows(grammar, [relation])[0].len(),
                best_ms(5, || rows(grammar, [relation]))
            )
        });
        println!("{relation:<20}{postgres:>24}{mysql:>24}");
    }
}
