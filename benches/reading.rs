//! How fast each format is read, and how time and memory grow with the size of a file.

mod support;

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use grammalog::{Format, Grammar, Source};
use regex::{Captures, Regex};
use support::{best_ms, corpus, peak_mb, show_mb, small_and_large_ms};

/// Names a file that this program reads and no more, so that the memory of reading can be measured.
const READ_ONLY: &str = "--read";

fn main() {
    if let Some(file) = env::args().skip_while(|argument| argument != READ_ONLY).nth(1) {
        Grammar::from_file(file).unwrap();
        return;
    }
    each_format();
    ten_times_commandtalk();
}

/// Decoding is timed, but not the disk. Only files that are read alone count, so that no import adds bytes.
fn each_format() {
    println!("{:<14}{:>8}{:>10}{:>10}", "format", "files", "MB", "MB/s");
    for format in Format::all() {
        let read = |bytes: &Vec<u8>| {
            Source::from_reader("input", &bytes[..]).and_then(|it| Grammar::from_source(&it, Some(format)))
        };
        let mut files = samples(format);
        files.retain(|bytes| read(bytes).is_ok());
        if files.is_empty() {
            continue;
        }
        let mb = files.iter().map(Vec::len).sum::<usize>() as f64 / 1e6;
        let ms = best_ms(10, || files.iter().map(read).filter(Result::is_ok).count());
        println!("{format:<14}{:>8}{mb:>10.2}{:>10.0}", files.len(), mb / ms * 1e3);
    }
}

fn samples(format: Format) -> Vec<Vec<u8>> {
    let write = |grammar: Grammar| grammar.to_text(format).unwrap().into_bytes();
    match format.name() {
        "plain" | "json" => {
            let files = ["yacc/postgres.y", "yacc/mysql.y", "nltk/commandtalk.cfg"];
            files.map(|file| write(Grammar::from_file(corpus(file)).unwrap())).into()
        }
        "compact" => vec![String::from_iter(textbook_rules().map(|(a, b)| format!("{a} -> {b}\n"))).into()],
        "jflap" => {
            let element = |(a, b)| format!("<production><left>{a}</left><right>{b}</right></production>\n");
            let productions = String::from_iter(textbook_rules().map(element));
            vec![format!("<structure><type>grammar</type>\n{productions}</structure>\n").into()]
        }
        // The dialects of EBNF share a folder.
        name if corpus("").join(name).is_dir() => files_in(&corpus(name)),
        _ => files_in(&corpus("ebnf")),
    }
}

fn files_in(folder: &Path) -> Vec<Vec<u8>> {
    let entries = ignore::WalkBuilder::new(folder).standard_filters(false).build();
    entries.filter_map(|entry| fs::read(entry.unwrap().path()).ok()).collect()
}

/// Random productions with a letter to a symbol.
fn textbook_rules() -> impl Iterator<Item = (char, String)> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..50_000).map(move |_| (rng.uppercase(), (0..rng.usize(2..10)).map(|_| rng.alphabetic()).collect()))
}

fn ten_times_commandtalk() {
    let original = corpus("nltk/commandtalk.cfg");
    let folder = tempfile::tempdir().unwrap();
    let larger = folder.path().join("larger.cfg");
    let source = Source::from_file(&original).unwrap();
    fs::write(&larger, String::from_iter((0..10).map(|copy| renamed(source.text(), copy)))).unwrap();

    println!();
    let files = [original, larger];
    let times = small_and_large_ms(&files, |file| Grammar::from_file(file));
    let [small, large] = [0, 1].map(|at| {
        let (file, ms) = (&files[at], times[at]);
        let mb = file.metadata().unwrap().len() as f64 / 1e6;
        let productions = Grammar::from_file(file).unwrap().productions().len();
        let peak = peak_mb(Command::new(env::current_exe().unwrap()).arg(READ_ONLY).arg(file));
        println!("{mb:.1} MB, {productions} productions: {ms:.0} ms, peak memory {}", show_mb(peak));
        (productions, ms)
    });
    assert_eq!(large.0, 10 * small.0, "the copies share no production");
    println!("ten times commandtalk.cfg takes {:.1} times as long", large.1 / small.1);
}

/// An NLTK grammar with nonterminals of its own. Copy 0 is the original, and alone keeps its `%start`.
fn renamed(text: &str, copy: usize) -> String {
    let piece = Regex::new(r#""[^"\n]*"|'[^'\n]*'|#.*|(%start.*)|(\w[\w/^-]*)"#).unwrap();
    let rename = |found: &Captures| match (found.get(1), found.get(2)) {
        (Some(_), _) if copy > 0 => String::new(),
        (_, Some(name)) if copy > 0 => format!("{}_c{copy}", name.as_str()),
        _ => found[0].to_owned(),
    };
    piece.replace_all(text, rename).into_owned() + "\n"
}
