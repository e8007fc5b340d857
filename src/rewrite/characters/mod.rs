//! Turns any grammar into one over characters, which needs no lexer.
//!
//! | File | Does |
//! |---|---|
//! | `lower` | Makes rules of token definitions and of their automata |
//! | `gaps` | Puts the skipped text between the tokens |
//! | `losses` | Finds where a lexer decides something that rules cannot |
//! | `disjoint` | The way back: terminals that a lexer can tell apart |

mod disjoint;
mod gaps;
mod losses;
mod lower;

pub(super) use disjoint::with_disjoint_terminals;

use self::gaps::Gaps;
use self::lower::Lowering;
use super::useless::remove_unproductive;
use super::{Work, without_ends};
use crate::budget::Meter;
use crate::grammar::{CharSet, Expression};
use crate::lexing::Tokenizer;
use crate::text::listed;
use crate::{Analysis, Error, Grammar};

/// A grammar whose terminals are literals and classes, but for the tokens that have no definition.
pub(crate) struct Characters {
    pub grammar: Grammar,
    /// What it lacks of the original, each as the end of a sentence.
    pub losses: Vec<String>,
    /// It is proved to have the same texts.
    pub is_exact: bool,
}

pub(crate) fn as_characters(original: &Grammar, meter: Meter) -> Result<Characters, Error> {
    let grammar = &*without_ends(original.with_sets_as_rules(), &Work::new(meter))?;
    let mut lowering = Lowering::new(grammar, meter);
    if original.has_lexer() {
        return with_lexer(grammar, lowering, Analysis::within(grammar, meter).tokenizer(meter)?, meter);
    }
    let used = grammar.used_symbols();
    let terminals = grammar.terminals().filter(|it| used[it.index()]);
    let has_words = terminals.clone().any(|it| grammar.pattern(it).and_then(|it| it.as_class()).is_none());
    let gap = (has_words && grammar.sentence_mode().has_firm_boundaries()).then(|| {
        let blanks = Expression::Class(CharSet::of_chars(" \t\r\n".chars())).repeat(0, None);
        lowering.define("ws", &blanks)
    });
    let gap = gap.transpose()?;
    let forms = Vec::from_iter(
        terminals.map(|it| (it, Vec::from_iter(gap.into_iter().chain([lowering.as_written(it)])))),
    );
    let is_exact = gap.is_none() && forms.iter().all(|it| grammar.pattern(it.0).is_some());
    let losses = gap
        .map(|_| "allows any white space between tokens, or none, since the grammar has no lexer".to_owned());
    Ok(Characters { grammar: lowering.finish(forms, gap), losses: Vec::from_iter(losses), is_exact })
}

fn with_lexer(
    grammar: &Grammar,
    mut lowering: Lowering<'_>,
    mut tokenizer: Tokenizer,
    meter: Meter,
) -> Result<Characters, Error> {
    let edges = tokenizer.edges().map_err(|it| tokenizer.exhausted(it))?;
    let mut gaps = Gaps::new(&tokenizer, &edges);
    let (outside, used) = (tokenizer.rules.outside_tokens(grammar), grammar.used_symbols());
    let (mut forms, mut unmade) = (Vec::new(), Vec::new());
    for terminal in grammar.terminals().filter(|it| used[it.index()]) {
        let mut sides = Vec::new();
        for &rule in tokenizer.rules.senders(terminal) {
            let gap = gaps.before(rule, &mut lowering)?;
            let text = match tokenizer.rules[rule].definition.body.as_literal() {
                Some(pattern) => lowering.terminal(&pattern),
                _ => lowering.token(rule, &tokenizer),
            };
            sides.push(Vec::from_iter(gap.into_iter().chain([text])));
        }
        if outside.contains(&terminal) {
            sides.push(Vec::from_iter(
                gaps.at_end(&mut lowering)?.into_iter().chain([lowering.as_written(terminal)]),
            ));
        }
        unmade.extend(sides.is_empty().then(|| grammar.name(terminal)));
        forms.push((terminal, lowering.any_of(terminal, sides)?));
    }
    let end = gaps.at_end(&mut lowering)?;
    let (mut losses, is_proved) = losses::find(grammar, &tokenizer, &edges, &gaps, meter)?;
    losses.extend(lowering.define_tokens(&mut tokenizer, &edges)?);
    let is_exact = is_proved && losses.is_empty() && outside.is_empty();
    let mut grammar = lowering.finish(forms, end);
    if !unmade.is_empty() {
        losses.push(format!(
            "leaves out the productions that need a token which the lexer never makes: {}",
            listed(unmade.into_iter())
        ));
        grammar = remove_unproductive(&grammar, &mut Work::new(meter))?;
    }
    Ok(Characters { grammar, losses, is_exact })
}
