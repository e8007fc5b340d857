//! LL and LR analysis, and the commands that apply precedence.

mod bison;
mod commands;
mod definitions;
mod naive;
mod precedence;
mod relatives;
#[path = "../support/mod.rs"]
mod support;

use fastrand::Rng;
use serde_json::Value;

use support::random::SmallGrammar;
use support::sandbox::Sandbox;

/// What `arguments` print with `--format json`.
#[track_caller]
fn json(sandbox: &Sandbox, arguments: &[&str]) -> Value {
    let run = sandbox.run(&[arguments, &["--format", "json"]].concat());
    serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:#?}"))
}

/// The random grammars that have one start symbol and only useful productions.
fn useful_grammars(count: usize) -> impl Iterator<Item = SmallGrammar> {
    (0..).filter_map(|seed| naive::useful_part(SmallGrammar::random(seed))).take(count)
}

/// `grammar` for Yacc. With `rng`, it gets levels of precedence, `%prec` and mid-rule actions.
fn yacc(grammar: &SmallGrammar, mut rng: Option<&mut Rng>) -> String {
    let mut text = "%start A\n".to_owned();
    let mut one_in = |n: usize| rng.as_mut().map_or(usize::MAX, |rng| rng.usize(..n));
    let mut is_open = false;
    for terminal in &grammar.terminals {
        match one_in(7) {
            kind @ 0..4 => {
                text += &format!("\n%{} '{terminal}'", ["left", "right", "nonassoc", "precedence"][kind]);
                is_open = true;
            }
            4 if is_open => text += &format!(" '{terminal}'"),
            _ => {}
        }
    }
    text += "\n%%\n";
    for (lhs, rhs) in &grammar.productions {
        text += &format!("{lhs} :");
        for symbol in rhs {
            text += if one_in(12) == 0 { " { }" } else { "" };
            text += &if symbol.is_uppercase() { format!(" {symbol}") } else { format!(" '{symbol}'") };
        }
        if let Some(terminal) = grammar.terminals.get(one_in(16)) {
            text += &format!(" %prec '{terminal}'");
        }
        text += " ;\n";
    }
    text
}
