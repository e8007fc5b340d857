//! Joins the files of an ANTLR grammar into one document.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::cursor::Cursor;
use super::imports::{Files, Missing, Shelf, load};
use super::parser::{File, Role, header};
use super::{checks, vocabulary};
use crate::formats::tree::{Document, Kind, Start};
use crate::grammar::SentenceMode;
use crate::{Diagnostic, Error, Grammar, Source};

/// Whether the text opens with `grammar Name;` or its like.
pub(in crate::formats) fn sniff(source: &Source) -> bool {
    Cursor::new(source, 0).is_ok_and(|mut cursor| header(&mut cursor).is_ok())
}

pub(in crate::formats) fn read(source: &Source) -> Result<Grammar, Error> {
    let (role, name) = Cursor::new(source, 0).and_then(|mut it| header(&mut it)).map_err(Error::Grammar)?;
    let only_tokens = |message: &str| {
        let help = "a parser grammar that names it in `tokenVocab` or `import` reads it";
        Error::Unrecognised(Diagnostic::error(message).at(source.locate(name.span.range())).with_help(help))
    };
    if role == Role::Lexer {
        return Err(only_tokens("this is a lexer grammar, which has no parser rules"));
    }
    let shelf = Shelf::new();
    let mut document = Document::new(source, Start::Widest { end: Some(vocabulary::END) });
    let mut files = load(source, &shelf, &mut document).map_err(blame_version)?;
    drop_overridden(&mut files.found);
    checks::check(&files, source.path(), &mut document.builder);
    let Files { mut found, missing, .. } = files;
    note_predicates(&mut document, &found);
    found.iter_mut().for_each(|file| document.rules.append(&mut file.rules));
    report_missing(&mut document, &missing, source)?;
    if document.rules.is_empty() {
        return Err(only_tokens("this grammar has no parser rules"));
    }
    document.builder.set_annotated(found.iter().any(|file| file.has_annotations));
    let is_whole = missing.iter().all(|it| it.role == Role::Parser);
    vocabulary::add(&mut document, &found, is_whole).map_err(Error::Grammar)?;
    document.lower(source, |_| SentenceMode::Lexed)
}

/// If `source` is the file of a lexer grammar, a grammar with that lexer whose sentences are any tokens.
pub(in crate::formats) fn read_lexer(source: &Source) -> Option<Result<Grammar, Error>> {
    let (role, _) = Cursor::new(source, 0).and_then(|mut it| header(&mut it)).ok()?;
    let path =
        source.path().filter(|it| role == Role::Lexer && it.extension().is_some_and(|it| it == "g4"))?;
    let name = path.file_stem()?.to_str().filter(|it| it.chars().all(|c| c.is_alphanumeric() || c == '_'))?;
    let text = format!("parser grammar Tokens; options {{ tokenVocab = {name}; }} any_tokens : .* EOF ;");
    Some(read(&source.with_text(text).with_path(&path.with_file_name("any tokens"))))
}

/// Adds help to an error at a mark that only earlier versions of ANTLR have.
fn blame_version(error: Error) -> Error {
    match error {
        Error::Grammar(fault)
            if fault.location().is_some_and(|it| ["^", "!", "-", "="].contains(&it.text())) =>
        {
            Error::Grammar(fault.with_help("if this is ANTLR 3, convert it first: only ANTLR 4 is read"))
        }
        error => error,
    }
}

/// Drops each rule that an earlier file defines too.
fn drop_overridden(files: &mut [File<'_>]) {
    let mut defined = FxHashSet::<Cow<'_, str>>::default();
    for file in files {
        let parser_rules = file.rules.iter().map(|it| (&*it.name, it.span.to(it.body.span)));
        let lexer_rules =
            file.lexer_rules.iter().filter_map(|it| Some((it.name.text, it.rule.as_ref()?.span)));
        let mut dropped = Vec::from_iter(
            parser_rules.chain(lexer_rules).filter(|it| defined.contains(it.0)).map(|it| it.1),
        );
        dropped.sort_unstable();
        file.context.objections.forget(&dropped);
        file.outlines.retain(|outline| !defined.contains(outline.name));
        file.rules.retain(|rule| !defined.contains(&rule.name));
        file.predicates.retain(|(rule, _)| !defined.contains(*rule));
        file.lexer_rules.retain(|token| !defined.contains(token.name.text));
        defined.extend(file.rules.iter().map(|rule| rule.name.clone()));
        defined.extend(file.lexer_rules.iter().map(|token| Cow::from(token.name.text)));
    }
}

fn note_predicates(document: &mut Document<'_>, files: &[File<'_>]) {
    let mut predicates = files.iter().filter(|file| !file.rules.is_empty()).flat_map(|file| &file.predicates);
    let Some(&(_, span)) = predicates.next() else { return };
    let message = match predicates.count() {
        0 => "this predicate is read as true, so the grammar may match more".to_owned(),
        more => format!("this predicate and {more} more are read as true, so the grammar may match more"),
    };
    document.note(Diagnostic::note(message).at(document.locate(span)));
}

/// A file that should be there and has parser rules is an error. Any other missing file gets a note.
fn report_missing(
    document: &mut Document<'_>,
    missing: &[Missing<'_>],
    source: &Source,
) -> Result<(), Error> {
    let lacks_rules = !missing.is_empty() && has_undefined_rule(document);
    for Missing { name, place, role } in missing {
        let has_rules = *role == Role::Parser || *role == Role::Combined && lacks_rules;
        let cause = match source.path() {
            Some(_) => format!("there is no grammar `{name}` beside this file"),
            None => format!("`{name}` is not read, as this text is not in a folder"),
        };
        if has_rules && source.path().is_some() {
            let help = format!("put `{name}.g4` in the same folder; no other is searched");
            return Err(Error::Grammar(Diagnostic::error(cause).at(place.clone()).with_help(help)));
        }
        let effect = match role {
            Role::Lexer => "a literal and the token that it defines count as two terminals",
            _ => "its rules are missing",
        };
        document.note(Diagnostic::note(format!("{cause}, so {effect}")).at(place.clone()));
    }
    Ok(())
}

fn has_undefined_rule(document: &Document<'_>) -> bool {
    let defined: FxHashSet<&str> = document.rules.iter().map(|rule| &*rule.name).collect();
    document.has(|kind| matches!(kind, Kind::Rule(name) if !defined.contains(&**name)))
}
