//! Says where the rules of the plain and compact notations begin and end.

use std::ops::Range;

use super::layout::{Layout, Rule};
use super::read::span;
use crate::Source;
use crate::text::{Habits, ListKind};

impl Layout {
    pub fn record_extents(&self, source: &Source) {
        source.record_habits(Habits::with_bar());
        // A sign that follows a rule, and is not one of its symbols, separates or ends it.
        let sign_after = |end: usize| {
            let rest = source.text()[end..].trim_start_matches([' ', '\t']);
            let at = source.text().len() - rest.len();
            rest.starts_with([';', ',']).then_some(at..at + 1)
        };
        for line in self.rules.chunk_by(|_, next| next.shares_line) {
            let (mut list, mut end) = (source.list(ListKind::Frame), 0);
            for rule in line {
                let whole = self.record_rule(source, rule);
                end = sign_after(whole.end).map_or(whole.end, |it| it.end);
                list.entry(whole.clone());
                sign_after(whole.end).into_iter().for_each(|it| list.separator(it));
            }
            list.finish_in(line[0].lhs.start..end);
        }
    }

    fn record_rule(&self, source: &Source, rule: &Rule) -> Range<usize> {
        let (mut list, mut whole) = (source.list(ListKind::Alternatives), rule.lhs.range());
        for (number, (opener, tokens)) in self.alternatives(rule).enumerate() {
            if number > 0 {
                list.separator(opener.range());
            }
            whole.end = tokens.last().unwrap_or(&opener).end;
            list.entry(tokens.first().map_or(whole.end, |it| it.start)..whole.end);
        }
        list.finish();
        source.record_definition(span(rule.lhs), whole.clone());
        whole
    }
}
