//! Parses the declarations of a Yacc file, which stand before its first `%%` or between its rules.

use std::ops::Range;

use super::lexer::{Kind, Token};
use super::parser::{Parser, RULE_DIRECTIVES};
use super::settings::{self, number};
use crate::Diagnostic;
use crate::formats::yacc::host::Host;
use crate::formats::yacc::tree::{Name, Role};
use crate::grammar::{Associativity, Precedence};
use crate::text::{ListKind, closest};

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

/// The directives that show a file to be for Bison, and not for another Yacc.
const BISON_DIRECTIVES: &str =
    "%define %require %language %skeleton %precedence %nterm %glr-parser %printer %param";

impl<'s> Parser<'s> {
    pub fn declarations(&mut self) -> Result<(), Diagnostic> {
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

    pub fn declaration(&mut self) -> Result<(), Diagnostic> {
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
}
