//! `grammalog graph`.

use serde_json::{Value, json};

use crate::support::sandbox::Sandbox;
use crate::support::tool;

/// Names that mean something to one of the notations.
const NAMES: [&str; 9] = ["a\"b", "back\\", "\\N", "<b>x</b>", "#35;", "&lt;", "end", "`**x**`", "new\nline"];

fn with_odd_names() -> Sandbox {
    let productions = NAMES.map(|name| json!({"lhs": name, "rhs": ["end"]}));
    let grammar =
        json!({"start": ["end"], "nonterminals": NAMES, "terminals": [], "productions": productions});
    Sandbox::new().with("odd.json", grammar.to_string())
}

/// The arrows of a graph, as `from>to` by label.
fn arrows(sandbox: &Sandbox, arguments: &[&str]) -> String {
    let dot = sandbox.run(&[&["graph"], arguments].concat()).exits(0).stdout;
    let label =
        |node: &str| dot.split(&format!(" {node} [label=\"")).nth(1).unwrap().split('"').next().unwrap();
    let pairs = dot.lines().filter_map(|line| line.trim().split_once(" -> "));
    Vec::from_iter(pairs.map(|(from, to)| format!("{}>{}", label(from), label(to)))).join(" ")
}

#[test]
fn helpers_are_folded_groups_boxed_and_useless_rules_marked() {
    let grammar =
        "root ::= (item \",\")* item?\nitem ::= \"x\" | \"(\" root \")\"\nspare ::= (spare \"y\")?\n";
    let run = Sandbox::new().with("g.gbnf", grammar).run(&["graph", "g.gbnf", "--format", "mermaid"]);
    run.exits(0).prints(
        "flowchart LR
  subgraph g0 [recursive]
    n0[\"root\"]
    n1[\"item\"]
  end
  n2[\"spare\"]
  n0 --> n1
  n1 --> n0
  n2 --> n2
  classDef start stroke-width:3px
  class n0 start
  classDef useless stroke:#b42318,stroke-dasharray:4 3
  class n2 useless
",
    );
}

#[test]
fn a_focus_keeps_what_is_near_in_either_direction() {
    let sandbox = Sandbox::new()
        .with("g.cfg", "top -> up\nup -> mid side\nmid -> low\nlow -> end\nend -> X1\nside -> x");
    assert_eq!(arrows(&sandbox, &["g.cfg", "--focus", "mid"]), "up>mid mid>low");
    assert_eq!(
        arrows(&sandbox, &["g.cfg", "--focus", "mid", "--depth", "2"]),
        "top>up up>mid mid>low low>end"
    );
    sandbox.run(&["graph", "g.cfg", "--focus", "sied"]).exits(2).says("did you mean `side`?");
    sandbox.run(&["graph", "g.cfg", "--depth", "2"]).exits(2).says("--focus");
}

#[test]
fn any_binary_relation_can_be_drawn() {
    let rules = ".decl size(a: symbol, n: number)\nsize(a, n) :- production(_, a, n), n > 1.";
    let sandbox = Sandbox::new().with("size.dl", rules);
    assert_eq!(arrows(&sandbox, &["list.cfg", "--relation", "size", "--rules", "size.dl"]), "item>3 list>2");
    assert_eq!(
        arrows(&sandbox, &["list.cfg", "--relation", "first(a, t), nullable(a)"]),
        "list>'(' list>NAME"
    );
    sandbox.run(&["graph", "list.cfg", "--relation", "nullable"]).exits(2).says("has 1 column");
}

#[test]
fn graphviz_draws_any_name_as_it_is() {
    if !tool("dot") {
        return;
    }
    let dot = with_odd_names().run(&["graph", "odd.json"]).exits(0).stdout;
    let drawn = assert_cmd::Command::new("dot").arg("-Tjson").write_stdin(dot).assert().success().stderr("");
    let drawn: Value = serde_json::from_slice(&drawn.get_output().stdout).unwrap();
    let steps =
        drawn["objects"].as_array().unwrap().iter().flat_map(|node| node["_ldraw_"].as_array().unwrap());
    let mut texts = Vec::from_iter(steps.filter_map(|step| step["text"].as_str()));
    let mut names = NAMES.map(|name| name.replace('\n', "\\n"));
    texts.sort();
    names.sort();
    assert_eq!(texts, names);
}

#[test]
fn mermaid_gets_nothing_but_words_and_character_codes() {
    let chart = with_odd_names().run(&["graph", "odd.json", "--format", "mermaid"]).exits(0).stdout;
    for label in ["a#34;b", "#60;b#62;x#60;#47;b#62;", "#35;35#59;", "end", "new#92;nline"] {
        assert!(chart.contains(&format!("[\"{label}\"]\n")), "{label} is not in {chart}");
    }
}

#[test]
fn a_long_ring_is_one_group_and_too_large_for_mermaid() {
    let ring = String::from_iter((0..20_000).map(|at| format!("r{at} -> r{} | x\n", (at + 1) % 20_000)));
    let run = Sandbox::new().with("ring.cfg", ring).run(&["graph", "ring.cfg", "--format", "mermaid"]);
    assert_eq!(run.exits(0).says("at most 500 arrows").stdout.matches("subgraph").count(), 1);
}
