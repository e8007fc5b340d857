//! A grammar keeps its meaning through every command: its tokens, its lexer, its precedence and its weights.

mod antlr;
mod bison;
mod json;
mod losses;
mod properties;
mod python;
mod relations;
mod released;
#[path = "../support/mod.rs"]
mod support;
mod terminals;

use grammalog::compare::Language;
use grammalog::rewrite::Step;
use grammalog::sentences::Parser;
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

#[track_caller]
fn through(grammar: &Grammar, format: Format) -> Grammar {
    read(&grammar.to_text(format).unwrap(), format)
}

fn apply(step: Step, grammar: &Grammar) -> Grammar {
    grammar.transform(&[step], Budget::default()).unwrap()
}

fn accepts(grammar: &Grammar, typed: &str) -> bool {
    Parser::new(grammar, Budget::default()).unwrap().parse(typed).unwrap().is_ok()
}

/// The verdict of `compare` on the languages.
fn verdict(a: &Grammar, b: &Grammar) -> &'static str {
    match a.compare(b, Budget::default()).unwrap().language {
        Language::Equal(_) => "equal",
        Language::Different(_) => "different",
        _ => "unknown",
    }
}
