//! What is known of the grammars that come with Lark.

use crate::formats::class::whole_class;
use crate::grammar::CharSet;

/// The libraries that are imported without a file.
pub(super) const BUNDLED: [&str; 4] = ["common", "unicode", "python", "lark"];

/// The terminals of `common`.
const COMMON: &str = "DIGIT HEXDIGIT INT SIGNED_INT DECIMAL _EXP FLOAT SIGNED_FLOAT NUMBER SIGNED_NUMBER \
    _STRING_INNER _STRING_ESC_INNER ESCAPED_STRING LCASE_LETTER UCASE_LETTER LETTER WORD CNAME WS_INLINE WS \
    CR LF NEWLINE SH_COMMENT CPP_COMMENT C_COMMENT SQL_COMMENT";

pub(super) fn common_names() -> impl Iterator<Item = &'static str> {
    COMMON.split(' ')
}

/// The characters of a terminal of `common` that matches just one.
pub(super) fn common_class(name: &str) -> Option<CharSet> {
    let class = match name {
        "DIGIT" => "[0-9]",
        "HEXDIGIT" => "[0-9a-fA-F]",
        "LCASE_LETTER" => "[a-z]",
        "UCASE_LETTER" => "[A-Z]",
        "LETTER" => "[a-zA-Z]",
        "CR" => r"[\r]",
        "LF" => r"[\n]",
        _ => return None,
    };
    whole_class(class, false)
}
