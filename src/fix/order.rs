//! Whether merges keep the order in which a parser tries alternatives that can begin alike.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::verify::{Objection, Refusal};
use crate::budget::Meter;
use crate::compare::digest;
use crate::{Analysis, Grammar, ProductionId, SymbolId};

/// `rename` gives the new name of each old symbol.
pub(super) fn check(
    [old, new]: [&Grammar; 2],
    rename: &dyn Fn(&str) -> String,
    meter: Meter,
) -> Result<(), Refusal> {
    let (mut ours, mut theirs) = (Hashes::new(old, rename), Hashes::new(new, &str::to_owned));
    let (analysis, mut reason, mut suspects) = (Analysis::within(new, meter), None, BTreeSet::new());
    for (image, run) in runs(old, new, rename) {
        let after = theirs.of(image);
        let (own, by_hash) = (&Vec::from_iter(after.iter().map(|it| it.1)), FxHashMap::from_iter(after));
        let before = run.into_iter().flat_map(|it| ours.of(it));
        let images: Option<Vec<ProductionId>> = before.map(|it| by_hash.get(&it.0).copied()).collect();
        if images.as_ref() == Some(own) {
            continue;
        }
        let rivals = analysis.table("rival_alternative")?;
        let is_kept = match images {
            Some(mut images) => {
                let is_rival = |it: &ProductionId| rivals.contains(&[image.0, it.0]);
                images.retain(is_rival);
                images.dedup();
                images.is_empty() || images.iter().eq(own.iter().filter(|it| is_rival(it)))
            }
            None => rivals.rows_with(image.0).next().is_none(),
        };
        if !is_kept {
            let name = new.name(image);
            reason = Some(format!(
                "alternatives of `{name}` that can begin alike would be tried in another order"
            ));
            let used = own
                .iter()
                .filter(|it| rivals.contains(&[image.0, it.0]))
                .flat_map(|&it| new.production(it).rhs);
            suspects.extend(used.chain([&image]).map(|&it| new.name(it).to_owned()));
        }
    }
    reason.map_or(Ok(()), |it| Err(Objection { suspects, ..Objection::conflict(it) }.into()))
}

/// Each new rule, with old ones whose alternatives it must try in their order. That is one rule, or else all that are merged
/// into it, if they were only the alternatives of one choice, which tried them one after another.
fn runs(old: &Grammar, new: &Grammar, rename: &dyn Fn(&str) -> String) -> Vec<(SymbolId, Vec<SymbolId>)> {
    let (mut uses, mut origins) = (FxHashMap::<_, Vec<_>>::default(), BTreeMap::<_, Vec<_>>::new());
    old.productions().for_each(|it| it.rhs.iter().for_each(|&x| uses.entry(x).or_default().push(it)));
    for rule in old.nonterminals().filter(|&it| old.owner(it).is_none()) {
        new.symbol(&rename(old.name(rule))).inspect(|&image| origins.entry(image).or_default().push(rule));
    }
    let only_use = |rule: &SymbolId| match uses.get(rule)?[..] {
        [only] if only.rhs.len() == 1 && !old.starts().contains(rule) => Some((only.lhs, only.id)),
        _ => None,
    };
    let mut runs = Vec::new();
    for (image, mut rules) in origins {
        rules.sort_by_key(only_use);
        let choice = only_use(&rules[0]).map(|it| it.0);
        let is_one_choice = choice.is_some() && rules.iter().all(|it| only_use(it).map(|it| it.0) == choice);
        runs.extend(rules.chunks(if is_one_choice { rules.len() } else { 1 }).map(|it| (image, it.to_vec())));
    }
    runs
}

/// Hashes right sides by their names, with the alternatives of each helper in its place.
struct Hashes<'g> {
    grammar: &'g Grammar,
    alternatives: Vec<Vec<ProductionId>>,
    rename: &'g dyn Fn(&str) -> String,
    known: FxHashMap<SymbolId, u64>,
}

impl<'g> Hashes<'g> {
    fn new(grammar: &'g Grammar, rename: &'g dyn Fn(&str) -> String) -> Hashes<'g> {
        Hashes { grammar, alternatives: grammar.alternatives(), rename, known: FxHashMap::default() }
    }

    /// The productions of `rule`, each with its hash.
    fn of(&mut self, rule: SymbolId) -> Vec<(u64, ProductionId)> {
        let own = self.alternatives[rule.index()].clone();
        let mut hash = |id| {
            let rhs = self.grammar.production(id).rhs.iter();
            digest(Vec::from_iter(
                rhs.map(|&x| if x == rule && self.grammar.owner(x).is_some() { 0 } else { self.symbol(x) }),
            ))
        };
        Vec::from_iter(own.into_iter().map(|id| (hash(id), id)))
    }

    fn symbol(&mut self, x: SymbolId) -> u64 {
        if let Some(&known) = self.known.get(&x) {
            return known;
        }
        let hash = match self.grammar.owner(x) {
            None => digest((self.rename)(self.grammar.name(x))),
            Some(_) => digest(Vec::from_iter(self.of(x).into_iter().map(|it| it.0))),
        };
        *self.known.entry(x).or_insert(hash)
    }
}
