//! The rules of `must_contain` and `implies`, compiled by `ascent`.

use std::cell::Cell;

use grammalog::Grammar;

type Pairs = Vec<(u32, u32)>;

/// `ascent` has no `choice-domain`, so a filter with a memory stands in for it.
struct Choice(Vec<Cell<Option<u32>>>);

impl Choice {
    fn new(size: usize) -> Choice {
        Choice(vec![Cell::new(None); size])
    }

    fn admits(&self, key: u32, value: u32) -> bool {
        let chosen = &self.0[key as usize];
        chosen.set(chosen.get().or(Some(value)));
        chosen.get() == Some(value)
    }
}

/// The two relations, over the symbols' indices.
#[allow(clippy::all, reason = "the body is code that `ascent` generates")]
pub fn de_bakker(grammar: &Grammar) -> [Pairs; 2] {
    let [witnesses, parents] = [(); 2].map(|()| Choice::new(grammar.symbols().len()));
    let program = ascent::ascent_run! {
        relation terminal(u32) = grammar.terminals().map(|it| (it.index() as u32,)).collect();
        relation nonterminal(u32) = grammar.nonterminals().map(|it| (it.index() as u32,)).collect();
        relation start(u32) = grammar.starts().iter().map(|it| (it.index() as u32,)).collect();
        relation production(u32, u32, u32) = grammar.productions()
            .map(|it| (it.id.index() as u32, it.lhs.index() as u32, it.rhs.len() as u32))
            .collect();
        relation rhs(u32, u32, u32) = grammar.productions()
            .flat_map(|it| (0..).zip(it.rhs).map(move |(at, x)| (it.id.index() as u32, at, x.index() as u32)))
            .collect();

        relation productive(u32);
        relation witness(u32, u32);
        relation productive_prefix(u32, u32);
        relation productive_production(u32, u32);
        productive(a) <-- witness(a, _);
        witness(a, p) <-- productive_prefix(p, n), production(p, a, n), if witnesses.admits(*a, *p);
        productive_prefix(p, 0) <-- production(p, _, _);
        productive_prefix(p, n + 1) <-- productive_prefix(p, n), rhs(p, n, x), terminal(x);
        productive_prefix(p, n + 1) <-- productive_prefix(p, n), rhs(p, n, x), productive(x);
        productive_production(a, p) <-- production(p, a, n), productive_prefix(p, n);

        relation useful(u32);
        relation parent(u32, u32);
        useful(a) <-- start(a), productive(a);
        useful(x) <-- parent(x, _);
        parent(x, p) <-- useful(a), productive_production(a, p), rhs(p, _, x), !start(x), if parents.admits(*x, *p);

        relation must_contain(u32, u32);
        relation in_witness(u32, u32);
        relation avoids(u32, u32);
        relation avoiding_prefix(u32, u32, u32);
        must_contain(a, b) <-- in_witness(a, b), nonterminal(a), !avoids(a, b);
        in_witness(x, x) <-- (terminal(x) | productive(x));
        in_witness(a, b) <-- witness(a, p), rhs(p, _, x), in_witness(x, b);
        avoids(a, b) <-- avoiding_prefix(p, n, b), production(p, a, n);
        avoiding_prefix(p, 0, b) <-- in_witness(a, b), productive_production(a, p), if a != b;
        avoiding_prefix(p, n + 1, b) <-- avoiding_prefix(p, n, b), rhs(p, n, x), !in_witness(x, b);
        avoiding_prefix(p, n + 1, b) <-- avoiding_prefix(p, n, b), rhs(p, n, x), avoids(x, b);

        relation implies(u32, u32);
        relation forces(u32, u32);
        relation on_path(u32, u32);
        relation escapes(u32, u32);
        relation occurs(u32, u32, u32);
        implies(a, b) <-- on_path(a, b), !escapes(a, b);
        forces(p, a) <-- productive_production(a, p);
        forces(p, x) <-- productive_production(_, p), rhs(p, _, x), terminal(x);
        forces(p, b) <-- productive_production(_, p), rhs(p, _, x), must_contain(x, b);
        on_path(a, b) <-- start(a), must_contain(a, b);
        on_path(x, b) <-- parent(x, p), forces(p, b);
        on_path(x, b) <-- parent(x, p), production(p, a, _), on_path(a, b);
        escapes(x, b) <-- occurs(a, p, x), on_path(x, b), !forces(p, b), !on_path(a, b);
        escapes(x, b) <-- escapes(a, b), occurs(a, p, x), on_path(x, b), !forces(p, b);
        occurs(a, p, x) <-- useful(a), productive_production(a, p), rhs(p, _, x);
    };
    [program.must_contain, program.implies]
}
