//! The cursor that the readers of Yacc's relatives share. It always stands at the start of a token.

use std::ops::Range;

use super::host::{Host, Unclosed, line_end, nested_end, ocaml_comment_end, past};
use super::tree::{File, Name, Role, Rule, Term};
use crate::formats::escape::{quoted_end, unquote};
use crate::formats::scanner::{Scanned, Scanner, prefix_len};
use crate::grammar::{Action, Associativity, Precedence};
use crate::text::{ListKind, ListRecorder, Span, closest};
use crate::{Diagnostic, Source};

/// An anonymous rule gets a copy of the parameters around it, which these limits keep small.
const MAX_PARAMETERS: usize = 64;
const MAX_PARAMETER_LENGTH: usize = 200;

/// What a notation's tokens look like.
pub(super) struct Syntax {
    pub comments: &'static [Comment],
    /// The characters that a name may have besides letters, digits and `_`, though not at its start.
    pub name_marks: &'static str,
    /// The language of its actions.
    pub host: Host,
}

pub(super) enum Comment {
    Line(&'static str),
    /// `/* … */`
    Block,
    Nested(&'static [u8; 2], &'static [u8; 2]),
    OCaml,
}

pub(super) const C_COMMENTS: &[Comment] = &[Comment::Line("//"), Comment::Block];

impl Comment {
    /// If such a comment opens at the byte `at`: where it ends, if it does.
    fn end(&self, text: &[u8], at: usize) -> Option<Option<usize>> {
        let opens = |opener: &[u8]| text[at..].starts_with(opener);
        match *self {
            Comment::Line(opener) => opens(opener.as_bytes()).then(|| Some(line_end(text, at))),
            Comment::Block => opens(b"/*").then(|| past(text, at + 2, b"*/")),
            Comment::Nested(opener, closer) => opens(opener).then(|| nested_end(text, at, opener, closer)),
            Comment::OCaml => opens(b"(*").then(|| ocaml_comment_end(text, at)),
        }
    }
}

pub(super) struct Cursor<'s> {
    pub scan: Scanner<'s>,
    syntax: &'static Syntax,
    /// The token that was passed last.
    pub last: Span,
    /// Where a comment opens that never closes. The cursor then stands at the end of the file.
    open_comment: Option<usize>,
    /// How many levels of precedence have been declared.
    levels: u32,
    /// What has been read so far.
    pub file: File<'s>,
}

/// A place to which a [`Cursor`] can go back.
#[derive(Clone, Copy)]
pub(super) struct Bookmark(usize, Span);

impl<'s> Cursor<'s> {
    pub fn new(source: &'s Source, syntax: &'static Syntax) -> Cursor<'s> {
        let file = File { has_annotations: true, ..File::default() };
        let scan = Scanner::new(source, 0);
        let mut cursor = Cursor { scan, syntax, last: Span::default(), open_comment: None, levels: 0, file };
        cursor.pass(0);
        cursor
    }

    /// What has been read, unless a comment has swallowed the rest of the file.
    pub fn finish(self) -> Scanned<File<'s>> {
        if self.open_comment.is_some() && self.at_end() { Err(self.expected("")) } else { Ok(self.file) }
    }

    pub fn rest(&self) -> &'s str {
        self.scan.rest()
    }

    pub fn bytes(&self) -> &'s [u8] {
        self.scan.source.text().as_bytes()
    }

    pub fn at(&self, text: &str) -> bool {
        self.rest().starts_with(text)
    }

    pub fn at_end(&self) -> bool {
        self.rest().is_empty()
    }

    /// Whether no token is before the next one on its line.
    pub fn starts_line(&self) -> bool {
        self.last.end == 0 || self.bytes()[self.last.end as usize..self.scan.at].contains(&b'\n')
    }

    /// What has been passed since the cursor stood at `start`, without the blanks and comments after it.
    pub fn since(&self, start: usize) -> Range<usize> {
        start..self.last.range().end
    }

    pub fn list(&self, kind: ListKind) -> ListRecorder {
        self.scan.source.list(kind)
    }

    /// Passes `separator`, if it comes next, as the one before the next entry of `list`.
    pub fn separates(&mut self, separator: &str, list: &mut ListRecorder) -> bool {
        let found = self.eat(separator);
        if found {
            list.separator(self.last.range());
        }
        found
    }

    /// Reports that `rule` is written from `start` to here. Only its uses show what a template derives.
    pub fn record_rule(&self, rule: &Rule<'_>, start: usize) {
        if rule.parameters.is_empty() {
            self.scan.source.record_definition(rule.name.span, self.since(start));
        } else {
            self.scan.source.record_unread(self.since(start));
        }
    }

    /// Passes the number of expected conflicts.
    pub fn expectation(&mut self) -> Scanned<()> {
        self.file.settings.expect = Some(self.number()?);
        self.scan.source.record(|it| it.expectations[0] = Some(self.last));
        Ok(())
    }

    pub fn bookmark(&self) -> Bookmark {
        Bookmark(self.scan.at, self.last)
    }

    pub fn go_back(&mut self, bookmark: Bookmark) {
        Bookmark(self.scan.at, self.last) = bookmark;
    }

    /// What `look` finds, after which the cursor is where it was.
    pub fn ahead<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> T {
        let bookmark = self.bookmark();
        let found = look(self);
        self.go_back(bookmark);
        found
    }

    /// Passes a token of `length` bytes, and the blanks and comments after it.
    pub fn pass(&mut self, length: usize) -> &'s str {
        let token = &self.rest()[..length];
        self.last = Span::new(0, self.scan.at..self.scan.at + length);
        self.scan.at += length;
        loop {
            self.scan.take_while(char::is_whitespace);
            match self.syntax.comments.iter().find_map(|it| it.end(self.bytes(), self.scan.at)) {
                Some(Some(end)) => self.scan.at = end,
                Some(None) => (self.open_comment, self.scan.at) = (Some(self.scan.at), self.bytes().len()),
                None => return token,
            }
        }
    }

    /// Passes a token that ends at the byte which `end` gives, unless it is never closed.
    pub fn pass_to(&mut self, end: Result<usize, Unclosed>) -> Scanned<&'s str> {
        let end = end.map_err(|it| it.fault(self.scan.source))?;
        Ok(self.pass(end - self.scan.at))
    }

    /// Passes all up to and with `closer`. The token's opener is `what`.
    pub fn pass_through(&mut self, closer: &str, what: &'static str) -> Scanned<&'s str> {
        let at = self.scan.at;
        self.pass_to(past(self.bytes(), at + 1, closer.as_bytes()).ok_or(Unclosed { at, what }))
    }

    pub fn pass_line(&mut self) -> &'s str {
        self.pass(line_end(self.bytes(), self.scan.at) - self.scan.at)
    }

    pub fn pass_character(&mut self) -> &'s str {
        self.pass(self.scan.peek().map_or(0, char::len_utf8))
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.at(text) && !self.pass(text.len()).is_empty()
    }

    pub fn expect(&mut self, text: &str) -> Scanned<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// The length of the name that `text` starts with.
    fn name_len(&self, text: &str) -> usize {
        match text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            true => {
                prefix_len(text, |c| c.is_alphanumeric() || c == '_' || self.syntax.name_marks.contains(c))
            }
            false => 0,
        }
    }

    /// The name or the directive that comes next, or else nothing.
    pub fn word(&self) -> &'s str {
        let (rest, sign) = (self.rest(), usize::from(self.at("%")));
        let length = self.name_len(&rest[sign..]);
        &rest[..if length == 0 { 0 } else { sign + length }]
    }

    /// Passes the name or the directive `word`, if it comes next.
    pub fn keyword(&mut self, word: &str) -> bool {
        self.at(word) && self.word() == word && self.eat(word)
    }

    pub fn name(&mut self) -> Option<Name<'s>> {
        let length = self.name_len(self.rest());
        (length > 0).then(|| Name::new(self.pass(length), self.last))
    }

    pub fn expect_name(&mut self, what: &str) -> Scanned<Name<'s>> {
        self.name().ok_or_else(|| self.expected(what))
    }

    /// The name or the quoted literal that comes next, if one does.
    pub fn symbol(&mut self) -> Scanned<Option<Name<'s>>> {
        if !self.rest().starts_with(['\'', '"']) {
            return Ok(self.name());
        }
        let at = self.scan.at;
        let quoted = self.pass_to(quoted_end(self.bytes(), at).ok_or(Unclosed { at, what: "quote" }))?;
        // To these tools the text is only a name, so one with an unknown escape stands as it is written.
        let text = unquote(self.scan.source, self.last.range()).unwrap_or(quoted[1..quoted.len() - 1].into());
        Ok(Some(Name::literal(&text, self.last)))
    }

    pub fn expect_symbol(&mut self, what: &str) -> Scanned<Name<'s>> {
        self.symbol()?.ok_or_else(|| self.expected(what))
    }

    pub fn number(&mut self) -> Scanned<u32> {
        let digits = &self.rest()[..prefix_len(self.rest(), |c| c.is_ascii_digit())];
        let number = digits.parse().map_err(|_| self.expected("a number"))?;
        self.pass(digits.len());
        Ok(number)
    }

    /// The code in braces that comes next, if any does.
    pub fn code(&mut self) -> Scanned<Option<Action>> {
        if !self.at("{") {
            return Ok(None);
        }
        let code = self.pass_to(self.syntax.host.braces_end(self.bytes(), self.scan.at))?;
        Ok(Some(Action::new(code, false, self.last)))
    }

    /// Passes code between `%{` and `%}`.
    pub fn prologue(&mut self) -> Scanned<&'s str> {
        self.pass_to(self.syntax.host.prologue_end(self.bytes(), self.scan.at))
    }

    pub fn mention(&mut self, role: Role, name: Name<'s>) {
        self.file.mentions.push((role, name));
    }

    /// Records that `token` stands after `%prec`, and gives it back.
    pub fn prec(&mut self, token: Name<'s>) -> Option<Name<'s>> {
        self.mention(Role::UsedToken, token.clone());
        Some(token)
    }

    /// Like [`prec`](Self::prec), for a clause that has been passed since `start`.
    pub fn prec_clause(&mut self, start: usize, token: Name<'s>) -> Option<Name<'s>> {
        self.scan.source.record_single(ListKind::Prec, self.since(start));
        self.prec(token)
    }

    /// The role of the tokens of the next level of precedence, if `word` opens one.
    pub fn level(&mut self, word: &str) -> Option<Role> {
        let all = [Associativity::Left, Associativity::Right, Associativity::Nonassoc];
        let associativity = all.into_iter().find(|it| it.name() == word.trim_start_matches('%'))?;
        Some(self.next_level(associativity))
    }

    pub fn next_level(&mut self, associativity: Associativity) -> Role {
        self.levels += 1;
        Role::Precedence(Precedence { level: self.levels, associativity })
    }

    /// `term`, which has all its arguments and ends with the last token.
    pub fn close(&self, mut term: Term<'s>) -> Scanned<Term<'s>> {
        term.name.span = term.name.span.to(self.last);
        term.height = term.arguments.iter().map(|it| it.height + 1).max().unwrap_or(0);
        self.scan.check_nesting(term.height)?;
        Ok(term)
    }

    /// `operand` under the postfix operator that was just passed, which stands for `template`.
    pub fn apply(&self, template: &'s str, operand: Term<'s>) -> Scanned<Term<'s>> {
        let name = Name::new(template, operand.name.span);
        self.close(Term { arguments: vec![operand], ..name.into() })
    }

    pub fn add_parameter(&self, rule: &mut Rule<'s>, parameter: Name<'s>) -> Scanned<()> {
        if rule.parameters.len() == MAX_PARAMETERS || parameter.text.len() > MAX_PARAMETER_LENGTH {
            let limits = format!("{MAX_PARAMETERS} parameters of {MAX_PARAMETER_LENGTH} bytes each");
            return Err(self.fault(parameter.span, format!("this passes the limit of {limits}")));
        }
        rule.parameters.push(parameter.text);
        Ok(())
    }

    /// Tells the user of something at `span` that the grammar leaves out.
    pub fn note(&mut self, span: Span, message: impl Into<String>) {
        self.file.notes.push(Diagnostic::note(message).at(self.scan.source.locate(span.range())));
    }

    pub fn fault(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.scan.fault(span.range(), message)
    }

    /// The error for finding something other than `what` here.
    pub fn expected(&self, what: &str) -> Diagnostic {
        match (self.open_comment, self.word()) {
            (Some(at), _) if self.at_end() => Unclosed { at, what: "comment" }.fault(self.scan.source),
            (_, "") => self.scan.expected(what),
            (_, word) => self
                .scan
                .fault(self.scan.at..self.scan.at + word.len(), format!("expected {what}, found `{word}`")),
        }
    }

    /// The error for the `directive` that was just passed. The `known` ones have spaces between them.
    pub fn unknown(&self, directive: &str, known: &str) -> Diagnostic {
        self.fault(self.last, format!("there is no directive `{directive}`"))
            .suggesting(closest(directive, known.split_whitespace()))
    }
}

/// A name for the anonymous rule that is the `number`th of the file, such as `args.group2`.
pub(super) fn anonymous<'s>(owner: &Name<'_>, word: &str, number: usize, span: Span) -> Name<'s> {
    let stem = owner.text.char_indices().nth(100).map_or(&*owner.text, |(at, _)| &owner.text[..at]);
    Name::new(format!("{stem}.{word}{number}"), span)
}

/// `source` with blanks at the start of each line, for as many bytes as `skipped_bytes` gives for the line and its
/// offset. All that is left keeps its place.
pub(super) fn blanked(source: &Source, mut skipped_bytes: impl FnMut(&str, usize) -> usize) -> Source {
    let mut text = String::with_capacity(source.text().len());
    for line in source.text().split_inclusive('\n') {
        let content = line.trim_end_matches('\n');
        let skipped = skipped_bytes(content, text.len()).min(content.len());
        text.extend(std::iter::repeat_n(' ', skipped));
        text.push_str(&line[skipped..]);
    }
    source.with_text(text)
}
