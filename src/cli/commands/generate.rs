//! `grammalog generate`: sentences of a grammar, each on a line or in a file.

use std::path::{Path, PathBuf};

use crate::cli::console;
use crate::cli::options::{GrammarFile, folder};
use crate::cli::output::{OutputOptions, write_files};
use crate::cli::sentences::{ModeOptions, mode_words};
use crate::cli::status::{Outcome, Status};
use crate::grammar::{Associativity, TerminalKind};
use crate::sentences::{Cover, Generator, Mode, Parser, Sentence};
use crate::text::json_string;
use crate::{Diagnostic, Error};

/// How much longer than the shortest sentence a random one may be, unless `--max-length` says.
const DEFAULT_ROOM: usize = 40;

/// How many bytes are written at a time.
const CHUNK: usize = 1 << 14;

/// Print a shortest sentence, all short ones, random ones, or a covering set
///
/// Exits with 1 if there is no such sentence.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog generate parser.y
  grammalog generate balanced.compact --max-length 6
  grammalog generate parser.y --random 100 --seed 7 --max-length 200
  grammalog generate parser.y --cover
  grammalog generate Calc.g4 --text --random 1000 --format jsonl
  grammalog generate Calc.g4 --text --cover --output-dir seeds")]
pub(crate) struct Generate {
    #[command(flatten)]
    input: GrammarFile,

    /// Print every sentence of at most N tokens, or characters if there is no lexer; with `--random`, keep within N
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,

    /// Print N random sentences, by the weights of the productions if they have any
    #[arg(long, value_name = "N")]
    random: Option<usize>,

    /// The seed for `--random`
    #[arg(long, value_name = "S", default_value = "0", requires = "random")]
    seed: u64,

    /// Print sentences that together use every useful production
    #[arg(long, conflicts_with_all = ["max_length", "random"])]
    cover: bool,

    #[command(flatten)]
    mode: ModeOptions,

    /// How sentences are printed
    #[arg(long, value_enum, default_value = "lines")]
    format: SentenceFormat,

    /// Write each sentence to a numbered file in this folder, with nothing escaped or added
    #[arg(long, value_name = "FOLDER", value_parser = folder(), conflicts_with_all = ["format", "output"])]
    output_dir: Option<PathBuf>,

    #[command(flatten)]
    output: OutputOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SentenceFormat {
    /// One on each line. A text with a line end or another control character is in quotes, with escapes
    Lines,
    /// A JSON object on each line, whose `text` is the sentence just as it is
    Jsonl,
}

impl Generate {
    pub(super) fn run(self) -> Outcome {
        let grammar = self.input.read()?;
        let parser = self.mode.parser(&grammar, self.input.budget())?;
        let outcome = self.generate(&parser);
        parser.notes().iter().for_each(console::report);
        outcome
    }

    fn generate(&self, parser: &Parser<'_>) -> Outcome {
        let (grammar, generator) = (parser.grammar(), Generator::new(parser)?);
        let unlexable = generator.note_on_unlexable();
        unlexable.iter().for_each(console::report);
        let mut tokens = grammar
            .productions()
            .flat_map(|it| it.rhs)
            .filter(|&&it| grammar.kind(it) == Some(TerminalKind::Token));
        if self.mode.forced() == Some(Mode::Text)
            && !parser.has_lexer()
            && tokens.any(|&it| grammar.pattern(it).is_none())
        {
            note("the grammar has no lexer, so a named token is printed as its name");
        }
        let Some(least) = generator.least_length() else {
            note(if unlexable.is_some() { "no sentence is left" } else { "the language is empty" });
            return self.output.write_verdict("", Status::No);
        };
        let mut levels = grammar.terminals().filter_map(|it| grammar.precedence(it));
        if levels.any(|it| it.associativity == Associativity::Nonassoc) {
            note("precedence is not applied here, so `%nonassoc` may forbid some of these sentences");
        }
        match (self.random, self.max_length) {
            (Some(count), limit) => self.print(
                parser,
                generator.random(self.seed, limit.unwrap_or(least.saturating_add(DEFAULT_ROOM))).take(count),
            ),
            (None, Some(limit)) => self.print(parser, generator.up_to(limit)),
            (None, None) if self.cover => {
                let Cover { sentences, missed } = generator.cover()?;
                for production in missed {
                    let message = format!("found no sentence that uses `{}`", grammar.spell(production));
                    console::report(&Diagnostic::note(message).at(grammar.production_location(production)));
                }
                self.print(parser, sentences.into_iter().map(Ok))
            }
            (None, None) => {
                let shortest = generator.shortest()?;
                if shortest.as_ref().is_some_and(|it| parser.spell(it).is_empty()) {
                    note("the shortest sentence is the empty one");
                }
                self.print(parser, shortest.into_iter().map(Ok))
            }
        }
    }

    fn print(
        &self,
        parser: &Parser<'_>,
        sentences: impl Iterator<Item = Result<Sentence, Error>>,
    ) -> Outcome {
        if let Some(folder) = &self.output_dir {
            return self.write_each(folder, parser, sentences);
        }
        let mut output = self.output.open()?;
        let (mut lines, mut any) = (String::new(), false);
        for sentence in sentences {
            let sentence = match sentence {
                Ok(sentence) => sentence,
                Err(error) => {
                    output.write(lines.as_bytes())?;
                    if parser.mode() == Mode::Text && !parser.has_lexer() && self.random.is_none() {
                        note("with `--tokens`, a class is one terminal, not each of its characters");
                    }
                    return Err(error.into());
                }
            };
            any = true;
            lines += &match self.format {
                SentenceFormat::Lines => parser.spell(&sentence) + "\n",
                SentenceFormat::Jsonl => {
                    let text = json_string(&exact(parser, sentence));
                    format!("{{\"text\":{text},\"mode\":\"{}\"}}\n", mode_words(parser.mode()).0)
                }
            };
            if lines.len() >= CHUNK {
                output.write(std::mem::take(&mut lines).as_bytes())?;
            }
        }
        output.write(lines.as_bytes())?;
        output.finish(self.status(any))
    }

    /// Writes the sentences to `000001.txt`, `000002.txt` and so on, all of them or none.
    fn write_each(
        &self,
        folder: &Path,
        parser: &Parser<'_>,
        sentences: impl Iterator<Item = Result<Sentence, Error>>,
    ) -> Outcome {
        let texts = sentences.map(|it| it.map(|it| exact(parser, it))).collect::<Result<Vec<_>, _>>()?;
        let status = self.status(!texts.is_empty());
        write_files(
            folder,
            texts.into_iter().zip(1..).map(|(text, number)| (format!("{number:06}.txt").into(), [text])),
        )?;
        Ok(status)
    }

    /// The status after `any` sentences or none.
    fn status(&self, any: bool) -> Status {
        let is_missing = !any && self.random != Some(0);
        if is_missing {
            note(self.max_length.map_or("found no sentence".to_owned(), |it| {
                format!("no sentence has a length of {it} or less")
            }));
        }
        Status::of(!is_missing)
    }
}

/// A text as it is, or tokens as they are typed.
fn exact(parser: &Parser<'_>, sentence: Sentence) -> String {
    match sentence {
        Sentence::Text(text) => text,
        tokens => parser.spell(&tokens),
    }
}

fn note(message: impl Into<String>) {
    console::report(&Diagnostic::note(message));
}
