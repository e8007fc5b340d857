//! Real text in and out: the lexers beside their tools, and the commands that use them.

mod commands;
mod compare;
mod lexers;
mod lints;
mod random;
#[path = "../support/mod.rs"]
mod support;
mod writers;

use grammalog::sentences::{Generator, Mode, Parser, Sentence};
use grammalog::{Budget, Format, Grammar};

#[track_caller]
fn read(text: &str, format: Format) -> Grammar {
    Grammar::from_text(text, format).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// A combined ANTLR grammar with these `rules`.
#[track_caller]
fn antlr(rules: &str) -> Grammar {
    read(&format!("grammar G; {rules}"), Format::Antlr)
}

fn parser(grammar: &Grammar) -> Parser<'_> {
    Parser::new(grammar, Budget::default()).unwrap().with_mode(Mode::Text)
}

/// A `+` for each of `texts` that `grammar` accepts, and a `-` for each other.
fn verdicts(grammar: &Grammar, texts: &[impl AsRef<str>]) -> String {
    let parser = parser(grammar);
    let accepts = |text: &str| parser.accepts(&Sentence::Text(text.to_owned())).unwrap();
    texts.iter().map(|it| if accepts(it.as_ref()) { '+' } else { '-' }).collect()
}

/// Up to `count` random texts of `grammar`.
fn generated(grammar: &Grammar, count: usize) -> Vec<String> {
    let parser = parser(grammar);
    let text =
        |sentence| if let Sentence::Text(text) = sentence { text } else { panic!("{sentence:?} is no text") };
    Generator::new(&parser).unwrap().random(1, 30).take(count).map_while(Result::ok).map(text).collect()
}

/// Every text of at most `length` characters of the `alphabet`.
fn all_texts(alphabet: &str, length: usize) -> Vec<String> {
    let mut texts = vec![String::new()];
    for at in 0.. {
        let Some(text) = texts.get(at).filter(|it| it.len() < length).cloned() else { break };
        texts.extend(alphabet.chars().map(|c| format!("{text}{c}")));
    }
    texts
}
