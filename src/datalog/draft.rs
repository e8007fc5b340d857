//! Rule text as it is typed at a prompt: what it is so far, and the declarations that it leaves out.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::operator::{Fold, Function, Test};
use super::syntax::ast::{Atom, Clause, Expr, ExprKind, Formula, Unit};
use super::syntax::{parse_file, parse_question};
use super::{Column, ColumnKind, Flaw, Program, RelationInfo};

/// What some typed text is, or comes closest to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Intent {
    /// Blanks and comments.
    Nothing,
    Question,
    /// Declarations, facts or rules.
    Definitions,
}

/// A reading of typed text.
pub(crate) struct Draft {
    pub intent: Intent,
    /// Whether the text stops short, so that another line could complete it.
    pub is_unfinished: bool,
    /// Whether it is neither a question nor definitions as it stands.
    pub is_malformed: bool,
}

impl Program {
    /// Tells questions from definitions. An atom with a full stop could be either: it is a new fact if it has
    /// no variable and its relation is not built in.
    pub fn draft(&self, text: &str) -> Draft {
        let mut unit = Unit::default();
        let as_items = parse_file(text, 0, &mut unit);
        let stops_short =
            |flaw: &Flaw| flaw.span.range().is_empty() || text[flaw.span.range()].starts_with("/*");
        let as_question = parse_question(text, 0);
        let is_malformed = as_question.is_err() && as_items.is_err();
        let (intent, is_unfinished) = match (as_question, as_items) {
            (Ok(_), Ok(_)) if unit.clauses.iter().all(|it| self.is_new_fact(it)) => {
                (Intent::Definitions, false)
            }
            (Ok(_), _) => (Intent::Question, false),
            // A `///` comment waits for its declaration.
            (Err(flaw), Ok(_)) if flaw.span.end == 0 => {
                (Intent::Nothing, text.trim_start().starts_with("///"))
            }
            (Err(_), Ok(_)) => (Intent::Definitions, false),
            (Err(question), Err(items)) => {
                let reads_on = items.span.start > question.span.start || text.trim_start().starts_with('.');
                match reads_on {
                    true => (Intent::Definitions, stops_short(&items)),
                    false => (Intent::Question, stops_short(&question)),
                }
            }
        };
        Draft { intent, is_unfinished, is_malformed }
    }

    fn is_new_fact(&self, clause: &Clause) -> bool {
        clause.heads.iter().all(|head| {
            let is_constant = |it: &Expr| !matches!(it.kind, ExprKind::Variable(_) | ExprKind::Wildcard);
            let known = self.visible_relation(&head.relation.text);
            head.arguments.iter().all(is_constant) && known.is_none_or(|id| !self.info(id).builtin)
        })
    }

    /// A relation for each head in `text` that has no declaration. These are guesses, which compiling checks.
    pub fn undeclared_heads(&self, text: &str) -> Vec<RelationInfo> {
        let mut unit = Unit::default();
        if parse_file(text, 0, &mut unit).is_err() {
            return Vec::new();
        }
        let mut inference =
            Inference { program: self, inferred: IndexMap::new(), kinds: FxHashMap::default() };
        for clause in &unit.clauses {
            inference.read_body(&clause.body);
            for head in &clause.heads {
                let name = &*head.relation.text;
                if inference.relation(name).is_none() && unit.relations.iter().all(|it| it.name.text != name)
                {
                    inference.inferred.insert(name, inference.declaration(head));
                }
            }
        }
        inference.inferred.into_values().collect()
    }
}

struct Inference<'a> {
    program: &'a Program,
    inferred: IndexMap<&'a str, RelationInfo>,
    /// The kinds of the variables of the clause in hand.
    kinds: FxHashMap<&'a str, ColumnKind>,
}

impl<'a> Inference<'a> {
    fn relation(&self, name: &str) -> Option<&RelationInfo> {
        self.program.visible_relation(name).map(|id| self.program.info(id)).or(self.inferred.get(name))
    }

    fn read_body(&mut self, body: &'a Formula) {
        let mut formulas = vec![body];
        body.each_operand(&mut |operand| {
            operand.walk(&mut |it| {
                if let ExprKind::Aggregate(aggregate) = &it.kind {
                    formulas.push(&aggregate.body);
                }
            });
        });
        self.kinds.clear();
        let mut before = None;
        while before.replace(self.kinds.len()) != Some(self.kinds.len()) {
            formulas.iter().for_each(|formula| self.read(formula));
        }
    }

    fn read(&mut self, formula: &'a Formula) {
        match formula {
            Formula::Atom(atom) => {
                for (at, argument) in atom.arguments.iter().enumerate() {
                    let column = self.relation(&atom.relation.text).and_then(|it| it.columns.get(at));
                    self.learn(argument, column.map(Column::kind));
                }
            }
            Formula::Test { test: Test::In, left, right, .. } => {
                self.learn(left, self.kind(right).and_then(ColumnKind::member));
            }
            Formula::Test { left, right, .. } => {
                self.learn(left, self.kind(right));
                self.learn(right, self.kind(left));
            }
            Formula::Not(inner) => self.read(inner),
            Formula::All(parts) | Formula::Any(parts) => parts.iter().for_each(|part| self.read(part)),
        }
    }

    fn learn(&mut self, expr: &'a Expr, kind: Option<ColumnKind>) {
        if let Some((name, kind)) = expr.variable().zip(kind) {
            self.kinds.entry(name).or_insert(kind);
        }
    }

    fn kind(&self, expr: &Expr) -> Option<ColumnKind> {
        match &expr.kind {
            ExprKind::Variable(name) => self.kinds.get(&**name).copied(),
            ExprKind::Wildcard => None,
            ExprKind::Aggregate(it) if it.fold == Fold::Set => {
                self.kind(it.target.as_ref()?).map(ColumnKind::set)
            }
            ExprKind::Call(Function::SetOf(kind), members) if members.is_empty() => Some(*kind),
            ExprKind::Number(_) | ExprKind::Aggregate(_) => Some(ColumnKind::Number),
            ExprKind::Text(_) => Some(ColumnKind::Symbol),
            ExprKind::Cast(inner, _) => self.kind(inner),
            ExprKind::Call(function, arguments) => {
                let gives = |first| function.overload(first).signature().gives;
                match gives(ColumnKind::Symbol) == gives(ColumnKind::Number) {
                    true => Some(gives(ColumnKind::Number)),
                    false => arguments.iter().find_map(|it| self.kind(it)).map(gives),
                }
            }
        }
    }

    /// Columns are named after the head's variables, or else by their position.
    fn declaration(&self, head: &Atom) -> RelationInfo {
        let mut columns: Vec<Column> = Vec::new();
        for (argument, position) in head.arguments.iter().zip(1..) {
            let mut name = argument.variable().map_or_else(|| format!("x{position}"), str::to_owned);
            while columns.iter().any(|column| column.name == name) {
                name.push('_');
            }
            columns
                .push(Column { name: name.into(), kind: self.kind(argument).unwrap_or(ColumnKind::Symbol) });
        }
        RelationInfo { name: head.relation.text.clone(), columns, doc: None, builtin: false }
    }
}
