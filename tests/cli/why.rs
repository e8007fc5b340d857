//! `grammalog why`. The steps of its proofs are checked with the engine's tests.

use serde_json::Value;

use crate::support::random::SmallGrammar;
use crate::support::sandbox::Sandbox;

#[test]
fn a_proof_shows_productions_and_cites_rules() {
    let run = Sandbox::new().run(&["why", r#"nullable("list")"#, "list.cfg"]).exits(0);
    assert!(run.stdout.starts_with("nullable(\"list\")  by rules/nullable.dl:"), "{}", run.stdout);
    assert!(run.stdout.contains("[list -> ε]  at list.cfg:1"), "{}", run.stdout);
}

#[test]
fn a_fact_that_does_not_hold_shows_the_failing_premise() {
    let rules = ".decl solid(a: symbol)\nsolid(a) :- nonterminal(a), !nullable(a).\n";
    let sandbox = Sandbox::new().with("mine.dl", rules);
    let run = sandbox.run(&["why", r#"solid("list")"#, "list.cfg", "--rules", "mine.dl"]).exits(1);
    let start = "solid(\"list\")  does not hold\n\
         └─ the rule at mine.dl:2 fails\n   \
            ├─ nonterminal(\"list\")\n   \
            └─ !nullable(\"list\")  does not hold\n      \
               └─ nullable(\"list\")  by rules/nullable.dl";
    assert!(run.stdout.starts_with(start), "{}", run.stdout);
}

#[test]
fn what_is_no_fact_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run(&["why", "nullable(a), start(a)", "list.cfg"]).exits(2).says("not a single fact");
    sandbox.run(&["why", r#"nullable("lsit")"#, "list.cfg"]).exits(2).says("did you mean `list`");
}

#[test]
fn a_deep_proof_stays_narrow() {
    let chain: String = (0..3000).map(|n| format!("n{n} -> n{}\n", n + 1)).collect();
    let run = Sandbox::new().pipe(&chain, &["why", r#"reachable("n2999")"#, "-"]).exits(0);
    assert!(
        run.stdout.lines().all(|line| line.chars().count() < 200) && run.stdout.contains("start(\"n0\")")
    );
}

/// The symbols of the tree at `node`, each of whose steps must be a production.
fn symbols(grammar: &SmallGrammar, nodes: &Value, node: &Value) -> Vec<char> {
    let symbol: char = node["symbol"].as_str().unwrap().parse().unwrap();
    let Some(children) = node["children"].as_array() else {
        assert!(symbol.is_lowercase(), "the tree is not complete");
        return vec![symbol];
    };
    let subtrees: Vec<_> =
        children.iter().map(|at| symbols(grammar, nodes, &nodes[at.as_u64().unwrap() as usize])).collect();
    assert!(grammar.productions.contains(&(symbol, subtrees.iter().map(|it| it[0]).collect())));
    [vec![symbol], subtrees.concat()].concat()
}

#[test]
fn a_false_must_contain_or_implies_comes_with_a_tree_that_lacks_the_symbol() {
    let (sandbox, mut trees) = (Sandbox::new(), 0);
    for seed in 0..200 {
        let (grammar, mut rng) = (SmallGrammar::random(seed), fastrand::Rng::with_seed(seed));
        let [a, b] = [(); 2].map(|()| rng.choice(Vec::from_iter(grammar.symbols())).unwrap());
        let relation = ["must_contain", "implies"][seed as usize % 2];
        let fact = format!("{relation}(\"{a}\", \"{b}\")");
        let text = grammar.to_grammar().to_string();
        let answer = sandbox.pipe(&text, &["why", &fact, "-", "--format", "json"]).json_lines().remove(0);
        if answer["holds"] == true || answer["note"].is_string() {
            continue;
        }
        let nodes = &answer["counterexample"]["nodes"];
        let found = symbols(&grammar, nodes, &nodes[0]);
        let root_fits =
            if relation == "implies" { grammar.starts.contains(&found[0]) } else { found[0] == a };
        assert!(root_fits && found.contains(&a) && !found.contains(&b), "{fact}: {grammar}");
        trees += 1;
    }
    assert!(trees > 30, "only {trees} trees");
}

#[test]
fn a_negation_is_followed_down_to_productions() {
    let sandbox = Sandbox::new().with("g.cfg", "S -> l S r\n   | l a\nD -> a D\n   | D D\n");
    let ask = |fact, status| sandbox.run(&["why", fact, "g.cfg"]).exits(status).stdout;
    let broken = ask("parenthesis_grammar(_, _)", 1);
    assert!(broken.contains("breaks_brackets(1)  [S -> l a]") && broken.contains("at g.cfg:2"), "{broken}");
    assert!(ask("breaks_brackets(1)", 0).starts_with("breaks_brackets(1)"));

    let rules = ".decl dead(a: symbol) dead(a) :- nonterminal(a), !nullable(a).";
    let arguments = ["why", "dead(\"D\")", "g.cfg", "--rules", "r.dl", "--format", "json"];
    let answer = sandbox.with("r.dl", rules).run(&arguments).exits(0).json_lines().remove(0);
    assert_eq!(answer["steps"][2]["because"].as_array().unwrap().len(), 2, "one for each production");
    assert!(answer["more_steps"].to_string().contains("D -> D D"));
}

#[test]
fn de_bakkers_relations_get_an_argument() {
    let sandbox = Sandbox::new().with("g.cfg", "S -> S S\n   | P N\nN -> M\nM -> m\nP -> p\n");
    let ask = |fact| sandbox.run(&["why", fact, "g.cfg"]).exits(0).stdout;
    let below = ask(r#"must_contain("S", "P")"#);
    assert!(below.ends_with("  S -> S S  has `S`  at g.cfg:1\n  S -> P N  has `P`  at g.cfg:2\n"), "{below}");
    let above = ask(r#"implies("M", "P")"#);
    let cases = "  `M` in N -> M  leads up to `N`  at g.cfg:3\n  `N` in S -> P N  has `P`  at g.cfg:2\n";
    assert!(above.ends_with(cases), "{above}");
}

#[test]
fn a_distinguishable_set_is_shown_by_its_context() {
    let sandbox = Sandbox::new().with("g.cfg", "S -> A x | B x | B y\nA -> a\nB -> b\n");
    let ask = |fact| sandbox.run(&["why", fact, "g.cfg"]).exits(0).stdout;
    let shown = ask("distinguishable(1, 0)");
    assert!(shown.contains("in the hole of ⟨□ x⟩. The tree ⟨a⟩ of class C0 does."), "{shown}");
    assert!(ask("reduced_class(_, \"B\")").contains("⟨b⟩"));
}
