//! The edits that must not be made, each with its reason.

use crate::support::sandbox::Sandbox;
use crate::{fixes, keeps};

#[test]
fn rules_with_other_actions_types_or_options_stay_apart() {
    let yacc = |types: &str, a: &str, b: &str| {
        format!("%token N\n{types}%%\ns : a ',' b ;\na : N {a} ;\nb : N {b} ;\n")
    };
    for (a, b) in [
        ("{ f(1); }", "{ f(2); }"),
        ("{ f(\"a b\"); }", "{ f(\"a  b\"); }"),
        ("{ f(); }", ""),
        ("{ x = - -y; }", "{ x = --y; }"),
    ] {
        keeps("g.y", &yacc("", a, b)).says("their actions or labels differ");
    }
    keeps("g.y", &yacc("%type <x> a\n%type <y> b\n", "", "")).says("their types or options differ");
    keeps("g.y", &yacc("%destructor { free($$); } b\n", "", "")).says("their types or options differ");
    keeps("g.y", "%token N\n%%\ns : a ',' b ;\na : c ;\nb : d ;\nc : N { f(); } ;\nd : N { g(); } ;\n");
    keeps(
        "g.mly",
        "%token N C\n%start <unit> s\n%%\ns: a C b {()}\na: x = option(N) { x }\nb: x = boption(N) { x }\n",
    );
    keeps(
        "g.py",
        "def p_s(p):\n 's : a C b'\ndef p_a(p):\n 'a : N'\n p[0] = 4 // 2\ndef p_b(p):\n 'b : N'\n p[0] = 4 // 3\n",
    );
    for other in ["?b: X [Y]", "b.2: X [Y]", "b: X Y?", "b: \"x\" [Y]", "b: X [Y] -> c"] {
        keeps("g.lark", &format!("start: a \",\" b\na: X [Y]\n{other}\nX: \"x\"\nY: \"y\"\n"));
    }
    keeps("g.lark", "start: a \",\" _b\na: \"x\"\n_b: \"x\"\n");
    for other in ["b : x='x'+", "b : 'x'+?", "b returns [int n] : 'x'+", "b : {p()}? 'x'+"] {
        keeps("G.g4", &format!("grammar G;\ns : a ',' b EOF ;\na : 'x'+ ;\n{other} ;\n"));
    }
    keeps("g.ebnf", "s ::= a ',' b\na ::= n - 'if'\nb ::= n\nn ::= [a-z]+\n");
}

#[test]
fn a_rule_that_an_action_names_is_not_renamed() {
    for name in ["$a", "$b", "@b", "$<n>b", "$[b]"] {
        keeps("g.y", &format!("%token N\n%%\ns : a ',' b {{ f({name}); }} ;\na : N ;\nb : N ;\n"))
            .says("an action has the name");
    }
    keeps(
        "g.mly",
        "%token N C\n%start <unit> s\n%%\nlet s := a; C; ~ = b; { b }\nlet a := N; {()}\nlet b := N; {()}\n",
    );
}

#[test]
fn copies_with_other_actions_stay() {
    keeps("g.y", "%%\ns : 'a' { f(); } | 'a' { g(); } ;\n").says("the copies have different actions");
    keeps("G.g4", "grammar G;\ns : ('a' 'b') # one | ('a' 'b') # two ;\n")
        .says("different actions or labels");
}

#[test]
fn a_token_stays_if_code_in_or_beside_the_file_names_it() {
    let grammar = "%token A OLD\n%%\ns : A ;\n";
    for code in ["int yylex() { return OLD; }", "int yylex() { return TOK_OLD; }"] {
        keeps("g.y", &format!("{grammar}%%\n{code}\n")).says("the rest of the file names it");
    }
    keeps("g.lemon", "%include { int f() { return TK_OLD; } }\ns ::= A.\nold ::= OLD.\n")
        .says("the token `OLD` would go too");
    let including = format!("%{{\n#include \"sub/words.def\"\n#include \"y.tab.h\"\n%}}\n{grammar}");
    for (neighbour, is_kept) in [
        ("scan.l", true),
        ("sub/words.def", true),
        ("run.c", true),
        ("y.tab.h", false),
        ("g.h", false),
        ("notes.txt", false),
    ] {
        let sandbox = Sandbox::new().with("g.y", &including).with(neighbour, "old return OLD;");
        let run = sandbox.run(&["fix", "g.y"]).exits(0);
        assert_eq!(sandbox.read("g.y") == including, is_kept, "{neighbour}");
        run.says(&if is_kept { format!("{neighbour} names it") } else { "unsafe".to_owned() });
    }
}

#[test]
fn a_token_that_keeps_a_word_from_another_stays() {
    keeps("G.g4", "grammar G;\ns : ID EOF ;\nGOTO : 'goto' ;\nID : [a-z]+ ;\n")
        .says("could take its text for `ID`");
    keeps("G.g4", "grammar G;\ns : ID EOF ;\nold : 'goto' ;\nID : [a-z]+ ;\n")
        .says("could take its text for `ID`");
    keeps("G.g4", "grammar G;\ns : '-' '>' EOF ;\nARROW : '->' ;\n").says("may change the language");
    keeps("G.g4", "grammar G;\ns : . EOF ;\nold : '@' ;\nA : 'a' ;\n").says("cannot remove the rule `old`");
    keeps(
        "G.g4",
        "grammar G;\ns : A EOF ;\nA : 'a' ;\nB : 'b' -> type(A) ;\nWS : ' ' -> skip ;\nC : '#' -> channel(HIDDEN) ;\n",
    );
}

#[test]
fn so_does_a_token_whose_pattern_comes_before_a_wider_one() {
    let happy = |wider: &str| {
        format!(
            "%name p\n%tokentype {{ T }}\n%token goto {{ Word \"goto\" }} name {{ {wider} }}\n%%\ns : name {{ 0 }}\n"
        )
    };
    keeps("g.y", &happy("Word $$")).says("could take its text for `name`");
    keeps("g.y", &happy("_")).says("could take its text for `name`");
    fixes("g.y", &happy("Name $$"), &happy("Name $$").replace(" goto { Word \"goto\" }", ""));
    keeps("g.lalrpop", "grammar;\npub S: () = r\"[a-z]+\" => ();\nOld: () = \"goto\" => ();\n")
        .says("may change the language");
}

#[test]
fn a_keyword_keeps_the_places_where_it_falls_back() {
    // After `X C` the keyword `K` has no move, so it is an `ID`. The merge would reduce before it.
    let rules = "s ::= X a Z.\ns ::= X c.\ns ::= Y b K.\ns ::= Y c.\na ::= C.\nb ::= C.\nc ::= C ID.\n";
    keeps("g.lemon", &format!("%fallback ID K.\n{rules}")).says("would choose otherwise before");
    fixes("g.lemon", rules, &rules.replace("Y b", "Y a").replace("b ::= C.\n", ""));
}

#[test]
fn a_rule_stays_if_the_code_has_what_is_generated_for_it() {
    keeps("g.y", "%%\ns : 'a' ;\nold : 'b' ;\n%%\nint kind = YYSYMBOL_old;\n")
        .says("the file's code names it");
    keeps("G.g4", "grammar G;\n@members { OldContext last; }\ns : 'a' EOF ;\nold : 'a' 'a' ;\n")
        .says("the file's code names it");
}

#[test]
fn only_the_named_file_is_edited_and_its_importers_keep_working() {
    let (main, part) =
        ("grammar Main;\nimport Part;\ns : a b EOF ;\n", "grammar Part;\na : 'a' ;\nb : 'a' ;\nc : 'c' ;\n");
    let sandbox = Sandbox::new().with("Main.g4", main).with("Part.g4", part);
    sandbox.run(&["fix", "Main.g4"]).exits(0).says("it is defined in another file");
    assert_eq!([sandbox.read("Main.g4"), sandbox.read("Part.g4")], [main, part]);
    sandbox.run(&["fix", "Part.g4"]).exits(0).says("Main.g4 names it").says("`c` (unreachable; unsafe");
    assert_eq!(sandbox.read("Part.g4"), part.replace("c : 'c' ;\n", ""));
}

#[test]
fn what_the_productions_do_not_show_keeps_its_rules() {
    keeps("g.lemon", "s ::= A.\n%ifdef MORE\ns ::= more.\n%endif\nmore ::= B.\n").says("may use it");
    keeps("g.mly", "%token A B\n%start <unit> s\n%%\ns: A {()}\n%public other: B {()}\n");
    keeps("g.mly", "%token A B\n%start <unit> s\n%%\ns: drop(other) {()}\ndrop(X): A {()}\nother: B {()}\n")
        .says("in a part that stays");
    keeps("g.lark", "start: \"a\"\nwrapped{x}: part x\npart: \"b\"\n");
}

#[test]
fn a_misspelled_name_does_not_take_the_grammar_with_it() {
    keeps("g.y", "%token A B\n%left '+'\n%%\ns : A | list ;\nlist : itme | list '+' list ;\nitem : B ;\n");
    keeps("g.y", "%%\ns : s 'a' | t ;\nt : t 'b' ;\n");
}

#[test]
fn the_start_symbol_and_an_optional_use_stay() {
    keeps("G.g4", "grammar G;\ns : 'a' dead? EOF | 'b' ;\ndead : 'a' dead ;\n").says("would change");
    fixes(
        "G.g4",
        "grammar G;\ns : (dead | 'a' | 'b') EOF ;\ndead : 'a' dead ;\n",
        "grammar G;\ns : ('a' | 'b') EOF ;\n",
    );
    fixes("g.y", "%start s\n%%\nt : 'a' ;\ns : 'a' ;\n", "%start s\n%%\ns : 'a' ;\n");
}

#[test]
fn precedence_stays_where_a_conflict_would_go_another_way() {
    // Two tokens of one `%precedence` level settle nothing, but without `%prec` the level of `'-'` would count.
    let grammar = "%precedence '!' LOW\n%left '-'\n%%\ne : 'n' | e '!' | '-' e %prec LOW | '(' f ')' ;\nf : 'n' | f '-' f | f '!' ;\n";
    keeps("g.y", grammar).says("the parser would choose otherwise before `'!'`");
    keeps(
        "g.y",
        "%left '+'\n%%\ns : 'a' ;\nentry : entry '+' entry | 'b' ; // grammalog: allow unreachable\n",
    )
    .says("may need it");
}
