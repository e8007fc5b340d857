//! The program as a user runs it: arguments and files in; text, files and exit statuses out.

mod check;
mod config;
mod convert;
mod docs;
mod examples;
mod explain;
mod inputs;
mod limits;
mod output;
mod query;
mod repl;
mod rewrite;
mod rows;
mod run;
mod sarif;
mod shell;
#[path = "../support/mod.rs"]
mod support;
mod why;
mod with;
