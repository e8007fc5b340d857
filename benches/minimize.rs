//! The times of the commands that edit a file, and then sizes before and after, lower bounds and times of `minimize`, for every Yacc grammar of the corpus.
//!
//! `GRAMMALOG_TIMEOUT` is the seconds allowed for each grammar and objective: 60 unless it is set.

mod support;

use std::time::{Duration, Instant};
use std::{env, fs};

use grammalog::minimize::Goal;
use grammalog::{Budget, Error, Grammar};
use support::{command_ms, corpus, grammalog};

fn main() -> Result<(), Error> {
    edits();
    let seconds =
        env::var("GRAMMALOG_TIMEOUT").map_or(60.0, |it| it.parse().expect("it is a number of seconds"));
    let budget = Budget::default().with_timeout(Duration::from_secs_f64(seconds));
    let entries = fs::read_dir(corpus("yacc")).expect("the corpus can be read");
    let mut files = Vec::from_iter(entries.flatten().map(|it| it.path()));
    files.sort();

    println!("| Grammar | Nonterminals | After | At least | Time | Productions | After | At least | Time |");
    println!("|---|---|---|---|---|---|---|---|---|");
    for file in files {
        let grammar = Grammar::from_file(&file)?;
        print!("| `{}` |", file.file_name().unwrap_or_default().display());
        for (goal, before) in [
            (Goal::NONTERMINALS, grammar.nonterminals().count()),
            (Goal::PRODUCTIONS, grammar.productions().len()),
        ] {
            let start = Instant::now();
            let result = grammar.minimize(goal, budget)?;
            print!(
                " {before} | {} | {} | {:.2} s |",
                result.size,
                result.lower_bound,
                start.elapsed().as_secs_f64()
            );
        }
        println!();
    }
    Ok(())
}

/// The whole commands that edit PostgreSQL's grammar, up to the printed diff.
fn edits() {
    println!("| Command | Time |\n|---|---|");
    for command in ["fix", "minimize"] {
        let ms = command_ms(3, grammalog().args([command, "--diff"]).arg(corpus("yacc/postgres.y")));
        println!("| `{command} --diff postgres.y` | {:.2} s |", ms / 1e3);
    }
    println!();
}
