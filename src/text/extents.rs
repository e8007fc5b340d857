//! Where the parts of a grammar begin and end, for edits.
//!
//! A reader reports them to its [`Source`], which keeps them only if it was asked to. Everything is a list of entries,
//! and lists nest by their places: a definition holds its alternatives, and those hold the alternatives of their groups.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::{Source, Span};
use crate::cells::locked;

#[derive(Default)]
pub(crate) struct Extents {
    /// A list comes after those within it.
    pub lists: Vec<List>,
    /// Each place that names a symbol, with the symbol's name in the grammar.
    pub mentions: Vec<(Span, String)>,
    /// Parts in which a name may be in use though the productions do not show it, such as templates.
    pub unread: Vec<Span>,
    /// The number of expected shift/reduce conflicts, and that of reduce/reduce conflicts.
    pub expectations: [Option<Span>; 2],
    pub habits: Habits,
}

/// What an edit must know of the notation.
#[derive(Clone, Copy, Default)]
pub(crate) struct Habits {
    /// What stands between two alternatives. A notation has none if a rule may be defined in several places.
    pub bar: Option<&'static str>,
    /// The directive that declares a token, if a level of precedence can do so too.
    pub token_directive: Option<&'static str>,
    /// The parser prefers the earlier of two alternatives that both fit.
    pub order_counts: bool,
    /// Two spellings of the same productions can give the user's code different trees.
    pub spelling_counts: bool,
    /// Each token is a pattern of the host language, and the first that matches wins.
    pub matches_patterns: bool,
    /// The tool makes a lexer, which is not read, of the literals in the rules.
    pub lexes_literals: bool,
    /// Where the parser has no move for a token, it tries another token.
    pub falls_back: bool,
}

pub(crate) struct List {
    pub kind: ListKind,
    pub entries: Vec<Entry>,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum ListKind {
    /// One entry: all of the rule or the token definition whose name is at this place.
    Definition(Span),
    Alternatives,
    Tokens,
    /// The tokens of one level of precedence.
    Level,
    /// One entry: `%prec` and its token, or their like.
    Prec,
    /// Symbols that are given a type, a destructor or the like, which is this text.
    Attribute(String),
    /// Each entry is what other lists stand in, and it is needed only as long as one of those is.
    Frame,
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    /// The bar or the comma before it.
    pub separator: Option<Span>,
    /// From its first token to its last. An empty alternative is at the end of the token before it.
    pub text: Span,
}

pub(super) type SharedExtents = Arc<Mutex<Extents>>;

/// A list that a reader is passing through. It does nothing unless the source keeps extents.
pub(crate) struct ListRecorder {
    target: Option<(SharedExtents, List)>,
    separator: Option<Span>,
}

impl Source {
    pub(crate) fn record(&self, change: impl FnOnce(&mut Extents)) {
        if let Some(extents) = self.shared_extents() {
            change(&mut locked(extents));
        }
    }

    /// Forgets what was recorded, for a reader that starts again.
    pub(crate) fn take_extents(&self) -> Extents {
        let mut taken = Extents::default();
        self.record(|it| taken = std::mem::take(it));
        taken
    }

    pub(crate) fn list(&self, kind: ListKind) -> ListRecorder {
        let target = self.shared_extents().map(|it| (Arc::clone(it), List { kind, entries: Vec::new() }));
        ListRecorder { target, separator: None }
    }

    /// Records a list whose only entry is `text`.
    pub(crate) fn record_single(&self, kind: ListKind, text: Range<usize>) {
        let mut list = self.list(kind);
        list.entry(text);
        list.finish();
    }

    pub(crate) fn record_definition(&self, name: Span, whole: Range<usize>) {
        self.record_single(ListKind::Definition(name), whole);
    }

    pub(crate) fn record_mention(&self, span: Span, name: &str) {
        self.record(|it| it.mentions.push((span, name.to_owned())));
    }

    pub(crate) fn record_unread(&self, range: Range<usize>) {
        self.record(|it| it.unread.push(Span::new(0, range)));
    }

    pub(crate) fn record_habits(&self, habits: Habits) {
        self.record(|it| it.habits = habits);
    }
}

impl Habits {
    /// Those of a notation in which a rule has one definition, with `|` between its alternatives.
    pub fn with_bar() -> Habits {
        Habits { bar: Some("|"), ..Habits::default() }
    }
}

impl ListRecorder {
    /// Adds an entry. If no token has been passed since its start, its end comes first, and it is empty.
    pub fn entry(&mut self, text: Range<usize>) {
        if let Some((_, list)) = &mut self.target {
            let text = Span::new(0, text.start.min(text.end)..text.end);
            list.entries.push(Entry { separator: self.separator.take(), text });
        }
    }

    /// Lets the last entry reach up to `end`.
    pub fn extend(&mut self, end: usize) {
        if let Some(last) = self.target.as_mut().and_then(|it| it.1.entries.last_mut()) {
            last.text = Span::new(0, last.text.range().start..end);
        }
    }

    /// Says that the next entry has the separator at `range`.
    pub fn separator(&mut self, range: Range<usize>) {
        self.separator = Some(Span::new(0, range));
    }

    pub fn finish(self) {
        self.finish_with(None);
    }

    /// Ends a list that stands in `frame`, all of which goes with the last of its entries.
    pub fn finish_in(self, frame: Range<usize>) {
        self.finish_with(Some(Entry { separator: None, text: Span::new(0, frame) }));
    }

    fn finish_with(self, frame: Option<Entry>) {
        if let Some((extents, list)) = self.target.filter(|it| !it.1.entries.is_empty()) {
            let frame = frame.map(|it| List { kind: ListKind::Frame, entries: vec![it] });
            locked(&extents).lists.extend([list].into_iter().chain(frame));
        }
    }
}
