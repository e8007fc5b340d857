//! Writes llama.cpp's GBNF, from a grammar over characters that has no left recursion.

use super::characters::{cases, class_members, escaped_char, sequence};
use super::draft::{Draft, Layout, Role};
use super::operators::{Operators, Style};
use crate::Grammar;
use crate::formats::names::{Names, Wish, legal_stem};
use crate::formats::sheet::Sheet;
use crate::grammar::{CharSet, Pattern};

const LAYOUT: Layout = Layout { arrow: " ::=", empty: "\"\"", end: "", bar: "|", continuation: " |" };
const ROOT: &str = "root";

pub(in crate::formats) fn write(grammar: &Grammar, sheet: &mut Sheet) -> String {
    let mut draft = Draft::new(grammar);
    let wish = |symbol| match draft.role(symbol) {
        Role::Text(pattern) => Wish::Exactly(terminal(pattern)),
        _ if grammar.starts() == [symbol] => Wish::Exactly(ROOT.to_owned()),
        _ => Wish::Named(legal_stem(grammar.name(symbol))),
    };
    let mut names = Names::new(grammar, wish, |_, name| name == ROOT);
    let tokens = draft.for_characters(&mut names, sheet, "a rule that matches its name");
    let operators = Operators::new(&draft, Style::Greedy, usize::MAX);
    let starts = Vec::from_iter(grammar.starts().iter().map(|&it| names.of(it).to_owned()));
    let root = if starts.len() > 1 { LAYOUT.rule(ROOT, &starts) } else { String::new() };
    let head = |it| (!operators.is_inlined(it)).then(|| names.of(it).to_owned());
    let side = |id| operators.side(grammar.production(id).rhs, &names);
    // llama.cpp refuses `a ::= a`.
    let rules = draft.rules(&names, &LAYOUT, Some(&["[^\\x00-\\U0010FFFF]"]), head, side);
    let stand_in = |&it: &_| LAYOUT.rule(names.of(it), &[quote(grammar.name(it))]);
    draft.header(&names, "# ", "") + &root + &rules + &String::from_iter(tokens.iter().map(stand_in))
}

fn terminal(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Literal(text) => quote(text),
        Pattern::CaseBlind(text) => {
            sequence(text.chars().map(|c| cases(c).map_or_else(|| quote(&c.to_string()), |it| class(&it))))
        }
        Pattern::Class(set) => class(set),
    }
}

fn quote(text: &str) -> String {
    format!("\"{}\"", String::from_iter(text.chars().map(|c| character(c.into(), "\"\\"))))
}

fn class(set: &CharSet) -> String {
    // No text has half of a UTF-16 pair, so a range can run through them.
    let halves = (set.contains(0xD7FF) && set.contains(0xE000)).then_some(0xD800..=0xDFFF);
    let set = CharSet::new(set.ranges().iter().cloned().chain(halves));
    let member = |code| if code == 0x2D || code == 0x5E { number(code) } else { character(code, "[]\\") };
    let (is_negated, members) = class_members(&set, member);
    format!("[{}{members}]", if is_negated { "^" } else { "" })
}

fn character(code: u32, special: &str) -> String {
    escaped_char(code, special).unwrap_or_else(|| number(code))
}

fn number(code: u32) -> String {
    match code {
        0..=0xFF => format!("\\x{code:02X}"),
        0x100..=0xFFFF => format!("\\u{code:04X}"),
        _ => format!("\\U{code:08X}"),
    }
}
