//! LALRPOP, the parser generator for Rust.

mod attributes;
mod tiers;

use regex::Regex;
use rustc_hash::FxHashSet;

use self::attributes::Attributes;
use super::cursor::{Comment, Cursor, Syntax};
use super::host::{Host, Unclosed, escaped_end};
use super::resolve::resolve;
use super::templates::GROUP;
use super::tree::{Alternative, Condition, File, Name, Role, Rule, Term};
use crate::formats::escape::unquote;
use crate::formats::scanner::Scanned;
use crate::grammar::{Action, TerminalKind};
use crate::text::{Habits, ListKind, ListRecorder, Span};
use crate::{Error, Grammar, Source};

static SYNTAX: Syntax = Syntax {
    comments: &[Comment::Line("//"), Comment::Nested(b"/*", b"*/")],
    name_marks: "",
    host: Host::Rust,
};

pub(in crate::formats) fn read(source: &Source) -> Result<Grammar, Error> {
    let parser = Parser {
        cursor: Cursor::new(source, &SYNTAX),
        group_sizes: FxHashSet::default(),
        has_extern_tokens: false,
    };
    resolve(source, parser.file().map_err(Error::Grammar)?)
}

struct Parser<'s> {
    cursor: Cursor<'s>,
    /// How many symbols the groups have. There is a template for each of these numbers.
    group_sizes: FxHashSet<usize>,
    has_extern_tokens: bool,
}

impl<'s> Parser<'s> {
    fn file(mut self) -> Scanned<File<'s>> {
        let mut defined = FxHashSet::default();
        while !self.cursor.at_end() {
            let start = self.cursor.scan.at;
            let attributes = Attributes::read(&mut self.cursor)?;
            match self.cursor.word() {
                "use" | "grammar" => self.rust(b";").and_then(|_| self.cursor.expect(";"))?,
                "extern" => self.extern_block()?,
                "match" | "else" => self.match_block()?,
                _ => {
                    for rule in self.rule(&attributes, start)? {
                        if !defined.insert(rule.name.text.clone()) {
                            return Err(self
                                .cursor
                                .fault(rule.name.span, format!("`{}` is defined twice", rule.name.text)));
                        }
                        self.cursor.file.rules.push(rule);
                    }
                }
            }
        }
        let (matches_patterns, lexes_literals) = (self.has_extern_tokens, !self.has_extern_tokens);
        self.cursor.scan.source.record_habits(Habits {
            bar: Some(","),
            matches_patterns,
            lexes_literals,
            ..Habits::default()
        });
        let mut file = self.cursor.finish()?;
        file.has_angled_arguments = true;
        file.use_minimal_lr1();
        file.library = vec![
            Rule::operator("?", &["X", ""]).inlined(),
            Rule::operator("*", &["", "+"]).inlined(),
            Rule::operator("+", &["X", "+ X"]),
        ];
        file.library.extend(self.group_sizes.into_iter().map(group_template));
        // Without a `match` block, the lexer is made of the terminals in the rules.
        file.unread_lexer = (!self.has_extern_tokens).then(|| file.unread_lexer.take().unwrap_or_default());
        Ok(file)
    }

    /// Passes Rust, up to one of `stops` or a closing bracket that is not within brackets.
    fn rust(&mut self, stops: &[u8]) -> Scanned<&'s str> {
        let (code, start) = (self.cursor.bytes(), self.cursor.scan.at);
        // A type ends at `=`, and only there are `<` and `>` brackets.
        let is_type = stops == b"=";
        let (mut at, mut end, mut depth) = (start, start, 0_usize);
        while at < code.len() {
            match code[at] {
                b'(' | b'[' | b'{' => depth += 1,
                b'<' if is_type => depth += 1,
                b'>' if is_type && depth > 0 && code[at - 1] != b'-' => depth -= 1,
                b')' | b']' | b'}' if depth > 0 => depth -= 1,
                b')' | b']' | b'}' => break,
                byte if depth == 0 && stops.contains(&byte) => break,
                _ => {}
            }
            let is_blank = code[at].is_ascii_whitespace();
            at = Host::Rust.step(code, at).map_err(|it| it.fault(self.cursor.scan.source))?;
            end = if is_blank { end } else { at };
        }
        Ok(self.cursor.pass(end - start))
    }

    /// `extern { type Error = …; enum Token { "+" => Token::Plus, … } }`
    fn extern_block(&mut self) -> Scanned<()> {
        self.cursor.keyword("extern");
        self.cursor.expect("{")?;
        while !self.cursor.eat("}") {
            if !self.cursor.keyword("enum") {
                self.rust(b";").and_then(|_| self.cursor.expect(";"))?;
                continue;
            }
            self.has_extern_tokens = true;
            self.cursor.pass_through("{", "`enum`")?;
            let mut list = self.cursor.list(ListKind::Tokens);
            while !self.cursor.eat("}") {
                let start = self.cursor.scan.at;
                let attributes = Attributes::read(&mut self.cursor)?;
                let token = self.atom()?.ok_or_else(|| self.cursor.expected("a token"))?;
                self.cursor.expect("=>")?;
                let pattern = self.rust(b",")?;
                self.cursor.eat(",");
                list.entry(self.cursor.since(start));
                if !attributes.is_left_out {
                    self.cursor.mention(Role::Token, token);
                    self.cursor.file.bind_last(pattern);
                }
            }
            list.finish();
        }
        Ok(())
    }

    /// `match { r"[0-9]+" => NUMBER, r"\s+" => { }, _ }`, or a block that goes on with `else`.
    fn match_block(&mut self) -> Scanned<()> {
        let start = self.cursor.scan.at;
        self.cursor.name();
        self.cursor.expect("{")?;
        while !self.cursor.eat("}") {
            self.atom()?.ok_or_else(|| self.cursor.expected("a token"))?;
            if self.cursor.eat("=>") && self.cursor.code()?.is_none() {
                let token = self.atom()?.ok_or_else(|| self.cursor.expected("the token's name"))?;
                self.cursor.mention(Role::Token, token);
            }
            self.cursor.eat(",");
        }
        let block = &self.cursor.scan.source.text()[start..self.cursor.last.end as usize];
        self.cursor.file.unread_lexer.get_or_insert_default().push_str(block);
        Ok(())
    }

    /// A nonterminal, which becomes a rule for each of its levels of precedence. Its attributes begin at `start`.
    fn rule(&mut self, attributes: &Attributes, start: usize) -> Scanned<Vec<Rule<'s>>> {
        let is_public = self.cursor.keyword("pub");
        if is_public && self.cursor.at("(") {
            self.cursor.pass_through(")", "`(`")?;
        }
        let name =
            self.atom()?.filter(|it| it.kind.is_none()).ok_or_else(|| self.cursor.expected("a rule"))?;
        let mut rule = Rule { is_inline: attributes.is_inline, ..Rule::new(name, Vec::new()) };
        if self.cursor.eat("<") {
            while let Some(parameter) = self.atom()? {
                self.cursor.add_parameter(&mut rule, parameter)?;
                self.cursor.eat(",");
            }
            self.cursor.expect(">")?;
        }
        if self.cursor.eat(":") {
            self.rust(b"=")?;
        }
        self.cursor.expect("=")?;
        let (mut alternatives, mut list) = (Vec::new(), self.cursor.list(ListKind::Alternatives));
        if self.cursor.eat("{") {
            while !self.cursor.eat("}") {
                alternatives.push(self.alternative(&mut list)?);
                if !self.cursor.at("}") && !self.cursor.separates(",", &mut list) {
                    return Err(self.cursor.expected("`,`"));
                }
            }
            self.cursor.eat(";");
        } else {
            alternatives.push(self.alternative(&mut list)?);
            self.cursor.expect(";")?;
        }
        list.finish();
        self.cursor.record_rule(&rule, start);
        if attributes.is_left_out || alternatives.iter().any(|it| it.0.is_left_out) {
            self.cursor.scan.source.record_unread(self.cursor.since(start));
        }
        if attributes.is_left_out {
            return Ok(Vec::new());
        }
        if is_public && rule.parameters.is_empty() {
            self.cursor.mention(Role::Start, rule.name.clone());
        }
        alternatives.retain(|it| !it.0.is_left_out);
        tiers::split(rule, alternatives).map_err(|(span, message)| self.cursor.fault(span, message))
    }

    fn alternative(&mut self, list: &mut ListRecorder) -> Scanned<(Attributes, Alternative<'s>)> {
        let start = self.cursor.scan.at;
        let attributes = Attributes::read(&mut self.cursor)?;
        let mut alternative = Alternative::at(self.cursor.last);
        self.symbols()?.into_iter().for_each(|term| alternative.push(term));
        if self.cursor.keyword("if") {
            alternative.condition = Some(Box::new(self.condition()?));
        }
        if self.cursor.at("=>") {
            let code = self.rust(b",;")?;
            alternative.push_action(Action::new(code, false, self.cursor.last));
        }
        list.entry(self.cursor.since(start));
        Ok((attributes, alternative))
    }

    /// `Parameter == "text"`, or the same with `!=`, or with `~~` or `!~` and a regular expression.
    fn condition(&mut self) -> Scanned<Condition<'s>> {
        let parameter = self.cursor.expect_name("a parameter")?;
        let sign = ["==", "!=", "~~", "!~"].into_iter().find(|it| self.cursor.eat(it));
        let sign = sign.ok_or_else(|| self.cursor.expected("`==`, `!=`, `~~` or `!~`"))?;
        let text = self.string()?;
        let pattern = if sign.ends_with('=') { format!("^{}$", regex::escape(&text)) } else { text };
        let pattern = regex::RegexBuilder::new(&pattern).size_limit(1 << 16).build();
        let pattern: Regex = pattern
            .map_err(|_| self.cursor.fault(self.cursor.last, "this is no valid regular expression"))?;
        Ok(Condition { parameter, pattern, must_match: !sign.starts_with('!') })
    }

    /// The terms up to whatever cannot start one. A mark of a place, `@L` or `@R`, matches nothing and gives none.
    fn symbols(&mut self) -> Scanned<Vec<Term<'s>>> {
        let mut terms = Vec::new();
        while self.cursor.word() != "if" {
            let Some(term) = self.symbol()? else { break };
            terms.extend(term);
        }
        Ok(terms)
    }

    /// The symbol that comes next, if one does: its term, if it has one.
    fn symbol(&mut self) -> Scanned<Option<Option<Term<'s>>>> {
        let start = self.cursor.scan.span(self.cursor.scan.at);
        self.cursor.scan.enter()?;
        let term = if self.cursor.eat("<") {
            self.binding();
            let term = self.symbol()?.ok_or_else(|| self.cursor.expected("a symbol"))?;
            self.cursor.expect(">")?;
            term
        } else if self.cursor.eat("(") {
            let arguments = self.symbols()?;
            self.cursor.expect(")")?;
            // A group is inline, so one that has no symbols stands for nothing.
            self.group_sizes.insert(arguments.len());
            let name = Name::new(format!("{GROUP}{}", arguments.len()), start);
            Some(self.cursor.close(Term { arguments, ..name.into() })?).filter(|it| !it.arguments.is_empty())
        } else if self.cursor.eat("@L") || self.cursor.eat("@R") {
            None
        } else if self.cursor.eat("!") {
            Some(Name::new("error", self.cursor.last).into())
        } else if let Some(name) = self.atom()? {
            Some(self.arguments(name)?)
        } else {
            self.cursor.scan.leave();
            return Ok(None);
        };
        self.cursor.scan.leave();
        self.operators(term).map(Some)
    }

    fn operators(&mut self, mut term: Option<Term<'s>>) -> Scanned<Option<Term<'s>>> {
        while let Some(sign) = ["?", "*", "+"].into_iter().find(|it| self.cursor.eat(it)) {
            term = term.map(|it| self.cursor.apply(sign, it)).transpose()?;
        }
        Ok(term)
    }

    /// Passes `name:`, `mut name:` or `(a, b):`, if one comes next.
    fn binding(&mut self) {
        let bookmark = self.cursor.bookmark();
        while self.cursor.name().is_some() || ["(", ",", ")"].into_iter().any(|it| self.cursor.eat(it)) {}
        if !self.cursor.eat(":") {
            self.cursor.go_back(bookmark);
        }
    }

    /// `name` with its arguments. Their bracket touches the name, which tells it from a selection such as `<b:B>`.
    fn arguments(&mut self, name: Name<'s>) -> Scanned<Term<'s>> {
        let mut term = Term::from(name);
        if term.name.kind.is_none()
            && self.cursor.scan.at == self.cursor.last.end as usize
            && self.cursor.eat("<")
        {
            while let Some(argument) = self.symbol()? {
                let span = self.cursor.last;
                term.arguments.push(argument.unwrap_or_else(|| self.nothing(span)));
                self.cursor.eat(",");
            }
            self.cursor.expect(">")?;
        }
        self.cursor.close(term)
    }

    /// An argument that matches nothing: a group that drops its one symbol.
    fn nothing(&mut self, span: Span) -> Term<'s> {
        self.group_sizes.insert(0);
        Term {
            arguments: vec![Name::new("", span).into()],
            height: 1,
            name: Name::new(format!("{GROUP}0"), span),
        }
    }

    /// A name, a literal or a regular expression, if one comes next.
    fn atom(&mut self) -> Scanned<Option<Name<'s>>> {
        let (rest, at) = (self.cursor.rest(), self.cursor.scan.at);
        let quote =
            rest.strip_prefix('r').map(|it| it.trim_start_matches('#')).filter(|it| it.starts_with('"'));
        Ok(if let Some(quote) = quote {
            let end = Host::Rust.step(self.cursor.bytes(), at + rest.len() - quote.len());
            let text = self.cursor.pass_to(end)?[1..].trim_matches('#');
            Some(Name {
                text: format!("r{text}").into(),
                span: self.cursor.last,
                kind: Some(TerminalKind::Pattern),
            })
        } else if rest.starts_with('"') {
            Some(Name::literal(&self.string()?, self.cursor.last))
        } else if rest.starts_with('`') {
            Some(Name::new(self.cursor.pass_through("`", "quote")?, self.cursor.last))
        } else {
            // The token for error recovery is written `!`.
            self.cursor.name().map(|it| if it.kind.is_some() { Name::new("`error`", it.span) } else { it })
        })
    }

    fn string(&mut self) -> Scanned<String> {
        let at = self.cursor.scan.at;
        if !self.cursor.at("\"") {
            return Err(self.cursor.expected("a string"));
        }
        let end = escaped_end(self.cursor.bytes(), at + 1, b"\"", true);
        self.cursor.pass_to(end.ok_or(Unclosed { at, what: "quote" }))?;
        Ok(unquote(self.cursor.scan.source, self.cursor.last.range())?.into_owned())
    }
}

/// The inline template for the groups of `size` symbols.
fn group_template<'s>(size: usize) -> Rule<'s> {
    let name = |text: String| Name::new(text, Span::default());
    let parameters = Vec::from_iter((0..size.max(1)).map(|it| name(it.to_string())));
    let terms = parameters.iter().take(size).cloned().map(Term::from).collect();
    let rule = Rule::new(name(format!("{GROUP}{size}")), vec![Alternative::of(terms, Span::default())]);
    Rule { parameters: parameters.into_iter().map(|it| it.text).collect(), ..rule.inlined() }
}
