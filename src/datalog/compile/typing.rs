//! Infers the type of each variable of a safe rule, checks every use, and resolves overloaded operators.

use super::{Scope, Type};
use crate::datalog::ir::{Atom, Literal, Rule, Term, TermKind, Var, Variable};
use crate::datalog::operator::{Function, Test};
use crate::datalog::{Checked, ColumnKind, Flaw};

/// Sets the kind of each variable. The head is checked against its relation if `head_is_declared`.
pub(super) fn check(scope: Scope<'_>, rule: &mut Rule, head_is_declared: bool) -> Checked<()> {
    let count = rule.variables.len();
    let mut typing =
        Typing { scope, variables: &rule.variables, kinds: vec![None; count], types: vec![None; count] };
    typing.read_atoms(&rule.body)?;
    while typing.read_equations(&rule.body) {}
    typing.body(&mut rule.body)?;
    if head_is_declared {
        typing.atom(&mut rule.head)?;
        typing.check_subtypes(&rule.head)?;
    }
    for (kind, variable) in typing.kinds.into_iter().zip(&mut rule.variables) {
        variable.kind = kind.unwrap_or(variable.kind);
    }
    Ok(())
}

struct Typing<'a> {
    scope: Scope<'a>,
    variables: &'a [Variable],
    kinds: Vec<Option<ColumnKind>>,
    /// For variables that stand in positive atoms: what all those columns have in common.
    types: Vec<Option<Type>>,
}

impl Typing<'_> {
    fn describe(&self, term: &Term) -> String {
        match term.var().and_then(|var| self.variables[var.0].name.as_ref()) {
            Some(name) => format!("`{name}`"),
            None => "this".to_owned(),
        }
    }

    fn read_atoms(&mut self, body: &[Literal]) -> Checked<()> {
        for literal in body {
            match literal {
                Literal::Present(atom) => {
                    for (term, column) in atom.terms.iter().zip(&self.scope.relations[atom.relation.0].types)
                    {
                        if let Some(var) = term.var() {
                            self.narrow(var, term, column)?;
                        }
                    }
                }
                Literal::Aggregate(aggregate) => {
                    self.kinds[aggregate.result.0].get_or_insert(ColumnKind::Number);
                    self.read_atoms(&aggregate.body)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn narrow(&mut self, var: Var, term: &Term, column: &Type) -> Checked<()> {
        let types = &self.scope.names.types;
        let narrowed = match &self.types[var.0] {
            None => column.clone(),
            Some(known) => types.meet(known, column).ok_or_else(|| {
                let (name, here, before) = (self.describe(term), types.spell(column), types.spell(known));
                Flaw::new(
                    term.span,
                    format!("{name} is a `{here}` here, but a `{before}` earlier in the rule"),
                )
                .help("no value has both types: check the order of the arguments")
            })?,
        };
        self.kinds[var.0] = Some(narrowed.kind);
        self.types[var.0] = Some(narrowed);
        Ok(())
    }

    /// Gives kinds to variables that equations define, and says whether there was one.
    fn read_equations(&mut self, body: &[Literal]) -> bool {
        let mut learnt = false;
        for literal in body {
            if let Literal::Aggregate(aggregate) = literal {
                learnt |= self.read_equations(&aggregate.body);
            } else if let Some((var, value)) = literal.definition(|var| self.kinds[var.0].is_some()) {
                self.kinds[var.0] = Some(self.kind(value));
                learnt = true;
            }
        }
        learnt
    }

    /// The kind of a term, without a check of what is in it.
    fn kind(&self, term: &Term) -> ColumnKind {
        match &term.kind {
            TermKind::Var(var) => self.kinds[var.0].unwrap_or(ColumnKind::Number),
            TermKind::Number(_) | TermKind::Any => ColumnKind::Number,
            TermKind::Text(_) => ColumnKind::Symbol,
            TermKind::Call(function, arguments) => {
                arguments
                    .first()
                    .map_or(*function, |first| function.overload(self.kind(first)))
                    .signature()
                    .gives
            }
        }
    }

    fn term(&self, term: &mut Term) -> Checked<ColumnKind> {
        let kind = self.kind(term);
        let TermKind::Call(function, arguments) = &mut term.kind else { return Ok(kind) };
        if *function == Function::Differ {
            return Ok(kind);
        }
        let first = arguments.first().map_or(ColumnKind::Number, |first| self.kind(first));
        *function = function.overload(first);
        let signature = function.signature();
        let (wanted, given) = (signature.takes.len(), arguments.len());
        if given < wanted || (given > wanted && !signature.variadic) {
            let at_least = if signature.variadic { "at least " } else { "" };
            return Err(Flaw::new(
                term.span,
                format!("this function takes {at_least}{wanted} argument(s), but is given {given}"),
            ));
        }
        for (index, argument) in arguments.iter_mut().enumerate() {
            let wanted = signature.takes[index.min(wanted - 1)].unwrap_or(first);
            self.expect(argument, wanted, || "this operation takes".to_owned())?;
        }
        if matches!(function, Function::ToNumber | Function::ToString) && first == kind {
            *function = Function::Cast(kind);
        }
        Ok(kind)
    }

    /// Checks that `term` is of the kind `wanted`, which `who` says it needs.
    fn expect(&self, term: &mut Term, wanted: ColumnKind, who: impl Fn() -> String) -> Checked<()> {
        let found = self.term(term)?;
        if found == wanted || matches!(term.kind, TermKind::Any) {
            return Ok(());
        }
        let convert = if wanted == ColumnKind::Symbol { "to_string" } else { "to_number" };
        let message = format!("{} is a {found}, but {} a {wanted}", self.describe(term), who());
        Err(Flaw::new(term.span, message).help(format!("`{convert}(…)` turns a {found} into a {wanted}")))
    }

    fn atom(&self, atom: &mut Atom) -> Checked<()> {
        let info = &self.scope.relations[atom.relation.0].info;
        atom.terms.iter_mut().zip(&info.columns).try_for_each(|(term, column)| {
            self.expect(term, column.kind, || {
                format!("the column `{}` of `{}` holds", column.name, info.name)
            })
        })
    }

    fn check_subtypes(&self, head: &Atom) -> Checked<()> {
        let types = &self.scope.names.types;
        for (term, column) in head.terms.iter().zip(&self.scope.relations[head.relation.0].types) {
            let known = term.var().and_then(|var| self.types[var.0].as_ref());
            if let Some(known) = known.filter(|known| !types.holds(column, known)) {
                let (name, found, wanted) = (self.describe(term), types.spell(known), types.spell(column));
                let flaw =
                    Flaw::new(term.span, format!("{name} is a `{found}`, which need not be a `{wanted}`"));
                return Err(flaw.help("`as(value, Type)` changes its type"));
            }
        }
        Ok(())
    }

    fn body(&mut self, body: &mut [Literal]) -> Checked<()> {
        for literal in body {
            match literal {
                Literal::Present(atom) | Literal::Absent(atom) => self.atom(atom)?,
                Literal::Test { test, wanted, left, right } => {
                    self.test(test, left, right)?;
                    if let (Test::Equal, true, Some(a), Some(b)) = (*test, *wanted, left.var(), right.var()) {
                        for (to, term, from) in [(a, &*left, b), (b, &*right, a)] {
                            if let Some(known) = self.types[from.0].clone() {
                                self.narrow(to, term, &known)?;
                            }
                        }
                    }
                }
                Literal::Aggregate(aggregate) => {
                    let mut result = Term::of(aggregate.result, aggregate.span);
                    if self.kind(&result) != ColumnKind::Number {
                        return Err(Flaw::new(
                            aggregate.span,
                            "an aggregate gives a number, but a symbol is needed here",
                        ));
                    }
                    let target = aggregate.target.as_mut().unwrap_or(&mut result);
                    self.expect(target, ColumnKind::Number, || "an aggregate takes".to_owned())?;
                    self.body(&mut aggregate.body)?;
                }
            }
        }
        Ok(())
    }

    fn test(&self, test: &mut Test, left: &mut Term, right: &mut Term) -> Checked<()> {
        if matches!(test, Test::Contains | Test::Match) {
            return [left, right]
                .into_iter()
                .try_for_each(|it| self.expect(it, ColumnKind::Symbol, || "this test takes".to_owned()));
        }
        let kind = self.term(left)?;
        if let Test::Less(of) | Test::Greater(of) = test {
            *of = kind;
        }
        self.expect(right, kind, || "it must match".to_owned())
    }
}
