//! Proves that every sentence of one grammar is a sentence of another, by inlining rules on both sides.
//!
//! A *claim* says that a nonterminal of ours derives nothing that one of theirs does not. It stands if theirs
//! derives each of our right sides, in which a nonterminal may be read as any that it has a standing claim on.
//! The parser finds that derivation, which is inlining on their side. Where there is none, we inline one of our
//! own nonterminals and go on with each case. Claims that fail are withdrawn, and those that leaned on them are
//! tried again. The rest hold, by induction on the height of our trees.
//!
//! Only productions that differ are inlined into, so nothing else is multiplied out.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::once;
use super::pairing::Readings;
use crate::budget::Meter;
use crate::grammar::{Alternative, Builder};
use crate::sentences::Parser;
use crate::text::Span;
use crate::{Error, Grammar, ProductionId, Source, SymbolId};

/// The parser's steps that one attempt may take: so many, and so many more for each production of the two grammars.
const EFFORT: usize = 200_000;
const EFFORT_PER_PRODUCTION: usize = 1000;

/// The most inlinings that make one case, which bounds the recursion; and the most that are inside one another.
const DEEPEST: usize = 100;
const MOST_NESTED: u8 = 12;

/// What may be spent on one case to inline nonterminals that have a claim. The one at which the parser stopped
/// costs 1, and one before it costs `GUESS`.
const FUEL: usize = 6;
const GUESS: usize = 3;

/// Whether the proof succeeds from the claims in `readings`. Neither grammar has useless symbols.
pub(super) fn is_included(
    ours: &Grammar,
    theirs: &Grammar,
    readings: Readings,
    meter: Meter,
) -> Result<bool, Error> {
    let forms = Forms::new(theirs);
    let claims = ours.nonterminals().flat_map(|a| readings[a.index()].iter().map(move |&b| (a, b))).collect();
    let mut prover = Prover::new([ours, theirs], &forms, readings, meter);
    if !prover.settle(claims)? {
        return Ok(false);
    }
    for &start in ours.starts() {
        if !prover.derives(None, &[start])? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A grammar of another's sentential forms. A sentence is a word that says which nonterminal it comes from, and
/// then the form.
pub(super) struct Forms {
    grammar: Grammar,
    /// For each symbol of the other grammar: the terminal that stands for it, and the word for forms from it.
    leaves: Vec<SymbolId>,
    headings: Vec<SymbolId>,
    /// The word for forms from any start symbol.
    whole: SymbolId,
}

impl Forms {
    pub fn new(origin: &Grammar) -> Forms {
        let (mut builder, span) = (Builder::new(&Source::new(origin.file(), "")), Span::default());
        let mut row = |kind: char| {
            Vec::from_iter(origin.symbols().map(|it| builder.symbol(&format!("{kind}{}", it.index()), span)))
        };
        // The first row has the numbers that the symbols had.
        let (symbols, mut leaves, headings) = (row('s'), row('l'), row('h'));
        let [start, whole] = ["start", "whole"].map(|name| builder.symbol(name, span));
        builder.start(start);
        for symbol in symbols {
            if origin.is_nonterminal(symbol) {
                builder.production(symbol, &[leaves[symbol.index()]], Alternative::at(span));
                builder.production(start, &[headings[symbol.index()], symbol], Alternative::at(span));
            } else {
                leaves[symbol.index()] = symbol;
            }
        }
        origin
            .starts()
            .iter()
            .for_each(|&it| _ = builder.production(start, &[whole, it], Alternative::at(span)));
        origin.productions().for_each(|it| _ = builder.production(it.lhs, it.rhs, Alternative::at(span)));
        Forms { grammar: builder.finish().expect("there is a start symbol"), leaves, headings, whole }
    }
}

/// A nonterminal of ours, and one of theirs.
pub(super) type Claim = (SymbolId, SymbolId);

/// A right side with its nonterminals blanked.
type Shape = Vec<Option<SymbolId>>;

/// A right side of ours, with some nonterminals inlined.
struct Case {
    form: Vec<SymbolId>,
    /// For each symbol, how many inlinings it is inside.
    nesting: Vec<u8>,
    depth: usize,
    fuel: usize,
}

impl Case {
    fn new(form: &[SymbolId]) -> Case {
        Case { form: form.to_vec(), nesting: vec![0; form.len()], depth: 0, fuel: FUEL }
    }

    fn inlining(&self, at: usize, rhs: &[SymbolId], cost: usize) -> Case {
        let inner = vec![self.nesting[at] + 1; rhs.len()];
        Case {
            form: [&self.form[..at], rhs, &self.form[at + 1..]].concat(),
            nesting: [&self.nesting[..at], &inner, &self.nesting[at + 1..]].concat(),
            depth: self.depth + 1,
            fuel: self.fuel - cost,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Derived,
    Open,
    /// A case begins with terminals that no form of theirs begins with, so no other inlining can help.
    Refuted,
}

pub(super) struct Prover<'a> {
    ours: &'a Grammar,
    pub alternatives: Vec<Vec<ProductionId>>,
    /// The claims that still stand.
    pub readings: Readings,
    /// Their right sides, by left side and shape.
    shapes: FxHashMap<(SymbolId, Shape), Vec<&'a [SymbolId]>>,
    forms: &'a Forms,
    parser: OnceCell<Parser<'a>>,
    /// For each nonterminal of ours, the claims whose proofs have read it.
    leaning: Vec<BTreeSet<Claim>>,
    pub effort: usize,
    meter: Meter,
}

impl<'a> Prover<'a> {
    /// The `forms` are those of `theirs`.
    pub fn new(
        [ours, theirs]: [&'a Grammar; 2],
        forms: &'a Forms,
        readings: Readings,
        meter: Meter,
    ) -> Prover<'a> {
        let mut shapes: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for production in theirs.productions() {
            let shape = production.rhs.iter().map(|&it| Some(it).filter(|&it| !theirs.is_nonterminal(it)));
            shapes.entry((production.lhs, shape.collect())).or_default().push(production.rhs);
        }
        Prover {
            ours,
            alternatives: ours.alternatives(),
            readings,
            shapes,
            forms,
            parser: OnceCell::new(),
            leaning: vec![BTreeSet::new(); ours.symbols().len()],
            effort: EFFORT + EFFORT_PER_PRODUCTION * (ours.productions().len() + theirs.productions().len()),
            meter,
        }
    }

    /// Forgets all that was proved.
    pub fn restart(&mut self, readings: Readings, effort: usize) {
        (self.readings, self.effort) = (readings, effort);
        self.leaning.iter_mut().for_each(BTreeSet::clear);
    }

    /// Withdraws those of the `waiting` claims that fail, and takes all others for granted. Tells whether the effort
    /// was enough.
    pub fn settle(&mut self, mut waiting: IndexSet<Claim, FxBuildHasher>) -> Result<bool, Error> {
        while let Some((ours, theirs)) = waiting.pop() {
            if self.readings[ours.index()].contains(&theirs) && !self.stands((ours, theirs))? {
                self.readings[ours.index()].retain(|&it| it != theirs);
                waiting.extend(std::mem::take(&mut self.leaning[ours.index()]));
            }
            if self.effort == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether their side of the `claim`, or without one a start symbol of theirs, derives all that `form` does.
    pub fn derives(&mut self, claim: Option<Claim>, form: &[SymbolId]) -> Result<bool, Error> {
        Ok(self.derive(claim, &Case::new(form))? == Outcome::Derived)
    }

    fn stands(&mut self, claim: Claim) -> Result<bool, Error> {
        for id in self.alternatives[claim.0.index()].clone() {
            if !self.derives(Some(claim), self.ours.production(id).rhs)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether their side of the `claim`, or without one a start symbol of theirs, derives the `case`, or each of its own.
    fn derive(&mut self, claim: Option<Claim>, case: &Case) -> Result<Outcome, Error> {
        let (ours, form) = (self.ours, &case.form);
        if let Some(claim) = claim {
            let nonterminals = form.iter().filter(|&&it| ours.is_nonterminal(it));
            nonterminals.for_each(|it| _ = self.leaning[it.index()].insert(claim));
            if self.is_written(claim.1, form) {
                return Ok(Outcome::Derived);
            }
        }
        if self.effort == 0 || case.depth == DEEPEST {
            return Ok(Outcome::Open);
        }
        let Some(stop) = self.first_misfit(claim, form)? else { return Ok(Outcome::Derived) };
        let read = (0..form.len().min(stop + 1)).rev();
        let suspects = Vec::from_iter(read.filter(|&at| ours.is_nonterminal(form[at])));
        for &at in &suspects {
            let is_unclaimed = self.readings[form[at].index()].is_empty();
            let cost = if at == stop { usize::from(!is_unclaimed) } else { GUESS };
            if cost > case.fuel || case.nesting[at] == MOST_NESTED {
                break;
            }
            let mut outcome = Outcome::Derived;
            for id in self.alternatives[form[at].index()].clone() {
                outcome = self.derive(claim, &case.inlining(at, ours.production(id).rhs, cost))?;
                if outcome != Outcome::Derived {
                    break;
                }
            }
            if outcome != Outcome::Open || is_unclaimed {
                return Ok(outcome);
            }
        }
        Ok(if suspects.is_empty() { Outcome::Refuted } else { Outcome::Open })
    }

    /// Whether `form` can be read as a right side of `theirs`.
    fn is_written(&self, theirs: SymbolId, form: &[SymbolId]) -> bool {
        let blank = |&it: &SymbolId| {
            self.readings[it.index()].first().copied().filter(|_| !self.ours.is_nonterminal(it))
        };
        let fits =
            |rhs: &&[SymbolId]| form.iter().zip(*rhs).all(|(a, b)| self.readings[a.index()].contains(b));
        self.shapes.get(&(theirs, form.iter().map(blank).collect())).is_some_and(|it| it.iter().any(fits))
    }

    /// The place in `form` at which the parser stops, unless it accepts.
    pub fn first_misfit(&mut self, claim: Option<Claim>, form: &[SymbolId]) -> Result<Option<usize>, Error> {
        let forms = self.forms;
        let parser = once(&self.parser, || Parser::of_tokens(&forms.grammar, self.meter))?;
        let heading = claim.map_or(forms.whole, |it| forms.headings[it.1.index()]);
        let leaves =
            |it: &SymbolId| self.readings[it.index()].iter().map(|it| forms.leaves[it.index()]).collect();
        let before = parser.steps();
        let misfit = parser.first_misfit([vec![heading]].into_iter().chain(form.iter().map(leaves)))?;
        self.effort = self.effort.saturating_sub(parser.steps() - before + form.len());
        Ok(misfit.map(|at| at.saturating_sub(1)))
    }
}
