//! A tree as the user sees it: as a drawing, as JSON and as a derivation.

use super::check;
use super::tree::{Step, Tree};
use crate::budget::Meter;
use crate::grammar::literal_name;
use crate::text::{draw_tree, json_string, printable};
use crate::{Error, Grammar, SymbolId};

/// Which nonterminal a derivation rewrites next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Leftmost,
    Rightmost,
}

/// A tree without what is not shown. Its root is the first node.
pub(crate) struct Outline<'a> {
    grammar: &'a Grammar,
    nodes: Vec<Node<'a>>,
}

#[derive(PartialEq)]
struct Node<'a> {
    symbol: SymbolId,
    text: Option<&'a str>,
    /// It is a nonterminal that has been expanded. In a sentential form some are not.
    is_inner: bool,
    children: Vec<usize>,
}

impl Tree {
    /// The tree for showing. Without `helpers`, the children of a helper take its place.
    pub(crate) fn outline<'a>(&'a self, grammar: &'a Grammar, helpers: bool) -> Outline<'a> {
        let mut nodes: Vec<Node<'a>> = Vec::new();
        // The parent of each node that is still to come, the next one last.
        let mut parents: Vec<usize> = Vec::new();
        for step in &self.steps {
            let (symbol, text, arity) = match step {
                Step::Expand(id) => (grammar.production(*id).lhs, None, grammar.production(*id).rhs.len()),
                Step::Match(terminal, text) => (*terminal, text.as_deref(), 0),
            };
            let owner = match parents.pop() {
                Some(parent) if grammar.stands_for(symbol).is_some() => {
                    nodes[parent].is_inner = false;
                    parent
                }
                Some(parent) if !helpers && grammar.owner(symbol).is_some() => parent,
                parent => {
                    let number = nodes.len();
                    nodes.push(Node {
                        symbol,
                        text,
                        is_inner: grammar.is_nonterminal(symbol),
                        children: Vec::new(),
                    });
                    parent.inspect(|&parent| nodes[parent].children.push(number));
                    number
                }
            };
            parents.extend(std::iter::repeat_n(owner, arity));
        }
        Outline { grammar, nodes }
    }
}

impl Outline<'_> {
    pub fn looks_like(&self, other: &Outline<'_>) -> bool {
        self.nodes == other.nodes
    }

    fn name(&self, node: usize) -> &str {
        self.grammar.name(self.nodes[node].symbol)
    }

    fn is_inner(&self, node: usize) -> bool {
        self.nodes[node].is_inner
    }

    pub fn draw(&self) -> String {
        draw_tree(Some(0), |node| {
            let Some(node) = node else { return ("ε".to_owned(), Vec::new()) };
            let (name, Node { text, children, .. }) = (self.name(node), &self.nodes[node]);
            let matched = text.filter(|&it| !it.is_empty() && it != name).map(literal_name);
            let label = matched.filter(|it| it != name).map_or(name.to_owned(), |it| format!("{name} {it}"));
            let empty = (children.is_empty() && self.is_inner(node)).then_some(None);
            (printable(&label).into_owned(), children.iter().copied().map(Some).chain(empty).collect())
        })
    }

    /// Nested objects. They are written here because serde would recurse as deep as the tree is.
    pub fn to_json(&self) -> String {
        let mut json = String::new();
        let mut pending = vec![Some(0)];
        while let Some(next) = pending.pop() {
            let Some(node) = next else {
                json += "]}";
                continue;
            };
            json.extend([
                if json.ends_with('}') { "," } else { "" },
                "{\"symbol\":",
                &json_string(self.name(node)),
            ]);
            if self.is_inner(node) {
                json += ",\"children\":[";
                pending.push(None);
                pending.extend(self.nodes[node].children.iter().rev().copied().map(Some));
            } else {
                json.extend(self.nodes[node].text.map(|text| format!(",\"text\":{}", json_string(text))));
                json.push('}');
            }
        }
        json
    }

    /// The sentential forms, from the start symbol to the sentence. Their size is quadratic in the tree's.
    pub fn derivation(&self, order: Order, meter: &Meter) -> Result<Vec<Vec<&str>>, Error> {
        let (mut form, mut forms, mut size) = (vec![0], Vec::new(), 0);
        loop {
            size += form.len();
            check(meter, size, "symbols", "spelling out a derivation")?;
            forms.push(form.iter().map(|&node| self.name(node)).collect());
            let next = match order {
                Order::Leftmost => form.iter().position(|&node| self.is_inner(node)),
                Order::Rightmost => form.iter().rposition(|&node| self.is_inner(node)),
            };
            let Some(at) = next else { return Ok(forms) };
            form.splice(at..=at, self.nodes[form[at]].children.iter().copied());
        }
    }
}
