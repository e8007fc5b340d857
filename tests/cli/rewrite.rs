//! `transform`, `union`, `concat`, `substitute` and `restrict`.

use crate::support::sandbox::Sandbox;

const SLIDES: &str = "S -> a S | A B\nA -> ε\nB -> ε\nD -> b\n";

#[test]
fn shown_work_leaves_the_result_readable() {
    let sandbox = Sandbox::new().with("g.cfg", SLIDES);
    for format in ["plain", "compact", "json", "yacc"] {
        let arguments = ["transform", "simplify,cnf", "g.cfg", "--to", format];
        let quiet = sandbox.run(&arguments).exits(0);
        let shown = sandbox.run(&[&arguments[..], &["--steps"]].concat()).exits(0);
        assert!((shown.stdout.clone() + &shown.stderr).contains("W2 = {A, B, S}"), "{shown:?}");
        let read = |text| sandbox.pipe(text, &["convert", "-"]).exits(0).stdout;
        assert_eq!(read(&shown.stdout), read(&quiet.stdout));
    }
}

#[test]
fn drop_empty_holds_whatever_the_steps() {
    let sandbox = Sandbox::new().with("g.cfg", SLIDES);
    for steps in ["cnf", "unit", "cnf,star", "star,useless,gnf", "left-recursion"] {
        let result = sandbox.run(&["transform", steps, "g.cfg", "--drop-empty"]).exits(0);
        sandbox.pipe(&result.stdout, &["why", "nullable(_)", "-"]).exits(1);
    }
}

#[test]
fn a_result_past_the_limit_is_refused() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(&["restrict", "list.cfg", "item=40", "--max-size", "50", "-o", "out.cfg"]);
    run.exits(3).says("at 51 productions");
    assert!(!sandbox.path("out.cfg").exists());
}

#[test]
fn mistakes_are_explained() {
    let sandbox = Sandbox::new();
    sandbox.run(&["transform", "useless,cfn", "list.cfg"]).exits(2).says("cnf");
    sandbox.run(&["restrict", "list.cfg", "itme=1"]).exits(2).says("`item`");
    sandbox.run(&["restrict", "list.cfg", "item>1"]).exits(2).says("not a count");
    sandbox.run(&["restrict", "list.cfg", "item=99999999999"]).exits(2).says("above");
    sandbox.run(&["substitute", "list.cfg", "NAME"]).exits(2).says("TERMINAL=FILE");
    sandbox.run(&["substitute", "list.cfg", "NAM=list.cfg"]).exits(2).says("`NAME`");
    sandbox.run(&["substitute", "list.cfg", "item=list.cfg"]).exits(2).says("is a nonterminal");
    sandbox.run(&["substitute", "list.cfg", "NAME=list.cfg", "NAME=list.cfg"]).exits(2).says("twice");
}

#[test]
fn symbols_and_files_may_have_an_equals_sign() {
    let sandbox = Sandbox::new().with("g.cfg", "s -> '>=' | '='\n").with("a=b.cfg", "t -> 'is'\n");
    sandbox.run(&["restrict", "g.cfg", "'>=' >= 1"]).exits(0).prints("s_1 -> '>='\n");
    sandbox.run(&["substitute", "g.cfg", "'='=a=b.cfg"]).exits(0).prints("s -> '>=' | t\nt -> 'is'\n");
}

#[test]
fn standard_input_can_be_both_operands() {
    Sandbox::new()
        .pipe("S -> 'a'\n", &["concat", "-", "-"])
        .exits(0)
        .prints("S0 -> S S_2\nS -> 'a'\nS_2 -> 'a'\n");
}
