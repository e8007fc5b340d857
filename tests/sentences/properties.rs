//! The parser and the generators on random grammars.

use std::collections::BTreeSet;

use grammalog::sentences::{Cover, Forest, Generator, Mode, Parser, Sentence, Tree};
use grammalog::{Analysis, Budget, Grammar, Rules};

use crate::naive::Language;
use crate::support::random::SmallGrammar;

const LIMIT: usize = 5;

fn parser(grammar: &Grammar, seed: u64) -> Parser<'_> {
    let mode = if seed.is_multiple_of(2) { Mode::Text } else { Mode::Tokens };
    Parser::new(grammar, Budget::default()).unwrap().with_mode(mode)
}

fn letters(parser: &Parser<'_>, sentence: &Sentence) -> String {
    parser.spell(sentence).replace(' ', "")
}

/// Carries out the leftmost derivation of `tree`.
fn derived(small: &SmallGrammar, tree: &Tree) -> String {
    let mut productions = tree.productions().map(|id| &small.productions[id.index()]).peekable();
    let mut form = vec![productions.peek().unwrap().0];
    assert!(small.starts.contains(&form[0]));
    for (lhs, rhs) in productions {
        let at = form.iter().position(|it| it.is_uppercase()).unwrap();
        assert_eq!(Vec::from_iter(form.splice(at..=at, rhs.iter().copied())), [*lhs]);
    }
    form.into_iter().collect()
}

fn assert_parses_as_defined(small: &SmallGrammar, seed: u64, limit: usize) {
    let grammar = small.to_grammar();
    let (parser, mut language) = (parser(&grammar, seed), Language::new(small, limit));
    let mut random = fastrand::Rng::with_seed(seed);
    let mut texts = language.sentences();
    random.shuffle(&mut texts);
    texts.truncate(25);
    for length in (0..=limit).cycle().take(15) {
        texts.push((0..length).map(|_| *random.choice(&small.terminals).unwrap()).collect());
    }
    for text in texts {
        let expected = language.count(&text);
        let Ok(forest) = parser.parse(&text).unwrap() else {
            assert_eq!(expected, Some(0), "{small}: {text}");
            continue;
        };
        let count = expected.map_or("infinite".to_owned(), |it| it.to_string());
        assert_eq!(forest.count().unwrap().to_string(), count, "{small}: {text}");
        let trees = trees(&forest);
        assert_eq!(trees.len(), if expected == Some(1) { 1 } else { 2 }, "{small}: {text}");
        assert!(trees.iter().all(|tree| derived(small, tree) == text), "{small}: {text}");
        assert_ne!(trees.first(), trees.get(1), "{small}: {text}");
    }
}

/// One tree, and another if there are several.
fn trees(forest: &Forest) -> Vec<Tree> {
    [forest.tree().unwrap()].into_iter().chain(forest.other_tree().unwrap()).collect()
}

#[test]
fn membership_counts_and_trees_follow_the_definitions() {
    (0..500).for_each(|seed| assert_parses_as_defined(&SmallGrammar::random(seed), seed, LIMIT));
}

/// Right recursion, some of it through units and before symbols that are always empty, makes Leo's chains.
#[test]
fn chains_of_completions_lose_no_tree() {
    for seed in 0..400 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut productions = BTreeSet::from([('E', vec![])]);
        productions.extend(random.bool().then(|| [('E', vec!['F']), ('F', vec![])]).into_iter().flatten());
        for _ in 0..random.usize(4..9) {
            let mut pick = |choices: &[&'static str]| *random.choice(choices).unwrap();
            let rhs = [
                pick(&["a", "a", "b", "aa", "", "Ea"]),
                pick(&["A", "B", "C", ""]),
                pick(&["", "", "E", "EE"]),
            ];
            productions.insert((pick(&["A", "B", "C"]).parse().unwrap(), rhs.concat().chars().collect()));
        }
        let (nonterminals, productions) = ("ABCEF".chars().collect(), productions.into_iter().collect());
        let small = SmallGrammar { nonterminals, terminals: vec!['a', 'b'], starts: vec!['A'], productions };
        assert_parses_as_defined(&small, seed, 7);
    }
}

#[test]
fn enumeration_gives_each_sentence_once_shortest_first() {
    for seed in 0..400 {
        let small = SmallGrammar::random(seed);
        let grammar = small.to_grammar();
        let parser = parser(&grammar, seed);
        let generator = Generator::new(&parser).unwrap();
        let expected = Language::new(&small, LIMIT).sentences();
        let found = Vec::from_iter(generator.up_to(LIMIT).map(|it| letters(&parser, &it.unwrap())));
        assert_eq!(found, expected, "{small}");
        let shortest = generator.shortest().unwrap().map(|it| letters(&parser, &it));
        match expected.first() {
            Some(first) => {
                assert!(shortest.is_some_and(|it| it.len() == first.len() && expected.contains(&it)))
            }
            None => assert!(shortest.is_none_or(|it| it.len() > LIMIT), "{small}"),
        }
    }
}

#[test]
fn random_sentences_are_sentences_and_keep_to_their_length() {
    for seed in 0..200 {
        let small = SmallGrammar::random(seed);
        let grammar = small.to_grammar();
        let parser = parser(&grammar, seed);
        let generator = Generator::new(&parser).unwrap();
        let expected = Language::new(&small, LIMIT).sentences();
        let sample = || {
            Vec::from_iter(generator.random(seed, LIMIT).take(10).map(|it| letters(&parser, &it.unwrap())))
        };
        assert_eq!(sample().len(), if expected.is_empty() { 0 } else { 10 }, "{small}");
        assert!(sample().iter().all(|it| expected.contains(it)) && sample() == sample(), "{small}");
    }
}

#[test]
fn a_cover_uses_every_useful_production() {
    for seed in 0..300 {
        let small = SmallGrammar::random(seed);
        let grammar = small.to_grammar();
        let parser = parser(&grammar, seed);
        let Cover { sentences, missed, .. } = Generator::new(&parser).unwrap().cover().unwrap();
        let forests = Vec::from_iter(sentences.iter().map(|it| parser.forest(it).unwrap().unwrap()));
        assert!(missed.is_empty());
        if forests.iter().all(|forest| !forest.is_ambiguous()) {
            let trees = forests.iter().flat_map(trees);
            let used: BTreeSet<_> = trees.flat_map(|tree| Vec::from_iter(tree.productions())).collect();
            let analysis = Analysis::new(&grammar, &Rules::builtin(), Budget::default());
            let wasted = analysis.rows("useless(_a), (production(p, _a, _); rhs(p, _, _a))").unwrap();
            let column = wasted.columns().iter().position(|it| it.name() == "p").unwrap();
            let wasted: BTreeSet<String> =
                wasted.iter().map(|row| row.values().nth(column).unwrap().to_string()).collect();
            assert_eq!(used.len() + wasted.len(), small.productions.len(), "{small}");
        }
    }
}
