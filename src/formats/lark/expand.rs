//! Turns Lark's definitions into the EBNF tree: names the anonymous terminals, and instantiates templates.

use std::borrow::Cow;
use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::collisions::Collisions;
use super::link::{Module, names_terminal};
use super::syntax::{Definition, Node, Shape};
use crate::formats::scanner::Scanned;
use crate::formats::tree::{Document, Expr, Kind, Mark, Rule};
use crate::grammar::{CharSet, Pattern, TerminalKind, literal_text};
use crate::text::Span;

/// A template may use itself with ever larger arguments. These bound the bytes in one instance's name, and the
/// symbols and operators in all instances.
const MAX_INSTANCE_NAME: usize = 1000;
const MAX_INSTANCE_NODES: usize = 1_000_000;

/// How many terminals and groups deep a terminal's pattern is looked for.
const MAX_DEPTH: u32 = 64;

/// The value of each parameter of a template.
type Arguments<'m> = FxHashMap<&'m str, Expr<'m>>;

pub(super) fn expand<'m>(module: &'m Module, document: &mut Document<'m>) -> Scanned<()> {
    let mut expander = Expander {
        module,
        document,
        patterns: FxHashMap::default(),
        names: FxHashMap::default(),
        instances: FxHashSet::default(),
        waiting: VecDeque::new(),
        nodes: 0,
    };
    for (name, definition) in &module.definitions {
        if names_terminal(name) {
            expander.terminal(name, definition)?;
        } else if definition.parameters.is_empty() {
            expander.waiting.push_back((name.into(), definition, Arguments::default()));
        }
    }
    if !module.is_llguidance {
        expander.check_rules();
    }
    for node in &module.ignored {
        expander.use_outside(node)?;
    }
    while let Some((name, definition, arguments)) = expander.waiting.pop_front() {
        for body in &definition.bodies {
            let expr = expander.expr(&body.node, &arguments)?.marked(Mark::Priority(definition.priority));
            let rule = Rule { name: name.clone(), span: body.head, body: expr, extends: body.extends };
            expander.document.rules.push(rule);
        }
    }
    Ok(())
}

struct Expander<'d, 'm> {
    module: &'m Module,
    document: &'d mut Document<'m>,
    /// What each named terminal matches, where that is one literal or class.
    patterns: FxHashMap<&'m str, Option<Pattern>>,
    /// The named terminal that each anonymous one is.
    names: FxHashMap<&'m str, &'m str>,
    instances: FxHashSet<String>,
    /// The rules and instances that have yet to be added.
    waiting: VecDeque<(Cow<'m, str>, &'m Definition, Arguments<'m>)>,
    nodes: usize,
}

impl<'m> Expander<'_, 'm> {
    fn terminal(&mut self, name: &'m str, definition: &'m Definition) -> Scanned<()> {
        let pattern = self.pattern_of(name, 0).map(Box::new);
        self.document.tokens.push(Expr::new(Kind::Terminal(name.into(), pattern), definition.span));
        if let [body] = &definition.bodies[..]
            && let Some(anonymous) = body.node.anonymous_name()
        {
            self.names.insert(anonymous, name);
        }
        let mut parts = definition.bodies.iter().map(|body| &body.node);
        parts.try_for_each(|node| self.use_names(node, true))
    }

    /// Records what Lark has against the rules, once the terminals are known.
    fn check_rules(&mut self) {
        let (definitions, builder) = (&self.module.definitions, &mut self.document.builder);
        let mut collisions = Collisions::new(self.names.clone());
        for (name, definition) in definitions.iter().filter(|it| !names_terminal(it.0)) {
            let bodies = Vec::from_iter(definition.bodies.iter().map(|it| &it.node));
            if definition.parameters.is_empty() && collisions.has_any(&bodies, definition.keeps_tokens) {
                let cause = "can match the same symbols in two ways, with other aliases or other parts in `[ ]` absent";
                builder.refuse(definition.span, format!("`{name}` {cause}: Lark's \"Rules defined twice\""));
            }
            let mut seen = FxHashSet::default();
            for taken in
                definition.parameters.iter().filter(|it| definitions.contains_key(*it) || !seen.insert(*it))
            {
                builder.refuse(
                    definition.span,
                    format!("the parameter `{taken}` has the name of a rule or of another parameter"),
                );
            }
        }
    }

    fn use_outside(&mut self, node: &'m Node) -> Scanned<()> {
        if let Some(&name) = node.anonymous_name().and_then(|it| self.names.get(it)) {
            self.document.outside.push(Expr::token(name, node.span));
        }
        self.use_names(node, false)
    }

    /// Counts the names within a terminal or an `%ignore` as used. Each has to be a terminal.
    fn use_names(&mut self, node: &'m Node, in_terminal: bool) -> Scanned<()> {
        let mut names = Vec::new();
        node.names(&mut |name, span| names.push((name, span)));
        for (name, span) in names {
            if !names_terminal(name) {
                return Err(self
                    .document
                    .fault(span, format!("`{name}` is a rule, but only terminals can stand here")));
            }
            let definition = self.module.definitions.get(name);
            if in_terminal && definition.is_some_and(|it| it.bodies.is_empty() && it.library.is_none()) {
                self.document.builder.refuse(span, "a terminal cannot be made of one that is only declared");
            }
            self.document.outside.push(self.symbol(name, span));
        }
        Ok(())
    }

    fn pattern_of(&mut self, name: &'m str, depth: u32) -> Option<Pattern> {
        if let Some(known) = self.patterns.get(name) {
            return known.clone();
        }
        // A terminal that leads back to itself meets this entry.
        self.patterns.insert(name, None);
        let bodies = &self.module.definitions.get(name)?.bodies;
        let pattern = self.either(bodies.iter().map(|body| &body.node).collect(), depth);
        self.patterns.insert(name, pattern.clone());
        pattern
    }

    fn pattern(&mut self, node: &'m Node, depth: u32) -> Option<Pattern> {
        match (&node.shape, &node.children[..]) {
            _ if depth > MAX_DEPTH => None,
            (Shape::Name(name), []) => self.pattern_of(name, depth),
            (Shape::Anonymous(Expr { kind: Kind::Terminal(name, pattern), .. }), _) => {
                pattern.as_deref().cloned().or_else(|| literal_text(name).map(Pattern::Literal))
            }
            (Shape::Choice, nodes) | (Shape::Sequence, nodes @ [_]) => {
                self.either(nodes.iter().collect(), depth)
            }
            _ => None,
        }
    }

    fn either(&mut self, nodes: Vec<&'m Node>, depth: u32) -> Option<Pattern> {
        if nodes.len() < 2 {
            return self.pattern(nodes.first()?, depth + 1);
        }
        let mut ranges = Vec::new();
        for node in nodes {
            ranges.extend_from_slice(self.pattern(node, depth + 1)?.as_class()?.ranges());
        }
        Some(Pattern::Class(CharSet::new(ranges)))
    }

    /// A name that nothing defines is an undefined nonterminal in either case, so that `check` reports it.
    fn symbol(&self, name: &'m str, span: Span) -> Expr<'m> {
        let is_token = names_terminal(name) && self.module.definitions.contains_key(name);
        if is_token { Expr::token(name, span) } else { Expr::rule(name, span) }
    }

    fn template(&self, value: &Expr<'m>) -> Option<(&'m str, &'m Definition)> {
        let Kind::Rule(name) = &value.kind else { return None };
        let (name, definition) = self.module.definitions.get_key_value(&**name)?;
        (!definition.parameters.is_empty()).then_some((name, definition))
    }

    fn expr(&mut self, node: &'m Node, arguments: &Arguments<'m>) -> Scanned<Expr<'m>> {
        let expr = self.value(node, arguments)?;
        match self.template(&expr) {
            Some((name, _)) => {
                Err(self.document.fault(node.span, format!("the template `{name}` needs arguments")))
            }
            None => Ok(expr),
        }
    }

    /// Like [`expr`](Self::expr), but it may be a template, as an argument may.
    fn value(&mut self, node: &'m Node, arguments: &Arguments<'m>) -> Scanned<Expr<'m>> {
        let span = node.span;
        self.nodes += usize::from(!arguments.is_empty());
        if self.nodes > MAX_INSTANCE_NODES {
            let message = format!("the templates expand to more than {MAX_INSTANCE_NODES} symbols");
            return Err(self.document.fault(span, message));
        }
        let mut children =
            || node.children.iter().map(|it| self.expr(it, arguments)).collect::<Scanned<Vec<_>>>();
        Ok(match &node.shape {
            Shape::Sequence => Expr::sequence(children()?, span),
            Shape::Choice => Expr::choice(children()?, span),
            &Shape::Repeat(min, max) => {
                Expr::new(Kind::Repeat { item: Box::new(Expr::sequence(children()?, span)), min, max }, span)
            }
            Shape::Anonymous(expr) => match node.anonymous_name().and_then(|it| self.names.get(it)) {
                Some(&name) => Expr::token(name, span),
                None => expr.clone(),
            },
            Shape::Opaque(name) => {
                self.use_names(node, false)?;
                self.document.terminal(name.as_str(), TerminalKind::Prose, span)
            }
            Shape::Name(name) => {
                let value = match arguments.get(name.as_str()) {
                    Some(argument) => Expr::new(argument.kind.clone(), span),
                    None => self.symbol(name, span),
                };
                if node.children.is_empty() { value } else { self.instance(&value, node, arguments)? }
            }
        })
    }

    /// The nonterminal for `call`, a use of the template `callee`.
    fn instance(&mut self, callee: &Expr<'m>, call: &'m Node, outer: &Arguments<'m>) -> Scanned<Expr<'m>> {
        if let Some(empty) = call.children.iter().find(|it| matches!(it.shape, Shape::Sequence)) {
            return Err(self.document.fault(empty.span, "an argument cannot be empty"));
        }
        let values = call.children.iter().map(|it| self.value(it, outer)).collect::<Scanned<Vec<_>>>()?;
        let fail = |cause: String| self.document.fault(call.span, format!("`{}` {cause}", name_of(callee)));
        let (template, definition) = self.template(callee).ok_or_else(|| fail("is not a template".into()))?;
        let (wanted, given) = (definition.parameters.len(), values.len());
        if wanted != given {
            return Err(fail(format!("has {wanted} parameters, but is given {given}")));
        }
        let name = format!("{template}{{{}}}", values.iter().map(name_of).collect::<Vec<_>>().join(","));
        if name.len() > MAX_INSTANCE_NAME {
            let fault = fail(format!("gets arguments longer than the limit of {MAX_INSTANCE_NAME} bytes"));
            return Err(fault.with_help("a template that uses itself with ever larger arguments has no end"));
        }
        if self.instances.insert(name.clone()) {
            let arguments = definition.parameters.iter().map(String::as_str).zip(values).collect();
            self.waiting.push_back((name.clone().into(), definition, arguments));
        }
        Ok(Expr::rule(name, call.span))
    }
}

fn name_of<'e>(symbol: &'e Expr<'_>) -> &'e str {
    match &symbol.kind {
        Kind::Rule(name) | Kind::Terminal(name, _) => name,
        _ => unreachable!("templates, arguments and anonymous terminals are symbols"),
    }
}
