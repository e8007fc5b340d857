//! `grammalog generate`: sentences of a grammar, one a line.

use crate::cli::console;
use crate::cli::options::GrammarFile;
use crate::cli::output::OutputOptions;
use crate::cli::sentences::ModeOptions;
use crate::cli::status::{Outcome, Status};
use crate::grammar::Associativity;
use crate::sentences::{Cover, Generator, Mode, Parser, Sentence};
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
  grammalog generate parser.y --cover")]
pub(crate) struct Generate {
    #[command(flatten)]
    input: GrammarFile,

    /// Print every sentence of at most N tokens or characters; with `--random`, keep within N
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

    #[command(flatten)]
    output: OutputOptions,
}

impl Generate {
    pub(super) fn run(self) -> Outcome {
        let grammar = self.input.read()?;
        let parser = self.mode.parser(&grammar, self.input.budget())?;
        let generator = Generator::new(&parser)?;
        let Some(least) = generator.least_length() else {
            note("the language is empty");
            return self.output.write_verdict("", Status::No);
        };
        let mut levels = grammar.terminals().filter_map(|it| grammar.precedence(it));
        if levels.any(|it| it.associativity == Associativity::Nonassoc) {
            note("precedence is not applied here, so `%nonassoc` may forbid some of these sentences");
        }
        match (self.random, self.max_length) {
            (Some(count), limit) => self.print(
                &parser,
                generator.random(self.seed, limit.unwrap_or(least.saturating_add(DEFAULT_ROOM))).take(count),
            ),
            (None, Some(limit)) => self.print(&parser, generator.up_to(limit)),
            (None, None) if self.cover => {
                let Cover { sentences, missed } = generator.cover()?;
                for production in missed {
                    let message = format!("found no sentence that uses `{}`", grammar.spell(production));
                    console::report(&Diagnostic::note(message).at(grammar.production_location(production)));
                }
                self.print(&parser, sentences.into_iter().map(Ok))
            }
            (None, None) => {
                let shortest = generator.shortest()?;
                if shortest.as_ref().is_some_and(|it| parser.spell(it).is_empty()) {
                    note("the shortest sentence is the empty one");
                }
                self.print(&parser, shortest.into_iter().map(Ok))
            }
        }
    }

    fn print(
        &self,
        parser: &Parser<'_>,
        sentences: impl Iterator<Item = Result<Sentence, Error>>,
    ) -> Outcome {
        let mut output = self.output.open()?;
        let (mut lines, mut any) = (String::new(), false);
        for sentence in sentences {
            let sentence = match sentence {
                Ok(sentence) => sentence,
                Err(error) => {
                    output.write(lines.as_bytes())?;
                    if parser.mode() == Mode::Text && self.random.is_none() {
                        note("with `--tokens`, a class is one terminal, not each of its characters");
                    }
                    return Err(error.into());
                }
            };
            any = true;
            lines.extend([&parser.spell(&sentence), "\n"]);
            if lines.len() >= CHUNK {
                output.write(std::mem::take(&mut lines).as_bytes())?;
            }
        }
        output.write(lines.as_bytes())?;
        let is_missing = !any && self.random != Some(0);
        if is_missing {
            note(self.max_length.map_or("found no sentence".to_owned(), |it| {
                format!("no sentence has a length of {it} or less")
            }));
        }
        output.finish(Status::of(!is_missing))
    }
}

fn note(message: impl Into<String>) {
    console::report(&Diagnostic::note(message));
}
