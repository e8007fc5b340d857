//! The constructions under which the context-free languages are closed.

use indexmap::IndexSet;

use super::{Work, names, without_ends};
use crate::grammar::{Draft, Part, Pattern, SentenceMode};
use crate::text::closest;
use crate::{Budget, Diagnostic, Error, Grammar, SymbolId};

impl Grammar {
    /// A grammar for the sentences of either grammar. Terminals of one name are the same terminal, as are a bare
    /// `a` and a quoted `'a'`. Nonterminals are renamed apart.
    pub fn union(&self, other: &Grammar, budget: Budget) -> Result<Grammar, Error> {
        let (mut draft, parts) =
            Draft::of_all(&[self, other], |_, _| false, budget.start(), "building the union");
        let above = start_above(&parts[0], &mut draft);
        for (start, span) in parts.iter().flat_map(Part::starts) {
            draft.add(above, &[start], span)?;
        }
        parts.iter().try_for_each(|part| part.copy(&mut draft))?;
        Ok(draft.finish(&[above]).made_by("union"))
    }

    /// A grammar for a sentence of this grammar followed by one of `other`. Symbols are treated as by
    /// [`union`](Self::union).
    pub fn concat(&self, other: &Grammar, budget: Budget) -> Result<Grammar, Error> {
        let work = Work::new(budget.start());
        let first = without_ends(self, &work)?;
        let (mut draft, parts) =
            Draft::of_all(&[&first, other], |_, _| false, work.meter, "building the concatenation");
        let above = start_above(&parts[0], &mut draft);
        for (first, span) in parts[0].starts() {
            parts[1].starts().try_for_each(|(second, _)| draft.add(above, &[first, second], span))?;
        }
        parts.iter().try_for_each(|part| part.copy(&mut draft))?;
        Ok(draft.finish(&[above]).made_by("concat"))
    }

    /// A grammar in whose sentences each named terminal gives way to any sentence of the grammar beside it.
    /// All are replaced at once: what is put in is not replaced again.
    pub fn substitute(&self, substitutions: &[(&str, &Grammar)], budget: Budget) -> Result<Grammar, Error> {
        let terminals = replaced_terminals(self, substitutions)?;
        let work = Work::new(budget.start());
        let outer = self.with_some_sets_as_rules(|set, members| {
            !terminals.contains(&set) && members.iter().any(|it| terminals.contains(it))
        });
        let inner =
            substitutions.iter().map(|it| without_ends(it.1, &work)).collect::<Result<Vec<_>, _>>()?;
        let origins = Vec::from_iter([&outer].into_iter().chain(inner.iter().map(|it| &**it)));
        let is_replaced = |origin, terminal| origin == 0 && terminals.contains(&terminal);
        let (mut draft, mut parts) = Draft::of_all(&origins, is_replaced, work.meter, "substituting");
        // The rules that give a grammar of several start symbols a single one.
        let mut choices = Vec::new();
        for (index, &terminal) in (1..).zip(&terminals) {
            let starts: Vec<_> = parts[index].starts().collect();
            let mut top = starts[0].0;
            if starts.len() > 1 {
                top = names::start_above(&mut draft, top);
                choices.extend(starts.into_iter().map(|(start, span)| (top, start, span)));
            }
            parts[0].replace(terminal, top);
        }
        parts.iter().try_for_each(|part| part.copy(&mut draft))?;
        choices.into_iter().try_for_each(|(top, start, span)| draft.add(top, &[start], span))?;
        Ok(draft.finish(&Vec::from_iter(parts[0].starts().map(|it| it.0))).made_by("substitute"))
    }
}

fn start_above(part: &Part<'_>, draft: &mut Draft) -> SymbolId {
    names::start_above(draft, part.starts().next().expect("a grammar has a start symbol").0)
}

fn replaced_terminals(
    grammar: &Grammar,
    substitutions: &[(&str, &Grammar)],
) -> Result<IndexSet<SymbolId>, Error> {
    let mut terminals = IndexSet::new();
    for &(name, _) in substitutions {
        let problem = match grammar.symbol_or_literal(name) {
            None => Diagnostic::error(format!("the grammar has no terminal `{name}`"))
                .suggesting(closest(name, grammar.terminals().map(|it| grammar.name(it)))),
            Some(symbol) if grammar.is_nonterminal(symbol) => {
                Diagnostic::error(format!("`{name}` is a nonterminal, and only terminals can be substituted"))
                    .at(grammar.symbol_location(symbol))
            }
            Some(terminal) if terminals.insert(terminal) => continue,
            Some(_) => Diagnostic::error(format!("the terminal `{name}` is substituted twice")),
        };
        return Err(Error::Grammar(problem.in_file(grammar.file())));
    }
    Ok(terminals)
}

/// The grammar with every right side reversed. Where sentences are text, each literal is reversed too.
pub(super) fn reverse(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let is_text = grammar.sentence_mode() == SentenceMode::Text;
    let grammar = &*without_ends(if is_text { grammar.with_sets_as_rules() } else { grammar }, work)?;
    let mut draft = Draft::of(grammar, work.meter, "reversing the grammar").keeping_weights();
    let images = Vec::from_iter(grammar.symbols().map(|symbol| {
        let own = grammar.pattern(symbol).filter(|_| is_text && !grammar.is_nonterminal(symbol));
        let reversed = match &own {
            Some(Pattern::Literal(text)) => Some(Pattern::Literal(text.chars().rev().collect())),
            Some(Pattern::CaseBlind(text)) => Some(Pattern::CaseBlind(text.chars().rev().collect())),
            _ => None,
        };
        reversed.filter(|it| Some(it) != own.as_ref()).map_or(symbol, |it| draft.terminal(&it))
    }));
    work.remark("Each right side is written backwards:");
    for production in grammar.productions() {
        let rhs = Vec::from_iter(production.rhs.iter().rev().map(|it| images[it.index()]));
        draft.reshape(production.lhs, &rhs, grammar, production.id)?;
        if rhs != production.rhs {
            work.detail(|| {
                format!("{}  becomes  {}", grammar.spell(production.id), draft.spell(production.lhs, [rhs]))
            });
        }
    }
    let result = draft.finish(grammar.starts());
    let has_spare = !grammar.symbols().eq(images);
    Ok(work.show("Reversed", if has_spare { result.without_spare_symbols() } else { result }))
}

/// The grammar under a new start symbol, `S0 -> S S0 | ε`.
pub(super) fn star(grammar: &Grammar, work: &mut Work) -> Result<Grammar, Error> {
    let grammar = &*without_ends(grammar, work)?;
    let mut draft = Draft::of(grammar, work.meter, "building the star").keeping_weights();
    let first = grammar.starts()[0];
    let above = names::start_above(&mut draft, first);
    for &start in grammar.starts() {
        draft.add(above, &[start, above], grammar.symbol_span(start))?;
    }
    draft.add(above, &[], grammar.symbol_span(first))?;
    work.remark(&format!(
        "The new start symbol {} derives a sentence and then itself, or ε.",
        draft.name(above)
    ));
    grammar.productions().try_for_each(|production| draft.copy(grammar, production))?;
    Ok(work.show("Repeated", draft.finish(&[above])))
}
