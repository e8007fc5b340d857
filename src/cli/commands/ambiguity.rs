//! `grammalog ambiguity`: a bounded search for a sentence that has two trees.

use serde_json::{Value, json};

use crate::Diagnostic;
use crate::cli::console::{self, counted};
use crate::cli::options::GrammarFile;
use crate::cli::output::{VerdictFormat, VerdictOptions};
use crate::cli::precedence::PrecedenceOption;
use crate::cli::sentences::{ModeOptions, TreeOptions, mode_words};
use crate::cli::status::{Outcome, Status};
use crate::conflicts::ambiguous_sentences;
use crate::grammar::SentenceMode;
use crate::lr::Reading;
use crate::sentences::{Effort, Generator, Mode, Search, Sentence, Unambiguous};

/// Search for a sentence that has two trees
///
/// Exits with 1 if it finds one that precedence does not settle. Finding none proves nothing, but a grammar that
/// is LL(1) or LR(1), for one, is proved unambiguous.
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

    /// Go on after the first, and show a sentence for each two productions that can be confused
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    precedence: PrecedenceOption,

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
        let (parser, applies_precedence) =
            (self.mode.parser(&grammar, self.input.budget())?, self.precedence.applies());
        // With a lexer it is the tokens that are ambiguous, and a text is found for them afterwards.
        let is_lexed = parser.mode() == Mode::Text && parser.has_lexer();
        let parser = if is_lexed { parser.with_mode(Mode::Tokens) } else { parser };
        let parser = if applies_precedence { parser.with_precedence()? } else { parser };
        let effort = Effort {
            max_length: self.max_length,
            samples: self.samples,
            seed: self.seed,
            finds_all: self.all,
            applies_precedence,
        };
        let hints = || match parser.mode() {
            Mode::Tokens if applies_precedence => {
                ambiguous_sentences(&grammar, Reading::Whole, parser.meter())
            }
            Mode::Tokens => ambiguous_sentences(&grammar, Reading::Productions, parser.meter()),
            Mode::Text => Ok(Vec::new()),
        };
        let search = Search::run(&Generator::new(&parser)?, &effort, hints);
        search.cut_short.iter().for_each(|error| console::report(&error.diagnostic()));
        if search.found.is_empty() {
            let status = search.cut_short.as_ref().map_or(Status::Yes, Status::of_error);
            return self.verdict.output.write_verdict(&self.nothing_found(&search, parser.mode()), status);
        }
        if grammar.sentence_mode() == SentenceMode::Lexed {
            let message = "the grammar's tool may still pick one tree, as Yacc does by shifting and ANTLR by the first alternative";
            console::report(&Diagnostic::note(message));
        }
        let mut parts = Vec::new();
        for (sentence, forest) in search.found.values() {
            let text = match sentence {
                Sentence::Tokens(tokens) if is_lexed => parser.text_of(tokens)?.map(Sentence::Text),
                _ => None,
            };
            let (shown, sentence) =
                (self.trees.show(&parser, forest)?, parser.spell(text.as_ref().unwrap_or(sentence)));
            parts.push(match self.verdict.format {
                VerdictFormat::Human if sentence.is_empty() => {
                    format!("ambiguous: the empty sentence has {}\n{}", shown.count(), shown.to_text()?)
                }
                VerdictFormat::Human => {
                    format!(
                        "ambiguous: this sentence has {}\n{sentence}\n{}",
                        shown.count(),
                        shown.to_text()?
                    )
                }
                VerdictFormat::Json => {
                    format!("\"sentence\":{},{}", Value::from(sentence), shown.json_fields()?)
                }
            });
        }
        let text = match self.verdict.format {
            VerdictFormat::Human => parts.join("\n"),
            VerdictFormat::Json => {
                let all =
                    if self.all { format!(",\"all\":[{{{}}}]", parts.join("},{")) } else { String::new() };
                format!(
                    "{{\"verdict\":\"ambiguous\",\"mode\":\"{}\",{}{all}}}\n",
                    mode_words(parser.mode()).0,
                    parts[0]
                )
            }
        };
        self.verdict.output.write_verdict(&text, Status::No)
    }

    fn nothing_found(&self, search: &Search, mode: Mode) -> String {
        let (mode, unit) = mode_words(mode);
        if self.verdict.format == VerdictFormat::Json {
            let proof = search.proof.map(|proof| match proof {
                Unambiguous::Finite => "finite",
                Unambiguous::Parentheses => "parentheses",
                Unambiguous::Class(method) => method.name(),
                Unambiguous::Precedence(_) => "precedence",
            });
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
                    "the language is empty; `grammalog check` says why".to_owned()
                }
                Unambiguous::Finite => "the language is finite, and each sentence has one tree".to_owned(),
                Unambiguous::Parentheses => "it is a backwards-deterministic parenthesis grammar".to_owned(),
                Unambiguous::Class(method) => format!("the grammar is {}", method.title()),
                Unambiguous::Precedence(method) => {
                    format!("precedence settles every {} conflict, and leaves one parse", method.title())
                }
            };
            return format!("unambiguous: {reason}\n");
        }
        let short =
            search.exhausted_length.map(|it| format!("every sentence of up to {}, and ", counted(it, unit)));
        let others = counted(search.sampled, "longer sentence");
        format!("no ambiguity found, which is no proof: tried {}{others}\n", short.unwrap_or_default())
    }
}
