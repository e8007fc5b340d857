//! The spelling of literal terminals, which is the same in every format.

/// The name of the terminal that matches `text`: the text in single quotes, with `\\`, `\'`, `\n`, `\r`,
/// `\t`, and `\xHH` for the other control characters.
pub(crate) fn literal_name(text: &str) -> String {
    let mut name = String::with_capacity(text.len() + 2);
    name.push('\'');
    for c in text.chars() {
        match c {
            '\\' | '\'' | '\n' | '\r' | '\t' => name.extend(c.escape_default()),
            c if c.is_control() => name.push_str(&format!("\\x{:02x}", c as u32)),
            c => name.push(c),
        }
    }
    name.push('\'');
    name
}

/// The text of the literal spelled `name`, if `name` is one that [`literal_name`] gives.
pub(crate) fn literal_text(name: &str) -> Option<String> {
    let mut chars = name.strip_prefix('\'')?.strip_suffix('\'')?.chars();
    let mut text = String::new();
    while let Some(c) = chars.next() {
        text.push(match c {
            '\\' => match chars.next()? {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'x' => char::from_u32(chars.next()?.to_digit(16)? * 16 + chars.next()?.to_digit(16)?)?,
                other => other,
            },
            c => c,
        });
    }
    (literal_name(&text) == name).then_some(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spelling_is_reversible() {
        assert_eq!(literal_name("a'\\\n\u{1b}é\""), r#"'a\'\\\n\x1bé"'"#);
        for text in ["", "+", "'", "\\", "\0\u{7f}\u{85}", "\\n", "→"] {
            assert_eq!(literal_text(&literal_name(text)).as_deref(), Some(text));
        }
        for name in ["a", "'", "'a'b'", r"'\q'", r"'\'"] {
            assert_eq!(literal_text(name), None);
        }
    }
}
