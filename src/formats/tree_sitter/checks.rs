//! What `tree-sitter generate` refuses before it builds its tables. What needs a fixpoint is in
//! `rules/format_lints.dl`, which also drops the findings in rules that nothing uses, as tree-sitter drops those rules.

use std::borrow::Cow;

use regex_syntax::ast::{self, Ast};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::value::RawValue;

use super::{File, Node, Reader, Shape};
use crate::formats::scanner::Scanned;
use crate::formats::tree::{Document, Kind, Mark};
use crate::grammar::{Builder, Level};

/// An entry in a list of precedences is compared with at most so many before it.
const MOST_PRECEDENCES: usize = 200;

pub(super) fn check<'s>(reader: &Reader<'s>, file: &File<'s>, document: &mut Document<'s>) -> Scanned<()> {
    let mut uses = FxHashMap::<_, usize>::default();
    for rule in &document.rules {
        rule.body.walk(&mut |expr| {
            if let Kind::Terminal(name, _) = &expr.kind {
                *uses.entry(&**name).or_default() += 1;
            }
        });
    }
    let rules =
        file.rules.iter().map(|(name, node)| Ok((reader.string(name)?, node))).collect::<Scanned<_>>()?;
    let mut checker =
        Checker { reader, file, rules, uses, levels: FxHashSet::default(), builder: &mut document.builder };
    checker.precedences()?;
    checker.declarations()?;
    for (name, node) in &file.rules {
        checker.node(node, Some(name), false)?;
    }
    file.extras.iter().try_for_each(|node| checker.node(node, None, false))
}

struct Checker<'c, 's> {
    reader: &'c Reader<'s>,
    file: &'c File<'s>,
    rules: FxHashMap<Cow<'s, str>, &'c Node<'s>>,
    /// How often the rules have each terminal.
    uses: FxHashMap<&'c str, usize>,
    /// The names that `precedences` has.
    levels: FxHashSet<Cow<'s, str>>,
    builder: &'c mut Builder,
}

impl<'s> Checker<'_, 's> {
    fn refuse(&mut self, value: &RawValue, message: String) {
        self.builder.refuse(self.reader.span(value), message);
    }

    fn precedences(&mut self) -> Scanned<()> {
        // For each entry and a later one, whether they are neighbours.
        let mut before = FxHashMap::default();
        for list in &self.file.precedences {
            let mut earlier = Vec::<(bool, Cow<'s, str>)>::new();
            for node in list {
                let entry = match self.reader.shape(node)? {
                    Shape::String(name) => {
                        self.levels.insert(name.clone());
                        (false, name)
                    }
                    Shape::Symbol(name) => (true, name),
                    _ => {
                        self.refuse(node.kind, "`precedences` can have only strings and symbols".to_owned());
                        continue;
                    }
                };
                let nearest = earlier.iter().rev().take(MOST_PRECEDENCES).enumerate();
                for (distance, higher) in nearest.filter(|it| *it.1 != entry) {
                    if let Some(&were_neighbours) = before.get(&(entry.clone(), higher.clone())) {
                        let message =
                            format!("`precedences` has `{}` and `{}` in both orders", higher.1, entry.1);
                        // tree-sitter overlooks some pairs that are further apart.
                        match were_neighbours && distance == 0 {
                            true => self.refuse(node.kind, message),
                            false => self.builder.warn(self.reader.span(node.kind), message),
                        }
                    }
                    before.insert((higher.clone(), entry.clone()), distance == 0);
                }
                earlier.push(entry);
            }
        }
        Ok(())
    }

    /// Whether the rule `name` is written as one token.
    fn is_token(&self, name: &str) -> bool {
        let shape = self.rules.get(name).and_then(|it| self.reader.shape(it).ok());
        matches!(shape, Some(Shape::Pattern(..) | Shape::Token(..)))
            || matches!(shape, Some(Shape::String(_))) && !name.starts_with('_')
    }

    /// Whether tree-sitter is sure to make a token of the rule `name`: no other rule has the same token. A
    /// supertype `is_hidden`, like a rule with a leading `_`.
    fn is_sole_token(&self, name: &str, is_hidden: bool) -> bool {
        let body =
            self.rules.get(name).filter(|_| self.is_token(name)).and_then(|it| self.reader.expr(it).ok());
        let is_hidden_text = |token: &str| is_hidden && token.starts_with('\'');
        matches!(body.map(|it| it.kind), Some(Kind::Terminal(token, _)) if self.uses.get(&*token) == Some(&1) && !is_hidden_text(&token))
    }

    fn declarations(&mut self) -> Scanned<()> {
        let (file, reader) = (self.file, self.reader);
        let Some(&(first, _)) = file.rules.first() else { return Ok(()) };
        let start = reader.string(first)?;
        if start.starts_with('_') {
            self.refuse(first, "the first rule cannot be hidden".to_owned());
        }
        for &value in file.conflicts.iter().flatten().chain(&file.supertypes) {
            let name = reader.string(value)?;
            if !self.rules.contains_key(&name) && !reader.externals.contains(&name) {
                self.builder.refuse_as(
                    "undefined",
                    reader.span(value),
                    format!("`{name}` is named here, but has no rule"),
                );
            }
        }
        for value in distinct(&file.supertypes) {
            if self.is_sole_token(&reader.string(value)?, true) {
                self.refuse(value, "a token cannot be a supertype".to_owned());
            }
        }
        for value in distinct(&file.inline) {
            let name = reader.string(value)?;
            let mut is_recursive = false;
            if let Some(node) = self.rules.get(&name) {
                reader
                    .expr(node)?
                    .walk(&mut |it| is_recursive |= matches!(&it.kind, Kind::Rule(used) if *used == name));
            }
            if is_recursive
                || name == start
                || reader.externals.contains(&name)
                || self.is_sole_token(&name, name.starts_with('_'))
            {
                self.refuse(
                    value,
                    format!("`{name}` cannot be inlined: it is a token, the first rule, or recursive"),
                );
            }
        }
        let externals = file.externals.iter().filter_map(|it| it.name);
        for value in externals.chain(file.word) {
            let name = reader.string(value)?;
            if self.rules.contains_key(&name) && !self.is_token(&name) {
                self.refuse(
                    value,
                    format!("the rule `{name}` must be one token, to be the word or an external token"),
                );
            }
        }
        Ok(())
    }

    /// Checks `node`, which is in the rule `owner` or else in `extras`. A finding is about that rule, since not all count.
    fn node(&mut self, node: &Node<'s>, owner: Option<&'s RawValue>, in_token: bool) -> Scanned<()> {
        let shape = self.reader.shape(node)?;
        let fault = match &shape {
            Shape::Symbol(_) if in_token => Some("has a symbol inside a token".to_owned()),
            Shape::String(text) if text.is_empty() && !in_token => {
                Some("has an empty string; `blank()` matches nothing".to_owned())
            }
            Shape::Pattern(source, _) => fault_in_pattern(source),
            Shape::Precedence(Mark::Rank(Level::Name(name), _), _) if !self.levels.contains(&**name) => {
                Some(format!("has the precedence `{name}`, which `precedences` lacks"))
            }
            _ => node.context_name.map(|it| self.reader.string(it)).transpose()?.and_then(|name| {
                (!self.file.reserved.contains_key(&*name))
                    .then(|| format!("has the set of words `{name}`, which `reserved` lacks"))
            }),
        };
        if let Some(fault) = fault {
            let name = owner.map_or(Ok("extras".into()), |it| self.reader.string(it))?;
            self.refuse(owner.unwrap_or(node.kind), format!("`{name}` {fault}"));
        }
        let in_token = in_token || matches!(shape, Shape::Token(..));
        let mut children = node.members.iter().flatten().chain(node.content.as_deref());
        children.try_for_each(|it| self.node(it, owner, in_token))
    }
}

/// Each name once, so that no rule is looked through again and again.
fn distinct<'s>(names: &[&'s RawValue]) -> impl Iterator<Item = &'s RawValue> {
    let mut seen = FxHashSet::default();
    names.iter().copied().filter(move |it| seen.insert(it.get()))
}

/// tree-sitter gives a pattern to `regex-syntax`, and has no assertions.
fn fault_in_pattern(source: &str) -> Option<String> {
    struct Assertions;
    impl ast::Visitor for Assertions {
        type Output = ();
        type Err = ();

        fn finish(self) -> Result<(), ()> {
            Ok(())
        }

        fn visit_pre(&mut self, ast: &Ast) -> Result<(), ()> {
            if matches!(ast, Ast::Assertion(_)) { Err(()) } else { Ok(()) }
        }
    }
    match ast::parse::Parser::new().parse(source) {
        Err(error) => {
            Some(format!("has the pattern /{source}/, which tree-sitter cannot read: {}", error.kind()))
        }
        Ok(ast) => ast::visit(&ast, Assertions)
            .err()
            .map(|()| format!("has the pattern /{source}/, with an assertion such as `^` or `\\b`")),
    }
}
