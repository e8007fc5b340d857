//! The same rules, compiled by `ascent`.

#![allow(clippy::all, missing_docs, reason = "the bodies are code that `ascent` generates")]

use std::cell::RefCell;
use std::hash::Hash;

use ascent::aggregators::count;
use ascent::{Dual, ascent_run, ascent_source};
use rustc_hash::FxHashMap;

use crate::facts::{FORMS, Facts, Flat, SENSES};

fn ones(tuples: Vec<(u32,)>) -> Flat {
    tuples.into_iter().map(|(a,)| a).collect()
}

fn twos(tuples: Vec<(u32, u32)>) -> Flat {
    tuples.into_iter().flat_map(|(a, b)| [a, b]).collect()
}

/// `ascent` has no `choice-domain`, so a filter with a memory stands in for it.
#[derive(Default)]
struct Choice<Key>(RefCell<FxHashMap<Key, u32>>);

impl<Key: Hash + Eq> Choice<Key> {
    fn admits(&self, key: Key, value: u32) -> bool {
        *self.0.borrow_mut().entry(key).or_insert(value) == value
    }
}

/// Runs rules on the base relations of `$base`, with the shared rules that are named in brackets.
macro_rules! on_grammar {
    ($base:ident, [$($shared:ident)*], $($rules:tt)*) => {
        ascent_run! {
            relation nonterminal(u32) = $base.nonterminal;
            relation terminal(u32) = $base.terminal;
            relation start(u32) = $base.start;
            relation production(u32, u32, u32) = $base.production;
            relation rhs(u32, u32, u32) = $base.rhs;
            $(include_source!($shared);)*
            $($rules)*
        }
    };
}

ascent_source! { productive_rules:
    relation productive(u32);
    relation productive_prefix(u32, u32);
    relation productive_production(u32, u32);
    productive_prefix(p, 0) <-- production(p, _, _);
    productive_prefix(p, n + 1) <-- productive_prefix(p, n), rhs(p, n, x), (terminal(x) | productive(x));
    productive_production(a, p) <-- production(p, a, n), productive_prefix(p, n);
}

ascent_source! { nullable_rules:
    relation nullable(u32);
    relation nullable_prefix(u32, u32);
    nullable(a) <-- nullable_prefix(p, n), production(p, a, n);
    nullable_prefix(p, 0) <-- production(p, _, _);
    nullable_prefix(p, n + 1) <-- nullable_prefix(p, n), rhs(p, n, x), nullable(x);
}

ascent_source! { corner_rules:
    relation left_corner(u32, u32);
    left_corner(a, x) <-- nullable_prefix(p, n), rhs(p, n, x), production(p, a, _);
}

ascent_source! { lookahead_rules:
    relation first(u32, u32);
    relation follow(u32, u32);
    relation precedes(u32, u32);
    relation right_corner(u32, u32);
    relation trails(u32, u32, u32);
    first(a, t) <-- left_corner(a, t), terminal(t);
    first(a, t) <-- left_corner(a, b), first(b, t);
    follow(a, t) <-- precedes(a, t), terminal(t);
    follow(a, t) <-- precedes(a, b), first(b, t);
    follow(a, t) <-- right_corner(b, a), follow(b, t);
    precedes(a, x) <-- trails(p, n, a), rhs(p, n, x);
    right_corner(a, b) <-- production(p, a, n), trails(p, n, b);
    trails(p, n + 1, a) <-- rhs(p, n, a), nonterminal(a);
    trails(p, n + 1, a) <-- trails(p, n, a), rhs(p, n, x), nullable(x);
}

pub fn useful(facts: &mut Facts) -> Vec<Flat> {
    let base = facts.base();
    let run = on_grammar! { base, [productive_rules],
        relation mentions(u32, u32);
        relation reachable(u32);
        relation useful(u32);
        relation useless(u32);
        productive(a) <-- productive_prefix(p, n), production(p, a, n);
        mentions(a, b) <-- production(p, a, _), rhs(p, _, b), nonterminal(b);
        reachable(a) <-- start(a);
        reachable(b) <-- reachable(a), mentions(a, b);
        useful(a) <-- start(a), productive(a);
        useful(x) <-- useful(a), productive_production(a, p), rhs(p, _, x);
        useless(a) <-- nonterminal(a), !useful(a);
    };
    vec![ones(run.productive), ones(run.reachable), ones(run.useless)]
}

pub fn nullable(facts: &mut Facts) -> Vec<Flat> {
    let base = facts.base();
    let run = on_grammar! { base, [nullable_rules],
        relation unit(u32, u32);
        relation unit_closure(u32, u32);
        unit(a, b) <-- production(p, a, 1), rhs(p, 0, b), nonterminal(b);
        unit_closure(a, a) <-- nonterminal(a);
        unit_closure(a, c) <-- unit_closure(a, b), unit(b, c);
    };
    vec![ones(run.nullable), twos(run.unit_closure)]
}

pub fn lookahead(facts: &mut Facts) -> Vec<Flat> {
    let base = facts.base();
    let run = on_grammar! { base, [nullable_rules corner_rules lookahead_rules], };
    vec![twos(run.first), twos(run.follow)]
}

pub fn ll1(facts: &mut Facts) -> Vec<Flat> {
    let base = facts.base();
    let end = facts.symbol("$end");
    let run = on_grammar! { base, [nullable_rules corner_rules lookahead_rules],
        relation at_end(u32);
        relation ll1_conflict(u32, u32);
        relation vanishes(u32, u32);
        relation opens(u32, u32, u32);
        relation begins(u32, u32, u32);
        relation filled(u32, u32);
        relation contested(u32);
        at_end(a) <-- start(a);
        at_end(a) <-- at_end(b), right_corner(b, a);
        ll1_conflict(a, t) <-- begins(a, t, _), agg n = count() in begins(a, t, _), if n > 1;
        ll1_conflict(a, t) <-- vanishes(a, _), opens(a, p, x), !vanishes(a, p),
            (first(x, t) | terminal(x), let t = x), (follow(a, t) | at_end(a), if *t == end);
        ll1_conflict(a, t) <-- vanishes(a, _), agg n = count() in vanishes(a, _), if n > 1,
            (follow(a, t) | at_end(a), let t = &end);
        vanishes(a, p) <-- production(p, a, n), nullable_prefix(p, n);
        opens(a, p, x) <-- nullable_prefix(p, n), rhs(p, n, x), production(p, a, _);
        begins(a, t, p) <-- contested(a), opens(a, p, x), (first(x, t) | terminal(x), let t = x);
        filled(a, p) <-- production(p, a, n), if *n > 0;
        contested(a) <-- nonterminal(a), agg n = count() in filled(a, _), if n > 1;
    };
    vec![ones(run.at_end), twos(run.ll1_conflict)]
}

pub fn recursion(facts: &mut Facts) -> Vec<Flat> {
    let base = facts.base();
    let run = on_grammar! { base, [nullable_rules corner_rules productive_rules],
        relation left_recursive(u32);
        relation left_ahead(u32, u32);
        relation left_loop(u32, u32);
        left_recursive(a) <-- left_loop(_, a);
        left_ahead(h, a) <-- left_corner(b, h), if b >= h, left_corner(h, a), if a >= h;
        left_ahead(h, b) <-- left_ahead(h, a), left_corner(a, b), nonterminal(b), if b >= h;
        left_loop(h, h) <-- left_ahead(h, a), if a == h;
        left_loop(h, a) <-- left_loop(h, b), left_corner(a, b), left_ahead(h, a);

        relation cyclic(u32);
        relation nullable_suffix(u32, u32);
        relation edge(u32, u32);
        relation ahead(u32, u32);
        relation cycle(u32, u32);
        cyclic(a) <-- cycle(_, a);
        nullable_suffix(p, n) <-- production(p, _, n);
        nullable_suffix(p, n - 1) <-- nullable_suffix(p, n), if *n > 0, rhs(p, n - 1, x), nullable(x);
        edge(a, b) <-- nullable_prefix(p, n), nullable_suffix(p, n + 1), rhs(p, n, b), nonterminal(b), production(p, a, _);
        ahead(h, a) <-- edge(b, h), if b >= h, edge(h, a), if a >= h;
        ahead(h, b) <-- ahead(h, a), edge(a, b), if b >= h;
        cycle(h, h) <-- ahead(h, a), if a == h;
        cycle(h, a) <-- cycle(h, b), edge(a, b), ahead(h, a);

        relation infinite(u32);
        relation uses(u32, u32);
        relation solid(u32);
        relation solid_at(u32, u32);
        relation grows(u32, u32);
        relation use_ahead(u32, u32);
        relation use_loop(u32, u32);
        productive(a) <-- productive_prefix(p, n), production(p, a, n);
        infinite(h) <-- use_loop(h, a), grows(a, b), use_loop(h, b);
        infinite(a) <-- infinite(b), uses(a, b);
        uses(a, b) <-- productive_production(a, p), rhs(p, _, b), nonterminal(b);
        solid(t) <-- terminal(t);
        solid(a) <-- solid(x), rhs(p, _, x), productive_production(a, p);
        solid_at(p, n) <-- rhs(p, n, x), solid(x);
        grows(a, b) <-- productive_production(a, p), agg n = count() in solid_at(p, _), if n > 1, rhs(p, _, b), nonterminal(b), solid(b);
        use_ahead(h, a) <-- uses(b, h), if b >= h, uses(h, a), if a >= h;
        use_ahead(h, b) <-- use_ahead(h, a), uses(a, b), if b >= h;
        use_loop(h, h) <-- use_ahead(h, a), if a == h;
        use_loop(h, a) <-- use_loop(h, b), uses(a, b), use_ahead(h, a);
    };
    vec![ones(run.left_recursive), ones(run.cyclic), ones(run.infinite)]
}

pub fn de_bakker(facts: &mut Facts) -> Vec<Flat> {
    let base = facts.base();
    let [witnesses, parents] = [Choice::default(), Choice::default()];
    let run = on_grammar! { base, [productive_rules],
        relation witness(u32, u32);
        relation useful(u32);
        relation parent(u32, u32);
        productive(a) <-- witness(a, _);
        witness(a, p) <-- productive_prefix(p, n), production(p, a, n), if witnesses.admits(*a, *p);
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
        avoiding_prefix(p, n + 1, b) <-- avoiding_prefix(p, n, b), rhs(p, n, x), (!in_witness(x, b) | avoids(x, b));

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

        relation co_occur(u32, u32);
        co_occur(a, b) <-- implies(a, b), implies(b, a);
    };
    vec![twos(run.must_contain), twos(run.implies), twos(run.co_occur)]
}

/// A lattice stands in for the subsumptions.
pub fn shortest(facts: &mut Facts) -> Vec<Flat> {
    let base = facts.base();
    let run = on_grammar! { base, [],
        lattice shortest(u32, Dual<u32>);
        lattice shortest_prefix(u32, u32, Dual<u32>);
        shortest(a, *l) <-- shortest_prefix(p, n, l), production(p, a, n);
        shortest_prefix(p, 0, Dual(0)) <-- production(p, _, _);
        shortest_prefix(p, n + 1, Dual(l.0 + 1)) <-- shortest_prefix(p, n, l), rhs(p, n, x), terminal(x);
        shortest_prefix(p, n + 1, Dual(l.0 + m.0)) <-- shortest_prefix(p, n, l), rhs(p, n, x), shortest(x, m);
    };
    vec![run.shortest.into_iter().flat_map(|(a, length)| [a, length.0]).collect()]
}

pub fn stages(facts: &mut Facts) -> Vec<Flat> {
    let base = facts.base();
    let [productive, nullable] = ["productive", "nullable"].map(|set| facts.symbol(set));
    let run = on_grammar! { base, [],
        relation mentions(u32, u32);
        lattice stage(u32, u32, Dual<u32>);
        lattice stage_prefix(u32, u32, u32, Dual<u32>);
        lattice reachable_stage(u32, Dual<u32>);
        stage(productive, t, Dual(0)) <-- terminal(t);
        stage(s, a, Dual(i.0 + 1)) <-- stage_prefix(s, p, n, i), production(p, a, n);
        stage_prefix(s, p, 0, Dual(0)) <-- for s in [productive, nullable], production(p, _, _);
        stage_prefix(s, p, n + 1, Dual(i.0.max(j.0))) <-- stage_prefix(s, p, n, i), rhs(p, n, x), stage(s, x, j);
        mentions(a, b) <-- production(p, a, _), rhs(p, _, b), nonterminal(b);
        reachable_stage(a, Dual(1)) <-- start(a);
        reachable_stage(b, Dual(i.0 + 1)) <-- reachable_stage(a, i), mentions(a, b);
    };
    let of =
        |set| run.stage.iter().filter(|it| it.0 == set && it.2.0 > 0).flat_map(|it| [it.1, it.2.0]).collect();
    vec![of(productive), of(nullable), run.reachable_stage.iter().flat_map(|(a, i)| [*a, i.0]).collect()]
}

pub fn forms(facts: &mut Facts) -> Vec<Flat> {
    let base = facts.base();
    let [cnf, gnf, epsilon_free, unit_free, linear, right, left] = FORMS.map(|name| facts.symbol(name));
    let run = on_grammar! { base, [],
        relation breaks_form(u32, u32);
        relation mentions(u32, u32);
        relation stray_empty(u32);
        relation unit_production(u32);
        relation nonterminal_at(u32, u32);
        breaks_form(epsilon_free, p) <-- stray_empty(p);
        breaks_form(unit_free, p) <-- unit_production(p);
        breaks_form(cnf, p) <-- (stray_empty(p) | unit_production(p));
        breaks_form(cnf, p) <-- production(p, _, 2), rhs(p, _, t), terminal(t);
        breaks_form(cnf, p) <-- production(p, _, n), if *n > 2;
        breaks_form(gnf, p) <-- (stray_empty(p) | nonterminal_at(p, 0));
        breaks_form(gnf, p) <-- rhs(p, n, t), if *n > 0, terminal(t);
        breaks_form(linear, p) <-- production(p, _, _), agg n = count() in nonterminal_at(p, _), if n > 1;
        breaks_form(right, p) <-- nonterminal_at(p, n), production(p, _, length), if n + 1 < *length;
        breaks_form(left, p) <-- nonterminal_at(p, n), if *n > 0;
        mentions(a, b) <-- production(p, a, _), rhs(p, _, b), nonterminal(b);
        stray_empty(p) <-- production(p, a, 0), (!start(a) | mentions(_, a));
        unit_production(p) <-- production(p, _, 1), rhs(p, 0, b), nonterminal(b);
        nonterminal_at(p, n) <-- rhs(p, n, a), nonterminal(a);
    };
    vec![twos(run.breaks_form)]
}

pub fn determinism(facts: &mut Facts) -> Vec<Flat> {
    let base = facts.base();
    let [narrow, general] = SENSES.map(|sense| facts.symbol(sense));
    let (edges, ends) = (Choice::default(), Choice::default());
    let run = on_grammar! { base, [],
        relation backwards_deterministic(u32);
        relation prefix_node(u32, u32, u32);
        relation prefix_step(u32, u32, u32, u32);
        relation prefix_edge(u32, u32, u32, u32);
        relation prefix_end(u32, u32, u32);
        relation repeats_right_side(u32);
        relation infix_node(u32, u32, u32, u32);
        relation overlaps(u32);
        backwards_deterministic(narrow) <-- !repeats_right_side(_);
        backwards_deterministic(general) <-- !repeats_right_side(_), !overlaps(_);
        prefix_node(p, 0, 0) <-- production(p, _, _);
        prefix_node(p, n + 1, r) <-- prefix_step(n, q, x, p), prefix_edge(n, q, x, r);
        prefix_step(n, q, x, p) <-- prefix_node(p, n, q), rhs(p, n, x);
        prefix_edge(n, q, x, p) <-- prefix_step(n, q, x, p), if edges.admits((*n, *q, *x), *p);
        prefix_end(n, q, p) <-- production(p, _, n), prefix_node(p, n, q), if ends.admits((*n, *q), *p);
        repeats_right_side(p) <-- production(p, _, n), !prefix_end(n, _, p);
        infix_node(p, i, 0, 0) <-- rhs(p, i, _), if *i > 0;
        infix_node(p, i + 1, n + 1, r) <-- infix_node(p, i, n, q), rhs(p, i, x), prefix_edge(n, q, x, r);
        overlaps(p) <-- prefix_step(n, q, _, p), prefix_end(n, q, _);
        overlaps(p) <-- infix_node(p, _, n, q), prefix_end(n, q, _);
        overlaps(p) <-- infix_node(p, i, _, _), production(p, _, i);
    };
    vec![ones(run.backwards_deterministic), ones(run.overlaps)]
}

pub fn closure(facts: &mut Facts) -> Vec<Flat> {
    let run = ascent_run! {
        relation edge(u32, u32) = facts.pairs("edge");
        relation path(u32, u32);
        path(x, y) <-- edge(x, y);
        path(x, z) <-- path(x, y), edge(y, z);
    };
    vec![twos(run.path)]
}

pub fn same_generation(facts: &mut Facts) -> Vec<Flat> {
    let run = ascent_run! {
        relation parent(u32, u32) = facts.pairs("parent");
        relation same(u32, u32);
        same(x, y) <-- parent(x, p), parent(y, p);
        same(x, y) <-- parent(x, a), same(a, b), parent(y, b);
    };
    vec![twos(run.same)]
}

pub fn points_to(facts: &mut Facts) -> Vec<Flat> {
    let run = ascent_run! {
        relation address(u32, u32) = facts.pairs("address");
        relation copy(u32, u32) = facts.pairs("copy");
        relation load(u32, u32) = facts.pairs("load");
        relation store(u32, u32) = facts.pairs("store");
        relation points(u32, u32);
        points(x, o) <-- address(x, o);
        points(x, o) <-- copy(x, y), points(y, o);
        points(x, o) <-- load(x, y), points(y, z), points(z, o);
        points(z, o) <-- store(x, y), points(x, z), points(y, o);
    };
    vec![twos(run.points)]
}
