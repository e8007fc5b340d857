//! The words for the verdicts and the changes, which the output for a terminal and that in Markdown share.

use super::json::structure_name;
use crate::Grammar;
use crate::analysis::describe_conflicts;
use crate::compare::{
    Agreement, Change, Difference, Doubt, Edit, Effect, Language, Lexers, Mismatch, Parsers, Precedence,
    Proof, Recovery, Review, Structure, Topic, Written,
};
use crate::grammar::literal_name;
use crate::sentences::{Mode, spell_text};

/// All that a user wrote goes through one of the two functions.
pub(super) struct Wording {
    /// What the sides are called.
    pub names: [String; 2],
    /// For a text that a terminal shows as it is, and for a name that it shows in backticks.
    pub text: fn(&str) -> String,
    pub name: fn(&str) -> String,
}

/// A verdict's subject, its value, and the reason.
pub(super) type Verdict = (&'static str, Option<&'static str>, String);

impl Wording {
    pub fn new(grammars: [&Grammar; 2], text: fn(&str) -> String, name: fn(&str) -> String) -> Wording {
        Wording { names: grammars.map(|it| text(it.file())), text, name }
    }

    pub fn verdicts(&self, review: &Review) -> Vec<Verdict> {
        let (structure, language) = (review.comparison.structure(), &review.comparison.language);
        let on_language = match (language, review.recovery) {
            (Language::Equal(_), Some(_)) => {
                "They accept the same sentences, error recovery aside.".to_owned()
            }
            _ => self.on_language(language),
        };
        let mut verdicts = vec![
            ("structure", Some(structure_name(structure)), self.on_structure(structure)),
            ("language", Some(language.agreement().name()), on_language),
        ];
        let mut add = |subject, agreement: Agreement, reason: Option<String>| {
            verdicts.extend(reason.map(|it| (subject, Some(agreement.name()), it)));
        };
        let on_recovery = |it| match it {
            Recovery::OnlyChange => "Only error recovery changed.".to_owned(),
            Recovery::AmongOthers => "The rules for error recovery changed.".to_owned(),
        };
        add("recovery", Agreement::Different, review.recovery.map(on_recovery));
        add("lexer", review.comparison.lexers.agreement(), self.on_lexers(&review.comparison.lexers));
        let on_bindings = || "Some token reaches code outside the grammar in another way.".to_owned();
        add("bindings", Agreement::Different, review.has_other_bindings.then(on_bindings));
        if let Some(Parsers { precedence, .. }) = &review.parsers {
            add("precedence", precedence.agreement(), on_precedence(precedence).map(str::to_owned));
        }
        match review.predicates {
            Some(it @ Agreement::Different) => {
                add("predicates", it, Some("The other verdicts take each predicate to be true.".to_owned()))
            }
            Some(it @ Agreement::Unknown) => add(
                "predicates",
                it,
                Some("They are in the same places, but their code is not stored.".to_owned()),
            ),
            _ => {}
        }
        let conflicts = review.parsers.as_ref().and_then(|it| it.conflicts).filter(|[a, b]| a != b);
        verdicts.extend(conflicts.map(|it| it.map(describe_conflicts)).map(|[a, b]| {
            ("conflicts", None, format!("{} has {a}, and {} has {b}.", self.names[0], self.names[1]))
        }));
        verdicts
    }

    /// For each side, how it takes the sentence that precedence groups differently.
    pub fn groupings(&self, review: &Review) -> Vec<(String, String)> {
        let Some(Parsers { precedence: Precedence::Different(regrouped), .. }) = &review.parsers else {
            return Vec::new();
        };
        let line = |(name, grouping): (&String, &Option<String>)| match grouping {
            Some(grouping) => (format!("{name} reads"), (self.text)(grouping)),
            None => (format!("The precedence of {name} rejects"), (self.text)(&regrouped.sentence)),
        };
        self.names.iter().zip(&regrouped.groupings).map(line).collect()
    }

    /// A sentence of one side, and its text if that is another.
    pub fn difference(&self, it: &Difference) -> Vec<(String, String)> {
        let text =
            it.text.as_deref().map(spell_text).filter(|text| it.mode == Mode::Tokens && *text != it.sentence);
        let sentence =
            (format!("Only {} accepts", self.names[it.only_in.index()]), (self.text)(&it.sentence));
        [sentence].into_iter().chain(text.map(|it| ("As text".to_owned(), (self.text)(&it)))).collect()
    }

    /// `added: x -> A A (new.y:4)`, and the lines on its effect.
    pub fn change(&self, change: &Change) -> (String, Vec<String>) {
        let written = |Written { text, place }: &Written| match place {
            Some(it) => {
                format!("{} ({})", (self.text)(text), (self.text)(&format!("{}:{}", it.file(), it.line())))
            }
            None => (self.text)(text),
        };
        let sides = Vec::from_iter(change.sides.iter().flatten().map(written)).join(" → ");
        let [own, other] = if change.sides[1].is_some() { [1, 0] } else { [0, 1] }.map(|it| &self.names[it]);
        let effect = match &change.effect {
            None => Vec::new(),
            Some(Effect::Sentence(it)) if it.sentence.is_empty() => {
                vec![format!("Only {own} accepts the empty sentence.")]
            }
            Some(Effect::Sentence(it)) => {
                self.difference(it).into_iter().map(|it| format!("{}: {}", it.0, it.1)).collect()
            }
            Some(Effect::Tokens(it)) => vec![format!(
                "Only {own} accepts these tokens, for which no text was found: {}",
                (self.text)(&it.sentence)
            )],
            Some(Effect::Text(it)) => Vec::from_iter(self.on_mismatch(it)),
            Some(Effect::OnlyTrees) => {
                vec![format!("Only the trees can change: {other} derives all of this too.")]
            }
            Some(Effect::Unused) => vec![format!("It is in no sentence of {own}.")],
            Some(Effect::Harmless) if change.topic == Topic::Token => {
                vec!["Each text still gets the same token.".to_owned()]
            }
            Some(Effect::Harmless) => vec!["Each conflict is still settled in the same way.".to_owned()],
            Some(Effect::NotShown) if change.topic == Topic::Token => {
                vec!["No text was found that shows it.".to_owned()]
            }
            Some(Effect::NotShown) => {
                vec!["No sentence was found that shows it, and no proof that there is none.".to_owned()]
            }
            Some(Effect::OutOfBudget) => vec!["The budget ran out before a sentence was found.".to_owned()],
        };
        (format!("{}: {sides}", edit_name(change.edit)), effect)
    }

    fn on_mismatch(&self, mismatch: &Mismatch) -> Option<String> {
        let (text, [a, b]) = ((self.text)(&literal_name(&mismatch.text)), &self.names);
        Some(match mismatch.rules.each_ref().map(|it| it.as_deref().map(self.name)) {
            [Some(x), Some(y)] if x == y => {
                format!("The text {text} matches {x} in both, with other commands.")
            }
            [Some(x), Some(y)] => format!("The text {text} matches {x} in {a}, but {y} in {b}."),
            [Some(x), None] => format!("The text {text} matches {x} only in {a}."),
            [None, y] => format!("The text {text} matches {} only in {b}.", y?),
        })
    }

    fn on_lexers(&self, lexers: &Lexers) -> Option<String> {
        let reason = match lexers {
            Lexers::Absent => return None,
            Lexers::Equal(_) => "The tokens match the same texts.",
            Lexers::SameTexts => "The grammars were compared as text.",
            Lexers::Different(mismatches) => return self.on_mismatch(mismatches.first()?),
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
                "No difference was found, but some rules differ that are recursive, look around or are not understood."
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
}

fn on_precedence(precedence: &Precedence) -> Option<&'static str> {
    Some(match precedence {
        Precedence::Absent => return None,
        Precedence::SameDeclarations => "The declarations are the same.",
        Precedence::SameChoices => "The declarations differ, but settle each conflict in the same way.",
        Precedence::Unknown => {
            "The declarations differ, or the productions that they rank, but no sentence was found that is grouped differently."
        }
        Precedence::Different(_) => "The grammars group some sentence differently.",
    })
}

/// Its name in JSON, and its heading.
pub(super) fn topic_words(topic: Topic) -> (&'static str, &'static str) {
    match topic {
        Topic::Start => ("start", "Start symbols"),
        Topic::Alternative => ("alternative", "Alternatives"),
        Topic::Recovery => ("recovery", "Error recovery"),
        Topic::Rule => ("rule", "Rules"),
        Topic::Precedence => ("precedence", "Precedence"),
        Topic::Token => ("token", "Tokens"),
        Topic::Predicate => ("predicate", "Predicates"),
    }
}

pub(super) fn edit_name(edit: Edit) -> &'static str {
    match edit {
        Edit::Added => "added",
        Edit::Removed => "removed",
        Edit::Changed => "changed",
        Edit::Moved => "moved",
        Edit::Renamed => "renamed",
        Edit::Merged => "merged",
        Edit::Split => "split",
        Edit::Extracted => "extracted",
        Edit::Inlined => "inlined",
        Edit::Rewritten => "rewritten",
    }
}
