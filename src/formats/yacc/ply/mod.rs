//! PLY, whose rules are the docstrings of Python functions. The file is only read, never run.

mod extents;

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use self::extents::{block_end, record_function, record_sequence};
use super::cursor::{Comment, Cursor, Syntax};
use super::host::{Host, Unclosed, escaped_end};
use super::resolve::resolve;
use super::tree::{Alternative, File, Name, Role, Rule};
use crate::formats::escape::unquote;
use crate::formats::scanner::Scanned;
use crate::grammar::{Action, Tiebreak};
use crate::text::{ListKind, Span};
use crate::{Error, Grammar, Source};

static SYNTAX: Syntax =
    Syntax { comments: &[Comment::Line("#"), Comment::Line("\\\n")], name_marks: "", host: Host::CFamily };

/// Whether a function that is named as PLY's are has a docstring that starts like a rule.
pub(in crate::formats) fn sniff(source: &Source) -> bool {
    let text = source.text();
    text.match_indices("def p_").any(|(at, _)| {
        let head = text[at..].char_indices().nth(400).map_or(&text[at..], |(end, _)| &text[at..at + end]);
        let docstring = head.split_once(['"', '\'']).map_or("", |it| it.1);
        let mut words = docstring.trim_start_matches(['"', '\'', '\\']).split_whitespace();
        matches!(words.nth(1).map(|it| it.trim_end_matches(['"', '\''])), Some(":" | "::="))
    })
}

pub(in crate::formats) fn read(source: &Source) -> Result<Grammar, Error> {
    resolve(source, parse(source).map_err(Error::Grammar)?)
}

/// What the assignments of the file say. Of `tokens` and of `precedence`, the last one stands.
#[derive(Default)]
struct Variables<'s> {
    /// The names in `tokens`, and whether no code adds to them.
    tokens: (Vec<Name<'s>>, bool),
    precedence: Vec<Name<'s>>,
    /// Each call of `yacc` may name a start symbol of its own.
    starts: Vec<Name<'s>>,
}

/// A function that has rules.
struct Function {
    /// Where its `def` is.
    start: usize,
    name: Span,
    /// The strings that make up its docstring.
    pieces: Vec<Range<usize>>,
    /// All after the docstring.
    body: Range<usize>,
}

fn parse(source: &Source) -> Scanned<File<'_>> {
    let mut cursor = Cursor::new(source, &SYNTAX);
    let (mut functions, mut variables) = (IndexMap::new(), Variables::default());
    while !cursor.at_end() {
        let is_statement = cursor.starts_line();
        if string(&mut cursor)?.is_some() {
            continue;
        }
        match cursor.name().as_ref().map(|it| &*it.text) {
            Some("def") if cursor.word().starts_with("p_") && cursor.word() != "p_error" => {
                let start = cursor.last.range().start;
                let name = cursor.expect_name("a name")?;
                let pieces = docstring(&mut cursor)?;
                let body = cursor.last.range().end..cursor.ahead(|it| block_end(it, start));
                functions.insert(name.text, Function { start, name: name.span, pieces, body });
            }
            Some("tokens") if is_statement && (cursor.at(".") || cursor.at("+=")) => {
                variables.tokens.1 = false
            }
            Some(name @ ("tokens" | "precedence" | "start")) if !cursor.at("==") && cursor.eat("=") => {
                let (names, is_complete) = strings(&mut cursor, name)?;
                match name {
                    "tokens" if is_statement && !names.is_empty() => variables.tokens = (names, is_complete),
                    "precedence" if !names.is_empty() => variables.precedence = names,
                    "start" if names.len() == 1 => variables.starts.extend(names),
                    _ => {}
                }
            }
            Some("def") if cursor.word().starts_with("t_") => {
                let name = cursor.expect_name("a name")?;
                let pieces = docstring(&mut cursor)?;
                cursor.file.bind(&name, &String::from_iter(pieces.into_iter().map(|it| &source.text()[it])));
            }
            Some(name) if is_statement && name.starts_with("t_") && cursor.at("=") => {
                let (name, value) = (Name::new(name.to_owned(), cursor.last), &cursor.rest()[1..]);
                cursor.file.bind(&name, value.lines().next().unwrap_or(""));
            }
            Some(_) => {}
            None => _ = cursor.pass_character(),
        }
    }
    // PLY takes the functions in the order of their lines. One that is defined again has lost its rules.
    functions.sort_by(|_, a, _, b| a.start.cmp(&b.start));
    let mut undocumented = None;
    for function in functions.into_values() {
        undocumented = undocumented.or(function.pieces.is_empty().then_some(function.name));
        rules(&mut cursor, &function)?;
    }
    if let Some(span) = undocumented {
        cursor.note(span, "this function has no docstring, so any rules that code gives to it are left out");
    }
    declare(&mut cursor, variables);
    cursor.finish()
}

fn declare<'s>(cursor: &mut Cursor<'s>, variables: Variables<'s>) {
    let defined = FxHashSet::from_iter(cursor.file.rules.iter().map(|it| it.name.text.clone()));
    let (tokens, is_complete) = variables.tokens;
    let declared = FxHashSet::from_iter(tokens.iter().map(|it| &it.text));
    let terms = cursor.file.rules.iter().flat_map(|it| &it.alternatives).flat_map(|it| &it.terms);
    let unknown = terms.map(|it| &it.name).find(|it| {
        it.kind.is_none()
            && !it.text.contains(char::is_uppercase)
            && !defined.contains(&it.text)
            && !declared.contains(&it.text)
    });
    if let Some(name) = unknown.filter(|_| !is_complete).cloned() {
        let message =
            format!("`{}` has no rule in a docstring here, so it and its like are read as tokens", name.text);
        cursor.note(name.span, message);
    }
    cursor.file.has_implicit_tokens = !is_complete;
    cursor.file.settings.tiebreaks = vec![Tiebreak::UnrankedTokenLowest];
    tokens.into_iter().for_each(|it| cursor.mention(Role::Token, it));
    let mut level = None;
    for name in variables.precedence {
        match (cursor.level(&name.text), level) {
            (Some(next), _) => level = Some(next),
            (None, Some(role)) => cursor.mention(role, token(name)),
            (None, None) => {}
        }
    }
    // Any variable or argument may be called `start`.
    variables
        .starts
        .into_iter()
        .filter(|it| defined.contains(&it.text))
        .for_each(|it| cursor.mention(Role::Start, it));
}

/// Outside the rules, a literal is a name of one character.
fn token(name: Name<'_>) -> Name<'_> {
    if name.text.starts_with(char::is_alphabetic) || name.text.len() > 1 {
        name
    } else {
        Name::literal(&name.text, name.span)
    }
}

/// Passes the string that comes next, if one does, and gives what is between its quotes.
fn string(cursor: &mut Cursor<'_>) -> Scanned<Option<Range<usize>>> {
    let prefix =
        Some(cursor.word()).filter(|it| it.len() <= 2 && it.bytes().all(|it| b"rubfRUBF".contains(&it)));
    let at = cursor.scan.at + prefix.map_or(0, str::len);
    let quotes = ["'''", "\"\"\"", "'", "\""].map(str::as_bytes);
    let Some(quote) = quotes.into_iter().find(|it| cursor.bytes()[at..].starts_with(it)) else {
        return Ok(None);
    };
    let end = escaped_end(cursor.bytes(), at + quote.len(), quote, quote.len() > 1);
    cursor.pass_to(end.ok_or(Unclosed { at, what: "string" }))?;
    Ok(Some(at + quote.len()..cursor.last.end as usize - quote.len()))
}

/// The strings in the value of `variable`, which comes next, and whether it has nothing else but brackets and commas.
fn strings<'s>(cursor: &mut Cursor<'s>, variable: &str) -> Scanned<(Vec<Name<'s>>, bool)> {
    let (mut names, mut is_complete) = (Vec::new(), true);
    // For each open bracket: where it is, and its entries, each with its comma.
    let mut open = Vec::<(usize, Vec<Range<usize>>)>::new();
    loop {
        let start = cursor.scan.at;
        if let Some(inside) = string(cursor)? {
            let name = Name::new(&cursor.scan.source.text()[inside.clone()], Span::new(0, inside));
            names.extend(Some(name).filter(|it| !it.text.is_empty()));
            open.last_mut().into_iter().for_each(|it| it.1.push(cursor.since(start)));
        } else if cursor.name().is_some() {
            is_complete = false;
        } else {
            match cursor.pass_character() {
                "(" | "[" | "{" => open.push((start, Vec::new())),
                ")" | "]" | "}" => {
                    if let Some((opener, entries)) = open.pop() {
                        record_sequence(cursor, variable, open.len(), &entries);
                        open.last_mut().into_iter().for_each(|it| it.1.push(cursor.since(opener)));
                    }
                }
                "," => open
                    .last_mut()
                    .and_then(|it| it.1.last_mut())
                    .into_iter()
                    .for_each(|it| it.end = start + 1),
                _ => is_complete = false,
            }
        }
        if cursor.at_end() || open.is_empty() && (cursor.starts_line() || cursor.at(",") && names.len() < 2) {
            return Ok((names, is_complete));
        }
    }
}

/// Passes the rest of a function's header, and gives the strings that make up its docstring.
fn docstring(cursor: &mut Cursor<'_>) -> Scanned<Vec<Range<usize>>> {
    cursor.pass_through(")", "`(`")?;
    if !cursor.eat(":") {
        cursor.pass_through(":", "header")?;
    }
    let (is_bracketed, mut pieces) = (cursor.eat("("), Vec::<Range<usize>>::new());
    // A string on a later line is another statement, unless a bracket or a backslash joins the lines.
    while pieces.last().is_none_or(|it| {
        is_bracketed || !cursor.starts_line() || cursor.bytes()[it.end..cursor.scan.at].contains(&b'\\')
    }) {
        let Some(piece) = string(cursor)? else { break };
        pieces.push(piece);
    }
    Ok(pieces)
}

/// The words on each line of a docstring.
fn lines(text: &str, pieces: &[Range<usize>]) -> Vec<Vec<Range<usize>>> {
    let mut lines = vec![Vec::<Range<usize>>::new()];
    for piece in pieces {
        let mut at = piece.start;
        while let Some(c) = text[at..piece.end].chars().next() {
            let line = lines.last_mut().expect("there is a line");
            let is_quoted =
                line.last().is_some_and(|it| it.end == at && text[it.clone()].starts_with(['\'', '"']));
            let escape =
                ["\\\n", "\\n", "\\t"].into_iter().find(|it| !is_quoted && text[at..].starts_with(it));
            let end = at + escape.map_or(c.len_utf8(), str::len);
            match line.last_mut() {
                _ if c == '\n' || escape == Some("\\n") => lines.push(Vec::new()),
                _ if c.is_whitespace() || escape.is_some() => {}
                Some(word) if word.end == at => word.end = end,
                _ => line.push(at..end),
            }
            at = end.min(piece.end);
        }
    }
    lines
}

/// Adds the rules in the docstring of the `function`, whose body is their action. As in PLY, an alternative is a line.
fn rules(cursor: &mut Cursor<'_>, function: &Function) -> Scanned<()> {
    let (source, first) = (cursor.scan.source, cursor.file.rules.len());
    let text = |word: &Range<usize>| &source.text()[word.clone()];
    let name = |word: &Range<usize>| match (text(word), Span::new(0, word.clone())) {
        (quoted, span)
            if quoted.len() > 2 && quoted.starts_with(['\'', '"']) && quoted.ends_with(['\'', '"']) =>
        {
            Name::literal(&unquote(source, word.clone()).unwrap_or(quoted[1..quoted.len() - 1].into()), span)
        }
        (bare, span) => Name::new(bare, span),
    };
    let lines = lines(source.text(), &function.pieces);
    for line in &lines {
        let (opener, mut symbols) = match &line[..] {
            [] => continue,
            [bar, rest @ ..] if text(bar) == "|" && cursor.file.rules.len() > first => (bar, rest),
            [lhs, colon, rest @ ..] if matches!(text(colon), ":" | "::=") => {
                cursor.file.rules.push(Rule::new(name(lhs), Vec::new()));
                (colon, rest)
            }
            [word, ..] => {
                let message = "expected a name and a colon, or a bar, with blanks around them";
                return Err(cursor.scan.fault(word.clone(), message));
            }
        };
        let mut alternative = Alternative::at(Span::new(0, opener.clone()));
        if let [rest @ .., directive, last] = symbols
            && text(directive) == "%prec"
        {
            source.record_single(ListKind::Prec, directive.start..last.end);
            (symbols, alternative.prec) = (rest, cursor.prec(token(name(last))));
        }
        for word in symbols {
            if matches!(text(word), "|" | ":" | "%prec") {
                let message = format!(
                    "`{}` cannot stand here: in PLY each alternative is a line, and `%prec` ends it",
                    text(word)
                );
                return Err(cursor.scan.fault(word.clone(), message));
            }
            alternative.push(name(word));
        }
        alternative.push_action(Action::new("def", false, Span::new(0, function.body.clone())));
        alternative.last = Span::new(0, line[line.len() - 1].clone());
        cursor.file.rules.last_mut().expect("a rule is open").alternatives.push(alternative);
    }
    record_function(source, function, &lines);
    Ok(())
}
