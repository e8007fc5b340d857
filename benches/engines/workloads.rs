//! What is measured: programs, their outputs, and their versions in Rust.

use std::fs;

use crate::facts::{Facts, Flat};
use crate::{by_hand, compiled};

pub struct Workload {
    pub name: &'static str,
    /// Files under `rules/`. With any, the workload runs on grammars; with none, on generated facts.
    pub built_in: &'static str,
    /// Rules as a user writes them, without hints.
    pub own: &'static str,
    /// Each output, with `s` for a column of symbols and `n` for one of numbers.
    pub outputs: &'static [(&'static str, &'static str)],
    /// In `ascent`, and by hand.
    pub solvers: &'static [fn(&mut Facts) -> Vec<Flat>],
}

macro_rules! workload {
    ($name:ident, $built_in:expr, $own:expr, $($output:ident $kinds:ident),+) => {
        Workload {
            name: stringify!($name),
            built_in: $built_in,
            own: $own,
            outputs: &[$((stringify!($output), stringify!($kinds))),+],
            solvers: &[compiled::$name, by_hand::$name],
        }
    };
}

pub const WORKLOADS: &[Workload] = &[
    workload!(useful, "base useful", "", productive s, reachable s, useless s),
    workload!(nullable, "base nullable", "", nullable s, unit_closure ss),
    workload!(lookahead, "base nullable lookahead", "", first ss, follow ss),
    workload!(ll1, "base nullable lookahead", "", at_end s, ll1_conflict ss),
    workload!(recursion, "base useful nullable lookahead recursion", "", left_recursive s, cyclic s, infinite s),
    workload!(de_bakker, "base useful de_bakker", "", must_contain ss, implies ss, co_occur ss),
    workload!(shortest, "base useful nullable stages", "", shortest sn),
    workload!(stages, "base useful nullable stages", "", productive_stage sn, nullable_stage sn, reachable_stage sn),
    workload!(forms, "base useful forms", "", breaks_form sn),
    workload!(determinism, "base structure", "", backwards_deterministic s, overlaps n),
    Workload { name: "lints", built_in: LINTS, own: TALLY, outputs: &[("tally", "sn")], solvers: &[] },
    workload!(closure, "", CLOSURE, path nn),
    workload!(same_generation, "", SAME_GENERATION, same nn),
    workload!(points_to, "", POINTS_TO, points nn),
];

const LINTS: &str = "base useful nullable lookahead recursion structure same_trees causes crowds lints format_lints \
                     ends conflicts tokens";

/// A message names an example, which each engine is free to choose. How many there are is the same in all.
const TALLY: &str = "
.decl tally(code: symbol, n: number)
tally(code, n) :- finding(code, _, _, _), n = count : finding(code, _, _, _).";

const CLOSURE: &str = "
.decl edge, path(x: number, y: number)
.input edge
path(x, y) :- edge(x, y).
path(x, z) :- path(x, y), edge(y, z).";

const SAME_GENERATION: &str = "
.decl parent, same(x: number, y: number)
.input parent
same(x, y) :- parent(x, p), parent(y, p).
same(x, y) :- parent(x, a), same(a, b), parent(y, b).";

const POINTS_TO: &str = "
.decl address, copy, load, store, points(x: number, y: number)
.input address, copy, load, store
points(x, o) :- address(x, o).
points(x, o) :- copy(x, y), points(y, o).
points(x, o) :- load(x, y), points(y, z), points(z, o).
points(z, o) :- store(x, y), points(x, z), points(y, o).";

impl Workload {
    /// The program, for Grammalog and Soufflé alike.
    pub fn text(&self) -> String {
        let read =
            |file| fs::read_to_string(format!("{}/rules/{file}.dl", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let mut rules = String::from_iter(self.built_in.split_whitespace().map(read));
        if !self.built_in.is_empty() && !self.solvers.is_empty() {
            // Every engine reads the same files as the versions in Rust.
            rules = rules.replace("\n.input ", "\n// ")
                + ".input nonterminal, terminal, start, production, rhs\n";
        }
        rules += self.own;
        format!("{rules}\n.output {}\n", Vec::from_iter(self.outputs.iter().map(|it| it.0)).join(", "))
    }
}
