//! Gives each case-blind name one spelling, and supplies the core rules as terminals.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::formats::tree::{Document, Expr, Kind};
use crate::grammar::{CharSet, Pattern, TerminalKind};
use crate::text::Span;

/// The core rules that match one character.
const CLASSES: [(&str, &[RangeInclusive<u32>]); 14] = [
    ("ALPHA", &[0x41..=0x5A, 0x61..=0x7A]),
    ("BIT", &[0x30..=0x31]),
    ("CHAR", &[0x01..=0x7F]),
    ("CR", &[0x0D..=0x0D]),
    ("CTL", &[0x00..=0x1F, 0x7F..=0x7F]),
    ("DIGIT", &[0x30..=0x39]),
    ("DQUOTE", &[0x22..=0x22]),
    ("HEXDIG", &[0x30..=0x39, 0x41..=0x46, 0x61..=0x66]),
    ("HTAB", &[0x09..=0x09]),
    ("LF", &[0x0A..=0x0A]),
    ("OCTET", &[0x00..=0xFF]),
    ("SP", &[0x20..=0x20]),
    ("VCHAR", &[0x21..=0x7E]),
    ("WSP", &[0x09..=0x09, 0x20..=0x20]),
];

/// Whether the name `key`, in lower case, has a meaning in every grammar.
pub(in crate::formats) fn is_core_rule(key: &str) -> bool {
    key == "lwsp" || terminal(key, "", Span::default()).is_some()
}

/// Spells each name as at its definition, or else at its first use, and tells `<name>` from prose. Returns
/// whether some rule uses a name that the file or the core defines.
pub(super) fn resolve(document: &mut Document<'_>) -> bool {
    let mut names = Names::default();
    for rule in &mut document.rules {
        let key = rule.name.to_ascii_lowercase();
        // `ALPHA =/ "_"` adds to the core rule.
        if rule.extends
            && !names.defined.contains_key(&key)
            && let Some(core) = terminal(&key, "core ", rule.span)
        {
            let added = std::mem::replace(&mut rule.body, Expr::empty(rule.span));
            let span = added.span;
            rule.body = Expr::choice(vec![core, added], span);
        }
        // A rule that this file only adds to is used where it is defined.
        if rule.extends && !names.defined.contains_key(&key) {
            document.outside.push(Expr::rule(rule.name.clone(), rule.span));
        }
        rule.name = names.defined.entry(key).or_insert_with(|| rule.name.clone()).clone();
    }
    let mut prose = Vec::new();
    for rule in &mut document.rules {
        rule.body.rewrite(&mut |expr| match &expr.kind {
            Kind::Rule(name) => *expr = names.meaning(name.clone(), expr.span),
            Kind::Terminal(written, None) if written.starts_with('<') => {
                let key = written[1..written.len() - 1].to_ascii_lowercase();
                // `host = <host>` refers to another document.
                if !key.eq_ignore_ascii_case(&rule.name)
                    && (names.defined.contains_key(&key) || is_core_rule(&key))
                {
                    *expr = names.meaning(key.into(), expr.span);
                } else {
                    prose.push((written.clone(), expr.span));
                }
            }
            _ => {}
        });
    }
    for (name, span) in prose {
        document.kinds.push((name, TerminalKind::Prose));
        document.note_prose(span);
    }
    names.any_known
}

/// The spellings of names, by their lower case.
#[derive(Default)]
struct Names<'s> {
    defined: FxHashMap<String, Cow<'s, str>>,
    undefined: FxHashMap<String, Cow<'s, str>>,
    any_known: bool,
}

impl<'s> Names<'s> {
    fn meaning(&mut self, name: Cow<'s, str>, span: Span) -> Expr<'s> {
        let key = name.to_ascii_lowercase();
        let known = (self.defined.get(&key).map(|name| Expr::rule(name.clone(), span)))
            .or_else(|| terminal(&key, "", span))
            .or_else(|| (key == "lwsp").then(|| self.linear_white_space(span)));
        self.any_known |= known.is_some();
        known.unwrap_or_else(|| Expr::rule(self.undefined.entry(key).or_insert(name).clone(), span))
    }

    /// `*(WSP / CRLF WSP)`.
    fn linear_white_space(&mut self, span: Span) -> Expr<'s> {
        let [space, line_end] = ["WSP", "CRLF"].map(|name| self.meaning(name.into(), span));
        let folded = Expr::sequence(vec![line_end, space.clone()], span);
        let item = Box::new(Expr::choice(vec![space, folded], span));
        Expr::new(Kind::Repeat { item, min: 0, max: None }, span)
    }
}

/// The terminal for the core rule `key`, with `prefix` before its name.
fn terminal<'s>(key: &str, prefix: &str, span: Span) -> Option<Expr<'s>> {
    let (name, pattern) = match CLASSES.iter().find(|(name, _)| name.eq_ignore_ascii_case(key)) {
        Some((name, ranges)) => (*name, Pattern::Class(CharSet::new(ranges.iter().cloned()))),
        None if key == "crlf" => ("CRLF", Pattern::Literal("\r\n".to_owned())),
        None => return None,
    };
    Some(Expr::new(Kind::Terminal([prefix, name].concat().into(), Some(Box::new(pattern))), span))
}
