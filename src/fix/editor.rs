//! Turns changes to a grammar into edits of its text.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::deletion::{stretches, tidied};
use super::places::{EntryId, contains};
use super::version::Version;
use crate::SymbolId;
use crate::grammar::TerminalKind;
use crate::text::{Edit, ListKind, Span};

#[derive(Clone)]
pub(super) enum Change {
    /// Removes rules or tokens that nothing else uses.
    Remove(Vec<SymbolId>),
    /// Removes rules, and the alternatives that use them.
    RemoveWithUses(Vec<SymbolId>),
    RemoveAlternative(EntryId),
    RemovePrecedence(SymbolId),
    /// `kept` takes the place of `gone`. If it `unites` the two, it gains the alternatives that it lacks.
    Merge {
        gone: SymbolId,
        kept: SymbolId,
        unites: bool,
    },
    /// Gives `rule` other alternatives for the same sentences, by `edits` and by removing those that are `idle`. Nothing
    /// then uses the rules `unused`.
    Rewrite {
        rule: SymbolId,
        edits: Vec<Edit>,
        idle: Vec<EntryId>,
        unused: Vec<SymbolId>,
    },
}

impl Change {
    /// The symbols that the edited grammar must lack.
    pub fn removed(&self) -> &[SymbolId] {
        match self {
            Change::Remove(all) | Change::RemoveWithUses(all) | Change::Rewrite { unused: all, .. } => all,
            Change::Merge { gone, .. } => std::slice::from_ref(gone),
            Change::RemoveAlternative(_) | Change::RemovePrecedence(_) => &[],
        }
    }
}

pub(super) struct Patch {
    /// In order, and without overlaps.
    pub edits: Vec<Edit>,
    /// The entries and separators that go, in order.
    pub deleted: Vec<Range<usize>>,
}

pub(super) const NO_EDIT: &str = "it is written in a way that cannot be edited";

/// The edits that make all of `changes`, or else why there are none.
pub(super) fn patch(version: &Version, changes: &[&Change]) -> Result<Patch, &'static str> {
    let (doomed, edits, kept, joined, tokens) = Default::default();
    let mut editor = Editor { version, doomed, edits, kept, joined, tokens };
    changes.iter().for_each(|change| editor.add(change));
    editor.drop_new_copies();
    let mut deleted = stretches(&version.places, version.text(), &mut editor.doomed).ok_or(NO_EDIT)?;
    editor.move_alternatives(&deleted)?;
    editor.declare_tokens();
    let edits = combined(version.text(), editor.edits, deleted.clone()).filter(|it| !it.is_empty());
    let edits = edits.ok_or(NO_EDIT)?;
    // The grammar does not show an argument that its template drops.
    let is_edited = |span: &Span| {
        edits[..edits.partition_point(|it| it.range.start <= span.range().start)]
            .last()
            .is_some_and(|it| contains(&it.range, &span.range()))
    };
    if !changes.iter().flat_map(|it| it.removed()).flat_map(|&it| version.places.mentions(it)).all(is_edited)
    {
        return Err("it is also named in a part that stays");
    }
    deleted.sort_unstable_by_key(|it| it.start);
    Ok(Patch { edits, deleted })
}

struct Editor<'v> {
    version: &'v Version,
    doomed: BTreeSet<EntryId>,
    edits: Vec<Edit>,
    /// What takes the place of each merged rule.
    kept: BTreeMap<SymbolId, SymbolId>,
    /// For each rule, those whose alternatives it gains.
    joined: BTreeMap<SymbolId, Vec<SymbolId>>,
    /// The entries of levels that are removed, and whose tokens must be declared otherwise.
    tokens: Vec<EntryId>,
}

impl Editor<'_> {
    fn add(&mut self, change: &Change) {
        let places = &self.version.places;
        for &symbol in change.removed() {
            self.doomed.extend(places.declarations(symbol));
            if !matches!(change, Change::Merge { unites: true, .. }) {
                self.doomed.extend(places.definitions(symbol));
            }
        }
        let entries = |symbol| places.mentions(symbol).iter().filter_map(|&it| places.around(it));
        match *change {
            Change::Remove(_) => {}
            Change::RemoveWithUses(ref rules) => {
                let uses = rules.iter().flat_map(|&it| entries(it));
                self.doomed.extend(uses.filter(|&it| *places.kind(it) == ListKind::Alternatives));
            }
            Change::RemoveAlternative(entry) => _ = self.doomed.insert(entry),
            Change::RemovePrecedence(token) => self.remove_precedence(token, &Vec::from_iter(entries(token))),
            Change::Merge { gone, kept, unites } => {
                let text = self.version.spelling(kept);
                self.edits.extend(
                    places.mentions(gone).iter().map(|it| Edit { range: it.range(), text: text.to_owned() }),
                );
                self.kept.insert(gone, kept);
                if unites {
                    self.joined.entry(kept).or_default().push(gone);
                }
            }
            Change::Rewrite { ref edits, ref idle, .. } => {
                self.edits.extend_from_slice(edits);
                self.doomed.extend(idle);
            }
        }
    }

    fn remove_precedence(&mut self, token: SymbolId, entries: &[EntryId]) {
        let (places, grammar) = (&self.version.places, &self.version.grammar);
        let of_kind = |kind: ListKind| entries.iter().copied().filter(move |&it| *places.kind(it) == kind);
        self.doomed.extend(of_kind(ListKind::Level).chain(of_kind(ListKind::Prec)));
        let is_needed =
            of_kind(ListKind::Alternatives).next().is_some() || self.version.code_names(grammar.name(token));
        let lacks_declaration =
            of_kind(ListKind::Tokens).next().is_none() && grammar.kind(token) == Some(TerminalKind::Token);
        let says_more = |&entry: &EntryId| {
            !self.type_of(entry).is_empty() || !places.mentions(token).contains(&places.entry(entry).text)
        };
        let kept = Vec::from_iter(
            of_kind(ListKind::Level).filter(|it| is_needed && (lacks_declaration || says_more(it))),
        );
        self.tokens.extend(kept);
    }

    /// What stands before the first entry of a list within a declaration.
    fn type_of(&self, entry: EntryId) -> &str {
        let places = &self.version.places;
        let start = places.text(EntryId { at: 0, ..entry }).start;
        &self.version.text()[places.parent(entry).map_or(start, |it| places.text(it).start)..start]
    }

    /// Declares each token that only its level declared, above that level.
    fn declare_tokens(&mut self) {
        let (places, text) = (&self.version.places, self.version.text());
        let Some(directive) = places.habits.token_directive else { return };
        self.tokens.sort_unstable();
        for level in self.tokens.chunk_by(|a, b| a.list == b.list) {
            let start = places.outwards(Some(level[0])).last().map_or(0, |it| places.text(it).start);
            let at = text[..start].trim_end_matches([' ', '\t']).len();
            let names = Vec::from_iter(level.iter().map(|&it| &text[places.text(it)])).join(" ");
            let line = format!("{}{directive} {}{names}\n", &text[at..start], self.type_of(level[0]));
            self.edits.push(Edit { range: at..at, text: line });
        }
    }

    /// Removes each alternative that the merges make the same as an earlier one.
    fn drop_new_copies(&mut self) {
        let places = &self.version.places;
        let uses = self
            .kept
            .keys()
            .flat_map(|&it| places.mentions(it))
            .flat_map(|&it| places.outwards(places.around(it)));
        let (mut rules, mut groups) = (BTreeSet::from_iter(self.joined.keys().copied()), BTreeSet::new());
        for entry in uses.filter(|&it| *places.kind(it) == ListKind::Alternatives) {
            match places.owner(entry).filter(|_| places.outermost_alternative(entry) == Some(entry)) {
                Some(rule) => _ = rules.insert(self.image(rule)),
                None => _ = groups.insert(entry.list),
            }
        }
        let rules = Vec::from_iter(rules.into_iter().map(|rule| {
            let members = [&rule].into_iter().chain(self.joined.get(&rule).into_iter().flatten());
            let mut entries = Vec::from_iter(members.flat_map(|&it| places.alternatives(it)));
            if places.habits.bar.is_none() {
                entries.sort_unstable();
            }
            entries
        }));
        for entries in groups.into_iter().map(|it| places.entries_of(it).collect()).chain(rules) {
            let wording = |entry, spell: &dyn Fn(SymbolId) -> SymbolId| {
                self.version.wording(places.text(entry), &[], |it| Some(spell(it).index())).0
            };
            let before = |entry| (places.owner(entry), wording(entry, &|it| it));
            let mut firsts = FxHashMap::default();
            // A copy that was there before is the business of another fix.
            let is_new_copy = |&entry: &EntryId| {
                let first = *firsts.entry(wording(entry, &|it| self.image(it))).or_insert(entry);
                first != entry && before(first) != before(entry)
            };
            let copies = Vec::from_iter(entries.into_iter().filter(is_new_copy));
            self.doomed.extend(copies);
        }
    }

    fn image(&self, symbol: SymbolId) -> SymbolId {
        *self.kept.get(&symbol).unwrap_or(&symbol)
    }

    /// Where a rule has one definition, moves the alternatives that it gains to the end of that.
    fn move_alternatives(&mut self, deleted: &[Range<usize>]) -> Result<(), &'static str> {
        let (version, places) = (self.version, &self.version.places);
        if places.habits.bar.is_none() {
            return Ok(());
        }
        let mut moves = Vec::new();
        for (&kept, gained) in &self.joined {
            let left = |definition| {
                Vec::from_iter(places.body(definition).into_iter().filter(|it| !self.doomed.contains(it)))
            };
            let last = places.definitions(kept).iter().flat_map(|&it| left(it)).next_back().ok_or(NO_EDIT)?;
            let mut text = String::new();
            for &definition in gained.iter().flat_map(|&it| places.definitions(it)) {
                let left = left(definition);
                let (Some(&first), Some(&end)) = (left.first(), left.last()) else { continue };
                let stretch = places.text(first).start..places.text(end).end;
                let edits = self.edits.iter().filter(|it| contains(&stretch, &it.range)).cloned().collect();
                let deleted = deleted.iter().filter(|it| contains(&stretch, it)).cloned().collect();
                let edits = combined(version.text(), edits, deleted).ok_or(NO_EDIT)?;
                edits.iter().all(|it| contains(&stretch, &it.range)).then_some(()).ok_or(NO_EDIT)?;
                text.extend([version.glue(&[last, first]), Edit::apply(&edits, version.text(), stretch)]);
                moves.push(Edit::deletion(places.text(definition)));
            }
            moves.push(Edit { range: places.text(last).end..places.text(last).end, text });
        }
        self.edits.extend(moves);
        Ok(())
    }
}

impl Version {
    /// What to put between two alternatives: what the list of one of the `models` has there, or else the plain bar.
    pub fn glue(&self, models: &[EntryId]) -> String {
        let bar = self.places.habits.bar.unwrap_or("|");
        let between = |id: EntryId| {
            let (separator, end) = (self.places.entry(id).separator?.range(), self.places.text(id).start);
            let before = &self.text()[..separator.start];
            let blanks = &before[before.trim_end().len()..];
            let after =
                Some(&self.text()[separator.end..end]).filter(|it| !it.is_empty() && it.trim().is_empty())?;
            Some([&blanks[blanks.rfind('\n').unwrap_or(0)..], &self.text()[separator], after].concat())
        };
        let found = models.iter().flat_map(|it| self.places.entries_of(it.list).rev()).find_map(between);
        // A colon that starts a line shows where the bars go.
        let before = &self.text()[..self.places.text(models[0]).start];
        let indentation = before
            .rfind('\n')
            .and_then(|at| before[at..].trim_end().strip_suffix(':'))
            .filter(|it| it.trim().is_empty());
        found.unwrap_or_else(|| [indentation.unwrap_or(if bar == "," { "" } else { " " }), bar, " "].concat())
    }
}

/// `edits` and the deletions of `deleted` as one list. An edit within a deletion is void, unless it only adds text.
fn combined(text: &str, edits: Vec<Edit>, mut deleted: Vec<Range<usize>>) -> Option<Vec<Edit>> {
    let (deletions, mut edits): (Vec<_>, Vec<_>) = edits.into_iter().partition(|it| it.text.is_empty());
    deleted.extend(deletions.into_iter().map(|it| it.range));
    let deleted = tidied(text, deleted);
    edits.retain_mut(|edit| {
        let around = deleted[..deleted.partition_point(|it| it.start <= edit.range.start)].last();
        match around.filter(|it| contains(it, &edit.range)) {
            Some(around) if edit.range.is_empty() => edit.range = around.start..around.start,
            Some(_) => return false,
            None => {}
        }
        true
    });
    edits.extend(deleted.into_iter().map(Edit::deletion));
    edits.sort_by_key(|it| (it.range.start, it.range.end));
    edits.windows(2).all(|it| it[0].range.end <= it[1].range.start).then_some(edits)
}
