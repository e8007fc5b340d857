//! Reading and writing grammars.

mod abnf;
mod antlr;
mod bison_agreement;
mod bnf;
mod bnf_family;
mod c_standard;
mod corpus;
mod detection;
mod documents;
mod ebnf;
mod encodings;
mod fuzzer_json;
mod gbnf;
mod informal;
mod jflap;
mod json;
mod lark;
mod lowering;
mod mutation;
mod nltk;
mod patterns;
mod pgen;
mod plain;
mod relatives;
mod round_trip;
#[path = "../support/mod.rs"]
mod support;
mod tree_sitter;
mod unsupported;
mod writing;
mod yacc;

use grammalog::{Analysis, Budget, Error, Format, Grammar, Rules, Source, SymbolId};

#[track_caller]
fn read(text: &str, format: Format) -> Grammar {
    Grammar::from_text(text, format).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Reads `text` as a file called `name`, without being told its format.
fn detect(name: &str, text: &str) -> Result<Grammar, Error> {
    Grammar::from_source(&Source::new(name, text), None)
}

/// Reads the first of `files`, with the others beside it.
fn read_files(files: &[(impl AsRef<str>, impl AsRef<str>)]) -> Result<Grammar, Error> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name.as_ref());
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text.as_ref()).unwrap();
    }
    Grammar::from_file(folder.path().join(files[0].0.as_ref()))
}

/// The productions, without the help of any writer: `S: a S b / S:`.
fn productions(grammar: &Grammar) -> String {
    let spell = |production: grammalog::Production| {
        let rhs = production.rhs.iter().map(|&symbol| format!(" {}", grammar.name(symbol)));
        format!("{}:{}", grammar.name(production.lhs), rhs.collect::<String>())
    };
    grammar.productions().map(spell).collect::<Vec<_>>().join(" / ")
}

fn names(grammar: &Grammar, symbols: impl IntoIterator<Item = SymbolId>) -> String {
    let mut names: Vec<_> = symbols.into_iter().map(|symbol| grammar.name(symbol)).collect();
    names.sort_unstable();
    names.join(" ")
}

/// What `check` finds.
fn findings(grammar: &Grammar) -> Vec<String> {
    let rules = Rules::builtin();
    let found = Analysis::new(grammar, &rules, Budget::default()).findings().unwrap();
    found.iter().map(|it| format!("{} {}", it.code(), it.symbol())).collect()
}

/// Checks that each text is refused as malformed, at the `line:column` and for the cause given.
#[track_caller]
fn assert_refused(format: Format, cases: &[(&str, &str, &str)]) {
    for (text, place, cause) in cases {
        match Grammar::from_text(text, format) {
            Err(Error::Grammar(fault)) => {
                let message = fault.to_string();
                assert!(message.starts_with(&format!("<text>:{place}: ")), "{text}\n{message}");
                assert!(message.contains(cause), "{text}\n{message}");
            }
            other => panic!("{text}\n{:?}", other.map(|grammar| productions(&grammar))),
        }
    }
}
