//! Narrows a program to the constants of a question.
//!
//! Asked for `first(a, "x")`, it makes a copy of `first` whose rules derive only tuples with "x" in that
//! column, and so on down through the atoms to which a rule passes the constant. A relation that is needed
//! whole anyway is not copied, so narrowing does not add work.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::strata::stratify;
use crate::datalog::ir::{Literal, Rule, Term, TermKind, Var};
use crate::datalog::program::Relation;
use crate::datalog::{DirectiveKind, Program, RelationId};

/// How many copies of one relation there can be.
const MAX_COPIES: usize = 8;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Constant {
    Number(i32),
    Text(std::sync::Arc<str>),
}

type Known = FxHashMap<Var, Constant>;

impl Program {
    /// A program that has this one's relations, under the same ids, and copies of some; and `goals` made to
    /// read the copies. There is none if no constant narrows anything.
    pub(in crate::datalog) fn narrowed(&self, goals: &[Rule]) -> Option<(Program, Vec<Rule>)> {
        let mut narrowing = Narrowing {
            program: self,
            whole: vec![false; self.relations.len()],
            copies: IndexSet::default(),
        };
        loop {
            let mut goals = goals.to_vec();
            goals.iter_mut().for_each(|goal| narrowing.redirect(&mut goal.body, &Known::default()));
            let mut copies = Vec::new();
            while let Some((original, pattern)) = narrowing.copies.get_index(copies.len()).cloned() {
                copies.push(narrowing.copy(original, &pattern));
            }
            if copies.is_empty() {
                return None;
            }
            if narrowing.copies.drain(..).all(|(original, _)| !narrowing.whole[original.0]) {
                let mut relations = [&self.relations[..], &copies].concat();
                let strata = stratify(&mut relations).ok()?;
                return Some((
                    Program {
                        sources: self.sources.clone(),
                        profile: self.profile.clone(),
                        relations,
                        strata,
                        ..Program::default()
                    },
                    goals,
                ));
            }
        }
    }
}

struct Narrowing<'p> {
    program: &'p Program,
    /// The relations that are evaluated whole.
    whole: Vec<bool>,
    /// Each copy's original and constants. Its id follows those of the program.
    copies: IndexSet<(RelationId, Vec<Option<Constant>>), FxBuildHasher>,
}

fn constant(term: &Term, known: &Known) -> Option<Constant> {
    match &term.kind {
        TermKind::Number(number) => Some(Constant::Number(*number)),
        TermKind::Text(text) => Some(Constant::Text(text.clone())),
        TermKind::Var(var) => known.get(var).cloned(),
        TermKind::Any | TermKind::Call(..) => None,
    }
}

impl Narrowing<'_> {
    fn copy(&mut self, original: RelationId, pattern: &[Option<Constant>]) -> Relation {
        let id = self.id(original, pattern.to_vec());
        let mut copy = self.program.relation(original).clone();
        copy.rules.retain_mut(|rule| {
            let mut known = Known::default();
            for (term, wanted) in rule.head.terms.iter().zip(pattern) {
                let Some(wanted) = wanted else { continue };
                if let Some(stated) = constant(term, &known) {
                    if stated != *wanted {
                        return false;
                    }
                    continue;
                }
                known.extend(term.var().map(|var| (var, wanted.clone())));
                let kind = match wanted.clone() {
                    Constant::Number(number) => TermKind::Number(number),
                    Constant::Text(text) => TermKind::Text(text),
                };
                rule.body.push(Literal::equal(term.clone(), Term { kind, span: term.span }));
            }
            rule.head.relation = id;
            self.redirect(&mut rule.body, &known);
            true
        });
        copy
    }

    /// Makes each atom of `body` read the narrowest relation that will do.
    fn redirect(&mut self, body: &mut [Literal], known: &Known) {
        for literal in body {
            match literal {
                Literal::Present(atom) | Literal::Absent(atom) => {
                    atom.relation =
                        self.id(atom.relation, atom.terms.iter().map(|term| constant(term, known)).collect());
                }
                Literal::Aggregate(aggregate) => {
                    // A witness is chosen among all the matches, so its constant stays outside.
                    let mut inside = known.clone();
                    inside.retain(|var, _| aggregate.group.contains(var));
                    self.redirect(&mut aggregate.body, &inside);
                }
                Literal::Test { .. } => {}
            }
        }
    }

    /// The relation to read for the tuples of `original` that have the constants of `pattern`.
    fn id(&mut self, original: RelationId, pattern: Vec<Option<Constant>>) -> RelationId {
        let program = self.program;
        let relation = program.relation(original);
        let key = (original, pattern);
        // Under a choice or a subsumption, whether a tuple stays depends on the others.
        let can_narrow = !self.whole[original.0]
            && key.1.iter().any(Option::is_some)
            && !relation.rules.is_empty()
            && relation.choice_domains.is_empty()
            && !relation.is_subsumptive
            && program.directives(DirectiveKind::Input).all(|input| input.relation != original)
            && self.copies.iter().filter(|(of, _)| *of == original).count() < MAX_COPIES;
        if can_narrow || self.copies.contains(&key) {
            return RelationId(program.relations.len() + self.copies.insert_full(key).0);
        }
        let mut waiting = vec![original];
        while let Some(needed) = waiting.pop() {
            if !std::mem::replace(&mut self.whole[needed.0], true) {
                waiting.extend(program.relation(needed).rules.iter().flat_map(Rule::reads));
            }
        }
        original
    }
}
