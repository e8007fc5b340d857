//! Finds the rules among the headings and the prose of a standard.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::Source;
use crate::formats::ebnf::lexical::word;
use crate::formats::reader::fault;
use crate::formats::scanner::Scanned;
use crate::formats::tree::Document;
use crate::text::Span;

pub(super) struct Definition<'s> {
    pub name: &'s str,
    pub span: Span,
    /// Each word of it is an alternative.
    pub is_one_of: bool,
    pub alternatives: Vec<Range<usize>>,
}

pub(super) struct Head<'s> {
    pub name: &'s str,
    /// Where the name starts in the line.
    at: usize,
    is_one_of: bool,
    /// A blank comes before the colon.
    is_spaced: bool,
    /// What follows on the line, unless that is a reference to a clause.
    pub rest: &'s str,
}

/// The `(6.5.1) name:` or `Name :: one of` that starts `line`, which is trimmed. `label : statement` has none.
pub(super) fn head(line: &str) -> Option<Head<'_>> {
    let is_clause =
        |it: &str| it.starts_with('(') && it.ends_with(')') && is_section_number(&it[1..it.len() - 1]);
    let unnumbered =
        line.split_once([' ', '\t']).filter(|it| is_clause(it.0)).map_or(line, |it| it.1.trim_start());
    let name = word(unnumbered, false).filter(|it| it.starts_with(char::is_alphabetic))?;
    let after = &unnumbered[name.len()..];
    let rest = after.trim_start().strip_prefix(':')?.trim_start_matches(':').trim_start();
    let listed =
        ["one of", "(one of)", "oneof"].iter().find_map(|it| rest.strip_prefix(it)).map(str::trim_start);
    let rest = Some(listed.unwrap_or(rest)).filter(|it| !it.starts_with("See ")).unwrap_or("");
    let is_head = rest.is_empty() || listed.is_some() || after.starts_with(": ");
    is_head.then_some(Head {
        name,
        at: line.len() - unnumbered.len(),
        is_one_of: listed.is_some(),
        is_spaced: !after.starts_with(':'),
        rest,
    })
}

fn is_section_number(text: &str) -> bool {
    let digits = text
        .strip_prefix(|c: char| c.is_ascii_uppercase())
        .and_then(|it| it.strip_prefix('.'))
        .unwrap_or(text);
    text.contains('.')
        && digits.starts_with(|c: char| c.is_ascii_digit())
        && digits.bytes().all(|it| it.is_ascii_digit() || it == b'.')
}

/// Whether `line` is a heading, a sentence, or the header or footer of a page, in a text without indentation.
fn is_furniture(line: &str, names: &FxHashSet<&str>) -> bool {
    let first = line.split_whitespace().next().unwrap_or("");
    let is_title = first.starts_with(char::is_uppercase)
        && first.len() > 3
        && first.chars().all(char::is_alphabetic)
        && !names.contains(first)
        && !first.ends_with("opt");
    is_title
        || is_section_number(first)
        || first.len() > 2 && first.bytes().all(|it| it.is_ascii_digit())
        || ["§", "©", "ISO/IEC", "C# "].iter().any(|it| line.contains(it))
}

pub(super) fn definitions<'s>(
    source: &'s Source,
    document: &mut Document<'s>,
) -> Scanned<Vec<Definition<'s>>> {
    let text = source.text();
    let mut at = 0;
    let lines = text.split_inclusive('\n').filter_map(|whole| {
        let (line, margin) = (whole.trim(), &whole[..whole.len() - whole.trim_start().len()]);
        let start = at + margin.len();
        at += whole.len();
        let indentation: usize =
            margin.chars().map(|c| if c == '\t' { 8 } else { usize::from(c != '\x0c') }).sum();
        (!line.is_empty()).then_some((start..start + line.len(), indentation, head(line)))
    });
    let lines = Vec::from_iter(lines);
    let firsts = || lines.windows(2).filter(|it| it[0].2.is_some() && it[1].2.is_none());
    let is_indented = 2 * firsts().filter(|it| it[1].1 > it[0].1).count() > firsts().count();
    let heads = || lines.iter().filter_map(|it| it.2.as_ref());
    let are_spaced = 2 * heads().filter(|it| it.is_spaced).count() > heads().count();
    let names = FxHashSet::from_iter(heads().map(|it| it.name));

    let mut definitions: Vec<Definition<'s>> = Vec::new();
    // The indentation of the last head, and that of its first alternative.
    let (mut margin, mut inner) = (0, None);
    for (number, (range, indentation, head)) in lines.iter().enumerate() {
        let (line, indentation) = (&text[range.clone()], *indentation);
        let is_within = is_indented && indentation > margin && !definitions.is_empty();
        // `default :` may be an alternative, and nothing below it is indented further.
        let opens = || lines.get(number + 1).is_some_and(|next| next.1 > indentation && next.2.is_none());
        let is_head = |it: &&Head<'_>| match is_indented {
            true => !is_within || it.rest.is_empty() && opens(),
            false => {
                (are_spaced || !it.is_spaced || it.is_one_of)
                    && it.name != "default"
                    && !(it.rest.is_empty() && line.ends_with("::") && it.name.contains('-'))
            }
        };
        if let Some(head) = head.as_ref().filter(is_head) {
            let span = Span::new(0, range.start + head.at..range.start + head.at + head.name.len());
            let rest = Some(range.end - head.rest.len()..range.end).filter(|it| !it.is_empty());
            definitions.push(Definition {
                name: head.name,
                span,
                is_one_of: head.is_one_of,
                alternatives: Vec::from_iter(rest),
            });
            (margin, inner) = (indentation, None);
        } else if let Some(last) = definitions.last_mut().filter(|it| {
            is_within || (!is_indented || it.alternatives.is_empty()) && !is_furniture(line, &names)
        }) {
            let trailing = line.rsplit(' ').next().and_then(|it| it.strip_suffix(':'));
            if let Some(name) =
                trailing.filter(|it| it.contains('-') && word(it, false) == Some(it) && !is_indented)
            {
                let message =
                    "a rule's name must be first on its line; this text may have lost its line breaks";
                return Err(fault(source, range.end - name.len() - 1..range.end, message));
            }
            let goes_on = indentation > *inner.get_or_insert(indentation) + 1 && !last.is_one_of;
            let follows = |it: &&mut Range<usize>| goes_on && text[it.end..range.start].trim().is_empty();
            match last.alternatives.last_mut().filter(follows) {
                Some(alternative) => alternative.end = range.end,
                None if line == "one of" || line == "(one of)" => last.is_one_of = true,
                None => last.alternatives.push(range.clone()),
            }
        } else if !line.starts_with('#') && !line.starts_with("//") {
            document
                .note_each("this line is no part of a rule, and is passed over", Span::new(0, range.clone()));
        }
    }
    Ok(definitions)
}
