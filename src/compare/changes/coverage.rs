//! Finds the alternatives that the other side derives in another way, as after a rule was extracted or inlined.
//!
//! This is the proof by inlining, with each rule taken to be its partner: what a rule has gained or lost is then
//! blamed on its own alternatives, and not on each that uses it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::alignment::Alignment;
use super::alternatives::Entry;
use crate::budget::Meter;
use crate::compare::inlining::{Claim, Forms, Prover};
use crate::compare::regular::{self, Decision};
use crate::grammar::{Alternative, Builder};
use crate::text::Span;
use crate::{Error, ProductionId, Source, SymbolId};

/// The parser's steps for one alternative, and for all the guesses about loops.
const EFFORT: usize = 100_000;
const EFFORT_FOR_GUESSES: usize = 2_000_000;
/// The most loops of the other side that one of ours is tested against.
const MOST_GUESSES: usize = 16;
/// The most inlinings that make one form.
const DEEPEST: usize = 16;
/// The states and steps for the automata of one rule.
const MOST_STATES: usize = 50_000;

struct Coverage<'a> {
    alignment: &'a Alignment<'a>,
    side: usize,
    prover: Prover<'a>,
    /// The productions of lone rules that are in some form which the other side derives.
    kept: FxHashSet<ProductionId>,
}

/// Whether each of the `entries` of one `side` is derived by the other.
pub(super) fn covered(
    alignment: &Alignment<'_>,
    entries: &[Vec<Entry<'_>>; 2],
    side: usize,
    meter: Meter,
) -> Result<Vec<bool>, Error> {
    let grammars = [side, 1 - side].map(|it| alignment.sides[it].grammar);
    let forms = Forms::new(grammars[1]);
    let prover = Prover::new(grammars, &forms, Vec::new(), meter);
    let mut coverage = Coverage { alignment, side, prover, kept: FxHashSet::default() };
    let guesses = coverage.guesses(entries);
    let mut covered = vec![false; entries[side].len()];
    let roots = || entries[side].iter().enumerate().filter(|it| !it.1.is_of_lone_rule);

    coverage.assume(&guesses)?;
    for (at, entry) in roots() {
        covered[at] = coverage.derives(entry)?;
        if covered[at] {
            coverage.keep_all_below(entry.form);
        } else if alignment.inner(side, entry.form).iter().any(|&it| alignment.is_lone(side, it)) {
            coverage.prover.effort = EFFORT;
            coverage.explore(coverage.claim(entry), entry.form, 0)?;
        }
    }
    // A rule may have been extracted and extended at once. Without its new alternatives, its users are covered.
    let mut is_narrowed = false;
    for rule in alignment.lone(side) {
        let alternatives = &mut coverage.prover.alternatives[rule.index()];
        if alternatives.iter().any(|it| coverage.kept.contains(it)) {
            is_narrowed |= !alternatives.iter().all(|it| coverage.kept.contains(it));
            alternatives.retain(|it| coverage.kept.contains(it));
        }
    }
    if is_narrowed {
        coverage.assume(&guesses)?;
        for (at, entry) in roots() {
            covered[at] = covered[at] || coverage.derives(entry)?;
        }
    }
    for (at, entry) in entries[side].iter().enumerate().filter(|it| it.1.is_of_lone_rule) {
        covered[at] = entry.production.is_some_and(|it| coverage.kept.contains(&it.id));
    }
    Ok(covered)
}

/// Whether two `rules` derive the same strings of terminals and other rules, as they do once a list has been turned
/// from left to right recursion, or into a loop.
pub(super) fn are_same_lists(
    alignment: &Alignment<'_>,
    rules: [SymbolId; 2],
    meter: Meter,
) -> Result<bool, Error> {
    let [Some(a), Some(b)] = [0, 1].map(|side| {
        let (outline, span) = (&alignment.sides[side], Span::default());
        let mut builder = Builder::new(&Source::new(outline.grammar.file(), ""));
        let body = Vec::from_iter(outline.productions(rules[side]).flat_map(|it| it.rhs).copied());
        for production in [rules[side]]
            .into_iter()
            .chain(alignment.inner(side, &body))
            .flat_map(|it| outline.productions(it))
        {
            let symbols = [&production.lhs].into_iter().chain(production.rhs);
            let symbols =
                Vec::from_iter(symbols.map(|&it| builder.symbol(&alignment.key(side, it).to_string(), span)));
            builder.production(symbols[0], &symbols[1..], Alternative::at(span));
        }
        builder.finish()
    }) else {
        return Ok(false);
    };
    let decision = meter.unless_too_large(regular::decide([&a, &b], meter.with_max_size(MOST_STATES)))?;
    Ok(matches!(decision, Some(Some(Decision::Equal))))
}

impl Coverage<'_> {
    /// No inlining gets rid of a loop, so each is guessed to be within the rule's partner or a loop of that.
    fn guesses(&self, entries: &[Vec<Entry<'_>>; 2]) -> IndexSet<Claim, FxBuildHasher> {
        let loops = |side: usize, entry: &Entry<'_>| {
            let outline = &self.alignment.sides[side];
            let is_loop = move |&it: &SymbolId| outline.productions(it).any(|own| own.rhs.contains(&it));
            self.alignment.inner(side, entry.form).into_iter().filter(is_loop)
        };
        let roots = |side: usize| entries[side].iter().filter(|it| !it.is_of_lone_rule);
        let (side, mut theirs) = (self.side, FxHashMap::<_, IndexSet<_>>::default());
        for entry in roots(1 - side) {
            theirs.entry(entry.production.map(|it| it.lhs)).or_default().extend(loops(1 - side, entry));
        }
        let mut guesses = IndexSet::default();
        for entry in roots(side) {
            let partner = self.claim(entry).map(|it| it.1);
            let others = partner.iter().chain(theirs.get(&partner).into_iter().flatten()).take(MOST_GUESSES);
            guesses.extend(loops(side, entry).flat_map(|ours| others.clone().map(move |&it| (ours, it))));
        }
        guesses
    }

    /// Reads each symbol as those that have its key, and as the `guesses` that can be proved.
    fn assume(&mut self, guesses: &IndexSet<Claim, FxBuildHasher>) -> Result<(), Error> {
        let (alignment, side, mut by_key) = (self.alignment, self.side, FxHashMap::<_, Vec<_>>::default());
        for symbol in alignment.sides[1 - side].grammar.symbols() {
            by_key.entry(alignment.key(1 - side, symbol)).or_default().push(symbol);
        }
        let symbols = alignment.sides[side].grammar.symbols();
        let sure = Vec::from_iter(
            symbols.map(|it| by_key.get(&alignment.key(side, it)).cloned().unwrap_or_default()),
        );
        let mut guesses = guesses.clone();
        guesses.retain(|(ours, theirs)| !sure[ours.index()].contains(theirs));
        self.prover.restart(sure.clone(), EFFORT_FOR_GUESSES);
        guesses.iter().for_each(|(ours, theirs)| self.prover.readings[ours.index()].push(*theirs));
        if !self.prover.settle(guesses)? {
            self.prover.readings = sure;
        }
        Ok(())
    }

    /// A start symbol has none.
    fn claim(&self, entry: &Entry<'_>) -> Option<Claim> {
        let rule = entry.production?.lhs;
        Some((rule, self.alignment.partner(self.side, rule)?))
    }

    fn derives(&mut self, entry: &Entry<'_>) -> Result<bool, Error> {
        self.prover.effort = EFFORT;
        self.prover.derives(self.claim(entry), entry.form)
    }

    fn keep_all_below(&mut self, form: &[SymbolId]) {
        for symbol in self.alignment.inner(self.side, form) {
            self.kept.extend(&self.alignment.sides[self.side].alternatives[symbol.index()]);
        }
    }

    /// Whether the other side derives some inlining of `form`. It keeps the productions of each such.
    fn explore(&mut self, claim: Option<Claim>, form: &[SymbolId], depth: usize) -> Result<bool, Error> {
        if self.prover.effort == 0 || depth == DEEPEST {
            return Ok(false);
        }
        let outline = &self.alignment.sides[self.side];
        let stop = self.prover.first_misfit(claim, form)?;
        let is_inner = |it: SymbolId| outline.is_helper(it) || self.alignment.is_lone(self.side, it);
        let Some(at) = stop.filter(|&at| form.get(at).is_some_and(|&it| is_inner(it))) else {
            let is_derived = stop.is_none() || self.prover.derives(claim, form)?;
            is_derived.then(|| self.keep_all_below(form));
            return Ok(is_derived);
        };
        // A rule that begins with itself would be inlined without end, so it gets at most one such round.
        let (rounds, others): (Vec<_>, Vec<_>) =
            outline.productions(form[at]).partition(|it| it.rhs.first() == Some(&it.lhs));
        let mut any = false;
        for production in &others {
            let tails = [None].into_iter().chain(rounds.iter().map(Some));
            for round in tails {
                let tail = round.map_or(&[][..], |it| &it.rhs[1..]);
                if self.explore(
                    claim,
                    &[&form[..at], production.rhs, tail, &form[at + 1..]].concat(),
                    depth + 1,
                )? {
                    self.kept.extend([production].into_iter().chain(round).map(|it| it.id));
                    any = true;
                }
            }
        }
        Ok(any)
    }
}
