//! Narrows a program to the constants of a question.
//!
//! A relation of which only some tuples are wanted gets a copy that derives only those. Asked for `first(a, "x")`,
//! the copy's rules have "x" in that column, and so on down through the atoms to which a rule passes the constant.
//! Asked for `first("x", t)`, they also need the left corners of "x": a *demand* relation gathers those, and guards
//! the copy's rules, as in the method of magic sets.
//!
//! Narrowing repeats no work: a relation has at most one copy, and none if it is needed whole. Demand is derived
//! from whole relations alone, so a stratified program stays stratified.

mod want;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use want::{Given, Want, can_be_demanded, demanded};

use super::compile::stratify;
use super::ir::{Atom, Literal, Rule, Term};
use super::program::Relation;
use super::{DirectiveKind, Program, RelationId, Symbols};

/// A few passes settle any usual program. One that needs more is not narrowed, since no budget runs yet.
const MAX_PASSES: usize = 32;

impl Program {
    /// A program that has this one's relations, under the same ids but without their rules, and copies of some; and
    /// `goals` made to read the copies. There is none if no constant narrows anything.
    pub(super) fn narrowed(&self, goals: &[Rule]) -> Option<(Program, Vec<Rule>)> {
        let whole = vec![false; self.relations.len()];
        let mut narrowing = Narrowing {
            program: self,
            whole,
            wants: IndexMap::default(),
            stale: IndexSet::default(),
            demands: Vec::new(),
            is_settled: false,
        };
        let (mut narrowed_goals, mut added) = (Vec::new(), Vec::new());
        for _ in 0..MAX_PASSES {
            // A widened want spreads here, so that a chain of relations does not take a pass for each link.
            while let Some(original) = narrowing.stale.pop() {
                narrowing.copy_and_demand(original);
            }
            narrowing.is_settled = true;
            narrowing.demands.clear();
            narrowed_goals =
                goals.iter().map(|goal| narrowing.redirected(goal, Given::default(), None)).collect();
            added.clear();
            while let Some((&original, _)) = narrowing.wants.get_index(added.len() / 2) {
                added.extend(narrowing.copy_and_demand(original));
            }
            if narrowing.is_settled {
                break;
            }
        }
        if !narrowing.is_settled || narrowing.wants.keys().all(|original| narrowing.whole[original.0]) {
            return None;
        }
        let mut relations = Vec::from_iter(self.relations.iter().map(Relation::without_rules).chain(added));
        narrowing.demands.into_iter().for_each(|rule| relations[rule.head.relation.0].add_rule(rule));
        let strata = stratify(&mut relations).expect("demand depends on no copy");
        let (sources, profile) = (self.sources.clone(), self.profile.clone());
        let mut texts = Symbols::default();
        relations.iter().flat_map(Relation::rules).for_each(|rule| rule.each_text(|it| _ = texts.intern(it)));
        Some((Program { sources, profile, relations, strata, texts, ..Program::default() }, narrowed_goals))
    }
}

struct Narrowing<'p> {
    program: &'p Program,
    /// The relations that are evaluated whole.
    whole: Vec<bool>,
    /// What all the readers of a relation want of each column. The ids of its copy and its demand follow the
    /// program's, in this order.
    wants: IndexMap<RelationId, Vec<Want>, FxBuildHasher>,
    /// The relations whose wants have changed since their rules were last read.
    stale: IndexSet<RelationId, FxBuildHasher>,
    /// The rules of the demand relations.
    demands: Vec<Rule>,
    /// Whether this pass has widened no want, and made no wanted relation whole.
    is_settled: bool,
}

impl Narrowing<'_> {
    fn ids(&self, original: RelationId) -> [RelationId; 2] {
        let index = self.wants.get_index_of(&original).expect("the relation is wanted");
        [0, 1].map(|which| RelationId(self.program.relations.len() + 2 * index + which))
    }

    fn copy_and_demand(&mut self, original: RelationId) -> [Relation; 2] {
        self.stale.swap_remove(&original);
        let relation = self.program.relation(original);
        let ([id, demand_id], wants) = (self.ids(original), self.wants[&original].clone());
        let (mut copy, mut demand) = (relation.without_rules(), relation.without_rules());
        demand.types = demanded(&wants, &relation.types);
        demand.info.columns = demanded(&wants, &relation.info.columns);
        let rules = relation.rules().take(if self.whole[original.0] { 0 } else { usize::MAX });
        for rule in rules {
            if let Some(given) = Given::by_head(&rule.head, &wants, demand_id) {
                let mut rule = self.redirected(rule, given, Some(relation.stratum));
                rule.head.relation = id;
                copy.add_rule(rule);
            }
        }
        [copy, demand]
    }

    /// `rule`, of the `stratum` or else a goal, held to what is `given`, and reading the narrowest relations.
    fn redirected(&mut self, rule: &Rule, given: Given, stratum: Option<usize>) -> Rule {
        let mut body = given.premises.clone();
        for (at, literal) in rule.body.iter().enumerate() {
            // A relation that passes demand on must be whole. That is worth it only in the order of a rule's author.
            let can_pass = |place: usize, atom: &Atom| {
                let is_own = stratum == Some(self.program.relation(atom.relation).stratum);
                !is_own && (!self.can_narrow(atom.relation) || stratum.is_some() && place < at)
            };
            let extended = match literal {
                Literal::Present(atom) | Literal::Absent(atom) if self.can_narrow(atom.relation) => {
                    given.reaching(atom, &rule.body, can_pass, stratum.is_none())
                }
                _ => None,
            };
            let passers = extended.iter().flat_map(|it| &it.premises[given.premises.len()..]);
            passers.filter_map(Literal::present).for_each(|atom| self.make_whole(atom.relation));
            body.push(literal.clone());
            self.redirect(&mut body[given.premises.len() + at], rule, extended.as_ref().unwrap_or(&given));
        }
        body.extend(given.conditions);
        Rule { head: rule.head.clone(), body, variables: rule.variables.clone(), ..*rule }
    }

    fn redirect(&mut self, literal: &mut Literal, rule: &Rule, given: &Given) {
        match literal {
            Literal::Present(atom) | Literal::Absent(atom) => {
                atom.relation = self.narrowest(atom, rule, given)
            }
            Literal::Aggregate(aggregate) => {
                // A witness is chosen among all the matches, so what is known of it stays outside.
                let inside = given.only(&aggregate.group);
                aggregate.body.iter_mut().for_each(|literal| self.redirect(literal, rule, &inside));
            }
            Literal::Test { .. } => {}
        }
    }

    /// The relation that has all that `atom` of `rule` can match.
    fn narrowest(&mut self, atom: &Atom, rule: &Rule, given: &Given) -> RelationId {
        let (original, relation) = (atom.relation, self.program.relation(atom.relation));
        if !self.can_narrow(original) {
            self.make_whole(original);
            return original;
        }
        let before = self.wants.get(&original);
        let mut wants = Vec::from_iter(atom.terms.iter().map(|term| given.want(term)));
        for (column, want) in wants.iter_mut().enumerate() {
            let others = before.map(|before| &before[column]);
            if let Some(others) = others {
                *want = want.or(others);
            }
            let is_new_demand = *want == Want::Demanded && others != Some(want);
            if is_new_demand && !relation.rules().all(|rule| can_be_demanded(rule, column)) {
                *want = Want::Any;
            }
        }
        if wants.iter().all(|want| *want == Want::Any) {
            self.make_whole(original);
            return original;
        }
        let terms: Vec<Term> = demanded(&wants, &atom.terms);
        if before != Some(&wants) {
            self.is_settled &= before.is_none();
            self.wants.insert(original, wants);
            self.stale.insert(original);
        }
        let [copy, demand] = self.ids(original);
        if !terms.is_empty() {
            // A goal's place is in no rule file.
            let span = relation.rule(0).span;
            let (head, variables) = (Atom { relation: demand, terms, span }, rule.variables.clone());
            self.demands.push(Rule { head, body: given.premises.clone(), variables, subsumes: false, span });
        }
        copy
    }

    /// Under a choice, a subsumption, a merge, `splits` or in components, whether a tuple stays depends on the others.
    fn can_narrow(&self, id: RelationId) -> bool {
        let relation = self.program.relation(id);
        !self.whole[id.0]
            && relation.has_rules()
            && relation.choice_domains.is_empty()
            && relation.splitting.is_none()
            && !relation.is_subsumptive
            && !relation.is_components
            && self.program.directives(DirectiveKind::Input).all(|input| input.relation != id)
    }

    fn make_whole(&mut self, relation: RelationId) {
        let mut waiting = vec![relation];
        while let Some(needed) = waiting.pop() {
            if !std::mem::replace(&mut self.whole[needed.0], true) {
                self.is_settled &= !self.wants.contains_key(&needed);
                waiting.extend(self.program.relation(needed).rules().flat_map(Rule::reads));
            }
        }
    }
}
