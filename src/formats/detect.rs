//! Finds the format of a file, from its extension and its content.

use std::path::Path;

use super::neighbour::neighbour;
use super::reader::{Sniff, has_extension, not_a_grammar};
use super::scanner::prefix_len;
use super::table::{FORMATS, Format, format_names};
use super::{document, unsupported, yacc};
use crate::text::is_too_large;
use crate::{Diagnostic, Error, Source};

impl Format {
    /// The format that `source` is taken to be in, well formed or not.
    pub(crate) fn of(source: &Source) -> Option<Format> {
        detect(source).ok().map(|(format, _)| format)
    }
}

/// The extensions of programs and data that only one notation shares. No looser sniffer gets to see such a file.
const NARROW_EXTENSIONS: &[&str] = &["py", "js", "cup", "ly", "ry", "racc", "lem", "lemon", "ne", "atg"];

/// Whether a file that was met in a folder is worth opening. A huge `.json` or `.txt` is taken for data.
pub(crate) fn may_be_grammar(path: &Path) -> bool {
    let is_shared = || FORMATS.iter().any(|it| has_extension(path, it.shared_extensions));
    FORMATS.iter().any(|it| has_extension(path, it.extensions))
        || (is_shared() || unsupported::may_be_one(path) || document::may_be_one(path)) && !is_too_large(path)
}

fn path_of(source: &Source) -> &Path {
    source.path().unwrap_or(Path::new(source.name()))
}

/// The format of `source`, with a note if that is a guess.
pub(super) fn detect(source: &Source) -> Result<(Format, Option<Diagnostic>), Error> {
    let (path, text) = (path_of(source), source.text());
    let refuse_unsupported =
        || unsupported::recognise(source, path).map_or(Ok(()), |it| Err(it.error(source)));
    match FORMATS.iter().find(|entry| has_extension(path, entry.extensions)).map(|it| it.format) {
        Some(Format::Yacc) => return Ok((yacc::relative(text, true).unwrap_or(Format::Yacc), None)),
        Some(promised) => {
            if matches!(promised, Format::Bnf | Format::Ebnf) {
                refuse_unsupported()?;
            }
            return Ok(
                neighbour(source, promised).map_or((promised, None), |(format, note)| (format, Some(note)))
            );
        }
        None if yacc::ply::sniff(source) => return Ok((Format::Ply, None)),
        // Their strings may hold a grammar in any notation.
        None if has_extension(path, &["py", "json"]) => {}
        None => {
            if let Some(format) = yacc::relative(text, has_extension(path, &["lem", "lemon"])) {
                return Ok((format, None));
            }
            refuse_unsupported()?;
        }
    }
    for entry in FORMATS.iter().rev().filter(|_| !has_extension(path, NARROW_EXTENSIONS)) {
        match (entry.sniff)(source) {
            Sniff::No => {}
            Sniff::Yes => return Ok((entry.format, None)),
            Sniff::Guess(note) => return Ok((entry.format, Some(note))),
        }
    }
    let message = format!("this is not a grammar in any known format ({})", format_names());
    let help = match source.is_in_doubt() {
        true => "if it is meant to be one, save it as UTF-8, which it is not",
        false => "if it is meant to be one, name its format with `--from` to see what is wrong",
    };
    Err(Error::Unrecognised(Diagnostic::error(message).in_file(source.name()).with_help(help)))
}

/// What `source` is instead of a malformed grammar, if the reader of the detected `format` has refused it.
pub(super) fn other_kind(source: &Source, format: Format) -> Option<Error> {
    if format == Format::Antlr && has_extension(path_of(source), &["g"]) {
        return Some(unsupported::ANTLR3.error(source));
    }
    let text = source.text().trim_start();
    let opens_with = |start: &str| text.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start));
    let kind = if !has_extension(path_of(source), format.entry().extensions) {
        let holds_code =
            format.entry().write.is_none() || matches!(format, Format::Yacc | Format::Antlr | Format::Json);
        (!holds_code && is_prose(text)).then_some("prose")
    } else if opens_with("version https://git-lfs") {
        Some("a pointer to a file in Git LFS")
    } else if text.starts_with(['{', '[']) && text[1..].trim_start().starts_with(['"', '{', '[']) {
        Some("JSON")
    } else {
        (format != Format::Jflap && ["<?xml", "<!doctype", "<html"].into_iter().any(opens_with))
            .then_some("XML or HTML")
    };
    kind.map(|kind| not_a_grammar(source, format!("this is {kind}, and no grammar in the format {format}")))
}

/// Whether `text` is long, and hardly any of its lines starts as a rule or an alternative does.
fn is_prose(text: &str) -> bool {
    let is_rule = |line: &&str| {
        let rest = line[prefix_len(line, |c| c.is_alphanumeric() || "<>_-'".contains(c))..].trim_start();
        let is_sign = |sign: &&str| rest.starts_with(sign) && !rest.starts_with("==");
        line.starts_with('|')
            || rest.len() < line.len() && ["::=", ":=", "=", ">", "->", "→"].iter().any(is_sign)
    };
    let lines =
        || text.lines().map(str::trim_start).filter(|it| it.starts_with(|c: char| !"#;/(*".contains(c)));
    lines().count() > 10 * (1 + lines().filter(is_rule).count())
}
