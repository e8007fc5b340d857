//! Just enough of the user's code, in whichever language, to compare two pieces of it and to find its words.

use crate::formats::quoted_end;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    Blanks,
    /// `/* … */`. Any other opener of a comment is an operator in some language.
    Comment,
    Quoted,
    Word,
    Sign,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The pieces of `code`, each with its offset.
fn pieces(code: &str) -> impl Iterator<Item = (usize, Piece, &str)> {
    let mut at = 0;
    // Once a search for the end of a comment has failed, every later one would.
    let mut has_closer = true;
    std::iter::from_fn(move || {
        let (start, rest) = (at, &code[at..]);
        let first = rest.chars().next()?;
        let run = |accept: fn(char) -> bool| rest.find(|c| !accept(c)).unwrap_or(rest.len());
        let found = match first {
            _ if first.is_whitespace() => Some((Piece::Blanks, run(char::is_whitespace))),
            _ if is_word(first) => Some((Piece::Word, run(is_word))),
            '"' | '\'' => quoted_end(rest.as_bytes(), 0).map(|end| (Piece::Quoted, end)),
            '/' if has_closer && rest.starts_with("/*") => {
                let end = rest[2..].find("*/");
                has_closer = end.is_some();
                end.map(|it| (Piece::Comment, it + 4))
            }
            _ => None,
        };
        let (piece, length) = found.unwrap_or((Piece::Sign, first.len_utf8()));
        at += length;
        Some((start, piece, &rest[..length]))
    })
}

/// `code` without its block comments, and without the blanks that mean nothing in any language.
pub(super) fn normalised(code: &str) -> String {
    // A string of several lines is not told from the code around it.
    if ["`", "\"\"\"", "'''", "R\"", "r#\"", "\\\n"].iter().any(|it| code.contains(it)) {
        return code.trim().to_owned();
    }
    let (mut result, mut blanks, mut may_be_comment) = (String::new(), None, false);
    for (_, piece, text) in pieces(code) {
        if matches!(piece, Piece::Blanks | Piece::Comment) {
            let line_start = text.rfind('\n').filter(|_| piece == Piece::Blanks);
            blanks = line_start.map(|at| &text[at..]).or(blanks).or(Some(" "));
            continue;
        }
        if let Some(blanks) = blanks.take().filter(|_| !result.is_empty()) {
            let signs = if blanks == " " { "(){}[];,|" } else { "{};|" };
            let ends_comment = blanks != " " && std::mem::take(&mut may_be_comment);
            if ends_comment
                || !result.ends_with(|c| signs.contains(c)) && !text.starts_with(|c| signs.contains(c))
            {
                result += blanks;
            }
        }
        result += text;
        may_be_comment |= ["//", "#", "--"].iter().any(|it| result.ends_with(it));
    }
    result
}

/// The words of `code` with their offsets, but for those in C's comments. A word in quotes counts if it is all that
/// is between them.
pub(super) fn words(code: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut comment_end = 0;
    pieces(code).filter_map(move |(at, piece, text)| match piece {
        _ if at < comment_end => None,
        Piece::Word => Some((at, text)),
        Piece::Quoted => Some((at + 1, &text[1..text.len() - 1])).filter(|it| it.1.chars().all(is_word)),
        Piece::Sign if code[at..].starts_with("//") => {
            comment_end = code[at..].find('\n').map_or(code.len(), |it| at + it);
            None
        }
        _ => None,
    })
}

/// `word`, and what is left of it without a prefix such as `TK_` or `make_`, which tools put before a token's name.
pub(super) fn without_prefixes(word: &str) -> impl Iterator<Item = &str> {
    std::iter::once(word).chain(word.match_indices('_').take(4).map(|(at, _)| &word[at + 1..]))
}
