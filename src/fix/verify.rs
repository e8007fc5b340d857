//! Reads an edited text again, and shows that it means what the original did.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::context::Context;
use super::editor::{Change, patch};
use super::parser::have_same_input;
use super::version::Version;
use super::{Obstacle, order};
use crate::analysis::Expectation;
use crate::compare::{self, Language};
use crate::grammar::{Remark, TerminalKind};
use crate::sentences::Mode;
use crate::structure::{is_part_of, missing_tree};
use crate::text::Edit;
use crate::{Analysis, Error, Grammar};

/// Why some changes are not made.
#[derive(Clone)]
pub(super) struct Objection {
    pub reason: String,
    pub obstacle: Obstacle,
    /// If it is known where the trouble is, the names of the symbols there.
    pub suspects: BTreeSet<String>,
}

impl Objection {
    pub fn new(reason: impl Into<String>) -> Objection {
        Objection { reason: reason.into(), obstacle: Obstacle::Other, suspects: BTreeSet::new() }
    }

    pub fn conflict(reason: impl Into<String>) -> Objection {
        Objection { obstacle: Obstacle::Conflict, ..Objection::new(reason) }
    }

    fn about(name: &str, reason: String) -> Objection {
        Objection { suspects: BTreeSet::from([name.to_owned()]), ..Objection::new(reason) }
    }
}

/// What ends an attempt.
pub(super) enum Refusal {
    Objection(Objection),
    /// A budget has run out.
    Error(Error),
}

impl From<Objection> for Refusal {
    fn from(objection: Objection) -> Refusal {
        Refusal::Objection(objection)
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        Refusal::Error(error)
    }
}

fn require(holds: bool, reason: &str) -> Result<(), Objection> {
    if holds { Ok(()) } else { Err(Objection::new(reason)) }
}

/// The edits for `changes` and the version that they give, if that is shown to mean the same.
pub(super) fn attempt(
    context: &Context<'_>,
    old: &Version,
    changes: &[&Change],
) -> Result<(Vec<Edit>, Version), Refusal> {
    context.meter.check_time().map_err(|it| it.error_in(old.grammar.file(), "checking the edits"))?;
    let patch = patch(old, changes).map_err(Objection::new)?;
    let new = context.reread(old, &patch.edits)?;
    let pair = Pair { context, old, new: &new, changes };
    pair.check_reading()?;
    pair.check_tokens()?;
    if let [Change::Rewrite { .. }, ..] = changes {
        pair.check_languages()?;
        return Ok((patch.edits, new));
    }
    if old.places.habits.order_counts && pair.merges(false) {
        order::check(pair.grammars(), &pair.renaming(), context.meter)?;
    }
    pair.check_trees(&patch.deleted)?;
    let Some([before, after]) = pair.check_parser()? else { return Ok((patch.edits, new)) };
    // A tool refuses a grammar that has fewer conflicts than it expects.
    let (settings, mut edits) = (old.grammar.settings(), patch.edits);
    let outdated = (0..2).filter(|&kind| {
        before[kind] != after[kind]
            && [settings.expect, settings.expect_rr][kind] == Some(before[kind] as u32)
    });
    let numbers = outdated.filter_map(|kind| {
        Some(Edit { range: old.places.expectations[kind]?.range(), text: after[kind].to_string() })
    });
    let count = edits.len();
    edits.extend(numbers);
    edits.sort_by_key(|it| (it.range.start, it.range.end));
    let new = if edits.len() > count { context.reread(old, &edits)? } else { new };
    Ok((edits, new))
}

/// The edits for some of the `changes` that have passed together with `all_edits`. A part of them adds no conflict either,
/// but it may remove fewer, so there are none if those edits change the number that the grammar expects.
pub(super) fn edits_alone(old: &Version, changes: &[&Change], all_edits: &[Edit]) -> Option<Vec<Edit>> {
    let renumbers = old
        .places
        .expectations
        .iter()
        .flatten()
        .any(|span| all_edits.iter().any(|it| it.range == span.range()));
    patch(old, changes).ok().filter(|_| !renumbers).map(|it| it.edits)
}

impl Context<'_> {
    fn reread(&self, old: &Version, edits: &[Edit]) -> Result<Version, Objection> {
        let source = old
            .source
            .edited(edits)
            .ok_or_else(|| Objection::new("the file's encoding cannot hold the edit"))?;
        Version::read(&source, self.reading).map_err(|it| {
            Objection::new(format!("the edited text would not be a grammar: {}", it.diagnostic().message()))
        })
    }
}

struct Pair<'a> {
    context: &'a Context<'a>,
    old: &'a Version,
    new: &'a Version,
    changes: &'a [&'a Change],
}

impl Pair<'_> {
    fn grammars(&self) -> [&Grammar; 2] {
        [&self.old.grammar, &self.new.grammar]
    }

    /// Whether there is a merge, or with `uniting` one of two rules whose trees differ.
    fn merges(&self, uniting: bool) -> bool {
        self.changes.iter().any(|it| matches!(it, Change::Merge { unites, .. } if *unites || !uniting))
    }

    /// The file is read in the same way, lacks what was to go, and has nothing more that its tool refuses.
    fn check_reading(&self) -> Result<(), Refusal> {
        let [old, new] = self.grammars();
        require(old.format_name() == new.format_name(), "the edited file would be taken for another format")?;
        let unread = self.new.unread_words();
        for name in self.changes.iter().flat_map(|it| it.removed()).map(|&it| old.name(it)) {
            if new.symbol(name).is_some() || unread.contains(name) {
                return Err(Objection::about(
                    name,
                    format!("`{name}` is also named in a part that cannot be edited"),
                )
                .into());
            }
        }
        let starts = self
            .grammars()
            .map(|grammar| BTreeSet::from_iter(grammar.starts().iter().map(|&it| grammar.name(it))));
        require(starts[0] == starts[1], "another rule would be taken for the start symbol")?;
        let [before, after] = self.grammars().map(|grammar| {
            let refusals = grammar.remarks().iter().filter_map(|it| match &it.0 {
                Remark::Refusal(_, message) => Some(&**message),
                _ => None,
            });
            Vec::from_iter(refusals)
        });
        let known = BTreeSet::from_iter(&before);
        if let Some(message) = after.iter().find(|it| !known.contains(it)).or(after.get(before.len())) {
            return Err(Objection::new(format!("the tool would refuse the result: {message}")).into());
        }
        let (before, after) = (self.old.faults(self.context.meter)?, self.new.faults(self.context.meter)?);
        match after.iter().find(|(code, count)| before.get(*code).is_none_or(|it| it < *count)) {
            Some((code, _)) => {
                Err(Objection::new(format!("the result would draw the finding `{code}`")).into())
            }
            None => Ok(()),
        }
    }

    /// No token goes that code or the lexer depends on. A rule takes along those that only its productions declare.
    fn check_tokens(&self) -> Result<(), Refusal> {
        let [old, new] = self.grammars();
        let gone = Vec::from_iter(old.terminals().filter(|&it| new.symbol(old.name(it)).is_none()));
        for &token in gone.iter().filter(|&&it| old.kind(it) == Some(TerminalKind::Token)) {
            if let Some(reason) = self.context.use_of_token(self.new, old.name(token)) {
                return Err(Objection::about(
                    old.name(token),
                    format!("the token `{}` would go too, and {reason}", old.name(token)),
                )
                .into());
            }
        }
        match self.context.lexer_changes(self.old, &gone)?.into_iter().next() {
            Some((token, reason)) => Err(Objection::about(old.name(token), reason).into()),
            None => Ok(()),
        }
    }

    fn check_languages(&self) -> Result<(), Refusal> {
        let ([old, new], meter) = (self.grammars(), self.context.meter);
        let recursive = Analysis::within(new, meter).lists("refused_recursion")?.concat();
        for change in self.changes {
            let &&Change::Rewrite { rule, .. } = change else { continue };
            let name = old.name(rule);
            require(recursive.iter().all(|&it| new.name(it) != name), "some left recursion would remain")?;
            let [old, new] = [old, new].map(|it| it.clone().with_starts(&[name]));
            let language = compare::compare([&old?, &new?], Some(Mode::Tokens), meter)?.language;
            require(
                matches!(language, Language::Equal(_)),
                "the rewritten rule could not be proved to have the same sentences",
            )?;
        }
        Ok(())
    }

    /// Each entry point has the same trees, with the same code at each node.
    fn check_trees(&self, deleted: &[Range<usize>]) -> Result<(), Refusal> {
        let ([old, new], meter) = (self.grammars(), self.context.meter);
        let roots =
            self.context.roots(self.old)?.iter().filter_map(|&it| Some((it, new.symbol(old.name(it))?)));
        let (old_roots, new_roots): (Vec<_>, Vec<_>) = roots.unzip();
        let annotated = [self.old.annotated(&old_roots, deleted), self.new.annotated(&new_roots, &[])];
        let is_part = [0, 1].map(|side| is_part_of(&annotated[side], &annotated[1 - side]));
        if is_part == [true; 2] {
            return Ok(());
        }
        let [ours, theirs] = annotated.each_ref().map(|it| Analysis::within(it, meter).trie());
        let tries = [ours?, theirs?];
        let has_more = |side: usize| {
            Ok::<_, Error>(!is_part[side] && missing_tree(&tries[side], &tries[1 - side], meter)?.is_some())
        };
        let differ = has_more(1)? || has_more(0)?;
        Ok(require(!differ, "the trees or their actions would change")?)
    }

    /// The name that each symbol of the old grammar has in the new one.
    fn renaming(&self) -> impl Fn(&str) -> String {
        let old = &self.old.grammar;
        let merges = self.changes.iter().filter_map(|change| match **change {
            Change::Merge { gone, kept, .. } => Some((old.name(gone), old.name(kept))),
            _ => None,
        });
        let merges = FxHashMap::from_iter(merges);
        // The name of a template's instance has those of its arguments.
        let is_sign = |c| "(),<> ?*+".contains(c);
        move |name| match merges.get(name) {
            Some(kept) => (*kept).to_owned(),
            None if old.symbol(name).is_none_or(|it| !old.is_nonterminal(it)) => name.to_owned(),
            None => (name.split_inclusive(is_sign))
                .map(|part| {
                    let word = part.trim_end_matches(is_sign);
                    [merges.get(word).unwrap_or(&word), &part[word.len()..]].concat()
                })
                .collect(),
        }
    }

    /// The parser has no new conflict, and chooses as it did. This gives the conflicts of an LR tool before and after, if
    /// they can differ.
    fn check_parser(&self) -> Result<Option<[[usize; 2]; 2]>, Refusal> {
        let (context, meter) = (self.context, self.context.meter);
        let may_be_lr = context.is_for_lr || self.merges(false) && !context.predicts_adaptively;
        let expected = Expectation::of(&self.old.grammar).0;
        let [before, after] = self.grammars().map(|it| it.productions().len());
        let may_miss_count = expected.is_some() && !context.prunes_first && before != after;
        let idle = self.old.known_idle.as_deref().unwrap_or_default();
        if !may_be_lr || !may_miss_count && have_same_input(self.grammars(), idle, meter)? {
            return Ok(None);
        }
        let too_large = || Objection::new("the parser's table is too large to look for new conflicts");
        // Rules with the same trees add no ambiguity, so only a grammar that is fit for an LR tool has something to lose.
        let old = match self.old.parser(meter)? {
            old if !context.is_for_lr
                && !self.merges(true)
                && old.is_none_or(|it| it.conflicts != [0; 2]) =>
            {
                return Ok(None);
            }
            old => old.ok_or_else(too_large)?,
        };
        let new = self.new.parser(meter)?.ok_or_else(too_large)?;
        if context.is_for_lr {
            old.check_choices(new, &self.renaming(), self.old.places.habits.falls_back)?;
        }
        old.check_conflicts(new)?;
        if expected.is_some_and(|it| it != old.conflicts && it != new.conflicts) {
            let reason = "the grammar declares other conflicts than it is found to have, so the right number is not known";
            return Err(Objection::conflict(reason).into());
        }
        Ok(Some([old.conflicts, new.conflicts]))
    }
}
