//! Parses a Yacc file into what it says about symbols, alternatives and conflicts.

use std::ops::Range;

use super::host::Host;
use super::lexer::{Kind, Lexer, Token};
use super::settings::{self, number};
use crate::formats::reader::fault;
use crate::grammar::{Action, Associativity, ParserSettings, Precedence};
use crate::text::{Span, closest};
use crate::{Diagnostic, Source};

/// What a mention outside a production says of a symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// `%token`, where a string is the alias of the name before it.
    Token,
    /// `%left` and the like.
    Precedence(Precedence),
    Nonterminal,
    Start,
    /// `%type`, which leaves open what the symbol is.
    Typed,
    /// A token that is in use, as after `%prec`.
    UsedToken,
    /// The token with the number 0.
    End,
    /// `%expect-unused`.
    Excused,
}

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

pub(super) struct Alternative {
    pub lhs: Token,
    /// Its part of [`File::right_sides`].
    pub rhs: Range<usize>,
    pub span: Span,
    /// Its last token, which may be an action.
    pub last: Span,
    pub actions: Vec<Action>,
    /// The token after `%prec`.
    pub prec: Option<Token>,
    /// The number after `%dprec`.
    pub priority: i32,
}

#[derive(Default)]
pub(super) struct File {
    pub mentions: Vec<(Role, Token)>,
    /// Each token that has an alias, and the alias.
    pub aliases: Vec<(Token, Token)>,
    pub alternatives: Vec<Alternative>,
    pub right_sides: Vec<Token>,
    pub settings: ParserSettings,
    /// It has types, aliases, options or code outside its actions.
    pub has_annotations: bool,
    pub is_grmtools: bool,
}

pub(super) fn parse(source: &Source) -> Result<File, Diagnostic> {
    let mut lexer = Lexer::new(source);
    let mut parser = Parser { source, token: lexer.next()?, lexer, levels: 0, file: File::default() };
    parser.declarations()?;
    parser.rules()?;
    Ok(File { is_grmtools: parser.lexer.host == Host::Rust, ..parser.file })
}

struct Parser<'s> {
    source: &'s Source,
    lexer: Lexer<'s>,
    /// The next token.
    token: Token,
    /// How many levels of precedence have been declared.
    levels: u32,
    file: File,
}

impl Parser<'_> {
    /// Takes the next token.
    fn advance(&mut self) -> Result<Token, Diagnostic> {
        self.file.has_annotations |= matches!(self.token.kind, Kind::Tag | Kind::Prologue | Kind::Label);
        Ok(std::mem::replace(&mut self.token, self.lexer.next()?))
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
        let name = written.replace('_', "-");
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
        self.advance()?;
        match arguments {
            Arguments::Symbols(role) => return self.symbol_list(role),
            Arguments::Level(associativity) => {
                self.levels += 1;
                return self.symbol_list(Role::Precedence(Precedence { level: self.levels, associativity }));
            }
            _ => {}
        }
        let mut words = Vec::new();
        while !matches!(
            self.token.kind,
            Kind::Directive
                | Kind::Prologue
                | Kind::Divider
                | Kind::Head
                | Kind::Punctuation(b';')
                | Kind::End
        ) {
            words.push(self.advance()?.text(self.source));
        }
        self.file.has_annotations |= !settings::apply(&name, &words, &mut self.file.settings);
        Ok(())
    }

    fn symbol_list(&mut self, role: Role) -> Result<(), Diagnostic> {
        let mut last: Option<Token> = None;
        loop {
            match (self.token.kind, last) {
                (Kind::Tag | Kind::Punctuation(b','), _) => {}
                (Kind::Number, Some(symbol)) if matches!(role, Role::Token | Role::Precedence(_)) => {
                    match number(self.token.text(self.source)) {
                        Some(0) => self.file.mentions.push((Role::End, symbol)),
                        _ => self.file.has_annotations = true,
                    }
                }
                (Kind::String, Some(symbol)) if role == Role::Token && symbol.kind != Kind::String => {
                    self.file.aliases.push((symbol, self.token));
                    self.file.has_annotations = true;
                    last = Some(self.token);
                }
                _ if self.token.is_symbol() => {
                    self.file.mentions.push((role, self.token));
                    last = Some(self.token);
                }
                (_, None) if role == Role::Start => return Err(self.expected("the start symbol")),
                _ => return Ok(()),
            }
            self.advance()?;
        }
    }

    /// Parses up to the second `%%`. What follows it is not parsed.
    fn rules(&mut self) -> Result<(), Diagnostic> {
        let mut lhs = None;
        loop {
            match (self.token.kind, lhs) {
                (Kind::Divider | Kind::End, None)
                    if !self.file.mentions.iter().any(|it| it.0 == Role::Start) =>
                {
                    return Err(self.expected("a rule"));
                }
                (Kind::Divider | Kind::End, _) => {
                    let epilogue = &self.source.text()[self.token.span.range().end..];
                    self.file.has_annotations |= !epilogue.trim_start().is_empty();
                    return Ok(());
                }
                (Kind::Head, _) => self.alternative(*lhs.insert(self.token))?,
                (Kind::Punctuation(b'|'), Some(lhs)) => self.alternative(lhs)?,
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

    /// Parses from the name or bar that opens an alternative to its end.
    fn alternative(&mut self, lhs: Token) -> Result<(), Diagnostic> {
        let opener = self.advance()?;
        let first = self.file.right_sides.len();
        let (mut empty, mut prec, mut priority, mut last) = (None, None, 0, opener.span);
        let mut actions = Vec::<Action>::new();
        loop {
            // An action may have a type, and early Yaccs wrote it as `= { … }`.
            if matches!(self.token.kind, Kind::Tag | Kind::Punctuation(b'=')) {
                self.argument("an action", |it| it.kind == Kind::Code)?;
            }
            let text = self.token.text(self.source);
            if let Some(action) = actions.last_mut() {
                action.is_mid_rule |= self.token.is_symbol() || self.token.kind == Kind::Code;
            }
            match self.token.kind {
                Kind::Name | Kind::Character | Kind::String => self.file.right_sides.push(self.token),
                Kind::Code => {
                    let position = (self.file.right_sides.len() - first) as u32;
                    actions.push(Action {
                        position,
                        ..Action::new(text, text.starts_with('%'), self.token.span)
                    });
                }
                Kind::Label => {}
                Kind::Directive => match text {
                    "%empty" => empty = Some(self.token),
                    "%prec" => {
                        self.argument("a token after `%prec`", Token::is_symbol)?;
                        self.file.mentions.push((Role::UsedToken, *prec.insert(self.token)));
                    }
                    "%merge" => self.argument("`<function>` after `%merge`", |it| it.kind == Kind::Tag)?,
                    "%dprec" => {
                        self.argument("a number", |it| it.kind == Kind::Number)?;
                        priority =
                            number(self.token.text(self.source)).map_or(0, |it| it.min(1 << 30) as i32);
                    }
                    "%expect" | "%expect-rr" => {
                        self.argument("a number", |it| it.kind == Kind::Number)?;
                        self.file.has_annotations = true;
                    }
                    _ => break,
                },
                Kind::Head | Kind::Punctuation(b'|' | b';') | Kind::Divider | Kind::End => break,
                _ => return Err(self.expected("a symbol, an action, `|` or `;`")),
            }
            last = self.advance()?.span;
        }
        let span = match (&self.file.right_sides[first..], empty) {
            ([], _) => empty.unwrap_or(opener).span,
            (_, Some(empty)) => {
                return Err(self.fault(empty, "`%empty` is in an alternative that has symbols"));
            }
            (symbols, None) => symbols[0].span.to(symbols[symbols.len() - 1].span),
        };
        let rhs = first..self.file.right_sides.len();
        self.file.alternatives.push(Alternative { lhs, rhs, span, last, actions, prec, priority });
        Ok(())
    }

    /// Moves on to the token that the present one calls for.
    fn argument(&mut self, what: &str, fits: impl Fn(Token) -> bool) -> Result<(), Diagnostic> {
        self.advance()?;
        if fits(self.token) { Ok(()) } else { Err(self.expected(what)) }
    }
}
