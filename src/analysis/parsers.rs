//! The relations of `rules/conflicts.dl` that have no rules.

use std::collections::{BTreeMap, BTreeSet};

use super::Analysis;
use crate::budget::Meter;
use crate::datalog::{Database, Table};
use crate::grammar::LrType;
use crate::lr::{Augmented, Automaton, Conflict, Item, Method, Origin, Reading, State, Tables, class_of};
use crate::{Error, Grammar, ProductionId, SymbolId};

/// The relations that are computed only when a question depends on them.
pub(super) const SUPPLIED: [&str; 6] =
    ["lr_item", "lr_goto", "lr_lookahead", "lr_conflict", "lr_class", "lr_finding"];

/// The most tokens that a message names.
const MOST_NAMED: usize = 4;

/// `grammar` as a parser generator sees it.
pub(crate) fn augment(grammar: &Grammar, reading: Reading, meter: Meter) -> Result<Augmented<'_>, Error> {
    let grammar = grammar.with_sets_as_rules();
    Ok(Augmented::new(grammar, &Analysis::within(grammar, meter).members("useful")?, reading))
}

/// The method that `grammar` asks for. Canonical LR(1) stands in for IELR(1), which has conflicts just where that does.
pub(crate) fn own_method(grammar: &Grammar, meter: Meter) -> Result<Method, Error> {
    let settings = grammar.settings();
    // Merging states adds only reduce/reduce conflicts.
    let merging_is_harmless = || {
        let conflicts =
            Tables::new(&augment(grammar, Reading::Whole, meter)?, Method::Lalr1, meter)?.conflicts()?;
        Ok::<_, Error>(conflicts.iter().all(|it| it.reductions.len() == 1))
    };
    let is_lalr = settings.lr_type.is_none_or(|it| it == LrType::Lalr)
        || settings.merges_states && merging_is_harmless()?;
    Ok(if is_lalr { Method::Lalr1 } else { Method::Lr1 })
}

/// The shift/reduce and reduce/reduce conflicts that a grammar declares.
pub(crate) struct Expectation(pub Option<[usize; 2]>);

impl Expectation {
    /// As in Bison, `%expect-rr` counts only for a GLR parser, and either declaration makes the other 0.
    pub fn of(grammar: &Grammar) -> Expectation {
        let settings = grammar.settings();
        let counts = [settings.expect, settings.expect_rr.filter(|_| settings.glr)];
        Expectation(counts.iter().any(Option::is_some).then(|| counts.map(|it| it.unwrap_or(0) as usize)))
    }

    pub fn allows(&self, found: [usize; 2]) -> bool {
        found.iter().zip(self.0.unwrap_or_default()).all(|(&found, allowed)| found <= allowed)
    }
}

/// `1 shift/reduce conflict and 2 reduce/reduce conflicts`.
pub(crate) fn describe_conflicts(counts: [usize; 2]) -> String {
    let kinds = counts.into_iter().zip(["shift/reduce", "reduce/reduce"]).filter(|it| it.0 > 0);
    let parts = Vec::from_iter(
        kinds.map(|(n, kind)| format!("{n} {kind} conflict{}", if n == 1 { "" } else { "s" })),
    );
    if parts.is_empty() { "no conflicts".to_owned() } else { parts.join(" and ") }
}

/// The conflicts by their cause, which is the productions that could be reduced, in the order of the file.
pub(crate) fn groups(conflicts: &[Conflict]) -> impl Iterator<Item = Vec<Conflict>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    conflicts
        .iter()
        .for_each(|it| groups.entry((&it.reductions, it.has_shift)).or_default().push(it.clone()));
    groups.into_values()
}

/// One of the [`groups`] in a sentence, which calls its first production `alternative`.
pub(crate) fn describe_cause(augmented: &Augmented<'_>, group: &[Conflict], alternative: &str) -> String {
    let tokens = BTreeSet::from_iter(group.iter().map(|it| it.token));
    let mut names =
        Vec::from_iter(tokens.iter().take(MOST_NAMED).map(|&it| format!("`{}`", augmented.name(it))));
    names.extend((tokens.len() > MOST_NAMED).then(|| format!("{} more", tokens.len() - MOST_NAMED)));
    let is_action = matches!(augmented.rule(group[0].reductions[0]).origin, Origin::Action(_));
    let what = if is_action { "running the action in" } else { "reducing" };
    format!(
        "{what} {alternative} before {} causes {}",
        names.join(", "),
        describe_conflicts(Conflict::count(group))
    )
}

pub(super) fn supply(grammar: &Grammar, relation: &str, database: &Database) -> Result<Table, Error> {
    let meter = database.meter();
    if relation == "lr_class" {
        let weakest = class_of(&augment(grammar, Reading::Productions, meter)?, meter)?;
        return Ok(Table::collect(1, Method::from_on(weakest).map(|it| [database.intern(it.name())])));
    }
    if relation == "lr_finding" {
        let is_wanted = !database.relation(database.program().builtin("wants_conflicts"))?.is_empty();
        let rows = if is_wanted { findings(grammar, meter)? } else { Vec::new() };
        let row = |(p, t, severity, message): Found| {
            [p.map_or(u32::MAX, |it| it.0), t.0, database.intern(severity), database.intern(&message)]
        };
        return Ok(Table::collect(4, rows.into_iter().map(row)));
    }
    let augmented = augment(grammar, Reading::Whole, meter)?;
    let build = if relation == "lr_lookahead" { Tables::whole } else { Tables::new };
    let tables = build(&augmented, Method::Lalr1, meter)?;
    let automaton = &tables.automaton()?;
    let symbols = Vec::from_iter(
        (0..augmented.symbol_count() as u32).map(|it| database.intern(augmented.name(SymbolId(it)))),
    );
    let production = |item| match augmented.rule(item).origin {
        Origin::Written(id) => id.0,
        Origin::Accept => (-1_i32).cast_unsigned(),
        Origin::Action(_) => (-2_i32).cast_unsigned(),
    };
    let number = |state| automaton.number(state).map(|it| it as u32);
    let mut rows = Vec::new();
    for (state, own) in automaton.states().zip(0..) {
        match relation {
            "lr_item" => rows.extend(
                items(&augmented, automaton, state).map(|(item, position)| [own, production(item), position]),
            ),
            "lr_goto" => rows.extend(
                automaton.steps(state).filter_map(|(x, to)| Some([own, symbols[x.index()], number(to)?])),
            ),
            "lr_lookahead" => automaton.reductions(state).for_each(|item| {
                rows.extend(
                    automaton.lookaheads(state, item).map(|t| [own, production(item), symbols[t.index()]]),
                );
            }),
            _ => break,
        }
    }
    if relation != "lr_conflict" {
        return Ok(Table::collect(3, rows));
    }
    let mut rows = Vec::new();
    for Conflict { state, token, has_shift, reductions } in tables.conflicts()? {
        let kinds = [has_shift.then_some("shift/reduce"), (reductions.len() > 1).then_some("reduce/reduce")];
        for (kind, own) in kinds.into_iter().filter_map(|kind| kind.zip(number(state))) {
            rows.extend(
                reductions
                    .iter()
                    .map(|&it| [own, symbols[token.index()], database.intern(kind), production(it)]),
            );
        }
    }
    Ok(Table::collect(4, rows))
}

/// All the items of a state, each with the number of written symbols before its dot. They are those just before the kernels
/// that it leads to, and its complete ones.
fn items(
    augmented: &Augmented<'_>,
    automaton: &Automaton,
    state: State,
) -> impl Iterator<Item = (Item, u32)> {
    let open = automaton.all_steps(state).flat_map(|it| automaton.kernel(it.1)).map(|it| Item(it.0 - 1));
    open.chain(automaton.reductions(state)).map(|item| {
        let is_counted = |&&it: &&SymbolId| augmented.is_written(it) || it == augmented.end;
        (item, augmented.sides(item).0.iter().filter(is_counted).count() as u32)
    })
}

/// A production or else a token, a severity and a message.
type Found = (Option<ProductionId>, SymbolId, &'static str, String);

fn findings(grammar: &Grammar, meter: Meter) -> Result<Vec<Found>, Error> {
    let (augmented, start) = (augment(grammar, Reading::Whole, meter)?, grammar.starts()[0]);
    let first = grammar.productions().find(|it| it.lhs == start).map(|it| it.id);
    let tables = own_method(grammar, meter).and_then(|method| Tables::new(&augmented, method, meter));
    let (conflicts, idle) = match tables.and_then(|it| Ok((it.conflicts()?, it.idle_precedence()?))) {
        Err(error) if meter.check_time().is_ok() => {
            let message = format!("conflicts were not looked for: {}", error.diagnostic().message());
            return Ok(Vec::from_iter(first.map(|p| (Some(p), start, "note", message))));
        }
        outcome => outcome?,
    };
    let (counts, expected, mut found) = (Conflict::count(&conflicts), Expectation::of(grammar).0, Vec::new());
    // Canonical LR(1) repeats a conflict in more states than IELR(1) does, so only its absence can be compared.
    let is_comparable =
        grammar.settings().lr_type != Some(LrType::Ielr) || counts == [0; 2] || expected == Some([0; 2]);
    if let Some(expected) = expected.filter(|&it| it != counts && is_comparable) {
        let message = format!(
            "the grammar has {}, but declares {}",
            describe_conflicts(counts),
            describe_conflicts(expected)
        );
        found.extend(first.map(|p| (Some(p), start, "error", message)));
    }
    // An alternative that is written twice has a finding of its own.
    let is_duplicate = |it: &Conflict| {
        let origins = Vec::from_iter(it.reductions.iter().map(|&it| augmented.rule(it).origin));
        !it.has_shift
            && matches!(origins[0], Origin::Written(_))
            && origins.iter().all(|&it| it == origins[0])
    };
    for group in groups(&conflicts)
        .filter(|group| !is_duplicate(&group[0]))
        .filter(|_| expected.is_none_or(|it| is_comparable && !Expectation(Some(it)).allows(counts)))
    {
        let message =
            describe_cause(&augmented, &group, "this alternative") + "; `grammalog conflicts` shows why";
        found.extend(
            augmented
                .rule(group[0].reductions[0])
                .origin
                .production()
                .map(|p| (Some(p), start, "warning", message)),
        );
    }
    for token in idle {
        found.push((
            None,
            token,
            "note",
            format!("the precedence of `{}` settles no conflict", grammar.name(token)),
        ));
    }
    Ok(found)
}
