//! The parts of a grammar beyond its productions, and the record of those that a rewrite could not keep.

use std::collections::BTreeSet;

use super::{ActionKind, Grammar, ParserSettings, SentenceMode, TerminalKind};

/// Something that a grammar can have, and that a rewrite or a notation may have to drop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Feature {
    Precedence,
    /// Precedence is still declared, but the productions that it was meant for have changed.
    EffectOfPrecedence,
    /// The `%prec` or the mid-rule actions of a production that was merged with another.
    MergedDetails,
    ExpectedConflicts,
    ParserAlgorithm,
    Tiebreaks,
    Priorities,
    LazyOperators,
    Weights,
    MidRuleActions,
    Actions,
    Predicates,
    Annotations,
    TokenDefinitions,
    /// Definitions that clash with those of another grammar.
    RivalDefinitions,
    /// How the lexer chooses among tokens that overlap.
    LexerStrategy,
    SkippedText,
    LexerModes,
    LexerCode,
    ErrorRecovery,
    EndOfInput,
    /// The end of the input, where that changes the sentences.
    InnerEnd,
    ExactText,
    /// That sentences are symbols, which followed from a named token.
    SymbolSentences,
}

impl Feature {
    /// What a step or a writer does when it drops this, as the end of a sentence.
    pub fn loss(self) -> &'static str {
        match self {
            Feature::Precedence => "drops the precedence and associativity of operators",
            Feature::EffectOfPrecedence => {
                "keeps the precedence declarations but changes the productions, so the conflicts may differ"
            }
            Feature::MergedDetails => {
                "merges productions that differ in `%prec` or in mid-rule actions, and keeps those of only one"
            }
            Feature::ExpectedConflicts => "drops the number of expected conflicts (`%expect`)",
            Feature::ParserAlgorithm => "drops the choice of parsing algorithm, such as GLR",
            Feature::Tiebreaks => {
                "drops the ways in which the grammar's tool settles more conflicts than Yacc does"
            }
            Feature::Priorities => "drops the priorities of rules",
            Feature::LazyOperators => "makes non-greedy operators, such as `*?`, greedy",
            Feature::Weights => "drops the weights of the productions",
            Feature::MidRuleActions => "drops mid-rule actions, which can change the conflicts",
            Feature::Actions => "drops the code of the actions",
            Feature::Predicates => "drops the predicates, so the result may accept more",
            Feature::Annotations => {
                "drops annotations that do not change the language, such as types, labels, aliases, options and prologues"
            }
            Feature::TokenDefinitions => "drops the lexer's token definitions",
            Feature::RivalDefinitions => {
                "keeps only the first grammar's definition of a token that both define differently"
            }
            Feature::LexerStrategy => {
                "keeps the token definitions, but its lexer may choose otherwise among tokens that overlap"
            }
            Feature::SkippedText => "drops what the lexer skips, such as white space and comments",
            Feature::LexerModes => "drops the lexer's modes",
            Feature::LexerCode => "drops the lexer's actions and predicates",
            Feature::ErrorRecovery => "makes the token for error recovery an ordinary token",
            Feature::EndOfInput => "makes the end of the input (`EOF`) an ordinary token",
            Feature::InnerEnd => {
                "drops the end of the input (`EOF`) from the rules, so the result may accept more"
            }
            Feature::SymbolSentences => "leaves no named token, so the sentences of the result are text",
            Feature::ExactText => "drops that sentences are text, in which every character counts",
        }
    }
}

/// A feature that a rewrite has dropped.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Loss {
    pub feature: Feature,
    /// The command or the step, once that has ended.
    pub step: Option<&'static str>,
}

impl Grammar {
    /// The features that the grammar has.
    pub(crate) fn features(&self) -> BTreeSet<Feature> {
        let (settings, lexer) = (&self.settings, &self.lexer);
        let has_action = |kind| self.all_details().flat_map(|it| &it.actions).any(|it| it.kind == kind);
        let is_literal = |name: &str| self.symbol(name).is_some_and(|it| self.pattern(it).is_some());
        let has_definitions = lexer
            .rules
            .iter()
            .any(|it| it.token().is_some_and(|token| token != it.name || !is_literal(token)));
        let features = [
            (Feature::Precedence, self.declares_precedence()),
            (Feature::ExpectedConflicts, settings.expect.or(settings.expect_rr).is_some()),
            (Feature::ParserAlgorithm, settings.glr || settings.lr_type.is_some()),
            (Feature::Tiebreaks, !settings.tiebreaks.is_empty() && self.declares_precedence()),
            (Feature::Priorities, self.all_details().any(|it| it.priority != 0)),
            (Feature::LazyOperators, self.symbols.iter().any(|it| it.operators.is_lazy)),
            (Feature::Weights, self.has_weights()),
            (Feature::MidRuleActions, self.all_details().any(|it| it.markers().next().is_some())),
            (Feature::Actions, has_action(ActionKind::Code)),
            (Feature::Predicates, has_action(ActionKind::Predicate)),
            (Feature::Annotations, self.has_annotations),
            (Feature::TokenDefinitions, has_definitions || lexer.unread.is_some()),
            (Feature::SkippedText, lexer.skips_text()),
            (Feature::LexerModes, lexer.has_modes()),
            (Feature::LexerCode, lexer.rules.iter().any(|it| !it.actions.is_empty())),
            (Feature::ErrorRecovery, self.symbols.iter().any(|it| it.kind == Some(TerminalKind::Error))),
            (Feature::ExactText, self.sentence_mode == SentenceMode::Text),
        ];
        features.into_iter().filter(|it| it.1).map(|it| it.0).collect()
    }

    pub(crate) fn declares_precedence(&self) -> bool {
        self.symbols.iter().any(|it| it.precedence.is_some())
            || self.all_details().any(|it| !it.ranks.is_empty())
    }

    pub(crate) fn has_annotations(&self) -> bool {
        self.has_annotations
    }

    pub(crate) fn has_weights(&self) -> bool {
        self.all_details().any(|it| it.weight.is_some())
    }

    /// What the rewrites that led to this grammar have dropped. No feature is there twice.
    pub(crate) fn losses(&self) -> &[Loss] {
        &self.losses
    }

    pub(crate) fn record_loss(&mut self, feature: Feature) {
        if self.losses.iter().all(|it| it.feature != feature) {
            self.losses.push(Loss { feature, step: None });
        }
    }

    /// The same grammar, with `step` as the cause of the losses that have none yet.
    pub(crate) fn made_by(mut self, step: &'static str) -> Grammar {
        self.losses.iter_mut().for_each(|loss| _ = loss.step.get_or_insert(step));
        self
    }

    pub(super) fn drop_precedence(&mut self) {
        self.record_loss(Feature::Precedence);
        self.losses.retain(|it| it.feature != Feature::EffectOfPrecedence);
        self.symbols.iter_mut().for_each(|it| it.precedence = None);
        self.change_details(|it| (it.prec, it.ranks) = (None, Vec::new()));
        self.settings = ParserSettings {
            no_default_prec: false,
            precedence_orders: Vec::new(),
            tiebreaks: Vec::new(),
            ..self.settings
        };
    }

    pub(super) fn drop_weights(&mut self) {
        self.record_loss(Feature::Weights);
        self.change_details(|it| it.weight = None);
    }
}
