//! A comparison for people: two sentences, and then the evidence.

use super::json::{language_name, lexer_name, precedence_name, structure_name};
use crate::analysis::describe_conflicts;
use crate::cli::console::{abridged, counted};
use crate::cli::sentences::mode_words;
use crate::compare::{
    Comparison, Doubt, Language, Lexers, Parsers, Precedence, Proof, Renaming, Searched, Structure,
};
use crate::grammar::literal_name;
use crate::sentences::{Mode, spell_text};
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

pub(super) fn describe(
    comparison: &Comparison,
    parsers: Option<&Parsers>,
    grammars: [&Grammar; 2],
) -> String {
    let report = Report { grammars, names: grammars.map(|it| printable(it.file()).into_owned()) };
    let (structure, language) = (comparison.structure(), &comparison.language);
    let mut parts = vec![format!(
        "structure: {}. {}\nlanguage: {}. {}\n",
        structure_name(structure),
        report.on_structure(structure),
        language_name(language),
        report.on_language(language),
    )];
    if let Some(reason) = report.on_lexers(&comparison.lexers) {
        parts[0] += &format!("lexer: {}. {reason}\n", lexer_name(&comparison.lexers));
    }
    if let Some(parsers) = parsers {
        let (verdicts, evidence) = report.on_parsers(parsers);
        parts[0] += &verdicts;
        parts.push(evidence);
    }
    let regrouped = match parsers {
        Some(Parsers { precedence: Precedence::Different(it), .. }) => Some(&it.sentence),
        _ => None,
    };
    parts.push(match language {
        Language::Unknown(searched) if searched.precedence_in_doubt => {
            "The productions derive the same sentences, but precedence may reject some on one side only.\n"
                .to_owned()
        }
        Language::Equal(Proof::Inlining | Proof::Loops) => report.lone_rules(),
        Language::Equal(_) => String::new(),
        Language::Different(it) if it.sentence.is_empty() || regrouped == Some(&it.sentence) => String::new(),
        Language::Different(it) => {
            let text = it
                .text
                .as_deref()
                .map(spell_text)
                .filter(|text| it.mode == Mode::Tokens && *text != it.sentence);
            let text = text.map_or(String::new(), |it| format!("As text:\n  {}\n", printable(&it)));
            format!(
                "Only {} accepts:\n  {}\n{text}",
                report.names[it.only_in.index()],
                printable(&it.sentence)
            )
        }
        Language::Unknown(searched) => report.search(searched),
    });
    parts.push(match &comparison.renamed {
        Some(renamed) => renamed.iter().map(|it| report.renaming(it)).collect(),
        None if structure == Structure::Equal => {
            "The grammars are too ambiguous to match up their rules.\n".to_owned()
        }
        None => String::new(),
    });
    let witnesses = [&comparison.only_in_a, &comparison.only_in_b].into_iter().enumerate();
    parts.extend(witnesses.filter_map(|(side, it)| Some(report.witness(side, it.as_ref()?))));
    parts.retain(|it| !it.is_empty());
    parts.join("\n")
}

impl Report<'_> {
    /// The lines for the precedence and the conflicts, and the sentence that is grouped differently.
    fn on_parsers(&self, Parsers { precedence, conflicts }: &Parsers) -> (String, String) {
        let (mut verdicts, mut evidence) = (String::new(), String::new());
        let reason = match precedence {
            Precedence::Absent => "",
            Precedence::SameDeclarations => "The declarations are the same.",
            Precedence::SameChoices => "The declarations differ, but settle each conflict in the same way.",
            Precedence::Unknown => {
                "The declarations differ, but no sentence was found that they group differently."
            }
            Precedence::Different(regrouped) => {
                for (name, grouping) in self.names.iter().zip(&regrouped.groupings) {
                    evidence += &match grouping {
                        Some(grouping) => format!("{name} reads:\n  {}\n", printable(grouping)),
                        None => format!(
                            "The precedence of {name} rejects:\n  {}\n",
                            printable(&regrouped.sentence)
                        ),
                    };
                }
                "The grammars group some sentence differently."
            }
        };
        if !reason.is_empty() {
            verdicts += &format!("precedence: {}. {reason}\n", precedence_name(precedence));
        }
        if let Some([a, b]) = conflicts.filter(|[a, b]| a != b).map(|it| it.map(describe_conflicts)) {
            verdicts += &format!("conflicts: {} has {a}, and {} has {b}.\n", self.names[0], self.names[1]);
        }
        (verdicts, evidence)
    }

    fn on_lexers(&self, lexers: &Lexers) -> Option<String> {
        let reason = match lexers {
            Lexers::Absent => return None,
            Lexers::Equal(_) => "The tokens match the same texts.",
            Lexers::SameTexts => "The grammars were compared as text.",
            Lexers::Different(mismatches) => {
                let mismatch = mismatches.first()?;
                let (text, [a, b]) = (literal_name(&mismatch.text), &self.names);
                return Some(match mismatch.rules.each_ref().map(|it| it.as_deref().map(printable)) {
                    [Some(x), Some(y)] if x == y => {
                        format!("The text {text} matches `{x}` in both, with other commands.")
                    }
                    [Some(x), Some(y)] => format!("The text {text} matches `{x}` in {a}, but `{y}` in {b}."),
                    [Some(x), None] => format!("The text {text} matches `{x}` only in {a}."),
                    [None, y] => format!("The text {text} matches `{}` only in {b}.", y?),
                });
            }
            Lexers::Unknown(Doubt::Unread) => {
                "The lexers are written differently, in a notation that is not read."
            }
            Lexers::Unknown(Doubt::OneSided) => "Only one of the grammars has a lexer.",
            Lexers::Unknown(Doubt::Tools) => {
                "The tokens match the same texts, but the tools choose among them in different ways."
            }
            Lexers::Unknown(Doubt::Priorities) => {
                "The tokens match the same texts, but their priorities differ."
            }
            Lexers::Unknown(Doubt::Code) => "The tokens match the same texts, but their code differs.",
            Lexers::Unknown(Doubt::Irregular) => {
                "No difference was found, but some rules differ that are recursive or look around."
            }
            Lexers::Unknown(Doubt::Budget) => "The automata of the tokens are too large, or cannot be built.",
        };
        Some(reason.to_owned())
    }

    fn on_structure(&self, structure: Structure) -> String {
        let [a, b] = &self.names;
        match structure {
            Structure::Equal => {
                "The grammars have the same parse trees, the names of rules aside.".to_owned()
            }
            Structure::Subset => format!("{b} has every parse tree of {a}, and more."),
            Structure::Superset => format!("{a} has every parse tree of {b}, and more."),
            Structure::Incomparable => "Each grammar has a parse tree that the other lacks.".to_owned(),
        }
    }

    fn on_language(&self, language: &Language) -> String {
        match language {
            Language::Equal(proof) => {
                let reason = match proof {
                    Proof::Structure => "their trees are the same",
                    Proof::Terminals => "their trees differ only in how terminals are written",
                    Proof::Inlining => "they agree once rules are inlined",
                    Proof::Loops => "they agree once lists are written as loops and rules are inlined",
                    Proof::Simplify => "they have the same trees once empty and unit productions are removed",
                    Proof::Finite => "both languages are finite and were compared in full",
                    Proof::Regular => "both languages are regular and their automata are equivalent",
                    Proof::Ll1 => "both are LL(1) and their parsers agree on every input",
                    Proof::Factored => {
                        "both are LL(1) without left recursion and common prefixes, and those parsers agree on every input"
                    }
                    Proof::Texts => "their trees are the same once tokens are replaced by their texts",
                    Proof::Induction => "each includes the other, by induction on the length of a sentence",
                };
                format!("They accept the same sentences, because {reason}.")
            }
            Language::Different(it) => {
                let [has, lacks] = [it.only_in.index(), 1 - it.only_in.index()].map(|side| &self.names[side]);
                let sentence =
                    if it.sentence.is_empty() { "the empty sentence, which" } else { "a sentence that" };
                format!("{has} accepts {sentence} {lacks} rejects.")
            }
            Language::Unknown(_) => {
                "No sentence was found that tells them apart, and no proof that there is none.".to_owned()
            }
        }
    }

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
