//! NLTK's context-free grammars, with or without weights.

mod detect;
mod parser;

pub(super) use detect::{sniff, with_doubt};

use self::parser::{Part, Refusal, parse};
use super::reader::finish;
use crate::grammar::{Alternative, Builder, Details, SentenceMode, literal_name};
use crate::{Error, Grammar, Source};

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let mut builder = Builder::new(source);
    let (mut start, mut head, mut weight) = (None, None, None);
    let (mut rhs, mut occurrences) = (Vec::new(), Vec::new());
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
        Part::End => {
            let (lhs, name) = head.expect("a left side comes first");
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
    if let Some((name, span)) = start {
        let symbol = builder.symbol(name, span);
        builder.start(symbol);
    }
    finish(builder, source, |_| SentenceMode::Words)
}
