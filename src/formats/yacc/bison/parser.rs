//! Parses a Yacc file into what it says about symbols, alternatives and conflicts. Its declarations are left to `directives`.

use rustc_hash::FxHashMap;

use super::lexer::{Kind, Lexer, Token};
use super::settings::number;
use crate::formats::reader::fault;
use crate::formats::yacc::host::Host;
use crate::formats::yacc::tree::{Alternative, File, Name, Role, Rule};
use crate::grammar::Action;
use crate::text::{Habits, ListKind, ListRecorder, Span};
use crate::{Diagnostic, Source};

/// The directives that may stand in an alternative.
pub(super) const RULE_DIRECTIVES: [&str; 6] =
    ["%empty", "%prec", "%dprec", "%merge", "%expect", "%expect-rr"];

/// A file whose names are still as they are written.
pub(super) struct Parsed<'s> {
    pub file: File<'s>,
    /// Each token that has an alias, and the alias.
    pub aliases: Vec<(Name<'s>, Name<'s>)>,
    /// The types and the numbers that are given to symbols, each with the place of the symbol in [`File::mentions`].
    pub types: Vec<(usize, &'s str)>,
    pub codes: Vec<(usize, u32)>,
    pub has_union: bool,
    pub is_for_bison: bool,
    pub is_grmtools: bool,
    pub host: Host,
}

pub(super) fn parse(source: &Source) -> Result<Parsed<'_>, Diagnostic> {
    let mut lexer = Lexer::new(source);
    let (file, aliases, types, codes, variables) = Default::default();
    let (has_union, is_for_bison, is_grmtools) = (false, false, false);
    let parsed =
        Parsed { file, aliases, types, codes, has_union, is_for_bison, is_grmtools, host: lexer.host };
    let mut parser = Parser { source, token: lexer.next()?, lexer, behind: 0, levels: 0, variables, parsed };
    parser.declarations()?;
    parser.rules()?;
    let token_directive = (parser.lexer.host != Host::Rust).then_some("%token");
    source.record_habits(Habits { token_directive, ..Habits::default() });
    Ok(Parsed { is_grmtools: parser.lexer.host == Host::Rust, host: parser.lexer.host, ..parser.parsed })
}

pub(super) struct Parser<'s> {
    pub source: &'s Source,
    pub lexer: Lexer<'s>,
    /// The next token.
    pub token: Token,
    /// Where the last token ended.
    pub behind: usize,
    /// How many levels of precedence have been declared.
    pub levels: u32,
    /// What `%define` has said of each variable.
    pub variables: FxHashMap<&'s str, Vec<&'s str>>,
    pub parsed: Parsed<'s>,
}

impl<'s> Parser<'s> {
    /// Takes the next token.
    pub fn advance(&mut self) -> Result<Token, Diagnostic> {
        self.parsed.file.has_annotations |=
            matches!(self.token.kind, Kind::Tag | Kind::Prologue | Kind::Label);
        self.behind = self.lexer.at;
        Ok(std::mem::replace(&mut self.token, self.lexer.next()?))
    }

    /// The next token, which is a symbol.
    pub fn name(&self) -> Name<'s> {
        Name::new(self.token.text(self.source), self.token.span)
    }

    pub fn mention(&mut self, role: Role) {
        self.parsed.file.mentions.push((role, self.name()));
    }

    pub fn refuse(&mut self, token: Token, message: impl Into<String>) {
        self.parsed.file.refusals.push((token.span, message.into()));
    }

    pub fn fault(&self, token: Token, message: impl Into<String>) -> Diagnostic {
        fault(self.source, token.span.range(), message)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.token.kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::Code | Kind::Prologue => "a block of code".to_owned(),
            Kind::Tag => "a type".to_owned(),
            _ => format!("`{}`", self.token.text(self.source)),
        };
        self.fault(self.token, format!("expected {what}, found {found}"))
    }

    /// Parses up to the second `%%`. What follows it is not parsed.
    fn rules(&mut self) -> Result<(), Diagnostic> {
        // The name of the definition that goes on, and its alternatives so far.
        let (mut open, mut list) = (None::<Span>, self.source.list(ListKind::Alternatives));
        loop {
            if !matches!(self.token.kind, Kind::Punctuation(b'|' | b';'))
                && let Some(name) = open.take()
            {
                std::mem::replace(&mut list, self.source.list(ListKind::Alternatives)).finish();
                self.source.record_definition(name, name.range().start..self.behind);
            }
            match (self.token.kind, self.parsed.file.rules.is_empty()) {
                (Kind::Divider | Kind::End, true)
                    if !self.parsed.file.mentions.iter().any(|it| it.0 == Role::Start) =>
                {
                    return Err(self.expected("a rule"));
                }
                (Kind::Divider | Kind::End, _) => {
                    let epilogue = &self.source.text()[self.token.span.range().end..];
                    self.parsed.file.has_annotations |= !epilogue.trim_start().is_empty();
                    return Ok(());
                }
                (Kind::Head, _) => {
                    self.parsed.file.rules.push(Rule::new(self.name(), Vec::new()));
                    open = Some(self.token.span);
                    self.alternative(&mut list)?;
                }
                (Kind::Punctuation(b'|'), false) => {
                    list.separator(self.token.span.range());
                    self.alternative(&mut list)?;
                }
                (Kind::Punctuation(b';') | Kind::Prologue, _) => _ = self.advance()?,
                (Kind::Directive, _) => self.declaration()?,
                (Kind::Name, _) => {
                    let name = self.advance()?.text(self.source);
                    return Err(self.expected(&format!("`:` after `{name}`")));
                }
                _ => return Err(self.expected("a rule")),
            }
        }
    }

    /// Parses from the name or bar that opens an alternative to its end, and adds it to the last rule.
    fn alternative(&mut self, list: &mut ListRecorder) -> Result<(), Diagnostic> {
        let mut alternative = Alternative::at(self.advance()?.span);
        let (start, mut empty, mut seen) = (self.token.span.range().start, None, Vec::new());
        loop {
            // An action may have a type, and early Yaccs wrote it as `= { … }`.
            if matches!(self.token.kind, Kind::Tag | Kind::Punctuation(b'=')) {
                self.argument("an action", |it| it.kind == Kind::Code)?;
            }
            let (token, text) = (self.token, self.token.text(self.source));
            match token.kind {
                Kind::Name | Kind::Character | Kind::String => alternative.push(self.name()),
                Kind::Code => alternative.push_action(Action::new(text, text.starts_with('%'), token.span)),
                Kind::Label => {}
                Kind::Punctuation(b',') => {
                    let message = "Bison takes a comma outside quotes for white space".to_owned();
                    self.parsed.file.warnings.push((token.span, message));
                }
                Kind::Directive => {
                    let Some(directive) =
                        RULE_DIRECTIVES.into_iter().find(|it| it.eq_ignore_ascii_case(text))
                    else {
                        break;
                    };
                    if !seen.contains(&directive) {
                        seen.push(directive);
                    } else if !directive.starts_with("%expect") {
                        self.refuse(token, format!("Bison allows only one `{directive}` in an alternative"));
                    }
                    empty = empty.or((directive == "%empty").then_some(token));
                    self.rule_directive(directive, &mut alternative)?;
                }
                Kind::Head | Kind::Punctuation(b'|' | b';') | Kind::Divider | Kind::End => break,
                _ => return Err(self.expected("a symbol, an action, `|` or `;`")),
            }
            alternative.last = self.advance()?.span;
        }
        list.entry(start..self.behind);
        if let Some(empty) = empty {
            if !alternative.terms.is_empty() {
                return Err(self.fault(empty, "`%empty` is in an alternative that has symbols"));
            }
            if alternative.actions.iter().any(|it| it.is_mid_rule) {
                self.refuse(empty, "Bison refuses `%empty` in an alternative that has a mid-rule action");
            }
            alternative.span = empty.span;
        }
        self.parsed.file.rules.last_mut().expect("a rule is open").alternatives.push(alternative);
        Ok(())
    }

    /// Parses `directive`, which is the next token, up to its last token.
    fn rule_directive(
        &mut self,
        directive: &str,
        alternative: &mut Alternative<'s>,
    ) -> Result<(), Diagnostic> {
        match directive {
            "%empty" => {}
            "%prec" => {
                let start = self.token.span.range().start;
                self.argument("a token after `%prec`", Token::is_symbol)?;
                self.source.record_single(ListKind::Prec, start..self.lexer.at);
                self.mention(Role::UsedToken);
                alternative.prec = Some(self.name());
            }
            "%merge" => self.argument("`<function>` after `%merge`", |it| it.kind == Kind::Tag)?,
            "%dprec" => {
                self.argument("a number", |it| it.kind == Kind::Number)?;
                alternative.priority =
                    number(self.token.text(self.source)).map_or(0, |it| it.min(1 << 30) as i32);
                if alternative.priority == 0 {
                    self.refuse(self.token, "Bison needs a positive number after `%dprec`");
                }
            }
            _ => {
                self.argument("a number", |it| it.kind == Kind::Number)?;
                self.parsed.file.has_annotations = true;
            }
        }
        Ok(())
    }

    /// Moves on to the token that the present one calls for.
    fn argument(&mut self, what: &str, fits: impl Fn(Token) -> bool) -> Result<(), Diagnostic> {
        self.advance()?;
        if fits(self.token) { Ok(()) } else { Err(self.expected(what)) }
    }
}
