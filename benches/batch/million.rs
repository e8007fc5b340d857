//! `cargo bench --bench batch -- million [COUNT]`: a run over generated grammars of all formats is killed at random
//! times, and must end with just the rows of an undisturbed run.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use grammalog::{Format, Grammar};
use parquet::file::reader::SerializedFileReader;
use parquet::record::{Row, RowAccessor};
use regex::Regex;

use crate::small_grammar;
use crate::support::{command_ms, grammalog};

const KILLS: usize = 20;
/// One file in so many is cut off in the middle.
const DAMAGED_EVERY: u64 = 101;
const TABLES: [&str; 4] = ["grammars", "finding", "nullable", "production"];

/// The formats that can be written, with their extensions.
const WRITTEN: [(&str, &str); 12] = [
    ("plain", "plain"),
    ("compact", "compact"),
    ("ebnf", "ebnf"),
    ("w3c-ebnf", "ebnf"),
    ("abnf", "abnf"),
    ("bnf", "bnf"),
    ("lark", "lark"),
    ("gbnf", "gbnf"),
    ("json", "json"),
    ("yacc", "y"),
    ("antlr", "g4"),
    ("nltk", "cfg"),
];

/// Makes a grammar's text from a seed, and has the extension for it.
type Maker = (String, Box<dyn Fn(u64) -> String>);

/// Random grammars in each format that can be written, and each example with a new name for its start symbol.
fn makers() -> Vec<Maker> {
    let random = |(format, extension): (&str, &str)| -> Maker {
        let format: Format = format.parse().unwrap();
        let make = move |seed| {
            let grammar = Grammar::from_text(&small_grammar(seed), Format::Plain).unwrap();
            // A notation may have no way to say this grammar, and then the file is a malformed one.
            grammar.to_text(format).unwrap_or_else(|error| error.to_string())
        };
        (extension.to_owned(), Box::new(make))
    };
    let renamed = |path: PathBuf| -> Maker {
        let (grammar, text) = (Grammar::from_file(&path).unwrap(), fs::read_to_string(&path).unwrap());
        let start = grammar.name(grammar.starts()[0]).trim_matches(['<', '>']);
        // A name of one letter may have to stay one, as in JFLAP.
        let start = (start.len() > 1).then(|| Regex::new(&format!(r"\b{}\b", regex::escape(start))).unwrap());
        let make = move |seed| match &start {
            Some(start) => start.replace_all(&text, format!("${{0}}{seed}")).into_owned(),
            None => text.clone(),
        };
        (path.extension().unwrap().to_str().unwrap().to_owned(), Box::new(make))
    };
    let examples = files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/grammars"));
    WRITTEN.into_iter().map(random).chain(examples.into_iter().map(renamed)).collect()
}

fn files_in(folder: &Path) -> BTreeSet<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().map(|it| it.unwrap().path()).collect()
}

fn rows_of(table: &Path) -> impl Iterator<Item = Row> {
    let rows = |file| SerializedFileReader::new(File::open(file).unwrap()).unwrap();
    files_in(table).into_iter().flat_map(rows).map(Result::unwrap)
}

/// The number of rows and the sum of their hashes, which their order does not change.
fn checksum(table: &Path) -> (u64, u64) {
    rows_of(table).fold((0, 0), |(count, sum), row| {
        let mut hasher = DefaultHasher::new();
        row.to_string().hash(&mut hasher);
        (count + 1, hasher.finish().wrapping_add(sum))
    })
}

fn generate(corpus: &Path, count: usize) {
    let makers = makers();
    for (seed, (extension, make)) in (0..count as u64).zip(makers.iter().cycle()) {
        let folder = corpus.join((seed / 1000).to_string());
        if seed % 1000 == 0 {
            fs::create_dir_all(&folder).unwrap();
        }
        let text = make(seed).into_bytes();
        let length = if seed % DAMAGED_EVERY == 0 { text.len() / 2 } else { text.len() };
        fs::write(folder.join(format!("{seed}.{extension}")), &text[..length]).unwrap();
    }
}

/// Kills `batch` when the data set has so many `parts`, and then a `delay` has passed. Tells whether it was running.
fn kill_at(mut batch: Command, table: &Path, parts: usize, delay: Duration) -> bool {
    let mut child = batch.stderr(Stdio::null()).spawn().unwrap();
    while files_in(table).len() < parts && child.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(10));
    }
    sleep(delay);
    child.kill().unwrap();
    let status = child.wait().unwrap();
    assert!(status.success() || status.code().is_none(), "a run has failed: {status}");
    !status.success()
}

pub fn run(count: usize) {
    let folder = tempfile::tempdir().unwrap();
    let (folder, part_size) = (folder.path(), (count / 100).clamp(1, 4096));
    let batch = |output: &str| {
        let mut command = grammalog();
        command.current_dir(folder).args([
            "batch",
            "in",
            "-o",
            output,
            "--relations",
            &TABLES[1..].join(","),
        ]);
        command.args(["--part-size", &part_size.to_string()]);
        command
    };
    generate(&folder.join("in"), count);
    let seconds = command_ms(1, &mut batch("whole")) / 1e3;
    println!("{count} grammars, undisturbed: {seconds:.1} s, {:.0} a second", count as f64 / seconds);

    // Most kills come while a part is made or committed. The others come while a run finds out where it is.
    let (parts, begun) = (count / part_size, Instant::now());
    let mut points = Vec::from_iter((0..KILLS).map(|_| fastrand::usize(..parts)));
    points.sort_unstable();
    let kills = points.into_iter().enumerate().filter(|&(number, point)| {
        let (point, longest) =
            if number % 4 == 3 { (0, seconds / 20.0) } else { (point, seconds / parts as f64) };
        let delay = Duration::from_secs_f64(longest * fastrand::f64());
        kill_at(batch("killed"), &folder.join("killed/grammars"), point, delay)
    });
    let kills = kills.count();
    command_ms(1, &mut batch("killed"));
    println!("with {kills} kills: {:.1} s", begun.elapsed().as_secs_f64());

    for table in TABLES {
        let [whole, killed] = ["whole", "killed"].map(|it| checksum(&folder.join(it).join(table)));
        assert_eq!(whole, killed, "the rows of `{table}` differ");
        println!("  {table:<12}{:>10} rows, the same in both", whole.0);
    }
    let (mut has_row, mut kinds) = (vec![false; count], BTreeMap::<_, usize>::new());
    for row in rows_of(&folder.join("killed/grammars")) {
        let file = Path::new(row.get_string(0).unwrap());
        let seed: usize = file.file_stem().unwrap().to_str().unwrap().parse().unwrap();
        assert!(!std::mem::replace(&mut has_row[seed], true), "{} has two rows", file.display());
        let cell = |column| row.get_string(column).cloned().unwrap_or_default();
        *kinds.entry((cell(3), cell(2))).or_default() += 1;
    }
    assert!(has_row.iter().all(|&it| it), "a file has no row");
    println!("each file has one row");
    kinds.iter().for_each(|((status, format), count)| println!("  {status:<8}{format:<12}{count:>10}"));
}
