//! The steps of `transform`, and which rewrite each one is.

use std::fmt;
use std::str::FromStr;

use super::{
    Empty, Work, chomsky, closure, empty, ends, greibach, left_factor, left_recursion, structural, units,
    useless,
};
use crate::text::closest;
use crate::{Budget, Diagnostic, Error, Grammar};

/// One rewrite of a grammar, for [`Grammar::transform`]. It keeps the language unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// Removes the symbols that are in no complete tree from a start symbol.
    Useless,
    /// Removes the empty productions. ε stays on a start symbol that no right side has.
    Epsilon,
    /// Removes the productions `A -> B`.
    Unit,
    /// [`Epsilon`](Step::Epsilon), [`Unit`](Step::Unit) and [`Useless`](Step::Useless), in that order.
    Simplify,
    /// Chomsky normal form, without useless symbols.
    Cnf,
    /// Greibach normal form, without useless symbols.
    Gnf,
    /// Removes left recursion: direct, indirect and hidden.
    LeftRecursion,
    /// Reverses every sentence.
    Reverse,
    /// Gives any number of sentences in a row.
    Star,
    /// Takes ε out of the language. Put right before a step that removes empty productions, it makes that
    /// step give the textbooks' grammar for L − {ε}.
    DropEmpty,
    /// Puts every right side in brackets, so that the sentences spell out the trees.
    Parenthesize,
    /// A backwards-deterministic grammar with the same trees: no two productions have the same right side.
    Determinize,
    /// The one reduced backwards-deterministic grammar with the same trees, canonically named and ordered.
    Reduce,
    /// Removes the nonterminals that derive no sentence: the first half of [`Useless`](Step::Useless).
    Unproductive,
    /// Removes the symbols that no start symbol leads to: the second half of [`Useless`](Step::Useless).
    Unreachable,
    /// Takes common prefixes out, until no two productions of a nonterminal start with the same symbol.
    LeftFactor,
}

const NAMES: &[(Step, &str)] = &[
    (Step::Useless, "useless"),
    (Step::Epsilon, "epsilon"),
    (Step::Unit, "unit"),
    (Step::Simplify, "simplify"),
    (Step::Cnf, "cnf"),
    (Step::Gnf, "gnf"),
    (Step::LeftRecursion, "left-recursion"),
    (Step::Reverse, "reverse"),
    (Step::Star, "star"),
    (Step::DropEmpty, "drop-empty"),
    (Step::Parenthesize, "parenthesize"),
    (Step::Determinize, "determinize"),
    (Step::Reduce, "reduce"),
    (Step::Unproductive, "unproductive"),
    (Step::Unreachable, "unreachable"),
    (Step::LeftFactor, "left-factor"),
];

impl Step {
    /// Every step.
    pub fn all() -> impl Iterator<Item = Step> {
        NAMES.iter().map(|it| it.0)
    }

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        NAMES.iter().find(|it| it.0 == self).expect("every step has a name").1
    }

    pub(crate) fn removes_empty_productions(self) -> bool {
        matches!(self, Step::Epsilon | Step::Simplify | Step::Cnf | Step::Gnf)
    }

    fn apply(self, grammar: &Grammar, empty: Empty, work: &mut Work) -> Result<Grammar, Error> {
        match self {
            Step::Useless => useless::remove_useless(grammar, work),
            Step::Unproductive => useless::remove_unproductive(grammar, work),
            Step::Unreachable => useless::remove_unreachable(grammar, work),
            Step::LeftFactor => left_factor::left_factor(grammar, work),
            Step::Epsilon => empty::remove_empty(grammar, empty, work),
            Step::Unit => units::remove_units(grammar, work),
            Step::Simplify => units::simplify(grammar, empty, work),
            Step::Cnf => chomsky::chomsky(grammar, empty, work),
            Step::Gnf => greibach::greibach(grammar, empty, work),
            Step::LeftRecursion => left_recursion::remove_left_recursion(grammar, work),
            Step::Reverse => closure::reverse(grammar, work),
            Step::Star => closure::star(grammar, work),
            Step::DropEmpty => empty::drop_empty(grammar, work),
            Step::Parenthesize => structural::parenthesize(grammar, work),
            Step::Determinize => structural::determinize(grammar, work),
            Step::Reduce => structural::reduce(grammar, work),
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Step {
    type Err = Error;

    fn from_str(name: &str) -> Result<Step, Error> {
        Step::all().find(|step| step.name() == name).ok_or_else(|| {
            let near = closest(name, Step::all().map(Step::name));
            Error::Grammar(Diagnostic::error(format!("there is no step `{name}`")).suggesting(near))
        })
    }
}

impl Grammar {
    /// The grammar after each of `steps` in turn. The budget is for all of them together.
    ///
    /// ```
    /// use grammalog::rewrite::Step;
    /// use grammalog::{Budget, Format, Grammar};
    ///
    /// let grammar = Grammar::from_text("S -> Pz\nP -> QQ\nQ -> ε", Format::Compact)?;
    /// assert_eq!(grammar.transform(&[Step::Simplify], Budget::default())?.to_string(), "S -> z\n");
    /// # Ok::<(), grammalog::Error>(())
    /// ```
    pub fn transform(&self, steps: &[Step], budget: Budget) -> Result<Grammar, Error> {
        self.transform_within(steps, &mut Work::new(budget.start()))
    }

    pub(crate) fn transform_within(&self, steps: &[Step], work: &mut Work) -> Result<Grammar, Error> {
        let mut grammar = self.clone();
        let mut steps = steps.iter().copied().peekable();
        while let Some(step) = steps.next() {
            if step == Step::DropEmpty {
                grammar = ends::with_empty_sentence_nullable(grammar, work)?;
            }
            let next = steps.next_if(|next| step == Step::DropEmpty && next.removes_empty_productions());
            let (step, empty) = next.map_or((step, Empty::Keep), |next| (next, Empty::Drop));
            work.begin(step.name());
            grammar = step.apply(&grammar, empty, work)?.made_by(step.name());
        }
        Ok(grammar)
    }
}
