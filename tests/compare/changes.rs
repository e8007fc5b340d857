//! `compare --all`, on worked examples.

use serde_json::{Value, json};

use crate::support::sandbox::{Run, Sandbox};

/// Runs `compare` on two texts, which are files with this `extension`.
pub fn compare(extension: &str, texts: [&str; 2], flags: &[&str]) -> Run {
    let [old, new] = ["old", "new"].map(|it| format!("{it}.{extension}"));
    let sandbox = Sandbox::new().with(&old, texts[0]).with(&new, texts[1]);
    sandbox.run(&[&["compare", &old, &new], flags].concat())
}

pub fn review(extension: &str, texts: [&str; 2]) -> Value {
    let run = compare(extension, texts, &["--all", "--format", "json"]);
    run.json_lines().pop().unwrap_or_else(|| panic!("{run:?}"))
}

/// Each change on a line: what was done to what, on which line, and with what effect.
pub fn changes(extension: &str, texts: [&str; 2]) -> Vec<String> {
    let line = |change: &Value| {
        let sides = ["a", "b"].into_iter().map(|it| &change[it]).filter(|it| !it.is_null());
        let sides =
            Vec::from_iter(sides.map(|it| format!("{} @{}", it["text"].as_str().unwrap(), it["line"])));
        let shown = [&change["difference"]["sentence"], &change["mismatch"]["text"], &change["effect"]];
        let effect = shown.iter().find_map(|it| it.as_str()).map_or(String::new(), |it| format!(" = {it}"));
        let [topic, edit] = ["topic", "change"].map(|it| change[it].as_str().unwrap());
        format!("{topic} {edit}: {}{effect}", sides.join(" => "))
    };
    review(extension, texts)["changes"].as_array().unwrap().iter().map(line).collect()
}

/// An ANTLR grammar with these `rules` from line 2, and tokens for the first letters.
pub fn antlr(rules: &str) -> String {
    format!("grammar G;\n{rules}\nA : 'a' ; B : 'b' ; C : 'c' ; D : 'd' ;")
}

pub fn antlr_changes(rules: [&str; 2]) -> Vec<String> {
    changes("g4", [&antlr(rules[0]), &antlr(rules[1])])
}

#[test]
fn both_directions_are_listed() {
    let old = "%token A B\n%%\ns : x | y ;\nx : A | A A;\ny : B | B B;\n";
    let new = "%token A B\n%%\ns : x | y ;\nx : A | A A | A A A;\ny : B;\n";
    compare("y", [old, new], &["--all"]).exits(1).shows(
        "Alternatives:\n  added: x -> A A A (new.y:4)\n    Only new.y accepts: A A A\n  \
         removed: y -> B B (old.y:5)\n    Only old.y accepts: B B\n",
    );
    let added = json!({
        "topic": "alternative", "change": "added", "name": "x", "a": null, "effect": "sentence", "mismatch": null,
        "b": {"text": "x -> A A A", "file": "new.y", "line": 4, "column": 15},
        "difference": {"only_in": "b", "sentence": "A A A", "mode": "tokens", "text": null},
    });
    assert_eq!(review("y", [old, new])["changes"][0], added);
}

#[test]
fn error_recovery_is_no_part_of_the_language() {
    let texts = ["%token A\n%%\ns : A ;\n", "%token A\n%%\ns : A | error ;\n"];
    let run =
        compare("y", texts, &[]).exits(1).shows("language: equal").shows("Only error recovery changed.");
    assert!(!run.stdout.contains("accepts:"));
    compare("y", texts, &["--language"]).exits(0);
    compare("y", texts, &["--strict"]).exits(1);
    assert_eq!(review("y", texts)["recovery"], json!({"only_change": true}));
    assert_eq!(changes("y", texts), ["recovery added: s -> error @3 = error"]);
}

#[test]
fn recovery_does_not_hide_another_change() {
    let old = "%left '+'\n%%\ns : 'a' | s '+' s ;";
    let new = "%left '+'\n%%\ns : 'a' | s '+' s | 'b' 'b' 'b' | error rest ;\nrest : ';' ;";
    assert_eq!(review("y", [old, new])["difference"]["sentence"], "b b b");
    let expected = [
        "alternative added: s -> 'b' 'b' 'b' @3 = b b b",
        "recovery added: s -> error rest @3 = error ;",
        "recovery added: rest -> ';' @4 = error ;",
    ];
    assert_eq!(changes("y", [old, new]), expected);
    let with = |level: &str| format!("%{level} '+'\n%%\ns : 'a' | s '+' s | s '+' error ;");
    assert_eq!(review("y", [old, &with("left")])["recovery"], json!({"only_change": true}));
    assert_eq!(review("y", [old, &with("right")])["recovery"], json!({"only_change": false}));
}

#[test]
fn a_refactoring_beside_an_addition_is_named_as_what_it_is() {
    let old = "s -> n '(' args ')' | k\nargs -> s | args ',' s";
    let added = "alternative added: s -> z @1 = z";
    let with = |new| changes("cfg", [old, new]);
    assert_eq!(
        with("s -> n '(' list ')' | k | z\nlist -> s | list ',' s"),
        [added, "rule renamed: args @2 => list @2"]
    );
    let extracted = "s -> n tail | k | z\nargs -> s | args ',' s\ntail -> '(' args ')'";
    assert_eq!(with(extracted), [added, "rule extracted: tail @3"]);
    assert_eq!(
        changes("cfg", [extracted, old]),
        ["alternative removed: s -> z @1 = z", "rule inlined: tail @3"]
    );
    assert_eq!(
        with("s -> n '(' args ')' | k | z\nargs -> s | s ',' args"),
        [added, "rule rewritten: args @2 => args @2 = only_trees"]
    );
}

#[test]
fn a_rule_can_be_extended_as_it_is_extracted_or_renamed() {
    assert_eq!(
        changes("cfg", ["s -> x a | x b", "s -> x t\nt -> a | b | c"]),
        ["alternative added: t -> c @2 = x c", "rule extracted: t @2"]
    );
    assert_eq!(
        changes("cfg", ["s -> x t\nt -> a | b t", "s -> x u\nu -> a | b u | c"]),
        ["alternative added: u -> c @2 = x c", "rule renamed: t @2 => u @2"]
    );
    assert_eq!(
        antlr_changes(["s : (A B | C)* D ;", "s : item* D ;\nitem : A B | C | B B ;"]),
        ["alternative added: item -> B B @3 = B B D", "rule extracted: item @3"]
    );
}

#[test]
fn a_copy_of_a_rule_is_merged_only_where_it_gives_way_to_that() {
    let old = "s -> a keys | b names\nkeys -> k | keys k\nnames -> k | names k";
    assert_eq!(
        changes("cfg", [old, "s -> a keys | b keys | z\nkeys -> k | keys k"]),
        ["alternative added: s -> z @1 = z", "rule merged: names @3 => keys @2"]
    );
    assert_eq!(
        changes("cfg", ["s -> a t\nt -> k", "s -> a t | b u\nt -> k\nu -> k"]),
        ["alternative added: s -> b u @1 = b k", "alternative added: u -> k @3 = b k"]
    );
}

#[test]
fn tokens_without_a_text_are_shown_as_such() {
    let [old, new] =
        ["", "| ID | IF"].map(|it| format!("grammar G; s : ID ID {it} ; ID : [a-z]+ ; IF : 'if' ;"));
    compare("g4", [&old, &new], &["--all"]).shows("accepts these tokens, for which no text was found: IF\n");
}

#[test]
fn an_alternative_is_named_and_not_its_helpers() {
    assert_eq!(
        antlr_changes(["s : (A | B)* D | C+ B? ;", "s : D D A? | (A | B | C)* D | C+ B? ;"]),
        [
            "alternative added: s -> D D A? @2 = D D",
            "alternative added: s -> (A | B | C)* D @2 = C D",
            "alternative removed: s -> (A | B)* D @2 = only_trees",
        ]
    );
    let menhir = |rule| format!("%token A B\n%start <unit> s\n%%\ns : B {{ }} {rule}");
    assert_eq!(
        changes("mly", [&menhir(""), &menhir("| A list(B) { }")]),
        ["alternative added: s -> A list(B) @4 = A"]
    );
}

#[test]
fn a_class_is_shown_by_the_character_that_is_new() {
    assert_eq!(
        changes("gbnf", ["root ::= \"<\" [a-z]+\n", "root ::= \"<\" [a-z_]+\n"])[0],
        "alternative added: root -> '<' [a-z_]+ @1 = <_"
    );
}

#[test]
fn what_shows_in_no_sentence_is_said_to() {
    assert_eq!(
        changes("cfg", ["s -> t t | x\nt -> a | b", "s -> t t | a b | x\nt -> a | b\nspare -> c"]),
        ["alternative added: s -> a b @1 = only_trees", "alternative added: spare -> c @3 = unused"]
    );
    let starts = ["%start s\n%%\ns : t t ;\nt : 'a' ;", "%start t\n%%\ns : t t ;\nt : 'a' ;"];
    assert_eq!(changes("y", starts), ["start added: t @4 = a", "start removed: s @3 = a a"]);
}

#[test]
fn a_budget_that_runs_out_is_said() {
    // The shortest sentence of the new alternative has 2⁴⁰ tokens.
    let doubling = String::from_iter((0..40).map(|it| format!("d{it} -> d{0} d{0}\n", it + 1))) + "d40 -> a";
    let [old, new] = ["x", "x | z d0 | y"].map(|it| format!("s -> {it}\n{doubling}"));
    let run = compare("cfg", [&old, &new], &["--all"]).exits(1).says("ran out while").shows("accepts: y");
    run.shows("added: s -> z d0 (new.cfg:1)\n    The budget ran out");
}

#[test]
fn changes_to_precedence_are_listed() {
    let yacc = |levels: &str, prec: &str| {
        format!("%token '+' '*' '^'\n{levels}\n%%\ne : 'n' | e '+' e | e '*' e | e '^' e | '+' e {prec} ;")
    };
    let old = yacc("%left '+'\n%left '*'\n%right '^'", "");
    let with = |levels, prec| changes("y", [&old, &yacc(levels, prec)]);
    assert_eq!(
        with("%right '^'\n%left '+'\n%left '*'", ""),
        ["precedence moved: %right '^' [above '*'] @4 => %right '^' [lowest] @2"]
    );
    assert_eq!(
        with("%left '+'\n%right '*'\n", "%prec '*'"),
        [
            "precedence removed: %right '^' [above '*'] @4",
            "precedence changed: %left '*' [above '+'] @3 => %right '*' [above '+'] @3",
            "precedence changed: e -> '+' e @6 => e -> '+' e [%prec '*'] @6",
        ]
    );
    assert_eq!(
        antlr_changes(["e : e A e | e B e | e C e | D ;", "e : e C e | <assoc=right> e A e | e B e | D ;"]),
        [
            "precedence changed: e -> e A e [associativity left] @2 => e -> e A e [associativity right] @2",
            "precedence moved: e -> e C e [level 2] @2 => e -> e C e [level 4] @2",
        ]
    );
}

#[test]
fn changes_to_tokens_are_listed() {
    let old = "grammar G; s : (IF | NAME | N)* ;\nIF : 'if' ;\nNAME : [a-z]+ ;\nN : DIGIT+ ;\nfragment DIGIT : [0-8] ;";
    let new = "grammar G; s : (IF | WORD | N)* ;\nIF : 'if' ;\nWORD : [a-z]+ ;\nN : DIGIT+ ;\nfragment DIGIT : [0-9] ;";
    assert_eq!(
        changes("g4", [old, new]),
        [
            "token changed: DIGIT : [0-8] @5 => DIGIT : [0-9] @5 = 9",
            "token renamed: NAME : [a-z]+ @3 => WORD : [a-z]+ @3",
        ]
    );
    let lexers =
        ["lexer grammar L;\nIF : 'if' ;\nID : [a-z]+ ;", "lexer grammar L;\nID : [a-z]+ ;\nIF : 'if' ;"];
    assert_eq!(changes("g4", lexers), ["token moved: ID : [a-z]+ @3 => ID : [a-z]+ @2 = if"]);
}
