//! The plain and compact notations.

use grammalog::Format::{Compact, Plain};

use crate::{assert_refused, names, productions, read};

#[test]
fn plain_layouts_and_symbols() {
    for (text, expected) in [
        ("# Sums.\nexpr -> expr '+' term # left\n  | term\n", "expr: expr '+' term / expr: term"),
        ("S ::= a |\n b\nS → λ | %empty | Λ |", "S: a / S: b / S:"),
        ("S -> a b\n     c\n  -> d", "S: a b c / S: d"),
        ("  S -> A\n  A -> \"it's\" '\\n'", r"S: A / A: 'it\'s' '\n'"),
        ("E -> E + T | (E) | E <= E' | f(x,y)", "E: E + T / E: ( E ) / E: E <= E' / E: f ( x , y )"),
        ("num-list -> [a-z ] a.b <if x> [ y ]", "num-list: [a-z ] a.b <if x> [ y ]"),
        ("`a b` -> `->` `ε` `\\``", "a b: -> ε `"),
        ("A -> 0 A 1 | B\nB -> #", "A: 0 A 1 / A: B / B: #"),
        ("E -> EList\nEList -> E EList | Exp\nExp -> x", "E: EList / EList: E EList / EList: Exp / Exp: x"),
    ] {
        assert_eq!(productions(&read(text, Plain)), expected, "{text}");
    }
}

#[test]
fn semicolons_separate_rules_or_are_terminals() {
    for (text, expected, notes) in [
        ("S→x T; T→T y", "S: x T / T: T y", 0),
        ("S→x T; T→y;\nT→z", "S: x T / T: y / T: z", 0),
        ("S -> a T ;\nT -> b ;", "S: a T / T: b", 0),
        ("L -> L ; S | S", "L: L ; S / L: S", 0),
        ("P -> S\nS -> id = E ;\nE -> id", "P: S / S: id = E ; / E: id", 0),
        ("S -> a ;\nT -> b", "S: a ; / T: b", 1),
        ("S -> a ;", "S: a", 1),
    ] {
        let grammar = read(text, Plain);
        assert_eq!((productions(&grammar).as_str(), grammar.notes().len()), (expected, notes), "{text}");
    }
}

#[test]
fn a_name_without_rules_is_a_terminal_unless_a_capital_or_listed() {
    let grammar =
        read("%token T unused\n%nonterminal stub\n%start s U\ns -> A B2 C' D₁ X_a T ID stub x", Plain);
    assert_eq!(names(&grammar, grammar.nonterminals()), "A B2 C' D₁ U X_a s stub");
    assert_eq!(names(&grammar, grammar.terminals()), "ID T unused x");
    assert_eq!(names(&grammar, grammar.starts().to_vec()), "U s");
}

#[test]
fn compact_is_plain_without_spaces() {
    for (compact, plain) in [
        ("S -> aSb | ε", "S -> a S b | ε"),
        ("S→S+P|P; P→N|(S)|a; N→0|1|0N|1N", "S -> S + P | P; P -> N | ( S ) | a; N -> 0 | 1 | 0 N | 1 N"),
        ("S -> 0S1 | A12; A1 -> A2", "S -> 0 S 1 | A1 2; A1 -> A 2"),
        ("S' -> S'T₁X_aA_{ij}b", "S' -> S' T₁ X_a A_{ij} b"),
        ("S -> [S] | a#S | #a # note", "S -> [ S ] | a `#` S | `#` a"),
    ] {
        assert_eq!(read(compact, Compact), read(plain, Plain), "{compact}");
    }
}

#[test]
fn productions_and_symbols_know_their_places() {
    let grammar = read("%token n\ns -> a t\n   | t n  t\nt -> s", Plain);
    let second = grammar.production_location(grammar.productions().nth(1).unwrap().id).unwrap();
    assert_eq!((second.line(), second.text()), (3, "t n  t"));
    let line = |name| grammar.symbol_location(grammar.symbol(name).unwrap()).unwrap().line();
    assert_eq!([line("n"), line("a"), line("t")], [1, 2, 4]);
}

#[test]
fn habits_from_other_notations_get_a_note() {
    assert!(read("s -> a s | epsilon", Plain).notes()[0].message().contains("not the empty string"));
    assert!(read("s -> item* end", Plain).notes()[0].message().contains("not repetition"));
    assert!(read("s -> a // the only one", Plain).notes()[0].message().contains("starts with `#`"));
    assert!(read("e -> e*e | e * e | e // num | // e e", Plain).notes().is_empty());
}

#[test]
fn rules_that_are_not_context_free_are_refused() {
    let cases = [
        ("S -> aX\nX -> b\naX -> abXb", "3:1", "not context-free"),
        ("S -> a X\nX -> b\naX -> a b X b", "3:1", "not context-free"),
        ("S -> a X\na X -> b", "2:1", "not context-free"),
        ("S -> a X; a X -> b", "1:11", "not context-free"),
    ];
    assert_refused(Plain, &cases);
    assert_refused(Compact, &cases);
}

#[test]
fn syntax_errors_are_located() {
    assert_refused(
        Plain,
        &[
            ("s -> a\nt = b", "2:3", "expected an arrow"),
            ("s -> 'a", "1:6", "not closed"),
            ("s -> a t -> b", "1:10", "already has an arrow"),
            ("s -> a\u{200b}b", "1:7", "invisible"),
            ("| a", "1:1", "no rule"),
            ("'a' -> b", "1:1", "cannot be the left side"),
            ("%strat s\ns -> a", "1:1", "did you mean `%start`"),
            ("%token s\ns -> a", "2:1", "`%token`"),
            ("s -> '\\d'", "1:6", "escape"),
            ("e -> e || e", "1:8", "ambiguous"),
            ("e -> λ x . e", "1:6", "not alone"),
            ("s -> a [s]", "1:8", "character class"),
            ("s -> a %prec b", "1:8", "`%empty`"),
        ],
    );
    assert_refused(Compact, &[("expr -> a", "1:1", "--from plain"), ("a -> b", "1:1", "capital")]);
}

#[test]
fn textbook_grammars_are_written_without_clutter() {
    let grammar = read("S→S+P|P; P→N|(S)|aX|ε; N→0N1", Compact);
    assert_eq!(grammar.to_text(Compact).unwrap(), "S -> S+P | P\nP -> N | (S) | aX | ε\nN -> 0N1\n");
    assert_eq!(grammar.to_string(), "S -> S + P | P\nP -> N | ( S ) | a X | ε\nN -> 0 N 1\n");
}

#[test]
fn match_lines_keep_what_a_token_matches() {
    let abnf = crate::read("s = %x41-5A DIGIT\n", grammalog::Format::Abnf);
    let plain = abnf.to_string();
    assert_eq!(plain, "%match `%x41-5A` [A-Z]\n%match DIGIT [0-9]\ns -> `%x41-5A` DIGIT\n");
    for format in [grammalog::Format::Plain, grammalog::Format::Compact] {
        assert_eq!(crate::read(&abnf.to_text(format).unwrap(), format).to_string(), plain);
    }
    for wrong in ["%match s 'a'", "%match t", "%match t u", "%match 'b' 'a'"] {
        let error =
            grammalog::Grammar::from_text(&format!("s -> t\n{wrong}"), grammalog::Format::Plain).unwrap_err();
        assert_eq!(error.diagnostic().location().map(|it| it.line()), Some(2), "{wrong}");
    }
}

/// The productions and the notes of a text whose notation is detected.
fn detected(text: &str) -> (String, String) {
    let grammar = grammalog::Grammar::from_source(&grammalog::Source::new("g.txt", text), None).unwrap();
    for format in [Plain, Compact] {
        assert_eq!(read(&grammar.to_text(format).unwrap(), format), grammar, "{text}");
    }
    (productions(&grammar), Vec::from_iter(grammar.notes().iter().map(|it| it.message())).join("\n"))
}

#[test]
fn grammars_are_read_as_papers_print_them() {
    for (text, expected, note) in [
        (
            "σ → σ + P, σ → P,\nP → 0P, P → (σ)",
            "σ: σ + P / σ: P / P: 0 P / P: ( σ )",
            "`0P` is several symbols",
        ),
        ("σ → aσb | α", "σ: a σ b / σ: α", ""),
        ("τ -> nat | unit", "τ: nat / τ: unit", ""),
        ("σ⁽¹⁾ → aσ^{(0)}; σ^{(0)} → b", "σ⁽¹⁾: a σ^{(0)} / σ^{(0)}: b", ""),
        ("S → aS_{a+}S_{b<c}; S_{a+} → a; S_{b<c} → b", "S: a S_{a+} S_{b<c} / S_{a+}: a / S_{b<c}: b", ""),
        ("start -> N\nN -> 0 | 1 N | 0N", "start: N / N: 0 / N: 1 N / N: 0N", "`0N` is one symbol"),
        ("S → aA, A → b and B → c, and C → d.", "S: a A / A: b / B: c / C: d", "`.` is read as the end"),
        ("P = {S → aA,\n     A → b}", "S: a A / A: b", ""),
        ("S → aA,\nA → b", "S: a A / A: b", "`,` is read as the end"),
        ("S -> a A ,\nA -> ,", "S: a A , / A: ,", ""),
        ("L → L,a | a, M → ,", "L: L , a / L: a / M: ,", ""),
        ("S → aA   A → b\tA → ε", "S: a A / A: b / A:", ""),
        ("S -> xPy/xy\nP -> xP/ε", "S: x P y / S: x y / P: x P / P:", "`/` is read as the bar"),
        ("S -> aO\nO -> +/-", "S: a O / O: + / O: -", "`/` is read as the bar"),
        ("S -> a `/` b", "S: a / b", ""),
        ("T -> T / a\nT -> a", "T: T / a / T: a", "`/` is read as a terminal"),
        ("T -> T / a | a", "T: T / a / T: a", ""),
        ("date -> day / month", "date: day / month", ""),
        ("S → aS | ∧", "S: a S / S:", "`∧` is read as the empty string"),
        ("S → aS | 𝜀", "S: a S / S:", ""),
        ("S → a S | `∧`", "S: a S / S: ∧", ""),
        ("O → ∧ | ∨", "O: ∧ / O: ∨", "`∧` is not the empty string"),
        ("S → S ∧ S | p", "S: S ∧ S / S: p", ""),
        ("S → aSb | $", "S: a S b / S: $", "`$` is not the empty string"),
        ("S → aSb | e", "S: a S b / S: e", "`e` is not the empty string"),
        ("S → d | e", "S: d / S: e", ""),
        ("value -> true | null", "value: true / value: null", ""),
    ] {
        let (found, notes) = detected(text);
        assert_eq!(found, expected, "{text}");
        assert!(notes.contains(note) && notes.is_empty() == note.is_empty(), "{text}: {notes}");
    }
    assert_refused(Compact, &[("P = {S → a, S → b", "1:5", "not closed")]);
}
