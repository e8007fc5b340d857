//! An analysis in rule text: LAST, the terminals with which each nonterminal's forms can end.
//!
//! `cargo run --example rule_text -- [GRAMMAR]`

use grammalog::{Analysis, Budget, Error, Grammar, Rules, Source, SymbolId};

fn main() -> Result<(), Error> {
    let path = std::env::args().nth(1).unwrap_or("examples/grammars/json.cfg".to_owned());
    let grammar = Grammar::from_file(path)?;
    let rules = Rules::new([Source::new("last.dl", include_str!("rules/last.dl"))])?;
    let analysis = Analysis::new(&grammar, &rules, Budget::default());

    for (a, t) in analysis.tuples::<(SymbolId, SymbolId)>("last")? {
        println!("{} can end with {}", grammar.name(a), grammar.name(t));
    }
    Ok(())
}
