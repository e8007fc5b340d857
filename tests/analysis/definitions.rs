//! Every public relation against its definition, on random grammars.

use std::collections::BTreeSet;

use grammalog::{Analysis, Budget, Column, ColumnKind, Rules, Value};

use crate::answer;
use crate::naive::END;
use crate::support::random::SmallGrammar;

const GRAMMARS: u64 = 1000;

/// The relations that have tests of their own.
const TESTED_ELSEWHERE: [&str; 26] = [
    "predict",
    "lr_item",
    "lr_goto",
    "lr_lookahead",
    "lr_conflict",
    "grammar_class",
    "distinguishable_nonterminal",
    "n_distinguishable",
    "redundant",
    "finding",
    "finding_in",
    "helper",
    "reduced_class",
    "distinguishable",
    "operator",
    "terminal_kind",
    "precedence",
    "symbol_line",
    "production_line",
    "lexer_rule",
    "lexer_token",
    "lexer_uses",
    "token_matches",
    "token_hides",
    "hidden_token",
    "nullable_token",
];

const FORMS: [&str; 7] = ["cnf", "gnf", "epsilon-free", "unit-free", "linear", "right-linear", "left-linear"];

/// Whether `form` allows a production of `g`.
fn fits(form: &str, (lhs, rhs): &(char, Vec<char>), g: &SmallGrammar) -> bool {
    let shape: String = rhs.iter().map(|x| if x.is_uppercase() { 'N' } else { 't' }).collect();
    let is_top = g.starts.contains(lhs) && g.productions.iter().all(|it| !it.1.contains(lhs));
    match form {
        "cnf" | "gnf" | "epsilon-free" if rhs.is_empty() => is_top,
        "cnf" => shape == "NN" || shape == "t",
        "gnf" => shape.trim_end_matches('N') == "t",
        "unit-free" => shape != "N",
        "linear" => matches!(shape.trim_matches('t'), "" | "N"),
        "right-linear" => matches!(shape.trim_start_matches('t'), "" | "N"),
        "left-linear" => matches!(shape.trim_end_matches('t'), "" | "N"),
        _ => true,
    }
}

/// The rows that `relation` has by its definition.
fn by_definition(relation: &str, g: &SmallGrammar) -> BTreeSet<String> {
    let (nonterminals, terminals) = (&g.nonterminals, &g.terminals);
    let symbols = &Vec::from_iter(g.symbols());
    let all = |set: &[char]| set.iter().map(char::to_string).collect();
    let those = |holds: &dyn Fn(char) -> bool| {
        nonterminals.iter().filter(|&&a| holds(a)).map(char::to_string).collect()
    };
    let pairs = |left: &[char], right: &[char], holds: &dyn Fn(char, char) -> bool| {
        let pairs = left.iter().flat_map(|&a| right.iter().map(move |&b| (a, b)));
        pairs.filter(|&(a, b)| holds(a, b)).map(|(a, b)| format!("{a} {b}").replace(END, "$end")).collect()
    };
    let ranked = |rank: &dyn Fn(char) -> Option<usize>| {
        nonterminals.iter().filter_map(|&a| Some(format!("{a} {}", rank(a)?))).collect()
    };
    let productions = g.productions.iter().enumerate();
    match relation {
        "nonterminal" => all(nonterminals),
        "terminal" => all(terminals),
        "start" => all(&g.starts),
        "production" => productions.map(|(p, (lhs, rhs))| format!("{p} {lhs} {}", rhs.len())).collect(),
        "rhs" => productions
            .flat_map(|(p, (_, rhs))| rhs.iter().enumerate().map(move |(at, x)| format!("{p} {at} {x}")))
            .collect(),
        "format" => BTreeSet::from(["json".to_owned()]),
        "shortest" => ranked(&|a| g.shortest(a)),
        "productive_stage" => ranked(&|a| g.stage(a, |x, before| x.is_lowercase() || before.contains(&x))),
        "nullable_stage" => ranked(&|a| g.stage(a, |x, before| before.contains(&x))),
        "reachable_stage" => ranked(&|a| g.reachable_stage(a)),
        "form" => FORMS
            .iter()
            .filter(|form| g.productions.iter().all(|it| fits(form, it, g)))
            .map(|it| it.to_string())
            .collect(),
        "breaks_form" => productions
            .flat_map(|(p, it)| {
                FORMS.iter().filter(|form| !fits(form, it, g)).map(move |form| format!("{form} {p}"))
            })
            .collect(),
        "undefined" => those(&|a| g.undefined(a)),
        "productive" => those(&|a| g.productive(a)),
        "nullable" => those(&|a| g.nullable(a)),
        "reachable" => those(&|a| g.reachable(a)),
        "useless" => those(&|a| !g.useful(a)),
        "useful" => symbols.iter().filter(|&&x| g.useful(x)).map(char::to_string).collect(),
        "mentions" => pairs(nonterminals, nonterminals, &|a, b| g.alternatives(a).any(|it| it.contains(&b))),
        "left_recursive" => those(&|a| g.begins_with(a, a)),
        "cyclic" => those(&|a| g.cyclic(a)),
        "finite" => those(&|a| !g.infinite(a)),
        "infinite" => those(&|a| g.infinite(a)),
        "at_end" => those(&|a| g.follow(a, END)),
        "unit_closure" => pairs(nonterminals, nonterminals, &|a, b| g.unit_closure(a, b)),
        "first" => pairs(nonterminals, terminals, &|a, t| g.begins_with(a, t)),
        "follow" => pairs(nonterminals, terminals, &|a, t| g.follow(a, t)),
        "ll1_conflict" => {
            pairs(nonterminals, &[terminals, &[END][..]].concat(), &|a, t| g.ll1_conflict(a, t))
        }
        "must_contain" => pairs(nonterminals, symbols, &|a, b| g.must_contain(a, b)),
        "implies" => pairs(symbols, symbols, &|a, b| g.implies(a, b)),
        "co_occur" => pairs(symbols, symbols, &|a, b| g.implies(a, b) && g.implies(b, a)),
        "parenthesis_grammar" => pairs(terminals, terminals, &|open, close| {
            let is_bracketed = |rhs: &[char]| matches!(rhs, [l, inner @ .., r] if (*l, *r) == (open, close) && !inner.contains(l) && !inner.contains(r));
            open != close && !g.productions.is_empty() && g.productions.iter().all(|it| is_bracketed(&it.1))
        }),
        "backwards_deterministic" => {
            let sides = Vec::from_iter(g.productions.iter().map(|it| String::from_iter(&it.1)));
            let no_two = |clash: &dyn Fn(&str, &str) -> bool| {
                (0..sides.len()).all(|p| (0..sides.len()).all(|q| p == q || !clash(&sides[p], &sides[q])))
            };
            let has_border = |it: &String| (1..=it.len() / 2).any(|n| it.ends_with(&it[..n]));
            let is_general = no_two(&|x, y| x.contains(y) || (0..x.len()).any(|at| y.starts_with(&x[at..])))
                && !sides.iter().any(has_border);
            let senses = [("narrow", no_two(&|x, y| x == y)), ("general", is_general)];
            senses.into_iter().filter(|it| it.1).map(|it| it.0.to_owned()).collect()
        }
        _ => panic!("the public relation `{relation}` has no naive definition to be tested against"),
    }
}

#[test]
fn every_public_relation_agrees_with_its_definition() {
    let rules = Rules::builtin();
    let mut relations: Vec<&str> =
        rules.relations().map(|it| it.name()).filter(|name| !TESTED_ELSEWHERE.contains(name)).collect();
    let mut never_seen = BTreeSet::from_iter(relations.clone());
    for seed in 0..GRAMMARS {
        let small = SmallGrammar::random(seed);
        let grammar = small.to_grammar();
        let analysis = Analysis::new(&grammar, &rules, Budget::default());
        // What one question leaves behind must not change the answer to the next.
        fastrand::Rng::with_seed(seed).shuffle(&mut relations);
        for relation in &relations {
            let rows = answer(&analysis, relation);
            assert_eq!(rows, by_definition(relation, &small), "{relation}, seed {seed}: {small}");
            if !rows.is_empty() {
                never_seen.remove(relation);
            }
        }
    }
    assert!(never_seen.is_empty(), "no random grammar has a row of {never_seen:?}");
}

#[test]
fn every_public_relation_says_what_it_means() {
    for relation in Rules::builtin().relations() {
        assert!(relation.is_builtin() && !relation.doc().is_empty(), "{relation}");
    }
}

#[test]
fn a_constant_gives_the_same_rows_as_a_filter() {
    let rules = Rules::builtin();
    let pairs = ["first", "follow", "unit_closure", "must_contain", "implies", "co_occur", "ll1_conflict"];
    for seed in 0..100 {
        let small = SmallGrammar::random(seed);
        let grammar = small.to_grammar();
        let x = fastrand::Rng::with_seed(seed).choice(Vec::from_iter(small.symbols())).unwrap();
        for relation in pairs {
            let all = by_definition(relation, &small);
            let analysis = Analysis::new(&grammar, &rules, Budget::default());
            let with_first =
                all.iter().filter_map(|row| row.strip_prefix(&format!("{x} ")).map(str::to_owned));
            assert_eq!(
                answer(&analysis, &format!("{relation}(\"{x}\", b)")),
                with_first.collect(),
                "{relation}: {small}"
            );
            let with_second =
                all.iter().filter_map(|row| row.strip_suffix(&format!(" {x}")).map(str::to_owned));
            assert_eq!(
                answer(&analysis, &format!("{relation}(a, \"{x}\")")),
                with_second.collect(),
                "{relation}: {small}"
            );
        }
    }
}

#[test]
fn a_constant_spares_the_work_that_it_does_not_need() {
    let chain: String = (0..1000).map(|n| format!("n{n} -> n{} x\n", n + 1)).collect();
    let grammar = grammalog::Grammar::from_text(&chain, grammalog::Format::Plain).unwrap();
    let rows = |query| {
        Analysis::new(&grammar, &Rules::builtin(), Budget::default().with_max_size(50_000)).rows(query)
    };
    assert!(matches!(rows("implies"), Err(grammalog::Error::Budget(_))));
    assert_eq!(rows(r#"implies(a, "n500")"#).unwrap().len(), 1002);
}

#[test]
fn a_symbol_in_a_query_selects_rows_of_the_whole_relation() {
    let rules = Rules::builtin();
    let mut selected = 0;
    for relation in rules.relations() {
        let is_symbol = |&(_, column): &(usize, &Column)| column.kind() == ColumnKind::Symbol;
        for (column, _) in relation.columns().iter().enumerate().filter(is_symbol) {
            for symbol in ["A", "B", "a", "$end"] {
                let term = |at| if at == column { format!("\"{symbol}\"") } else { format!("x{at}") };
                let terms = Vec::from_iter((0..relation.columns().len()).map(term)).join(", ");
                let text = format!("{}({terms})", relation.name());
                let query = rules.query(&text).unwrap();
                for seed in 0..20 {
                    let grammar = SmallGrammar::random(seed).to_grammar();
                    let analysis = Analysis::new(&grammar, &rules, Budget::default());
                    let (narrow, whole) =
                        (analysis.query(&query).unwrap(), analysis.rows(relation.name()).unwrap());
                    let rows = whole.iter().map(|row| Vec::from_iter(row.values()));
                    let others = rows
                        .filter_map(|mut row| (row.remove(column) == Value::Symbol(symbol)).then_some(row));
                    assert!(
                        narrow.iter().map(|row| Vec::from_iter(row.values())).eq(others),
                        "{text}, seed {seed}"
                    );
                    selected += narrow.len();
                }
            }
        }
    }
    assert!(selected > 1000, "only {selected} rows were compared");
}
