//! The token definitions that come with Lark.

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

/// The same for `unicode`.
const UNICODE: [(&str, &str); 2] = [("WS_INLINE", r"[ \t\xa0]+"), ("WS", r"[ \t\xa0\f\r\n]+")];

pub(crate) fn common_names() -> impl Iterator<Item = &'static str> {
    COMMON.iter().map(|it| it.0)
}

/// A regular expression for a terminal such as `common.INT`, if it is known.
pub(crate) fn library_regex(full_name: &str) -> Option<&'static str> {
    let (terminals, name) = match full_name.split_once('.')? {
        ("common", name) => (&COMMON[..], name),
        ("unicode", name) => (&UNICODE[..], name),
        _ => return None,
    };
    terminals.iter().find(|it| it.0 == name).map(|it| it.1)
}
