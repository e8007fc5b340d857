//! Parses a Yacc file into what it says about symbols, and drops the rest.

use std::ops::Range;

use super::host::Host;
use super::lexer::{Kind, Lexer, Token};
use crate::formats::reader::fault;
use crate::text::{Span, closest};
use crate::{Diagnostic, Source};

/// What a mention outside a production says of a symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// `%token`, where a string is the alias of the name before it.
    Token,
    /// `%left` and the like.
    Precedence,
    Nonterminal,
    Start,
    /// `%type`, which leaves open what the symbol is.
    Typed,
    /// A token that is in use: after `%prec`, or the end of input.
    UsedToken,
    /// `%expect-unused`.
    Excused,
}

/// What follows a directive.
#[derive(Clone, Copy)]
enum Arguments {
    Symbols(Role),
    /// Names, strings and code that have no bearing on the grammar.
    Ignored,
    /// The rest of the line, which is Rust.
    RustLine,
    /// Code in braces for Bison, a line of Rust for grmtools.
    Parameter,
}

/// The directives, with dashes for underscores.
const DIRECTIVES: [(&str, Arguments); 10] = [
    ("%token %term", Arguments::Symbols(Role::Token)),
    ("%type", Arguments::Symbols(Role::Typed)),
    ("%left %right %nonassoc %binary %precedence", Arguments::Symbols(Role::Precedence)),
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
        Arguments::Ignored,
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
}

#[derive(Default)]
pub(super) struct File {
    pub mentions: Vec<(Role, Token)>,
    /// Each token that has an alias, and the alias.
    pub aliases: Vec<(Token, Token)>,
    pub alternatives: Vec<Alternative>,
    pub right_sides: Vec<Token>,
    pub is_grmtools: bool,
}

pub(super) fn parse(source: &Source) -> Result<File, Diagnostic> {
    let mut lexer = Lexer::new(source);
    let mut parser = Parser { source, token: lexer.next()?, lexer, file: File::default() };
    parser.declarations()?;
    parser.rules()?;
    Ok(File { is_grmtools: parser.lexer.host == Host::Rust, ..parser.file })
}

struct Parser<'s> {
    source: &'s Source,
    lexer: Lexer<'s>,
    /// The next token.
    token: Token,
    file: File,
}

impl Parser<'_> {
    /// Takes the next token.
    fn advance(&mut self) -> Result<Token, Diagnostic> {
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
        if let Arguments::Symbols(role) = arguments {
            return self.symbol_list(role);
        }
        while !matches!(
            self.token.kind,
            Kind::Directive
                | Kind::Prologue
                | Kind::Divider
                | Kind::Head
                | Kind::Punctuation(b';')
                | Kind::End
        ) {
            self.advance()?;
        }
        Ok(())
    }

    fn symbol_list(&mut self, role: Role) -> Result<(), Diagnostic> {
        let mut last: Option<Token> = None;
        loop {
            match (self.token.kind, last) {
                (Kind::Tag | Kind::Punctuation(b','), _) => {}
                (Kind::Number, Some(symbol)) if matches!(role, Role::Token | Role::Precedence) => {
                    if self.token.text(self.source).bytes().all(|byte| b"0xX".contains(&byte)) {
                        self.file.mentions.push((Role::UsedToken, symbol));
                    }
                }
                (Kind::String, Some(symbol)) if role == Role::Token && symbol.kind != Kind::String => {
                    self.file.aliases.push((symbol, self.token));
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

    /// Parses up to the second `%%`. What follows it is never looked at.
    fn rules(&mut self) -> Result<(), Diagnostic> {
        let mut lhs = None;
        loop {
            match (self.token.kind, lhs) {
                (Kind::Divider | Kind::End, None)
                    if !self.file.mentions.iter().any(|it| it.0 == Role::Start) =>
                {
                    return Err(self.expected("a rule"));
                }
                (Kind::Divider | Kind::End, _) => return Ok(()),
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
        let mut empty = None;
        loop {
            match self.token.kind {
                Kind::Name | Kind::Character | Kind::String => self.file.right_sides.push(self.token),
                Kind::Code | Kind::Label => {}
                // An action may have a type, and early Yaccs wrote it as `= { … }`.
                Kind::Tag | Kind::Punctuation(b'=') => {
                    self.argument("an action", |it| it.kind == Kind::Code)?
                }
                Kind::Directive => match self.token.text(self.source) {
                    "%empty" => empty = Some(self.token),
                    "%prec" => {
                        self.argument("a token after `%prec`", Token::is_symbol)?;
                        self.file.mentions.push((Role::UsedToken, self.token));
                    }
                    "%merge" => self.argument("`<function>` after `%merge`", |it| it.kind == Kind::Tag)?,
                    "%dprec" | "%expect" | "%expect-rr" => {
                        self.argument("a number", |it| it.kind == Kind::Number)?
                    }
                    _ => break,
                },
                Kind::Head | Kind::Punctuation(b'|' | b';') | Kind::Divider | Kind::End => break,
                _ => return Err(self.expected("a symbol, an action, `|` or `;`")),
            }
            self.advance()?;
        }
        let span = match (&self.file.right_sides[first..], empty) {
            ([], _) => empty.unwrap_or(opener).span,
            (_, Some(empty)) => {
                return Err(self.fault(empty, "`%empty` is in an alternative that has symbols"));
            }
            (symbols, None) => symbols[0].span.to(symbols[symbols.len() - 1].span),
        };
        self.file.alternatives.push(Alternative { lhs, rhs: first..self.file.right_sides.len(), span });
        Ok(())
    }

    /// Moves on to the token that the present one calls for.
    fn argument(&mut self, what: &str, fits: impl Fn(Token) -> bool) -> Result<(), Diagnostic> {
        self.advance()?;
        if fits(self.token) { Ok(()) } else { Err(self.expected(what)) }
    }
}
