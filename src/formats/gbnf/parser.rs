//! Parses the rules of a GBNF file, and records what its tool refuses in them.

use rustc_hash::FxHashMap;

use super::repetition::EMPTY_LOOP;
use super::{Tool, starts_with_arrow, xgrammar};
use crate::Source;
use crate::formats::scanner::{Scanned, Scanner};
use crate::formats::tree::{Document, Expr, Rule, Start};
use crate::grammar::{CharSet, TerminalKind};
use crate::text::{Habits, ListKind, Span};

pub(super) fn skip_blanks(scanner: &mut Scanner<'_>, past_lines: bool) {
    loop {
        scanner.take_while(|c| c.is_whitespace() && (past_lines || c != '\n'));
        if !scanner.eat("#") {
            return;
        }
        scanner.skip_line();
    }
}

pub(super) struct Parser<'s> {
    pub scanner: Scanner<'s>,
    pub document: Document<'s>,
    pub tool: Tool,
    /// The text has something that only xgrammar has.
    pub has_own_syntax: bool,
    pub is_refused: bool,
    macros: Vec<&'static str>,
    /// How many rules llama.cpp has made so far, for groups and repetitions.
    pub made_rules: u64,
    /// Whether each rule has an empty alternative.
    has_empty: FxHashMap<&'s str, bool>,
    /// Each loop over just a name.
    pub loops: Vec<(&'s str, Span)>,
}

impl<'s> Parser<'s> {
    /// Reads `source` as far as it is well-formed.
    pub fn run(source: &'s Source, tool: Tool) -> (Parser<'s>, Scanned<()>) {
        source.take_extents();
        source.record_habits(Habits::with_bar());
        let mut parser = Parser {
            scanner: Scanner::new(source, 0),
            document: Document::new(source, Start::First),
            tool,
            has_own_syntax: false,
            is_refused: false,
            macros: if tool == Tool::Xgrammar { xgrammar::macros(source.text()) } else { Vec::new() },
            made_rules: 0,
            has_empty: FxHashMap::default(),
            loops: Vec::new(),
        };
        let outcome = parser.rules();
        (parser, outcome)
    }

    /// Records that the tool refuses the text from `start` to here.
    pub fn refuse(&mut self, start: usize, message: impl Into<Box<str>>) {
        self.is_refused = true;
        self.document.builder.refuse(self.scanner.span(start), message);
    }

    pub fn warn(&mut self, start: usize, message: &str) {
        self.document.builder.warn(self.scanner.span(start), message);
    }

    fn rules(&mut self) -> Scanned<()> {
        self.blanks(true);
        while self.scanner.peek().is_some() {
            self.rule()?;
            self.blanks(true);
        }
        for (_, span) in self.loops.iter().filter(|it| self.has_empty.get(it.0) == Some(&true)) {
            self.document.builder.refuse_as("empty-loop", *span, EMPTY_LOOP);
        }
        Ok(())
    }

    /// Passes blanks and comments for good. In xgrammar a line break is a blank like any other.
    pub fn blanks(&mut self, past_lines: bool) {
        let start = self.scanner.at;
        skip_blanks(&mut self.scanner, past_lines || self.tool == Tool::Xgrammar);
        let mut lines = self.scanner.since(start).lines().filter_map(|it| it.split('#').next());
        if lines.any(|it| it.contains(|c| !matches!(c, ' ' | '\t' | '\r'))) {
            self.refuse(start, "only spaces and tabs count as blanks");
        }
    }

    /// Passes blanks if `accept` takes what comes after them.
    pub fn blanks_before(&mut self, past_lines: bool, accept: impl Fn(&Self, Scanner<'s>) -> bool) -> bool {
        let mut ahead = self.scanner;
        skip_blanks(&mut ahead, past_lines || self.tool == Tool::Xgrammar);
        let found = accept(self, ahead);
        if found {
            self.blanks(past_lines);
        }
        found
    }

    fn is_name_char(&self, c: char) -> bool {
        c.is_alphanumeric() || matches!(c, '-' | '_') || c == '.' && self.tool == Tool::Xgrammar
    }

    pub fn name(&mut self) -> &'s str {
        let mut ahead = self.scanner;
        let name = ahead.take_while(|c| self.is_name_char(c));
        self.scanner = ahead;
        name
    }

    /// Whether a rule's name and its `::=` stand at `ahead`.
    fn is_head(&self, mut ahead: Scanner<'s>) -> bool {
        !ahead.take_while(|c| self.is_name_char(c)).is_empty()
            && (starts_with_arrow(ahead.rest())
                || self.tool == Tool::Xgrammar && xgrammar::attributes(&mut ahead))
    }

    fn rule(&mut self) -> Scanned<()> {
        let start = self.scanner.at;
        let name = self.name();
        let span = self.scanner.span(start);
        let help = "a rule ends with its line, unless that is inside `( )` or ends with `|`";
        match self.tool {
            _ if name.is_empty() => return Err(self.scanner.expected("the name of a rule").with_help(help)),
            Tool::Llama if name.contains('_') || !name.is_ascii() => {
                self.refuse(start, "llama.cpp allows only ASCII letters, digits and `-` in a name");
            }
            Tool::Xgrammar if !name.is_ascii() || name.starts_with(|c: char| c.is_ascii_digit()) => {
                self.refuse(start, "xgrammar wants a name in ASCII that does not start with a digit");
            }
            Tool::Xgrammar if matches!(name, "true" | "false") => {
                self.refuse(start, "xgrammar reserves `true` and `false`")
            }
            _ => {}
        }
        if self.tool == Tool::Xgrammar && xgrammar::attributes(&mut self.scanner) {
            self.has_own_syntax = true;
            self.document
                .note_each("the attributes of a rule are left out, so the grammar may match more", span);
        }
        self.blanks(false);
        self.scanner.expect("::=").map_err(|fault| fault.with_help(help))?;
        let (body, has_empty) = self.alternatives(false)?;
        if self.tool == Tool::Xgrammar {
            self.lookahead()?;
        }
        let end = self.scanner.at;
        self.blanks(false);
        if self.scanner.peek().is_some_and(|c| c != '\n') && !self.scanner.since(end).contains('\n') {
            return Err(self.scanner.expected("a symbol or the end of the rule"));
        }
        self.scanner.source.record_definition(span, start..end);
        self.has_empty.insert(name, has_empty);
        self.document.rules.push(Rule::new(name, span, body));
        Ok(())
    }

    /// The alternatives, and whether llama.cpp sees that one of them is empty.
    fn alternatives(&mut self, nested: bool) -> Scanned<(Expr<'s>, bool)> {
        let (mut alternatives, mut has_empty) = (Vec::new(), false);
        let mut list = self.scanner.source.list(ListKind::Alternatives);
        loop {
            let start = self.scanner.at;
            let (sequence, is_empty) = self.sequence(nested)?;
            let mut first = self.scanner.moved_to(start);
            skip_blanks(&mut first, true);
            list.entry(first.at..self.scanner.at);
            alternatives.push(sequence);
            has_empty |= is_empty;
            let (end, is_llama) = (self.scanner.at, self.tool == Tool::Llama);
            let goes_on = self.blanks_before(true, |_, mut ahead| ahead.eat("|"));
            if end == start {
                let opener = Span::new(0, start - 1..start);
                self.check_missing_sequence(opener, nested && !goes_on && alternatives.len() == 1, goes_on);
            }
            if !goes_on {
                list.finish();
                let span = alternatives[0].span.to(alternatives[alternatives.len() - 1].span);
                return Ok((Expr::choice(alternatives, span), has_empty));
            }
            self.scanner.bump();
            list.separator(self.scanner.at - 1..self.scanner.at);
            if is_llama && !nested && end > start && self.scanner.since(end).contains('\n') {
                self.refuse(
                    self.scanner.at - 1,
                    "outside `( )`, llama.cpp wants this `|` at the end of the line above",
                );
            }
        }
    }

    /// Nothing is written after `opener`, which may open an `empty_group`. Another alternative may come, if it `goes_on`.
    fn check_missing_sequence(&mut self, opener: Span, empty_group: bool, goes_on: bool) {
        let mut ahead = self.scanner;
        skip_blanks(&mut ahead, true);
        let message = match self.tool {
            Tool::Xgrammar if !empty_group => "xgrammar wants `\"\"` for an empty alternative",
            Tool::Llama if !goes_on && self.is_head(ahead) => {
                "llama.cpp takes the next line for the rest of this rule; write `\"\"` for an empty alternative"
            }
            _ => return,
        };
        self.is_refused = true;
        self.document.builder.refuse(opener, message);
    }

    /// The items after `::=`, `|` or `(`, the last character of which stands for an empty sequence. It comes with
    /// whether llama.cpp sees that it is empty.
    fn sequence(&mut self, nested: bool) -> Scanned<(Expr<'s>, bool)> {
        let (mut items, mut is_empty) = (Vec::new(), true);
        let mut span = self.scanner.span(self.scanner.at - 1);
        while self.blanks_before(nested || items.is_empty(), Self::is_item) {
            let start = self.scanner.at;
            let (item, vanishes) = self.item(nested)?;
            span =
                if items.is_empty() { self.scanner.span(start) } else { span.to(self.scanner.span(start)) };
            is_empty &= vanishes;
            items.push(item);
        }
        Ok((Expr::sequence(items, span), is_empty))
    }

    fn is_item(&self, ahead: Scanner<'s>) -> bool {
        match ahead.peek() {
            Some('(') => self.tool == Tool::Llama || !ahead.rest().starts_with("(="),
            Some('"' | '[' | '.' | '<' | '!') => true,
            other => other.is_some_and(|c| self.is_name_char(c)) && !self.is_head(ahead),
        }
    }

    pub fn atom(&mut self) -> Scanned<Expr<'s>> {
        let start = self.scanner.at;
        let atom = match self.scanner.peek() {
            Some('"') => return Ok(Expr::literal(&self.string()?, self.scanner.span(start))),
            Some('[') => return self.class(),
            Some('.') => {
                self.scanner.bump();
                Expr::class(".", CharSet::any(), self.scanner.span(start))
            }
            Some('<' | '!') => {
                let scanner = &mut self.scanner;
                scanner.eat("!");
                scanner.expect("<")?;
                scanner.take_while(|c| !matches!(c, '>' | '\n'));
                scanner.expect(">")?;
                // It names one of a model's tokens, whose text the grammar does not give.
                self.document.terminal(scanner.since(start), TerminalKind::Prose, scanner.span(start))
            }
            _ => match self.name() {
                name if self.macros.contains(&name) && self.scanner.rest().trim_start().starts_with('(') => {
                    return self.call(name, start);
                }
                name => return Ok(Expr::rule(name, self.scanner.span(start))),
            },
        };
        if self.tool == Tool::Xgrammar {
            self.refuse(start, "xgrammar has neither `.` nor tokens in `< >`");
        }
        Ok(atom)
    }

    /// What stands between `open` and `)`, and whether llama.cpp sees that it has an empty alternative.
    pub fn group(&mut self, open: &str) -> Scanned<(Expr<'s>, bool)> {
        let start = self.scanner.at;
        self.scanner.expect(open)?;
        self.scanner.enter()?;
        self.made_rules += 1;
        let inside = self.alternatives(true)?;
        self.scanner.leave();
        self.blanks(true);
        match self.scanner.peek() {
            Some(c) if !self.is_name_char(c) => self.scanner.expect(")").map(|()| inside),
            _ => Err(self.scanner.fault(start..start + 1, "this `(` is never closed")),
        }
    }
}
