//! Parses a Yacc file into what it says about symbols, alternatives and conflicts.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexer::{Kind, Lexer, Token};
use super::settings::{self, number};
use crate::formats::reader::fault;
use crate::formats::yacc::host::Host;
use crate::formats::yacc::tree::{Alternative, File, Name, Role, Rule};
use crate::grammar::{Action, Associativity, Precedence};
use crate::text::{Habits, ListKind, ListRecorder, Span, closest};
use crate::{Diagnostic, Source};

/// What follows a directive.
#[derive(Clone, Copy)]
enum Arguments {
    Symbols(Role),
    /// The tokens of the next level of precedence.
    Level(Associativity),
    /// Names, numbers, strings and code, which may be a setting.
    Other,
    /// The rest of the line, which is Rust.
    RustLine,
    /// Code in braces for Bison, a line of Rust for grmtools.
    Parameter,
}

/// The directives, with dashes for underscores.
const DIRECTIVES: [(&str, Arguments); 13] = [
    ("%token %term", Arguments::Symbols(Role::Token)),
    ("%type", Arguments::Symbols(Role::Typed)),
    ("%left", Arguments::Level(Associativity::Left)),
    ("%right", Arguments::Level(Associativity::Right)),
    ("%nonassoc %binary", Arguments::Level(Associativity::Nonassoc)),
    ("%precedence", Arguments::Level(Associativity::None)),
    ("%nterm", Arguments::Symbols(Role::Nonterminal)),
    ("%start", Arguments::Symbols(Role::Start)),
    ("%expect-unused", Arguments::Symbols(Role::Excused)),
    ("%implicit-tokens", Arguments::Symbols(Role::UsedToken)),
    ("%actiontype %parse-generics", Arguments::RustLine),
    ("%parse-param", Arguments::Parameter),
    (
        "%avoid-insert %code %debug %default-prec %define %defines %destructor %epp %error %error-verbose \
         %expect %expect-rr %file-prefix %fixed-output-files %glr-parser %grmtools %header %ident \
         %initial-action %language %lex-param %locations %name-prefix %no-default-prec %no-lines \
         %nondeterministic-parser %output %param %printer %pure-parser %require %skeleton %struct \
         %token-table %union %verbose %yacc",
        Arguments::Other,
    ),
];

const GRMTOOLS_DIRECTIVES: [&str; 5] =
    ["%grmtools", "%avoid-insert", "%epp", "%expect-unused", "%implicit-tokens"];

/// The directives that may stand in an alternative.
const RULE_DIRECTIVES: [&str; 6] = ["%empty", "%prec", "%dprec", "%merge", "%expect", "%expect-rr"];

/// The directives that show a file to be for Bison, and not for another Yacc.
const BISON_DIRECTIVES: &str =
    "%define %require %language %skeleton %precedence %nterm %glr-parser %printer %param";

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

struct Parser<'s> {
    source: &'s Source,
    lexer: Lexer<'s>,
    /// The next token.
    token: Token,
    /// Where the last token ended.
    behind: usize,
    /// How many levels of precedence have been declared.
    levels: u32,
    /// What `%define` has said of each variable.
    variables: FxHashMap<&'s str, Vec<&'s str>>,
    parsed: Parsed<'s>,
}

impl<'s> Parser<'s> {
    /// Takes the next token.
    fn advance(&mut self) -> Result<Token, Diagnostic> {
        self.parsed.file.has_annotations |=
            matches!(self.token.kind, Kind::Tag | Kind::Prologue | Kind::Label);
        self.behind = self.lexer.at;
        Ok(std::mem::replace(&mut self.token, self.lexer.next()?))
    }

    /// The next token, which is a symbol.
    fn name(&self) -> Name<'s> {
        Name::new(self.token.text(self.source), self.token.span)
    }

    fn mention(&mut self, role: Role) {
        self.parsed.file.mentions.push((role, self.name()));
    }

    fn refuse(&mut self, token: Token, message: impl Into<String>) {
        self.parsed.file.refusals.push((token.span, message.into()));
    }

    fn fault(&self, token: Token, message: impl Into<String>) -> Diagnostic {
        fault(self.source, token.span.range(), message)
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.token.kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::Code | Kind::Prologue => "a block of code".to_owned(),
            Kind::Tag => "a type".to_owned(),
            _ => format!("`{}`", self.token.text(self.source)),
        };
        self.fault(self.token, format!("expected {what}, found {found}"))
    }

    fn declarations(&mut self) -> Result<(), Diagnostic> {
        loop {
            match self.token.kind {
                Kind::Divider => return self.advance().map(drop),
                Kind::Directive => self.declaration()?,
                Kind::Prologue | Kind::Punctuation(b';') => _ = self.advance()?,
                Kind::Head => return Err(self.fault(self.token, "expected `%%` before the first rule")),
                _ => return Err(self.expected("a declaration or `%%`")),
            }
        }
    }

    fn declaration(&mut self) -> Result<(), Diagnostic> {
        let written = self.token.text(self.source);
        // Berkeley Yacc takes a directive in any case.
        let name = written.replace('_', "-").to_ascii_lowercase();
        let Some(&(_, arguments)) =
            DIRECTIVES.iter().find(|(names, _)| names.split(' ').any(|it| it == name))
        else {
            if RULE_DIRECTIVES.contains(&written) {
                return Err(self.fault(self.token, format!("`{written}` can only stand in a rule")));
            }
            let known = DIRECTIVES.iter().flat_map(|(names, _)| names.split(' ')).chain(RULE_DIRECTIVES);
            let error = self.fault(self.token, format!("there is no directive `{written}`"));
            return Err(error.suggesting(closest(&name, known)));
        };
        let takes_line = match arguments {
            Arguments::Parameter => !self.lexer.at_brace(),
            _ => matches!(arguments, Arguments::RustLine),
        };
        if takes_line {
            self.lexer.skip_line();
        }
        if takes_line || GRMTOOLS_DIRECTIVES.contains(&name.as_str()) {
            self.lexer.host = Host::Rust;
        }
        self.parsed.is_for_bison |= BISON_DIRECTIVES.split(' ').any(|it| it == name);
        self.parsed.has_union |= name == "%union";
        let directive = self.advance()?;
        match arguments {
            Arguments::Symbols(role) => return self.symbol_list(directive, role),
            Arguments::Level(associativity) => {
                self.levels += 1;
                let precedence = Precedence { level: self.levels, associativity };
                return self.symbol_list(directive, Role::Precedence(precedence));
            }
            _ => {}
        }
        let mut arguments = Vec::new();
        while !matches!(
            self.token.kind,
            Kind::Directive
                | Kind::Prologue
                | Kind::Divider
                | Kind::Head
                | Kind::Punctuation(b';')
                | Kind::End
        ) {
            arguments.push(self.advance()?);
        }
        self.record_arguments(&name, directive, &arguments);
        let words = Vec::from_iter(arguments.iter().map(|it| it.text(self.source)));
        self.parsed.file.has_annotations |= !settings::apply(&name, &words, &mut self.parsed.file.settings);
        match (&*name, &words[..]) {
            ("%language", ["\"d\"" | "\"D\""]) | ("%skeleton", ["\"lalr1.d\""]) => self.lexer.host = Host::D,
            ("%define", ["lr.type", ..]) if self.parsed.file.settings.lr_type.is_none() => {
                self.refuse(directive, "Bison refuses any `lr.type` but `lalr`, `ielr` and `canonical-lr`");
            }
            ("%define", [variable, ..]) if variable.starts_with('"') => {
                self.refuse(directive, "Bison 3 refuses quotes around the name of a variable");
            }
            ("%define", [variable, value @ ..]) => {
                let value = Vec::from_iter(value.iter().map(|it| it.trim_matches(['"', '{', '}', ' '])));
                if *self.variables.entry(variable).or_insert_with(|| value.clone()) != value {
                    self.refuse(
                        directive,
                        format!("`{variable}` has another value already, and Bison refuses a second"),
                    );
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// From `directive` to the end of its declaration, with the semicolon that may come next.
    fn declared(&self, directive: Token) -> Range<usize> {
        let is_closed = self.token.kind == Kind::Punctuation(b';');
        directive.span.range().start..if is_closed { self.lexer.at } else { self.behind }
    }

    /// Reports the symbols and the numbers that an edit may have to change.
    fn record_arguments(&self, name: &str, directive: Token, arguments: &[Token]) {
        match (name, arguments) {
            ("%expect" | "%expect-rr", [count]) => {
                self.source.record(|it| it.expectations[usize::from(name != "%expect")] = Some(count.span));
            }
            ("%destructor" | "%printer", [code, symbols @ ..]) => {
                let mut list =
                    self.source.list(ListKind::Attribute(format!("{name} {}", code.text(self.source))));
                for symbol in symbols {
                    list.entry(symbol.span.range());
                    self.source.record_mention(symbol.span, symbol.text(self.source));
                }
                list.finish_in(self.declared(directive));
            }
            ("%epp" | "%avoid-insert", _) => self.source.record_unread(self.declared(directive)),
            _ => {}
        }
    }

    fn symbol_list(&mut self, directive: Token, role: Role) -> Result<(), Diagnostic> {
        // Each type opens a list of its own.
        let mut parts = self.source.list(ListKind::Frame);
        let mut last = None;
        loop {
            let start = self.token.span.range().start;
            let tag = (self.token.kind == Kind::Tag).then(|| self.advance()).transpose()?;
            self.typed_symbols(role, tag.map(|it| it.text(self.source)), &mut last)?;
            parts.entry(start..self.behind);
            if self.token.kind != Kind::Tag {
                parts.finish_in(self.declared(directive));
                return Ok(());
            }
        }
    }

    /// Parses symbols up to the next type. `last` is the last symbol or alias of the declaration.
    fn typed_symbols(
        &mut self,
        role: Role,
        tag: Option<&'s str>,
        last: &mut Option<Token>,
    ) -> Result<(), Diagnostic> {
        let mut list = self.source.list(role.list_kind(tag.unwrap_or_default()));
        loop {
            let (text, parsed) = (self.token.text(self.source), &mut self.parsed);
            match (self.token.kind, *last) {
                (Kind::Tag, _) => break,
                (Kind::Punctuation(b','), _) => list.separator(self.token.span.range()),
                (Kind::Number, Some(_)) if matches!(role, Role::Token | Role::Precedence(_)) => {
                    list.extend(self.lexer.at);
                    let symbol = parsed.file.mentions.len() - 1;
                    parsed.codes.extend(number(text).map(|code| (symbol, code)));
                    parsed.file.bind_last(text);
                    match number(text) {
                        Some(0) => {
                            parsed.file.mentions.push((Role::End, parsed.file.mentions[symbol].1.clone()))
                        }
                        _ => parsed.file.has_annotations = true,
                    }
                }
                (Kind::String, Some(symbol)) if role == Role::Token && symbol.kind != Kind::String => {
                    let token = Name::new(symbol.text(self.source), symbol.span);
                    parsed.aliases.push((token, Name::new(text, self.token.span)));
                    parsed.file.has_annotations = true;
                    list.extend(self.lexer.at);
                    *last = Some(self.token);
                }
                _ if self.token.is_symbol() => {
                    parsed.types.extend(tag.map(|tag| (parsed.file.mentions.len(), tag)));
                    self.mention(role);
                    list.entry(self.token.span.range());
                    *last = Some(self.token);
                }
                (_, None) if role == Role::Start => return Err(self.expected("the start symbol")),
                _ => break,
            }
            self.advance()?;
        }
        list.finish();
        Ok(())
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
