//! The items of a rule that have no parts: names, literals, classes, ranges and prose.

use std::borrow::Cow;
use std::ops::Range;

use super::Parser;
use crate::formats::class::code;
use crate::formats::ebnf::Dialect;
use crate::formats::ebnf::classes;
use crate::formats::ebnf::escapes::decoded;
use crate::formats::ebnf::lexical::{angled, word};
use crate::formats::ebnf::terminals::{self, ELLIPSES};
use crate::formats::scanner::Scanned;
use crate::formats::tree::{Expr, words};
use crate::grammar::{CharSet, TerminalKind};
use crate::text::Span;

impl<'s> Parser<'_, 's> {
    /// A name or a terminal. It leaves the cursor at its end.
    pub(super) fn atom(&mut self) -> Scanned<Option<Expr<'s>>> {
        let (start, rest, is_w3c) = (self.at(), self.rest(), self.is_w3c());
        let Some(first) = rest.chars().next() else { return Ok(None) };
        let angled_prose = self.angled_prose();
        let scanner = &mut self.cursor.scanner;
        Ok(Some(if terminals::closing_quote(first).is_some() {
            self.literal()?
        } else if let Some(address) = classes::bracketed(rest).filter(|it| classes::is_reference(it)) {
            // The specification's short name follows the address.
            scanner.at += address.len() + 2;
            scanner.at += word(scanner.rest(), true).map_or(0, str::len);
            self.prose(start..self.at())
        } else if let Some(length) = angled_prose {
            self.cursor.scanner.at += length;
            self.prose(start..self.at())
        } else if first == '[' {
            let class = classes::class(scanner, &self.survey.escapes, &mut self.document)?;
            if !is_w3c {
                self.document.note_each("this is read as a character class, not an option", class.span);
            }
            class
        } else if let Some(code) = code(scanner)? {
            match char::from_u32(code) {
                Some(c) => Expr::literal(c.encode_utf8(&mut [0; 4]), scanner.span(start)),
                None => Expr::class(scanner.since(start), CharSet::new([code..=code]), scanner.span(start)),
            }
        } else if scanner.eat("?") {
            let words: Vec<_> = scanner.until("?", start, "special sequence")?.split_whitespace().collect();
            let span = scanner.span(start);
            self.document.note_prose(span);
            self.document.terminal(format!("? {} ?", words.join(" ")), TerminalKind::Prose, span)
        } else if ELLIPSES.iter().any(|it| scanner.eat(it)) {
            self.document.terminal(scanner.since(start), TerminalKind::Prose, scanner.span(start))
        } else if is_w3c
            && rest.strip_prefix('$').is_some_and(|it| word(it, false).is_none())
            && scanner.eat("$")
        {
            self.document.terminal("$", TerminalKind::End, scanner.span(start))
        } else if (is_w3c || rest.starts_with(".*") || rest.starts_with(".+")) && scanner.eat(".") {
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
        Ok(Expr::literal(&text, self.cursor.scanner.span(start)))
    }

    fn quoted(&mut self) -> Scanned<Cow<'s, str>> {
        let (start, scanner) = (self.at(), &mut self.cursor.scanner);
        scanner.at += terminals::quoted_length(scanner.rest(), self.survey.escapes.quotes)
            .ok_or_else(|| scanner.fault(start..start + 1, "this literal is not closed on its line"))?;
        Ok(terminals::unquoted(
            scanner.since(start),
            scanner.span(start),
            &self.survey.escapes,
            &mut self.document,
        ))
    }

    /// The terminal for the words at `range`.
    fn prose(&mut self, range: Range<usize>) -> Expr<'s> {
        let words = Vec::from_iter(self.cursor.scanner.source.text()[range.clone()].split_whitespace());
        let span = Span::new(0, range);
        self.document.note_prose(span);
        self.document.terminal(words.join(" "), TerminalKind::Prose, span)
    }

    /// The length of the `<several words>` that stand here, in a file whose rules have no such names.
    fn angled_prose(&self) -> Option<usize> {
        let written =
            angled(self.rest()).filter(|_| self.survey.angled_rules + self.survey.spaced_rules == 0)?;
        written.contains(' ').then_some(written.len())
    }

    /// The comment in `gap` as prose, if it is the whole of a rule's body: `letter = /* any letter */ .`
    pub(super) fn description(&mut self, gap: Range<usize>) -> Option<Expr<'s>> {
        let text = self.cursor.scanner.source.text()[gap.clone()].trim_start_matches([' ', '\t']);
        let (_, close) = [("/*", "*/"), ("(*", "*)")].into_iter().find(|it| text.starts_with(it.0))?;
        let (start, comment) = (gap.end - text.len(), &text[..text[2..].find(close)? + 4]);
        let words = words(comment);
        let says_empty = |it: &String| ["empty", "epsilon", "nothing", "null", "ε", "λ"].contains(&&**it);
        (!words.is_empty() && !words.iter().any(says_empty)).then(|| self.prose(start..start + comment.len()))
    }

    /// The regular expression that stands here, with its counts. It `opens` an alternative or follows an item.
    pub(super) fn regex(&mut self, opens: bool) -> Scanned<Option<Expr<'s>>> {
        let (start, rest) = (self.at(), self.rest());
        let Some(length) = terminals::regex_length(rest, opens) else { return Ok(None) };
        self.cursor.scanner.at += length;
        let regex = terminals::regex(&rest[..length], self.cursor.scanner.span(start), &mut self.document);
        self.advance()?;
        self.counted(regex, start).map(Some)
    }

    /// Whether `low` and what follows are `"a"-"z"`. As an exception that would take nothing away.
    fn at_dash_after(&self, low: &Expr<'s>) -> bool {
        let high = || {
            let rest = self.rest().strip_prefix('-')?.trim_start();
            let mut ahead = self.cursor.scanner.moved_to(self.at() + self.rest().len() - rest.len());
            match terminals::quoted_length(rest, self.survey.escapes.quotes) {
                Some(length) => decoded(&rest[..length]).parse::<char>().ok(),
                None => char::from_u32(code(&mut ahead).ok()??),
            }
        };
        high().zip(terminals::only_char(low)).is_some_and(|(high, low)| low < high)
    }

    /// The range `"a" … "z"` that starts with `low`, or else `low`.
    pub(super) fn range(&mut self, low: Expr<'s>, start: usize) -> Scanned<Expr<'s>> {
        let ellipsis = ELLIPSES.into_iter().find(|it| self.rest().starts_with(it));
        let Some(mark) = ellipsis.or_else(|| self.at_dash_after(&low).then_some("-")) else { return Ok(low) };
        self.eat(mark)?;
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
