//! An argument for a `must_contain` or an `implies` that can be checked against the grammar by hand.
//!
//! Both are proved by induction on a tree: downwards from its root, or upwards from a node. The argument lists the
//! productions that the induction meets, each with the symbol that carries it on.

use indexmap::IndexSet;

use super::Analysis;
use super::why::line_of;
use crate::datalog::Pattern;
use crate::{Error, Grammar, ProductionId, SymbolId};

pub(super) struct Argument {
    /// The symbol that every tree in question has.
    pub sought: SymbolId,
    /// Each symbol that implies it, with a production in which that can stand.
    pub upwards: Vec<(SymbolId, Case)>,
    /// The productions of the nonterminals that must contain it.
    pub downwards: Vec<Case>,
}

/// What a production brings into a tree.
pub(super) struct Case {
    pub production: ProductionId,
    /// The sought symbol, or one that must contain it. Without one, the argument goes on above the production.
    pub brings: Option<SymbolId>,
}

impl Analysis<'_> {
    /// Why `fact`, which holds, does, if it is one of de Bakker's relations.
    pub(super) fn argue(&self, fact: &Pattern) -> Result<Option<Argument>, Error> {
        let is = |name| fact.relation == self.rules.program.builtin(name);
        let (&[Some(a), Some(b)], true) = (&fact.values[..], is("must_contain") || is("implies")) else {
            return Ok(None);
        };
        let (first, sought, grammar) = (SymbolId(a), SymbolId(b), self.grammar);
        let (must_contain, productive) = (self.table("must_contain")?, self.table("productive_production")?);
        let forces = |x: SymbolId| x == sought || must_contain.contains(&[x.0, b]);
        let mut argument = Argument { sought, upwards: Vec::new(), downwards: Vec::new() };
        let (mut below, mut above) = (IndexSet::new(), IndexSet::new());
        // Of the symbols that would do, one that needs no further argument is best.
        let carrier = |production: ProductionId, below: &mut IndexSet<SymbolId>| {
            let rhs = grammar.production(production).rhs.iter().copied().filter(|&it| forces(it));
            let best = rhs.min_by_key(|it| (*it != sought, !below.contains(it)))?;
            below.extend((best != sought).then_some(best));
            Some(best)
        };
        if forces(first) { &mut below } else { &mut above }.extend((first != sought).then_some(first));
        let mut places = vec![Vec::new(); grammar.symbols().len()];
        if !above.is_empty() {
            self.table("occurs")?.rows().for_each(|row| places[row[2] as usize].push(ProductionId(row[1])));
        }
        for at in 0.. {
            let Some(&symbol) = above.get_index(at) else { break };
            for &production in &places[symbol.index()] {
                let lhs = grammar.production(production).lhs;
                let brings = if lhs == sought { Some(lhs) } else { carrier(production, &mut below) };
                above.extend(brings.is_none().then_some(lhs));
                argument.upwards.push((symbol, Case { production, brings }));
            }
        }
        let mut alternatives = vec![Vec::new(); grammar.symbols().len()];
        productive.rows().for_each(|row| alternatives[row[0] as usize].push(ProductionId(row[1])));
        for at in 0.. {
            let Some(&symbol) = below.get_index(at) else { break };
            for &production in &alternatives[symbol.index()] {
                argument.downwards.push(Case { production, brings: carrier(production, &mut below) });
            }
        }
        Ok(Some(argument).filter(|it| !it.upwards.is_empty() || !it.downwards.is_empty()))
    }
}

impl Argument {
    /// Its paragraphs: a sentence, and then a line for each case.
    pub fn lines(&self, grammar: &Grammar) -> Vec<String> {
        let sought = grammar.name(self.sought);
        let line = |case: &Case| {
            let place = grammar.production_location(case.production);
            let place = place.map_or(String::new(), |it| format!("  at {}", line_of(&it)));
            let reason = match case.brings {
                Some(symbol) if !grammar.production(case.production).rhs.contains(&symbol) => {
                    format!("belongs to `{}`", grammar.name(symbol))
                }
                Some(symbol) => format!("has `{}`", grammar.name(symbol)),
                None => format!("leads up to `{}`", grammar.name(grammar.production(case.production).lhs)),
            };
            format!("{}  {reason}{place}", grammar.spell(case.production))
        };
        let mut lines = Vec::new();
        if !self.upwards.is_empty() {
            lines.extend([String::new(), format!(
                "Going up to the root of a complete tree, each production on the way brings in `{sought}`, or leads further up:"
            )]);
            lines.extend(
                self.upwards.iter().map(|(x, case)| format!("  `{}` in {}", grammar.name(*x), line(case))),
            );
        }
        if !self.downwards.is_empty() {
            lines.extend([String::new(), format!(
                "Each productive production of these nonterminals has `{sought}` or one of them again, and a tree must end:"
            )]);
            lines.extend(self.downwards.iter().map(|case| format!("  {}", line(case))));
        }
        lines
    }
}
