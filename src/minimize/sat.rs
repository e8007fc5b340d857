//! Satisfies clauses with the fewest costly variables true, by unsatisfiable cores (the OLL algorithm).

use std::cell::Cell;

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::budget::{Exhausted, Meter};

/// A core of at most this many literals is made smaller, with so many decisions for each.
const SHRUNK_CORE: usize = 64;
const SHRINKING_DECISIONS: u64 = 500;
/// The clock is read once in this many decisions.
const CLOCK_INTERVAL: u64 = 256;

/// Clauses and costly variables may be added between solutions: the bound stays true.
pub(super) struct Optimizer {
    solver: Solver<Clock>,
    /// The literals that cost 1 beyond the bound, each with the counter that it is the output of.
    costly: IndexMap<Lit, Option<Counter>, FxBuildHasher>,
    /// Counters whose next level is not yet costly. Cores that are found without them are disjoint.
    waiting: Vec<Counter>,
    /// No solution costs less.
    pub bound: usize,
}

/// Counts the true literals of a core in unary, one level at a time.
struct Counter {
    inputs: Vec<Lit>,
    /// At level `k`, each is true if `k` inputs up to its place are. It is empty at level 0.
    level: Vec<Lit>,
}

/// Stops the solver after some decisions, or when the time is up.
struct Clock {
    meter: Meter,
    decisions_left: Cell<u64>,
}

impl Callbacks for Clock {
    /// The solver asks again before it gives up, so a yes must stay a yes.
    fn stop(&self) -> bool {
        let left = self.decisions_left.get().saturating_sub(1);
        let is_late = left.is_multiple_of(CLOCK_INTERVAL) && self.meter.check_time().is_err();
        self.decisions_left.set(if is_late { 0 } else { left });
        self.decisions_left.get() == 0
    }
}

impl Optimizer {
    pub fn new(meter: Meter) -> Optimizer {
        let solver = Solver::new(SolverOpts::default(), Clock { meter, decisions_left: 0.into() });
        Optimizer { solver, costly: IndexMap::default(), waiting: Vec::new(), bound: 0 }
    }

    pub fn variable(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    pub fn costly_variable(&mut self) -> Lit {
        let variable = self.variable();
        self.costly.insert(variable, None);
        variable
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.solver.add_clause_reuse(&mut Vec::from_iter(literals));
    }

    pub fn check_budget(&self) -> Result<(), Exhausted> {
        let meter = self.solver.cb().meter;
        meter.check_states(self.solver.num_clauses() as usize).and(meter.check_time())
    }

    /// Demands one of some costly literals, none of which has been in a core.
    pub fn core(&mut self, core: Vec<Lit>) {
        self.bound += 1;
        self.clause(core.iter().copied());
        self.waiting.extend(core.iter().filter_map(|it| self.costly.swap_remove(it).flatten()));
        if core.len() > 1 {
            let mut counter = Counter { inputs: core, level: Vec::new() };
            self.count_further(&mut counter);
            self.waiting.push(counter);
        }
    }

    /// Either finds a solution that costs `bound` and says so, or raises the bound by one. The clauses must
    /// be satisfiable.
    pub fn advance(&mut self) -> Result<bool, Exhausted> {
        loop {
            self.check_budget()?;
            let answer = self.solve(&Vec::from_iter(self.costly.keys().copied()), u64::MAX);
            if answer == lbool::FALSE {
                let core = self.small_core();
                assert!(!core.is_empty(), "the clauses are satisfiable");
                self.core(core);
                return Ok(false);
            }
            if answer == lbool::TRUE && self.waiting.is_empty() {
                return Ok(true);
            }
            for mut counter in std::mem::take(&mut self.waiting) {
                let output = self.count_further(&mut counter);
                self.costly.insert(output, Some(counter));
            }
        }
    }

    /// Whether the latest solution has `literal`.
    pub fn holds(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    fn solve(&mut self, forbidden: &[Lit], decisions: u64) -> lbool {
        self.solver.cb().decisions_left.set(decisions);
        self.solver.solve_limited(&Vec::from_iter(forbidden.iter().map(|&it| !it)))
    }

    fn latest_core(&self) -> Vec<Lit> {
        let mut core = Vec::from_iter(self.solver.unsat_core().iter().map(|it| Lit::new(it.var(), true)));
        core.sort_unstable();
        core.dedup();
        core
    }

    fn small_core(&mut self) -> Vec<Lit> {
        let mut core = self.latest_core();
        for literal in if core.len() <= SHRUNK_CORE { core.clone() } else { Vec::new() } {
            let rest = Vec::from_iter(core.iter().copied().filter(|&it| it != literal));
            if (1..core.len()).contains(&rest.len()) && self.solve(&rest, SHRINKING_DECISIONS) == lbool::FALSE
            {
                core = self.latest_core();
            }
        }
        core
    }

    /// Adds a level, and gives the literal that is true if the inputs reach it.
    fn count_further(&mut self, counter: &mut Counter) -> Lit {
        let level = Vec::from_iter(counter.inputs.iter().map(|_| self.variable()));
        for (at, &input) in counter.inputs.iter().enumerate() {
            if counter.level.is_empty() {
                self.clause([!input, level[at]]);
            } else if at > 0 {
                self.clause([!input, !counter.level[at - 1], level[at]]);
            }
            if at > 0 {
                self.clause([!level[at - 1], level[at]]);
            }
        }
        counter.level = level;
        counter.level[counter.level.len() - 1]
    }
}
