//! `compare --format markdown`, as a Markdown parser reads it.

use pulldown_cmark::{Event, Options, Parser, Tag};

use crate::changes::compare;
use crate::support::sandbox::Sandbox;

/// The code spans and the rest of the text. There must be no markup but what the command writes itself.
fn parsed(markdown: &str) -> (Vec<String>, String) {
    let (mut spans, mut prose) = (Vec::new(), String::new());
    for event in Parser::new_ext(markdown, Options::all()) {
        match event {
            Event::Code(text) => spans.push(text.to_string()),
            Event::Text(text) => prose += &text,
            Event::Start(Tag::Heading { .. } | Tag::List(_) | Tag::Item | Tag::Strong | Tag::Paragraph) => {}
            Event::End(_) => {}
            other => panic!("{other:?} in\n{markdown}"),
        }
    }
    (spans, prose)
}

#[test]
fn users_text_stays_text() {
    let texts = [
        "`",
        "``x`",
        "a|b",
        "<img src=x>",
        "@octocat",
        "[a](b)",
        "**x**",
        "#12",
        "$x$",
        "&amp;",
        "~~x~~",
        " ` ",
    ];
    for text in texts {
        let file = format!("{text}\n\n# {text}.g4");
        let new = format!(
            "grammar G; s : 'k' | '{text}' | '\\n\\n# {text}' | {{ \"{text}\"\n\n }}? 'p' ; T : '{text}{text}' ;"
        );
        let sandbox = Sandbox::new().with("old.g4", "grammar G; s : 'k' ;").with(&file, new);
        let run = sandbox.run(&["compare", "old.g4", &file, "--format", "markdown"]).exits(1);
        let (spans, prose) = parsed(&run.stdout);
        assert!(!prose.contains(['`', '|', '<', '@', '[', '*', '#', '$', '&', '~']), "{prose}");
        for expected in [file.replace('\n', "\\n"), format!("s -> '{text}'"), format!("s: {{\"{text}\"}}?")] {
            assert!(spans.contains(&expected), "{expected} is not in {spans:?}");
        }
    }
}

#[test]
fn a_long_list_is_cut_and_says_so() {
    let long = "x".repeat(5000);
    let many = |prefix: &str| String::from_iter((0..300).map(|it| format!(" | {prefix}{it}{long}")));
    let [old, new] = ["old", "new"].map(|it| format!("s -> a{}", many(it)));
    let text = compare("cfg", [&old, &new], &["--format", "markdown"]).exits(1).stdout;
    assert!(text.len() < 65_536);
    let prose = parsed(&text).1;
    let shown = ["added: ", "removed: "].map(|it| prose.matches(it).count());
    assert!(shown.iter().all(|&it| it > 10), "{shown:?}");
    assert!(prose.contains(&format!("and {} more changes", 600 - shown[0] - shown[1])));
}
