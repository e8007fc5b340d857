//! Takes the next token among those that the parser expects, as Lark and tree-sitter do.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Effect, Lexeme, RuleId, State, Tokenizer};
use crate::SymbolId;
use crate::budget::Exhausted;
use crate::grammar::Strategy;

/// The rules that have a turn where the parser expects certain terminals.
#[derive(Clone)]
pub(super) struct Context {
    /// Those of the terminals, in order.
    tokens: Arc<[RuleId]>,
    /// Those and the skipped ones: the ones that backtrack, and the first state of the others.
    backtracking: Arc<[RuleId]>,
    start: State,
    /// The same state without the tokens before which nothing may be skipped.
    after_blank: State,
}

/// What comes next in a text.
pub(crate) enum Next {
    Token(Lexeme),
    /// Nothing, or only text that is skipped.
    End,
    /// No expected token matches at this byte.
    Stuck(usize),
}

impl Tokenizer {
    fn context(&mut self, expected: &[SymbolId]) -> Result<Context, Exhausted> {
        if let Some(known) = self.contexts.get(expected) {
            return Ok(known.clone());
        }
        let tokens = BTreeSet::from_iter(expected.iter().flat_map(|&it| self.rules.senders(it)).copied());
        let all = BTreeSet::from_iter(self.rules.skipped().chain(tokens.iter().copied()));
        let (backtracking, plain): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|&it| self.is_backtracking(it));
        let later = plain.iter().copied().filter(|&it| !self.rules[it].definition.is_immediate);
        let context = Context {
            tokens: tokens.into_iter().collect(),
            backtracking: backtracking.into(),
            after_blank: self.dfa.start(later)?,
            start: self.dfa.start(plain)?,
        };
        self.contexts.insert(expected.to_vec(), context.clone());
        Ok(context)
    }

    /// The first state of the rules for the `expected` terminals and of the skipped ones, where those that backtrack
    /// are approximated.
    pub fn context_start(&mut self, expected: &[SymbolId]) -> Result<State, Exhausted> {
        match self.context(expected)? {
            context if context.backtracking.is_empty() => Ok(context.start),
            context => {
                self.dfa.start(BTreeSet::from_iter(self.rules.skipped().chain(context.tokens.to_vec())))
            }
        }
    }

    /// The token that the tool takes at byte `at` of `text`. Only tree-sitter has empty ones, if `may_be_empty`.
    pub fn next(
        &mut self,
        text: &str,
        mut at: usize,
        expected: &[SymbolId],
        may_be_empty: bool,
    ) -> Result<Next, Exhausted> {
        let (context, mut follows_blank) = (self.context(expected)?, false);
        loop {
            let found = match self.rules.strategy {
                Strategy::Expected if follows_blank => self.as_tree_sitter(context.after_blank, text, at)?,
                Strategy::Expected => self.as_tree_sitter(context.start, text, at)?,
                _ => (self.matches_at(&context, text, at)?.into_iter())
                    .max_by_key(|&(rule, end)| (self.rules[rule].definition.priority, end, Reverse(rule))),
            };
            let Some((rule, end)) = found.filter(|it| it.1 > at || may_be_empty) else { break };
            if context.tokens.binary_search(&rule).is_ok() || self.rules[rule].effect != Effect::Skip {
                return Ok(Next::Token(Lexeme { rule, span: at..end }));
            }
            if end == at {
                break;
            }
            (follows_blank, at) = (text[at..end].trim().is_empty(), end);
        }
        Ok(if at == text.len() { Next::End } else { Next::Stuck(at) })
    }

    /// tree-sitter takes the longest match, but passes over white space only where no token starts with it, and does
    /// not take a keyword from the start of a word.
    fn as_tree_sitter(
        &mut self,
        start: State,
        text: &str,
        at: usize,
    ) -> Result<Option<(RuleId, usize)>, Exhausted> {
        let (rest, rules) = (&text[at..], &self.rules);
        let blanks = rest.starts_with(char::is_whitespace);
        let (mut best, mut blank) = (None, None);
        self.dfa.run(start, rest, |matches, length| {
            let is_blank = |it: &&RuleId| blanks && rules[**it].effect == Effect::Skip;
            blank = blank.or(matches.iter().find(is_blank).filter(|_| length > 0).map(|&it| (it, length)));
            best = matches.iter().find(|it| !is_blank(it)).map(|&it| (it, length)).or(best);
            true
        })?;
        let Some((rule, length)) = best.filter(|it| it.1 > 0).or(blank).or(best) else { return Ok(None) };
        if let Some(word) = self.rules.word
            && rest.starts_with(|c: char| c.is_alphabetic() || c == '_')
        {
            let (mut is_word, mut longest, start) = (false, 0, self.start_of(word)?);
            self.dfa.run(start, rest, |_, end| {
                (is_word, longest) = (is_word || end == length, end);
                true
            })?;
            if is_word && longest > length && self.is_keyword(rule)? {
                return Ok(Some((word, at + longest)));
            }
        }
        Ok(Some((rule, at + length)))
    }

    /// Whether all that `rule` matches starts with a letter.
    fn is_keyword(&mut self, rule: RuleId) -> Result<bool, Exhausted> {
        let start = self.start_of(rule)?;
        let is_letter = |c: char| c.is_alphabetic() || c == '_';
        Ok(!self.rules[rule].definition.is_immediate
            && self.dfa.letters_of(start, rule).ones().all(|it| is_letter(self.dfa.examples[it])))
    }

    /// Each rule of `context` that matches something at `at`, with the end of the one match that Python gives.
    fn matches_at(
        &mut self,
        context: &Context,
        text: &str,
        at: usize,
    ) -> Result<Vec<(RuleId, usize)>, Exhausted> {
        let mut found = Vec::<(RuleId, usize)>::new();
        self.dfa.run(context.start, &text[at..], |rules, length| {
            for &rule in rules {
                match found.iter_mut().find(|it| it.0 == rule) {
                    Some(earlier) => earlier.1 = at + length,
                    None => found.push((rule, at + length)),
                }
            }
            true
        })?;
        for &rule in context.backtracking.iter() {
            found.extend(self.backtrack(rule, text, at)?.map(|end| (rule, end)));
        }
        found.retain(|it| it.1 > at);
        Ok(found)
    }

    /// All that can come at byte `at`, as Lark's Earley parser has it: each `expected` token that matches after any
    /// skipped text. The number is the furthest byte to which skipping leads.
    pub fn all_next(
        &mut self,
        text: &str,
        at: usize,
        expected: &[SymbolId],
    ) -> Result<(Vec<Lexeme>, usize), Exhausted> {
        let context = self.context(expected)?;
        let (mut lexemes, mut starts, mut furthest) = (Vec::new(), BTreeSet::from([at]), at);
        while let Some(start) = starts.pop_first() {
            furthest = start;
            for (rule, end) in self.matches_at(&context, text, start)? {
                starts.extend((self.rules[rule].effect == Effect::Skip).then_some(end));
                lexemes
                    .extend(context.tokens.binary_search(&rule).map(|_| Lexeme { rule, span: start..end }));
            }
        }
        Ok((lexemes, furthest))
    }
}
