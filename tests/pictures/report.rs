//! `grammalog report`: the file that it writes.

use crate::support::sandbox::Sandbox;

#[test]
fn the_same_input_gives_the_same_bytes_with_any_number_of_jobs() {
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/grammars");
    let [first, second] = ["1", "2"]
        .map(|jobs| Sandbox::new().run(&["report", examples, "-j", jobs, "-o", "-"]).exits(0).stdout);
    assert!(first.contains("default-src 'none'") && first.ends_with("</html>\n"));
    assert!(first == second);
}

#[test]
fn a_page_is_written_if_any_grammar_could_be_read() {
    let sandbox = Sandbox::new().with("old.html", "old").with("bad.y", "%%\na: {");
    sandbox.run(&["report", "list.cfg"]).exits(2).says("--output");
    sandbox.run(&["report", "bad.y", "missing.y", "-o", "old.html"]).exits(2).says("was not written");
    assert_eq!(sandbox.read("old.html"), "old");
    sandbox.run(&["report", "bad.y", "list.cfg", "-o", "old.html"]).exits(2).says("never closed");
    assert!(sandbox.read("old.html").ends_with("</html>\n"));
    sandbox.run(&["report", "list.cfg", "--max-size", "1", "-o", "new.html"]).exits(3);
    assert!(sandbox.read("new.html").ends_with("</html>\n"));
}

#[test]
fn helpers_that_nest_deeply_or_double_stay_small() {
    let nested = (0..150).fold("x".to_owned(), |inner, _| format!("(x {inner} | y)?"));
    let grammar = format!("root ::= {nested} (x | y x){{0,1000000}}\nx ::= \"x\"\ny ::= \"y\"\n");
    let page = Sandbox::new().with("g.gbnf", grammar).run(&["report", "g.gbnf", "-o", "-"]).exits(0).stdout;
    assert!(page.len() < 100_000);
}
