//! De Bakker's Theorem 1: the sentences that have a tree with given counts of symbols.
//!
//! `A_k` derives the trees from `A` whose count is `k`. For "at least n" the index stops at n, which then
//! stands for n or more. Several counts are imposed one after another.

use std::collections::VecDeque;
use std::mem;

use rustc_hash::FxHashMap;

use super::count::{self, Bounds};
use super::split::split;
use super::{Count, Work, remove_useless};
use crate::datalog::Table;
use crate::grammar::Draft;
use crate::{Budget, Error, Grammar, Production, SymbolId};

const DOING: &str = "building the counting grammar";

impl Grammar {
    /// A grammar for the sentences that have a tree in which all the `counts` hold. It has no useless symbols.
    ///
    /// ```
    /// use grammalog::rewrite::Count;
    /// use grammalog::{Budget, Format, Grammar};
    ///
    /// let grammar = Grammar::from_text("S -> aS | b", Format::Compact)?;
    /// let twice = grammar.restrict(&[Count::exactly("S", 2)], Budget::default())?;
    /// assert_eq!(twice.to_string(), "S_2 -> a S_1\nS_1 -> b\n");
    /// # Ok::<(), grammalog::Error>(())
    /// ```
    pub fn restrict(&self, counts: &[Count], budget: Budget) -> Result<Grammar, Error> {
        let counts = count::resolve(counts, self)?;
        let work = &mut Work::new(budget.start());
        let mut grammar =
            self.with_some_sets_as_rules(|_, members| members.iter().any(|it| counts.contains_key(it)));
        // The symbol of `self` that each symbol is an indexed copy of. Numbers stay the same until the end.
        let mut origins: Vec<_> = self.symbols().collect();
        for (&symbol, &bounds) in &counts {
            let counted: Vec<_> = grammar.symbols().filter(|it| origins[it.index()] == symbol).collect();
            match impose(&grammar, &counted, bounds, &mut origins, work)? {
                Some(restricted) => grammar = restricted,
                None => {
                    return Ok(Draft::of(self, work.meter, DOING)
                        .finish(&self.starts()[..1])
                        .without_spare_symbols());
                }
            }
        }
        if counts.is_empty() {
            return remove_useless(self, work);
        }
        if grammar.starts().len() > 1 && self.starts().len() == 1 {
            grammar = under_one_start(&grammar, self.starts()[0], work)?;
        }
        Ok(grammar.without_spare_symbols().made_by("restrict"))
    }
}

/// The grammar of the trees that have the `counted` symbols within `bounds`, unless there are none.
fn impose(
    grammar: &Grammar,
    counted: &[SymbolId],
    bounds: Bounds,
    origins: &mut Vec<SymbolId>,
    work: &Work,
) -> Result<Option<Grammar>, Error> {
    let most = bounds.most.unwrap_or(bounds.least);
    let ceiling = bounds.most.map_or(bounds.least, |most| most + 1);
    let analyse = |grammar| {
        work.analyse(grammar)
            .given("counted", Table::collect(1, counted.iter().map(|symbol| [symbol.0])))
            .given("count_limits", Table::collect(2, [[most, ceiling]]))
    };
    // A count can be shared among two symbols in linearly many ways.
    let bears = analyse(grammar).members("bears_count")?;
    let split = split(grammar, 2, |symbol| bears[symbol.index()], "_part", work.meter)?;
    let grammar = split.as_ref().unwrap_or(grammar);
    origins.extend(grammar.symbols().skip(origins.len()));

    let mut tallies = vec![Vec::new(); origins.len()];
    analyse(grammar).table("tally")?.rows().for_each(|row| tallies[row[0] as usize].push(row[1]));
    let mut indexing = Indexing {
        grammar,
        tallies: &tallies,
        ceiling,
        origins,
        draft: Draft::of(grammar, work.meter, DOING),
        indexed: FxHashMap::default(),
        waiting: VecDeque::new(),
    };
    indexing.draft.mark_changed();
    let mut starts = Vec::new();
    for &start in grammar.starts() {
        let allowed = tallies[start.index()].iter().filter(|&&count| count >= bounds.least);
        starts.extend(allowed.map(|&count| indexing.indexed(start, count)));
    }
    let alternatives = grammar.alternatives();
    while let Some((lhs, a, count)) = indexing.waiting.pop_front() {
        let own = u32::from(counted.binary_search(&a).is_ok());
        for &id in &alternatives[a.index()] {
            indexing.add(lhs, grammar.production(id), own, count)?;
        }
    }
    Ok((!starts.is_empty()).then(|| indexing.draft.finish(&starts)))
}

/// Builds the indexed nonterminals that a start symbol reaches.
struct Indexing<'a> {
    grammar: &'a Grammar,
    /// The counts of the trees from each symbol, in order.
    tallies: &'a [Vec<u32>],
    ceiling: u32,
    origins: &'a mut Vec<SymbolId>,
    draft: Draft,
    indexed: FxHashMap<(SymbolId, u32), SymbolId>,
    /// Each indexed nonterminal that has no productions yet, with its nonterminal and its count.
    waiting: VecDeque<(SymbolId, SymbolId, u32)>,
}

impl Indexing<'_> {
    /// The symbol for the trees from `symbol` with this count. One that has no other trees than those
    /// without a counted symbol stays itself.
    fn indexed(&mut self, symbol: SymbolId, count: u32) -> SymbolId {
        if !self.grammar.is_nonterminal(symbol) {
            return symbol;
        }
        *self.indexed.entry((symbol, count)).or_insert_with(|| {
            let mut indexed = symbol;
            if self.tallies[symbol.index()] != [0] {
                indexed = self.draft.fresh(&format!("{}_{count}", self.grammar.name(symbol)), symbol);
                self.origins.push(self.origins[symbol.index()]);
            }
            self.waiting.push_back((indexed, symbol, count));
            indexed
        })
    }

    /// Gives `lhs` each indexing of `production` that has `count`, of which `own` is the left side's.
    fn add(&mut self, lhs: SymbolId, production: Production<'_>, own: u32, count: u32) -> Result<(), Error> {
        let tallies: Vec<&[u32]> = production.rhs.iter().map(|it| &self.tallies[it.index()][..]).collect();
        if tallies.iter().any(|counts| counts.is_empty()) {
            return Ok(());
        }
        // No more than two symbols have a choice of counts. The others, and absent ones, have one.
        let choosers: Vec<usize> = (0..tallies.len()).filter(|&at| tallies[at].len() > 1).collect();
        let [first, second] = [0, 1].map(|nth| choosers.get(nth).map_or(&[0][..], |&at| tallies[at]));
        let settled = tallies.iter().filter(|counts| counts.len() == 1).map(|counts| counts[0]);
        let settled = settled.fold(own, |sum, count| (sum + count).min(self.ceiling)).min(self.ceiling);
        let Some(needed) = count.checked_sub(settled) else { return Ok(()) };

        let mut counts: Vec<u32> = tallies.iter().map(|counts| counts[0]).collect();
        for shares in shares(first, second, needed, count == self.ceiling) {
            choosers.iter().zip(shares).for_each(|(&at, share)| counts[at] = share);
            let rhs: Vec<_> =
                production.rhs.iter().zip(&counts).map(|(&it, &n)| self.indexed(it, n)).collect();
            self.draft.copy_as(lhs, &rhs, self.grammar, production.id)?;
        }
        Ok(())
    }
}

/// The pairs from two ordered lists that add up to `sum`, or to more if `or_more`.
fn shares<'a>(
    mut first: &'a [u32],
    mut second: &'a [u32],
    sum: u32,
    or_more: bool,
) -> impl Iterator<Item = [u32; 2]> {
    let is_swapped = second.len() < first.len();
    if is_swapped {
        mem::swap(&mut first, &mut second);
    }
    first.iter().flat_map(move |&i| {
        let enough = &second[second.partition_point(|&j| i + j < sum)..];
        let fitting = enough.iter().take_while(move |&&j| or_more || i + j == sum);
        fitting.map(move |&j| if is_swapped { [j, i] } else { [i, j] })
    })
}

/// The grammar with the one start symbol `top`, which it does not use yet, above its own.
fn under_one_start(grammar: &Grammar, top: SymbolId, work: &Work) -> Result<Grammar, Error> {
    let mut draft = Draft::of(grammar, work.meter, DOING);
    grammar.starts().iter().try_for_each(|&start| draft.add(top, &[start], grammar.symbol_span(top)))?;
    grammar.productions().try_for_each(|production| draft.copy(grammar, production))?;
    Ok(draft.finish(&[top]))
}
