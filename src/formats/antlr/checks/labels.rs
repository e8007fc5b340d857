//! The labels, parameters, return values and locals of parser rules, whose names must keep clear of each other.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Objections, attributes};
use crate::formats::antlr::cursor::Name;
use crate::formats::antlr::parser::File;
use crate::formats::tree::{Kind, Rule};
use crate::text::Span;

/// What a parser rule has that its productions do not show.
#[derive(Default)]
pub(in crate::formats::antlr) struct Outline<'s> {
    pub name: &'s str,
    pub declarations: Vec<(Scope, Name<'s>)>,
    pub has_parameters: bool,
    pub labels: Vec<Label<'s>>,
    /// The labels of its alternatives, each after a `#`.
    pub cases: Vec<Name<'s>>,
    /// The uses of rules that have arguments.
    pub calls: Vec<Span>,
    /// Its actions and predicates that have a `$`.
    pub actions: Vec<Name<'s>>,
    /// Its literals as they are written, each with the name of its terminal.
    pub literals: Vec<(Name<'s>, Cow<'s, str>)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::formats::antlr) enum Scope {
    Parameter,
    Return,
    Local,
}

/// `name=x` or `name+=x`.
pub(in crate::formats::antlr) struct Label<'s> {
    pub name: Name<'s>,
    pub is_list: bool,
    /// The rule that `x` is, unless it is a token.
    pub rule: Option<String>,
    /// How many labelled alternatives come before it. Each has labels of its own.
    pub case: usize,
}

impl Scope {
    fn noun(self) -> &'static str {
        ["parameter", "return value", "local"][self as usize]
    }
}

/// The outline of each parser rule.
pub(super) type Outlines<'f, 's> = FxHashMap<&'s str, &'f Outline<'s>>;

/// Checks the parser rules of `files`, which are a grammar and all that it imports.
pub(super) fn check(files: &[File<'_>], objections: &mut Objections) {
    if !files.iter().any(|it| it.has_annotations || it.outlines.iter().any(|it| !it.actions.is_empty())) {
        return;
    }
    let rules = || files.iter().flat_map(|it| it.rules.iter().zip(&it.outlines));
    let outlines = Outlines::from_iter(rules().map(|(_, outline)| (outline.name, outline)));
    let mut tokens = FxHashSet::from_iter(files.iter().flat_map(|it| &it.declared).map(|it| it.text));
    for (rule, _) in rules() {
        rule.body.walk(&mut |expr| {
            if let Kind::Terminal(name, _) = &expr.kind {
                tokens.insert(name);
            }
        });
    }
    let mut cases = FxHashMap::default();
    let declared = attributes::declared(&outlines);
    for (rule, outline) in rules() {
        check_names(outline, &outlines, &tokens, objections);
        check_calls(rule, outline, &outlines, objections);
        attributes::check(rule, outline, &declared, objections);
        for &Name { text, span } in &outline.cases {
            let mut letters = text.chars();
            let as_rule =
                String::from_iter(letters.next().into_iter().flat_map(char::to_lowercase).chain(letters));
            if outlines.contains_key(&*as_rule) {
                objections.add(span, 124, format!("the label `{text}` clashes with the rule `{as_rule}`"));
            }
            let first = *cases.entry(as_rule).or_insert(outline.name);
            if first != outline.name {
                objections.add(span, 123, format!("the rule `{first}` has the label `{text}` too"));
            }
        }
    }
}

fn check_names(
    outline: &Outline<'_>,
    rules: &Outlines<'_, '_>,
    tokens: &FxHashSet<&str>,
    objections: &mut Objections,
) {
    let mut scopes = FxHashMap::default();
    let mut clash = |noun: &str, name: Name<'_>, [rule, token]: [u32; 2], other: Option<(Scope, u32)>| {
        let other = other.map(|(scope, number)| (scope.noun(), number));
        let rule = rules.contains_key(name.text).then_some(("rule", rule));
        if let Some((what, number)) =
            rule.or(tokens.contains(name.text).then_some(("token", token))).or(other)
        {
            objections.add(name.span, number, format!("the {noun} `{}` has the name of a {what}", name.text));
        }
    };
    for &(scope, name) in &outline.declarations {
        let (numbers, earlier) = match (scope, *scopes.entry(name.text).or_insert(scope)) {
            (Scope::Parameter, _) => ([138, 139], None),
            (Scope::Return, first) => ([136, 137], (first != scope).then_some((first, 76))),
            (Scope::Local, first) => ([140, 141], (first != scope).then_some((first, 142 + first as u32))),
        };
        clash(scope.noun(), name, numbers, earlier);
    }
    for label in &outline.labels {
        clash("label", label.name, [69, 70], scopes.get(label.name.text).map(|&it| (it, 72 + it as u32)));
    }
    let mut types = FxHashMap::default();
    for Label { name, is_list, rule, case } in &outline.labels {
        if *types.entry((case, name.text)).or_insert((is_list, rule)) != (is_list, rule) {
            objections.add(
                name.span,
                75,
                format!("the label `{}` already stands for something of another type", name.text),
            );
        }
    }
}

fn check_calls(
    rule: &Rule<'_>,
    outline: &Outline<'_>,
    rules: &Outlines<'_, '_>,
    objections: &mut Objections,
) {
    rule.body.walk(&mut |expr| {
        let Kind::Rule(name) = &expr.kind else { return };
        let Some(callee) = rules.get(&**name) else { return };
        match (callee.has_parameters, outline.calls.binary_search(&expr.span).is_ok()) {
            (true, false) => objections.add(expr.span, 79, format!("`{name}` needs arguments")),
            (false, true) => objections.add(expr.span, 80, format!("`{name}` has no parameters")),
            _ => {}
        }
    });
}
