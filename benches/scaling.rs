//! Every command on 1, 10 and 100 copies of PostgreSQL's grammar, to show what grows faster than its answer.
//!
//! Words on the command line choose the rows that have one of them: `cargo bench --bench scaling -- compare check`.

mod support;

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Stdio;
use std::time::Instant;

use regex::{Captures, Regex};

use support::{corpus, grammalog};

const COPIES: [usize; 3] = [1, 10, 100];
/// The seconds that each run is given. A size is left out if linear growth would take it past that.
const TIMEOUT: f64 = 10.0;
/// How many times longer ten times the input may take, unless the answer grows as much.
const MOST_GROWTH: f64 = 15.0;
/// The exit status of a command whose budget has run out.
const OUT_OF_BUDGET: i32 = 3;

/// `A` is the grammar, `B` the same with one alternative dropped, and `DIR` a new folder.
const COMMANDS: &str = "check A; check --format sarif A; fix --diff A; report A -o -; graph A; facts A -o DIR; \
    batch A -o DIR; repl A; why useful(\"VacuumStmt_0\") A; why nullable(\"VacuumStmt_0\") A; parse A SENTENCE; \
    parse --ignore-precedence A SENTENCE; generate A; generate --cover A; generate --random 100 A; \
    generate --max-length 2 A; ambiguity A; conflicts A; conflicts --ignore-precedence A; conflicts --method slr1 A; \
    table --format csv A; table --method ll1 --format csv A; compare A A; compare A B; compare --ignore-precedence A B; \
    compare --all A B; matrix --classes A; fingerprint A; minimize A; minimize --diff A; union A B; concat A B; \
    substitute A IDENT=word.plain; restrict A VACUUM=1";
const STEPS: &str = "useless unproductive unreachable epsilon unit simplify cnf gnf left-recursion left-factor reverse \
    star drop-empty parenthesize determinize reduce";
const TARGETS: &str = "plain compact ebnf w3c-ebnf abnf bnf lark gbnf json yacc antlr nltk";

struct Run {
    seconds: f64,
    bytes: u64,
    /// There is none if a signal has ended it.
    status: Option<i32>,
}

impl Run {
    fn has_answer(&self) -> bool {
        self.status.is_some_and(|it| it != OUT_OF_BUDGET)
    }

    fn cell(&self) -> String {
        let status = self.status.map_or("killed".to_owned(), |it| format!("exit {it}"));
        format!("{:.0} ms, {:.1} kB, {status}", self.seconds * 1e3, self.bytes as f64 / 1e3)
    }

    /// How many times the time and the output of the `smaller` run it has, if both have an answer.
    fn growth(&self, smaller: &Run) -> Option<[f64; 2]> {
        let output = self.bytes.max(1) as f64 / smaller.bytes.max(1) as f64;
        (self.has_answer() && smaller.has_answer()).then_some([self.seconds / smaller.seconds, output])
    }
}

fn main() {
    let words = Vec::from_iter(std::env::args().skip(1).filter(|it| it != "--bench"));
    let mut commands = commands();
    commands.retain(|command| words.is_empty() || words.iter().any(|it| command.contains(it)));
    let folders = COPIES.map(|count| {
        let (folder, text) = (tempfile::tempdir().unwrap(), copies(count));
        let dropped = text.replacen("| VacuumStmt_0\n", "\n", 1);
        assert_ne!(text, dropped, "postgres.y lacks the alternative `VacuumStmt`");
        for (name, text) in [("a.y", &*text), ("b.y", &*dropped), ("word.plain", "word -> a | a word\n")] {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        folder
    });

    println!(
        "| Command | 1 copy | 10 copies | 100 copies | Growth of time | Growth of output |\n|---|---|---|---|---|---|"
    );
    let (mut steep, mut unfinished) = (Vec::new(), 0);
    for command in &commands {
        let mut runs = Vec::<Run>::new();
        for folder in &folders {
            if runs.last().is_none_or(|it| it.has_answer() && it.seconds * 10.0 < TIMEOUT) {
                runs.push(run(command, folder.path()));
            }
        }
        let cells = [0, 1, 2].map(|size| runs.get(size).map_or("not run".to_owned(), Run::cell));
        let growths = Vec::from_iter(runs.windows(2).filter_map(|it| it[1].growth(&it[0])));
        let ratios =
            [0, 1].map(|of| Vec::from_iter(growths.iter().map(|it| format!("{:.1}", it[of]))).join(", "));
        println!("| `{command}` | {} | {} |", cells.join(" | "), ratios.join(" | "));
        if growths.iter().any(|&[time, output]| time > MOST_GROWTH * (output / 10.0).max(1.0)) {
            steep.push(format!(" `{command}`"));
        }
        unfinished += usize::from(runs.iter().filter(|it| it.has_answer()).count() < COPIES.len());
    }
    println!(
        "\nOf {} commands, {unfinished} do not reach 100 copies within {TIMEOUT} s and the default limits, and {} take \
         over {MOST_GROWTH} times as long for ten times the input while their answer does not grow as much.{}",
        commands.len(),
        steep.len(),
        steep.concat()
    );
}

fn commands() -> Vec<String> {
    let relations = output(&["relations", "--format", "tsv"]);
    let relations = relations.lines().skip(1).filter_map(|it| it.split('\t').next());
    (COMMANDS.split("; ").map(str::to_owned))
        .chain(STEPS.split(' ').map(|it| format!("transform {it} A")))
        .chain(TARGETS.split(' ').map(|it| format!("convert --to {it} A")))
        .chain(relations.map(|it| format!("query {it} --format csv A")))
        .collect()
}

fn output(arguments: &[&str]) -> String {
    String::from_utf8(grammalog().args(arguments).output().unwrap().stdout).unwrap()
}

/// A Yacc file with `count` renamed copies of the rules. Each is behind a token of its own, so no conflict arises.
fn copies(count: usize) -> String {
    let path = corpus("yacc/postgres.y");
    let names = output(&["query", "nonterminal", "--format", "tsv", path.to_str().unwrap()]);
    let (names, text) = (BTreeSet::from_iter(names.lines().skip(1)), std::fs::read_to_string(&path).unwrap());
    let [declarations, rules, ..] = Vec::from_iter(text.split("\n%%\n"))[..] else { panic!("no rules") };
    let [word, types] = [r"\w+", r"(?m)^%type[^%]*"].map(|it| Regex::new(it).unwrap());
    let renamed = |text: &str, copy: usize| {
        let rename = |it: &Captures<'_>| match &it[0] {
            name if names.contains(name) => format!("{name}_{copy}"),
            other => other.to_owned(),
        };
        word.replace_all(text, rename).into_owned()
    };
    let typed = String::from_iter(types.find_iter(declarations).map(|it| it.as_str()));
    let each = |part: &dyn Fn(usize) -> String| Vec::from_iter((0..count).map(part));
    format!(
        "{}\n{}\n%%\ncopies: {};\n{}\n",
        types.replace_all(declarations, ""),
        each(&|copy| format!("{}\n%token COPY{copy}", renamed(&typed, copy))).join("\n"),
        each(&|copy| format!("COPY{copy} parse_toplevel_{copy}")).join("\n  | "),
        each(&|copy| renamed(rules, copy)).join("\n")
    )
}

fn run(command: &str, folder: &Path) -> Run {
    let scratch = tempfile::tempdir().unwrap();
    let results = scratch.path().join("results");
    let arguments = command.split(' ').map(|word| match word {
        "A" => "a.y",
        "B" => "b.y",
        "DIR" => results.to_str().unwrap(),
        "SENTENCE" => "COPY0 SELECT ICONST '+' ICONST '*' ICONST FROM IDENT",
        word => word,
    });
    let mut process = grammalog();
    process.current_dir(folder).args(arguments).args(["--timeout", &TIMEOUT.to_string()]);
    let start = Instant::now();
    let mut child =
        process.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let bytes = std::io::copy(&mut child.stdout.take().unwrap(), &mut std::io::sink()).unwrap();
    let status = child.wait().unwrap().code();
    Run { seconds: start.elapsed().as_secs_f64(), bytes, status }
}
