//! McNaughton's constructions, which keep a grammar's trees.

use super::Work;
use crate::grammar::{CharSet, Draft, Pattern, literal_name};
use crate::structure::{Reduced, Subsets};
use crate::{Error, Grammar};

const BRACKETS: [[char; 2]; 4] = [['(', ')'], ['[', ']'], ['{', '}'], ['⟨', '⟩']];

/// The grammar with `A -> ( ω )` for each `A -> ω`.
pub(super) fn parenthesize(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let mut draft = Draft::of(grammar, work.meter, "parenthesizing").keeping_weights();
    // A closing bracket comes after each of them.
    draft.make_ends_tokens();
    let [open, close] = unused_brackets(grammar).map(|text| draft.terminal(&Pattern::Literal(text)));
    for production in grammar.productions() {
        draft.reshape(
            production.lhs,
            &[&[open], production.rhs, &[close]].concat(),
            grammar,
            production.id,
        )?;
    }
    Ok(work.show("Parenthesized", draft.finish(grammar.starts())))
}

/// The first pair of which no terminal is or matches either, or else `(1` and `)1`, `(2` and `)2`, …
fn unused_brackets(grammar: &Grammar) -> [String; 2] {
    let is_named = |text: &String| grammar.symbol(text).or(grammar.symbol(&literal_name(text))).is_some();
    let classes = grammar.terminals().filter_map(|it| grammar.pattern(it)?.as_class());
    let matched = CharSet::new(classes.flat_map(|class| class.ranges().to_vec()));
    let is_matched = |&c: &char| matched.contains(c.into());
    let plain =
        BRACKETS.into_iter().filter(|pair| !pair.iter().any(is_matched)).map(|pair| pair.map(String::from));
    let numbered = (1..).map(|number: u32| [format!("({number}"), format!("){number}")]);
    plain
        .chain(numbered)
        .find(|pair| !pair.iter().any(is_named))
        .expect("a grammar has finitely many symbols")
}

pub(super) fn determinize(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let trie = work.analyse(grammar).trie()?;
    let result = Subsets::new(&trie, work.meter)?.to_grammar(&trie, work.meter)?;
    Ok(work.show("Backwards-deterministic", result))
}

pub(super) fn reduce(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let trie = work.analyse(grammar).trie()?;
    // The result is canonical, so no useless token of the input may leave a trace in it.
    let result = Reduced::new(&trie, work.meter)?.to_grammar(work.meter)?.with_default_mode();
    Ok(work.show("Reduced", result))
}
