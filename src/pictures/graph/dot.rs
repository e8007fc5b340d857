//! Graphviz's notation.

use super::{Node, Picture};

const OPENING: &str = r##"digraph {
  graph [rankdir=LR, fontname="Helvetica", fontsize=10, fontcolor="#57606a"]
  node [shape=box, style=filled, fillcolor=white, color="#57606a", fontname="Helvetica", fontsize=12, height=0.3]
  edge [color="#6e7781", arrowsize=0.7]
"##;

const CLUSTER: &str =
    r##"graph [label="recursive", style="rounded,filled", color="#b6cdf0", fillcolor="#eef4fd"]"##;

impl Picture {
    pub fn to_dot(&self) -> String {
        let opening = |number| format!("subgraph cluster_{number} {{\n    {CLUSTER}");
        let mut text = OPENING.to_owned() + &self.nodes(statement, opening, "}");
        text.extend(self.arrows().map(|(from, to)| format!("  n{from} -> n{to}\n")));
        text + "}\n"
    }
}

fn statement(number: usize, node: &Node) -> String {
    // Graphviz expands `\N` and `&lt;` even between quotes.
    let label = node.label().replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
    let marks = [
        (!node.is_rule, r#", style="filled,rounded""#),
        (node.is_start, ", penwidth=2.5"),
        (node.is_useless, r##", style="filled,dashed", color="#b42318", fontcolor="#b42318""##),
        (node.is_focus, r##", fillcolor="#fff1b8""##),
    ];
    let marks = String::from_iter(marks.into_iter().filter_map(|(holds, mark)| holds.then_some(mark)));
    format!("n{number} [label=\"{label}\"{marks}]")
}
