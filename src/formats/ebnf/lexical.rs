//! The small parts of EBNF: blanks, comments, names, and what starts a rule.

use std::borrow::Cow;

use super::Dialect;
use super::classes::bracketed;
use super::terminals::{quoted_length, regex_length};
use crate::formats::class::at_code;
use crate::formats::scanner::{Scanned, Scanner, prefix_len};

/// What may part a rule's name from its body. None starts a later one.
pub(super) const DEFINING_SYMBOLS: [&str; 6] = ["::=", ":=", "=", "->", "→", ":"];

/// The operators of REx's lexical declarations, which are not rules.
const DECLARING_SYMBOLS: [&str; 4] = ["<<", ">>", "\\\\", "=="];

/// The word that starts `text`. A hyphen, and a dot if it is `dotted`, may stand between its letters.
pub(in crate::formats) fn word(text: &str, dotted: bool) -> Option<&str> {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    let mut length = 0;
    loop {
        length += prefix_len(&text[length..], is_letter);
        let joined = text[length..].strip_prefix(|c| c == '-' || dotted && c == '.');
        if length == 0 || !joined.is_some_and(|rest| rest.starts_with(is_letter)) {
            return (length > 0).then_some(&text[..length]);
        }
        length += 1;
    }
}

/// The `<name>` that starts `text`, with its brackets.
pub(in crate::formats) fn angled(text: &str) -> Option<&str> {
    let inside =
        text.strip_prefix('<').filter(|it| it.starts_with(|c: char| c.is_alphanumeric() || c == '_'))?;
    let end = inside.bytes().position(|byte| matches!(byte, b'<' | b'>' | b'\n' | b'|'))?;
    (inside[end..].starts_with('>') && !inside[..end].ends_with(' ')).then_some(&text[..end + 2])
}

/// A cursor that knows the dialect.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'s> {
    pub scanner: Scanner<'s>,
    pub dialect: Dialect,
    /// Some rule so far has had a number.
    pub numbered: bool,
    /// Where REx's `<?TOKENS?>` is, once it has been passed.
    pub tokens_at: Option<usize>,
}

impl<'s> Cursor<'s> {
    /// Passes white space, comments, `<?TOKENS?>`, `@terminals` and constraints such as `[WFC: Unique]`.
    pub fn blanks(&mut self) -> Scanned<()> {
        loop {
            let scanner = &mut self.scanner;
            scanner.take_while(char::is_whitespace);
            let (start, rest) = (scanner.at, scanner.rest());
            match rest.as_bytes() {
                [b'/', b'*', ..] => {
                    scanner.at += 2;
                    scanner.until("*/", start, "comment")?;
                }
                [b'<', b'?', ..] => {
                    scanner.at += 2;
                    if scanner.until("?>", start, "instruction")? == "TOKENS" {
                        self.tokens_at.get_or_insert(start);
                    }
                }
                [b'(', b'*', ..] => self.nested_comment()?,
                [b'/', b'/', ..] | [b'-', b'-', b' ' | b'-', ..] => scanner.skip_line(),
                [b'#', ..] if !at_code(rest) && regex_length(rest, true).is_none() => scanner.skip_line(),
                [b'@', ..] if scanner.eat("@terminals") => {}
                [b'[', ..] if self.dialect == Dialect::W3c => {
                    match bracketed(rest).filter(|inside| is_constraint(inside)) {
                        Some(inside) => scanner.at += inside.len() + 2,
                        None => return Ok(()),
                    }
                }
                _ => return Ok(()),
            }
        }
    }

    fn nested_comment(&mut self) -> Scanned<()> {
        let start = self.scanner.at;
        self.scanner.at += 2;
        let mut open = 1;
        while open > 0 {
            open += self
                .scanner
                .until("*)", start, "comment")
                .map_err(|_| {
                    let fault = self.scanner.fault(start..start + 2, "this comment is never closed");
                    fault.with_help("end it, and each comment within it, with `*)`")
                })?
                .matches("(*")
                .count();
            open -= 1;
        }
        Ok(())
    }

    /// The name that stands here. In ISO's dialect it may be several words, which get one space between them.
    pub fn name(&mut self) -> Option<Cow<'s, str>> {
        let mut name = self.name_on_line()?;
        while self.dialect == Dialect::Iso {
            let mut ahead = *self;
            ahead.scanner.take_while(char::is_whitespace);
            if word(ahead.scanner.rest(), false).is_none() || ahead.at_rule() {
                break;
            }
            name.to_mut().extend([" ", &ahead.name_on_line()?]);
            *self = ahead;
        }
        Some(name)
    }

    fn name_on_line(&mut self) -> Option<Cow<'s, str>> {
        if let Some(name) = angled(self.scanner.rest()) {
            self.scanner.at += name.len();
            return Some(name[1..name.len() - 1].into());
        }
        // Verilog's names may start with `$`.
        let (rest, is_w3c) = (self.scanner.rest(), self.dialect == Dialect::W3c);
        let sign = usize::from(is_w3c && rest.starts_with('$'));
        let first = &rest[..sign + word(&rest[sign..], is_w3c)?.len()];
        self.scanner.at += first.len();
        let mut name = Cow::Borrowed(first);
        while self.dialect == Dialect::Iso {
            let mut ahead = self.scanner;
            ahead.take_while(|c| c.is_whitespace() && c != '\n');
            let Some(next) = word(ahead.rest(), false) else { break };
            name.to_mut().extend([" ", next]);
            self.scanner.at = ahead.at + next.len();
        }
        Some(name)
    }

    /// Passes REx's `^Context` after a name or a literal.
    pub fn context(&mut self) {
        if let Some(name) = self.scanner.rest().strip_prefix('^').and_then(|rest| word(rest, true)) {
            self.scanner.at += 1 + name.len();
        }
    }

    /// Passes a rule's number, `[12a]`, if that is what stands here rather than a class.
    pub fn number(&mut self) -> bool {
        let is_number = |inside: &&str| {
            inside.starts_with(|c: char| c.is_ascii_digit())
                && inside.chars().all(|c| c.is_ascii_alphanumeric() || c == '.')
        };
        let Some(inside) = bracketed(self.scanner.rest()).filter(is_number) else { return false };
        let before = self.scanner.since(0).trim_end_matches(|c: char| c.is_whitespace() && c != '\n');
        let starts_line = before.is_empty() || before.ends_with('\n');
        let mut ahead = self.scanner;
        ahead.at += inside.len() + 2;
        let ends_line = ahead.take_while(char::is_whitespace).contains('\n');
        let is_number = if self.numbered { starts_line || !ends_line } else { starts_line && !ends_line };
        if is_number {
            self.scanner = ahead;
        }
        is_number
    }

    /// Passes what parts a rule's name from its body.
    pub fn defining_symbol(&mut self) -> bool {
        let rest = self.scanner.rest();
        !rest.starts_with(":)")
            && !rest.starts_with("==")
            && DEFINING_SYMBOLS.iter().any(|symbol| self.scanner.eat(symbol))
    }

    /// Whether a rule starts here.
    pub fn at_rule(mut self) -> bool {
        self.number();
        self.name_on_line().is_some() && {
            self.scanner.eat("?");
            self.blanks().is_ok() && self.defining_symbol()
        }
    }

    /// Passes the start of a declaration: `@pass`, or REx's `Name <<` and its kin.
    pub fn declaration(&mut self) -> bool {
        if self.dialect != Dialect::W3c {
            return false;
        }
        if self.scanner.eat("@pass") {
            self.scanner.take_while(|c| c == ' ');
            self.scanner.eat("::=");
            return true;
        }
        let (mut ahead, rest) = (*self, self.scanner.rest());
        let subject = (word(rest, true).map(str::len))
            .or_else(|| quoted_length(rest, false))
            .or_else(|| bracketed(rest).map(|inside| inside.len() + 2));
        let Some(length) = subject else { return false };
        ahead.scanner.at += length;
        ahead.context();
        ahead.scanner.take_while(char::is_whitespace);
        let found = DECLARING_SYMBOLS.iter().any(|symbol| ahead.scanner.eat(symbol));
        if found {
            *self = ahead;
        }
        found
    }
}

fn is_constraint(inside: &str) -> bool {
    let kind = inside.split_once(':').map_or("", |(kind, _)| kind.trim());
    kind.eq_ignore_ascii_case("wfc") || kind.eq_ignore_ascii_case("vc") || kind == "NSC"
}
