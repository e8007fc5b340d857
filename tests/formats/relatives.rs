//! Yacc's relatives: how each notation is read.

use grammalog::Format::{self, Cup, Happy, Jison, Lalrpop, Lemon, Menhir, Ply, Racc};
use grammalog::Grammar;

use crate::support::sandbox::Sandbox;
use crate::{assert_refused, detect, findings, names, productions, read, support};

/// Reads `text` as the file `name`, and checks that its format was found.
#[track_caller]
fn load(name: &str, format: Format, text: &str) -> Grammar {
    let grammar = detect(name, text).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(productions(&grammar), productions(&read(text, format)));
    grammar
}

/// The rows of `precedence`, as `token level associativity`.
fn levels(name: &str, text: &str) -> String {
    let run = Sandbox::new().with(name, text).run(&["query", "precedence", name, "--format", "tsv"]).exits(0);
    Vec::from_iter(run.stdout.lines().skip(1).map(|it| it.replace('\t', " "))).join(" / ")
}

#[test]
fn ocamlyacc_has_no_empty_alternative_before_a_leading_bar() {
    let text = "%{ let c = '}' (* \"%}\" *) %}\n%token <int -> int> NUM\n%token PLUS EOF\n%start main\n%type <int> main\n%%\n\
        main:\n | sum EOF { $1 } ;\nsum: /* a */ (* b (* c *) *)\n | NUM { f '{' x' {|}|} }\n | sum PLUS NUM { ($1 : 'a t) }\n%%\n(*";
    let grammar = load("p.mly", Menhir, text);
    assert_eq!(productions(&grammar), "main: sum EOF / sum: NUM / sum: sum PLUS NUM");
    assert_eq!(findings(&grammar), [""; 0]);
}

#[test]
fn menhir_expands_parameters_inline_rules_and_the_library() {
    let text = "%token A B COMMA \",\" EOF\n%start <unit> main\n%%\n\
        main: l = separated_list(\",\", twice(option, A)) op EOF { l } | B+ | ioption(A B { () }) EOF { () }\n\
        %inline op: A { 1 } | { 2 }\n\
        twice(F, X): F(X); F(X) { () }";
    let list = "separated_nonempty_list(COMMA,twice(option,A))";
    assert_eq!(
        productions(&load("p.mly", Menhir, text)).replace(list, "L"),
        "main: loption(L) A EOF / main: loption(L) EOF / main: nonempty_list(B) / main: EOF / main: A B EOF / \
         twice(option,A): option(A) option(A) / nonempty_list(B): B / nonempty_list(B): B nonempty_list(B) / \
         option(A): / option(A): A / L: twice(option,A) / L: twice(option,A) COMMA L / loption(L): / loption(L): L"
    );
    let text =
        "%token A B\n%start <t> s\n%%\nlet s := | ~ = t; (x, _) = A; <Pair> | t\nlet t == B; { () } | { () }";
    assert_eq!(productions(&load("stdin", Menhir, text)), "s: B A / s: A / s: B / s:");
}

#[test]
fn an_inline_operator_gives_its_precedence_to_the_rule_that_uses_it() {
    let text = "%token N P T E\n%left P\n%left T\n%start <t> s\n%%\ns: e E {}\ne: N {} | e op e {}\n%inline op: P {} | T {}";
    assert_eq!(findings(&read(text, Menhir)), [""; 0]);
    assert_eq!(findings(&read(&text.replace("%inline ", ""), Menhir)).last().unwrap(), "conflict e");
}

#[test]
fn lemon_multiplies_out_classes_and_chooses_branches() {
    let text = "%include { char c = '}'; }\n%left PLUS MINUS.\n%token_class id NAME|STRING.\n%type e {int}\n\
        s ::= e(A). { use(A); }\ne(R) ::= e PLUS|MINUS(O) e. [MINUS] { R = O; }\n\
        %ifndef SMALL\ne ::= id.\n%else\ne ::= TINY.\n%endif\n%if A || !(B && C)\ne ::= .\n%endif\n%ifdef BIG\ne ::= HUGE.\n%endif";
    let grammar = load("parse.y", Lemon, text);
    assert_eq!(productions(&grammar), "s: e / e: e PLUS e / e: e MINUS e / e: NAME / e: STRING / e:");
    assert!(grammar.notes()[0].to_string().contains(":7:1: the conditional parts are chosen as if no macro"));
    let place = grammar.production_location(grammar.productions().last().unwrap().id).unwrap();
    assert_eq!(place.line(), 13);
    assert!(read("%fallback ID IF.\ns ::= ID.", Lemon).notes()[0].message().contains("accepts more"));
}

#[test]
fn happy_reads_parameters_and_literate_files() {
    let text = "{ module P where\nf x' = '}' }\n%name one\n%name two t\n%tokentype { T }\n%token int { I $$ } '+' { P }\n\
        %left '+'\n%%\ns :: { Int } -- a\ns : s '+' opt(int) { \"}\" } | {- b -} {% return 0 }\nt : int %shift { 1 }\n\
        opt(p) : p { 1 } | { 0 }\n{ main = 1 }";
    let expected = "s: s '+' opt(int) / s: / t: int / opt(int): int / opt(int):";
    let grammar = load("P.y", Happy, text);
    assert_eq!((&*productions(&grammar), &*names(&grammar, grammar.starts().to_vec())), (expected, "s t"));
    let literate = format!("Some prose: {{\n\n> {}", text.replace('\n', "\n> "));
    assert_eq!(productions(&load("P.ly", Happy, &literate)), expected);
    assert_eq!(levels("P.y", text), "%shift 1 none / '+' 2 left");
}

#[test]
fn racc_takes_names_without_rules_for_tokens() {
    let text = "# A parser.\nclass A::P < B\n  prechigh\n    nonassoc UMINUS\n    left '+' left\n  preclow\n  start s\nrule\n\
        e: e '+' e { x = /}/; y = %w[}] # }\n } | '-' { a } e =UMINUS | tNUM\n\
        s : e? (left | e)+ ;\nend\n---- inner\n junk {";
    let grammar = load("p.y", Racc, text);
    assert_eq!(
        productions(&grammar),
        "e: e '+' e / e: '-' e / e: tNUM / s: e? s.group1+ / s.group1: left / s.group1: e / e?: / e?: e / \
         s.group1+: s.group1 / s.group1+: s.group1 s.group1+"
    );
    assert_eq!(names(&grammar, grammar.terminals()), "'+' '-' UMINUS left tNUM");
    assert_eq!(levels("p.y", text), "'+' 1 left / UMINUS 2 nonassoc / left 1 left");
}

#[test]
fn jison_has_one_symbol_for_a_name_and_its_quotation() {
    let grammar = load("p.jison", Jison, "%%\nsum : sum PLUS 'NUM' | NUM | 'sum' '!' -> f($1)\n ;");
    assert_eq!(productions(&grammar), "sum: sum PLUS NUM / sum: NUM / sum: sum '!'");
    assert_eq!(findings(&grammar), [""; 0]);
    let text = "%lex\n%%\n\"a\" return 'A';\n/lex\n%ebnf\n%%\ns : (A[x] ',')* B? { s.replace(/\"}/g, '}') } | {{ } }} ;";
    assert_eq!(
        productions(&load("p.y", Jison, text)),
        "s: s.loop2 s.opt3 / s: / s.loop2: / s.loop2: s.loop2 A ',' / s.opt3: / s.opt3: B"
    );
    let ranked_rule = "%left AND op\n%%\ne : e op e --> f($2)\n | N ;\nop : AND ;";
    assert_eq!(findings(&read(ranked_rule, Jison)), [""; 0]);
    assert_eq!(findings(&read("%%\ns : A* ;", Jison)), ["tool-warning s"]);
}

#[test]
fn a_lexer_that_is_not_read_gets_a_note_and_is_never_called_equal() {
    let text = "%lex\n%%\n\"a\" return 'A';\n/lex\n%%\ns : A ;";
    let sandbox = Sandbox::new().with("a.jison", text).with("b.jison", text.replace("\"a\"", "\"b\""));
    sandbox.run(&["convert", "b.jison", "--to", "json", "-o", "b.json"]).exits(0);
    let sandbox = sandbox.with("c.lalrpop", "grammar;\npub S = r\"a+\";");
    for name in ["a.jison", "c.lalrpop"] {
        sandbox.run(&["parse", name, "--text", "a"]).exits(1).says("the lexer in this file is not read");
    }
    for (other, verdict) in [("a.jison", "equal"), ("b.jison", "unknown"), ("b.json", "unknown")] {
        let run = sandbox.run(&["compare", "a.jison", other, "--format", "json"]);
        assert_eq!(serde_json::from_str::<serde_json::Value>(&run.stdout).unwrap()["lexer"], verdict);
    }
}

#[test]
fn cup_tells_types_from_names() {
    let text = "package a.b;\nparser P extends Q;\nimport java.util.*;\nparser code {: int x = '}'; :};\nterminal PLUS, UMINUS;\n\
        terminal\tMap<String, int[]> NUM;\nnon terminal java.lang.Integer e, spare;\nprecedence left PLUS;\nstart with e;\n\
        e ::= e:a PLUS {: one(); :} {: two(); :} e:b {: sum(); :} %prec PLUS | NUM | error;";
    let grammar = load("p.cup", Cup, text);
    assert_eq!(productions(&grammar), "e: e PLUS e / e: NUM / e: error");
    assert_eq!(findings(&grammar), ["unused-token UMINUS", "undefined spare"]);
    assert!(grammar.to_text(Format::Yacc).unwrap().contains("e PLUS { } e"));
}

#[test]
fn ply_is_read_from_the_docstrings() {
    let text = r#"
raise SystemExit("it is never run")
tokens = ('NUM', '',
          'SPARE')
precedence = (('left', '+'), ('right', 'UMINUS'))
HELP = """def p_fake(p):
    'fake : NUM'"""
class Parser:
    def p_sum(self, p) -> None:  # The first rule.
        r'''sum : sum '+' sum
                | '-' sum %prec UMINUS
            sum : item'''
    def p_item(self, p):
        ("item : NUM\n"
         "     | lost")
    def p_error(self, p):
        "Report an error."
"#;
    let grammar = load("parser.py", Ply, text);
    assert_eq!(productions(&grammar), "sum: sum '+' sum / sum: '-' sum / sum: item / item: NUM / item: lost");
    assert_eq!(findings(&grammar), ["unused-token SPARE", "undefined lost"]);
    assert_eq!(grammar.symbol_location(grammar.symbol("item").unwrap()).unwrap().line(), 14);
    let open = read(&text.replace("'SPARE')", "'SPARE') + KEYWORDS"), Ply);
    assert!(open.notes()[0].message().starts_with("`lost` has no rule in a docstring"));
}

#[test]
fn lalrpop_expands_macros_and_levels() {
    let text = r##"use a::{b, c};
        grammar<'a>(x: &'a [u8; 2]);
        match { r"\s+" => { }, r#"[0-9"]+"# => NUM, _ }
        pub Top: Box<dyn Fn(u8) -> T<Item = u8>> = <@L> <mut v:Comma<Sum, "+">> => f(v, "};");
        Comma<T, S> = { (<T> ",")* T?, "never" if S != "+" => { () } };
        #[cfg(feature = "x")] Spare = "x";
        Sum: u8 = {
            #[precedence(level="0")] NUM, r"[a-z]" =>? Ok(1),
            #[precedence(level="1")] #[assoc(side="left")] <l:Sum> "+" <r:Sum> => l + r, ! => 0,
        }"##;
    assert_eq!(
        productions(&load("p.lalrpop", Lalrpop, text))
            .replace("Comma<Sum,'+'>", "C")
            .replace("(Sum ',')+", "L"),
        "Top: C / Sum: Sum '+' Sum0 / Sum: error / Sum: Sum0 / Sum0: NUM / Sum0: r\"[a-z]\" / \
         C: Sum / C: / C: L Sum / C: L / L: Sum ',' / L: L Sum ','"
    );
}

#[test]
fn the_examples_are_stored_whole() {
    let paths =
        Vec::from_iter(support::examples().into_iter().filter(|it| it.file_stem().unwrap() == "sums"));
    assert_eq!(paths.len(), 8);
    for path in paths {
        let (sandbox, path) = (Sandbox::new(), path.to_str().unwrap());
        sandbox.run(&["check", path, "--deny", "warnings"]).exits(0);
        sandbox.run(&["convert", path, "--to", "json", "-o", "g.json"]).exits(0);
        sandbox
            .run(&["compare", path, "g.json", "--format", "json"])
            .exits(0)
            .shows(r#""precedence":"equal""#);
        sandbox.run(&["conflicts", "g.json"]).exits(0);
    }
}

#[test]
fn errors_are_located() {
    assert_refused(
        Menhir,
        &[
            ("%tokne A\n%%", "1:1", "did you mean `%token`"),
            ("%token A\n%%\ns: A", "3:5", "expected an action"),
            ("%token A\n%%\ns: A { (* }", "3:8", "comment is never closed"),
            ("%token A\n%%\ns: A {} (*", "3:9", "comment is never closed"),
            ("%token A\n%%\ns: \"a\" {}", "3:4", "no token has this alias"),
            ("%token A\n%%\ns: list(A, A) {}", "3:4", "`list` takes 1 argument, and is given 2"),
            ("%token A\n%%\ns: list(list) {}", "3:9", "is given 0"),
            ("%token A\n%%\ns: s(A) {}", "3:4", "no rule of that name has parameters"),
            ("%token A\n%%\ns: t {}\n%inline t: A t {}", "4:14", "uses itself"),
        ],
    );
    assert_refused(
        Lemon,
        &[("s ::= A", "1:8", "a symbol or `.`"), ("%ifdef A\ns ::= .", "1:1", "no `%endif`")],
    );
    assert_refused(Happy, &[("%%\ns : a", "2:6", "a symbol or an action")]);
    assert_refused(Racc, &[("class P\nrule\ns : { 'a }", "3:7", "string is never closed")]);
    assert_refused(
        Jison,
        &[("%lex\n%%\ns : ;", "1:1", "`%lex` is never closed"), ("%%\ns : a", "2:6", "`;`")],
    );
    assert_refused(Cup, &[("terminal A;\ns : A;", "2:3", "`::=` after `s`")]);
    assert_refused(Ply, &[("def p_s(p):\n  's : a | b'", "2:10", "each alternative is a line")]);
    assert_refused(Lalrpop, &[("grammar;\nS = A;\nS = B;", "3:1", "defined twice")]);
}

#[test]
fn expansion_and_nesting_have_limits() {
    let doubling = String::from_iter((0..40).map(|at| format!("%inline r{at}: r{0} r{0} {{}}\n", at + 1)));
    let cases = [
        (Menhir, "%token A\n%%\ns: f(A) {}\nf(X): f(list(X)) {}".to_owned(), "passes the limit"),
        (
            Menhir,
            format!("%token A B\n%%\ns: r0 {{}}\n{doubling}%inline r40: A {{}} | B {{}}"),
            "passes the limit",
        ),
        (Menhir, format!("%%\ns: {}", "f(".repeat(9999)), "nested more than"),
        (Menhir, format!("%%\ns: A{} {{}}", "?".repeat(9999)), "nested more than"),
        (Happy, format!("%%\ns : {}", "f(".repeat(9999)), "nested more than"),
        (Racc, format!("class P\nrule\ns : {}", "(".repeat(9999)), "nested more than"),
        (Jison, format!("%ebnf\n%%\ns : {}", "(".repeat(9999)), "nested more than"),
        (Lalrpop, format!("S = {}", "<(".repeat(9999)), "nested more than"),
        (Lemon, format!("s ::= {}.", "A|B ".repeat(64)), "passes the limit"),
    ];
    for (format, text, cause) in cases {
        let error = Grammar::from_text(&text, format).map(|_| ()).unwrap_err().to_string();
        assert!(error.contains(cause), "{format}: {error}");
    }
}
