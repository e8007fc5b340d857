//! The notations that are recognised and not read. Naming one keeps a reader with a looser syntax from misreading it.

use std::path::Path;
use std::sync::OnceLock;

use regex::bytes::{Regex, RegexBuilder};

use super::antlr;
use super::reader::has_extension;
use crate::{Diagnostic, Error, Source};

/// A notation that is not read.
pub(super) struct Notation {
    /// What `batch` calls its format.
    name: &'static str,
    /// What a file in it is.
    description: &'static str,
    /// Extensions that settle it.
    extensions: &'static [&'static str],
    signs: &'static [Sign],
}

/// A way to know a notation by its content.
struct Sign {
    /// The sign counts only in files with these extensions, which are worth opening for it. With none, in any file.
    extensions: &'static [&'static str],
    /// A text that the file must have. It spares most files the pattern.
    needle: &'static str,
    /// A regular expression, in which `^` is the start of a line.
    pattern: &'static str,
}

const fn anywhere(needle: &'static str, pattern: &'static str) -> Sign {
    Sign { extensions: &[], needle, pattern }
}

const fn within(extensions: &'static [&'static str], needle: &'static str, pattern: &'static str) -> Sign {
    Sign { extensions, needle, pattern }
}

const fn notation(
    name: &'static str,
    description: &'static str,
    extensions: &'static [&'static str],
    signs: &'static [Sign],
) -> Notation {
    Notation { name, description, extensions, signs }
}

pub(super) const ANTLR3: Notation = notation(
    "antlr3",
    "a grammar for ANTLR 3",
    &["g3"],
    &[
        anywhere("tree", r"^\s*tree\s+grammar\s+\w+\s*;"),
        anywhere(
            "grammar",
            r"^\s*(\w+\s+)?grammar\s+\w+\s*;(?s:.*)(\boutput\s*=\s*(AST|template)|\$channel\s*=|->\s*\^\()",
        ),
    ],
);

const GRAMMAR_JS: Notation = notation(
    "grammar-js",
    "tree-sitter's `grammar.js`",
    &[],
    &[anywhere("grammar(", r"(=|default)\s*grammar\(")],
);

#[rustfmt::skip]
static NOTATIONS: [Notation; 23] = [
    GRAMMAR_JS,
    notation("javacc", "a grammar for JavaCC", &["jj", "jjt", "jtb"], &[anywhere("PARSER_BEGIN", r"^\s*PARSER_BEGIN\s*\(")]),
    notation("antlr2", "a grammar for ANTLR 2", &[], &[
        anywhere("extends", r"^\s*class\s+\w+\s+extends\s+(Parser|Lexer|TreeParser)\s*(\(.*\)\s*)?;"),
        within(&["g"], "extends", r"^\s*class\s+\w+\s+extends\s+\w+\s*;"),
    ]),
    ANTLR3,
    notation("jsgf", "a JSGF grammar", &["jsgf"], &[anywhere("#JSGF", r"^\s*#JSGF\s"), anywhere("public", r"^public\s+<\w+>\s*=")]),
    notation("srgs", "an SRGS grammar", &["grxml"], &[anywhere("#ABNF", r"\A\s*#ABNF\s+1\.0")]),
    notation("xtext", "a grammar for Xtext", &["xtext"], &[anywhere("with", r"^grammar\s+[\w.]+\s+with\s+\w+\.")]),
    notation("langium", "a grammar for Langium", &["langium"], &[anywhere("entry", r"^grammar\s+\w+\s*$(?s:.*)^entry\s+\w+")]),
    notation("lezer", "a grammar for Lezer", &[], &[anywhere("@to", r"^\s*@(top|tokens)\b[^{\n]*\s*\{")]),
    notation("gold", "a grammar for GOLD", &[], &[anywhere("Symbol", r#"^\s*"Start Symbol"\s*="#), within(&["grm"], "::=", r#"(?i)^\s*"start symbol""#)]),
    notation("ml-yacc", "a grammar for ML-Yacc", &[], &[anywhere("%nonterm", r"^\s*%nonterm\b")]),
    notation("bnfc", "a grammar for BNFC", &["lbnf"], &[
        anywhere("::=", r"^[A-Z]\w*\s*\.\s+\[?[A-Z]\w*\]?\s*::=.*;"),
        within(&["cf"], "::=", r"(\.|^\s*rules)\s*\[?\w+\]?\s*::="),
    ]),
    notation("grammar-kit", "a grammar for Grammar-Kit", &[], &[
        anywhere("::=", r#"(^|\{)\s*(parserClass|parserUtilClass|psiPackage|generatePsi|elementTypeHolderClass|recoverWhile|pin)\s*(\(".*"\)\s*)?=\s*["'\w]"#),
        anywhere("::=", r"\A(\s|//.*\n|/\*([^*]|\*+[^*/])*\*+/)*\{\s*(//.*\s*)*\w+(\(.*\))?\s*=|^private\s+(meta\s+|left\s+)?\w+_\w+\s*::="),
    ]),
    notation("marpa", "a grammar for Marpa", &[], &[anywhere("::=", r"^\s*:(start|default)\s*::=")]),
    notation("nearley", "a grammar for nearley", &[], &[
        anywhere("->", r#"^@(builtin|include)\s+"|^@(lexer|preprocessor)\s|^[\w\[\], ]+->(?s:.*)\{%(?s:.*)%\}|^\w+\s*->.*[\w")\]]:[*+?](\s|$)"#),
        within(&["ne", "nearley"], "->", r"^[\w\[\], ]+\s*-+>"),
    ]),
    notation("pest", "a grammar for pest", &["pest"], &[anywhere("~", r"^\w+\s*=\s*[_@$!]?\{[^{}\n]*\s~\s[^\n]*\}\s*$")]),
    notation("tatsu", "a grammar for TatSu", &["tatsu"], &[
        anywhere("@@", r"^@@\w+\s*::"),
        within(&["ebnf"], "$", r"^\w+\s*=[\w\s{}*+:@]*\s\$\s*;"),
        within(&["ebnf"], "::", r"^\w+::\w+\s*="),
    ]),
    notation("pegen", "a grammar for pegen", &[], &[
        anywhere("]", r"^\w+\[[\w\[\]*., ]+\]\s*(\(memo\))?:\s*(\||\w+=)"),
        within(&["gram"], ":", r"^\w+(\[.*\])?\s*(\(memo\))?:(\s*\||.*(\w=[\w'(]|\{.*\}|ENDMARKER))|^@(class|header|subheader|trailer)\s"),
    ]),
    notation("peggy", "a grammar for Peggy or PEG.js", &["pegjs", "peggy"], &[
        anywhere("return", r#"^\w+\s*("[^"\n]*"\s*)?=[^;{}]*\s\w+:[\w(\["$][^{};]*\{\s*return\b"#),
    ]),
    notation("peg", "a parsing expression grammar", &["peg", "leg", "ohm", "treetop"], &[
        within(&["grammar", "gram", "ebnf", "bnf"], "<-", r"^\w+\s*<-(?s:.*)^\w+\s*<-"),
    ]),
    notation("sablecc", "a grammar for SableCC", &["sablecc"], &[anywhere("Productions", r"^\s*Tokens\s*$(?s:.*)^\s*Productions\s*$")]),
    notation("coco-r", "a grammar for Coco/R", &[], &[within(&["atg", "txt", "ebnf"], "COMPILER", r"^\s*COMPILER\s+\w+(?s:.*)^\s*PRODUCTIONS\b")]),
    notation("dcg", "a definite clause grammar in Prolog", &["dcg"], &[anywhere("-->", r"^[a-z]\w*(\(.*\))?\s*-->.*\[.*\].*\.\s*$")]),
];

/// Whether a file that was met in a folder has a name that one of these notations uses.
pub(super) fn may_be_one(path: &Path) -> bool {
    let has_name = |it: &Notation| {
        has_extension(path, it.extensions) || it.signs.iter().any(|it| has_extension(path, it.extensions))
    };
    path.ends_with("grammar.js") || NOTATIONS.iter().any(has_name)
}

/// The notation that `source`, which is called `path`, is written in, if it is one of these.
pub(super) fn recognise(source: &Source, path: &Path) -> Option<&'static Notation> {
    const MOST_SIGNS: usize = 3;
    static COMPILED: [[OnceLock<Regex>; MOST_SIGNS]; NOTATIONS.len()] =
        [const { [const { OnceLock::new() }; MOST_SIGNS] }; NOTATIONS.len()];
    let shows = |(sign, compiled): (&Sign, &OnceLock<Regex>)| {
        let compile = || RegexBuilder::new(sign.pattern).unicode(false).multi_line(true).build();
        (sign.extensions.is_empty() || has_extension(path, sign.extensions))
            && source.text().contains(sign.needle)
            && compiled
                .get_or_init(|| compile().expect("the pattern is valid"))
                .is_match(source.text().as_bytes())
    };
    let by_content = || {
        // Only these two share ANTLR 4's header, and its rules and actions can look like any of the others.
        let has_header = antlr::sniff(source);
        let candidates = NOTATIONS.iter().zip(&COMPILED);
        candidates
            .filter(|it| !has_header || matches!(it.0.name, "antlr3" | "jsgf"))
            .find(|(it, compiled)| it.signs.iter().zip(*compiled).any(shows))
    };
    NOTATIONS.iter().find(|it| has_extension(path, it.extensions)).or_else(|| by_content().map(|it| it.0))
}

impl Notation {
    /// The error for `source`, which is in this notation.
    pub fn error(&self, source: &Source) -> Error {
        let message = format!("this is {}, whose notation Grammalog does not read", self.description);
        let error = Diagnostic::error(message).in_file(source.name()).about_notation(self.name);
        Error::Unrecognised(match self.name == GRAMMAR_JS.name {
            true => error.with_help("name `src/grammar.json`, which `tree-sitter generate` writes from it"),
            false => error.with_help("if it is in a notation that is read, `--from` names that"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pattern_is_valid_and_has_a_place() {
        for notation in &NOTATIONS {
            assert!(notation.signs.len() <= 3, "{}", notation.name);
            for sign in notation.signs {
                RegexBuilder::new(sign.pattern).unicode(false).build().unwrap();
            }
        }
    }
}
