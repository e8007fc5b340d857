//! The extents of one file as a tree of entries, with the places of each symbol.

use std::cmp::Reverse;
use std::ops::Range;

use crate::text::{Entry, Extents, Habits, List, ListKind, Span};
use crate::{Grammar, SymbolId};

/// An entry of a list. The lists within an entry have lower numbers than its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct EntryId {
    pub list: usize,
    pub at: usize,
}

pub(super) struct Places {
    pub habits: Habits,
    pub unread: Vec<Span>,
    pub expectations: [Option<Span>; 2],
    lists: Vec<List>,
    /// For each list, the entry that it stands in.
    parents: Vec<Option<EntryId>>,
    /// For the list of each definition, that of its alternatives.
    bodies: Vec<Option<usize>>,
    /// By their starts, the outer ones first.
    entries: Vec<EntryId>,
    /// In order. Helpers have none.
    mentions: Vec<(Span, SymbolId)>,
    mentions_of: Vec<Vec<Span>>,
    definitions_of: Vec<Vec<EntryId>>,
}

pub(super) fn contains(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

impl Places {
    pub fn new(extents: Extents, grammar: &Grammar) -> Places {
        let Extents { lists, mentions, unread, expectations, habits } = extents;
        let written = |name: &str| grammar.symbol(name).filter(|&it| grammar.owner(it).is_none());
        let mentions = mentions.iter().filter(|it| it.0.start < it.0.end);
        let mut mentions = Vec::from_iter(mentions.filter_map(|(span, name)| Some((*span, written(name)?))));
        mentions.sort_unstable();
        mentions.dedup();
        let mut mentions_of = vec![Vec::new(); grammar.symbols().len()];
        mentions.iter().for_each(|&(span, symbol)| mentions_of[symbol.index()].push(span));
        let ids = |(list, it): (usize, &List)| (0..it.entries.len()).map(move |at| EntryId { list, at });
        let mut entries = Vec::from_iter(lists.iter().enumerate().flat_map(ids));
        entries.sort_unstable_by_key(|id| {
            let text = lists[id.list].entries[id.at].text;
            (text.start, Reverse(text.end), Reverse(id.list))
        });
        let mut places = Places {
            parents: vec![None; lists.len()],
            bodies: vec![None; lists.len()],
            definitions_of: vec![Vec::new(); mentions_of.len()],
            habits,
            unread,
            expectations,
            lists,
            entries,
            mentions,
            mentions_of,
        };
        places.nest();
        places
    }

    fn nest(&mut self) {
        let mut open = Vec::<EntryId>::new();
        for &id in &self.entries {
            while open.pop_if(|it| it.list <= id.list || !contains(&self.text(*it), &self.text(id))).is_some()
            {
            }
            if id.at == 0 {
                self.parents[id.list] = open.last().copied();
            }
            match (&self.lists[id.list].kind, self.parents[id.list]) {
                (&ListKind::Definition(name), _) => {
                    self.symbol_at(name).into_iter().for_each(|it| self.definitions_of[it.index()].push(id));
                }
                (ListKind::Alternatives, Some(parent))
                    if matches!(self.kind(parent), ListKind::Definition(_)) =>
                {
                    self.bodies[parent.list].get_or_insert(id.list);
                }
                _ => {}
            }
            open.push(id);
        }
    }

    /// Whether the file's reader reports any extents.
    pub fn is_editable(&self) -> bool {
        self.definitions_of.iter().any(|it| !it.is_empty())
    }

    pub fn entry(&self, id: EntryId) -> Entry {
        self.lists[id.list].entries[id.at]
    }

    pub fn text(&self, id: EntryId) -> Range<usize> {
        self.entry(id).text.range()
    }

    pub fn kind(&self, id: EntryId) -> &ListKind {
        &self.lists[id.list].kind
    }

    pub fn parent(&self, id: EntryId) -> Option<EntryId> {
        self.parents[id.list]
    }

    /// `id`, and then each entry around it.
    pub fn outwards(&self, id: Option<EntryId>) -> impl Iterator<Item = EntryId> {
        std::iter::successors(id, |&it| self.parent(it))
    }

    pub fn entries_of(
        &self,
        list: usize,
    ) -> impl ExactSizeIterator<Item = EntryId> + DoubleEndedIterator + Clone + use<> {
        (0..self.lists[list].entries.len()).map(move |at| EntryId { list, at })
    }

    /// The innermost entry that holds `span`.
    pub fn around(&self, span: Span) -> Option<EntryId> {
        let begun = self.entries.partition_point(|&it| self.entry(it).text.start <= span.start);
        let last = self.entries[..begun].last().copied().filter(|_| span.source == 0);
        self.outwards(last).find(|&it| contains(&self.text(it), &span.range()))
    }

    /// The alternative of a production at `span`. An empty one may be placed at its bar, or before its rule's body.
    pub fn alternative_at(&self, span: Span, is_empty: bool) -> Option<EntryId> {
        let is_alternative = |it: &EntryId| *self.kind(*it) == ListKind::Alternatives;
        let around = self.outwards(self.around(span)).find(is_alternative);
        // In Lemon an alternative holds its rule's name.
        let is_whole_rule = |&it: &EntryId| {
            self.parent(it).is_some_and(|up| {
                matches!(self.kind(up), ListKind::Definition(_)) && self.text(up) == self.text(it)
            })
        };
        if !is_empty || span.source != 0 || around.as_ref().is_some_and(is_whole_rule) {
            return around;
        }
        let next = self.entries.partition_point(|&it| self.entry(it).text.start < span.start);
        self.entries[next..].iter().copied().find(is_alternative)
    }

    /// The alternative that goes if `id` does: an alternative that has only a group goes with that group's last one.
    pub fn outside_lone_groups(&self, id: EntryId) -> EntryId {
        let is_lone = |it: &EntryId| {
            self.entries_of(it.list).len() == 1
                && self.parent(*it).is_some_and(|up| *self.kind(up) == ListKind::Alternatives)
        };
        self.outwards(Some(id)).find(|it| !is_lone(it)).unwrap_or(id)
    }

    /// The alternative of a definition that is `id` or holds it.
    pub fn outermost_alternative(&self, id: EntryId) -> Option<EntryId> {
        self.outwards(Some(id))
            .find(|&it| self.parent(it).is_some_and(|up| self.bodies[up.list] == Some(it.list)))
    }

    fn symbol_at(&self, name: Span) -> Option<SymbolId> {
        self.mentions_in(name.range()).iter().find(|it| it.0 == name).map(|it| it.1)
    }

    /// The symbol whose definition holds `id`.
    pub fn owner(&self, id: EntryId) -> Option<SymbolId> {
        self.outwards(Some(id)).find_map(|it| match *self.kind(it) {
            ListKind::Definition(name) => self.symbol_at(name),
            _ => None,
        })
    }

    pub fn definitions(&self, symbol: SymbolId) -> &[EntryId] {
        &self.definitions_of[symbol.index()]
    }

    /// The alternatives of one definition.
    pub fn body(&self, definition: EntryId) -> Vec<EntryId> {
        self.bodies[definition.list].into_iter().flat_map(|it| self.entries_of(it)).collect()
    }

    /// The alternatives of all the definitions of `symbol`.
    pub fn alternatives(&self, symbol: SymbolId) -> Vec<EntryId> {
        self.definitions(symbol).iter().flat_map(|&it| self.body(it)).collect()
    }

    pub fn mentions(&self, symbol: SymbolId) -> &[Span] {
        &self.mentions_of[symbol.index()]
    }

    /// The mentions that start in `range`.
    pub fn mentions_in(&self, range: Range<usize>) -> &[(Span, SymbolId)] {
        let [from, to] =
            [range.start, range.end].map(|at| self.mentions.partition_point(|it| it.0.range().start < at));
        &self.mentions[from..to]
    }

    /// The entries that declare `symbol`, or say something of it.
    pub fn declarations(&self, symbol: SymbolId) -> impl Iterator<Item = EntryId> {
        let entries = self.mentions(symbol).iter().filter_map(|&it| self.around(it));
        entries.filter(|&it| {
            matches!(self.kind(it), ListKind::Tokens | ListKind::Level | ListKind::Attribute(_))
        })
    }
}
