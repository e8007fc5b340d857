//! Why a fact holds, or does not.
//!
//! Evaluation records nothing. An explanation is found afterwards, by running the rules backwards from the
//! fact over the finished relations.

mod components;
mod cover;
mod failure;
mod instances;
mod negation;
mod proof;

use rustc_hash::FxHashSet;

use super::ir::{Literal, Term};
use super::rows::braced;
use super::tuples::Cell;
use super::{ColumnKind, Database, Program, RelationId, Value};
use crate::Error;
use crate::text::Location;

/// An atom whose arguments are values, or `None` for any value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pattern {
    pub relation: RelationId,
    pub values: Vec<Option<Cell>>,
}

/// Steps that refer to each other by index, and never in a circle. The first is about the fact that was asked.
pub(crate) struct Explanation {
    pub steps: Vec<Step>,
    /// How many steps there are before those that explain negations.
    pub main: usize,
}

pub(crate) struct Step {
    pub claim: Claim,
    pub holds: bool,
    pub reason: Reason,
    pub premises: Vec<usize>,
}

pub(crate) enum Claim {
    Present(Pattern),
    Absent(Pattern),
    /// A test or an aggregate, with the values of its variables.
    Condition(String),
    /// That a rule gives the fact of the step above. Its premises hold but for the last.
    Attempt,
}

pub(crate) enum Reason {
    /// It is among the given facts.
    Given,
    /// The rule at this place, with the step's premises.
    Rule(Option<Location>),
    /// The sets in its premises have between them all the members of its `merge` column.
    Merged,
    /// A look at the relation or the values tells.
    Evident,
    /// A remark on a fact that does not hold, or on its negation.
    Note(String),
}

impl Step {
    fn evident(claim: Claim, holds: bool) -> Step {
        Step { claim, holds, reason: Reason::Evident, premises: Vec::new() }
    }
}

impl Explanation {
    pub fn holds(&self) -> bool {
        self.steps[0].holds
    }
}

impl Pattern {
    pub fn of(relation: RelationId, row: &[Cell]) -> Pattern {
        Pattern { relation, values: row.iter().copied().map(Some).collect() }
    }

    /// If it has a set in a `merge` column: the same with any set, that column, and the set.
    fn split_merged(&self, program: &Program) -> Option<(Pattern, usize, Cell)> {
        let column = program.relation(self.relation).merged?;
        let mut key = self.clone();
        let set = key.values[column].take()?;
        Some((key, column, set))
    }

    fn matches(&self, row: &[Cell]) -> bool {
        self.values.iter().zip(row).all(|(value, cell)| value.is_none_or(|value| value == *cell))
    }
}

impl Database<'_> {
    /// The first tuple that `fact` matches.
    pub fn find(&self, fact: &Pattern) -> Result<Option<&[Cell]>, Error> {
        Ok(self.relation(fact.relation)?.rows().find(|row| fact.matches(row)))
    }

    /// A proof with the fewest steps of the first tuple that `fact` matches, or why there is no such tuple.
    /// If `deep`, negations and the premises that fail are explained too. A set in a `merge` column asks about
    /// those members alone.
    pub fn explain(&self, fact: &Pattern, deep: bool) -> Result<Explanation, Error> {
        let row = match self.merged_part(fact)? {
            Some((mut row, column, part)) => {
                let whole = std::mem::replace(&mut row[column], part);
                self.symbols().sets.is_subset(part, whole).then_some(row)
            }
            None => self.find(fact)?.map(<[Cell]>::to_vec),
        };
        let mut steps = match row {
            Some(row) => proof::shortest(self, fact.relation, &row)?,
            None => failure::explain(self, fact, deep)?,
        };
        let main = steps.len();
        if deep {
            negation::follow(self, &mut steps);
        }
        Ok(Explanation { steps, main })
    }

    /// If `fact` has a set in a `merge` column and a tuple has its key: that tuple, the column, and the set.
    fn merged_part(&self, fact: &Pattern) -> Result<Option<(Vec<Cell>, usize, Cell)>, Error> {
        let Some((key, column, part)) = fact.split_merged(self.program()) else { return Ok(None) };
        let rows = self.relation(fact.relation)?.rows().filter(|row| key.matches(row));
        let best = rows.min_by_key(|row| !self.symbols().sets.is_subset(part, row[column]));
        Ok(best.map(|row| (row.to_vec(), column, part)))
    }

    /// A value as rule text has it.
    fn spell_value(&self, kind: ColumnKind, cell: Cell) -> String {
        let spell = |value: Value<'_>| match value {
            Value::Symbol(text) => format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")),
            _ => value.to_string(),
        };
        match kind {
            ColumnKind::Number => (cell as i32).to_string(),
            ColumnKind::Symbol => spell(Value::Symbol(self.symbols().text(cell))),
            _ => braced(self.symbols().members(kind, cell).into_iter().map(spell)),
        }
    }

    /// A pattern as rule text has it.
    pub fn spell(&self, pattern: &Pattern) -> String {
        let info = self.program().info(pattern.relation);
        let spell = |(value, column): (&Option<Cell>, &super::Column)| {
            value.map_or("_".to_owned(), |cell| self.spell_value(column.kind, cell))
        };
        let arguments: Vec<String> = pattern.values.iter().zip(&info.columns).map(spell).collect();
        format!("{}({})", info.name, arguments.join(", "))
    }
}

impl Program {
    /// The columns `seeds`, and all those to which some rule copies values from one of them.
    pub fn columns_fed_by(&self, seeds: &[(RelationId, usize)]) -> FxHashSet<(RelationId, usize)> {
        let mut fed: FxHashSet<_> = seeds.iter().copied().collect();
        for stratum in &self.strata {
            let mut before = None;
            while before.replace(fed.len()) != Some(fed.len()) {
                for rule in stratum.relations.iter().flat_map(|&id| self.relation(id).rules()) {
                    let mut vars = Vec::new();
                    for literal in &rule.body {
                        let Literal::Present(atom) = literal else { continue };
                        let terms = atom
                            .terms
                            .iter()
                            .enumerate()
                            .filter(|&(at, _)| fed.contains(&(atom.relation, at)));
                        vars.extend(terms.filter_map(|(_, term)| term.var()));
                    }
                    let is_fed = |term: &Term| term.var().is_some_and(|var| vars.contains(&var));
                    let columns = rule.head.terms.iter().enumerate().filter(|(_, term)| is_fed(term));
                    fed.extend(columns.map(|(at, _)| (rule.head.relation, at)));
                }
            }
        }
        fed
    }
}
