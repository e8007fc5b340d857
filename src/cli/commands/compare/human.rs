//! A comparison for people: the verdicts, and then the evidence.

use super::wording::{Wording, topic_words};
use crate::cli::console::{abridged, counted};
use crate::cli::sentences::mode_words;
use crate::compare::{Change, Language, Parsers, Precedence, Proof, Renaming, Review, Searched, Structure};
use crate::structure::Witness;
use crate::text::{draw_tree, printable};
use crate::{Diagnostic, Grammar, SymbolId};

/// About so many nodes of a tree are drawn, besides the way to the one at which the grammars part.
const MOST_DRAWN: usize = 60;
/// The most names in a list of rules.
const MOST_NAMED: usize = 12;

struct Report<'a> {
    grammars: [&'a Grammar; 2],
    /// What the sides are called.
    names: [String; 2],
}

/// If the review `lists_all` changes, those take the place of the trees and of the rules' names.
pub(super) fn describe(review: &Review, grammars: [&Grammar; 2], lists_all: bool) -> String {
    let wording =
        Wording::new(grammars, |it| printable(it).into_owned(), |it| format!("`{}`", printable(it)));
    let (report, comparison) = (Report { grammars, names: wording.names.clone() }, &review.comparison);
    let verdicts = wording.verdicts(review).into_iter().map(|(subject, value, reason)| {
        format!("{subject}:{} {reason}\n", value.map_or(String::new(), |it| format!(" {it}.")))
    });
    let shown =
        |lines: Vec<(String, String)>| lines.iter().map(|it| format!("{}:\n  {}\n", it.0, it.1)).collect();
    let mut parts: Vec<String> = vec![verdicts.collect(), shown(wording.groupings(review))];
    let regrouped = match &review.parsers {
        Some(Parsers { precedence: Precedence::Different(it), .. }) => Some(&it.sentence),
        _ => None,
    };
    parts.push(match &comparison.language {
        Language::Unknown(searched) if searched.precedence_in_doubt => {
            "The productions derive the same sentences, but precedence may reject some on one side only.\n"
                .to_owned()
        }
        Language::Equal(Proof::Inlining | Proof::Loops) if !lists_all => report.lone_rules(),
        Language::Equal(_) => String::new(),
        Language::Different(it) if it.sentence.is_empty() || regrouped == Some(&it.sentence) => String::new(),
        Language::Different(it) => shown(wording.difference(it)),
        Language::Unknown(searched) => report.search(searched),
    });
    parts.extend(review.changes.chunk_by(|a, b| a.topic == b.topic).map(|it| topic(&wording, it)));
    if !lists_all || review.changes.is_empty() {
        parts.push(match &comparison.renamed {
            Some(renamed) => renamed.iter().map(|it| report.renaming(it)).collect(),
            None if comparison.structure() == Structure::Equal => {
                "The grammars are too ambiguous to match up their rules.\n".to_owned()
            }
            None => String::new(),
        });
        let witnesses = [&comparison.only_in_a, &comparison.only_in_b].into_iter().enumerate();
        parts.extend(witnesses.filter_map(|(side, it)| Some(report.witness(side, it.as_ref()?))));
    }
    parts.retain(|it| !it.is_empty());
    parts.join("\n")
}

fn topic(wording: &Wording, changes: &[Change]) -> String {
    let mut text = format!("{}:\n", topic_words(changes[0].topic).1);
    for (line, effect) in changes.iter().map(|it| wording.change(it)) {
        text += &format!("  {line}\n");
        text.extend(effect.iter().map(|it| format!("    {it}\n")));
    }
    text
}

impl Report<'_> {
    fn search(&self, searched: &Searched) -> String {
        let mut text = format!("Tried {}", counted(searched.sentences, "sentence"));
        if let Some(length) = searched.max_length {
            text += &format!(
                "; the grammars agree on all of up to {}",
                counted(length, mode_words(searched.mode).1)
            );
        }
        text += if searched.cut_short.is_some() { ". The budget ran out.\n" } else { ".\n" };
        if let Some(side) = searched.included.map(|it| it.index()) {
            text += &format!(
                "Proved: {} accepts every sentence of {}.\n",
                self.names[1 - side],
                self.names[side]
            );
        }
        if searched.lexers_in_doubt {
            text +=
                "The answer depends on how text is cut into tokens; `--tokens` leaves the lexers aside.\n";
        }
        if searched.terminals_in_doubt {
            text += "The answer depends on what some terminals match, or on where tokens end; \
                     `--tokens` or `--text` may settle it.\n";
        }
        text
    }

    fn list(&self, side: usize, symbols: &[SymbolId]) -> String {
        abridged(symbols.iter().map(|&it| printable(self.grammars[side].name(it))), MOST_NAMED).join(", ")
    }

    fn lone_rules(&self) -> String {
        let line = |side: usize| {
            let (ours, theirs) = (self.grammars[side], self.grammars[1 - side]);
            let is_lone = |&it: &SymbolId| ours.owner(it).is_none() && theirs.symbol(ours.name(it)).is_none();
            let lone = Vec::from_iter(ours.nonterminals().filter(is_lone));
            (!lone.is_empty())
                .then(|| format!("Rules only in {}: {}\n", self.names[side], self.list(side, &lone)))
        };
        (0..2).filter_map(line).collect()
    }

    fn renaming(&self, Renaming { a, b }: &Renaming) -> String {
        let (old, new) = (self.list(0, a), self.list(1, b));
        match (a.len(), b.len()) {
            (_, 0) => format!("only in {}: {old}\n", self.names[0]),
            (0, _) => format!("only in {}: {new}\n", self.names[1]),
            (before, after) if before > after => format!("merged: {old} → {new}\n"),
            (before, after) if before < after => format!("split: {old} → {new}\n"),
            _ => format!("renamed: {old} → {new}\n"),
        }
    }

    fn witness(&self, side: usize, witness: &Witness) -> String {
        let (grammar, production) = (self.grammars[side], witness.parting());
        let message = format!("the grammars part at `{}`", grammar.spell(production));
        let place = Diagnostic::note(message).at(grammar.production_location(production)).render(false);
        format!("A smallest tree that only {} has:\n{}{place}\n", self.names[side], draw(witness, grammar))
    }
}

/// The tree, with a mark at the node where the grammars part.
fn draw(witness: &Witness, grammar: &Grammar) -> String {
    let mut leads_there = vec![false; witness.nodes.len()];
    for (at, node) in witness.nodes.iter().enumerate() {
        leads_there[at] = at == witness.parting || node.children.iter().any(|&it| leads_there[it]);
    }
    let root = witness.nodes.len() - 1;
    let (mut drawn, mut is_marked) = (0, false);
    draw_tree(
        (grammar.name(grammar.production(witness.nodes[root].production).lhs), Some(root)),
        |(name, node)| {
            drawn += 1;
            let name = printable(name);
            let Some(at) = node else { return (name.into_owned(), Vec::new()) };
            if drawn > MOST_DRAWN && (is_marked || !leads_there[at]) {
                return (format!("{name} …"), Vec::new());
            }
            let mut subtrees = witness.nodes[at].children.iter().copied();
            let child = |&it: &SymbolId| {
                (grammar.name(it), if grammar.is_nonterminal(it) { subtrees.next() } else { None })
            };
            let mut children =
                Vec::from_iter(grammar.production(witness.nodes[at].production).rhs.iter().map(child));
            children.extend(children.is_empty().then_some(("ε", None)));
            let is_parting = at == witness.parting && !std::mem::replace(&mut is_marked, true);
            (format!("{name}{}", if is_parting { "  ◀ here" } else { "" }), children)
        },
    )
}
