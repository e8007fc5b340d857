//! What the rewrites of one command share: the budget, and the account of their work.

use std::collections::BTreeMap;

use crate::budget::Meter;
use crate::{Analysis, Error, Grammar, SymbolId};

/// A staged set of more members than this is shown by what it adds to the one before.
const SHOWN_WHOLE: usize = 16;

/// A running budget, and perhaps an account of what is done with it.
pub(crate) struct Work {
    pub meter: Meter,
    /// The Greibach normal form is to come from the textbooks' substitutions, and not from left corners.
    pub by_substitution: bool,
    account: Option<String>,
}

impl Work {
    pub fn new(meter: Meter) -> Work {
        Work { meter, by_substitution: false, account: None }
    }

    /// Work that keeps the staged sets and the grammar after each pass.
    pub fn shown(meter: Meter) -> Work {
        Work { account: Some(String::new()), ..Work::new(meter) }
    }

    /// The lines that show the work.
    pub fn account(&self) -> impl Iterator<Item = &str> {
        self.account.iter().flat_map(|text| text.lines())
    }

    /// The built-in rules on `grammar`.
    pub fn analyse<'g>(&self, grammar: &'g Grammar) -> Analysis<'g> {
        Analysis::within(grammar, self.meter)
    }

    /// Opens the account of a step.
    pub fn begin(&mut self, step: &str) {
        if let Some(account) = &mut self.account {
            let gap = if account.is_empty() { "" } else { "\n" };
            account.extend([gap, "Step: ", step, "\n"]);
        }
    }

    pub fn is_shown(&self) -> bool {
        self.account.is_some()
    }

    /// Adds a line to the account.
    pub fn remark(&mut self, line: &str) {
        self.account.iter_mut().for_each(|account| account.extend([line, "\n"]));
    }

    /// Adds an indented line, which is made only if there is an account.
    pub fn detail(&mut self, line: impl FnOnce() -> String) {
        if let Some(account) = &mut self.account {
            account.extend(["  ", &line(), "\n"]);
        }
    }

    /// Shows the result of a pass, and hands it on.
    pub fn show(&mut self, title: &str, grammar: Grammar) -> Grammar {
        if let Some(account) = &mut self.account {
            account.extend([title, ":\n"]);
            grammar.to_string().lines().for_each(|line| account.extend(["  ", line, "\n"]));
        }
        grammar
    }

    /// Shows the sets W1, W2, … of a relation between symbols and their stages.
    pub(super) fn show_stages(
        &mut self,
        title: &str,
        grammar: &Grammar,
        relation: &str,
    ) -> Result<(), Error> {
        let Some(account) = &mut self.account else { return Ok(()) };
        let mut stages = BTreeMap::from([(1, Vec::new())]);
        for row in Analysis::within(grammar, self.meter).table(relation)?.rows() {
            stages.entry(row[1]).or_default().push(SymbolId(row[0]));
        }
        account.extend([title, ":\n"]);
        let mut members = Vec::new();
        for (stage, added) in stages {
            members.extend(&added);
            *account += &if stage == 1 || members.len() <= SHOWN_WHOLE {
                format!("  W{stage} = {}\n", spell_set(grammar, &members))
            } else {
                format!("  W{stage} = W{} ∪ {}\n", stage - 1, spell_set(grammar, &added))
            };
        }
        Ok(())
    }

    /// Shows the set W(A) of each nonterminal, and the sets before it if it takes several stages.
    pub(super) fn show_unit_closures(&mut self, grammar: &Grammar) -> Result<(), Error> {
        let Some(account) = &mut self.account else { return Ok(()) };
        let analysis = Analysis::within(grammar, self.meter);
        let stages = analysis.table("unit_stage")?;
        *account += "Derived by unit productions:\n";
        for a in grammar.nonterminals() {
            let until = |stage| {
                let members = stages.rows_with(a.0).filter(|row| row[2] <= stage).map(|row| SymbolId(row[1]));
                spell_set(grammar, &Vec::from_iter(members))
            };
            let last = stages.rows_with(a.0).map(|row| row[2]).max().unwrap_or(0);
            *account += &format!("  W({}) = {}\n", grammar.name(a), until(last));
            if last > 1 && stages.rows_with(a.0).count() <= SHOWN_WHOLE {
                *account += &format!("    after {}\n", Vec::from_iter((0..last).map(until)).join(", "));
            }
        }
        Ok(())
    }
}

/// The nonterminals and then the terminals, each by name. In a set that has terminals the start symbols lead.
pub(super) fn spell_set(grammar: &Grammar, members: &[SymbolId]) -> String {
    let is_terminal = |symbol: SymbolId| !grammar.is_nonterminal(symbol);
    let has_terminals = members.iter().copied().any(is_terminal);
    let mut members = members.to_vec();
    members.sort_by_key(|&it| {
        (is_terminal(it), has_terminals && !grammar.starts().contains(&it), grammar.name(it))
    });
    format!("{{{}}}", Vec::from_iter(members.iter().map(|&it| grammar.name(it))).join(", "))
}
