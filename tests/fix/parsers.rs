//! Bison's parsers of random grammars, compiled before and after the edits, run the same actions on each input.

use std::process::Command;

use fastrand::Rng;

use crate::support::{self, bison::bison, sandbox::Sandbox};

const GRAMMARS: u64 = 40;

/// It prints, for each text of up to six tokens, the actions that have run if the text is accepted.
const DRIVER: &str = r#"%%
static char text[8], *next;
int yylex(void) { return *next ? *next++ : 0; }
void yyerror(const char *message) { (void) message; }
static void try(int length) {
    next = text, steps = 0, trace[0] = 0;
    printf("%s %s\n", text, yyparse() ? "rejected" : trace);
    for (char c = 'a'; length < 6 && c <= 'c'; c++) text[length] = c, try(length + 1), text[length] = 0;
}
int main(void) { try(0); }
"#;

const PROLOGUE: &str = r#"%{
#include <stdio.h>
int yylex(void); void yyerror(const char *);
static char trace[400]; static int steps;
#define RUN(n) if (steps > 300) YYABORT; trace[steps++] = '0' + n; trace[steps] = 0;
%}
"#;

/// Rules that often repeat each other's alternatives, with some precedence, and few different actions.
fn random_grammar(rng: &mut Rng) -> String {
    let (count, mut tokens, mut text) = (rng.usize(3..7), vec!["'a'", "'b'", "'c'"], PROLOGUE.to_owned());
    rng.shuffle(&mut tokens);
    let ranked = rng.usize(..4);
    tokens[..ranked]
        .iter()
        .for_each(|it| text += &format!("%{} {it}\n", ["left", "right", "nonassoc"][rng.usize(..3)]));
    let mut bodies = Vec::<Vec<String>>::new();
    for rule in 0..count {
        let mut body = if rule > 1 && rng.bool() { bodies[rng.usize(1..rule)].clone() } else { Vec::new() };
        while body.is_empty() || rng.u8(..if rule == 0 { 4 } else { 2 }) > 0 && body.len() < 5 {
            let symbol = |_| match rng.u8(..12) {
                0 => "{ RUN(3) }".to_owned(),
                1..5 => format!("r{}", rng.usize(1..count)),
                _ => tokens[rng.usize(..3)].to_owned(),
            };
            let symbols =
                Vec::from_iter((0..[0, 1, 1, 2, 2, 3][body.len() % 2 + rule % 5]).map(symbol)).join(" ");
            let prec =
                tokens[..ranked].get(rng.usize(..20)).map_or(String::new(), |it| format!("%prec {it}"));
            let alternative = format!("{symbols} {prec} {{ RUN({}) }}", rng.usize(..2));
            // The same place for two rules is what lets them be united.
            if rule == 0 {
                let token = tokens[rng.usize(..3)];
                body.extend((0..2).map(|_| format!("{token} r{} {{ RUN(2) }}", rng.usize(1..count))));
            }
            body.push(alternative);
        }
        bodies.push(body);
    }
    text += "%%\n";
    bodies
        .iter()
        .enumerate()
        .for_each(|(rule, body)| text += &format!("r{rule} : {} ;\n", body.join("\n   | ")));
    text + DRIVER
}

fn traces(sandbox: &Sandbox, file: &str) -> Vec<String> {
    let run = |program: &str, arguments: &[&str]| {
        let output = Command::new(program).args(arguments).current_dir(sandbox.path("")).output().unwrap();
        assert!(output.status.success(), "{}\n{output:?}", sandbox.read(file));
        String::from_utf8(output.stdout).unwrap()
    };
    run("bison", &["-o", "parser.c", file]);
    run("cc", &["-o", "parser", "parser.c"]);
    run(sandbox.path("parser").to_str().unwrap(), &[]).lines().map(str::to_owned).collect()
}

#[test]
fn the_edited_parser_runs_the_same_actions() {
    if !support::tool("bison") || !support::tool("cc") {
        return;
    }
    let mut merged = 0;
    for seed in 0..GRAMMARS {
        let grammar = random_grammar(&mut Rng::with_seed(seed));
        let sandbox = Sandbox::new().with("old.y", &grammar).with("new.y", &grammar);
        let command: &[&str] =
            if seed % 2 == 0 { &["fix", "new.y"] } else { &["minimize", "--in-place", "new.y"] };
        merged += usize::from(sandbox.run(command).exits(0).stderr.contains(": merge"));
        let edited = sandbox.read("new.y");
        sandbox.run(command).exits(0);
        assert_eq!(sandbox.read("new.y"), edited, "seed {seed}");
        if edited == grammar || sandbox.run(&["query", "productive(\"r0\")", "old.y"]).outcome().0 != 0 {
            continue;
        }
        let [before, after] = ["old.y", "new.y"].map(|it| bison(&sandbox.path(it)).1);
        assert!(after[1] <= before[1] && after[2] <= before[2], "seed {seed}\n{grammar}\n{edited}");
        for (old, new) in traces(&sandbox, "old.y").iter().zip(traces(&sandbox, "new.y")) {
            // A conflict that is gone may have cost the parser a sentence of the grammar.
            assert!(
                *old == new || old.ends_with("rejected") && before[2] > after[2],
                "seed {seed}: {old}, {new}\n{grammar}\n{edited}"
            );
        }
    }
    assert!(merged > 5, "{merged}");
}
