//! Menhir, in its old and its new syntax, and ocamlyacc, whose notation is a part of Menhir's.

use std::borrow::Cow;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::cursor::{Comment, Cursor, Syntax, anonymous};
use super::host::{Host, Unclosed};
use super::resolve::resolve;
use super::tree::{Alternative, File, Name, Role, Rule, Term};
use crate::formats::reader::fault;
use crate::formats::scanner::Scanned;
use crate::grammar::{Action, TerminalKind};
use crate::text::{Habits, ListKind};
use crate::{Error, Grammar, Source};

static SYNTAX: Syntax = Syntax {
    comments: &[Comment::Line("//"), Comment::Block, Comment::OCaml],
    name_marks: "",
    host: Host::OCaml,
};

const DIRECTIVES: &str = "%token %start %type %left %right %nonassoc %parameter %on_error_reduce %attribute";

/// What the rules of Menhir's standard library derive.
const STANDARD_LIBRARY: &str = "%%
    let option(X) := {} | X
    let boption(X) := {} | X
    let loption(X) := {} | X
    let ioption(X) == {} | X
    let list(X) := {} | X; list(X)
    let nonempty_list(X) := X | X; nonempty_list(X)
    let separated_list(S, X) == loption(separated_nonempty_list(S, X))
    let separated_nonempty_list(S, X) := X | X; S; separated_nonempty_list(S, X)
    let pair(X, Y) == X; Y
    let append(X, Y) == X; Y
    let preceded(X, Y) == X; Y
    let terminated(X, Y) == X; Y
    let separated_pair(X, S, Y) == X; S; Y
    let delimited(L, X, R) == L; X; R
    let midrule(X) := X
    let embedded(X) := X
    let endrule(X) == X
    let anonymous(X) == X
    let rev(X) == X
    let flatten(X) == X";

pub(in crate::formats) fn read(source: &Source) -> Result<Grammar, Error> {
    static LIBRARY: LazyLock<Source> = LazyLock::new(|| Source::new("<library>", STANDARD_LIBRARY));
    source.record_habits(Habits::with_bar());
    let mut file = parse(source).map_err(Error::Grammar)?;
    file.library = parse(&LIBRARY).expect("the library is well formed").rules;
    resolve(source, file)
}

struct Parser<'s> {
    cursor: Cursor<'s>,
    /// The token that each quoted alias stands for.
    aliases: FxHashMap<Cow<'s, str>, Cow<'s, str>>,
    /// The rule that is being read, without its alternatives.
    rule: Rule<'s>,
    anonymous: Vec<Rule<'s>>,
    is_new_syntax: bool,
}

fn parse(source: &Source) -> Scanned<File<'_>> {
    let cursor = Cursor::new(source, &SYNTAX);
    let rule = Rule::new(Name::new("", cursor.last), Vec::new());
    let mut parser =
        Parser { cursor, aliases: FxHashMap::default(), rule, anonymous: Vec::new(), is_new_syntax: false };
    while !parser.cursor.eat("%%") {
        parser.declaration()?;
    }
    let mut public = Vec::new();
    while !parser.cursor.at_end() && !parser.cursor.at("%%") {
        public.extend(parser.rule()?);
    }
    let mut file = parser.cursor.finish()?;
    file.rules.append(&mut parser.anonymous);
    // A part of a grammar in several files has its tokens elsewhere, and is entered by its public rules.
    let has = |role| file.mentions.iter().any(|it| it.0 == role);
    let (has_tokens, has_start) = (has(Role::Token), has(Role::Start));
    file.mentions.extend(public.into_iter().filter(|_| !has_start).map(|it| (Role::Start, it)));
    file.rename(|name| {
        if name.kind == Some(TerminalKind::Literal) {
            let unknown = || fault(source, name.span.range(), "no token has this alias");
            *name = Name::new(parser.aliases.get(&name.text).ok_or_else(unknown)?.clone(), name.span);
        } else if !has_tokens && name.text.starts_with(char::is_uppercase) {
            name.kind = Some(TerminalKind::Token);
        }
        Ok(())
    })?;
    Ok(file)
}

impl<'s> Parser<'s> {
    fn declaration(&mut self) -> Scanned<()> {
        let cursor = &mut self.cursor;
        if cursor.at("%{") {
            return cursor.prologue().map(drop);
        }
        if cursor.eat(";") || cursor.at("%[@") && cursor.eat("%") {
            return self.attributes();
        }
        if !cursor.word().starts_with('%') {
            return Err(cursor.expected("a declaration or `%%`"));
        }
        if matches!(cursor.word(), "%public" | "%inline") {
            return self.rule().map(drop);
        }
        let (start, source) = (cursor.scan.at, cursor.scan.source);
        let directive = cursor.pass(cursor.word().len());
        let role = match directive {
            "%token" => Some(Role::Token),
            "%start" => Some(Role::Start),
            _ if DIRECTIVES.split(' ').any(|it| it == directive) => cursor.level(directive),
            _ => return Err(cursor.unknown(directive, DIRECTIVES)),
        };
        let attribute =
            directive.to_owned() + self.angled()?.map_or("", |it| &source.text()[it.span.range()]);
        let mut list = source.list(role.map_or(ListKind::Attribute(attribute), |it| it.list_kind("")));
        while self.at_symbol() {
            let entry = self.cursor.scan.at;
            if let Some(role) = role {
                let name = self.cursor.expect_symbol("a symbol")?;
                if role == Role::Token && self.cursor.at("\"") {
                    self.aliases.insert(self.cursor.expect_symbol("an alias")?.text, name.text.clone());
                }
                self.cursor.mention(role, name);
                self.attributes()?;
            } else {
                match self.actual()? {
                    Term { name, height: 0, .. } if directive != "%attribute" => {
                        source.record_mention(name.span, &name.text)
                    }
                    _ => source.record_unread(self.cursor.since(entry)),
                }
            }
            list.entry(self.cursor.since(entry));
            self.cursor.separates(",", &mut list);
        }
        list.finish_in(self.cursor.since(start));
        Ok(())
    }

    fn at_symbol(&self) -> bool {
        self.cursor.rest().starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '"')
    }

    /// Passes a type or a point-free action in angle brackets, if one comes next.
    fn angled(&mut self) -> Scanned<Option<Action>> {
        let (text, at) = (self.cursor.bytes(), self.cursor.scan.at);
        if !self.cursor.at("<") {
            return Ok(None);
        }
        let end = (at + 1..text.len()).find(|&it| text[it] == b'>' && !b"-[".contains(&text[it - 1]));
        let code = self.cursor.pass_to(end.map(|it| it + 1).ok_or(Unclosed { at, what: "`<`" }))?;
        Ok(Some(Action::new(code, false, self.cursor.last)))
    }

    fn attributes(&mut self) -> Scanned<()> {
        while self.cursor.at("[@") {
            let (text, at) = (self.cursor.bytes(), self.cursor.scan.at);
            self.cursor.pass_to(Host::OCaml.closing(text, at, b"[]"))?;
        }
        Ok(())
    }

    /// Reads a rule, and gives its name if other files can enter the grammar by it.
    fn rule(&mut self) -> Scanned<Option<Name<'s>>> {
        let (start, mut is_public, mut is_inline) = (self.cursor.scan.at, false, false);
        while let flag @ ("%public" | "%inline") = self.cursor.word() {
            self.cursor.eat(flag);
            *if flag == "%public" { &mut is_public } else { &mut is_inline } = true;
        }
        // To ocamlyacc, `let` is a name.
        self.is_new_syntax =
            self.cursor.ahead(|it| it.keyword("let") && !it.at(":")) && self.cursor.eat("let");
        self.rule = Rule::new(self.cursor.expect_name("a rule")?, Vec::new());
        self.attributes()?;
        if self.cursor.eat("(") {
            while let Some(parameter) = self.cursor.name() {
                self.cursor.add_parameter(&mut self.rule, parameter)?;
                self.cursor.eat(",");
            }
            self.cursor.expect(")")?;
        }
        if self.is_new_syntax && self.cursor.eat("==") {
            is_inline = true;
        } else {
            self.cursor.expect(if self.is_new_syntax { ":=" } else { ":" })?;
        }
        let alternatives = self.alternatives(false)?;
        self.attributes()?;
        while self.cursor.eat(";") {}
        self.cursor.record_rule(&self.rule, start);
        if is_public {
            // Other files may use it.
            self.cursor.scan.source.record_unread(self.rule.name.span.range());
        }
        let is_plain = !is_inline && self.rule.parameters.is_empty();
        if !is_plain || is_public || self.is_new_syntax {
            self.needs_menhir();
        }
        self.cursor.file.rules.push(Rule { is_inline, alternatives, ..self.rule.clone() });
        Ok((is_public && is_plain).then(|| self.rule.name.clone()))
    }

    /// Records that the file is not for ocamlyacc, which builds LALR(1) tables.
    fn needs_menhir(&mut self) {
        self.cursor.file.use_minimal_lr1();
    }

    /// The alternatives of a rule or of an argument. Only an argument that is a single term needs no action.
    fn alternatives(&mut self, is_argument: bool) -> Scanned<Vec<Alternative<'s>>> {
        let mut list = self.cursor.list(ListKind::Alternatives);
        self.cursor.separates("|", &mut list);
        let mut start = self.cursor.scan.at;
        // In the old syntax, the alternatives from `group` on share the next action.
        let (mut all, mut group) = (Vec::<Alternative<'s>>::new(), 0);
        loop {
            let mut alternative = Alternative::at(self.cursor.last);
            self.producers(&mut alternative)?;
            alternative.prec = self.prec()?;
            all.push(alternative);
            let action = if self.cursor.at("<") { self.angled()? } else { self.cursor.code()? };
            if let Some(action) = action {
                let prec = self.prec()?;
                for alternative in &mut all[group..] {
                    alternative.push_action(action);
                    alternative.last = self.cursor.last;
                    alternative.prec = alternative.prec.take().or_else(|| prec.clone());
                }
                self.attributes()?;
            }
            if action.is_some() || self.is_new_syntax && !all[group].terms.is_empty() {
                group = all.len();
            }
            // Alternatives that share an action are one entry.
            if group == all.len() {
                list.entry(self.cursor.since(start));
                if self.cursor.separates("|", &mut list) {
                    start = self.cursor.scan.at;
                    continue;
                }
            }
            if !self.cursor.eat("|") {
                list.finish();
                let is_term = is_argument && all.len() == 1 && all[0].terms.len() == 1;
                return if group == all.len() || is_term {
                    Ok(all)
                } else {
                    Err(self.cursor.expected("an action"))
                };
            }
        }
    }

    fn producers(&mut self, alternative: &mut Alternative<'s>) -> Scanned<()> {
        loop {
            // The binding `x =`, in the new syntax with any pattern: `~ =`, `(x, _) =`.
            let bookmark = self.cursor.bookmark();
            if self.is_new_syntax && self.cursor.at("(") {
                self.cursor.pass_to(Host::OCaml.closing(self.cursor.bytes(), self.cursor.scan.at, b"()"))?;
            } else if !self.cursor.eat("~") {
                self.cursor.name();
            }
            if self.cursor.eat("=") {
                self.needs_menhir();
            } else {
                self.cursor.go_back(bookmark);
            }
            if !self.at_symbol() {
                return Ok(());
            }
            alternative.push(self.actual()?);
            let has_semicolon = self.cursor.at(";");
            while self.cursor.eat(";") {}
            if self.is_new_syntax && !has_semicolon {
                return Ok(());
            }
        }
    }

    fn prec(&mut self) -> Scanned<Option<Name<'s>>> {
        let start = self.cursor.scan.at;
        if !self.cursor.keyword("%prec") {
            return Ok(None);
        }
        let token = self.cursor.expect_symbol("a token after `%prec`")?;
        Ok(if self.rule.parameters.contains(&token.text) {
            Some(token)
        } else {
            self.cursor.prec_clause(start, token)
        })
    }

    /// A symbol with its arguments and its operators.
    fn actual(&mut self) -> Scanned<Term<'s>> {
        let mut term = Term::from(self.cursor.expect_symbol("a symbol")?);
        if self.cursor.eat("(") {
            self.cursor.scan.enter()?;
            while !self.cursor.eat(")") {
                term.arguments.push(self.argument()?);
                if !self.cursor.at(")") {
                    self.cursor.expect(",")?;
                }
            }
            self.cursor.scan.leave();
            term = self.cursor.close(term)?;
        }
        self.attributes()?;
        let operators = [("?", "option"), ("*", "list"), ("+", "nonempty_list")];
        while let Some((_, template)) = operators.into_iter().find(|it| self.cursor.eat(it.0)) {
            term = self.cursor.apply(template, term)?;
            self.attributes()?;
        }
        if !term.arguments.is_empty() {
            self.needs_menhir();
        }
        Ok(term)
    }

    /// A term, or else alternatives. They become an inline rule with the parameters of the rule around them.
    fn argument(&mut self) -> Scanned<Term<'s>> {
        let opener = self.cursor.last;
        let mut alternatives = self.alternatives(true)?;
        if let [Alternative { terms, actions, .. }] = &mut alternatives[..]
            && terms.len() == 1
            && actions.is_empty()
        {
            return Ok(terms.remove(0));
        }
        let span = opener.to(self.cursor.last);
        let name = anonymous(&self.rule.name, "group", self.anonymous.len() + 1, span);
        let parameters = self.rule.parameters.clone();
        let arguments = parameters.iter().map(|it| Name::new(it.clone(), span).into()).collect();
        self.anonymous.push(Rule { name: name.clone(), parameters, is_inline: true, alternatives });
        self.cursor.close(Term { arguments, ..name.into() })
    }
}
