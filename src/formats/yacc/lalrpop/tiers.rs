//! LALRPOP's precedence, which rewrites a rule into one rule for each level.

use std::collections::BTreeMap;

use super::attributes::Attributes;
use crate::formats::yacc::tree::{Alternative, Name, Rule, Term};
use crate::text::Span;

/// Which uses of its own rule stay on an alternative's level. The others go to the next tighter one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
    None,
    All,
}

impl Side {
    pub fn named(name: &str) -> Option<Side> {
        let all = [("left", Side::Left), ("right", Side::Right), ("none", Side::None), ("all", Side::All)];
        all.into_iter().find(|it| it.0 == name).map(|it| it.1)
    }
}

/// The rules for `rule` with its `alternatives`. The loosest level has the highest number and keeps the name; the
/// others have their number after it, as `Expr1` has.
pub(super) fn split<'s>(
    rule: Rule<'s>,
    alternatives: Vec<(Attributes, Alternative<'s>)>,
) -> Result<Vec<Rule<'s>>, (Span, &'static str)> {
    if alternatives.iter().all(|it| it.0.level.is_none()) {
        return Ok(vec![Rule { alternatives: alternatives.into_iter().map(|it| it.1).collect(), ..rule }]);
    }
    if rule.name.text.len() > 1000 {
        return Err((rule.name.span, "the name of a rule with levels of precedence has at most 1,000 bytes"));
    }
    let (mut levels, mut current) = (BTreeMap::<u32, Vec<_>>::new(), None);
    for (attributes, alternative) in alternatives {
        // An alternative without a level goes on with that of the one before it, and with its side.
        let inherited = attributes.level.map(|it| (it, Side::All)).or(current);
        let (level, side) =
            inherited.ok_or((alternative.span, "the first alternative needs a precedence too"))?;
        let side = attributes.side.unwrap_or(side);
        current = Some((level, side));
        levels.entry(level).or_default().push((side, alternative));
    }
    let loosest = levels.keys().next_back().copied();
    let mut rules = Vec::<Rule<'s>>::new();
    for (level, members) in levels {
        let own = match Some(level) == loosest {
            true => rule.name.clone(),
            false => Name::new(format!("{}{level}", rule.name.text), rule.name.span),
        };
        let tighter = rules.last().map(|it| &it.name);
        let mut alternatives = Vec::new();
        for (side, mut alternative) in members {
            let (span, mut uses) = (alternative.span, Vec::new());
            alternative.terms.iter_mut().for_each(|term| gather(term, &rule.name.text, &mut uses));
            let count = uses.len();
            for (at, name) in uses.into_iter().enumerate() {
                let stays = side == Side::All
                    || side == Side::Left && at == 0
                    || side == Side::Right && at + 1 == count;
                let target = if stays { Some(&own) } else { tighter };
                name.text =
                    target.ok_or((span, "the tightest level cannot have an associativity"))?.text.clone();
            }
            alternatives.push(alternative);
        }
        alternatives.extend(tighter.map(|it| Alternative::of(vec![it.clone().into()], it.span)));
        rules.push(Rule { name: own, alternatives, ..rule.clone() });
    }
    rules.reverse();
    Ok(rules)
}

/// Adds each use of the nonterminal `name` in `term`, from left to right.
fn gather<'t, 's>(term: &'t mut Term<'s>, name: &str, uses: &mut Vec<&'t mut Name<'s>>) {
    if term.arguments.is_empty() && term.name.text == name {
        uses.push(&mut term.name);
    }
    term.arguments.iter_mut().for_each(|it| gather(it, name, uses));
}
