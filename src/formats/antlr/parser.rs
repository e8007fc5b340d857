//! Parses one ANTLR 4 file.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::characters::codes;
use super::checks::{Label, Outline, Scope, check_left_recursion, is_set};
use super::cursor::{Cursor, Name};
use super::lexer_rule::{self, Context, GREEDY_WILDCARD, Token};
use super::precedence::rank_alternatives;
use crate::Source;
use crate::formats::scanner::Scanned;
use crate::formats::tree::{Expr, Kind, Mark, Rule};
use crate::grammar::ActionKind;
use crate::text::{Habits, ListKind, Span};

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
    pub name: Name<'s>,
    /// The value of the option `tokenVocab`.
    pub vocabulary: Option<Name<'s>>,
    pub is_case_blind: bool,
    pub superclass: Option<&'s str>,
    pub imports: Vec<Name<'s>>,
    pub rules: Vec<Rule<'s>>,
    /// One for each of those rules.
    pub outlines: Vec<Outline<'s>>,
    pub lexer_rules: Vec<Token<'s>>,
    pub modes: Vec<Name<'s>>,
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
    source.record_habits(Habits { order_counts: true, ..Habits::with_bar() });
    let mut cursor = Cursor::new(source, number)?;
    let (role, name) = header(&mut cursor)?;
    let mut parser = Parser::new(cursor, File { role, name, ..File::default() });
    while parser.cursor.scanner.peek().is_some() {
        parser.item()?;
    }
    parser.end_mode();
    Ok(parser.file)
}

/// The tokens and literals that `set` leaves out, if the whole of it is one `.` or `~…`.
pub(in crate::formats) fn excluded_by(set: &str) -> Option<Vec<String>> {
    let source = Source::new("", set);
    let mut parser = Parser::new(Cursor::new(&source, 0).ok()?, File::default());
    parser.atom().ok()?;
    let (_, excluded) = parser.file.sets.pop().filter(|(name, _)| name == set)?;
    Some(excluded.into_iter().map(Cow::into_owned).collect())
}

pub(super) struct Parser<'s> {
    pub cursor: Cursor<'s>,
    pub file: File<'s>,
    /// That of the rule that is being read.
    pub outline: Outline<'s>,
    /// The scope and the name of each declaration so far that may come only once.
    pub declarations: FxHashSet<(&'s str, &'s str)>,
}

pub(super) struct Alternative<'s> {
    pub expr: Expr<'s>,
    /// It has `<assoc=right>`.
    pub is_right: bool,
    starts_with_own_rule: bool,
}

impl<'s> Parser<'s> {
    fn new(cursor: Cursor<'s>, file: File<'s>) -> Self {
        Parser { cursor, file, outline: Outline::default(), declarations: FxHashSet::default() }
    }

    /// Records one of ANTLR's errors or warnings.
    pub fn object(&mut self, span: Span, number: u32, message: impl Into<String>) {
        self.file.context.objections.add(span, number, message);
    }

    pub fn add_action(&mut self, code: Name<'s>) {
        self.outline.actions.extend(code.text.contains('$').then_some(code));
    }

    pub fn check_token(&self, name: Name<'_>) -> Scanned<()> {
        if name.is_token() {
            return Ok(());
        }
        let message = format!("expected a token, whose name starts with a capital, found `{}`", name.text);
        Err(self.cursor.scanner.fault(name.span.range(), message))
    }

    pub fn rule(&mut self, name: Name<'s>, is_fragment: bool) -> Scanned<()> {
        self.outline = Outline { name: name.text, ..Outline::default() };
        if name.text.starts_with(|c: char| c == '_' || c.is_ascii_digit()) {
            self.object(name.span, 50, "a rule's name must start with a letter");
        }
        self.outline.has_parameters = self.attributes(Scope::Parameter)?;
        let prequel = self.prequel(if name.is_token() { &["caseInsensitive"] } else { &[] })?;
        self.cursor.expect(":")?;
        if is_fragment || self.file.role == Role::Lexer {
            self.check_token(name)?;
        }
        if name.is_token() {
            self.lexer_rule(name, is_fragment, prequel.is_case_blind)?;
        } else {
            self.parser_rule(name, prequel.throws)?;
        }
        if !self.cursor.eat(";")? {
            return Err(self.cursor.scanner.expected(&format!("`;` to end the rule `{}`", name.text)));
        }
        while self.cursor.eat_word("catch")? || self.cursor.eat_word("finally")? {
            self.cursor.code(*b"[]")?;
            let code = self.cursor.action()?;
            self.add_action(code);
            self.file.has_annotations = true;
        }
        if !is_fragment {
            self.cursor
                .scanner
                .source
                .record_definition(name.span, name.span.range().start..self.cursor.behind().at);
        }
        if !name.is_token() {
            self.file.outlines.push(std::mem::take(&mut self.outline));
        }
        Ok(())
    }

    fn lexer_rule(&mut self, name: Name<'s>, is_fragment: bool, is_case_blind: Option<bool>) -> Scanned<()> {
        if self.file.role == Role::Parser {
            self.object(name.span, 52, "a parser grammar cannot have lexer rules");
        }
        if !self.outline.declarations.is_empty() {
            self.object(name.span, 50, "a lexer rule has no parameters, return values or locals");
        }
        if is_case_blind == Some(self.file.is_case_blind) {
            self.object(name.span, 187, "this rule's `caseInsensitive` is the same as the grammar's");
        }
        self.file.context.is_case_blind = is_case_blind.unwrap_or(self.file.is_case_blind);
        let token = lexer_rule::body(&mut self.cursor, &mut self.file.context, name, is_fragment)?;
        let alias = token.alias.filter(|_| is_case_blind.is_none());
        self.file.lexer_rules.push(Token { is_case_blind, alias, ..token });
        Ok(())
    }

    fn parser_rule(&mut self, name: Name<'s>, throws: bool) -> Scanned<()> {
        let (mut alternatives, span) = self.alternatives(false)?;
        let shapes = alternatives.iter().map(|it| (&it.expr, it.starts_with_own_rule));
        let has_extras = throws || self.outline.has_parameters;
        check_left_recursion(name, shapes, has_extras, &mut self.file.context.objections);
        // ANTLR drops the labels of a set of tokens, unless its first member has one.
        let is_late = |label: &Name<'_>| alternatives.get(1).is_some_and(|it| it.expr.span < label.span);
        if self.outline.cases.first().is_some_and(is_late) && is_set(alternatives.iter().map(|it| &it.expr)) {
            self.outline.cases.clear();
        }
        if ![0, alternatives.len()].contains(&self.outline.cases.len()) {
            self.object(name.span, 122, format!("`{}` must label all its alternatives, or none", name.text));
        }
        rank_alternatives(name.text, &mut alternatives);
        let body = Expr::choice(alternatives.into_iter().map(|it| it.expr).collect(), span);
        self.file.rules.push(Rule::new(name.text, name.span, body));
        Ok(())
    }

    /// The alternatives of a rule or, if they are `nested`, of a group; and the span of them all.
    fn alternatives(&mut self, nested: bool) -> Scanned<(Vec<Alternative<'s>>, Span)> {
        let (mut alternatives, mut list) =
            (Vec::new(), self.cursor.scanner.source.list(ListKind::Alternatives));
        while alternatives.is_empty() || self.cursor.separates("|", &mut list)? {
            let start = self.cursor.scanner.at;
            let options = self.cursor.code(*b"<>")?.unwrap_or_default().text;
            let is_right = options.contains("assoc") && options.contains("right");
            let starts_with_own_rule = !nested && self.sees_own_rule().unwrap_or(false);
            alternatives.push(Alternative { expr: self.alternative()?, is_right, starts_with_own_rule });
            if self.cursor.eat("#")? {
                let label = self.cursor.name("the alternative's label")?;
                self.file.has_annotations = true;
                match nested {
                    true => self.object(label.span, 50, "an alternative in a group cannot have a label"),
                    false => self.outline.cases.push(label),
                }
            }
            list.entry(start..self.cursor.behind().at);
        }
        list.finish();
        let span = alternatives[0].expr.span.to(alternatives[alternatives.len() - 1].expr.span);
        Ok((alternatives, span))
    }

    /// Whether the next element is the rule that is being read, with at most a label.
    fn sees_own_rule(&self) -> Scanned<bool> {
        let mut ahead = self.cursor;
        if !ahead.sees_name() {
            return Ok(false);
        }
        let mut name = ahead.name("a name")?;
        if (ahead.eat("=")? || ahead.eat("+=")?) && ahead.sees_name() {
            name = ahead.name("a name")?;
        }
        Ok(name.text == self.outline.name && ahead.suffix()?.is_none())
    }

    fn alternative(&mut self) -> Scanned<Expr<'s>> {
        let start = self.cursor.scanner.at;
        let (mut items, mut leading) = (Vec::<Expr<'s>>::new(), Vec::new());
        loop {
            if let Some((action, code)) = self.cursor.embedded_action()? {
                self.add_action(code);
                if action.kind == ActionKind::Predicate {
                    self.file.predicates.push((self.outline.name, action.span));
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
        Ok(leading.into_iter().fold(Expr::sequence(items, span), Expr::marked))
    }

    fn element(&mut self) -> Scanned<Expr<'s>> {
        let start = self.cursor.scanner.at;
        let is_name = self.cursor.sees_name();
        let mut item = self.atom()?;
        let is_list = self.cursor.sees("+=");
        if is_name && (self.cursor.eat("=")? || self.cursor.eat("+=")?) {
            let name = Name { text: &self.cursor.scanner.source.text()[item.span.range()], span: item.span };
            let is_group = self.cursor.sees("(");
            item = self.atom()?;
            self.file.has_annotations = true;
            if is_group && !matches!(&item.kind, Kind::Choice(members) if is_set(members.iter())) {
                self.object(name.span, 130, "a group can have a label only if it is a choice of tokens");
            }
            let rule = if let Kind::Rule(rule) = &item.kind { Some(rule.to_string()) } else { None };
            self.outline.labels.push(Label { name, is_list, rule, case: self.outline.cases.len() });
        }
        let Some((min, max, is_lazy)) = self.cursor.suffix()? else { return Ok(item) };
        if max.is_none() && !is_lazy && matches!(&item.kind, Kind::Terminal(name, _) if name == ".") {
            self.object(self.cursor.behind().span(start), 131, GREEDY_WILDCARD);
        }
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
                let (quoted, spelling) = self.literal()?;
                Expr::token(spelling, quoted.span)
            }
            _ => match self.cursor.name("a rule, a token or a group")? {
                name if name.is_token() => Expr::token(name.text, name.span),
                name => Expr::rule(name.text, name.span),
            },
        };
        if matches!(atom.kind, Kind::Rule(_))
            && let Some(arguments) = self.cursor.code(*b"[]")?
        {
            self.outline.calls.push(atom.span);
            self.add_action(arguments);
            self.file.has_annotations = true;
        }
        if let Some(options) = self.cursor.code(*b"<>")?.filter(|it| it.text.contains("assoc")) {
            self.object(options.span, 157, "`assoc` counts only at the start of an alternative");
        }
        Ok(atom)
    }

    /// A literal as it is written, and the name of its terminal.
    fn literal(&mut self) -> Scanned<(Name<'s>, Cow<'s, str>)> {
        let quoted = self.cursor.quoted()?;
        if quoted.text.contains('\\') {
            codes(&self.cursor, quoted, &mut self.file.context.objections);
        }
        let literal = (quoted, self.cursor.spelling(quoted)?);
        self.outline.literals.push(literal.clone());
        Ok(literal)
    }

    fn group(&mut self) -> Scanned<Expr<'s>> {
        self.cursor.scanner.enter()?;
        self.cursor.expect("(")?;
        let mut ahead = self.cursor;
        if ahead.sees("@") || ahead.sees(":") || ahead.eat_word("options")? && ahead.sees("{") {
            self.prequel(&[])?;
            self.cursor.expect(":")?;
        }
        let (alternatives, span) = self.alternatives(true)?;
        self.cursor.expect(")")?;
        self.cursor.scanner.leave();
        Ok(Expr::choice(alternatives.into_iter().map(|it| it.expr).collect(), span))
    }

    /// `~A` or `~(A | 'b')`, spelled as written unless that takes several lines or has comments.
    fn complement(&mut self) -> Scanned<Expr<'s>> {
        let start = self.cursor.scanner.at;
        self.cursor.expect("~")?;
        let is_set = self.cursor.eat("(")?;
        let (mut members, mut excluded) = (Vec::new(), Vec::new());
        while members.is_empty() || is_set && self.cursor.eat("|")? {
            if self.cursor.sees("'") {
                let (quoted, spelling) = self.literal()?;
                members.push(quoted.text);
                excluded.push(spelling);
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
