//! Cuts text into tokens as ANTLR does: the longest match wins, and then the first rule of the current mode.

use std::ops::Range;

use super::{Effect, Lexeme, RuleId, State, TokenRules, Tokenizer};
use crate::budget::Exhausted;
use crate::grammar::Command;

/// How many empty tokens can follow each other. ANTLR would go on for ever.
const MOST_EMPTY_TOKENS: usize = 100;

/// The lexer's mode, and those to which it can return.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Modes {
    pub current: usize,
    below: Vec<usize>,
}

impl Modes {
    /// Carries out the commands of `rule`. That fails if one leads to no mode.
    pub fn apply(&mut self, rules: &TokenRules, rule: RuleId) -> Option<()> {
        for command in rules.mode_commands(rule) {
            self.below.extend(matches!(command, Command::PushMode(_)).then_some(self.current));
            self.current = match command {
                Command::Mode(name) | Command::PushMode(name) => rules.mode(name)?,
                _ => self.below.pop()?,
            };
        }
        Some(())
    }
}

impl Tokenizer {
    pub fn mode_start(&mut self, mode: usize) -> Result<State, Exhausted> {
        match self.mode_starts[mode] {
            Some(state) => Ok(state),
            None => self.dfa.start(self.rules.of_mode(mode)).inspect(|&it| self.mode_starts[mode] = Some(it)),
        }
    }

    /// The tokens that the parser gets from `text`, and the bytes at which no token matches, if there are such.
    pub fn tokenize(&mut self, text: &str) -> Result<(Vec<Lexeme>, Option<Range<usize>>), Exhausted> {
        let (mut lexemes, mut modes) = (Vec::new(), Modes::default());
        // The token began at `start`, perhaps with rules that asked for `more`, and those may have set its channel.
        let (mut start, mut at, mut is_hidden, mut empty_tokens) = (0, 0, false, 0);
        loop {
            let (first, mut longest) = (self.mode_start(modes.current)?, None);
            let read = self.dfa.run(first, &text[at..], |rules, length| {
                longest = Some((rules[0], length));
                true
            })?;
            let mut after = modes.clone();
            let longest = longest.filter(|&(rule, length)| {
                after.apply(&self.rules, rule).is_some()
                    && (length > 0 || after != modes && empty_tokens < MOST_EMPTY_TOKENS)
            });
            let Some((rule, length)) = longest else {
                let end = at + read + text[at + read..].chars().next().map_or(0, char::len_utf8);
                return Ok((lexemes, Some(at..end).filter(|it| !it.is_empty())));
            };
            (modes, at, empty_tokens) = (after, at + length, if length == 0 { empty_tokens + 1 } else { 0 });
            let matched = &self.rules[rule];
            self.matched_with_code.extend(matched.has_code.then_some(rule));
            for command in &matched.definition.commands {
                if let Command::Channel(number) = command {
                    is_hidden = *number != 0;
                }
            }
            if matched.ends_input {
                return Ok((lexemes, None));
            }
            if matched.effect != Effect::More {
                lexemes.extend(
                    (matched.effect == Effect::Send && !is_hidden)
                        .then_some(Lexeme { rule, span: start..at }),
                );
                (start, is_hidden) = (at, false);
            }
            if at == text.len() {
                return Ok((lexemes, None));
            }
        }
    }
}
