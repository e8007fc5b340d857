//! Lists the changes to precedence: of tokens, of the alternatives that both sides have, and of the whole grammar.

use std::collections::{BTreeMap, BTreeSet};

use super::alignment::Alignment;
use super::outline::Outline;
use super::{Change, Edit, Topic, Written, moved};
use crate::grammar::{Associativity, Level};
use crate::lr::rank_of;
use crate::text::Span;
use crate::{Grammar, Production, SymbolId};

pub(super) fn list(alignment: &Alignment<'_>) -> Vec<Change> {
    let mut changes = of_tokens(alignment);
    for rules in alignment.pairs() {
        let shared = alignment.shared(rules);
        changes.extend(shared.iter().filter_map(|&it| of_alternative(alignment, it, declared)));
        changes.extend(of_order(alignment, &shared));
    }
    let grammars = alignment.grammars();
    let settings = grammars.map(|grammar| {
        let orders = grammar.settings().precedence_orders.iter().map(|it| it.join(" > "));
        BTreeSet::from_iter(
            orders.chain(grammar.settings().no_default_prec.then(|| "%no-default-prec".to_owned())),
        )
    });
    for side in 0..2 {
        changes.extend(settings[side].difference(&settings[1 - side]).map(|text| {
            Change::of_side(
                Topic::Precedence,
                side,
                text,
                Written::new(text, grammars[side], Span::default()),
            )
        }));
    }
    changes
}

/// Whether it has priorities or lazy operators, by which a general parser prefers one of several trees.
pub(super) fn has_preferences(grammar: &Grammar) -> bool {
    grammar.all_details().any(|it| it.priority != 0)
        || grammar.nonterminals().any(|it| grammar.operators(it).is_lazy)
}

/// The changes to those.
pub(super) fn preferences(alignment: &Alignment<'_>) -> Vec<Change> {
    let describe = |outline: &Outline<'_>, production: Production<'_>| {
        let grammar = outline.grammar;
        let priorities = grammar.details(production.id).all().filter(|it| it.priority != 0);
        let lazy = production.rhs.iter().filter(|&&it| it != production.lhs && grammar.operators(it).is_lazy);
        priorities
            .map(|it| format!("priority {}", it.priority))
            .chain(lazy.map(|_| "lazy".to_owned()))
            .collect()
    };
    let shared = alignment.pairs().into_iter().flat_map(|it| alignment.shared(it));
    shared.filter_map(|it| of_alternative(alignment, it, describe)).collect()
}

fn declared(outline: &Outline<'_>, production: Production<'_>) -> Vec<String> {
    let mut words = Vec::new();
    for details in outline.grammar.details(production.id).all() {
        words.extend(details.prec.map(|it| format!("%prec {}", outline.grammar.name(it))));
        words.extend(details.ranks.iter().map(|rank| {
            let (side, from, to) = (rank.associativity.name(), rank.from + 1, rank.to);
            match &rank.level {
                Level::Alternative(_) => format!("associativity {side}"),
                Level::Number(level) => format!("level {level} {side} on symbols {from} to {to}"),
                Level::Name(level) => format!("level {level} {side} on symbols {from} to {to}"),
            }
        }));
    }
    words
}

/// The change in what `describe` says of an alternative and its parts, if there is one.
fn of_alternative(
    alignment: &Alignment<'_>,
    productions: [Production<'_>; 2],
    describe: impl Fn(&Outline<'_>, Production<'_>) -> Vec<String>,
) -> Option<Change> {
    let words = [0, 1].map(|side| {
        let outline = &alignment.sides[side];
        let all = [productions[side]].into_iter().chain(outline.parts(productions[side].rhs));
        let mut words = Vec::from_iter(all.flat_map(|it| {
            describe(outline, it).into_iter().map(move |word| (word, alignment.form_key(side, it.rhs)))
        }));
        words.sort_unstable();
        words
    });
    (words[0] != words[1]).then(|| {
        let remarks = words.map(|all| Vec::from_iter(all.into_iter().map(|it| it.0)).join(", "));
        remarked(alignment, Edit::Changed, productions, remarks)
    })
}

fn remarked(
    alignment: &Alignment<'_>,
    edit: Edit,
    productions: [Production<'_>; 2],
    remarks: [String; 2],
) -> Change {
    let sides = [0, 1].map(|side| {
        let mut written = alignment.sides[side].alternative(productions[side]);
        written.text.extend((!remarks[side].is_empty()).then(|| format!(" [{}]", remarks[side])));
        Some(written)
    });
    Change::new(Topic::Precedence, edit, alignment.sides[1].grammar.name(productions[1].lhs), sides)
}

/// The operators of a rule that have another place among its alternatives, as ANTLR ranks them.
fn of_order(alignment: &Alignment<'_>, shared: &[[Production<'_>; 2]]) -> Vec<Change> {
    let level =
        |side: usize, it: &[Production<'_>; 2]| Some(rank_of(alignment.sides[side].grammar, it[side].id)?.0);
    let (ranked, levels): (Vec<_>, Vec<_>) =
        shared.iter().filter_map(|it| Some((*it, [level(0, it)?, level(1, it)?]))).unzip();
    let all = ranked.into_iter().zip(&levels).zip(moved(&levels)).filter(|it| it.1);
    all.map(|((it, levels), _)| remarked(alignment, Edit::Moved, it, levels.map(|it| format!("level {it}"))))
        .collect()
}

fn of_tokens(alignment: &Alignment<'_>) -> Vec<Change> {
    let grammars = alignment.grammars();
    let ranked = |side: usize| {
        grammars[side].terminals().filter_map(move |it| Some((it, grammars[side].precedence(it)?)))
    };
    let levels = [0, 1].map(|side| {
        let mut levels = BTreeMap::<u32, Vec<SymbolId>>::new();
        ranked(side).for_each(|(token, it)| levels.entry(it.level).or_default().push(token));
        levels
    });
    // `%left '+' [with '-']`. The numbers of the levels would change with each that is put in below.
    let written = |side: usize, token: SymbolId| {
        let (grammar, precedence) = (grammars[side], grammars[side].precedence(token)?);
        let beside = levels[side][&precedence.level].iter().find(|&&it| it != token).map(|it| ("with", it));
        let above = levels[side].range(..precedence.level).next_back().map(|it| ("above", &it.1[0]));
        let place = beside
            .or(above)
            .map_or("lowest".to_owned(), |(word, &it)| format!("{word} {}", grammar.name(it)));
        let word = if precedence.associativity == Associativity::None {
            "precedence"
        } else {
            precedence.associativity.name()
        };
        Some(Written::new(
            format!("%{word} {} [{place}]", grammar.name(token)),
            grammar,
            grammar.precedence_span(token),
        ))
    };
    let (mut changes, mut common) = (Vec::new(), Vec::new());
    for side in 0..2 {
        for (token, own) in ranked(side) {
            match alignment.partner(side, token).and_then(|it| Some((it, grammars[1 - side].precedence(it)?)))
            {
                Some(theirs) => common.extend((side == 0).then_some([(token, own), theirs])),
                None => changes.extend(
                    written(side, token)
                        .map(|it| Change::of_side(Topic::Precedence, side, grammars[side].name(token), it)),
                ),
            }
        }
    }
    let moved = moved(&Vec::from_iter(common.iter().map(|it| it.map(|it| it.1.level))));
    for ([(a, old), (b, new)], is_moved) in common.into_iter().zip(moved) {
        if is_moved || old.associativity != new.associativity {
            let edit = if old.associativity == new.associativity { Edit::Moved } else { Edit::Changed };
            changes.push(Change::new(
                Topic::Precedence,
                edit,
                grammars[1].name(b),
                [written(0, a), written(1, b)],
            ));
        }
    }
    changes
}
