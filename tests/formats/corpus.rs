//! The corpus as a whole: how much of it loads, and that what loads can be stored.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::LazyLock;

use grammalog::{Error, Format, Grammar};
use serde_json::Value;

use crate::{read, support};

pub struct File {
    /// The folder that it has in the corpus.
    pub folder: String,
    pub path: PathBuf,
    pub grammar: Result<Grammar, Error>,
}

/// Every file in the corpus's folders, read once for all tests.
pub fn files() -> &'static [File] {
    static FILES: LazyLock<Vec<File>> = LazyLock::new(|| {
        let corpus = support::corpus().expect("there is a corpus");
        let entries = ignore::WalkBuilder::new(&corpus).standard_filters(false).build().map(Result::unwrap);
        let paths = entries.filter(|it| it.depth() > 1 && it.path().is_file()).map(|it| it.into_path());
        let file = |path: PathBuf| {
            let folder = path.strip_prefix(&corpus).unwrap().iter().next().unwrap().to_string_lossy().into();
            File { folder, grammar: Grammar::from_file(&path), path }
        };
        paths.map(file).collect()
    });
    if support::corpus().is_some() { &FILES } else { &[] }
}

#[test]
fn lark_and_gbnf_files_load_with_the_rules_that_they_define() {
    let head = regex::Regex::new(r"(?m)^[?!]*(_?[a-z][\w-]*)(?:\.\d+)?\s*:").unwrap();
    for File { path, grammar, .. } in files().iter().filter(|it| matches!(&*it.folder, "lark" | "gbnf")) {
        let text = std::fs::read_to_string(path).unwrap();
        let defined: BTreeSet<&str> =
            head.captures_iter(&text).map(|it| it.get(1).unwrap().as_str()).collect();
        let grammar = match grammar {
            Err(Error::Unrecognised(_)) if defined.is_empty() => continue,
            other => other.as_ref().unwrap(),
        };
        let rules = grammar.productions().map(|it| it.lhs).filter(|&it| grammar.owner(it).is_none());
        let names = rules.map(|it| grammar.name(it)).filter(|name| !name.contains('{'));
        assert_eq!(BTreeSet::from_iter(names), defined, "{}", path.display());
    }
}

#[test]
fn what_loads_survives_plain_and_json() {
    let patterns = |grammar: &Grammar| -> BTreeSet<String> {
        let stored: Value = serde_json::from_str(&grammar.to_text(Format::Json).unwrap()).unwrap();
        let entries = stored["patterns"].as_array().into_iter().flatten();
        entries.filter(|entry| entry.as_object().unwrap().len() > 1).map(Value::to_string).collect()
    };
    let helpers = |grammar: &Grammar| -> BTreeSet<[String; 2]> {
        let pairs = grammar.nonterminals().filter_map(|it| Some([it, grammar.owner(it)?]));
        pairs.map(|pair| pair.map(|it| grammar.name(it).to_owned())).collect()
    };
    for File { path, grammar, .. } in files() {
        let Ok(grammar) = grammar else { continue };
        let [plain, json] = [Format::Plain, Format::Json].map(|it| read(&grammar.to_text(it).unwrap(), it));
        let (path, original) = (path.display(), patterns(grammar));
        assert!(plain == *grammar && patterns(&plain) == original, "{path} as plain");
        assert!(json == *grammar && patterns(&json) == original, "{path} as JSON");
        assert!(helpers(&json) == helpers(grammar), "{path} as JSON");
    }
}

#[test]
fn nearly_all_files_without_expected_values_load() {
    let others = || files().iter().filter(|it| !matches!(&*it.folder, "yacc" | "antlr" | "nltk"));
    let errors: Vec<&Error> = others().filter_map(|it| it.grammar.as_ref().err()).collect();
    let listed = errors.iter().map(|error| format!("{error}\n")).collect::<String>();
    assert!(errors.len() * 100 <= others().count() * 3, "{listed}");
    assert!(
        errors.iter().all(|it| matches!(it, Error::Unrecognised(_)) || it.diagnostic().location().is_some())
    );
}
