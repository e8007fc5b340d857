//! Each step of a proof follows by the rule that it cites, and a failure names a premise that really fails.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::naive::{Model, consequences, evaluate};
use crate::program::{Constant, Term, joined};
use crate::support::sandbox::Sandbox;
use crate::{generate, run};

/// The steps that `why` gives for `fact`.
pub fn why(fact: &str, rules: &str, grammar: &str) -> Vec<Value> {
    let arguments = ["why", fact, "-", "--format", "json", "--rules", "rules.dl"];
    let run = Sandbox::new().with("rules.dl", rules).pipe(grammar, &arguments);
    let answer: Value =
        serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{fact}\n{rules}\n{run:?}"));
    run.exits(i32::from(answer["holds"] != true));
    answer["steps"].as_array().unwrap().clone()
}

pub fn premises<'a>(steps: &'a [Value], step: &'a Value) -> impl Iterator<Item = &'a Value> {
    step["premises"].as_array().unwrap().iter().map(|at| &steps[at.as_u64().unwrap() as usize])
}

/// The atoms in the proof tree of `step`. It would never end on a proof that goes in a circle.
fn size(steps: &[Value], step: &Value) -> usize {
    usize::from(step["kind"] == "atom") + premises(steps, step).map(|it| size(steps, it)).sum::<usize>()
}

/// The relation's number, and a value or `None` for each column.
fn pattern(step: &Value) -> (usize, Vec<Option<Constant>>) {
    let constant = |value: &Value| match value {
        Value::String(symbol) => Some(Constant::Symbol(symbol.parse().unwrap())),
        other => other.as_i64().map(|number| Constant::Number(number as i32)),
    };
    (
        step["relation"].as_str().unwrap()[1..].parse().unwrap(),
        step["values"].as_array().unwrap().iter().map(constant).collect(),
    )
}

fn tuple(step: &Value) -> (usize, Vec<Constant>) {
    let (relation, values) = pattern(step);
    (relation, values.into_iter().map(Option::unwrap).collect())
}

#[test]
fn on_random_programs() {
    let (mut proved, mut refuted) = (0, 0);
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let program = generate::program(&mut rng);
        let Some((model, _)) = evaluate(&program) else { continue };
        let lines = program.lines(&mut rng);
        // The grammar has every symbol that a fact can mention.
        let ask = |relation: usize, tuple: &[Constant]| {
            let fact = format!("r{relation}({})", joined(tuple.iter().map(|&it| Term::Constant(it)), ", "));
            why(&fact, &joined(lines.iter().map(|it| &it.0), "\n"), "S -> a b c")
        };
        for (relation, tuples) in model.iter().enumerate() {
            let Some(mut wanted) = rng.choice(tuples).cloned() else { continue };
            if let (Constant::Number(number), true) = (&mut wanted[0], rng.bool()) {
                *number += 1;
            }
            let steps = ask(relation, &wanted);
            assert_eq!(steps[0]["holds"], tuples.contains(&wanted), "seed {seed}");
            for step in steps.iter().filter(|step| step["relation"].is_string()) {
                let (relation, values) = pattern(step);
                let fits = |tuple: &Vec<Constant>| {
                    values.iter().zip(tuple).all(|(value, it)| value.is_none_or(|value| value == *it))
                };
                assert_eq!(
                    step["holds"],
                    model[relation].iter().any(fits) == (step["kind"] == "atom"),
                    "seed {seed}: {step}"
                );
            }
            if steps[0]["holds"] == false {
                for attempt in steps.iter().filter(|step| step["kind"] == "attempt") {
                    let failing: Vec<bool> =
                        premises(&steps, attempt).map(|it| it["holds"] == false).collect();
                    assert_eq!(
                        failing.iter().position(|&fails| fails),
                        Some(failing.len() - 1),
                        "seed {seed}"
                    );
                    refuted += 1;
                }
                continue;
            }
            assert!(size(&steps, &steps[0]) >= 1 && tuple(&steps[0]) == (relation, wanted));
            for step in steps.iter().filter(|step| step["kind"] == "atom") {
                let rule = lines[step["rule"]["line"].as_u64().unwrap() as usize - 1].1.unwrap();
                let mut given: Model = vec![BTreeSet::new(); model.len()];
                for (relation, tuple) in premises(&steps, step).filter(|it| it["kind"] == "atom").map(tuple) {
                    given[relation].insert(tuple);
                }
                let (relation, tuple) = tuple(step);
                let follows = consequences(rule, &given, &model).unwrap().contains(&tuple);
                assert!(rule.head.relation == relation && follows, "seed {seed}: {step}");
                proved += usize::from(!rule.body.is_empty());
            }
        }
    }
    assert!(proved > 50 && refuted > 50, "{proved} steps proved, {refuted} attempts refuted");
}

#[test]
fn a_proof_of_a_path_is_as_short_as_the_shortest_path() {
    for seed in 0..30 {
        let mut rng = Rng::with_seed(seed);
        let edges: Vec<(u8, u8)> =
            (0..12).map(|x| (x, x + 1)).chain((0..4).map(|_| (rng.u8(..13), rng.u8(..13)))).collect();
        let next = |from: &BTreeSet<u8>| {
            Some(edges.iter().filter(|it| from.contains(&it.0)).map(|it| it.1).collect())
        };
        let distance =
            std::iter::successors(Some(BTreeSet::from([0])), next).position(|set| set.contains(&12)).unwrap();
        let program = format!(
            ".decl e, path(x: number, y: number) {} path(x, y) :- e(x, y); path(x, z), path(z, y).",
            joined(edges.iter().map(|(x, y)| format!("e({x}, {y}).")), " ")
        );
        let steps = why("path(0, 12)", &program, "S -> a");
        assert_eq!(size(&steps, &steps[0]), 3 * distance - 1, "{program}");
    }
}

#[test]
fn a_proof_may_pass_through_a_tuple_that_was_subsumed_later() {
    let steps =
        why("n(3)", ".decl n(x: number) n(0). n(x + 1) :- n(x), x < 3. n(x) <= n(y) :- x < y.", "S -> a");
    let atoms = steps.iter().filter(|step| step["kind"] == "atom").map(|step| step["text"].as_str().unwrap());
    assert_eq!(Vec::from_iter(atoms), ["n(3)", "n(2)", "n(1)", "n(0)"]);
}

/// Each step is replayed: the cited rule alone, on the step's premises alone, must give the step's fact.
#[test]
fn of_built_in_facts() {
    let grammar = "S -> A B c | S S; A -> ε | a A; B -> A A | S";
    let facts = [
        r#"nullable("B")"#,
        r#"first("B", "c")"#,
        r#"follow("A", "c")"#,
        r#"shortest("S", 1)"#,
        r#"must_contain("S", "c")"#,
    ];
    for steps in facts.map(|fact| why(fact, "", grammar)) {
        for step in steps.iter().filter(|step| step["rule"].is_object()) {
            let file =
                std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(step["rule"]["file"].as_str().unwrap());
            let text = std::fs::read_to_string(file).unwrap();
            let from_line =
                joined(text.lines().skip(step["rule"]["line"].as_u64().unwrap() as usize - 1), "\n") + "\n";
            let mut program = from_line[..=from_line.find(".\n").unwrap()].to_owned();
            for premise in premises(&steps, step).filter(|it| it["kind"] == "atom") {
                program += &format!("\n{}.", premise["text"].as_str().unwrap());
            }
            program += &format!("\ngoal() :- {}.\n", step["text"].as_str().unwrap());
            assert_eq!(run(&standing_alone(&program), "my_goal"), [""], "{program}");
        }
    }
}

/// `program` with declarations, and with its relations renamed so that none of them is the built-in one.
fn standing_alone(program: &str) -> String {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/rules")).unwrap();
    let files = files.map(|file| file.unwrap().path()).filter(|path| path.extension() == Some("dl".as_ref()));
    let all = joined(files.map(|path| std::fs::read_to_string(path).unwrap()), "\n");
    let declarations =
        joined(all.lines().filter(|line| line.starts_with(".decl ") && !line.contains(" components ")), "\n");
    let call = regex::Regex::new(r"\b(\w+)\(").unwrap();
    call.replace_all(&format!("{declarations}\n.decl goal()\n{program}"), "my_$1(").replace("my_min(", "min(")
}

#[test]
fn a_proof_does_not_get_past_a_guard() {
    let rules = ".decl a, b, share(x: number) a(0). a(20). b(1).
        share(100 / x) :- a(x), b(y), y < x.";
    let steps = why("share(5)", rules, "S -> x");
    let texts = Vec::from_iter(premises(&steps, &steps[0]).map(|it| it["text"].as_str().unwrap()));
    assert_eq!(texts[..2], ["a(20)", "b(1)"]);
}
