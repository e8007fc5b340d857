//! Questions about a grammar's trees, and the relations of `rules/structure.dl` and `rules/same_trees.dl` that have no rules.

use super::Analysis;
use super::sets::members;
use crate::budget::Meter;
use crate::datalog::{Database, Pattern, Table};
use crate::structure::{
    ClassId, Fingerprint, Matrix, Notation, Reduced, Subsets, Trie, Witness, missing_tree, redundant,
};
use crate::{Error, Grammar, SymbolId};

/// The relations that are computed only when a question depends on them.
pub(super) const SUPPLIED: [&str; 5] =
    ["reduced_class", "distinguishable", "n_distinguishable", "redundant", "same_trees"];

/// The states and steps that `check` spends on a note, whatever the budget. PostgreSQL's grammar needs under half.
const LINT_STATES: usize = 100_000;

impl<'g> Analysis<'g> {
    /// A hash that two grammars share if and only if they have the same trees, the names of nonterminals aside.
    ///
    /// ```
    /// use grammalog::{Analysis, Budget, Format, Grammar, Rules};
    ///
    /// let split = Grammar::from_text("S -> Ax | Bx \n A -> a \n B -> b", Format::Compact)?;
    /// let merged = Grammar::from_text("T -> Cx \n C -> b | a", Format::Compact)?;
    /// let [split, merged] = [&split, &merged].map(|it| Analysis::new(it, &Rules::builtin(), Budget::default()));
    /// assert_eq!(split.fingerprint()?, merged.fingerprint()?);
    /// assert!(split.tree_missing_from(&merged)?.is_none());
    /// # Ok::<(), grammalog::Error>(())
    /// ```
    pub fn fingerprint(&self) -> Result<Fingerprint, Error> {
        Ok(Reduced::new(&self.trie()?, self.meter())?.fingerprint())
    }

    /// A smallest tree of this grammar that the `other` lacks, the names of nonterminals aside.
    pub fn tree_missing_from(&self, other: &Analysis<'_>) -> Result<Option<Witness>, Error> {
        missing_tree(&self.trie()?, &other.trie()?, self.meter())
    }

    /// A tree that shows `fact`, which holds, if it is one of `reduced_class` or `distinguishable`.
    pub(super) fn exhibit(&self, fact: &Pattern) -> Result<Option<String>, Error> {
        let is = |name| fact.relation == self.rules.program.builtin(name);
        let (&[Some(first), Some(second)], true) =
            (&fact.values[..], is("reduced_class") || is("distinguishable"))
        else {
            return Ok(None);
        };
        let trie = self.trie()?;
        let reduced = Reduced::new(&trie, self.meter())?;
        let notation = Notation::new(&reduced);
        if is("reduced_class") {
            let (class, a) = (ClassId(first), self.grammar.name(SymbolId(second)));
            let (name, tree) = (notation.class(class), notation.tree(class));
            return Ok(Some(format!(
                "`{a}` derives a tree that fits the same contexts as {tree}, the smallest of class {name}."
            )));
        }
        let (row, class) = (first as usize, ClassId(second));
        let context = notation.context(&Matrix::new(&reduced, self.meter())?, row);
        let (set, name, tree) = (notation.row(row), notation.class(class), notation.tree(class));
        Ok(Some(format!(
            "{set} has the classes whose trees make a tree of the grammar in the hole of {context}. The tree {tree} of class {name} does."
        )))
    }

    /// The running budget, for work that goes on from this analysis.
    pub(crate) fn meter(&self) -> Meter {
        self.database.meter()
    }

    /// The useful productions, in the form that [`crate::structure`] works on.
    pub(crate) fn trie(&self) -> Result<Trie<'g>, Error> {
        trie(self.grammar, &self.database)
    }
}

fn trie<'g>(grammar: &'g Grammar, database: &Database) -> Result<Trie<'g>, Error> {
    Ok(Trie::new(grammar, &members(grammar, database, "useful")?))
}

/// The tuples of one of the [`SUPPLIED`] relations.
pub(super) fn supply(grammar: &Grammar, relation: &str, database: &Database) -> Result<Table, Error> {
    let (trie, meter) = (trie(grammar, database)?, database.meter());
    match relation {
        "reduced_class" => {
            let reduced = &Reduced::new(&trie, meter)?;
            let rows =
                grammar.symbols().flat_map(|a| reduced.classes_of(a).iter().map(move |class| [class.0, a.0]));
            Ok(Table::collect(2, rows))
        }
        "distinguishable" => {
            let matrix = Matrix::new(&Reduced::new(&trie, meter)?, meter)?;
            let rows =
                (0..).zip(&matrix.rows).flat_map(|(set, row)| row.ones().map(move |it| [set, it as u32]));
            Ok(Table::collect(2, rows))
        }
        "n_distinguishable" => {
            let (_, lines) = Matrix::with_lines(&Reduced::new(&trie, meter)?, meter)?;
            Ok(Table::collect(2, (0..).zip(lines).map(|(set, n)| [set, n])))
        }
        "redundant" => redundant(&Reduced::new(&trie, meter)?, meter),
        "same_trees" if !trie.may_have_twins() => Ok(Table::empty(3)),
        "same_trees" => {
            let Some(subsets) =
                meter.unless_too_large(Subsets::new(&trie, meter.with_max_size(LINT_STATES)))?
            else {
                return Ok(Table::collect(3, [[grammar.starts()[0].0, 0, grammar.starts()[0].0]]));
            };
            let mut rows = Vec::new();
            for mut group in subsets.alike() {
                group.retain(|&a| grammar.owner(a).is_none());
                group.sort_by_key(|&a| grammar.symbol_span(a));
                // The instances of a rule with parameters are written once.
                group.dedup_by(|a, b| {
                    grammar.symbol_span(*a) == grammar.symbol_span(*b) && grammar.symbol_span(*a).end > 0
                });
                rows.extend((0..).zip(&group).skip(1).map(|(n, b)| [group[0].0, n, b.0]));
            }
            Ok(Table::collect(3, rows))
        }
        other => unreachable!("`{other}` is not supplied"),
    }
}
