//! `check` has an error just where Bison has one.

use std::process::Command;

use grammalog::Format::Yacc;

use crate::support::sandbox::Sandbox;
use crate::{productions, read, support};

/// Each file, and the code of the finding that says what Bison says of it.
const CASES: [(&str, &str); 29] = [
    ("%left A\n%right A\n%%\ns : s A s | ;", "refused"),
    ("%token <a> A\n%type <b> A\n%%\ns : A ;", "refused"),
    ("%token A 300\n%token A 301\n%%\ns : A ;", "refused"),
    ("%token A 300 B 300\n%%\ns : A B ;", "refused"),
    ("%token A 300\n%left A 300\n%%\ns : s A s | ;", ""),
    ("%left A B\n%%\ns : A %prec A %prec B ;", "refused"),
    ("%%\ns : %empty %empty ;", "refused"),
    ("%%\ns : %empty { } { } ;", "refused"),
    ("%glr-parser\n%%\ns : 'a' %dprec 0 ;", "refused"),
    ("%define lr.type best\n%%\ns : ;", "refused"),
    ("%define api.prefix {a}\n%define api.prefix {b}\n%%\ns : ;", "refused"),
    ("%define \"api.pure\"\n%%\ns : ;", "refused"),
    ("%%\ns : 'ab' ;", "refused"),
    ("%%\ns : 'a' { f($2); } ;", "refused"),
    ("%%\ns : 'a' { f($1); } 'b' { f($3, \"$4\"); /* $5 */ } ;", ""),
    ("%%\ns : 'a' { f($2); } 'b' ;", "refused"),
    ("%union { int n; }\n%%\ns : 'a' { $$ = 1; } ;", "refused"),
    ("%union { int n; }\n%type <n> s\n%%\ns : 'a' { $$ = $1; } ;", "refused"),
    ("%union { int n; }\n%type <n> s\n%%\ns : 'a' { $<n>$ = 1; } 'b' { $$ = $<n>2 + $<n>0; } ;", ""),
    ("%union { int n; }\n%type <n> s\n%%\ns : 'a' { $$ = 1; } 'b' { $$ = 2; } ;", "refused"),
    ("%%\ns[all] : 'b'[one] t { $all = $one + $t; } ;\nt : 'a' ;", ""),
    ("%%\ns : t t { f($t); } ;\nt : 'a' ;", "refused"),
    ("%%\ns : t { f($u); } ;\nt : 'a' ;", "refused"),
    ("%union { int n; char c; }\n%token <c> A\n%type <n> s\n%%\ns : A ;", "tool-warning"),
    ("%union { int n; }\n%type <n> s\n%%\ns : %empty ;", "tool-warning"),
    ("%%\ns : 'a', 'b' ;", "tool-warning"),
    ("%token A \"a\"\n%token A \"b\"\n%%\ns : \"a\" | \"b\" ;", "tool-warning"),
    ("%token A \"a\" B \"a\"\n%%\ns : A | B ;", "tool-warning"),
    ("%%\ns : '\\x0041' | 'A' 'b' ;", ""),
];

#[test]
fn what_bison_refuses_is_an_error_and_what_it_warns_of_a_warning() {
    let has_bison = support::tool("bison");
    for (text, code) in CASES {
        let sandbox = Sandbox::new().with("g.y", format!("%require \"3.0\"\n{text}"));
        let run = sandbox.run(&["check", "g.y", "--format", "jsonl"]).exits(i32::from(code == "refused"));
        let found = run.json_lines();
        let mut codes = found.iter().map(|it| it["code"].as_str().unwrap());
        assert_eq!(codes.find(|it| ["refused", "tool-warning"].contains(it)).unwrap_or(""), code, "{text}");
        if has_bison {
            let output = Command::new("bison").arg("g.y").current_dir(sandbox.path("")).output().unwrap();
            assert_eq!(
                (output.status.success(), output.stderr.is_empty()),
                (code != "refused", code.is_empty()),
                "{text}"
            );
        }
    }
}

#[test]
fn corners_are_read_as_bison_or_berkeley_yacc_reads_them() {
    for (text, expected) in [
        ("%%\ns : 'a' { x = y/++n; } | 'b' | 'c' { z = n++/2; } ;", "s: 'a' / s: 'b' / s: 'c'"),
        ("%language \"D\"\n%%\ns : 'a' { /+ } /+ } +/ } +/ } | 'b' ;", "s: 'a' / s: 'b'"),
        ("%%\ns : '\\x0041' | 'A', 'b' ;", "s: 'A' / s: 'A' 'b'"),
        ("%token A \"a\"\n%token A \"b\"\n%%\ns : \"a\" | \"b\" ;", "s: A / s: 'b'"),
        ("%TOKEN NUM\n%LEFT '+'\n%%\ne : e '+' e %PREC '+' | NUM ;", "e: e '+' e / e: NUM"),
    ] {
        assert_eq!(productions(&read(text, Yacc)), expected);
    }
}

#[test]
fn what_another_yacc_accepts_is_no_error() {
    for text in ["%left A\n%left A\n%%\ns : A ;", "%%\ns : 'if' { $$ = $this->node($1); } ;"] {
        Sandbox::new().with("g.y", text).run(&["check", "g.y"]).exits(0);
    }
}
