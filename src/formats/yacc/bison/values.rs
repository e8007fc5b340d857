//! What Bison refuses, or warns of, in how the actions use the values of symbols: `$$`, `$1` and `$name`.

use rustc_hash::FxHashMap;

use super::parser::Parsed;
use crate::Source;
use crate::formats::scanner::prefix_len;
use crate::formats::yacc::host::Host;
use crate::formats::yacc::tree::{Alternative, Name};
use crate::text::Span;

pub(super) fn check(source: &Source, parsed: &mut Parsed<'_>) {
    let Parsed { file, types, has_union, is_for_bison, host, .. } = parsed;
    let types = FxHashMap::from_iter(types.iter().rev().map(|&(at, tag)| (&*file.mentions[at].1.text, tag)));
    // Some dialects for Java and C# have types for only a part of the symbols.
    let needs_types = *has_union || *is_for_bison && !types.is_empty();
    let checker =
        Checker { text: source.text(), types, needs_types, knows_names: *is_for_bison, host: *host };
    for rule in &file.rules {
        let lhs = checker.symbol(&rule.name);
        for alternative in &rule.alternatives {
            checker.actions(lhs, alternative, &mut file.refusals);
            if needs_types {
                file.warnings
                    .extend(checker.default_action(lhs, alternative).map(|it| (alternative.span, it)));
            }
        }
    }
}

struct Checker<'a> {
    text: &'a str,
    types: FxHashMap<&'a str, &'a str>,
    needs_types: bool,
    /// `$name` is a reference, and not a variable of the language of the actions.
    knows_names: bool,
    host: Host,
}

/// A symbol or a mid-rule action, whose value an action can use.
#[derive(Clone, Copy)]
struct Value<'a> {
    /// The symbol as it is written. An action has nothing here.
    written: &'a str,
    /// What `$name` calls it.
    label: &'a str,
    tag: Option<&'a str>,
}

/// The values that an action can see: those of all that is before it.
#[derive(Default)]
struct Scope<'a> {
    values: Vec<Value<'a>>,
    /// For each label, its last value and how many have it.
    labels: FxHashMap<&'a str, (Value<'a>, usize)>,
}

impl<'a> Scope<'a> {
    fn push(&mut self, value: Value<'a>) {
        self.values.push(value);
        self.labels.entry(value.label).or_insert((value, 0)).1 += 1;
    }
}

impl<'a> Checker<'a> {
    fn label(&self, span: Span) -> Option<&'a str> {
        let rest = self.text[span.range().end..].trim_start().strip_prefix('[')?;
        Some(rest.split_once(']')?.0.trim())
    }

    fn symbol(&self, name: &'a Name<'_>) -> Value<'a> {
        let label = self.label(name.span).unwrap_or(&name.text);
        Value { written: &self.text[name.span.range()], label, tag: self.types.get(&*name.text).copied() }
    }

    fn default_action(&self, lhs: Value<'_>, alternative: &Alternative<'_>) -> Option<String> {
        let tag = lhs.tag.filter(|_| alternative.actions.is_empty())?;
        let Some(first) = alternative.terms.first() else {
            return Some(format!(
                "`{}` has the type {tag}, but this empty alternative gives it no value",
                lhs.written
            ));
        };
        let other = self.types.get(&*first.name.text).copied().unwrap_or("<>");
        (other != tag)
            .then(|| format!("with no action, `{}` of type {tag} gets a value of type {other}", lhs.written))
    }

    fn actions(&self, lhs: Value<'a>, alternative: &'a Alternative<'_>, refusals: &mut Vec<(Span, String)>) {
        let (mut scope, mut passed) = (Scope::default(), 0);
        for action in &alternative.actions {
            let position = action.position as usize;
            alternative.terms[passed..position].iter().for_each(|it| scope.push(self.symbol(&it.name)));
            passed = position;
            let own = match action.is_mid_rule {
                true => Value {
                    written: "",
                    label: self.label(action.span).unwrap_or(""),
                    tag: self.text[..action.span.range().start].trim_end().ends_with('>').then_some(""),
                },
                false => lhs,
            };
            let (mut at, end) = (action.span.range().start, action.span.range().end);
            while at < end {
                if self.text.as_bytes()[at] != b'$' {
                    at = self.host.step(self.text.as_bytes(), at).unwrap_or(end);
                    continue;
                }
                let (length, problem) = self.reference(&self.text[at..end], own, &scope);
                refusals.extend(problem.map(|it| (Span::new(0, at..at + length), it)));
                at += length;
            }
            scope.push(own);
        }
    }

    /// The length of the reference that `code` starts with, and why Bison refuses it. `own` is what `$$` stands for.
    fn reference(&self, code: &str, own: Value<'_>, scope: &Scope<'_>) -> (usize, Option<String>) {
        let is_in_tag = |c: char| !"<>$\n".contains(c);
        let tag = code[1..].strip_prefix('<').map_or(0, |it| prefix_len(it, is_in_tag) + 2);
        let Some(rest) = code.get(1 + tag..).filter(|_| tag == 0 || code[tag..].starts_with('>')) else {
            return (1, None);
        };
        let word = &rest[..prefix_len(rest, |c| c.is_ascii_alphanumeric() || c == '_')];
        let digits = &rest[..prefix_len(rest, |c| c.is_ascii_digit())];
        let (length, value) = match digits.parse::<usize>() {
            _ if rest.starts_with('$') => (1, Ok(own)),
            Ok(0) => return (1, None),
            Ok(number) => {
                let count = scope.values.len();
                let problem =
                    || format!("Bison refuses `${number}` in an action that has {count} values before it");
                (digits.len(), scope.values.get(number - 1).copied().ok_or_else(problem))
            }
            Err(_) if self.knows_names && !word.is_empty() && digits.is_empty() => {
                let (value, count) = scope.labels.get(word).copied().unwrap_or((own, 0));
                let value = match count + usize::from(own.label == word) {
                    1 => Ok(value),
                    0 => Err(format!(
                        "Bison refuses `${word}`, since no symbol before the action has that name"
                    )),
                    _ => Err(format!("Bison refuses `${word}`, since several symbols have that name")),
                };
                (word.len(), value)
            }
            Err(_) => return (1, None),
        };
        let problem = value.map_or_else(Some, |value| {
            let is_untyped = self.needs_types && tag == 0 && value.tag.is_none();
            is_untyped.then(|| {
                format!("Bison refuses the value of {}, which has no declared type", quoted(value.written))
            })
        });
        (1 + tag + length, problem)
    }
}

fn quoted(written: &str) -> String {
    if written.is_empty() { "a mid-rule action".to_owned() } else { format!("`{written}`") }
}
