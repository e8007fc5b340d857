//! Sentences that put chosen productions to the test: in many contexts, and with many subtrees.

use std::collections::VecDeque;

use super::Generator;
use super::alphabet::Sentence;
use super::random::Random;
use super::sketch::{Nesting, Sketch};
use super::tables::Slot;
use crate::{Error, ProductionId};

/// The most contexts of one production, and the most subtrees of it, that are tried as briefly as can be.
const MOST_BRIEF: usize = 400;
/// A random context has fewer productions than this above the chosen one, before the shortest way to the root.
const HEIGHT: usize = 8;
/// A random sentence is less than this much longer than its productions make it.
const ROOM: usize = 16;

/// Each sequence is the same on every run, and may repeat a sentence.
pub(crate) struct Probes<'a> {
    generator: &'a Generator<'a>,
    useful: Vec<ProductionId>,
    /// For each symbol, its places in useful productions.
    uses: Vec<Vec<Slot>>,
}

impl<'a> Probes<'a> {
    pub fn new(generator: &'a Generator<'a>) -> Probes<'a> {
        let mut useful = Vec::from_iter(generator.useful_productions());
        useful.sort_unstable();
        let mut uses = vec![Vec::new(); generator.grammar().symbols().len()];
        for &production in &useful {
            for (dot, symbol) in (0..).zip(generator.grammar().production(production).rhs) {
                uses[symbol.index()].push(Slot { production, dot });
            }
        }
        Probes { generator, useful, uses }
    }

    /// Sentences with one of the `targets`, without end. Brief and random ones take turns, as do the targets.
    pub fn aimed(&self, targets: &[ProductionId]) -> impl Iterator<Item = Result<Sentence, Error>> {
        let targets =
            Vec::from_iter(targets.iter().copied().filter(|it| self.useful.binary_search(it).is_ok()));
        let lists = Vec::from_iter(targets.iter().flat_map(|&it| [self.contexts(it), self.subtrees(it)]));
        let brief = (0..MOST_BRIEF).flat_map(|turn| lists.iter().filter_map(move |list| list.get(turn)));
        let mut brief = Vec::from_iter(brief.cloned()).into_iter();
        self.random(targets).flat_map(move |random| {
            let brief = brief.by_ref().take(2).filter_map(|it| self.briefly(&it).transpose());
            Vec::from_iter(brief.chain([random]))
        })
    }

    /// A short sentence with each production.
    pub fn covering(&self) -> impl Iterator<Item = Result<Sentence, Error>> {
        self.useful.iter().filter_map(|&it| self.briefly(&(Vec::new(), it)).transpose())
    }

    /// Random sentences with any production, without end.
    pub fn scattered(&self) -> impl Iterator<Item = Result<Sentence, Error>> {
        self.random(self.useful.clone())
    }

    fn random(&self, targets: Vec<ProductionId>) -> impl Iterator<Item = Result<Sentence, Error>> {
        let mut random = Random(0);
        std::iter::from_fn(move || {
            let (target, mut path) = (*random.pick(&targets)?, Vec::<Slot>::new());
            for _ in 0..random.below(HEIGHT) {
                let top = path.last().map_or(target, |it| it.production);
                path.extend(random.pick(self.uses_of(top)));
            }
            path.reverse();
            Sketch::around(self.generator, &path, target)
                .improvise(random.below(ROOM), &mut random)
                .transpose()
        })
    }

    fn briefly(&self, (path, last): &Nesting) -> Result<Option<Sentence>, Error> {
        Sketch::around(self.generator, path, *last).briefly()
    }

    fn uses_of(&self, production: ProductionId) -> &[Slot] {
        &self.uses[self.generator.grammar().production(production).lhs.index()]
    }

    /// `target` at each use of its left side, at each use of the left sides of those, and so on upwards.
    fn contexts(&self, target: ProductionId) -> Vec<Nesting> {
        let mut seen = vec![false; self.uses.len()];
        let (mut found, mut next) = (vec![(Vec::<Slot>::new(), target)], 0);
        while next < found.len() && found.len() < MOST_BRIEF {
            let path = found[next].0.clone();
            let top = path.first().map_or(target, |it| it.production);
            if !std::mem::replace(&mut seen[self.generator.grammar().production(top).lhs.index()], true) {
                found.extend(self.uses_of(top).iter().map(|&slot| ([&[slot], &path[..]].concat(), target)));
            }
            next += 1;
        }
        found
    }

    /// `target` with each production of each of its children, then of their children, and so on downwards.
    fn subtrees(&self, target: ProductionId) -> Vec<Nesting> {
        let (mut found, mut waiting) = (Vec::new(), VecDeque::from([(Vec::new(), target)]));
        let mut seen = vec![false; self.uses.len()];
        while let Some((path, production)) = waiting.pop_front() {
            for (dot, &child) in (0..).zip(self.generator.grammar().production(production).rhs) {
                let is_new = !std::mem::replace(&mut seen[child.index()], true) || path.is_empty();
                let room = if is_new { MOST_BRIEF.saturating_sub(found.len()) } else { 0 };
                for &inner in self.generator.alternatives(child).iter().take(room) {
                    let nesting = ([&path[..], &[Slot { production, dot }]].concat(), inner);
                    found.push(nesting.clone());
                    waiting.push_back(nesting);
                }
            }
        }
        found
    }
}
