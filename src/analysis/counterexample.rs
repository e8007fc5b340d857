//! A derivation tree that lacks a symbol, which refutes a `must_contain` or an `implies`.
//!
//! Without the productions that mention the symbol, any tree will do, and the rules' `witness` and `parent`
//! give one.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Analysis, facts};
use crate::datalog::Pattern;
use crate::text::{draw_tree, printable};
use crate::{Error, Grammar, Production, ProductionId, SymbolId};

/// A tree of more nodes than this is drawn with each repeated subtree once, and without its sentence.
const MAX_NODES: usize = 400;

pub(crate) enum Refutation {
    /// The first symbol is in no tree at all, for this reason.
    Vacuous(String),
    Tree(Counterexample),
}

/// A tree in which equal subtrees are one node. The first is the root.
pub(crate) struct Counterexample {
    pub lacks: SymbolId,
    /// Each node's symbol, and for a nonterminal its children.
    pub nodes: Vec<(SymbolId, Option<Vec<usize>>)>,
}

impl Analysis<'_> {
    /// Why `fact`, which does not hold, does not, if it is one of de Bakker's relations.
    pub(super) fn refute(&self, fact: &Pattern) -> Result<Option<Refutation>, Error> {
        let is = |name| fact.relation == self.rules.program.builtin(name);
        let symbol =
            |cell: Option<u32>| cell.map(SymbolId).filter(|it| it.index() < self.grammar.symbols().len());
        let &[a, b] = &fact.values[..] else { return Ok(None) };
        let (Some(a), Some(b)) = (symbol(a), symbol(b)) else { return Ok(None) };
        let has = |name, x: SymbolId| Ok::<_, Error>(self.table(name)?.contains(&[x.0]));
        let vacuous = |why: &str| Ok(Some(Refutation::Vacuous(format!("`{}` {why}", self.grammar.name(a)))));
        if is("must_contain") {
            if !has("productive", a)? {
                return vacuous("is not a productive nonterminal, so it is the root of no complete tree");
            }
            return self.tree_without(b, a, false).map(|tree| Some(Refutation::Tree(tree)));
        }
        if !is("implies") && !is("co_occur") {
            return Ok(None);
        }
        if !has("useful", a)? {
            return vacuous("is in no complete tree from a start symbol");
        }
        let (with, without) = if self.table("implies")?.contains(&[a.0, b.0]) { (b, a) } else { (a, b) };
        self.tree_without(without, with, true).map(|tree| Some(Refutation::Tree(tree)))
    }

    /// A tree that has `with` and not `lacks`. There must be one.
    fn tree_without(
        &self,
        lacks: SymbolId,
        with: SymbolId,
        from_start: bool,
    ) -> Result<Counterexample, Error> {
        let program = &self.rules.program;
        let keep = |production: &Production<'_>| production.lhs != lacks && !production.rhs.contains(&lacks);
        let reduced = facts::load(self.grammar, Arc::clone(program), self.database.meter(), keep);
        let chosen = |name| {
            let rows = reduced.relation(program.builtin(name))?.rows();
            Ok::<FxHashMap<_, _>, Error>(
                rows.map(|row| (SymbolId(row[0]), self.grammar.production(ProductionId(row[1])))).collect(),
            )
        };
        let (witnesses, parents) = (chosen("witness")?, chosen("parent")?);
        let above = |below: &Production<'_>| parents.get(&below.lhs).copied();
        let mut path: Vec<Production<'_>> =
            std::iter::successors(parents.get(&with).copied().filter(|_| from_start), above).collect();
        path.reverse();

        // The path comes first, then a node for each symbol whose witness tree is needed.
        let mut nodes: Vec<_> =
            path.iter().map(|it| it.lhs).chain([with]).map(|symbol| (symbol, None)).collect();
        let mut node_of = FxHashMap::from_iter([(with, path.len())]);
        let mut at = 0;
        while at < nodes.len() {
            if let Some(production) = path.get(at).or(witnesses.get(&nodes[at].0)) {
                let mut onward = (at < path.len()).then(|| nodes[at + 1].0);
                let child = |&symbol: &SymbolId| match onward.take_if(|next| *next == symbol) {
                    Some(_) => at + 1,
                    None => *node_of.entry(symbol).or_insert_with(|| {
                        nodes.push((symbol, None));
                        nodes.len() - 1
                    }),
                };
                let children = production.rhs.iter().map(child).collect();
                nodes[at].1 = Some(children);
            }
            at += 1;
        }
        Ok(Counterexample { lacks, nodes })
    }
}

impl Counterexample {
    /// Its terminals in order, unless the tree is too large.
    pub fn sentence(&self) -> Option<Vec<SymbolId>> {
        let mut sentence = Vec::new();
        let mut waiting = vec![0];
        for _ in 0..MAX_NODES {
            match waiting.pop().map(|node| &self.nodes[node]) {
                None => return Some(sentence),
                Some((symbol, None)) => sentence.push(*symbol),
                Some((_, Some(children))) => waiting.extend(children.iter().rev()),
            }
        }
        None
    }

    pub fn draw(&self, grammar: &Grammar) -> String {
        let is_large = self.sentence().is_none();
        let mut drawn = FxHashSet::default();
        draw_tree(0, |node| {
            let name = printable(grammar.name(self.nodes[node].0));
            match &self.nodes[node].1 {
                None => (name.into_owned(), Vec::new()),
                Some(children) if children.is_empty() => (format!("{name} -> ε"), Vec::new()),
                Some(_) if is_large && !drawn.insert(node) => (format!("{name}  (as elsewhere)"), Vec::new()),
                Some(children) => (name.into_owned(), children.clone()),
            }
        })
    }
}
