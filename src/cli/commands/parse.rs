//! `grammalog parse`: whether something is a sentence, and its trees.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::cli::options::{GrammarOptions, VerdictFormat, is_dash};
use crate::cli::output::OutputOptions;
use crate::cli::sentences::{ModeOptions, TreeOptions, mode_words};
use crate::cli::status::{Failure, Outcome, Status};
use crate::grammar::literal_name;
use crate::sentences::{Forest, Mode, Parser, Rejection};
use crate::{Diagnostic, Error, Source};

/// How many expected terminals a message lists. JSON has them all.
const MAX_LISTED: usize = 12;

/// Parse a sentence, and show its trees
///
/// Exits with 1 if it is not a sentence of the grammar.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog parse parser.y 'NUMBER + NUMBER'
  grammalog parse balanced.compact aabb --derivation leftmost
  grammalog parse request.abnf --file request.txt --format json")]
pub(crate) struct Parse {
    /// A grammar file, or `-` for standard input
    #[arg(value_name = "FILE")]
    grammar: PathBuf,

    /// Tokens or text; `''` is the empty sentence [default: standard input]
    #[arg(allow_hyphen_values = true)]
    sentence: Option<String>,

    /// Read the sentence from this file, or from standard input for `-`
    #[arg(short, long, value_name = "PATH", conflicts_with = "sentence")]
    file: Option<PathBuf>,

    #[command(flatten)]
    mode: ModeOptions,

    #[command(flatten)]
    trees: TreeOptions,

    /// The shape of the answer
    #[arg(long, value_enum, default_value = "human")]
    format: VerdictFormat,

    #[command(flatten)]
    output: OutputOptions,

    #[command(flatten)]
    options: GrammarOptions,
}

impl Parse {
    pub(super) fn run(self) -> Outcome {
        let grammar = self.options.read(&self.grammar)?;
        let parser = || self.mode.parser(&grammar, self.options.budget());
        // A sentence may begin with a dash. If it is not one, the dash has its usual meaning.
        let argument = match self.sentence.as_deref() {
            Some("-") if parser()?.parse("-")?.is_err() => None,
            Some(word) if is_option(word) && parser()?.parse(word)?.is_err() => {
                return Err(Failure::Usage(Diagnostic::error(format!(
                    "`{word}` is neither an option nor a sentence"
                ))));
            }
            argument => argument,
        };
        let (name, typed) =
            argument.map_or_else(|| self.input(), |it| Ok(("<sentence>".to_owned(), it.to_owned())))?;
        let parser = parser()?;
        let parse = if argument.is_some() { parser.parse(&typed)? } else { parse_file(&parser, &typed)? };
        let text = match &parse {
            Ok(forest) => self.accepted(&parser, forest)?,
            Err(rejection) => self.rejected(&parser, rejection, &name, &typed),
        };
        self.output.write_verdict(&text, Status::of(parse.is_ok()))
    }

    /// The name of the input file, and its text. That is not a [`Source`], which would change its line ends.
    fn input(&self) -> Result<(String, String), Failure> {
        let path = self.file.as_deref().unwrap_or(Path::new("-"));
        let is_unasked = self.file.is_none() && self.sentence.is_none();
        if is_dash(path) && (is_dash(&self.grammar) || is_unasked && io::stdin().is_terminal()) {
            let error = Diagnostic::error("there is no sentence to parse");
            return Err(Failure::Usage(
                error.with_help("give it after the grammar, or name a file with `--file`"),
            ));
        }
        let (name, text) = match is_dash(path) {
            true => ("<stdin>".to_owned(), io::read_to_string(io::stdin())),
            false => (path.display().to_string(), fs::read_to_string(path)),
        };
        let text = text.map_err(|cause| Error::io(&name, cause))?;
        Ok((name, text.strip_prefix('\u{feff}').unwrap_or(&text).to_owned()))
    }

    fn accepted(&self, parser: &Parser<'_>, forest: &Forest) -> Result<String, Error> {
        let (shown, mode) = (self.trees.show(parser, forest)?, mode_words(forest.mode()).0);
        Ok(match self.format {
            VerdictFormat::Human => format!("accepted as {mode}: {}\n{}", shown.count(), shown.to_text()?),
            VerdictFormat::Json => {
                format!("{{\"accepted\":true,\"mode\":\"{mode}\",{}}}\n", shown.json_fields()?)
            }
        })
    }

    fn rejected(&self, parser: &Parser<'_>, rejection: &Rejection, name: &str, typed: &str) -> String {
        let Rejection { span, could_end, mode, .. } = rejection;
        let offset = |at: usize| Source::new(name, &typed[..at]).text().len();
        let place = Source::new(name, typed).locate(offset(span.start)..offset(span.end));
        let found = Some(&typed[span.clone()]).filter(|it| !it.is_empty());
        let expected = Vec::from_iter(rejection.expected.iter().map(|&it| parser.grammar().name(it)));
        let suggestion =
            found.filter(|_| rejection.is_unknown).and_then(|it| parser.suggestion(it, rejection));
        if self.format == VerdictFormat::Json {
            let verdict = json!({
                "accepted": false, "mode": mode_words(*mode).0,
                "offset": span.start, "line": place.line(), "column": place.column(),
                "found": found, "expected": expected, "could_end": could_end, "suggestion": suggestion,
            });
            return format!("{verdict}\n");
        }
        let problem = match found {
            None => "the input ends too soon".to_owned(),
            Some(word) if rejection.is_unknown => format!("`{word}` is not a terminal of the grammar"),
            Some(text) if *mode == Mode::Text => format!("unexpected {}", literal_name(text)),
            Some(word) => format!("unexpected `{word}`"),
        };
        let message = match listed(&expected, *could_end) {
            Some(list) => format!("not a sentence: {problem}; expected {list}"),
            None => "not a sentence: the language is empty".to_owned(),
        };
        let mut error = Diagnostic::error(message).at(place).suggesting(suggestion.as_deref());
        if *mode == Mode::Text && found == Some(" ") {
            error =
                error.with_help("the input was read as text; with `--tokens`, white space only separates");
        }
        format!("{}\n", error.render(false))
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

/// `a`, `a or b`, `a, b or the end`.
fn listed(names: &[&str], could_end: bool) -> Option<String> {
    let mut items = Vec::from_iter(names.iter().take(MAX_LISTED).map(|it| it.to_string()));
    items.extend((names.len() > MAX_LISTED).then(|| format!("{} more", names.len() - MAX_LISTED)));
    items.extend(could_end.then(|| "the end".to_owned()));
    let last = items.pop()?;
    Some(if items.is_empty() { last } else { format!("{} or {last}", items.join(", ")) })
}
