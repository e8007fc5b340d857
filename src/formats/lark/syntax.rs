//! A Lark file as it is written, before imports and templates are resolved.

use crate::formats::tree::{Expr, Kind};
use crate::text::Span;

pub(super) enum Statement {
    Define(Verb, Name, Definition),
    Ignore(Node),
    Import(Import),
    /// Something that shapes only the tree that Lark builds: an alias, or `?` or `!` before a rule.
    Annotation,
    /// The tool refuses what is at this place.
    Refusal(Span, String),
    /// Something at this place is left out.
    Note(&'static str, Span),
    /// The file is llguidance's.
    Dialect,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Define,
    Override,
    Extend,
}

#[derive(Clone)]
pub(super) struct Name {
    pub text: String,
    pub span: Span,
}

pub(super) struct Definition {
    pub span: Span,
    /// A template's parameters.
    pub parameters: Vec<String>,
    /// None for what is only declared.
    pub bodies: Vec<Body>,
    pub priority: i32,
    /// It has a `!`, so that its tree has all its tokens.
    pub keeps_tokens: bool,
    /// The full name of a terminal that is imported without its file. A first body is then a stand-in for it.
    pub library: Option<String>,
}

pub(super) struct Body {
    /// The place of the name that it defines.
    pub head: Span,
    pub node: Node,
    pub extends: bool,
}

pub(super) struct Import {
    /// The path has a dot before it.
    pub is_relative: bool,
    pub path: Vec<String>,
    /// Each name in the other file, and its name in this one.
    pub names: Vec<(Name, Name)>,
    pub span: Span,
}

pub(super) struct Node {
    pub shape: Shape,
    pub children: Vec<Node>,
    pub span: Span,
    /// It is an option in `[ ]`.
    pub is_bracketed: bool,
    /// The name after its `->`.
    pub alias: Option<Name>,
}

pub(super) enum Shape {
    /// A rule, a terminal or a parameter; with children, a template and its arguments.
    Name(String),
    /// A string, a range or a regular expression.
    Anonymous(Expr<'static>),
    /// One of llguidance's terminals whose text is not known, as it is written. Its children are what it uses.
    Opaque(String),
    Sequence,
    Choice,
    Repeat(u32, Option<u32>),
}

impl Definition {
    pub fn new(span: Span, parameters: Vec<String>, body: Option<Node>) -> Definition {
        let bodies = body.map(|node| Body { head: span, node, extends: false });
        Definition {
            span,
            parameters,
            bodies: Vec::from_iter(bodies),
            priority: 0,
            keeps_tokens: false,
            library: None,
        }
    }
}

impl Node {
    pub fn new(shape: Shape, children: Vec<Node>, span: Span) -> Node {
        Node { shape, children, span, is_bracketed: false, alias: None }
    }

    pub fn leaf(shape: Shape, span: Span) -> Node {
        Node::new(shape, Vec::new(), span)
    }

    /// The first node that `test` takes, of this one and all within it.
    pub fn find(&self, test: &impl Fn(&Node) -> bool) -> Option<&Node> {
        if test(self) { Some(self) } else { self.children.iter().find_map(|it| it.find(test)) }
    }

    /// The spelling of the string, range or regular expression that it is.
    pub fn anonymous_name(&self) -> Option<&str> {
        match (&self.shape, &self.children[..]) {
            (Shape::Anonymous(Expr { kind: Kind::Terminal(name, _), .. }), _) => Some(name),
            (Shape::Sequence, [only]) => only.anonymous_name(),
            _ => None,
        }
    }

    pub fn is_opaque(&self) -> bool {
        matches!(self.shape, Shape::Opaque(_))
    }

    /// Calls `visit` on each name within, and its place.
    pub fn names<'a>(&'a self, visit: &mut impl FnMut(&'a str, Span)) {
        if let Shape::Name(name) = &self.shape {
            visit(name, self.span);
        }
        self.children.iter().for_each(|child| child.names(visit));
    }

    pub fn rename(&mut self, new_name: &impl Fn(&str) -> String) {
        if let Shape::Name(name) = &mut self.shape {
            *name = new_name(name);
        }
        self.children.iter_mut().for_each(|child| child.rename(new_name));
    }
}

pub(super) fn is_name(name: &str) -> bool {
    is_rule_name(name) || is_terminal_name(name)
}

pub fn is_rule_name(name: &str) -> bool {
    is_spelled_with(name, u8::is_ascii_lowercase)
}

pub fn is_terminal_name(name: &str) -> bool {
    is_spelled_with(name, u8::is_ascii_uppercase)
}

fn is_spelled_with(name: &str, is_letter: fn(&u8) -> bool) -> bool {
    let bytes = name.strip_prefix('_').unwrap_or(name).as_bytes();
    bytes.first().is_some_and(is_letter)
        && bytes.iter().all(|byte| is_letter(byte) || byte.is_ascii_digit() || *byte == b'_')
}
