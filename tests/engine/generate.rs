//! Random programs that are safe, well typed and stratified, and whose values stay few.

use fastrand::Rng;
use grammalog::ColumnKind;

use crate::program::{Atom, Constant, Literal, Program, Relation, Rule, Term};

/// The first two also compare symbols.
const OPERATORS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];

pub fn program(rng: &mut Rng) -> Program {
    let relations: Vec<Relation> = (0..rng.usize(2..=6))
        .map(|_| {
            let arity = if rng.u8(..3) == 0 { rng.usize(1..=7) } else { rng.usize(1..=3) };
            Relation { columns: (0..arity).map(|_| kind(rng)).collect(), stratum: rng.usize(..3) }
        })
        .collect();
    let mut rules = Vec::new();
    for (relation, Relation { columns, .. }) in relations.iter().enumerate() {
        for _ in 0..rng.usize(..=2 + 2 * columns.len()) {
            let terms = columns.iter().map(|&kind| constant(rng, kind)).collect();
            rules.push(Rule { head: Atom { relation, terms }, body: Vec::new() });
        }
        for _ in 0..rng.usize(..=3) {
            rules.push(RuleMaker { rng, relations: &relations, variables: Vec::new() }.rule(relation));
        }
    }
    Program { relations, rules }
}

fn kind(rng: &mut Rng) -> ColumnKind {
    if rng.u8(..4) == 0 { ColumnKind::Symbol } else { ColumnKind::Number }
}

fn number(value: i32) -> Term {
    Term::Constant(Constant::Number(value))
}

fn constant(rng: &mut Rng, kind: ColumnKind) -> Term {
    if kind == ColumnKind::Number {
        number(rng.i32(-1..=2))
    } else {
        Term::Constant(Constant::Symbol(rng.char('a'..='c')))
    }
}

struct RuleMaker<'a> {
    rng: &'a mut Rng,
    relations: &'a [Relation],
    /// The type of each variable that is bound so far.
    variables: Vec<ColumnKind>,
}

impl RuleMaker<'_> {
    fn rule(mut self, relation: usize) -> Rule {
        let stratum = self.relations[relation].stratum;
        let mut body = Vec::new();
        // Now and then a body has no positive atom at all.
        for _ in 0..[0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4][self.rng.usize(..11)] {
            body.extend(self.atom(stratum + 1, Self::pattern).map(Literal::Positive));
        }
        for _ in 0..self.rng.usize(..=2) {
            body.extend(match self.rng.u8(..6) {
                0 => Some(self.assignment()),
                1 => self.aggregate(stratum),
                2 => Some(Literal::Either(self.test(stratum).into(), self.test(stratum).into())),
                _ => Some(self.test(stratum)),
            });
            // Often all that a rule wants of an aggregate is a comparison.
            if let Some(&Literal::Aggregate { variable, .. }) = body.last()
                && self.rng.bool()
            {
                let mut sides = [Term::Variable(variable), self.value(ColumnKind::Number, variable)];
                self.rng.shuffle(&mut sides);
                let [left, right] = sides;
                body.push(Literal::Compare(left, OPERATORS[self.rng.usize(..6)], right));
            }
        }
        let bound = self.variables.len();
        let terms = self.relations[relation].columns.iter().map(|&kind| self.value(kind, bound)).collect();
        Rule { head: Atom { relation, terms }, body }
    }

    /// An atom of a relation whose stratum is less than `limit`, if there is one.
    fn atom(&mut self, limit: usize, term: fn(&mut Self, ColumnKind, usize) -> Term) -> Option<Atom> {
        let choices =
            Vec::from_iter((0..self.relations.len()).filter(|&it| self.relations[it].stratum < limit));
        let relation = self.rng.choice(choices)?;
        let bound = self.variables.len();
        let terms = self.relations[relation].columns.iter().map(|&kind| term(self, kind, bound)).collect();
        Some(Atom { relation, terms })
    }

    /// An argument of a positive atom, before which `bound` variables were bound.
    fn pattern(&mut self, kind: ColumnKind, bound: usize) -> Term {
        match self.rng.u8(..20) {
            0 | 1 => self.value(kind, bound),
            2..=4 => Term::Wildcard,
            5..=10 => {
                self.variable(kind, self.variables.len()).unwrap_or_else(|| Term::Variable(self.fresh(kind)))
            }
            _ => Term::Variable(self.fresh(kind)),
        }
    }

    fn bound_pattern(&mut self, kind: ColumnKind, bound: usize) -> Term {
        if self.rng.u8(..3) == 0 { Term::Wildcard } else { self.value(kind, bound) }
    }

    /// A literal that binds nothing.
    fn test(&mut self, stratum: usize) -> Literal {
        let literal = match self.rng.u8(..6) {
            0 | 1 => self.atom(stratum, Self::bound_pattern).map(Literal::Negative),
            2 => self.atom(stratum + 1, Self::bound_pattern).map(Literal::Positive),
            3 => Some(Literal::Either(self.comparison().into(), self.test(stratum).into())),
            _ => None,
        };
        literal.unwrap_or_else(|| self.comparison())
    }

    fn aggregate(&mut self, stratum: usize) -> Option<Literal> {
        let mut atom = self.atom(stratum, Self::bound_pattern)?;
        let mut target = number(1);
        let column = self.rng.usize(..atom.terms.len());
        if self.relations[atom.relation].columns[column] == ColumnKind::Number {
            target = Term::Column(column);
            atom.terms[column] = target.clone();
        }
        let fold = ["count", "sum", "min", "max"][self.rng.usize(..4)];
        // As in Soufflé, `sum` does not always tell apart tuples that differ only under a `_`.
        for (column, term) in atom.terms.iter_mut().enumerate() {
            if fold == "sum" && matches!(term, Term::Wildcard) {
                *term = Term::Column(column);
            }
        }
        Some(Literal::Aggregate { variable: self.fresh(ColumnKind::Number), fold, target, atom })
    }

    fn comparison(&mut self) -> Literal {
        let (kind, bound) = (kind(self.rng), self.variables.len());
        let operators = if kind == ColumnKind::Number { 6 } else { 2 };
        let operator = OPERATORS[self.rng.usize(..operators)];
        Literal::Compare(self.value(kind, bound), operator, self.value(kind, bound))
    }

    fn assignment(&mut self) -> Literal {
        let kind = kind(self.rng);
        let term = self.value(kind, self.variables.len());
        Literal::Assign(self.fresh(kind), term)
    }

    /// A term that the first `bound` variables give a value to. A remainder keeps sums and products small.
    fn value(&mut self, kind: ColumnKind, bound: usize) -> Term {
        if kind == ColumnKind::Number && self.rng.u8(..4) == 0 {
            let operator = ['+', '+', '-', '*', '/'][self.rng.usize(..5)];
            let right = if operator == '/' { number(2) } else { self.value(kind, bound) };
            let inner = Term::Arithmetic(self.value(kind, bound).into(), operator, right.into());
            return Term::Arithmetic(inner.into(), '%', number(4).into());
        }
        self.variable(kind, bound)
            .filter(|_| self.rng.u8(..8) > 0)
            .unwrap_or_else(|| constant(self.rng, kind))
    }

    fn variable(&mut self, kind: ColumnKind, bound: usize) -> Option<Term> {
        self.rng
            .choice(Vec::from_iter((0..bound).filter(|&it| self.variables[it] == kind)))
            .map(Term::Variable)
    }

    fn fresh(&mut self, kind: ColumnKind) -> usize {
        self.variables.push(kind);
        self.variables.len() - 1
    }
}
