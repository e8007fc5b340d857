//! tree-sitter's `grammar.json`.

use std::borrow::Cow;
use std::fmt;
use std::slice::from_ref;
use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::json::raw;
use super::reader::fault;
use super::scanner::{MAX_NESTING, Scanned};
use super::tree::{Document, Expr, Kind, Rule, Start};
use crate::grammar::{Pattern, literal_name};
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
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `type`")]
struct Node<'s> {
    #[serde(borrow, rename = "type")]
    kind: &'s RawValue,
    name: Option<&'s RawValue>,
    value: Option<&'s RawValue>,
    flags: Option<&'s RawValue>,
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
    check_nesting(source).map_err(Error::Grammar)?;
    let mut parser = serde_json::Deserializer::from_str(source.text());
    parser.disable_recursion_limit();
    let file = File::deserialize(&mut parser).and_then(|file| parser.end().map(|()| file));
    let file = file.map_err(|error| raw::refusal(source, &error, sniff))?;
    Reader { source, externals: FxHashSet::default() }.document(&file).map_err(Error::Grammar)?.lower(source)
}

/// Bounds every recursion over a [`Node`].
fn check_nesting(source: &Source) -> Scanned<()> {
    let (mut depth, mut in_string) = (0, false);
    let mut bytes = source.text().bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' => _ = bytes.next(),
            b'{' | b'[' if !in_string && depth == MAX_JSON_NESTING => {
                return Err(fault(
                    source,
                    at..at + 1,
                    format!("rules are nested more than {MAX_NESTING} deep"),
                ));
            }
            b'{' | b'[' if !in_string => depth += 1,
            b'}' | b']' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

/// What a node means.
enum Shape<'n, 's> {
    Blank,
    Symbol(Cow<'s, str>),
    String(Cow<'s, str>),
    /// A regular expression, spelled `/…/flags`.
    Pattern(String),
    Sequence(&'n [Node<'s>]),
    Choice(&'n [Node<'s>]),
    /// At least so many of the node.
    Repeat(u32, &'n Node<'s>),
    /// One token, with the name of the function that makes it.
    Token(&'static str, &'n Node<'s>),
    Precedence(&'n Node<'s>),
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
        Ok(document)
    }

    fn shape<'n>(&self, node: &'n Node<'s>) -> Scanned<Shape<'n, 's>> {
        let lacks = |field: &str| self.fault(node.kind, format!("a {} needs `{field}`", node.kind));
        let members = || node.members.as_deref().ok_or_else(|| lacks("members"));
        let content = || node.content.as_deref().ok_or_else(|| lacks("content"));
        let value = || self.string(node.value.ok_or_else(|| lacks("value"))?);
        Ok(match &*self.string(node.kind)? {
            "BLANK" => Shape::Blank,
            "SYMBOL" => match self.string(node.name.ok_or_else(|| lacks("name"))?)? {
                name if name.is_empty() => return Err(lacks("name")),
                name => Shape::Symbol(name),
            },
            "STRING" => Shape::String(value()?),
            "PATTERN" => {
                let flags = node.flags.map(|flags| self.string(flags)).transpose()?;
                Shape::Pattern(format!("/{}/{}", value()?, flags.unwrap_or_default()))
            }
            "SEQ" => Shape::Sequence(members()?),
            "CHOICE" => Shape::Choice(members()?),
            "REPEAT" => Shape::Repeat(0, content()?),
            "REPEAT1" => Shape::Repeat(1, content()?),
            "TOKEN" => Shape::Token("token", content()?),
            "IMMEDIATE_TOKEN" => Shape::Token("token.immediate", content()?),
            "PREC" | "PREC_LEFT" | "PREC_RIGHT" | "PREC_DYNAMIC" => Shape::Precedence(content()?),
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
            Shape::Pattern(spelling) => Ok(Expr::token(spelling, leaf)),
            Shape::Sequence(members) => list(members, Expr::sequence),
            Shape::Choice(members) => list(members, Expr::choice),
            Shape::Repeat(min, item) => {
                Ok(Expr::new(Kind::Repeat { item: Box::new(self.expr(item)?), min, max: None }, own))
            }
            Shape::Precedence(inner) | Shape::Marked(inner) => self.expr(inner),
            Shape::Token(function, inner) => match self.shape(inner)? {
                Shape::String(_) | Shape::Pattern(_) if function == "token" => self.expr(inner),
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

    /// Appends `node` in the words of `grammar.js`.
    fn spell(&self, node: &Node<'s>, to: &mut String) -> Scanned<()> {
        match self.shape(node)? {
            Shape::Symbol(name) => to.extend(["$.", &name]),
            Shape::String(text) => to.push_str(&literal_name(&text)),
            Shape::Pattern(spelling) => to.push_str(&spelling),
            Shape::Blank => to.push_str("blank()"),
            Shape::Sequence(members) => self.spell_call("seq(", members, to)?,
            Shape::Choice(members) => self.spell_call("choice(", members, to)?,
            Shape::Repeat(0, item) => self.spell_call("repeat(", from_ref(item), to)?,
            Shape::Repeat(_, item) => self.spell_call("repeat1(", from_ref(item), to)?,
            Shape::Token(function, inner) => self.spell_call(&format!("{function}("), from_ref(inner), to)?,
            Shape::Precedence(inner) => {
                let level = node.value.map_or("0", RawValue::get);
                self.spell_call(&format!("prec({level}, "), from_ref(inner), to)?;
            }
            Shape::Marked(inner) => self.spell(inner, to)?,
        }
        Ok(())
    }

    fn spell_call(&self, opening: &str, arguments: &[Node<'s>], to: &mut String) -> Scanned<()> {
        to.push_str(opening);
        for (position, argument) in arguments.iter().enumerate() {
            to.push_str(if position > 0 { ", " } else { "" });
            self.spell(argument, to)?;
        }
        to.push(')');
        Ok(())
    }

    /// The text of `node`, if it is a string under any marks.
    fn fixed_text(&self, node: &Node<'s>) -> Option<Cow<'s, str>> {
        match self.shape(node).ok()? {
            Shape::String(text) => Some(text).filter(|text| !text.is_empty()),
            Shape::Token(_, inner) | Shape::Precedence(inner) | Shape::Marked(inner) => {
                self.fixed_text(inner)
            }
            _ => None,
        }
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
