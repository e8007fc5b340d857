//! The four shapes of rows, on symbols that are awkward in each.

use serde_json::json;

use crate::support::sandbox::{Run, Sandbox};

/// Each symbol beside its position less one, in the shape that `options` ask for.
fn rows(symbols: &[&str], options: &[&str]) -> Run {
    let production = json!({"lhs": "S", "rhs": symbols});
    let grammar =
        json!({"start": ["S"], "nonterminals": ["S"], "terminals": symbols, "productions": [production]});
    let sandbox = Sandbox::new()
        .with("g.json", grammar.to_string())
        .with("at.dl", ".decl at(n: number, x: symbol, end: number)\nat(n - 1, x, 0) :- rhs(_, n, x).");
    sandbox.run(&[&["query", "at", "g.json", "--rules", "at.dl"], options].concat()).exits(0)
}

#[test]
fn a_table_is_aligned_by_width_and_escapes_control_characters() {
    let table = "\
n   x            end
-1  漢字         0
0   a\\tb         0
1   \\u{1b}[31mé  0
";
    rows(&["漢字", "a\tb", "\u{1b}[31mé"], &[]).prints(table);
}

#[test]
fn csv_quotes_and_keeps_formulas_as_text() {
    let symbols = ["','", "a\"b", "=SUM(A1)", "+", "a\nb"];
    let safe = "n,x,end\n-1,\"','\",0\n0,\"a\"\"b\",0\n1,'=SUM(A1),0\n2,'+,0\n3,a\\nb,0\n";
    rows(&symbols, &["--format", "csv"]).prints(safe);
    let raw = "n,x,end\n-1,\"','\",0\n0,\"a\"\"b\",0\n1,=SUM(A1),0\n2,+,0\n3,\"a\nb\",0\n";
    rows(&symbols, &["--format", "csv", "--raw"]).prints(raw);
}

#[test]
fn tsv_is_one_row_a_line_and_leaves_operators_alone() {
    let symbols = ["a\tb\nc", "+=", "@SUM(A1)", "\"=A1\""];
    let safe = "n\tx\tend\n-1\ta\\tb\\nc\t0\n0\t+=\t0\n1\t'@SUM(A1)\t0\n2\t'\"=A1\"\t0\n";
    rows(&symbols, &["--format", "tsv"]).prints(safe);
    rows(&symbols, &["--format", "tsv", "--raw"]).prints(&safe.replace('\'', ""));
}

#[test]
fn jsonl_has_exact_strings_and_real_numbers() {
    let run = rows(&["=\"\\\n"], &["--format", "jsonl"]);
    run.prints(concat!(r#"{"n":-1,"x":"=\"\\\n","end":0}"#, "\n"));
}
