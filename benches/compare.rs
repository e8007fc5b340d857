//! `compare` on PostgreSQL's grammar and edited copies, and how often it settles seeded edits of the Yacc corpus.

#[path = "../tests/compare/edits.rs"]
mod edits;
mod support;

use std::process::Stdio;
use std::time::Instant;

use fastrand::Rng;
use grammalog::compare::Language;
use grammalog::{Budget, Format, Grammar};

use edits::Editable;
use support::{best_ms, corpus, grammalog, peak_mb, show_mb};

const SEEDS: u64 = 10;

type Edit = fn(Editable, &mut Rng) -> Option<Editable>;

const EDITS: [(&str, Edit); 6] = [
    ("A production dropped", |it, rng| Some(it.without_a_production(rng))),
    ("A symbol inserted", |it, rng| Some(it.with_a_symbol_inserted(rng))),
    ("A rule inlined everywhere", |it, rng| it.with_a_rule_inlined(true, rng)),
    ("A rule inlined at one use", |it, rng| it.with_a_rule_inlined(false, rng)),
    ("A rule inlined, all renamed", |it, rng| Some(it.with_a_rule_inlined(true, rng)?.disguised(rng))),
    ("All renamed", |it, rng| Some(it.disguised(rng))),
];

fn main() {
    println!("| postgres.y against a copy | Median time | Longest | Most memory |\n|---|---|---|---|");
    let (path, folder) = (corpus("yacc/postgres.y"), tempfile::tempdir().unwrap());
    let (postgres, copy) = (Editable::new(&Grammar::from_file(&path).unwrap()), folder.path().join("copy.y"));
    for (name, edit) in EDITS {
        let (mut times, mut memory) = (Vec::new(), None);
        for seed in 0..SEEDS {
            let edited = edit(postgres.clone(), &mut Rng::with_seed(seed)).unwrap().to_grammar();
            std::fs::write(&copy, edited.to_text(Format::Yacc).unwrap()).unwrap();
            let mut command = grammalog();
            // An edited copy has only the productions.
            command
                .args(["compare", "--ignore-precedence"])
                .args([&path, &copy])
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            times.push(best_ms(2, || assert!(matches!(command.status().unwrap().code(), Some(0 | 1)))));
            memory = peak_mb(&command).map(|it| it.max(memory.unwrap_or(0.0)));
        }
        times.sort_by(f64::total_cmp);
        let (median, longest) = (times[times.len() / 2], times[times.len() - 1]);
        println!("| {name} | {median:.0} ms | {longest:.0} ms | {} |", show_mb(memory));
    }
    let text = std::fs::read_to_string(&path).unwrap();
    for (name, old, new) in [
        ("A token inserted, with precedence", "CREATE ROLE RoleId", "CREATE ROLE ROLE RoleId"),
        ("`%left` changed to `%right`", "%left\t\tOR", "%right\t\tOR"),
    ] {
        assert!(text.contains(old), "postgres.y lacks `{old}`");
        std::fs::write(&copy, text.replacen(old, new, 1)).unwrap();
        let mut command = grammalog();
        command.arg("compare").args([&path, &copy]);
        println!(
            "| {name} | {:.0} ms | | {} |",
            best_ms(5, || command.output().unwrap()),
            show_mb(peak_mb(&command))
        );
    }

    let edits = [
        ("CREATE ROLE RoleId", "CREATE ROLE ROLE RoleId"),
        ("DROP OWNED BY role_list", "DROP OWNED role_list"),
        ("| VacuumStmt", "| VacuumStmt | ABORT_P ABORT_P | CHECKPOINT"),
        ("opt_drop_behavior", "drop_mode"),
    ];
    std::fs::write(&copy, edits.iter().fold(text, |text, (old, new)| text.replace(old, new))).unwrap();
    let mut command = grammalog();
    command.args(["compare", "--all"]).args([&path, &copy]);
    let (time, memory) = (best_ms(5, || command.output().unwrap()), show_mb(peak_mb(&command)));
    println!("| Four edits and a renaming, with `--all` | {time:.0} ms | | {memory} |");

    println!(
        "\n| Edit of each Yacc grammar | Pairs | Equal | Different | Unknown | Time |\n|---|---|---|---|---|---|"
    );
    let mut files = Vec::from_iter(corpus("yacc").read_dir().unwrap().map(|it| it.unwrap().path()));
    files.sort();
    let grammars = Vec::from_iter(files.iter().map(|it| Grammar::from_file(it).unwrap()));
    for (name, edit) in EDITS {
        let (mut counts, start) = ([0; 3], Instant::now());
        for (grammar, first) in grammars.iter().zip((0..).step_by(SEEDS as usize)) {
            let original = Editable::new(grammar);
            for copy in
                (first..first + SEEDS).filter_map(|seed| edit(original.clone(), &mut Rng::with_seed(seed)))
            {
                counts[match grammar.compare(&copy.to_grammar(), Budget::default()).unwrap().language {
                    Language::Equal(_) => 0,
                    Language::Different(_) => 1,
                    _ => 2,
                }] += 1;
            }
        }
        let pairs: u32 = counts.iter().sum();
        let shares = counts.map(|it| format!("{it} ({:.1}%)", f64::from(it) * 100.0 / f64::from(pairs)));
        println!("| {name} | {pairs} | {} | {:.1} s |", shares.join(" | "), start.elapsed().as_secs_f64());
    }
}
