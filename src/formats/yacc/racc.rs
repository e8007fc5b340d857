//! Racc, Ruby's parser generator.

use indexmap::IndexMap;

use super::cursor::{Comment, Cursor, Syntax, anonymous};
use super::host::Host;
use super::resolve::resolve;
use super::tree::{Alternative, File, Name, Role, Rule, Term};
use crate::formats::scanner::Scanned;
use crate::text::{Habits, ListKind};
use crate::{Error, Grammar, Source};

static SYNTAX: Syntax =
    Syntax { comments: &[Comment::Line("#"), Comment::Block], name_marks: "", host: Host::Ruby };

/// The words that open a declaration. They are names anywhere but at the start of a line.
const KEYWORDS: &str =
    "left right nonassoc prechigh preclow token convert options start expect error_on_expect_mismatch rule";

/// The rule for each group, by the symbols of its sides. Racc makes one for all the groups that are alike.
type Groups<'s> = IndexMap<Vec<Vec<String>>, Rule<'s>>;

pub(in crate::formats) fn read(source: &Source) -> Result<Grammar, Error> {
    // The user's code follows the first line that starts with dashes.
    let end = source.text().find("\n----").unwrap_or(source.text().len());
    let grammar = source.with_text(source.text()[..end].to_owned());
    resolve(source, parse(&grammar).map_err(Error::Grammar)?)
}

fn parse(source: &Source) -> Scanned<File<'_>> {
    let mut cursor = Cursor::new(source, &SYNTAX);
    if !cursor.keyword("class") {
        return Err(cursor.expected("`class`"));
    }
    while !at_keyword(&cursor) && (cursor.name().is_some() || cursor.eat("::") || cursor.eat("<")) {}
    while !cursor.keyword("rule") {
        declaration(&mut cursor)?;
    }
    let mut groups = Groups::default();
    while !cursor.at_end() && cursor.word() != "end" {
        let mut rule = Rule::new(cursor.expect_name("a rule")?, Vec::new());
        // Racc needs no colon where nothing else can follow, and passes over a second one.
        while cursor.eat(":") {}
        rule.alternatives = alternatives(&mut cursor, &rule, &mut groups)?;
        while cursor.eat(";") {}
        cursor.record_rule(&rule, rule.name.span.range().start);
        cursor.file.rules.push(rule);
    }
    let mut file = cursor.finish()?;
    file.rules.extend(groups.into_values());
    file.separate_levels();
    file.has_implicit_tokens = true;
    file.library = [("?", ["", "X"]), ("*", ["", "X *"]), ("+", ["X", "X +"])]
        .map(|(sign, sides)| Rule::operator(sign, &sides))
        .into();
    Ok(file)
}

fn at_keyword(cursor: &Cursor<'_>) -> bool {
    cursor.word() == "end" || cursor.starts_line() && KEYWORDS.split(' ').any(|it| it == cursor.word())
}

/// Gives the `role` to each symbol up to the next keyword. The keyword before them has just been passed.
fn symbols(cursor: &mut Cursor<'_>, role: Option<Role>) -> Scanned<()> {
    let (start, mut list) = (cursor.last.range().start, role.map(|it| cursor.list(it.list_kind(""))));
    while !at_keyword(cursor) {
        match cursor.symbol()? {
            Some(symbol) => {
                list.iter_mut().for_each(|it| it.entry(symbol.span.range()));
                role.inspect(|&role| cursor.mention(role, symbol));
            }
            None if cursor.eat("|") => {}
            None => break,
        }
    }
    list.into_iter().for_each(|it| it.finish_in(cursor.since(start)));
    Ok(())
}

fn declaration(cursor: &mut Cursor<'_>) -> Scanned<()> {
    if !at_keyword(cursor) {
        return Err(cursor.expected("a declaration or `rule`"));
    }
    match cursor.pass(cursor.word().len()) {
        "token" => {
            // Once a file declares some tokens, Racc wants them all declared.
            cursor.scan.source.record_habits(Habits { token_directive: Some("token"), ..Habits::default() });
            symbols(cursor, Some(Role::Token))
        }
        "start" => symbols(cursor, Some(Role::Start)),
        "options" | "error_on_expect_mismatch" => symbols(cursor, None),
        "expect" => cursor.expectation(),
        "convert" => {
            while !cursor.keyword("end") {
                let token = cursor.expect_symbol("a token, its value or `end`")?;
                if !cursor.at("end") {
                    let value = cursor.expect_symbol("a token, its value or `end`")?;
                    cursor.file.bind(&token, &value.text);
                }
            }
            Ok(())
        }
        opener @ ("prechigh" | "preclow") => precedence(cursor, opener == "prechigh"),
        word => Err(cursor.fault(cursor.last, format!("`{word}` cannot stand here"))),
    }
}

fn precedence(cursor: &mut Cursor<'_>, starts_high: bool) -> Scanned<()> {
    let (first, closer) = (cursor.file.mentions.len(), if starts_high { "preclow" } else { "prechigh" });
    let (start, mut list) = (cursor.last.range().start, cursor.list(ListKind::Frame));
    while !cursor.keyword(closer) {
        let level_start = cursor.scan.at;
        let role = cursor.level(cursor.word()).filter(|_| cursor.name().is_some());
        let role =
            role.ok_or_else(|| cursor.expected(&format!("`left`, `right`, `nonassoc` or `{closer}`")))?;
        symbols(cursor, Some(role))?;
        list.entry(cursor.since(level_start));
    }
    list.finish_in(cursor.since(start));
    let mut levels =
        Vec::from_iter(cursor.file.mentions[first..].iter_mut().filter_map(|it| match &mut it.0 {
            Role::Precedence(precedence) if starts_high => Some(&mut precedence.level),
            _ => None,
        }));
    let highest = levels.last().map_or(0, |it| **it);
    levels.iter_mut().for_each(|level| **level = highest + 1 - **level);
    Ok(())
}

/// The alternatives of `rule`, or of a group in it.
fn alternatives<'s>(
    cursor: &mut Cursor<'s>,
    rule: &Rule<'s>,
    groups: &mut Groups<'s>,
) -> Scanned<Vec<Alternative<'s>>> {
    let (mut all, mut alternative) = (Vec::new(), Alternative::at(cursor.last));
    let (mut list, mut start) = (cursor.list(ListKind::Alternatives), cursor.scan.at);
    // Only its colon tells the next rule's name from one more symbol.
    while cursor.word() != "end" && !cursor.ahead(|it| it.name().is_some() && it.at(":")) {
        let next = cursor.scan.at;
        if cursor.at("|") {
            list.entry(cursor.since(start));
            cursor.separates("|", &mut list);
            start = cursor.scan.at;
            all.push(std::mem::replace(&mut alternative, Alternative::at(cursor.last)));
        } else if cursor.eat("=") {
            let token = cursor.expect_symbol("a token after `=`")?;
            (alternative.prec, alternative.last) = (cursor.prec_clause(next, token), cursor.last);
        } else if let Some(action) = cursor.code()? {
            alternative.push_action(action);
        } else if let Some(mut term) = operand(cursor, rule, groups)? {
            while let Some(sign) = ["?", "*", "+"].into_iter().find(|it| cursor.eat(it)) {
                term = cursor.apply(sign, term)?;
            }
            alternative.push(term);
        } else {
            break;
        }
    }
    list.entry(cursor.since(start));
    list.finish();
    all.push(alternative);
    Ok(all)
}

fn operand<'s>(
    cursor: &mut Cursor<'s>,
    rule: &Rule<'s>,
    groups: &mut Groups<'s>,
) -> Scanned<Option<Term<'s>>> {
    if !cursor.eat("(") {
        return Ok(cursor.symbol()?.map(Term::from));
    }
    let opener = cursor.last;
    cursor.scan.enter()?;
    let sides = alternatives(cursor, rule, groups)?;
    cursor.scan.leave();
    cursor.expect(")")?;
    let name = anonymous(&rule.name, "group", groups.len() + 1, opener.to(cursor.last));
    let spelled = sides.iter().map(|it| it.terms.iter().map(spell).collect()).collect();
    let group = groups.entry(spelled).or_insert_with(|| Rule::new(name.clone(), sides));
    Ok(Some(Name { span: name.span, ..group.name.clone() }.into()))
}

fn spell(term: &Term<'_>) -> String {
    term.arguments.iter().map(spell).chain([term.name.text.to_string()]).collect()
}
