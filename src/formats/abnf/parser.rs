//! Parses the rules of an ABNF file, with their names as written.

use rustc_hash::FxHashMap;

use crate::Source;
use crate::formats::document::FILLER;
use crate::formats::scanner::{Scanned, Scanner};
use crate::formats::tree::{Document, Expr, Rule, Start};
use crate::grammar::CharSet;
use crate::text::{Habits, ListKind};

/// How deep `#` lists may nest. A list has its element twice, so each level doubles the size.
const MAX_LIST_NESTING: u32 = 4;

pub(super) fn parse(source: &Source) -> Scanned<Document<'_>> {
    source.record_habits(Habits { bar: Some("/"), ..Habits::default() });
    let mut parser = Parser {
        scanner: Scanner::new(source, 0),
        document: Document::new(source, Start::Widest { end: None }),
        strings: FxHashMap::default(),
        end: 0,
        margin: None,
        lists: 0,
    };
    parser.advance();
    while parser.scanner.peek().is_some() {
        parser.rule()?;
    }
    Ok(parser.document)
}

pub(super) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '-' || c == '_'
}

/// Passes the name that stands here, which may be in angle brackets.
fn rule_name<'s>(scanner: &mut Scanner<'s>) -> Option<&'s str> {
    let mut ahead = *scanner;
    let is_angled = ahead.eat("<");
    let name = ahead.take_while(is_name_char);
    let is_name = name.starts_with(char::is_alphabetic) && (!is_angled || ahead.eat(">"));
    is_name.then(|| *scanner = ahead).map(|()| name)
}

/// Between its methods, the scanner is past any blanks.
struct Parser<'s> {
    scanner: Scanner<'s>,
    document: Document<'s>,
    /// The first spelling of each case-blind string, by its lower case.
    strings: FxHashMap<String, &'s str>,
    /// Where the last token ended.
    end: usize,
    /// Outside brackets, the indentation of the rule, which its further lines must exceed.
    margin: Option<usize>,
    /// How many lists are open.
    lists: u32,
}

impl<'s> Parser<'s> {
    /// Ends a token.
    fn advance(&mut self) {
        self.end = self.scanner.at;
        blanks(&mut self.scanner);
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.scanner.eat(token);
        if found {
            self.advance();
        }
        found
    }

    /// A scanner at the end of the last token.
    fn behind(&self) -> Scanner<'s> {
        self.scanner.moved_to(self.end)
    }

    /// The width of the blanks before the next token, if it is the first on its line.
    fn indentation(&self) -> Option<usize> {
        let gap = self.scanner.since(self.end);
        let blanks = gap.rsplit_once('\n').map(|(_, blanks)| blanks).or((self.end == 0).then_some(gap))?;
        Some(blanks.chars().map(|c| if c == '\t' { 8 } else { usize::from(c != FILLER) }).sum())
    }

    fn rule(&mut self) -> Scanned<()> {
        let start = self.scanner.at;
        let (name, span) = match self.document.rules.last() {
            // RFC 2812 leaves the name out before `=/`.
            Some(last) if self.scanner.rest().starts_with("=/") => (last.name.clone(), last.span),
            _ => {
                self.margin = self.indentation();
                let name = rule_name(&mut self.scanner)
                    .ok_or_else(|| self.scanner.expected("the name of a rule"))?;
                self.advance();
                (name.into(), self.behind().span(start))
            }
        };
        let extends = self.eat("=/");
        if !extends && !self.eat("=") {
            return Err(self.scanner.expected("`=` or `=/`"));
        }
        let body = self.alternation()?;
        if self.scanner.peek().is_some() && self.indentation().is_none() {
            return Err(self.scanner.expected("an element, `/` or the end of the line"));
        }
        self.scanner.source.record_definition(span, start..self.end);
        self.document.rules.push(Rule { name, span, body, extends });
        Ok(())
    }

    fn alternation(&mut self) -> Scanned<Expr<'s>> {
        let start = self.scanner.at;
        let (mut alternatives, mut list) = (Vec::new(), self.scanner.source.list(ListKind::Alternatives));
        loop {
            let entry = self.scanner.at;
            alternatives.push(self.concatenation()?);
            list.entry(entry..self.end);
            // Before RFC 2234, and in HTTP/1.1, the bar was `|`.
            if !self.eat("/") && !self.eat("|") {
                break;
            }
            list.separator(self.end - 1..self.end);
        }
        list.finish();
        Ok(Expr::choice(alternatives, self.behind().span(start)))
    }

    fn concatenation(&mut self) -> Scanned<Expr<'s>> {
        let start = self.scanner.at;
        if self.at_rule() {
            return Err(self
                .scanner
                .fault(self.end..self.end, "expected an element, found the end of the rule"));
        }
        let mut items = vec![self.repetition()?];
        while self.at_element() {
            items.push(self.repetition()?);
        }
        Ok(Expr::sequence(items, self.behind().span(start)))
    }

    fn at_rule(&self) -> bool {
        let mut ahead = self.scanner;
        self.indentation().is_some() && {
            let has_name = rule_name(&mut ahead).is_some();
            blanks(&mut ahead);
            ahead.peek() == Some('=')
                && !(has_name && ahead.rest().starts_with("=/") && self.is_continued(ahead))
        }
    }

    /// Whether the `=/` at `ahead` has no name of its own: it starts a line, after a further line of a rule.
    fn is_continued(&self, ahead: Scanner<'s>) -> bool {
        ahead.since(self.scanner.at).contains('\n') && self.indentation() > self.margin
    }

    fn at_element(&self) -> bool {
        self.scanner.peek().is_some_and(|c| c.is_alphanumeric() || "*#([\"'%<".contains(c))
            && self.indentation().is_none_or(|width| Some(width) > self.margin)
            && !self.at_rule()
    }

    fn repetition(&mut self) -> Scanned<Expr<'s>> {
        let start = self.scanner.at;
        let least = self.scanner.count()?;
        let is_list = self.scanner.eat("#");
        let (min, max) = match least {
            _ if is_list || self.scanner.eat("*") => (least.unwrap_or(0), self.scanner.count()?),
            Some(count) => (count, least),
            None => return self.element(),
        };
        self.advance();
        if is_list {
            return self.list(min, max, start);
        }
        let item = self.element()?;
        self.behind().repeat(item, min, max, start)
    }

    /// `1#item` is `item *(*WSP "," *WSP item)`.
    fn list(&mut self, min: u32, max: Option<u32>, start: usize) -> Scanned<Expr<'s>> {
        self.lists += 1;
        if self.lists > MAX_LIST_NESTING {
            let message = format!("lists are nested more than {MAX_LIST_NESTING} deep");
            return Err(self.scanner.fault(start..self.end, message));
        }
        let item = self.element()?;
        self.lists -= 1;
        let scanner = self.behind();
        let span = scanner.span(start);
        if max == Some(0) {
            return scanner.repeat(item, min, max, start);
        }
        let space = scanner.repeat(Expr::rule("WSP", span), 0, None, start)?;
        let next = Expr::sequence(vec![space.clone(), Expr::literal(",", span), space, item.clone()], span);
        let more = scanner.repeat(next, min.saturating_sub(1), max.map(|max| max - 1), start)?;
        scanner.repeat(Expr::sequence(vec![item, more], span), min.min(1), Some(1), start)
    }

    fn element(&mut self) -> Scanned<Expr<'s>> {
        let start = self.scanner.at;
        let element = match self.scanner.peek() {
            Some('(') => return self.group("(", ")"),
            Some('[') => {
                let inside = self.group("[", "]")?;
                return self.behind().repeat(inside, 0, Some(1), start);
            }
            Some('"') => self.string(start, false)?,
            Some('\'') => self.string(start, true)?,
            Some('%') => self.value()?,
            // RFC 822 and RFC 2616 write the quote so.
            Some('<') if self.scanner.eat("<\">") => Expr::literal("\"", self.scanner.span(start)),
            Some('<') => {
                self.scanner.until(">", start, "prose")?;
                let span = self.scanner.span(start);
                let words = Vec::from_iter(self.scanner.since(start).split_whitespace());
                // It may turn out to name a rule.
                Expr::token(words.join(" "), span)
            }
            Some(c) if c.is_alphabetic() => {
                let name = self.scanner.take_while(is_name_char);
                Expr::rule(name, self.scanner.span(start))
            }
            _ => return Err(self.scanner.expected("an element")),
        };
        self.advance();
        Ok(element)
    }

    fn group(&mut self, open: &str, close: &str) -> Scanned<Expr<'s>> {
        let (start, margin) = (self.scanner.at, self.margin.take());
        self.scanner.enter()?;
        self.eat(open);
        let inside = self.alternation()?;
        if !self.eat(close) {
            return Err(self.scanner.unclosed_group(open, close, start));
        }
        self.scanner.leave();
        self.margin = margin;
        Ok(inside)
    }

    /// The quoted string here, which is written from `start` on.
    fn string(&mut self, start: usize, is_exact: bool) -> Scanned<Expr<'s>> {
        let quote = self.scanner.bump();
        let text = self.scanner.take_while(|c| Some(c) != quote && c != '\n');
        if self.scanner.bump() != quote {
            return Err(self.scanner.fault(start..start + 1, "this string is not closed on its line"));
        }
        let span = self.scanner.span(start);
        if ["\\n", "\\r", "\\t", "\\r\\n"].contains(&text) {
            self.document
                .note_each("ABNF has no escapes, so this backslash is itself; a line feed is `LF`", span);
        }
        if is_exact {
            return Ok(Expr::literal(text, span));
        }
        Ok(Expr::case_blind(self.strings.entry(text.to_ascii_lowercase()).or_insert(text), span))
    }

    /// What starts with `%`.
    fn value(&mut self) -> Scanned<Expr<'s>> {
        let start = self.scanner.at;
        self.scanner.bump();
        let radix = match self.scanner.bump().map(|c| c.to_ascii_lowercase()) {
            Some('b') => 2,
            Some('d') => 10,
            Some('x') => 16,
            Some(case @ ('s' | 'i')) if self.scanner.peek() == Some('"') => {
                return self.string(start, case == 's');
            }
            _ => {
                let message = "expected `%b`, `%d` or `%x` and a number, or `%s` or `%i` and a string";
                return Err(self.scanner.fault(start..self.scanner.at, message));
            }
        };
        let mut codes = vec![self.code(radix)?];
        if self.scanner.eat("-") {
            let range = codes[0]..=self.code(radix)?;
            if range.is_empty() {
                return Err(self.scanner.fault(start..self.scanner.at, "this range runs backwards"));
            }
            let chars = CharSet::new([range]);
            if chars.ranges().is_empty() {
                return Err(self.scanner.fault(start..self.scanner.at, "this range has no character"));
            }
            return Ok(Expr::class(self.scanner.since(start), chars, self.scanner.span(start)));
        }
        while self.scanner.eat(".") {
            codes.push(self.code(radix)?);
        }
        let span = self.scanner.span(start);
        let text: Option<String> = codes.into_iter().map(char::from_u32).collect();
        let text =
            text.ok_or_else(|| self.scanner.fault(span.range(), "this is not the code of a character"))?;
        Ok(Expr::literal(&text, span))
    }

    fn code(&mut self, radix: u32) -> Scanned<u32> {
        let start = self.scanner.at;
        u32::from_str_radix(self.scanner.take_while(|c| c.is_ascii_alphanumeric()), radix).map_err(|_| {
            self.scanner.fault(start..self.scanner.at, format!("expected a 32-bit number in base {radix}"))
        })
    }
}

/// Passes white space, comments, and the footers and headers of an RFC's pages.
fn blanks(scanner: &mut Scanner<'_>) {
    loop {
        let starts_line = scanner.take_while(char::is_whitespace).ends_with(['\n', '\x0c']);
        if scanner.peek() != Some(';') && !(starts_line && is_page_furniture(scanner.rest())) {
            return;
        }
        scanner.skip_line();
    }
}

fn is_page_furniture(text: &str) -> bool {
    let line = text.lines().next().unwrap_or("").trim_end();
    !line.contains('=')
        && (is_page_footer(line) || line.starts_with("RFC ") || line.starts_with("Internet-Draft "))
}

/// Whether `line` ends in `[Page 7]`.
pub(in crate::formats) fn is_page_footer(line: &str) -> bool {
    let page = line.strip_suffix(']').and_then(|line| line.rsplit_once("[Page "));
    page.is_some_and(|(_, number)| number.parse::<u32>().is_ok())
}
