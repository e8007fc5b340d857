//! What merges do to a parser's conflicts, and what `minimize` says of those that it cannot make.

use crate::support::sandbox::Sandbox;
use crate::{edits, fixes, keeps};

#[test]
fn rules_that_use_each_other_merge_together() {
    let pair = |a: &str, b: &str| format!("{a} : 'x' {b} {{ f(); }} ;\n{b} : 'y' {a} {{ g(); }} | 'z' ;\n");
    let before = format!("%%\ns : a ',' c ;\n{}{}", pair("a", "b"), pair("c", "d"));
    fixes("g.y", &before, &format!("%%\ns : a ',' a ;\n{}", pair("a", "b")));
}

#[test]
fn the_name_that_is_used_most_stays() {
    fixes(
        "g.y",
        "%%\ns : rare ',' name name ;\nrare : 'n' ;\nname : 'n' ;\n",
        "%%\ns : name ',' name name ;\nname : 'n' ;\n",
    );
}

#[test]
fn a_merge_that_adds_a_conflict_is_refused_and_the_others_are_made() {
    let rules = "%%\ns : 'a' a 'x' | 'a' c 'y' | 'b' b 'y' | 'b' c 'x' | 'p' p 'p' q ;\na : 'c' ;\nb : 'c' ;\nc : 'c' { f(); } ;\np : 'p' ;\n";
    let after = rules.replace("'p' q", "'p' p");
    fixes("g.y", &format!("{rules}q : 'p' ;\n"), &after)
        .says("cannot merge `b` into `a` (same-trees): it would add a conflict");
}

#[test]
fn a_merge_that_precedence_would_settle_wrongly_is_refused() {
    let levels = "%left 'x'\n%left 'c'\n";
    let rules = "s : 'a' a 'x' | 'a' c | 'b' b 'y' | 'b' c 'z' | e ;\na : 'c' ;\nb : 'c' ;\nc : 'c' 'x' 'x' ;\ne : 'n' | e 'x' e | e 'c' e ;\n";
    keeps("g.y", &format!("{levels}%%\n{rules}")).says("the parser would choose otherwise before `'x'`");
}

#[test]
fn the_expected_conflicts_follow_the_edit() {
    let before = "%glr-parser\n%expect-rr 1\n%%\ns : a 'x' 'y' | b 'x' 'z' ;\na : 'c' ;\nb : 'c' ;\n";
    fixes("g.y", before, "%glr-parser\n%expect-rr 0\n%%\ns : a 'x' 'y' | a 'x' 'z' ;\na : 'c' ;\n");
    keeps("g.y", &before.replace("rr 1", "rr 5")).says("the right number is not known");
}

#[test]
fn alternatives_that_begin_alike_keep_their_order() {
    let rules =
        |b: &str| format!("grammar G;\ns : a 'y'? ',' b 'y'? EOF ;\na : 'x' | 'x' 'y' ;\nb : {b} ;\n");
    keeps("G.g4", &rules("'x' 'y' | 'x'")).says("would be tried in another order");
    let sums = |name: &str, first: &str, second: &str| {
        format!("{name} : {name} '{first}' {name} | {name} '{second}' {name} | 'n' ;\n")
    };
    keeps("G.g4", &format!("grammar G;\ns : a ',' b EOF ;\n{}{}", sums("a", "*", "+"), sums("b", "+", "*")))
        .says("another order");
    fixes(
        "G.g4",
        "grammar G;\ns : a b EOF ;\na : 'x' | 'y' ;\nb : 'y' | 'x' ;\n",
        "grammar G;\ns : a a EOF ;\na : 'x' | 'y' ;\n",
    )
    .says("unsafe");
}

#[test]
fn the_alternatives_of_one_choice_are_united_in_its_order() {
    let before = "grammar G;\ns : p EOF ;\np : b | a ;\na : 'x' 'y' ;\nb : 'x' 'y'? ;\n";
    edits(
        &["minimize", "--in-place"],
        "G.g4",
        before,
        "grammar G;\ns : p EOF ;\np : b ;\nb : 'x' 'y'? | 'x' 'y' ;\n",
    );
    let between = before.replace("b | a", "b | 'x' | a");
    edits(&["minimize", "--in-place"], "G.g4", &between, &between).says("another order");
}

#[test]
fn minimize_says_how_far_it_got_and_what_was_in_the_way() {
    let grammar = "\
%type <t> d
%%
s : a 'x' | b 'x' | c 'x' { other(); } | d 'x' ;
a : 'a' { one(); } ;
b : 'b' { two(); } ;
c : 'c' ;
d : 'd' ;
";
    let after = grammar.replace(" | b 'x'", "").replace("b : ", "a : ");
    edits(&["minimize", "--in-place"], "g.y", grammar, &after)
        .says("4 nonterminals, from 5: 2 more than the proved minimum of 2\n")
        .says("different actions or labels keep 1 rule from being merged: `c`\n")
        .says("different types or options keep 1 rule from being merged: `d`\n");
    let sandbox = Sandbox::new().with("g.y", grammar);
    sandbox
        .run(&["minimize", "g.y", "--diff"])
        .exits(0)
        .shows("-b : 'b' { two(); } ;\n+a : 'b' { two(); } ;\n");
    sandbox.run(&["minimize", "g.y", "--diff", "--allow", "same-trees"]).exits(0).prints("");
    sandbox.run(&["minimize", "g.y", "--diff", "--to", "yacc"]).exits(2);
    sandbox.run(&["minimize", "g.y", "--allow", "same-trees"]).exits(2);
    assert_eq!(sandbox.read("g.y"), grammar);
}
