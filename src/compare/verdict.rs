//! What a comparison says.

use super::Lexers;
use crate::sentences::{Mode, spell_text};
use crate::structure::Witness;
use crate::{Diagnostic, SymbolId};

/// The two verdicts on grammars A and B, with their evidence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// A smallest tree of A that B lacks.
    pub only_in_a: Option<Witness>,
    /// A smallest tree of B that A lacks.
    pub only_in_b: Option<Witness>,
    /// The nonterminals that were renamed, merged or split. `None` if the trees differ, or if there are too
    /// many classes of them to tell.
    pub renamed: Option<Vec<Renaming>>,
    /// The verdict on the sentences.
    pub language: Language,
    pub(crate) lexers: Lexers,
    /// What a difference in text may depend on, and was not run.
    pub(crate) notes: Vec<Diagnostic>,
}

impl Comparison {
    /// The verdict on the trees.
    pub fn structure(&self) -> Structure {
        match (&self.only_in_a, &self.only_in_b) {
            (None, None) => Structure::Equal,
            (None, Some(_)) => Structure::Subset,
            (Some(_), None) => Structure::Superset,
            (Some(_), Some(_)) => Structure::Incomparable,
        }
    }
}

/// How the trees of A stand to those of B, once the names of nonterminals are erased.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Structure {
    /// They are the same.
    Equal,
    /// B has them all, and more.
    Subset,
    /// A has all those of B, and more.
    Superset,
    /// Each has one that the other lacks.
    Incomparable,
}

/// One of the two grammars.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Side {
    /// The first.
    A,
    /// The second.
    B,
}

impl Side {
    pub(crate) const BOTH: [Side; 2] = [Side::A, Side::B];

    pub(crate) fn index(self) -> usize {
        self as usize
    }
}

/// Nonterminals of A, and those that do their work in B. One list is empty if nothing corresponds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Renaming {
    /// Those of A.
    pub a: Vec<SymbolId>,
    /// Those of B.
    pub b: Vec<SymbolId>,
}

/// Whether two grammars have the same sentences, which is undecidable in general.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Language {
    /// They have.
    Equal(Proof),
    /// They have not.
    Different(Difference),
    /// Neither a proof nor a difference was found.
    Unknown(Searched),
}

/// Why two languages are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Proof {
    /// The trees are the same.
    Structure,
    /// The trees are the same once terminals are replaced by what they match.
    Terminals,
    /// Each production of either side is one of the other, once rules are inlined on both.
    Inlining,
    /// The same, after recursive lists on both sides were rewritten as loops.
    Loops,
    /// The trees are the same after [`Step::Simplify`](crate::rewrite::Step::Simplify) on both sides.
    Simplify,
    /// Both languages are finite, and their automata are equivalent.
    Finite,
    /// Both languages are regular, and their automata are equivalent.
    Regular,
    /// Both grammars are LL(1), for which equality can be decided.
    Ll1,
    /// Both are LL(1) once left recursion is removed and common prefixes are factored out.
    Factored,
    /// Each side includes the other, by lemmas about short sentential forms that are proved by induction.
    Induction,
    /// The trees are the same once each token is replaced by the texts that are lexed as it.
    Texts,
}

/// A sentence of one grammar only.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// As [`Parser::parse`](crate::sentences::Parser::parse) reads it in `mode`, on either side.
    pub sentence: String,
    /// What it is made of.
    pub mode: Mode,
    /// If a lexer has a say, the text itself. It is lexed as the sentence.
    pub text: Option<String>,
    /// The grammar that has it.
    pub only_in: Side,
}

impl Difference {
    /// The same with its text for its sentence, if it has one.
    pub(super) fn into_text(self) -> Difference {
        let Some(text) = &self.text else { return self };
        Difference { sentence: spell_text(text), mode: Mode::Text, ..self }
    }
}

/// How far the search for a difference went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Searched {
    /// What the sentences were made of.
    pub mode: Mode,
    /// The grammars have the same sentences of at most this length.
    pub max_length: Option<usize>,
    /// How many sentences were tried.
    pub sentences: usize,
    /// A grammar whose sentences were all proved to be the other's too.
    pub included: Option<Side>,
    /// Whether there is a difference that rests on how terminals are read, and so could not be confirmed.
    pub terminals_in_doubt: bool,
    /// The productions have the same sentences, but precedence may lose some of them.
    pub(crate) precedence_in_doubt: bool,
    /// The lexers have a say in the answer, and nothing was proved about that.
    pub(crate) lexers_in_doubt: bool,
    /// The budget that ran out, if one did.
    pub cut_short: Option<Diagnostic>,
}

impl Searched {
    pub(super) fn nothing(mode: Mode) -> Searched {
        Searched {
            mode,
            max_length: None,
            sentences: 0,
            included: None,
            terminals_in_doubt: false,
            precedence_in_doubt: false,
            lexers_in_doubt: false,
            cut_short: None,
        }
    }
}
