//! The lowering of operators to productions, against the trees of the expressions themselves.

use std::collections::BTreeMap;

use fastrand::Rng;
use grammalog::{Format, Grammar, SymbolId};

use crate::read;

/// How many trees each sentence has, up to some length.
type Trees = BTreeMap<String, u64>;

enum Expr {
    Letter(char),
    Empty,
    Sequence(Box<[Expr; 2]>),
    Choice(Box<[Expr; 2]>),
    Repeat(Box<Expr>, usize, Option<usize>),
}

fn only(sentence: &str) -> Trees {
    Trees::from([(sentence.to_owned(), 1)])
}

fn add(to: &mut Trees, more: impl IntoIterator<Item = (String, u64)>) {
    for (sentence, count) in more {
        let total = to.entry(sentence).or_default();
        *total = total.saturating_add(count);
    }
}

fn concat(left: &Trees, right: &Trees, longest: usize) -> Trees {
    let mut all = Trees::new();
    for (a, m) in left {
        let fitting = right.iter().filter(|(b, _)| a.len() + b.len() <= longest);
        add(&mut all, fitting.map(|(b, n)| (format!("{a}{b}"), m.saturating_mul(*n))));
    }
    all
}

impl Expr {
    /// An expression without a loop over something empty, which would have endless trees.
    fn random(random: &mut Rng, depth: u32) -> Expr {
        let pair = |random: &mut Rng| Box::new([(); 2].map(|()| Expr::random(random, depth - 1)));
        match random.u32(if depth == 0 { 0..5 } else { 3..14 }) {
            0 => Expr::Empty,
            1..5 => Expr::Letter(random.char('0'..='1')),
            5..8 => Expr::Sequence(pair(random)),
            8..10 => Expr::Choice(pair(random)),
            _ => {
                let item = Expr::random(random, depth - 1);
                let min = random.usize(0..3);
                let is_bounded = random.bool() || !item.trees(0).is_empty();
                Expr::Repeat(Box::new(item), min, is_bounded.then(|| min + random.usize(0..3)))
            }
        }
    }

    fn text(&self, format: Format) -> String {
        let is_abnf = format == Format::Abnf;
        match self {
            Expr::Letter(c) => format!("\"{c}\""),
            Expr::Empty => "\"\"".to_owned(),
            Expr::Sequence(pair) => format!("({} {})", pair[0].text(format), pair[1].text(format)),
            Expr::Choice(pair) => {
                format!(
                    "({} {} {})",
                    pair[0].text(format),
                    if is_abnf { '/' } else { '|' },
                    pair[1].text(format)
                )
            }
            Expr::Repeat(item, min, max) => {
                let (item, most) = (item.text(format), max.map_or(String::new(), |max| max.to_string()));
                match (min, max) {
                    _ if is_abnf => format!("({min}*{most}{item})"),
                    (0, Some(1)) => format!("{item}?"),
                    (0, None) => format!("{item}*"),
                    (1, None) => format!("{item}+"),
                    _ => format!("{item}{{{min},{most}}}"),
                }
            }
        }
    }

    fn trees(&self, longest: usize) -> Trees {
        match self {
            Expr::Letter(c) => concat(&only(""), &only(&c.to_string()), longest),
            Expr::Empty => only(""),
            Expr::Sequence(pair) => concat(&pair[0].trees(longest), &pair[1].trees(longest), longest),
            Expr::Choice(pair) => {
                let mut all = pair[0].trees(longest);
                add(&mut all, pair[1].trees(longest));
                all
            }
            Expr::Repeat(item, min, max) => {
                let (item, mut power, mut all) = (item.trees(longest), only(""), Trees::new());
                for count in 0..=max.unwrap_or(longest) {
                    if count >= *min {
                        add(&mut all, power.clone());
                    }
                    power = concat(&power, &item, longest);
                }
                all
            }
        }
    }
}

/// The trees of the start symbol, by applying every production until nothing changes.
fn trees(grammar: &Grammar, longest: usize) -> Trees {
    let leaf = |symbol: SymbolId| {
        if grammar.is_nonterminal(symbol) {
            Trees::new()
        } else {
            only(grammar.name(symbol).trim_matches('\''))
        }
    };
    let mut known: Vec<Trees> = grammar.symbols().map(leaf).collect();
    for _ in 0..500 {
        let mut next: Vec<Trees> = grammar.symbols().map(leaf).collect();
        for production in grammar.productions() {
            let made =
                production.rhs.iter().fold(only(""), |all, it| concat(&all, &known[it.index()], longest));
            add(&mut next[production.lhs.index()], made);
        }
        if next == known {
            return known.swap_remove(grammar.starts()[0].index());
        }
        known = next;
    }
    panic!("some sentence has endless trees in\n{grammar}");
}

#[track_caller]
fn assert_faithful(expr: &Expr, longest: usize) {
    let expected = expr.trees(longest);
    for (format, head) in [(Format::Abnf, "r = "), (Format::W3cEbnf, "r ::= ")] {
        let text = head.to_owned() + &expr.text(format);
        let found = trees(&read(&text, format), longest);
        assert!(found.keys().eq(expected.keys()), "{text}\n{found:?}\n{expected:?}");
        assert!(found.iter().all(|(sentence, count)| *count <= expected[sentence]), "{text}\n{found:?}");
    }
}

#[test]
fn random_expressions_keep_their_sentences_and_gain_no_trees() {
    let mut random = Rng::with_seed(3);
    for _ in 0..1000 {
        assert_faithful(&Expr::random(&mut random, 4), 5);
    }
}

#[test]
fn counts_that_are_built_by_doubling_are_exact() {
    for min in [0, 1, 15, 16, 17, 18, 33, 35] {
        for more in (14..20).chain([0, 31, 32, 33, 34, 35, 36, 70]).map(Some).chain([None]) {
            let max = more.map(|more| min + more);
            assert_faithful(&Expr::Repeat(Box::new(Expr::Letter('0')), min, max), max.unwrap_or(min) + 3);
        }
    }
    let optional = Expr::Repeat(Box::new(Expr::Letter('0')), 0, Some(1));
    assert_faithful(&Expr::Repeat(Box::new(optional), 17, Some(37)), 6);
}

#[test]
fn nothing_is_multiplied_out() {
    let optionals: String = (0..30).map(|at| format!(" [t{at}]")).collect();
    for (body, most) in [(&*optionals, 61), ("*998text", 70), ("999999999*1000000000(*998text)", 150)] {
        let grammar = read(&format!("r = {body}"), Format::Abnf);
        assert!(grammar.productions().len() <= most, "{grammar}");
        assert!(grammar.productions().all(|production| production.rhs.len() <= 50), "{grammar}");
    }
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let nested =
        |open: &str, close: &str, depth| format!("{}\"x\"{}", open.repeat(depth), close.repeat(depth));
    for (format, head) in [(Format::Abnf, "r ="), (Format::IsoEbnf, "r ="), (Format::Bnf, "<r> ::=")] {
        read(&format!("{head} {}", nested("[", "]", 200)), format);
        let error = Grammar::from_text(&format!("{head} {}", nested("[", "]", 100_000)), format).unwrap_err();
        assert!(error.to_string().contains("nested more than 200"), "{error}");
    }
    for (format, text, cause) in [
        (Format::W3cEbnf, format!("r ::= {}", nested("", "?", 100_000)), "nested more than 200"),
        (Format::W3cEbnf, format!("r ::= {}", nested("a - ", "", 100_000)), "nested more than 200"),
        (Format::Abnf, "r = *1000000001x".to_owned(), "past the limit"),
        (Format::IsoEbnf, "r = 99999999999999999999 * x;".to_owned(), "past the limit"),
    ] {
        let error = Grammar::from_text(&text, format).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
