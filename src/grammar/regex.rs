//! What the parts of a token definition match: the regular expressions of other tools, Unicode's properties, and
//! letters in either case.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use fancy_regex::Expr;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind};

use super::{CharSet, Expression, RegexDialect, library_regex};

impl Expression {
    /// A regular expression or one of Lark's own terminals, in the syntax of Rust's crates and with its flags.
    pub fn regex_source(&self) -> Option<String> {
        let (source, flags, dialect) = match self {
            Expression::Regex { source, flags, dialect: RegexDialect::Python } => {
                (as_lark_passes_it(source), flags.as_str(), RegexDialect::Python)
            }
            Expression::Regex { source, flags, dialect } => (source.clone(), flags.as_str(), *dialect),
            Expression::Library(name) => (library_regex(name)?.to_owned(), "", RegexDialect::Python),
            _ => return None,
        };
        let flags = String::from_iter("imsx".chars().filter(|&it| flags.contains(it)));
        // A comment runs to the end of its line.
        let end = if flags.contains('x') { "\n" } else { "" };
        Some(format!("(?{flags}:{}{end})", translated(&source, dialect, flags.contains('m'))))
    }

    /// The same in terms of text, classes and operators, unless it looks around, refers back or has an anchor.
    pub fn spelled_out(&self) -> Option<Expression> {
        of_regex(&self.regex_source()?)
    }

    /// Like [`spelled_out`](Self::spelled_out), with each look-around and anchor taken to hold, and with each
    /// reference to a group replaced by the group.
    pub fn roughly_spelled_out(&self) -> Option<Expression> {
        of_backtracking(&Expr::parse_tree(&self.regex_source()?).ok()?.expr, &mut Vec::new())
    }

    /// The `alternatives`, with one class for each run of single characters. Some grammars list thousands. Each comes
    /// with whether it is still to be made case-blind.
    pub fn with_runs_merged<'e>(
        alternatives: Vec<&'e Expression>,
        is_case_blind: bool,
    ) -> Vec<(Cow<'e, Expression>, bool)> {
        let sets = Vec::from_iter(alternatives.into_iter().map(|it| (it, it.char_set(is_case_blind))));
        let merged = |run: &[(&'e Expression, Option<CharSet>)]| match run {
            [(only, _)] => (Cow::Borrowed(*only), is_case_blind),
            _ => {
                let ranges = run.iter().flat_map(|it| &it.1).flat_map(CharSet::ranges);
                (Cow::Owned(Expression::Class(CharSet::new(ranges.cloned()))), false)
            }
        };
        sets.chunk_by(|a, b| a.1.is_some() && b.1.is_some()).map(merged).collect()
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

fn of_regex(source: &str) -> Option<Expression> {
    of_hir(&ParserBuilder::new().build().parse(source).ok()?)
}

/// The characters that have the Unicode property `name`.
fn property(name: &str) -> Option<CharSet> {
    of_regex(&format!("\\p{{{name}}}"))?.char_set(false)
}

/// `set` with the other cases of its letters. As in ANTLR, a range gets them if both its ends have the same case.
fn with_cases(set: &CharSet) -> CharSet {
    let cased = |range: &RangeInclusive<u32>| {
        let [low, high] = [range.start(), range.end()].map(|&it| char::from_u32(it).map(cases));
        let ([small, capital], [last_small, last_capital]) = (low?, high?);
        let is_even = (small == *range.start()) == (last_small == *range.end())
            && last_small.wrapping_sub(small) == last_capital.wrapping_sub(capital);
        is_even.then_some([small..=last_small, capital..=last_capital])
    };
    CharSet::new(set.ranges().iter().filter_map(cased).flatten().chain(set.ranges().iter().cloned()))
}

/// `c` as a small letter and as a capital.
fn cases(c: char) -> [u32; 2] {
    [c.to_lowercase().to_string(), c.to_uppercase().to_string()].map(|it| it.parse().unwrap_or(c).into())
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

/// The most operators and leaves of a group that is copied for a reference to it.
const LARGEST_COPY: usize = 200;

/// `groups` gets what each group matches, once it has ended.
fn of_backtracking(expr: &Expr, groups: &mut Vec<Option<Expression>>) -> Option<Expression> {
    fn size(expression: &Expression) -> usize {
        1 + expression.children().iter().map(size).sum::<usize>()
    }
    let mut all =
        |parts: &[Expr]| parts.iter().map(|it| of_backtracking(it, groups)).collect::<Option<Vec<_>>>();
    Some(match expr {
        Expr::Empty | Expr::Assertion(_) => Expression::Sequence(Vec::new()),
        Expr::LookAround(inner, _) => {
            of_backtracking(inner, groups).map(|_| Expression::Sequence(Vec::new()))?
        }
        Expr::Concat(parts) => Expression::sequence(all(parts)?),
        Expr::Alt(parts) => Expression::choice(all(parts)?),
        Expr::AtomicGroup(inner) => of_backtracking(inner, groups)?,
        Expr::Group(inner) => {
            let number = groups.len();
            groups.push(None);
            groups[number] = Some(of_backtracking(inner, groups)?);
            groups[number].clone()?
        }
        Expr::Backref { group, .. } => {
            groups.get(group.checked_sub(1)?)?.clone().filter(|it| size(it) <= LARGEST_COPY)?
        }
        &Expr::Repeat { ref child, lo, hi, greedy } => Expression::Repeat {
            item: Box::new(of_backtracking(child, groups)?),
            min: lo.try_into().ok()?,
            max: hi.try_into().ok(),
            lazy: !greedy,
        },
        Expr::Any { .. } | Expr::Literal { .. } | Expr::Delegate { .. } => {
            let mut source = String::new();
            expr.to_str(&mut source, 0);
            of_regex(&source)?
        }
        _ => return None,
    })
}

/// What Lark hands to Python for the regular expression `source`. It resolves some escapes first, so that `\x2d` in
/// a class makes a range, and it drops a backslash before a double quote.
pub(crate) fn as_lark_passes_it(source: &str) -> String {
    let (mut text, mut rest) = (String::new(), source);
    while let Some((before, after)) = rest.split_once('\\') {
        text += before;
        let code = |digits: usize| {
            let code = after.get(1..=digits).filter(|it| it.bytes().all(|it| it.is_ascii_hexdigit()))?;
            Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?.to_string(), digits + 1))
        };
        let resolved = match after.as_bytes() {
            [b'x', ..] => code(2),
            [b'u', ..] => code(4),
            [b'U', ..] => code(8),
            [b'\\', b'"', ..] => Some(("\\".to_owned(), 1)),
            [b'\\', ..] => Some(("\\\\".to_owned(), 1)),
            _ => None,
        };
        let (resolved, length) = resolved.unwrap_or(("\\".to_owned(), 0));
        text += &resolved;
        rest = &after[length..];
    }
    text + rest
}

/// `source` in Rust's dialect, in which more characters need a backslash and fewer may have one.
fn translated(source: &str, dialect: RegexDialect, is_multiline: bool) -> String {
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
            '$' if !in_class && !is_multiline && dialect == RegexDialect::Python => text += r"(?=\n?\z)",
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
        'Z' => r"\z".to_owned(),
        '0' => r"\x00".to_owned(),
        'b' if in_class => r"\x08".to_owned(),
        _ if letter == '<' || letter == '>' || !letter.is_ascii() => letter.to_string(),
        _ => format!("\\{letter}"),
    }
}
