//! A bar before a rule's first alternative is either layout or an empty alternative.

use super::{Document, Expr, Kind, Rule};

impl Document<'_> {
    /// Drops the empty alternative before a first `|` that starts a line, if that is how the file lays out
    /// most of its long rules.
    pub fn drop_leading_bars(&mut self, text: &str) {
        let (mut long, mut with_bar) = (0, 0);
        for rule in &self.rules {
            let has_bar = has_leading_bar(rule, text);
            let has_choice =
                matches!(&rule.body.kind, Kind::Choice(it) if it.len() > 1 + usize::from(has_bar));
            if has_choice && text[rule.span.to(rule.body.span).range()].contains('\n') {
                long += 1;
                with_bar += usize::from(has_bar);
            }
        }
        if 2 * with_bar <= long {
            return;
        }
        let mut places = Vec::new();
        for rule in self.rules.iter_mut().filter(|rule| has_leading_bar(rule, text)) {
            if let Kind::Choice(alternatives) = &mut rule.body.kind {
                rule.body = Expr::choice(alternatives.split_off(1), rule.body.span);
                places.push(rule.span);
            }
        }
        let note = "the `|` that opens this rule is read as layout; an empty alternative is `\"\"`";
        places.into_iter().for_each(|span| self.note_each(note, span));
    }
}

/// Whether the body starts with `|` on a line of its own, with not even a comment before it.
fn has_leading_bar(rule: &Rule<'_>, text: &str) -> bool {
    let is_empty = |it: &Expr<'_>| matches!(&it.kind, Kind::Sequence(items) if items.is_empty());
    let body = text[rule.span.range().end..].trim_start().trim_start_matches([':', '=', '-', '>', '→']);
    let content = body.trim_start();
    matches!(&rule.body.kind, Kind::Choice(it) if it.first().is_some_and(is_empty))
        && content.starts_with('|')
        && body[..body.len() - content.len()].contains('\n')
}
