//! ANTLR itself parses text with what we write.

use std::path::Path;

use crate::support;
use crate::support::sandbox::Sandbox;
use crate::support::tools::{antlr as run, verdicts};

const ARITHMETIC: &str = r"grammar Source;
s : (e ';')* EOF ;
e : <assoc=right> e '^' e | '-' e | e op=('*' | '/') e | e '+' e | '(' e ')' | ID | STRING | NUMBER ;
dead : 'while' dead ;
ID : LETTER (LETTER | [0-9])* ; fragment LETTER : [\p{L}_] ;
STRING : '\'' (~['\\] | '\\' .)* '\'' ;
NUMBER : '0'..'9'+ ('.' [0-9]+)? ;
COMMENT : '/*' (COMMENT | .)*? '*/' -> channel(HIDDEN) ;
LINE : '//' ~[\n]* ('\n' | EOF) -> skip ;
SPACE : (' ' | '\t' | '\n') -> skip ;";

const WILD: &str = "grammar Source;
options { caseInsensitive = true; }
s : 'begin' .*? 'end' rest EOF ; rest : ~('begin' | NAME)* ;
HEX options { caseInsensitive = false; } : '0x' [0-9a-f]+ ;
NAME : [@A-Z]+ ; PLUS : '+' -> type(HEX) ; SPACE : ' ' -> skip ;";

const MARKUP_LEXER: &str = "lexer grammar SourceLexer;
tokens { WORD } channels { NOTES }
OPEN : '<' -> pushMode(TAG) ; TEXT : ~[<#]+ -> type(WORD) ; NOTE : '#' -> channel(NOTES) ;
mode TAG;
CLOSE : '>' -> popMode ; AT : '@' -> more ; NAME : [a-z]+ ; BLANK : ' ' -> skip ;";

const MARKUP: &str =
    "parser grammar Source; options { tokenVocab = SourceLexer; } s : (WORD | '<' NAME+ '>')* EOF ;";

const JSON: &str = r#"start: value
value: "[" [value ("," value)*] "]" | ESCAPED_STRING | SIGNED_NUMBER | "null"i | NAME | /#[0-9a-f]{2,3}/
NAME: /\w+/
%import common (ESCAPED_STRING, SIGNED_NUMBER, WS, C_COMMENT)
%ignore WS
%ignore C_COMMENT"#;

/// A grammar in a folder, with texts to parse.
struct Job {
    sandbox: Sandbox,
    start: &'static str,
    texts: Vec<&'static str>,
}

impl Job {
    /// `command` has written `Written.g4` from the first of `files`.
    fn new(command: &[&str], files: &[(&str, &str)], start: &'static str, texts: &[&'static str]) -> Job {
        let mut sandbox = files.iter().fold(Sandbox::new(), |sandbox, (name, text)| sandbox.with(name, text));
        for (number, text) in texts.iter().enumerate() {
            sandbox = sandbox.with(&format!("{number}.txt"), text);
        }
        sandbox.run(&[command, &[files[0].0, "--to", "antlr", "-o", "Written.g4"]].concat()).exits(0);
        Job { sandbox, start, texts: texts.to_vec() }
    }

    /// The driver's line for the grammar `name`.
    fn line(&self, name: &str) -> String {
        let path = |name: &str| self.sandbox.path(name).display().to_string();
        let lexer = Some(path(&format!("{name}Lexer.g4"))).filter(|it| Path::new(it).exists());
        let fields =
            [path(name), path(&format!("{name}.g4")), lexer.unwrap_or_default(), self.start.to_owned()];
        let texts = (0..self.texts.len()).map(|number| path(&format!("{number}.txt")));
        Vec::from_iter(fields.into_iter().chain(texts)).join("\t") + "\n"
    }
}

#[test]
fn the_trees_are_those_of_the_source() {
    let Some(jar) = support::antlr_jar() else { return };
    let useless = |files: &[(&str, &str)], texts: &[&'static str]| {
        Job::new(&["transform", "useless"], files, "s", texts)
    };
    let arithmetic = ["a ^ b ^ -c * 1.5 + (é / 'x\\'') ; // done", "/* a /* b */ c */ x;", "while;", "1 +;"];
    let wild = ["BEGIN a@b end 0x1f + End", "begin end 0X1F", "begin end begin"];
    let jobs = [
        (useless(&[("Source.g4", ARITHMETIC)], &arithmetic), "++--"),
        (useless(&[("Source.g4", WILD)], &wild), "+--"),
        (useless(&[("Source.g4", MARKUP), ("SourceLexer.g4", MARKUP_LEXER)], &["a b#<i @j>c", "<>"]), "+-"),
    ];
    let answers =
        run(&jar, jobs.iter().flat_map(|(job, _)| ["Source", "Written"].map(|it| job.line(it))).collect());
    assert_eq!(answers.len(), 2 * jobs.len());
    for ((_, expected), pair) in jobs.iter().zip(answers.chunks(2)) {
        assert_eq!((&pair[1], &*verdicts(&pair[0])), (&pair[0], *expected));
    }
}

#[test]
fn rewritten_and_converted_grammars_parse_text() {
    let Some(jar) = support::antlr_jar() else { return };
    let mutual = "grammar M; e : call | idx | ID ; call : e '(' ')' ; idx : e '[' e ']' ; ID : [a-z]+ ;";
    let assign = "grammar A; s : Identifier '=' Identifier EOF ; Identifier : [a-z]+ ;";
    let json = ["[\"a\\\"\", -1.5e3, /* c */ NULL, naïve, #0af]", "[1,]", "#0"];
    let jobs = [
        (Job::new(&["transform", "left-recursion"], &[("M.g4", mutual)], "e", &["f()[x]", "f[]"]), "+-"),
        (Job::new(&["transform", "cnf"], &[("A.g4", assign)], "s", &["ab=c", "Identifier=c"]), "+-"),
        (Job::new(&["minimize"], &[("A.g4", assign)], "s", &["ab=c", "ab"]), "+-"),
        (
            Job::new(
                &["convert"],
                &[("w.y", "%%\nWritten : Written '+' 'n' | 'n' ;")],
                "written",
                &["n+n", "+"],
            ),
            "+-",
        ),
        (Job::new(&["convert"], &[("json.lark", JSON)], "start", &json), "+--"),
    ];
    let answers = run(&jar, jobs.iter().map(|(job, _)| job.line("Written")).collect());
    assert_eq!(Vec::from_iter(answers.iter().map(|it| verdicts(it))), jobs.map(|it| it.1));
}

#[test]
fn a_grammar_is_named_after_its_file() {
    let sandbox = Sandbox::new().with("expr.y", "%%\nexpr : expr '+' 'n' | 'n' ;");
    assert_eq!(sandbox.run(&["convert", "expr.y", "--to", "antlr", "-o", "expr.g4"]).exits(0).stderr, "");
    assert!(sandbox.read("expr.g4").contains("\ngrammar expr;\n"));
    sandbox.run(&["convert", "expr.y", "--to", "antlr", "-o", "my-expr.g4"]).exits(0).says("`my_expr.g4`");
    if let Some(jar) = support::antlr_jar() {
        let job = Job { sandbox: sandbox.with("0.txt", "n+n"), start: "expr", texts: vec!["n+n"] };
        assert_eq!(run(&jar, job.line("expr")), ["(expr (expr n) + n)"]);
    }
}

#[test]
fn a_lexer_with_modes_never_replaces_a_file_of_the_user() {
    let sandbox = Sandbox::new().with("Source.g4", MARKUP).with("SourceLexer.g4", MARKUP_LEXER);
    let convert = ["convert", "Source.g4", "--to", "antlr"];
    assert!(
        sandbox.run(&convert).exits(0).says("`SourceLexer.g4`").stdout.contains("tokenVocab = SourceLexer;")
    );
    sandbox.run(&[&convert[..], &["-o", "Source.g4"]].concat()).exits(2).says("another file has this name");
    assert_eq!([sandbox.read("Source.g4"), sandbox.read("SourceLexer.g4")], [MARKUP, MARKUP_LEXER]);
    for _ in 0..2 {
        sandbox.run(&[&convert[..], &["-o", "New.g4"]].concat()).exits(0).says("NewLexer.g4");
    }
}
