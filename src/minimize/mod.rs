//! What [`Grammar::minimize`] takes and gives: the smallest grammar with the same trees, after Taniguchi and
//! Kasami (1970).

// `docs/minimize.md` has the arguments for why the bounds hold.
//
// | Term | Means |
// |---|---|
// | Grid | A prime grid of the C matrix: a set of classes that is an intersection of rows |
// | Shape | A right side with holes for its nonterminals |
// | Rule | A production over grids with property SP: any classes of its children make a class of its left side |
// | Labels | The grids that derive a tree |
// | Need | A tree and a context, which some label of the tree must fit |

mod best;
mod check;
mod derive;
mod factor;
mod fooling;
mod grids;
mod hitting;
mod input;
mod naming;
mod nonterminals;
mod productions;
mod repair;
mod sat;
mod space;
mod steps;

use std::time::Duration;

use best::Best;
use grids::Grids;
use input::{Input, Shapes};
pub(crate) use naming::Fate;
use naming::Fates;
use space::Space;

use crate::budget::{Exhausted, Meter};
use crate::grammar::Draft;
use crate::rewrite::{Work, keep_only, remove_useless};
use crate::structure::{Matrix, Reduced, Trie};
use crate::{Budget, Diagnostic, Error, Grammar};

/// What [`Grammar::minimize`] looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Goal {
    objective: Objective,
    several_starts: bool,
}

impl Goal {
    /// The fewest nonterminals, with one start symbol.
    pub const NONTERMINALS: Goal = Goal { objective: Objective::Nonterminals, several_starts: false };
    /// The fewest productions, with one start symbol.
    pub const PRODUCTIONS: Goal = Goal { objective: Objective::Productions, several_starts: false };

    /// Sets whether the result may have several start symbols.
    pub fn with_several_starts(self, several_starts: bool) -> Goal {
        Goal { several_starts, ..self }
    }

    /// How many a grammar has of what is to be few.
    pub(crate) fn measure(self, grammar: &Grammar) -> usize {
        self.objective.measure(grammar)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Objective {
    Nonterminals,
    Productions,
}

impl Objective {
    fn measure(self, grammar: &Grammar) -> usize {
        match self {
            Objective::Nonterminals => grammar.nonterminals().count(),
            Objective::Productions => grammar.productions().len(),
        }
    }
}

/// The smallest grammar that was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Minimized {
    /// It has the same trees as the input.
    pub grammar: Grammar,
    /// Its nonterminals or productions.
    pub size: usize,
    /// No grammar with those trees has fewer.
    pub lower_bound: usize,
    pub(crate) fates: Fates,
    /// Why the search ended early.
    pub(crate) stopped: Option<Diagnostic>,
}

impl Minimized {
    /// Whether the bounds meet.
    pub fn is_optimal(&self) -> bool {
        self.size == self.lower_bound
    }
}

impl Grammar {
    /// The smallest grammar with the same trees, the names of nonterminals aside. If the budget runs out, it
    /// is the smallest so far.
    ///
    /// ```
    /// use grammalog::minimize::Goal;
    /// use grammalog::{Budget, Format, Grammar};
    ///
    /// let grammar = Grammar::from_text("S -> Ax | Bx \n A -> a \n B -> b", Format::Compact)?;
    /// let smallest = grammar.minimize(Goal::NONTERMINALS, Budget::default())?;
    /// assert_eq!(smallest.grammar, Grammar::from_text("S -> Ax \n A -> a | b", Format::Compact)?);
    /// assert!(smallest.size == 2 && smallest.is_optimal());
    /// # Ok::<(), grammalog::Error>(())
    /// ```
    pub fn minimize(&self, goal: Goal, budget: Budget) -> Result<Minimized, Error> {
        self.minimize_within(goal, &mut Work::new(budget.start()), &mut |_, _| {})
    }

    /// `watch` hears of the lower and the upper bound as they move.
    pub(crate) fn minimize_within(
        &self,
        goal: Goal,
        work: &mut Work,
        watch: &mut dyn FnMut(usize, usize),
    ) -> Result<Minimized, Error> {
        // There must be an answer however small the budget is, so the linear work that gives one is outside it.
        let mut unhurried = Work::new(Budget::default().with_timeout(Duration::MAX).start());
        let original = unhurried.analyse(self).trie()?;
        let useful = keep_only(self, &original.useful, unhurried.meter)?;
        let first = if goal.several_starts || useful.starts().len() == 1 {
            useful.clone()
        } else {
            remove_useless(&with_one_start(&useful, unhurried.meter)?, &mut unhurried)?
        };
        let trie = Trie::whole(&first);
        let shapes = Shapes::new(&trie);

        let mut best = Best::new(first.clone(), goal.objective, &original, watch);
        best.prove(match goal.objective {
            Objective::Nonterminals => 1,
            Objective::Productions => shapes.all.len(),
        });
        if shapes.all.is_empty() {
            work.remark("The language is empty.");
        } else {
            match search(&trie, &shapes, goal, &mut best, work) {
                Err(Error::Budget(why)) => best.result.stopped = Some(why),
                other => other?,
            }
        }

        let mut result = best.result;
        // The order of the productions can settle a conflict, so it stays if they all do.
        result.grammar =
            if result.grammar == first { first.clone() } else { result.grammar }.made_by("minimize");
        let starts =
            Vec::from_iter(result.grammar.starts().iter().map(|&it| result.grammar.name(it).to_owned()));
        let is_lost = |grammar: &Grammar, name: &str| grammar.symbol(name).is_none();
        for name in self.nonterminals().map(|a| self.name(a)).filter(|it| is_lost(&first, it)) {
            let fate = if is_lost(&useful, name) { Fate::Useless } else { Fate::Replaced(starts.clone()) };
            result.fates.insert(name.to_owned(), fate);
        }
        Ok(result)
    }
}

/// The grammar with a new start symbol, which has the right sides of all the old ones.
fn with_one_start(grammar: &Grammar, meter: Meter) -> Result<Grammar, Error> {
    let mut draft = Draft::of(grammar, meter, "joining the start symbols");
    let (start, alternatives) = (draft.fresh("start", grammar.starts()[0]), grammar.alternatives());
    for &id in grammar.starts().iter().flat_map(|it| &alternatives[it.index()]) {
        draft.copy_as(start, grammar.production(id).rhs, grammar, id)?;
    }
    grammar.productions().try_for_each(|it| draft.copy(grammar, it))?;
    Ok(draft.finish(&[start]))
}

fn search(trie: &Trie, shapes: &Shapes, goal: Goal, best: &mut Best, work: &mut Work) -> Result<(), Error> {
    let reduced = Reduced::new(trie, work.meter)?;
    let matrix = Matrix::new(&reduced, work.meter)?;
    let mut grids = Grids::new(&matrix.rows);
    let input = Input::new(&reduced, shapes, &mut grids, goal.several_starts);
    let mut space = Space::new(grids, &shapes.all, &reduced.automaton, work.meter);
    let searched = improve(&input, &mut space, goal.objective, best);
    if let Some(named) = best.named.as_ref().filter(|_| work.is_shown()) {
        steps::show(work, &reduced, &matrix, &mut space, named);
    }
    searched.map_err(|it| it.error_in(trie.grammar.file(), "looking for a smaller grammar"))
}

fn improve(input: &Input, space: &mut Space, objective: Objective, best: &mut Best) -> Result<(), Exhausted> {
    best.offer(input, space, input.rules.keys().cloned().collect())?;
    if let Objective::Nonterminals = objective {
        best.prove(fooling::cells(&space.grids, space.meter)?);
    }
    let pruned = repair::prune(input, space, best.rules.clone())?;
    best.offer(input, space, pruned)?;
    match objective {
        Objective::Nonterminals => nonterminals::search(input, space, best),
        Objective::Productions => productions::search(input, space, best),
    }
}
