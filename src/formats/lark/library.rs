//! What is known of the grammars that come with Lark.

use crate::formats::class::whole_class;
use crate::grammar::CharSet;

/// The libraries that are imported without a file.
pub(super) const BUNDLED: [&str; 4] = ["common", "unicode", "python", "lark"];

/// The terminals of `common`, each with a regular expression that matches the same text.
const COMMON: [(&str, &str); 27] = [
    ("DIGIT", "[0-9]"),
    ("HEXDIGIT", "[0-9a-fA-F]"),
    ("INT", "[0-9]+"),
    ("SIGNED_INT", "[+-]?[0-9]+"),
    ("DECIMAL", r"[0-9]+\.[0-9]*|\.[0-9]+"),
    ("_EXP", "[eE][+-]?[0-9]+"),
    ("FLOAT", r"[0-9]+[eE][+-]?[0-9]+|([0-9]+\.[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"),
    ("SIGNED_FLOAT", r"[+-]?([0-9]+[eE][+-]?[0-9]+|([0-9]+\.[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?)"),
    ("NUMBER", r"([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?"),
    ("SIGNED_NUMBER", r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?"),
    ("_STRING_INNER", r"[^\n]*?"),
    ("_STRING_ESC_INNER", r"([^\\\n]|\\[^\n])*?"),
    ("ESCAPED_STRING", r#""([^"\\\n]|\\[^\n])*""#),
    ("LCASE_LETTER", "[a-z]"),
    ("UCASE_LETTER", "[A-Z]"),
    ("LETTER", "[a-zA-Z]"),
    ("WORD", "[a-zA-Z]+"),
    ("CNAME", "[a-zA-Z_][a-zA-Z0-9_]*"),
    ("WS_INLINE", r"[ \t]+"),
    ("WS", r"[ \t\f\r\n]+"),
    ("CR", r"[\r]"),
    ("LF", r"[\n]"),
    ("NEWLINE", r"(\r?\n)+"),
    ("SH_COMMENT", r"#[^\n]*"),
    ("CPP_COMMENT", r"//[^\n]*"),
    ("C_COMMENT", r"/\*(?s:.)*?\*/"),
    ("SQL_COMMENT", r"--[^\n]*"),
];

pub(super) fn common_names() -> impl Iterator<Item = &'static str> {
    COMMON.iter().map(|it| it.0)
}

/// A regular expression for a terminal such as `common.INT`, if it is known.
pub fn library_regex(full_name: &str) -> Option<&'static str> {
    let name = full_name.strip_prefix("common.")?;
    COMMON.iter().find(|it| it.0 == name).map(|it| it.1)
}

/// The characters of a terminal such as `common.DIGIT`, if it matches just one.
pub(super) fn library_class(full_name: &str) -> Option<CharSet> {
    whole_class(library_regex(full_name)?, false)
}
