//! Decides what a name stands for if it has no rule, or one in each section of a file for REx.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Dialect;
use crate::formats::tree::{Document, Expr, Kind};
use crate::text::Span;

/// The name of the end of the input, unless it has a rule.
pub(in crate::formats) const END: &str = "EOF";

/// To REx, a name with a rule on each side of the byte `tokens_at` is two symbols. The later one, which is a
/// token, becomes `Name^Token`. It is what the name means in its own section, and before any `^Context`.
pub(super) fn part_sections(document: &mut Document<'_>, text: &str, tokens_at: usize) {
    let is_lexical = |span: Span| span.range().start > tokens_at;
    let [syntactic, lexical] = [false, true].map(|side| {
        let rules = document.rules.iter().filter(|rule| is_lexical(rule.span) == side);
        rules.map(|rule| rule.name.clone()).collect::<FxHashSet<_>>()
    });
    let rename = |name: &mut Cow<'_, str>, span: Span| {
        let means_token = is_lexical(span) || text[span.range().end..].starts_with('^');
        if means_token && syntactic.contains(&**name) && lexical.contains(&**name) {
            name.to_mut().push_str("^Token");
        }
    };
    document.rules.iter_mut().for_each(|rule| rename(&mut rule.name, rule.span));
    for body in document.rules.iter_mut().map(|rule| &mut rule.body).chain(&mut document.outside) {
        body.rewrite(&mut |expr| {
            if let Kind::Rule(name) = &mut expr.kind {
                rename(name, expr.span);
            }
        });
    }
}

pub(super) fn resolve(document: &mut Document<'_>, dialect: Dialect) {
    let defined: FxHashSet<_> = document.rules.iter().map(|rule| rule.name.clone()).collect();
    // To ISO, the gaps in a name do not count.
    let gapless: FxHashMap<String, _> = (document.rules.iter().filter(|_| dialect == Dialect::Iso))
        .map(|rule| (rule.name.replace(' ', ""), rule.name.clone()))
        .collect();
    let mut notes = Vec::new();
    let bodies = document.rules.iter_mut().map(|rule| &mut rule.body);
    for body in bodies.chain(&mut document.outside) {
        body.rewrite(&mut |expr| {
            let (Kind::Rule(name), span) = (&expr.kind, expr.span) else { return };
            if defined.contains(name) {
                return;
            }
            *expr = if let Some(name) = gapless.get(&name.replace(' ', "")) {
                Expr::rule(name.clone(), span)
            } else if let Some((kept, removed)) = name.split_once('-')
                && let (Some(kept), Some(removed)) = (defined.get(kept), defined.get(removed))
                && dialect == Dialect::Iso
            {
                let pair = [kept, removed].map(|name| Expr::rule(name.clone(), span));
                Expr::new(Kind::Except(Box::new(pair)), span)
            } else if dialect == Dialect::Iso && name.split(' ').all(|word| defined.contains(word)) {
                notes.push(("these words are read as several names, though no comma parts them", span));
                Expr::sequence(name.split(' ').map(|word| Expr::rule(word.to_owned(), span)).collect(), span)
            } else {
                constant(name, span).unwrap_or_else(|| Expr::rule(name.clone(), span))
            };
        });
    }
    notes.into_iter().for_each(|(message, span)| document.note_each(message, span));
}

/// The literal that a number stands for: `0x20` is a code, and `20` is itself.
fn constant<'s>(name: &str, span: Span) -> Option<Expr<'s>> {
    let Some(digits) = name.strip_prefix("0x") else {
        return name.bytes().all(|byte| byte.is_ascii_digit()).then(|| Expr::literal(name, span));
    };
    let c = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
    Some(Expr::literal(c.encode_utf8(&mut [0; 4]), span))
}
