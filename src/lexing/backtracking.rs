//! The tokens that look around, refer back or have an anchor. No automaton over their own text can run those.

use fancy_regex::{Regex, RegexInput};
use rustc_hash::FxHashMap;

use super::widths::Widths;
use super::{Nfa, RuleId, TokenRules, Tokenizer};
use crate::budget::Exhausted;
use crate::grammar::{CharSet, Expression};
use crate::{Diagnostic, Error};

/// The most bytes of a token's regular expression once the rules that it uses are put in, and how deep they can be.
const MAX_BYTES: usize = 1 << 20;
const MAX_DEPTH: usize = 200;

/// A regular expression for each rule that has such a part.
pub(super) fn compile(
    grammar: &crate::Grammar,
    rules: &TokenRules,
    nfa: &Nfa,
) -> Result<FxHashMap<RuleId, Regex>, Error> {
    let is_rough =
        |&rule: &RuleId| !nfa.rough.is_empty() && rules.parts(rule).iter().any(|it| nfa.rough.contains(it));
    let compile = |rule: RuleId| {
        let mut writer = Writer { rules, widths: Widths::new(rules), source: String::new() };
        let regex = match writer.write(&rules[rule].definition.body, false, 0) {
            Some(()) => Regex::new(&writer.source).map_err(|it| it.to_string()),
            None => Err("it is too large, or has a part that is not known".to_owned()),
        };
        regex.map(|it| (rule, it)).map_err(|cause| {
            let error = Diagnostic::error(format!("the token `{}` cannot be run: {cause}", rules.name(rule)));
            Error::Grammar(error.at(grammar.locate(rules[rule].definition.span)))
        })
    };
    rules.ids().filter(is_rough).map(compile).collect()
}

impl Tokenizer {
    pub(super) fn is_backtracking(&self, rule: RuleId) -> bool {
        self.backtracking.contains_key(&rule)
    }

    /// Where the match of such a `rule` at `start` ends.
    pub(super) fn backtrack(
        &self,
        rule: RuleId,
        text: &str,
        start: usize,
    ) -> Result<Option<usize>, Exhausted> {
        self.dfa.meter.check_time()?;
        let found = self.backtracking[&rule].find_input(RegexInput::new(text).from_pos(start).anchored(true));
        Ok(found.map_err(|_| Exhausted::Fixed("a million steps of backtracking"))?.map(|it| it.end()))
    }

    /// Whether `rule` matches all of `text`, given that its automaton does.
    pub fn confirms(&self, rule: RuleId, text: &str) -> Result<bool, Exhausted> {
        Ok(!self.is_backtracking(rule) || self.backtrack(rule, text, 0)? == Some(text.len()))
    }
}

struct Writer<'a> {
    rules: &'a TokenRules,
    widths: Widths<'a>,
    source: String,
}

impl Writer<'_> {
    fn write(&mut self, expression: &Expression, is_case_blind: bool, depth: usize) -> Option<()> {
        if depth > MAX_DEPTH || self.source.len() > MAX_BYTES {
            return None;
        }
        self.source += "(?:";
        let mut suffix = String::new();
        match expression {
            Expression::Text(text) if is_case_blind => {
                self.source.extend(["(?i)", &fancy_regex::escape(text)])
            }
            Expression::Text(text) => self.source += &fancy_regex::escape(text),
            Expression::Class(_) | Expression::Property(_) | Expression::Not(_) => {
                self.source += &class(&expression.char_set(is_case_blind)?);
            }
            Expression::Regex { .. } | Expression::Library(_) => self.source += &expression.regex_source()?,
            Expression::Rule(name) => {
                self.write(&self.rules[self.rules.named(name)?].definition.body, false, depth + 1)?
            }
            Expression::End => self.source += r"\z",
            Expression::Sequence(items) => {
                items.iter().try_for_each(|it| self.write(it, is_case_blind, depth + 1))?
            }
            Expression::Choice(alternatives) => {
                for (at, alternative) in self.widths.in_order(alternatives).into_iter().enumerate() {
                    self.source += if at > 0 { "|" } else { "" };
                    self.write(alternative, is_case_blind, depth + 1)?;
                }
            }
            Expression::Repeat { item, min, max, lazy } => {
                self.write(item, is_case_blind, depth + 1)?;
                let max = max.map_or(String::new(), |it| it.to_string());
                suffix = format!("{{{min},{max}}}{}", if *lazy { "?" } else { "" });
            }
            Expression::CaseBlind(inner) => self.write(inner, true, depth + 1)?,
        }
        self.source.extend([&suffix, ")"]);
        Some(())
    }
}

fn class(set: &CharSet) -> String {
    let set = set.without_surrogates();
    let ranges = set.ranges().iter().map(|it| format!("\\x{{{:x}}}-\\x{{{:x}}}", it.start(), it.end()));
    format!("[{}]", String::from_iter(ranges))
}
