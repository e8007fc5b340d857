//! Inclusions between forms as a trie, and a parser that finds the symbols which include a form.

/// A terminal or a nonterminal of either grammar.
pub type Symbol = u8;

/// A bit for each symbol.
pub type Symbols = u128;

fn members(mut symbols: Symbols) -> impl Iterator<Item = Symbol> {
    std::iter::from_fn(move || {
        let least = (symbols != 0).then(|| symbols.trailing_zeros() as Symbol);
        symbols &= symbols.wrapping_sub(1);
        least
    })
}

/// A form, and the symbols that derive all its sentences.
#[derive(Clone, Default)]
pub struct Node {
    pub proved: Symbols,
    /// Those that are still only a hypothesis.
    pub assumed: Symbols,
    /// The symbols that go on to a longer form, and those forms in the same order.
    next: Symbols,
    children: Vec<usize>,
}

impl Node {
    fn child(&self, symbol: Symbol) -> usize {
        self.children[(self.next & ((1 << symbol) - 1)).count_ones() as usize]
    }
}

pub struct Inclusions {
    nodes: Vec<Node>,
    /// The work of all parses so far.
    pub steps: usize,
    /// For each span of the form at hand, the symbols that include it, and the nodes that do.
    symbols: Vec<Symbols>,
    prefixes: Vec<Vec<usize>>,
}

impl Inclusions {
    pub fn new(steps: usize) -> Inclusions {
        Inclusions { nodes: vec![Node::default()], steps, symbols: Vec::new(), prefixes: Vec::new() }
    }

    pub fn entry(&mut self, form: &[Symbol]) -> &mut Node {
        let mut at = 0;
        for &symbol in form {
            let fresh = self.nodes.len();
            let node = &mut self.nodes[at];
            if node.next >> symbol & 1 == 0 {
                node.children.insert((node.next & ((1 << symbol) - 1)).count_ones() as usize, fresh);
                node.next |= 1 << symbol;
                self.nodes.push(Node::default());
            }
            at = self.nodes[at].child(symbol);
        }
        &mut self.nodes[at]
    }

    /// The symbols that include `form`, which is not empty. A hypothesis can be used on any proper part of it. It
    /// can be used on the whole only if its last symbol stands for a part that starts after the place `last`.
    pub fn including(&mut self, form: &[Symbol], last: usize) -> Symbols {
        let Inclusions { nodes, steps, symbols, prefixes } = self;
        let length = form.len();
        let span = |start: usize, end: usize| start * length + end - 1;
        symbols.resize(length * length, 0);
        prefixes.resize(prefixes.len().max(length * length), Vec::new());
        for (start, end) in (1..=length).flat_map(|end| (0..end).rev().map(move |start| (start, end))) {
            let is_part = end - start < length;
            let mut own = std::mem::take(&mut prefixes[span(start, end)]);
            own.clear();
            let mut found: Symbols = if end - start == 1 { 1 << form[start] } else { 0 };
            for middle in start + 1..end {
                let (before, after) = (&prefixes[span(start, middle)], symbols[span(middle, end)]);
                *steps += 1 + before.len();
                for node in before.iter().map(|&it| &nodes[it]) {
                    for child in members(node.next & after).map(|it| node.child(it)) {
                        let Node { proved, assumed, next, .. } = nodes[child];
                        found |= if is_part || middle > last { proved | assumed } else { proved };
                        own.extend((next != 0).then_some(child));
                        *steps += 1;
                    }
                }
            }
            own.sort_unstable();
            own.dedup();
            let mut closed = 0;
            while let Some(symbol) = members(found & nodes[0].next & !closed).next() {
                let alone = nodes[0].child(symbol);
                found |= nodes[alone].proved | if is_part { nodes[alone].assumed } else { 0 };
                closed |= 1 << symbol;
                own.push(alone);
            }
            (symbols[span(start, end)], prefixes[span(start, end)]) = (found, own);
        }
        symbols[span(0, length)]
    }
}
