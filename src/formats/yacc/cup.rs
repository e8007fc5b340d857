//! CUP, the parser generator for Java.

use super::cursor::{C_COMMENTS, Cursor, Syntax};
use super::host::Host;
use super::resolve::resolve;
use super::tree::{Alternative, File, Role, Rule};
use crate::formats::scanner::Scanned;
use crate::grammar::{Action, TerminalKind, Tiebreak};
use crate::text::ListKind;
use crate::{Error, Grammar, Source};

static SYNTAX: Syntax = Syntax { comments: C_COMMENTS, name_marks: "$", host: Host::CFamily };

pub(in crate::formats) fn read(source: &Source) -> Result<Grammar, Error> {
    resolve(source, parse(source).map_err(Error::Grammar)?)
}

fn parse(source: &Source) -> Scanned<File<'_>> {
    let mut cursor = Cursor::new(source, &SYNTAX);
    while !cursor.at_end() {
        if cursor.ahead(|it| it.name().is_some() && it.at("::=")) {
            rule(&mut cursor)?;
        } else if !cursor.eat(";") {
            declaration(&mut cursor)?;
        }
    }
    let mut file = cursor.finish()?;
    file.settings.tiebreaks = vec![Tiebreak::UnrankedTokenLowest, Tiebreak::UnrankedProductionLowest];
    let terms = file.rules.iter_mut().flat_map(|it| &mut it.alternatives).flat_map(|it| &mut it.terms);
    let names = file.mentions.iter_mut().map(|it| &mut it.1).chain(terms.map(|it| &mut it.name));
    names.filter(|it| it.text == "EOF").for_each(|it| it.kind = Some(TerminalKind::End));
    Ok(file)
}

fn declaration(cursor: &mut Cursor<'_>) -> Scanned<()> {
    let word = cursor.expect_name("a declaration or a rule")?;
    let role = match &*word.text {
        "package" | "import" | "class" => return cursor.pass_through(";", "declaration").map(drop),
        "action" | "parser" | "init" | "scan" if cursor.keyword("code") || cursor.keyword("with") => {
            return code(cursor)?.map(drop).ok_or_else(|| cursor.expected("`{:`"));
        }
        // Some forks name the parser's class: `parser Name extends Base;`.
        "parser" if !cursor.word().is_empty() => return cursor.pass_through(";", "declaration").map(drop),
        "terminal" => Role::Token,
        "nonterminal" => Role::Nonterminal,
        "non" if cursor.keyword("terminal") => Role::Nonterminal,
        "start" if cursor.keyword("with") => Role::Start,
        "precedence" => {
            let role = cursor.level(cursor.word()).filter(|_| cursor.name().is_some());
            role.ok_or_else(|| cursor.expected("`left`, `right` or `nonassoc`"))?
        }
        _ => return Err(cursor.expected(&format!("`::=` after `{}`", word.text))),
    };
    // A Java type may come first, so a name is declared only if a comma or the semicolon follows it.
    let (mut depth, mut list, type_start) = (0_usize, None, cursor.scan.at);
    while !cursor.eat(";") {
        if let Some(name) = cursor.name() {
            if depth == 0 && (cursor.at(",") || cursor.at(";")) {
                let type_text = &cursor.scan.source.text()[type_start..name.span.range().start];
                let list = list.get_or_insert_with(|| cursor.list(role.list_kind(type_text)));
                list.entry(name.span.range());
                cursor.mention(role, name);
                cursor.separates(",", list);
            }
        } else if cursor.eat("<") {
            depth += 1;
        } else if depth > 0 && cursor.eat(">") {
            depth -= 1;
        } else if ![",", ".", "?", "[", "]"].into_iter().any(|it| cursor.eat(it)) {
            return Err(cursor.expected("a name or `;`"));
        }
    }
    list.into_iter().for_each(|it| it.finish_in(cursor.since(word.span.range().start)));
    Ok(())
}

fn code(cursor: &mut Cursor<'_>) -> Scanned<Option<Action>> {
    if !cursor.at("{:") {
        return Ok(None);
    }
    let code = cursor.pass_through(":}", "`{:`")?;
    Ok(Some(Action::new(code.trim_matches(['{', ':', '}']), false, cursor.last)))
}

fn rule(cursor: &mut Cursor<'_>) -> Scanned<()> {
    let mut rule = Rule::new(cursor.expect_name("a rule")?, Vec::new());
    cursor.expect("::=")?;
    let mut alternative = Alternative::at(cursor.last);
    let (mut list, mut start) = (cursor.list(ListKind::Alternatives), cursor.scan.at);
    loop {
        let next = cursor.scan.at;
        if cursor.at(";") || cursor.at("|") {
            list.entry(cursor.since(start));
        }
        if cursor.eat(";") {
            break;
        } else if cursor.separates("|", &mut list) {
            start = cursor.scan.at;
            rule.alternatives.push(std::mem::replace(&mut alternative, Alternative::at(cursor.last)));
        } else if cursor.keyword("%prec") {
            let token = cursor.expect_name("a token after `%prec`")?;
            (alternative.prec, alternative.last) = (cursor.prec_clause(next, token), cursor.last);
        } else if let Some(mut action) = code(cursor)? {
            // CUP joins actions that follow each other.
            let position = alternative.terms.len() as u32;
            if let Some(before) = alternative.actions.pop_if(|it| it.position == position) {
                action.span = before.span.to(action.span);
            }
            alternative.push_action(action);
        } else {
            alternative.push(cursor.expect_name("a symbol, an action, `|` or `;`")?);
            if !cursor.at("::=") && cursor.eat(":") {
                alternative.last = cursor.expect_name("a label")?.span;
            }
        }
    }
    list.finish();
    cursor.record_rule(&rule, rule.name.span.range().start);
    rule.alternatives.push(alternative);
    cursor.file.rules.push(rule);
    Ok(())
}
