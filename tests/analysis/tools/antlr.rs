//! ANTLR's errors and warnings, by their numbers.

use std::path::PathBuf;

use grammalog::Severity;

use super::findings;
use crate::support::sandbox::Sandbox;
use crate::support::{antlr_jar, tools};

/// On each line: what ANTLR says, the code of the finding, and the rules. Those after `//` are a lexer grammar's, and
/// those after `<<` are imported. A grammar without a lexer grammar also gets the tokens `A` and `B`.
const CASES: &str = r#"
ok          -                 e : e '+' e | <assoc=right> l=e '^' r+=e | A ;
ok          -                 s : A | B #late ;
ok          -                 s : x=A #one | x=s2 #two ; s2 : x=(A | 'c') y=~B z=. ;
ok          -                 s : t[1] {$t.n; $ctx; \$x;} ; t[Map<A, B> m] returns [int n = 1] locals [k: int] : a=A {$m; $k; $a.text; $A.getText();} ;
ok          -                 s : (A EOF)* ;
ok          -                 s : A s ;
ok          -                 s : 'a' ; // tokens {T} channels {C} A : 'a' -> pushMode(M) ; mode M; D : 'a' -> channel(C), type(A) ; B : ~('x' | [\]\-] | 'a'..'c') -> type(T), popMode ;
ok          -                 import I; s : t ; t : A ; << grammar I; t : A #x | B B ;
ok          -                 s : 'a' ; // A : 'a' ; B : '\u0061' ;
error_8     refused           s : A ; << misnamed
error_50    refused           s : A ; options { language = Java; }
error_50    refused           tokens { X; Y; } s : A ;
error_50    refused           tokens { X, } s : A ;
error_50    refused           public s : A ;
error_50    refused           s : (A #x | B B) ;
error_50    refused           s : C ; C : x='c' ;
error_50    refused           s : C ; C : ~. ;
error_50    refused           s : C ; C : ~('a' 'b') ;
error_50    refused           _s : A ;
error_51    redefined         s : A ; A : 'c' ;
error_52    refused           s : A ; B : 'b' ; // A : 'a' ;
error_54    refused           tokens { X } tokens { Y } s : A ;
error_56    undefined         s : t ;
error_63    refused           s : A {$x;} ;
error_63    refused           @parser::members { /* $x */ } s : A ;
error_64    refused           s : t[1] {$t.n;} ; t[int n] : A ;
error_65    refused           s : t {$t.n;} ; t : A ;
error_66    refused           s : A {$A.n;} ;
error_67    refused           s : x=t {$x;} ; t : A ;
error_69    refused           s : t=A t ; t : B ;
error_70    refused           s : B=A B ;
error_72    refused           s[int x] : x=A ;
error_73    refused           s returns [int x] : x=A ;
error_74    refused           s locals [int x] : x=A ;
error_75    refused           s : x=A | x+=A B ;
error_75    refused           s : x=t x=u ; t : A ; u : B ;
error_76    refused           s[int x] returns [int x] : A ;
error_79    refused           s : t ; t[int x] : A ;
error_80    refused           s : t[1] ; t : A ;
warning_83  tool-warning      options { k = 2; } s : A ;
warning_84  tool-warning      options { caseInsensitive = yes; } s : A ;
error_94    refused           @members {} @members {} s : A ;
warning_108 tool-warning      tokens { A } s : A ;
error_111   refused           import I; s : A ; // A : 'a' ; << grammar I; t : A ;
error_119   left-recursion    e : (e '+' A) | A ;
error_119   left-recursion    e : (e '+' A | A) ;
error_119   left-recursion    e : {pass} e '.' A | A ;
error_119   left-recursion    e : e+ B | A ;
error_119   left-recursion    e : t B | A ; t : e A ;
error_119   recursive-token   s : C ; C : C 'c' | 'd' ;
error_120   refused           s : A ; C : 'c' ; mode M; D : 'd' ;
error_122   refused           s : A #x | B ;
error_123   refused           s : t #x ; t : A #X ;
error_124   refused           s : t #T ; t : A ;
warning_125 undefined-token   s : C ;
error_126   undefined-token   s : A ';' ; // A : 'a' ;
error_126   undefined-token   s : 'a' ; // A : 'a' ; mode M; B : 'a' ;
error_126   undefined-token   s : 'a' ; // A : ('a') ;
error_126   undefined-token   s : 'a' ; C : 'a' ;
error_128   refused           s : C ; C : 'c' {$text} ;
error_130   refused           s : x=(A B) ;
warning_131 tool-warning      s : C ; C : 'c' .* 'c' ;
warning_131 tool-warning      s : A .+ B ;
error_133   refused           s : A ; C : 'c' | 'd' -> skip ;
error_136   refused           s returns [int s] : A ;
error_137   refused           s returns [int A] : A ;
error_138   refused           s[int s] : A ;
error_139   refused           s[int A] : A ;
error_140   refused           s locals [int s] : A ;
error_141   refused           s locals [int A] : A ;
error_142   refused           s[int x] locals [int x] : A ;
error_143   refused           s returns [int x] locals [int x] : A ;
error_144   refused           s : C ; C : ~'cd' ;
error_145   refused           s : A ; // A : 'a' ; mode M; fragment B : 'b' ;
warning_146 empty-token       s : C ; C : 'c'* ;
error_147   left-recursion    e : e A | e B ;
error_148   left-recursion    e : e B? | A ;
error_148   left-recursion    e : e {pass} | A ;
error_149   refused           s : A ; C : 'c' -> hide ;
error_150   refused           s : A ; C : 'c' -> channel ;
error_151   refused           s : A ; C : 'c' -> skip(1) ;
error_153   empty-loop        s : (A?)* B ;
error_153   empty-loop        s : C ; C : 'c' D+ ; fragment D : 'd'? ;
error_153   empty-loop        s : C ; C : 'c' ( | 'd')*? 'c' ;
warning_154 tool-warning      s : t? B ; t : A* ;
error_156   refused           s : C ; C : '\"' ;
error_156   refused           s : C ; C : [\.] ;
error_156   refused           s : '\"' ;
warning_157 tool-warning      s : s '^'<assoc=right> s | A ;
warning_158 tool-warning      s : A ; fragment C : 'c' -> skip ;
error_159   refused           s : A ; SKIP : 'c' ;
error_160   undefined-token   s : C ; C : 'c' s ;
error_161   refused           s : A ; // channels {A} A : 'a' ;
error_162   refused           s : A ; // channels {M} A : 'a' ; mode M; B : 'b' ;
error_163   refused           channels {C} s : A ; // A : 'a' ;
error_164   refused           channels {C} s : A ;
error_169   left-recursion    s : e EOF ; e : e | A ;
error_169   left-recursion    e[int x] : e[1] B | A ;
error_170   refused           s : A ; // A : 'a' ; mode A; B : 'b' ;
error_171   refused           s : A ; C : 'c' -> type(SKIP) ;
error_172   refused           s : A ; // channels {HIDDEN} A : 'a' ;
error_173   refused           s : A ; // A : 'a' ; mode MORE; B : 'b' ;
error_174   refused           s : C ; C : 'c' '' ;
error_174   refused           s : C ; C : [] ;
error_174   refused           s : C ; C : [z-c] ;
error_174   refused           s : C ; C : 'z'..'c' ;
error_175   refused           s : A ; C : 'c' -> type(D) ;
error_175   refused           tokens {D} s : A ; C : 'c' -> type(D) ;
error_176   refused           s : A ; // A : 'a' -> pushMode(M) ;
error_177   refused           s : A ; C : 'c' -> channel(D) ;
warning_178 tool-warning      s : A ; C : 'c' -> skip, skip ;
warning_179 tool-warning      s : A ; C : 'c' -> skip, channel(HIDDEN) ;
warning_180 tool-warning      s : C ; C : [c|d|e] ;
warning_180 tool-warning      options { caseInsensitive = true; } s : C ; C : [c-zC-Z] ;
error_182   refused           s : C ; C : [\p{Lu}-z] ;
error_183   refused           s : C ; C : ~A ;
warning_184 hidden-token      s : C ; C : 'cc' | 'dd' ; D : 'dd' ;
warning_185 tool-warning      s : C ; C : [C-z] ;
error_186   refused           s : (A | EOF)* ;
error_186   refused           s : t+ ; t : A? (B | EOF) ;
error_186   refused           e : e EOF | A ;
error_186   empty-loop        s : C ; C : 'c' ('d' | EOF)* ;
warning_187 tool-warning      s : C ; C options { caseInsensitive = false; } : 'c' ;
"#;

struct Case {
    line: &'static str,
    /// Such as `error 119`.
    verdict: String,
    code: &'static str,
    /// The last is the grammar to check.
    files: Vec<PathBuf>,
    folder: Sandbox,
}

fn cases() -> Vec<Case> {
    let case = |line: &'static str| {
        let (verdict, rest) = line.split_once(' ').unwrap();
        let (code, rules) = rest.trim_start().split_once(' ').unwrap();
        let (rules, imported) = rules.split_once(" << ").unwrap_or((rules, ""));
        let name = if imported == "misnamed" { "Other" } else { "G" };
        let folder = Sandbox::new().with("I.g4", imported);
        let (folder, files) = match rules.split_once(" // ") {
            None => {
                (folder.with("G.g4", format!("grammar {name}; {rules} A : 'a' ; B : 'b' ;")), &["G.g4"][..])
            }
            Some((parser, lexer)) => {
                let parser = format!("parser grammar G; options {{ tokenVocab = L; }} {parser}");
                (
                    folder.with("G.g4", parser).with("L.g4", format!("lexer grammar L; {lexer}")),
                    &["L.g4", "G.g4"][..],
                )
            }
        };
        let files = files.iter().map(|it| folder.path(it)).collect();
        Case { line, verdict: verdict.replace('_', " "), code, files, folder }
    };
    CASES.trim().lines().map(case).collect()
}

#[test]
fn each_fault_is_a_finding_of_its_severity() {
    let mut wrong = Vec::new();
    for Case { line, verdict, code, files, folder: _folder } in cases() {
        let found = findings(files.last().unwrap(), Severity::Warning);
        let errors = found.iter().filter(|it| it.starts_with("error")).count();
        let (severity, _) = verdict.split_once(' ').unwrap_or_default();
        let has_number = |it: &str| it.contains(&verdict) || !it.contains("ANTLR's");
        let is_found = match severity {
            "" => !found.iter().any(|it| it.contains("ANTLR's")),
            _ => found.iter().any(|it| it.starts_with(&format!("{severity} {code}:")) && has_number(it)),
        };
        if !is_found || errors != usize::from(severity == "error") {
            wrong.push((line, found));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn antlr_gives_the_same_numbers() {
    let Some(jar) = antlr_jar() else { return };
    let cases = cases();
    let job = |case: &Case| {
        let paths = std::iter::once(case.folder.path("out")).chain(case.files.iter().cloned());
        Vec::from_iter(paths.map(|it| it.display().to_string())).join("\t") + "\n"
    };
    let answers = tools::java(&jar, "CheckWithAntlr.java", cases.iter().map(job).collect());
    assert_eq!(answers.len(), cases.len());
    let agrees = |verdict: &str, answer: &str| {
        (verdict == "ok" || answer.split(',').any(|it| it == verdict))
            && answer.contains("error") == verdict.contains("error")
    };
    let pairs = cases.iter().zip(&answers);
    let wrong = Vec::from_iter(
        pairs.filter(|(case, it)| !agrees(&case.verdict, it)).map(|(case, it)| (case.line, it)),
    );
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn the_rules_that_one_rule_hides_share_a_finding() {
    let text = "grammar G; s : ID IF DO OF N ONE ; ID : [a-z]+ ; IF : 'if' ; DO : 'do' ; OF : 'of' ; N : [0-9] ; ONE : '1' ;";
    assert_eq!(
        findings(&Sandbox::new().with("G.g4", text).path("G.g4"), Severity::Warning),
        [
            "warning hidden-token: `IF` never matches: earlier rules take all its texts, as `ID` takes 'if' (it hides 2 more rules)",
            "warning hidden-token: `ONE` never matches: earlier rules take all its texts, as `N` takes '1'",
        ]
    );
}
