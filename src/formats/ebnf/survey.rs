//! One forgiving pass over a text, which counts the marks that tell the notations of the family apart.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::classes::{bracketed, is_reference, is_surely_class, quoted_class};
use super::escapes::Escapes;
use super::lexical::{DEFINING_SYMBOLS, angled, word};
use super::terminals::{needs_escapes, quoted_length, regex_length};
use crate::Source;
use crate::budget::checkpoint;
use crate::formats::class::at_code;
use crate::formats::scanner::Scanner;

/// The start of a rule.
pub(in crate::formats) struct Head<'s> {
    /// With its angle brackets, if it has them.
    pub name: &'s str,
    pub symbol: &'static str,
    pub range: Range<usize>,
}

/// What stands outside comments and quotes.
#[derive(Default)]
pub(in crate::formats) struct Survey<'s> {
    pub first: Option<Head<'s>>,
    /// How many words stand before the first rule's name.
    pub preamble: usize,
    pub rules: usize,
    /// Rules whose name is in angle brackets.
    pub angled_rules: usize,
    /// Rules whose name is several words.
    pub spaced_rules: usize,
    /// Uses of a name that has a rule.
    pub references: usize,
    /// Each `;` and `.` before a blank.
    pub terminators: usize,
    pub full_stops: usize,
    pub literals: usize,
    pub commas: usize,
    pub bars: usize,
    pub braces: usize,
    /// Square brackets that surely hold an option.
    pub options: usize,
    /// Square brackets that surely hold a class, and codes such as `#x20`.
    pub classes: usize,
    /// Each `*`, `+` or `?` that touches the item before it and no item after it.
    pub postfixes: usize,
    /// Comments and rule numbers that the plain notation does not have.
    pub furniture: usize,
    /// Comments that start with `//` after other text.
    pub remarks: usize,
    pub escapes: Escapes,
    /// Where the square brackets open that hold an option even among classes: `[ "else" block ]`.
    pub sure_options: FxHashSet<usize>,
}

impl<'s> Survey<'s> {
    pub fn of(source: &'s Source) -> Survey<'s> {
        let mut pass = Pass {
            scanner: Scanner::new(source, 0),
            survey: Survey::default(),
            defined: FxHashSet::default(),
            used: Vec::new(),
            bracketed: Vec::new(),
            last: None,
            rule: 0..0,
            line_start: 0,
            words_on_line: Some(0),
        };
        while let Some(c) = pass.scanner.peek() {
            checkpoint();
            pass.step(c);
        }
        let named =
            Vec::from_iter(pass.bracketed.iter().filter(|it| pass.defined.contains(it.1)).map(|it| it.0));
        pass.survey.sure_options.extend(&named);
        Survey {
            references: pass.used.iter().filter(|name| pass.defined.contains(*name)).count() + named.len(),
            options: pass.survey.options + named.len(),
            ..pass.survey
        }
    }
}

struct Pass<'s> {
    scanner: Scanner<'s>,
    survey: Survey<'s>,
    defined: FxHashSet<&'s str>,
    used: Vec<&'s str>,
    /// Where each pair of square brackets that may be a class or an option opens, and its first word.
    bracketed: Vec<(usize, &'s str)>,
    /// The place of the name of the current rule.
    rule: Range<usize>,
    /// Where the first word of the line starts.
    line_start: usize,
    /// The place of the name just passed.
    last: Option<Range<usize>>,
    /// How many words the line has had, while it has had nothing else.
    words_on_line: Option<usize>,
}

impl<'s> Pass<'s> {
    fn step(&mut self, c: char) {
        let (start, rest) = (self.scanner.at, self.scanner.rest());
        if c == '\n' {
            self.scanner.bump();
            self.scanner.take_while(|c| matches!(c, ' ' | '\t'));
            // A rule's name may stand alone on the line above its symbol.
            if self.last.is_none() || !self.scanner.rest().starts_with(['=', ':']) {
                self.words_on_line = Some(0);
            }
        } else if c.is_whitespace() {
            self.scanner.take_while(|c| c.is_whitespace() && c != '\n');
        } else if let Some(length) = self.regex(rest) {
            self.scanner.at += length;
            self.survey.literals += 1;
            (self.last, self.words_on_line) = (None, None);
        } else if let Some(name) = word(rest, false).or_else(|| angled(rest)) {
            if self.words_on_line == Some(0) {
                self.line_start = start;
            }
            self.scanner.at += name.len();
            self.used.push(name);
            self.last = Some(start..self.scanner.at);
            self.words_on_line = self.words_on_line.map(|count| count + 1);
        } else if !self.comment(rest) {
            let symbol = DEFINING_SYMBOLS
                .into_iter()
                .find(|symbol| rest.starts_with(symbol) && !rest.starts_with("=="));
            match (self.last.take(), symbol) {
                (Some(name), Some(symbol)) if self.is_defining(symbol) => self.head(name, symbol),
                _ => self.mark(c, rest),
            }
            self.words_on_line = None;
        }
    }

    fn regex(&self, rest: &str) -> Option<usize> {
        let before = rest.starts_with(['/', '#', 'r']).then(|| self.scanner.since(0).trim_end())?;
        regex_length(rest, before.ends_with(['=', ':', '|', '(', '[', '{', ',']))
    }

    fn observe(&mut self, written: &str) {
        self.survey.escapes.observe(self.scanner.source.text(), self.rule.clone(), self.scanner.at, written);
    }

    /// A colon in a title does not start a rule.
    fn is_defining(&self, symbol: &str) -> bool {
        symbol != ":" || self.words_on_line == Some(1)
    }

    fn comment(&mut self, rest: &str) -> bool {
        if let Some((_, close)) = [("/*", "*/"), ("(*", "*)")].iter().find(|it| rest.starts_with(it.0)) {
            self.scanner.at += rest[2..].find(close).map_or(rest.len(), |length| length + 4);
            self.survey.furniture += 1;
        } else if rest.starts_with("//")
            || rest.starts_with('#') && !at_code(rest)
            || self.words_on_line == Some(0) && (rest.starts_with("--") || rest.starts_with(";;"))
        {
            self.survey.remarks += usize::from(rest.starts_with("//") && self.words_on_line != Some(0));
            self.scanner.skip_line();
        } else {
            return false;
        }
        true
    }

    fn head(&mut self, name: Range<usize>, symbol: &'static str) {
        self.rule = if self.words_on_line > Some(1) { self.line_start } else { name.start }..name.end;
        let survey = &mut self.survey;
        let head = Head { name: &self.scanner.source.text()[name.clone()], symbol, range: name };
        self.scanner.at += symbol.len();
        self.used.pop();
        self.defined.insert(head.name);
        survey.rules += 1;
        survey.angled_rules += usize::from(head.name.starts_with('<'));
        survey.spaced_rules += usize::from(self.words_on_line > Some(1));
        if survey.first.is_none() {
            survey.preamble =
                self.used.len().saturating_sub(self.words_on_line.unwrap_or(1).saturating_sub(1));
            survey.first = Some(head);
        }
    }

    fn mark(&mut self, c: char, rest: &'s str) {
        let survey = &mut self.survey;
        survey.escapes.quotes |= needs_escapes(rest);
        survey.escapes.codes |= at_code(rest);
        survey.escapes.is_for_rex |= rest.starts_with("<?TOKENS?>");
        if let Some(length) = quoted_length(rest, survey.escapes.quotes) {
            survey.literals += 1;
            self.observe(&rest[..length]);
            self.scanner.at += length;
            return;
        }
        if survey.escapes.quotes && matches!(c, '"' | '\'') {
            return self.scanner.skip_line();
        }
        if let Some(inside) = bracketed(rest) {
            return self.brackets(inside);
        }
        let before = self.scanner.since(0).chars().next_back().unwrap_or(' ');
        self.scanner.bump();
        let after = self.scanner.peek().unwrap_or(' ');
        match c {
            ',' if !after.is_ascii_digit() && after != '}' => survey.commas += 1,
            '|' => survey.bars += 1,
            ';' | '.' if after.is_whitespace() => {
                survey.terminators += 1;
                survey.full_stops += usize::from(c == '.');
            }
            '{' if !after.is_ascii_digit() => survey.braces += 1,
            '[' => survey.options += 1,
            '#' => survey.classes += 1,
            '*' | '+' | '?' if !before.is_whitespace() && (after.is_whitespace() || after == ')') => {
                survey.postfixes += 1;
            }
            _ => {}
        }
    }

    fn brackets(&mut self, inside: &'s str) {
        let content = inside.trim_start();
        let is_quoted = quoted_length(content, false).is_some_and(|length| length > 2);
        let (start, written) = (self.scanner.at, &self.scanner.rest()[..inside.len() + 2]);
        let is_class = is_surely_class(inside);
        if is_class || !is_quoted {
            self.survey.escapes.codes |= inside.contains("#x");
            self.observe(written);
        }
        if is_class || is_reference(inside) || quoted_class(written).is_some() {
            self.survey.classes += 1;
        } else if self.survey.first.is_none() && content.starts_with(|c: char| c.is_ascii_digit()) {
            self.survey.furniture += 1;
        } else if is_quoted || angled(content).is_some() {
            self.survey.options += 1;
            // The class `['"']` only repeats a quote.
            let is_sure = content.contains(' ')
                || content.ends_with(['>', '?'])
                || quoted_length(content, false) == Some(content.len());
            self.survey.sure_options.extend(is_sure.then_some(start));
            self.scanner.bump();
            return;
        } else if let Some(name) = word(content, false) {
            let is_padded = inside.starts_with(' ') && inside.ends_with(' ') && !content.contains(':');
            self.survey.options += usize::from(is_padded);
            self.survey.sure_options.extend((is_padded && name.len() > 1).then_some(start));
            self.bracketed.extend((!is_padded && name.len() > 2).then_some((start, name)));
            self.survey.commas += usize::from(content[name.len()..].starts_with(", "));
        }
        self.scanner.at += inside.len() + 2;
    }
}
