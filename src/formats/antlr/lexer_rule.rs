//! Parses the body of a lexer rule: what it matches, its commands, and whether its token reaches the parser.

use std::borrow::Cow;

use super::characters::characters;
use super::cursor::{Cursor, Name};
use crate::formats::scanner::Scanned;
use crate::grammar::{Action, ActionKind, CharSet, Command, Expression, LexerRule};
use crate::text::Span;

/// A token that a lexer rule or a `.tokens` file defines.
pub(super) struct Token<'s> {
    pub name: Name<'s>,
    /// The parser gets it under this name, and no code seems to decide otherwise.
    pub is_sent: bool,
    /// The spelling of the literal that is its whole definition.
    pub literal: Option<Cow<'s, str>>,
    /// A `.tokens` file has no rules.
    pub rule: Option<LexerRule>,
    /// The rule's own option `caseInsensitive`.
    pub is_case_blind: Option<bool>,
}

/// What the lexer rules of one file share.
#[derive(Default)]
pub(super) struct Context<'s> {
    /// The mode of the rules from here on.
    pub mode: Option<&'s str>,
    /// The channels that have names, from number 2 on.
    pub channels: Vec<&'s str>,
    /// The escapes that ANTLR does not know.
    pub odd_escapes: Vec<Span>,
}

/// Reads the rule `name` from after its `:` to its `;`.
pub(super) fn body<'s>(
    cursor: &mut Cursor<'s>,
    context: &mut Context<'s>,
    name: Name<'s>,
    is_fragment: bool,
) -> Scanned<Token<'s>> {
    let mut parser = Parser {
        cursor,
        context,
        actions: Vec::new(),
        code: Vec::new(),
        diverts: false,
        elements: 0,
        literal: None,
    };
    let (body, commands) = parser.choice()?;
    let Parser { cursor, context, actions, code, diverts, elements, literal } = parser;
    let span = name.span.to(cursor.behind().span(name.span.range().start));
    let mode = context.mode.map(str::to_owned);
    let rule =
        LexerRule { is_fragment, mode, commands, actions, code, ..LexerRule::new(name.text, span, body) };
    Ok(Token {
        name,
        is_sent: rule.token() == Some(name.text) && !diverts,
        literal: literal.filter(|_| elements == 1 && !is_fragment).and_then(|it| cursor.spelling(it).ok()),
        rule: Some(rule),
        is_case_blind: None,
    })
}

struct Parser<'p, 's> {
    cursor: &'p mut Cursor<'s>,
    context: &'p mut Context<'s>,
    actions: Vec<Action>,
    code: Vec<(usize, String)>,
    /// An action seems to skip the token, or to change its type or its channel.
    diverts: bool,
    /// How many atoms and operators there were, and the last literal among them.
    elements: usize,
    literal: Option<Name<'s>>,
}

impl Parser<'_, '_> {
    /// ANTLR allows commands only in a rule of one alternative. In any other they count if each has some.
    fn choice(&mut self) -> Scanned<(Expression, Vec<Command>)> {
        let (mut alternatives, mut all_have_commands) = (Vec::new(), true);
        loop {
            alternatives.push(self.sequence()?);
            let commands = if self.cursor.eat("->")? { self.commands()? } else { Vec::new() };
            all_have_commands &= !commands.is_empty();
            if !self.cursor.eat("|")? {
                return Ok((
                    Expression::choice(alternatives),
                    if all_have_commands { commands } else { Vec::new() },
                ));
            }
            self.elements += 1;
        }
    }

    fn sequence(&mut self) -> Scanned<Expression> {
        let mut items = Vec::new();
        loop {
            self.cursor.code(*b"<>")?;
            if let Some((action, code)) = self.cursor.embedded_action()? {
                self.code.push((self.elements, code.to_owned()));
                let code = code.to_ascii_lowercase();
                self.diverts |= action.kind == ActionKind::Code
                    && ["skip", "channel", "type", "more"].iter().any(|word| code.contains(word));
                self.actions.push(action);
            } else if self.cursor.sees_name()
                || self.cursor.scanner.rest().starts_with(['\'', '[', '(', '~', '.'])
            {
                items.push(self.element()?);
            } else {
                return Ok(Expression::sequence(items));
            }
        }
    }

    fn element(&mut self) -> Scanned<Expression> {
        let mut item = self.atom()?;
        if matches!(item, Expression::Rule(_)) && (self.cursor.eat("=")? || self.cursor.eat("+=")?) {
            item = self.atom()?;
        }
        self.cursor.code(*b"<>")?;
        let Some((min, max, lazy)) = self.cursor.suffix()? else { return Ok(item) };
        self.elements += 1;
        Ok(Expression::Repeat { item: Box::new(item), min, max, lazy })
    }

    fn atom(&mut self) -> Scanned<Expression> {
        self.elements += 1;
        self.cursor.scanner.enter()?;
        let atom = if self.cursor.eat("(")? {
            self.group()?
        } else if self.cursor.eat("~")? {
            Expression::Not(Box::new(self.atom()?))
        } else if self.cursor.eat(".")? {
            Expression::Class(CharSet::any())
        } else if self.cursor.sees("'") || self.cursor.sees("[") {
            let mut ahead = *self.cursor;
            self.literal = ahead.sees("'").then(|| ahead.quoted()).transpose()?.filter(|_| !ahead.sees(".."));
            characters(self.cursor, &mut self.context.odd_escapes)?
        } else {
            match self.cursor.name("a literal, a set or a lexer rule")?.text {
                "EOF" => Expression::End,
                name => Expression::Rule(name.to_owned()),
            }
        };
        self.cursor.scanner.leave();
        Ok(atom)
    }

    fn group(&mut self) -> Scanned<Expression> {
        if self.cursor.eat_word("options")? {
            self.cursor.action()?;
        }
        self.cursor.eat(":")?;
        let (inside, _) = self.choice()?;
        self.cursor.expect(")").map(|()| inside)
    }

    /// The commands after a `->`. One that ANTLR does not have is a template of the target, and so is code.
    fn commands(&mut self) -> Scanned<Vec<Command>> {
        let mut commands = Vec::new();
        loop {
            let command = self.cursor.name("a lexer command")?;
            let mut argument = "";
            if self.cursor.eat("(")? {
                argument = self.cursor.name("a name or a number")?.text;
                self.cursor.expect(")")?;
            }
            match command.text {
                "skip" => commands.push(Command::Skip),
                "more" => commands.push(Command::More),
                "popMode" => commands.push(Command::PopMode),
                "channel" => commands.push(Command::Channel(self.channel(argument))),
                "type" => commands.push(Command::Type(argument.to_owned())),
                "mode" => commands.push(Command::Mode(argument.to_owned())),
                "pushMode" => commands.push(Command::PushMode(argument.to_owned())),
                other => {
                    self.actions.push(Action::new(other, false, command.span));
                    self.code.push((self.elements, other.to_owned()));
                }
            }
            if !self.cursor.eat(",")? {
                return Ok(commands);
            }
        }
    }

    /// The number of a channel. One that another file names counts as `HIDDEN`.
    fn channel(&self, name: &str) -> u32 {
        let named = self.context.channels.iter().position(|&it| it == name).map(|at| at as u32 + 2);
        named.or(name.parse().ok()).unwrap_or(u32::from(name != "DEFAULT_TOKEN_CHANNEL"))
    }
}
