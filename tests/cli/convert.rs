//! `convert`, through pipes.

use grammalog::Format;

use crate::support::sandbox::{LIST, Sandbox};

#[test]
fn every_written_format_is_detected_and_read_back() {
    let sandbox = Sandbox::new();
    let plain = "S -> a S b | ε\n";
    for format in Format::all().filter(|format| format.is_writable()) {
        let written = sandbox.pipe(plain, &["convert", "-", "--to", format.name()]).exits(0).stdout;
        let named = sandbox.pipe(&written, &["convert", "-", "--from", format.name()]).exits(0).stdout;
        sandbox.pipe(&written, &["convert", "-"]).exits(0).prints(&named);
        // The other notations have no bare terminals, or rules of their own for names.
        let is_exact = [Format::Plain, Format::Compact, Format::Json, Format::Yacc].contains(&format);
        assert!(!is_exact || named == plain, "{format}: {named}");
    }
}

#[test]
fn start_changes_the_grammar_that_is_written() {
    let run = Sandbox::new().pipe(LIST, &["convert", "-", "--to", "json", "--start", "item"]).exits(0);
    let grammar: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(grammar["start"], serde_json::json!(["item"]));
}

#[test]
fn a_misspelt_format_gets_a_suggestion() {
    Sandbox::new().run(&["convert", "list.cfg", "--to", "yac"]).exits(2).prints("").says("'yacc'");
}

#[test]
fn a_file_whose_name_promises_another_format_gets_a_note() {
    let sandbox = Sandbox::new();
    sandbox.run(&["convert", "list.cfg", "-o", "out.y"]).exits(0).says("its name says yacc");
    sandbox.run(&["minimize", "list.cfg", "-o", "out.json"]).exits(0).says("its name says json");
    for arguments in [&["-o", "out.cfg"][..], &["-o", "out"], &["-o", "out.y", "--to", "plain"]] {
        assert_eq!(sandbox.run(&[&["convert", "list.cfg"], arguments].concat()).exits(0).stderr, "");
    }
}
