//! Cuts an ordered body into steps, and lays out the bindings that pass between them.

use smol_str::SmolStr;

use super::order::Move;
use super::{AggregatePlan, Expr, Filter, Join, Key, Lookup, Part, Problem, Step};
use crate::datalog::ir::{Aggregate, Atom, Literal, Term, TermKind, Var, Vars};
use crate::datalog::operator::{Fold, Function, Test};
use crate::datalog::tuples::{Columns, width};

/// The steps that make `moves`, from bindings of the variables `given` to the terms `output`.
pub(super) fn plan(mut moves: &[Move<'_>], given: &[Var], output: &[Term]) -> Vec<Step> {
    let mut steps = Vec::new();
    let mut draft = Draft::new(given);
    while let [next, later @ ..] = moves {
        if let Some(filter) = draft.compared_count(moves, output) {
            draft.filters.push(filter);
            moves = &later[1..];
            continue;
        }
        if draft.must_end_before(next) {
            steps.push(draft.cut(moves, output));
        }
        draft.add(next);
        moves = later;
    }
    if draft.would_repeat_work(output) {
        steps.push(draft.cut(&[], output));
    }
    let columns = output.iter().map(|term| draft.expr(term)).collect();
    steps.push(draft.finish(columns));
    steps
}

/// The variables that the moves `left` and the `output` need.
fn needed(left: &[Move<'_>], output: &[Term]) -> Vars {
    let mut needed = Vars::default();
    left.iter().for_each(|it| it.each_var(|var| _ = needed.insert(var)));
    output.iter().for_each(|it| it.each_var(&mut |var| _ = needed.insert(var)));
    needed
}

/// The step that is being made.
struct Draft {
    /// How the step computes each variable that it has. A defined variable is substituted where it is used.
    values: Vec<(Var, Expr)>,
    /// How many cells a binding has.
    width: usize,
    join: Join,
    filters: Vec<Filter>,
    texts: Vec<SmolStr>,
}

impl Draft {
    fn new(bindings: &[Var]) -> Draft {
        let values =
            bindings.iter().enumerate().map(|(column, &var)| (var, Expr::Bound(column, 0))).collect();
        Draft {
            values,
            width: width(bindings.len()),
            join: Join::Keep,
            filters: Vec::new(),
            texts: Vec::new(),
        }
    }

    fn finish(self, output: Vec<Expr>) -> Step {
        Step { join: self.join, filters: self.filters, output, texts: self.texts }
    }

    /// Ends the step, and begins the next with what the moves `left` and the `output` need.
    fn cut(&mut self, left: &[Move<'_>], output: &[Term]) -> Step {
        let passed = self.passed_on(left, output);
        let columns = passed.iter().filter_map(|&var| self.value(var).cloned()).collect();
        std::mem::replace(self, Draft::new(&passed)).finish(columns)
    }

    /// Whether the `output` combines sets, and would do so again for each value of a variable that it does not have.
    fn would_repeat_work(&self, output: &[Term]) -> bool {
        let combines = |term: &Term| {
            matches!(
                term.kind,
                TermKind::Call(Function::Union(_) | Function::Intersection(_) | Function::Difference(_), _)
            )
        };
        let needed = needed(&[], output);
        output.iter().any(combines) && !self.values.iter().all(|&(var, _)| needed.contains(var))
    }

    fn value(&self, var: Var) -> Option<&Expr> {
        self.values.iter().find(|(it, _)| *it == var).map(|(_, value)| value)
    }

    fn must_end_before(&self, next: &Move<'_>) -> bool {
        let is_computed =
            |term: &Term| matches!(term.var().and_then(|var| self.value(var)), Some(Expr::Call(..)));
        match next {
            Move::Join(..) | Move::Members(..) | Move::Aggregate(_) => {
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

    /// The variables that the moves `left` and the `output` need, in the order of the next bindings. An
    /// aggregate's group comes first, and then those with which the output starts. That then comes nearly sorted,
    /// with its repeats close together.
    fn passed_on(&self, left: &[Move<'_>], output: &[Term]) -> Vec<Var> {
        let mut needed = needed(left, output);
        let group = if let [Move::Aggregate(aggregate), ..] = left { &aggregate.group[..] } else { &[] };
        let leading = output.iter().map_while(|term| term.var().filter(|&var| self.value(var).is_some()));
        let vars = group.iter().copied().chain(leading).chain(self.values.iter().map(|(var, _)| *var));
        vars.filter(|&var| needed.remove(var)).collect()
    }

    fn expr(&mut self, term: &Term) -> Expr {
        match &term.kind {
            TermKind::Var(var) => self.value(*var).expect("a variable is bound before it is used").clone(),
            TermKind::Any => unreachable!("`_` is never evaluated"),
            TermKind::Number(number) => Expr::Number(number.cast_unsigned()),
            TermKind::Text(text) => {
                self.texts.push(text.clone());
                Expr::Text(self.texts.len() - 1)
            }
            TermKind::Call(function, arguments) => {
                call(*function, arguments.iter().map(|it| self.expr(it)).collect())
            }
        }
    }

    fn lookup(&mut self, atom: &Atom, part: Part) -> Lookup {
        let mut key = Key { columns: 0, values: Vec::new() };
        for (column, term) in atom.terms.iter().enumerate() {
            if self.is_known(term) {
                key.columns |= 1 << column;
                key.values.push(self.expr(term));
            }
        }
        Lookup { relation: atom.relation, part, key }
    }

    /// Binds `var` to `right`, or compares the two if it is bound already.
    fn unify(&mut self, var: Var, right: Expr) {
        match self.value(var).cloned() {
            Some(left) => self.filters.push(Filter::Test { test: Test::Equal, wanted: true, left, right }),
            None => self.values.push((var, right)),
        }
    }

    fn add(&mut self, next: &Move<'_>) {
        match *next {
            Move::Join(atom, part) => {
                let lookup = self.lookup(atom, part);
                for (column, term) in
                    atom.terms.iter().enumerate().filter(|(at, _)| lookup.key.value(*at).is_none())
                {
                    self.unify(term.var().expect("constants are in the key"), Expr::Found(column, 0));
                }
                self.join = Join::Lookup(lookup);
            }
            Move::Aggregate(aggregate) => self.aggregate(aggregate),
            Move::Members(var, set) => {
                self.join = Join::Members(self.expr(set));
                self.values.push((var, Expr::Bound(self.width, 0)));
            }
            Move::Define(var, ref value) => {
                let value = self.expr(value);
                self.values.push((var, value));
            }
            Move::Filter(literal, part) => {
                let filter = match literal {
                    Literal::Present(atom) => {
                        Filter::Exists { lookup: self.lookup(atom, part), wanted: true }
                    }
                    Literal::Absent(atom) => {
                        Filter::Exists { lookup: self.lookup(atom, part), wanted: false }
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

    /// One filter for the first two `moves`, if they take a count and test it, and nothing else needs it.
    fn compared_count(&mut self, moves: &[Move<'_>], output: &[Term]) -> Option<Filter> {
        let [
            Move::Aggregate(aggregate),
            Move::Filter(Literal::Test { test, wanted, left, right }, _),
            later @ ..,
        ] = moves
        else {
            return None;
        };
        let (atom, count) = (aggregate.counted()?, aggregate.result);
        let is_plain = |side: &Term| side.var() == Some(count) || self.is_known(side);
        if self.value(count).is_some()
            || !is_plain(left)
            || !is_plain(right)
            || needed(later, output).contains(count)
        {
            return None;
        }
        let sides = [left, right].map(|side| (side.var() != Some(count)).then(|| self.expr(side)));
        Some(Filter::Count { lookup: self.lookup(atom, Part::Complete), test: *test, wanted: *wanted, sides })
    }

    fn aggregate(&mut self, aggregate: &Aggregate) {
        let Aggregate { fold, result, group, witnesses, distinct, target, body, span } = aggregate;
        if let Some(atom) = aggregate.counted() {
            self.join = Join::Count(self.lookup(atom, Part::Complete));
            return self.unify(*result, Expr::Bound(self.width, 0));
        }
        let terms = |vars: &[Var]| vars.iter().map(|&var| Term::of(var, *span)).collect::<Vec<_>>();
        let target = target.clone().unwrap_or(Term { kind: TermKind::Number(1), span: *span });
        let output = match fold {
            Fold::Set => [terms(group), terms(witnesses), vec![target]].concat(),
            _ => [terms(group), vec![target], terms(witnesses), terms(distinct)].concat(),
        };
        let swept = aggregate.swept_set().filter(|set| group.first() == Some(set));
        let sweep = swept.map(|set| Problem::new(body, &[set], &output).plan());
        let body = Problem::new(body, group, &output).plan();
        let values = Vec::from_iter(terms(group).iter().map(|term| self.expr(term)));
        for (at, &var) in [result].into_iter().chain(witnesses).enumerate() {
            self.unify(var, Expr::Found(group.len() + at, 0));
        }
        let group = Key { columns: !Columns::MAX.unbounded_shl(values.len() as u32), values };
        self.join = Join::Aggregate(Box::new(AggregatePlan {
            fold: *fold,
            group,
            witnesses: witnesses.len(),
            body,
            sweep,
        }));
    }
}

/// A call, or a column if that will do: rules count positions up and down all the time.
fn call(function: Function, mut arguments: Vec<Expr>) -> Expr {
    let offset = match (function, &arguments[..]) {
        (Function::Cast(_) | Function::Ord, _) => return arguments.remove(0),
        (Function::Add, [_, Expr::Number(number)]) => *number,
        (Function::Subtract, [_, Expr::Number(number)]) => number.wrapping_neg(),
        _ => return Expr::Call(function, arguments),
    };
    match arguments[0] {
        Expr::Bound(column, plus) => Expr::Bound(column, plus.wrapping_add(offset)),
        Expr::Found(column, plus) => Expr::Found(column, plus.wrapping_add(offset)),
        _ => Expr::Call(function, arguments),
    }
}
