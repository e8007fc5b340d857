//! Compares the parsers of two grammars: how precedence groups their sentences, and how many conflicts they have.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::declarations::Declarations;
use super::{Comparison, Difference, Language, Searched, Side, both, once};
use crate::analysis::{augment, own_method};
use crate::budget::Meter;
use crate::conflicts::Explainer;
use crate::lr::{Conflict, Firsts, Reading, Tables, has_precedence};
use crate::sentences::{Forest, Mode, Parser, Sentence};
use crate::structure::is_part_of;
use crate::{Analysis, Error, Grammar};

/// The most choices of one side's precedence for which a sentence is tried.
const MOST_CHOICES: usize = 300;

/// What the two parsers do differently.
pub(crate) struct Parsers {
    pub precedence: Precedence,
    /// Each side's shift/reduce and reduce/reduce conflicts, if both are for an LR tool and those can differ.
    pub conflicts: Option<[[usize; 2]; 2]>,
}

pub(crate) enum Precedence {
    /// Neither grammar has any.
    Absent,
    SameDeclarations,
    /// The declarations differ, but settle each conflict in the same way.
    SameChoices,
    Different(Regrouped),
    Unknown,
}

pub(crate) struct Regrouped {
    pub sentence: String,
    /// The sentence with brackets around what each side takes together. A side that rejects it has none.
    pub groupings: [Option<String>; 2],
}

/// Where the declarations differ, this also corrects the `comparison`'s verdict on the languages.
pub(crate) fn compare_parsers(
    grammars: [&Grammar; 2],
    comparison: &mut Comparison,
    meter: Meter,
) -> Result<Parsers, Error> {
    let is_for_lr = |grammar| Analysis::within(grammar, meter).holds("wants_conflicts");
    let (has_conflicts, has_any) =
        (is_for_lr(grammars[0])? && is_for_lr(grammars[1])?, grammars.into_iter().any(has_precedence));
    if !has_conflicts && !has_any {
        return Ok(Parsers { precedence: Precedence::Absent, conflicts: None });
    }
    let sides = both(|side| augment(grammars[side], Reading::Whole, meter))?;
    let tables = both(|side| Tables::new(&sides[side], own_method(grammars[side], meter)?, meter))?;
    let declarations = Declarations::of(&sides);
    let is_same = declarations.have_same_precedence();
    let is_renamed = comparison
        .renamed
        .as_ref()
        .is_some_and(|all| all.iter().all(|it| it.a.len() == 1 && it.b.len() == 1));
    let is_unchanged =
        is_same && is_renamed && tables[0].method == tables[1].method && declarations.have_same_shapes();
    let count = || both(|side| tables[side].conflicts().map(|it| Conflict::count(&it)));
    let conflicts = (has_conflicts && !is_unchanged).then(count).and_then(Result::ok);
    if is_same {
        return Ok(Parsers {
            precedence: if has_any { Precedence::SameDeclarations } else { Precedence::Absent },
            conflicts,
        });
    }

    let mut findings = Findings::default();
    let outcome = findings.gather(grammars, &tables, meter);
    if let Some(difference) =
        findings.difference.filter(|_| !matches!(comparison.language, Language::Different(_)))
    {
        comparison.language = Language::Different(difference);
    } else if matches!(comparison.language, Language::Equal(_))
        && !findings.has_same_choices
        && !findings.keeps_sentences
    {
        comparison.language = Language::Unknown(Searched {
            sentences: findings.sentences,
            precedence_in_doubt: true,
            cut_short: outcome.err().map(|it| it.diagnostic()),
            ..Searched::nothing(Mode::Tokens)
        });
    }
    let precedence = match findings.regrouped {
        Some(regrouped) => Precedence::Different(regrouped),
        None if findings.has_same_choices => Precedence::SameChoices,
        None => Precedence::Unknown,
    };
    Ok(Parsers { precedence, conflicts })
}

#[derive(Default)]
struct Findings {
    has_same_choices: bool,
    /// On neither side does precedence lose a sentence.
    keeps_sentences: bool,
    regrouped: Option<Regrouped>,
    difference: Option<Difference>,
    sentences: usize,
}

impl Findings {
    /// Tries a sentence for each choice between a shift and a reduction that only one side makes.
    fn gather(
        &mut self,
        grammars: [&Grammar; 2],
        tables: &[Tables<'_>; 2],
        meter: Meter,
    ) -> Result<(), Error> {
        let settled = both(|side| tables[side].settled())?;
        let choices = both(|side| {
            let augmented = tables[side].augmented;
            let spelled = settled[side].iter().map(|it| {
                let kernel =
                    BTreeSet::from_iter(tables[side].kernel(it.state)?.map(|it| augmented.spell(it)));
                Ok(((augmented.spell(it.reduction), augmented.name(it.token), it.choice, kernel), it))
            });
            spelled.collect::<Result<BTreeMap<_, _>, Error>>()
        })?;
        let is_alike = is_part_of(grammars[0], grammars[1]) && is_part_of(grammars[1], grammars[0]);
        // Ranks also choose between reductions, which `settled` does not show.
        let has_ranks = grammars.map(|it| it.all_details().any(|it| !it.ranks.is_empty()));
        let ranks_reductions = both(|side| tables[side].ranks_reductions())?;
        self.has_same_choices = has_ranks == [false; 2]
            && ranks_reductions == [false; 2]
            && (is_alike || settled[0].is_empty())
            && choices[0].keys().eq(choices[1].keys());
        let firsts = both(|side| Firsts::new(tables[side].augmented, meter))?;
        self.keeps_sentences = (0..2).all(|side| {
            let only_regroups = || settled[side].iter().all(|it| firsts[side].only_regroups(it));
            has_ranks[side] || !ranks_reductions[side] && only_regroups()
        });

        // All that follows is dear, and most edits leave the choices as they are.
        if choices[0].keys().eq(choices[1].keys()) {
            return Ok(());
        }
        let plain = both(|side| Parser::of_tokens(grammars[side], meter))?;
        let parsers =
            both(|side| Parser::of_tokens(grammars[side], meter)?.with_precedence_of(&tables[side]))?;
        for side in 0..2 {
            let (mut tried, explainer) = (BTreeSet::new(), OnceCell::new());
            let own = choices[side].iter().filter(|it| !choices[1 - side].contains_key(it.0)).map(|it| it.1);
            for choice in own.filter(|it| tried.insert((it.reduction, it.token))).take(MOST_CHOICES) {
                let explainer = once(&explainer, || Explainer::new(&tables[side], meter))?;
                let conflict = Conflict {
                    state: choice.state,
                    token: choice.token,
                    has_shift: true,
                    reductions: vec![choice.reduction],
                };
                for input in explainer.example(&conflict)?.inputs.into_iter().flatten() {
                    let words = Vec::from_iter(
                        input.tokens.iter().map(|&it| plain[side].spell(&Sentence::Tokens(vec![it]))),
                    );
                    self.test(&words, &plain, &parsers)?;
                }
                if self.difference.is_some() || self.regrouped.is_some() && self.keeps_sentences {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn test(
        &mut self,
        words: &[String],
        plain: &[Parser<'_>; 2],
        parsers: &[Parser<'_>; 2],
    ) -> Result<(), Error> {
        let sentence = words.join(" ");
        self.sentences += 1;
        if both(|side| plain[side].accepts_tokens(&sentence))? != [true; 2] {
            return Ok(());
        }
        let forests = both(|side| parsers[side].parse(&sentence).map(Result::ok))?;
        let groupings = match &forests {
            [Some(a), Some(b)] => {
                let crossing = crossing([a, b], [parsers[0].grammar(), parsers[1].grammar()])?;
                crossing.map(|groups| groups.map(|it| Some(bracketed(words, it))))
            }
            [None, None] => None,
            [a, _] => {
                let only_in = if a.is_some() { Side::A } else { Side::B };
                self.difference =
                    Some(Difference { sentence: sentence.clone(), mode: Mode::Tokens, text: None, only_in });
                Some(forests.each_ref().map(|it| it.as_ref().map(|_| sentence.clone())))
            }
        };
        if let Some(groupings) =
            groupings.filter(|_| self.regrouped.as_ref().is_none_or(|it| sentence.len() < it.sentence.len()))
        {
            self.regrouped = Some(Regrouped { sentence, groupings });
        }
        Ok(())
    }
}

/// A group of each side that overlap, where at least one side has only one tree.
fn crossing(forests: [&Forest; 2], grammars: [&Grammar; 2]) -> Result<Option<[Range<usize>; 2]>, Error> {
    let [ours, theirs] = both(|side| {
        let trees = [forests[side].tree()?].into_iter().chain(forests[side].other_tree()?);
        Ok(Vec::from_iter(trees.flat_map(|it| it.groups(grammars[side]))))
    })?;
    let overlap = |a: &Range<usize>, b: &Range<usize>| a.start < b.start && b.start < a.end && a.end < b.end;
    let mut pairs = ours.iter().flat_map(|a| theirs.iter().map(move |b| [a.clone(), b.clone()]));
    Ok(pairs
        .find(|[a, b]| overlap(a, b) || overlap(b, a))
        .filter(|_| !forests.iter().all(|it| it.is_ambiguous())))
}

fn bracketed(words: &[String], group: Range<usize>) -> String {
    let inner = format!("⟨{}⟩", words[group.clone()].join(" "));
    [&words[..group.start], &[inner], &words[group.end..]].concat().join(" ")
}
