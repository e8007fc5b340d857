//! Grammars in documents: Markdown, and RFCs as text or XML.
//!
//! All that is not grammar is blanked, and the usual reader gets the rest. Every byte keeps its offset, so
//! each place is the document's own.

mod markdown;
mod rfc_text;
mod rfc_xml;

use std::ops::Range;
use std::path::Path;

use super::reader::{has_extension, not_a_grammar};
use super::{Format, unsupported};
use crate::{Diagnostic, Error, Grammar, Source};

/// White space that takes no room, so that what was markup does not count as indentation.
pub(super) const FILLER: char = '\x0b';

const MARKDOWN_EXTENSIONS: &[&str] = &["md", "markdown", "mdx", "mkd"];

/// From this many rules on, a document is taken to be about its grammar, and not just to quote from one.
const MANY_RULES: usize = 10;

/// The grammar of a document, alone.
struct Excerpt {
    source: Source,
    format: Format,
    notes: Vec<Diagnostic>,
}

/// Whether a file that was met in a folder is worth opening as a document. Most XML is data.
pub(super) fn may_be_one(path: &Path) -> bool {
    has_extension(path, MARKDOWN_EXTENSIONS)
        || has_extension(path, &["xml"]) && name_has(path, &["rfc", "draft"])
}

fn name_has(path: &Path, words: &[&str]) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    words.iter().any(|word| name.contains(word))
}

/// The grammar in `source`, if that is a document. `from` is the grammar's notation.
pub(super) fn read(source: &Source, from: Option<Format>) -> Option<Result<Grammar, Error>> {
    let (path, text) = (source.path().unwrap_or(Path::new(source.name())), source.text());
    let is_markdown = has_extension(path, MARKDOWN_EXTENSIONS);
    let may_be_any = path.extension().is_none() || has_extension(path, &["txt", "text", "xml"]);
    let may_be_rfc = may_be_any && from.is_none_or(|it| it == Format::Abnf);
    let is_rfc_xml = may_be_rfc && rfc_xml::sniff(text);
    let is_rfc = is_rfc_xml || may_be_rfc && rfc_text::sniff(text);
    let excerpt = match () {
        _ if is_rfc_xml => rfc_xml::excerpt(source),
        _ if is_rfc => rfc_text::excerpt(source),
        _ if is_markdown || may_be_any && markdown::sniff(text) && !is_grammar(source, from) => {
            markdown::excerpt(source, from)
        }
        _ => None,
    };
    let Some(excerpt) = excerpt else {
        // A file that is named may be one bare grammar, whatever its extension.
        let is_document =
            is_rfc || source.is_found() && may_be_one(path) || is_markdown && markdown::sniff(text);
        return is_document.then(|| Err(without_grammar(source, is_rfc)));
    };
    if matches!(excerpt.format, Format::Bnf | Format::Ebnf)
        && from.is_none()
        && let Some(notation) = unsupported::recognise(&excerpt.source, path)
    {
        return Some(Err(notation.error(source)));
    }
    let grammar = Grammar::read_as(&excerpt.source, excerpt.format, excerpt.notes);
    Some(if source.is_found() { if_whole(grammar, source, path, is_rfc) } else { grammar })
}

/// Whether all of `source` is a grammar, so that its fences are in comments. The loosest notations prove nothing.
fn is_grammar(source: &Source, from: Option<Format>) -> bool {
    let is_strict =
        |it: &Format| !matches!(it, Format::Bnf | Format::CStandard | Format::Plain | Format::Compact);
    let format = from.or_else(|| Format::of(source)).filter(is_strict);
    format.is_some_and(|it| Grammar::read_as(source, it, Vec::new()).is_ok())
}

fn without_grammar(source: &Source, is_rfc: bool) -> Error {
    if is_rfc {
        return not_a_grammar(source, "this document has no ABNF");
    }
    let error = Diagnostic::error("this document has no block of code with a grammar").in_file(source.name());
    Error::Unrecognised(error.with_help("name the notation after the fence, as in ```ebnf, or with `--from`"))
}

/// Nobody asked for a document that a search has found. It counts only if its grammar is whole or nearly so, since
/// a fragment has faults that are none.
fn if_whole(
    read: Result<Grammar, Error>,
    source: &Source,
    path: &Path,
    is_rfc: bool,
) -> Result<Grammar, Error> {
    let pass_over = |message: &str, place| {
        let message = format!("{message}; name the file to check it");
        Err(Error::Unrecognised(Diagnostic::error(message).in_file(source.name()).at(place)))
    };
    let grammar = match read {
        Ok(grammar) => grammar,
        Err(Error::Grammar(fault)) => {
            return pass_over("the grammar in this document cannot be read", fault.location().cloned());
        }
        Err(Error::Unrecognised(_)) => return Err(without_grammar(source, is_rfc)),
        Err(error) => return Err(error),
    };
    let alternatives = grammar.alternatives();
    let names = || grammar.nonterminals().filter(|&it| grammar.owner(it).is_none());
    let undefined = names().filter(|it| alternatives[it.index()].is_empty()).count();
    let rules = names().count() - undefined;
    // A tool's notation has more ways to be incomplete than a name without a rule.
    let is_for_people = matches!(grammar.format_name(), "abnf" | "bnf" | "ebnf");
    let is_whole = match name_has(path, &["readme", "change", "news", "contributing"]) {
        true => is_for_people && rules >= MANY_RULES && undefined == 0,
        false if rules >= MANY_RULES => 5 * undefined <= rules,
        false => is_for_people && rules > 1 && undefined == 0,
    };
    if is_rfc || is_whole {
        return Ok(grammar);
    }
    let place = names().next().and_then(|it| grammar.symbol_location(it)).filter(|_| rules > 1);
    pass_over("this document may quote only a part of a grammar", place)
}

/// A copy of a document's text that starts out blank.
struct Canvas<'s> {
    source: &'s Source,
    bytes: Vec<u8>,
}

impl<'s> Canvas<'s> {
    fn new(source: &'s Source) -> Canvas<'s> {
        let blank = |byte| if matches!(byte, b'\n' | b'\t') { byte } else { b' ' };
        Canvas { source, bytes: source.text().bytes().map(blank).collect() }
    }

    fn keep(&mut self, range: Range<usize>) {
        self.bytes[range.clone()].copy_from_slice(self.source.text()[range].as_bytes());
    }

    fn finish(self) -> Source {
        self.source.excerpt(String::from_utf8(self.bytes).expect("only whole characters are written"))
    }
}
