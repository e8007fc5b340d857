//! Infers the type of each variable of a safe rule, checks every use, and resolves overloaded operators.

use super::{Scope, Type};
use crate::datalog::ir::{Atom, Literal, Rule, Term, TermKind, Var, Variable};
use crate::datalog::operator::{Fold, Function, Test};
use crate::datalog::{Checked, ColumnKind, Flaw};

/// Sets the kind of each variable. The head is checked against its relation if `head_is_declared`.
pub(super) fn check(scope: Scope<'_>, rule: &mut Rule, head_is_declared: bool) -> Checked<()> {
    let count = rule.variables.len();
    let mut typing =
        Typing { scope, variables: &rule.variables, kinds: vec![None; count], types: vec![None; count] };
    typing.read_atoms(&rule.body)?;
    while typing.read_equations(&rule.body, false) {}
    if head_is_declared {
        typing.read_sets_of(&rule.head);
    }
    while typing.read_equations(&rule.body, false) || typing.read_equations(&rule.body, true) {}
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
                    if aggregate.fold != Fold::Set {
                        self.kinds[aggregate.result.0].get_or_insert(ColumnKind::Number);
                    }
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

    /// Gives the kinds of its columns to the sets in `head` that have none, as after `s = {}`.
    fn read_sets_of(&mut self, head: &Atom) {
        for (term, column) in head.terms.iter().zip(&self.scope.relations[head.relation.0].types) {
            if let Some(var) = term.var().filter(|_| column.kind.is_set()) {
                self.kinds[var.0].get_or_insert(column.kind);
            }
        }
    }

    /// Gives kinds to variables that equations, `in` and `set` define, and says whether there was one. An empty
    /// set, which could be of either kind, defines one only if `at_last`.
    fn read_equations(&mut self, body: &[Literal], at_last: bool) -> bool {
        let mut learnt = false;
        for literal in body {
            if let Literal::Aggregate(aggregate) = literal {
                learnt |= self.read_equations(&aggregate.body, at_last);
            }
            let is_known = |var: Var| self.kinds[var.0].is_some();
            let is_telling = |(_, value): &(Var, &Term)| at_last || !is_empty_set(value);
            let defined = match literal {
                Literal::Aggregate(it) => {
                    let target = it.target.as_ref().filter(|target| target.is_known(is_known));
                    target.filter(|_| !is_known(it.result)).map(|target| (it.result, self.kind(target).set()))
                }
                Literal::Test { test: Test::In, .. } => literal
                    .enumeration(is_known)
                    .filter(is_telling)
                    .map(|(var, set)| (var, self.kind(set).member().unwrap_or(ColumnKind::Symbol))),
                _ => literal
                    .definition(is_known)
                    .filter(is_telling)
                    .map(|(var, value)| (var, self.kind(value))),
            };
            if let Some((var, kind)) = defined {
                self.kinds[var.0] = Some(kind);
                learnt = true;
            }
        }
        learnt
    }

    /// The kind of the first argument that tells, by which a function is overloaded.
    fn first_kind(&self, arguments: &[Term]) -> Option<ColumnKind> {
        arguments.iter().find(|it| !is_empty_set(it)).or(arguments.first()).map(|it| self.kind(it))
    }

    /// The kind of a term, without a check of what is in it.
    fn kind(&self, term: &Term) -> ColumnKind {
        match &term.kind {
            TermKind::Var(var) => self.kinds[var.0].unwrap_or(ColumnKind::Number),
            TermKind::Number(_) | TermKind::Any => ColumnKind::Number,
            TermKind::Text(_) => ColumnKind::Symbol,
            TermKind::Call(function, arguments) => {
                self.first_kind(arguments)
                    .map_or(*function, |first| function.overload(first))
                    .signature()
                    .gives
            }
        }
    }

    fn term(&self, term: &mut Term) -> Checked<ColumnKind> {
        let kind = self.kind(term);
        let TermKind::Call(function, arguments) = &mut term.kind else { return Ok(kind) };
        if *function == Function::Differ || matches!(function, Function::SetOf(_)) && arguments.is_empty() {
            return Ok(kind);
        }
        let first = self.first_kind(arguments).unwrap_or(ColumnKind::Number);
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
        if function.takes_sets() != first.is_set() && !matches!(function, Function::Cast(_) | Function::Ord) {
            let wanted = if first.is_set() { "single values" } else { "sets" };
            let who =
                if matches!(function, Function::SetOf(_)) { "a set holds" } else { "this operation takes" };
            return Err(Flaw::new(term.span, format!("{who} {wanted}, but is given a {first}")));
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
        if found == wanted || matches!(term.kind, TermKind::Any) || wanted.is_set() && is_empty_set(term) {
            return Ok(());
        }
        let help = match wanted {
            _ if found.is_set() && wanted.is_set() => {
                "`set … : { x in s }` makes one set from another".to_owned()
            }
            _ if found.is_set() => "`x in s` gives each member of the set `s`".to_owned(),
            ColumnKind::Symbol => format!("`to_string(…)` turns a {found} into a {wanted}"),
            ColumnKind::Number => format!("`to_number(…)` turns a {found} into a {wanted}"),
            _ => "`{x}` is the set whose only member is `x`".to_owned(),
        };
        let message = format!("{} is a {found}, but {} a {wanted}", self.describe(term), who());
        Err(Flaw::new(term.span, message).help(help))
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
                    let needed = self.kind(&result);
                    let target = aggregate.target.as_mut().unwrap_or(&mut result);
                    let gives = match aggregate.fold {
                        Fold::Set if self.term(target)?.is_set() => {
                            return Err(Flaw::new(
                                target.span,
                                "a set holds symbols or numbers, and cannot hold sets",
                            ));
                        }
                        Fold::Set => self.kind(target).set(),
                        _ => ColumnKind::Number,
                    };
                    if needed != gives {
                        let message = format!("an aggregate gives a {gives}, but a {needed} is needed here");
                        return Err(Flaw::new(aggregate.span, message));
                    }
                    if !gives.is_set() {
                        self.expect(target, gives, || "an aggregate takes".to_owned())?;
                    }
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
        if *test == Test::In {
            let (member, set) = (self.term(left)?, self.term(right)?);
            return match set.member() {
                None => Err(Flaw::new(
                    right.span,
                    format!("{} is a {set}, but `in` takes a set", self.describe(right)),
                )),
                Some(_) if is_empty_set(right) && !member.is_set() => Ok(()),
                Some(wanted) => self.expect(left, wanted, || "a member of this set is".to_owned()),
            };
        }
        let (left, right) = if is_empty_set(left) { (right, left) } else { (left, right) };
        let kind = self.term(left)?;
        match test {
            Test::Less(_) | Test::Greater(_) if kind.is_set() => {
                let flaw = Flaw::new(left.span, "sets cannot be compared by `<` or `>`");
                return Err(
                    flaw.help("`@subset(s, t)` tests for inclusion, and `@size(s)` counts the members")
                );
            }
            Test::Less(of) | Test::Greater(of) => *of = kind,
            Test::Subset => self.expect(left, kind.set(), || "`@subset` takes".to_owned())?,
            _ => {}
        }
        self.expect(right, kind, || "it must match".to_owned())
    }
}

/// Whether `term` is `{}`, or made of that alone, and so is a set of either kind.
fn is_empty_set(term: &Term) -> bool {
    match &term.kind {
        TermKind::Call(Function::SetOf(_), members) => members.is_empty(),
        TermKind::Call(Function::Union(_) | Function::Intersection(_) | Function::Difference(_), sets) => {
            sets.iter().all(is_empty_set)
        }
        _ => false,
    }
}
