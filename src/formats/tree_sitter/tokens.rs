//! The tokens of a tree-sitter grammar: their names, and the lexer that they and the `extras` make.

use std::borrow::Cow;
use std::slice::from_ref;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde_json::value::RawValue;

use super::{File, Node, Reader, Shape};
use crate::formats::scanner::Scanned;
use crate::formats::tree::{Document, Kind, Mark};
use crate::grammar::{
    Command, Expression, Level, Lexer, LexerRule, RegexDialect, Strategy, TerminalKind, literal_name,
};

impl<'s> Reader<'s> {
    pub(super) fn add_lexer(&self, file: &File<'s>, document: &mut Document<'s>) -> Scanned<()> {
        let mut rules = IndexMap::<String, LexerRule, FxBuildHasher>::default();
        let mut pending = Vec::from_iter(file.rules.iter().rev().map(|it| &it.1));
        while let Some(node) = pending.pop() {
            match self.shape(node)? {
                Shape::Blank | Shape::Symbol(_) | Shape::String(_) => {}
                Shape::Sequence(members) | Shape::Choice(members) => pending.extend(members.iter().rev()),
                Shape::Repeat(_, inner) | Shape::Precedence(_, inner) => pending.push(inner),
                Shape::Marked(inner) => {
                    document.builder.set_annotated(true);
                    pending.push(inner);
                }
                Shape::Pattern(..) | Shape::Token(..) => {
                    let Kind::Terminal(name, pattern) = self.expr(node)?.kind else { continue };
                    if !name.starts_with('\'') && !rules.contains_key(&*name) {
                        rules.insert(name.to_string(), self.lexer_rule(&name, node)?);
                        document.kinds.extend(pattern.is_none().then_some((name, TerminalKind::Pattern)));
                    }
                }
            }
        }
        let definitions = file.rules.iter().map(|(name, node)| Ok((self.string(name)?, node)));
        let definitions: FxHashMap<_, _> = definitions.collect::<Scanned<_>>()?;
        let definition =
            |name: &str| definitions.get(name).filter(|_| !self.externals.contains(name)).copied();
        let (mut rules, mut parts) = (Vec::from_iter(rules.into_values()), IndexSet::new());
        let tokens = rules.len();
        for (number, mut node) in file.extras.iter().enumerate() {
            if let Shape::Symbol(name) = self.shape(node)? {
                node = definition(&name).unwrap_or(node);
            }
            let rule = self.lexer_rule(&format!("extra {}", number + 1), node)?;
            rules.push(LexerRule { commands: vec![Command::Skip], ..rule });
        }
        // An extra can be made of other rules.
        for at in tokens.. {
            let Some(rule) = rules.get(at) else { break };
            let known = parts.len();
            rule.body.uses(&mut |name| _ = parts.insert(name.to_owned()));
            for (name, node) in parts[known..].iter().filter_map(|it| Some((it, definition(it)?))) {
                rules.push(LexerRule { is_fragment: true, ..self.lexer_rule(name, node)? });
            }
        }
        let word = file.word.map(|it| self.string(it)).transpose()?.and_then(|it| definition(&it));
        let word = match word.map(|it| self.expr(it)).transpose()?.map(|it| it.kind) {
            Some(Kind::Terminal(name, _)) => Some(name.into_owned()),
            _ => None,
        };
        document.builder.set_lexer(Lexer { rules, strategy: Strategy::Expected, word, ..Lexer::default() });
        Ok(())
    }

    fn lexer_rule(&self, name: &str, node: &Node<'s>) -> Scanned<LexerRule> {
        let mut rule = LexerRule::new(name, self.expr(node)?.span, self.expression(node)?);
        if let Shape::Token(function, inner) = self.shape(node)? {
            rule.is_immediate = function != "token";
            if let Shape::Precedence(Mark::Rank(Level::Number(priority), _), _) = self.shape(inner)? {
                rule.priority = priority;
            }
        }
        Ok(rule)
    }

    fn expression(&self, node: &Node<'s>) -> Scanned<Expression> {
        let all = |members: &[Node<'s>]| members.iter().map(|it| self.expression(it)).collect::<Scanned<_>>();
        Ok(match self.shape(node)? {
            Shape::Blank => Expression::Sequence(Vec::new()),
            Shape::Symbol(name) => Expression::Rule(name.into()),
            Shape::String(text) => Expression::Text(text.into()),
            Shape::Pattern(source, flags) => Expression::Regex {
                source: source.into(),
                flags: flags.into(),
                dialect: RegexDialect::JavaScript,
            },
            Shape::Sequence(members) => Expression::sequence(all(members)?),
            Shape::Choice(members) => Expression::choice(all(members)?),
            Shape::Repeat(min, item) => self.expression(item)?.repeat(min, None),
            Shape::Token(_, inner) | Shape::Precedence(_, inner) | Shape::Marked(inner) => {
                self.expression(inner)?
            }
        })
    }

    /// Appends `node` in the words of `grammar.js`.
    pub(super) fn spell(&self, node: &Node<'s>, to: &mut String) -> Scanned<()> {
        match self.shape(node)? {
            Shape::Symbol(name) => to.extend(["$.", &name]),
            Shape::String(text) => to.push_str(&literal_name(&text)),
            Shape::Pattern(source, flags) => to.extend(["/", &source, "/", &flags]),
            Shape::Blank => to.push_str("blank()"),
            Shape::Sequence(members) => self.spell_call("seq(", members, to)?,
            Shape::Choice(members) => self.spell_call("choice(", members, to)?,
            Shape::Repeat(0, item) => self.spell_call("repeat(", from_ref(item), to)?,
            Shape::Repeat(_, item) => self.spell_call("repeat1(", from_ref(item), to)?,
            Shape::Token(function, inner) => self.spell_call(&format!("{function}("), from_ref(inner), to)?,
            Shape::Precedence(_, inner) => {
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
    pub(super) fn fixed_text(&self, node: &Node<'s>) -> Option<Cow<'s, str>> {
        match self.shape(node).ok()? {
            Shape::String(text) => Some(text).filter(|text| !text.is_empty()),
            Shape::Token(_, inner) | Shape::Precedence(_, inner) | Shape::Marked(inner) => {
                self.fixed_text(inner)
            }
            _ => None,
        }
    }
}
