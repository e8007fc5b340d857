//! An evaluator that tries every rule on every tuple until nothing is new, and the engine against it.

use std::collections::BTreeSet;

use fastrand::Rng;
use grammalog::Budget;

use crate::program::{Atom, Constant, Literal, Program, Rule, Term, joined};
use crate::{generate, run_within};

/// The tuples of each relation.
pub type Model = Vec<BTreeSet<Vec<Constant>>>;

/// The values of a rule's variables so far. They are numbered in the order in which they are bound.
type Binding = Vec<Constant>;

/// A program is given up when a literal has more pairs of a binding and a tuple than this to try.
const MOST_PAIRS: usize = 20_000;

fn value(term: &Term, binding: &Binding) -> Constant {
    match term {
        Term::Constant(constant) => *constant,
        Term::Variable(number) => binding[*number],
        Term::Wildcard | Term::Column(_) => unreachable!("only a tuple gives this a value"),
        Term::Arithmetic(left, operator, right) => {
            let (left, right) = (number(value(left, binding)), number(value(right, binding)));
            Constant::Number(match operator {
                '+' => left.wrapping_add(right),
                '-' => left.wrapping_sub(right),
                '*' => left.wrapping_mul(right),
                '/' => left / right,
                _ => left % right,
            })
        }
    }
}

fn number(constant: Constant) -> i32 {
    let Constant::Number(number) = constant else { unreachable!("the program is well typed") };
    number
}

/// Each tuple that fits `atom`, with what it makes of `binding`.
fn matches<'m>(atom: &Atom, binding: &Binding, model: &'m Model) -> Vec<(&'m [Constant], Binding)> {
    let extend = |tuple: &'m Vec<Constant>| {
        let mut binding = binding.clone();
        for (term, &cell) in atom.terms.iter().zip(tuple) {
            match term {
                Term::Wildcard | Term::Column(_) => {}
                Term::Variable(number) if *number == binding.len() => binding.push(cell),
                _ if value(term, &binding) == cell => {}
                _ => return None,
            }
        }
        Some((tuple.as_slice(), binding))
    };
    model[atom.relation].iter().filter_map(extend).collect()
}

/// Positive atoms match the tuples in `premises`; negations and aggregates read `model`.
fn satisfy(literal: &Literal, binding: &Binding, premises: &Model, model: &Model) -> Vec<Binding> {
    let holds = match literal {
        Literal::Positive(atom) => {
            return matches(atom, binding, premises).into_iter().map(|it| it.1).collect();
        }
        Literal::Assign(_, term) => return vec![[binding.as_slice(), &[value(term, binding)]].concat()],
        Literal::Either(left, right) => {
            return [left, right].map(|it| satisfy(it, binding, premises, model)).concat();
        }
        Literal::Aggregate { fold, target, atom, .. } => {
            let numbers = matches(atom, binding, model).into_iter().map(|(tuple, _)| match target {
                Term::Column(column) => number(tuple[*column]),
                constant => number(value(constant, binding)),
            });
            let result = match *fold {
                "count" => Some(numbers.count() as i32),
                "sum" => Some(numbers.fold(0, i32::wrapping_add)),
                "min" => numbers.min(),
                _ => numbers.max(),
            };
            return Vec::from_iter(result.map(|it| [binding.as_slice(), &[Constant::Number(it)]].concat()));
        }
        Literal::Negative(atom) => matches(atom, binding, model).is_empty(),
        Literal::Compare(left, operator, right) => {
            let (left, right) = (value(left, binding), value(right, binding));
            match *operator {
                "=" => left == right,
                "!=" => left != right,
                "<" => left < right,
                "<=" => left <= right,
                ">" => left > right,
                _ => left >= right,
            }
        }
    };
    if holds { vec![binding.clone()] } else { Vec::new() }
}

/// What `rule` derives in one step, unless that is too much to find this way.
pub fn consequences(rule: &Rule, premises: &Model, model: &Model) -> Option<Vec<Vec<Constant>>> {
    let largest = model.iter().map(BTreeSet::len).max()?;
    let mut bindings = BTreeSet::from([Binding::new()]);
    for literal in &rule.body {
        if bindings.len() * largest > MOST_PAIRS {
            return None;
        }
        bindings = bindings.iter().flat_map(|it| satisfy(literal, it, premises, model)).collect();
    }
    Some(
        bindings
            .iter()
            .map(|binding| rule.head.terms.iter().map(|term| value(term, binding)).collect())
            .collect(),
    )
}

/// The program's model and the most rounds that a stratum took, unless it is too large to find this way.
pub fn evaluate(program: &Program) -> Option<(Model, usize)> {
    let mut model: Model = vec![BTreeSet::new(); program.relations.len()];
    let mut most_rounds = 0;
    for stratum in BTreeSet::from_iter(program.relations.iter().map(|it| it.stratum)) {
        for round in 0.. {
            let before = model.clone();
            for rule in
                program.rules.iter().filter(|it| program.relations[it.head.relation].stratum == stratum)
            {
                model[rule.head.relation].extend(consequences(rule, &before, &before)?);
            }
            if model == before {
                most_rounds = most_rounds.max(round);
                break;
            }
        }
    }
    Some((model, most_rounds))
}

#[test]
fn the_engine_agrees_on_random_programs() {
    let mut deeply_recursive = 0;
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed);
        let program = generate::program(&mut rng);
        let Some((model, rounds)) = evaluate(&program) else { continue };
        deeply_recursive += usize::from(rounds > 4);

        let text = program.text(&mut rng);
        let mut order = Vec::from_iter(0..model.len());
        rng.shuffle(&mut order);
        let names: Vec<String> = order.iter().map(|number| format!("r{number}")).collect();
        let answers = run_within(Budget::default(), &text, &Vec::from_iter(names.iter().map(String::as_str)))
            .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
        for (number, rows) in order.into_iter().zip(answers) {
            let expected: Vec<String> = model[number].iter().map(|tuple| joined(tuple, " ")).collect();
            assert_eq!(rows, expected, "r{number}, seed {seed}:\n{text}");
        }

        // A constant in a question narrows the rules that answer it.
        let asked = Vec::from_iter(model.iter().enumerate().filter_map(|(number, tuples)| {
            let tuple = rng.choice(tuples)?;
            let column = rng.usize(..tuple.len());
            let term = |at| if at == column { Term::Constant(tuple[at]) } else { Term::Variable(at) };
            let atom = Atom { relation: number, terms: (0..tuple.len()).map(term).collect() };
            let others = |it: &Vec<Constant>| joined([&it[..column], &it[column + 1..]].concat(), " ");
            Some((
                atom.to_string(),
                Vec::from_iter(tuples.iter().filter(|it| it[column] == tuple[column]).map(others)),
            ))
        }));
        let answers =
            run_within(Budget::default(), &text, &Vec::from_iter(asked.iter().map(|it| &*it.0))).unwrap();
        for ((query, expected), rows) in asked.iter().zip(answers) {
            assert_eq!(&rows, expected, "{query}, seed {seed}:\n{text}");
        }
    }
    assert!(deeply_recursive >= 50, "only {deeply_recursive} programs took more than four rounds");
}
