//! A grammar on its way into another notation: what each symbol is there, the rules, and the comments.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

use crate::budget::checkpoint;
use crate::formats::names::Names;
use crate::formats::outline::{LINE_WIDTH, Outline};
use crate::formats::sheet::Sheet;
use crate::formats::tree::DECLARED_STARTS;
use crate::grammar::{Feature, Pattern, TerminalKind};
use crate::text::json_string;
use crate::text::listed;
use crate::{Grammar, ProductionId, SymbolId};

/// What a symbol is to a writer.
pub(super) enum Role {
    Rule,
    /// A terminal that is known only by its name.
    Token,
    Text(Pattern),
    End,
    /// A set of tokens.
    Set,
}

/// `grammar` for a notation that has neither sets of tokens nor an end of the input.
pub(super) fn without_sets_and_ends<'g>(grammar: &'g Grammar, sheet: &mut Sheet) -> Cow<'g, Grammar> {
    let grammar = grammar.with_sets_as_rules();
    if !grammar.uses_end() {
        return Cow::Borrowed(grammar);
    }
    if !grammar.ends_come_last() {
        sheet.lose(Feature::InnerEnd);
    }
    Cow::Owned(grammar.with_ends_erased())
}

/// A grammar that is being written.
pub(super) struct Draft<'g> {
    pub grammar: &'g Grammar,
    pub outline: Outline,
    roles: Vec<Role>,
    /// What the reader of the file should know.
    pub comments: Vec<String>,
}

/// How a notation lays out a rule: `{name}{arrow} a b | c{end}`.
pub(super) struct Layout {
    pub arrow: &'static str,
    pub empty: &'static str,
    pub end: &'static str,
    pub bar: &'static str,
    /// What ends a line that another alternative follows. Unless that has the bar, the next line starts with one.
    pub continuation: &'static str,
}

impl<'g> Draft<'g> {
    pub fn new(grammar: &'g Grammar) -> Draft<'g> {
        let mut has_words = false;
        let role = |symbol| match grammar.pattern(symbol) {
            _ if grammar.is_nonterminal(symbol) => Role::Rule,
            _ if grammar.is_end(symbol) => Role::End,
            _ if grammar.members(symbol).is_some() => Role::Set,
            Some(Pattern::Literal(text)) if text.is_empty() => Role::Token,
            Some(Pattern::Class(set)) if set.ranges().is_empty() => Role::Token,
            Some(pattern) => Role::Text(pattern),
            None if grammar.kind(symbol) == Some(TerminalKind::Literal) => {
                has_words = true;
                Role::Text(Pattern::Literal(grammar.name(symbol).to_owned()))
            }
            None => Role::Token,
        };
        let roles = grammar.symbols().map(role).collect();
        let comments =
            has_words.then(|| "Terminals that had no quotes are written as their own text.".to_owned());
        Draft { grammar, outline: Outline::of(grammar), roles, comments: Vec::from_iter(comments) }
    }

    pub fn role(&self, symbol: SymbolId) -> &Role {
        &self.roles[symbol.index()]
    }

    pub fn is_used(&self, symbol: SymbolId) -> bool {
        self.outline.used[symbol.index()]
    }

    /// The text of a terminal that needs no name.
    pub fn anonymous_text(&self, symbol: SymbolId) -> Option<&str> {
        let name = self.grammar.name(symbol);
        match self.role(symbol) {
            Role::Text(Pattern::Literal(text))
                if name.starts_with('\'') || self.grammar.pattern(symbol).is_none() =>
            {
                Some(text)
            }
            _ => None,
        }
    }

    /// Whether `symbol` is written `EOF`: it is the end of the input, or it has that name in a notation whose
    /// tokens no lexer gives.
    pub fn is_eof(&self, symbol: SymbolId) -> bool {
        match self.role(symbol) {
            Role::Token => {
                self.grammar.name(symbol) == "EOF" && !self.grammar.sentence_mode().has_firm_boundaries()
            }
            role => matches!(role, Role::End),
        }
    }

    pub fn literal_texts(&self) -> FxHashSet<String> {
        let text = |role: &Role| match role {
            Role::Text(Pattern::Literal(text) | Pattern::CaseBlind(text)) => Some(text.clone()),
            _ => None,
        };
        self.roles.iter().filter_map(text).collect()
    }

    pub fn tokens(&self) -> impl Iterator<Item = SymbolId> {
        self.grammar.terminals().filter(|&it| matches!(self.role(it), Role::Token))
    }

    /// The nonterminals that are needed and have no production.
    pub fn undefined(&self) -> Vec<SymbolId> {
        let mut is_needed = self.outline.used.clone();
        self.grammar.starts().iter().for_each(|start| is_needed[start.index()] = true);
        let is_undefined =
            |it: &SymbolId| is_needed[it.index()] && self.outline.alternatives[it.index()].is_empty();
        self.grammar.nonterminals().filter(is_undefined).collect()
    }

    /// Adds `comment` and the list of `names`, unless there are none.
    pub fn explain<'n>(&mut self, comment: &str, names: impl IntoIterator<Item = &'n str>) {
        let mut line = String::new();
        let mut lines = Vec::new();
        for name in names {
            if line.len() + name.len() > LINE_WIDTH && !line.is_empty() {
                lines.push(std::mem::take(&mut line));
            }
            line.extend([if line.is_empty() { "  " } else { " " }, name]);
        }
        if !line.is_empty() {
            self.comments.extend([comment.to_owned()].into_iter().chain(lines).chain([line]));
        }
    }

    /// Prepares for a notation of characters, whose names have hyphens. It returns the tokens that have no text, and
    /// reports that each gets a `stand_in`.
    pub fn for_characters(&mut self, names: &mut Names, sheet: &mut Sheet, stand_in: &str) -> Vec<SymbolId> {
        sheet.keep(&[Feature::TokenDefinitions, Feature::SkippedText, Feature::ExactText]);
        for symbol in self.grammar.symbols().filter(|&it| !matches!(self.role(it), Role::Text(_))) {
            names.respell(symbol, names.of(symbol).replace('_', "-"));
        }
        let is_renamed =
            |&it: &SymbolId| names.of(it) != self.grammar.name(it).trim_start_matches('_').replace('_', "-");
        names.renamed = names.renamed.iter().copied().filter(is_renamed).collect();
        let tokens = Vec::from_iter(self.tokens().filter(|&it| self.is_used(it)));
        self.explain("These tokens have no definition, and need one:", tokens.iter().map(|&it| names.of(it)));
        if !tokens.is_empty() {
            let listed = listed(tokens.iter().map(|&it| self.grammar.name(it)));
            sheet.note(format!("gives each token that has no definition {stand_in}: {listed}"));
        }
        tokens
    }

    /// The rules as plain productions.
    pub fn plain_rules(&mut self, names: &Names, layout: &Layout, dead_end: Option<&[&str]>) -> String {
        let grammar = self.grammar;
        self.rules(
            names,
            layout,
            dead_end,
            |it| Some(names.of(it).to_owned()),
            |id| plain_side(grammar, names, id),
        )
    }

    /// The rules of the nonterminals that have a `head`, those of the start symbols first. A nonterminal without
    /// productions gets one that has no way to end: `dead_end` and then itself.
    pub fn rules(
        &mut self,
        names: &Names,
        layout: &Layout,
        dead_end: Option<&[&str]>,
        head: impl Fn(SymbolId) -> Option<String>,
        side: impl Fn(ProductionId) -> String,
    ) -> String {
        let undefined = self.undefined();
        let mut left_sides = self.outline.left_sides.clone();
        if dead_end.is_some() {
            self.explain(
                "These have no productions, so each has a rule that derives nothing:",
                undefined.iter().map(|&it| names.of(it)),
            );
            left_sides.extend(undefined);
        }
        let mut rank = vec![usize::MAX; self.roles.len()];
        self.grammar.starts().iter().enumerate().for_each(|(at, start)| rank[start.index()] = at);
        left_sides.sort_by_key(|lhs| rank[lhs.index()]);
        let rule = |lhs: SymbolId| {
            let head = head(lhs)?;
            let mut sides = Vec::from_iter(self.outline.alternatives[lhs.index()].iter().map(|&id| side(id)));
            if sides.is_empty() {
                sides.push([dead_end.unwrap_or_default(), &[names.of(lhs)]].concat().join(" "));
            }
            Some(layout.rule(&head, &sides))
        };
        left_sides.into_iter().filter_map(rule).collect()
    }

    /// The comments, each between `open` and `close`, with one for each of the user's symbols that is renamed.
    pub fn header(&self, names: &Names, open: &str, close: &str) -> String {
        let is_shown = |&&symbol: &&SymbolId| {
            self.grammar.owner(symbol).is_none()
                && (self.is_used(symbol) || self.grammar.is_nonterminal(symbol))
        };
        let renamings = (names.renamed.iter().filter(is_shown))
            .map(|&it| format!("{} is {}", names.of(it), json_string(self.grammar.name(it))));
        let mut text = String::new();
        for comment in self.comments.iter().cloned().chain(renamings) {
            // A name must not end its comment.
            let comment = if close.is_empty() { comment } else { comment.replace("*/", "*\\/") };
            text.extend([open, &comment, close, "\n"]);
        }
        if text.is_empty() { text } else { text + "\n" }
    }

    /// Names the start symbols in the first comment, for a notation that has no way to.
    pub fn declare_starts(&mut self, names: &Names) {
        let starts: Vec<&str> = self.grammar.starts().iter().map(|&start| names.of(start)).collect();
        self.comments.insert(0, format!("{DECLARED_STARTS}{}", starts.join(", ")));
    }
}

/// The names of a right side.
pub(super) fn plain_side(grammar: &Grammar, names: &Names, id: ProductionId) -> String {
    Vec::from_iter(grammar.production(id).rhs.iter().map(|&it| names.of(it))).join(" ")
}

impl Layout {
    pub fn rule(&self, name: &str, sides: &[String]) -> String {
        checkpoint();
        let sides = sides.iter().map(|side| if side.is_empty() { self.empty } else { side });
        let width =
            name.width() + self.arrow.len() + sides.clone().map(|side| side.width() + 3).sum::<usize>();
        let indent = (name.width() + self.arrow.len() - 1).min(LINE_WIDTH / 2);
        let bar = if width <= LINE_WIDTH {
            format!(" {}", self.bar)
        } else {
            let bar = if self.continuation.ends_with(self.bar) { " " } else { self.bar };
            format!("{}\n{:indent$}{bar}", self.continuation, "")
        };
        let mut text = name.to_owned();
        for (at, side) in sides.enumerate() {
            text.extend([
                if at == 0 { self.arrow } else { &bar },
                if side.is_empty() { "" } else { " " },
                side,
            ]);
        }
        text + self.end + "\n"
    }
}
