//! The normal forms and a counting grammar of the SQL grammars, and the CNF against pyformlang's.

mod support;

use std::io::Write;
use std::process::{Command, Stdio};

use grammalog::rewrite::Step;
use grammalog::{Budget, Format, Grammar};
use support::{best_ms, command_ms, corpus, grammalog, peak_mb, show_mb};

/// Reads a grammar as JSON, and prints the milliseconds that its CNF takes and the productions that it has.
const PYFORMLANG: &str = r#"
import json, sys, time
from pyformlang.cfg import CFG, Production, Terminal, Variable
grammar = json.load(sys.stdin)
symbols = {name: Terminal(name) for name in grammar["terminals"]}
symbols.update({name: Variable(name) for name in grammar["nonterminals"]})
productions = {Production(symbols[p["lhs"]], [symbols[x] for x in p["rhs"]]) for p in grammar["productions"]}
cfg = CFG(start_symbol=symbols[grammar["start"][0]], productions=productions)
start = time.perf_counter()
cnf = cfg.to_normal_form()
print((time.perf_counter() - start) * 1000, len(cnf.productions))
"#;

fn main() {
    for name in ["postgres.y", "mysql.y"] {
        let file = corpus("yacc").join(name);
        let grammar = Grammar::from_file(&file).unwrap();
        let rewrite = |step| grammar.transform(&[step], Budget::default()).unwrap().productions().len();

        let ours = best_ms(10, || rewrite(Step::Cnf));
        print!("cnf of {name}: {} productions in {ours:.0} ms; ", rewrite(Step::Cnf));
        match pyformlang(&grammar) {
            Some((ms, size)) => println!("pyformlang: {size} in {ms:.0} ms, {:.0} times as long", ms / ours),
            None => println!("python3 could not run pyformlang"),
        }

        let mut gnf = grammalog();
        gnf.args(["transform", "gnf"]).arg(&file);
        let (size, memory) = (rewrite(Step::Gnf), show_mb(peak_mb(&gnf)));
        println!(
            "gnf of {name}: {size} productions, printed in {:.0} ms and {memory}",
            command_ms(3, &mut gnf)
        );
    }
    let ms = command_ms(10, grammalog().arg("restrict").arg(corpus("yacc/postgres.y")).arg("a_expr=3"));
    println!("restrict postgres.y a_expr=3: {ms:.0} ms");
}

/// The time and the size of pyformlang's CNF.
fn pyformlang(grammar: &Grammar) -> Option<(f64, usize)> {
    let mut python = Command::new("python3");
    python.args(["-c", PYFORMLANG]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = python.spawn().ok()?;
    let written = child.stdin.take()?.write_all(grammar.to_text(Format::Json).unwrap().as_bytes());
    let report = String::from_utf8(child.wait_with_output().ok()?.stdout).ok()?;
    let (ms, size) = report.trim().split_once(' ').filter(|_| written.is_ok())?;
    Some((ms.parse().ok()?, size.parse().ok()?))
}
