//! Parses one ANTLR 4 file.

use super::cursor::{Cursor, Name};
use super::lexer_rule::{self, Fate, Token};
use crate::Source;
use crate::formats::scanner::Scanned;
use crate::formats::tree::{Expr, Kind, Rule};
use crate::text::Span;

/// What a file's first line says that it holds.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Combined,
    Lexer,
    Parser,
}

#[derive(Default)]
pub(super) struct File<'s> {
    pub role: Role,
    /// The value of the option `tokenVocab`.
    pub vocabulary: Option<Name<'s>>,
    pub is_case_blind: bool,
    pub imports: Vec<Name<'s>>,
    pub rules: Vec<Rule<'s>>,
    pub lexer_rules: Vec<Token<'s>>,
    /// The names in `tokens { … }`.
    pub declared: Vec<Name<'s>>,
    /// The predicates of the parser rules, each with its rule's name.
    pub predicates: Vec<(&'s str, Span)>,
}

/// Reads `parser grammar Name;` or its like.
pub(super) fn header<'s>(cursor: &mut Cursor<'s>) -> Scanned<(Role, Name<'s>)> {
    let role = if cursor.eat_word("lexer")? {
        Role::Lexer
    } else if cursor.eat_word("parser")? {
        Role::Parser
    } else {
        Role::Combined
    };
    if !cursor.eat_word("grammar")? {
        return Err(cursor.scanner.expected("`grammar` and the grammar's name"));
    }
    let name = cursor.name("the grammar's name")?;
    cursor.expect(";")?;
    Ok((role, name))
}

/// Parses `source`, whose spans get the source number `number`.
pub(super) fn parse(source: &Source, number: u32) -> Scanned<File<'_>> {
    let mut cursor = Cursor::new(source, number)?;
    let (role, _) = header(&mut cursor)?;
    let mut parser = Parser { cursor, file: File { role, ..File::default() }, rule: "" };
    while parser.cursor.scanner.peek().is_some() {
        parser.item()?;
    }
    Ok(parser.file)
}

struct Parser<'s> {
    cursor: Cursor<'s>,
    file: File<'s>,
    /// The name of the rule that is being read.
    rule: &'s str,
}

impl<'s> Parser<'s> {
    fn item(&mut self) -> Scanned<()> {
        if self.named_action()? {
            return Ok(());
        }
        let word = self.cursor.name("a rule")?;
        let (opens, names) = (self.cursor.sees("{"), self.cursor.sees_name());
        match word.text {
            "options" if opens => {
                for (option, value) in self.options()? {
                    match option {
                        "tokenVocab" => self.file.vocabulary = Some(value),
                        "caseInsensitive" => self.file.is_case_blind = value.text == "true",
                        _ => {}
                    }
                }
            }
            "tokens" if opens => self.tokens()?,
            "channels" if opens => _ = self.cursor.action()?,
            "import" if names => self.imports()?,
            "mode" if names => {
                self.cursor.name("the mode's name")?;
                self.cursor.expect(";")?;
            }
            "public" | "private" | "protected" if names => {}
            "fragment" if names => {
                let name = self.cursor.name("a rule")?;
                self.rule(name, true)?;
            }
            _ => self.rule(word, false)?,
        }
        Ok(())
    }

    /// Passes `@members {…}` or `@parser::header {…}`, if one is here.
    fn named_action(&mut self) -> Scanned<bool> {
        if !self.cursor.eat("@")? {
            return Ok(false);
        }
        self.cursor.name("the action's name")?;
        if self.cursor.eat("::")? {
            self.cursor.name("the action's name")?;
        }
        self.cursor.action().map(|_| true)
    }

    /// Reads `{ name = value; … }`. A quoted value loses its quotes.
    fn options(&mut self) -> Scanned<Vec<(&'s str, Name<'s>)>> {
        let mut options = Vec::new();
        self.cursor.expect("{")?;
        while !self.cursor.eat("}")? {
            let option = self.cursor.name("an option or `}`")?.text;
            self.cursor.expect("=")?;
            if self.cursor.sees("'") {
                let value = self.cursor.quoted()?;
                options.push((option, Name { text: &value.text[1..value.text.len() - 1], ..value }));
            } else if self.cursor.code(*b"{}")?.is_none() {
                options.push((option, self.dotted_name()?));
            }
            self.cursor.expect(";")?;
        }
        Ok(options)
    }

    fn dotted_name(&mut self) -> Scanned<Name<'s>> {
        let start = self.cursor.scanner.at;
        self.cursor.name("a name")?;
        while self.cursor.eat(".")? {
            self.cursor.name("a name")?;
        }
        let behind = self.cursor.behind();
        Ok(Name { text: behind.since(start), span: behind.span(start) })
    }

    fn tokens(&mut self) -> Scanned<()> {
        self.cursor.expect("{")?;
        while !self.cursor.eat("}")? {
            let name = self.cursor.name("a token's name or `}`")?;
            self.check_token(name)?;
            self.file.declared.push(name);
            if !self.cursor.eat(",")? && !self.cursor.eat(";")? {
                return self.cursor.expect("}");
            }
        }
        Ok(())
    }

    fn check_token(&self, name: Name<'_>) -> Scanned<()> {
        if name.is_token() {
            return Ok(());
        }
        let message = format!("expected a token, whose name starts with a capital, found `{}`", name.text);
        Err(self.cursor.scanner.fault(name.span.range(), message))
    }

    fn imports(&mut self) -> Scanned<()> {
        loop {
            let mut name = self.cursor.name("a grammar's name")?;
            if self.cursor.eat("=")? {
                name = self.cursor.name("a grammar's name")?;
            }
            self.file.imports.push(name);
            if !self.cursor.eat(",")? {
                return self.cursor.expect(";");
            }
        }
    }

    fn rule(&mut self, name: Name<'s>, is_fragment: bool) -> Scanned<()> {
        self.cursor.code(*b"[]")?;
        self.prequel()?;
        self.cursor.expect(":")?;
        if is_fragment || self.file.role == Role::Lexer {
            self.check_token(name)?;
        }
        if name.is_token() {
            let token = lexer_rule::body(&mut self.cursor, name)?;
            self.file.lexer_rules.push(if is_fragment { Token { fate: Fate::Part, ..token } } else { token });
        } else {
            self.rule = name.text;
            let body = self.choice()?;
            self.file.rules.push(Rule::new(name.text, name.span, body));
        }
        if !self.cursor.eat(";")? {
            return Err(self.cursor.scanner.expected(&format!("`;` to end the rule `{}`", name.text)));
        }
        while self.cursor.eat_word("catch")? || self.cursor.eat_word("finally")? {
            self.cursor.code(*b"[]")?;
            self.cursor.action()?;
        }
        Ok(())
    }

    /// Passes all that may stand before the `:` of a rule or a group.
    fn prequel(&mut self) -> Scanned<()> {
        while !self.cursor.sees(":") {
            if self.cursor.eat_word("returns")? || self.cursor.eat_word("locals")? {
                self.cursor.code(*b"[]")?;
            } else if self.cursor.eat_word("throws")? {
                self.dotted_name()?;
                while self.cursor.eat(",")? {
                    self.dotted_name()?;
                }
            } else if self.cursor.eat_word("options")? {
                self.options()?;
            } else if !self.named_action()? {
                break;
            }
        }
        Ok(())
    }

    fn choice(&mut self) -> Scanned<Expr<'s>> {
        let first = self.alternative()?;
        let mut span = first.span;
        let mut alternatives = vec![first];
        while self.cursor.eat("|")? {
            let alternative = self.alternative()?;
            span = span.to(alternative.span);
            alternatives.push(alternative);
        }
        Ok(Expr::choice(alternatives, span))
    }

    fn alternative(&mut self) -> Scanned<Expr<'s>> {
        self.cursor.code(*b"<>")?;
        let start = self.cursor.scanner.at;
        let mut items = Vec::new();
        loop {
            let at = self.cursor.scanner.at;
            if self.cursor.code(*b"{}")?.is_some() {
                if self.cursor.eat("?")? {
                    self.file.predicates.push((self.rule, self.cursor.behind().span(at)));
                }
                self.cursor.code(*b"<>")?;
            } else if self.cursor.sees_name() || self.cursor.scanner.rest().starts_with(['\'', '(', '~', '.'])
            {
                items.push(self.element()?);
            } else {
                break;
            }
        }
        let behind = self.cursor.behind();
        let span = behind.span(start.min(behind.at));
        if self.cursor.eat("#")? {
            self.cursor.name("the alternative's label")?;
        }
        Ok(Expr::sequence(items, span))
    }

    fn element(&mut self) -> Scanned<Expr<'s>> {
        let start = self.cursor.scanner.at;
        let is_name = self.cursor.sees_name();
        let mut item = self.atom()?;
        if is_name && (self.cursor.eat("=")? || self.cursor.eat("+=")?) {
            item = self.atom()?;
        }
        let (mark, min, max) = match self.cursor.scanner.peek() {
            Some('?') => ("?", 0, Some(1)),
            Some('*') => ("*", 0, None),
            Some('+') => ("+", 1, None),
            _ => return Ok(item),
        };
        self.cursor.expect(mark)?;
        self.cursor.eat("?")?;
        self.cursor.behind().repeat(item, min, max, start)
    }

    fn atom(&mut self) -> Scanned<Expr<'s>> {
        let start = self.cursor.scanner.at;
        let atom = match self.cursor.scanner.peek() {
            Some('(') => return self.group(),
            Some('~') => return self.complement(),
            Some('.') if self.cursor.sees("..") => {
                return Err(self
                    .cursor
                    .scanner
                    .fault(start..start + 2, "only a lexer rule can have a range"));
            }
            Some('.') => {
                self.cursor.expect(".")?;
                Expr::token(".", self.cursor.behind().span(start))
            }
            Some('\'') => {
                let quoted = self.cursor.quoted()?;
                Expr::token(self.cursor.spelling(quoted)?, quoted.span)
            }
            _ => match self.cursor.name("a rule, a token or a group")? {
                name if name.is_token() => Expr::token(name.text, name.span),
                name => Expr::rule(name.text, name.span),
            },
        };
        if matches!(atom.kind, Kind::Rule(_)) {
            self.cursor.code(*b"[]")?;
        }
        self.cursor.code(*b"<>")?;
        Ok(atom)
    }

    fn group(&mut self) -> Scanned<Expr<'s>> {
        self.cursor.scanner.enter()?;
        self.cursor.expect("(")?;
        let mut ahead = self.cursor;
        if ahead.sees("@") || ahead.sees(":") || ahead.eat_word("options")? && ahead.sees("{") {
            self.prequel()?;
            self.cursor.expect(":")?;
        }
        let inside = self.choice()?;
        self.cursor.expect(")")?;
        self.cursor.scanner.leave();
        Ok(inside)
    }

    /// `~A` or `~(A | 'b')`, spelled as written unless that takes several lines or has comments.
    fn complement(&mut self) -> Scanned<Expr<'s>> {
        let start = self.cursor.scanner.at;
        self.cursor.expect("~")?;
        let is_set = self.cursor.eat("(")?;
        let mut members = Vec::new();
        while members.is_empty() || is_set && self.cursor.eat("|")? {
            if self.cursor.sees("'") {
                members.push(self.cursor.quoted()?.text);
            } else {
                let name = self.cursor.name("a token or a literal")?;
                self.check_token(name)?;
                members.push(name.text);
            }
            self.cursor.code(*b"<>")?;
        }
        if is_set {
            self.cursor.expect(")")?;
        }
        let behind = self.cursor.behind();
        let (written, span) = (behind.since(start), behind.span(start));
        if written.contains('\n') || written.contains("/*") {
            return Ok(Expr::token(format!("~({})", members.join(" | ")), span));
        }
        Ok(Expr::token(written, span))
    }
}
