//! Datalog programs as plain data, and their text.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;
use grammalog::ColumnKind;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Constant {
    Number(i32),
    Symbol(char),
}

#[derive(Clone)]
pub enum Term {
    Constant(Constant),
    Variable(usize),
    /// Inside an aggregate, the variable that stands for this column of its atom.
    Column(usize),
    Wildcard,
    Arithmetic(Box<Term>, char, Box<Term>),
}

pub struct Atom {
    pub relation: usize,
    pub terms: Vec<Term>,
}

pub enum Literal {
    Positive(Atom),
    Negative(Atom),
    Compare(Term, &'static str, Term),
    /// `variable = term`, where nothing else binds the variable.
    Assign(usize, Term),
    /// `(left; right)`, where neither side binds anything for the rest of the rule.
    Either(Box<Literal>, Box<Literal>),
    /// `variable = fold target : { atom }`. The target is a [`Term::Column`] or a constant.
    Aggregate {
        variable: usize,
        fold: &'static str,
        target: Term,
        atom: Atom,
    },
}

/// A rule, or a fact if the body is empty. A literal computes only with variables that earlier ones bind.
pub struct Rule {
    pub head: Atom,
    pub body: Vec<Literal>,
}

/// A relation. Its rules use those of its own stratum and below, and negate only those below.
pub struct Relation {
    pub columns: Vec<ColumnKind>,
    pub stratum: usize,
}

pub struct Program {
    pub relations: Vec<Relation>,
    pub rules: Vec<Rule>,
}

impl Program {
    /// The text, with statements and literals in a random order, which must not matter.
    pub fn text(&self, rng: &mut Rng) -> String {
        joined(self.lines(rng).iter().map(|(line, _)| line), "\n")
    }

    /// The lines of the text, each with the rule that it states.
    pub fn lines(&self, rng: &mut Rng) -> Vec<(String, Option<&Rule>)> {
        let mut lines = Vec::new();
        for (number, relation) in self.relations.iter().enumerate() {
            let kind = |kind: &ColumnKind| if *kind == ColumnKind::Number { "number" } else { "symbol" };
            let columns = relation.columns.iter().enumerate().map(|(at, it)| format!("c{at}: {}", kind(it)));
            lines.push((format!(".decl r{number}({})", joined(columns, ", ")), None));
        }
        for rule @ Rule { head, body } in &self.rules {
            let mut body = Vec::from_iter(body);
            rng.shuffle(&mut body);
            let line = if body.is_empty() {
                format!("{head}.")
            } else {
                format!("{head} :- {}.", joined(body, ", "))
            };
            lines.push((line, Some(rule)));
        }
        rng.shuffle(&mut lines);
        lines
    }
}

pub fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// As a cell of a row.
impl Display for Constant {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Constant::Number(number) => write!(f, "{number}"),
            Constant::Symbol(symbol) => write!(f, "{symbol}"),
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Term::Constant(Constant::Number(number)) => write!(f, "{number}"),
            Term::Constant(Constant::Symbol(symbol)) => write!(f, "\"{symbol}\""),
            Term::Variable(number) => write!(f, "v{number}"),
            Term::Column(number) => write!(f, "c{number}"),
            Term::Wildcard => write!(f, "_"),
            Term::Arithmetic(left, operator, right) => write!(f, "({left} {operator} {right})"),
        }
    }
}

impl Display for Atom {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "r{}({})", self.relation, joined(&self.terms, ", "))
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Positive(atom) => write!(f, "{atom}"),
            Literal::Negative(atom) => write!(f, "!{atom}"),
            Literal::Compare(left, operator, right) => write!(f, "{left} {operator} {right}"),
            Literal::Assign(variable, term) => write!(f, "v{variable} = {term}"),
            Literal::Either(left, right) => write!(f, "({left}; {right})"),
            Literal::Aggregate { variable, fold: "count", atom, .. } => {
                write!(f, "v{variable} = count : {{ {atom} }}")
            }
            Literal::Aggregate { variable, fold, target, atom } => {
                write!(f, "v{variable} = {fold} {target} : {{ {atom} }}")
            }
        }
    }
}
