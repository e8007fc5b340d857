//! A comparison as one JSON object.

use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::wording::{edit_name, topic_words};
use crate::cli::sentences::mode_words;
use crate::compare::{
    Change, Difference, Effect, Language, Lexers, Mismatch, Precedence, Proof, Recovery, Review, Side,
    Structure, Written,
};
use crate::structure::Witness;
use crate::{Grammar, SymbolId};

/// The most nodes and leaves of a tree that is written out.
const LARGEST_TREE: u64 = 100_000;

#[derive(Serialize)]
struct Verdict {
    structure: &'static str,
    language: &'static str,
    witnesses: Vec<Evidence>,
    renamed: Option<Vec<Value>>,
    proof: Option<&'static str>,
    difference: Option<Value>,
    search: Option<Value>,
    precedence: Option<&'static str>,
    regrouped: Option<Value>,
    conflicts: Option<Value>,
    lexer: &'static str,
    mismatch: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    recovery: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    predicates: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bindings: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<Vec<Value>>,
}

#[derive(Serialize)]
struct Evidence {
    only_in: &'static str,
    production: String,
    file: String,
    line: Option<usize>,
    column: Option<usize>,
    size: u64,
    tokens: Option<Vec<String>>,
    tree: Option<Box<RawValue>>,
}

pub(super) fn describe(review: &Review, grammars: [&Grammar; 2], lists_all: bool) -> String {
    let (comparison, parsers) = (&review.comparison, review.parsers.as_ref());
    let names = |side: usize, it: &[SymbolId]| Vec::from_iter(it.iter().map(|&it| grammars[side].name(it)));
    let witnesses = Side::BOTH.into_iter().zip([&comparison.only_in_a, &comparison.only_in_b]);
    let mut verdict = Verdict {
        structure: structure_name(comparison.structure()),
        language: comparison.language.agreement().name(),
        witnesses: witnesses.filter_map(|(side, it)| Some(evidence(side, it.as_ref()?, grammars))).collect(),
        renamed: (comparison.renamed.as_ref())
            .map(|all| all.iter().map(|it| json!({"a": names(0, &it.a), "b": names(1, &it.b)})).collect()),
        lexer: comparison.lexers.agreement().name(),
        mismatch: match &comparison.lexers {
            Lexers::Different(all) => all.first().map(mismatch),
            _ => None,
        },
        recovery: review.recovery.map(|it| json!({"only_change": it == Recovery::OnlyChange})),
        predicates: review.predicates.map(|it| it.name()),
        bindings: review.has_other_bindings.then_some("different"),
        changes: (lists_all || !review.changes.is_empty())
            .then(|| review.changes.iter().map(change).collect()),
        proof: None,
        difference: None,
        search: None,
        precedence: parsers.map(|it| it.precedence.agreement().name()),
        regrouped: match parsers.map(|it| &it.precedence) {
            Some(Precedence::Different(it)) => {
                Some(json!({"sentence": it.sentence, "a": it.groupings[0], "b": it.groupings[1]}))
            }
            _ => None,
        },
        conflicts: parsers.and_then(|it| it.conflicts).map(|counts| {
            let [a, b] = counts.map(|it| json!({"shift_reduce": it[0], "reduce_reduce": it[1]}));
            json!({"a": a, "b": b})
        }),
    };
    match &comparison.language {
        Language::Equal(proof) => verdict.proof = Some(proof_name(*proof)),
        Language::Different(it) => verdict.difference = Some(difference(it)),
        Language::Unknown(it) => {
            verdict.search = Some(json!({
                "mode": mode_words(it.mode).0, "max_length": it.max_length, "sentences": it.sentences,
                "included": it.included.map(side_name), "terminals_in_doubt": it.terminals_in_doubt,
                "precedence_in_doubt": it.precedence_in_doubt, "out_of_budget": it.cut_short.is_some(),
                "lexers_in_doubt": it.lexers_in_doubt,
            }));
        }
    }
    serde_json::to_string(&verdict).expect("a verdict is plain data") + "\n"
}

fn difference(it: &Difference) -> Value {
    json!({
        "only_in": side_name(it.only_in), "sentence": it.sentence, "mode": mode_words(it.mode).0, "text": it.text,
    })
}

fn mismatch(it: &Mismatch) -> Value {
    json!({"text": it.text, "a": it.rules[0], "b": it.rules[1]})
}

fn change(change: &Change) -> Value {
    let written = |Written { text, place }: &Written| {
        let place = place.as_ref();
        json!({
            "text": text, "file": place.map(|it| it.file()), "line": place.map(|it| it.line()),
            "column": place.map(|it| it.column()),
        })
    };
    let [a, b] = change.sides.each_ref().map(|it| it.as_ref().map(written));
    let effect = change.effect.as_ref();
    json!({
        "topic": topic_words(change.topic).0, "change": edit_name(change.edit), "name": change.name, "a": a, "b": b,
        "effect": effect.map(effect_name),
        "difference": if let Some(Effect::Sentence(it) | Effect::Tokens(it)) = effect { Some(difference(it)) } else { None },
        "mismatch": if let Some(Effect::Text(it)) = effect { Some(mismatch(it)) } else { None },
    })
}

fn effect_name(effect: &Effect) -> &'static str {
    match effect {
        Effect::Sentence(_) => "sentence",
        Effect::Tokens(_) => "tokens",
        Effect::Text(_) => "text",
        Effect::OnlyTrees => "only_trees",
        Effect::Unused => "unused",
        Effect::Harmless => "none",
        Effect::NotShown => "not_shown",
        Effect::OutOfBudget => "out_of_budget",
    }
}

fn evidence(side: Side, witness: &Witness, grammars: [&Grammar; 2]) -> Evidence {
    let (grammar, production) = (grammars[side.index()], witness.parting());
    let (place, tree) = (grammar.production_location(production), witness.to_tree(grammar, LARGEST_TREE));
    Evidence {
        only_in: side_name(side),
        production: grammar.spell(production),
        file: place.as_ref().map_or(grammar.file(), |it| it.file()).to_owned(),
        line: place.as_ref().map(|it| it.line()),
        column: place.as_ref().map(|it| it.column()),
        size: witness.size,
        tokens: tree.as_ref().map(|tree| tree.leaves().map(|it| grammar.name(it).to_owned()).collect()),
        tree: tree
            .map(|it| RawValue::from_string(it.outline(grammar, true).to_json()).expect("a tree is JSON")),
    }
}

pub(super) fn structure_name(structure: Structure) -> &'static str {
    match structure {
        Structure::Equal => "equal",
        Structure::Subset => "subset",
        Structure::Superset => "superset",
        Structure::Incomparable => "incomparable",
    }
}

fn proof_name(proof: Proof) -> &'static str {
    match proof {
        Proof::Structure => "structure",
        Proof::Terminals => "terminals",
        Proof::Inlining => "inlining",
        Proof::Loops => "loops",
        Proof::Simplify => "simplify",
        Proof::Finite => "finite",
        Proof::Regular => "regular",
        Proof::Ll1 => "ll1",
        Proof::Factored => "factored",
        Proof::Induction => "induction",
        Proof::Texts => "texts",
    }
}

fn side_name(side: Side) -> &'static str {
    ["a", "b"][side.index()]
}
