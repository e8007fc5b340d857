//! The two bounds: the smallest grammar that has passed the equivalence test, and the size that is proved.

use super::input::Input;
use super::naming::Named;
use super::space::{Rule, Space};
use super::{Minimized, Objective};
use crate::budget::Exhausted;
use crate::structure::{Trie, missing_tree};
use crate::{Error, Grammar};

pub(super) struct Best<'a> {
    pub result: Minimized,
    /// The result's rules, or those of a grammar that is as good.
    pub rules: Vec<Rule>,
    /// The grammar of those rules, once they have passed.
    pub named: Option<Named>,
    objective: Objective,
    /// The grammar as it was given.
    original: &'a Trie<'a>,
    /// Hears of the lower and the upper bound.
    watch: &'a mut dyn FnMut(usize, usize),
}

impl<'a> Best<'a> {
    pub fn new(
        grammar: Grammar,
        objective: Objective,
        original: &'a Trie<'a>,
        watch: &'a mut dyn FnMut(usize, usize),
    ) -> Best<'a> {
        let size = objective.measure(&grammar);
        let result = Minimized { grammar, size, lower_bound: 0, fates: Default::default(), stopped: None };
        Best { result, rules: Vec::new(), named: None, objective, original, watch }
    }

    pub fn size(&self) -> usize {
        self.result.size
    }

    pub fn is_optimal(&self) -> bool {
        self.result.is_optimal()
    }

    /// Records that no grammar is smaller than `bound`.
    pub fn prove(&mut self, bound: usize) {
        assert!(bound <= self.size(), "a lower bound is above the size of an equivalent grammar");
        self.result.lower_bound = self.result.lower_bound.max(bound);
        (self.watch)(self.result.lower_bound, self.result.size);
    }

    /// Takes a grammar with the input's trees if it is better: smaller, or else with fewer productions.
    pub fn offer(&mut self, input: &Input, space: &Space, rules: Vec<Rule>) -> Result<(), Exhausted> {
        // Only the budget can stop these steps, and they are no larger than what it has allowed.
        let meter = space.meter.with_max_size(usize::MAX);
        let out_of_time = |_: Error| meter.check_time().err().unwrap_or(Exhausted::Fixed("2³¹ symbols"));
        let named = Named::new(input, space, &rules, meter).map_err(out_of_time)?;
        let rank = |it: &Grammar| (self.objective.measure(it), it.productions().len());
        if self.named.is_some() && rank(&named.grammar) >= rank(&self.result.grammar) {
            return Ok(());
        }
        let trie = Trie::whole(&named.grammar);
        for (a, b) in [(self.original, &trie), (&trie, self.original)] {
            let missing = missing_tree(a, b, meter).map_err(out_of_time)?;
            assert!(missing.is_none(), "a smaller grammar fails the equivalence test");
        }
        self.result.size = self.objective.measure(&named.grammar);
        self.result.grammar = named.grammar.clone();
        self.result.fates = named.fates(input, &space.grids);
        (self.rules, self.named) = (rules, Some(named));
        self.prove(self.result.lower_bound);
        Ok(())
    }
}
