//! What the report says of a grammar's parsers: its classes, and each rule's conflicts.

use std::collections::BTreeMap;

use serde::Serialize;

use super::message::shown;
use crate::analysis::{augment, describe_cause, groups};
use crate::lr::{Method, Reading, Tables, class_of};
use crate::{Analysis, Error, Grammar};

/// The states and steps to spend on a table. Unlike a limit on time, this gives the same page on each run.
const MOST_STATES: usize = 1_500_000;

/// The causes of conflicts that are listed for one rule.
const MOST_LISTED: usize = 20;

#[derive(Serialize)]
pub(super) struct Parsers {
    /// Those that the grammar is in, by its productions.
    classes: Vec<&'static str>,
    /// A line for each cause of LALR(1) conflicts that precedence leaves, by the number of the rule.
    conflicts: BTreeMap<u32, Vec<String>>,
}

impl Parsers {
    pub fn new(grammar: &Grammar, analysis: &Analysis<'_>) -> Result<Parsers, Error> {
        let meter = analysis.meter().with_max_size(MOST_STATES);
        let whole = augment(grammar, Reading::Whole, meter)?;
        let mut conflicts = BTreeMap::<_, Vec<_>>::new();
        for group in groups(&Tables::new(&whole, Method::Lalr1, meter)?.conflicts()?) {
            let Some(id) = whole.rule(group[0].reductions[0]).origin.production() else { continue };
            let lhs = whole.grammar.production(id).lhs;
            let lines = conflicts.entry(whole.grammar.owner(lhs).unwrap_or(lhs).0).or_default();
            let line = || shown(&describe_cause(&whole, &group, &format!("`{}`", whole.grammar.spell(id))));
            lines.extend((lines.len() < MOST_LISTED).then(line));
        }
        let weakest = class_of(&augment(grammar, Reading::Productions, meter)?, meter)?;
        let ll1 = analysis.table("ll1_conflict")?.is_empty().then_some(Method::Ll1);
        let has_sentence = !analysis.table("useful")?.is_empty();
        let classes = ll1.into_iter().chain(Method::from_on(weakest)).filter(|_| has_sentence);
        Ok(Parsers { classes: classes.map(Method::title).collect(), conflicts })
    }
}
