//! The ANTLR 4 reader.

use std::fs;

use grammalog::{Analysis, Budget, Error, Format, Grammar, Rules, Source};

use crate::{assert_refused, names, productions, read, read_files};

/// The file and line of each finding with `code`.
fn places(grammar: &Grammar, code: &str) -> Vec<String> {
    let rules = Rules::builtin();
    let findings = Analysis::new(grammar, &rules, Budget::default()).findings().unwrap();
    let places = findings.iter().filter(|it| it.code() == code).map(|it| it.location().unwrap());
    places.map(|it| format!("{}:{}", it.file().rsplit(['/', '\\']).next().unwrap(), it.line())).collect()
}

#[test]
fn decorations_are_no_part_of_the_grammar() {
    for (rules, expected) in [
        ("s : x=A y+=t # One | <assoc=right> B<k='>'> # Two | ; t : ;", "s: A t / s: B / s: / t:"),
        ("s[int[] a] returns [int b] throws x.Y, Z locals [char c = ']'] : s[a[0]] ;", "s: s"),
        ("s options { k = 1; } @init { f('}', \"}\"); /* } */ } : A { \\} // }\n } ; finally { }", "s: A"),
        ("s : {a < b}?<fail={\">\"}> ( options { greedy = false; } : A B ) ;", "s: A B"),
        ("s : . ~A ~('x'|B) ~(A // a\n | B) EOF ;", "s: . ~A ~('x'|B) ~(A | B) EOF"),
        ("s : A*? ;", "s: s.loop1 / s.loop1: A s.loop1 / s.loop1:"),
        (
            "options : tokens_ ; tokens_\u{a0}: Été '\\u0041' '\\'' ;",
            r"options: tokens_ / tokens_: Été 'A' '\''",
        ),
    ] {
        assert_eq!(productions(&read(&format!("grammar g; {rules}"), Format::Antlr)), expected);
    }
}

#[test]
fn a_literal_that_a_lexer_rule_defines_is_its_token() {
    let text = "grammar g; s : '+' PLUS 'a' 'b' 'c' 'd' 'e' ;
        PLUS : '\\u002b' ; A : 'a' -> pushMode(M) ; B : 'b'+ ; fragment C : 'c' ; D : 'd' | 'D' ;
        E : 'e' -> type(B) ;";
    assert_eq!(productions(&read(text, Format::Antlr)), "s: PLUS PLUS A 'b' 'c' 'd' E");
}

#[test]
fn only_tokens_that_reach_the_parser_can_be_unused() {
    let lexer = "A : [;\\]'] ; W : ' ' -> skip ; C : '#' -> channel(HIDDEN) ; M : '<' -> more, mode(X) ;
        T : 't' -> type(A) ; fragment F : 'f' ; S : 's' { skip(); } ;
        U : 'u' | 'v' -> skip ;";
    let grammar = read(&format!("grammar g; s : A ; {lexer}"), Format::Antlr);
    assert_eq!(names(&grammar, grammar.terminals()), "A U");
    assert_eq!(places(&grammar, "unused-token"), ["<text>:3"]);
    let grammar = read(&format!("grammar g; s : ~A ; {lexer}"), Format::Antlr);
    assert!(places(&grammar, "unused-token").is_empty());
}

#[test]
fn the_widest_rule_and_unused_rules_with_eof_start() {
    let grammar = read("grammar g; a : X ; b : a c ; c : a EOF ; d : a EOF ; e : a ;", Format::Antlr);
    assert_eq!(names(&grammar, grammar.starts().to_vec()), "b d");
}

#[test]
fn a_vocabulary_is_a_lexer_a_combined_grammar_or_a_token_list() {
    let parser = ("P.g4", "parser grammar P; options { tokenVocab = XLexer; } s : '=' ;");
    for other in [
        ("XLexer.g4", "lexer grammar XLexer; channels { C } mode M; EQ : '=' ;"),
        ("X.g4", "grammar X; x : {p}? EQ ; EQ : '=' ;"),
        ("XLexer.tokens", "EQ=1\nWS=2\n'='=1\n"),
    ] {
        let grammar = read_files(&[parser, other]).unwrap();
        assert_eq!((productions(&grammar).as_str(), grammar.notes().len()), ("s: EQ", 0));
    }
    let alone = read_files(&[parser]).unwrap();
    assert_eq!(productions(&alone), "s: '='");
    assert!(alone.notes()[0].message().contains("no grammar `XLexer`"));
}

#[test]
fn the_first_definition_depth_first_wins_and_cycles_are_harmless() {
    let grammar = read_files(&[
        ("G.g4", "grammar G; import A, Other = B; s : a b ; a : ROOT ;"),
        ("A.g4", "parser grammar A; import C; a : NO ;"),
        ("B.g4", "parser grammar B; import C; b : NO ;\nlost : LOST ;"),
        ("C.g4", "parser grammar C; import A, G; b : DEEP ;"),
    ])
    .unwrap();
    assert_eq!(productions(&grammar), "s: a b / a: ROOT / b: DEEP / lost: LOST");
    assert_eq!(places(&grammar, "unreachable"), ["B.g4:2"]);
}

#[test]
fn a_missing_import_is_never_silent() {
    for text in ["parser grammar G; import X; s : A ;", "grammar G; import X; s : x ;"] {
        let error = read_files(&[("G.g4", text)]).unwrap_err();
        assert!(matches!(&error, Error::Grammar(it) if it.message().contains("no grammar `X`")), "{error}");
        assert!(read(text, Format::Antlr).notes()[0].message().contains("`X` is not read"));
    }
    assert_eq!(read_files(&[("G.g4", "grammar G; import X; s : A ;")]).unwrap().notes().len(), 1);
    let error = read_files(&[("G.g4", "grammar G; import X; s : A ;"), ("X.g4", "")]).unwrap_err();
    assert!(matches!(&error, Error::Grammar(it) if it.to_string().contains("X.g4:1:1")), "{error}");
}

#[test]
fn only_regular_files_in_the_folder_are_read() {
    let outer = tempfile::tempdir().unwrap();
    let inner = outer.path().join("inner");
    fs::create_dir_all(inner.join("Folder.g4")).unwrap();
    fs::write(outer.path().join("L.g4"), "lexer grammar L; EQ : '=' ;").unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink("../L.g4", inner.join("Link.g4")).unwrap();
    for name in ["'../L'", "Folder", "Link"] {
        let text = format!("parser grammar P; options {{ tokenVocab = {name}; }} s : '=' ;");
        fs::write(inner.join("P.g4"), text).unwrap();
        let grammar = Grammar::from_file(inner.join("P.g4")).unwrap();
        assert_eq!((productions(&grammar).as_str(), grammar.notes().len()), ("s: '='", 1));
    }
}

#[test]
fn imports_have_limits() {
    let file =
        |n: usize, imports: String| (format!("G{n}.g4"), format!("grammar G{n}; {imports} r{n} : A ;"));
    let chain = Vec::from_iter((0..40).map(|n| file(n, format!("import G{};", n + 1))));
    assert!(read_files(&chain).unwrap_err().to_string().contains("more than 32 deep"));
    let all = || (1..300).map(|n| format!("import G{n};")).collect();
    let fan = Vec::from_iter((0..300).map(|n| file(n, if n == 0 { all() } else { String::new() })));
    assert!(read_files(&fan).unwrap_err().to_string().contains("more than 256 files"));
}

#[test]
fn faults_are_located() {
    let deep = format!("grammar g; s : {}", "(".repeat(100_000));
    assert_refused(
        Format::Antlr,
        &[
            ("s : A ;", "1:1", "expected `grammar`"),
            ("grammar g; s : A\nt : B ;", "2:3", "`;` to end the rule `s`"),
            ("grammar g; A : 'a'\nt : B ;", "2:3", "`;` to end the rule `A`"),
            ("grammar g; s : 'a ;", "1:16", "never closed"),
            ("grammar g; s : { ;", "1:16", "never closed"),
            ("grammar g; s : A [a-z] ;", "1:18", "found `[`"),
            ("grammar g; s : 'a'..'z' ;", "1:19", "range"),
            ("grammar g; s : ~t ;", "1:17", "expected a token"),
            ("grammar g; s : A^ B ;", "1:17", "ANTLR 3"),
            (&deep, "1:216", "nested"),
        ],
    );
}

#[test]
fn content_is_enough_and_a_lexer_alone_is_no_grammar() {
    let detect = |text| Grammar::from_source(&Source::new("-", text), None);
    let example = detect(include_str!("../../examples/grammars/settings.g4")).unwrap();
    assert_eq!(names(&example, example.starts().to_vec()), "file");
    assert!(example.notes()[0].message().contains("predicate"));
    let lexer = detect("lexer grammar L; A : 'a' ;");
    assert!(matches!(lexer, Err(Error::Unrecognised(it)) if it.message().contains("lexer grammar")));
}
