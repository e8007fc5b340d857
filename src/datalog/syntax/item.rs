//! Parses the items of a rule file: declarations, directives and clauses.

use super::ast::{
    Atom, Clause, Directive, DirectiveKind, Expr, ExprKind, Formula, Name, RelationDecl, TypeDecl, Unit,
};
use super::lexer::{Class, DIRECTIVES, Token};
use super::parser::Parser;
use crate::datalog::{Checked, Flaw};
use crate::text::closest;

/// Qualifiers that only tune Soufflé's evaluation.
const HINTS: &[&str] =
    &["inline", "no_inline", "magic", "no_magic", "btree", "btree_delete", "brie", "overridable"];

/// Adds the items of `text` to `unit`, and returns the paths that it includes.
pub fn parse_file(text: &str, source: u32, unit: &mut Unit) -> Checked<Vec<Name>> {
    let mut parser = Parser::new(text, source)?;
    let mut includes = Vec::new();
    while parser.peek().class != Class::End {
        if parser.peek().class != Class::Directive {
            unit.clauses.push(parser.clause()?);
            continue;
        }
        let token = parser.advance();
        match token.text {
            ".decl" => parser.relation(token, unit)?,
            ".type" => unit.types.push(parser.type_declaration()?),
            ".number_type" => unit.types.push(subtype(parser.name("a type's name")?, "number")),
            ".symbol_type" => unit.types.push(subtype(parser.name("a type's name")?, "symbol")),
            ".input" => parser.directive(DirectiveKind::Input, unit)?,
            ".output" => parser.directive(DirectiveKind::Output, unit)?,
            ".printsize" => parser.directive(DirectiveKind::PrintSize, unit)?,
            ".include" => includes.push(parser.string()?),
            ".plan" => parser.plan_hint()?,
            ".pragma" => {
                parser.string()?;
                if parser.peek().class == Class::Text {
                    parser.string()?;
                }
            }
            // Every file is read once anyway.
            ".once" => {}
            ".functor" => return Err(Flaw::left_out(token.span, "user-defined functors")),
            ".lattice" => return Err(Flaw::left_out(token.span, "lattices")),
            ".limitsize" => return Err(Flaw::left_out(token.span, "`.limitsize` directives")),
            _ => return Err(Flaw::left_out(token.span, "components")),
        }
    }
    Ok(includes)
}

fn subtype(name: Name, of: &str) -> TypeDecl {
    let members = vec![Name { text: of.into(), span: name.span }];
    TypeDecl { name, members, is_subtype: true }
}

/// The rule by which the `components` relation `name` reads its `edges`.
fn copy_of(edges: &Name, name: &Name, columns: &[(Name, Name)]) -> Clause {
    let variable = |(column, _): &(Name, Name)| Expr {
        kind: ExprKind::Variable(column.text.clone()),
        span: column.span,
    };
    let atom = |relation: &Name| Atom {
        relation: relation.clone(),
        arguments: columns.iter().map(variable).collect(),
        span: relation.span,
    };
    Clause {
        heads: vec![atom(name)],
        dominating: None,
        body: Formula::Atom(atom(edges)),
        span: name.span.to(edges.span),
    }
}

impl Parser<'_> {
    fn string(&mut self) -> Checked<Name> {
        if self.peek().class != Class::Text {
            return Err(self.expected("a string in double quotes"));
        }
        let token = self.advance();
        Ok(Name { text: token.unquoted()?, span: token.span })
    }

    fn relation(&mut self, keyword: Token<'_>, unit: &mut Unit) -> Checked<()> {
        let names = self.separated(",", |parser| parser.name("a relation's name"))?;
        let columns = self.bracketed(|parser| {
            let name = parser.name("a column's name")?;
            parser.expect(":").map_err(|flaw| flaw.help("a column is `name: symbol` or `name: number`"))?;
            Ok((name, parser.type_name()?))
        })?;
        let (mut merged, mut splitting, mut graph) = (None, None, None);
        loop {
            if let Some(column) = self.qualifier("merge")? {
                if merged.is_some() || self.peek().text == "," {
                    return Err(Flaw::new(column.span, "a relation can have only one `merge` column"));
                }
                merged = Some(column);
                continue;
            }
            if splitting.is_none()
                && let Some(column) = self.qualifier("splits")?
            {
                splitting = Some(column);
                continue;
            }
            if graph.is_none()
                && let Some(edges) = self.qualifier("components")?
            {
                graph = Some(edges);
                continue;
            }
            let token = self.peek();
            let kind = match token.text {
                // The old way to write the directives.
                "input" => Some(DirectiveKind::Input),
                "output" => Some(DirectiveKind::Output),
                "printsize" => Some(DirectiveKind::PrintSize),
                "eqrel" => return Err(Flaw::left_out(token.span, "`eqrel` relations")),
                hint if HINTS.contains(&hint) => None,
                _ => break,
            };
            self.advance();
            for name in &names {
                unit.directives.extend(kind.map(|kind| Directive {
                    kind,
                    relation: name.clone(),
                    parameters: Vec::new(),
                }));
            }
        }
        let column = |parser: &mut Self| parser.name("a column's name");
        let domain = |parser: &mut Self| match (parser.peek().text, parser.look(1).text) {
            ("(", next) if next != ")" => parser.bracketed(column),
            _ => Ok(vec![column(parser)?]),
        };
        let choice_domains =
            if self.eat("choice-domain") { self.separated(",", domain)? } else { Vec::new() };
        let lines: Vec<&str> =
            keyword.doc.lines().map(|line| line.trim().trim_start_matches('/').trim()).collect();
        let doc = (!lines.is_empty()).then(|| lines.join(" "));
        if let Some(edges) = &graph {
            unit.clauses.extend(names.iter().map(|name| copy_of(edges, name, &columns)));
        }
        unit.relations.extend(names.into_iter().map(|name| RelationDecl {
            name,
            columns: columns.clone(),
            choice_domains: choice_domains.clone(),
            merged: merged.clone(),
            splitting: splitting.clone(),
            graph: graph.clone(),
            doc: doc.clone(),
        }));
        Ok(())
    }

    /// The name after `word`, if that is next. `word` is no keyword, so a clause may also start with it.
    fn qualifier(&mut self, word: &str) -> Checked<Option<Name>> {
        if self.peek().text != word || self.look(1).text == "(" {
            return Ok(None);
        }
        self.advance();
        self.name(&format!("a name after `{word}`")).map(Some)
    }

    /// A type's name, or `set<` and one and `>`.
    pub fn type_name(&mut self) -> Checked<Name> {
        let name = self.name("a type")?;
        if name.text != "set" || !self.eat("<") {
            return Ok(name);
        }
        let member = self.nested(Parser::type_name)?;
        self.expect(">")?;
        Ok(Name { text: format!("set<{}>", member.text).into(), span: self.since(name.span) })
    }

    fn type_declaration(&mut self) -> Checked<TypeDecl> {
        let name = self.name("a type's name")?;
        if self.eat("<:") {
            return Ok(TypeDecl { name, members: vec![self.type_name()?], is_subtype: true });
        }
        if !self.eat("=") {
            return Ok(subtype(name, "symbol"));
        }
        if self.peek().text == "[" {
            return Err(Flaw::left_out(self.peek().span, "records"));
        }
        let members = self.separated("|", Parser::type_name)?;
        if self.peek().text == "{" {
            return Err(Flaw::left_out(self.peek().span, "algebraic data types"));
        }
        Ok(TypeDecl { name, members, is_subtype: false })
    }

    fn directive(&mut self, kind: DirectiveKind, unit: &mut Unit) -> Checked<()> {
        let relations = self.separated(",", |parser| parser.name("a relation's name"))?;
        let parameter = |parser: &mut Self| {
            let key = parser.name("a parameter's name")?;
            parser.expect("=")?;
            match parser.peek().class {
                Class::Name | Class::Keyword | Class::Number => Ok((key, parser.advance().text.into())),
                _ => Ok((key, parser.string()?.text)),
            }
        };
        let parameters = if self.peek().text == "(" { self.bracketed(parameter)? } else { Vec::new() };
        let directives = relations.into_iter().map(|relation| Directive {
            kind,
            relation,
            parameters: parameters.clone(),
        });
        unit.directives.extend(directives);
        Ok(())
    }

    /// Passes over `0: (2, 1), …`: the planner orders joins itself.
    fn plan_hint(&mut self) -> Checked<()> {
        let number = |parser: &mut Self| match parser.peek().class {
            Class::Number => parser.advance().number(false),
            _ => Err(parser.expected("a number")),
        };
        self.separated(",", |parser| {
            number(parser)?;
            parser.expect(":")?;
            parser.bracketed(number)
        })?;
        Ok(())
    }

    fn clause(&mut self) -> Checked<Clause> {
        let start = self.peek().span;
        if self.peek().text == "." && self.look(1).is_word() {
            let written = format!(".{}", self.look(1).text);
            let flaw = Flaw::new(start.to(self.look(1).span), format!("`{written}` is not a directive"));
            return Err(flaw.suggesting(closest(&written, DIRECTIVES.iter().copied())));
        }
        let heads = self.separated(",", Parser::atom)?;
        let dominating = if heads.len() == 1 && self.eat("<=") { Some(self.atom()?) } else { None };
        let has_body = self.eat(":-");
        if !has_body && heads.len() > 1 {
            return Err(self.expected("`:-`").help("each fact ends with its own `.`"));
        }
        let body = if has_body { self.disjunction()? } else { Formula::All(Vec::new()) };
        if !self.eat(".") {
            let flaw = self.expected(if has_body { "`,` or `.`" } else { "`:-` or `.`" });
            return Err(flaw.help("a rule is `head(x) :- body(x), other(x).`, and ends with a full stop"));
        }
        Ok(Clause { heads, dominating, body, span: self.since(start) })
    }
}
