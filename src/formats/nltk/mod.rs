//! NLTK's context-free grammars, with or without weights.

mod detect;
mod parser;

pub(super) use detect::{sniff, with_doubt};

use self::parser::{Part, Refusal, parse};
use super::reader::finish;
use crate::grammar::{Builder, literal_name};
use crate::{Error, Grammar, Source};

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let mut builder = Builder::new(source);
    let (mut start, mut lhs, mut rhs) = (None, None, Vec::new());
    let parsed = parse(source, |part, span| match part {
        Part::Start(name) => start = Some((name, span)),
        Part::Left(name) => {
            let symbol = builder.symbol(name, span);
            builder.define(symbol, span);
            lhs = Some(symbol);
        }
        Part::Name(name) => {
            let symbol = builder.symbol(name, span);
            builder.make_nonterminal(symbol);
            rhs.push(symbol);
        }
        Part::Quoted("") | Part::Weight(_) => {}
        Part::Quoted(text) => rhs.push(builder.symbol(&literal_name(text), span)),
        Part::End => {
            builder.production(lhs.expect("a left side comes first"), &rhs, span);
            rhs.clear();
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
    finish(builder, source)
}
