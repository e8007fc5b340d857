//! Jison, the parser generator for JavaScript.

use std::convert::Infallible;

use rustc_hash::FxHashSet;

use super::cursor::{C_COMMENTS, Cursor, Syntax, anonymous};
use super::host::Host;
use super::resolve::resolve;
use super::tree::{Alternative, File, Name, Role, Rule, Term};
use crate::formats::scanner::Scanned;
use crate::grammar::{Action, LrType, TerminalKind, literal_text};
use crate::text::{Habits, ListKind, Span};
use crate::{Error, Grammar, Source};

static SYNTAX: Syntax = Syntax { comments: C_COMMENTS, name_marks: "-", host: Host::JavaScript };

pub(in crate::formats) fn read(source: &Source) -> Result<Grammar, Error> {
    source.record_habits(Habits::with_bar());
    let cursor = Cursor::new(source, &SYNTAX);
    let parser = Parser { cursor, has_operators: false, helpers: Vec::new(), ignored: None };
    let mut file = parser.file().map_err(Error::Grammar)?;
    (file.has_implicit_tokens, file.ranks_by_first_operator) = (true, true);
    unquote_names(&mut file);
    settle_levels(&mut file);
    resolve(source, file)
}

/// To Jison, `'NUMBER'` and `NUMBER` are one symbol. It is a name if it is in capitals or is anywhere written bare.
fn unquote_names(file: &mut File<'_>) {
    let mut bare = FxHashSet::from_iter(["error".into()]);
    let Ok(()) = file.rename::<Infallible>(|name| Ok(_ = bare.insert(name.text.clone())));
    let error_has_rules = file.rules.iter().any(|it| it.name.text == "error");
    let is_capitals = |text: &str| {
        text.len() > 1
            && text.starts_with(char::is_uppercase)
            && text.chars().all(|c| c.is_uppercase() || c.is_ascii_digit() || c == '_')
    };
    let Ok(()) = file.rename::<Infallible>(|name| {
        let text = literal_text(&name.text).filter(|_| name.kind == Some(TerminalKind::Literal));
        if let Some(text) = text.filter(|it| is_capitals(it) || bare.contains(&**it) && !it.starts_with('\''))
        {
            *name = Name::new(text, name.span);
        }
        name.kind = name.kind.filter(|&it| it != TerminalKind::Error || !error_has_rules);
        Ok(())
    });
}

/// In Jison the last level of a token stands, and `%prec` with a token that has none does nothing.
fn settle_levels(file: &mut File<'_>) {
    file.separate_levels();
    let mut ranked = FxHashSet::default();
    file.mentions.reverse();
    file.mentions.retain(|(role, name)| match role {
        Role::Precedence(_) => ranked.insert(name.text.clone()),
        _ => true,
    });
    file.mentions.reverse();
    file.mentions.retain(|(role, name)| *role != Role::UsedToken || ranked.contains(&name.text));
    let mut defined = FxHashSet::default();
    for rule in &mut file.rules {
        defined.insert(rule.name.text.clone());
        for alternative in &mut rule.alternatives {
            if let Some(token) = alternative.prec.take_if(|it| !ranked.contains(&it.text)) {
                let message =
                    format!("`{}` has no precedence, so Jison passes over this `%prec`", token.text);
                file.warnings.push((token.span, message));
            }
            // Until Jison has come to a nonterminal's rule, it takes the name for an operator like any other.
            let mut names =
                alternative.terms.iter().map(|it| &it.name).filter(|it| !defined.contains(&it.text));
            let level = |name: &Name<'_>| ranked.get(&*format!("%{}", name.text)).cloned();
            let first = names.find(|it| ranked.contains(&it.text) || level(it).is_some());
            if let Some((name, level)) =
                first.filter(|_| alternative.prec.is_none()).and_then(|it| Some((it, level(it)?)))
            {
                let token = alternative.prec.insert(Name::new(level, name.span));
                file.mentions.push((Role::UsedToken, token.clone()));
            }
        }
    }
}

struct Parser<'s> {
    cursor: Cursor<'s>,
    /// The file has `%ebnf`.
    has_operators: bool,
    /// The rules that stand for operators and groups.
    helpers: Vec<Rule<'s>>,
    /// The first character in a rule that Jison passes over.
    ignored: Option<Span>,
}

impl<'s> Parser<'s> {
    fn file(mut self) -> Scanned<File<'s>> {
        while !self.cursor.eat("%%") {
            self.declaration()?;
        }
        while !self.cursor.at_end() && !self.cursor.at("%%") {
            if self.cursor.word().starts_with('%') {
                self.cursor.pass_line();
            } else if let Some(name) = self.cursor.name() {
                self.cursor.expect(":")?;
                let alternatives = self.alternatives(&name)?;
                self.cursor.expect(";")?;
                let rule = Rule::new(name, alternatives);
                self.cursor.record_rule(&rule, rule.name.span.range().start);
                self.cursor.file.rules.push(rule);
            } else if !self.pass_stray() {
                return Err(self.cursor.expected("a rule"));
            }
        }
        if let Some(span) = self.ignored {
            let message =
                "Jison passes over this character and its like; operators need `%ebnf`, and literals quotes";
            self.cursor.file.warnings.push((span, message.to_owned()));
        }
        self.cursor.file.rules.append(&mut self.helpers);
        self.cursor.finish()
    }

    fn declaration(&mut self) -> Scanned<()> {
        let word = self.cursor.word();
        if let Some(role) = self.cursor.level(word).or((word == "%start").then_some(Role::Start)) {
            let (start, mut list) = (self.cursor.scan.at, self.cursor.list(role.list_kind("")));
            self.cursor.eat(word);
            while let Some(symbol) = self.symbol()? {
                list.entry(symbol.span.range());
                self.cursor.mention(role, symbol);
                self.cursor.separates(",", &mut list);
            }
            list.finish_in(self.cursor.since(start));
            return Ok(());
        }
        match word {
            "%lex" => {
                self.cursor.file.unread_lexer = Some(self.cursor.pass_through("/lex", "`%lex`")?.to_owned())
            }
            "%ebnf" => self.has_operators = self.cursor.eat(word),
            "%options" | "%parse-param" => {
                self.cursor.eat(word);
                while self.symbol()?.is_some() || self.pass_stray() {}
            }
            "%parser-type" if self.cursor.ahead(|it| it.eat(word) && it.keyword("lr")) => {
                self.cursor.file.settings.lr_type = Some(LrType::CanonicalLr);
                self.cursor.pass_line();
            }
            // Jison passes over the line of any other directive, even `%token`.
            _ if word.starts_with('%') => _ = self.cursor.pass_line(),
            _ if self.action()?.is_some() || self.cursor.eat(";") || self.pass_stray() => {}
            _ => return Err(self.cursor.expected("a declaration or `%%`")),
        }
        Ok(())
    }

    /// Passes a character that means nothing to Jison, if one comes next.
    fn pass_stray(&mut self) -> bool {
        let is_stray =
            |c: char| !(c.is_alphabetic() || "_:;|{%".contains(c) || self.has_operators && c == ')');
        self.cursor.rest().starts_with(is_stray) && !self.cursor.pass_character().is_empty()
    }

    /// A name, or text in quotes, in which a backslash is just a character.
    fn symbol(&mut self) -> Scanned<Option<Name<'s>>> {
        let Some(quote) = ["'", "\""].into_iter().find(|it| self.cursor.at(it)) else {
            return Ok(self.cursor.name());
        };
        let quoted = self.cursor.pass_through(quote, "quote")?;
        Ok(Some(Name::literal(&quoted[1..quoted.len() - 1], self.cursor.last)))
    }

    fn action(&mut self) -> Scanned<Option<Action>> {
        let code = match self.cursor.rest().as_bytes() {
            [b'{', b'{', ..] => self.cursor.pass_through("}}", "`{{`")?,
            [b'%', b'{', ..] => self.cursor.pass_through("%}", "`%{`")?,
            [b'-', b'>', ..] | [b'-', b'-', b'>', ..] => self.cursor.pass_line(),
            _ => return self.cursor.code(),
        };
        Ok(Some(Action::new(code, false, self.cursor.last)))
    }

    fn alternatives(&mut self, owner: &Name<'s>) -> Scanned<Vec<Alternative<'s>>> {
        let (mut all, mut alternative) = (Vec::new(), Alternative::at(self.cursor.last));
        let (mut list, mut start) = (self.cursor.list(ListKind::Alternatives), self.cursor.scan.at);
        loop {
            let next = self.cursor.scan.at;
            if self.cursor.at("|") {
                list.entry(self.cursor.since(start));
                self.cursor.separates("|", &mut list);
                start = self.cursor.scan.at;
                all.push(std::mem::replace(&mut alternative, Alternative::at(self.cursor.last)));
            } else if self.cursor.keyword("%prec") {
                let token = self.symbol()?.ok_or_else(|| self.cursor.expected("a token after `%prec`"))?;
                (alternative.prec, alternative.last) =
                    (self.cursor.prec_clause(next, token), self.cursor.last);
            } else if self.cursor.keyword("%empty") || self.cursor.keyword("%epsilon") {
                alternative.last = self.cursor.last;
            } else if self.cursor.word().starts_with('%') {
                self.cursor.pass_line();
            } else if let Some(action) = self.action()? {
                alternative.push_action(action);
            } else if let Some(term) = self.term(owner)? {
                alternative.push(term);
            } else if self
                .cursor
                .ahead(|it| (it.eat("[") || it.eat("\\[")) && it.name().is_some() && it.at("]"))
            {
                self.cursor.pass_through("]", "label")?;
            } else if self.pass_stray() {
                self.ignored.get_or_insert(self.cursor.last);
            } else {
                list.entry(self.cursor.since(start));
                list.finish();
                all.push(alternative);
                return Ok(all);
            }
        }
    }

    /// A symbol or a group, with its operator. Each operator has a left-recursive rule of its own.
    fn term(&mut self, owner: &Name<'s>) -> Scanned<Option<Term<'s>>> {
        let mut name = if self.has_operators && self.cursor.eat("(") {
            let opener = self.cursor.last;
            self.cursor.scan.enter()?;
            let sides = self.alternatives(owner)?;
            self.cursor.scan.leave();
            self.cursor.expect(")")?;
            let name = self.helper(owner, "group", opener);
            // A group without a bar only says how far an operator reaches.
            self.helpers.push(Rule { is_inline: sides.len() == 1, ..Rule::new(name.clone(), sides) });
            name
        } else {
            let Some(name) = self.symbol()? else { return Ok(None) };
            name
        };
        if let Some(sign) = ["?", "*", "+"].into_iter().find(|it| self.has_operators && self.cursor.eat(it)) {
            let helper = self.helper(owner, if sign == "?" { "opt" } else { "loop" }, name.span);
            let (operand, again) = (Term::from(name), Term::from(helper.clone()));
            let sides = match sign {
                "?" => [vec![], vec![operand]],
                "*" => [vec![], vec![again, operand]],
                _ => [vec![operand.clone()], vec![again, operand]],
            };
            self.helpers
                .push(Rule::new(helper.clone(), sides.map(|it| Alternative::of(it, helper.span)).into()));
            name = helper;
        }
        Ok(Some(name.into()))
    }

    /// The name of the next helper, which stands for all from `start` to the last token.
    fn helper(&self, owner: &Name<'s>, word: &str, start: Span) -> Name<'s> {
        anonymous(owner, word, self.helpers.len() + 1, start.to(self.cursor.last))
    }
}
