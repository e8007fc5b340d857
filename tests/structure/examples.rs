//! The papers' examples, the identity of terminals, stored fingerprints, and grammars that are made to be hard.

use grammalog::rewrite::Step;
use grammalog::{Analysis, Budget, Error, Format, Grammar, Rules};
use sha2::{Digest, Sha256};

use crate::{analyse, apply, check_witness, compact, fingerprint, missing, plain};

fn answer(grammar: &Grammar, query: &str) -> Vec<String> {
    analyse(grammar).tuples(query).unwrap()
}

/// The grammar of the unary trees whose `n`th node from the root has an `a`. It needs 2ⁿ subsets.
fn nth_from_the_root(n: usize) -> Grammar {
    let levels = String::from_iter((1..n).map(|i| format!("n{i} -> a n{0} | b n{0}; ", i + 1)));
    plain(&format!("{levels}n{n} -> a any; any -> a any | b any | c"))
}

#[test]
fn the_papers_pairs_have_different_trees() {
    let concealed = "S -> AB; A -> ((a)A) | (c; B -> (B(b)) | d)";
    let open = "S -> (cd) | (cZW) | (XYd) | (XYZW); X -> (a); Y -> (XY) | (c); Z -> (ZW) | (d); W -> (b)";
    let (polish, curried) = ("S -> cSS | nS | p | q | r", "S -> XS | nS | p | q | r; X -> cS");
    let balanced = ("S -> aB | bA | SS | ε; A -> Sa; B -> Sb", "S -> ε | SS | aSb | bSa");
    for (a, b) in [(concealed, open), (polish, curried), balanced] {
        let (a, b) = (compact(a), compact(b));
        assert_ne!(fingerprint(&a), fingerprint(&b));
        check_witness(&missing(&a, &b).unwrap(), &a, &b);
        check_witness(&missing(&b, &a).unwrap(), &b, &a);
    }
    assert!(answer(&compact(concealed), "parenthesis_grammar(open, _)").is_empty());
    assert_eq!(answer(&compact(open), "parenthesis_grammar(open, _)"), ["("]);
    for text in [open, polish] {
        assert_eq!(answer(&compact(text), "backwards_deterministic"), ["general", "narrow"]);
    }
}

#[test]
fn a_fingerprint_is_the_hash_that_the_docs_specify() {
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|it| it.to_be_bytes()));
    let terminals = [words(&[2, 1]), b"a".to_vec(), words(&[1]), b"b".to_vec()].concat();
    // State 0 yields C0, and reads `a`; 1 reads C0; 2 reads `b`; 3 yields C0.
    let automaton = words(&[1, 1, 4, 1, 1, 0, 1, 0, 1, 2, 2, 0, 1, 1, 3, 1, 0]);
    let hash = Sha256::digest([terminals, automaton].concat());
    let hex = String::from_iter(hash.iter().map(|byte| format!("{byte:02x}")));
    assert_eq!(fingerprint(&compact("S -> aSb | ε")), format!("1:{hex}"));
}

/// Users keep these. A change to any of them needs a new version.
#[test]
fn fingerprints_never_change() {
    let pinned = [
        ("S -> S", "1:6c746b30013ec710f863c578effc54cf1f78419d9b122bf2976c71298acdae4e"),
        (
            "e -> e '+' t | t; t -> t '*' f | f; f -> '(' e ')' | NUM",
            "1:196fb8ffb68535fe2c4eb71bd9e207f0f5f1445d9397f10e6703ad35b6ccadc7",
        ),
        (
            "s -> [_a-zé→😀] 'If'i 'x'i '\\n' | p q | q p; p -> a | b; q -> b | c | ε",
            "1:2ba562af625b8718834d884c11947f9c014b6eae6f174ab89c88494594a3dd9a",
        ),
    ];
    assert_eq!(pinned.map(|it| fingerprint(&plain(it.0))), pinned.map(|it| it.1));
}

#[test]
fn terminals_are_the_same_if_they_match_the_same_text() {
    let a = plain("%token UNUSED; s -> [a-c_] 'IF'i 'x'i '+'i [.] | [_a-c] | [abc_]");
    let b = Grammar::from_text("s = %x5F / %x61-63", Format::Abnf).unwrap();
    let c = plain("t -> [_abc] 'if'i [Xx] '+' '.' | [_a-c]");
    assert_eq!(fingerprint(&a), fingerprint(&c));
    assert!(missing(&a, &c).is_none() && missing(&c, &a).is_none());
    assert_eq!(fingerprint(&b), fingerprint(&plain("s -> '_' | [a-c]")));
    assert_ne!(fingerprint(&b), fingerprint(&plain("s -> [_a-c]")));
    assert_ne!(fingerprint(&plain("s -> x")), fingerprint(&plain("s -> 'x'")));

    let reduced = apply(Step::Reduce, &a).to_string();
    assert_eq!(reduced, apply(Step::Reduce, &c).to_string());
    assert_eq!(fingerprint(&Grammar::from_text(&reduced, Format::Plain).unwrap()), fingerprint(&a));
}

#[test]
fn fresh_names_clash_with_nothing() {
    let grammar = plain("%token C0 C_1 p_q; s -> C0 p | C_1 q | p_q '(' [[]; p -> x | y; q -> x");
    for step in [Step::Determinize, Step::Reduce] {
        let printed = apply(step, &grammar).to_string();
        assert_eq!(fingerprint(&Grammar::from_text(&printed, Format::Plain).unwrap()), fingerprint(&grammar));
    }
    assert_eq!(answer(&apply(Step::Parenthesize, &grammar), "parenthesis_grammar(open, _)"), ["'{'"]);
    assert_eq!(
        answer(&apply(Step::Parenthesize, &plain("s -> [^a] | ε")), "parenthesis_grammar(_, close)"),
        ["')1'"]
    );
}

#[test]
fn the_parting_is_the_production_that_is_missing() {
    let a = compact("S -> xAy | zB; A -> a | b; B -> b");
    for b in ["S -> xAy | zB; A -> a; B -> b", "T -> xCy | zD; C -> a; D -> b", "T -> xCy | zC; C -> a"] {
        let witness = missing(&a, &compact(b)).unwrap();
        let production = a.production(witness.parting());
        assert_eq!(a.name(production.rhs[0]), "b", "{b}");
    }
    let (a, b) = (
        compact("S -> A | B | C; A -> a; B -> b; C -> c | xA"),
        compact("T -> E | F; E -> b; F -> c | xD; D -> a"),
    );
    let witness = missing(&a, &b).unwrap();
    assert_eq!(a.production(witness.parting()).lhs, a.starts()[0]);
}

#[test]
fn a_huge_witness_is_shared() {
    let levels = String::from_iter((0..100).map(|i| format!("n{i} -> n{0} n{0}; ", i + 1)));
    let (a, b) = (plain(&format!("{levels}n100 -> a")), plain(&format!("{levels}n100 -> b")));
    let witness = missing(&a, &b).unwrap();
    assert_eq!((witness.size(), a.name(a.production(witness.parting()).lhs)), (u64::MAX, "n100"));
    assert_eq!(witness.to_tree(&a, 1_000_000), None);
}

#[test]
fn exponentially_many_subsets_stop_at_the_budget_and_spare_everything_else() {
    let grammar = nth_from_the_root(40);
    let analysis = Analysis::new(&grammar, &Rules::builtin(), Budget::default().with_max_size(50_000));
    assert!(matches!(analysis.fingerprint(), Err(Error::Budget(_))));
    assert!(matches!(analysis.rows("reduced_class"), Err(Error::Budget(_))));
    let findings = analysis.findings().unwrap();
    assert!(
        matches!(&findings[..], [only] if only.message().contains("were not looked for")),
        "{findings:?}"
    );
    assert!(analysis.tree_missing_from(&analysis).unwrap().is_none());
    assert_eq!(answer(&nth_from_the_root(4), "reduced_class(15, a), start(a)").len(), 1);
}

#[test]
fn exponentially_many_rows_do_not_stop_a_fingerprint() {
    // The 40th node from the leaf has an `a`.
    let levels = String::from_iter((1..40).map(|i| format!("n{} -> a n{i} | b n{i}; ", i + 1)));
    let grammar = plain(&format!("s -> a s | b s | a n40; {levels}n1 -> c"));
    let analysis = Analysis::new(&grammar, &Rules::builtin(), Budget::default().with_max_size(50_000));
    assert!(analysis.fingerprint().is_ok());
}

#[test]
fn too_many_productions_are_counted_and_not_built() {
    let grammar = plain(&format!("s -> {}| x q; p -> a | b; q -> a", "p ".repeat(40)));
    let error = grammar.transform(&[Step::Reduce], Budget::default()).unwrap_err();
    assert!(matches!(error, Error::Budget(_)) && error.to_string().contains("1099511627779"), "{error}");
}

#[test]
fn a_long_chain_needs_no_stack() {
    let levels = String::from_iter((0..10_000).map(|i| format!("n{i} -> a n{}; ", i + 1)));
    let (a, b) = (plain(&format!("{levels}n10000 -> a")), plain(&format!("{levels}n10000 -> b")));
    assert_ne!(fingerprint(&a), fingerprint(&b));
    assert_eq!(missing(&a, &b).unwrap().to_tree(&a, u64::MAX).unwrap().productions().count(), 10_001);
}
