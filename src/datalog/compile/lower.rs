//! Turns one alternative of a clause into a [`Rule`]: it numbers the variables, takes expressions out of
//! positive atoms, and works out which variables an aggregate shares with the body around it.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::normal_form::{Leaf, alternatives};
use super::{Head, Parts, Scope};
use crate::datalog::ir::{Aggregate, Atom, Literal, Rule, Term, TermKind, Var, Variable, Vars};
use crate::datalog::operator::{Fold, Function, Test};
use crate::datalog::syntax::ast::{self, Expr, ExprKind};
use crate::datalog::{Checked, ColumnKind, Flaw, RelationId};
use crate::text::Span;

/// Most rules have no more variables than this.
const USUAL_VARIABLES: usize = 6;

pub(super) fn lower<'a>(scope: Scope<'_>, parts: Parts<'a>, conjunction: &[Leaf<'a>]) -> Checked<Rule> {
    let mut lowering = Lowering { scope, variables: Vec::with_capacity(USUAL_VARIABLES) };
    let mut body = Body::default();
    body.names.reserve(USUAL_VARIABLES);
    body.literals.reserve_exact(conjunction.len());
    let head = match (parts.head, parts.dominating) {
        (Head::Atom(head), Some(dominating)) => lowering.subsumption(head, dominating, &mut body)?,
        (Head::Atom(head), None) => lowering.atom(head, &mut body, Lowering::term)?,
        (Head::Variables(names), _) => {
            let terms =
                names.iter().map(|&(name, span)| Term::of(lowering.named(name, span, &mut body), span));
            Atom { relation: RelationId(usize::MAX), terms: terms.collect(), span: parts.span }
        }
    };
    let body = lowering.conjunction(conjunction, body, &[])?;
    Ok(Rule {
        head,
        body,
        variables: lowering.variables,
        subsumes: parts.dominating.is_some(),
        span: parts.span,
    })
}

struct Lowering<'s> {
    scope: Scope<'s>,
    variables: Vec<Variable>,
}

/// The body of a rule or of an aggregate, while it is lowered.
#[derive(Default)]
struct Body<'a> {
    names: FxHashMap<&'a str, Var>,
    literals: Vec<Literal>,
    /// The aggregates in it, each with the variable for its result. They wait until all else is known.
    aggregates: Vec<(Var, &'a Expr, &'a ast::Aggregate)>,
}

type Argument<'s, 'a> = fn(&mut Lowering<'s>, &'a Expr, &mut Body<'a>) -> Checked<Term>;

impl<'s> Lowering<'s> {
    fn fresh(&mut self, name: Option<&str>, span: Span) -> Var {
        self.variables.push(Variable { name: name.map(SmolStr::new), kind: ColumnKind::Number, span });
        Var(self.variables.len() - 1)
    }

    fn named<'a>(&mut self, name: &'a str, span: Span, body: &mut Body<'a>) -> Var {
        *body.names.entry(name).or_insert_with(|| self.fresh(Some(name), span))
    }

    fn term<'a>(&mut self, expr: &'a Expr, body: &mut Body<'a>) -> Checked<Term> {
        let kind = match &expr.kind {
            ExprKind::Variable(name) => TermKind::Var(self.named(name, expr.span, body)),
            ExprKind::Wildcard => {
                let flaw = Flaw::new(expr.span, "`_` can only be an argument of an atom in a rule's body");
                return Err(flaw.help("write a variable or a constant"));
            }
            ExprKind::Number(number) => TermKind::Number(*number),
            ExprKind::Text(text) => TermKind::Text(text.clone()),
            ExprKind::Call(function, arguments) => TermKind::Call(
                *function,
                arguments.iter().map(|it| self.term(it, body)).collect::<Checked<_>>()?,
            ),
            ExprKind::Cast(inner, name) => {
                let kind = self.scope.names.types.resolve(name)?.kind;
                TermKind::Call(Function::Cast(kind), vec![self.term(inner, body)?])
            }
            ExprKind::Aggregate(aggregate) => {
                let result = self.fresh(None, expr.span);
                body.aggregates.push((result, expr, aggregate));
                TermKind::Var(result)
            }
        };
        Ok(Term { kind, span: expr.span })
    }

    /// An argument of a positive atom: a constant or a variable.
    fn pattern<'a>(&mut self, expr: &'a Expr, body: &mut Body<'a>) -> Checked<Term> {
        if !matches!(expr.kind, ExprKind::Wildcard | ExprKind::Call(..) | ExprKind::Cast(..)) {
            return self.term(expr, body);
        }
        let stand_in = Term::of(self.fresh(None, expr.span), expr.span);
        if !matches!(expr.kind, ExprKind::Wildcard) {
            let value = self.term(expr, body)?;
            body.literals.push(Literal::equal(stand_in.clone(), value));
        }
        Ok(stand_in)
    }

    /// An argument of a negated atom.
    fn term_or_any<'a>(&mut self, expr: &'a Expr, body: &mut Body<'a>) -> Checked<Term> {
        match expr.kind {
            ExprKind::Wildcard => Ok(Term { kind: TermKind::Any, span: expr.span }),
            _ => self.term(expr, body),
        }
    }

    fn atom<'a>(
        &mut self,
        atom: &'a ast::Atom,
        body: &mut Body<'a>,
        argument: Argument<'s, 'a>,
    ) -> Checked<Atom> {
        let relation = self.scope.names.resolve(&atom.relation)?;
        let info = &self.scope.relations[relation.0].info;
        let (wanted, given) = (info.columns.len(), atom.arguments.len());
        if wanted != given {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("`{}` takes {wanted} argument{plural}, but is given {given}", info.name);
            return Err(Flaw::new(atom.span, message).help(format!("it is declared as `{info}`")));
        }
        let mut terms = Vec::with_capacity(given);
        for expr in &atom.arguments {
            terms.push(argument(self, expr, body)?);
        }
        Ok(Atom { relation, terms, span: atom.span })
    }

    /// Starts the body with "both tuples are present, and they differ", and returns the dominated one.
    fn subsumption<'a>(
        &mut self,
        head: &'a ast::Atom,
        other: &'a ast::Atom,
        body: &mut Body<'a>,
    ) -> Checked<Atom> {
        let dominated = self.atom(head, body, Lowering::pattern)?;
        let dominating = self.atom(other, body, Lowering::pattern)?;
        if dominated.relation != dominating.relation {
            return Err(Flaw::new(other.span, "both sides of `<=` must be the same relation"));
        }
        let term = |kind| Term { kind, span: head.span.to(other.span) };
        let differ =
            term(TermKind::Call(Function::Differ, [&dominated.terms[..], &dominating.terms].concat()));
        body.literals.push(Literal::equal(differ, term(TermKind::Number(1))));
        body.literals.splice(0..0, [Literal::Present(dominated.clone()), Literal::Present(dominating)]);
        Ok(dominated)
    }

    /// Adds `leaves` to `body`, in which the variables `given` come from outside.
    fn conjunction<'a>(
        &mut self,
        leaves: &[Leaf<'a>],
        mut body: Body<'a>,
        given: &[Var],
    ) -> Checked<Vec<Literal>> {
        for &leaf in leaves {
            let literal = match leaf {
                Leaf::Atom { atom, wanted: true } => {
                    Literal::Present(self.atom(atom, &mut body, Lowering::pattern)?)
                }
                Leaf::Atom { atom, .. } => {
                    Literal::Absent(self.atom(atom, &mut body, Lowering::term_or_any)?)
                }
                Leaf::Test { test, wanted, left, right } => {
                    // `_ = min x : …` is there for its witnesses.
                    let is_equation = wanted && test == Test::Equal;
                    let mut side = |expr: &'a Expr, other: &Expr| match (&expr.kind, &other.kind) {
                        (ExprKind::Wildcard, ExprKind::Aggregate(_)) if is_equation => {
                            self.pattern(expr, &mut body)
                        }
                        _ => self.term(expr, &mut body),
                    };
                    Literal::Test { test, wanted, left: side(left, right)?, right: side(right, left)? }
                }
            };
            body.literals.push(literal);
        }
        if !body.aggregates.is_empty() {
            let mut grounded: Vars =
                body.aggregates.iter().map(|it| it.0).chain(given.iter().copied()).collect();
            super::safety::ground(&body.literals, &mut grounded);
            for &(result, expr, aggregate) in &body.aggregates {
                let aggregate = self.aggregate(result, expr, aggregate, &body.names, &grounded)?;
                body.literals.push(Literal::Aggregate(Box::new(aggregate)));
            }
        }
        Ok(body.literals)
    }

    /// A name that the body outside grounds is a group variable, unless the aggregate ranges over it. One
    /// that the body outside only uses is a witness. Any other is the aggregate's own.
    fn aggregate<'a>(
        &mut self,
        result: Var,
        expr: &'a Expr,
        aggregate: &'a ast::Aggregate,
        outside: &FxHashMap<&'a str, Var>,
        grounded: &Vars,
    ) -> Checked<Aggregate> {
        let (fold, span) = (aggregate.fold, expr.span);
        let leaves = match &alternatives(&aggregate.body, span)?[..] {
            [only] => only.clone(),
            _ => {
                let flaw = Flaw::new(span, "the body of an aggregate cannot have alternatives");
                return Err(flaw.help("put them in the rules of a relation of their own"));
            }
        };
        let mut ranged = FxHashSet::default();
        if let Some(target) = &aggregate.target {
            target.walk(&mut |it| {
                ranged.extend(it.variable().filter(|name| leaves.iter().any(|leaf| leaf.binds(name))))
            });
        }
        let mut body = Body::default();
        expr.walk(&mut |it| {
            let shared = it.variable().and_then(|name| Some((name, *outside.get(name)?)));
            body.names
                .extend(shared.filter(|(name, var)| !(grounded.contains(*var) && ranged.contains(name))));
        });
        let mut shared = Vec::from_iter(body.names.values().copied());
        shared.sort_unstable();
        let (group, witnesses): (Vec<Var>, Vec<Var>) =
            shared.iter().partition(|&&var| grounded.contains(var));
        if let Some(witness) = witnesses.first().filter(|_| !fold.selects() && fold != Fold::Set) {
            let Variable { name, span, .. } = &self.variables[witness.0];
            let name = name.as_deref().unwrap_or_default();
            let flaw = Flaw::new(*span, format!("the variable `{name}` is bound only inside an aggregate"));
            return Err(flaw.help(format!(
                "bind `{name}` in a positive atom outside it, to get a result for each value"
            )));
        }
        let target = aggregate.target.as_ref().map(|it| self.term(it, &mut body)).transpose()?;
        let body = self.conjunction(&leaves, body, &group)?;
        let distinct = self.distinct(fold, &body).into_iter().filter(|var| !group.contains(var)).collect();
        let mut aggregate = Aggregate { fold, result, group, witnesses, distinct, target, body, span };
        // Bindings are sorted by the group, so this keeps those of one set together.
        let swept = aggregate.swept_set();
        aggregate.group.sort_by_key(|&var| Some(var) != swept);
        Ok(aggregate)
    }

    /// The variables that tell the matches of an aggregate's body apart. As in Soufflé, `sum` tells apart
    /// matches that differ only in a `_` when its body is a single plain atom, and `count` always does.
    fn distinct(&self, fold: Fold, body: &[Literal]) -> Vec<Var> {
        let mut vars = Vec::new();
        let mut atoms = 0;
        for literal in body {
            match literal {
                Literal::Present(atom) => {
                    atoms += 1;
                    vars.extend(atom.terms.iter().filter_map(Term::var));
                }
                Literal::Aggregate(inner) => {
                    atoms += 2;
                    vars.extend(&inner.witnesses);
                }
                Literal::Test { test: Test::In, wanted: true, left, .. } => {
                    atoms += 1;
                    vars.extend(left.var());
                }
                _ => {}
            }
        }
        let occurrences = vars.len();
        vars.sort_unstable();
        vars.dedup();
        let is_plain = atoms == 1 && vars.len() == occurrences;
        vars.retain(|var| match fold {
            Fold::Count => true,
            Fold::Sum => is_plain || self.variables[var.0].name.is_some(),
            Fold::Min | Fold::Max | Fold::Set => false,
        });
        vars
    }
}

impl Leaf<'_> {
    /// Whether it can give the variable `name` its values.
    fn binds(&self, name: &str) -> bool {
        let is_it = |expr: &Expr| expr.variable() == Some(name);
        match *self {
            Leaf::Atom { atom, wanted } => wanted && atom.arguments.iter().any(is_it),
            Leaf::Test { test, wanted, left, right } => {
                wanted
                    && (matches!(test, Test::Equal | Test::In) && is_it(left)
                        || test == Test::Equal && is_it(right))
            }
        }
    }
}
