//! Explanations in the grammar's terms: as an indented tree, and as JSON.

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::Analysis;
use super::argument::{Argument, Case};
use super::counterexample::Refutation;
use crate::datalog::{Claim, ColumnKind, Explanation, Pattern, Reason, RelationId, Step};
use crate::text::{Location, draw_tree, printable};
use crate::{Error, ProductionId, Query, SymbolId};

/// Why a fact holds, or does not.
pub(crate) struct Why<'a> {
    analysis: &'a Analysis<'a>,
    explanation: Explanation,
    refutation: Option<Refutation>,
    argument: Option<Argument>,
    /// A tree that shows a fact about the reduced grammar.
    exhibit: Option<String>,
    /// The columns that hold the numbers of productions.
    production_columns: FxHashSet<(RelationId, usize)>,
}

impl Analysis<'_> {
    /// Explains a query that is one atom, whose arguments are constants or `_`.
    pub(crate) fn why(&self, fact: &Query) -> Result<Why<'_>, Error> {
        let fact = self.database.pattern(&fact.goal)?;
        let (argument, exhibit, refutation) = match self.database.find(&fact)? {
            Some(row) => {
                let found = Pattern::of(fact.relation, row);
                (self.argue(&found)?, self.exhibit(&found)?, None)
            }
            None => (None, None, self.refute(&fact)?),
        };
        // An argument or a counterexample says more than the rules' failing premises would.
        let explanation = self.database.explain(&fact, argument.is_none() && refutation.is_none())?;
        let seeds = ["production", "rhs"].map(|name| (self.rules.program.builtin(name), 0));
        Ok(Why {
            analysis: self,
            explanation,
            refutation,
            argument,
            exhibit,
            production_columns: self.rules.program.columns_fed_by(&seeds),
        })
    }
}

pub(super) fn line_of(place: &Location) -> String {
    format!("{}:{}", place.file(), place.line())
}

impl Why<'_> {
    pub fn holds(&self) -> bool {
        self.explanation.holds()
    }

    /// The productions whose numbers stand in `pattern`.
    fn productions(&self, pattern: &Pattern) -> Vec<ProductionId> {
        let columns = pattern
            .values
            .iter()
            .enumerate()
            .filter(|&(at, _)| self.production_columns.contains(&(pattern.relation, at)));
        let ids = columns.filter_map(|(_, value)| value.map(ProductionId));
        ids.filter(|id| id.index() < self.analysis.grammar.productions().len()).collect()
    }

    fn claim(&self, claim: &Claim) -> String {
        match claim {
            Claim::Present(pattern) => self.analysis.database.spell(pattern),
            Claim::Absent(pattern) => format!("!{}", self.analysis.database.spell(pattern)),
            Claim::Condition(text) => text.clone(),
            Claim::Attempt => "the rule".to_owned(),
        }
    }

    /// Where the source has a given fact about a production.
    fn source(&self, step: &Step) -> Option<Location> {
        let (Claim::Present(pattern), Reason::Given) = (&step.claim, &step.reason) else { return None };
        self.analysis.grammar.production_location(*self.productions(pattern).first()?)
    }

    fn line(&self, step: &Step) -> String {
        let mut line = self.claim(&step.claim);
        if let Claim::Present(pattern) | Claim::Absent(pattern) = &step.claim {
            self.productions(pattern)
                .into_iter()
                .for_each(|id| line += &format!("  [{}]", self.analysis.grammar.spell(id)));
        }
        line += &match (&step.claim, &step.reason) {
            (Claim::Attempt, Reason::Rule(Some(rule))) => format!(" at {} fails", line_of(rule)),
            (_, Reason::Rule(Some(rule))) => format!("  by {}", line_of(rule)),
            (_, Reason::Merged) => "  by merging".to_owned(),
            (_, Reason::Note(note)) if step.holds => format!("  ({note})"),
            (_, Reason::Note(note)) => format!("  does not hold: {note}"),
            _ if !step.holds => "  does not hold".to_owned(),
            _ => self.source(step).map_or(String::new(), |place| format!("  at {}", line_of(&place))),
        };
        printable(&line).into_owned()
    }

    pub fn to_text(&self) -> String {
        let (grammar, steps) = (self.analysis.grammar, &self.explanation.steps);
        let mut drawn = vec![false; steps.len()];
        let tree = |at: usize| match std::mem::replace(&mut drawn[at], true) && !steps[at].premises.is_empty()
        {
            true => (self.line(&steps[at]) + "  (proved elsewhere)", Vec::new()),
            false => (self.line(&steps[at]), steps[at].premises.clone()),
        };
        let mut text = draw_tree(0, tree);
        text.extend(self.exhibit.iter().map(|it| format!("\n{}\n", printable(it))));
        for line in self.argument.iter().flat_map(|it| it.lines(grammar)) {
            text += &format!("{}\n", printable(&line));
        }
        match &self.refutation {
            None => {}
            Some(Refutation::Vacuous(reason)) => text += &format!("\n{}.\n", printable(reason)),
            Some(Refutation::Tree(tree)) => {
                text += &format!(
                    "\nThis derivation tree lacks `{}`:\n{}",
                    printable(grammar.name(tree.lacks)),
                    tree.draw(grammar)
                );
                if let Some(sentence) = tree.sentence() {
                    let words =
                        if sentence.is_empty() { "ε".to_owned() } else { self.names(&sentence).join(" ") };
                    text += &format!("Its sentence: {}\n", printable(&words));
                }
            }
        }
        text
    }

    fn names(&self, symbols: &[SymbolId]) -> Vec<&str> {
        symbols.iter().map(|&symbol| self.analysis.grammar.name(symbol)).collect()
    }

    pub fn to_json(&self) -> Value {
        let grammar = self.analysis.grammar;
        let mut steps = Vec::from_iter(self.explanation.steps.iter().map(|step| self.step_json(step)));
        let more = steps.split_off(self.explanation.main);
        for step in steps.iter_mut().filter(|it| it["kind"] == "negation" && it["premises"] != json!([])) {
            step["because"] = std::mem::replace(&mut step["premises"], json!([]));
        }
        let mut json = json!({ "holds": self.holds(), "steps": steps });
        if !more.is_empty() {
            json["more_steps"] = more.into();
        }
        if let Some(exhibit) = &self.exhibit {
            json["note"] = json!(exhibit);
        }
        if let Some(argument) = &self.argument {
            let upwards = argument.upwards.iter().map(|(symbol, case)| (Some(*symbol), case));
            let cases = upwards.chain(argument.downwards.iter().map(|case| (None, case)));
            let case = |(above, case): (Option<SymbolId>, &Case)| {
                json!({
                    "production": grammar.spell(case.production),
                    "line": grammar.production_location(case.production).map(|it| it.line()),
                    "above": above.map(|it| grammar.name(it)),
                    "has": case.brings.map(|it| grammar.name(it)),
                })
            };
            json["argument"] = cases.map(case).collect();
        }
        match &self.refutation {
            None => {}
            Some(Refutation::Vacuous(reason)) => json["note"] = json!(reason),
            Some(Refutation::Tree(tree)) => {
                let nodes = tree.nodes.iter().map(
                    |(symbol, children)| json!({ "symbol": grammar.name(*symbol), "children": children }),
                );
                let sentence = tree.sentence().map(|it| self.names(&it));
                json["counterexample"] = json!({ "lacks": grammar.name(tree.lacks), "nodes": Vec::from_iter(nodes), "sentence": sentence });
            }
        }
        json
    }

    fn step_json(&self, step: &Step) -> Value {
        let Analysis { grammar, database, .. } = self.analysis;
        let kind = match step.claim {
            Claim::Present(_) => "atom",
            Claim::Absent(_) => "negation",
            Claim::Condition(_) => "condition",
            Claim::Attempt => "attempt",
        };
        let mut json = json!({ "kind": kind, "text": self.claim(&step.claim), "holds": step.holds, "premises": step.premises });
        if let Claim::Present(pattern) | Claim::Absent(pattern) = &step.claim {
            let info = database.program().info(pattern.relation);
            let values = pattern.values.iter().zip(info.columns()).map(|(value, column)| {
                match (*value, column.kind()) {
                    (None, _) => Value::Null,
                    (Some(cell), ColumnKind::Symbol) => json!(database.symbols().text(cell)),
                    (Some(cell), ColumnKind::Number) => json!(cell as i32),
                    (Some(cell), kind) => {
                        let json = |it: crate::Value<'_>| {
                            it.as_number().map_or_else(|| json!(it.as_symbol()), Value::from)
                        };
                        database.symbols().members(kind, cell).into_iter().map(json).collect()
                    }
                }
            });
            json["relation"] = json!(info.name());
            json["values"] = values.collect();
            json["productions"] = self.productions(pattern).into_iter().map(|id| grammar.spell(id)).collect();
        }
        match &step.reason {
            Reason::Rule(Some(rule)) => json["rule"] = json!({ "file": rule.file(), "line": rule.line() }),
            Reason::Note(note) => json["note"] = json!(note),
            Reason::Merged => json["note"] = json!("by merging"),
            _ => {}
        }
        json
    }
}
