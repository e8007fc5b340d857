//! The blocks of code in Markdown that hold a grammar.

use std::ops::Range;
use std::sync::LazyLock;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};
use regex::Regex;
use rustc_hash::FxHashSet;

use super::{Canvas, Excerpt};
use crate::formats::ebnf::Survey;
use crate::formats::neighbour::neighbour;
use crate::formats::table::FORMATS;
use crate::{Diagnostic, Format, Source};

/// The name and the symbol that start the first rule of a block, after any comments.
static HEAD: LazyLock<Regex> = LazyLock::new(|| {
    let comment = r"(?://|#|;|--)[^\n]*\n|/\*(?s:.*?)\*/|\(\*(?s:.*?)\*\)";
    let pattern =
        format!(r"\A(?:\s|{comment})*(?:\[[0-9]+\]\s*)?<?([\w-]+(?: [\w-]+)*)>?\s*(::=|:=|=|->|→|:)");
    Regex::new(&pattern).expect("the pattern is valid")
});

struct Block {
    /// The first word of its info string, in lower case.
    label: String,
    /// Its text, without the marks of the quotations and lists around it.
    lines: Vec<Range<usize>>,
}

/// Whether a line opens a fence.
pub(super) fn sniff(text: &str) -> bool {
    let is_fence =
        |line: &str| ["```", "~~~"].iter().any(|it| line.trim_start_matches([' ', '>']).starts_with(it));
    (text.contains("```") || text.contains("~~~")) && text.lines().any(is_fence)
}

pub(super) fn excerpt(source: &Source, from: Option<Format>) -> Option<Excerpt> {
    let text = source.text();
    if !sniff(text) && !text.contains("\n\n    ") {
        return None;
    }
    let blocks = blocks(text);
    let place = |block: &Block| source.locate(block.lines[0].clone());
    let mut notes = Vec::new();
    let labelled = Vec::from_iter(blocks.iter().filter_map(|it| Some((it, notation(&it.label)?))));
    let wanted = from.map(family).or_else(|| commonest(&labelled));
    let (chosen, others): (Vec<_>, Vec<_>) =
        labelled.into_iter().partition(|it| Some(family(it.1)) == wanted);
    let (chosen, format) = match chosen.first() {
        Some(&(_, format)) => (Vec::from_iter(chosen.iter().map(|it| it.0)), format),
        // An author's label may only be there for its colours.
        None if from.is_some() && !others.is_empty() => (others.iter().map(|it| it.0).collect(), from?),
        None => {
            let (chosen, format) = unlabelled(text, &blocks, from)?;
            // The indented lines may be a part of one bare grammar.
            if !sniff(text) && !source.is_found() && Format::of(source).is_some() {
                return None;
            }
            let message = "blocks that name no notation are read as a grammar, going by their content";
            notes.push(Diagnostic::note(message).at(place(chosen[0])));
            (chosen, format)
        }
    };
    if let Some((block, other)) = others.first().filter(|it| !std::ptr::eq(it.0, chosen[0])) {
        let message = format!("the blocks in `{other}` are left out; `--from {other}` reads them instead");
        notes.push(Diagnostic::note(message).at(place(block)));
    }
    let mut canvas = Canvas::new(source);
    let is_tools = !matches!(family(format), Format::Ebnf | Format::Abnf);
    let has_rules = |it: &&&Block| is_tools || it.lines.iter().any(|it| is_part_of_rule(&text[it.clone()]));
    for line in chosen.iter().filter(has_rules).flat_map(|it| &it.lines) {
        if text[line.clone()].starts_with("{::include") {
            let note =
                Diagnostic::note("the file that is included here is not read; `--with` adds its rules");
            notes.push(note.at(source.locate(line.clone())));
        } else {
            canvas.keep(line.clone());
        }
    }
    let source = Some(canvas.finish()).filter(|it| !it.text().trim_start().is_empty())?;
    let format = from.unwrap_or_else(|| {
        neighbour(&source, format).map_or(format, |(found, note)| {
            notes.insert(0, note);
            found
        })
    });
    Some(Excerpt { source, format, notes })
}

/// A block that has no such line only shows an expression.
fn is_part_of_rule(line: &str) -> bool {
    line.contains(['=', ':', '→']) || line.contains("->") || line.trim_start().starts_with(['|', '/'])
}

/// The blocks of code that are not empty.
fn blocks(text: &str) -> Vec<Block> {
    let (mut blocks, mut open) = (Vec::new(), None);
    for (event, range) in Parser::new(text).into_offset_iter() {
        match (event, &mut open) {
            (Event::Start(Tag::CodeBlock(kind)), _) => {
                let info = if let CodeBlockKind::Fenced(info) = &kind { &**info } else { "" };
                open = Some(Block { label: label(info, &text[range.end..]), lines: Vec::new() });
            }
            (Event::Text(_), Some(block)) => {
                let mut at = range.start;
                for line in text[range].split_inclusive('\n') {
                    block.lines.push(at..at + line.len());
                    at += line.len();
                }
            }
            (Event::End(TagEnd::CodeBlock), _) => {
                blocks.extend(open.take().filter(|it| !it.lines.is_empty()))
            }
            _ => {}
        }
    }
    blocks
}

/// The language that the `info` string names, or else the kramdown attribute that starts the text `after` the block.
fn label(info: &str, after: &str) -> String {
    let attribute = || {
        let list = after.strip_prefix('\n')?.strip_prefix("{:")?.lines().next()?;
        Some(list.split_once("type=")?.1)
    };
    let written = if info.trim().is_empty() { attribute().unwrap_or("") } else { info };
    let mut words = written.split(|c: char| !c.is_alphanumeric() && c != '-').filter(|it| !it.is_empty());
    words.next().unwrap_or("").to_lowercase()
}

/// The notation that `label` names. `json` and `plain` are given to much else.
fn notation(label: &str) -> Option<Format> {
    match label {
        "json" | "plain" | "tree-sitter" | "ply" => None,
        "antlr4" | "antlrv4" => Some(Format::Antlr),
        "ocamlyacc" => Some(Format::Menhir),
        // The RFC Editor's `abnf9110` and its kin have HTTP's lists.
        _ if label.starts_with("abnf") => Some(Format::Abnf),
        _ => label
            .parse()
            .ok()
            .or_else(|| Some(FORMATS.iter().find(|it| it.extensions.contains(&label))?.format)),
    }
}

/// Authors use `bnf` and `ebnf` for one another, even within a document.
fn family(format: Format) -> Format {
    match format {
        Format::Bnf | Format::W3cEbnf | Format::IsoEbnf | Format::WirthEbnf => Format::Ebnf,
        _ => format,
    }
}

/// The family with the most lines, and of several such, the first.
fn commonest(blocks: &[(&Block, Format)]) -> Option<Format> {
    let mut lines = indexmap::IndexMap::<Format, usize>::new();
    blocks.iter().for_each(|(block, format)| *lines.entry(family(*format)).or_default() += block.lines.len());
    lines.into_iter().rev().max_by_key(|it| it.1).map(|it| it.0)
}

/// The blocks without a notation that are evidently a grammar, with those that add rules to it, and its format.
fn unlabelled<'b>(text: &str, blocks: &'b [Block], from: Option<Format>) -> Option<(Vec<&'b Block>, Format)> {
    let is_neutral = |it: &&Block| {
        matches!(&*it.label, "" | "text" | "txt" | "plain" | "plaintext" | "none" | "grammar" | "cfg")
    };
    let content =
        |it: &Block| Source::new("", String::from_iter(it.lines.iter().map(|it| &text[it.clone()])));
    let candidates = Vec::from_iter(blocks.iter().filter(is_neutral).map(|block| {
        let content = content(block);
        (block, evident_format(&content, from), content)
    }));
    let evident = Vec::from_iter(candidates.iter().filter_map(|it| Some((it.0, it.1?))));
    let wanted = commonest(&evident)?;
    let cores = || candidates.iter().filter(|it| it.1.map(family) == Some(wanted));
    let (_, format, first) = cores().next()?;
    let symbol = HEAD.captures(first.text()).map(|it| it[2].to_owned());
    let words = cores().flat_map(|it| it.2.text().split(|c: char| !c.is_alphanumeric() && !"-_".contains(c)));
    let words = FxHashSet::from_iter(words);
    let belongs = |(_, format, content): &&(&Block, Option<Format>, Source)| {
        let adds = |head: regex::Captures<'_>| {
            symbol.as_deref() == Some(&head[2]) && (&head[2] == "::=" || words.contains(&head[1]))
        };
        format.map(family) == Some(wanted) || HEAD.captures(content.text()).is_some_and(adds)
    };
    Some((candidates.iter().filter(belongs).map(|it| it.0).collect(), (*format)?))
}

/// The format of a block that can hardly be anything but a grammar. With a format `from`, it need only
/// be well-formed.
fn evident_format(content: &Source, from: Option<Format>) -> Option<Format> {
    let text = content.text();
    if from.is_none()
        && !text.contains(['|', '/', '*', '%', '{', '['])
        && !text.contains("::=")
        && !text.contains(":\n")
    {
        return None;
    }
    let head = HEAD.captures(text)?;
    if let Some(from) = from {
        return Some(from).filter(|&it| crate::Grammar::read_as(content, it, Vec::new()).is_ok());
    }
    let survey = Survey::of(content);
    match &head[2] {
        "::=" => Some(Format::Bnf),
        "->" | "→" => {
            (survey.rules > 1 && survey.bars > 0 && survey.references > 0).then_some(Format::Ebnf)
        }
        _ => Format::of(content).filter(|it| {
            use Format::{Abnf, CStandard, Ebnf, Lark, Pgen};
            matches!(it, Abnf | CStandard | Ebnf | Lark | Pgen)
        }),
    }
}
