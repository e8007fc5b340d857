//! `query` and `relations`.

use crate::support::sandbox::Sandbox;

const MINE: &str =
    "/// `a` can begin with a name.\n.decl named(a: symbol)\nnamed(a) :- first(a, \"NAME\").\n";

#[test]
fn a_query_is_a_relation_or_a_rule_body() {
    let sandbox = Sandbox::new();
    sandbox.run(&["query", "nullable", "list.cfg"]).exits(0).prints("a\nlist\n");
    let run = sandbox.run(&["query", "first(who, what), !nullable(who)", "list.cfg"]);
    run.exits(0).prints("who   what\nitem  '('\nitem  NAME\n");
    sandbox.run(&["query", "useless(a)", "list.cfg"]).exits(0).prints("a\n");
}

#[test]
fn a_query_without_variables_is_a_verdict() {
    let sandbox = Sandbox::new().with("full.cfg", "list -> item list | item\n");
    sandbox.run(&["query", r#"nullable("list")"#, "list.cfg"]).exits(0).prints("true\n");
    sandbox.run(&["query", r#"nullable("item")"#, "list.cfg"]).exits(1).prints("false\n");
    sandbox.run(&["query", r#"nullable("list")"#, "list.cfg", "--format", "jsonl"]).exits(0).prints("{}\n");
    sandbox.run(&["query", r#"nullable("item")"#, "list.cfg", "--format", "csv"]).exits(1).prints("");
    sandbox
        .run(&["query", r#"nullable("list")"#, "full.cfg", "list.cfg"])
        .exits(1)
        .prints("grammar\nlist.cfg\n");
    sandbox.run(&["query", r#"start("list")"#, "."]).exits(0);
}

#[test]
fn a_misspelling_gets_did_you_mean() {
    let sandbox = Sandbox::new();
    let cases = [
        ("nulable", "nullable"),
        ("start(a), nulable(a)", "nullable"),
        (r#"first("itme", t)"#, "item"),
        (r#"first(a, "(")"#, "'('"),
        (r#"start(a), !nullable("itme")"#, "item"),
    ];
    for (query, meant) in cases {
        for format in ["table", "csv"] {
            let run = sandbox.run(&["query", query, "list.cfg", "--format", format]);
            run.exits(2).prints("").says(&format!("did you mean `{meant}`?"));
        }
    }
}

#[test]
fn among_many_grammars_a_symbol_need_only_be_in_one() {
    let sandbox = Sandbox::new().with("a.cfg", "top -> x y\n").with("z.cfg", "end -> x y\n");
    let run = sandbox.run(&["query", r#"start(s), !nullable("item")"#, ".", "--format", "csv"]);
    run.exits(0).prints("grammar,s\n./a.cfg,top\n./list.cfg,list\n./z.cfg,end\n");
    sandbox.run(&["query", r#"start("top"), start("end")"#, "."]).exits(1);
    let run = sandbox.run(&["query", r#"start(s), !nullable("itme")"#, ".", "--format", "csv"]);
    run.exits(2).prints("").says("did you mean `item`?");
}

#[test]
fn a_variable_named_grammar_keeps_its_own_column() {
    let run = Sandbox::new().run(&["query", "start(grammar), start(grammar_)", ".", "--format", "csv"]);
    run.exits(0).prints("grammar,grammar__,grammar_\n./list.cfg,list,list\n");
}

#[test]
fn the_users_rules_can_be_queried() {
    let sandbox = Sandbox::new().with("mine.dl", MINE).with("bad.dl", "\nnamed(a) :- start(b).\n");
    sandbox.run(&["query", "named", "list.cfg", "--rules", "mine.dl"]).exits(0).prints("a\nitem\nlist\n");
    sandbox
        .run(&["query", "named", "list.cfg", "--rules", "mine.dl", "--rules", "bad.dl"])
        .exits(2)
        .says("bad.dl:2");
    sandbox.run(&["query", "named", "list.cfg", "--rules", "none.dl"]).exits(2).says("none.dl");
}

#[test]
fn relations_lists_what_can_be_queried() {
    let sandbox = Sandbox::new().with("mine.dl", MINE);
    let listing = sandbox.run(&["relations", "--rules", "mine.dl"]).exits(0).stdout;
    assert!(listing.contains("\nnullable(a: symbol)\n    "), "{listing}");
    assert!(listing.ends_with("named(a: symbol)\n    `a` can begin with a name.\n"), "{listing}");

    let relations = sandbox.run(&["relations", "--format", "jsonl"]).exits(0).json_lines();
    assert!(relations.iter().any(|it| it["name"] == "implies" && it["columns"] == "a: symbol, b: symbol"));
    for relation in relations {
        sandbox.run(&["query", relation["name"].as_str().unwrap(), "list.cfg"]).exits(0);
    }
}

#[test]
fn a_file_in_the_place_of_the_query_is_pointed_out() {
    for command in ["query", "why"] {
        Sandbox::new().run(&[command, "list.cfg", "nullable"]).exits(2).says("the query comes first");
    }
}

#[test]
fn a_variable_with_the_name_of_a_rule_gets_a_note() {
    let sandbox = Sandbox::new().with("g.cfg", "lhs -> a\na -> x\n");
    for command in ["query", "why"] {
        sandbox.run(&[command, "nullable(item)", "list.cfg"]).exits(0).says("is written \"item\"");
    }
    for query in ["production", "first(a, t)"] {
        assert_eq!(sandbox.run(&["query", query, "g.cfg"]).exits(0).stderr, "");
    }
}

#[test]
fn a_set_has_a_form_in_each_format() {
    let ask = |format| {
        let query = r#"s = {"=a\"b", "c\td"}, n = {2, -1}, e = {}"#;
        Sandbox::new().with("g.cfg", "S -> a").run(&["query", query, "g.cfg", "--format", format]).exits(0)
    };
    ask("jsonl").prints("{\"s\":[\"=a\\\"b\",\"c\\td\"],\"n\":[-1,2],\"e\":[]}\n");
    ask("tsv").prints("s\tn\te\n{=a\"b, c\\td}\t{-1, 2}\t{}\n");
    assert!(ask("csv").stdout.ends_with("d}\",\"{-1, 2}\",{}\n"));
}

#[test]
fn swapped_arguments_get_a_warning() {
    let rules = ".decl r(x: symbol) r(x) :- production(p, _, _), rhs(_, p, x).";
    let sandbox = Sandbox::new().with("g.cfg", "S -> a").with("r.dl", rules);
    let warning = "`p` is a production, not a position";
    sandbox.run(&["query", "production(p, a, n), rhs(n, p, x)", "g.cfg"]).exits(0).says(warning);
    sandbox.run(&["query", "r", "g.cfg", "--rules", "r.dl"]).exits(0).says(warning).says("r.dl:1");
    let typed = ".decl item(p: production, dot: position) item(p, 0) :- production(p, _, _).";
    let own = ".type production <: number .decl item(p: production, dot: number) item(0, 0).";
    let sandbox = sandbox.with("typed.dl", typed).with("own.dl", own);
    let swapped =
        |rules| sandbox.run(&["query", "item(p, i), rhs(i, p, x)", "g.cfg", "--rules", rules]).exits(0);
    swapped("typed.dl").says(warning);
    assert_eq!(swapped("own.dl").stderr, "");
    assert_eq!(sandbox.run(&["query", "production(p, _, n), !rhs(p, n, _)", "g.cfg"]).exits(0).stderr, "");
}

#[test]
fn the_papers_definitions_agree_on_random_grammars() {
    let mut sandbox = Sandbox::new();
    for seed in 0..300 {
        let grammar = crate::support::random::SmallGrammar::random(seed).to_grammar();
        sandbox = sandbox.with(&format!("in/{seed}.json"), grammar.to_text(grammalog::Format::Json).unwrap());
    }
    for relation in
        ["productive", "reachable", "nullable", "unit_closure", "must_contain", "implies", "distinguishable"]
    {
        let run = sandbox.run(&["query", relation, "in", "--verify"]).exits(0);
        assert!(run.stdout.lines().count() > 100, "{relation}");
    }
    sandbox.run(&["query", "first", "in", "--verify"]).exits(2).says("no second definition");
}

#[test]
fn a_finding_can_point_at_a_production() {
    let rules = r#"finding_in("long", "error", p, "too long") :- production(p, _, n), n > 2."#;
    let sandbox = Sandbox::new().with("g.cfg", "S -> a\n   | a b S\n").with("r.dl", rules);
    let found =
        sandbox.run(&["check", "g.cfg", "--rules", "r.dl", "--format", "jsonl"]).exits(1).json_lines();
    assert_eq!((&found[0]["symbol"], &found[0]["line"], found.len()), (&"S".into(), &2.into(), 1));
    sandbox.run(&["check", "g.cfg", "--rules", "r.dl", "--allow", "long"]).exits(0);
}
