//! Looks for a sentence that only one grammar has. The effort is fixed, so the answer is the same on every run.

use std::cell::OnceCell;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::letters::Letters;
use super::pairing::namesakes;
use super::{Difference, Searched, Side, both, once};
use crate::budget::Meter;
use crate::sentences::{Enumeration, Generator, Mode, Parser, Probes, Sentence};
use crate::structure::{Witness, unshared};
use crate::{Error, Grammar, ProductionId, SymbolId};

/// The parser's steps that one round of sentences may take: so many, and so many more for each production. An
/// ambiguous grammar meets this limit before the others.
const STEPS: usize = 30_000;
const STEPS_PER_PRODUCTION: usize = 500;
/// The most productions of a side that are aimed at.
const MOST_SUSPECTS: usize = 24;
/// How many productions of a witness are aimed at when the names point to no others.
const LOWEST_NODES: usize = 4;
/// The sentences that are aimed at the productions of one side: before any proof is tried, and after.
const FIRST_PROBES: usize = 100;
const MORE_PROBES: usize = 3000;
/// The random sentences of each side that aim at nothing in particular.
const SAMPLES: usize = 1000;
/// The enumeration stops at so many steps, at so many letters parsed, and at this length.
const ENUMERATION_STEPS: usize = 200_000;
const ENUMERATED_LETTERS: usize = 50_000;
const ENUMERATED_LENGTH: usize = 64;
/// The letters that may be parsed to shorten a sentence.
const SHORTENING: usize = 3000;
/// The most nodes and leaves of a structural witness whose sentence is tried.
const LARGEST_TREE: u64 = 1_000_000;
/// The search ends after so many differences that could not be confirmed.
const MOST_UNCONFIRMED: usize = 200;

type Found = Result<Option<Difference>, Error>;

pub(super) struct Search<'a> {
    letters: &'a Letters<'a>,
    /// The grammars over the letters.
    grammars: [&'a Grammar; 2],
    /// For each side, a tree that the other lacks.
    trees: &'a [Option<Witness>; 2],
    /// The user has said what sentences are made of.
    is_mode_forced: bool,
    pub searched: &'a mut Searched,
    meter: Meter,
    namesakes: [Vec<Option<SymbolId>>; 2],
    parsers: Parsers<'a>,
    seen: [FxHashSet<Vec<SymbolId>>; 2],
    unconfirmed: usize,
    /// The count of steps at which this round ends.
    last_step: usize,
}

/// The parsers of a search, each built when it is first needed.
#[derive(Default)]
struct Parsers<'g> {
    of_letters: [OnceCell<Rc<Parser<'g>>>; 2],
    of_originals: [OnceCell<Rc<Parser<'g>>>; 2],
}

impl<'a> Search<'a> {
    pub fn new(
        letters: &'a Letters<'a>,
        grammars: [&'a Grammar; 2],
        trees: &'a [Option<Witness>; 2],
        is_mode_forced: bool,
        searched: &'a mut Searched,
        meter: Meter,
    ) -> Search<'a> {
        Search {
            letters,
            grammars,
            is_mode_forced,
            searched,
            meter,
            namesakes: [0, 1].map(|side| namesakes(grammars[side], grammars[1 - side])),
            parsers: Parsers::default(),
            trees,
            seen: Default::default(),
            unconfirmed: 0,
            last_step: 0,
        }
    }

    /// Tries the sentences of the trees that one side lacks.
    pub fn witnesses(&mut self) -> Found {
        for (side, witness) in self.trees() {
            let tree = witness.to_tree(self.grammars[side], LARGEST_TREE);
            let sentence = tree.map(|it| Ok(Sentence::Tokens(it.leaves().collect())));
            if let Some(difference) = self.round(side, sentence)? {
                return Ok(Some(difference));
            }
        }
        Ok(None)
    }

    /// Tries a few sentences with the productions at fault, of each side that is not known to be `included`.
    pub fn near(&mut self, included: [bool; 2]) -> Found {
        for (side, _) in self.trees().filter(|it| !included[it.0]) {
            let (parser, suspects) = (self.parser(side)?, self.suspects(side));
            let generator = Generator::new(&parser)?;
            if let Some(difference) =
                self.round(side, Probes::new(&generator).aimed(&suspects).take(FIRST_PROBES))?
            {
                return Ok(Some(difference));
            }
        }
        Ok(None)
    }

    fn trees(&self) -> impl Iterator<Item = (usize, &'a Witness)> + use<'a> {
        self.trees.iter().enumerate().filter_map(|(side, tree)| Some((side, tree.as_ref()?)))
    }

    /// The productions of a side that are likeliest to make a difference.
    fn suspects(&self, side: usize) -> Vec<ProductionId> {
        let Some(witness) = &self.trees[side] else { return Vec::new() };
        let mut suspects = IndexSet::from([witness.parting()]);
        // If names have changed, nearly every production differs by name.
        let edited = unshared(self.grammars[side], self.grammars[1 - side]);
        if edited.len() < MOST_SUSPECTS {
            suspects.extend(edited);
        }
        if suspects.len() == 1 {
            suspects.extend(witness.nodes.iter().map(|it| it.production).take(LOWEST_NODES));
        }
        Vec::from_iter(suspects)
    }

    /// Tries many more sentences of each side that is not known to be `included` in the other.
    pub fn everywhere(&mut self, included: [bool; 2]) -> Found {
        let parsers = both(|side| self.parser(side))?;
        let sides = (0..2).filter(|&side| !included[side]);
        let generators = sides.map(|side| Ok((side, Generator::new(&parsers[side])?)));
        let generators: Vec<_> = generators.collect::<Result<_, Error>>()?;
        for (side, generator) in &generators {
            let (probes, suspects) = (Probes::new(generator), self.suspects(*side));
            if let Some(difference) = self.round(*side, probes.aimed(&suspects).take(MORE_PROBES))? {
                return Ok(Some(difference));
            }
            if let Some(difference) = self.round(*side, probes.covering())? {
                return Ok(Some(difference));
            }
        }
        if let Some(difference) = self.enumerate(&generators)? {
            return Ok(Some(difference));
        }
        for (side, generator) in &generators {
            if let Some(difference) = self.round(*side, Probes::new(generator).scattered().take(SAMPLES))? {
                return Ok(Some(difference));
            }
        }
        Ok(None)
    }

    fn enumerate(&mut self, generators: &[(usize, Generator<'_>)]) -> Found {
        let mut enumerations =
            Vec::from_iter(generators.iter().map(|it| (it.0, Enumeration::new(&it.1, None))));
        let mut letters = 0;
        self.begin_round();
        for length in 0..=ENUMERATED_LENGTH {
            for (side, enumeration) in &mut enumerations {
                let sentences = enumeration.next_length(ENUMERATION_STEPS)?.unwrap_or_default();
                letters += sentences.len() * length;
                if enumeration.gave_up() || letters > ENUMERATED_LETTERS {
                    return Ok(None);
                }
                if let Some(difference) = self.try_all(*side, sentences.into_iter().map(Ok))? {
                    return Ok(Some(difference));
                }
                if self.is_round_over() {
                    return Ok(None);
                }
            }
            self.searched.max_length =
                Some(length).filter(|_| self.unconfirmed == 0).or(self.searched.max_length);
        }
        Ok(None)
    }

    /// Tries the sentence of one `side` whose letters have these `names`.
    pub fn try_names(&mut self, side: usize, names: &[String]) -> Found {
        let letters: Option<_> = names.iter().map(|name| self.grammars[side].symbol(name)).collect();
        self.round(side, letters.map(|it| Ok(Sentence::Tokens(it))))
    }

    fn steps(&self) -> usize {
        self.parsers.of_letters.iter().filter_map(OnceCell::get).map(|it| it.steps()).sum()
    }

    fn begin_round(&mut self) {
        let productions = self.grammars.iter().map(|it| it.productions().len()).max().unwrap_or(0);
        self.last_step = self.steps() + STEPS + STEPS_PER_PRODUCTION * productions;
    }

    fn is_round_over(&self) -> bool {
        self.steps() > self.last_step || self.unconfirmed >= MOST_UNCONFIRMED
    }

    fn round(&mut self, side: usize, sentences: impl IntoIterator<Item = Result<Sentence, Error>>) -> Found {
        self.begin_round();
        self.try_all(side, sentences)
    }

    fn try_all(
        &mut self,
        side: usize,
        sentences: impl IntoIterator<Item = Result<Sentence, Error>>,
    ) -> Found {
        for sentence in sentences {
            if self.is_round_over() {
                break;
            }
            let Sentence::Tokens(letters) = sentence? else { unreachable!("letters are tokens") };
            if !self.seen[side].insert(letters.clone()) {
                continue;
            }
            self.searched.sentences += 1;
            if self.other_accepts(side, &letters)? {
                continue;
            }
            if let Some(difference) = self.confirm(side, &letters)? {
                // A difference is not given up because time ran out on making it shorter.
                let shorter = self.shorten(side, letters).and_then(|it| self.confirm(side, &it));
                return Ok(shorter.ok().flatten().or(Some(difference)));
            }
            self.unconfirmed += 1;
            self.searched.terminals_in_doubt = true;
        }
        Ok(None)
    }

    fn other_accepts(&self, side: usize, letters: &[SymbolId]) -> Result<bool, Error> {
        let theirs: Option<_> = letters.iter().map(|it| self.namesakes[side][it.index()]).collect();
        theirs.map_or(Ok(false), |it| self.parser(1 - side)?.accepts(&Sentence::Tokens(it)))
    }

    /// Leaves out runs of letters, long ones first, as long as the sentence still tells the sides apart.
    fn shorten(&self, side: usize, mut letters: Vec<SymbolId>) -> Result<Vec<SymbolId>, Error> {
        let (parser, mut effort, last_step) = (self.parser(side)?, 0, self.steps() + STEPS);
        for run in (1..letters.len()).rev() {
            let mut at = 0;
            while at + run <= letters.len() && effort < SHORTENING && self.steps() < last_step {
                let shorter = [&letters[..at], &letters[at + run..]].concat();
                effort += shorter.len() + 1;
                if parser.accepts(&Sentence::Tokens(shorter.clone()))?
                    && !self.other_accepts(side, &shorter)?
                {
                    letters = shorter;
                } else {
                    at += 1;
                }
            }
        }
        Ok(letters)
    }

    fn confirm(&self, side: usize, letters: &[SymbolId]) -> Found {
        let number = |&it: &SymbolId| self.letters.letter(side, self.grammars[side].name(it));
        let parsers = both(|side| self.original_parser(side))?;
        let sentence = Vec::from_iter(letters.iter().map(number));
        confirmed(self.letters, [&parsers[0], &parsers[1]], side, &sentence, self.is_mode_forced)
    }

    fn parser(&self, side: usize) -> Result<Rc<Parser<'a>>, Error> {
        self.cached(&self.parsers.of_letters[side], self.grammars[side])
    }

    fn original_parser(&self, side: usize) -> Result<Rc<Parser<'a>>, Error> {
        match std::ptr::eq(self.letters.originals[side], self.grammars[side]) {
            true => self.parser(side),
            false => self.cached(&self.parsers.of_originals[side], self.letters.originals[side]),
        }
    }

    fn cached(&self, cell: &OnceCell<Rc<Parser<'a>>>, grammar: &'a Grammar) -> Result<Rc<Parser<'a>>, Error> {
        once(cell, || Parser::of_tokens(grammar, self.meter).map(Rc::new)).cloned()
    }
}

/// The difference, if the `parsers` of the grammars as they were written bear out that only one `side` has the
/// `sentence`, on what a user would type.
pub(super) fn confirmed(
    letters: &Letters<'_>,
    parsers: [&Parser<'_>; 2],
    side: usize,
    sentence: &[usize],
    is_mode_forced: bool,
) -> Found {
    let (mut typed, mode) = (letters.spell(sentence), letters.mode);
    let accepts = |side: usize, mode: Mode, typed: &str| match mode {
        Mode::Tokens => parsers[side].accepts_tokens(typed),
        Mode::Text => parsers[side].accepts(&Sentence::Text(typed.to_owned())),
    };
    let joined = letters.as_text(sentence).filter(|_| !is_mode_forced);
    if accepts(1 - side, mode, &typed)?
        || letters.is_vague(side, sentence)
        || !accepts(side, mode, &typed)?
        || joined.map_or(Ok(false), |text| accepts(1 - side, Mode::Text, &text))?
    {
        return Ok(None);
    }
    if mode == Mode::Text {
        typed = parsers[side].spell(&Sentence::Text(typed));
    }
    Ok(Some(Difference { sentence: typed, mode, text: None, only_in: Side::BOTH[side] }))
}
