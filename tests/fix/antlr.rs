//! The left recursion that ANTLR refuses.

use std::fs;

use grammalog::sentences::{Mode, Parser};
use grammalog::{Budget, Format, Grammar};

use crate::support::sandbox::Sandbox;
use crate::support::tools::{antlr, verdicts};
use crate::{fixes, keeps, support};

/// Rules that ANTLR refuses, and what they become.
const MENDED: [[&str; 2]; 9] = [
    ["e : (e '+' N) | N ;", "e : e '+' N | N ;"],
    ["e : call | idx | N ; call : e '(' ')' ; idx : e '+' e ')' ;", "e : e '(' ')' | e '+' e ')' | N ;"],
    ["e : (e '+')? N ;", "e : e '+' N | N ;"],
    ["e : (e | '(') '+' | N ;", "e : e '+' | '(' '+' | N ;"],
    ["e : sign e '+' | N ; sign : '(' | ;", "e : '(' e '+' | e '+' | N ; sign : '(' | ;"],
    ["e : e '+'? | N ;", "e : e '+' | N ;"],
    ["e : e | N ;", "e : N ;"],
    [
        "e : <assoc=right> sum # A | '(' sum ')' # B | N # C ; sum : l=e '+' e ;",
        "e : <assoc=right> l=e '+' e # A | '(' sum ')' # B | N # C ; sum : l=e '+' e ;",
    ],
    ["e : post ; post : call | N ; call : e '(' ')' ;", "e : e '(' ')' | N ;"],
];

fn grammar(rules: &str) -> String {
    format!("grammar G;\ns : e EOF ;\n{rules}\nN : 'n' ;\n")
}

/// Every text of up to five tokens.
fn texts() -> Vec<String> {
    let longer = |texts: &Vec<String>| {
        Some(texts.iter().flat_map(|it| "n+()".chars().map(move |c| format!("{it}{c}"))).collect())
    };
    std::iter::successors(Some(vec![String::new()]), longer).take(6).flatten().collect()
}

#[test]
fn antlr_takes_the_result_and_accepts_the_sentences_of_the_original() {
    let (jar, sandbox, texts) = (support::antlr_jar(), Sandbox::new(), texts());
    let files =
        Vec::from_iter((0..texts.len()).map(|it| sandbox.path(&format!("{it}.txt")).display().to_string()));
    files.iter().zip(&texts).for_each(|(file, text)| fs::write(file, text).unwrap());
    let (mut lines, mut expected) = (String::new(), Vec::new());
    for (number, [before, after]) in MENDED.into_iter().enumerate() {
        let (before, after) = (grammar(before), grammar(after));
        crate::edits(
            &["fix", "--allow", if after.contains("sign") { "unreachable" } else { "same-trees" }],
            "G.g4",
            &before,
            &after,
        );
        let original = Grammar::from_text(&before, Format::Antlr).unwrap();
        let parser = Parser::new(&original, Budget::default()).unwrap().with_mode(Mode::Tokens);
        let spaced = |text: &String| {
            Vec::from_iter(text.chars().map(|c| if c == 'n' { "N".to_owned() } else { format!("'{c}'") }))
                .join(" ")
        };
        expected.push(String::from_iter(
            texts
                .iter()
                .map(|it| if parser.parse(&spaced(it)).is_ok_and(|it| it.is_ok()) { '+' } else { '-' }),
        ));
        let folder = sandbox.path(&number.to_string());
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("G.g4"), after).unwrap();
        lines +=
            &format!("{}\t{}\t\ts\t{}\n", folder.display(), folder.join("G.g4").display(), files.join("\t"));
    }
    assert!(expected.iter().all(|it| it.contains('+')));
    if let Some(jar) = jar {
        assert_eq!(Vec::from_iter(antlr(&jar, lines).iter().map(|it| verdicts(it))), expected);
    }
}

#[test]
fn a_start_rule_that_is_only_guessed_stays_the_start() {
    let tokens = "ID : [a-z]+ ;\n";
    let before =
        format!("grammar Mutual;\ne : call | idx | ID ; call : e '(' ')' ; idx : e '[' e ']' ; {tokens}");
    fixes("Mutual.g4", &before, &format!("grammar Mutual;\ne : e '(' ')' | e '[' e ']' | ID ; {tokens}"))
        .says("unsafe");
}

#[test]
fn actions_labels_and_tangles_are_in_the_way() {
    for rules in [
        "e : call | N ; call : e '(' {f();} ;",
        "e : {p()}? e '+' | N ;",
        "e : call {f();} | N ; call : e '(' ;",
    ] {
        keeps("G.g4", &grammar(rules)).says("an action or a predicate is in the way");
    }
    keeps("G.g4", &grammar("e : c=call '+' | N ; call returns [int n] : x=e '(' ;")).says("are in the way");
    keeps("G.g4", &grammar("e : e '+' e | p ; p : p '(' | e ')' | N ;")).says("no rule is on every cycle");
}
