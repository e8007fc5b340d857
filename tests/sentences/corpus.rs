//! On real grammars, the parser accepts what the generators print.

use std::path::{Path, PathBuf};

use grammalog::sentences::{Generator, Mode, Parser};
use grammalog::{Budget, Grammar, Source};

use crate::support;

fn assert_round_trips(path: &Path, mode: Option<Mode>) {
    let grammar = Grammar::from_source(&Source::from_file(path).unwrap(), None).unwrap();
    let parser = Parser::new(&grammar, Budget::default()).unwrap();
    let parser = if let Some(mode) = mode { parser.with_mode(mode) } else { parser };
    let generator = Generator::new(&parser).unwrap();
    let random = generator.random(1, 40).take(10).map(Result::unwrap);
    for sentence in generator.shortest().unwrap().into_iter().chain(random) {
        let line = parser.spell(&sentence);
        assert!(!line.contains('\n') && parser.parse(&line).unwrap().is_ok(), "{}: {line}", path.display());
    }
}

#[test]
fn examples_round_trip_in_every_mode() {
    for path in support::examples() {
        [None, Some(Mode::Tokens), Some(Mode::Text)]
            .into_iter()
            .for_each(|mode| assert_round_trips(&path, mode));
    }
}

#[test]
fn yacc_grammars_round_trip() {
    support::expected("yacc/").iter().for_each(|row| assert_round_trips(&row.path, None));
}

#[test]
fn a_tenth_of_the_antlr_grammars_round_trip() {
    support::expected("antlr").iter().step_by(10).for_each(|row| assert_round_trips(&row.path, None));
}

#[test]
fn grammars_of_characters_round_trip() {
    let Some(corpus) = support::corpus() else { return };
    let files = ["abnf", "gbnf"].into_iter().flat_map(|folder| support::files_in(&corpus.join(folder)));
    // The corpus has malformed files too.
    let is_readable = |path: &PathBuf| Grammar::from_source(&Source::from_file(path).unwrap(), None).is_ok();
    files.filter(is_readable).for_each(|path| assert_round_trips(&path, None));
}
