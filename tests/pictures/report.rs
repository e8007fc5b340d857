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
fn facts_that_the_budget_leaves_out_make_the_status_3() {
    let sandbox = Sandbox::new().with("ladder.cfg", ladder());
    let run = sandbox.run(&["report", "ladder.cfg", "--max-size", "20000", "-o", "page.html"]);
    run.exits(3).says("the report lacks the facts of").says("`must_contain`").says("--max-size");
    assert!(sandbox.read("page.html").ends_with("</html>\n"));
}

/// A grammar whose findings take few tuples, and whose other facts take many.
pub fn ladder() -> String {
    let level = |at| format!("e{at} -> e{at} op{at} e{0} | e{0}\n", at + 1);
    String::from_iter((0..200).map(level)) + "e200 -> id\n"
}

#[test]
fn helpers_that_nest_deeply_or_double_stay_small() {
    let nested = (0..150).fold("x".to_owned(), |inner, _| format!("(x {inner} | y)?"));
    let grammar = format!("root ::= {nested} (x | y x){{0,1000000}}\nx ::= \"x\"\ny ::= \"y\"\n");
    let page = Sandbox::new().with("g.gbnf", grammar).run(&["report", "g.gbnf", "-o", "-"]).exits(0).stdout;
    assert!(page.len() < 100_000);
}
