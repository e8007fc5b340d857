//! Cuts an ordered body into steps, and lays out the bindings that pass between them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::indexes::{Indexes, Key};
use super::order::{Move, order};
use super::{AggregatePlan, Expr, Filter, Join, Lookup, Part, Plan, Problem, Step};
use crate::datalog::ir::{Aggregate, Atom, Literal, Term, TermKind, Var};
use crate::datalog::operator::Test;

pub(super) fn plan(problem: &Problem<'_>, indexes: &mut Indexes) -> Plan {
    let (_, moves) = order(problem);
    let mut last_use = FxHashMap::default();
    for (at, it) in moves.iter().enumerate() {
        it.each_var(|var| _ = last_use.insert(var, at));
    }
    for term in problem.output {
        term.walk(&mut |term| last_use.extend(term.var().map(|var| (var, moves.len()))));
    }

    let mut steps = Vec::new();
    let mut draft = Draft::new(problem.given);
    for (at, next) in moves.iter().enumerate() {
        if draft.must_end_before(next) {
            let mut live = draft.key_vars(next, indexes);
            // A join that drops its key gives repeats. Sorted by what stays, they come close together.
            if matches!(next, Move::Join(..))
                && !live.is_empty()
                && live.iter().all(|var| last_use[var] == at)
            {
                live = draft
                    .values
                    .iter()
                    .map(|(var, _)| *var)
                    .filter(|var| last_use.get(var) > Some(&at))
                    .collect();
            }
            let mut seen: FxHashSet<Var> = live.iter().copied().collect();
            let vars = draft.values.iter().map(|(var, _)| *var);
            live.extend(
                vars.filter(|var| last_use.get(var).is_some_and(|&last| last >= at) && seen.insert(*var)),
            );
            let output = live.iter().filter_map(|&var| draft.value(var).cloned()).collect();
            steps.push(std::mem::replace(&mut draft, Draft::new(&live)).finish(output));
        }
        draft.add(next, indexes);
    }
    let output = problem.output.iter().map(|term| draft.expr(term)).collect();
    steps.push(draft.finish(output));
    Plan { steps }
}

/// The step that is being made.
struct Draft {
    /// How the step computes each variable that it has. A defined variable is substituted where it is used.
    values: Vec<(Var, Expr)>,
    join: Join,
    filters: Vec<Filter>,
    texts: Vec<Arc<str>>,
}

impl Draft {
    fn new(bindings: &[Var]) -> Draft {
        let values = bindings.iter().enumerate().map(|(column, &var)| (var, Expr::Bound(column))).collect();
        Draft { values, join: Join::Keep, filters: Vec::new(), texts: Vec::new() }
    }

    fn finish(self, output: Vec<Expr>) -> Step {
        Step { join: self.join, filters: self.filters, output, texts: self.texts }
    }

    fn value(&self, var: Var) -> Option<&Expr> {
        self.values.iter().find(|(it, _)| *it == var).map(|(_, value)| value)
    }

    fn must_end_before(&self, next: &Move<'_>) -> bool {
        let is_computed =
            |term: &Term| matches!(term.var().and_then(|var| self.value(var)), Some(Expr::Call(..)));
        match next {
            Move::Join(..) | Move::Aggregate(_) => {
                !matches!(self.join, Join::Keep) || !self.filters.is_empty()
            }
            // Substituting a computation into a computation could double its size each time.
            Move::Define(_, value) => value.var().is_none() && value.any(&is_computed),
            Move::Filter(..) => false,
        }
    }

    fn is_known(&self, term: &Term) -> bool {
        !matches!(term.kind, TermKind::Any) && term.is_known(|var| self.value(var).is_some())
    }

    /// The columns of `atom` in the order of the index that it will use, and how many of them are its key.
    fn index(&self, atom: &Atom, indexes: &mut Indexes) -> (super::Order, usize) {
        let known = atom.terms.iter().enumerate().filter(|(_, term)| self.is_known(term));
        let key: Key = known.map(|(column, _)| 1 << column).sum();
        (indexes.order(atom.relation, atom.terms.len(), key), key.count_ones() as usize)
    }

    /// The variables by which the bindings for `next` are best sorted.
    fn key_vars(&self, next: &Move<'_>, indexes: &mut Indexes) -> Vec<Var> {
        let mut vars = match next {
            Move::Join(atom, part) if *part != Part::Complete => {
                let (order, length) = self.index(atom, indexes);
                order.columns()[..length].iter().filter_map(|&column| atom.terms[column].var()).collect()
            }
            Move::Aggregate(aggregate) => aggregate.group.clone(),
            _ => Vec::new(),
        };
        let mut seen = FxHashSet::default();
        vars.retain(|&var| seen.insert(var));
        vars
    }

    fn expr(&mut self, term: &Term) -> Expr {
        match &term.kind {
            TermKind::Var(var) => self.value(*var).expect("a variable is bound before it is used").clone(),
            TermKind::Any => unreachable!("`_` is never evaluated"),
            TermKind::Number(number) => Expr::Number(*number),
            TermKind::Text(text) => {
                self.texts.push(Arc::clone(text));
                Expr::Text(self.texts.len() - 1)
            }
            TermKind::Call(function, arguments) => {
                Expr::Call(*function, arguments.iter().map(|it| self.expr(it)).collect())
            }
        }
    }

    fn lookup(&mut self, atom: &Atom, part: Part, indexes: &mut Indexes) -> Lookup {
        let (order, length) = self.index(atom, indexes);
        let key = order.columns()[..length].iter().map(|&column| self.expr(&atom.terms[column])).collect();
        Lookup { relation: atom.relation, part, order, key }
    }

    /// Binds `var` to a column of the tuple found, or compares the two if it is bound already.
    fn unify(&mut self, var: Var, column: usize) {
        match self.value(var).cloned() {
            Some(left) => self.filters.push(Filter::Test {
                test: Test::Equal,
                wanted: true,
                left,
                right: Expr::Found(column),
            }),
            None => self.values.push((var, Expr::Found(column))),
        }
    }

    fn add(&mut self, next: &Move<'_>, indexes: &mut Indexes) {
        match *next {
            Move::Join(atom, part) => {
                let lookup = self.lookup(atom, part, indexes);
                for (at, &column) in lookup.order.columns().iter().enumerate().skip(lookup.key.len()) {
                    self.unify(atom.terms[column].var().expect("constants are in the key"), at);
                }
                self.join = Join::Lookup(lookup);
            }
            Move::Aggregate(aggregate) => self.aggregate(aggregate, indexes),
            Move::Define(var, ref value) => {
                let value = self.expr(value);
                self.values.push((var, value));
            }
            Move::Filter(literal, part) => {
                let filter = match literal {
                    Literal::Present(atom) => {
                        Filter::Exists { lookup: self.lookup(atom, part, indexes), wanted: true }
                    }
                    Literal::Absent(atom) => {
                        Filter::Exists { lookup: self.lookup(atom, part, indexes), wanted: false }
                    }
                    &Literal::Test { test, wanted, ref left, ref right } => {
                        Filter::Test { test, wanted, left: self.expr(left), right: self.expr(right) }
                    }
                    Literal::Aggregate(_) => unreachable!("an aggregate is joined"),
                };
                self.filters.push(filter);
            }
        }
    }

    fn aggregate(&mut self, aggregate: &Aggregate, indexes: &mut Indexes) {
        let Aggregate { fold, result, group, witnesses, distinct, target, body, span } = aggregate;
        let terms = |vars: &[Var]| vars.iter().map(|&var| Term::of(var, *span)).collect::<Vec<_>>();
        let target = target.clone().unwrap_or(Term { kind: TermKind::Number(1), span: *span });
        let output = [terms(group), vec![target], terms(witnesses), terms(distinct)].concat();
        let body = plan(&Problem::new(body, group, &output), indexes);
        let group: Vec<Expr> = terms(group).iter().map(|term| self.expr(term)).collect();
        for (at, &var) in [result].into_iter().chain(witnesses).enumerate() {
            self.unify(var, group.len() + at);
        }
        self.join =
            Join::Aggregate(Box::new(AggregatePlan { fold: *fold, group, witnesses: witnesses.len(), body }));
    }
}
