//! A document often shows a rule twice: where it is explained, and in a summary.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::{Document, Expr, Kind};
use crate::formats::class::at_code;
use crate::formats::document::FILLER;
use crate::grammar::{Pattern, literal_text};

impl Document<'_> {
    /// Drops each rule that says what an earlier one does. HTTP's summaries also spell out the lists, `1#item`, of
    /// the earlier rules; `text` is that of a notation which may have them.
    pub fn drop_repeats(&mut self, text: Option<&str>) {
        let (mut seen, mut with_lists) = (FxHashSet::default(), FxHashSet::default());
        self.rules.retain(|rule| {
            let mut outline = String::new();
            write_outline(&rule.body, &mut outline);
            let mut code = text
                .map_or("", |it| &it[rule.body.span.range()])
                .lines()
                .flat_map(|it| it.split('"').step_by(2));
            if code.any(has_list) {
                with_lists.insert(rule.name.clone());
            } else if !rule.extends && with_lists.contains(&rule.name) {
                return false;
            }
            seen.insert((rule.name.clone(), outline))
        });
    }
}

/// Whether `code` has the `#` of a list, which comes right before its element.
fn has_list(code: &str) -> bool {
    let is_list = |rest: &str| {
        !at_code(rest)
            && rest[1..].trim_start_matches(FILLER).starts_with(|c: char| c.is_alphanumeric() || c == '(')
    };
    code.match_indices('#').any(|(at, _)| is_list(&code[at..]))
}

/// Writes `expr` in a way that leaves out its layout, its idle parentheses and the wording of its prose.
fn write_outline(expr: &Expr<'_>, outline: &mut String) {
    // A summary may join `"http" "://"`, so literals go character by character.
    if let Kind::Terminal(name, pattern) = &expr.kind {
        let blind =
            if let Some(Pattern::CaseBlind(text)) = pattern.as_deref() { Some(text.clone()) } else { None };
        let mark = |c: char| if blind.is_some() && c.is_alphabetic() { 'i' } else { '\'' };
        if let Some(text) = blind.clone().or_else(|| literal_text(name)) {
            return text.chars().for_each(|c| outline.extend([mark(c), c]));
        }
    }
    _ = match &expr.kind {
        Kind::Terminal(name, None) if name.starts_with('<') => write!(outline, "<>"),
        Kind::Rule(name) | Kind::Terminal(name, _) => write!(outline, "{name:?}"),
        Kind::Sequence(items) => return items.iter().for_each(|it| write_outline(it, outline)),
        Kind::Choice(_) => write!(outline, "|"),
        Kind::Repeat { min, max, .. } => write!(outline, "{min}*{max:?}"),
        Kind::Except(_) => write!(outline, "-"),
    };
    for child in expr.children() {
        outline.push('(');
        write_outline(child, outline);
        outline.push(')');
    }
    outline.push(';');
}
