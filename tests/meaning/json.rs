//! Grammar JSON holds all that a grammar means.

use grammalog::Format::{Antlr, Json, Yacc};
use grammalog::sentences::{Generator, Parser};
use grammalog::{Budget, Grammar};
use serde_json::{Value, json};

use crate::{antlr, read, support, through, verdict};

/// What `generate` gives, and how many trees `parse` finds for each of some sentences and of their first halves.
fn answers(grammar: &Grammar) -> Vec<String> {
    let parser = Parser::new(grammar, Budget::default()).unwrap();
    let generator = Generator::new(&parser).unwrap();
    let sentences =
        generator.random(1, 12).take(4).filter_map(Result::ok).chain(generator.shortest().unwrap());
    let mut answers = vec![format!("{:?}", parser.mode())];
    for sentence in sentences.map(|it| parser.spell(&it)).filter(|it| it.len() < 2000) {
        for typed in [String::from_iter(sentence.chars().take(sentence.len() / 2)), sentence] {
            let trees = parser.parse(&typed).unwrap().map(|it| it.count().unwrap().to_string());
            answers.push(format!("{typed}: {:?}", trees.map_err(|it| it.span)));
        }
    }
    answers
}

#[test]
fn every_real_grammar_gives_the_same_answers_from_json() {
    let paths = support::corpus()
        .iter()
        .flat_map(|it| support::files_in(it))
        .chain(support::examples())
        .collect::<Vec<_>>();
    for (path, grammar) in paths.iter().filter_map(|it| Some((it.display(), Grammar::from_file(it).ok()?))) {
        let text = grammar.to_text(Json).unwrap();
        let stored = read(&text, Json);
        assert!(stored.to_text(Json).unwrap() == text, "{path}");
        assert_eq!(answers(&stored), answers(&grammar), "{path}");
        assert_eq!(verdict(&stored, &grammar), "equal", "{path}");
    }
}

#[test]
fn places_are_those_of_the_file_that_was_converted() {
    let source = "%%\nsum : sum '+' { a(); } 'n' { b(); }\n  | 'n' ;";
    let stored: Value =
        serde_json::from_str(&through(&read(source, Yacc), Json).to_text(Json).unwrap()).unwrap();
    let text =
        |place: &Value| &source[place[1].as_u64().unwrap() as usize..place[2].as_u64().unwrap() as usize];
    assert_eq!(text(&stored["symbol_places"][0]["rules"][0]), &source[3..source.len() - 2]);
    assert_eq!(text(&stored["production_places"][0]["place"]), "sum '+' { a(); } 'n'");
    assert_eq!(text(&stored["production_places"][0]["symbols"][1]), "'+'");
    let actions = &stored["productions"][0]["actions"];
    assert_eq!([text(&actions[0]["place"]), text(&actions[1]["place"])], ["{ a(); }", "{ b(); }"]);
    assert_eq!([&actions[0]["mid_rule"], &actions[1]["mid_rule"]], [&json!(true), &Value::Null]);
}

#[test]
fn the_deepest_token_definition_survives() {
    let nested = (0..199).fold("'a'".to_owned(), |inner, _| format!("('b' {inner} | 'c')*"));
    let grammar = antlr(&format!("s : A ; A : {nested} ;"));
    assert_eq!(through(&grammar, Json).to_text(Antlr).unwrap(), grammar.to_text(Antlr).unwrap());
}

#[test]
fn what_makes_no_sense_is_refused_at_its_place() {
    let definition = |matches: Value| json!([{"name": "t", "matches": matches}]);
    for (key, value, cause) in [
        ("kinds", json!([{"terminal": "t", "kind": "tokens"}]), "belongs in `sets`"),
        ("sets", json!([{"terminal": "t", "members": ["t"]}]), "cannot be in a set"),
        ("precedence", json!([{"terminal": "t", "level": 0, "associativity": "left"}]), "count from 1"),
        ("productions", json!([{"lhs": "S", "rhs": [], "weight": -1}]), "`weight`"),
        ("lexer", definition(json!({"class": [[9, 1]]})), "a range"),
        ("lexer", definition(json!({"repeat": {"item": "end", "min": 2, "max": 1, "lazy": false}})), "`min`"),
        ("sentences", json!("poems"), "unknown variant"),
    ] {
        let mut stored =
            json!({"start": ["S"], "nonterminals": ["S"], "terminals": ["t"], "productions": []});
        stored[key] = value;
        let fault = Grammar::from_text(&stored.to_string(), Json).unwrap_err().diagnostic();
        assert!(fault.message().contains(cause) && fault.location().is_some(), "{fault}");
    }
}

#[test]
fn a_script_may_edit_the_fields_that_it_knows() {
    let source = read("%left '+'\n%%\ne : e '+' e %prec '+' { f(); } | 'n' ;", Yacc);
    let mut stored: Value = serde_json::from_str(&source.to_text(Json).unwrap()).unwrap();
    stored["terminals"] = json!(["'n'"]);
    stored["used_outside"] = json!([]);
    stored["productions"][0]["rhs"] = json!(["e", "e"]);
    let edited = read(&stored.to_string(), Json);
    assert_eq!(edited.to_string(), "e -> e e | 'n'\n");
    assert!(matches!(edited.notes(), [note] if note.message().ends_with("passed over (the first of 3)")));
}
