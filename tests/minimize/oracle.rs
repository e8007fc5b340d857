//! Whether a grammar of some size has the same trees as another, by a SAT search over all grammars.
//!
//! It guesses productions, compares the guess with the original by a subset construction on both, and demands
//! that the next guess is right about the tree on which they differ.

use std::collections::{BTreeMap, BTreeSet};

use batsat::{BasicSolver, Lit, SolverInterface, lbool};

use crate::support::random::SmallGrammar;

/// A right side with `None` for its nonterminals.
type Shape = Vec<Option<char>>;

/// A left side, the number of a shape, and the nonterminals in its holes.
type Production = (usize, usize, Vec<usize>);

/// The number of a shape, and those of the subtrees.
type Node = (usize, Vec<usize>);

/// Sets of nonterminals are bits.
struct Numbered {
    starts: u32,
    productions: Vec<Production>,
}

impl Numbered {
    fn derivers(&self, shape: usize, children: &[u32]) -> u32 {
        let fits =
            |it: &&Production| it.1 == shape && it.2.iter().zip(children).all(|(a, set)| set >> a & 1 == 1);
        self.productions.iter().filter(fits).fold(0, |set, it| set | 1 << it.0)
    }
}

fn tuples(length: usize, choices: usize) -> Vec<Vec<usize>> {
    (0..length).fold(vec![Vec::new()], |shorter, _| {
        shorter.iter().flat_map(|it| (0..choices).map(move |last| [&it[..], &[last]].concat())).collect()
    })
}

/// A tree that only one of the grammars has, as nodes with the root last, and whether that is `a`.
fn difference(a: &Numbered, b: &Numbered, arities: &[usize]) -> Option<(Vec<Node>, bool)> {
    let (mut nodes, mut sets) = (Vec::new(), Vec::<(u32, u32)>::new());
    loop {
        let known = nodes.len();
        for (shape, &arity) in arities.iter().enumerate() {
            for subtrees in tuples(arity, known) {
                let (in_a, in_b): (Vec<_>, Vec<_>) = subtrees.iter().map(|&it| sets[it]).unzip();
                let pair = (a.derivers(shape, &in_a), b.derivers(shape, &in_b));
                if !sets.contains(&pair) {
                    sets.push(pair);
                    nodes.push((shape, subtrees));
                    if (pair.0 & a.starts == 0) != (pair.1 & b.starts == 0) {
                        return Some((nodes, pair.0 & a.starts != 0));
                    }
                }
            }
        }
        if nodes.len() == known {
            return None;
        }
    }
}

#[derive(Default)]
struct Formula(BasicSolver);

impl Formula {
    fn variable(&mut self) -> Lit {
        Lit::new(self.0.new_var_default(), true)
    }

    fn clause(&mut self, mut literals: Vec<Lit>) {
        self.0.add_clause_reuse(&mut literals);
    }

    fn all(&mut self, parts: Vec<Lit>) -> Lit {
        let whole = self.variable();
        parts.iter().for_each(|&part| self.clause(vec![!whole, part]));
        self.clause(parts.iter().map(|&it| !it).chain([whole]).collect());
        whole
    }

    fn any(&mut self, parts: Vec<Lit>) -> Lit {
        !self.all(parts.into_iter().map(|it| !it).collect())
    }

    /// For each `k` up to `most`, whether at least `k` of the literals hold.
    fn count(&mut self, literals: &[Lit], most: usize) -> Vec<Lit> {
        let truth = self.all(Vec::new());
        let mut counts = [vec![truth], vec![!truth; most]].concat();
        for &literal in literals {
            for k in (1..=most).rev() {
                let reached = self.all(vec![counts[k - 1], literal]);
                counts[k] = self.any(vec![counts[k], reached]);
            }
        }
        counts
    }
}

/// Whether a grammar with at most so many nonterminals, and productions if that is limited, has the trees.
pub fn exists(
    grammar: &SmallGrammar,
    nonterminals: usize,
    most: Option<usize>,
    several_starts: bool,
) -> bool {
    let number = |symbol: &char| grammar.nonterminals.iter().position(|it| it == symbol);
    let shape = |rhs: &[char]| Shape::from_iter(rhs.iter().map(|it| number(it).is_none().then_some(*it)));
    let shapes = Vec::from_iter(BTreeSet::from_iter(grammar.productions.iter().map(|it| shape(&it.1))));
    let arities = Vec::from_iter(shapes.iter().map(|it| it.iter().filter(|it| it.is_none()).count()));
    let original = Numbered {
        starts: grammar.starts.iter().filter_map(number).map(|a| 1 << a).sum(),
        productions: Vec::from_iter(grammar.productions.iter().map(|(lhs, rhs)| {
            (
                number(lhs).unwrap(),
                shapes.binary_search(&shape(rhs)).unwrap(),
                rhs.iter().filter_map(number).collect(),
            )
        })),
    };

    let mut formula = Formula::default();
    let starts =
        Vec::from_iter((0..if several_starts { nonterminals } else { 1 }).map(|_| formula.variable()));
    let (mut has, mut by_shape) = (BTreeMap::<Production, Lit>::new(), Vec::new());
    for (shape, &arity) in arities.iter().enumerate() {
        let all = tuples(arity + 1, nonterminals).into_iter().map(|it| (it[0], shape, it[1..].to_vec()));
        by_shape.push(Vec::from_iter(all.map(|it| *has.entry(it).or_insert(formula.variable()))));
    }
    if let Some(most) = most {
        let unary = Vec::from_iter(by_shape.iter().flat_map(|it| formula.count(it, most + 1).split_off(1)));
        let too_many = formula.count(&unary, most + 1)[most + 1];
        formula.clause(vec![!too_many]);
    }

    while formula.0.solve_limited(&[]) == lbool::TRUE {
        let holds = |literal: &Lit| formula.0.value_lit(*literal) == lbool::TRUE;
        let guess = Numbered {
            starts: (0..starts.len()).filter(|&a| holds(&starts[a])).map(|a| 1 << a).sum(),
            productions: has.iter().filter(|it| holds(it.1)).map(|it| it.0.clone()).collect(),
        };
        let Some((nodes, is_wanted)) = difference(&original, &guess, &arities) else { return true };
        let root = derives(&mut formula, &has, &nodes, nodes.len() - 1, nonterminals);
        let ways = starts.iter().zip(root).map(|(&start, root)| formula.all(vec![start, root])).collect();
        let is_tree = formula.any(ways);
        formula.clause(vec![if is_wanted { is_tree } else { !is_tree }]);
    }
    false
}

/// For each nonterminal of the guess, whether it derives the tree at `node`.
fn derives(
    formula: &mut Formula,
    has: &BTreeMap<Production, Lit>,
    nodes: &[Node],
    node: usize,
    count: usize,
) -> Vec<Lit> {
    let (shape, subtrees) = &nodes[node];
    let below = Vec::from_iter(subtrees.iter().map(|&it| derives(formula, has, nodes, it, count)));
    let mut ways = vec![Vec::new(); count];
    for ((lhs, _, children), &present) in has.iter().filter(|it| it.0.1 == *shape) {
        ways[*lhs]
            .push(formula.all(children.iter().zip(&below).map(|(&a, it)| it[a]).chain([present]).collect()));
    }
    ways.into_iter().map(|it| formula.any(it)).collect()
}
