//! The Datalog engine, through programs that bring their own facts.

mod choice;
mod components;
mod errors;
mod generate;
mod language;
mod large;
mod naive;
mod program;
mod proofs;
mod sets;
mod subsumption;
#[path = "../support/mod.rs"]
mod support;
mod threads;

use grammalog::{Analysis, Budget, Error, Format, Grammar, Rules, Source};

/// The rows of each query, in the engine's order, each as its values with spaces between.
fn run_within(budget: Budget, program: &str, queries: &[&str]) -> Result<Vec<Vec<String>>, Error> {
    let grammar = Grammar::from_text("S -> x", Format::Plain)?;
    let rules = Rules::new([Source::new("test.dl", program)])?;
    let analysis = Analysis::new(&grammar, &rules, budget);
    let answer = |query: &&str| {
        let rows = analysis.rows(query)?;
        Ok(rows
            .iter()
            .map(|row| row.values().map(|it| it.to_string()).collect::<Vec<_>>().join(" "))
            .collect())
    };
    queries.iter().map(answer).collect()
}

/// The rows of one query on a program that is sound.
fn run(program: &str, query: &str) -> Vec<String> {
    run_within(Budget::default(), program, &[query])
        .unwrap_or_else(|error| panic!("{error}\n{program}"))
        .remove(0)
}
