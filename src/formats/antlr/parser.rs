//! Parses one ANTLR 4 file.

use std::borrow::Cow;

use super::cursor::{Cursor, Name};
use super::lexer_rule::{self, Context, Token};
use super::precedence::rank_alternatives;
use crate::Source;
use crate::formats::scanner::Scanned;
use crate::formats::tree::{Expr, Kind, Mark, Rule};
use crate::grammar::ActionKind;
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
    pub name: &'s str,
    /// The value of the option `tokenVocab`.
    pub vocabulary: Option<Name<'s>>,
    pub is_case_blind: bool,
    pub superclass: Option<&'s str>,
    pub imports: Vec<Name<'s>>,
    pub rules: Vec<Rule<'s>>,
    pub lexer_rules: Vec<Token<'s>>,
    /// If it only lends its tokens to another grammar, the terminals of its parser rules.
    pub lent: Vec<(Cow<'s, str>, Span)>,
    /// The names in `tokens { … }`.
    pub declared: Vec<Name<'s>>,
    /// The predicates of the parser rules, each with its rule's name.
    pub predicates: Vec<(&'s str, Span)>,
    /// Each `.` and `~…` of the parser rules, with the spellings of the tokens that it leaves out.
    pub sets: Vec<(Cow<'s, str>, Vec<Cow<'s, str>>)>,
    pub context: Context<'s>,
    /// It has labels, arguments, options or code outside the alternatives.
    pub has_annotations: bool,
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
        // A document need not name its grammar.
        if cursor.scanner.source.is_excerpt() && role == Role::Combined {
            return Ok((role, Name { text: "", span: cursor.scanner.span(cursor.scanner.at) }));
        }
        return Err(cursor.scanner.expected("`grammar` and the grammar's name"));
    }
    let name = cursor.name("the grammar's name")?;
    cursor.expect(";")?;
    Ok((role, name))
}

/// Parses `source`, whose spans get the source number `number`.
pub(super) fn parse(source: &Source, number: u32) -> Scanned<File<'_>> {
    let mut cursor = Cursor::new(source, number)?;
    let (role, name) = header(&mut cursor)?;
    let mut parser = Parser { cursor, file: File { role, name: name.text, ..File::default() }, rule: "" };
    while parser.cursor.scanner.peek().is_some() {
        parser.item()?;
    }
    Ok(parser.file)
}

/// The tokens and literals that `set` leaves out, if the whole of it is one `.` or `~…`.
pub(in crate::formats) fn excluded_by(set: &str) -> Option<Vec<String>> {
    let source = Source::new("", set);
    let mut parser = Parser { cursor: Cursor::new(&source, 0).ok()?, file: File::default(), rule: "" };
    parser.atom().ok()?;
    let (_, excluded) = parser.file.sets.pop().filter(|(name, _)| name == set)?;
    Some(excluded.into_iter().map(Cow::into_owned).collect())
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
                        "superClass" => {
                            (self.file.superclass, self.file.has_annotations) = (Some(value.text), true)
                        }
                        _ => self.file.has_annotations = true,
                    }
                }
            }
            "tokens" if opens => {
                let names = self.names("a token's name or `}`")?;
                names.iter().try_for_each(|&name| self.check_token(name))?;
                self.file.declared.extend(names);
            }
            "channels" if opens => {
                let names = self.names("a channel's name or `}`")?;
                self.file.context.channels.extend(names.iter().map(|it| it.text));
            }
            "import" if names => self.imports()?,
            "mode" if names => {
                let mode = self.cursor.name("the mode's name")?.text;
                self.file.context.mode = Some(mode).filter(|&it| it != "DEFAULT_MODE");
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
        self.file.has_annotations = true;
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

    /// Reads `{ name, … }`.
    fn names(&mut self, what: &str) -> Scanned<Vec<Name<'s>>> {
        let mut names = Vec::new();
        self.cursor.expect("{")?;
        while !self.cursor.eat("}")? {
            names.push(self.cursor.name(what)?);
            if !self.cursor.eat(",")? && !self.cursor.eat(";")? {
                return self.cursor.expect("}").map(|()| names);
            }
        }
        Ok(names)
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
        self.file.has_annotations |= self.cursor.code(*b"[]")?.is_some();
        let is_case_blind = self.prequel()?;
        self.cursor.expect(":")?;
        if is_fragment || self.file.role == Role::Lexer {
            self.check_token(name)?;
        }
        if name.is_token() {
            let token = lexer_rule::body(&mut self.cursor, &mut self.file.context, name, is_fragment)?;
            self.file.lexer_rules.push(Token { is_case_blind, ..token });
        } else {
            self.rule = name.text;
            let (mut alternatives, span) = self.alternatives()?;
            rank_alternatives(name.text, &mut alternatives);
            let body = Expr::choice(alternatives.into_iter().map(|it| it.0).collect(), span);
            self.file.rules.push(Rule::new(name.text, name.span, body));
        }
        if !self.cursor.eat(";")? {
            return Err(self.cursor.scanner.expected(&format!("`;` to end the rule `{}`", name.text)));
        }
        while self.cursor.eat_word("catch")? || self.cursor.eat_word("finally")? {
            self.cursor.code(*b"[]")?;
            self.cursor.action()?;
            self.file.has_annotations = true;
        }
        Ok(())
    }

    /// Passes all that may stand before the `:` of a rule or a group, and gives its option `caseInsensitive`.
    fn prequel(&mut self) -> Scanned<Option<bool>> {
        let mut is_case_blind = None;
        while !self.cursor.sees(":") {
            if self.cursor.eat_word("returns")? || self.cursor.eat_word("locals")? {
                self.file.has_annotations |= self.cursor.code(*b"[]")?.is_some();
            } else if self.cursor.eat_word("throws")? {
                self.dotted_name()?;
                while self.cursor.eat(",")? {
                    self.dotted_name()?;
                }
            } else if self.cursor.eat_word("options")? {
                let option = self.options()?.into_iter().rfind(|it| it.0 == "caseInsensitive");
                is_case_blind = option.map(|(_, value)| value.text == "true").or(is_case_blind);
            } else if !self.named_action()? {
                break;
            }
        }
        Ok(is_case_blind)
    }

    /// Each alternative with whether it has `<assoc=right>`, and the span of them all.
    fn alternatives(&mut self) -> Scanned<(Vec<(Expr<'s>, bool)>, Span)> {
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.cursor.eat("|")? {
            let options = self.cursor.code(*b"<>")?.unwrap_or_default();
            alternatives.push((self.alternative()?, options.contains("assoc") && options.contains("right")));
        }
        let span = alternatives[0].0.span.to(alternatives[alternatives.len() - 1].0.span);
        Ok((alternatives, span))
    }

    fn alternative(&mut self) -> Scanned<Expr<'s>> {
        let start = self.cursor.scanner.at;
        let (mut items, mut leading) = (Vec::<Expr<'s>>::new(), Vec::new());
        loop {
            if let Some((action, _)) = self.cursor.embedded_action()? {
                if action.kind == ActionKind::Predicate {
                    self.file.predicates.push((self.rule, action.span));
                }
                match items.last_mut() {
                    Some(item) => item.marks.push(Mark::After(action)),
                    None => leading.push(Mark::Before(action)),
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
            self.file.has_annotations = true;
        }
        Ok(leading.into_iter().fold(Expr::sequence(items, span), Expr::marked))
    }

    fn element(&mut self) -> Scanned<Expr<'s>> {
        let start = self.cursor.scanner.at;
        let is_name = self.cursor.sees_name();
        let mut item = self.atom()?;
        if is_name && (self.cursor.eat("=")? || self.cursor.eat("+=")?) {
            item = self.atom()?;
            self.file.has_annotations = true;
        }
        let Some((min, max, is_lazy)) = self.cursor.suffix()? else { return Ok(item) };
        let repeat = self.cursor.behind().repeat(item, min, max, start)?;
        Ok(if is_lazy { repeat.marked(Mark::Lazy) } else { repeat })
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
                self.file.sets.push((".".into(), Vec::new()));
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
        let (alternatives, span) = self.alternatives()?;
        self.cursor.expect(")")?;
        self.cursor.scanner.leave();
        Ok(Expr::choice(alternatives.into_iter().map(|it| it.0).collect(), span))
    }

    /// `~A` or `~(A | 'b')`, spelled as written unless that takes several lines or has comments.
    fn complement(&mut self) -> Scanned<Expr<'s>> {
        let start = self.cursor.scanner.at;
        self.cursor.expect("~")?;
        let is_set = self.cursor.eat("(")?;
        let (mut members, mut excluded) = (Vec::new(), Vec::new());
        while members.is_empty() || is_set && self.cursor.eat("|")? {
            if self.cursor.sees("'") {
                let quoted = self.cursor.quoted()?;
                members.push(quoted.text);
                excluded.push(self.cursor.spelling(quoted)?);
            } else {
                let name = self.cursor.name("a token or a literal")?;
                self.check_token(name)?;
                members.push(name.text);
                excluded.push(name.text.into());
            }
            self.cursor.code(*b"<>")?;
        }
        if is_set {
            self.cursor.expect(")")?;
        }
        let behind = self.cursor.behind();
        let (written, span) = (behind.since(start), behind.span(start));
        let name = match written.contains('\n') || written.contains("/*") {
            true => Cow::Owned(format!("~({})", members.join(" | "))),
            false => Cow::Borrowed(written),
        };
        self.file.sets.push((name.clone(), excluded));
        Ok(Expr::token(name, span))
    }
}
