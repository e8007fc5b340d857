//! Lists the changes to the lexer's rules, and to the tokens that are only declared.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::alignment::Alignment;
use super::{Change, Edit, Effect, Topic, Written, moved};
use crate::compare::lexers::Mismatch;
use crate::compare::{Agreement, Lexers};
use crate::grammar::{ActionKind, Binding, Command, LexerRule, TerminalKind};
use crate::text::Span;
use crate::{Grammar, SymbolId};

/// The most characters of a rule that are shown.
const LONGEST: usize = 200;

pub(super) fn list(alignment: &Alignment<'_>, lexers: &Lexers) -> Vec<Change> {
    let grammars = alignment.grammars();
    let mismatches = mismatches_by_rule(grammars, lexers);
    let is_harmless = lexers.agreement() == Agreement::Equal;
    let pairs = paired_rules(grammars);
    let is_ordered = grammars.iter().all(|it| it.lexer().is_ordered()) && !is_harmless;
    let competing =
        pairs.iter().filter_map(|&[a, b]| Some([a?, b?]).filter(|it| is_ordered && !it[1].1.is_fragment));
    let places = Vec::from_iter(competing.map(|it| it.map(|it| it.0)));
    let moved = FxHashSet::from_iter(places.iter().zip(moved(&places)).filter(|it| it.1).map(|it| it.0[0]));

    let mut changes = Vec::new();
    for pair in pairs {
        let edit = match pair {
            [Some((_, a)), Some((_, b))] if a.name != b.name => Edit::Renamed,
            [Some((at, a)), Some((_, b))] if meaning(a) == meaning(b) && moved.contains(&at) => Edit::Moved,
            [Some((_, a)), Some((_, b))] if meaning(a) == meaning(b) => continue,
            _ => Edit::Changed,
        };
        let Some((_, rule)) = pair[1].or(pair[0]) else { continue };
        let sides = [0, 1].map(|side| pair[side].map(|it| definition(grammars[side], it.1)));
        let effect = match mismatches.get(&*rule.name) {
            _ if edit == Edit::Renamed => None,
            Some(&mismatch) => Some(Effect::Text(mismatch.clone())),
            None if is_harmless && pair[0].zip(pair[1]).is_some_and(|(a, b)| route(a.1) != route(b.1)) => {
                None
            }
            None => Some(if is_harmless { Effect::Harmless } else { Effect::NotShown }),
        };
        changes.push(Change { effect, ..Change::new(Topic::Token, edit, &rule.name, sides) });
    }
    changes.extend(declarations(alignment));
    changes.extend(unread(grammars));
    let options = grammars.map(|it| [("superClass", &it.lexer().superclass), ("word", &it.lexer().word)]);
    for at in (0..2).filter(|&at| options[0][at] != options[1][at]) {
        let sides = [0, 1].map(|side| {
            let (name, value) = options[side][at];
            Some(Written::new(format!("{name} = {}", value.as_ref()?), grammars[side], Span::default()))
        });
        changes.push(Change::new(Topic::Token, Edit::Changed, options[0][at].0, sides));
    }
    changes
}

/// The commands by which a rule keeps its text from the parser.
fn route(rule: &LexerRule) -> Vec<&Command> {
    rule.commands.iter().filter(|it| matches!(it, Command::Skip | Command::Channel(1..))).collect()
}

/// Whether a rule of both sides sends what the parser does not see to another channel, or on one side to none.
pub(super) fn have_other_channels(grammars: [&Grammar; 2]) -> bool {
    let [ours, theirs] = grammars.map(|it| it.lexer().rules.iter().filter(|it| it.is_skipped()));
    let by_name = FxHashMap::from_iter(ours.clone().map(|it| (&it.name, route(it))));
    let differs = |rule: &LexerRule| match by_name.get(&rule.name) {
        Some(old) => *old != route(rule),
        None => ours.clone().all(|old| route(old) != route(rule)),
    };
    grammars.iter().all(|it| it.lexer().is_ordered()) && theirs.into_iter().any(differs)
}

/// The changes to what ties a token to code outside the grammar. A token that only one side has is listed as that.
pub(super) fn bindings(grammars: [&Grammar; 2]) -> Vec<Change> {
    let mut tokens = IndexMap::<&str, [Vec<&Binding>; 2]>::new();
    // No other format can say the same.
    for side in (0..2).filter(|_| grammars[0].format_name() == grammars[1].format_name()) {
        grammars[side]
            .lexer()
            .bindings
            .iter()
            .for_each(|it| tokens.entry(&it.token).or_default()[side].push(it));
    }
    let texts = |all: &[&Binding]| Vec::from_iter(all.iter().map(|it| it.text.clone())).join(", ");
    tokens.retain(|name, [a, b]| {
        texts(a) != texts(b) && grammars[0].symbol(name).is_some() == grammars[1].symbol(name).is_some()
    });
    let change = |(name, all): (&str, [Vec<&Binding>; 2])| {
        let written = |side: usize| {
            Some(Written::new(
                format!("{name} {}", texts(&all[side])),
                grammars[side],
                all[side].first()?.span,
            ))
        };
        Change::new(Topic::Token, Edit::Changed, name, [0, 1].map(written))
    };
    tokens.into_iter().map(change).collect()
}

/// All that a rule says but for its name and its predicates, which are listed apart.
fn meaning(rule: &LexerRule) -> String {
    let code = rule.trimmed_code().filter(|it| it.0.kind != ActionKind::Predicate).map(|it| (it.1, it.2));
    let LexerRule { body, is_fragment, is_immediate, mode, priority, commands, .. } = rule;
    format!("{:?}", (body, is_fragment, is_immediate, mode, priority, commands, Vec::from_iter(code)))
}

/// The rules of A and B with their numbers, side by side if they have one name or else one meaning.
fn paired_rules(grammars: [&Grammar; 2]) -> Vec<[Option<(u32, &LexerRule)>; 2]> {
    let names = grammars.map(|it| FxHashSet::from_iter(it.lexer().rules.iter().map(|it| &it.name)));
    let mut groups = IndexMap::<_, [Vec<_>; 2]>::new();
    for side in 0..2 {
        for (at, rule) in (0..).zip(&grammars[side].lexer().rules) {
            let key = if names[1 - side].contains(&rule.name) { Ok(&rule.name) } else { Err(meaning(rule)) };
            groups.entry(key).or_default()[side].push((at, rule));
        }
    }
    let pairs = |[a, b]: [Vec<_>; 2]| {
        (0..a.len().max(b.len())).map(move |at| [a.get(at).copied(), b.get(at).copied()])
    };
    groups.into_values().flat_map(pairs).collect()
}

/// A rule as it is written, on one line, or just its name if the source has no more.
fn definition(grammar: &Grammar, rule: &LexerRule) -> Written {
    let place = grammar.locate(rule.span);
    let source = place.as_ref().map(|it| it.text()).filter(|it| it.starts_with(&rule.name));
    let lines = Vec::from_iter(source.unwrap_or(&rule.name).lines().map(str::trim));
    let mut text = lines.join(" ");
    if let Some((end, _)) = text.char_indices().nth(LONGEST) {
        text.replace_range(end.., "…");
    }
    Written::new(text, grammar, rule.span)
}

/// For each rule, a text on which the lexers differ and that it takes, or else that a rule takes which uses it.
fn mismatches_by_rule<'a>(
    grammars: [&'a Grammar; 2],
    lexers: &'a Lexers,
) -> FxHashMap<&'a str, &'a Mismatch> {
    let Lexers::Different(all) = lexers else { return FxHashMap::default() };
    let takers = || all.iter().flat_map(|it| it.rules.iter().flatten().map(move |name| (&**name, it)));
    let mut bodies = FxHashMap::<&str, Vec<_>>::default();
    for rule in grammars.iter().flat_map(|it| &it.lexer().rules) {
        bodies.entry(&rule.name).or_default().push(&rule.body);
    }
    let mut found = FxHashMap::from_iter(takers().rev());
    for (name, mismatch) in takers().filter(|it| it.1.rules.contains(&None)).chain(takers()) {
        let (mut parts, mut next) = (IndexSet::from([name]), 0);
        while let Some(&part) = parts.get_index(next) {
            found.entry(part).or_insert(mismatch);
            bodies.get(part).into_iter().flatten().for_each(|it| it.uses(&mut |used| _ = parts.insert(used)));
            next += 1;
        }
    }
    found
}

/// The named tokens without a rule that only one side declares.
fn declarations(alignment: &Alignment<'_>) -> Vec<Change> {
    let mut changes = Vec::new();
    for (side, outline) in alignment.sides.iter().enumerate() {
        let (grammar, used) = (outline.grammar, outline.grammar.used_symbols());
        let defined = FxHashSet::from_iter(grammar.lexer().rules.iter().map(|it| &*it.name));
        let is_new = |&it: &SymbolId| {
            grammar.kind(it) == Some(TerminalKind::Token)
                && grammar.is_declared(it)
                && !defined.contains(grammar.name(it))
                && alignment.partner(side, it).is_none()
                && (used[it.index()] || grammar.precedence(it).is_none())
        };
        changes.extend(grammar.terminals().filter(is_new).map(|it| Change {
            effect: (!used[it.index()]).then_some(Effect::Unused),
            ..Change::of_side(Topic::Token, side, grammar.name(it), outline.symbol(it))
        }));
    }
    changes
}

/// The lines that only one side has in a lexer that is not read, or the first that has another place.
fn unread(grammars: [&Grammar; 2]) -> Vec<Change> {
    let texts = grammars.map(|it| it.lexer().unread.as_deref().unwrap_or(""));
    let lines = texts.map(|it| Vec::from_iter(it.lines().map(str::trim).filter(|it| !it.is_empty())));
    let written = |side: usize, line: &str| {
        let source = grammars[side].sources().next().map_or("", |it| it.text());
        let first = source.find(texts[side]).unwrap_or(0);
        let start = source[first..].find(line).map(|at| first + at);
        Written::new(
            line,
            grammars[side],
            start.map_or(Span::default(), |at| Span::new(0, at..at + line.len())),
        )
    };
    let mut changes = Vec::new();
    for side in 0..2 {
        let theirs = FxHashSet::from_iter(&lines[1 - side]);
        let own = lines[side].iter().filter(|it| !theirs.contains(it));
        changes.extend(own.map(|it| Change::of_side(Topic::Token, side, it, written(side, it))));
    }
    if let Some((line, _)) = lines[0].iter().zip(&lines[1]).find(|it| changes.is_empty() && it.0 != it.1) {
        changes.push(Change::new(
            Topic::Token,
            Edit::Moved,
            line,
            [0, 1].map(|side| Some(written(side, line))),
        ));
    }
    changes
}
