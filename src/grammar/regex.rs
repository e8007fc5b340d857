//! What the parts of a token definition match: the regular expressions of other tools, Unicode's properties, and
//! letters in either case.

use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use super::{CharSet, Expression, RegexDialect};

impl Expression {
    /// What a regular expression matches. There is no answer if it looks around, refers back or has an anchor.
    pub fn of_regex(source: &str, flags: &str, dialect: RegexDialect) -> Option<Expression> {
        let mut parser = ParserBuilder::new();
        parser.case_insensitive(flags.contains('i')).dot_matches_new_line(flags.contains('s'));
        let hir =
            parser.ignore_whitespace(flags.contains('x')).build().parse(&translated(source, dialect)).ok()?;
        of_hir(&hir)
    }

    /// The characters that it matches, if it always matches exactly one and uses no rule.
    pub fn char_set(&self, is_case_blind: bool) -> Option<CharSet> {
        let cased = |set: CharSet| if is_case_blind { with_cases(&set) } else { set };
        match self {
            Expression::Text(text) => text.parse().ok().map(|c: char| cased(CharSet::of_chars([c]))),
            Expression::Class(set) => Some(cased(set.clone())),
            Expression::Property(name) => property(name),
            Expression::Not(inner) => Some(inner.char_set(is_case_blind)?.complement()),
            Expression::CaseBlind(inner) => inner.char_set(true),
            Expression::Choice(parts) => {
                let sets: Vec<CharSet> =
                    parts.iter().map(|it| it.char_set(is_case_blind)).collect::<Option<_>>()?;
                Some(CharSet::new(sets.iter().flat_map(|it| it.ranges()).cloned()))
            }
            _ => None,
        }
    }
}

/// The characters that have the Unicode property `name`.
fn property(name: &str) -> Option<CharSet> {
    match Expression::of_regex(&format!("\\p{{{name}}}"), "", RegexDialect::Python)? {
        Expression::Class(set) => Some(set),
        Expression::Text(text) => text.parse().ok().map(|c: char| CharSet::of_chars([c])),
        _ => None,
    }
}

/// `set` with the other cases of its letters.
fn with_cases(set: &CharSet) -> CharSet {
    let range = |it: &std::ops::RangeInclusive<u32>| {
        Some(ClassUnicodeRange::new(char::from_u32(*it.start())?, char::from_u32(*it.end())?))
    };
    let mut class = ClassUnicode::new(set.ranges().iter().filter_map(range));
    class.case_fold_simple();
    CharSet::new(char_set(&class).ranges().iter().chain(set.ranges()).cloned())
}

fn char_set(class: &ClassUnicode) -> CharSet {
    CharSet::new(class.ranges().iter().map(|it| it.start().into()..=it.end().into()))
}

fn of_hir(hir: &Hir) -> Option<Expression> {
    let all = |parts: &[Hir]| parts.iter().map(of_hir).collect::<Option<Vec<_>>>();
    Some(match hir.kind() {
        HirKind::Empty => Expression::Sequence(Vec::new()),
        HirKind::Literal(bytes) => Expression::Text(String::from_utf8(bytes.0.to_vec()).ok()?),
        HirKind::Class(Class::Unicode(class)) => Expression::Class(char_set(class)),
        HirKind::Class(Class::Bytes(class)) => Expression::Class(char_set(&class.to_unicode_class()?)),
        HirKind::Look(_) => return None,
        HirKind::Repetition(it) => Expression::Repeat {
            item: Box::new(of_hir(&it.sub)?),
            min: it.min,
            max: it.max,
            lazy: !it.greedy,
        },
        HirKind::Capture(group) => of_hir(&group.sub)?,
        HirKind::Concat(parts) => Expression::sequence(all(parts)?),
        HirKind::Alternation(parts) => Expression::choice(all(parts)?),
    })
}

/// `source` in Rust's dialect, in which more characters need a backslash and fewer may have one.
fn translated(source: &str, dialect: RegexDialect) -> String {
    let (mut text, mut rest, mut in_class) = (String::new(), source, false);
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        let counts = || {
            rest.split_once('}')
                .map(|it| it.0)
                .filter(|it| !it.is_empty() && it.bytes().all(|it| it.is_ascii_digit() || it == b','))
        };
        match c {
            '\\' => {
                let letter = rest.chars().next().unwrap_or('\\');
                rest = rest.get(letter.len_utf8()..).unwrap_or_default();
                text += &escape(letter, in_class, dialect);
                if let Some(end) = rest.find('}').filter(|_| "pPux".contains(letter) && rest.starts_with('{'))
                {
                    text += &rest[..=end];
                    rest = &rest[end + 1..];
                }
            }
            '[' | '&' | '~' | '#' | ' ' if in_class => text.extend(['\\', c]),
            '[' => {
                // A `]` at the very start is a member.
                let opening = ["^]", "]"].into_iter().find(|it| rest.starts_with(it)).unwrap_or_default();
                text.extend(["[", opening]);
                (rest, in_class) = (&rest[opening.len()..], true);
            }
            '{' if !in_class => {
                text += counts().map_or("\\{", |it| if it.starts_with(',') { "{0" } else { "{" })
            }
            _ => {
                in_class &= c != ']';
                text.push(c);
            }
        }
    }
    text
}

fn escape(letter: char, in_class: bool, dialect: RegexDialect) -> String {
    let ascii = match letter.to_ascii_lowercase() {
        'd' => "0-9",
        'w' => "0-9A-Za-z_",
        's' => r"\t-\r\x20",
        _ => "",
    };
    match letter {
        _ if dialect == RegexDialect::JavaScript && !ascii.is_empty() => {
            format!("[{}{ascii}]", if letter.is_uppercase() { "^" } else { "" })
        }
        '0' => r"\x00".to_owned(),
        'b' if in_class => r"\x08".to_owned(),
        _ if letter == '<' || letter == '>' || !letter.is_ascii() => letter.to_string(),
        _ => format!("\\{letter}"),
    }
}
