//! BNF has no standard, so the whole of a file decides what its marks mean.

use rustc_hash::FxHashSet;

use super::lexer::{Kind, Token};

/// The conventions of one file.
pub(super) struct Style {
    /// Terminals are mostly in quotes, so that bare punctuation is not one.
    pub quoted: bool,
    /// `...` repeats, as in ISO's standards, and so braces only group.
    pub dotted: bool,
    /// Parentheses group.
    pub parenthesised: bool,
    /// Each rule ends in `;` or `.`.
    pub terminated: bool,
}

impl Style {
    pub fn of(bodies: &[Vec<Token<'_>>], bare_names: &FxHashSet<&str>) -> Style {
        let terminated = bodies.len() > 1
            && [";", "."]
                .iter()
                .any(|end| bodies.iter().all(|it| it.last().is_some_and(|it| it.text == *end)));
        let tokens = || bodies.iter().flatten().filter(|token| !token.may_be_comment);
        let quoted =
            tokens().filter(|token| matches!(token.kind, Kind::Quoted | Kind::Class | Kind::Regex)).count();
        let is_terminal = |token: &&Token<'_>| {
            token.kind == Kind::Bare
                && !matches!(token.text, "*" | "+" | "?" | "." | ".." | "ε")
                && !bare_names.contains(token.text)
        };
        let bare = tokens().filter(is_terminal).count();
        let dotted = (bodies.iter().flat_map(|body| body.windows(2)))
            .any(|pair| matches!(pair[0].kind, Kind::Name | Kind::Close) && pair[1].kind == Kind::Ellipsis);
        let is_quoted = quoted > bare;
        Style { quoted: is_quoted, dotted, parenthesised: is_quoted || dotted && bare == 0, terminated }
    }
}
