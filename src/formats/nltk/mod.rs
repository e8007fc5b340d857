//! NLTK's context-free grammars, with or without weights.

mod detect;
mod parser;

pub(super) use detect::{sniff, with_doubt};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use self::parser::{Part, Refusal, parse};
use super::reader::{Sniff, finish};
use crate::grammar::{Alternative, Builder, Details, SentenceMode, literal_name};
use crate::{Error, Grammar, Source};

/// By how much the weights of a nonterminal may miss 1.
const TOLERANCE: f64 = 0.01;

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let mut builder = Builder::new(source);
    let (mut start, mut head, mut weight) = (None, None, None);
    let (mut rhs, mut occurrences) = (Vec::new(), Vec::new());
    let (mut sums, mut has_weights) = (IndexMap::<_, _, FxBuildHasher>::default(), false);
    let mut lapses = Vec::new();
    let parsed = parse(source, |part, span| match part {
        Part::Start(name) => start = Some((name, span)),
        Part::Left(name) => {
            let symbol = builder.symbol(name, span);
            builder.define(symbol, span);
            head = Some((symbol, span));
        }
        Part::Name(name) => {
            let symbol = builder.symbol(name, span);
            builder.make_nonterminal(symbol);
            rhs.push(symbol);
            occurrences.push(span);
        }
        Part::Quoted("") => {}
        Part::Quoted(text) => {
            rhs.push(builder.symbol(&literal_name(text), span));
            occurrences.push(span);
        }
        Part::Weight(number) => weight = number.parse().ok(),
        Part::Lapse(message) => lapses.push((span, message)),
        Part::End => {
            let (lhs, name) = head.expect("a left side comes first");
            has_weights |= weight.is_some();
            sums.entry(lhs).or_insert((name, 0.0)).1 += weight.unwrap_or(0.0);
            let details = Details { weight: weight.take(), ..Details::default() };
            builder.production(
                lhs,
                &rhs,
                Alternative { details, ..Alternative::written(span, &occurrences) },
            );
            builder.rule_span(lhs, name.to(span));
            rhs.clear();
            occurrences.clear();
        }
    });
    parsed.map_err(|refusal| match refusal {
        Refusal::Features(fault) => Error::Unrecognised(fault),
        Refusal::Malformed(fault) => Error::Grammar(fault),
    })?;
    for (lhs, (span, sum)) in sums.into_iter().filter(|_| has_weights) {
        if sum <= 1.0 - TOLERANCE || sum >= 1.0 + TOLERANCE {
            let (name, sum) = (builder.grammar().name(lhs), (sum * 1e6).round() / 1e6);
            builder.refuse(span, format!("the weights of `{name}` add up to {sum}, and NLTK wants 1"));
        }
    }
    // A text that is a plain grammar too may never have been meant for NLTK.
    let may_be_plain =
        !lapses.is_empty() && !has_weights && start.is_none() && !matches!(sniff(source), Sniff::No);
    for (span, message) in lapses {
        if may_be_plain { builder.warn(span, message) } else { builder.refuse(span, message) }
    }
    if let Some((name, span)) = start {
        let symbol = builder.symbol(name, span);
        builder.start(symbol);
    }
    finish(builder, source, |_| SentenceMode::Words)
}
