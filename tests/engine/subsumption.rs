//! Subsumption against the definition: derive everything, then drop what another tuple dominates.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::program::joined;
use crate::run;

type Row = [i32; 3];

/// A partial order on rows: as a rule for `r`, and as "the first is dominated by the second".
type Order = (&'static str, fn(Row, Row) -> bool);

const ORDERS: [Order; 6] = [
    ("r(x, a, b) <= r(x, c, d) :- c <= a, d <= b.", |[x, a, b], [y, c, d]| x == y && c <= a && d <= b),
    ("r(x, a, _) <= r(x, c, _) :- c < a.", |[x, a, _], [y, c, _]| x == y && c < a),
    ("r(x, a, b) <= r(x, c, b) :- c < a.", |[x, a, b], [y, c, d]| x == y && c < a && b == d),
    ("r(x, a, b) <= r(x, c, b) :- a >= c.", |[x, a, b], [y, c, d]| x == y && c < a && b == d),
    ("r(x, a, b) <= r(x, a, d) :- b < d.", |[x, a, b], [y, c, d]| x == y && a == c && b < d),
    ("r(x, a, b) <= r(x, a, d) :- d >= b.", |[x, a, b], [y, c, d]| x == y && a == c && b < d),
];

/// Costs stop here, so that there are finitely many to derive.
const CAP: i32 = 30;

#[test]
fn cheapest_paths_with_two_costs() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let edges: Vec<[i32; 4]> =
            (0..rng.usize(..14)).map(|_| [6, 6, 5, 5].map(|end| rng.i32(0..end))).collect();
        let sources: Vec<Row> = (0..3).map(|_| [6, 4, 4].map(|end| rng.i32(0..end))).collect();
        let (subsumption, is_dominated) = ORDERS[seed as usize % ORDERS.len()];

        let mut all = BTreeSet::from_iter(sources.iter().copied());
        let mut waiting = sources.clone();
        while let Some([x, a, b]) = waiting.pop() {
            let next =
                edges.iter().filter(|it| it[0] == x).map(|&[_, y, c, d]| [y, CAP.min(a + c), CAP.min(b + d)]);
            waiting.extend(next.filter(|&row| all.insert(row)));
        }
        let kept =
            all.iter().filter(|&&row| !all.iter().any(|&other| other != row && is_dominated(row, other)));

        let facts = edges.iter().map(|it| format!("e({}).", joined(it, ", ")));
        let facts = facts.chain(sources.iter().map(|it| format!("r({}).", joined(it, ", "))));
        let program = format!(
            ".decl e(x: number, y: number, a: number, b: number) .decl r(x: number, a: number, b: number)
             r(y, min({CAP}, a + c), min({CAP}, b + d)) :- r(x, a, b), e(x, y, c, d).
             {subsumption} {}",
            joined(facts, " ")
        );
        assert_eq!(run(&program, "r"), Vec::from_iter(kept.map(|row| joined(row, " "))), "{program}");
    }
}

#[test]
fn it_ends_a_recursion_that_would_not_end_without_it() {
    let program =
        ".decl d(x: number, n: number) d(0, 0). d(1 - x, n + 1) :- d(x, n). d(x, n) <= d(x, m) :- m < n.";
    assert_eq!(run(program, "d"), ["0 0", "1 1"]);
}
