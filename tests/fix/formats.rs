//! In each notation: an unused token, idle precedence, a copy, two equal rules and an unused one, and then a union.

use crate::{edits, fixes, support};

/// `[-old-]` in `text` is there only before the edit, and `[+new+]` only after it.
fn sides(text: &str) -> [String; 2] {
    let [removed, added] =
        [r"(?s)\[-(.*?)-\]", r"(?s)\[\+(.*?)\+\]"].map(|it| regex::Regex::new(it).unwrap());
    [(&removed, &added), (&added, &removed)]
        .map(|(kept, dropped)| kept.replace_all(&dropped.replace_all(text, ""), "$1").into_owned())
}

/// The `tool`, if the notation has one, must accept the result.
#[track_caller]
fn check(file: &str, tool: Option<&str>, fixed: &str, minimized: &str) {
    let ([before, after], [large, small]) = (sides(fixed), sides(minimized));
    fixes(file, &before, &after);
    edits(&["minimize", "--in-place"], file, &large, &small);
    for text in [after, small] {
        let (Some(tool), Some(program)) = (tool, tool.and_then(|it| it.split(' ').next())) else { return };
        if !support::tool(program) || program == "python3" && !support::python_module("ply") {
            return;
        }
        let (succeeds, printed) = support::tools::generate(tool, file, &text);
        let complaints = ["conflict found", "conflicts:", "warning:", "not declared", "conflict in"];
        assert!(succeeds && !complaints.iter().any(|it| printed.contains(it)), "{text}\n{printed}");
    }
}

#[test]
fn bison() {
    let fixed = "\
%union { int n; char *s; }
%token <n> N[- 300 \"number\" <s> OLD 301 \"old\"-][+ 300 \"number\"+]
%type <n> e a[-, b-]
[-%type <s> old;
%destructor { free($$); } old
%precedence IDLE
-]%left '+'
[-%left <n> MARK
-][+%token <n> MARK
+]%%
s[top] : e | '(' a ')' | '[' [-b-][+a+] ']' MARK[- %prec IDLE-] { use(\"} | ;\"); }
[-  | e
-]  ;

[-old: \"old\" { $$ = $1; }

-]e : e '+' e { $$ = $1 + $3; } | N
a : %empty { $$ = 0; } | a[left] \"number\" { $$ = $left + $2; }
[-b : b[left] N {
      $$ = $left + $2;
    }
  | /* nothing */ { $$ = 0; }
-]%%
int yylex(void) { return MARK; /* not OLD */ }
";
    let minimized = "%%\ns : a 'x'[- | b 'x'-] ;\na : 'a' { one(); } ;\n[-b-][+a+] : 'b' { two(); } ;\n";
    check("g.y", Some("bison"), fixed, minimized);
}

#[test]
fn menhir() {
    let fixed = "\
%token <int> N
%token L R[- OLD \"old\"-] PLUS END
[-%nonassoc IDLE
-]%left PLUS
%start <unit> s
%type <int> a[- b-]
%%
s:
  | e END {()}
  | L a? L a R option([-b-][+a+]) END[- %prec IDLE-] {()}
  | R [-b-][+a+]? END {()}
[-  | e END {()}
-]e: e PLUS e | N {()}
a: n = N { n }
[-b: n = N { n }
%inline old: \"old\" {()}
-]";
    let minimized = "%token A B END\n%start <unit> s\n%%\ns: a END {()}[- | b END {()}-]\na:\n  | A { 1 }[+\n  | B { 2 }+]\n[-b:\n  | B { 2 }\n-]";
    check("g.mly", Some("menhir --table"), fixed, minimized);
}

#[test]
fn lemon() {
    let fixed = "\
%token N[- OLD-].
[-%nonassoc IDLE.
-]%left PLUS.
%type a {int}
[-%type b {int}
-]s ::= e.
s ::= L a R [-b-][+a+].[- [IDLE]-] { done(); }
[-s ::= e.
-]e ::= e PLUS e.
e ::= N.
a(A) ::= . { A = 0; }
[-b(A) ::= . { A = 0; }
old ::= OLD.
-]";
    let minimized = "s ::= a X.\n[-s ::= b X.\n-]a(R) ::= A. { R = 1; }\n[-b-][+a+](Q) ::= B. { Q = 2; }\n";
    check("g.lemon", Some("lemon"), fixed, minimized);
}

#[test]
fn happy() {
    let fixed = "\
%name p s
%tokentype { T }
%token N { N $$ }
[-  OLD { Old }
-]  '+' { Plus }
  '(' { Open }
[-%nonassoc '('
-]%left '+'
%%
s : e { 0 } | '(' a '(' [-b-][+a+] { 1 }[- | e { 0 }-]
e : e '+' e { 2 } | N { 3 }
a :: { Int }
a : N { $1 }
[-b :: { Int }
b : N { $1 }
old : OLD { 4 }
-]";
    let minimized = "%name p\n%tokentype { T }\n%token A { A } B { B }\n%%\ns : a { $1 }[- | b { $1 }-]\na : A { 1 }[+ | B { 2 }+]\n[-b : B { 2 }\n-]";
    check("g.y", Some("happy"), fixed, minimized);
}

#[test]
fn racc() {
    let fixed = "\
class P
token N[- OLD-] PLUS
[+token MARK
+]prechigh
  left PLUS
[-  nonassoc MARK IDLE
-]preclow
rule
  s : e | MARK a MARK [-b =IDLE-][+a+] { result = 1 }[- | e-]
  e : e PLUS e | N
  a : N { result = val[0] }
[-  b : N { result = val[0] }
  old : OLD
-]end
";
    let minimized =
        "class P\nrule\n  s : a X[- | b X-]\n  a : A { result = 1 }\n  [-b-][+a+] : B { result = 2 }\nend\n";
    check("g.y", Some("racc"), fixed, minimized);
}

#[test]
fn jison() {
    let fixed = "\
[-%nonassoc IDLE
-]%left '+'
%%
s : e | '(' a ')' [-b %prec IDLE-][+a+] { $$ = 1; }[- | e-] ;
e : e '+' e | N ;
a : N -> $1
  ;
[-b : N -> $1
  ;
old : N N ;
-]";
    let minimized =
        "%%\ns : a X[- | b X-] ;\na : A { $$ = 1; }[+ | B { $$ = 2; }+] ;\n[-b : B { $$ = 2; } ;\n-]";
    check("g.jison", Some("jison"), fixed, minimized);
}

#[test]
fn cup() {
    let fixed = "\
terminal[- OLD,-] PLUS, MARK;
terminal Integer N;
non terminal s, e[-, old-];
non terminal Integer a[-, b-];
[-precedence nonassoc MARK;
-]precedence left PLUS;
s ::= e | MARK a MARK [-b-][+a+]:x {: use(x); :}[- | e-] ;
e ::= e PLUS e | N ;
a ::= N:n {: RESULT = n; :} ;
[-b ::= N:n {: RESULT = n; :} ;
old ::= OLD ;
-]";
    let minimized = "terminal A, B;\nnon terminal s, a[-, b-];\ns ::= a[- | b-] ;\na ::= A {: one(); :} ;\n[-b-][+a+] ::= B {: two(); :} ;\n";
    check("g.cup", Some("cup"), fixed, minimized);
}

#[test]
fn ply() {
    let fixed = "\
import ply.yacc
tokens = ('N',[- 'OLD',-] 'PLUS', 'MARK')
precedence = (
    ('left', 'PLUS'),
[-    ('nonassoc', 'MARK'),
-])

def p_s(p):
    '''s : e
[-         | e
-]         | MARK a MARK [-b-][+a+]'''

def p_e(p):
    '''e : e PLUS e
         | N
[-       old : OLD
-]    '''

def p_a(p):
    'a : N'
    p[0] = [p[1],
1]

[-def p_b(p):
    'b : N'
    p[0] = [p[1],
1]

-]def p_error(p): pass
ply.yacc.yacc(write_tables=False)
";
    let minimized = "\
tokens = ['A', 'B']
def p_s(p):
    '''s : a
[-         | b
-]    '''
def p_a(p):
    'a : A'
    p[0] = 1
def p_b(p):
    '[-b-][+a+] : B'
    p[0] = 2
def p_error(p): pass
import ply.yacc
ply.yacc.yacc(write_tables=False)
";
    check("g.py", Some("python3"), fixed, minimized);
}

#[test]
fn lalrpop() {
    let fixed = "\
grammar;
extern {
    type Location = usize;
    enum Token {
        N => Token::N,
[-        OLD => Token::Old,
-]        \"(\" => Token::Open,
    }
}
pub S: () = {
    N => (),
    \"(\" A \"(\" <x:[-B-][+A+]*> => (),
[-    N => (),
-]};
A: u32 = N => 1;
[-B: u32 = N => 1;
#[inline]
Old: () = OLD => ();
-]";
    let minimized = "grammar;\npub S: u32 = { A[-, B-] };\nA: u32 = { \"a\" => 1[+, \"b\" => 2+] };\n[-B: u32 = \"b\" => 2;\n-]";
    check("g.lalrpop", Some("lalrpop"), fixed, minimized);
}

#[test]
fn antlr() {
    let fixed = "\
grammar G;
[-tokens { GONE }
-]s : (A | B[- | A-])+ x=a a ',' [-b-][+a+]* ';' [-b-][+a+]* EOF ;
a : A B ; // kept
[-b : A B ;
old[int n] : OLD ; finally { }
-]A : 'a' ;
B : 'b' ;
[-OLD : '@' ;
-]";
    let minimized = "grammar G;\ns : a EOF[- | b EOF-] ;\na\n  : 'a'\n  | 'c'[+\n  | 'b' /* why */\n  | 'd'+]\n  ;\n[-b\n  : 'b' /* why */\n  | 'd'\n  ;\n-]";
    check("G.g4", None, fixed, minimized);
}

#[test]
fn lark() {
    let fixed = "\
start: a \",\" [-b-][+a+] -> pair
[-    | a \",\" b -> pair
-]    | WORD
a: \"(\" [WORD] \")\"  // kept
[-b: \"(\" [WORD] \")\"
?old: OLD
    | NUMBER
OLD.2: \"old\"
%declare INDENT
-]%import common (WORD[-, NUMBER-])
[-%import common.INT
-]";
    check(
        "g.lark",
        None,
        fixed,
        "start: a[- | b-]\na: \"a\" -> one[+ | \"b\" -> two+]\n[-b: \"b\" -> two\n-]",
    );
}

#[test]
fn gbnf() {
    let fixed = "root ::= a \",\" [-b-][+a+] |\n[-  \"x\" |\n  \"x\"-][+  \"x\"+]\n# A comment.\na ::= [a-z]{1,3}\n[-b ::= [a-z]{1,3}\nold ::= (\n  \"o\"\n)\n-]";
    check("g.gbnf", None, fixed, "root ::= a[- | b-]\na ::= \"a\"[+ | \"b\"+]\n[-b ::= \"b\"\n-]");
}

#[test]
fn abnf() {
    let fixed = "s = a \",\" [-B-][+a+] / \"x\" ; a comment\n[-s =/ \"x\"\n-]a = 1*DIGIT\n[-b = 1*DIGIT\nold = \"o\"\n    / \"p\"\n-]";
    check("g.abnf", None, fixed, "s = a[- / b-]\na = \"a\"[+ / \"b\"+]\n[-b = \"b\"\n-]");
}

#[test]
fn bnf() {
    let fixed = "<s> ::= <one a> \",\" <one [-b-][+a+]> | \"x\"[- | \"x\"-]\n\n<one a> ::= \"a\" | \"\"\n[-\n<one b> ::= \"\"\n  | \"a\"\n\n<old> ::= \"o\"\n-]";
    check("g.bnf", None, fixed, "<s> ::= <a>[- | <b>-]\n<a> ::= \"a\"[+ | \"b\"+]\n[-<b> ::= \"b\"\n-]");
}

#[test]
fn ebnf() {
    let iso = "s = one a, ',', one [-b-][+a+] | 'x'[- | 'x'-];\none a = {'a'}; (* kept *)\n[-one b = {'a'};\nold = 'o';\n-]";
    check("g.ebnf", None, iso, "s = a[- | b-] .\na = \"a\"[+ | \"b\"+] .\n[-b = \"b\" .\n-]");
    let w3c =
        "[1] s ::= a ',' [-b-][+a+]\n[2] a ::= [a-z]+\n[-[3] b ::= [a-z]+\n[4] old ::= 'o' [ wfc: Old ]\n-]";
    check("g.ebnf", None, w3c, "s ::= 'x' (a | 'y'[- | b-])\na ::= 'a'[+ | 'b'+]\n[-b ::= 'b'\n-]");
}

#[test]
fn plain_and_compact() {
    let fixed = "%token N[- OLD-]\ns -> a ',' [-b-][+a+] | N[- | N | dead N-]\na -> ε | N a\n[-b -> N b | λ\ndead -> dead N\nold -> OLD\n-]";
    check("g.plain", None, fixed, "s -> a x[- | b x-]\na -> p[+ | q+]\n[-b -> q\n-]");
    check(
        "g.compact",
        None,
        "S -> aA[-B-][+A+] | b[- | b-]\nA -> c[-; B -> c-]\n[-C -> d\n-]",
        "S -> Ax[- | Bx-]\nA -> a[+ | b+]\n[-B -> b\n-]",
    );
}

#[test]
fn layouts_that_a_tool_is_strict_about() {
    let lark = "start: (\"a\" | \"b\"[-\n    | \"a\"-]) \"c\"\n";
    check("g.lark", None, lark, "start: \"a\"\n");
    let jison =
        "%%\ns\n  : a X\n[-  | b X\n-]  ;\na\n  : A -> 1[+\n  | B -> 2+]\n  ;\n[-b\n  : B -> 2\n  ;\n-]";
    check("g.jison", Some("jison"), "%%\ns : A ;\n", jison);
}
