//! The verdict on two languages: the proofs and the searches, cheapest first.

use std::borrow::Cow;

use super::inlining::{self, Pairing};
use super::letters::Letters;
use super::regular::{self, Decision};
use super::search::Search;
use super::{Language, Proof, Searched, Side, both, loops, tries, witnesses};
use crate::budget::Meter;
use crate::rewrite::{Empty, Work, remove_useless, simplify};
use crate::sentences::Mode;
use crate::structure::Witness;
use crate::{Analysis, Error, Grammar};

/// The productions, and the states and steps, that the proof by `simplify` may take.
const SIMPLIFIED_PRODUCTIONS: usize = 20_000;
const SIMPLIFIED_STATES: usize = 500_000;

/// `trees` are the trees that only one of the grammars has.
pub(super) fn compare(
    originals: [&Grammar; 2],
    trees: &[Option<Witness>; 2],
    forced: Option<Mode>,
    meter: Meter,
) -> Language {
    let letters = Letters::new(originals, forced);
    let mut searched = Searched {
        mode: letters.mode,
        max_length: None,
        sentences: 0,
        included: None,
        terminals_in_doubt: letters.has_doubt,
        cut_short: None,
    };
    let verdict = if trees.iter().all(Option::is_none) && !letters.has_conflict {
        Ok(Some(Language::Equal(Proof::Structure)))
    } else {
        letters.grammars(meter).and_then(|grammars| {
            let lettered = [&*grammars[0], &*grammars[1]];
            let are_originals = matches!(grammars[0], Cow::Borrowed(_));
            let trees =
                if are_originals { trees.clone() } else { witnesses(&tries(lettered, meter)?, meter)? };
            if trees.iter().all(Option::is_none) {
                return Ok(Some(Language::Equal(Proof::Terminals)));
            }
            let search = Search::new(&letters, originals, lettered, forced.is_some(), &mut searched, meter);
            let included = trees.each_ref().map(Option::is_none);
            Trial { grammars: lettered, search, included, meter }.run(&trees)
        })
    };
    match verdict {
        Ok(Some(Language::Equal(_))) if letters.has_doubt => Language::Unknown(searched),
        Ok(Some(verdict)) => verdict,
        Ok(None) => Language::Unknown(searched),
        Err(error) => Language::Unknown(Searched { cut_short: Some(error.diagnostic()), ..searched }),
    }
}

/// Two grammars over the same letters, whose trees differ.
struct Trial<'a> {
    grammars: [&'a Grammar; 2],
    search: Search<'a>,
    /// Whether each side's sentences are known to be the other's too.
    included: [bool; 2],
    meter: Meter,
}

type Verdict = Result<Option<Language>, Error>;

impl Trial<'_> {
    fn run(&mut self, trees: &[Option<Witness>; 2]) -> Verdict {
        self.note_inclusion();
        // The sentence of a parenthesis grammar's tree spells out that tree, so this step decides two of those.
        if let Some(difference) = self.search.near(trees)? {
            return Ok(Some(Language::Different(difference)));
        }
        let mut work = Work::new(self.meter);
        let useful = both(|side| remove_useless(self.grammars[side], &mut work))?;
        let stages: [fn(&mut Self, [&Grammar; 2]) -> Verdict; 6] = [
            |trial, grammars| trial.inline(grammars, Pairing::Names, Proof::Inlining),
            Trial::decide_regular,
            |trial, grammars| trial.inline(grammars, Pairing::Likeness, Proof::Inlining),
            Trial::inline_loops,
            |trial, _| Ok(trial.search.everywhere(trial.included)?.map(Language::Different)),
            Trial::simplify,
        ];
        for stage in stages {
            match stage(self, useful.each_ref()) {
                Ok(None) => {}
                // What one stage has no room for does not stop the next.
                Err(error) if self.meter.check_time().is_ok() => {
                    self.search.searched.cut_short = Some(error.diagnostic());
                }
                verdict => return verdict,
            }
        }
        Ok(None)
    }

    fn note_inclusion(&mut self) {
        self.search.searched.included = Side::BOTH.into_iter().find(|it| self.included[it.index()]);
    }

    fn inline(&mut self, grammars: [&Grammar; 2], pairing: Pairing, proof: Proof) -> Verdict {
        for side in 0..2 {
            self.included[side] = self.included[side]
                || inlining::is_included(grammars[side], grammars[1 - side], pairing, self.meter)?;
        }
        self.note_inclusion();
        Ok((self.included == [true; 2]).then_some(Language::Equal(proof)))
    }

    fn inline_loops(&mut self, grammars: [&Grammar; 2]) -> Verdict {
        let looped = both(|side| loops::with_loops(grammars[side], self.meter))?;
        self.inline(looped.each_ref(), Pairing::Likeness, Proof::Loops)
    }

    fn decide_regular(&mut self, grammars: [&Grammar; 2]) -> Verdict {
        let is_finite = both(|side| {
            Ok(!Analysis::for_rewrite(grammars[side], self.meter).members("infinite")?.contains(&true))
        })? == [true; 2];
        let mut decision = regular::decide(grammars, self.meter)?;
        if is_finite && decision.is_none() {
            // Only cycles that add nothing to a sentence are in the way.
            let simple = both(|side| simplify(grammars[side], Empty::Keep, &mut Work::new(self.meter)))?;
            decision = regular::decide(simple.each_ref(), self.meter)?;
        }
        Ok(match decision {
            None => None,
            Some(Decision::Equal) => {
                Some(Language::Equal(if is_finite { Proof::Finite } else { Proof::Regular }))
            }
            Some(Decision::OnlyIn(side, names)) => {
                self.search.try_names(side, &names)?.map(Language::Different)
            }
        })
    }

    fn simplify(&mut self, grammars: [&Grammar; 2]) -> Verdict {
        let attempt = || {
            let mut work = Work::new(self.meter.with_max_size(SIMPLIFIED_PRODUCTIONS));
            let simple = both(|side| simplify(grammars[side], Empty::Keep, &mut work))?;
            witnesses(&tries(simple.each_ref(), self.meter)?, self.meter.with_max_size(SIMPLIFIED_STATES))
        };
        let trees = match attempt() {
            // These limits are not the user's, so there is nothing to report.
            Err(_) if self.meter.check_time().is_ok() => return Ok(None),
            trees => trees?,
        };
        (0..2).for_each(|side| self.included[side] |= trees[side].is_none());
        self.note_inclusion();
        Ok((self.included == [true; 2]).then_some(Language::Equal(Proof::Simplify)))
    }
}
