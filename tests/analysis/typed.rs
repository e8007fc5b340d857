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
