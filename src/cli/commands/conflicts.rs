//! `grammalog conflicts`: where a parser cannot choose, and why.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::analysis::{Expectation, augment, describe_conflicts, groups};
use crate::cli::console::{abridged, counted};
use crate::cli::options::GrammarFile;
use crate::cli::output::{VerdictFormat, VerdictOptions};
use crate::cli::precedence::MethodOptions;
use crate::cli::status::{Outcome, Status};
use crate::conflicts::{Cause, Example, Explainer, Input};
use crate::lr::{Augmented, Conflict, Item, Method, Origin, Tables};
use crate::sentences::{Parser, Sentence};
use crate::text::printable;
use crate::{Error, ProductionId, SymbolId};

/// The most tokens, and the most productions that shift, that are named for one group.
const MOST_NAMED: usize = 6;

/// Find the conflicts of an LL or LR parser, each with an example
///
/// Exits with 1 if precedence leaves more conflicts than `%expect` allows.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog conflicts parser.y
  grammalog conflicts expr.cfg --method ll1
  grammalog conflicts parser.y --ignore-precedence --format json")]
pub(crate) struct Conflicts {
    #[command(flatten)]
    input: GrammarFile,

    #[command(flatten)]
    method: MethodOptions,

    #[command(flatten)]
    verdict: VerdictOptions,
}

impl Conflicts {
    pub(super) fn run(self) -> Outcome {
        let grammar = self.input.read()?;
        let meter = self.input.budget().start();
        let (method, reading) = self.method.choose(&grammar, meter)?;
        let augmented = augment(&grammar, reading, meter)?;
        let tables = Tables::new(&augmented, method, meter)?;
        let mut conflicts = tables.conflicts()?;
        let report = match conflicts.is_empty() {
            true => None,
            false => Some(Report {
                augmented: &augmented,
                method,
                explainer: Explainer::new(&tables, meter)?,
                parser: Parser::of_tokens(&grammar, meter)?,
            }),
        };
        report.iter().for_each(|it| it.put_in_order(&mut conflicts));
        let (counts, states) = (Conflict::count(&conflicts), tables.state_count()?);
        let expected = Expectation::of(&grammar).0.filter(|_| method != Method::Ll1);
        let text = match self.verdict.format {
            VerdictFormat::Human => {
                let parts =
                    report.iter().flat_map(|report| groups(&conflicts).map(|group| report.describe(&group)));
                let declared = match expected {
                    Some(it) if it == counts => ", as the grammar declares".to_owned(),
                    Some(it) => format!("; the grammar declares {}", describe_conflicts(it)),
                    None => String::new(),
                };
                let summary = match method {
                    Method::Ll1 if conflicts.is_empty() => "no conflicts".to_owned(),
                    Method::Ll1 => counted(conflicts.len(), "conflict"),
                    _ => format!("{}, {}{declared}", counted(states, "state"), describe_conflicts(counts)),
                };
                format!("{}{}: {summary}\n", parts.collect::<Result<String, _>>()?, method.title())
            }
            VerdictFormat::Json => {
                let mut list = Vec::new();
                for (report, (number, group)) in
                    report.iter().flat_map(|it| groups(&conflicts).enumerate().map(move |group| (it, group)))
                {
                    group
                        .iter()
                        .try_for_each(|conflict| report.json(conflict, number).map(|it| list.push(it)))?;
                }
                let lr = |count: usize| Value::from(Some(count).filter(|_| method != Method::Ll1));
                format!(
                    "{{\"method\":\"{}\",\"states\":{},\"shift_reduce\":{},\"reduce_reduce\":{},\"conflicts\":[{}]}}\n",
                    method.name(),
                    lr(states),
                    lr(counts[0]),
                    lr(counts[1]),
                    list.join(",")
                )
            }
        };
        self.verdict.output.write_verdict(&text, Status::of(Expectation(expected).allows(counts)))
    }
}

struct Report<'a> {
    augmented: &'a Augmented<'a>,
    method: Method,
    explainer: Explainer<'a>,
    /// It spells the examples.
    parser: Parser<'a>,
}

/// One of the things that a parser could do.
struct Party {
    action: &'static str,
    /// An item, or for a prediction a production.
    text: String,
    production: Option<ProductionId>,
}

impl Report<'_> {
    /// Sorts by state and token. An LL(1) parser has one conflict for a nonterminal and a token, wherever that is used.
    fn put_in_order(&self, conflicts: &mut Vec<Conflict>) {
        conflicts.sort_by_key(|it| (self.explainer.automaton.number(it.state), it.token));
        if self.method == Method::Ll1 {
            let lhs = |it: &Conflict| {
                self.production(it.reductions[0]).map(|id| self.augmented.grammar.production(id).lhs)
            };
            let mut seen = BTreeSet::new();
            conflicts.retain(|it| seen.insert((lhs(it), it.token)));
        }
    }

    fn production(&self, item: Item) -> Option<ProductionId> {
        self.augmented.rule(item).origin.production()
    }

    fn line(&self, party: &Party) -> Option<usize> {
        self.augmented.grammar.production_location(party.production?).map(|it| it.line())
    }

    /// The reductions, and then the items that shift the token of one of the `conflicts`.
    fn parties(&self, conflicts: &[Conflict]) -> Vec<Party> {
        let (augmented, automaton) = (self.augmented, &self.explainer.automaton);
        let party =
            |action, item| Party { action, text: augmented.spell(item), production: self.production(item) };
        let reduction = |&item: &Item| match augmented.rule(item).origin {
            Origin::Action(id) if self.method == Method::Ll1 => {
                Party { text: augmented.grammar.spell(id), ..party("predict", item) }
            }
            Origin::Action(_) => {
                let marker = augmented.rule(item).lhs;
                let user = augmented.rules[augmented.number(item)..].iter().find_map(|rule| {
                    Some(Item(rule.first.0 + rule.rhs.iter().position(|&it| it == marker)? as u32))
                });
                party("action", user.unwrap_or(item))
            }
            _ => party("reduce", item),
        };
        let targets =
            conflicts.iter().filter(|it| it.has_shift).filter_map(|it| automaton.goto(it.state, it.token));
        let shifts =
            BTreeSet::from_iter(targets.flat_map(|it| automaton.kernel(it)).map(|it| Item(it.0 - 1)));
        conflicts[0]
            .reductions
            .iter()
            .map(reduction)
            .chain(shifts.into_iter().map(|it| party("shift", it)))
            .collect()
    }

    fn kind(&self, conflict: &Conflict) -> &'static str {
        match conflict.has_shift {
            _ if self.method == Method::Ll1 => "predict/predict",
            true => "shift/reduce",
            false => "reduce/reduce",
        }
    }

    fn sentence(&self, tokens: &[SymbolId]) -> String {
        self.parser.spell(&Sentence::Tokens(tokens.to_vec()))
    }

    fn with_dot(&self, input: &Input) -> String {
        let (before, after) = input.tokens.split_at(input.position);
        format!("{} • {}", self.sentence(before), self.sentence(after)).trim().to_owned()
    }

    /// A group of conflicts, with an example for its first.
    fn describe(&self, group: &[Conflict]) -> Result<String, Error> {
        let (first, grammar, parties) = (&group[0], self.augmented.grammar, self.parties(group));
        let tokens = BTreeSet::from_iter(group.iter().map(|it| it.token));
        let tokens = abridged(tokens.iter().map(|&it| self.augmented.name(it)), MOST_NAMED).join(", ");
        let place = parties[0].production.and_then(|id| grammar.production_location(id));
        let place = place.map_or(grammar.file().to_owned(), |it| format!("{}:{}", it.file(), it.line()));
        let mut lines = vec![format!(
            "{place}: {} on {tokens}",
            counted(group.len(), &format!("{} conflict", self.kind(first)))
        )];
        let shown = first.reductions.len() + MOST_NAMED;
        for party in parties.iter().take(shown) {
            let line = self.line(party).map_or(String::new(), |line| format!("  (line {line})"));
            lines.push(format!("  {:<7} {}{line}", party.action, party.text));
        }
        lines.extend((parties.len() > shown).then(|| format!("  shift   in {} more", parties.len() - shown)));

        let Example { cause, inputs } = self.explainer.example(first)?;
        let names = match first.has_shift {
            true => [if parties[0].action == "action" { "the action" } else { "the reduction" }, "the shift"],
            false => ["the first", "the second"],
        };
        lines.push(format!("  {}", self.explanation(cause)));
        for (number, (name, input)) in names.into_iter().zip(&inputs).enumerate() {
            match (cause, input) {
                (_, None) => lines.push(format!("    With {name}, no short example was found.")),
                (Cause::Actions, Some(input)) => {
                    lines.extend((number == 0).then(|| format!("    {}", self.with_dot(input))))
                }
                (Cause::Ambiguity, Some(input)) => {
                    lines.extend((number == 0).then(|| format!("    {}", self.with_dot(input))));
                    lines.push(format!("  With {name}:"));
                    lines.extend(
                        input.tree.outline(grammar, true).draw().lines().map(|line| format!("    {line}")),
                    );
                }
                (_, Some(input)) => lines.push(format!("    With {name}:  {}", self.with_dot(input))),
            }
        }
        Ok(String::from_iter(lines.iter().map(|line| printable(line) + "\n")) + "\n")
    }

    fn explanation(&self, cause: Cause) -> String {
        let also = if self.method == Method::Ll1 { "" } else { ", also for LR(1)" };
        match cause {
            Cause::Ambiguity => "The grammar is ambiguous. This sentence has two trees:".to_owned(),
            Cause::Actions => "This sentence has one tree, but two ways to run the actions in it:".to_owned(),
            Cause::Method => format!(
                "This is no ambiguity. LR(1) would settle it, but {} cannot tell these apart:",
                self.method.title()
            ),
            Cause::Lookahead => format!("This is no ambiguity, but one token of lookahead is too few{also}:"),
            Cause::Unknown => {
                format!("No ambiguity was found here. One token of lookahead is too few{also}:")
            }
        }
    }

    fn json(&self, conflict: &Conflict, group: usize) -> Result<String, Error> {
        let Example { cause, inputs } = self.explainer.example(conflict)?;
        let party = |it: &Party| json!({"action": it.action, "item": it.text, "line": self.line(it)});
        let fields = json!({
            "kind": self.kind(conflict),
            "state": self.explainer.automaton.number(conflict.state).filter(|_| self.method != Method::Ll1),
            "token": self.augmented.name(conflict.token),
            "group": group,
            "productions": Vec::from_iter(self.parties(std::slice::from_ref(conflict)).iter().map(party)),
            "ambiguous": cause.is_ambiguity(),
            "settled_by_lr1": cause == Cause::Method,
            "example": inputs[0].as_ref().map(|it| self.sentence(&it.tokens)),
            "other_example": inputs[1].as_ref().map(|it| self.sentence(&it.tokens)),
            "positions": inputs.each_ref().map(|it| it.as_ref().map(|it| it.position)),
        })
        .to_string();
        // Trees can be too deep for serde.
        let trees = inputs.each_ref().map(|it| {
            it.as_ref()
                .map_or("null".to_owned(), |it| it.tree.outline(self.augmented.grammar, true).to_json())
        });
        Ok(format!("{},\"trees\":[{}]}}", &fields[..fields.len() - 1], trees.join(",")))
    }
}
