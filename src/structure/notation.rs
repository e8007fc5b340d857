//! Classes, their trees and the contexts of rows, as text that structurally equivalent grammars share.

use super::automaton::{ClassId, Label};
use super::{Matrix, Reduced};

/// A subtree of more nodes and leaves than this is written as the name of its class.
const LARGEST_SUBTREE: u64 = 24;
/// Once a context has so many characters, the rest is written as the name of a row.
const LONGEST_CONTEXT: usize = 400;

/// Writes a node as its children in brackets.
pub(crate) struct Notation<'a> {
    reduced: &'a Reduced<'a>,
    /// What stands before the number of a class: `C`, with underscores until no terminal is named so.
    prefix: String,
}

impl<'a> Notation<'a> {
    pub fn new(reduced: &'a Reduced<'a>) -> Notation<'a> {
        let is_taken = |prefix: &str| {
            let mut numbers = reduced.trie.terminals.iter().filter_map(|it| it.key.strip_prefix(prefix));
            numbers.any(|number| number.parse::<u32>().is_ok())
        };
        let mut prefix = "C".to_owned();
        while is_taken(&prefix) {
            prefix.push('_');
        }
        Notation { reduced, prefix }
    }

    pub fn class(&self, class: ClassId) -> String {
        format!("{}{}", self.prefix, class.0)
    }

    pub fn row(&self, row: usize) -> String {
        format!("D{row}")
    }

    /// A smallest tree of `class`. The recursion is no deeper than [`LARGEST_SUBTREE`].
    pub fn tree(&self, class: ClassId) -> String {
        node(self.reduced.trees.children(class).iter().map(|label| self.child(label)))
    }

    /// A context of `row`, with `□` for the hole. `D3(x)` is the context of row 3 with `x` in its hole.
    pub fn context(&self, matrix: &Matrix, mut row: usize) -> String {
        let mut text = "□".to_owned();
        while let Some(context) = &matrix.contexts[row] {
            if text.len() > LONGEST_CONTEXT {
                return format!("{}({text})", self.row(row));
            }
            let [before, after] =
                [&context.before, &context.after].map(|it| it.iter().map(|it| self.child(it)));
            text = node(before.chain([text]).chain(after));
            row = context.outer;
        }
        text
    }

    fn child(&self, &label: &Label) -> String {
        match label {
            Label::Terminal(terminal) => self.reduced.trie.terminals[terminal as usize].key.clone(),
            Label::Class(class) if self.reduced.trees.size(label) > LARGEST_SUBTREE => self.class(class),
            Label::Class(class) => self.tree(class),
        }
    }
}

fn node(children: impl Iterator<Item = String>) -> String {
    format!("⟨{}⟩", Vec::from_iter(children).join(" "))
}
