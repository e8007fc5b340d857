//! In every format, each step keeps the sentences that it promises to, in memory and through a written file.
//!
//! The judge is a naive recogniser on the random grammar itself. Its terminal `c` is a set of `a` and `b` where the
//! format has sets or classes, and `d` is the end of the input where it has that.

use std::collections::BTreeSet;

use grammalog::minimize::Goal;
use grammalog::rewrite::Step;
use grammalog::sentences::Parser;
use grammalog::{Budget, Format, Grammar};
use serde_json::{Value, json};

use crate::support::random::SmallGrammar;
use crate::{apply, read, through};

const GRAMMARS: u64 = 40;
const LONGEST: usize = 3;

/// How a format spells a grammar. In the templates, `@` stands for a name or a letter and `~` for a body.
struct Notation {
    frame: &'static str,
    rule: &'static str,
    nonterminal: &'static str,
    literal: &'static str,
    gap: &'static str,
    bar: &'static str,
    empty: &'static str,
    set: Option<&'static str>,
    end: Option<&'static str>,
}

fn notation(format: Format) -> Notation {
    let (set, end) = (Some("[a-b]"), Some("EOF"));
    let usual = Notation {
        frame: "~",
        rule: "@ ::= ~\n",
        nonterminal: "n@",
        literal: "\"@\"",
        gap: " ",
        bar: " | ",
        empty: "\"\"",
        set: None,
        end: None,
    };
    match format {
        Format::Plain | Format::Json => {
            Notation { frame: "%end EOF\n%set X 'a' 'b'\n~", set: Some("X"), end, ..usual }
        }
        Format::Compact | Format::Jflap => Notation { nonterminal: "@", literal: "@", empty: "ε", ..usual },
        Format::Yacc => Notation {
            frame: "%token EOF 0\n%%\n~",
            rule: "@ : ~ ;\n",
            literal: "'@'",
            empty: "",
            end,
            ..usual
        },
        Format::Antlr => Notation {
            frame: "grammar G;\n~ TA : 'a' ; TB : 'b' ; TZ : 'z' ;",
            rule: "@ : ~ ;\n",
            literal: "'@'",
            empty: "",
            set: Some("~TZ"),
            end,
            ..usual
        },
        Format::Ebnf | Format::W3cEbnf => Notation { set, end, ..usual },
        Format::IsoEbnf => Notation { rule: "@ = ~ ;\n", gap: ", ", end, ..usual },
        Format::WirthEbnf => Notation { rule: "@ = ~ .\n", end, ..usual },
        Format::Abnf => {
            Notation { rule: "@ = ~\n", literal: "%s\"@\"", bar: " / ", set: Some("%x61-62"), ..usual }
        }
        Format::Bnf => Notation { nonterminal: "<n@>", set, ..usual },
        Format::Lark => Notation { rule: "@: ~\n", empty: "", set: Some("/[a-b]/"), ..usual },
        Format::Gbnf => Notation { set, ..usual },
        Format::Nltk | Format::TreeSitter => Notation { rule: "@ -> ~\n", empty: "", ..usual },
        Format::Happy => Notation { frame: "%%\n~", rule: "@ : ~ {}\n", bar: " {} | ", empty: "", ..usual },
        Format::Racc => Notation { frame: "class P\nrule\n~", rule: "@ : ~\n", empty: "", ..usual },
        Format::Jison => Notation { frame: "%%\n~", rule: "@ : ~ ;\n", empty: "", ..usual },
        Format::Ply => Notation { frame: "def p_all(p):\n  '''~'''", bar: "\n| ", empty: "", ..usual },
        Format::Lalrpop => Notation { rule: "@ = { ~ => () }\n", bar: " => (), ", empty: "", ..usual },
        Format::CStandard => Notation { rule: "@:\n  ~\n", literal: "@", bar: "\n  ", empty: "ε", ..usual },
        // pgen has no empty alternative, but an option of what matches nothing is one.
        Format::Pgen => Notation { frame: "~never: 'a' never\n", rule: "@: ~\n", empty: "[never]", ..usual },
        Format::FuzzerJson => Notation {
            frame: r#"{~"<start>": [["<na>"]]}"#,
            rule: "@: [[~]],\n",
            nonterminal: "\"<n@>\"",
            gap: ", ",
            bar: "], [",
            empty: "",
            ..usual
        },
        _ => panic!("the format `{format}` has no notation to be tested in"),
    }
}

/// The grammar of `small` as `format` reads it.
fn in_format(small: &SmallGrammar, format: Format) -> Grammar {
    let it = notation(format);
    let name = |x: char| {
        it.nonterminal
            .replace('@', &if it.nonterminal == "@" { x.to_string() } else { x.to_lowercase().to_string() })
    };
    let symbol = |&x: &char| match (x, it.set, it.end) {
        ('c', Some(text), _) | ('d', _, Some(text)) => text.to_owned(),
        _ if x.is_uppercase() => name(x),
        _ => it.literal.replace('@', &x.to_string()),
    };
    let side = |rhs: &[char]| {
        if rhs.is_empty() { it.empty.to_owned() } else { Vec::from_iter(rhs.iter().map(symbol)).join(it.gap) }
    };
    let rule = |&a: &char| {
        it.rule
            .replace('@', &name(a))
            .replace('~', &Vec::from_iter(small.alternatives(a).map(side)).join(it.bar))
    };
    let text = it.frame.replace('~', &String::from_iter(small.nonterminals.iter().map(rule)));
    let grammar = match format {
        Format::Json => through(&read(&text, Format::Plain), format),
        Format::Jflap => {
            let production = |(a, rhs): &(char, Vec<char>)| {
                format!("<production><left>{a}</left><right>{}</right></production>", String::from_iter(rhs))
            };
            read(
                &format!(
                    "<structure><type>grammar</type>{}</structure>",
                    String::from_iter(small.productions.iter().map(production))
                ),
                format,
            )
        }
        Format::TreeSitter => {
            let leaf = |&x: &char| match x.is_uppercase() {
                true => json!({"type": "SYMBOL", "name": name(x)}),
                false => json!({"type": "STRING", "value": x}),
            };
            let side =
                |rhs: &[char]| json!({"type": "SEQ", "members": Value::from_iter(rhs.iter().map(leaf))});
            let rule = |&a: &char| {
                (
                    name(a),
                    json!({"type": "CHOICE", "members": Value::from_iter(small.alternatives(a).map(side))}),
                )
            };
            read(&json!({"rules": Value::from_iter(small.nonterminals.iter().map(rule))}).to_string(), format)
        }
        _ => read(&text, format),
    };
    grammar.with_starts(&[name('A').trim_matches(['<', '>', '"'])]).unwrap()
}

/// Whether `A` derives `word`, by the least set of facts "this nonterminal matches from here to there".
fn derives(small: &SmallGrammar, notation: &Notation, word: &[char]) -> bool {
    let mut matches = BTreeSet::new();
    loop {
        let known = matches.len();
        for ((a, rhs), from) in
            small.productions.iter().flat_map(|it| (0..=word.len()).map(move |from| (it, from)))
        {
            let fits = |x: char, i: usize, j: usize| match x {
                'c' if notation.set.is_some() => matches!(word[i..j], ['a' | 'b']),
                'd' if notation.end.is_some() => i == word.len(),
                _ => matches.contains(&(x, i, j)) || word[i..j] == [x],
            };
            let step = |starts: BTreeSet<usize>, &x: &char| {
                (0..=word.len()).filter(|&j| starts.range(..=j).any(|&i| fits(x, i, j))).collect()
            };
            let ends = rhs.iter().fold(BTreeSet::from([from]), step);
            matches.extend(ends.into_iter().map(|to| (*a, from, to)));
        }
        if matches.len() == known {
            return matches.contains(&('A', 0, word.len()));
        }
    }
}

fn words() -> Vec<String> {
    let longer = |words: &Vec<String>| {
        Some(words.iter().flat_map(|it| "abcd".chars().map(move |c| format!("{it}{c}"))).collect())
    };
    std::iter::successors(Some(vec![String::new()]), longer).take(LONGEST + 1).flatten().collect()
}

fn sentences(grammar: &Grammar) -> BTreeSet<String> {
    let parser = Parser::new(grammar, Budget::default()).unwrap();
    words().into_iter().filter(|it| parser.parse(it).unwrap().is_ok()).collect()
}

/// The sentences that `step` should leave of `language`, unless it changes the alphabet.
fn promised(step: Step, language: &BTreeSet<String>) -> Option<BTreeSet<String>> {
    fn is_series(word: &str, language: &BTreeSet<String>) -> bool {
        word.is_empty()
            || (1..=word.len()).any(|at| language.contains(&word[..at]) && is_series(&word[at..], language))
    }
    Some(match step {
        Step::Parenthesize => return None,
        Step::Reverse => language.iter().map(|it| it.chars().rev().collect()).collect(),
        Step::Star => words().into_iter().filter(|it| is_series(it, language)).collect(),
        Step::DropEmpty => language.iter().filter(|it| !it.is_empty()).cloned().collect(),
        _ => language.clone(),
    })
}

#[test]
fn each_step_keeps_its_sentences_in_each_format() {
    let writable = Vec::from_iter(Format::all().filter(|it| it.is_writable()));
    let (mut with_sentences, mut turn) = (0, 0);
    // These have no literals, so their sentences cannot be typed as text.
    let formats = Format::all().filter(|it| !matches!(it, Format::Menhir | Format::Lemon | Format::Cup));
    for (format, seed) in formats.flat_map(|format| (0..GRAMMARS).map(move |seed| (format, seed))) {
        let mut small = SmallGrammar::random(seed * 31 + format as u64);
        let undefined =
            Vec::from_iter(small.nonterminals.iter().filter(|&&a| small.alternatives(a).next().is_none()));
        small.productions.extend(Vec::from_iter(undefined.into_iter().map(|&a| (a, vec!['a', a]))));
        let (grammar, notation) = (in_format(&small, format), notation(format));
        let language = BTreeSet::from_iter(
            words().into_iter().filter(|it| derives(&small, &notation, &Vec::from_iter(it.chars()))),
        );
        with_sentences += usize::from(!language.is_empty());

        let smallest = grammar.minimize(Goal::NONTERMINALS, Budget::default()).unwrap().grammar;
        let steps = Step::all()
            .filter_map(|step| Some((step.name(), apply(step, &grammar), promised(step, &language)?)));
        for (step, result, expected) in steps.chain([("minimize", smallest, language.clone())]) {
            let context = format!("{step} on {small} in {format}");
            assert_eq!(sentences(&result), expected, "{context}");
            turn += 1;
            let target = writable[turn % writable.len()];
            let written = result.write(target).unwrap();
            // A notation may lose sentences or gain some only if it says so.
            let is_excused = |loss: &str| loss.contains("token definitions") || loss.contains("may accept");
            if !written.losses.iter().any(|it| is_excused(it.message())) {
                assert_eq!(
                    sentences(&read(&written.text, target)),
                    expected,
                    "{context} as\n{}",
                    written.text
                );
            }
        }
    }
    assert!(with_sentences * 2 > (Format::all().count() - 3) * GRAMMARS as usize);
}

#[test]
fn compare_agrees_with_the_sentences_on_ends_and_sets() {
    let notation = notation(Format::Antlr);
    let language = |small: &SmallGrammar| {
        BTreeSet::from_iter(
            words().into_iter().filter(|it| derives(small, &notation, &Vec::from_iter(it.chars()))),
        )
    };
    let mut decided = 0;
    for seed in 0..300 {
        let mut small = SmallGrammar::random(seed);
        small.productions.extend(Vec::from_iter(small.nonterminals.iter().map(|&a| (a, vec!['b', 'd']))));
        let mut edited = small.clone();
        edited.productions.remove(0);
        edited.productions.push((small.productions[0].0, vec!['c', 'd']));
        let [a, b] = [&small, &edited].map(|it| in_format(it, Format::Antlr));
        assert_ne!(crate::verdict(&a, &apply(Step::Cnf, &a)), "different", "{small}");
        if language(&small) != language(&edited) {
            assert_eq!(crate::verdict(&a, &b), "different", "{small}");
            decided += 1;
        }
    }
    assert!(decided > 50);
}
