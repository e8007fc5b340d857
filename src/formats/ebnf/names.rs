//! Decides what the names without a rule stand for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Dialect;
use crate::formats::reader::is_empty_mark;
use crate::formats::tree::{Document, Expr, Kind};
use crate::text::Span;

pub(super) fn resolve(document: &mut Document<'_>, dialect: Dialect) {
    let defined: FxHashSet<_> = document.rules.iter().map(|rule| rule.name.clone()).collect();
    // To ISO, the gaps in a name do not count.
    let gapless: FxHashMap<String, _> = (document.rules.iter().filter(|_| dialect == Dialect::Iso))
        .map(|rule| (rule.name.replace(' ', ""), rule.name.clone()))
        .collect();
    let leaves_tokens_out = !defined.iter().any(|name| is_capitals(name));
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
            } else if leaves_tokens_out && is_capitals(name) {
                notes.push(("a name in capitals that has no rule is read as a token", span));
                Expr::token(name.clone(), span)
            } else {
                constant(name, span).unwrap_or_else(|| Expr::rule(name.clone(), span))
            };
        });
    }
    notes.into_iter().for_each(|(message, span)| document.note_each(message, span));
}

fn constant<'s>(name: &str, span: Span) -> Option<Expr<'s>> {
    match name {
        _ if is_empty_mark(name) => Some(Expr::empty(span)),
        _ => name.bytes().all(|byte| byte.is_ascii_digit()).then(|| Expr::literal(name, span)),
    }
}

/// Whether `name` is in capitals, as `NUMBER` is and the textbook's `S` and `A1` are not.
pub(in crate::formats) fn is_capitals(name: &str) -> bool {
    !name.contains(char::is_lowercase) && name.matches(char::is_uppercase).nth(1).is_some()
}
