//! Lemon, SQLite's parser generator.

use super::cursor::{C_COMMENTS, Cursor, Syntax, anonymous, blanked};
use super::host::Host;
use super::resolve::resolve;
use super::tree::{Alternative, File, Name, Role, Rule};
use crate::formats::reader::fault;
use crate::formats::scanner::{MAX_NESTING, Scanned, prefix_len};
use crate::grammar::{TerminalKind, Tiebreak};
use crate::text::{ListKind, Span};
use crate::{Diagnostic, Error, Grammar, Source};

static SYNTAX: Syntax = Syntax { comments: C_COMMENTS, name_marks: "", host: Host::CFamily };

/// The directives that have one argument, which says nothing of the language. The last three are those of
/// Lemon's ports to other languages.
const OPTIONS: &str = "%name %include %code %token_destructor %default_destructor %token_prefix %syntax_error \
    %parse_accept %parse_failure %stack_overflow %extra_argument %extra_context %token_type %default_type \
    %stack_size %stack_size_limit %realloc %free %header %declare_class %include_class";

pub(in crate::formats) fn read(source: &Source) -> Result<Grammar, Error> {
    let (chosen, note) = choose_branches(source).map_err(Error::Grammar)?;
    let mut file = parse(&chosen).map_err(Error::Grammar)?;
    file.notes.extend(note);
    resolve(source, file)
}

/// Blanks what `%ifdef` and its like leave out when no macro is defined. A note says so, if there is any such line.
fn choose_branches(source: &Source) -> Scanned<(Source, Option<Diagnostic>)> {
    // For each open conditional: whether its present branch is left out.
    let (mut open, mut left_out, mut first) = (Vec::<(bool, usize)>::new(), 0_usize, None);
    let chosen = blanked(source, |line, at| {
        let (word, condition) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let branch = match word {
            "%if" | "%ifdef" | "%ifndef" => Some((holds(&mut &*condition, 0) == (word == "%ifndef"), at)),
            "%else" | "%endif" => {
                let closed = open.pop().inspect(|it| left_out -= usize::from(it.0));
                closed.filter(|_| word == "%else").map(|(is_left_out, at)| (!is_left_out, at))
            }
            _ if left_out == 0 => return 0,
            _ => {
                source.record_unread(at..at + line.len());
                return line.len();
            }
        };
        first.get_or_insert(at..at + word.len());
        open.extend(branch.inspect(|it| left_out += usize::from(it.0)));
        line.len()
    });
    if let Some(&(_, at)) = open.iter().find(|it| it.0) {
        return Err(fault(source, at..at + 3, "this conditional has no `%endif`"));
    }
    let message = "the conditional parts are chosen as if no macro were defined";
    Ok((chosen, first.map(|range| Diagnostic::note(message).at(source.locate(range)))))
}

/// Whether a condition holds when no macro is defined. As in Lemon, `&&` and `||` both group to the right.
fn holds(text: &mut &str, depth: u32) -> bool {
    let (mut verdict, mut value, mut is_negated) = (None, false, false);
    while let Some(c) = text.chars().next() {
        let word = prefix_len(text, |c| c.is_alphanumeric() || c == '_');
        *text = &text[word.max(c.len_utf8())..];
        match c {
            '!' => is_negated ^= true,
            '(' if depth < MAX_NESTING => value = holds(text, depth + 1) != std::mem::take(&mut is_negated),
            ')' | '/' => break,
            '|' | '&' if value == (c == '|') => verdict = verdict.or(Some(value)),
            _ if word > 0 => value = std::mem::take(&mut is_negated),
            _ => {}
        }
    }
    verdict.unwrap_or(value)
}

fn parse(source: &Source) -> Scanned<File<'_>> {
    let mut cursor = Cursor::new(source, &SYNTAX);
    let mut classes = Vec::new();
    while !cursor.at_end() {
        let start = cursor.scan.at;
        if cursor.eat("%") {
            declaration(&mut cursor, start, &mut classes)?;
        } else if cursor.at("{") || cursor.at("[") {
            after_rule(&mut cursor)?;
        } else {
            let name = rule(&mut cursor, &mut classes)?;
            while cursor.at("{") || cursor.at("[") {
                after_rule(&mut cursor)?;
            }
            source.record_single(ListKind::Alternatives, cursor.since(start));
            source.record_definition(name, cursor.since(start));
        }
    }
    let mut file = cursor.finish()?;
    file.rules.append(&mut classes);
    file.ranks_by_first_operator = true;
    file.settings.tiebreaks = vec![Tiebreak::HigherReduction];
    Ok(file)
}

/// The name that comes next, which is a token if it starts with a capital.
fn symbol<'s>(cursor: &mut Cursor<'s>, what: &str) -> Scanned<Name<'s>> {
    let name = cursor.expect_name(what)?;
    Ok(Name {
        kind: name.kind.or(name.text.starts_with(char::is_uppercase).then_some(TerminalKind::Token)),
        ..name
    })
}

/// Reads the declaration whose `%` is at `start`.
fn declaration<'s>(cursor: &mut Cursor<'s>, start: usize, classes: &mut Vec<Rule<'s>>) -> Scanned<()> {
    let word = cursor.expect_name("a directive")?;
    let directive = format!("%{}", word.text);
    let binding =
        matches!(&*word.text, "fallback" | "wildcard").then(|| format!("{directive} {}", cursor.word()));
    let role = match &*directive {
        "%token" => Role::Token,
        "%fallback" | "%wildcard" => {
            cursor.scan.source.record(|it| it.habits.falls_back = true);
            let message =
                format!("`{directive}` is not applied, so Lemon's parser accepts more than the rules say");
            if cursor.file.notes.iter().all(|it| it.message() != message) {
                cursor.note(word.span, message);
            }
            Role::UsedToken
        }
        "%start_symbol" => {
            return symbol(cursor, "the start symbol").map(|it| cursor.mention(Role::Start, it));
        }
        "%type" | "%destructor" => {
            let (name, source) = (symbol(cursor, "a symbol")?, cursor.scan.source);
            argument(cursor)?;
            source.record_mention(name.span, &name.text);
            let attribute = directive + &source.text()[cursor.last.range()];
            source.record_single(ListKind::Attribute(attribute), cursor.since(start));
            return Ok(());
        }
        "%token_class" => {
            let (name, mut members) = (symbol(cursor, "the name of the class")?, Vec::new());
            while !cursor.eat(".") {
                _ = cursor.eat("|") || cursor.eat("/");
                members.push(symbol(cursor, "a token or `.`")?);
            }
            cursor.scan.source.record_unread(cursor.since(start));
            classes.push(class(name, members));
            return Ok(());
        }
        _ if OPTIONS.split_whitespace().any(|it| it == directive) => return argument(cursor),
        _ => cursor.level(&directive).ok_or_else(|| cursor.unknown(&directive, OPTIONS))?,
    };
    let mut list = cursor.list(role.list_kind(""));
    while !cursor.eat(".") {
        let token = symbol(cursor, "a token or `.`")?;
        list.entry(token.span.range());
        cursor.mention(role, token);
        binding.iter().for_each(|it| cursor.file.bind_last(it));
    }
    list.finish_in(cursor.since(start));
    Ok(())
}

fn argument(cursor: &mut Cursor<'_>) -> Scanned<()> {
    if cursor.at("\"") {
        cursor.pass_through("\"", "quote")?;
    } else if cursor.at("<") {
        cursor.pass_through(">", "`<`")?;
    } else if cursor.code()?.is_none() && cursor.name().is_none() {
        cursor.number().map_err(|_| cursor.expected("a name, a number or code in braces"))?;
    }
    Ok(())
}

/// Lemon shifts any of the `members` in the place of a class, as if each had an alternative of its own.
fn class<'s>(name: Name<'s>, members: Vec<Name<'s>>) -> Rule<'s> {
    let side = |it: Name<'s>| Alternative::of(vec![it.clone().into()], it.span);
    Rule::new(name, members.into_iter().map(side).collect()).inlined()
}

/// Reads a rule up to its full stop, and gives the place of its name.
fn rule<'s>(cursor: &mut Cursor<'s>, classes: &mut Vec<Rule<'s>>) -> Scanned<Span> {
    let lhs = symbol(cursor, "a rule or a directive")?;
    label(cursor)?;
    cursor.expect("::=")?;
    let mut alternative = Alternative::at(cursor.last);
    while !cursor.eat(".") {
        let mut members = vec![symbol(cursor, "a symbol or `.`")?];
        label(cursor)?;
        while cursor.eat("|") || cursor.eat("/") {
            members.push(symbol(cursor, "a token")?);
            label(cursor)?;
        }
        if let [first, .., last] = &members[..] {
            let name = anonymous(&lhs, "class", classes.len(), first.span.to(last.span));
            alternative.push(name.clone());
            classes.push(class(name, members));
        } else {
            alternative.push(members.remove(0));
        }
    }
    alternative.last = cursor.last;
    let name = lhs.span;
    cursor.file.rules.push(Rule::new(lhs, vec![alternative]));
    Ok(name)
}

fn label(cursor: &mut Cursor<'_>) -> Scanned<()> {
    if cursor.eat("(") {
        cursor.expect_name("a label")?;
        cursor.expect(")")?;
    }
    Ok(())
}

/// Gives the action or the precedence mark that comes next to the last rule.
fn after_rule(cursor: &mut Cursor<'_>) -> Scanned<()> {
    let Some(mut rule) = cursor.file.rules.pop() else { return Err(cursor.expected("a rule")) };
    let alternative = &mut rule.alternatives[0];
    if let Some(action) = cursor.code()? {
        alternative.actions.clear();
        alternative.push_action(action);
    } else {
        let start = cursor.scan.at;
        cursor.expect("[")?;
        let token = symbol(cursor, "a token")?;
        cursor.expect("]")?;
        (alternative.prec, alternative.last) = (cursor.prec_clause(start, token), cursor.last);
    }
    cursor.file.rules.push(rule);
    Ok(())
}
