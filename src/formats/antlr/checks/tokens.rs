//! The names of tokens, modes and channels, and the literals that stand for tokens.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Objections, RESERVED};
use crate::formats::antlr::cursor::Name;
use crate::formats::antlr::imports::Files;
use crate::formats::antlr::lexer_rule::Token;
use crate::formats::antlr::parser::{File, Role};
use crate::grammar::Command;

pub(super) fn check(files: &Files<'_>, objections: &mut Objections) {
    let (own, vocabulary) = files.found.split_at(files.own);
    for lexer in [own, vocabulary] {
        check_definitions(lexer, objections);
        // A vocabulary or a missing file may have the names that are not seen here.
        if files.missing.is_empty() && lexer.iter().all(|it| it.vocabulary.is_none()) {
            check_constants(lexer, objections);
        }
    }
    if files.missing.is_empty() {
        check_literals(files, objections);
    }
    let tokens = files.found.iter().flat_map(|it| &it.lexer_rules);
    let mut known = FxHashSet::from_iter(tokens.filter(|it| it.has_type()).map(|it| it.name.text));
    for name in own[0].declared.iter().filter(|it| !known.insert(it.text)) {
        objections.add(name.span, 108, "this token is already defined");
    }
}

impl Token<'_> {
    /// Whether ANTLR gives its name a number.
    fn has_type(&self) -> bool {
        let passes_on = |it: &Command| matches!(it, Command::Type(_) | Command::More);
        self.alias.is_some()
            || self.rule.as_ref().is_none_or(|it| !it.is_fragment && !it.commands.iter().any(passes_on))
    }
}

fn check_definitions(files: &[File<'_>], objections: &mut Objections) {
    let mut defined = FxHashSet::default();
    let rules = files.iter().flat_map(|it| &it.lexer_rules).filter(|it| it.rule.is_some());
    for Name { text, span } in rules.map(|it| it.name) {
        if !defined.insert(text) {
            objections.add(span, 51, format!("`{text}` is defined more than once"));
        } else if RESERVED.contains(&text) {
            objections.add(span, 159, format!("`{text}` is reserved, and cannot name a rule"));
        }
    }
}

/// The modes and the channels, and the arguments of commands.
fn check_constants(files: &[File<'_>], objections: &mut Objections) {
    let rules = files.iter().flat_map(|it| &it.lexer_rules).filter(|it| it.has_type()).map(|it| &it.name);
    // A combined grammar's `tokens { }` goes to its parser alone.
    let declared = files.iter().filter(|_| files[0].role == Role::Lexer).flat_map(|it| &it.declared);
    let tokens = FxHashSet::from_iter(rules.chain(declared).map(|it| it.text));
    let modes = || files.iter().flat_map(|it| &it.modes).filter(|it| it.text != "DEFAULT_MODE");
    let channels = || files.iter().flat_map(|it| &it.context.channels);
    let mode_names = FxHashSet::from_iter(modes().map(|it| it.text));
    let channel_names = FxHashSet::from_iter(channels().map(|it| it.text));

    let mut clash = |noun: &str, name: &Name<'_>, [reserved, token]: [u32; 2], is_mode: bool| {
        let (what, number) = match name.text {
            text if RESERVED.contains(&text) => ("a constant of the runtime", reserved),
            text if tokens.contains(text) => ("a token", token),
            _ if is_mode => ("a mode", 162),
            _ => return,
        };
        objections.add(name.span, number, format!("the {noun} `{}` has the name of {what}", name.text));
    };
    modes().for_each(|it| clash("mode", it, [173, 170], false));
    channels().for_each(|it| clash("channel", it, [172, 161], mode_names.contains(it.text)));

    for token in files.iter().flat_map(|it| &it.lexer_rules) {
        for &(command, Name { text, span }) in &token.arguments {
            let (noun, known, built_in, [reserved, unknown]): (_, _, &[&str], _) = match command {
                "type" => ("token", &tokens, &["EOF"], [171, 175]),
                "channel" => ("channel", &channel_names, &["HIDDEN", "DEFAULT_TOKEN_CHANNEL"], [172, 177]),
                _ => ("mode", &mode_names, &["DEFAULT_MODE"], [173, 176]),
            };
            if !known.contains(text) && !built_in.contains(&text) && text.parse::<i32>().is_err() {
                let number = if RESERVED.contains(&text) { reserved } else { unknown };
                objections.add(span, number, format!("the lexer has no {noun} `{text}`"));
            }
        }
    }
}

/// A literal stands for a token only if exactly one lexer rule is just that literal, written alike. That a lexer has
/// no rule at all for it is left to the lint `undefined-token`.
fn check_literals(files: &Files<'_>, objections: &mut Objections) {
    let tokens = || files.found.iter().flat_map(|it| &it.lexer_rules);
    let defined = FxHashSet::from_iter(tokens().filter_map(|it| it.literal.as_deref()));
    let mut counts = FxHashMap::<&str, usize>::default();
    tokens().filter_map(|it| it.alias).for_each(|alias| *counts.entry(alias).or_default() += 1);
    let root = &files.found[0];
    let outlines = files.found[..files.own].iter().flat_map(|it| &it.outlines);
    for (Name { text, span }, terminal) in outlines.flat_map(|it| &it.literals) {
        let message = match counts.get(text) {
            Some(2..) => format!("several lexer rules are just {text}, so it stands for no token"),
            None if root.role == Role::Parser && root.vocabulary.is_none() => {
                "a parser grammar that is not imported needs `tokenVocab` for its literals".to_owned()
            }
            None if root.role == Role::Parser && defined.contains(&**terminal) => {
                format!("the lexer rule for {text} is not just that literal, so only its name can be used")
            }
            _ => continue,
        };
        objections.add(*span, 126, message);
    }
}
