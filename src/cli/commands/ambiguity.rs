//! `grammalog ambiguity`: a bounded search for a sentence that has two trees.

use serde_json::{Value, json};

use crate::Diagnostic;
use crate::cli::console::{self, counted};
use crate::cli::options::GrammarFile;
use crate::cli::output::{VerdictFormat, VerdictOptions};
use crate::cli::sentences::{ModeOptions, TreeOptions, mode_words};
use crate::cli::status::{Outcome, Status};
use crate::grammar::SentenceMode;
use crate::sentences::{Effort, Generator, Mode, Search, Unambiguous};

/// Search for a sentence that has two trees
///
/// Exits with 1 if it finds one. Finding none proves nothing, unless the language is finite or the grammar is a
/// backwards-deterministic parenthesis grammar.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog ambiguity parser.y
  grammalog ambiguity expr.cfg --max-length 12 --samples 100000")]
pub(crate) struct Ambiguity {
    #[command(flatten)]
    input: GrammarFile,

    /// Try every sentence of at most N tokens or characters [default: while that is cheap]
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,

    /// How many random sentences to try after that; 0 tries only the short ones
    #[arg(long, value_name = "N", default_value = "10000")]
    samples: usize,

    /// The seed for the random sentences
    #[arg(long, value_name = "S", default_value = "0")]
    seed: u64,

    #[command(flatten)]
    mode: ModeOptions,

    #[command(flatten)]
    trees: TreeOptions,

    #[command(flatten)]
    verdict: VerdictOptions,
}

impl Ambiguity {
    pub(super) fn run(self) -> Outcome {
        let grammar = self.input.read()?;
        let parser = self.mode.parser(&grammar, self.input.budget())?;
        let effort = Effort { max_length: self.max_length, samples: self.samples, seed: self.seed };
        let search = Search::run(&Generator::new(&parser)?, &effort);
        let Some((sentence, forest)) = &search.found else {
            search.cut_short.iter().for_each(|error| console::report(&error.diagnostic()));
            let status = search.cut_short.as_ref().map_or(Status::Yes, Status::of_error);
            return self.verdict.output.write_verdict(&self.nothing_found(&search, parser.mode()), status);
        };
        if grammar.sentence_mode() == SentenceMode::Lexed {
            let message = "precedence is not applied here, so the parser generator may settle this choice";
            console::report(&Diagnostic::note(message));
        }
        let (shown, sentence) = (self.trees.show(&parser, forest)?, parser.spell(sentence));
        let text = match self.verdict.format {
            VerdictFormat::Human if sentence.is_empty() => {
                format!("ambiguous: the empty sentence has {}\n{}", shown.count(), shown.to_text()?)
            }
            VerdictFormat::Human => {
                format!("ambiguous: this sentence has {}\n{sentence}\n{}", shown.count(), shown.to_text()?)
            }
            VerdictFormat::Json => format!(
                "{{\"verdict\":\"ambiguous\",\"mode\":\"{}\",\"sentence\":{},{}}}\n",
                mode_words(parser.mode()).0,
                Value::from(sentence),
                shown.json_fields()?
            ),
        };
        self.verdict.output.write_verdict(&text, Status::No)
    }

    fn nothing_found(&self, search: &Search, mode: Mode) -> String {
        let (mode, unit) = mode_words(mode);
        if self.verdict.format == VerdictFormat::Json {
            let proof =
                search.proof.map(|it| if it == Unambiguous::Finite { "finite" } else { "parentheses" });
            let verdict = json!({
                "verdict": if proof.is_some() { "unambiguous" } else { "unknown" }, "mode": mode,
                "max_length": search.exhausted_length, "enumerated": search.enumerated, "sampled": search.sampled,
                "proof": proof,
            });
            return format!("{verdict}\n");
        }
        if let Some(proof) = search.proof {
            let reason = match proof {
                Unambiguous::Finite if search.enumerated == 0 => {
                    "the language is empty; `grammalog check` says why"
                }
                Unambiguous::Finite => "the language is finite, and each sentence has one tree",
                Unambiguous::Parentheses => "it is a backwards-deterministic parenthesis grammar",
            };
            return format!("unambiguous: {reason}\n");
        }
        let short =
            search.exhausted_length.map(|it| format!("every sentence of up to {}, and ", counted(it, unit)));
        let others = counted(search.sampled, "longer sentence");
        format!("no ambiguity found, which is no proof: tried {}{others}\n", short.unwrap_or_default())
    }
}
