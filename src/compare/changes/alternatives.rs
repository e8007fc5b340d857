//! Lists the alternatives, start symbols and rules that only one side has.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::alignment::{Alignment, Key};
use super::coverage::{are_same_lists, covered};
use super::examples::Examples;
use super::{Change, Edit, Effect, Topic, Written};
use crate::budget::Meter;
use crate::compare::review::ErrorTokens;
use crate::compare::{Comparison, Language, Renaming, Structure, both};
use crate::sentences::Mode;
use crate::{Analysis, Diagnostic, Error, Production, SymbolId};

pub(super) struct Listing {
    pub changes: Vec<Change>,
    pub cut_short: Option<Diagnostic>,
}

/// An alternative or a start symbol that the other side does not have as it is written.
pub(super) struct Entry<'g> {
    /// A start symbol has none.
    pub production: Option<Production<'g>>,
    pub form: &'g [SymbolId],
    pub is_of_lone_rule: bool,
    pub topic: Topic,
    /// Until it is known, the budget is taken to have run out.
    pub effect: Effect,
}

impl Entry<'_> {
    pub fn rule(&self) -> Option<SymbolId> {
        self.production.map(|it| it.lhs)
    }

    fn is_covered(&self) -> bool {
        matches!(self.effect, Effect::OnlyTrees)
    }

    pub fn is_open(&self) -> bool {
        matches!(self.effect, Effect::OutOfBudget)
    }
}

pub(super) fn list(
    alignment: &Alignment<'_>,
    comparison: &Comparison,
    errors: &ErrorTokens<'_>,
    mode: Option<Mode>,
    meter: Meter,
) -> Result<Listing, Error> {
    let (mut entries, mut unused) = ([0, 1].map(|side| entries(alignment, errors, side)), Vec::new());
    let mut investigate = || {
        both(|side| sort_out(alignment, errors, side, &mut entries[side], &mut unused, meter))?;
        if comparison.structure() == Structure::Equal {
            entries.iter_mut().for_each(Vec::clear);
        }
        find_effects(alignment, comparison, errors, &mut entries, mode, meter)
    };
    let cut_short = match investigate() {
        Err(Error::Budget(limit)) => Some(limit),
        outcome => outcome.map(|()| None)?,
    };
    let mut changes = match &comparison.renamed {
        Some(renamed) => renamed.iter().filter_map(|it| renaming(alignment, it)).collect(),
        None => renamings(alignment),
    };
    changes.extend(refactorings(alignment, &mut entries));
    changes.extend(moves(alignment, &mut entries));
    let rest =
        entries.into_iter().enumerate().flat_map(|(side, all)| all.into_iter().map(move |it| (side, it)));
    changes.extend(rest.chain(unused).map(|(side, entry)| {
        let name = alignment.sides[side].grammar.name(entry.rule().unwrap_or_else(|| entry.form[0]));
        let change = Change::of_side(entry.topic, side, name, written(alignment, side, &entry));
        Change { effect: Some(entry.effect), ..change }
    }));
    Ok(Listing { changes, cut_short })
}

fn written(alignment: &Alignment<'_>, side: usize, entry: &Entry<'_>) -> Written {
    let outline = &alignment.sides[side];
    entry.production.map_or_else(|| outline.symbol(entry.form[0]), |it| outline.alternative(it))
}

fn entries<'g>(alignment: &Alignment<'g>, errors: &ErrorTokens<'_>, side: usize) -> Vec<Entry<'g>> {
    let (ours, theirs) = (alignment.sides[side].grammar, alignment.sides[1 - side].grammar);
    let entry = |production: Option<Production<'g>>, form, topic| {
        let is_of_lone_rule = production.is_some_and(|it| alignment.is_lone(side, it.lhs));
        Entry { production, form, is_of_lone_rule, topic, effect: Effect::OutOfBudget }
    };
    let their_starts = FxHashSet::from_iter(theirs.starts().iter().map(|&it| alignment.key(1 - side, it)));
    let starts = ours.starts().chunks(1).filter(|it| !their_starts.contains(&alignment.key(side, it[0])));
    let known =
        FxHashSet::from_iter(theirs.productions().map(|it| (it.lhs, alignment.form_key(1 - side, it.rhs))));
    let is_new = |it: &Production<'_>| {
        !alignment.sides[side].is_helper(it.lhs)
            && alignment
                .partner(side, it.lhs)
                .is_none_or(|lhs| !known.contains(&(lhs, alignment.form_key(side, it.rhs))))
    };
    let alternatives = ours.productions().filter(is_new).map(|it| {
        entry(
            Some(it),
            it.rhs,
            if errors.occur_in(ours, it.rhs) { Topic::Recovery } else { Topic::Alternative },
        )
    });
    starts.map(|it| entry(None, it, Topic::Start)).chain(alternatives).collect()
}

/// Takes out the `entries` that are in no tree, and marks those that are only in trees with an error token.
fn sort_out<'g>(
    alignment: &Alignment<'g>,
    errors: &ErrorTokens<'_>,
    side: usize,
    entries: &mut Vec<Entry<'g>>,
    unused: &mut Vec<(usize, Entry<'g>)>,
    meter: Meter,
) -> Result<(), Error> {
    let grammar = alignment.sides[side].grammar;
    let useful = Analysis::within(grammar, meter).members("useful")?;
    let regular =
        Analysis::of_some(grammar, meter, |it| !errors.occur_in(grammar, it.rhs)).members("useful")?;
    let is_among = |members: &[bool], entry: &Entry<'_>| {
        let lhs = entry.rule();
        entry.form.iter().chain(&lhs).all(|it| members[it.index()])
    };
    let useless = entries.extract_if(.., |it| !is_among(&useful, it));
    unused.extend(useless.map(|it| (side, Entry { effect: Effect::Unused, ..it })));
    entries.iter_mut().filter(|it| !is_among(&regular, it)).for_each(|it| it.topic = Topic::Recovery);
    Ok(())
}

fn find_effects(
    alignment: &Alignment<'_>,
    comparison: &Comparison,
    errors: &ErrorTokens<'_>,
    entries: &mut [Vec<Entry<'_>>; 2],
    mode: Option<Mode>,
    meter: Meter,
) -> Result<(), Error> {
    for side in 0..2 {
        let is_included = match &comparison.language {
            Language::Equal(_) => true,
            Language::Unknown(it) => {
                it.precedence_in_doubt || it.included.is_some_and(|it| it.index() == side)
            }
            Language::Different(_) => false,
        };
        entries[side].iter_mut().filter(|it| is_included && it.topic != Topic::Recovery).for_each(|it| {
            it.effect = Effect::OnlyTrees;
        });
        if entries[side].iter().any(Entry::is_open) {
            let covered = covered(alignment, entries, side, meter)?;
            entries[side]
                .iter_mut()
                .zip(covered)
                .filter(|it| it.1)
                .for_each(|it| it.0.effect = Effect::OnlyTrees);
        }
    }
    let open = entries
        .each_ref()
        .map(|all| FxHashSet::from_iter(all.iter().filter(|it| it.is_open()).filter_map(Entry::rule)));
    let mut same = [FxHashSet::default(), FxHashSet::default()];
    for rules in alignment.pairs().into_iter().filter(|it| (0..2).any(|side| open[side].contains(&it[side])))
    {
        for side in 0..if are_same_lists(alignment, rules, meter)? { 2 } else { 0 } {
            let body =
                Vec::from_iter(alignment.sides[side].productions(rules[side]).flat_map(|it| it.rhs).copied());
            same[side].extend(alignment.inner(side, &body).into_iter().chain([rules[side]]));
        }
    }
    for (entries, same) in entries.iter_mut().zip(same) {
        let within = entries.iter_mut().filter(|it| it.rule().is_some_and(|it| same.contains(&it)));
        within.for_each(|it| it.effect = Effect::OnlyTrees);
    }
    if entries.iter().flatten().any(Entry::is_open) {
        Examples::new(alignment, errors, mode, meter)?.find(entries)?;
    }
    Ok(())
}

/// A change among grammars that have the same trees.
fn renaming(alignment: &Alignment<'_>, Renaming { a, b }: &Renaming) -> Option<Change> {
    let sides = [(0, a), (1, b)].map(|(side, symbols)| {
        let outline = &alignment.sides[side];
        let mut rules = symbols.iter().filter(|&&it| !outline.is_helper(it)).map(|&it| outline.symbol(it));
        let first = rules.next()?;
        Some(rules.fold(first, |all, it| Written { text: format!("{}, {}", all.text, it.text), ..all }))
    });
    let edit = match (a.len(), b.len()) {
        (0, _) | (_, 0) => Edit::Changed,
        (before, after) if before > after => Edit::Merged,
        (before, after) if before < after => Edit::Split,
        _ => Edit::Renamed,
    };
    let name = sides.iter().flatten().next_back()?.text.clone();
    Some(Change::new(Topic::Rule, edit, &name, sides))
}

fn of_rules(alignment: &Alignment<'_>, edit: Edit, rules: [SymbolId; 2]) -> Change {
    let sides = [0, 1].map(|side| Some(alignment.sides[side].symbol(rules[side])));
    Change::new(Topic::Rule, edit, alignment.sides[1].grammar.name(rules[1]), sides)
}

fn renamings(alignment: &Alignment<'_>) -> Vec<Change> {
    let [old, new] = alignment.grammars();
    let edit = |[a, b]: [SymbolId; 2]| match (
        alignment.partner(1, b) == Some(a),
        alignment.partner(0, a) == Some(b),
    ) {
        (false, _) => Edit::Merged,
        (_, false) => Edit::Split,
        _ => Edit::Renamed,
    };
    let renamed = alignment.pairs().into_iter().filter(|&[a, b]| old.name(a) != new.name(b));
    renamed.map(|it| of_rules(alignment, edit(it), it)).collect()
}

/// Takes out the covered `entries` of each rule that has some on both sides, and those of a lone rule that stands
/// where the other side has something else. That rule was extracted or inlined.
fn refactorings(alignment: &Alignment<'_>, entries: &mut [Vec<Entry<'_>>; 2]) -> Vec<Change> {
    // The start symbols count as one more rule.
    let owner = |side: usize, entry: &Entry<'_>| entry.rule().map(|it| alignment.key(side, it));
    let [edited, owners] = [false, true].map(|must_be_covered| {
        [0, 1].map(|side| {
            let wanted = entries[side].iter().filter(|it| !must_be_covered || it.is_covered());
            FxHashSet::<Option<Key>>::from_iter(wanted.map(|it| owner(side, it)))
        })
    });
    let (mut changes, mut explained) = (Vec::new(), FxHashSet::default());
    for (side, outline) in alignment.sides.iter().enumerate() {
        let mut lone = BTreeSet::new();
        for entry in entries[side].iter().filter(|it| edited[1 - side].contains(&owner(side, it))) {
            let inner = alignment.inner(side, entry.form).into_iter().filter(|&it| !outline.is_helper(it));
            for rule in inner.filter(|&it| owners[side].contains(&Some(alignment.key(side, it)))) {
                lone.insert(rule);
                explained.insert(owner(side, entry));
            }
        }
        entries[side].retain(|it| {
            !it.is_covered()
                || !owners[1 - side].contains(&owner(side, it))
                    && it.rule().is_none_or(|it| !lone.contains(&it))
        });
        changes.extend(lone.into_iter().map(|rule| Change {
            edit: [Edit::Inlined, Edit::Extracted][side],
            ..Change::of_side(Topic::Rule, side, outline.grammar.name(rule), outline.symbol(rule))
        }));
    }
    let is_rewritten =
        |key: Option<Key>| owners.iter().all(|it| it.contains(&key)) && !explained.contains(&key);
    let rewritten = alignment.pairs().into_iter().filter(|it| is_rewritten(Some(alignment.key(0, it[0]))));
    changes.extend(
        rewritten
            .map(|it| Change { effect: Some(Effect::OnlyTrees), ..of_rules(alignment, Edit::Rewritten, it) }),
    );
    changes
}

/// Takes out each alternative that went from one rule to another, unless a sentence tells the places apart.
fn moves(alignment: &Alignment<'_>, entries: &mut [Vec<Entry<'_>>; 2]) -> Vec<Change> {
    let key = |side: usize, it: &Entry<'_>| {
        let is_quiet = matches!(it.effect, Effect::OnlyTrees | Effect::NotShown);
        (is_quiet && it.topic != Topic::Start && !it.form.is_empty())
            .then(|| alignment.form_key(side, it.form))
    };
    let mut old =
        FxHashMap::from_iter(entries[0].iter().enumerate().filter_map(|(at, it)| Some((key(0, it)?, at))));
    let (mut changes, mut taken, [ours, theirs]) = (Vec::new(), FxHashSet::default(), entries);
    theirs.retain(|new| {
        let Some((at, production)) = key(1, new).and_then(|it| old.remove(&it)).zip(new.production) else {
            return true;
        };
        let sides = [Some(written(alignment, 0, &ours[at])), Some(written(alignment, 1, new))];
        let effect =
            if new.is_covered() && ours[at].is_covered() { Effect::OnlyTrees } else { Effect::NotShown };
        let name = alignment.sides[1].grammar.name(production.lhs);
        changes.push(Change { effect: Some(effect), ..Change::new(new.topic, Edit::Moved, name, sides) });
        !taken.insert(at)
    });
    let mut numbers = 0..;
    ours.retain(|_| !numbers.next().is_some_and(|at| taken.contains(&at)));
    changes
}
