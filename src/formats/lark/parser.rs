//! Parses one Lark file into statements. Their bodies are left to `expressions`.

use super::llguidance;
use super::syntax::{Definition, Import, Name, Node, Shape, Statement, Verb, is_name, is_terminal_name};
use crate::formats::scanner::{Scanned, Scanner};
use crate::text::{Habits, ListKind, Span, closest};
use crate::{Diagnostic, Source};

const DIRECTIVES: [&str; 5] = ["%ignore", "%import", "%declare", "%override", "%extend"];

/// The statements of `source`, whose spans carry `number`. It is llguidance's if it has syntax that only that has.
pub(super) fn parse(source: &Source, number: u32) -> Scanned<Vec<Statement>> {
    let run = |is_llguidance| {
        source.take_extents();
        source.record_habits(Habits { order_counts: true, spelling_counts: true, ..Habits::with_bar() });
        let scanner = Scanner::new(source, number);
        let mut parser = Parser { scanner, statements: Vec::new(), is_llguidance, has_own_syntax: false };
        (parser.statements_until(None), parser)
    };
    let fault = match run(false) {
        (Ok(()), parser) => return Ok(parser.statements),
        (Err(fault), _) => fault,
    };
    let (outcome, Parser { mut statements, has_own_syntax: true, .. }) = run(true) else { return Err(fault) };
    let reach = |it: &Diagnostic| it.location().map(|it| it.offset());
    outcome.map_err(|own| if reach(&own) > reach(&fault) { own } else { fault })?;
    statements.extend(Vec::from_iter(statements.iter().filter_map(llguidance::refusal)));
    statements.push(Statement::Dialect);
    Ok(statements)
}

pub(super) fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub(super) struct Parser<'s> {
    pub scanner: Scanner<'s>,
    pub statements: Vec<Statement>,
    /// The text is being read as llguidance's.
    pub is_llguidance: bool,
    /// It has something that only llguidance has.
    pub has_own_syntax: bool,
}

impl Parser<'_> {
    /// Reads up to the end of the file, or up to `close`.
    pub fn statements_until(&mut self, close: Option<char>) -> Scanned<()> {
        loop {
            self.skip_blanks(true);
            if [None, close].contains(&self.scanner.peek()) {
                return Ok(());
            }
            self.statement()?;
            if !self.at_line_end() && self.scanner.peek() != close {
                return Err(self.scanner.expected("the end of the line"));
            }
        }
    }

    pub fn refuse(&mut self, span: Span, message: impl Into<String>) {
        self.statements.push(Statement::Refusal(span, message.into()));
    }

    pub fn refuse_in_lark(&mut self, span: Span, message: &str) {
        if !self.is_llguidance {
            self.refuse(span, message);
        }
    }

    /// A backslash joins two lines, and a comment takes the line ends before it along.
    pub fn skip_blanks(&mut self, past_lines: bool) {
        loop {
            self.scanner.take_while(|c| c.is_whitespace() && (past_lines || c != '\n'));
            let mut ahead = self.scanner;
            if ahead.eat("\\") {
                ahead.take_while(|c| c == ' ');
                if !ahead.eat("\n") {
                    return;
                }
            } else {
                ahead.take_while(char::is_whitespace);
                if !ahead.eat("//") && !ahead.eat("#") {
                    return;
                }
                ahead.skip_line();
            }
            self.scanner = ahead;
        }
    }

    fn at_line_end(&mut self) -> bool {
        self.skip_blanks(false);
        self.scanner.peek().is_none_or(|c| c == '\n')
    }

    /// Passes `text` if it comes next on the line. Otherwise not even blanks are passed.
    pub fn eat(&mut self, text: &str) -> bool {
        self.eat_after_blanks(text, false)
    }

    pub fn eat_after_blanks(&mut self, text: &str, past_lines: bool) -> bool {
        let before = self.scanner.at;
        self.skip_blanks(past_lines);
        let found = self.scanner.eat(text);
        if !found {
            self.scanner.at = before;
        }
        found
    }

    pub fn expect(&mut self, text: &str) -> Scanned<()> {
        self.skip_blanks(false);
        self.scanner.expect(text)
    }

    pub fn name(&mut self) -> Scanned<Name> {
        self.skip_blanks(false);
        let start = self.scanner.at;
        self.scanner.take_while(is_word_char);
        while self.is_llguidance
            && self.scanner.at > start
            && !self.scanner.rest().starts_with("->")
            && self.scanner.eat("-")
        {
            self.has_own_syntax = true;
            self.scanner.take_while(is_word_char);
        }
        match self.scanner.since(start) {
            "" => Err(self.scanner.expected("a name")),
            text if is_name(text) || self.is_llguidance && is_name(&text.replace('-', "_")) => {
                Ok(Name { text: text.to_owned(), span: self.scanner.span(start) })
            }
            text => Err(self
                .scanner
                .fault(start..self.scanner.at, format!("`{text}` can name neither a rule nor a terminal"))
                .with_help(
                    "a rule is in lower case and a terminal in upper case, with at most one `_` before",
                )),
        }
    }

    /// One or more of `item`, with commas between them and `close` after.
    pub fn list<T>(&mut self, item: fn(&mut Self) -> Scanned<T>, close: &str) -> Scanned<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        self.expect(close).map(|()| items)
    }

    fn statement(&mut self) -> Scanned<()> {
        let start = self.scanner.at;
        if self.scanner.eat("%") {
            self.scanner.take_while(is_word_char);
        }
        let mut declared = self.scanner.source.list(ListKind::Tokens);
        let statement = match self.scanner.since(start) {
            "" => self.definition(Verb::Define, start)?,
            "%override" => self.definition(Verb::Override, start)?,
            "%extend" => self.definition(Verb::Extend, start)?,
            "%ignore" => Statement::Ignore(self.alternatives(true)?.0),
            "%import" => Statement::Import(self.import(start)?),
            "%llguidance" if self.is_llguidance => {
                self.has_own_syntax = true;
                self.json().map(|()| Statement::Annotation)?
            }
            "%declare" => loop {
                let name = self.name()?;
                if !is_terminal_name(&name.text) {
                    self.refuse_in_lark(name.span, "Lark can declare only terminals");
                }
                let definition = Definition::new(name.span, Vec::new(), None);
                let place = name.span.range();
                declared.entry(place.clone());
                self.statements.push(Statement::Define(Verb::Define, name, definition));
                if self.at_line_end() {
                    declared.finish_in(start..place.end);
                    return Ok(());
                }
            },
            word => {
                let fault =
                    self.scanner.fault(start..self.scanner.at, format!("Lark has no directive `{word}`"));
                return Err(fault.suggesting(closest(word, DIRECTIVES)));
            }
        };
        self.statements.push(statement);
        Ok(())
    }

    /// The rest of the definition that begins at `start`.
    fn definition(&mut self, verb: Verb, start: usize) -> Scanned<Statement> {
        self.skip_blanks(false);
        let modifiers = self.scanner.take_while(|c| matches!(c, '?' | '!'));
        self.statements.extend((!modifiers.is_empty()).then_some(Statement::Annotation));
        let name = self.name()?;
        self.parameter("::")?;
        let is_template = !is_terminal_name(&name.text) && self.eat("{");
        let parameters = if is_template { self.list(Self::name, "}")? } else { Vec::new() };
        let mut priority = 0;
        if self.eat(".") {
            let sign = if !self.eat("+") && self.eat("-") { -1 } else { 1 };
            priority = sign * self.count()? as i32;
        }
        let ending = if is_terminal_name(&name.text) { None } else { self.attributes()? };
        self.expect(":")
            .map_err(|it| it.with_help("a rule goes on in the next line only if that starts with `|`"))?;
        let parameters = parameters.into_iter().map(|it| it.text).collect();
        let (mut body, end) = self.alternatives(false)?;
        // Without an `%override`, the definition that it replaces would count again.
        match is_template || verb != Verb::Define {
            true => self.scanner.source.record_unread(start..end),
            false => self.scanner.source.record_definition(name.span, start..end),
        }
        self.check_definition(&name, modifiers, &body);
        if let Some(ending) = ending {
            let span = body.span;
            body = Node::new(Shape::Sequence, vec![body, ending], span);
        }
        let definition = Definition::new(name.span, parameters, Some(body));
        Ok(Statement::Define(
            verb,
            name,
            Definition { priority, keeps_tokens: modifiers.contains('!'), ..definition },
        ))
    }

    fn check_definition(&mut self, name: &Name, modifiers: &str, body: &Node) {
        let (is_terminal, is_inlined) = (is_terminal_name(&name.text), name.text.starts_with('_'));
        if !modifiers.is_empty() && is_terminal || modifiers.contains('?') && is_inlined {
            self.refuse_in_lark(
                name.span,
                "Lark allows `?` only before a rule without a leading `_`, and `!` only before a rule",
            );
        }
        if let Some(alias) = body
            .find(&|it| it.alias.is_some())
            .and_then(|it| it.alias.as_ref())
            .filter(|_| is_terminal || is_inlined)
        {
            self.refuse_in_lark(
                alias.span,
                "Lark allows no alias in a terminal, or in a rule with a leading `_`",
            );
        }
        if is_terminal && matches!(body.shape, Shape::Sequence) && body.children.is_empty() {
            self.refuse_in_lark(name.span, "Lark allows no terminal with an empty definition");
        }
    }

    fn import(&mut self, start: usize) -> Scanned<Import> {
        let is_relative = self.eat(".");
        let mut path = Vec::new();
        let mut last = self.name()?;
        while self.eat(".") {
            path.push(std::mem::replace(&mut last, self.name()?).text);
        }
        let names: Vec<(Name, Name)> = if self.eat("(") {
            path.push(last.text);
            self.list(Self::name, ")")?.into_iter().map(|name| (name.clone(), name)).collect()
        } else if path.is_empty() {
            let fault = self.scanner.fault(start..self.scanner.at, "this imports nothing");
            return Err(fault.with_help(format!("write `{0}.name` or `{0} (one, other)`", last.text)));
        } else {
            let alias = if self.eat("->") { self.name()? } else { last.clone() };
            vec![(last, alias)]
        };
        let mut list = self.scanner.source.list(ListKind::Tokens);
        let mut before = None;
        for (name, alias) in &names {
            let place = name.span.to(alias.span).range();
            let comma = before
                .replace(place.end)
                .and_then(|end| Some(end + self.scanner.source.text()[end..place.start].find(',')?));
            comma.inspect(|at| list.separator(*at..at + 1));
            list.entry(place);
        }
        list.finish_in(start..self.scanner.at);
        Ok(Import { is_relative, path, names, span: self.scanner.span(start) })
    }

    pub fn count(&mut self) -> Scanned<u32> {
        self.skip_blanks(false);
        self.scanner.count()?.ok_or_else(|| self.scanner.expected("a number"))
    }
}
