//! `grammalog parse`: whether something is a sentence, and its trees.

mod rejected;
mod trace;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use crate::cli::options::{GrammarFile, is_dash};
use crate::cli::output::{VerdictFormat, VerdictOptions};
use crate::cli::precedence::PrecedenceOption;
use crate::cli::sentences::{ModeOptions, TreeOptions, mode_words};
use crate::cli::status::{Failure, Outcome, Status};
use crate::sentences::{Forest, Mode, Parser, Rejection};
use crate::text::{printable, read_bytes, read_to_limit};
use crate::{Diagnostic, Error};
use rejected::Rejected;
use trace::Method;

/// Parse a sentence, and show its trees
///
/// Exits with 1 if it is not a sentence of the grammar.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog parse parser.y 'NUMBER + NUMBER'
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

    /// Read the sentence from this file, or from standard input for `-`
    #[arg(short = 'f', long = "file", value_name = "PATH", conflicts_with = "sentence")]
    sentence_file: Option<PathBuf>,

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
        // A sentence may begin with a dash. If it is not one, the dash has its usual meaning.
        let argument = match self.sentence.as_deref() {
            Some("-") if parser()?.parse("-")?.is_err() => None,
            Some(word) if is_option(word) && parser()?.parse(word)?.is_err() => {
                let message = format!("`{word}` is neither an option nor a sentence");
                return Err(Failure::Usage(Diagnostic::error(message)));
            }
            argument => argument,
        };
        let (name, typed) = match argument {
            Some(sentence) => ("<sentence>".to_owned(), sentence.to_owned()),
            None => self.read_sentence()?,
        };
        // The clock starts here, after any wait for the input.
        let mut parser = parser()?;
        // No parser reads nonterminals, so precedence says nothing of a sentential form.
        if self.precedence.applies() && !self.forms {
            parser = parser.with_precedence()?;
        }
        let parse = if argument.is_some() { parser.parse(&typed)? } else { parse_file(&parser, &typed)? };
        let mut text = match &parse {
            Ok(forest) => self.accepted(&parser, forest)?,
            Err(rejection) => self.rejected(&Rejected::new(&parser, rejection, &name, &typed)),
        };
        if let Some(method) = self.trace {
            let mode = parse.as_ref().map_or_else(|it| it.mode, Forest::mode);
            let line = if argument.is_some() { &typed } else { typed.trim_end_matches(['\r', '\n']) };
            text = self.with_trace(&method.run(&parser, line, mode)?, &text);
        }
        self.verdict.output.write_verdict(&text, Status::of(parse.is_ok()))
    }

    /// The name of the input file, and its text. That is not a [`Source`](crate::Source),
    /// which would change its line ends.
    fn read_sentence(&self) -> Result<(String, String), Failure> {
        let path = self.sentence_file.as_deref().unwrap_or(Path::new("-"));
        let is_unasked = self.sentence_file.is_none() && self.sentence.is_none();
        if is_dash(path) && (is_dash(&self.input.file) || is_unasked && io::stdin().is_terminal()) {
            let error = Diagnostic::error("there is no sentence to parse");
            return Err(Failure::Usage(
                error.with_help("give it after the grammar, or name a file with `--file`"),
            ));
        }
        let (name, bytes) = match is_dash(path) {
            true => ("<stdin>".to_owned(), read_to_limit(Path::new("<stdin>"), io::stdin())?),
            false => (path.display().to_string(), read_bytes(path)?),
        };
        let not_text = |_| Failure::Usage(Diagnostic::error("the sentence is not UTF-8").in_file(&name));
        let text = String::from_utf8(bytes).map_err(not_text)?;
        Ok((name, text.strip_prefix('\u{feff}').unwrap_or(&text).to_owned()))
    }

    fn accepted(&self, parser: &Parser<'_>, forest: &Forest) -> Result<String, Error> {
        let (shown, mode) = (self.trees.show(parser, forest)?, mode_words(forest.mode()).0);
        Ok(match self.verdict.format {
            VerdictFormat::Human => format!("accepted as {mode}: {}\n{}", shown.count(), shown.to_text()?),
            VerdictFormat::Json => {
                format!("{{\"accepted\":true,\"mode\":\"{mode}\",{}}}\n", shown.json_fields()?)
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

/// Parses the text of a file. Its last line end is part of the sentence only if it has to be.
fn parse_file(parser: &Parser<'_>, text: &str) -> Result<Result<Forest, Rejection>, Error> {
    let Some(line) = text.strip_suffix("\r\n").or(text.strip_suffix('\n')) else { return parser.parse(text) };
    let without = parser.parse(line)?;
    if without.is_ok() || parser.mode() == Mode::Tokens {
        return Ok(without);
    }
    let with = parser.parse(text)?;
    Ok(if with.as_ref().is_err_and(|it| it.span.start <= line.len()) { without } else { with })
}
