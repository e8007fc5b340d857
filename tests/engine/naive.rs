//! An evaluator that tries every rule on every tuple until nothing is new, and the engine against it.

use std::collections::BTreeSet;

use fastrand::Rng;
use grammalog::Budget;

use crate::program::{Atom, Constant, Literal, Program, Term, joined};
use crate::{generate, run_within};

/// The tuples of each relation.
type Model = Vec<BTreeSet<Vec<Constant>>>;

/// The values of a rule's variables so far. They are numbered in the order in which they are bound.
type Binding = Vec<Constant>;

/// A program is given up when a literal has more pairs of a binding and a tuple than this to try.
const MOST_PAIRS: usize = 20_000;

fn value(term: &Term, binding: &Binding) -> Constant {
    match term {
        Term::Constant(constant) => *constant,
        Term::Variable(number) => binding[*number],
        Term::Wildcard => unreachable!("a wildcard has no value"),
        Term::Arithmetic(left, operator, right) => match (value(left, binding), value(right, binding)) {
            (Constant::Number(left), Constant::Number(right)) => Constant::Number(match operator {
                '+' => left + right,
                '-' => left - right,
                '*' => left * right,
                '/' => left / right,
                _ => left % right,
            }),
            _ => unreachable!("arithmetic is on numbers"),
        },
    }
}

/// Each way to extend `binding` so that `atom` holds.
fn matches(atom: &Atom, binding: &Binding, model: &Model) -> Vec<Binding> {
    let extend = |tuple: &Vec<Constant>| {
        let mut binding = binding.clone();
        for (term, &cell) in atom.terms.iter().zip(tuple) {
            match term {
                Term::Wildcard => {}
                Term::Variable(number) if *number == binding.len() => binding.push(cell),
                _ if value(term, &binding) == cell => {}
                _ => return None,
            }
        }
        Some(binding)
    };
    model[atom.relation].iter().filter_map(extend).collect()
}

fn satisfy(literal: &Literal, binding: &Binding, model: &Model) -> Vec<Binding> {
    let holds = match literal {
        Literal::Positive(atom) => return matches(atom, binding, model),
        Literal::Assign(_, term) => return vec![[binding.as_slice(), &[value(term, binding)]].concat()],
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

/// The program's model and the most rounds that a stratum took, unless it is too large to find this way.
fn evaluate(program: &Program) -> Option<(Model, usize)> {
    let mut model: Model = vec![BTreeSet::new(); program.relations.len()];
    let mut most_rounds = 0;
    for stratum in BTreeSet::from_iter(program.relations.iter().map(|it| it.stratum)) {
        for round in 0.. {
            let before = model.clone();
            let largest = before.iter().map(BTreeSet::len).max()?;
            for rule in
                program.rules.iter().filter(|it| program.relations[it.head.relation].stratum == stratum)
            {
                let mut bindings = BTreeSet::from([Binding::new()]);
                for literal in &rule.body {
                    if bindings.len() * largest > MOST_PAIRS {
                        return None;
                    }
                    bindings = bindings.iter().flat_map(|it| satisfy(literal, it, &before)).collect();
                }
                let head = |binding| rule.head.terms.iter().map(|term| value(term, binding)).collect();
                model[rule.head.relation].extend(bindings.iter().map(head));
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
    for seed in 0..1500 {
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
    }
    assert!(deeply_recursive >= 100, "only {deeply_recursive} programs took more than four rounds");
}
