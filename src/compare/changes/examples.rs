//! Finds for each new alternative a short sentence that is derived with it, and that the other side rejects.
//!
//! The sentences come from a copy of the grammar in which each new alternative begins with a run of marks of its own.
//! That makes it long, so the generator avoids it where it can, and the marks tell which ones a sentence has.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::alignment::Alignment;
use super::alternatives::Entry;
use super::{Effect, Topic};
use crate::budget::Meter;
use crate::compare::language::shared_mode;
use crate::compare::letters::Letters;
use crate::compare::review::ErrorTokens;
use crate::compare::search::confirmed;
use crate::compare::texts::Texts;
use crate::compare::{Difference, both};
use crate::grammar::Draft;
use crate::sentences::{Generator, Mode, Parser, Probes, Sentence};
use crate::{Error, Grammar, Production, ProductionId, SymbolId};

/// The length of a run of marks.
const MARKS: usize = 8;
/// The most productions of an alternative's groups and operators that are aimed at.
const MOST_TARGETS: usize = 24;
/// The sentences for one alternative: in all, and after the first that will do, in case one is shorter.
const MOST_PROBES: usize = 1000;
const FURTHER_PROBES: usize = 100;
/// The parsers' steps for one alternative: so many, and so many more for each production.
const STEPS: usize = 30_000;
const STEPS_PER_PRODUCTION: usize = 100;
/// The most sentences of one alternative for which a text is sought.
const MOST_TEXTS: usize = 30;

pub(super) struct Examples<'a> {
    alignment: &'a Alignment<'a>,
    errors: &'a ErrorTokens<'a>,
    letters: Letters<'a>,
    parsers: [Parser<'a>; 2],
    /// If a lexer has a say.
    texts: Option<Texts<'a>>,
    forced: Option<Mode>,
    meter: Meter,
    /// Why an entry was left open.
    too_large: OnceCell<Error>,
}

/// The copy of a grammar with marks.
struct Marked {
    grammar: Grammar,
    /// For each mark, the number of its entry.
    entries: FxHashMap<SymbolId, usize>,
    /// The copies of the productions that it has.
    copies: FxHashMap<ProductionId, ProductionId>,
}

impl<'a> Examples<'a> {
    pub fn new(
        alignment: &'a Alignment<'a>,
        errors: &'a ErrorTokens<'a>,
        forced: Option<Mode>,
        meter: Meter,
    ) -> Result<Examples<'a>, Error> {
        let grammars = alignment.grammars();
        let is_lexed = forced != Some(Mode::Tokens)
            && grammars.iter().any(|it| it.has_lexer())
            && grammars.iter().all(|it| !it.sentence_mode().is_characters());
        let mode = if is_lexed { Mode::Tokens } else { forced.unwrap_or(shared_mode(grammars)) };
        Ok(Examples {
            alignment,
            errors,
            letters: Letters::new(grammars.map(Grammar::with_sets_as_rules), mode, forced.is_some()),
            parsers: both(|side| Parser::of_tokens(grammars[side], meter))?,
            texts: is_lexed.then(|| Texts::new(grammars, meter)).transpose()?,
            forced,
            meter,
            too_large: OnceCell::new(),
        })
    }

    /// Gives each open entry a sentence, or else says that none was found.
    pub fn find(self, entries: &mut [Vec<Entry<'_>>; 2]) -> Result<(), Error> {
        // The briefest sentence shows most, so all get that before any takes long.
        for probes in [1, MOST_PROBES] {
            for (side, entries) in entries.iter_mut().enumerate() {
                [false, true]
                    .into_iter()
                    .try_for_each(|recovers| self.round(side, entries, recovers, probes))?;
            }
        }
        self.too_large.into_inner().map_or(Ok(()), Err)
    }

    /// Tries so many sentences for each of the `entries` that is, or is not, for recovery.
    fn round(
        &self,
        side: usize,
        entries: &mut [Entry<'_>],
        recovers: bool,
        most: usize,
    ) -> Result<(), Error> {
        let is_due = |it: &Entry<'_>| it.is_open() && (it.topic == Topic::Recovery) == recovers;
        if !entries.iter().any(is_due) {
            return Ok(());
        }
        let marked = self.marked(side, entries, recovers)?;
        let parser = Parser::of_tokens(&marked.grammar, self.meter)?;
        let generator = Generator::new(&parser)?;
        let probes = Probes::new(&generator);
        for at in 0..entries.len() {
            if is_due(&entries[at]) {
                self.meter.check_time().map_err(|it| it.error("looking for a sentence for each change"))?;
                let found = match self.search(side, entries, at, (&marked, &probes), most) {
                    // Sentences that are too long for one entry do not stop the next.
                    Err(error) if self.meter.check_time().is_ok() => {
                        _ = self.too_large.set(error);
                        continue;
                    }
                    found => found?,
                };
                if let Some(effect) = found.or((most == MOST_PROBES).then_some(Effect::NotShown)) {
                    entries[at].effect = effect;
                }
            }
        }
        Ok(())
    }

    fn marked(&self, side: usize, entries: &[Entry<'_>], recovers: bool) -> Result<Marked, Error> {
        let grammar = self.alignment.sides[side].grammar;
        let new = entries.iter().enumerate().filter(|it| !matches!(it.1.effect, Effect::OnlyTrees));
        let numbers = FxHashMap::from_iter(new.filter_map(|(at, it)| Some((it.production?.id, at))));
        let mut draft = Draft::of(grammar, self.meter, "looking for a sentence for each change");
        let (mut entries, mut copies) = (FxHashMap::default(), FxHashMap::default());
        for production in
            grammar.productions().filter(|it| recovers || !self.errors.occur_in(grammar, it.rhs))
        {
            let mark =
                numbers.get(&production.id).map(|&at| (draft.bare_literal(&format!("\0mark {at}")), at));
            let marks = mark.into_iter().flat_map(|it| [it.0; MARKS]);
            draft.add(
                production.lhs,
                &Vec::from_iter(marks.chain(production.rhs.iter().copied())),
                grammar.span(production.id),
            )?;
            entries.extend(mark);
            copies.insert(production.id, ProductionId(copies.len() as u32));
        }
        Ok(Marked { grammar: draft.finish(grammar.starts()), entries, copies })
    }

    /// The production of an `entry` and those of its parts, of which the ones come first that the rule did not have.
    fn targets(&self, side: usize, entry: &Entry<'_>) -> Vec<ProductionId> {
        let (alignment, outline) = (self.alignment, &self.alignment.sides[side]);
        let Some(production) = entry.production else {
            return outline.productions(entry.form[0]).map(|it| it.id).take(MOST_TARGETS).collect();
        };
        let theirs = &alignment.sides[1 - side];
        let round = |side: usize, it: Production<'_>| {
            alignment.form_key(side, it.rhs.strip_suffix(&[it.lhs]).unwrap_or(it.rhs))
        };
        let old = alignment.partner(side, production.lhs).into_iter().flat_map(|it| theirs.productions(it));
        let old = Vec::from_iter(old.flat_map(|it| it.rhs).copied());
        let known = FxHashSet::from_iter(theirs.parts(&old).map(|it| round(1 - side, it)));
        let mut parts = Vec::from_iter(outline.parts(entry.form));
        parts.sort_by_cached_key(|&it| known.contains(&round(side, it)));
        [production].into_iter().chain(parts).map(|it| it.id).take(MOST_TARGETS).collect()
    }

    /// The effect that is shown by one of `most` sentences.
    fn search(
        &self,
        side: usize,
        entries: &[Entry<'_>],
        at: usize,
        (marked, probes): (&Marked, &Probes<'_>),
        most: usize,
    ) -> Result<Option<Effect>, Error> {
        let (grammar, targets) = (self.alignment.sides[side].grammar, self.targets(side, &entries[at]));
        let own = FxHashSet::from_iter(targets.iter().flat_map(|&it| grammar.production(it).rhs).copied());
        let targets =
            Vec::from_iter(targets.iter().filter_map(|it| marked.copies.get(it).copied()).take(most));
        let inner = self.alignment.inner(side, entries[at].form);
        let steps = || self.parsers.iter().map(Parser::steps).sum::<usize>();
        let last_step = steps() + STEPS + STEPS_PER_PRODUCTION * grammar.productions().len();
        let (mut best, mut textless, mut end, mut texts) = (None::<(usize, Difference)>, None, most, 0);
        let (mut seen, mut needed) = (FxHashSet::default(), None);
        for (count, sentence) in probes.aimed(&targets).enumerate() {
            if count == end || steps() > last_step || texts >= MOST_TEXTS {
                break;
            }
            let Sentence::Tokens(mut tokens) = sentence? else { unreachable!("the parser is of tokens") };
            let used = BTreeSet::from_iter(tokens.iter().filter_map(|it| marked.entries.get(it).copied()));
            tokens.retain(|it| !marked.entries.contains_key(it) && !grammar.is_end(*it));
            // Another change that is no part of this one, is not needed to get here, and has a sentence of its own,
            // may be the real cause.
            let needed: &BTreeSet<usize> = needed.get_or_insert_with(|| used.clone());
            let is_rival = |it: &Entry<'_>| {
                matches!(it.effect, Effect::Sentence(_)) && it.rule().is_none_or(|it| !inner.contains(&it))
            };
            if entries[at].production.is_some() && !used.contains(&at)
                || used.difference(needed).any(|&it| is_rival(&entries[it]))
                || best.as_ref().is_some_and(|it| it.0 <= tokens.len())
                || !seen.insert(tokens.clone())
            {
                continue;
            }
            let Some(difference) = self.difference(side, &tokens, &own)? else { continue };
            texts += usize::from(self.texts.is_some());
            match self.as_text(difference)? {
                Some(Effect::Sentence(it)) => {
                    end = if best.is_none() { count + FURTHER_PROBES } else { end };
                    best = Some((tokens.len(), it));
                }
                effect => textless = textless.or(effect),
            }
        }
        let shown = |it: Difference| if self.forced == Some(Mode::Text) { it.into_text() } else { it };
        Ok(best.map(|it| Effect::Sentence(shown(it.1))).or(textless.filter(|_| most == MOST_PROBES)))
    }

    /// A sentence for the `tokens` of one `side` that the other rejects.
    fn difference(
        &self,
        side: usize,
        tokens: &[SymbolId],
        varied: &FxHashSet<SymbolId>,
    ) -> Result<Option<Difference>, Error> {
        // A lexer makes the same token under its new name.
        let renamed: Option<_> = tokens.iter().map(|&it| self.alignment.partner(side, it)).collect();
        if let Some(renamed) = renamed.filter(|_| self.texts.is_some())
            && self.parsers[1 - side].accepts(&Sentence::Tokens(renamed))?
        {
            return Ok(None);
        }
        let confirm = |letters: Vec<usize>| {
            confirmed(&self.letters, self.parsers.each_ref(), side, &letters, self.forced.is_some())
                .transpose()
        };
        self.spellings(side, tokens, varied).find_map(confirm).transpose()
    }

    /// What is left of a `difference` in tokens once the lexers have had their say.
    fn as_text(&self, difference: Difference) -> Result<Option<Effect>, Error> {
        let Some(texts) = &self.texts else { return Ok(Some(Effect::Sentence(difference))) };
        match texts.with_text(difference.clone()) {
            Ok(Some(it)) => Ok(Some(Effect::Sentence(it))),
            Ok(None) if texts.has_text(&difference)? => Ok(None),
            Err(error @ Error::Budget(_)) => Err(error),
            // The verdict on the languages has told of a lexer that cannot be run.
            Ok(None) | Err(_) => Ok(Some(Effect::Tokens(difference))),
        }
    }

    /// Sentences of letters for `tokens`, which together have each letter of each class among the `varied`.
    fn spellings(
        &self,
        side: usize,
        tokens: &[SymbolId],
        varied: &FxHashSet<SymbolId>,
    ) -> impl Iterator<Item = Vec<usize>> {
        let places = Vec::from_iter(tokens.iter().flat_map(|it| {
            let most = if varied.contains(it) { usize::MAX } else { 1 };
            self.letters.spelling(side, *it).iter().map(move |letters| &letters[..most.min(letters.len())])
        }));
        let lengths = || places.iter().map(|it| it.len());
        let count = if lengths().any(|it| it == 0) { 0 } else { lengths().max().unwrap_or(1) };
        (0..count).map(move |turn| places.iter().map(|it| it[turn % it.len()]).collect())
    }
}
