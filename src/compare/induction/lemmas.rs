//! Guesses lemmas from sample sentences, and proves them together by induction.
//!
//! A lemma says that a nonterminal derives every sentence of a short form: `S S ⊆ S`, or `a T ⊆ S`. To prove one,
//! a nonterminal of the form gives way to each of its productions, and each case is parsed with the productions and
//! the lemmas. A lemma that fails is withdrawn, until all that are left stand.
//!
//! The induction is on the length of a sentence, and then on the length of the part that the form's last symbol
//! derives. No symbol derives ε, so a proper part of a form has shorter sentences. With all forms reversed, the
//! same goes by the first symbol. What one round has proved, later ones can use without that restriction.

use std::collections::{BTreeMap, BTreeSet};

use super::chart::{Inclusions, Symbol, Symbols};

/// All forms up to some length are tried, with so many nonterminals giving way in one case. Each level asks more.
const LEVELS: [(u32, usize); 5] = [(2, 1), (2, 2), (3, 1), (3, 2), (3, 4)];

/// The parser's steps that one attempt may take.
const STEPS: usize = 50_000_000;

/// No part of a right side is named once there are so many symbols.
const MOST_SYMBOLS_WITH_PARTS: usize = 48;

/// How many sentences of each symbol a guess is tested on, and how long those can be.
const SAMPLES: usize = 12;
const LONGEST_SAMPLE: usize = 16;

type Form = Vec<Symbol>;

/// For each form, the nonterminals that include it.
type Lemmas = BTreeMap<Form, Symbols>;

pub struct Prover<'a> {
    /// The right sides of each symbol. None is empty or a single nonterminal, and a terminal has none.
    sides: Vec<Vec<Form>>,
    /// The productions and the lemmas that are proved.
    proved: Lemmas,
    steps: usize,
    has_time: &'a dyn Fn() -> bool,
}

impl<'a> Prover<'a> {
    pub fn new(sides: Vec<Vec<Form>>, has_time: &'a dyn Fn() -> bool) -> Prover<'a> {
        let mut prover = Prover { sides: Vec::new(), proved: Lemmas::new(), steps: 0, has_time };
        sides.into_iter().for_each(|own| _ = prover.define(own));
        prover
    }

    /// Adds a nonterminal for what a rule's right sides have after one first symbol, before one last symbol, or between
    /// both. A lemma can then speak of a part of a right side, or of a choice between several.
    fn name_parts(&mut self) {
        let mut parts: BTreeMap<(usize, Form, Form), BTreeSet<Form>> = BTreeMap::new();
        for (lhs, rhs) in
            self.sides.iter().enumerate().flat_map(|(lhs, own)| own.iter().map(move |it| (lhs, it)))
        {
            for (start, end) in
                [(1, rhs.len()), (0, rhs.len() - 1), (1, rhs.len() - 1)].into_iter().filter(|it| it.0 < it.1)
            {
                let middles = parts.entry((lhs, rhs[..start].to_vec(), rhs[end..].to_vec())).or_default();
                match rhs[start..end] {
                    [alone] if !self.sides[usize::from(alone)].is_empty() => {
                        middles.extend(self.sides[usize::from(alone)].clone())
                    }
                    ref middle => _ = middles.insert(middle.to_vec()),
                }
            }
        }
        let mut named =
            BTreeMap::from_iter(self.sides.iter().map(|it| BTreeSet::from_iter(it.clone())).zip(0..));
        for ((lhs, before, after), middles) in parts {
            if self.sides.len() < MOST_SYMBOLS_WITH_PARTS {
                let part = *named
                    .entry(middles)
                    .or_insert_with_key(|middles| self.define(middles.iter().cloned().collect()));
                *self.proved.entry([before, vec![part], after].concat()).or_default() |= 1 << lhs;
            }
        }
    }

    /// Adds a symbol with these right sides.
    fn define(&mut self, sides: Vec<Form>) -> Symbol {
        let symbol = self.sides.len();
        sides.iter().for_each(|rhs| *self.proved.entry(rhs.clone()).or_default() |= 1 << symbol);
        self.sides.push(sides);
        symbol as Symbol
    }

    /// Tries to prove each of the `goals`, which say that the second symbol includes the first. Says which it has.
    pub fn prove(mut self, goals: &[[Symbol; 2]]) -> Vec<bool> {
        if !self.attempt(goals) {
            self.name_parts();
            self.attempt(goals);
        }
        self.outcome(goals)
    }

    fn outcome(&self, goals: &[[Symbol; 2]]) -> Vec<bool> {
        let mut known = self.inclusions();
        goals.iter().map(|&[part, whole]| known.including(&[part], 0) >> whole & 1 == 1).collect()
    }

    /// Proves more and more lemmas, and says whether that has reached all `goals`.
    fn attempt(&mut self, goals: &[[Symbol; 2]]) -> bool {
        self.steps = 0;
        let right_sides = BTreeSet::from_iter(self.sides.iter().flatten().cloned());
        let (mut guesses, mut guessed) = (self.guess(right_sides.into_iter()), 0);
        for (length, depth) in LEVELS {
            while guessed < length {
                guessed += 1;
                guesses.extend(self.guess(all_forms(self.sides.len(), guessed)));
            }
            let mut idle_rounds = 0;
            while idle_rounds < 2 {
                let Some(standing) = self.round(&guesses, depth) else { return false };
                idle_rounds = if standing.is_empty() { idle_rounds + 1 } else { 0 };
                standing
                    .into_iter()
                    .for_each(|(form, wholes)| *self.proved.entry(form).or_default() |= wholes);
                if !self.outcome(goals).contains(&false) {
                    return true;
                }
                self.sides.iter_mut().flatten().for_each(|rhs| rhs.reverse());
                (self.proved, guesses) = (reversed(&self.proved), reversed(&guesses));
            }
        }
        false
    }

    fn inclusions(&self) -> Inclusions {
        let mut inclusions = Inclusions::new(self.steps);
        self.proved.iter().for_each(|(form, &wholes)| inclusions.entry(form).proved = wholes);
        inclusions
    }

    fn may_go_on(&self, inclusions: &Inclusions) -> bool {
        inclusions.steps < STEPS && (self.has_time)()
    }

    /// Some short sentences of each symbol, shortest first.
    fn samples(&self) -> Vec<Vec<Form>> {
        let own =
            |(symbol, sides): (Symbol, &Vec<Form>)| Vec::from_iter(sides.is_empty().then(|| vec![symbol]));
        let mut samples = Vec::from_iter((0..).zip(&self.sides).map(own));
        // A tree is no higher than its sentence is long.
        for _ in 0..LONGEST_SAMPLE {
            for (symbol, sides) in self.sides.iter().enumerate().filter(|it| !it.1.is_empty()) {
                let sentences = sides.iter().flat_map(|rhs| sentences(rhs, &samples));
                let by_length = BTreeSet::from_iter(sentences.map(|it| (it.len(), it)));
                let short = by_length.into_iter().filter(|it| it.0 <= LONGEST_SAMPLE);
                samples[symbol] = short.map(|it| it.1).take(SAMPLES).collect();
            }
        }
        samples
    }

    /// The lemmas on `forms` that no sample refutes, as far as there is time.
    fn guess(&mut self, forms: impl Iterator<Item = Form>) -> Lemmas {
        let (samples, mut known, mut guesses) = (self.samples(), self.inclusions(), Lemmas::new());
        for form in forms {
            let mut wholes = None;
            for sentence in sentences(&form, &samples) {
                if *wholes.insert(wholes.unwrap_or(Symbols::MAX) & known.including(&sentence, 0)) == 0 {
                    break;
                }
            }
            guesses.extend(wholes.filter(|&it| it != 0).map(|it| (form, it)));
            if !self.may_go_on(&known) {
                break;
            }
        }
        self.steps = known.steps;
        guesses
    }

    /// The greatest set of `guesses` that are new and prove each other, unless time runs out.
    fn round(&mut self, guesses: &Lemmas, depth: usize) -> Option<Lemmas> {
        let mut inclusions = self.inclusions();
        let mut standing = Lemmas::new();
        for (form, wholes) in guesses {
            standing.extend(
                Some(wholes & !inclusions.including(form, 0))
                    .filter(|&it| it != 0)
                    .map(|it| (form.clone(), it)),
            );
        }
        standing.iter().for_each(|(form, &wholes)| inclusions.entry(form).assumed = wholes);
        let mut has_withdrawn = true;
        while std::mem::take(&mut has_withdrawn) {
            for (form, wholes) in &mut standing {
                let kept = self.by_cases(&mut inclusions, form, form.len() - 1, *wholes, depth);
                has_withdrawn |= kept != *wholes;
                (*wholes, inclusions.entry(form).assumed) = (kept, kept);
                if !self.may_go_on(&inclusions) {
                    return None;
                }
            }
            standing.retain(|_, wholes| *wholes != 0);
        }
        self.steps = inclusions.steps;
        Some(standing)
    }

    /// Those of the `wanted` that include `form`, in which the lemma's last symbol has become all from `last` on.
    fn by_cases(
        &self,
        inclusions: &mut Inclusions,
        form: &[Symbol],
        last: usize,
        wanted: Symbols,
        depth: usize,
    ) -> Symbols {
        let mut found = inclusions.including(form, last) & wanted;
        for (at, &symbol) in form.iter().enumerate().rev().filter(|_| depth > 0) {
            let sides = &self.sides[usize::from(symbol)];
            let mut in_all = if sides.is_empty() || inclusions.steps > STEPS { 0 } else { wanted & !found };
            for rhs in sides {
                if in_all != 0 {
                    let case = [&form[..at], rhs, &form[at + 1..]].concat();
                    let last = if at < last { last + rhs.len() - 1 } else { last };
                    in_all = self.by_cases(inclusions, &case, last, in_all, depth - 1);
                }
            }
            found |= in_all;
        }
        found
    }
}

fn all_forms(symbols: usize, length: u32) -> impl Iterator<Item = Form> {
    let digits =
        move |number: usize| (0..length).map(move |place| (number / symbols.pow(place) % symbols) as Symbol);
    (0..symbols.pow(length)).map(move |number| digits(number).collect())
}

fn reversed(lemmas: &Lemmas) -> Lemmas {
    lemmas.iter().map(|(form, &wholes)| (form.iter().rev().copied().collect(), wholes)).collect()
}

/// Sentences of `form`: the shortest, and those in which one symbol, or every one, has a later sample.
fn sentences<'s>(form: &'s [Symbol], samples: &'s [Vec<Form>]) -> impl Iterator<Item = Form> + 's {
    let choices = (1..SAMPLES).flat_map(|number| (0..=form.len()).map(move |place| (number, place)));
    [(0, 0)].into_iter().chain(choices).filter_map(|(number, place)| {
        let mut sentence = Vec::new();
        for (at, &symbol) in form.iter().enumerate() {
            let own = &samples[usize::from(symbol)];
            sentence.extend(match place {
                _ if place == at => own.get(number)?,
                _ if place == form.len() => own.get(number).or(own.last())?,
                _ => own.first()?,
            });
        }
        Some(sentence)
    })
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    const SYMBOLS: u8 = 5;
    const LIMIT: usize = 7;

    fn language(form: &[Symbol], languages: &[BTreeSet<Form>]) -> BTreeSet<Form> {
        form.iter().fold(BTreeSet::from([Vec::new()]), |heads, &symbol| {
            let pairs = heads
                .iter()
                .flat_map(|head| languages[usize::from(symbol)].iter().map(move |tail| (head, tail)));
            pairs
                .filter(|it| it.0.len() + it.1.len() <= LIMIT)
                .map(|(head, tail)| [&head[..], tail].concat())
                .collect()
        })
    }

    /// No samples filter the guesses here, so the induction alone must reject the false ones.
    #[test]
    fn every_lemma_that_stands_is_true() {
        let mut checked = 0;
        for seed in 0..150 {
            let mut rng = Rng::with_seed(seed);
            let mut sides = vec![Vec::new(); 2];
            for _ in 2..SYMBOLS {
                let mut own = vec![vec![rng.u8(..2)]];
                own.extend(
                    (0..rng.u8(1..4)).map(|_| Vec::from_iter((0..rng.u8(2..4)).map(|_| rng.u8(..SYMBOLS)))),
                );
                sides.push(own);
            }
            let mut languages =
                Vec::from_iter((0..SYMBOLS).map(|it| BTreeSet::from_iter((it < 2).then(|| vec![it]))));
            for symbol in (0..LIMIT).flat_map(|_| 2..sides.len()) {
                languages[symbol] = sides[symbol].iter().flat_map(|rhs| language(rhs, &languages)).collect();
            }
            let forms = (1..=3).flat_map(|length| all_forms(sides.len(), length));
            let guesses = Lemmas::from_iter(forms.map(|form| (form, (1 << SYMBOLS) - 1)));
            for (form, wholes) in Prover::new(sides.clone(), &|| true).round(&guesses, 2).unwrap() {
                for whole in (0..sides.len()).filter(|whole| wholes >> whole & 1 == 1) {
                    assert!(
                        language(&form, &languages).is_subset(&languages[whole]),
                        "seed {seed}: {form:?} {whole}"
                    );
                    checked += 1;
                }
            }
        }
        assert!(checked > 200, "{checked}");
    }
}
