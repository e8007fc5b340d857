//! What a parser needs to know of a lexer rule: whether its token arrives, and the literal that it defines.

use std::borrow::Cow;

use super::cursor::{Cursor, Name};
use crate::formats::scanner::Scanned;

/// A token that a lexer rule, a `tokens` list or a `.tokens` file defines.
pub(super) struct Token<'s> {
    pub name: Name<'s>,
    pub fate: Fate<'s>,
    /// The spelling of the literal that is its whole definition.
    pub literal: Option<Cow<'s, str>>,
}

/// What becomes of the text that a lexer rule matches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate<'s> {
    /// The parser gets it, under the rule's name.
    Sent,
    /// The parser gets it under another name.
    Renamed(&'s str),
    /// It is skipped or sent on another channel, or code may do so.
    Hidden,
    /// It is only ever a part of other tokens.
    Part,
}

/// Reads the rule `name` from after its `:` to its `;`.
pub(super) fn body<'s>(cursor: &mut Cursor<'s>, name: Name<'s>) -> Scanned<Token<'s>> {
    let (mut elements, mut literal, mut depth) = (0, None, 0_usize);
    let (mut fate, mut is_ever_sent) = (Fate::Sent, false);
    loop {
        match cursor.scanner.peek() {
            Some(';') if depth == 0 => break,
            Some('{') => {
                let code = cursor.action()?.to_ascii_lowercase();
                let diverts = ["skip", "channel", "type", "more"].iter().any(|word| code.contains(word));
                if !cursor.eat("?")? && diverts {
                    fate = Fate::Hidden;
                }
                continue;
            }
            Some('<') => {
                cursor.code(*b"<>")?;
                continue;
            }
            Some('-') => {
                cursor.expect("->")?;
                fate = commands(cursor, name)?.unwrap_or(fate);
                continue;
            }
            Some('\'') => literal = Some(cursor.quoted()?),
            Some('[') => cursor.class()?,
            _ if cursor.sees_name() => _ = cursor.name("a name")?,
            Some(c) if "(|*+?~.=".contains(c) || depth > 0 && "):".contains(c) => {
                depth = depth + usize::from(c == '(') - usize::from(c == ')');
                if c == '|' && depth == 0 {
                    is_ever_sent |= std::mem::replace(&mut fate, Fate::Sent) == Fate::Sent;
                }
                cursor.expect(&cursor.scanner.rest()[..1])?;
            }
            _ if depth > 0 => return Err(cursor.scanner.expected("`)`")),
            _ => return Err(cursor.scanner.expected(&format!("`;` to end the rule `{}`", name.text))),
        }
        elements += 1;
    }
    let literal = literal.filter(|_| elements == 1).and_then(|it| cursor.spelling(it).ok());
    Ok(Token { name, fate: if is_ever_sent { Fate::Sent } else { fate }, literal })
}

/// Reads the commands after a `->` in the rule `rule`, and gives the fate that they decide on, if any.
fn commands<'s>(cursor: &mut Cursor<'s>, rule: Name<'s>) -> Scanned<Option<Fate<'s>>> {
    let mut fate = None;
    loop {
        let command = cursor.name("a lexer command")?.text;
        let mut argument = "";
        if cursor.eat("(")? {
            argument = cursor.name("a name or a number")?.text;
            cursor.expect(")")?;
        }
        fate = match (command, argument) {
            ("channel", "0" | "DEFAULT_TOKEN_CHANNEL") => fate,
            ("skip" | "channel", _) => Some(Fate::Hidden),
            ("more", _) => Some(Fate::Part),
            ("type", other) if other != rule.text => fate.or(Some(Fate::Renamed(other))),
            _ => fate,
        };
        if !cursor.eat(",")? {
            return Ok(fate);
        }
    }
}
