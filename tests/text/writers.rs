//! GBNF, ABNF and ANTLR that is written from another grammar has its texts, or a note says otherwise.

use std::fs;

use grammalog::{Format, Grammar, Source};

use crate::random::Lexed;
use crate::support::sandbox::Sandbox;
use crate::support::tools;
use crate::{all_texts, antlr, generated, read, support, verdicts};

/// The grammar after a trip through `format`, and the notes on that.
fn through(grammar: &Grammar, format: Format) -> (Grammar, String) {
    let written = grammar.write(format).unwrap();
    (
        read(&written.text, format),
        String::from_iter(written.losses.iter().map(|it| format!("{}\n", it.message()))),
    )
}

#[test]
fn no_text_is_lost_and_none_is_added_without_a_note() {
    let (texts, mut exact) = (all_texts("abc ", 5), 0);
    for seed in 0..150 {
        for (from, to) in [(Format::Antlr, Format::Gbnf), (Format::Lark, Format::Abnf)] {
            let (source, grammar) = (Lexed::new(seed).text(from), Lexed::new(seed).grammar(from));
            let (written, notes) = through(&grammar, to);
            exact += usize::from(notes.is_empty());
            let (before, after) = (verdicts(&grammar, &texts), verdicts(&written, &texts));
            for (text, verdicts) in texts.iter().zip(before.chars().zip(after.chars())) {
                let is_allowed =
                    verdicts.0 == verdicts.1 || verdicts.1 == '+' && notes.contains("may accept more");
                assert!(is_allowed, "{text:?} is {verdicts:?} in\n{source}\n{written}");
            }
        }
    }
    assert!(exact > 30, "{exact}");
}

#[test]
fn comments_end_where_the_lexer_ends_them() {
    let grammars = [
        "s : 'a'+ EOF ; LINE : '#' ~[\\n]* -> skip ; S : [ \\n]+ -> skip ;",
        "s : ('a' '\\n')+ EOF ; LINE : '#' ~[\\n]* -> skip ; S : ' ' -> skip ;",
        "s : 'a'+ EOF ; BLOCK : '#' .*? '\\n ' -> skip ;",
    ];
    let texts = all_texts("a#\n ", 6);
    for grammar in grammars.map(antlr) {
        for format in [Format::Gbnf, Format::Abnf] {
            let (written, notes) = through(&grammar, format);
            assert_eq!((verdicts(&written, &texts), &*notes), (verdicts(&grammar, &texts), ""), "{written}");
        }
    }
}

#[test]
fn notes_name_what_only_a_lexer_can_do() {
    let (_, notes) = through(&antlr("s : 'if' ID EOF ; ID : [a-z]+ ; S : ' ' -> skip ;"), Format::Gbnf);
    assert!(
        notes.contains("longest match, so it may accept more: `'if'` can end right before `ID`"),
        "{notes}"
    );
    assert!(notes.contains("`ID` matches 'if', which the lexer gives to `'if'`"), "{notes}");
    let (_, notes) = through(&read("start: /a(?!b)/ X\n%declare X", Format::Lark), Format::Abnf);
    assert!(notes.contains("look-around") && notes.contains("angle brackets: `X`"), "{notes}");
    let (_, notes) = through(&antlr("s : A | TYPO ; A : 'a' ;"), Format::Gbnf);
    assert!(notes.contains("which the lexer never makes: `TYPO`"), "{notes}");
    let (written, notes) = through(&read("%token N\n%%\ne : e '+' N | N ;", Format::Yacc), Format::Gbnf);
    assert!(notes.contains("any white space") && notes.contains("matches its name: `N`"), "{notes}");
    assert_eq!(verdicts(&written, &["N + N", "N +"]), "+-");
}

#[test]
fn any_name_and_any_character_can_be_written() {
    let source = r#"root: Digit digit a_b A_B "\"\\\n\x00é😀" "k\"é"i /[\]^\-]/
        Digit: "0"
        digit: "1" | digit "1"
        a_b: | "x"
        A_B: "y""#;
    let grammar = read(&source.replace("Digit", "DIGIT").replace("        ", ""), Format::Lark);
    let texts =
        ["011y\"\\\n\0é😀K\"É-", "01xy\"\\\n\0é😀k\"é]", "01xY\"\\\n\0é😀k\"é^", "01xy\"\\\n\0é😀k\"é_"];
    for format in [Format::Gbnf, Format::Abnf] {
        assert_eq!(verdicts(&through(&grammar, format).0, &texts), "++--", "{format}");
    }
}

#[test]
fn the_corpus_keeps_its_texts_and_llama_cpp_has_no_ground_to_refuse_it() {
    let Some(corpus) = support::corpus() else { return };
    let is_small = |path: &_| fs::metadata(path).unwrap().len() < 6000;
    let mut count = 0;
    for path in ["antlr", "lark"].iter().flat_map(|it| support::files_in(&corpus.join(it))).filter(is_small) {
        let Ok(grammar) = Grammar::from_source(&Source::from_file(&path).unwrap(), None) else { continue };
        let (written, notes) = through(&grammar, Format::Gbnf);
        assert!(support::analyse(&written).rows("left_recursive").unwrap().is_empty(), "{path:?}");
        let texts = generated(&grammar, 5);
        if !notes.contains("end of the input") {
            assert_eq!(verdicts(&written, &texts), "+".repeat(texts.len()), "{path:?}: {texts:?}");
            count += texts.len();
        }
    }
    assert!(count > 50, "{count}");
}

#[test]
fn antlr_accepts_the_texts_of_overlapping_terminals() {
    let Some(jar) = support::antlr_jar() else { return };
    let source = "s = num \".\" num [\"-\" tag] / %s\"a1\" \"a\"\nnum = \"0\" / %x31-39 *DIGIT\ntag = 1*(ALPHA / DIGIT)\n";
    let texts = ["10.2", "0.1-a1", "a1A", "01.2", "1.", "A1a"];
    let mut sandbox = Sandbox::new().with("v.abnf", source);
    let mut line = Vec::from([sandbox.path(""), sandbox.path("V.g4"), "".into(), "s".into()]);
    for (number, text) in texts.iter().enumerate() {
        sandbox = sandbox.with(&number.to_string(), text);
        line.push(sandbox.path(&number.to_string()));
    }
    sandbox.run(&["convert", "v.abnf", "--to", "antlr", "-o", "V.g4"]).exits(0);
    let line = Vec::from_iter(line.iter().map(|it| it.display().to_string())).join("\t");
    assert_eq!(tools::verdicts(&tools::antlr(&jar, line + "\n")[0]), "+++---");
    assert_eq!(verdicts(&read(source, Format::Abnf), &texts), "+++---");
}
