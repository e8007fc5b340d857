//! What is measured: programs, their outputs, and their versions in Rust.

use std::fs;

use crate::facts::{Facts, Flat};
use crate::{by_hand, compiled};

pub enum Rules {
    /// These files under `rules/`, which run on grammars.
    BuiltIn(&'static str),
    /// A user's program, without hints, which runs on generated facts.
    Own(&'static str),
}

pub struct Workload {
    pub name: &'static str,
    pub rules: Rules,
    /// Each output, with `s` for a column of symbols and `n` for one of numbers.
    pub outputs: &'static [(&'static str, &'static str)],
    /// In `ascent`, and by hand.
    pub solvers: [fn(&mut Facts) -> Vec<Flat>; 2],
}

macro_rules! workload {
    ($name:ident, $rules:expr, $($output:ident $kinds:ident),+) => {
        Workload {
            name: stringify!($name),
            rules: $rules,
            outputs: &[$((stringify!($output), stringify!($kinds))),+],
            solvers: [compiled::$name, by_hand::$name],
        }
    };
}

pub const WORKLOADS: &[Workload] = &[
    workload!(useful, Rules::BuiltIn("base useful"), productive s, reachable s, useless s),
    workload!(nullable, Rules::BuiltIn("base nullable"), nullable s, unit_closure ss),
    workload!(lookahead, Rules::BuiltIn("base nullable lookahead"), first ss, follow ss),
    workload!(ll1, Rules::BuiltIn("base nullable lookahead"), at_end s, ll1_conflict ss),
    workload!(recursion, Rules::BuiltIn("base useful nullable lookahead recursion"), left_recursive s, infinite s),
    workload!(de_bakker, Rules::BuiltIn("base useful de_bakker"), must_contain ss, implies ss),
    workload!(shortest, Rules::BuiltIn("base useful stages"), shortest sn),
    workload!(stages, Rules::BuiltIn("base useful stages"), productive_stage sn, nullable_stage sn, reachable_stage sn),
    workload!(forms, Rules::BuiltIn("base useful forms"), breaks_form sn),
    workload!(closure, Rules::Own(CLOSURE), path nn),
    workload!(same_generation, Rules::Own(SAME_GENERATION), same nn),
    workload!(points_to, Rules::Own(POINTS_TO), points nn),
];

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
        let rules = match self.rules {
            Rules::BuiltIn(files) => files.split(' ').map(read).collect(),
            Rules::Own(text) => text.to_owned(),
        };
        format!("{rules}\n.output {}\n", Vec::from_iter(self.outputs.iter().map(|it| it.0)).join(", "))
    }
}
