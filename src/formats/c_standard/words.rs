//! The symbols of an alternative. A standard sets names and terminals apart by their type face, which text
//! has lost.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::Source;
use crate::formats::ebnf::lexical::word;
use crate::formats::ebnf::terminals::quoted_length;
use crate::formats::scanner::MAX_NESTING;
use crate::formats::tree::{Document, Expr, Kind, is_capitals, is_lexical};
use crate::grammar::TerminalKind;
use crate::text::Span;

/// The ways to type the subscript that makes a symbol optional.
const OPT: [&str; 9] = ["<sub>opt</sub>", "_{opt}", "(opt)", "<opt>", "[opt]", "_opt", "-opt", "ₒₚₜ", "opt"];

/// Names of tokens that are no language's keywords.
const TOKENS: [&str; 7] = ["constant", "digit", "ident", "identifier", "letter", "literal", "number"];

pub(super) fn without_opt(word: &str) -> Option<&str> {
    OPT.iter().find_map(|it| word.strip_suffix(it))
}

pub(super) struct Vocabulary<'s> {
    text: &'s str,
    names: FxHashSet<&'s str>,
    /// The styles that many names of rules have. A word in one of them is a name, even without a rule.
    has_camel_case: bool,
    has_underscores: bool,
    /// The file writes the terminal `[` in quotes, so bare brackets enclose an option.
    has_bracketed_options: bool,
}

impl<'s> Vocabulary<'s> {
    pub fn new(source: &'s Source, names: FxHashSet<&'s str>) -> Vocabulary<'s> {
        let is_usual = |test: fn(&str) -> bool| 3 * names.iter().filter(|it| test(it)).count() > names.len();
        let has_camel_case =
            is_usual(|it| it.starts_with(char::is_uppercase) && it.contains(char::is_lowercase));
        let has_underscores = is_usual(|it| it.contains('_'));
        let text = source.text();
        let has_bracketed_options = (text.contains("\"[\"") || text.contains("'['"))
            && !text
                .split_whitespace()
                .any(|it| without_opt(it).is_some_and(|it| it.is_empty() || names.contains(it)));
        Vocabulary { text, names, has_camel_case, has_underscores, has_bracketed_options }
    }

    /// The places of the runs of characters between blanks.
    fn chunks(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> + use<'s> {
        let text = self.text;
        text[range].split_whitespace().map(move |it| {
            let start = it.as_ptr().addr() - text.as_ptr().addr();
            start..start + it.len()
        })
    }

    /// The alternatives of a line below `one of`.
    pub fn one_of(&self, range: Range<usize>) -> impl Iterator<Item = Expr<'s>> {
        self.chunks(range).map(|range| match (&self.text[range.clone()], Span::new(0, range)) {
            (name, span) if name.contains('-') && self.names.contains(name) => Expr::rule(name, span),
            (written, span) => Expr::literal(unquoted(written), span),
        })
    }

    pub fn alternative(&self, range: Range<usize>, document: &mut Document<'s>) -> Expr<'s> {
        let (line, span) = (&self.text[range.clone()], Span::new(0, range.clone()));
        if self.is_prose(line) {
            document.note_prose(span);
            return document.terminal(
                Vec::from_iter(line.split_whitespace()).join(" "),
                TerminalKind::Prose,
                span,
            );
        }
        let mut end = range.end;
        if let Some(at) = line.find(" but ") {
            end = range.start + at;
            document.note_each(
                "a condition is not context-free, and is left out",
                Span::new(0, end + 1..range.end),
            );
        }
        let (mut items, mut at) = (Vec::<Expr<'s>>::new(), range.start);
        // The place of each open bracket, and how many items are before it.
        let mut open = Vec::new();
        while let Some(rest) = Some(self.text[at..end].trim_start()).filter(|it| !it.is_empty()) {
            let (start, touches) = (end - rest.len(), end - rest.len() == at);
            let is_condition = ["[lookahead", "[no ", "[empty]"].iter().any(|it| rest.starts_with(it));
            let is_whole = |it: &&str| {
                rest.strip_prefix(it)
                    .is_some_and(|it| !it.starts_with(|c: char| c.is_alphanumeric() || c == '-'))
            };
            let is_asked = touches
                && rest.starts_with('?')
                && items.last().is_some_and(|it| matches!(it.kind, Kind::Rule(_)));
            if let Some(mark) = OPT.into_iter().find(is_whole).or(is_asked.then_some("?"))
                && let Some(item) = items.pop_if(|it| !matches!(it.kind, Kind::Repeat { .. }))
            {
                at = start + mark.len();
                let span = item.span.to(Span::new(0, start..at));
                items.push(Expr::new(Kind::Repeat { item: Box::new(item), min: 0, max: Some(1) }, span));
            } else if is_condition {
                at = start + rest.find(']').map_or(rest.len(), |it| it + 1);
                if !rest.starts_with("[empty]") {
                    document.note_each(
                        "a condition is not context-free, and is left out",
                        Span::new(0, start..at),
                    );
                }
            } else if self.has_bracketed_options && rest.starts_with('[') && open.len() < MAX_NESTING as usize
            {
                at = start + 1;
                open.push((start, items.len()));
            } else if let Some((opener, count)) = open.pop_if(|_| rest.starts_with(']')) {
                at = start + 1;
                let span = Span::new(0, opener..at);
                let item = Box::new(Expr::sequence(items.split_off(count.min(items.len())), span));
                items.push(Expr::new(Kind::Repeat { item, min: 0, max: Some(1) }, span));
            } else {
                let written = self.symbol_at(rest);
                at = start + written.len();
                items.push(self.symbol(written, Span::new(0, start..at)));
            }
        }
        for (opener, count) in open.into_iter().rev() {
            items.insert(count.min(items.len()), Expr::literal("[", Span::new(0, opener..opener + 1)));
        }
        Expr::sequence(items, span)
    }

    /// Whether `line` describes its text in words: `any member of the source character set`.
    fn is_prose(&self, line: &str) -> bool {
        let opens = |it: &str| {
            ["any", "each", "the", "an", "a", "other", "all", "one"]
                .iter()
                .any(|word| it.eq_ignore_ascii_case(word))
        };
        let is_plain = |it: &&str| it.len() > 1 && word(it, false) == Some(it) && !self.names.contains(it);
        let mut words = line.split_whitespace();
        words.next().is_some_and(|it| opens(it) && !self.names.contains(it))
            && words.filter(is_plain).count() > 1
    }

    /// The symbol that starts `text`, without its `opt`.
    fn symbol_at(&self, text: &'s str) -> &'s str {
        if let Some(name) = word(text, false) {
            let is_keyword = |stem: &&str| stem.len() < 3 && !self.names.contains(stem);
            return without_opt(name)
                .filter(|it| !self.names.contains(name) && !is_keyword(it))
                .unwrap_or(name);
        }
        let ends = |&(at, c): &(usize, char)| {
            c.is_whitespace()
                || c.is_alphanumeric()
                || "_()[]{},;".contains(c)
                || OPT.iter().any(|it| text[at..].starts_with(it))
        };
        let is_quoted = |&length: &usize| length > 2 && !text[..length].contains(char::is_whitespace);
        let next = text.get(1..).and_then(|it| word(it, false)).filter(|it| !self.names.contains(it));
        let length = quoted_length(text, false).filter(is_quoted).unwrap_or_else(|| {
            match (text.as_bytes()[0], next) {
                (b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';', _) => 1,
                // `\u`, `#include` and `<TAB>`.
                (b'\\' | b'#', Some(next)) => 1 + next.len(),
                (b'<', Some(next)) if is_capitals(next) && text[1 + next.len()..].starts_with('>') => {
                    2 + next.len()
                }
                _ => text.char_indices().skip(1).find(ends).map_or(text.len(), |it| it.0),
            }
        });
        &text[..length]
    }

    fn symbol(&self, written: &'s str, span: Span) -> Expr<'s> {
        let is_word = written.starts_with(char::is_alphabetic);
        let is_name = written.contains('-')
            || self.has_underscores && written.contains('_') && !is_capitals(written)
            || self.has_camel_case
                && written.starts_with(char::is_uppercase)
                && written.contains(char::is_lowercase)
            || TOKENS.contains(&written)
            || is_capitals(written) && is_lexical(written);
        match written {
            _ if self.names.contains(written) || is_word && is_name => Expr::rule(written, span),
            "ε" => Expr::empty(span),
            _ if written.starts_with('<') && is_capitals(written) => Expr::token(written, span),
            _ => Expr::literal(unquoted(written), span),
        }
    }
}

/// `written` without the quotes around it, if it has any.
fn unquoted(written: &str) -> &str {
    let is_quoted =
        written.len() > 2 && written.is_ascii() && quoted_length(written, false) == Some(written.len());
    if is_quoted { &written[1..written.len() - 1] } else { written }
}
