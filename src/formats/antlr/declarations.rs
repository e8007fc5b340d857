//! Parses all that stands around the bodies of rules: options, tokens, imports, modes, named actions and parameters.

use super::checks::{Scope, references};
use super::cursor::Name;
use super::parser::{Parser, Role};
use crate::formats::scanner::Scanned;
use crate::text::{ListKind, ListRecorder, Span};

const GRAMMAR_OPTIONS: [&str; 8] = [
    "TokenLabelType",
    "accessLevel",
    "caseInsensitive",
    "contextSuperClass",
    "exportMacro",
    "language",
    "superClass",
    "tokenVocab",
];

/// What stands before the `:` of a rule or a group.
#[derive(Default)]
pub(super) struct Prequel {
    pub is_case_blind: Option<bool>,
    pub throws: bool,
}

impl<'s> Parser<'s> {
    /// Reads a declaration or a rule.
    pub fn item(&mut self) -> Scanned<()> {
        if let Some((scope, name, code)) = self.named_action()? {
            let own_scope = if self.file.role == Role::Lexer { "lexer" } else { "parser" };
            self.declaration(name, Some((scope.unwrap_or(own_scope), 94)));
            for (reference, _) in references(code).into_iter().filter(|it| !it.1.starts_with("::")) {
                self.object(reference.span, 63, "outside a rule, `$` must be written `\\$`");
            }
            return Ok(());
        }
        let word = self.cursor.name("a rule")?;
        let (opens, names) = (self.cursor.sees("{"), self.cursor.sees_name());
        let mut list = self.cursor.scanner.source.list(ListKind::Tokens);
        match word.text {
            "options" if opens => {
                self.declaration(word, Some(("", 54)));
                for (option, value) in self.options(&GRAMMAR_OPTIONS)? {
                    match option {
                        "tokenVocab" => self.file.vocabulary = Some(value),
                        "caseInsensitive" => self.file.is_case_blind = value.text == "true",
                        "superClass" => {
                            (self.file.superclass, self.file.has_annotations) = (Some(value.text), true)
                        }
                        _ => self.file.has_annotations = true,
                    }
                }
            }
            "tokens" if opens => {
                let names = self.names("a token's name or `}`", &mut list)?;
                list.finish_in(word.span.range().start..self.cursor.behind().at);
                self.declaration(word, (!names.is_empty()).then_some(("", 54)));
                names.iter().try_for_each(|&name| self.check_token(name))?;
                self.file.declared.extend(names);
            }
            "channels" if opens => {
                self.declaration(word, None);
                if self.file.role != Role::Lexer {
                    let number = if self.file.role == Role::Parser { 163 } else { 164 };
                    self.object(word.span, number, "only a lexer grammar can have channels");
                }
                let names = self.names("a channel's name or `}`", &mut list)?;
                self.file.context.channels.extend(names);
            }
            "import" if names => {
                self.declaration(word, Some(("", 54)));
                self.imports()?;
            }
            "mode" if names => {
                self.end_mode();
                let mode = self.cursor.name("the mode's name")?;
                if self.file.role != Role::Lexer {
                    self.object(mode.span, 120, "only a lexer grammar can have modes");
                }
                self.file.context.mode = Some(mode.text).filter(|&it| it != "DEFAULT_MODE");
                self.file.modes.push(mode);
                self.cursor.expect(";")?;
            }
            "public" | "private" | "protected" if names => {
                self.object(word.span, 50, "a rule has no such modifier")
            }
            "fragment" if names => {
                let name = self.cursor.name("a rule")?;
                self.rule(name, true)?;
            }
            _ => self.rule(word, false)?,
        }
        Ok(())
    }

    /// Checks the place of the declaration `word`. If it may come only `once` in a scope, that has the scope and
    /// the number of the error.
    fn declaration(&mut self, word: Name<'s>, once: Option<(&'s str, u32)>) {
        if !self.file.rules.is_empty() || !self.file.lexer_rules.is_empty() {
            self.object(word.span, 50, format!("`{}` must come before the rules", word.text));
        } else if let Some((_, number)) = once.filter(|it| !self.declarations.insert((it.0, word.text))) {
            self.object(word.span, number, format!("`{}` may come only once", word.text));
        }
    }

    /// Checks the last mode, now that it has all its rules.
    pub fn end_mode(&mut self) {
        let Some(&mode) = self.file.modes.last() else { return };
        let mut rules = self.file.lexer_rules.iter().rev().take_while(|it| it.name.span > mode.span);
        if rules.all(|it| it.rule.as_ref().is_some_and(|it| it.is_fragment)) {
            self.object(mode.span, 145, format!("the mode `{}` needs a rule that is no fragment", mode.text));
        }
    }

    /// The scope, the name and the code of `@members {…}` or `@parser::header {…}`, if one is here.
    fn named_action(&mut self) -> Scanned<Option<(Option<&'s str>, Name<'s>, Name<'s>)>> {
        if !self.cursor.eat("@")? {
            return Ok(None);
        }
        let (mut scope, mut name) = (None, self.cursor.name("the action's name")?);
        if self.cursor.eat("::")? {
            (scope, name) = (Some(name.text), self.cursor.name("the action's name")?);
        }
        self.file.has_annotations = true;
        Ok(Some((scope, name, self.cursor.action()?)))
    }

    /// Reads `{ name = value; … }`, where ANTLR has the options `known`. A quoted value loses its quotes.
    fn options(&mut self, known: &[&str]) -> Scanned<Vec<(&'s str, Name<'s>)>> {
        let mut options = Vec::new();
        self.cursor.expect("{")?;
        while !self.cursor.eat("}")? {
            let Name { text: option, span } = self.cursor.name("an option or `}`")?;
            if !known.contains(&option) {
                self.object(span, 83, format!("there is no option `{option}` here"));
            }
            self.cursor.expect("=")?;
            if self.cursor.sees("'") {
                let value = self.cursor.quoted()?;
                options.push((option, Name { text: &value.text[1..value.text.len() - 1], ..value }));
            } else if self.cursor.code(*b"{}")?.is_none() {
                let value = self.dotted_name()?;
                if option == "caseInsensitive" && !matches!(value.text, "true" | "false") {
                    self.object(value.span, 84, "this must be `true` or `false`");
                }
                options.push((option, value));
            }
            self.cursor.expect(";")?;
        }
        Ok(options)
    }

    fn dotted_name(&mut self) -> Scanned<Name<'s>> {
        let start = self.cursor.scanner.at;
        self.cursor.name("a name")?;
        while self.cursor.eat(".")? {
            self.cursor.name("a name")?;
        }
        let behind = self.cursor.behind();
        Ok(Name { text: behind.since(start), span: behind.span(start) })
    }

    /// Reads `{ name, … }`.
    fn names(&mut self, what: &str, list: &mut ListRecorder) -> Scanned<Vec<Name<'s>>> {
        let mut names = Vec::new();
        self.cursor.expect("{")?;
        while !self.cursor.eat("}")? {
            let name = self.cursor.name(what)?;
            names.push(name);
            list.entry(name.span.range());
            let has_comma = self.cursor.separates(",", list)?;
            if !has_comma && !self.cursor.eat(";")? {
                return self.cursor.expect("}").map(|()| names);
            }
            if !has_comma || self.cursor.sees("}") {
                self.object(
                    name.span,
                    50,
                    "these names need commas between them, and nothing after the last",
                );
            }
        }
        Ok(names)
    }

    fn imports(&mut self) -> Scanned<()> {
        loop {
            let mut name = self.cursor.name("a grammar's name")?;
            if self.cursor.eat("=")? {
                name = self.cursor.name("a grammar's name")?;
            }
            self.file.imports.push(name);
            if !self.cursor.eat(",")? {
                return self.cursor.expect(";");
            }
        }
    }

    /// Reads all that may stand before the `:` of a rule or a group, which has the options `known`.
    pub fn prequel(&mut self, known: &[&str]) -> Scanned<Prequel> {
        let mut prequel = Prequel::default();
        while !self.cursor.sees(":") {
            if self.cursor.eat_word("returns")? {
                self.attributes(Scope::Return)?;
            } else if self.cursor.eat_word("locals")? {
                self.attributes(Scope::Local)?;
            } else if self.cursor.eat_word("throws")? {
                prequel.throws = true;
                self.dotted_name()?;
                while self.cursor.eat(",")? {
                    self.dotted_name()?;
                }
            } else if self.cursor.eat_word("options")? {
                let option = self.options(known)?.into_iter().rfind(|it| it.0 == "caseInsensitive");
                prequel.is_case_blind =
                    option.map(|(_, value)| value.text == "true").or(prequel.is_case_blind);
            } else if let Some((.., code)) = self.named_action()? {
                self.add_action(code);
            } else {
                break;
            }
        }
        Ok(prequel)
    }

    /// Reads `[int a, b: string]`, and says whether that was here.
    pub fn attributes(&mut self, scope: Scope) -> Scanned<bool> {
        let Some(list) = self.cursor.code(*b"[]")? else { return Ok(false) };
        self.file.has_annotations = true;
        let (mut start, mut depth) = (1, 0_usize);
        for (at, c) in list.text.char_indices().skip(1) {
            let ends = at + 1 == list.text.len() || c == ',' && depth == 0;
            depth = (depth + usize::from("([<{".contains(c))).saturating_sub(usize::from(")]>}".contains(c)));
            if ends
                && let Some((offset, text)) =
                    declared_name(&list.text[std::mem::replace(&mut start, at + 1)..at])
            {
                let end = list.span.start as usize + at - offset;
                let span = Span::new(list.span.source, end - text.len()..end);
                self.outline.declarations.push((scope, Name { text, span }));
            }
        }
        Ok(true)
    }
}

/// The name in `int a = 1` or `a: int`, after the number of bytes that follow it.
fn declared_name(declaration: &str) -> Option<(usize, &str)> {
    let is_name_char = |c: char| c.is_alphanumeric() || c == '_';
    let head = declaration.split('=').next()?;
    let is_lone = |at: usize| !head[..at].ends_with(':') && !head[at + 1..].starts_with(':');
    let head = head.match_indices(':').find(|it| is_lone(it.0)).map_or(head, |it| &head[..it.0]);
    let head = head.trim_end_matches(|c| !is_name_char(c));
    head.rsplit(|c| !is_name_char(c))
        .next()
        .filter(|it| !it.is_empty())
        .map(|it| (declaration.len() - head.len(), it))
}
