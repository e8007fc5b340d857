//! Each analysis with work lists and bit sets. These stand for the limit, and are no part of the product.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::facts::{FORMS, Facts, Flat, SENSES};

type Edge = (usize, usize);

struct Grammar {
    size: usize,
    is_terminal: Vec<bool>,
    starts: Vec<usize>,
    productions: Vec<(usize, Vec<usize>)>,
}

fn lists(size: usize, edges: impl IntoIterator<Item = Edge>) -> Vec<Vec<usize>> {
    let mut lists = vec![Vec::new(); size];
    edges.into_iter().for_each(|(from, to)| lists[from].push(to));
    lists
}

/// What `sources` lead to, themselves included. `seen` is clear before and after.
fn reach(next: &[Vec<usize>], sources: &[usize], seen: &mut FixedBitSet) -> Vec<usize> {
    let mut found: Vec<usize> = sources.iter().copied().filter(|&it| !seen.put(it)).collect();
    let mut done = 0;
    while let Some(&node) = found.get(done) {
        found.extend(next[node].iter().filter(|&&it| !seen.put(it)));
        done += 1;
    }
    found.iter().for_each(|&it| seen.remove(it));
    found
}

/// Visits each node, and then again those that `next` lists for a node whose visit changed something.
fn settle(next: &[Vec<usize>], mut visit: impl FnMut(usize) -> bool) {
    let mut waiting = VecDeque::from_iter(0..next.len());
    let mut is_waiting = vec![true; next.len()];
    while let Some(node) = waiting.pop_front() {
        is_waiting[node] = false;
        if visit(node) {
            waiting.extend(next[node].iter().filter(|&&it| !std::mem::replace(&mut is_waiting[it], true)));
        }
    }
}

/// Makes the set of each edge's target include that of its source.
fn spread(sets: &mut [FixedBitSet], edges: &[Edge]) {
    let sources = lists(sets.len(), edges.iter().filter(|it| it.0 != it.1).map(|&(from, to)| (to, from)));
    settle(&lists(sets.len(), edges.iter().copied()), |node| {
        let mut set = std::mem::take(&mut sets[node]);
        let before = set.count_ones(..);
        sources[node].iter().for_each(|&source| set.union_with(&sets[source]));
        sets[node] = set;
        sets[node].count_ones(..) > before
    });
}

/// The number of each node's strongly connected component.
fn components(size: usize, edges: &[Edge]) -> Vec<usize> {
    let graph = DiGraph::<(), ()>::from_edges(edges.iter().map(|&(from, to)| (from as u32, to as u32)));
    let mut numbers = Vec::from_iter(size..2 * size);
    for (number, members) in petgraph::algo::kosaraju_scc(&graph).iter().enumerate() {
        members.iter().for_each(|member| numbers[member.index()] = number);
    }
    numbers
}

fn flat(pairs: impl Iterator<Item = Edge>) -> Flat {
    pairs.flat_map(|(a, b)| [a as u32, b as u32]).collect()
}

impl Grammar {
    fn new(facts: &mut Facts) -> Grammar {
        let base = facts.base();
        let mut is_terminal = vec![false; base.symbols];
        base.terminal.iter().for_each(|&(t,)| is_terminal[t as usize] = true);
        let mut productions =
            Vec::from_iter(base.production.iter().map(|&(_, a, n)| (a as usize, vec![0; n as usize])));
        base.rhs.iter().for_each(|&(p, at, x)| productions[p as usize].1[at as usize] = x as usize);
        Grammar {
            size: base.symbols,
            is_terminal,
            starts: base.start.iter().map(|it| it.0 as usize).collect(),
            productions,
        }
    }

    fn nonterminals(&self) -> impl Iterator<Item = usize> {
        (0..self.size).filter(|&a| !self.is_terminal[a])
    }

    fn those(&self, holds: impl Fn(usize) -> bool) -> Flat {
        self.nonterminals().filter(|&a| holds(a)).map(|a| a as u32).collect()
    }

    fn uses(&self) -> impl Iterator<Item = Edge> {
        self.productions.iter().flat_map(|(a, rhs)| rhs.iter().map(|&x| (*a, x)))
    }

    /// For each symbol, the productions that have it, once for each time.
    fn users(&self) -> Vec<Vec<usize>> {
        lists(
            self.size,
            self.productions.iter().enumerate().flat_map(|(p, (_, rhs))| rhs.iter().map(move |&x| (x, p))),
        )
    }

    fn alternatives(&self) -> Vec<Vec<usize>> {
        lists(self.size, self.productions.iter().enumerate().map(|(p, (a, _))| (*a, p)))
    }

    /// The height of each symbol's lowest tree whose leaves are `marked`.
    fn stages(&self, marked: &[bool]) -> Vec<Option<usize>> {
        let users = self.users();
        let mut stages = Vec::from_iter(marked.iter().map(|it| it.then_some(0)));
        let mut missing = Vec::from_iter(
            self.productions.iter().map(|(_, rhs)| rhs.iter().filter(|&&x| !marked[x]).count()),
        );
        let mut ready = VecDeque::from_iter((0..missing.len()).filter(|&p| missing[p] == 0).map(|p| (p, 1)));
        while let Some((p, stage)) = ready.pop_front() {
            let a = self.productions[p].0;
            for &user in if stages[a].is_some() { &[][..] } else { &users[a] } {
                missing[user] -= 1;
                ready.extend((missing[user] == 0).then_some((user, stage + 1)));
            }
            stages[a].get_or_insert(stage);
        }
        stages
    }

    /// The symbols that derive a string over `marked`.
    fn deriving(&self, marked: Vec<bool>) -> Vec<bool> {
        self.stages(&marked).iter().map(Option::is_some).collect()
    }

    /// Drops the unproductive productions, and says which symbols are productive.
    fn trim(&mut self) -> Vec<bool> {
        let productive = self.deriving(self.is_terminal.clone());
        self.productions.retain(|(_, rhs)| rhs.iter().all(|&x| productive[x]));
        productive
    }

    fn reached(&self, edges: impl Iterator<Item = Edge>, sources: &[usize]) -> FixedBitSet {
        let mut seen = FixedBitSet::with_capacity(self.size);
        let found = reach(&lists(self.size, edges), sources, &mut seen);
        seen.extend(found);
        seen
    }

    fn left_corners(&self, nullable: &[bool]) -> Vec<Edge> {
        self.productions.iter().flat_map(|(a, rhs)| leading(rhs, nullable).iter().map(|&x| (x, *a))).collect()
    }
}

/// The symbols up to the first that is not nullable.
fn leading<'a>(symbols: &'a [usize], nullable: &[bool]) -> &'a [usize] {
    symbols.split_inclusive(|&x| !nullable[x]).next().unwrap_or_default()
}

fn members<'a>(
    sets: &'a [FixedBitSet],
    of: impl Iterator<Item = usize> + 'a,
) -> impl Iterator<Item = Edge> + 'a {
    of.flat_map(|a| sets[a].ones().map(move |b| (a, b)))
}

pub fn useful(facts: &mut Facts) -> Vec<Flat> {
    let mut g = Grammar::new(facts);
    let reachable = g.reached(g.uses(), &g.starts);
    let productive = g.trim();
    let useful = g.reached(g.uses(), &g.starts);
    vec![g.those(|a| productive[a]), g.those(|a| reachable[a]), g.those(|a| !(useful[a] && productive[a]))]
}

pub fn nullable(facts: &mut Facts) -> Vec<Flat> {
    let g = Grammar::new(facts);
    let nullable = g.deriving(vec![false; g.size]);
    let units = g.productions.iter().filter(|(_, rhs)| rhs.len() == 1 && !g.is_terminal[rhs[0]]);
    let (units, mut seen) =
        (lists(g.size, units.map(|(a, rhs)| (*a, rhs[0]))), FixedBitSet::with_capacity(g.size));
    let closure =
        g.nonterminals().flat_map(|a| reach(&units, &[a], &mut seen).into_iter().map(move |b| (a, b)));
    vec![g.those(|a| nullable[a]), flat(closure)]
}

/// Each symbol's FIRST and, after those, its FOLLOW. The terminal `end` follows the start symbols.
fn first_and_follow(g: &Grammar, nullable: &[bool], end: Option<usize>) -> Vec<FixedBitSet> {
    let mut edges = g.left_corners(nullable);
    for (a, rhs) in &g.productions {
        for (at, &x) in rhs.iter().enumerate().filter(|&(_, &x)| !g.is_terminal[x]) {
            let after = leading(&rhs[at + 1..], nullable);
            edges.extend(after.iter().map(|&y| (y, g.size + x)));
            edges.extend(after.last().is_none_or(|&y| nullable[y]).then_some((g.size + a, g.size + x)));
        }
    }
    let mut sets = vec![FixedBitSet::new(); 2 * g.size];
    (0..g.size).filter(|&t| g.is_terminal[t]).for_each(|t| sets[t].grow_and_insert(t));
    end.iter().for_each(|&end| g.starts.iter().for_each(|a| sets[g.size + a].grow_and_insert(end)));
    spread(&mut sets, &edges);
    sets
}

pub fn lookahead(facts: &mut Facts) -> Vec<Flat> {
    let g = Grammar::new(facts);
    let sets = first_and_follow(&g, &g.deriving(vec![false; g.size]), None);
    vec![flat(members(&sets, g.nonterminals())), flat(members(&sets[g.size..], g.nonterminals()))]
}

pub fn ll1(facts: &mut Facts) -> Vec<Flat> {
    let g = Grammar::new(facts);
    let (nullable, end) = (g.deriving(vec![false; g.size]), facts.symbol("$end") as usize);
    let sets = first_and_follow(&g, &nullable, Some(end));
    let mut conflicts = Vec::new();
    for (a, alternatives) in g.alternatives().iter().enumerate() {
        let [mut once, mut twice] = [(); 2].map(|()| FixedBitSet::new());
        for (_, rhs) in alternatives.iter().map(|&p| &g.productions[p]) {
            let mut predicted = FixedBitSet::new();
            let follow = rhs.iter().all(|&x| nullable[x]).then_some(g.size + a);
            leading(rhs, &nullable).iter().chain(&follow).for_each(|&x| predicted.union_with(&sets[x]));
            twice.union_with(&(&once & &predicted));
            once.union_with(&predicted);
        }
        conflicts.extend(twice.ones().map(|t| (a, t)));
    }
    vec![g.those(|a| sets[g.size + a].contains(end)), flat(conflicts.into_iter())]
}

pub fn recursion(facts: &mut Facts) -> Vec<Flat> {
    let mut g = Grammar::new(facts);
    let on_cycles = |edges: Vec<Edge>| {
        let component = components(g.size, &edges);
        FxHashSet::from_iter(edges.iter().filter(|it| component[it.0] == component[it.1]).map(|it| it.0))
    };
    let nullable = &g.deriving(vec![false; g.size]);
    let left = on_cycles(g.left_corners(nullable));
    let shrinkings = g.productions.iter().flat_map(|(a, rhs)| {
        let solid = rhs.iter().filter(|&&x| !nullable[x]).count();
        rhs.iter().filter(move |&&x| solid == usize::from(!nullable[x])).map(|&x| (*a, x))
    });
    let cyclic = on_cycles(shrinkings.collect());

    g.trim();
    let used_by = Vec::from_iter(g.uses().map(|(a, x)| (x, a)));
    let solid =
        g.reached(used_by.iter().copied(), &Vec::from_iter((0..g.size).filter(|&t| g.is_terminal[t])));
    let component = components(g.size, &used_by);
    let pumps = g.productions.iter().filter(|(a, rhs)| {
        rhs.iter().filter(|&&x| solid[x]).count() > 1 && rhs.iter().any(|&x| component[x] == component[*a])
    });
    let infinite = g.reached(used_by.iter().copied(), &Vec::from_iter(pumps.map(|it| it.0)));
    vec![g.those(|a| left.contains(&a)), g.those(|a| cyclic.contains(&a)), g.those(|a| infinite[a])]
}

/// Greatest fixpoints, in which `None` is the set of all symbols. The sets are small, so they are sorted lists.
pub fn de_bakker(facts: &mut Facts) -> Vec<Flat> {
    type Set = Option<Vec<usize>>;
    fn union<'a>(own: usize, mut parts: impl Iterator<Item = &'a Set>) -> Set {
        let mut all = parts.try_fold(vec![own], |all, part| Some([&all[..], part.as_ref()?].concat()))?;
        all.sort_unstable();
        all.dedup();
        Some(all)
    }
    fn meet(mut a: Vec<usize>, b: Vec<usize>) -> Vec<usize> {
        a.retain(|x| b.binary_search(x).is_ok());
        a
    }
    let mut g = Grammar::new(facts);
    g.trim();
    let (alternatives, users) = (g.alternatives(), g.users());
    let forced =
        |p: usize, must: &[Set]| union(g.productions[p].0, g.productions[p].1.iter().map(|&x| &must[x]));
    let mut must = Vec::from_iter((0..g.size).map(|x| g.is_terminal[x].then(|| vec![x])));
    settle(&lists(g.size, g.uses().map(|(a, x)| (x, a))), |a| {
        let new = alternatives[a].iter().filter_map(|&p| forced(p, &must)).reduce(meet);
        new.is_some() && new != std::mem::replace(&mut must[a], new.clone())
    });
    let forces = Vec::from_iter((0..g.productions.len()).map(|p| forced(p, &must)));
    let mut implies: Vec<Set> = vec![None; g.size];
    settle(&lists(g.size, g.uses()), |x| {
        let above =
            users[x].iter().filter_map(|&p| union(x, [&implies[g.productions[p].0], &forces[p]].into_iter()));
        let new = if g.starts.contains(&x) { must[x].clone() } else { above.reduce(meet) };
        new != std::mem::replace(&mut implies[x], new.clone())
    });
    fn pairs(sets: &[Set]) -> impl Iterator<Item = Edge> {
        sets.iter().enumerate().flat_map(|(a, set)| set.iter().flatten().map(move |&b| (a, b)))
    }
    let is_mutual = |&(a, b): &Edge| implies[b].as_ref().is_some_and(|it| it.binary_search(&a).is_ok());
    vec![
        flat(pairs(&must).filter(|it| !g.is_terminal[it.0])),
        flat(pairs(&implies)),
        flat(pairs(&implies).filter(is_mutual)),
    ]
}

pub fn shortest(facts: &mut Facts) -> Vec<Flat> {
    let g = Grammar::new(facts);
    let alternatives = g.alternatives();
    let mut least = Vec::from_iter(g.is_terminal.iter().map(|&it| it.then_some(1)));
    settle(&lists(g.size, g.uses().map(|(a, x)| (x, a))), |a| {
        let new = alternatives[a]
            .iter()
            .filter_map(|&p| g.productions[p].1.iter().map(|&x| least[x]).sum::<Option<usize>>())
            .min();
        new.is_some() && new != std::mem::replace(&mut least[a], new)
    });
    vec![flat(g.nonterminals().filter_map(|a| Some((a, least[a]?))))]
}

pub fn stages(facts: &mut Facts) -> Vec<Flat> {
    let g = Grammar::new(facts);
    let [productive, nullable] = [g.is_terminal.clone(), vec![false; g.size]].map(|it| g.stages(&it));
    let next = lists(g.size, g.uses());
    let mut reachable = vec![None; g.size];
    let mut waiting = VecDeque::from_iter(g.starts.iter().map(|&a| (a, 1)));
    while let Some((a, stage)) = waiting.pop_front() {
        if reachable[a].is_none() {
            reachable[a] = Some(stage);
            waiting.extend(next[a].iter().map(|&b| (b, stage + 1)));
        }
    }
    [productive, nullable, reachable]
        .map(|it| flat(g.nonterminals().filter_map(|a| Some((a, it[a]?)))))
        .into()
}

pub fn forms(facts: &mut Facts) -> Vec<Flat> {
    let g = Grammar::new(facts);
    let names = FORMS.map(|name| facts.symbol(name) as usize);
    let used = FixedBitSet::from_iter(g.uses().map(|it| it.1));
    let broken = g.productions.iter().enumerate().flat_map(|(p, (a, rhs))| {
        let places = Vec::from_iter((0..rhs.len()).filter(|&at| !g.is_terminal[rhs[at]]));
        let is_stray = rhs.is_empty() && (!g.starts.contains(a) || used.contains(*a));
        let is_unit = rhs.len() == 1 && places.len() == 1;
        let breaks = [
            is_stray || is_unit || rhs.len() > 2 || rhs.len() == 2 && places.len() < 2,
            is_stray || !places.iter().copied().eq(1..rhs.len()),
            is_stray,
            is_unit,
            places.len() > 1,
            places.iter().any(|at| at + 1 < rhs.len()),
            places.iter().any(|&at| at > 0),
        ];
        names.into_iter().zip(breaks).filter(|it| it.1).map(move |(name, _)| (name, p))
    });
    vec![flat(broken)]
}

pub fn determinism(facts: &mut Facts) -> Vec<Flat> {
    let g = Grammar::new(facts);
    let (mut trie, mut ends) = (FxHashMap::default(), FxHashSet::default());
    for (_, rhs) in &g.productions {
        ends.insert(rhs.iter().fold(0, |node, &x| {
            let fresh = trie.len() + 1;
            *trie.entry((node, x)).or_insert(fresh)
        }));
    }
    let overlaps = |rhs: &[usize], from: usize| {
        let step = |node, &x| {
            if ends.contains(&node) { Err(true) } else { trie.get(&(node, x)).copied().ok_or(false) }
        };
        rhs[from..].iter().try_fold(0, step).map_or_else(|is_within| is_within, |_| from > 0)
    };
    let found = (0..).zip(&g.productions).filter(|(_, (_, rhs))| (0..rhs.len()).any(|at| overlaps(rhs, at)));
    let found = Vec::from_iter(found.map(|it| it.0));
    let senses = if ends.len() < g.productions.len() { 0 } else { 1 + usize::from(found.is_empty()) };
    vec![SENSES[..senses].iter().map(|sense| facts.symbol(sense)).collect(), found]
}

/// The pairs of each relation, and a number above all that are in them.
fn read<const N: usize>(facts: &mut Facts, names: [&str; N]) -> ([Vec<Edge>; N], usize) {
    let all = names
        .map(|name| Vec::from_iter(facts.pairs(name).into_iter().map(|(a, b)| (a as usize, b as usize))));
    let size = all.iter().flatten().map(|&(a, b)| a.max(b) + 1).max().unwrap_or(0);
    (all, size)
}

pub fn closure(facts: &mut Facts) -> Vec<Flat> {
    let ([edges], size) = read(facts, ["edge"]);
    let (next, mut seen) = (lists(size, edges), FixedBitSet::with_capacity(size));
    vec![flat((0..size).flat_map(|x| reach(&next, &next[x], &mut seen).into_iter().map(move |y| (x, y))))]
}

pub fn same_generation(facts: &mut Facts) -> Vec<Flat> {
    let ([parents], size) = read(facts, ["parent"]);
    let children = lists(size, parents.into_iter().map(|(child, parent)| (parent, child)));
    let mut same = FxHashSet::default();
    let mut waiting = Vec::from_iter((0..size).map(|p| (p, p)));
    while let Some((a, b)) = waiting.pop() {
        let below = children[a].iter().flat_map(|&x| children[b].iter().map(move |&y| (x, y)));
        waiting.extend(below.filter(|&pair| same.insert(pair)));
    }
    vec![flat(same.into_iter())]
}

/// Andersen's analysis: loads and stores add copy edges as the sets grow.
pub fn points_to(facts: &mut Facts) -> Vec<Flat> {
    let ([mut waiting, copies, loads, stores], size) = read(facts, ["address", "copy", "load", "store"]);
    let mut edges: FxHashSet<Edge> = copies.iter().map(|&(x, y)| (y, x)).collect();
    let mut next = lists(size, edges.iter().copied());
    let (loads, stores) = (lists(size, loads.into_iter().map(|(x, y)| (y, x))), lists(size, stores));
    let mut points = vec![FxHashSet::default(); size];
    while let Some((x, object)) = waiting.pop() {
        if !points[x].insert(object) {
            continue;
        }
        waiting.extend(next[x].iter().map(|&to| (to, object)));
        let added =
            loads[x].iter().map(|&to| (object, to)).chain(stores[x].iter().map(|&from| (from, object)));
        for (from, to) in added.filter(|&edge| edges.insert(edge)) {
            next[from].push(to);
            waiting.extend(points[from].iter().map(|&it| (to, it)));
        }
    }
    vec![flat(points.iter().enumerate().flat_map(|(x, set)| set.iter().map(move |&it| (x, it))))]
}
