//! Answers as Rust tuples.

use grammalog::{Analysis, Budget, Format, Grammar, ProductionId, Rules, SymbolId};

fn grammar() -> Grammar {
    Grammar::from_text("list -> NAME list | ε", Format::Plain).unwrap()
}

#[test]
fn tuples_hold_the_ids_of_the_grammar() {
    let grammar = grammar();
    let analysis = Analysis::new(&grammar, &Rules::builtin(), Budget::default());
    let productions = Vec::from_iter(grammar.productions().map(|it| (it.id, it.lhs, it.rhs.len() as i32)));
    assert_eq!(analysis.tuples::<(ProductionId, SymbolId, i32)>("production").unwrap(), productions);
    assert_eq!(analysis.tuples::<String>("first(_, t)").unwrap(), ["NAME"]);
}

#[test]
fn a_mismatch_is_spelled_out() {
    let grammar = grammar();
    let analysis = Analysis::new(&grammar, &Rules::builtin(), Budget::default());
    for (error, message) in [
        (analysis.tuples::<SymbolId>("first").err(), "(a: symbol, t: symbol), which do not fit (SymbolId)"),
        (analysis.tuples::<(String, i32)>("first").err(), "do not fit (String, i32)"),
        (
            analysis.tuples::<SymbolId>("format").err(),
            "`plain` in the column `name` of `format` is no `SymbolId`",
        ),
        (analysis.tuples::<ProductionId>("p = 2").err(), "is no `ProductionId`"),
        (analysis.tuples::<ProductionId>("p = -1").err(), "is no `ProductionId`"),
    ] {
        let error = error.unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_set_is_a_vec() {
    let grammar = Grammar::from_text("S -> b | a", Format::Plain).unwrap();
    let analysis = Analysis::new(&grammar, &Rules::builtin(), Budget::default());
    let query = "s = set t : first(_, t), ps = set p : production(p, _, _)";
    let rows = analysis.tuples::<(Vec<SymbolId>, Vec<i32>)>(query).unwrap();
    assert_eq!(rows, [(["a", "b"].map(|it| grammar.symbol(it).unwrap()).to_vec(), vec![0, 1])]);
    let error = analysis.tuples::<(Vec<i32>, Vec<i32>)>(query).unwrap_err();
    assert!(error.to_string().contains("Vec<i32>"), "{error}");
}
