//! Each relation as a slow predicate that follows its definition, and shares no method with the rules.

use std::collections::BTreeMap;

use crate::support::random::SmallGrammar;

/// Stands for the end of the input, where a terminal could.
pub const END: char = '$';

impl SmallGrammar {
    /// Whether `x` has a complete tree of `allowed` symbols only. If it has, it has one in which no
    /// nonterminal stands below itself, so the search forbids each on its way down.
    fn has_tree(&self, x: char, allowed: &dyn Fn(char) -> bool) -> bool {
        let below = |y| y != x && allowed(y);
        allowed(x)
            && (x.is_lowercase()
                || self.alternatives(x).any(|rhs| rhs.iter().all(|&y| self.has_tree(y, &below))))
    }

    /// Everything that one or more steps lead to from `from`. A step goes from a left side to each symbol
    /// for which `step` accepts the symbols before it and those after it.
    fn below(&self, from: char, step: impl Fn(&[char], char, &[char]) -> bool) -> Vec<char> {
        let (mut found, mut todo) = (Vec::new(), vec![from]);
        while let Some(lhs) = todo.pop() {
            for rhs in self.alternatives(lhs) {
                for (at, &x) in rhs.iter().enumerate() {
                    if !found.contains(&x) && step(&rhs[..at], x, &rhs[at + 1..]) {
                        found.push(x);
                        todo.push(x);
                    }
                }
            }
        }
        found
    }

    pub fn productive(&self, x: char) -> bool {
        self.has_tree(x, &|_| true)
    }

    pub fn nullable(&self, x: char) -> bool {
        self.has_tree(x, &char::is_uppercase)
    }

    fn vanish(&self, symbols: &[char]) -> bool {
        symbols.iter().all(|&x| self.nullable(x))
    }

    pub fn undefined(&self, a: char) -> bool {
        self.alternatives(a).next().is_none()
    }

    pub fn reachable(&self, a: char) -> bool {
        self.starts.iter().any(|&start| start == a || self.below(start, |_, _, _| true).contains(&a))
    }

    /// Whether `x` is in a complete tree from a start symbol that has `allowed` symbols only.
    fn in_tree(&self, x: char, allowed: &dyn Fn(char) -> bool) -> bool {
        let complete = |y: &char| self.has_tree(*y, allowed);
        let step = |before: &[char], y, after: &[char]| before.iter().chain([&y]).chain(after).all(complete);
        self.starts
            .iter()
            .any(|start| complete(start) && (*start == x || self.below(*start, step).contains(&x)))
    }

    pub fn useful(&self, x: char) -> bool {
        self.in_tree(x, &|_| true)
    }

    pub fn must_contain(&self, a: char, b: char) -> bool {
        self.productive(a) && !self.has_tree(a, &|x| x != b)
    }

    pub fn implies(&self, a: char, b: char) -> bool {
        self.useful(a) && !self.in_tree(a, &|x| x != b)
    }

    pub fn unit_closure(&self, a: char, b: char) -> bool {
        a == b || self.below(a, |before, _, after| before.is_empty() && after.is_empty()).contains(&b)
    }

    pub fn cyclic(&self, a: char) -> bool {
        self.below(a, |before, _, after| self.vanish(before) && self.vanish(after)).contains(&a)
    }

    /// Whether `a` derives, in one or more steps, a form that begins with `x`.
    pub fn begins_with(&self, a: char, x: char) -> bool {
        self.below(a, |before, _, _| self.vanish(before)).contains(&x)
    }

    /// Whether `x` derives, in zero or more steps, a form that ends with `a`.
    fn ends_with(&self, x: char, a: char) -> bool {
        x == a || self.below(x, |_, _, after| self.vanish(after)).contains(&a)
    }

    fn sequence_begins_with(&self, symbols: &[char], t: char) -> bool {
        let leads = |x| x == t || self.begins_with(x, t);
        (0..symbols.len()).any(|at| self.vanish(&symbols[..at]) && leads(symbols[at]))
    }

    /// Whether some right side derives a form in which `t`, a terminal or [`END`], comes straight after `a`.
    pub fn follow(&self, a: char, t: char) -> bool {
        if t == END {
            return self.starts.iter().any(|&start| self.ends_with(start, a));
        }
        self.productions.iter().any(|(_, rhs)| {
            (0..rhs.len())
                .any(|at| self.ends_with(rhs[at], a) && self.sequence_begins_with(&rhs[at + 1..], t))
        })
    }

    pub fn ll1_conflict(&self, a: char, t: char) -> bool {
        let predicted =
            |rhs: &&[char]| self.sequence_begins_with(rhs, t) || self.vanish(rhs) && self.follow(a, t);
        self.alternatives(a).filter(predicted).count() > 1
    }

    /// Whether `a` derives a sentence longer than any tree without recursion has, which can be pumped.
    pub fn infinite(&self, a: char) -> bool {
        let widest = |&lhs: &char| self.alternatives(lhs).map(<[char]>::len).fold(1, usize::max);
        let too_long = self.nonterminals.iter().map(widest).product::<usize>() + 1;
        let mut longest: BTreeMap<char, usize> = self.terminals.iter().map(|&t| (t, 1)).collect();
        loop {
            let before = longest.clone();
            for (lhs, rhs) in &self.productions {
                if let Some(length) = rhs.iter().map(|x| longest.get(x)).sum::<Option<usize>>() {
                    let known = longest.entry(*lhs).or_default();
                    *known = length.clamp(*known, too_long);
                }
            }
            if longest == before {
                return longest.get(&a) == Some(&too_long);
            }
        }
    }
}

/// The textbooks' staged sets, and shortest sentences.
impl SmallGrammar {
    /// The first set that has `a`, where each has the left sides whose right side `admits` given the set before.
    pub fn stage(&self, a: char, admits: impl Fn(char, &[char]) -> bool) -> Option<usize> {
        let next = |before: &Vec<char>| {
            let found = self.productions.iter().filter(|(_, rhs)| rhs.iter().all(|&x| admits(x, before)));
            Some(found.map(|it| it.0).collect())
        };
        std::iter::successors(Some(Vec::new()), next).take(10).position(|set| set.contains(&a))
    }

    pub fn reachable_stage(&self, a: char) -> Option<usize> {
        let next = |before: &Vec<char>| {
            let found = self.productions.iter().filter(|(lhs, _)| before.contains(lhs));
            Some(found.flat_map(|it| it.1.clone()).collect())
        };
        let sets = std::iter::successors(Some(self.starts.clone()), next);
        sets.take(10).position(|set| set.contains(&a)).map(|at| at + 1)
    }

    /// The least length over all trees that repeat no nonterminal on a path.
    pub fn shortest(&self, a: char) -> Option<usize> {
        fn least(g: &SmallGrammar, x: char, above: &[char]) -> Option<usize> {
            if x.is_lowercase() || above.contains(&x) {
                return x.is_lowercase().then_some(1);
            }
            let above = [above, &[x]].concat();
            g.alternatives(x)
                .filter_map(|rhs| rhs.iter().map(|&y| least(g, y, &above)).sum::<Option<usize>>())
                .min()
        }
        least(self, a, &[])
    }
}
