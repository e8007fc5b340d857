//! Mermaid's notation.

use super::{Node, Picture};
use crate::Diagnostic;

/// Mermaid's defaults for `maxEdges` and `maxTextSize`.
const MOST_ARROWS: usize = 500;
const MOST_CHARACTERS: usize = 50_000;

impl Picture {
    /// The flowchart, and a note if Mermaid would refuse it for its size.
    pub fn to_mermaid(&self) -> (String, Option<Diagnostic>) {
        let opening = |number| format!("subgraph g{number} [recursive]");
        let mut text = "flowchart LR\n".to_owned() + &self.nodes(statement, opening, "end");
        text.extend(self.arrows().map(|(from, to)| format!("  n{from} --> n{to}\n")));
        text += &self.class("start", "stroke-width:3px", |node| node.is_start);
        text += &self.class("useless", "stroke:#b42318,stroke-dasharray:4 3", |node| node.is_useless);
        text += &self.class("focus", "fill:#fff1b8,color:#1f2328", |node| node.is_focus);

        let is_large = self.0.edge_count() > MOST_ARROWS || text.len() > MOST_CHARACTERS;
        let note = Diagnostic::note(format!(
            "by default Mermaid draws at most {MOST_ARROWS} arrows and {MOST_CHARACTERS} characters"
        ));
        (text, is_large.then(|| note.with_help("`--focus RULE` draws a part, and DOT has no such limit")))
    }

    fn class(&self, name: &str, style: &str, is_member: fn(&Node) -> bool) -> String {
        let members = self.0.node_weights().enumerate().filter(|(_, node)| is_member(node));
        let members = Vec::from_iter(members.map(|(number, _)| format!("n{number}"))).join(",");
        if members.is_empty() {
            members
        } else {
            format!("  classDef {name} {style}\n  class {members} {name}\n")
        }
    }
}

fn statement(number: usize, node: &Node) -> String {
    let label = escaped(&node.label());
    if node.is_rule { format!("n{number}[\"{label}\"]") } else { format!("n{number}([\"{label}\"])") }
}

/// A label is read as HTML, Markdown, TeX and icon names, so all but plain words is written as `#code;`.
fn escaped(label: &str) -> String {
    let characters = Vec::from_iter(if label.is_empty() { " " } else { label }.chars());
    let is_word = |at: usize| characters.get(at).is_some_and(|it| it.is_alphanumeric());
    let spell = |(at, &character): (usize, &char)| {
        let joins_words = matches!(character, '_' | '-') && at > 0 && is_word(at - 1) && is_word(at + 1);
        if is_word(at) || joins_words || character == '\'' {
            character.to_string()
        } else {
            format!("#{};", u32::from(character))
        }
    };
    characters.iter().enumerate().map(spell).collect()
}
