//! The definitions of a grammar's tokens.
//!
//! They refer to terminals by name, so a rewrite that drops or renumbers symbols leaves them whole: a token that
//! no production has can still hide another. The serde names here are those of grammar JSON, and must not change.

use serde::{Deserialize, Serialize};

use super::{Action, CharSet, Pattern};
use crate::text::Span;

/// The token definitions, in the order of the source.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lexer {
    pub rules: Vec<LexerRule>,
    pub strategy: Strategy,
    /// The name of the grammar that has the rules, if that is a file of its own.
    pub name: Option<String>,
    /// tree-sitter's token for words. A keyword does not match the start of a longer word.
    pub word: Option<String>,
    /// The class, in ANTLR's target language, whose code can change what the lexer does.
    pub superclass: Option<String>,
    /// The text of a lexer that the file has and that is not read, such as Jison's `%lex` section.
    pub unread: Option<String>,
    pub bindings: Vec<Binding>,
}

/// What a file says of a token for code outside the grammar: Happy's pattern, Bison's number, Lemon's `%fallback`.
/// It is not applied, and only `compare` looks at it.
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    pub token: String,
    pub text: String,
    pub span: Span,
}

/// How a lexer chooses among the tokens that match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Strategy {
    /// The longest match, and then the first rule, as in ANTLR.
    #[default]
    Longest,
    /// By priority, among the tokens that the parser expects, or else in any way that gives a sentence, as in Lark.
    Priority,
    /// By priority and then by length, among the tokens that the parser expects, as in tree-sitter.
    Expected,
}

#[derive(Clone, Debug)]
pub(crate) struct LexerRule {
    /// The name of the terminal that it defines, or by which other rules use it.
    pub name: String,
    pub span: Span,
    pub body: Expression,
    /// It is only ever a part of other tokens.
    pub is_fragment: bool,
    /// Nothing may be skipped before it.
    pub is_immediate: bool,
    /// The mode in which it applies, unless that is the default one.
    pub mode: Option<String>,
    pub priority: i32,
    pub commands: Vec<Command>,
    pub actions: Vec<Action>,
    /// For each of those, how many elements are before it, and its text. Two lexers are compared by that.
    pub code: Vec<(usize, String)>,
}

/// What a lexer does once a rule has matched.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Command {
    Skip,
    /// The text becomes the start of the next token.
    More,
    /// The parser sees channel 0 alone.
    Channel(u32),
    /// The token gets this name.
    Type(String),
    Mode(String),
    PushMode(String),
    PopMode,
}

/// The text that a token matches.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Expression {
    Text(String),
    Class(CharSet),
    /// One character that has the Unicode property of this name.
    Property(String),
    Regex {
        source: String,
        flags: String,
        dialect: RegexDialect,
    },
    /// What the lexer rule of this name matches.
    Rule(String),
    /// A definition that comes with Lark, such as `common.NUMBER`.
    Library(String),
    /// The end of the input.
    End,
    Sequence(Vec<Expression>),
    Choice(Vec<Expression>),
    Repeat {
        item: Box<Expression>,
        min: u32,
        max: Option<u32>,
        /// It matches as few items as it can.
        lazy: bool,
    },
    /// One character that the expression does not match.
    Not(Box<Expression>),
    /// The expression with its own letters in either case. The rules that it uses keep theirs.
    CaseBlind(Box<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum RegexDialect {
    Python,
    JavaScript,
}

impl Lexer {
    /// Whether it has rules whose order counts, and each of which makes its token whether or not the parser has a
    /// use for it.
    pub fn is_ordered(&self) -> bool {
        self.strategy == Strategy::Longest && !self.rules.is_empty()
    }

    pub fn skips_text(&self) -> bool {
        self.rules.iter().any(LexerRule::is_skipped)
    }

    pub fn has_modes(&self) -> bool {
        let changes_mode =
            |it: &Command| matches!(it, Command::Mode(_) | Command::PushMode(_) | Command::PopMode);
        self.rules.iter().any(|rule| rule.mode.is_some() || rule.commands.iter().any(changes_mode))
    }
}

impl LexerRule {
    /// A rule that sends its token to the parser.
    pub fn new(name: impl Into<String>, span: Span, body: Expression) -> LexerRule {
        LexerRule {
            name: name.into(),
            span,
            body,
            is_fragment: false,
            is_immediate: false,
            mode: None,
            priority: 0,
            commands: Vec::new(),
            actions: Vec::new(),
            code: Vec::new(),
        }
    }

    /// Whether the parser never sees what it matches.
    pub fn is_skipped(&self) -> bool {
        !self.is_fragment
            && self.commands.iter().any(|it| matches!(it, Command::Skip | Command::Channel(1..)))
    }

    /// The name of the token that the parser gets from it, if it gets one.
    pub fn token(&self) -> Option<&str> {
        if self.is_fragment || self.is_skipped() || self.commands.contains(&Command::More) {
            return None;
        }
        Some(self.new_type().unwrap_or(&self.name))
    }

    /// Its actions and predicates, each with its place and with its text less the blanks that mean nothing.
    pub fn trimmed_code(&self) -> impl Iterator<Item = (&Action, usize, String)> {
        self.actions
            .iter()
            .zip(&self.code)
            .map(|(action, (at, text))| (action, *at, action.kind.trimmed(text)))
    }

    /// The name that a command gives to its token.
    pub fn new_type(&self) -> Option<&str> {
        self.commands
            .iter()
            .rev()
            .find_map(|it| if let Command::Type(name) = it { Some(&**name) } else { None })
    }
}

impl Expression {
    /// `items` one after another.
    pub fn sequence(mut items: Vec<Expression>) -> Expression {
        if items.len() == 1 { items.remove(0) } else { Expression::Sequence(items) }
    }

    pub fn choice(mut alternatives: Vec<Expression>) -> Expression {
        if alternatives.len() == 1 { alternatives.remove(0) } else { Expression::Choice(alternatives) }
    }

    pub fn repeat(self, min: u32, max: Option<u32>) -> Expression {
        Expression::Repeat { item: Box::new(self), min, max, lazy: false }
    }

    pub fn children(&self) -> &[Expression] {
        match self {
            Expression::Sequence(items) | Expression::Choice(items) => items,
            Expression::Repeat { item, .. } | Expression::Not(item) | Expression::CaseBlind(item) => {
                std::slice::from_ref(item)
            }
            _ => &[],
        }
    }

    /// Calls `visit` on the name of each rule that it uses.
    pub fn uses<'a>(&'a self, visit: &mut impl FnMut(&'a str)) {
        match self {
            Expression::Rule(name) => visit(name),
            _ => self.children().iter().for_each(|child| child.uses(visit)),
        }
    }

    /// The literal that it is, if it is written as one.
    pub fn as_literal(&self) -> Option<Pattern> {
        match self {
            Expression::Text(text) if !text.is_empty() => Some(Pattern::Literal(text.clone())),
            Expression::CaseBlind(inner) => match inner.as_literal()? {
                Pattern::Literal(text) => Some(Pattern::CaseBlind(text)),
                case_blind => Some(case_blind),
            },
            _ => None,
        }
    }
}

impl From<Pattern> for Expression {
    fn from(pattern: Pattern) -> Expression {
        match pattern {
            Pattern::Literal(text) => Expression::Text(text),
            Pattern::CaseBlind(text) => Expression::CaseBlind(Box::new(Expression::Text(text))),
            Pattern::Class(set) => Expression::Class(set),
        }
    }
}
