//! `grammalog parse`: whether something is a sentence, and its trees.

mod files;
mod input;
mod rejected;
mod trace;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use crate::cli::console;
use crate::cli::options::{GrammarFile, is_dash};
use crate::cli::output::{VerdictFormat, VerdictOptions};
use crate::cli::precedence::PrecedenceOption;
use crate::cli::sentences::{ModeOptions, TreeOptions, joined, mode_words};
use crate::cli::status::{Failure, Outcome, Status};
use crate::sentences::{Forest, Parser};
use crate::text::printable;
use crate::{Diagnostic, Error};
use input::InputFile;
use rejected::Rejected;
use trace::Method;

/// Parse a sentence, and show its trees
///
/// Exits with 1 if it is not a sentence of the grammar. Text goes through the grammar's own lexer, if it has one. With
/// several files, it shows a verdict for each, and the productions that none of them uses.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog parse parser.y 'NUMBER + NUMBER'
  grammalog parse Calc.g4 '1 + 2'
  grammalog parse Calc.g4 --text --file examples/*.txt
  grammalog parse balanced.compact aabb --derivation leftmost
  grammalog parse balanced.compact aaSbb --forms
  grammalog parse balanced.compact abba --trace cyk
  grammalog parse request.abnf --file request.txt --format json")]
pub(crate) struct Parse {
    #[command(flatten)]
    input: GrammarFile,

    /// Tokens or text; `''` is the empty sentence [default: standard input]
    #[arg(allow_hyphen_values = true)]
    sentence: Option<String>,

    /// More files to parse. With these, or with `--file`, SENTENCE names a file too
    #[arg(value_name = "PATH")]
    more_files: Vec<PathBuf>,

    /// Parse this file, each file in this folder, or standard input for `-` (repeatable)
    #[arg(short = 'f', long = "file", value_name = "PATH")]
    files: Vec<PathBuf>,

    /// Accept sentential forms: nonterminals can stand in the input too
    #[arg(long)]
    forms: bool,

    /// Also show how a textbook's method works on the input
    #[arg(long, value_enum, value_name = "METHOD", conflicts_with = "forms")]
    trace: Option<Method>,

    #[command(flatten)]
    precedence: PrecedenceOption,

    #[command(flatten)]
    mode: ModeOptions,

    #[command(flatten)]
    trees: TreeOptions,

    #[command(flatten)]
    verdict: VerdictOptions,
}

impl Parse {
    pub(super) fn run(self) -> Outcome {
        let grammar = self.input.read()?;
        let grammar = if self.forms { grammar.with_forms() } else { grammar };
        let parser = || self.mode.parser(&grammar, self.input.budget());
        let paths = self.paths()?;
        // A sentence may begin with a dash. If it is not one, the dash has its usual meaning.
        let argument = match self.sentence.as_deref().filter(|_| paths.is_empty()) {
            Some("-") if parser()?.parse("-")?.is_err() => None,
            Some(word) if is_option(word) && parser()?.parse(word)?.is_err() => {
                let message = format!("`{word}` is neither an option nor a sentence");
                return Err(Failure::Usage(Diagnostic::error(message)));
            }
            argument => argument,
        };
        // No parser reads nonterminals, so precedence says nothing of a sentential form.
        let parser = || match self.precedence.applies() && !self.forms {
            true => parser()?.with_precedence(),
            false => parser(),
        };
        if paths.len() > 1 || paths.iter().any(|it| it.is_dir()) {
            if self.trace.is_some() || self.forms {
                return Err(Failure::Usage(Diagnostic::error("`--trace` and `--forms` take one sentence")));
            }
            let parser = parser()?.with_budget_for_each_call(self.input.budget());
            let outcome = files::parse_all(&parser, &files::files_at(&paths)?, &self.verdict);
            parser.notes().iter().for_each(console::report);
            return outcome;
        }
        let file = match argument {
            Some(sentence) => InputFile { name: "<sentence>".to_owned(), text: sentence.to_owned() },
            None => InputFile::read(self.only_path(&paths)?, &grammar)?,
        };
        let (parser, InputFile { name, text: typed }) = (parser()?, &file);
        let parse = if argument.is_some() { parser.parse(typed)? } else { file.parse(&parser)? };
        parser.notes().iter().for_each(console::report);
        let (mode, status) =
            (parse.as_ref().map_or_else(|it| it.mode, Forest::mode), Status::of(parse.is_ok()));
        let mut text = match parse {
            Ok(forest) => self.accepted(&parser, forest)?,
            Err(rejection) => self.rejected(&Rejected::new(&parser, &rejection, name, typed)),
        };
        if let Some(method) = self.trace {
            let line = if argument.is_some() { typed } else { typed.trim_end_matches(['\r', '\n']) };
            text = self.with_trace(&method.run(&parser, line, mode)?, &text);
        }
        self.verdict.output.write_verdict(&text, status)
    }

    /// The files and folders that are named, if any are.
    fn paths(&self) -> Result<Vec<PathBuf>, Failure> {
        let first =
            self.sentence.as_deref().filter(|_| !self.files.is_empty() || !self.more_files.is_empty());
        if let Some(word) = first.filter(|&it| !Path::new(it).exists()) {
            let error = match is_option(word) {
                true => Diagnostic::error(format!("there is no option `{word}`")),
                false => Diagnostic::error(format!("there is no file `{word}`"))
                    .with_help("several arguments are files; put quotes around a sentence that has spaces"),
            };
            return Err(Failure::Usage(error));
        }
        Ok(self
            .files
            .iter()
            .cloned()
            .chain(first.map(PathBuf::from))
            .chain(self.more_files.clone())
            .collect())
    }

    /// The one of `paths`, or else standard input.
    fn only_path<'p>(&self, paths: &'p [PathBuf]) -> Result<&'p Path, Failure> {
        let path = paths.first().map_or(Path::new("-"), PathBuf::as_path);
        let is_unasked = paths.is_empty() && self.sentence.is_none();
        if is_dash(path) && (is_dash(&self.input.file) || is_unasked && io::stdin().is_terminal()) {
            let error = Diagnostic::error("there is no sentence to parse");
            return Err(Failure::Usage(
                error.with_help("give it after the grammar, or name a file with `--file`"),
            ));
        }
        Ok(path)
    }

    fn accepted(&self, parser: &Parser<'_>, forest: Forest) -> Result<String, Error> {
        let (shown, mode) = (self.trees.show(parser, &forest)?, mode_words(forest.mode()).0);
        drop(forest);
        Ok(match self.verdict.format {
            VerdictFormat::Human => {
                joined(format!("accepted as {mode}: {}\n", shown.count()), shown.to_text()?)
            }
            VerdictFormat::Json => {
                joined(format!("{{\"accepted\":true,\"mode\":\"{mode}\","), shown.json_fields()?) + "}\n"
            }
        })
    }

    /// The `verdict` below the lines of a trace, or with them as one more field.
    fn with_trace(&self, lines: &[String], verdict: &str) -> String {
        match self.verdict.format {
            VerdictFormat::Human => {
                String::from_iter(lines.iter().map(|it| printable(it) + "\n")) + "\n" + verdict
            }
            VerdictFormat::Json => {
                format!(
                    "{},\"trace\":{}}}\n",
                    &verdict[..verdict.len() - "}\n".len()],
                    serde_json::Value::from(lines)
                )
            }
        }
    }

    fn rejected(&self, rejected: &Rejected<'_>) -> String {
        match self.verdict.format {
            VerdictFormat::Human => format!("{}\n", rejected.to_diagnostic(self.forms).render(false)),
            VerdictFormat::Json => format!("{}\n", rejected.to_json()),
        }
    }
}

/// Whether `word` has the shape of a long option.
fn is_option(word: &str) -> bool {
    let name = word.strip_prefix("--").and_then(|it| it.split('=').next()).unwrap_or_default();
    name.len() > 2 && name.chars().all(|c| c.is_ascii_lowercase() || c == '-') && !name.starts_with('-')
}
