//! Turns Lark's terminals and `%ignore` lines into a lexer.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::link::{Module, names_terminal};
use super::syntax::{Node, Shape};
use crate::formats::tree::{Document, Expr, Kind};
use crate::grammar::{
    Command, Expression, Lexer, LexerRule, RegexDialect, Strategy, TerminalKind, literal_text,
};

/// Gives `document`, which has the rules of `module`, its lexer.
pub(super) fn add(module: &Module, document: &mut Document<'_>) {
    let mut rules = IndexMap::<String, LexerRule, FxBuildHasher>::default();
    for (name, definition) in module.definitions.iter().filter(|it| names_terminal(it.0)) {
        if definition.bodies.iter().any(|it| it.node.find(&Node::is_opaque).is_some()) {
            continue;
        }
        let library = definition.library.clone().map(Expression::Library);
        let own = definition.bodies.iter().skip(library.iter().len()).map(|it| expression(&it.node));
        let alternatives = Vec::from_iter(library.into_iter().chain(own));
        if !alternatives.is_empty() {
            let span =
                definition.bodies.first().map_or(definition.span, |it| definition.span.to(it.node.span));
            let rule = LexerRule::new(name, span, Expression::choice(alternatives));
            rules.insert(name.clone(), LexerRule { priority: definition.priority, ..rule });
        }
    }
    for rule in &document.rules {
        rule.body.walk(&mut |expr| {
            if let Kind::Terminal(name, None) = &expr.kind
                && name.starts_with('/')
            {
                document.kinds.push((name.clone(), TerminalKind::Pattern));
                rules
                    .entry(name.to_string())
                    .or_insert_with(|| LexerRule::new(name.clone(), expr.span, anonymous(expr)));
            }
        });
    }
    for (number, node) in module.ignored.iter().enumerate().filter(|it| it.1.find(&Node::is_opaque).is_none())
    {
        let body = expression(node);
        let name = match &body {
            Expression::Rule(name) if rules.contains_key(name) => name.clone(),
            _ => format!("__IGNORE_{number}"),
        };
        let rule = rules.entry(name.clone()).or_insert_with(|| LexerRule::new(name, node.span, body));
        rule.commands = vec![Command::Skip];
    }
    let rules = rules.into_values().collect();
    document.builder.set_lexer(Lexer { rules, strategy: Strategy::Priority, ..Lexer::default() });
}

fn expression(node: &Node) -> Expression {
    let children = || node.children.iter().map(expression).collect();
    match &node.shape {
        Shape::Name(name) => Expression::Rule(name.clone()),
        Shape::Anonymous(expr) => anonymous(expr),
        Shape::Opaque(_) => unreachable!("a terminal with such a part gets no lexer rule"),
        Shape::Sequence => Expression::sequence(children()),
        Shape::Choice => Expression::choice(children()),
        &Shape::Repeat(min, max) => Expression::sequence(children()).repeat(min, max),
    }
}

/// What a string, a range or a regular expression matches.
fn anonymous(expr: &Expr<'_>) -> Expression {
    let Kind::Terminal(name, pattern) = &expr.kind else { unreachable!("it is a terminal") };
    match (name.strip_prefix('/').and_then(|it| it.rsplit_once('/')), pattern) {
        (Some((source, flags)), _) => Expression::Regex {
            source: source.to_owned(),
            flags: flags.to_owned(),
            dialect: RegexDialect::Python,
        },
        (None, Some(pattern)) => Expression::from((**pattern).clone()),
        (None, None) => Expression::Text(literal_text(name).unwrap_or_default()),
    }
}
