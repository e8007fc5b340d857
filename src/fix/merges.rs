//! Which rules can become one: those with the same trees, and those whose union leaves the grammar's trees as they are.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::code::words;
use super::context::Context;
use super::editor::Change;
use super::places::EntryId;
use super::proposals::Proposal;
use super::verify::Objection;
use super::version::Version;
use super::{Code, MOST_PARTNERS, Obstacle};
use crate::structure::Subsets;
use crate::{Analysis, Error, Grammar, SymbolId};

/// The pairs of rules in `grammar` that could be merged for `code`.
enum Pairs {
    /// For each symbol, the number of its group of rules with the same trees.
    Groups(Vec<Option<usize>>),
    /// For each symbol, its partners in order.
    Partners(Vec<Vec<SymbolId>>),
}

impl Pairs {
    fn of(grammar: &Grammar, code: Code, context: &Context<'_>) -> Result<Pairs, Error> {
        let analysis = Analysis::within(grammar, context.meter);
        if code == Code::Union {
            return Ok(Pairs::Partners(analysis.lists("redundant")?));
        }
        let mut groups = vec![None; grammar.symbols().len()];
        for (number, group) in Subsets::new(&analysis.trie()?, context.meter)?
            .alike()
            .iter()
            .enumerate()
            .filter(|it| it.1.len() > 1)
        {
            group.iter().for_each(|it| groups[it.index()] = Some(number));
        }
        Ok(Pairs::Groups(groups))
    }

    fn has_any(&self, rule: SymbolId) -> bool {
        match self {
            Pairs::Groups(groups) => groups[rule.index()].is_some(),
            Pairs::Partners(partners) => !partners[rule.index()].is_empty(),
        }
    }

    /// Whether `rule`, which has some partner, can join all of `others`.
    fn fits(&self, rule: SymbolId, others: &[SymbolId]) -> bool {
        match self {
            Pairs::Groups(groups) => groups[rule.index()] == groups[others[0].index()],
            Pairs::Partners(partners) => {
                others.iter().all(|it| partners[rule.index()].binary_search(it).is_ok())
            }
        }
    }
}

/// Rules that could become one, in the order in which they were begun.
struct Clusters<'p> {
    pairs: &'p Pairs,
    members: Vec<Vec<SymbolId>>,
    /// For each signature, the numbers of the clusters by the group of their first rule, or else by that rule.
    index: FxHashMap<String, FxHashMap<usize, Vec<usize>>>,
}

impl<'p> Clusters<'p> {
    fn new(pairs: &'p Pairs) -> Clusters<'p> {
        Clusters { pairs, members: Vec::new(), index: FxHashMap::default() }
    }

    fn key(&self, rule: SymbolId) -> usize {
        match self.pairs {
            Pairs::Groups(groups) => groups[rule.index()].expect("a candidate is in a group"),
            Pairs::Partners(_) => rule.index(),
        }
    }

    fn begin(&mut self, rule: SymbolId, signature: String) -> usize {
        let (key, number) = (self.key(rule), self.members.len());
        self.index.entry(signature).or_default().entry(key).or_default().push(number);
        self.members.push(vec![rule]);
        number
    }

    /// The numbers of the first `most` that have this `signature`, and that `rule` can join.
    fn open_to(&self, rule: SymbolId, signature: &str, most: usize) -> Vec<usize> {
        let Some(index) = self.index.get(signature) else { return Vec::new() };
        let partners = match self.pairs {
            Pairs::Groups(_) => &[rule][..],
            Pairs::Partners(partners) => &partners[rule.index()],
        };
        let lists = partners.iter().filter_map(|&it| index.get(&self.key(it)));
        let mut numbers = Vec::from_iter(lists.flat_map(|it| it.iter().copied().take(most)));
        numbers.sort_unstable();
        numbers.into_iter().filter(|&it| self.pairs.fits(rule, &self.members[it])).take(most).collect()
    }
}

/// The rules of the file that have a partner, in the order in which their names are kept.
fn candidates(
    context: &Context<'_>,
    version: &Version,
    pairs: &Pairs,
    roots: &BTreeSet<SymbolId>,
) -> Vec<SymbolId> {
    let grammar = &version.grammar;
    let is_open = |&it: &SymbolId| {
        pairs.has_any(it)
            && !version.places.definitions(it).is_empty()
            && !context.allows(Code::SameTrees, grammar.name(it))
    };
    let mut rules = Vec::from_iter(grammar.nonterminals().filter(is_open));
    // A union appends alternatives, so where their order counts, the rules must come in the order of their uses.
    let first_use = |rule: SymbolId| {
        version.places.mentions(rule).iter().copied().find(|&it| it != grammar.symbol_span(rule))
    };
    let by_use = version.places.habits.order_counts && matches!(pairs, Pairs::Partners(_));
    // Otherwise the name that is used most gives the smallest edit.
    let uses = |rule| Reverse(version.places.mentions(rule).len());
    rules.sort_by_key(|&it| {
        (!roots.contains(&it), first_use(it).filter(|_| by_use), uses(it), grammar.symbol_span(it))
    });
    rules
}

fn proposal(
    context: &Context<'_>,
    version: &Version,
    [gone, kept]: [SymbolId; 2],
    change: Result<Change, Objection>,
) -> Proposal {
    let summary = format!("merge `{}` into `{}`", version.grammar.name(gone), version.grammar.name(kept));
    let risk = context.exports_names.then_some("other code or documents may know the rule by its name");
    Proposal { risk, ..Proposal::new(version, vec![gone, kept], summary, change) }
}

/// Each rule goes into the first that it can join, with all that have joined that one before.
pub(super) fn proposals(
    context: &Context<'_>,
    version: &Version,
    code: Code,
    is_refused: &dyn Fn(&Proposal) -> bool,
) -> Result<Vec<Proposal>, Error> {
    let roots = context.roots(version)?;
    let pairs = Pairs::of(&version.annotated(roots, &[]), code, context)?;
    let (roots, mut clusters, mut all) =
        (BTreeSet::from_iter(roots.iter().copied()), Clusters::new(&pairs), Vec::new());
    for gone in candidates(context, version, &pairs, &roots) {
        context
            .meter
            .check_time()
            .map_err(|it| it.error_in(version.grammar.file(), "looking for rules to merge"))?;
        let (signature, mut is_merged) = (version.signature(gone), false);
        // Once a rule has been refused so many partners, it is refused all.
        let most = if roots.contains(&gone) { 0 } else { MOST_PARTNERS + 1 };
        for number in clusters.open_to(gone, &signature, most) {
            let kept = clusters.members[number][0];
            let change = match named_in_code(version, [gone, kept]) {
                Some(name) => Err(Objection {
                    obstacle: Obstacle::Actions,
                    ..Objection::new(format!("an action has the name `{name}`"))
                }),
                None => Ok(Change::Merge { gone, kept, unites: code == Code::Union }),
            };
            let proposal = proposal(context, version, [gone, kept], change);
            if !is_refused(&proposal) {
                clusters.members[number].extend(proposal.change.is_ok().then_some(gone));
                is_merged = proposal.change.is_ok();
                all.push(proposal);
                break;
            }
        }
        if !is_merged {
            clusters.begin(gone, signature);
        }
    }
    Ok(all)
}

/// The one of the two names, if any, that an action has where `gone` is renamed. That may be how it refers to a value,
/// as Bison's `$name` does.
fn named_in_code(version: &Version, [gone, kept]: [SymbolId; 2]) -> Option<&str> {
    let (places, text) = (&version.places, version.text());
    let names = [gone, kept].map(|it| version.grammar.name(it));
    let uses = places.mentions(gone).iter().filter_map(|&it| places.around(it));
    let mut alternatives =
        uses.flat_map(|it| places.outermost_alternative(it).map_or_else(|| places.body(it), |it| vec![it]));
    alternatives.find_map(|entry| {
        let range = places.text(entry);
        let start = range.start + text[range.clone()].find(['{', '[', '='])?;
        words(&text[start..range.end]).find_map(|(at, word)| {
            let (at, after) = (start + at, &text[start + at + word.len()..]);
            let is_field =
                (text[..at].ends_with("->") || text[..at].ends_with('.')) && !after.starts_with('(');
            let is_code = !is_field
                && !text[..at].ends_with(['"', '\''])
                && places.mentions_in(at.saturating_sub(1)..at + 1).is_empty();
            names.into_iter().find(|&it| {
                is_code
                    && it == word
                    && (text[..at].ends_with(['$', '@', '[', '>', '.']) || version.binds_names(entry))
            })
        })
    })
}

impl Version {
    /// Whether a rule's name may be a variable in the alternative's action, as after Menhir's `~ =`.
    fn binds_names(&self, entry: EntryId) -> bool {
        self.text()[self.places.text(entry)].split('{').next().is_some_and(|it| it.contains('~'))
    }
}

/// The merges that the productions alone would allow, each with what keeps it from being made.
pub(super) fn forgone(context: &Context<'_>, version: &Version, code: Code) -> Result<Vec<Proposal>, Error> {
    let roots = context.roots(version)?;
    let (plain, annotated) = (
        Pairs::of(&version.grammar, code, context)?,
        Pairs::of(&version.annotated(roots, &[]), code, context)?,
    );
    let (roots, mut clusters, mut all) =
        (BTreeSet::from_iter(roots.iter().copied()), Clusters::new(&plain), Vec::new());
    // The first rule of each cluster that has each signature.
    let mut firsts = FxHashMap::default();
    for gone in candidates(context, version, &plain, &roots) {
        let Some(&number) = clusters.open_to(gone, "", 1).first() else {
            firsts.insert((clusters.begin(gone, String::new()), version.signature(gone)), gone);
            continue;
        };
        let alike =
            Some(*firsts.entry((number, version.signature(gone))).or_insert(gone)).filter(|&it| it != gone);
        let (obstacle, reason) = match alike {
            _ if roots.contains(&gone) => (Obstacle::Other, "each may be used from outside the productions"),
            None => (Obstacle::Types, "their types or options differ"),
            Some(kept) if annotated.has_any(gone) && annotated.fits(gone, &[kept]) => {
                (Obstacle::Other, "no way to write the merge was found")
            }
            Some(_) => {
                (Obstacle::Actions, "their actions or labels differ, or those of the rules around them")
            }
        };
        let kept = alike.unwrap_or(clusters.members[number][0]);
        all.push(proposal(
            context,
            version,
            [gone, kept],
            Err(Objection { obstacle, ..Objection::new(reason) }),
        ));
        clusters.members[number].push(gone);
    }
    Ok(all)
}
