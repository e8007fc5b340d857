//! Grammars that are written for people leave things out: `identifier` has no rule, and `any character` is prose.
//! This tells such names from those that are misspelt or forgotten.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::{Document, Expr, Kind, Rule};
use crate::Diagnostic;
use crate::formats::reader::is_empty_mark;
use crate::grammar::TerminalKind;
use crate::text::{Span, listed};

/// The longest name that is taken for a token, or for a slip of the keys.
const LONGEST: usize = 60;

/// A name that ends in one of these words is a token, whatever comes before.
#[rustfmt::skip]
const TOKEN_ENDINGS: &[&str] = &[
    "char", "character", "codepoint", "digit", "id", "ident", "identifier", "keyword", "letter", "name", "tok",
    "token", "whitespace",
];

/// A name that has only these words and those above is a token: `string_literal`, but not `array_literal`.
#[rustfmt::skip]
const TOKEN_WORDS: &[&str] = &[
    "alnum", "alpha", "alphanum", "alphanumeric", "ascii", "bin", "binary", "blank", "bool", "boolean", "break",
    "byte", "comment", "const", "constant", "cr", "crlf", "dec", "decimal", "dedent", "double", "eol", "float",
    "floating", "hex", "hexadecimal", "hexdigit", "indent", "int", "integer", "lf", "line", "linebreak", "lit",
    "literal", "lower", "lowercase", "nat", "natural", "new", "newline", "nl", "num", "number", "numeral",
    "numeric", "oct", "octal", "point", "quoted", "real", "regex", "signed", "single", "space", "str", "string",
    "symbol", "tab", "text", "unicode", "unsigned", "upper", "uppercase", "value", "white", "word", "ws",
];

/// Those of the words above that say nothing by themselves.
const QUALIFIERS: &[&str] = &["binary", "break", "const", "line", "new", "point", "single", "value"];

/// A file that spells out one of these is taken to have forgotten the tokens that it lacks.
const COMMON_TOKENS: &[&str] =
    &["digit", "float", "ident", "identifier", "integer", "newline", "number", "string"];

/// But even such a file need not say what the characters are.
const CHARACTERS: &[&str] =
    &["alpha", "char", "character", "codepoint", "digit", "hex", "letter", "newline", "whitespace"];

/// The words of a name in any style, in lower case: `hexDigit2` has `hex` and `digit`.
pub(crate) fn words(name: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for c in name.chars().take(4 * LONGEST) {
        if c.is_alphabetic() && (!last.is_alphabetic() || c.is_uppercase() && last.is_lowercase()) {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| c.is_alphabetic()) {
            word.extend(c.to_lowercase());
        }
        last = c;
    }
    words
}

/// Whether `name` is in capitals, as `NUMBER` is and the textbook's `S` and `A1` are not.
pub(in crate::formats) fn is_capitals(name: &str) -> bool {
    !name.contains(char::is_lowercase) && name.matches(char::is_uppercase).nth(1).is_some()
}

/// Whether `name` is in capitals, perhaps after a letter, as in the `tPLUS` and `kIF` of Yacc's users.
fn is_marked(name: &str) -> bool {
    is_capitals(name.strip_prefix(['t', 'k']).unwrap_or(name))
}

/// Whether `list` has `word`, or its singular.
fn is_in(list: &[&str], word: &str) -> bool {
    list.contains(&word) || word.strip_suffix('s').is_some_and(|it| list.contains(&it))
}

/// Whether `name` is one that authors give to a token.
pub(in crate::formats) fn is_lexical(name: &str) -> bool {
    let words = words(name);
    words.last().is_some_and(|last| is_in(TOKEN_ENDINGS, last))
        || words.iter().all(|it| is_in(TOKEN_WORDS, it) || is_in(TOKEN_ENDINGS, it))
            && !words.iter().all(|it| is_in(QUALIFIERS, it))
}

/// Whether `name` stands for the end of the input.
pub(in crate::formats) fn is_end(name: &str) -> bool {
    matches!(&*words(name).concat(), "eof" | "eoi" | "endoffile" | "endofinput" | "endofstream")
        && !name.contains(|c: char| c.is_ascii_digit())
}

/// Whether `name` stands for the empty sequence. `EMPTY` is a keyword in some languages.
pub(in crate::formats) fn is_empty(name: &str) -> bool {
    matches!(name, "empty" | "Empty" | "epsilon" | "Epsilon" | "EPSILON") || is_empty_mark(name)
}

/// Whether `name` describes text: `any character`, `all_but_quote`.
fn is_prose(name: &str) -> bool {
    let words = words(name);
    let has = |list: &[&str], words: &[String]| words.iter().any(|it| list.contains(&&**it));
    words.len() > 1
        && (has(&["any", "anything", "everything"], &words[..1])
            || has(&["a", "an", "the", "all", "see"], &words[..1]) && name.contains(' ')
            || words.len() > 2 && has(&["except", "excluding", "but"], &words[1..words.len() - 1]))
}

/// `name` in lower case, and the same less each one of its characters. Two names that are a slip apart share one.
fn variants(name: &str) -> Vec<String> {
    let folded = Vec::from_iter(name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase));
    let without = |skipped| folded.iter().enumerate().filter(|it| it.0 != skipped).map(|it| it.1).collect();
    let shortened = if (6..=LONGEST).contains(&folded.len()) { folded.len() } else { 0 };
    (0..shortened).chain([usize::MAX]).map(without).collect()
}

impl<'s> Document<'s> {
    /// Makes a terminal, or ε, of each name without a rule that evidently needs none.
    pub fn resolve_informal(&mut self, text: &'s str) {
        let defined: FxHashSet<Cow<'s, str>> = self.rules.iter().map(|rule| rule.name.clone()).collect();
        let mut missing = FxHashSet::default();
        for body in self.rules.iter().map(|rule| &rule.body).chain(&self.outside) {
            body.walk(&mut |expr| match &expr.kind {
                Kind::Rule(name) if !defined.contains(name) => _ = missing.insert(name.clone()),
                _ => {}
            });
        }
        if missing.is_empty() {
            return;
        }
        let mut tokens = tokens_among(&missing, &defined);
        if self.rules.iter().any(spells_common_token) {
            let is_character = |name: &str| words(name).last().is_some_and(|it| is_in(CHARACTERS, it));
            tokens.retain(|name| is_marked(name) || is_character(name));
        }
        let (mut kinds, mut prose, mut taken) = (Vec::new(), Vec::new(), indexmap::IndexMap::new());
        for body in self.rules.iter_mut().map(|rule| &mut rule.body).chain(&mut self.outside) {
            body.rewrite(&mut |expr| join_prose(expr, text, &missing, &mut prose));
            body.rewrite(&mut |expr| {
                let (Kind::Rule(name), span) = (&expr.kind, expr.span) else { return };
                if !missing.contains(name) {
                    return;
                } else if is_empty(name) {
                    return *expr = Expr::empty(span);
                } else if is_end(name) {
                    kinds.push((name.clone(), TerminalKind::End));
                } else if is_prose(name) && !(is_capitals(name) && tokens.contains(name)) {
                    prose.push((name.clone(), span));
                } else if tokens.contains(name) {
                    taken.entry(name.clone()).or_insert(span);
                } else {
                    return;
                }
                *expr = Expr::token(name.clone(), span);
            });
        }
        self.kinds.append(&mut kinds);
        for (name, span) in prose {
            self.kinds.push((name, TerminalKind::Prose));
            self.note_prose(span);
        }
        if let Some((_, &span)) = taken.first() {
            let names = listed(taken.keys().map(|it| &**it));
            let message =
                format!("a name that looks like a token's and has no rule is read as a token: {names}");
            self.note(Diagnostic::note(message).at(self.locate(span)));
        }
    }
}

fn spells_common_token(rule: &Rule<'_>) -> bool {
    let mut has_terminal = false;
    if !is_capitals(&rule.name) && COMMON_TOKENS.iter().any(|it| rule.name.eq_ignore_ascii_case(it)) {
        rule.body.walk(&mut |expr| has_terminal |= matches!(expr.kind, Kind::Terminal(..)));
    }
    has_terminal
}

/// Those of the `missing` names that are tokens.
fn tokens_among<'s>(
    missing: &FxHashSet<Cow<'s, str>>,
    defined: &FxHashSet<Cow<'s, str>>,
) -> FxHashSet<Cow<'s, str>> {
    let capitals = |names: &FxHashSet<Cow<'_, str>>| names.iter().filter(|it| is_capitals(it)).count();
    let (rules_in_capitals, missing_in_capitals) = (capitals(defined), capitals(missing));
    let leaves_tokens_out = rules_in_capitals < missing_in_capitals && 2 * rules_in_capitals < defined.len();
    // Capitals set a token apart from the rule of its name, so `NUMBER` is no slip for `number`.
    let near = |name: &str| variants(name).into_iter().zip(std::iter::repeat(is_capitals(name)));
    // Nor is `identifier` one for the list `identifiers`.
    let known: FxHashSet<(String, bool)> = defined
        .iter()
        .filter(|it| !it.strip_suffix('s').is_some_and(|it| missing.contains(it)))
        .flat_map(|name| near(name))
        .collect();
    let is_token = |name: &&Cow<'s, str>| {
        (is_marked(name) && leaves_tokens_out || is_lexical(name))
            && !near(name).any(|it| known.contains(&it))
    };
    missing.iter().filter(is_token).cloned().collect()
}

/// Makes one terminal of `any character except '"'`, from its first word to the end of its alternative.
fn join_prose<'s>(
    expr: &mut Expr<'s>,
    text: &str,
    missing: &FxHashSet<Cow<'s, str>>,
    prose: &mut Vec<(Cow<'s, str>, Span)>,
) {
    let Kind::Sequence(items) = &mut expr.kind else { return };
    let [first, .., last] = &items[..] else { return };
    let opens =
        |name: &str| ["any", "all", "anything", "everything"].iter().any(|it| name.eq_ignore_ascii_case(it));
    let is_word = |it: &Expr<'_>| matches!(it.kind, Kind::Rule(_)) && !text[it.span.range()].starts_with('<');
    if matches!(&first.kind, Kind::Rule(name) if opens(name) && !is_capitals(name) && missing.contains(name))
        && is_word(&items[1])
    {
        let span = first.span.to(last.span).to(expr.span);
        let name = Cow::from(Vec::from_iter(text[span.range()].split_whitespace()).join(" "));
        prose.push((name.clone(), span));
        *expr = Expr::token(name, span);
    }
}
