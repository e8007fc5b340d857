//! Files that are not read: grammars in other notations, and what is no grammar.

use crate::support::sandbox::Sandbox;
use crate::{detect, support};

/// A file's name, its text, the name of its tool, and whether the text alone shows that.
const OTHERS: [(&str, &str, &str, bool); 22] = [
    ("a.pest", "sum = { num ~ (\"+\" ~ num)* }\nnum = @{ ASCII_DIGIT+ }\n", "pest", true),
    ("a.pegjs", "sum = l:num \"+\" r:sum { return l + r; }\nnum = [0-9]+\n", "Peggy", true),
    ("a.gram", "start: s=sum NEWLINE { s }\nsum[int]:\n    | a=sum '+' b=NUMBER { a + b }\n", "pegen", true),
    ("a.ebnf", "@@grammar :: Sum\nstart = sum $ ;\nsum = 'n' ;\n", "TatSu", true),
    ("b.ebnf", "start = sum $ ;\nsum = 'n' ;\n", "TatSu", false),
    ("a.bnf", "{\n  parserClass=\"demo.P\"\n}\nsum ::= term ('+' term)* {pin=1}\n", "Grammar-Kit", true),
    ("a.g", "class SumParser extends Parser;\nsum : NUM (PLUS NUM)* ;\n", "ANTLR 2", true),
    ("b.g", "grammar Sum;\noptions { output=AST; }\nsum : NUM ;\n", "ANTLR 3", true),
    ("c.g", "grammar Sum;\nsum : NUM '+'^ NUM ;\n", "ANTLR 3", false),
    ("a.jj", "PARSER_BEGIN(Sum)\nclass Sum {}\nPARSER_END(Sum)\nvoid sum() : {} { <NUM> }\n", "JavaCC", true),
    ("a.ne", "main -> _ word (_ word):* _\nword -> [a-z]:+\n", "nearley", true),
    ("b.ne", "main -> \"a\" main | null\n", "nearley", false),
    ("a.langium", "grammar Sum\nentry Sum: left=NUM '+' right=NUM;\n", "Langium", true),
    ("a.xtext", "grammar a.Sum with org.eclipse.xtext.common.Terminals\nSum: left=INT;\n", "Xtext", true),
    ("a.grammar", "@top Sum { Number (\"+\" Number)* }\n@tokens { Number { @digit+ } }\n", "Lezer", true),
    ("a.cf", "EAdd. Exp ::= Exp \"+\" Integer ;\nEInt. Exp ::= Integer ;\n", "BNFC", true),
    ("a.grm", "\"Start Symbol\" = <Sum>\n<Sum> ::= <Sum> '+' Num | Num\n", "GOLD", true),
    ("b.gram", "#JSGF V1.0;\ngrammar lights;\npublic <command> = on | off;\n", "JSGF", true),
    (
        "grammar.js",
        "module.exports = grammar({ name: 'sum', rules: { sum: $ => 'n' } });\n",
        "grammar.json",
        true,
    ),
    ("b.grm", "%%\n%term NUM\n%nonterm sum\n%%\nsum : NUM (1)\n", "ML-Yacc", true),
    ("a.dcg", "s --> np, vp.\nnp --> [the], noun.\n", "Prolog", true),
    ("a.peg", "Sum <- Num ('+' Num)*\nNum <- [0-9]+\n", "parsing expression", false),
];

#[test]
fn another_tools_grammar_is_named_and_never_read() {
    for (name, text, tool, shows_itself) in OTHERS {
        for name in [name, "unnamed"].into_iter().take(1 + usize::from(shows_itself)) {
            let error = detect(name, text).map(|_| ()).unwrap_err().to_string();
            assert!(error.contains(tool) && error.contains("does not read"), "{name}: {error}");
        }
    }
}

fn folder() -> Sandbox {
    let others =
        OTHERS.iter().fold(Sandbox::new(), |all, (name, text, ..)| all.with(&format!("in/{name}"), text));
    others
        .with("in/ok.y", "%token N\n%%\ns : N | s '+' N ;\n")
        .with("in/sprite.yy", "{\n  \"name\": \"spr_tree\",\n  \"scale\": \"100%\"\n}\n")
        .with("in/large.g4", "version https://git-lfs.github.com/spec/v1\noid sha256:12\n")
        .with("in/missing.lark", "<!DOCTYPE html>\n<html>Not found</html>\n")
        .with("in/notes.txt", format!("Notes\n=====\n{}", "Some words on a line.\n".repeat(30)))
        .with("in/manual.racc", "Document: racc\nTitle: Its manual\n")
        .with("in/tool.py", "rule = 'a'\nother = rule\n")
        .with("in/waypoints.cup", "name,code,country\n\"Hill\",\"HIL\",SI\n")
}

#[test]
fn check_counts_them_and_passes_over_what_is_no_grammar() {
    let sandbox = folder();
    let run = sandbox.run(&["check", "in"]).exits(0).says("skipped in/a.jj: this is a grammar for JavaCC");
    run.says("checked 1 grammar: no findings; skipped 22 grammars whose notation is not read (1 antlr2, 2 antlr3, ");
    let hook = ["check", "--ignore-unknown", "in/a.ne", "in/sprite.yy", "in/large.g4", "in/missing.lark"];
    sandbox.run(&hook).exits(0).says("skipped 1 grammar whose notation is not read (1 nearley)");
    sandbox.run(&["check", "in", "--format", "sarif"]).exits(0).shows("a grammar for JavaCC");
    sandbox.run(&["check", "in/a.ne"]).exits(2).says("a grammar for nearley");
    sandbox.run(&["convert", "in/b.ne", "--from", "plain", "--to", "plain"]).exits(0);
}

#[test]
fn batch_gives_them_a_status_and_a_format() {
    let sandbox = folder();
    sandbox
        .run(&["batch", "in", "-o", "out", "--format", "csv"])
        .exits(0)
        .says("1 ok, 7 skipped, 22 unsupported");
    let parts = support::files_in(&sandbox.path("out/grammars"));
    let rows = String::from_iter(parts.iter().map(|it| std::fs::read_to_string(it).unwrap()));
    assert!(
        rows.lines().any(|it| it.starts_with("in/a.jj,") && it.contains(",javacc,unsupported,")),
        "{rows}"
    );
}
