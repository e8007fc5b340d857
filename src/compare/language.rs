//! The verdict on two languages: the proofs and the searches, cheapest first.

use super::letters::Letters;
use super::pairing::{self, Readings};
use super::regular::{self, Decision};
use super::search::Search;
use super::{
    Language, Proof, Searched, Side, both, deterministic, induction, inlining, loops, tokens, tries,
    witnesses,
};
use crate::budget::Meter;
use crate::rewrite::{Empty, Step, Work, keep_only, simplify};
use crate::sentences::Mode;
use crate::structure::{Trie, Witness};
use crate::{Analysis, Error, Grammar};

/// The productions, and the states and steps, that a proof may take which first rewrites the grammars.
const SIMPLIFIED_PRODUCTIONS: usize = 20_000;
const SIMPLIFIED_STATES: usize = 500_000;

/// `trees` are the trees that only one of the grammars has.
pub(super) fn compare(
    originals: &[Trie; 2],
    trees: &[Option<Witness>; 2],
    forced: Option<Mode>,
    meter: Meter,
) -> Language {
    let written = originals.each_ref().map(|it| it.grammar);
    let mut searched = Searched::nothing(forced.unwrap_or(shared_mode(written)));
    let single = match both(|side| tokens::with_single_tokens(written[side], written[1 - side], meter)) {
        Ok(single) => single,
        Err(error) => return Language::Unknown(Searched { cut_short: Some(error.diagnostic()), ..searched }),
    };
    let letters = Letters::new(single.each_ref().map(|it| &**it), searched.mode, forced.is_some());
    let is_as_written = (0..2).all(|side| std::ptr::eq(written[side], letters.originals[side]));
    let has_same_trees =
        trees.iter().all(Option::is_none) && !letters.has_conflict && !tokens::have_conflict(written);
    let has_doubt = letters.has_doubt || letters.has_doubt_as_text && !has_same_trees;
    searched.terminals_in_doubt = has_doubt;
    let mut decide = |tries: &[Trie; 2], trees: &[Option<Witness>; 2]| {
        let included = trees.each_ref().map(Option::is_none);
        if included == [true; 2] {
            return Ok(Some(Language::Equal(Proof::Terminals)));
        }
        let grammars = tries.each_ref().map(|it| it.grammar);
        let search = Search::new(&letters, grammars, trees, forced.is_some(), &mut searched, meter);
        Trial { search, included, meter }.run(tries)
    };
    let verdict = if has_same_trees {
        Ok(Some(Language::Equal(Proof::Structure)))
    } else if letters.are_terminals && is_as_written {
        decide(originals, trees)
    } else if letters.are_terminals {
        tries(letters.originals, meter).and_then(|tries| decide(&tries, &witnesses(&tries, meter)?))
    } else {
        both(|side| letters.respell(side, meter)).and_then(|grammars| {
            let tries = tries(grammars.each_ref(), meter)?;
            decide(&tries, &witnesses(&tries, meter)?)
        })
    };
    // What holds of the letters is not proved of terminals whose meaning is in doubt.
    searched.included.take_if(|_| has_doubt);
    match verdict {
        Ok(Some(Language::Equal(_))) if has_doubt => Language::Unknown(searched),
        Ok(Some(verdict)) => verdict,
        Ok(None) => Language::Unknown(searched),
        Err(error) => Language::Unknown(Searched { cut_short: Some(error.diagnostic()), ..searched }),
    }
}

/// Characters if that suits either grammar, and else tokens.
pub(super) fn shared_mode(grammars: [&Grammar; 2]) -> Mode {
    if grammars.iter().any(|it| Mode::of(it) == Mode::Text) { Mode::Text } else { Mode::Tokens }
}

/// Two grammars over the same letters, whose trees differ.
struct Trial<'a> {
    search: Search<'a>,
    /// Whether each side's sentences are known to be the other's too.
    included: [bool; 2],
    meter: Meter,
}

type Verdict = Result<Option<Language>, Error>;

impl Trial<'_> {
    fn run(&mut self, tries: &[Trie; 2]) -> Verdict {
        self.note_inclusion();
        // The sentence of a parenthesis grammar's tree spells out that tree, so this step decides two of those.
        if let Some(difference) = self.search.witnesses()? {
            return Ok(Some(Language::Different(difference)));
        }
        let useful = both(|side| keep_only(tries[side].grammar, &tries[side].useful, self.meter))?;
        let stages: [fn(&mut Self, [&Grammar; 2]) -> Verdict; 10] = [
            Trial::inline_by_name,
            |trial, _| Ok(trial.search.near(trial.included)?.map(Language::Different)),
            Trial::decide_regular,
            |trial, grammars| trial.inline_by_likeness(grammars, Proof::Inlining),
            Trial::inline_loops,
            |trial, _| Ok(trial.search.everywhere(trial.included)?.map(Language::Different)),
            Trial::simplify,
            |trial, grammars| trial.settle(deterministic::decide(grammars, trial.meter)?, Proof::Ll1),
            Trial::decide_factored,
            Trial::induce,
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

    fn inline(&mut self, grammars: [&Grammar; 2], readings: [Readings; 2], proof: Proof) -> Verdict {
        for (side, readings) in readings.into_iter().enumerate() {
            self.included[side] = self.included[side]
                || inlining::is_included(grammars[side], grammars[1 - side], readings, self.meter)?;
        }
        self.note_inclusion();
        Ok((self.included == [true; 2]).then_some(Language::Equal(proof)))
    }

    fn inline_by_name(&mut self, grammars: [&Grammar; 2]) -> Verdict {
        let readings = pairing::by_name(grammars);
        if grammars[0].nonterminals().all(|it| readings[0][it.index()].is_empty()) {
            return Ok(None);
        }
        self.inline(grammars, readings, Proof::Inlining)
    }

    fn inline_by_likeness(&mut self, grammars: [&Grammar; 2], proof: Proof) -> Verdict {
        let attempts = pairing::by_likeness(grammars, self.meter)?;
        attempts
            .into_iter()
            .find_map(|readings| self.inline(grammars, readings, proof).transpose())
            .transpose()
    }

    fn inline_loops(&mut self, grammars: [&Grammar; 2]) -> Verdict {
        let looped = both(|side| loops::with_loops(grammars[side], self.meter))?;
        self.inline_by_likeness(looped.each_ref(), Proof::Loops)
    }

    fn decide_regular(&mut self, grammars: [&Grammar; 2]) -> Verdict {
        let is_finite =
            |grammar| Analysis::within(grammar, self.meter).table("infinite").map(|it| it.is_empty());
        let is_finite = is_finite(grammars[0])? && is_finite(grammars[1])?;
        let mut decision = regular::decide(grammars, self.meter)?;
        if is_finite && decision.is_none() {
            // Only cycles that add nothing to a sentence are in the way.
            let simple = both(|side| simplify(grammars[side], Empty::Keep, &mut Work::new(self.meter)))?;
            decision = regular::decide(simple.each_ref(), self.meter)?;
        }
        self.settle(decision, if is_finite { Proof::Finite } else { Proof::Regular })
    }

    fn settle(&mut self, decision: Option<Decision>, proof: Proof) -> Verdict {
        Ok(match decision {
            None => None,
            Some(Decision::Equal) => Some(Language::Equal(proof)),
            Some(Decision::OnlyIn(side, names)) => {
                self.search.try_names(side, &names)?.map(Language::Different)
            }
        })
    }

    /// What `attempt` gives, or `None` if it passes a limit of ours. That is not the user's, so it is not reported.
    fn unless_too_large<T>(
        &self,
        attempt: impl FnOnce(&mut Work) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        self.meter.unless_too_large(attempt(&mut Work::new(self.meter.with_max_size(SIMPLIFIED_PRODUCTIONS))))
    }

    fn decide_factored(&mut self, grammars: [&Grammar; 2]) -> Verdict {
        let decision = self.unless_too_large(|work| {
            let steps = [Step::LeftRecursion, Step::LeftFactor, Step::Useless];
            let factored = both(|side| grammars[side].transform_within(&steps, work))?;
            deterministic::decide(factored.each_ref(), self.meter.with_max_size(SIMPLIFIED_STATES))
        })?;
        self.settle(decision.flatten(), Proof::Factored)
    }

    fn induce(&mut self, grammars: [&Grammar; 2]) -> Verdict {
        self.included = induction::included(grammars, self.included, self.meter)?;
        self.note_inclusion();
        Ok((self.included == [true; 2]).then_some(Language::Equal(Proof::Induction)))
    }

    fn simplify(&mut self, grammars: [&Grammar; 2]) -> Verdict {
        let trees = self.unless_too_large(|work| {
            let simple = both(|side| simplify(grammars[side], Empty::Keep, work))?;
            witnesses(&tries(simple.each_ref(), self.meter)?, self.meter.with_max_size(SIMPLIFIED_STATES))
        })?;
        let Some(trees) = trees else { return Ok(None) };
        (0..2).for_each(|side| self.included[side] |= trees[side].is_none());
        self.note_inclusion();
        Ok((self.included == [true; 2]).then_some(Language::Equal(Proof::Simplify)))
    }
}
