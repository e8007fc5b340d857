//! Lists what was changed from grammar A to grammar B, as their author wrote them.

// | File | Does |
// |---|---|
// | `outline` | Tells the rules that a user wrote from helpers, and spells an alternative |
// | `alignment` | Finds the symbols that correspond, though they were renamed |
// | `alternatives` | Lists the alternatives and rules that only one side has |
// | `coverage` | Proves that the other side derives an alternative in another way |
// | `examples` | Finds a sentence for each of the rest |
// | `precedence`, `tokens`, `predicates` | List the changes to those |

mod alignment;
mod alternatives;
mod coverage;
mod examples;
mod outline;
mod precedence;
mod predicates;
mod tokens;

use std::collections::BTreeMap;

use self::alignment::Alignment;
use super::lexers::Mismatch;
use super::review::ErrorTokens;
use super::{Agreement, Difference, Precedence, Request, Review, Structure};
use crate::budget::Meter;
use crate::grammar::ActionKind;
use crate::text::Span;
use crate::{Error, Grammar, Location};

pub(crate) struct Change {
    pub topic: Topic,
    pub edit: Edit,
    /// The rule or the token that it is about, as B calls it if B has it.
    pub name: String,
    /// What A has, and what B has.
    pub sides: [Option<Written>; 2],
    pub effect: Option<Effect>,
}

/// Something in a grammar, and its place.
#[derive(Clone)]
pub(crate) struct Written {
    pub text: String,
    pub place: Option<Location>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Topic {
    Start,
    Alternative,
    /// An alternative that is only in trees with an error token.
    Recovery,
    Rule,
    Precedence,
    Token,
    Predicate,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Edit {
    Added,
    Removed,
    Changed,
    Moved,
    Renamed,
    Merged,
    Split,
    Extracted,
    Inlined,
    /// The rule derives what it did, by other alternatives.
    Rewritten,
}

pub(crate) enum Effect {
    /// A sentence that is derived with it, and that the other side lacks.
    Sentence(Difference),
    /// The same as tokens, for which no text was found.
    Tokens(Difference),
    /// A text on which the lexers differ.
    Text(Mismatch),
    /// The other side derives the same in another way.
    OnlyTrees,
    /// It is in no sentence.
    Unused,
    /// The verdict on its topic is `equal`.
    Harmless,
    NotShown,
    OutOfBudget,
}

impl Change {
    /// An addition or a removal if only one side has it, and else the `edit`.
    fn new(topic: Topic, edit: Edit, name: &str, sides: [Option<Written>; 2]) -> Change {
        let edit = match (&sides, edit) {
            ([None, _], Edit::Changed) => Edit::Added,
            ([_, None], Edit::Changed) => Edit::Removed,
            _ => edit,
        };
        Change { topic, edit, name: name.to_owned(), sides, effect: None }
    }

    /// What only one `side` has.
    fn of_side(topic: Topic, side: usize, name: &str, written: Written) -> Change {
        let mut sides = [None, None];
        sides[side] = Some(written);
        Change::new(topic, Edit::Changed, name, sides)
    }
}

impl Written {
    fn new(text: impl Into<String>, grammar: &Grammar, span: Span) -> Written {
        Written { text: text.into(), place: grammar.locate(span).filter(|_| span != Span::default()) }
    }
}

/// Gives the `review` its changes, and what they mean for its verdicts on bindings, predicates and precedence.
pub(super) fn list(
    grammars: [&Grammar; 2],
    review: &mut Review,
    errors: &ErrorTokens<'_>,
    request: Request,
    meter: Meter,
) -> Result<(), Error> {
    let bindings = tokens::bindings(grammars);
    review.has_other_bindings = !bindings.is_empty()
        || review.comparison.lexers.agreement() == Agreement::Equal && tokens::have_other_channels(grammars);
    let has_predicates = grammars.iter().any(|grammar| {
        let of_lexer = grammar.lexer().rules.iter().flat_map(|it| &it.actions);
        grammar
            .all_details()
            .flat_map(|it| &it.actions)
            .chain(of_lexer)
            .any(|it| it.kind == ActionKind::Predicate)
    });
    if !request.lists_all && !has_predicates && !grammars.into_iter().any(precedence::has_preferences) {
        return Ok(());
    }
    let (alignment, mut changes) = (Alignment::new(grammars), Vec::new());
    if has_predicates {
        let has_same_trees = review.comparison.structure() == Structure::Equal;
        review.predicates = Some(predicates::compare(&alignment, has_same_trees, &mut changes));
    }
    if let Some(parsers) = &mut review.parsers {
        // No table shows which of several trees a general parser prefers.
        let preferences = precedence::preferences(&alignment);
        if !preferences.is_empty() && parsers.precedence.agreement() == Agreement::Equal {
            parsers.precedence = Precedence::Unknown;
        }
        if request.lists_all {
            let is_harmless = parsers.precedence.agreement() == Agreement::Equal;
            let all = precedence::list(&alignment).into_iter().chain(preferences);
            changes.extend(all.map(|it| Change { effect: is_harmless.then_some(Effect::Harmless), ..it }));
        }
    }
    if request.lists_all {
        changes.extend(tokens::list(&alignment, &review.comparison.lexers).into_iter().chain(bindings));
        let listing = alternatives::list(&alignment, &review.comparison, errors, request.mode, meter)?;
        changes.extend(listing.changes);
        review.cut_short = listing.cut_short;
    }
    changes.sort_by_key(|it| (it.topic, it.edit));
    review.changes = changes;
    Ok(())
}

/// For things that have a level in A and one in B, the fewest that must have moved for the rest to keep their
/// order, ties included.
fn moved(levels: &[[u32; 2]]) -> Vec<bool> {
    let mut groups = BTreeMap::<_, usize>::new();
    levels.iter().for_each(|&[old, new]| *groups.entry((old, !new)).or_default() += 1);
    // For each level in B, the weight of the heaviest ordered chain that ends there, and its last group.
    let mut chains = BTreeMap::<u32, (usize, [u32; 2])>::new();
    let mut previous = BTreeMap::new();
    for ((old, new), count) in groups.into_iter().map(|((old, new), count)| ((old, !new), count)) {
        let before = chains.range(..new).next_back().map(|it| *it.1);
        let weight = before.map_or(0, |it| it.0) + count;
        previous.insert([old, new], before.map(|it| it.1));
        while let Some((&lighter, _)) = chains.range(new..).next().filter(|it| it.1.0 < weight) {
            chains.remove(&lighter);
        }
        chains.entry(new).or_insert((weight, [old, new]));
    }
    let last = chains.values().max_by_key(|it| it.0).map(|it| it.1);
    let mut kept = Vec::from_iter(std::iter::successors(last, |it| previous[it]));
    kept.reverse();
    levels.iter().map(|it| kept.binary_search(it).is_err()).collect()
}
