//! Spells what a token matches in the notation of Lark's terminals, with Python's regular expressions for the
//! parts that it has no operator for.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::terminal_name;
use crate::formats::lark::{is_rule_name, is_terminal_name};
use crate::formats::names::Names;
use crate::formats::writers::characters::{class_members, escaped_char};
use crate::formats::writers::definitions::{Binding, Definitions, Piece};
use crate::grammar::{CharSet, Expression, LexerRule, RegexDialect};
use crate::text::escape_unprintable;

/// A regular expression cannot name another terminal, so it copies them: so many parts at most, and so deep.
const MAX_PARTS: usize = 10_000;
const MAX_DEPTH: usize = 100;

pub(super) struct Speller<'a> {
    definitions: &'a Definitions,
    bodies: FxHashMap<&'a str, &'a Expression>,
    names: &'a mut Names,
    /// Each of Lark's own terminals that is needed, and its name here.
    imports: IndexMap<String, String>,
    /// How many more parts the present rule may copy.
    room: usize,
}

impl<'a> Speller<'a> {
    pub fn new(definitions: &'a Definitions, names: &'a mut Names) -> Speller<'a> {
        let bodies = definitions.rules.iter().map(|it| (&*it.name, &it.body)).collect();
        let mut imports = IndexMap::new();
        for rule in definitions.rules.iter().filter(|it| it.priority == 0) {
            if let (Expression::Library(path), Some(name)) = (&rule.body, definitions.spelling(&rule.name)) {
                imports.entry(path.clone()).or_insert_with(|| name.to_owned());
            }
        }
        imports.retain(|path, _| is_import(path));
        Speller { definitions, bodies, names, imports, room: 0 }
    }

    /// The body of `rule`, if Lark can say it. That of an imported rule is its own name.
    pub fn body(&mut self, rule: &LexerRule) -> Option<String> {
        self.room = MAX_PARTS;
        Some(self.piece(&rule.body, false)?.1).filter(|it| !it.is_empty())
    }

    /// The `%import` lines for all the bodies.
    pub fn imports(self) -> String {
        let line = |(path, name): (String, String)| match path.rsplit('.').next() == Some(&name) {
            true => format!("%import {path}\n"),
            false => format!("%import {path} -> {name}\n"),
        };
        self.imports.into_iter().map(line).collect()
    }

    fn piece(&mut self, expression: &Expression, is_case_blind: bool) -> Option<Piece> {
        let is_empty = |it: &&Expression| matches!(it, Expression::Sequence(items) if items.is_empty());
        Some(match expression {
            Expression::Text(text) if text.is_empty() => Piece(Binding::Sequence, String::new()),
            Expression::Text(text) => {
                Piece::atom(string(text, is_case_blind && text.to_lowercase() != text.to_uppercase()))
            }
            Expression::Class(_) | Expression::Property(_) | Expression::Not(_) => {
                Piece::atom(format!("/{}/", class(&expression.char_set(is_case_blind)?)?))
            }
            Expression::Regex { dialect: RegexDialect::Python, .. } => Piece::atom(simple(expression)?),
            Expression::Regex { .. } => self.piece(&expression.spelled_out()?, is_case_blind)?,
            Expression::Rule(name) => Piece::atom(self.definitions.spelling(name)?),
            Expression::Library(path) if is_import(path) => {
                let fresh = || self.names.fresh(&terminal_name(path), |_| false);
                Piece::atom(self.imports.entry(path.clone()).or_insert_with(fresh).clone())
            }
            Expression::Library(_) => return None,
            Expression::Sequence(items) => {
                Piece::join(Binding::Sequence, items.iter().map(|it| self.piece(it, is_case_blind)))?
            }
            Expression::Choice(items) if items.iter().all(|it| is_empty(&it)) => return None,
            Expression::Choice(items) => {
                let others = items.iter().filter(|it| !is_empty(it)).map(|it| self.piece(it, is_case_blind));
                match Piece::join(Binding::Choice, others)? {
                    choice if items.iter().any(|it| is_empty(&it)) => {
                        Piece(Binding::Sequence, choice.within(Binding::Atom) + "?")
                    }
                    choice => choice,
                }
            }
            Expression::End | Expression::Repeat { lazy: true, .. } => {
                Piece::atom(format!("/{}/", self.regex(expression, is_case_blind, 0)?))
            }
            &Expression::Repeat { ref item, min, max, .. } => {
                let atom = self.piece(item, is_case_blind)?.within(Binding::Atom);
                Piece(
                    Binding::Sequence,
                    match (min, max) {
                        (0, Some(1)) => format!("{atom}?"),
                        (0, None) => format!("{atom}*"),
                        (1, None) => format!("{atom}+"),
                        (_, None) => format!("{atom}~{min} {atom}*"),
                        (_, Some(max)) if max == min => format!("{atom}~{min}"),
                        (_, Some(max)) => format!("{atom}~{min}..{max}"),
                    },
                )
            }
            Expression::CaseBlind(inner) => self.piece(inner, true)?,
        })
    }

    fn regex(&mut self, expression: &Expression, is_case_blind: bool, depth: usize) -> Option<String> {
        self.room = self.room.checked_sub(1).filter(|_| depth < MAX_DEPTH)?;
        let mut inner = |it: &Expression| self.regex(it, is_case_blind, depth + 1);
        match expression {
            Expression::Class(_) | Expression::Property(_) | Expression::Not(_) => {
                class(&expression.char_set(is_case_blind)?)
            }
            Expression::Text(text) => {
                text.chars().map(|c| inner(&Expression::Class(CharSet::of_chars([c])))).collect()
            }
            Expression::Regex { .. } | Expression::Library(_) => inner(&expression.spelled_out()?),
            Expression::Rule(name) => self.regex(self.bodies.get(&**name)?, false, depth + 1),
            Expression::End => Some(r"\Z".to_owned()),
            Expression::Sequence(items) => items.iter().map(inner).collect(),
            Expression::Choice(items) => {
                Some(format!("(?:{})", items.iter().map(inner).collect::<Option<Vec<_>>>()?.join("|")))
            }
            &Expression::Repeat { ref item, min, max, lazy } => {
                let count = match (min, max) {
                    (0, None) => "*".to_owned(),
                    (1, None) => "+".to_owned(),
                    _ => format!("{{{min},{}}}", max.map_or(String::new(), |it| it.to_string())),
                };
                Some(format!("(?:{}){count}{}", inner(item)?, if lazy { "?" } else { "" }))
            }
            Expression::CaseBlind(blind) => self.regex(blind, true, depth + 1),
        }
    }
}

/// A literal, a class or one of Python's regular expressions, as it can stand in a rule.
pub(super) fn simple(expression: &Expression) -> Option<String> {
    match (expression, expression.children()) {
        (Expression::Text(text), _) => Some(string(text, false)),
        (Expression::CaseBlind(_), [Expression::Text(text)]) => Some(string(text, true)),
        (Expression::Class(set), _) => Some(format!("/{}/", class(set)?)),
        (Expression::Regex { source, flags, dialect: RegexDialect::Python }, _) => {
            let mut is_escaped = false;
            let stays_inside = source.chars().all(|c| {
                let is_open = std::mem::replace(&mut is_escaped, false);
                is_escaped = c == '\\' && !is_open;
                is_open || c != '/'
            });
            let is_whole = stays_inside
                && !is_escaped
                && !source.is_empty()
                && flags.chars().all(|c| "imslux".contains(c));
            let lines = Vec::from_iter(source.split('\n').map(escape_unprintable));
            is_whole
                .then(|| format!("/{}/{flags}", lines.join(if flags.contains('x') { "\n" } else { "\\n" })))
        }
        _ => None,
    }
}

/// Whether `path` can follow `%import`.
fn is_import(path: &str) -> bool {
    let words = path.strip_prefix('.').unwrap_or(path);
    words.contains('.') && words.split('.').all(|it| is_rule_name(it) || is_terminal_name(it))
}

fn string(text: &str, is_case_blind: bool) -> String {
    let inside = String::from_iter(text.chars().map(|c| character(c.into(), "\"\\")));
    format!("\"{inside}\"{}", if is_case_blind { "i" } else { "" })
}

fn class(set: &CharSet) -> Option<String> {
    let (is_negated, members) = class_members(set, |code| character(code, "\\/[]^-"));
    (!members.is_empty()).then(|| format!("[{}{members}]", if is_negated { "^" } else { "" }))
}

fn character(code: u32, special: &str) -> String {
    escaped_char(code, special).unwrap_or_else(|| match char::from_u32(code) {
        Some(c) if c.is_alphanumeric() => c.into(),
        _ if code <= 0xffff => format!("\\u{code:04x}"),
        _ => format!("\\U{code:08x}"),
    })
}
