//! What llguidance adds to Lark's notation, and what it takes away.

use serde::de::IgnoredAny;

use super::parser::Parser;
use super::syntax::{Definition, Name, Node, Shape, Statement, Verb, is_terminal_name};
use crate::formats::scanner::Scanned;

const OPAQUE: &str = "this is read as one terminal, which stands for no known text";

impl Parser<'_> {
    /// Passes `text`, if that is next and the file may have llguidance's syntax, which it then has.
    pub fn eat_own(&mut self, text: &str) -> bool {
        let found = self.is_llguidance && self.eat(text);
        self.has_own_syntax |= found;
        found
    }

    /// Passes a JSON value.
    pub fn json(&mut self) -> Scanned<()> {
        self.skip_blanks(false);
        let mut values = serde_json::Deserializer::from_str(self.scanner.rest()).into_iter::<IgnoredAny>();
        let Some(Ok(_)) = values.next() else {
            return Err(self.scanner.expected("a well-formed JSON value"));
        };
        self.scanner.at += values.byte_offset();
        Ok(())
    }

    /// Whether what stands here can only start one of llguidance's atoms.
    pub fn sees_own_atom(&self) -> bool {
        let rest = self.scanner.rest();
        self.is_llguidance
            && ["<", "@", "~", "%json", "%regex", "%lark"].iter().any(|it| rest.starts_with(it))
    }

    /// A model's token, another grammar, a JSON schema, a set of substrings or a complement.
    pub fn own_atom(&mut self) -> Scanned<Node> {
        let (start, mut children) = (self.scanner.at, Vec::new());
        self.has_own_syntax = true;
        self.scanner.enter()?;
        if self.scanner.eat("<") {
            self.scanner.take_while(|c| !c.is_whitespace() && !matches!(c, '<' | '>'));
            self.scanner.expect(">")?;
        } else if self.scanner.eat("@") {
            self.scanner.take_while(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '-'));
        } else if self.scanner.eat("~") {
            self.skip_blanks(false);
            children.push(self.atom()?);
        } else if self.scanner.eat("%lark") {
            self.expect("{")?;
            let outer = std::mem::take(&mut self.statements);
            self.statements_until(Some('}'))?;
            self.statements = outer;
            self.expect("}")?;
        } else {
            self.scanner.at +=
                if self.scanner.rest().starts_with("%json") { "%json".len() } else { "%regex".len() };
            self.json()?;
        }
        self.scanner.leave();
        Ok(self.opaque(start, children))
    }

    /// The terminal that is written from `start` to here, whose meaning is not known.
    pub fn opaque(&mut self, start: usize, children: Vec<Node>) -> Node {
        let (written, span) = (self.scanner.since(start).trim(), self.scanner.span(start));
        // A model's token is plainly one terminal.
        self.statements.extend((!written.starts_with('<')).then_some(Statement::Note(OPAQUE, span)));
        let name = Vec::from_iter(written.lines().map(str::trim)).join(" ");
        Node::new(Shape::Opaque(name), children, span)
    }

    /// The counts of `{m,n}`, `{m,}`, `{,n}` or `{m}`, if that is here.
    pub fn braced_counts(&mut self) -> Scanned<Option<(u32, Option<u32>)>> {
        if !self.sees_braced_counts() || !self.eat_own("{") {
            return Ok(None);
        }
        let count = |parser: &mut Self| {
            parser.skip_blanks(false);
            parser.scanner.count()
        };
        let min = count(self)?.unwrap_or(0);
        let max = if self.eat(",") { count(self)? } else { Some(min) };
        self.expect("}").map(|()| Some((min, max)))
    }

    pub fn sees_braced_counts(&self) -> bool {
        let inside = self.scanner.rest().trim_start_matches([' ', '\t']).strip_prefix('{');
        self.is_llguidance
            && inside.is_some_and(|it| it.trim_start().starts_with(|c: char| c == ',' || c.is_ascii_digit()))
    }

    /// Passes the parameter or the condition after `marker`, if that is next: a word and any brackets after it.
    pub fn parameter(&mut self, marker: &str) -> Scanned<()> {
        if !self.eat_own(marker) {
            return Ok(());
        }
        self.skip_blanks(false);
        let start = self.scanner.at;
        if self.scanner.take_while(|c| c.is_ascii_alphanumeric() || c == '_').is_empty() {
            return Err(self.scanner.expected("a parameter or a condition"));
        }
        let mut depth = usize::from(self.scanner.eat("("));
        while depth > 0 {
            self.scanner.take_while(|c| !matches!(c, '(' | ')' | '\n'));
            depth = if self.scanner.eat("(") {
                depth + 1
            } else {
                self.scanner.expect(")").map(|()| depth - 1)?
            };
        }
        let note = "parameters and `%if` are left out, so the grammar may match more";
        self.statements.push(Statement::Note(note, self.scanner.span(start)));
        Ok(())
    }

    /// Reads a rule's `[capture, stop="x"]`, if that is here, and gives what must come after its body.
    pub fn attributes(&mut self) -> Scanned<Option<Node>> {
        let mut ending = None;
        if !self.eat_own("[") {
            return Ok(None);
        }
        self.statements.push(Statement::Annotation);
        while !self.eat("]") {
            let Name { text, span } = self.name()?;
            if matches!(&*text, "stop" | "suffix") {
                self.expect("=")?;
                ending = Some(self.value()?);
            } else if self.eat("=") {
                self.skip_blanks(false);
                if self.scanner.take_while(|c| c.is_ascii_digit() || "+-.eE".contains(c)).is_empty() {
                    self.value()?;
                }
            }
            match &*text {
                "capture" | "stop_capture" | "temperature" => {}
                "lazy" | "max_tokens" | "stop" | "suffix" => {
                    let note = "this attribute can end the rule early, which is left out, so the grammar may match more";
                    self.statements.push(Statement::Note(note, span));
                }
                _ => self.refuse(span, format!("llguidance has no attribute `{text}`")),
            }
            if !self.eat(",") {
                self.expect("]")?;
                break;
            }
        }
        Ok(ending)
    }
}

/// Why llguidance refuses `statement`, which Lark accepts.
pub(super) fn refusal(statement: &Statement) -> Option<Statement> {
    let (span, what) = match statement {
        Statement::Define(Verb::Override | Verb::Extend, name, _) => (name.span, "`%override` or `%extend`"),
        Statement::Define(_, name, Definition { bodies, .. }) if bodies.is_empty() => {
            (name.span, "`%declare`")
        }
        Statement::Define(_, name, it) if !it.parameters.is_empty() => (name.span, "templates"),
        Statement::Define(_, name, it) if it.priority != 0 => (name.span, "priorities"),
        Statement::Define(_, name, it) if is_terminal_name(&name.text.replace('-', "_")) => {
            let is_for_rules =
                |name: &str| ["<", "@", "%json", "%lark"].iter().any(|it| name.starts_with(it));
            let node = it.bodies[0]
                .node
                .find(&|it| matches!(&it.shape, Shape::Opaque(name) if is_for_rules(name)))?;
            (node.span, "place for this in a terminal; give the definition a name in lower case")
        }
        Statement::Import(import) if import.path != ["common"] => {
            (import.span, "imports but those from `common`")
        }
        _ => return None,
    };
    Some(Statement::Refusal(span, format!("llguidance has no {what}")))
}
