//! McNaughton's constructions, which keep a grammar's trees.

use super::Work;
use super::work::spell_set;
use crate::grammar::{CharSet, Draft, Pattern, literal_name};
use crate::structure::{ClassId, Matrix, Notation, Reduced, Subsets};
use crate::{Error, Grammar};

const BRACKETS: [[char; 2]; 4] = [['(', ')'], ['[', ']'], ['{', '}'], ['⟨', '⟩']];

/// The grammar with `A -> ( ω )` for each `A -> ω`.
pub(super) fn parenthesize(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let mut draft = Draft::of(grammar, work.meter, "parenthesizing").keeping_weights();
    // A closing bracket comes after each of them.
    draft.make_ends_tokens();
    // The brackets are spelled as the other literals are.
    let is_bare = grammar.terminals().any(|it| grammar.is_bare_literal(it))
        && grammar.terminals().all(|it| grammar.pattern(it).is_none());
    let [open, close] = unused_brackets(grammar).map(|text| match is_bare && text.chars().count() == 1 {
        true => draft.bare_literal(&text),
        false => draft.terminal(&Pattern::Literal(text)),
    });
    work.remark(&format!("Each right side goes between {} and {}.", draft.name(open), draft.name(close)));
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
    let subsets = Subsets::new(&trie, work.meter)?;
    let result = subsets.to_grammar(&trie, work.meter)?;
    if work.is_shown() {
        work.remark("Each new nonterminal stands for all the old ones that derive some one tree:");
        for (new, old) in result.symbols().zip(subsets.in_order()) {
            work.detail(|| format!("{} = {}", result.name(new), spell_set(grammar, &old)));
        }
    }
    Ok(work.show("Backwards-deterministic", result))
}

pub(super) fn reduce(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let trie = work.analyse(grammar).trie()?;
    let reduced = Reduced::new(&trie, work.meter)?;
    // The result is canonical, so no useless token of the input may leave a trace in it.
    let result = reduced.to_grammar(work.meter)?.with_default_mode();
    if work.is_shown() {
        show_classes(&reduced, work)?;
    }
    Ok(work.show("Reduced", result))
}

fn show_classes(reduced: &Reduced, work: &mut Work) -> Result<(), Error> {
    let (grammar, notation, matrix) =
        (reduced.trie.grammar, Notation::new(reduced), Matrix::new(reduced, work.meter)?);
    work.remark("The classes of trees that fit the same contexts:");
    for (class, members) in reduced.automaton.classes().zip(reduced.nonterminals()) {
        let (name, tree) = (notation.class(class), notation.tree(class));
        work.detail(|| format!("{name} has trees of {}, such as {tree}", spell_set(grammar, &members)));
    }
    work.remark("The distinguishable sets, which tell the classes apart:");
    for (number, row) in matrix.rows.iter().enumerate() {
        let classes = Vec::from_iter(row.ones().map(|it| notation.class(ClassId(it as u32)))).join(", ");
        work.detail(|| {
            format!("{} = {{{classes}}} fits {}", notation.row(number), notation.context(&matrix, number))
        });
    }
    Ok(())
}
