//! Happy, Haskell's parser generator, also in literate files.

use rustc_hash::FxHashSet;

use super::cursor::{Comment, Cursor, Syntax, blanked};
use super::host::Host;
use super::resolve::resolve;
use super::tree::{Alternative, File, Name, Role, Rule, Term};
use crate::formats::scanner::Scanned;
use crate::grammar::{Associativity, Precedence, Tiebreak};
use crate::text::{Habits, ListKind};
use crate::{Error, Grammar, Source};

static SYNTAX: Syntax = Syntax {
    comments: &[Comment::Line("--"), Comment::Nested(b"{-", b"-}")],
    name_marks: "",
    host: Host::Haskell,
};

/// The directives that are followed by names and code, which say nothing of the language.
const OPTIONS: &str =
    "%tokentype %monad %lexer %error %errorhandlertype %importedidentity %attributetype %attribute";

/// The token that stands for the precedence of an alternative with `%shift`.
const SHIFT: &str = "%shift";

pub(in crate::formats) fn read(source: &Source) -> Result<Grammar, Error> {
    let is_divider = |line: &str| line.strip_prefix('>').is_some_and(|it| it.trim_start().starts_with("%%"));
    let code = match source.text().lines().any(is_divider) {
        true => blanked(source, |line, _| if line.starts_with('>') { 1 } else { line.len() }),
        false => source.clone(),
    };
    resolve(source, parse(&code).map_err(Error::Grammar)?)
}

fn parse(source: &Source) -> Scanned<File<'_>> {
    let mut cursor = Cursor::new(source, &SYNTAX);
    cursor.file.settings.tiebreaks = vec![Tiebreak::HigherReduction];
    source.record_habits(Habits { matches_patterns: true, ..Habits::with_bar() });
    cursor.code()?;
    let mut starts_at_first = false;
    while !cursor.eat("%%") {
        starts_at_first |= declaration(&mut cursor)?;
    }
    while !cursor.at_end() && !cursor.at("{") {
        rule(&mut cursor)?;
    }
    settle_repeats(&mut cursor.file);
    let first = cursor.file.rules.iter().find(|it| starts_at_first && it.parameters.is_empty());
    if let Some(first) = first.map(|it| it.name.clone()) {
        cursor.mention(Role::Start, first);
    }
    if let Some((_, shift)) = cursor.file.mentions.iter().find(|it| it.1.text == SHIFT).cloned() {
        for (role, _) in &mut cursor.file.mentions {
            if let Role::Precedence(precedence) = role {
                precedence.level += 1;
            }
        }
        cursor.mention(Role::Precedence(Precedence { level: 1, associativity: Associativity::None }), shift);
        cursor.file.settings.tiebreaks.push(Tiebreak::FirstLevelYields);
    }
    cursor.finish()
}

/// Keeps the last definition of each template, as Happy does.
fn settle_repeats(file: &mut File<'_>) {
    let mut defined = FxHashSet::default();
    for rule in std::mem::take(&mut file.rules).into_iter().rev() {
        let (name, is_last) = (&rule.name.text, defined.insert(rule.name.text.clone()));
        if !is_last && !rule.parameters.is_empty() {
            file.warnings
                .push((rule.name.span, format!("`{name}` is defined again, so Happy drops this definition")));
            continue;
        } else if !is_last {
            file.refusals.push((rule.name.span, format!("`{name}` is defined again, which Happy refuses")));
        }
        file.rules.push(rule);
    }
    file.rules.reverse();
    file.separate_levels();
}

/// Reads a declaration, and says whether it makes the first rule a start symbol.
fn declaration(cursor: &mut Cursor<'_>) -> Scanned<bool> {
    if !cursor.word().starts_with('%') {
        return Err(cursor.expected("a declaration or `%%`"));
    }
    let start = cursor.scan.at;
    match cursor.pass(cursor.word().len()) {
        "%name" | "%partial" => {
            cursor.expect_name("the name of the parser")?;
            let Some(start) = cursor.name() else { return Ok(true) };
            cursor.mention(Role::Start, start);
        }
        "%token" => {
            let mut list = cursor.list(ListKind::Tokens);
            while let Some(token) = cursor.symbol()? {
                cursor.code()?.ok_or_else(|| cursor.expected("the token's pattern in braces"))?;
                list.entry(cursor.since(token.span.range().start));
                cursor.mention(Role::Token, token);
                cursor.file.bind_last(&cursor.scan.source.text()[cursor.last.range()]);
            }
            list.finish_in(cursor.since(start));
        }
        "%expect" => cursor.expectation()?,
        option if OPTIONS.split(' ').any(|it| it == option) => {
            while cursor.code()?.is_some() || cursor.name().is_some() || cursor.eat(".") {}
        }
        directive => {
            let role = cursor.level(directive).ok_or_else(|| cursor.unknown(directive, OPTIONS))?;
            let mut list = cursor.list(ListKind::Level);
            while let Some(token) = cursor.symbol()? {
                list.entry(token.span.range());
                cursor.mention(role, token);
            }
            list.finish_in(cursor.since(start));
        }
    }
    Ok(false)
}

fn rule(cursor: &mut Cursor<'_>) -> Scanned<()> {
    let mut rule = Rule::new(cursor.expect_name("a rule")?, Vec::new());
    parameters(cursor, &mut rule)?;
    if cursor.eat("::") {
        cursor.code()?.ok_or_else(|| cursor.expected("a type in braces"))?;
        // The name may stand again before the colon.
        if let Some(again) = cursor.name() {
            cursor.scan.source.record_mention(again.span, &again.text);
            parameters(cursor, &mut Rule::new(rule.name.clone(), Vec::new()))?;
        }
    }
    cursor.expect(":")?;
    let mut list = cursor.list(ListKind::Alternatives);
    while rule.alternatives.is_empty() || cursor.separates("|", &mut list) {
        let (start, mut alternative) = (cursor.scan.at, Alternative::at(cursor.last));
        while let Some(name) = cursor.symbol()? {
            alternative.push(term(cursor, name)?);
        }
        let clause = cursor.scan.at;
        if cursor.keyword("%prec") {
            let token = cursor.expect_symbol("a token after `%prec`")?;
            alternative.prec = if rule.parameters.contains(&token.text) {
                Some(token)
            } else {
                cursor.prec_clause(clause, token)
            };
        } else if cursor.keyword(SHIFT) {
            alternative.prec = cursor.prec(Name::new(SHIFT, cursor.last));
        }
        alternative.push_action(cursor.code()?.ok_or_else(|| cursor.expected("a symbol or an action"))?);
        cursor.eat(";");
        list.entry(cursor.since(start));
        rule.alternatives.push(alternative);
    }
    list.finish();
    cursor.record_rule(&rule, rule.name.span.range().start);
    cursor.file.rules.push(rule);
    Ok(())
}

fn parameters<'s>(cursor: &mut Cursor<'s>, rule: &mut Rule<'s>) -> Scanned<()> {
    if !cursor.eat("(") {
        return Ok(());
    }
    while rule.parameters.is_empty() || cursor.eat(",") {
        let parameter = cursor.expect_name("a parameter")?;
        cursor.add_parameter(rule, parameter)?;
    }
    cursor.expect(")")
}

/// `name`, which was just passed, with its arguments.
fn term<'s>(cursor: &mut Cursor<'s>, name: Name<'s>) -> Scanned<Term<'s>> {
    let mut whole = Term::from(name);
    if cursor.eat("(") {
        cursor.scan.enter()?;
        while whole.arguments.is_empty() || cursor.eat(",") {
            let name = cursor.expect_symbol("an argument")?;
            whole.arguments.push(term(cursor, name)?);
        }
        cursor.scan.leave();
        cursor.expect(")")?;
    }
    cursor.close(whole)
}
