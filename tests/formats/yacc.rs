//! Yacc and its dialects.

use grammalog::Format::{Plain, Yacc};
use grammalog::Grammar;

use crate::{assert_refused, names, productions, read, support};

#[test]
fn the_corpus_reads_as_bison_reads_it() {
    for row in support::expected("yacc/") {
        let grammar = Grammar::from_file(&row.path).unwrap_or_else(|error| panic!("{error}"));
        let mut starts: Vec<_> = row.cell("start").unwrap().split([' ', ',']).collect();
        starts.sort_unstable();
        assert_eq!(names(&grammar, grammar.starts().to_vec()), starts.join(" "), "{}", row.file);
        assert_eq!(Some(grammar.nonterminals().count()), row.count("nonterminals"), "{}", row.file);
        assert_eq!(Some(grammar.productions().len()), row.count("productions"), "{}", row.file);
    }
}

#[test]
fn an_alias_is_its_token_and_semicolons_are_optional() {
    let text =
        "%token NUM \"number\"\n%%\nnum-list : \"number\" { f(\"}\"); } tail\ntail : %empty | ',' NUM tail";
    let grammar = read(text, Yacc);
    assert_eq!(productions(&grammar), "num-list: NUM tail / tail: / tail: ',' NUM tail");
    assert_eq!(names(&grammar, grammar.terminals()), "',' NUM");
    assert_eq!(grammar.nonterminals().count(), 2);
}

#[test]
fn bison_syntax() {
    let grammar = read(
        r#"%{ char *s = "%}"; %}
        %require "3.8" %pure_parser %name-prefix="x" %define api.value.type {struct { int a; }}
        %code requires { #include <map> } %union value { int n; }
        %token <std::vector<T *>> A 300 _("a") B, END 0 "end" ; %token PLUS "+" SPARE
        %left '-' "+" NEG
        %type <auto () -> int> e stale
        %destructor { free($$); } <*> <> e
        %start e s.t
        %% // The rules.
        e[sum] /* c */ : e[l] "+" e [r] %dprec 1 %merge <pick> | '-' e %prec NEG ; | '+' <int>{ $$ = 1; }[mid] "late"
        %token LATE "late";
        s.t: %?{ ok() } "a" '}' '\'' '\101' "<=" = { old(); } | error undefined %expect 1 ;;
        %% unbalanced { " '"#,
        Yacc,
    );
    assert_eq!(
        productions(&grammar),
        r"e: e PLUS e / e: '-' e / e: '+' LATE / s.t: A '}' '\'' 'A' '<=' / s.t: error undefined"
    );
    assert_eq!(names(&grammar, grammar.nonterminals()), "e s.t stale undefined");
    assert_eq!(
        names(&grammar, grammar.terminals()),
        r"'+' '-' '<=' 'A' '\'' '}' A B END LATE NEG PLUS SPARE error"
    );
    assert_eq!(names(&grammar, grammar.starts().to_vec()), "e s.t");
    assert_eq!(read("%left error\n%%\ns: ;", Yacc).terminals().count(), 0);
}

#[test]
fn braces_in_host_code_are_not_counted() {
    let c_family = [
        "f('}', '\\'', '\"', \"\\\"}\"); /* } */ // }'\n",
        "s = \"a\\\n}\"; if (x) { y(); }",
        "auto s = R\"x(}\")\" )x\"; n = 1'000; { c = u8'}'; } m = 0xFF'FF'00;",
        "s := `}\n\"\\`",
        "String s = \"\"\"\n } \" \\\"\"\" \n\"\"\";",
        "x = y/++n; /+ 1;",
    ];
    let rust = [
        "fn f<'a>(x: &'a str) { g::<'a>('}') } 'outer: loop { break 'outer }",
        "let s = r#\"}\"\\\"#; let t = r\"\\\"; let u = \"\n}\"; b'{'",
        "/* } /* } */ } */",
    ];
    let cases =
        c_family.map(|code| ("s :", code)).into_iter().chain(rust.map(|code| ("s -> a::T<'a> :", code)));
    for (head, code) in cases {
        let text = format!("%%\n{head} 'a' {{ {code} }} 'b' | 'c' {{ {code} }} ;");
        assert_eq!(productions(&read(&text, Yacc)), "s: 'a' 'b' / s: 'c'", "{text}");
    }
}

#[test]
fn grmtools_syntax() {
    let grammar = read(
        r#"%grmtools { yacckind: Grmtools }
        %start Expr
        %token ID
        %avoid_insert "INT"
        %epp INT "a number"
        %parse-param p: &'a mut Vec<u8>
        %expect-unused Spare "UNMATCHED"
        %%
        Expr -> Result<Vec<[u8; 2]>, ()>: Expr '+' "INT" { $1 } | 'ID' ID '\' { Ok(()) } ;
        Spare->(): "UNMATCHED" { } ;"#,
        Yacc,
    );
    assert_eq!(productions(&grammar), r"Expr: Expr '+' 'INT' / Expr: ID ID '\\' / Spare: 'UNMATCHED'");
}

#[test]
fn productions_and_symbols_know_their_places() {
    let grammar = read("%type <n> t\n%token N\n%%\ns : t\n  | t N { f(); }\nt : ;", Yacc);
    let second = grammar.production_location(grammar.productions().nth(1).unwrap().id).unwrap();
    assert_eq!((second.line(), second.text()), (5, "t N"));
    let line = |name| grammar.symbol_location(grammar.symbol(name).unwrap()).unwrap().line();
    assert_eq!([line("N"), line("t")], [2, 6]);
}

#[test]
fn errors_are_located() {
    assert_refused(
        Yacc,
        &[
            ("%token A\ns : A ;", "2:1", "`%%`"),
            ("%tokne A\n%%\ns : A ;", "1:1", "did you mean `%token`"),
            ("%%\ns : a { if (x) { ;\nt : b ;", "2:7", "never closed"),
            ("%%\ns : a { \"} ;\nt : b ;", "2:9", "string is never closed"),
            ("%%\ns : 'a ;", "2:5", "never closed"),
            ("%%\ns : a /* ;", "2:7", "comment"),
            ("%{\nint x;\n%%\ns : ;", "1:1", "`%{`"),
            ("%%\ns a ;", "2:3", "`:` after `s`"),
            ("%%\ns : a* ;", "2:6", "found `*`"),
            ("%%\ns : a %empty ;", "2:7", "`%empty`"),
            ("%%\ns : a %prec ;", "2:13", "`%prec`"),
            ("%token A\n%%\nA : ;", "3:1", "cannot have rules"),
            ("%token A\n%start A\n%%\ns : ;", "2:8", "start symbol"),
            ("%token A\n%%\n", "3:1", "expected a rule"),
        ],
    );
}

#[test]
fn only_illegal_names_are_replaced() {
    let grammar = read("%token spare\nE -> E' E_prime 'if' '+' id\nE' -> ε\nE_prime -> error", Plain);
    let expected = "// grammalog: E_prime_2 is \"E'\"\n%token spare id\n%start E\n\n%%\n\n\
        E\n  : E_prime_2 E_prime \"if\" '+' id\n  ;\n\nE_prime_2\n  : %empty\n  ;\n\nE_prime\n  : error\n  ;\n";
    assert_eq!(grammar.to_text(Yacc).unwrap(), expected);
}
