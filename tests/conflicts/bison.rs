//! The numbers of states and conflicts are Bison's.

use std::path::Path;

use fastrand::Rng;
use grammalog::{Format, Grammar};

use crate::support::bison::bison;
use crate::support::sandbox::Sandbox;
use crate::{support, useful_grammars, yacc};

/// The states, the shift/reduce conflicts and the reduce/reduce conflicts of the file.
fn counts(path: &Path, options: &[&str]) -> [usize; 3] {
    let run = Sandbox::new().run(&[&["conflicts", path.to_str().unwrap()], options].concat());
    let summary = run.stdout.lines().last().unwrap_or_else(|| panic!("{run:#?}")).split(';').next().unwrap();
    ["state", "shift/reduce", "reduce/reduce"].map(|noun| {
        let found = regex::Regex::new(&format!(r"(\d+) {noun}")).unwrap().captures(summary);
        found.map_or(0, |it| it[1].parse().unwrap())
    })
}

#[test]
fn the_corpus_has_bisons_counts_with_and_without_precedence() {
    if !support::tool("bison") {
        return;
    }
    let [levels, overrides] = [r"(?m)^%(left|right|nonassoc|precedence)\b", r"%prec +('.+?'|\S+)"]
        .map(|it| regex::Regex::new(it).unwrap());
    for row in support::expected("yacc/") {
        assert_eq!(counts(&row.path, &[]), bison(&row.path).1, "{}", row.file);
        let text = Grammar::from_file(&row.path).unwrap().to_text(Format::Yacc).unwrap();
        if levels.is_match(&text) {
            let bare = levels.replace_all(&overrides.replace_all(&text, ""), "%token").into_owned();
            let sandbox = Sandbox::new().with("bare.y", bare);
            let expected = bison(&sandbox.path("bare.y")).1;
            assert_eq!(counts(&row.path, &["--ignore-precedence"]), expected, "{}", row.file);
        }
    }
}

#[test]
fn random_grammars_with_precedence_and_actions_have_bisons_counts() {
    if !support::tool("bison") {
        return;
    }
    let (mut rng, mut totals) = (Rng::with_seed(1), [0; 3]);
    for (number, grammar) in useful_grammars(120).enumerate() {
        let kind = if number % 4 == 0 { "%define lr.type canonical-lr\n" } else { "" };
        let text = kind.to_owned() + &yacc(&grammar, Some(&mut rng));
        let sandbox = Sandbox::new().with("g.y", &text);
        let (found, expected) = (counts(&sandbox.path("g.y"), &[]), bison(&sandbox.path("g.y")).1);
        assert_eq!(found, expected, "{text}");
        totals = [0, 1, 2].map(|at| totals[at] + expected[at]);
    }
    assert!(totals.iter().all(|&it| it > 50), "{totals:?}");
}
