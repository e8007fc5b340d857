//! Parses the body of a lexer rule: what it matches, its commands, and whether its token reaches the parser.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::characters::characters;
use super::checks::{Objections, WITH_ARGUMENT, fault_in_command, fault_in_set, references};
use super::cursor::{Cursor, Name};
use crate::formats::scanner::Scanned;
use crate::grammar::{Action, ActionKind, CharSet, Command, Expression, LexerRule};

pub(super) const GREEDY_WILDCARD: &str =
    "this loop over `.` is greedy, and takes all that it can; `?` after it makes it stop early";

/// A token that a lexer rule or a `.tokens` file defines.
pub(super) struct Token<'s> {
    pub name: Name<'s>,
    /// The parser gets it under this name, and no code seems to decide otherwise.
    pub is_sent: bool,
    /// The spelling of the literal that is its whole definition.
    pub literal: Option<Cow<'s, str>>,
    /// That literal as it is written, if the rule is so plain that ANTLR lets the literal stand for it.
    pub alias: Option<&'s str>,
    /// Each command that has an argument, with that.
    pub arguments: Vec<(&'s str, Name<'s>)>,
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
    pub channels: Vec<Name<'s>>,
    /// Case does not count in the rule that is being read.
    pub is_case_blind: bool,
    pub objections: Objections,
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
        is_fragment,
        has_group: false,
        arguments: Vec::new(),
    };
    let (body, commands) = parser.choice(false)?;
    let Parser { cursor, context, actions, code, diverts, elements, literal, has_group, arguments, .. } =
        parser;
    let literal = literal.filter(|_| elements == 1 && !is_fragment);
    let has_little_else =
        matches!((&code[..], commands.len()), ([], ..=2) | ([(1, _)], 0)) && arguments.len() < 2;
    let span = name.span.to(cursor.behind().span(name.span.range().start));
    let mode = context.mode.map(str::to_owned);
    let rule =
        LexerRule { is_fragment, mode, commands, actions, code, ..LexerRule::new(name.text, span, body) };
    Ok(Token {
        name,
        is_sent: rule.token() == Some(name.text) && !diverts,
        alias: literal.filter(|_| has_little_else && !has_group).map(|it| it.text),
        literal: literal.and_then(|it| cursor.spelling(it).ok()),
        arguments,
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
    is_fragment: bool,
    has_group: bool,
    arguments: Vec<(&'s str, Name<'s>)>,
}

impl Parser<'_, '_> {
    /// Records one of ANTLR's errors or warnings, for the text from `start` to the last token.
    fn object(&mut self, start: usize, number: u32, message: impl Into<String>) {
        self.context.objections.add(self.cursor.behind().span(start), number, message);
    }

    /// An action or a command, which began at `start`, has just been read.
    fn check_not_in_fragment(&mut self, start: usize) {
        if self.is_fragment {
            self.object(start, 158, "the actions and commands of a fragment are never run");
        }
    }

    /// ANTLR allows commands only in a rule of one alternative. In any other they count if each has some.
    fn choice(&mut self, nested: bool) -> Scanned<(Expression, Vec<Command>)> {
        let (mut alternatives, mut all_have_commands) = (Vec::new(), true);
        loop {
            alternatives.push(self.sequence()?);
            let (start, mut commands) = (self.cursor.scanner.at, Vec::new());
            if self.cursor.eat("->")? {
                commands = self.commands()?;
                self.check_not_in_fragment(start);
                if nested || alternatives.len() > 1 || self.cursor.sees("|") {
                    self.object(
                        start,
                        133,
                        "commands must end a rule that has one alternative; put the others in `( )`",
                    );
                }
            }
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
                if action.kind != ActionKind::Predicate {
                    self.check_not_in_fragment(code.span.range().start);
                }
                for (reference, _) in references(code) {
                    self.context.objections.add(
                        reference.span,
                        128,
                        "in a lexer rule, `$` must be written `\\$`",
                    );
                }
                self.code.push((self.elements, code.text.to_owned()));
                let code = code.text.to_ascii_lowercase();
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
        let start = self.cursor.scanner.at;
        let mut item = self.atom()?;
        if matches!(item, Expression::Rule(_)) && (self.cursor.eat("=")? || self.cursor.eat("+=")?) {
            self.object(start, 50, "a lexer rule cannot have labels");
            item = self.atom()?;
        }
        self.cursor.code(*b"<>")?;
        let Some((min, max, lazy)) = self.cursor.suffix()? else { return Ok(item) };
        let is_any = |it: &Expression| matches!(it, Expression::Class(set) if *set == CharSet::any());
        let has_wildcard =
            is_any(&item) || matches!(&item, Expression::Choice(members) if members.iter().any(is_any));
        let written = self.cursor.behind().since(start);
        if max.is_none() && !lazy && has_wildcard && written.contains('.') && !written.contains('{') {
            self.object(start, 131, GREEDY_WILDCARD);
        }
        self.elements += 1;
        Ok(Expression::Repeat { item: Box::new(item), min, max, lazy })
    }

    fn atom(&mut self) -> Scanned<Expression> {
        self.elements += 1;
        self.cursor.scanner.enter()?;
        let start = self.cursor.scanner.at;
        let atom = if self.cursor.eat("(")? {
            self.group()?
        } else if self.cursor.eat("~")? {
            let is_wildcard = self.cursor.sees(".");
            let set = self.atom()?;
            if let Some(number) = fault_in_set(&set).or(is_wildcard.then_some(50)) {
                self.object(start, number, "`~` takes only single characters, ranges and sets, and no rules");
            }
            Expression::Not(Box::new(set))
        } else if self.cursor.eat(".")? {
            Expression::Class(CharSet::any())
        } else if self.cursor.sees("'") || self.cursor.sees("[") {
            let mut ahead = *self.cursor;
            self.literal = ahead.sees("'").then(|| ahead.quoted()).transpose()?.filter(|_| !ahead.sees(".."));
            characters(self.cursor, self.context)?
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
        self.has_group = true;
        if self.cursor.eat_word("options")? {
            self.cursor.action()?;
        }
        self.cursor.eat(":")?;
        let (inside, _) = self.choice(true)?;
        self.cursor.expect(")").map(|()| inside)
    }

    /// The commands after a `->`. One that ANTLR does not have is a template of the target, and so is code.
    fn commands(&mut self) -> Scanned<Vec<Command>> {
        let (mut commands, mut seen) = (Vec::new(), FxHashSet::default());
        loop {
            let command = self.cursor.name("a lexer command")?;
            let mut argument = "";
            if self.cursor.eat("(")? {
                let name = self.cursor.name("a name or a number")?;
                self.cursor.expect(")")?;
                argument = name.text;
                self.arguments.extend(WITH_ARGUMENT.contains(&command.text).then_some((command.text, name)));
            }
            if let Some((number, fault)) = fault_in_command(command.text, !argument.is_empty(), &seen) {
                self.object(command.span.range().start, number, format!("`{}` {fault}", command.text));
            }
            seen.insert(command.text);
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
        let named = self.context.channels.iter().position(|it| it.text == name).map(|at| at as u32 + 2);
        named.or(name.parse().ok()).unwrap_or(u32::from(name != "DEFAULT_TOKEN_CHANNEL"))
    }
}
