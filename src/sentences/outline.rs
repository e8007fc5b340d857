//! A tree as the user sees it: as a drawing, as JSON and as a derivation.

use super::check;
use super::tree::{Step, Texts, Tree};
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
    /// In preorder.
    nodes: Vec<Node>,
    texts: &'a Texts,
}

#[derive(PartialEq)]
struct Node {
    symbol: SymbolId,
    /// How many terminals of the tree are before it.
    leaves_before: u32,
    /// It is a nonterminal that has been expanded. In a sentential form some are not.
    is_inner: bool,
    /// The number of the first node that is not below it.
    end: u32,
}

impl Tree {
    /// The tree for showing. Without `helpers`, the children of a helper take its place.
    pub(crate) fn outline<'a>(&'a self, grammar: &'a Grammar, helpers: bool) -> Outline<'a> {
        let (mut nodes, mut leaves_before) = (Vec::<Node>::new(), 0);
        // The parent of each node that is still to come, the next one last; and the nodes that may get more children.
        let (mut parents, mut open) = (Vec::<usize>::new(), Vec::<usize>::new());
        for step in &self.steps {
            let (symbol, arity) = match step {
                Step::Expand(id) => (grammar.production(*id).lhs, grammar.production(*id).rhs.len()),
                Step::Match(terminal) => (*terminal, 0),
            };
            let owner = match parents.pop() {
                Some(parent) if grammar.stands_for(symbol).is_some() => {
                    nodes[parent].is_inner = false;
                    parent
                }
                Some(parent) if !helpers && grammar.owner(symbol).is_some() => parent,
                parent => {
                    let number = nodes.len();
                    while let Some(closed) = open.pop_if(|it| Some(*it) != parent) {
                        nodes[closed].end = number as u32;
                    }
                    nodes.push(Node {
                        symbol,
                        leaves_before,
                        is_inner: grammar.is_nonterminal(symbol),
                        end: 0,
                    });
                    open.push(number);
                    number
                }
            };
            leaves_before += u32::from(matches!(step, Step::Match(_)));
            parents.extend(std::iter::repeat_n(owner, arity));
        }
        open.into_iter().for_each(|it| nodes[it].end = nodes.len() as u32);
        Outline { grammar, nodes, texts: &self.texts }
    }
}

impl Outline<'_> {
    pub fn looks_like(&self, other: &Outline<'_>) -> bool {
        self.nodes == other.nodes && self.texts == other.texts
    }

    fn name(&self, node: usize) -> &str {
        self.grammar.name(self.nodes[node].symbol)
    }

    fn is_inner(&self, node: usize) -> bool {
        self.nodes[node].is_inner
    }

    fn text(&self, node: usize) -> Option<&str> {
        let Node { symbol, leaves_before, .. } = self.nodes[node];
        self.texts.get(leaves_before as usize).filter(|_| !self.grammar.is_nonterminal(symbol))
    }

    fn children(&self, node: usize) -> Vec<usize> {
        let within = |child: usize| (child < self.nodes[node].end as usize).then_some(child);
        std::iter::successors(within(node + 1), |&it| within(self.nodes[it].end as usize)).collect()
    }

    pub fn draw(&self) -> String {
        draw_tree(Some(0), |node| {
            let Some(node) = node else { return ("ε".to_owned(), Vec::new()) };
            let (name, text, children) = (self.name(node), self.text(node), self.children(node));
            let matched = text.filter(|&it| !it.is_empty() && it != name).map(literal_name);
            let label = matched.filter(|it| it != name).map_or(name.to_owned(), |it| format!("{name} {it}"));
            let empty = (children.is_empty() && self.is_inner(node)).then_some(None);
            (printable(&label).into_owned(), children.into_iter().map(Some).chain(empty).collect())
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
                pending.extend(self.children(node).into_iter().rev().map(Some));
            } else {
                json.extend(self.text(node).map(|text| format!(",\"text\":{}", json_string(text))));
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
            form.splice(at..=at, self.children(form[at]));
        }
    }
}
