//! The normal forms and the parser check each other.

use grammalog::rewrite::Step;
use grammalog::sentences::{Generator, Mode, Parser, Sentence};
use grammalog::{Budget, Grammar, Production, SymbolId};

use crate::support::expected;
use crate::support::random::SmallGrammar;
use crate::{compact, transform};

/// Recursive descent, which ends on a GNF because each production takes a terminal. `goals` is a stack.
fn descends(gnf: &Grammar, goals: &[SymbolId], input: &[&str]) -> bool {
    let (Some((&goal, later)), Some((&next, rest))) = (goals.split_last(), input.split_first()) else {
        let is_erased = |it: Production<'_>| goals == [it.lhs] && it.rhs.is_empty();
        return input.is_empty() && (goals.is_empty() || gnf.productions().any(is_erased));
    };
    let fitting = gnf.productions().filter(|it| it.lhs == goal).filter_map(|it| it.rhs.split_first());
    fitting.filter(|&(&terminal, _)| gnf.name(terminal) == next).any(|(_, nonterminals)| {
        let goals: Vec<_> = later.iter().chain(nonterminals.iter().rev()).copied().collect();
        goals.len() <= rest.len() && descends(gnf, &goals, rest)
    })
}

fn parser(grammar: &Grammar) -> Parser<'_> {
    Parser::new(grammar, Budget::default()).unwrap().with_mode(Mode::Tokens)
}

/// The sentence of `grammar` whose terminals have these names.
fn sentence<'n>(grammar: &Grammar, names: impl IntoIterator<Item = &'n str>) -> Sentence {
    Sentence::Tokens(names.into_iter().map(|name| grammar.symbol(name).unwrap()).collect())
}

#[test]
fn recursive_descent_on_the_gnf_agrees_with_the_parser() {
    let from_the_notes = compact("S→AB;A→Sa|ε;B→bS|ε");
    let random = (0..150).map(|seed| SmallGrammar::random(seed).to_grammar());
    for grammar in random.chain([from_the_notes]) {
        let (gnf, parser) = (transform(&grammar, &[Step::Gnf]), parser(&grammar));
        let mut inputs = vec![Vec::new()];
        while let Some(input) = inputs.pop() {
            let descended = gnf.starts().iter().any(|&start| descends(&gnf, &[start], &input));
            let parsed = parser.accepts(&sentence(&grammar, input.iter().copied())).unwrap();
            assert_eq!(descended, parsed, "{input:?} in\n{grammar}");
            if input.len() < 3 {
                inputs.extend(grammar.terminals().map(|next| [&input[..], &[grammar.name(next)]].concat()));
            }
        }
    }
}

#[test]
fn a_yacc_grammar_and_its_cnf_parse_each_others_sentences() {
    for row in expected("yacc/") {
        let grammar = Grammar::from_file(&row.path).unwrap();
        let cnf = transform(&grammar, &[Step::Cnf]);
        let (count, length) = if cnf.productions().len() > 10_000 { (4, 12) } else { (20, 30) };
        let sides = [&grammar, &cnf].map(|it| (it, parser(it)));
        for [(from, speaker), (to, listener)] in [[&sides[0], &sides[1]], [&sides[1], &sides[0]]] {
            let generator = Generator::new(speaker).unwrap();
            let sentences: Vec<_> = generator.random(1, length).take(count).map(Result::unwrap).collect();
            assert_eq!(sentences.len(), count, "{}", row.file);
            for spoken in sentences {
                let Sentence::Tokens(tokens) = &spoken else { panic!("{spoken:?} is not tokens") };
                let heard = sentence(to, tokens.iter().map(|&token| from.name(token)));
                assert!(listener.accepts(&heard).unwrap(), "{}: {}", row.file, speaker.spell(&spoken));
            }
        }
    }
}
