//! `components`: the strongly connected components of a relation.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::program::joined;
use crate::proofs::{premises, why};
use crate::run;

const DECLARATIONS: &str = ".decl e(g: number, a: number, b: number)
    .decl part(g: number, a: number, leader: number) components e\n";

#[test]
fn they_agree_with_the_transitive_closure() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let edges = Vec::from_iter((0..seed % 30).map(|_| (rng.u8(..2), rng.u8(..9), rng.u8(..9))));
        let mut paths = BTreeSet::from_iter(edges.iter().flat_map(|&(g, a, b)| [(g, a, a), (g, b, b)]));
        for _ in 0..9 {
            for (g, a, b) in paths.clone() {
                paths.extend(edges.iter().filter(|it| (it.0, it.1) == (g, b)).map(|it| (g, a, it.2)));
            }
        }
        let leader =
            |g, a| (0..9).find(|&h| paths.contains(&(g, a, h)) && paths.contains(&(g, h, a))).unwrap();
        let nodes = paths.iter().filter(|it| it.1 == it.2);
        let expected = Vec::from_iter(nodes.map(|&(g, a, _)| format!("{g} {a} {}", leader(g, a))));
        let facts = joined(edges.iter().map(|(g, a, b)| format!("e({g}, {a}, {b}).")), " ");
        assert_eq!(run(&format!("{DECLARATIONS}{facts}"), "part"), expected, "{facts}");
    }
}

#[test]
fn a_long_ladder_is_one_component() {
    let ladder =
        ".decl n(x: number) n(0). n(x + 1) :- n(x), x < 50000. e(0, x, x + 1), e(0, x + 1, x) :- n(x).";
    assert_eq!(run(&format!("{DECLARATIONS}{ladder}"), "n = count : part(0, _, 0)"), ["50002"]);
    assert_eq!(run(&format!("{DECLARATIONS}{ladder}"), "part(0, 777, h)"), ["0"]);
}

#[test]
fn a_proof_is_a_way_to_the_leader_and_back() {
    let program = format!("{DECLARATIONS}e(0, 1, 2). e(0, 2, 3). e(0, 3, 1). e(0, 3, 4). e(1, 2, 1).");
    let steps = why("part(0, 2, 1)", &program, "S -> a");
    let edges = Vec::from_iter(premises(&steps, &steps[0]).map(|it| it["text"].as_str().unwrap()));
    assert_eq!(edges, ["e(0, 2, 3)", "e(0, 3, 1)", "e(0, 1, 2)"]);
    assert_eq!(why("part(0, 4, 1)", &program, "S -> a")[0]["note"], "its component is led by 4");
}
