//! What [`Grammar::compare`] says of two grammars: it decides whether they have the same trees, and whether they
//! have the same sentences as far as it finds a proof or a difference.

// | File | Does |
// |---|---|
// | `verdict` | The public answer |
// | `renaming` | Matches the nonterminals of grammars that have the same trees |
// | `tokens` | Takes out the sets of tokens and the end of the input |
// | `letters` | Puts both grammars over one alphabet, whose letters do not overlap |
// | `language` | Tries the proofs and the searches, cheapest first |
// | `inlining`, `pairing`, `loops` | The proof for extracted and inlined rules |
// | `regular` | Decides finite and regular languages |
// | `deterministic` | Decides LL(1) grammars |
// | `induction` | The proof by guessed lemmas, for small grammars |
// | `lexers` | Compares the automata of the tokens |
// | `texts` | Brings the lexers into the verdict on the languages |
// | `precedence`, `declarations` | Compares the parsers, for the command |
// | `review` | All that the command says: it keeps error recovery apart, and adds the predicates |
// | `changes` | Lists each change, with a sentence that shows it |
// | `search` | Looks for a sentence that one side lacks |
//
// An array of two has A's first.

mod changes;
mod declarations;
mod deterministic;
mod induction;
mod inlining;
mod language;
mod letters;
mod lexers;
mod loops;
mod pairing;
mod precedence;
mod regular;
mod renaming;
mod review;
mod search;
mod texts;
mod tokens;
mod verdict;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

pub(crate) use changes::{Change, Edit, Effect, Topic, Written};
pub(crate) use lexers::{Doubt, Lexers, Mismatch};
pub(crate) use precedence::{Parsers, Precedence, compare_parsers};
pub(crate) use review::{Agreement, Recovery, Request, Review};
pub use verdict::{Comparison, Difference, Language, Proof, Renaming, Searched, Side, Structure};

use self::texts::describes_text;
use crate::budget::Meter;
use crate::cells::once;
use crate::sentences::Mode;
use crate::structure::{Trie, Witness, is_part_of, missing_tree};
use crate::{Analysis, Budget, Error, Grammar};

impl Grammar {
    /// Compares this grammar, A, with the `other`, B. It is an error if the budget runs out on their trees;
    /// if it runs out on their languages, those are [`Language::Unknown`]. If they have lexers, their languages
    /// are sets of texts. It applies no precedence.
    ///
    /// ```
    /// use grammalog::compare::{Language, Structure};
    /// use grammalog::{Budget, Format, Grammar};
    ///
    /// let a = Grammar::from_text("S -> cSS | p", Format::Compact)?;
    /// let b = Grammar::from_text("S -> XS | p \n X -> cS", Format::Compact)?;
    /// let comparison = a.compare(&b, Budget::default())?;
    /// assert_eq!(comparison.structure(), Structure::Incomparable);
    /// assert!(matches!(comparison.language, Language::Equal(_)));
    /// # Ok::<(), grammalog::Error>(())
    /// ```
    pub fn compare(&self, other: &Grammar, budget: Budget) -> Result<Comparison, Error> {
        compare([self, other], None, budget.start())
    }
}

/// Like [`Grammar::compare`], with sentences in `mode` if one is given.
pub(crate) fn compare(
    grammars: [&Grammar; 2],
    mode: Option<Mode>,
    meter: Meter,
) -> Result<Comparison, Error> {
    let tries = tries(grammars, meter)?;
    let witnesses = witnesses(&tries, meter)?;
    let is_equal = witnesses.iter().all(Option::is_none);
    let renamed = if is_equal { renaming::renamed(&tries, meter) } else { None };
    let (mut lexers, mut notes) =
        (lexers::compare(grammars, meter).unwrap_or(Lexers::Unknown(Doubt::Budget)), Vec::new());
    let are_texts = grammars.into_iter().all(describes_text);
    let of_tokens = |mode| language::compare(&tries, &witnesses, mode, meter);
    let language = match &lexers {
        Lexers::Absent => of_tokens(mode),
        _ if mode == Some(Mode::Tokens) || mode == Some(Mode::Text) && !are_texts => of_tokens(mode),
        _ => {
            let has_tokens = grammars.iter().all(|it| !it.sentence_mode().is_characters());
            match has_tokens.then(|| of_tokens(None)) {
                Some(verdict @ (Language::Equal(_) | Language::Unknown(_)))
                    if !are_texts || matches!(lexers, Lexers::Equal(_)) =>
                {
                    verdict
                }
                verdict => texts::decide(grammars, verdict, &lexers, &mut notes, meter),
            }
        }
    };
    if mode != Some(Mode::Tokens)
        && are_texts
        && matches!(
            (&language, &lexers),
            (Language::Equal(_), Lexers::Unknown(Doubt::OneSided | Doubt::Tools))
        )
    {
        lexers = Lexers::SameTexts;
    }
    let language = match language {
        Language::Different(it) if mode == Some(Mode::Text) => Language::Different(it.into_text()),
        other => other,
    };
    let [only_in_a, only_in_b] = witnesses;
    Ok(Comparison { only_in_a, only_in_b, renamed, language, lexers, notes })
}

/// The verdict on two grammars that stand for the texts of A and B.
fn languages(grammars: [&Grammar; 2], mode: Mode, meter: Meter) -> Result<Language, Error> {
    let tries = tries(grammars, meter)?;
    Ok(match language::compare(&tries, &witnesses(&tries, meter)?, Some(mode), meter) {
        Language::Equal(Proof::Structure) => Language::Equal(Proof::Texts),
        verdict => verdict,
    })
}

/// What `make` gives for each side.
fn both<T>(mut make: impl FnMut(usize) -> Result<T, Error>) -> Result<[T; 2], Error> {
    Ok([make(0)?, make(1)?])
}

/// A hash that is the same in every run.
pub(crate) fn digest(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

fn tries(grammars: [&Grammar; 2], meter: Meter) -> Result<[Trie<'_>; 2], Error> {
    both(|side| Analysis::within(grammars[side], meter).trie())
}

/// For each side, a smallest tree that the other lacks.
fn witnesses(tries: &[Trie; 2], meter: Meter) -> Result<[Option<Witness>; 2], Error> {
    both(|side| {
        let (ours, theirs) = (&tries[side], &tries[1 - side]);
        if is_part_of(ours.grammar, theirs.grammar) { Ok(None) } else { missing_tree(ours, theirs, meter) }
    })
}
