//! Bison finds in what we write what it finds in the source.

use std::path::Path;
use std::process::Command;
use std::thread;

use grammalog::Format::Yacc;
use grammalog::Grammar;

use crate::support::bison::bison;
use crate::support::sandbox::Sandbox;
use crate::{antlr, read, support};

/// The conflicts of the file at `path`, after checking that its conversion has the same.
fn conflicts(path: &Path) -> [usize; 2] {
    let sandbox = Sandbox::new().with("written.y", Grammar::from_file(path).unwrap().to_text(Yacc).unwrap());
    let (source, written) = thread::scope(|scope| {
        let source = scope.spawn(|| bison(path).1);
        let written = bison(&sandbox.path("written.y"));
        (source.join().unwrap(), written)
    });
    assert_eq!(written, (true, source), "{}", path.display());
    [source[1], source[2]]
}

#[test]
fn the_corpus_keeps_its_conflicts() {
    if support::tool("bison") {
        let found = Vec::from_iter(support::expected("yacc/").iter().map(|row| conflicts(&row.path)));
        assert!(found.is_empty() || found.iter().any(|it| it[0] > 0) && found.iter().any(|it| it[1] > 0));
    }
}

#[test]
fn all_that_settles_or_causes_a_conflict_is_kept() {
    if !support::tool("bison") {
        return;
    }
    let sum = "%%\ne : e '+' e | e '*' e | 'n' ;";
    let not_lalr = "%%\ns : 'a' x 'c' | 'a' y 'd' | 'b' x 'd' | 'b' y 'c' ; x : 'e' ; y : 'e' ;";
    for (text, expected) in [
        (sum.to_owned(), [4, 0]),
        (format!("%left '+'\n%left '*'\n{sum}"), [0, 0]),
        (format!("%expect 2\n%precedence '+'\n%precedence '*'\n{sum}"), [2, 0]),
        (format!("%no-default-prec\n%left '+' '*'\n{sum}"), [4, 0]),
        ("%left \"minus\"\n%left NEG\n%%\ne : e \"minus\" e | '!' e %prec NEG | 'n' ;".to_owned(), [0, 0]),
        ("%%\ns : 'a' { x(); } 'b' | 'a' 'b' 'c' ;".to_owned(), [1, 0]),
        ("%%\ns : 'a' { x(); } 'b' | 'a' { y(); } 'b' ;".to_owned(), [0, 1]),
        ("%%\ns : { x(); } { y(); } | %empty ;".to_owned(), [0, 1]),
        (
            "%glr-parser %expect-rr 1\n%%\ns : x %dprec 1 | y %dprec 2 ; x : 'a' ; y : 'a' ;".to_owned(),
            [0, 1],
        ),
        (not_lalr.to_owned(), [0, 2]),
        (format!("%define lr.type ielr\n{not_lalr}"), [0, 0]),
    ] {
        assert_eq!(conflicts(&Sandbox::new().with("source.y", &text).path("source.y")), expected, "{text}");
    }
}

#[test]
fn a_parser_that_bison_builds_stops_at_the_end_token() {
    if !support::tool("bison") || !support::tool("cc") {
        return;
    }
    for grammar in [antlr("s : 'a' EOF ;"), read("%token END 0\n%%\ns : 'a' END ;", Yacc)] {
        let prologue = "%{\n#include <stdio.h>\nint yylex(void); void yyerror(const char *it) {}\n%}\n";
        let epilogue = "%%\nchar *at; int yylex(void) { return *at ? *at++ : 0; }\n\
            int main(int n, char **words) { at = words[1]; return yyparse(); }";
        let sandbox =
            Sandbox::new().with("g.y", format!("{prologue}{}{epilogue}", grammar.to_text(Yacc).unwrap()));
        let run = |program: &Path, arguments: &[&str]| {
            Command::new(program).args(arguments).current_dir(sandbox.path("")).status().unwrap().success()
        };
        assert!(run(Path::new("bison"), &["-o", "g.c", "g.y"]) && run(Path::new("cc"), &["-o", "g", "g.c"]));
        assert!(run(&sandbox.path("g"), &["a"]) && !run(&sandbox.path("g"), &["aa"]));
    }
}
