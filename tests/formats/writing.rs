//! The writers for other tools: what they write reads back as the same grammar, up to renaming.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;
use grammalog::Format::{self, Antlr, Bnf, Ebnf, Gbnf, Json, Lark, Nltk, Plain, Yacc};
use grammalog::sentences::{Mode, Parser};
use grammalog::{Budget, Grammar, SymbolId};
use serde_json::Value;

use crate::round_trip::awkward_grammar;
use crate::support::analyse;
use crate::support::random::SmallGrammar;
use crate::{corpus, names, read};

const TARGETS: [Format; 5] = [Ebnf, Bnf, Antlr, Lark, Nltk];

/// The left sides in the order in which they are written, the start symbols first.
fn left_sides(grammar: &Grammar) -> Vec<SymbolId> {
    let all = grammar.starts().iter().copied().chain(grammar.productions().map(|it| it.lhs));
    let mut seen = BTreeSet::new();
    all.filter(|&symbol| seen.insert(symbol)).collect()
}

/// A grammar with its symbols numbered in order of first mention, which renaming leaves as they are. A rule that is its own
/// last symbol and has no other alternative counts as having no production, as neither derives anything.
fn shape(grammar: &Grammar, starts: &[SymbolId]) -> Grammar {
    let mut sides = HashMap::<SymbolId, Vec<&[SymbolId]>>::new();
    grammar.productions().for_each(|it| sides.entry(it.lhs).or_default().push(it.rhs));
    sides.retain(|lhs, sides| !matches!(sides[..], [only] if only.last() == Some(lhs)));
    let mut numbers = [HashMap::<SymbolId, usize>::new(), HashMap::new()];
    let mut name = |symbol| {
        let kind = usize::from(grammar.is_nonterminal(symbol));
        let next = numbers[kind].len();
        format!("{}{}", ["t", "N"][kind], numbers[kind].entry(symbol).or_insert(next))
    };
    let mut text = format!("%start {}\n", Vec::from_iter(starts.iter().map(|&it| name(it))).join(" "));
    let is_entry = |symbol: &SymbolId| grammar.starts().contains(symbol) && !starts.contains(symbol);
    let others = left_sides(grammar).into_iter().filter(|it| !starts.contains(it) && !is_entry(it));
    // A helper is written within its rule, so each rule is visited as soon as it is mentioned.
    let mut pending = Vec::from_iter(starts.iter().copied().chain(others));
    pending.reverse();
    while let Some(lhs) = pending.pop() {
        for rhs in sides.remove(&lhs).into_iter().flatten() {
            pending.extend(rhs);
            text +=
                &format!("{} -> {}\n", name(lhs), Vec::from_iter(rhs.iter().map(|&it| name(it))).join(" "));
        }
    }
    read(&text.replace("-> \n", "-> ε\n"), Plain)
}

/// Whether `format` writes each terminal as one, and no two alike.
fn keeps_terminals(grammar: &Grammar, format: Format) -> bool {
    let stored: Value = serde_json::from_str(&grammar.to_text(Json).unwrap()).unwrap();
    let mut texts = Vec::from_iter(grammar.terminals().map(|it| grammar.name(it).to_owned()));
    let mut seen = BTreeSet::new();
    let mut is_case_blind = false;
    for entry in stored["patterns"].as_array().into_iter().flatten() {
        texts.extend(entry["literal"].as_str().map(|text| format!("'{text}'")));
        is_case_blind |= entry["case_blind"].is_string();
        texts.extend(["class", "case_blind"].iter().filter_map(|key| entry.get(key)).map(Value::to_string));
    }
    let is_split = |text: &String| text.contains(|c: char| c == '\\' || c.is_control() || c.is_whitespace());
    let has_end = stored["kinds"].as_array().into_iter().flatten().any(|it| it["kind"] == "end");
    // For ANTLR, the terminals of a grammar over characters are split where they overlap.
    let may_split = format == Antlr
        && Parser::new(grammar, Budget::default()).unwrap().mode() == Mode::Text
        && grammar.terminals().any(|it| grammar.name(it).chars().count() > 1);
    // To ANTLR and Lark, tree-sitter's `/\^/` and `'^'` are one token.
    let may_merge = matches!(format, Antlr | Lark) && stored["lexer_strategy"] == "expected";
    texts.iter().all(|text| seen.insert(text))
        && !may_merge
        && !may_split
        && (format == Antlr || stored["sets"].is_null() && (format == Ebnf || !has_end))
        && !(matches!(format, Ebnf | Bnf)
            && (is_case_blind || texts.iter().any(|it| !it.starts_with('[') && is_split(it))))
}

/// Returns for how many formats the shapes could be compared. In all of them the text has to read back.
#[track_caller]
fn assert_reads_back(grammar: &Grammar, context: &str) -> usize {
    let compare = |&format: &Format| {
        let text = grammar.to_text(format).unwrap();
        let back = read(&text, format);
        if !keeps_terminals(grammar, format) {
            return false;
        }
        let has_entry = match format {
            Lark => names(grammar, grammar.starts().to_vec()) != "start" && !text.contains("// start is "),
            _ => format == Nltk && grammar.starts().len() > 1,
        };
        let entries = back.productions().filter(|it| it.lhs == back.starts()[0]).map(|it| it.rhs[0]);
        let starts = if has_entry { entries.collect() } else { back.starts().to_vec() };
        let shown = if text.len() < 2000 { &text } else { "" };
        let [ours, theirs] = [shape(grammar, grammar.starts()), shape(&back, &starts)];
        // With operators put back, a helper may be copied or merged with its like. The trees stay the same.
        let has_helpers =
            matches!(format, Antlr | Lark) && grammar.symbols().any(|it| grammar.owner(it).is_some());
        let trees = |it| analyse(it).fingerprint().unwrap();
        assert!(
            ours == theirs || has_helpers && trees(&ours) == trees(&theirs),
            "{context} as {format}:\n{shown}"
        );
        true
    };
    TARGETS.iter().filter(|format| compare(format)).count()
}

#[test]
fn random_grammars_read_back() {
    for seed in 0..500 {
        let grammar = SmallGrammar::random(seed);
        assert_eq!(assert_reads_back(&grammar.to_grammar(), &grammar.to_string()), TARGETS.len());
    }
}

#[test]
fn awkward_grammars_read_back() {
    let mut rng = Rng::with_seed(5);
    let grammars = (0..1500).map(|_| awkward_grammar(&mut rng, false));
    assert!(grammars.map(|it| assert_reads_back(&it, &it.to_text(Json).unwrap())).sum::<usize>() > 4500);
}

#[test]
fn the_corpus_reads_back() {
    for file in corpus::files() {
        if let Some(grammar) = file.grammar.as_ref().ok().filter(|it| it.productions().len() < 1000) {
            assert_reads_back(grammar, &file.path.to_string_lossy());
        }
    }
}

#[test]
fn each_notation_spells_terminals_its_own_way() {
    let grammar = read(r#"root ::= [a-z] [^\n\]] "'\"\\" "\n""#, Gbnf);
    for (format, expected) in [
        (Ebnf, r#"root ::= [a-z] [^#xA#x5D] "'" '"' #x5C #xA"#),
        (Bnf, r#"<root> ::= [a-z] [^#xA#x5D] "'" '"' [#x5C] [#xA]"#),
        (Lark, r#"root: /[a-z]/ /[^\n\]]/ "'\"\\" "\n""#),
        (
            Antlr,
            r#"root : A_Z (A_Z | CLASS | '"' | '\'' | '\\') '\'' '"' '\\' '\n' ;

A_Z : [a-z] ;
CLASS : ~[\n"'\\-\]a-z\uD800-\uDFFF] ;"#,
        ),
        (Nltk, r"root -> '[a-z]' '[^\n\]]' 'symbol' 'symbol_2'"),
    ] {
        let text = grammar.to_text(format).unwrap();
        assert!(text.trim_end().ends_with(expected), "{text}");
    }
}

#[test]
fn names_keep_clear_of_the_target() {
    let grammar =
        read("%token PLUS IF\n%%\nClass : PLUS '+' IF \"if\" start class ; start : ; class : ;", Yacc);
    let [lark, antlr] = [Lark, Antlr].map(|format| grammar.to_text(format).unwrap());
    assert!(lark.contains("start: class_2\nclass_2: PLUS_2 \"+\" IF_2 \"if\" start_2 class\n"), "{lark}");
    assert!(antlr.contains("class_2 : PLUS '+' IF 'if' start class_3 ;"), "{antlr}");
    assert!(antlr.contains("// class_2 is \"Class\"\n"), "{antlr}");
}

#[test]
fn a_name_cannot_leave_its_comment() {
    let grammar = read("`*/ x ::= y \\n z: w` -> 'a'", Plain);
    assert_eq!(assert_reads_back(&grammar, "a name with comment marks"), TARGETS.len());
}
