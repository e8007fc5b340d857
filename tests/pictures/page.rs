//! The report in a browser. One test visits every view, since starting the browser is the slow part.

use crate::browser::Browser;
use crate::support::sandbox::{LIST, Sandbox};
use crate::support::tool;

const MARKUP_FILE: &str = "<img src=x>&#.cfg";

const RULES: &str = r#"
    finding("mine", "warning", a, "</script><b>bold</b>") :- start(a), terminal("'</script>'").
    .decl opens(a: symbol, t: symbol)
    opens(a, t) :- first(a, t).
    .decl nullable(a: symbol)
    nullable(a) :- nonterminal(a)."#;

#[test]
fn every_view_works_in_chromium() {
    if !tool("chromium") {
        return;
    }
    let wide = String::from_iter((0..300).map(|at| format!("wide -> x rule{at}\nrule{at} -> y{at}\n")));
    let sandbox = Sandbox::new()
        .with("twin.cfg", LIST.replace("item", "element"))
        .with("bad.y", "%%\na: {")
        .with("wide.cfg", wide)
        .with(MARKUP_FILE, "tag -> '</script>' '<!--'\n")
        .with("mine.dl", RULES);
    let files = ["list.cfg", "bad.y", "wide.cfg", "twin.cfg", MARKUP_FILE];
    sandbox.run(&[&["report", "--rules", "mine.dl", "-o", "all.html"], &files[..]].concat()).exits(2);
    sandbox.run(&["report", "list.cfg", "--max-size", "1", "-o", "one.html"]).exits(3);

    let browser = &mut Browser::start();
    browser.open(&sandbox.path("all.html"));
    assert_eq!(browser.texts("tbody th"), files);
    assert_eq!(browser.evaluate("document.styleSheets.length"), 1, "the policy allows the style");
    the_table_is_sorted_and_narrowed(browser);
    a_rule_has_its_diagram_and_facts(browser);
    long_lists_come_in_parts(browser);
    markup_stays_text(browser);

    let faulty = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/grammars/faulty.y");
    sandbox.run(&["report", faulty, "-o", "faulty.html"]).exits(0);
    browser.open(&sandbox.path("faulty.html"));
    browser.follow(".tabs a", "Findings");
    let checked = sandbox.run(&["check", faulty, "--format", "jsonl"]).exits(1).json_lines();
    let mut places =
        Vec::from_iter(checked.iter().map(|it| format!("{faulty}:{}:{}", it["line"], it["column"])));
    let mut shown = browser.texts(".message .aside");
    places.sort();
    shown.sort();
    assert_eq!(shown, places);

    browser.open(&sandbox.path("one.html"));
    assert!(browser.texts(".message")[0].contains("budget"));
    browser.follow("h2 a", "item");
    assert!(browser.texts("dd").last().unwrap().starts_with("Not computed"));

    let sandbox = sandbox.with("ladder.cfg", crate::report::ladder());
    sandbox.run(&["report", "ladder.cfg", "list.cfg", "--max-size", "20000", "-o", "cut.html"]).exits(3);
    browser.open(&sandbox.path("cut.html"));
    assert_eq!(browser.texts("tbody .badge"), ["incomplete"]);
    browser.follow("tbody a", "ladder.cfg");
    assert!(browser.texts(".message")[0].contains("the report lacks the facts of"));
}

fn the_table_is_sorted_and_narrowed(browser: &mut Browser) {
    assert_eq!(browser.texts(".failure"), ["line 2: this { is never closed"]);
    browser.follow("thead a", "Rules");
    assert_eq!(browser.texts("tbody th")[..2], ["wide.cfg", "list.cfg"]);
    browser.follow(".bar", "failed");
    assert_eq!(browser.texts("tbody th"), ["bad.y"]);
    browser.back();
    browser.search("TWIN");
    browser.follow("tbody a", "twin.cfg");
    browser.back();
    assert_eq!(browser.texts("tbody th"), ["twin.cfg"]);
    browser.follow(".tabs a", "Equivalent");
    assert_eq!(browser.texts(".groups .card a"), ["list.cfg", "twin.cfg"]);
}

fn a_rule_has_its_diagram_and_facts(browser: &mut Browser) {
    browser.follow(".groups a", "list.cfg");
    assert_eq!(browser.texts("svg text"), ["item", "NAME", "'('", "list", "')'"]);
    browser.follow("svg a", "item");
    let facts = browser.texts("dt").into_iter().zip(browser.texts("dd"));
    assert_eq!(
        Vec::from_iter(facts.map(|(title, value)| format!("{title}: {value}"))),
        [
            "Used by: list",
            "Uses the rules: list",
            "Nullable: no",
            "Sentences: infinitely many",
            "Shortest sentence: 1 terminal",
            "First: NAME '('",
            "Follow: end of input NAME '(' ')'",
            "Must contain: none",
            "Conflicts: none",
            "opens: NAME '('",
            "nullable: yes",
        ]
    );
}

fn long_lists_come_in_parts(browser: &mut Browser) {
    browser.follow(".crumbs a", "All files");
    browser.follow("tbody a", "wide.cfg");
    assert_eq!(browser.texts(".more"), ["280 more…"]);
    browser.evaluate("all('.more')[0].dispatchEvent(new KeyboardEvent('keydown', { key: 'Enter' }))");
    assert_eq!(browser.texts("svg a.rule").len(), 300);
    browser.follow(".pager a", "Last");
    assert_eq!(browser.texts("h2").last().unwrap(), "rule299");
}

fn markup_stays_text(browser: &mut Browser) {
    browser.follow(".crumbs a", "All files");
    browser.follow("tbody a", MARKUP_FILE);
    assert_eq!(browser.evaluate("document.title"), MARKUP_FILE);
    browser.follow("h2 a", "tag");
    assert_eq!(browser.texts("svg text"), ["'</script>'", "'<!--'"]);
    assert_eq!(browser.texts(".message p")[0], "warning · mine </script><b>bold</b>");
    assert_eq!(browser.texts("pre"), ["1tag -> '</script>' '<!--'"]);
    assert!(browser.texts("img, .message b").is_empty());
    browser.follow("svg a", "'</script>'");
    assert_eq!(browser.texts("h2, dd"), ["'</script>'", "tag"]);
}
