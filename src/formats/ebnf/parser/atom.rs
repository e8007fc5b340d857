//! The items of a rule that have no parts: names, literals, classes, ranges and prose.

use std::borrow::Cow;

use super::Parser;
use crate::formats::class::code;
use crate::formats::ebnf::Dialect;
use crate::formats::ebnf::terminals::{self, ELLIPSES};
use crate::formats::scanner::Scanned;
use crate::formats::tree::Expr;
use crate::grammar::{CharSet, TerminalKind};

impl<'s> Parser<'s> {
    /// A name or a terminal. It leaves the cursor at its end.
    pub(super) fn atom(&mut self) -> Scanned<Option<Expr<'s>>> {
        let (start, rest, is_w3c) = (self.at(), self.rest(), self.is_w3c());
        let Some(first) = rest.chars().next() else { return Ok(None) };
        let scanner = &mut self.cursor.scanner;
        Ok(Some(if terminals::closing_quote(first).is_some() {
            self.literal()?
        } else if first == '[' {
            let class = terminals::class(scanner)?;
            self.mind_backslashes(start);
            if !is_w3c {
                self.document.note_each("this is read as a character class, not an option", class.span);
            }
            class
        } else if let Some(code) = code(scanner)? {
            match char::from_u32(code) {
                Some(c) => Expr::literal(c.encode_utf8(&mut [0; 4]), scanner.span(start)),
                None => Expr::class(scanner.since(start), CharSet::new([code..=code]), scanner.span(start)),
            }
        } else if !is_w3c && scanner.eat("?") {
            let words: Vec<_> = scanner.until("?", start, "special sequence")?.split_whitespace().collect();
            let span = scanner.span(start);
            self.document.note_prose(span);
            self.document.terminal(format!("? {} ?", words.join(" ")), TerminalKind::Prose, span)
        } else if ELLIPSES.iter().any(|it| scanner.eat(it)) {
            self.document.terminal(scanner.since(start), TerminalKind::Prose, scanner.span(start))
        } else if is_w3c && scanner.eat("$") {
            self.document.terminal("$", TerminalKind::End, scanner.span(start))
        } else if is_w3c && scanner.eat(".") {
            Expr::class(".", CharSet::any(), scanner.span(start))
        } else {
            let Some(name) = self.cursor.name() else { return Ok(None) };
            Expr::rule(name, self.cursor.scanner.span(start))
        }))
    }

    fn literal(&mut self) -> Scanned<Expr<'s>> {
        let start = self.at();
        let mut text = self.quoted()?;
        // Wirth doubles a quote within quotes.
        while self.cursor.dialect == Dialect::Wirth
            && self.rest().starts_with('"')
            && self.cursor.scanner.since(start).ends_with('"')
        {
            let more = self.quoted()?;
            text.to_mut().extend(["\"", &more]);
        }
        if !self.escapes {
            self.mind_backslashes(start);
        }
        Ok(Expr::literal(&text, self.cursor.scanner.span(start)))
    }

    fn quoted(&mut self) -> Scanned<Cow<'s, str>> {
        let (start, scanner) = (self.at(), &mut self.cursor.scanner);
        scanner.at += terminals::quoted_length(scanner.rest(), self.escapes)
            .ok_or_else(|| scanner.fault(start..start + 1, "this literal is not closed on its line"))?;
        terminals::unquoted(scanner, start..scanner.at, self.escapes)
    }

    /// Notes what looks like an escape in the terminal from `start` to here.
    fn mind_backslashes(&mut self, start: usize) {
        let scanner = &self.cursor.scanner;
        if scanner.since(start).split('\\').skip(1).any(|after| after.starts_with(['n', 'r', 't', 's', 'd']))
        {
            let note = "EBNF has no escapes, so this backslash stands for itself; a line feed is `#xA`";
            self.document.note_each(note, scanner.span(start));
        }
    }

    /// The range `"a" … "z"` that starts with `low`, or else `low`.
    pub(super) fn range(&mut self, low: Expr<'s>, start: usize) -> Scanned<Expr<'s>> {
        let Some(ellipsis) = ELLIPSES.iter().find(|it| self.rest().starts_with(**it)) else { return Ok(low) };
        self.eat(ellipsis)?;
        let high = self.atom()?;
        self.advance()?;
        let scanner = self.behind(start);
        match (terminals::only_char(&low), high.as_ref().and_then(terminals::only_char)) {
            (Some(low), Some(high)) if low <= high => Ok(Expr::class(
                scanner.since(start),
                CharSet::new([low as u32..=high as u32]),
                scanner.span(start),
            )),
            (Some(_), Some(_)) => Err(scanner.fault(start..scanner.at, "this range runs backwards")),
            _ => Err(scanner.fault(start..scanner.at, "a range needs one quoted character at each end")),
        }
    }
}
