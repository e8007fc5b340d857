//! Makes the verdict on two languages true of texts, where a grammar has a lexer.
//!
//! A difference counts only when one side's lexer and parser accept a text that the other's reject. Equality needs
//! equal lexers and equal sentences of tokens, or else two exact grammars over characters that are equal.

use std::borrow::Cow;
use std::cell::Cell;

use super::lexers::{Lexers, Mismatch};
use super::{Difference, Language, Searched, Side, both, languages};
use crate::budget::Meter;
use crate::rewrite::{Characters, as_characters, keep_only};
use crate::sentences::{Generator, Mode, Parser, Probes, Sentence, spell_text, spelled_text};
use crate::{Diagnostic, Error, Grammar, SymbolId};

/// How many sentences are tried with the text of one mismatch, and how many random texts of each side.
const TRIES_OF_A_MISMATCH: usize = 6;
const RANDOM_TEXTS: usize = 300;
/// The largest grammar over characters, in productions, for which a proof is sought.
const MOST_PRODUCTIONS: usize = 1500;

type Found = Result<Option<Difference>, Error>;

pub(super) struct Texts<'g> {
    grammars: [&'g Grammar; 2],
    parsers: [Parser<'g>; 2],
    tried: Cell<usize>,
    meter: Meter,
}

/// Whether each token of `grammar` has a text, so that its sentences can be set beside those of a lexer.
pub(super) fn describes_text(grammar: &Grammar) -> bool {
    grammar.has_lexer() || grammar.sentence_mode().is_characters()
}

/// The verdict, given the one on the sentences `of_tokens` if both sides have tokens. The `notes` get what a
/// difference may depend on.
pub(super) fn decide(
    grammars: [&Grammar; 2],
    of_tokens: Option<Language>,
    lexers: &Lexers,
    notes: &mut Vec<Diagnostic>,
    meter: Meter,
) -> Language {
    let verdict = Texts::new(grammars, meter).and_then(|texts| {
        let verdict = texts.decide(of_tokens, lexers)?;
        if matches!(verdict, Language::Different(Difference { text: Some(_), .. })) {
            notes.extend(texts.parsers.iter().flat_map(Parser::notes));
        }
        Ok(verdict)
    });
    verdict.unwrap_or_else(|error| {
        let mut searched = Searched::nothing(Mode::Text);
        match error {
            Error::Budget(limit) => searched.cut_short = Some(limit),
            fault => {
                searched.lexers_in_doubt = true;
                notes.push(fault.diagnostic().into_note());
            }
        }
        Language::Unknown(searched)
    })
}

impl<'g> Texts<'g> {
    pub fn new(grammars: [&'g Grammar; 2], meter: Meter) -> Result<Texts<'g>, Error> {
        let parsers = both(|side| Ok(Parser::within(grammars[side], meter)?.with_mode(Mode::Text)))?;
        Ok(Texts { grammars, parsers, tried: 0.into(), meter })
    }

    fn decide(&self, of_tokens: Option<Language>, lexers: &Lexers) -> Result<Language, Error> {
        let mut searched = Searched { lexers_in_doubt: true, ..Searched::nothing(Mode::Text) };
        let are_texts = self.grammars.into_iter().all(describes_text);
        if let Some(mut verdict) = of_tokens {
            if let Language::Different(difference) = verdict {
                if let Some(difference) = self.with_text(difference)? {
                    return Ok(Language::Different(difference));
                }
                verdict = self.of_real_tokens(lexers)?;
            }
            match (verdict, lexers) {
                (Language::Different(it), _) => {
                    if let Some(difference) = self.with_text(it)? {
                        return Ok(Language::Different(difference));
                    }
                }
                (verdict, Lexers::Equal(_)) => return Ok(verdict),
                (verdict, _) if !are_texts => return Ok(verdict),
                (Language::Unknown(unknown), _) => searched.cut_short = unknown.cut_short,
                _ => {}
            }
        }
        if !are_texts {
            return Ok(Language::Unknown(searched));
        }
        if let Lexers::Different(mismatches) = lexers
            && let Some(difference) = self.with_mismatch(mismatches)?
        {
            return Ok(Language::Different(difference));
        }
        let characters =
            self.meter.unless_too_large(both(|side| as_characters(self.grammars[side], self.meter)))?;
        let is_small =
            |it: &[Characters; 2]| it.iter().all(|it| it.grammar.productions().len() <= MOST_PRODUCTIONS);
        if let Some([a, b]) = characters.filter(is_small) {
            match languages([&a.grammar, &b.grammar], Mode::Text, self.meter)? {
                Language::Different(it) => {
                    let text = spelled_text(&it.sentence);
                    if let Some(difference) = self.test(&text.unwrap_or(it.sentence))? {
                        return Ok(Language::Different(difference));
                    }
                }
                verdict if a.is_exact && b.is_exact => return Ok(verdict),
                _ => {}
            }
            // What the rules allow and a lexer does not is most likely to tell the sides apart.
            for loose in [a, b].iter().filter(|it| !it.is_exact) {
                let parser = Parser::within(&loose.grammar, self.meter)?;
                if let Some(difference) = self.sample(&parser)? {
                    return Ok(Language::Different(difference));
                }
            }
        }
        Ok(match self.parsers.iter().find_map(|it| self.sample(it).transpose()).transpose()? {
            Some(difference) => Language::Different(difference),
            None => Language::Unknown(Searched { sentences: self.tried.get(), ..searched }),
        })
    }

    /// The verdict on the sentences of tokens, without those that no text gives, and with one name for each token.
    fn of_real_tokens(&self, lexers: &Lexers) -> Result<Language, Error> {
        let [a, mut b] = both(|side| {
            let grammar = self.grammars[side].with_sets_as_rules();
            let mut kept = vec![true; grammar.symbols().len()];
            if grammar.has_lexer() {
                self.parsers[side].impossible_tokens()?.iter().for_each(|it| kept[it.index()] = false);
            }
            if kept.contains(&false) {
                keep_only(grammar, &kept, self.meter).map(Cow::Owned)
            } else {
                Ok(Cow::Borrowed(grammar))
            }
        })?;
        if let Lexers::Equal(renamed) = lexers {
            b = renamed
                .iter()
                .fold(b, |b, [ours, theirs]| Cow::Owned(b.into_owned().with_name(theirs, ours)));
        }
        languages([&a, &b], Mode::Tokens, self.meter)
    }

    /// A `difference` in tokens with a text that bears it out. One with a token that only code makes needs none.
    pub fn with_text(&self, difference: Difference) -> Found {
        let side = difference.only_in.index();
        let parser = &self.parsers[side];
        let Some(tokens) = parser.tokens_named(&difference.sentence).filter(|_| parser.has_lexer()) else {
            return Ok((!parser.has_lexer()).then_some(difference));
        };
        if parser.needs_code(&tokens)? {
            return Ok(Some(difference));
        }
        let Some(text) = parser.text_of(&tokens)? else { return Ok(None) };
        let is_shared = describes_text(self.grammars[1 - side]) && self.accepts(1 - side, &text)?;
        Ok((!is_shared).then_some(Difference { text: Some(text), ..difference }))
    }

    /// Whether a text is found for a `difference` in tokens.
    pub fn has_text(&self, difference: &Difference) -> Result<bool, Error> {
        let parser = &self.parsers[difference.only_in.index()];
        parser.tokens_named(&difference.sentence).map_or(Ok(false), |it| Ok(parser.text_of(&it)?.is_some()))
    }

    fn accepts(&self, side: usize, text: &str) -> Result<bool, Error> {
        self.parsers[side].accepts(&Sentence::Text(text.to_owned()))
    }

    /// The difference, if just one side accepts `text`, and the other has no token without a text that might help.
    fn test(&self, text: &str) -> Found {
        self.tried.set(self.tried.get() + 1);
        let verdicts = both(|side| self.accepts(side, text))?;
        let side = usize::from(verdicts[1]);
        if verdicts[0] == verdicts[1] {
            return Ok(None);
        }
        let untold = both(|side| self.untold(side))?;
        if !untold[1 - side].iter().all(|it| untold[side].contains(it)) {
            return Ok(None);
        }
        let sentence = spell_text(text);
        Ok(Some(Difference {
            sentence,
            mode: Mode::Text,
            text: Some(text.to_owned()),
            only_in: Side::BOTH[side],
        }))
    }

    /// The names of the tokens whose text a side does not tell.
    fn untold(&self, side: usize) -> Result<Vec<&str>, Error> {
        let (grammar, parser) = (self.grammars[side], &self.parsers[side]);
        let (used, mut names) = (grammar.used_symbols(), Vec::new());
        for terminal in grammar.terminals().filter(|&it| used[it.index()] && !grammar.is_end(it)) {
            let is_untold = match parser.has_lexer() {
                true => parser.needs_code(&[terminal])?,
                false => grammar.pattern(terminal).is_none() && !grammar.is_bare_literal(terminal),
            };
            names.extend(is_untold.then(|| grammar.name(terminal)));
        }
        Ok(names)
    }

    /// Puts the text of each mismatch into sentences: as its token, or else around them.
    fn with_mismatch(&self, mismatches: &[Mismatch]) -> Found {
        for side in 0..2 {
            let of_tokens = Parser::of_tokens(self.grammars[side], self.meter)?;
            let generator = Generator::new(&of_tokens)?;
            let (probes, parser) = (Probes::new(&generator), &self.parsers[side]);
            for Mismatch { text, terminals, .. } in mismatches.iter().filter(|it| it.rules[side].is_some()) {
                let has_token = |rhs: &[SymbolId]| terminals[side].is_none_or(|it| rhs.contains(&it));
                let uses =
                    self.grammars[side].with_sets_as_rules().productions().filter(|it| has_token(it.rhs));
                let uses = Vec::from_iter(uses.map(|it| it.id).take(TRIES_OF_A_MISMATCH));
                for sentence in probes.aimed(&uses).take(TRIES_OF_A_MISMATCH) {
                    let Sentence::Tokens(tokens) = sentence? else { continue };
                    let candidates = match terminals[side] {
                        Some(terminal) => Vec::from_iter(parser.text_with(&tokens, terminal, text)?),
                        None => Vec::from_iter(parser.text_of(&tokens)?.iter().flat_map(|it| {
                            [format!("{text}{it}"), format!("{it}{text}"), format!("{text}\n{it}")]
                        })),
                    };
                    if let Some(found) = candidates.iter().find_map(|it| self.test(it).transpose()) {
                        return found.map(Some);
                    }
                }
            }
        }
        Ok(None)
    }

    /// Tries texts of the grammar of `parser`: short ones with each production, and random ones.
    fn sample(&self, parser: &Parser<'_>) -> Found {
        let generator = Generator::new(parser)?;
        let probes = Probes::new(&generator);
        for sentence in probes.covering().take(RANDOM_TEXTS).chain(probes.scattered().take(RANDOM_TEXTS)) {
            if let Sentence::Text(text) = sentence?
                && let Some(difference) = self.test(&text)?
            {
                return Ok(Some(difference));
            }
        }
        Ok(None)
    }
}
