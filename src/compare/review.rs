//! All that the command says of two grammars: the verdicts, with error recovery kept apart, and the changes.

use rustc_hash::FxHashSet;

use super::changes::{self, Change};
use super::{
    Comparison, Language, Lexers, Parsers, Precedence, Structure, both, compare, compare_parsers, tries,
    witnesses,
};
use crate::budget::Meter;
use crate::grammar::{Draft, TerminalKind};
use crate::sentences::Mode;
use crate::{Budget, Diagnostic, Error, Grammar, SymbolId};

#[derive(Clone, Copy)]
pub(crate) struct Request {
    /// What sentences are made of, if the user has said so.
    pub mode: Option<Mode>,
    pub applies_precedence: bool,
    pub lists_all: bool,
}

pub(crate) struct Review {
    /// Its `language` is about the sentences that have no error token.
    pub comparison: Comparison,
    pub parsers: Option<Parsers>,
    pub recovery: Option<Recovery>,
    /// `None` if neither grammar has any.
    pub predicates: Option<Agreement>,
    /// A token is tied differently to code outside the grammar, which the verdict on the lexers does not show.
    pub has_other_bindings: bool,
    /// By topic. Unless all were asked for, those of the predicates.
    pub changes: Vec<Change>,
    /// The budget that ran out before each change had its effect.
    pub cut_short: Option<Diagnostic>,
}

/// A difference in error recovery, where no other sentence is known to differ.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Recovery {
    OnlyChange,
    AmongOthers,
}

/// A verdict without its evidence. That of several is the greatest of theirs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Agreement {
    Equal,
    Unknown,
    Different,
}

impl Review {
    pub fn new(grammars: [&Grammar; 2], request: Request, budget: Budget) -> Result<Review, Error> {
        let meter = budget.start();
        let (comparison, parsers) = verdicts(grammars, request, meter)?;
        let mut review = Review {
            comparison,
            parsers,
            recovery: None,
            predicates: None,
            has_other_bindings: false,
            changes: Vec::new(),
            cut_short: None,
        };
        let errors = ErrorTokens::of(grammars);
        let has_same_other_trees = review.set_recovery_aside(grammars, &errors, request, meter)?;
        // A verdict that has used up its time does not leave the list without any.
        changes::list(grammars, &mut review, &errors, request, budget.afresh().start())?;
        if has_same_other_trees && review.apart_from_trees() == Agreement::Equal {
            review.recovery = Some(Recovery::OnlyChange);
        }
        Ok(review)
    }

    /// Makes `language` the verdict on the grammars without their error tokens, and tells whether that is all in
    /// which their trees differ.
    fn set_recovery_aside(
        &mut self,
        grammars: [&Grammar; 2],
        errors: &ErrorTokens<'_>,
        request: Request,
        meter: Meter,
    ) -> Result<bool, Error> {
        let has_same_trees = self.comparison.structure() == Structure::Equal;
        let is_settled = match &self.comparison.language {
            Language::Different(it) => !it.sentence.split(' ').any(|it| errors.0.contains(it)),
            _ => has_same_trees,
        };
        if errors.0.is_empty() || is_settled {
            return Ok(false);
        }
        let stripped = both(|side| errors.strip(grammars[side], meter))?;
        if matches!(self.comparison.language, Language::Equal(_))
            && witnesses(&tries(stripped.each_ref(), meter)?, meter)?.iter().any(Option::is_some)
        {
            return Ok(false);
        }
        let (comparison, parsers) = verdicts(stripped.each_ref(), request, meter)?;
        let is_all = !has_same_trees && comparison.structure() == Structure::Equal;
        let was_different = matches!(self.comparison.language, Language::Different(_));
        if is_all || was_different && matches!(comparison.language, Language::Equal(_)) {
            self.recovery = Some(Recovery::AmongOthers);
        }
        // A new rule for recovery has the precedence of its last token, which is no change to the declarations.
        if let Some((whole, rest)) = self.parsers.as_mut().zip(parsers).filter(|_| is_all) {
            whole.precedence = rest.precedence;
        }
        (self.comparison.language, self.comparison.notes) = (comparison.language, comparison.notes);
        Ok(is_all)
    }

    fn apart_from_trees(&self) -> Agreement {
        let precedence = self.parsers.as_ref().map(|it| it.precedence.agreement());
        let others =
            [self.comparison.lexers.agreement()].into_iter().chain(precedence).chain(self.predicates);
        let bindings = self.has_other_bindings.then_some(Agreement::Different);
        others.chain(bindings).fold(self.comparison.language.agreement(), Agreement::max)
    }

    /// All the verdicts together.
    pub fn agreement(&self) -> Agreement {
        match self.comparison.structure() {
            Structure::Equal => self.apart_from_trees(),
            _ => Agreement::Different,
        }
    }
}

fn verdicts(
    grammars: [&Grammar; 2],
    request: Request,
    meter: Meter,
) -> Result<(Comparison, Option<Parsers>), Error> {
    let mut comparison = compare(grammars, request.mode, meter)?;
    let parsers = request.applies_precedence.then(|| compare_parsers(grammars, &mut comparison, meter));
    Ok((comparison, parsers.transpose()?))
}

/// The names of the tokens that either parser makes up to recover from an error. They go by name, since a
/// conversion to another format keeps such a token but not its kind.
pub(super) struct ErrorTokens<'g>(FxHashSet<&'g str>);

impl<'g> ErrorTokens<'g> {
    fn of(grammars: [&'g Grammar; 2]) -> ErrorTokens<'g> {
        let own = |grammar: &'g Grammar| {
            let errors = grammar.terminals().filter(|&it| grammar.kind(it) == Some(TerminalKind::Error));
            errors.map(|it| grammar.name(it))
        };
        ErrorTokens(grammars.into_iter().flat_map(own).collect())
    }

    /// Whether a right side of `grammar` has one.
    pub fn occur_in(&self, grammar: &Grammar, rhs: &[SymbolId]) -> bool {
        rhs.iter().any(|&it| !grammar.is_nonterminal(it) && self.0.contains(grammar.name(it)))
    }

    fn strip(&self, grammar: &Grammar, meter: Meter) -> Result<Grammar, Error> {
        let mut draft = Draft::of(grammar, meter, "leaving out error recovery");
        let mut kept = grammar.productions().filter(|it| !self.occur_in(grammar, it.rhs));
        kept.try_for_each(|it| draft.copy(grammar, it))?;
        Ok(draft.finish(grammar.starts()))
    }
}

impl Agreement {
    pub fn name(self) -> &'static str {
        ["equal", "unknown", "different"][self as usize]
    }
}

impl Language {
    pub(crate) fn agreement(&self) -> Agreement {
        match self {
            Language::Equal(_) => Agreement::Equal,
            Language::Different(_) => Agreement::Different,
            Language::Unknown(_) => Agreement::Unknown,
        }
    }
}

impl Precedence {
    pub fn agreement(&self) -> Agreement {
        match self {
            Precedence::Absent | Precedence::SameDeclarations | Precedence::SameChoices => Agreement::Equal,
            Precedence::Different(_) => Agreement::Different,
            Precedence::Unknown => Agreement::Unknown,
        }
    }
}

impl Lexers {
    pub fn agreement(&self) -> Agreement {
        match self {
            Lexers::Absent | Lexers::Equal(_) | Lexers::SameTexts => Agreement::Equal,
            Lexers::Different(_) => Agreement::Different,
            Lexers::Unknown(_) => Agreement::Unknown,
        }
    }
}
