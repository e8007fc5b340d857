//! `parse` on several files: a verdict for each, and the productions that none of them has used.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::input::InputFile;
use super::rejected::Rejected;
use crate::budget::Account;
use crate::cli::console::counted;
use crate::cli::output::{VerdictFormat, VerdictOptions};
use crate::cli::sentences::mode_words;
use crate::cli::status::{Failure, Outcome, Status};
use crate::sentences::Parser;
use crate::text::printable;
use crate::{Diagnostic, Grammar, ProductionId};

/// The most characters of an alternative that the report quotes.
const LONGEST_QUOTE: usize = 80;

/// The files at `paths` and in the folders among them, but for the hidden ones.
pub(super) fn files_at(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let mut walk = ignore::WalkBuilder::new(path);
        for entry in walk.standard_filters(false).hidden(true).sort_by_file_name(Ord::cmp).build() {
            let entry = entry.map_err(|cause| Failure::Usage(Diagnostic::error(cause.to_string())))?;
            files.extend(Some(entry.into_path()).filter(|it| it.is_file()));
        }
    }
    match files.is_empty() {
        true => Err(Failure::Usage(Diagnostic::error("the folder has no file to parse"))),
        false => Ok(files),
    }
}

/// What is known after some of the files.
struct Tally<'a> {
    parser: &'a Parser<'a>,
    is_used: Vec<bool>,
    accepted: usize,
    /// The verdicts, in both formats.
    lines: String,
    objects: Vec<Value>,
}

pub(super) fn parse_all(parser: &Parser<'_>, files: &[PathBuf], verdict: &VerdictOptions) -> Outcome {
    let (grammar, mut status) = (parser.grammar(), Status::Yes);
    let is_used = vec![false; grammar.productions().len()];
    let mut tally = Tally { parser, is_used, accepted: 0, lines: String::new(), objects: Vec::new() };
    for path in files {
        status = status.max(match Account::open().about(&path.to_string_lossy()).enter(|| tally.add(path)) {
            Ok(status) => status,
            // A fault of the lexer would be the same for every file.
            Err(failure @ Failure::Input(crate::Error::Grammar(_)))
                if tally.objects.is_empty() && path.is_file() =>
            {
                return Err(failure);
            }
            Err(failure) => {
                let name = path.display().to_string();
                tally.lines += &format!("{}: no answer\n", printable(&name));
                tally.objects.push(json!({"file": name, "accepted": null}));
                failure.report()
            }
        });
    }
    let unused =
        Vec::from_iter(grammar.productions().map(|it| it.id).filter(|it| !tally.is_used[it.index()]));
    let text = match verdict.format {
        VerdictFormat::Human => tally.describe(&unused),
        VerdictFormat::Json => {
            let unused = Vec::from_iter(unused.iter().map(|&id| {
                let (rule, text, place) = describe(grammar, id);
                json!({
                    "production": grammar.spell(id), "rule": rule, "text": text,
                    "file": place.as_ref().map(|it| it.file()), "line": place.as_ref().map(|it| it.line()),
                })
            }));
            let (accepted, productions) = (tally.accepted == files.len(), tally.is_used.len());
            format!(
                "{}\n",
                json!({"accepted": accepted, "files": tally.objects, "productions": productions, "unused": unused})
            )
        }
    };
    verdict.output.write_verdict(&text, status)
}

impl Tally<'_> {
    fn add(&mut self, path: &Path) -> Outcome {
        let file = InputFile::read(path, self.parser.grammar())?;
        let parse = file.parse(self.parser)?;
        let mut object = match &parse {
            Ok(forest) => {
                forest.productions().for_each(|it| self.is_used[it.index()] = true);
                let (mode, is_ambiguous) = (mode_words(forest.mode()).0, forest.is_ambiguous());
                let remark = if is_ambiguous { ", with several trees" } else { "" };
                self.lines += &format!("{}: accepted as {mode}{remark}\n", printable(&file.name));
                self.accepted += 1;
                json!({"accepted": true, "mode": mode, "ambiguous": is_ambiguous})
            }
            Err(rejection) => {
                let rejected = Rejected::new(self.parser, rejection, &file.name, &file.text);
                self.lines += &format!("{}\n", rejected.to_diagnostic(false).render(false));
                rejected.to_json()
            }
        };
        object["file"] = file.name.into();
        self.objects.push(object);
        Ok(Status::of(parse.is_ok()))
    }

    fn describe(&self, unused: &[ProductionId]) -> String {
        let (grammar, all) = (self.parser.grammar(), self.is_used.len());
        let mut text = format!(
            "{}\n{} of {} accepted, using {} of {}.\n",
            self.lines,
            self.accepted,
            counted(self.objects.len(), "file"),
            all - unused.len(),
            counted(all, "production"),
        );
        // An operator in an alternative that is never used needs no line of its own.
        let mut is_met = vec![false; grammar.symbols().len()];
        let used = grammar.productions().filter(|it| self.is_used[it.id.index()]);
        used.flat_map(|it| it.rhs).for_each(|it| is_met[it.index()] = true);
        let lhs = |id: &ProductionId| grammar.production(*id).lhs;
        let mut listed = Vec::from_iter(
            unused.iter().filter(|it| grammar.owner(lhs(it)).is_none() || is_met[lhs(it).index()]),
        );
        listed.sort_by_key(|&&id| grammar.span(id));
        text += if listed.is_empty() { "" } else { "Never used:\n" };
        for &id in listed {
            let (rule, quote, place) = describe(grammar, id);
            let place = place.map_or(String::new(), |it| format!("{}:{}: ", it.file(), it.line()));
            text += &format!("  {}\n", printable(&format!("{place}{rule}: {quote}")));
        }
        text
    }
}

/// The rule that the user knows a production by, the production in the user's words, and its place.
fn describe(grammar: &Grammar, id: ProductionId) -> (&str, String, Option<crate::Location>) {
    let (production, place) = (grammar.production(id), grammar.production_location(id));
    let owner = grammar.owner(production.lhs);
    let has_helper = owner.is_some() || production.rhs.iter().any(|&it| grammar.owner(it).is_some());
    let mut text = match &place {
        Some(place) if has_helper && grammar.format_name() != "json" => {
            Vec::from_iter(place.text().split_whitespace()).join(" ")
        }
        _ => grammar.spell_form(production.rhs),
    };
    if let Some((end, _)) = text.char_indices().nth(LONGEST_QUOTE) {
        text.replace_range(end.., "…");
    }
    if owner.is_some() && production.rhs.is_empty() {
        text = format!("leaving out {text}");
    } else if owner.is_some() && production.rhs.last() == Some(&production.lhs) {
        text = format!("repeating {text}");
    }
    (grammar.name(owner.unwrap_or(production.lhs)), text, place)
}
