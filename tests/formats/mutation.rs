//! Every reader on damaged copies of real text: it gives a sound grammar, or an error with a place.

use std::path::PathBuf;
use std::{fs, panic};

use fastrand::Rng;
use grammalog::{Format, Grammar};

use crate::support;
use crate::support::reading::assert_reads_soundly;

const MUTANTS_PER_FORMAT: usize = 400;

/// The most bytes in a corpus file that is used as a seed.
const SMALL: u64 = 3000;

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "(", ")", "[", "]", "{", "}", "<", ">", "'", "\"", "`", "\\", "/", "|", ";", ":", ",", ".", "..", "*", "+", "?",
    "-", "~", "^", "#", "%", "@", "&", "=", "->", "::=", "=>", "/*", "*/", "//", "(*", "%%", "''", "\"\"", "[]",
    "()", "0", "99999999999999999999", "{2,1}", "\\u", "\\x", "#x", "%x", "D800", "110000", "null", " ", "\t",
    "\n", "\n ", "\r", "\u{a0}", "\u{200b}", "\u{feff}", "é", "ε", "→", "‘", "”", "😀",
];

/// The files and the written texts that are grammars in `format`.
fn seeds(format: Format, files: &[PathBuf]) -> Vec<Vec<u8>> {
    let texts = files.iter().map(|path| fs::read(path).unwrap());
    let mut seeds: Vec<_> =
        texts.filter(|bytes| assert_reads_soundly(bytes, Some(format)).is_some()).collect();
    if format.is_writable() {
        let grammars = support::examples().into_iter().filter_map(|path| Grammar::from_file(path).ok());
        seeds.extend(grammars.filter_map(|it| it.to_text(format).ok()).map(String::into_bytes).take(3));
    }
    seeds
}

fn mutate(bytes: &mut Vec<u8>, rng: &mut Rng) {
    let start = rng.usize(..=bytes.len());
    let longest = if rng.bool() { 2 } else { 40 };
    let end = bytes.len().min(start + rng.usize(1..=longest));
    let piece = PIECES[rng.usize(..PIECES.len())];
    match rng.u8(..16) {
        0 => bytes.truncate(start),
        1 => bytes.insert(start, rng.u8(..)),
        2 => _ = bytes.splice(start..start, piece.repeat(2000).into_bytes()),
        3..=6 => _ = bytes.drain(start..end),
        7..=9 => {
            let (copy, to) = (bytes[start..end].to_vec(), rng.usize(..=bytes.len()));
            bytes.splice(to..to, copy);
        }
        10..=11 => _ = bytes.splice(start..end, piece.bytes()),
        _ => _ = bytes.splice(start..start, piece.bytes()),
    }
}

#[test]
fn every_reader_copes_with_damaged_files() {
    let mut files = support::examples();
    let corpus = support::corpus().map(|folder| support::files_in(&folder)).unwrap_or_default();
    files.extend(corpus.into_iter().filter(|path| path.metadata().unwrap().len() <= SMALL));
    let mut failures = Vec::new();
    for format in Format::all() {
        let seeds = seeds(format, &files);
        assert!(!seeds.is_empty(), "no file in examples/grammars is in the format `{format}`");
        let mut rng = Rng::with_seed(7);
        for _ in 0..MUTANTS_PER_FORMAT {
            let mut bytes = seeds[rng.usize(..seeds.len())].clone();
            (0..rng.usize(1..=3)).for_each(|_| mutate(&mut bytes, &mut rng));
            if panic::catch_unwind(|| [Some(format), None].map(|format| assert_reads_soundly(&bytes, format)))
                .is_err()
            {
                failures.push(format!("as {format}:\n{}", String::from_utf8_lossy(&bytes)));
                break;
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}
