//! `parse`, `ambiguity` and `compare` apply precedence.

use std::process::Command;

use fastrand::Rng;
use serde_json::Value;

use crate::support::sandbox::Sandbox;
use crate::{json, support};

const RULES: &str = "%%\ne : e '+' e | e '*' e | '-' e %prec '!' | 'n' ;";
const USUAL: &str = "%left '+'\n%left '*'\n%precedence '!'\n";

/// The text of a tree, with brackets around each node that has several children.
fn bracketed(tree: &Value) -> String {
    match tree["children"].as_array() {
        None => tree["symbol"].as_str().unwrap().replace('\'', ""),
        Some(children) if children.len() == 1 => bracketed(&children[0]),
        Some(children) => format!("({})", String::from_iter(children.iter().map(bracketed))),
    }
}

/// The one tree of `sentence`, unless it is rejected.
#[track_caller]
fn grouping(name: &str, text: &str, sentence: &str) -> Option<String> {
    let found = json(&Sandbox::new().with(name, text), &["parse", name, sentence]);
    (found["accepted"] == true).then(|| {
        assert_eq!(found["count"], "1", "{text}");
        bracketed(&found["trees"][0])
    })
}

fn compare(a: &str, b: &str) -> Value {
    let sandbox = Sandbox::new().with("a.y", format!("{a}{RULES}")).with("b.y", format!("{b}{RULES}"));
    json(&sandbox, &["compare", "a.y", "b.y"])
}

#[test]
fn yaccs_levels_group_a_sentence() {
    let group = |levels: &str, sentence| grouping("g.y", &format!("{levels}{RULES}"), sentence);
    assert_eq!(group(USUAL, "n + - n * n + n").unwrap(), "((n+((-n)*n))+n)");
    assert_eq!(
        group("%precedence '!'\n%right '*'\n%right '+'\n", "- n + n + n * n").unwrap(),
        "(-((n+(n+n))*n))"
    );
    assert_eq!(group(&USUAL.replace("left '+'", "nonassoc '+'"), "n + n + n"), None);
    let sandbox = Sandbox::new().with("g.y", format!("{USUAL}{RULES}"));
    assert_eq!(json(&sandbox, &["parse", "g.y", "n + n + n", "--ignore-precedence"])["count"], "2");
}

/// A program that prints each argument with brackets, or `-` if it is rejected. Its operators have random levels.
fn bracketing_program(rng: &mut Rng) -> String {
    let mut signs = ['+', '*', '~', '!'];
    rng.shuffle(&mut signs);
    let levels =
        signs.map(|it| format!("%{} '{it}'\n", ["left", "right", "nonassoc"][rng.usize(..3)])).concat();
    let rules = ["e '+' e", "e '*' e", "'~' e", "e '!'", "'+' e"].map(|rhs| {
        let parts = String::from_iter((1..=rhs.split(' ').count()).map(|at| format!("strcat($$, ${at}); ")));
        format!(
            "| {rhs} %prec '{}' {{ $$ = calloc(99, 1); *$$ = '('; {parts} strcat($$, \")\"); }}\n",
            signs[rng.usize(..4)]
        )
    });
    format!(
        "%{{\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n\
         char *at, *tree; int yylex(void); void yyerror(const char *it) {{}}\n%}}\n\
         %define api.value.type {{char *}}\n{levels}%%\ns : e {{ tree = $1; }} ;\ne : 'n'\n{};\n%%\n\
         int yylex(void) {{ yylval = strndup(at, 1); return *at ? *at++ : 0; }}\n\
         int main(int n, char **words) {{ while ((at = *++words)) puts(yyparse() ? \"-\" : tree); }}",
        rules.concat()
    )
}

#[test]
fn a_parser_that_bison_builds_groups_sentences_in_the_same_way() {
    if !support::tool("bison") || !support::tool("cc") {
        return;
    }
    let (mut rng, mut rejected) = (Rng::with_seed(1), 0);
    let sentences = ["n+n+n", "n+n*n+n", "~n*n!", "+n+~n!*n", "n*+n*n", "~+n!!+n"];
    for _ in 0..12 {
        let text = bracketing_program(&mut rng);
        let (sandbox, script) =
            (Sandbox::new().with("g.y", &text), "bison g.y -o p.c && cc p.c -o p && ./p \"$@\"");
        let run = Command::new("sh")
            .args(["-c", script, "sh"])
            .args(sentences)
            .current_dir(sandbox.path(""))
            .output();
        let expected = String::from_utf8(run.unwrap().stdout).unwrap();
        let found = sentences.map(|it| grouping("g.y", &text, it).unwrap_or("-".to_owned()) + "\n");
        assert_eq!(found.concat(), expected, "{text}");
        rejected += expected.matches('-').count();
    }
    assert!((1..50).contains(&rejected));
}

#[test]
fn antlrs_order_of_alternatives_groups_a_sentence() {
    let text = "grammar G; e : <assoc=right> e '^' e | '-' e | e '*' e | e '+' e | 'n' ;";
    assert_eq!(grouping("G.g4", text, "n + - n ^ n ^ n * n + n").unwrap(), "((n+((-(n^(n^n)))*n))+n)");
}

#[test]
fn tree_sitters_prec_groups_a_sentence() {
    let operator = |kind: &str, level: u8, sign: char| {
        let e = r#"{"type":"SYMBOL","name":"e"}"#;
        format!(
            r#"{{"type":"PREC_{kind}","value":{level},"content":{{"type":"SEQ","members":[{e},{{"type":"STRING","value":"{sign}"}},{e}]}}}}"#
        )
    };
    let text = format!(
        r#"{{"name":"g","rules":{{"e":{{"type":"CHOICE","members":[{},{},{{"type":"STRING","value":"n"}}]}}}}}}"#,
        operator("LEFT", 1, '+'),
        operator("RIGHT", 2, '^')
    );
    assert_eq!(grouping("grammar.json", &text, "n + n ^ n ^ n + n").unwrap(), "((n+(n^(n^n)))+n)");
}

#[test]
fn ambiguity_looks_past_what_precedence_settles() {
    let search = |text: String, options: &[&str]| {
        json(&Sandbox::new().with("g.y", text), &[&["ambiguity", "g.y"], options].concat())
    };
    assert_eq!(search(format!("{USUAL}{RULES}"), &[])["proof"], "precedence");
    assert_eq!(search(format!("{USUAL}{RULES}"), &["--ignore-precedence"])["verdict"], "ambiguous");
    let masked = format!("{USUAL}%%\ns : 'i' s | 'i' s 'e' s | e ;\n{}", &RULES[2..]);
    assert_eq!(search(masked.clone(), &[])["sentence"], "i i n e n");
    let all = search(masked, &["--all", "--ignore-precedence", "--samples", "50", "--max-length", "5"]);
    let sentences =
        Vec::from_iter(all["all"].as_array().unwrap().iter().map(|it| it["sentence"].as_str().unwrap()));
    assert!(["i i n e n", "n + n + n", "n * n * n"].iter().all(|it| sentences.contains(it)), "{sentences:?}");
}

#[test]
fn generate_says_that_nonassoc_may_forbid_a_sentence() {
    let generate =
        |levels: &str| Sandbox::new().with("g.y", format!("{levels}{RULES}")).run(&["generate", "g.y"]);
    generate("%nonassoc '+' '!'\n").exits(0).says("`%nonassoc` may forbid");
    assert_eq!(generate(USUAL).stderr, "");
}

#[test]
fn compare_finds_a_sentence_that_is_grouped_differently() {
    let verdict = compare(USUAL, &USUAL.replace("left '+'", "right '+'"));
    assert_eq!(
        [&verdict["structure"], &verdict["language"], &verdict["precedence"]],
        ["equal", "equal", "different"]
    );
    assert_eq!(verdict["regrouped"]["sentence"], "n + n + n");
    assert_ne!(verdict["regrouped"]["a"], verdict["regrouped"]["b"]);
    assert_eq!(compare(USUAL, &USUAL.replace("precedence", "right"))["precedence"], "equal");
}

#[test]
fn compare_sees_lost_sentences_and_new_conflicts() {
    let verdict = compare(USUAL, &USUAL.replace("left '+'", "nonassoc '+'"));
    assert_eq!([&verdict["language"], &verdict["difference"]["sentence"]], ["different", "n + n + n"]);
    let verdict = compare(USUAL, &USUAL.replace("left '+'", "precedence '+'"));
    assert_eq!(["a", "b"].map(|side| &verdict["conflicts"][side]["shift_reduce"]), [0, 1]);
}
