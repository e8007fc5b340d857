//! `grammalog facts` and `grammalog run`, with Soufflé's file conventions.

use crate::support::sandbox::Sandbox;

const PATHS: &str = "
.decl edge, path(from: symbol, to: number)
.input edge
.output path
.printsize path
path(x, y + 1) :- edge(x, y).
";

#[test]
fn run_reads_facts_and_writes_csv() {
    let sandbox = Sandbox::new().with("p.dl", PATHS).with("in/edge.facts", "b c\t-3\r\na\t1");
    sandbox.run(&["run", "p.dl", "-F", "in", "-D", "out"]).exits(0).prints("path\t2\n");
    assert_eq!(sandbox.read("out/path.csv"), "a\t2\nb c\t-2\n");
    let table = "---------------\npath\nfrom\tto\n===============\na\t2\nb c\t-2\n===============\npath\t2\n";
    sandbox.run(&["run", "p.dl", "-F", "in", "-D", "-"]).exits(0).prints(table);
}

#[test]
fn directives_take_parameters() {
    let program = r#".include "sub/decl.dl"
        .input r(filename = "r.txt", rfc4180 = true, headers = true, columns = "1:0")
        .output r(filename = "r.out", delimiter = "|", headers = true) .output yes"#;
    let sandbox = Sandbox::new()
        .with("p.dl", program)
        .with("sub/decl.dl", ".include \"../p.dl\" .decl r(n: number, s: symbol) .decl yes() yes().")
        .with("r.txt", "s,n\n\"a,\"\"b\"\"\",1\nc,2\n");
    sandbox.run(&["run", "p.dl"]).exits(0);
    assert_eq!([sandbox.read("r.out"), sandbox.read("yes.csv")], ["n|s\n1|a,\"b\"\n2|c\n", "()\n"]);
}

#[test]
fn bad_facts_are_located_and_nothing_is_written() {
    for (facts, cause) in [("a\t1\nb\n", "no value for `to`"), ("a\t1\nb\tx\n", "`x` is not a number")] {
        let sandbox = Sandbox::new().with("p.dl", PATHS).with("edge.facts", facts);
        sandbox.run(&["run", "p.dl"]).exits(2).says("edge.facts:2").says(cause);
        assert!(!sandbox.path("path.csv").exists());
    }
    Sandbox::new().with("p.dl", PATHS).run(&["run", "p.dl"]).exits(2).says("p.dl:3").says("edge.facts");
}

#[test]
fn a_blank_line_is_no_tuple_unless_it_is_the_empty_string() {
    for facts in ["a\t1\n\n", "\na\t1\n \n\n", "a\t1\r\n\r\n"] {
        Sandbox::new()
            .with("p.dl", PATHS)
            .with("edge.facts", facts)
            .run(&["run", "p.dl"])
            .exits(0)
            .prints("path\t1\n");
    }
    let program = ".decl n(x: number) .decl s(x: symbol) .input n, s .printsize n, s";
    let sandbox = Sandbox::new().with("p.dl", program).with("n.facts", "1\n\n").with("s.facts", "a\n\n");
    sandbox.run(&["run", "p.dl"]).exits(0).prints("n\t1\ns\t2\n");
}

#[test]
fn a_runaway_rule_is_named() {
    let sandbox = Sandbox::new().with("n.dl", ".decl n(x: number) .output n\nn(0).\nn(x + 1) :- n(x).");
    sandbox.run(&["run", "n.dl", "--max-size", "1000"]).exits(3).says("n.dl:3").says("`n`");
}

#[test]
fn a_malformed_pattern_is_a_warning_and_fails_either_way() {
    let program = r#".decl r(x: number) .printsize r r(1) :- match("(", "a"). r(2) :- !match("(", "a")."#;
    Sandbox::new().with("p.dl", program).run(&["run", "p.dl"]).exits(0).prints("r\t0\n").says("warning");
}

#[test]
fn the_built_in_rules_run_on_exported_facts() {
    let sandbox = Sandbox::new().with("out.dl", ".output first");
    sandbox.run(&["facts", "list.cfg", "-o", "facts", "--relations", "first"]).exits(0);
    assert_eq!(sandbox.read("facts/production.facts"), "0\tlist\t2\n1\tlist\t0\n2\titem\t1\n3\titem\t3\n");
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/rules")).unwrap();
    let files: Vec<String> = files.map(|file| file.unwrap().path().display().to_string()).collect();
    let rules = files.iter().map(String::as_str).filter(|file| file.ends_with(".dl"));
    sandbox.run(&Vec::from_iter(["run", "-F", "facts", "out.dl"].into_iter().chain(rules))).exits(0);
    assert_eq!(sandbox.read("first.csv"), "item\t'('\nitem\tNAME\nlist\t'('\nlist\tNAME\n");
    assert_eq!(sandbox.read("first.csv"), sandbox.read("facts/first.facts"));
}

#[test]
fn a_users_input_is_read_from_beside_the_rule_file() {
    let sandbox = Sandbox::new().with("style/mine.dl", ".decl banned(t: symbol) .input banned");
    let query = ["query", "banned(t), terminal(t)", "list.cfg", "--rules", "style/mine.dl"];
    sandbox.run(&query).exits(2).says("banned.facts");
    sandbox.with("style/banned.facts", "NAME\nGOTO\n").run(&query).exits(0).prints("t\nNAME\n");
}

#[test]
fn a_long_file_reads_like_a_short_one_whatever_comes_late_in_it() {
    let program = ".decl r(s: symbol, n: number) .input r(rfc4180 = true) .output r(rfc4180 = true)";
    let lines = String::from_iter((0..20_000).map(|n| format!("\"s{n:05}\",{n}\n")));
    let long_value = format!("\"t{}\",1\n", "line\n".repeat(30_000));
    let many_quotes = format!("\"t{}\",1\n", "\"\"".repeat(200_000));
    let run = |end: &[u8]| {
        let sandbox = Sandbox::new().with("p.dl", program);
        std::fs::write(sandbox.path("r.facts"), [lines.as_bytes(), end].concat()).unwrap();
        (sandbox.run(&["run", "p.dl"]), sandbox)
    };
    for (end, written) in [
        (&b"t,1"[..], "\"t\",1\n"),
        (b"t,1\r\n", "\"t\",1\n"),
        (b"t\xe9,1\n", "\"té\",1\n"),
        (long_value.as_bytes(), &long_value),
        (many_quotes.as_bytes(), &many_quotes),
    ] {
        let (outcome, sandbox) = run(end);
        outcome.exits(0);
        assert!(sandbox.read("r.csv") == lines.clone() + written, "it ends with {written:.20?}");
    }
    run(b"t,x\n").0.exits(2).says("r.facts:20001");
}

#[test]
fn the_plain_rules_for_souffle_find_the_same_components() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("rules");
    let files = std::fs::read_dir(&folder).unwrap().map(|file| file.unwrap().path());
    let files = files.filter(|path| path.extension() == Some("dl".as_ref()));
    let sed =
        std::process::Command::new("sed").arg("-Ef").arg(folder.join("for_souffle.sed")).args(files).output();
    let plain = String::from_utf8(sed.unwrap().stdout).unwrap();
    assert!(!plain.contains(") components "));
    let grammar = "S -> A | B x\nA -> B | S A\nB -> A | C\nC -> c | C c\nU -> V\nV -> U u\n";
    let sandbox = Sandbox::new()
        .with("g.cfg", grammar)
        .with("all.dl", plain + ".output left_recursive, cyclic, finite, finding");
    sandbox
        .run(&["facts", "g.cfg", "-o", "facts", "--relations", "left_recursive,cyclic,finite,finding"])
        .exits(0);
    sandbox.run(&["run", "all.dl", "-F", "facts"]).exits(0);
    for name in ["left_recursive", "cyclic", "finite", "finding"] {
        assert_eq!(sandbox.read(&format!("{name}.csv")), sandbox.read(&format!("facts/{name}.facts")));
    }
    assert_eq!(sandbox.read("cyclic.csv"), "A\nB\n");
}

#[test]
fn facts_that_are_not_plain_text_get_a_warning() {
    let sandbox =
        Sandbox::new().with("p.dl", ".decl i(a: symbol) .input i").with("i.facts", b"a\rb\nx\xff\n");
    sandbox.run(&["run", "p.dl"]).exits(0).says("carriage return").says("not UTF-8");
    assert_eq!(sandbox.with("i.facts", "a\r\nb\r\n").run(&["run", "p.dl"]).exits(0).stderr, "");
}

#[test]
fn numbers_in_other_bases_and_sets_in_files() {
    let program = r#".decl r(s: set<symbol>, n: set<number>) .output r(rfc4180 = true)
        r({"a\"", "b"}, {to_number("0x1F"), to_number("0b101"), to_number("-0x10"), to_number(" 12ab")})."#;
    let sandbox = Sandbox::new().with("p.dl", program);
    sandbox.run(&["run", "p.dl"]).exits(0);
    assert_eq!(sandbox.read("r.csv"), "\"{a\"\", b}\",\"{-16, 5, 12, 31}\"\n");
}
