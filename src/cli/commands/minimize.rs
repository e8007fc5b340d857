//! `grammalog minimize`: the smallest grammar with the same trees, and what became of each nonterminal.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{process, thread};

use serde_json::{Value, json};

use super::transform::with_account;
use crate::cli::console::{self, counted};
use crate::cli::options::{GrammarOptions, NotationOptions, VerdictFormat};
use crate::cli::output::OutputOptions;
use crate::cli::status::Outcome;
use crate::minimize::{Fate, Goal, Minimized};
use crate::rewrite::Work;
use crate::text::printable;
use crate::{Error, Format, Grammar, SymbolId};

/// The bounds are shown at most this often.
const PROGRESS_INTERVAL: Duration = Duration::from_secs(1);
/// The most names in a line that says what replaces a nonterminal.
const MOST_NAMES: usize = 6;
/// The status of a process that Ctrl-C ended.
const KILLED: i32 = 130;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Find the smallest grammar with the same trees
///
/// At the timeout, or on Ctrl-C, it prints the best grammar so far with a proved lower bound. Standard error
/// says what became of each nonterminal. Actions and precedence are not considered.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog minimize parser.y --to yacc
  grammalog minimize parser.y --by productions --timeout 10 --format json
  grammalog minimize exercise.cfg --steps")]
pub(crate) struct Minimize {
    /// A grammar file, or `-` for standard input
    file: PathBuf,

    /// What to have the fewest of
    #[arg(long, value_name = "WHAT", value_enum, default_value = "nonterminals")]
    by: By,

    /// Allow the result several start symbols
    #[arg(long)]
    several_starts: bool,

    /// Show the C matrix, the prime grids and the cover of a small grammar, as comments above the result
    #[arg(long)]
    steps: bool,

    /// The shape of the result
    #[arg(long, value_enum, default_value = "human")]
    format: VerdictFormat,

    #[command(flatten)]
    notation: NotationOptions,

    #[command(flatten)]
    output: OutputOptions,

    #[command(flatten)]
    options: GrammarOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum By {
    Nonterminals,
    Productions,
}

impl Minimize {
    pub(super) fn run(self) -> Outcome {
        let grammar = self.options.read(&self.file)?;
        let (goal, noun) = match self.by {
            By::Nonterminals => (Goal::NONTERMINALS, "nonterminal"),
            By::Productions => (Goal::PRODUCTIONS, "production"),
        };
        // Without the handler, Ctrl-C ends the process as it does in any other command.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                process::exit(KILLED);
            }
        });
        let meter = self.options.budget().until(&INTERRUPTED).start();
        let mut work = if self.steps { Work::shown(meter) } else { Work::new(meter) };
        let result = watched(&grammar, goal.with_several_starts(self.several_starts), &mut work, noun)?;
        let text = result.grammar.to_text(self.notation.to)?;
        let text = with_account(text, self.notation.to, &work);

        let mut nonterminals = Vec::from_iter(grammar.nonterminals());
        nonterminals.sort_by_key(|&a| grammar.symbol_span(a));
        let before = goal.measure(&grammar);
        if self.format == VerdictFormat::Json {
            let verdict = json!({
                "grammar": serde_json::from_str::<Value>(&result.grammar.to_text(Format::Json)?).expect("it is JSON"),
                "text": text,
                "size": result.size,
                "lower_bound": result.lower_bound,
                "optimal": result.is_optimal(),
                "input_size": before,
                "nonterminals": Vec::from_iter(nonterminals.iter().map(|&a| fate_as_json(&grammar, a, &result))),
            });
            return self.output.write_whole(&format!("{verdict}\n"));
        }
        let status = self.output.write_whole(&text)?;
        for line in nonterminals.iter().filter_map(|&a| fate_as_text(&grammar, a, &result)) {
            console::say(&printable(&line));
        }
        let proof = match &result.stopped {
            Some(why) if !result.is_optimal() => {
                console::say(&printable(why.message()));
                format!("at least {} needed", result.lower_bound)
            }
            _ => "proved optimal".to_owned(),
        };
        console::say(&format!("{}, from {before}: {proof}", counted(result.size, noun)));
        Ok(status)
    }
}

/// Minimises, while another thread shows the bounds if they have moved.
fn watched(grammar: &Grammar, goal: Goal, work: &mut Work, noun: &str) -> Result<Minimized, Error> {
    let (sender, receiver) = mpsc::channel();
    let show = move || {
        let (start, mut due, mut latest, mut shown) = (Instant::now(), PROGRESS_INTERVAL, None, None);
        loop {
            match receiver.recv_timeout(due.saturating_sub(start.elapsed())) {
                Ok(bounds) => latest = Some(bounds),
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    if let Some((lower, upper)) = latest.filter(|_| latest != shown) {
                        console::say(&format!("{} s: between {lower} and {upper} {noun}s", due.as_secs()));
                    }
                    (shown, due) = (latest, due + PROGRESS_INTERVAL);
                }
            }
        }
    };
    thread::scope(|scope| {
        scope.spawn(show);
        grammar.minimize_within(goal, work, &mut move |lower, upper| _ = sender.send((lower, upper)))
    })
}

fn fate_as_text(grammar: &Grammar, a: SymbolId, result: &Minimized) -> Option<String> {
    let what = match result.fates.get(grammar.name(a))? {
        Fate::Useless => "is useless".to_owned(),
        Fate::Merged(other) => {
            let place = grammar.symbol(other).and_then(|it| grammar.symbol_location(it));
            format!(
                "is merged into `{other}`{}",
                place.map_or(String::new(), |it| format!(" (line {})", it.line()))
            )
        }
        Fate::Replaced(others) => {
            let mut names = Vec::from_iter(others.iter().take(MOST_NAMES).map(|it| format!("`{it}`")));
            names.extend(
                (others.len() > MOST_NAMES).then(|| format!("and {} more", others.len() - MOST_NAMES)),
            );
            format!("is replaced by {}", names.join(", "))
        }
    };
    let place =
        grammar.symbol_location(a).map_or(String::new(), |it| format!("{}:{}: ", it.file(), it.line()));
    Some(format!("{place}`{}` {what}", grammar.name(a)))
}

fn fate_as_json(grammar: &Grammar, a: SymbolId, result: &Minimized) -> Value {
    let name = grammar.name(a);
    let (fate, into) = match result.fates.get(name) {
        None => ("kept", json!([name])),
        Some(Fate::Useless) => ("useless", json!([])),
        Some(Fate::Merged(other)) => ("merged", json!([other])),
        Some(Fate::Replaced(others)) => ("replaced", json!(others)),
    };
    json!({"name": name, "line": grammar.symbol_location(a).map(|it| it.line()), "fate": fate, "into": into})
}
