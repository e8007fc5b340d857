//! Parses rule bodies and the expressions in them.

use super::ast::{Aggregate, Atom, Expr, ExprKind, Formula, Name};
use super::lexer::Class;
use super::parser::{Parser, reserved};
use crate::datalog::operator::{Fold, Function, Test};
use crate::datalog::{Checked, ColumnKind, Flaw};

pub enum Question {
    Relation(Name),
    Body(Formula),
}

/// Parses a relation's name or a body that stands alone. A final full stop is optional.
pub fn parse_question(text: &str, source: u32) -> Checked<Question> {
    let mut parser = Parser::new(text, source)?;
    let is_name = parser.at_name() && matches!(parser.look(1).text, "" | ".");
    let question = if is_name {
        Question::Relation(parser.name("a relation")?)
    } else {
        Question::Body(parser.disjunction()?)
    };
    parser.eat(".");
    match parser.peek().text {
        "" => Ok(question),
        ":-" => Err(parser
            .expected("`,`")
            .help("a query is a rule's body; put whole rules in a file for `--rules`")),
        _ => Err(parser.expected("`,` or the end of the query")),
    }
}

impl Expr {
    /// The height of the tree of operators, which a chain such as `a + b + c` adds to without any bracket.
    fn height(&self) -> usize {
        match &self.kind {
            ExprKind::Call(_, arguments) => 1 + arguments.iter().map(Expr::height).max().unwrap_or(0),
            ExprKind::Cast(inner, _) => 1 + inner.height(),
            ExprKind::Aggregate(_) => {
                let mut size = 0;
                self.walk(&mut |it| size += usize::from(matches!(it.kind, ExprKind::Call(..))));
                size
            }
            _ => 0,
        }
    }
}

impl Parser<'_> {
    pub fn atom(&mut self) -> Checked<Atom> {
        let relation = self.name("a relation's name")?;
        let arguments = self.bracketed(Parser::expression)?;
        Ok(Atom { span: self.since(relation.span), relation, arguments })
    }

    pub fn disjunction(&mut self) -> Checked<Formula> {
        self.joined(";", |parser| parser.joined(",", Parser::literal, Formula::All), Formula::Any)
    }

    /// One part, or several with `separator` between them.
    fn joined(
        &mut self,
        separator: &str,
        part: impl Fn(&mut Self) -> Checked<Formula>,
        combine: fn(Vec<Formula>) -> Formula,
    ) -> Checked<Formula> {
        let first = part(self)?;
        if self.peek().text == separator {
            self.continued(first, separator, part).map(combine)
        } else {
            Ok(first)
        }
    }

    fn literal(&mut self) -> Checked<Formula> {
        let token = self.peek();
        if self.eat("!") {
            return Ok(Formula::Not(Box::new(self.nested(Parser::literal)?)));
        }
        if self.eat("true") {
            return Ok(Formula::All(Vec::new()));
        }
        if self.eat("false") {
            return Ok(Formula::Any(Vec::new()));
        }
        if let Some(test) = Test::named(token.text) {
            self.advance();
            let wrong = |_| Flaw::new(token.span, format!("`{}` takes two arguments", token.text));
            let [left, right] = self.bracketed(Parser::expression)?.try_into().map_err(wrong)?;
            return Ok(Formula::Test { test, wanted: true, left, right });
        }
        if self.at_name() && self.look(1).text == "(" {
            return self.atom().map(Formula::Atom);
        }
        // A bracket holds an expression if an operator follows it, and otherwise a part of the body.
        let is_operator = |text| Test::comparison(text).is_some() || Function::infix(text).is_some();
        if token.text == "(" && !is_operator(self.bracket_at(0).0.text) {
            self.advance();
            let inner = self.nested(Parser::disjunction)?;
            return self.expect(")").map(|()| inner);
        }
        let left = self.expression()?;
        let Some((test, wanted)) = Test::comparison(self.peek().text) else {
            if let ExprKind::Call(Function::Subset, arguments) = left.kind {
                let wrong = |_| Flaw::new(left.span, "`@subset` takes two arguments");
                let [left, right] = arguments.try_into().map_err(wrong)?;
                return Ok(Formula::Test { test: Test::Subset, wanted: true, left, right });
            }
            return Err(self.expected(if left.variable().is_some() {
                "`(` or a comparison"
            } else {
                "a comparison"
            }));
        };
        self.advance();
        Ok(Formula::Test { test, wanted, left, right: self.expression()? })
    }

    fn expression(&mut self) -> Checked<Expr> {
        let token = self.peek();
        // Nearly every expression is a variable that is an argument.
        if token.class == Class::Name && matches!(self.look(1).text, "," | ")") {
            self.advance();
            return Ok(Expr { kind: ExprKind::Variable(token.text.into()), span: token.span });
        }
        self.operators(0)
    }

    /// An expression whose infix operators all bind tighter than `floor`.
    fn operators(&mut self, floor: u8) -> Checked<Expr> {
        let mut left = self.nested(Parser::operand)?;
        while let Some((function, power)) =
            Function::infix(self.peek().text).filter(|&(_, power)| power > floor)
        {
            self.advance();
            let floor = if function == Function::Power { power - 1 } else { power };
            let right = self.nested(|parser| parser.operators(floor))?;
            left = Expr { span: self.since(left.span), kind: ExprKind::Call(function, vec![left, right]) };
            self.check_nesting(left.height())?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Checked<Expr> {
        let start = self.peek().span;
        let kind = self.operand_kind()?;
        Ok(Expr { kind, span: self.since(start) })
    }

    fn operand_kind(&mut self) -> Checked<ExprKind> {
        let (token, next) = (self.peek(), self.look(1));
        let left_out = |what| Err(Flaw::left_out(token.span, what));
        if self.at_set_aggregate() {
            return self.aggregate(Fold::Set);
        }
        if self.at_name() && next.text == "(" {
            let functions = ["cat", "strlen", "substr", "to_number", "to_string", "min", "max", "ord"];
            let flaw = Flaw::new(token.span, format!("`{}` is not a function", token.text));
            return Err(flaw.help(format!("the functions are {}", functions.join(", "))));
        }
        if self.at_name() {
            return Ok(ExprKind::Variable(self.advance().text.into()));
        }
        if let Some(function) = Function::prefix(token.text) {
            self.advance();
            if token.text == "-" && next.class == Class::Number && self.look(1).text != "^" {
                return self.advance().number(true).map(ExprKind::Number);
            }
            return Ok(ExprKind::Call(function, vec![self.operators(Function::PREFIX_POWER)?]));
        }
        // `min(a, b)` is the function, and `min (a + b) : …` the aggregate.
        let is_call = |parser: &Self| next.text == "(" && parser.bracket_at(1).1;
        if let Some(fold) = Fold::named(token.text).filter(|fold| !(fold.selects() && is_call(self))) {
            return self.aggregate(fold);
        }
        if let Some(function) = Function::named(token.text).filter(|_| next.text == "(") {
            self.advance();
            return Ok(ExprKind::Call(function, self.bracketed(Parser::expression)?));
        }
        match (token.class, token.text) {
            (Class::Number, _) => self.advance().number(false).map(ExprKind::Number),
            (Class::Text, _) => self.advance().unquoted().map(ExprKind::Text),
            (_, "_") => self.expect("_").map(|()| ExprKind::Wildcard),
            (_, "(") => {
                self.advance();
                let inner = self.expression()?;
                self.expect(")").map(|()| inner.kind)
            }
            (_, "as") if next.text == "(" => {
                self.advance();
                self.advance();
                let inner = self.expression()?;
                self.expect(",")?;
                let name = self.type_name()?;
                self.expect(")").map(|()| ExprKind::Cast(Box::new(inner), name))
            }
            (_, "[" | "nil") => left_out("records"),
            (_, "$") if next.is_word() => left_out("algebraic data types"),
            (_, "$" | "autoinc" | "recursive_iteration_cnt") => left_out("counters"),
            (_, "{") => {
                self.advance();
                let members = if self.peek().text == "}" {
                    Vec::new()
                } else {
                    self.separated(",", Parser::expression)?
                };
                self.expect("}").map(|()| ExprKind::Call(Function::SetOf(ColumnKind::SymbolSet), members))
            }
            (_, "@") => {
                let help = "the functions on sets are @union, @intersection, @difference, @subset and @size";
                let function = Function::of_sets(next.text)
                    .ok_or_else(|| Flaw::left_out(token.span, "user-defined functors").help(help))?;
                self.advance();
                self.advance();
                Ok(ExprKind::Call(function, self.bracketed(Parser::expression)?))
            }
            (_, "mean" | "to_float") => left_out("floats"),
            (_, "to_unsigned") => left_out("unsigned numbers"),
            (_, "range") if next.text == "(" => left_out("`range` generators"),
            (Class::Keyword, _) => Err(reserved(token, "a variable")),
            _ => Err(self.expected("a variable, a constant or an expression")),
        }
    }

    /// `set` is no keyword. It starts an aggregate if a value follows it, which never follows a variable.
    fn at_set_aggregate(&self) -> bool {
        let next = self.look(1);
        self.peek().text == "set"
            && match next.class {
                Class::Name => next.text != "in" || self.look(2).text == ":",
                Class::Keyword => Function::infix(next.text).is_none(),
                Class::Number | Class::Text => true,
                _ => matches!(next.text, "(" | "@" | "{"),
            }
    }

    fn aggregate(&mut self, fold: Fold) -> Checked<ExprKind> {
        let keyword = self.advance();
        if matches!(self.peek().text, "," | ")" | "." | "=" | "") {
            return Err(reserved(keyword, "a variable"));
        }
        let form = "aggregates are written `count : { body }` and `sum x : { body }`, and likewise `min`, `max` and `set`";
        if fold != Fold::Count && self.peek().text == ":" {
            return Err(self.expected("a value").help(form));
        }
        let target = if fold == Fold::Count { None } else { Some(self.expression()?) };
        self.expect(":").map_err(|flaw| flaw.help(form))?;
        let body = if self.eat("{") {
            let body = self.nested(Parser::disjunction)?;
            self.expect("}").map(|()| body)?
        } else {
            Formula::Atom(self.atom()?)
        };
        Ok(ExprKind::Aggregate(Box::new(Aggregate { fold, target, body })))
    }
}
