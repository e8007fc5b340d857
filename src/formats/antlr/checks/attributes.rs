//! The attributes that actions refer to: `$name` and `$name.field`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Objections;
use super::labels::{Outline, Outlines, Scope};
use crate::formats::antlr::cursor::Name;
use crate::formats::scanner::prefix_len;
use crate::formats::tree::{Kind, Rule};
use crate::text::Span;

const OF_RULES: [&str; 5] = ["parser", "text", "start", "stop", "ctx"];
const OF_TOKENS: [&str; 7] = ["text", "type", "line", "index", "pos", "channel", "int"];

/// Each `$name` of `action` that is not escaped, with the text after it. ANTLR finds them in strings and comments too.
pub(in crate::formats::antlr) fn references<'s>(action: Name<'s>) -> Vec<(Name<'s>, &'s str)> {
    let (code, mut at, mut found) = (action.text, 0, Vec::new());
    while at < code.len() {
        at = match code.as_bytes()[at..] {
            [b'\\', b'$', ..] => at + 2,
            [b'$', ..] => {
                let text = word(&code[at + 1..]);
                let (start, end) = (action.span.start as usize, at + 1 + text.len());
                let span = Span::new(action.span.source, start + at..start + end);
                found.extend((!text.is_empty()).then_some((Name { text, span }, &code[end..])));
                end
            }
            _ => at + 1,
        };
    }
    found
}

/// The name at the start of `text`.
fn word(text: &str) -> &str {
    let length = prefix_len(text, |c| c.is_ascii_alphanumeric() || c == '_');
    if text.starts_with(|c: char| c.is_ascii_digit()) { "" } else { &text[..length] }
}

/// The scope of each name that a rule declares, by the rule and the name.
pub(super) type Declared<'s> = FxHashMap<(&'s str, &'s str), Scope>;

pub(super) fn declared<'s>(rules: &Outlines<'_, 's>) -> Declared<'s> {
    let of = |rule: &Outline<'s>| {
        Vec::from_iter(rule.declarations.iter().map(|it| ((rule.name, it.1.text), it.0)))
    };
    rules.values().flat_map(|it| of(it)).collect()
}

/// ANTLR looks for a name in the action's own alternative. This looks in the whole rule, and so misses some faults.
pub(super) fn check(
    rule: &Rule<'_>,
    outline: &Outline<'_>,
    declared: &Declared<'_>,
    objections: &mut Objections,
) {
    if outline.actions.is_empty() {
        return;
    }
    // For each name, the rules that it can stand for. A token or a list is none.
    let mut meanings = FxHashMap::<&str, FxHashSet<Option<&str>>>::default();
    meanings.entry(outline.name).or_default().insert(Some(outline.name));
    rule.body.walk(&mut |expr| match &expr.kind {
        Kind::Rule(name) => _ = meanings.entry(name).or_default().insert(Some(name)),
        Kind::Terminal(name, _) => _ = meanings.entry(name).or_default().insert(None),
        _ => {}
    });
    for label in &outline.labels {
        meanings.entry(label.name.text).or_default().insert(label.rule.as_deref().filter(|_| !label.is_list));
    }
    for (Name { text, span }, after) in outline.actions.iter().flat_map(|&it| references(it)) {
        if after.starts_with("::") || OF_RULES.contains(&text) || declared.contains_key(&(outline.name, text))
        {
            continue;
        }
        let Some(meanings) = meanings.get(text) else {
            objections.add(span, 63, format!("`${text}` names nothing in this rule"));
            continue;
        };
        let field = after
            .strip_prefix('.')
            .map(word)
            .filter(|it| !it.is_empty() && !after[1 + it.len()..].starts_with('('));
        let Some(&meaning) = meanings.iter().next().filter(|_| meanings.len() == 1) else { continue };
        let number = match (meaning, field) {
            (Some(_), None) => {
                objections.add(
                    span,
                    67,
                    format!("`${text}` is a rule, and needs an attribute such as `.ctx`"),
                );
                continue;
            }
            (Some(rule), Some(field)) if !OF_RULES.contains(&field) => match declared.get(&(rule, field)) {
                None => 65,
                Some(Scope::Parameter) => 64,
                Some(_) => continue,
            },
            (None, Some(field)) if !OF_TOKENS.contains(&field) => 66,
            _ => continue,
        };
        objections.add(
            span,
            number,
            format!("`${text}` has no attribute `{}` here", field.unwrap_or_default()),
        );
    }
}
