//! The program as a user runs it: arguments and files in; text, files and exit statuses out.

mod check;
mod convert;
mod inputs;
mod output;
mod query;
mod rows;
mod run;
mod sandbox;
mod sarif;
#[path = "../support/mod.rs"]
mod support;
mod why;
