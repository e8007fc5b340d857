//! `compare --all` on random edits, against the edits themselves and against the enumeration of sentences.

use std::collections::BTreeSet;

use fastrand::Rng;
use grammalog::{Format, Grammar};
use serde_json::Value;

use crate::changes::review;
use crate::edits::Editable;
use crate::properties::strings;
use crate::support::random::SmallGrammar;

/// Sentences are enumerated up to this length.
const LIMIT: usize = 6;

fn listed(grammars: [&Grammar; 2]) -> Vec<Value> {
    let texts = grammars.map(|it| it.to_text(Format::Json).unwrap());
    review("json", [&texts[0], &texts[1]])["changes"].as_array().unwrap().clone()
}

fn productions(grammar: &Grammar) -> BTreeSet<String> {
    let spell = |it: grammalog::Production<'_>| {
        let rhs = Vec::from_iter(it.rhs.iter().map(|&it| grammar.name(it))).join(" ");
        format!("{} -> {}", grammar.name(it.lhs), if rhs.is_empty() { "ε" } else { &rhs })
    };
    grammar.productions().map(spell).collect()
}

fn seeded(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (u64, Grammar, Rng)> {
    let all = seeds.map(|seed| (seed, SmallGrammar::random(seed).to_grammar(), Rng::with_seed(seed)));
    all.filter(|it| it.1.productions().len() > 3 && strings(&it.1, ["", ""], LIMIT).len() > 2)
}

#[test]
fn each_gain_and_loss_of_sentences_is_blamed_on_an_edit() {
    let mut shown = 0;
    for (seed, a, mut rng) in seeded(0..300) {
        let b = Editable::new(&a).with_a_symbol_inserted(&mut rng).with_a_symbol_inserted(&mut rng);
        let b = b.without_a_production(&mut rng).to_grammar();
        let (changes, context) = (listed([&a, &b]), format!("seed {seed}\n{a}\n{b}"));
        let (written, sentences) =
            ([&a, &b].map(productions), [&a, &b].map(|it| strings(it, ["", ""], LIMIT)));
        for (side, name) in ["a", "b"].into_iter().enumerate() {
            let own = || changes.iter().filter(|it| !it[name].is_null() && it["topic"] == "alternative");
            for change in own() {
                let text = change[name]["text"].as_str().unwrap();
                assert!(
                    written[side].contains(text) && !written[1 - side].contains(text),
                    "{change} {context}"
                );
                let sentence = change["difference"]["sentence"].as_str().map(|it| it.replace(' ', ""));
                if let Some(sentence) = sentence.filter(|it| it.len() <= LIMIT) {
                    let is_real =
                        sentences[side].contains(&sentence) && !sentences[1 - side].contains(&sentence);
                    assert!(is_real, "{change} {context}");
                    shown += 1;
                }
            }
            let is_shown = own().any(|it| it["effect"] == "sentence");
            assert!(is_shown || sentences[side].is_subset(&sentences[1 - side]), "{changes:?} {context}");
        }
    }
    assert!(shown > 60, "{shown}");
}

#[test]
fn renaming_and_inlining_add_and_remove_nothing() {
    let (mut pairs, mut clean) = (0, 0);
    for (seed, a, mut rng) in seeded(400..800) {
        let Some(inlined) = Editable::new(&a).with_a_rule_inlined(true, &mut rng) else { continue };
        let b = if rng.bool() { inlined.disguised(&mut rng) } else { inlined }.to_grammar();
        // A new sentence on one side keeps a proof about the whole grammars from helping.
        let (start, text) = (b.name(b.starts()[0]), b.to_string());
        let b = Grammar::from_text(&format!("{text}\n{start} -> 'z'"), Format::Plain).unwrap();
        let mut others = listed([&a, &b]);
        others.retain(|it| it["topic"] != "rule" && it["effect"] != "unused");
        assert_eq!(others.extract_if(.., |it| it["difference"]["sentence"] == "z").count(), 1, "seed {seed}");
        assert!(others.iter().all(|it| it["effect"] != "sentence"), "seed {seed}: {others:?}\n{a}\n{b}");

        (pairs, clean) = (pairs + 1, clean + usize::from(others.is_empty()));
    }
    // Which rule was renamed to which is a guess, and in a grammar of so few symbols it can be wrong.
    assert!(pairs > 30 && clean * 10 >= pairs * 9, "{clean} of {pairs}");
}
