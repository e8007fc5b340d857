//! The generator's face: the shortest sentence, all short ones, random ones, and a set that uses every production.

use std::fmt;

use indexmap::IndexSet;

use super::alphabet::{Mode, Sentence};
use super::enumerate::Enumeration;
use super::random::Random;
use super::sketch::{Sketch, chain_ends};
use super::{Parser, check};
use crate::budget::{Exhausted, Meter};
use crate::{Analysis, Diagnostic, Error, Grammar, Production, ProductionId, SymbolId};

/// The length at which the relation `shortest` stops counting.
const TOO_LONG: usize = i32::MAX as usize;

/// How many trees in a row may fail to spell a sentence, as one with a token after `EOF` does.
const ATTEMPTS: usize = 1000;

/// Makes sentences of a [`Parser`]'s grammar, in its mode. The parser's budget is for all of them together,
/// and its clock starts when the generator is made.
///
/// A length is a number of tokens, or of characters. If the grammar has a lexer it counts tokens in either mode, and
/// each text is one that the lexer cuts into the tokens of a sentence.
///
/// ```
/// use grammalog::sentences::{Generator, Parser};
/// use grammalog::{Budget, Format, Grammar};
///
/// let grammar = Grammar::from_text("S -> aSb | ab", Format::Compact)?;
/// let parser = Parser::new(&grammar, Budget::default())?;
/// let sentences = Generator::new(&parser)?.up_to(4).collect::<Result<Vec<_>, _>>()?;
/// assert_eq!(Vec::from_iter(sentences.iter().map(|it| parser.spell(it))), ["ab", "aabb"]);
/// # Ok::<(), grammalog::Error>(())
/// ```
pub struct Generator<'p> {
    pub(super) parser: &'p Parser<'p>,
    /// The parser's grammar, with a rule for each set of tokens.
    grammar: &'p Grammar,
    /// What a length counts.
    pub(super) units: Mode,
    /// Sentences are made as tokens, and then get a text from the lexer.
    is_lexed: bool,
    /// The terminals that the lexer then makes of no text. Their productions are left out.
    unlexable: Vec<SymbolId>,
    /// A tree can have a token after the end of the input, so each sentence has to be parsed.
    has_inner_end: bool,
    /// For each symbol, the productions that derive a sentence.
    alternatives: Vec<Vec<ProductionId>>,
    /// For each symbol, the length of its shortest sentence, and that of the least that can surround it.
    pub(super) shortest: Vec<usize>,
    pub(super) context: Vec<Option<u32>>,
    /// For each production, the length of its shortest sentence.
    pub(super) lengths: Vec<usize>,
    /// For each nonterminal, a production that gives a shortest sentence, and one on a way to it from a start symbol.
    pub(super) witness: Vec<Option<u32>>,
    pub(super) parent: Vec<Option<u32>>,
    /// For each symbol, the last that its witnesses lead to without adding a terminal.
    pub(super) chain_ends: Vec<SymbolId>,
    pub(super) infinite: Vec<bool>,
    useful: Vec<bool>,
    meter: Meter,
}

/// What [`Generator::cover`] gives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cover {
    /// No two are the same.
    pub sentences: Vec<Sentence>,
    /// The useful productions for which the attempt failed: it put a token after `EOF`, needed an empty class, or
    /// found no text that is lexed as its tokens.
    pub missed: Vec<ProductionId>,
}

impl<'p> Generator<'p> {
    /// Works out the lengths that the generators steer by.
    pub fn new(parser: &'p Parser<'p>) -> Result<Generator<'p>, Error> {
        let grammar = parser.tables.expanded;
        let is_lexed = parser.mode() == Mode::Text && parser.has_lexer();
        let units = if is_lexed { Mode::Tokens } else { parser.mode() };
        let width = |symbol: SymbolId| match units {
            _ if grammar.is_nonterminal(symbol) => 1,
            Mode::Tokens => usize::from(!grammar.is_end(symbol)),
            Mode::Text => parser.lexicon.alphabet.places[symbol.index()].len(),
        };
        // The rules count terminals, so they are shown each one as many times as it is long.
        let weighted = grammar.with_repeated_symbols(width);
        let meter = parser.meter();
        let unlexable = if is_lexed { parser.unlexable(meter)? } else { Vec::new() };
        let is_lexable = |it: &Production<'_>| it.rhs.iter().all(|it| unlexable.binary_search(it).is_err());
        let analysis = Analysis::of_some(&weighted, meter, is_lexable);
        let mut alternatives = vec![Vec::new(); grammar.symbols().len()];
        for row in analysis.table("productive_production")?.rows() {
            alternatives[row[0] as usize].push(ProductionId(row[1]));
        }
        // For each symbol, the number that a relation pairs it with.
        let values = |relation| {
            let mut values = vec![None; grammar.symbols().len()];
            analysis.table(relation)?.rows().for_each(|row| values[row[0] as usize] = Some(row[1]));
            Ok::<_, Error>(values)
        };
        let shortest: Vec<usize> = (grammar.symbols().zip(values("shortest")?))
            .map(|(symbol, length)| length.map_or(width(symbol), |it| it as usize))
            .collect();
        let length = |rhs: &[SymbolId]| rhs.iter().map(|it| shortest[it.index()]).sum();
        let witness = values("shortest_witness")?;
        Ok(Generator {
            parser,
            grammar,
            units,
            is_lexed,
            has_inner_end: parser.tables.uses_end && !grammar.ends_come_last(),
            alternatives,
            meter,
            lengths: grammar.productions().map(|it| length(it.rhs)).collect(),
            chain_ends: chain_ends(grammar, &witness, &shortest),
            shortest,
            context: values("shortest_context")?,
            witness,
            parent: values("parent")?,
            useful: analysis.members("useful")?,
            infinite: analysis.members("infinite")?,
            unlexable,
        })
    }

    /// A shortest sentence, unless the language is empty.
    pub fn shortest(&self) -> Result<Option<Sentence>, Error> {
        let Some(start) = self.starts().min_by_key(|it| self.shortest[it.index()]) else { return Ok(None) };
        match Sketch::new(self, start).briefly()? {
            Some(sentence) => Ok(Some(sentence)),
            None => self.up_to(usize::MAX).next().transpose(),
        }
    }

    /// Every sentence of at most `max_length`, each once, shortest first. An error is the last item.
    pub fn up_to(&self, max_length: usize) -> impl Iterator<Item = Result<Sentence, Error>> {
        let mut enumeration = Some(Enumeration::new(self, None));
        let lengths = (0..=max_length).map_while(move |_| {
            let sentences = enumeration.as_mut()?.next_length(usize::MAX).transpose()?;
            enumeration.take_if(|_| sentences.is_err());
            Some(sentences)
        });
        lengths.flat_map(|sentences| match sentences {
            Ok(sentences) => sentences.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        })
    }

    /// Random sentences of at most `max_length`, without end; none if no sentence is so short. The same seed
    /// gives the same ones. If the productions have weights, each sentence is as likely as those make it among the
    /// sentences that are so short.
    pub fn random(&self, seed: u64, max_length: usize) -> impl Iterator<Item = Result<Sentence, Error>> {
        let mut random = Random(seed);
        let starts: Vec<SymbolId> =
            self.starts().filter(|it| self.shortest[it.index()] <= max_length).collect();
        let weights = self.grammar().has_weights().then(|| self.grammar().probabilities());
        std::iter::from_fn(move || {
            for attempt in 0..ATTEMPTS {
                let sketch = Sketch::new(self, *random.pick(&starts)?);
                let room = max_length - sketch.length;
                let sentence = match &weights {
                    Some(weights) => sketch.draw(weights, room, attempt >= ATTEMPTS / 2, &mut random),
                    None => sketch.improvise(random.below(room.saturating_add(1)), &mut random),
                };
                if let Some(sentence) = sentence.transpose() {
                    return Some(sentence);
                }
            }
            let fault = if self.is_lexed {
                "tokens for which no text was found"
            } else {
                "a terminal that could not match"
            };
            let message = format!("{ATTEMPTS} random trees in a row had {fault}");
            Some(Err(Error::Budget(Diagnostic::error(message))))
        })
    }

    /// Sentences whose trees together use every useful production.
    pub fn cover(&self) -> Result<Cover, Error> {
        let (mut covered, mut spelled) = (vec![false; self.lengths.len()], vec![false; self.shortest.len()]);
        let (mut sentences, mut missed, mut size) = (IndexSet::new(), Vec::new(), 0);
        let written = self.parser.grammar().productions().len();
        for production in self.useful_productions().filter(|it| it.index() < written) {
            if !covered[production.index()] {
                let sketch = Sketch::around(self, &[], production);
                size += sketch.length;
                self.check(size)?;
                match sketch.briefly()? {
                    Some(sentence) => {
                        sentences.insert(sentence);
                        sketch.mark(&mut covered, &mut spelled);
                    }
                    None => missed.push(production),
                }
            }
        }
        missed.retain(|it| !covered[it.index()]);
        Ok(Cover { sentences: sentences.into_iter().collect(), missed })
    }

    /// The length of the shortest tree, unless there is no tree.
    pub(crate) fn least_length(&self) -> Option<usize> {
        self.starts().map(|it| self.shortest[it.index()]).min()
    }

    pub(super) fn grammar(&self) -> &'p Grammar {
        self.grammar
    }

    pub(super) fn alternatives(&self, symbol: SymbolId) -> &[ProductionId] {
        &self.alternatives[symbol.index()]
    }

    pub(super) fn useful_productions(&self) -> impl Iterator<Item = ProductionId> {
        let useful = self.grammar().nonterminals().filter(|it| self.useful[it.index()]);
        useful.flat_map(|it| self.alternatives(it)).copied()
    }

    pub(super) fn check(&self, size: usize) -> Result<(), Error> {
        let doing = "generating sentences";
        check(&self.meter, size, "symbols", doing)?;
        if size < TOO_LONG { Ok(()) } else { Err(Exhausted::Fixed("2³¹ symbols").error(doing)) }
    }

    /// The sentence of `units`, unless they are one only because `EOF` was taken to match anywhere, or no text is
    /// found for them.
    pub(super) fn confirmed(
        &self,
        units: &[u32],
        random: Option<&mut Random>,
    ) -> Result<Option<Sentence>, Error> {
        Ok(match Sentence::of_units(self.units, units) {
            sentence if self.has_inner_end && !self.parser.accepts(&sentence)? => None,
            Sentence::Tokens(tokens) if self.is_lexed => {
                self.parser.find_text(&tokens, random, &[], self.meter)?.map(Sentence::Text)
            }
            sentence => Some(sentence),
        })
    }

    /// A note that names the tokens which the sentences lack because the lexer makes them of no text.
    pub(crate) fn note_on_unlexable(&self) -> Option<Diagnostic> {
        self.parser.note_on(&self.unlexable, |names| {
            format!("no text is lexed as {names}, so the productions that need such a token are left out")
        })
    }

    fn starts(&self) -> impl Iterator<Item = SymbolId> {
        self.grammar().starts().iter().copied().filter(|it| self.useful[it.index()])
    }
}

impl fmt::Debug for Generator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generator").field("parser", self.parser).finish_non_exhaustive()
    }
}
