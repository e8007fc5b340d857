//! The shapes of bare names.

use crate::text::is_unprintable;

/// The most bytes in a textbook name. It keeps the search for the longest known name linear.
const MAX_TEXTBOOK_BYTES: usize = 32;

pub(super) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\u{300}'..='\u{36f}')
}

pub(super) fn is_prime(c: char) -> bool {
    matches!(c, '\'' | '′' | '″' | '‴' | '’')
}

/// A small Greek letter that does not stand for the empty string.
fn is_greek(c: char) -> bool {
    matches!(c, 'α'..='ω' | 'ϑ' | 'ϕ' | 'ϖ' | 'ϱ') && !matches!(c, 'ε' | 'λ')
}

/// The length of the textbook name that `text` starts with, or 0: a capital or Greek letter with its digits,
/// primes and indices (`A`, `S'`, `T12`, `T₁`, `X_a`, `A_{ij}`, `σ⁽²⁾`).
pub(super) fn textbook_len(text: &str) -> usize {
    let is_letter = |&c: &char| c.is_uppercase() && c != 'Λ' || is_greek(c);
    let Some(letter) = text.chars().next().filter(is_letter) else { return 0 };
    let mut end = letter.len_utf8();
    while let Some(length) = suffix_len(&text[end..]).filter(|length| end + length <= MAX_TEXTBOOK_BYTES) {
        end += length;
    }
    end
}

fn suffix_len(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'_', b'{', ..] => braced_len(&text[1..]).map(|length| length + 1),
        [b'_', b'a'..=b'z', ..] => Some(2),
        [b'_', digits @ ..] => {
            let count = digits.iter().take(MAX_TEXTBOOK_BYTES).take_while(|it| it.is_ascii_digit()).count();
            (count > 0).then_some(count + 1)
        }
        _ => {
            let c = text.chars().next()?;
            let lowered = matches!(c, '₀'..='ₜ' | 'ᵢ'..='ᵪ' | 'ⱼ');
            (c.is_ascii_digit() || is_prime(c) || lowered)
                .then_some(c.len_utf8())
                .or_else(|| raised_len(text))
        }
    }
}

/// The length of the subscript that `text` starts with: `{i,j}`, `{a+}`, `{b≠c}`.
pub(super) fn braced_len(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('{')?;
    let end = inside.find(|c: char| c.is_whitespace() || is_unprintable(c) || "{}|;'\"`".contains(c))?;
    (end > 0 && inside[end..].starts_with('}')).then_some(end + 2)
}

/// The length of the raised index that `text` starts with: `⁽²⁾` or `^{(2)}`.
pub(super) fn raised_len(text: &str) -> Option<usize> {
    let enclosed = |open: &str, digits: &str, close: &str| {
        let inside = text.strip_prefix(open)?;
        let after = inside.trim_start_matches(|c| digits.contains(c));
        Some(text.len() - after.strip_prefix(close)?.len()).filter(|_| after.len() < inside.len())
    };
    enclosed("⁽", "⁰¹²³⁴⁵⁶⁷⁸⁹", "⁾").or_else(|| enclosed("^{(", "0123456789", ")}"))
}

/// Whether `name` is one textbook name.
pub(super) fn is_textbook(name: &str) -> bool {
    !name.is_empty() && textbook_len(name) == name.len()
}

/// Whether `name` is a textbook name that is a nonterminal even without rules.
pub(in crate::formats) fn is_capital(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && is_textbook(name)
}

/// The symbols of `word` in the compact notation. A digit belongs to a nonterminal only if that name is `known`.
pub(super) fn compact_symbols(mut word: &str, known: impl Fn(&str) -> bool) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = word.chars().next()?.len_utf8();
        let longest = textbook_len(word).max(first);
        let mut certain = first;
        while certain < longest && !word.as_bytes()[certain].is_ascii_digit() {
            certain += suffix_len(&word[certain..]).unwrap_or(longest - certain);
        }
        let end =
            (certain + 1..=longest).rfind(|&end| word.get(..end).is_some_and(&known)).unwrap_or(certain);
        let (symbol, rest) = word.split_at(end);
        word = rest;
        Some(symbol)
    })
}

/// Whether the left side `name` may be a nonterminal in a context, as `aX` is where `X` has rules.
pub(super) fn may_be_context(name: &str, has_rules: impl Fn(&str) -> bool) -> bool {
    if !(2..=4).contains(&name.len()) || !name.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        return false;
    }
    let capitalised_word = name.len() > 2 && name[1..].bytes().all(|byte| byte.is_ascii_lowercase());
    let mut capitals = name.matches(char::is_uppercase).peekable();
    !capitalised_word && capitals.peek().is_some() && capitals.all(has_rules)
}

/// The words between the brackets of a character class. If one is a nonterminal, it was hardly meant as a class.
pub(super) fn words_in_class(name: &str) -> impl Iterator<Item = &str> {
    let inside = name.strip_prefix('[').unwrap_or("");
    inside.split(|c| !is_name_char(c) && c != '-').filter(|word| !word.is_empty())
}
