//! Decides whether two LL(1) grammars have one language (Korenjak and Hopcroft, 1966; Olshansky and Pnueli, 1977).
//!
//! A goal says that two forms derive the same sentences. In an LL(1) grammar, reading a terminal turns a form into one
//! other form, so a goal holds if the goals after each terminal do. Forms that grow are cut. For `α γ = β δ`, let z be a
//! shortest sentence of α, and β just long enough to read z and one more terminal. Then the new nonterminal T, which
//! derives what is left of β after z wherever γ can start, gives the two goals `γ = T δ` and `α T = β`.
//!
//! Each goal follows from goals about shorter sentences, so all hold if none fails. The cut loses nothing, because LL(1)
//! grammars are unambiguous. Once α is longer than reading a terminal can make a form grow, there are finitely many goals.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::regular::Decision;
use crate::budget::{Exhausted, Meter};
use crate::{Analysis, Error, Grammar, ProductionId, SymbolId};

/// The symbols that a cut with a short α may handle, before one with a longer α is tried.
const FIRST_EFFORT: usize = 200_000;

/// `None` unless both grammars are LL(1). Neither has useless symbols.
pub(super) fn decide(grammars: [&Grammar; 2], meter: Meter) -> Result<Option<Decision>, Error> {
    let (mut names, mut entries) = (IndexSet::<_, FxBuildHasher>::default(), Vec::new());
    let mut starts = Vec::new();
    for (side, grammar) in grammars.into_iter().enumerate() {
        let analysis = Analysis::within(grammar, meter);
        let &[start] = grammar.starts() else { return Ok(None) };
        if grammar.productions().len() == 0 || !analysis.table("ll1_conflict")?.is_empty() {
            return Ok(None);
        }
        let key = |it| (grammar.is_nonterminal(it).then_some(side), grammar.name(it));
        let numbers = Vec::from_iter(grammar.symbols().map(|it| names.insert_full(key(it)).0));
        entries.resize(names.len(), Entry::default());
        add_entries(grammar, &analysis, &numbers, &mut entries)?;
        starts.push(vec![numbers[start.index()]]);
    }
    // Reading a terminal adds at most a right side for each nonterminal.
    let growth =
        entries.iter().map(|it| it.predictions.values().map(|rhs| length(&entries, rhs)).max().unwrap_or(0));
    let growth = growth.fold(0, u64::saturating_add);
    let mut thickness = 1_u64;
    loop {
        let is_last = thickness > growth;
        let meter = if is_last { meter } else { meter.with_max_size(FIRST_EFFORT) };
        let mut tableau = Tableau {
            entries: entries.clone(),
            cuts: IndexMap::default(),
            goals: IndexMap::default(),
            thickness,
            size: 0,
            meter,
        };
        match tableau.run([&starts[0], &starts[1]]) {
            Ok(Outcome::Holds) => return Ok(Some(Decision::Equal)),
            Ok(Outcome::OnlyIn(side, word)) => {
                return Ok(Some(Decision::OnlyIn(
                    side,
                    word.iter().map(|&it| names[it].1.to_owned()).collect(),
                )));
            }
            Ok(Outcome::Fails) => return Ok(None),
            Err(limit) if is_last || meter.check_time().is_err() => {
                return Err(limit.error("comparing two LL(1) grammars"));
            }
            Err(_) => thickness = thickness.saturating_mul(4),
        }
    }
}

/// A terminal, a nonterminal of either grammar, or the T of a cut.
type Symbol = usize;
type Form = Vec<Symbol>;

#[derive(Clone, Default)]
struct Entry {
    /// For each terminal that can come first, the right side to take. A terminal has itself alone, with no right side.
    predictions: BTreeMap<Symbol, Form>,
    /// The length of a shortest sentence, and the right side that derives it.
    length: u64,
    shortest: Form,
}

fn length(entries: &[Entry], form: &[Symbol]) -> u64 {
    form.iter().map(|&it| entries[it].length).fold(0, u64::saturating_add)
}

/// Fills in the entries of a grammar's symbols, which have these `numbers`.
fn add_entries(
    grammar: &Grammar,
    analysis: &Analysis<'_>,
    numbers: &[Symbol],
    entries: &mut [Entry],
) -> Result<(), Error> {
    let (first, solid) = (analysis.lists("first")?, analysis.members("solid")?);
    // A nonterminal that derives only ε is left out.
    let rhs = |id: u32| {
        let symbols = grammar.production(ProductionId(id)).rhs.iter();
        Vec::from_iter(symbols.filter(|it| solid[it.index()]).map(|it| numbers[it.index()]))
    };
    for terminal in grammar.terminals().map(|it| numbers[it.index()]) {
        entries[terminal] =
            Entry { predictions: [(terminal, Vec::new())].into(), length: 1, shortest: Vec::new() };
    }
    for row in analysis.table("begins_with")?.rows() {
        let own = Some(SymbolId(row[1])).filter(|&it| !grammar.is_nonterminal(it));
        let predictions =
            first[row[1] as usize].iter().chain(&own).map(|it| (numbers[it.index()], rhs(row[2])));
        entries[numbers[row[0] as usize]].predictions.extend(predictions);
    }
    analysis
        .table("shortest")?
        .rows()
        .for_each(|row| entries[numbers[row[0] as usize]].length = row[1].into());
    analysis
        .table("shortest_witness")?
        .rows()
        .for_each(|row| entries[numbers[row[0] as usize]].shortest = rhs(row[1]));
    Ok(())
}

enum Outcome {
    Holds,
    /// A side, and a sentence that only it has.
    OnlyIn(usize, Form),
    /// A goal fails, but the sentence that it points to is no difference.
    Fails,
}

/// How a goal came from an earlier one. A sentence that refutes it likely refutes that one between these two forms.
struct Origin {
    goal: usize,
    before: Form,
    after: Form,
}

struct Tableau {
    entries: Vec<Entry>,
    /// The T for each set of right sides.
    cuts: IndexMap<BTreeMap<Symbol, Form>, Symbol, FxBuildHasher>,
    goals: IndexMap<[Form; 2], Option<Origin>, FxBuildHasher>,
    /// The least length of a shortest sentence of α.
    thickness: u64,
    size: usize,
    meter: Meter,
}

impl Tableau {
    fn run(&mut self, starts: [&[Symbol]; 2]) -> Result<Outcome, Exhausted> {
        self.goals.insert(starts.map(<[_]>::to_vec), None);
        let mut outcome = Outcome::Holds;
        for goal in 0.. {
            let Some((forms, _)) = self.goals.get_index(goal) else { break };
            let Some(mut form) = self.follow_up(goal, &forms.clone())? else { continue };
            let mut origin = &self.goals[goal];
            while let Some(Origin { goal, before, after }) = origin {
                (form, origin) = ([&before[..], &form, after].concat(), &self.goals[*goal]);
            }
            let word = self.shortest(&form)?;
            let [a, b] = [self.read(starts[0], &word)?, self.read(starts[1], &word)?]
                .map(|it| it.is_some_and(|rest| self.length(&rest) == 0));
            if a != b {
                return Ok(Outcome::OnlyIn(usize::from(b), word));
            }
            outcome = Outcome::Fails;
        }
        Ok(outcome)
    }

    /// Adds the goals that `goal` follows from. If it fails, gives a form whose shortest sentence only one side has.
    fn follow_up(&mut self, goal: usize, [left, right]: &[Form; 2]) -> Result<Option<Form>, Exhausted> {
        self.spend(1 + left.len() + right.len())?;
        if left == right {
            return Ok(None);
        }
        if self.length(left) != self.length(right) {
            return Ok([left, right].into_iter().min_by_key(|it| self.length(it)).cloned());
        }
        let cut = self
            .cut(left, self.thickness)
            .and_then(|ours| Some((ours, self.cut(right, self.length(ours.0) + 1)?)));
        // Without a cut, α and δ are empty.
        let ((alpha, gamma), (beta, delta)) = cut.unwrap_or(((&[], left), (right, &[])));
        let z = self.shortest(alpha)?;
        let mut terminals = self.first(gamma);
        if cut.is_none() {
            terminals.extend(self.first(right));
        }
        let mut sides = BTreeMap::new();
        for terminal in terminals {
            let word = [&z[..], &[terminal]].concat();
            match [self.read(gamma, &[terminal])?, self.read(beta, &word)?] {
                [Some(ours), Some(theirs)] => {
                    let origin = Origin { goal, before: word, after: Vec::new() };
                    self.goals.entry([ours, [&theirs[..], delta].concat()]).or_insert(Some(origin));
                    sides.insert(terminal, [vec![terminal], theirs].concat());
                }
                [ours, theirs] => return Ok(Some([word, ours.or(theirs).unwrap_or_default()].concat())),
            }
        }
        if cut.is_some() {
            let forms = [[alpha, &[self.define(sides)]].concat(), beta.to_vec()];
            self.goals.entry(forms).or_insert(Some(Origin {
                goal,
                before: Vec::new(),
                after: delta.to_vec(),
            }));
        }
        Ok(None)
    }

    /// The shortest front of `form` that derives no sentence of fewer than `least` terminals, and the rest, unless
    /// that derives ε.
    fn cut<'f>(&self, form: &'f [Symbol], least: u64) -> Option<(&'f [Symbol], &'f [Symbol])> {
        let mut length = 0;
        let last = form.iter().position(|&it| {
            length += self.entries[it].length;
            length >= least
        })?;
        Some(form.split_at(last + 1)).filter(|it| self.length(it.1) > 0)
    }

    /// The nonterminal that has these right sides, each by its first terminal.
    fn define(&mut self, sides: BTreeMap<Symbol, Form>) -> Symbol {
        let entries = &mut self.entries;
        *self.cuts.entry(sides).or_insert_with_key(|sides| {
            let shortest = sides.values().min_by_key(|it| length(entries, it)).cloned().unwrap_or_default();
            entries.push(Entry { predictions: sides.clone(), length: length(entries, &shortest), shortest });
            entries.len() - 1
        })
    }

    fn length(&self, form: &[Symbol]) -> u64 {
        length(&self.entries, form)
    }

    /// The terminals that a sentence of `form` can start with.
    fn first(&self, form: &[Symbol]) -> IndexSet<Symbol> {
        let nullable = form.iter().take_while(|&&it| self.entries[it].length == 0).count();
        form.iter().take(nullable + 1).flat_map(|&it| self.entries[it].predictions.keys().copied()).collect()
    }

    /// What an LL(1) parser makes of `form` by reading `word`, unless it stops.
    fn read(&mut self, form: &[Symbol], word: &[Symbol]) -> Result<Option<Form>, Exhausted> {
        let mut stack = Vec::from_iter(form.iter().rev().copied());
        for terminal in word {
            while stack.pop_if(|top| top == terminal).is_none() {
                let Some(entry) = stack.pop().map(|top| &self.entries[top]) else { return Ok(None) };
                match entry.predictions.get(terminal) {
                    Some(rhs) => stack.extend(rhs.iter().rev()),
                    None if entry.length == 0 => {}
                    None => return Ok(None),
                }
                self.size += 1;
            }
            self.spend(1)?;
        }
        self.spend(stack.len())?;
        stack.reverse();
        Ok(Some(stack))
    }

    /// A shortest sentence of `form`.
    fn shortest(&mut self, form: &[Symbol]) -> Result<Form, Exhausted> {
        self.spend(self.length(form).min(u32::MAX.into()) as usize)?;
        let (mut stack, mut word) = (Vec::from_iter(form.iter().rev().copied()), Vec::new());
        while let Some(symbol) = stack.pop() {
            match &self.entries[symbol] {
                Entry { length: 0, .. } => {}
                Entry { shortest, .. } if shortest.is_empty() => word.push(symbol),
                Entry { shortest, .. } => stack.extend(shortest.iter().rev()),
            }
        }
        Ok(word)
    }

    fn spend(&mut self, symbols: usize) -> Result<(), Exhausted> {
        self.size += symbols;
        self.meter.check_states(self.size).and_then(|()| self.meter.check_time())
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::rewrite::Step;
    use crate::sentences::Parser;
    use crate::{Budget, Format};

    /// Whether the grammar has each word over a and b of fewer than `length` letters.
    fn answers(grammar: &Grammar, length: u32) -> Vec<bool> {
        let parser = Parser::new(grammar, Budget::default()).unwrap();
        let word = |bits: u32| {
            String::from_iter((0..bits.ilog2()).map(|at| if bits >> at & 1 == 0 { 'a' } else { 'b' }))
        };
        (1..1 << length).map(|bits| parser.parse(&word(bits)).unwrap().is_ok()).collect()
    }

    fn random(rng: &mut Rng) -> Grammar {
        let rule = |lhs: char| {
            let mut sides = Vec::new();
            for first in ["a", "b", ""] {
                let length = if first.is_empty() { rng.usize(..3) * rng.usize(..2) } else { rng.usize(..3) };
                let rest = String::from_iter(
                    (0..length).map(|_| ['S', 'A', 'B', 'S', 'A', 'B', 'a', 'b'][rng.usize(..8)]),
                );
                sides.extend((rng.u8(..3) > 0).then(|| format!("{first}{rest}")));
            }
            format!("{lhs} -> {}\n", sides.join(" | "))
        };
        let grammar =
            Grammar::from_text(&String::from_iter("SAB".chars().map(rule)), Format::Compact).unwrap();
        grammar.transform(&[Step::Useless], Budget::default()).unwrap()
    }

    /// The pairs agree on all short words, so that most verdicts take several goals.
    #[test]
    fn random_ll1_grammars_are_decided_rightly() {
        let (mut rng, meter) =
            (Rng::with_seed(1), Budget::default().with_timeout(std::time::Duration::MAX).start());
        let (mut alike, mut counts) = (BTreeMap::new(), [0; 2]);
        for a in (0..6000).map(|_| random(&mut rng)).filter(|it| it.productions().len() > 2) {
            if decide([&a, &a], meter).unwrap().is_none() {
                continue;
            }
            let Some(b) = alike.insert(answers(&a, 4), a.clone()) else { continue };
            match decide([&a, &b], meter).unwrap().unwrap_or_else(|| panic!("undecided:\n{a}\n{b}")) {
                Decision::Equal => {
                    assert_eq!(answers(&a, 9), answers(&b, 9), "{a}\n{b}");
                    counts[0] += 1;
                }
                Decision::OnlyIn(side, word) => {
                    let has = |it| {
                        Parser::new(it, Budget::default()).unwrap().parse(&word.concat()).unwrap().is_ok()
                    };
                    assert_eq!([has(&a), has(&b)], [side == 0, side == 1], "{a}\n{b}");
                    counts[1] += 1;
                }
            }
        }
        assert!(counts.iter().all(|&it| it > 50), "{counts:?}");
    }
}
