//! tree-sitter's `grammar.json`.

mod checks;
mod tokens;

use std::borrow::Cow;
use std::fmt;
use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::json::raw;
use super::reader::fault;
use super::scanner::{MAX_NESTING, Scanned};
use super::tree::{Document, Expr, Kind, Mark, Rule, Start};
use crate::grammar::{Associativity, Level, ParserSettings, Pattern, SentenceMode};
use crate::text::Span;
use crate::{Diagnostic, Error, Grammar, Source};

/// A `SEQ` or a `CHOICE` is two levels of JSON, and the file itself has a few more.
const MAX_JSON_NESTING: u32 = 2 * MAX_NESTING + 3;

/// Strings stay raw, because a slice of the source also says where it is.
#[derive(Deserialize)]
#[serde(expecting = "an object with `rules`")]
struct File<'s> {
    #[serde(borrow, deserialize_with = "in_order")]
    rules: Vec<(&'s RawValue, Node<'s>)>,
    #[serde(default)]
    extras: Vec<Node<'s>>,
    #[serde(default)]
    externals: Vec<Node<'s>>,
    word: Option<&'s RawValue>,
    #[serde(default)]
    precedences: Vec<Vec<Node<'s>>>,
    #[serde(default)]
    conflicts: Vec<Vec<&'s RawValue>>,
    #[serde(default)]
    supertypes: Vec<&'s RawValue>,
    #[serde(default)]
    inline: Vec<&'s RawValue>,
    #[serde(default)]
    reserved: FxHashMap<String, IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `type`")]
struct Node<'s> {
    #[serde(borrow, rename = "type", deserialize_with = "raw::at_checkpoint")]
    kind: &'s RawValue,
    name: Option<&'s RawValue>,
    value: Option<&'s RawValue>,
    flags: Option<&'s RawValue>,
    context_name: Option<&'s RawValue>,
    members: Option<Vec<Node<'s>>>,
    content: Option<Box<Node<'s>>>,
}

/// The entries of an object, in order and with any repeated keys.
fn in_order<'de: 's, 's, D: Deserializer<'de>>(from: D) -> Result<Vec<(&'s RawValue, Node<'s>)>, D::Error> {
    struct Entries;
    impl<'de> Visitor<'de> for Entries {
        type Value = Vec<(&'de RawValue, Node<'de>)>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object with a key for each rule")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }
    from.deserialize_map(Entries)
}

/// Whether the text is an object whose `rules` have tree-sitter's types.
pub(super) fn sniff(text: &str) -> bool {
    static SHAPE: LazyLock<Regex> = LazyLock::new(|| {
        let shape = r#"(?s)"rules" *: *\{.*?"type" *: *"(SYMBOL|STRING|PATTERN|BLANK|SEQ|CHOICE|REPEAT)""#;
        Regex::new(&shape.replace(' ', r"[ \t\n\u{a0}]")).expect("the pattern is valid")
    });
    text.trim_start().starts_with('{') && SHAPE.is_match(text)
}

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let source = &raw::with_ascii_blanks(source);
    let too_deep = format!("rules are nested more than {MAX_NESTING} deep");
    raw::check_nesting(source, MAX_JSON_NESTING, &too_deep).map_err(Error::Grammar)?;
    let mut parser = serde_json::Deserializer::from_str(source.text());
    parser.disable_recursion_limit();
    let file = File::deserialize(&mut parser).and_then(|file| parser.end().map(|()| file));
    let file = file.map_err(|error| raw::refusal(source, &error, sniff))?;
    let document =
        Reader { source, externals: FxHashSet::default() }.document(&file).map_err(Error::Grammar)?;
    document.lower(source, |_| SentenceMode::Lexed)
}

/// What a node means.
enum Shape<'n, 's> {
    Blank,
    Symbol(Cow<'s, str>),
    String(Cow<'s, str>),
    /// A regular expression, and its flags.
    Pattern(Cow<'s, str>, Cow<'s, str>),
    Sequence(&'n [Node<'s>]),
    Choice(&'n [Node<'s>]),
    /// At least so many of the node.
    Repeat(u32, &'n Node<'s>),
    /// One token, with the name of the function that makes it.
    Token(&'static str, &'n Node<'s>),
    Precedence(Mark, &'n Node<'s>),
    /// The node, with a name or some other mark that does not change what it matches.
    Marked(&'n Node<'s>),
}

struct Reader<'s> {
    source: &'s Source,
    /// The names that an external scanner makes terminals.
    externals: FxHashSet<Cow<'s, str>>,
}

impl<'s> Reader<'s> {
    fn document(mut self, file: &File<'s>) -> Scanned<Document<'s>> {
        let mut document = Document::new(self.source, Start::First);
        for node in &file.externals {
            if let Shape::Symbol(name) = self.shape(node)? {
                self.externals.insert(name);
            }
            document.tokens.push(self.expr(node)?);
        }
        document.outside = document.tokens.clone();
        for &(key, ref node) in &file.rules {
            let (name, body) = (self.string(key)?, self.expr(node)?);
            if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || "_$-".contains(c)) {
                return Err(self.fault(key, format!("{key} cannot be a rule's name")));
            } else if !self.externals.contains(&name) {
                document.rules.push(Rule::new(name, self.span(key), body));
            } else if document.rules.is_empty() {
                return Err(self.fault(key, "the first rule is the start, so it cannot be an external token"));
            } else {
                document.outside.push(body);
            }
        }
        for node in &file.extras {
            document.outside.push(self.expr(node)?);
        }
        if let Some(word) = file.word {
            document.outside.push(self.symbol(self.string(word)?, self.span(word)));
        }
        let name = |node: &Node<'s>| Some(self.string(node.name.or(node.value)?).ok()?.into_owned());
        let precedence_orders =
            file.precedences.iter().map(|it| it.iter().filter_map(name).collect()).collect();
        let glr = !file.conflicts.is_empty();
        document.builder.set_settings(ParserSettings { precedence_orders, glr, ..ParserSettings::default() });
        self.add_lexer(file, &mut document)?;
        document.keep_last_rules();
        checks::check(&self, file, &mut document)?;
        Ok(document)
    }

    fn shape<'n>(&self, node: &'n Node<'s>) -> Scanned<Shape<'n, 's>> {
        let lacks = |field: &str| self.fault(node.kind, format!("a {} needs `{field}`", node.kind));
        let members = || node.members.as_deref().ok_or_else(|| lacks("members"));
        let content = || node.content.as_deref().ok_or_else(|| lacks("content"));
        let value = || self.string(node.value.ok_or_else(|| lacks("value"))?);
        let number = || node.value.and_then(|it| it.get().parse().ok()).unwrap_or(0);
        let level = || match node.value.filter(|it| it.get().starts_with('"')).map(|it| self.string(it)) {
            Some(Ok(name)) => Level::Name(name.into_owned()),
            _ => Level::Number(number()),
        };
        Ok(match &*self.string(node.kind)? {
            "BLANK" => Shape::Blank,
            "SYMBOL" => match self.string(node.name.ok_or_else(|| lacks("name"))?)? {
                name if name.is_empty() => return Err(lacks("name")),
                name => Shape::Symbol(name),
            },
            "STRING" => Shape::String(value()?),
            "PATTERN" => {
                let flags = node.flags.map(|flags| self.string(flags)).transpose()?;
                Shape::Pattern(value()?, flags.unwrap_or_default())
            }
            "SEQ" => Shape::Sequence(members()?),
            "CHOICE" => Shape::Choice(members()?),
            "REPEAT" => Shape::Repeat(0, content()?),
            "REPEAT1" => Shape::Repeat(1, content()?),
            "TOKEN" => Shape::Token("token", content()?),
            "IMMEDIATE_TOKEN" => Shape::Token("token.immediate", content()?),
            "PREC" => Shape::Precedence(Mark::Rank(level(), Associativity::None), content()?),
            "PREC_LEFT" => Shape::Precedence(Mark::Rank(level(), Associativity::Left), content()?),
            "PREC_RIGHT" => Shape::Precedence(Mark::Rank(level(), Associativity::Right), content()?),
            "PREC_DYNAMIC" => Shape::Precedence(Mark::Priority(number()), content()?),
            "ALIAS" | "FIELD" | "RESERVED" => Shape::Marked(content()?),
            _ => return Err(self.fault(node.kind, format!("{} is not a type of rule", node.kind))),
        })
    }

    /// A leaf's place is its name or its text. A list's runs from its first leaf to its last.
    fn expr(&self, node: &Node<'s>) -> Scanned<Expr<'s>> {
        let own = self.span(node.kind);
        let leaf = self.span(node.name.or(node.value).unwrap_or(node.kind));
        let list = |members: &[Node<'s>], join: fn(Vec<Expr<'s>>, Span) -> Expr<'s>| {
            let items = members.iter().map(|member| self.expr(member)).collect::<Scanned<Vec<_>>>()?;
            let span = items.first().zip(items.last()).map_or(own, |(first, last)| first.span.to(last.span));
            Ok(join(items, span))
        };
        match self.shape(node)? {
            Shape::Blank => Ok(Expr::empty(own)),
            Shape::Symbol(name) => Ok(self.symbol(name, leaf)),
            Shape::String(text) => Ok(Expr::literal(&text, leaf)),
            Shape::Pattern(source, flags) => Ok(Expr::token(format!("/{source}/{flags}"), leaf)),
            Shape::Sequence(members) => list(members, Expr::sequence),
            Shape::Choice(members) => list(members, Expr::choice),
            Shape::Repeat(min, item) => {
                Ok(Expr::new(Kind::Repeat { item: Box::new(self.expr(item)?), min, max: None }, own))
            }
            Shape::Precedence(mark, inner) => Ok(self.expr(inner)?.marked(mark)),
            Shape::Marked(inner) => self.expr(inner),
            Shape::Token(function, inner) => match self.shape(inner)? {
                Shape::String(_) | Shape::Pattern(..) if function == "token" => self.expr(inner),
                _ => {
                    let mut name = String::new();
                    self.spell(node, &mut name)?;
                    let pattern = self.fixed_text(inner).map(|text| Box::new(Pattern::Literal(text.into())));
                    Ok(Expr::new(Kind::Terminal(name.into(), pattern), own))
                }
            },
        }
    }

    fn symbol(&self, name: Cow<'s, str>, span: Span) -> Expr<'s> {
        if self.externals.contains(&name) { Expr::token(name, span) } else { Expr::rule(name, span) }
    }

    fn string(&self, value: &'s RawValue) -> Scanned<Cow<'s, str>> {
        raw::string(self.source, value, "a string")
    }

    fn span(&self, value: &RawValue) -> Span {
        Span::new(0, raw::range(self.source, value))
    }

    fn fault(&self, value: &RawValue, message: impl Into<String>) -> Diagnostic {
        fault(self.source, raw::range(self.source, value), message)
    }
}
