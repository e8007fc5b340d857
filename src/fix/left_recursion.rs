//! Mends the left recursion that ANTLR refuses. It allows the kind in which an alternative starts with its own rule, so
//! whatever stands first in an alternative is spelled out until that holds.

use std::collections::BTreeSet;

use super::editor::Change;
use super::version::Version;
use crate::SymbolId;
use crate::formats::{Atom, Element, Sequence, sequence_at};
use crate::text::Edit;

/// How many alternatives may be tried for one rule, and how many of them within each other.
const MAX_STEPS: usize = 5000;
const MAX_DEPTH: usize = 64;

const TANGLED: &str = "no rule is on every cycle, so the alternatives would never end";
const HAS_CODE: &str = "an action or a predicate is in the way";
const HAS_LABEL: &str = "a label, an argument or a rule's own declarations are in the way";

/// A rewrite of one of the `members` of a left recursion. `must_stay` says whether a rule is needed though no other uses it.
pub(super) fn mend(
    version: &Version,
    members: &[SymbolId],
    nullable: &[bool],
    must_stay: impl Fn(SymbolId) -> bool,
) -> Result<Change, &'static str> {
    let (places, grammar) = (&version.places, &version.grammar);
    let is_used_outside = |rule: SymbolId| {
        let mut owners =
            places.mentions(rule).iter().map(|&it| places.around(it).and_then(|it| places.owner(it)));
        must_stay(rule) || owners.any(|it| it.is_none_or(|it| !members.contains(&it)))
    };
    let mut leaders = members.to_vec();
    leaders.sort_by_cached_key(|&it| (!is_used_outside(it), grammar.symbol_span(it)));
    let mut reason = TANGLED;
    for rule in leaders {
        let mut unfolder = Unfolder { version, members, nullable, rule, steps: 0, made: Vec::new() };
        match unfolder.rewrite(members.iter().copied().filter(|&it| is_used_outside(it)).collect()) {
            Ok(change) => return Ok(change),
            Err(cause) if reason == TANGLED => reason = cause,
            Err(_) => {}
        }
    }
    Err(reason)
}

/// The `members` that are not reached from those that are `used`. The new alternatives of `rule` are counted already.
fn unused(version: &Version, members: &[SymbolId], rule: SymbolId, mut used: Vec<SymbolId>) -> Vec<SymbolId> {
    let (places, mut left) =
        (&version.places, BTreeSet::from_iter(members.iter().copied().filter(|&it| it != rule)));
    while let Some(member) = used.pop() {
        if left.remove(&member) {
            let definitions = places.definitions(member).iter();
            used.extend(definitions.flat_map(|&it| places.mentions_in(places.text(it))).map(|it| it.1));
        }
    }
    left.into_iter().collect()
}

struct Unfolder<'v> {
    version: &'v Version,
    members: &'v [SymbolId],
    nullable: &'v [bool],
    /// The rule that is rewritten.
    rule: SymbolId,
    steps: usize,
    made: Vec<Sequence<'v>>,
}

impl<'v> Unfolder<'v> {
    /// The rewrite of the rule. Those members stay that are `used`, or that it then uses.
    fn rewrite(&mut self, mut used: Vec<SymbolId>) -> Result<Change, &'static str> {
        let (version, mut edits, mut idle) = (self.version, Vec::new(), Vec::new());
        for (entry, sequence) in
            version.places.alternatives(self.rule).into_iter().zip(self.alternatives(self.rule)?)
        {
            let is_mended = !self.is_allowed(&sequence.elements);
            if is_mended && has_code(&sequence) {
                return Err(HAS_CODE);
            }
            self.unfold(sequence, 0)?;
            let mut texts = Vec::new();
            for made in std::mem::take(&mut self.made) {
                walk(&made, &mut |atom| used.extend(self.symbol(atom)));
                texts.push(spell(&made));
            }
            let (range, glue) = (version.places.text(entry), version.glue(&[entry]));
            match texts.is_empty() {
                true => idle.push(entry),
                false => edits.extend(is_mended.then(|| Edit { range, text: texts.join(&glue) })),
            }
        }
        Ok(Change::Rewrite {
            rule: self.rule,
            edits,
            idle,
            unused: unused(version, self.members, self.rule, used),
        })
    }

    fn alternatives(&self, rule: SymbolId) -> Result<Vec<Sequence<'v>>, &'static str> {
        let Version { places, source, .. } = self.version;
        if places.definitions(rule).is_empty() {
            return Err("one of the rules is in another file");
        }
        places
            .alternatives(rule)
            .into_iter()
            .map(|it| sequence_at(source, places.text(it)).ok_or(HAS_LABEL))
            .collect()
    }

    fn symbol(&self, atom: &Atom<'_>) -> Option<SymbolId> {
        if let Atom::Rule(name) = atom { self.version.grammar.symbol(name) } else { None }
    }

    fn can_vanish(&self, element: &Element<'_>) -> bool {
        element.operator.starts_with(['?', '*'])
            || match &element.atom {
                Atom::Group(alternatives) => {
                    alternatives.iter().any(|it| it.elements.iter().all(|it| self.can_vanish(it)))
                }
                atom => {
                    matches!(atom, Atom::Code)
                        || self.symbol(atom).is_some_and(|it| self.nullable[it.index()])
                }
            }
    }

    /// Whether `elements` can start with a member of the recursion.
    fn recurses(&self, elements: &[Element<'_>]) -> bool {
        let end = elements.iter().position(|it| !self.can_vanish(it)).map_or(elements.len(), |at| at + 1);
        elements[..end].iter().any(|element| match &element.atom {
            Atom::Group(alternatives) => alternatives.iter().any(|it| self.recurses(&it.elements)),
            atom => self.symbol(atom).is_some_and(|it| self.members.contains(&it)),
        })
    }

    fn starts_with_rule(&self, elements: &[Element<'_>]) -> bool {
        elements.first().is_some_and(|it| it.operator.is_empty() && self.symbol(&it.atom) == Some(self.rule))
    }

    /// After its own rule, an alternative must have something that cannot be empty.
    fn is_allowed(&self, elements: &[Element<'_>]) -> bool {
        !self.recurses(elements)
            || self.starts_with_rule(elements) && !elements[1..].iter().all(|it| self.can_vanish(it))
    }

    /// Adds alternatives that ANTLR allows, and that together match what `sequence` does.
    fn unfold(&mut self, sequence: Sequence<'v>, depth: usize) -> Result<(), &'static str> {
        self.steps += 1;
        if self.is_allowed(&sequence.elements) {
            self.made.push(sequence);
            return Ok(());
        }
        if depth > MAX_DEPTH || self.steps > MAX_STEPS {
            return Err(TANGLED);
        }
        let (before, after) =
            sequence.elements.split_at(usize::from(self.starts_with_rule(&sequence.elements)));
        // A rule that is its own alternative gains nothing by it.
        let Some((next, rest)) = after.split_first() else { return Ok(()) };
        for start in self.starts(next)? {
            let (options, elements) =
                (sequence.options.or(start.options), [before, &start.elements, rest].concat());
            self.unfold(Sequence { options, elements, label: sequence.label }, depth + 1)?;
        }
        Ok(())
    }

    /// The ways in which `element` can be matched, one step down.
    fn starts(&self, element: &Element<'v>) -> Result<Vec<Sequence<'v>>, &'static str> {
        let with = |operator| Element { operator, ..element.clone() };
        let of = |elements| Sequence { elements, ..Sequence::default() };
        let (sign, lazy) = element.operator.split_at(element.operator.len().min(1));
        let looped = || of(vec![with(""), with(if lazy.is_empty() { "*" } else { "*?" })]);
        let mut starts = match (sign, &element.atom) {
            ("?", _) => vec![of(vec![with("")]), of(Vec::new())],
            ("*", _) => vec![looped(), of(Vec::new())],
            ("+", _) => vec![looped()],
            _ if element.is_annotated => return Err(HAS_LABEL),
            (_, Atom::Group(alternatives)) => alternatives.clone(),
            (_, atom) => {
                let rule = self.symbol(atom).ok_or(HAS_CODE)?;
                let alternatives = self.alternatives(rule)?;
                if alternatives.iter().any(has_code) {
                    return Err(HAS_CODE);
                }
                if alternatives.iter().any(|it| it.label.is_some())
                    || !self.version.signature(rule).is_empty()
                {
                    return Err(HAS_LABEL);
                }
                alternatives
            }
        };
        if !lazy.is_empty() {
            starts.reverse();
        }
        Ok(starts)
    }
}

fn walk<'s>(sequence: &Sequence<'s>, visit: &mut impl FnMut(&Atom<'s>)) {
    for element in &sequence.elements {
        visit(&element.atom);
        if let Atom::Group(alternatives) = &element.atom {
            alternatives.iter().for_each(|it| walk(it, visit));
        }
    }
}

fn has_code(sequence: &Sequence<'_>) -> bool {
    let mut found = false;
    walk(sequence, &mut |atom| found |= matches!(atom, Atom::Code));
    found
}

fn spell(sequence: &Sequence<'_>) -> String {
    let elements = sequence.elements.iter().map(|it| [it.text, it.operator].concat());
    let label = sequence.label.map(|it| format!("# {it}"));
    Vec::from_iter(sequence.options.map(str::to_owned).into_iter().chain(elements).chain(label)).join(" ")
}
