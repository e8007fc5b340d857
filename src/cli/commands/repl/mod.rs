//! `grammalog repl`: queries, proofs and new rules at a prompt.

mod complete;
mod entry;
mod prompt;
mod session;

use std::collections::VecDeque;
use std::path::PathBuf;

use crate::Diagnostic;
use crate::budget::Account;
use crate::cli::options::{GrammarOptions, is_dash};
use crate::cli::rule_files::RuleOptions;
use crate::cli::status::{Failure, Outcome, Status};
use entry::{Command, Entry};
use prompt::{Line, Prompt};
use session::Session;

/// Explore a grammar at a prompt: queries, `why`, and new rules
///
/// `help` at the prompt lists what can be typed. Entries can also be piped in.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog repl parser.y
  grammalog repl parser.y --rules style.dl < questions.txt")]
pub(crate) struct Repl {
    /// A grammar file
    file: PathBuf,

    #[command(flatten)]
    rules: RuleOptions,

    #[command(flatten)]
    options: GrammarOptions,
}

impl Repl {
    pub(super) fn run(self) -> Outcome {
        if is_dash(&self.file) {
            let error = Diagnostic::error("`repl` reads its entries from standard input, not its grammar");
            return Err(Failure::Usage(error.with_help("name a grammar file")));
        }
        let mut session = Session::open(&self)?;
        let mut prompt = Prompt::open(&session.greeting())?;
        // From here on, Ctrl-C does not end the session.
        session.budget();
        let mut unread = VecDeque::new();
        while let Some(text) = next_entry(&mut prompt, &mut unread, &session)? {
            let entry = Entry::read(&text, session.rules());
            if entry.command == Some(Command::Quit) {
                break;
            }
            match Account::open().about(&self.file.to_string_lossy()).enter(|| session.enter(&entry)) {
                Ok(()) => {}
                Err(failure @ (Failure::Input(_) | Failure::Usage(_))) => _ = failure.report(),
                Err(failure) => return Err(failure),
            }
        }
        Ok(Status::Yes)
    }
}

/// Reads lines until they make a whole entry, or an empty line gives up on that. If they make a malformed one
/// and are not indented, the first was a slip, and the others are left `unread`.
fn next_entry(
    prompt: &mut Prompt,
    unread: &mut VecDeque<String>,
    session: &Session<'_>,
) -> Result<Option<String>, Failure> {
    prompt.offer(|| session.vocabulary());
    let mut text = String::new();
    loop {
        match unread.pop_front().map_or_else(|| prompt.line(!text.is_empty()), |line| Ok(Line::Text(line)))? {
            Line::Cancelled => text.clear(),
            Line::End if text.is_empty() => return Ok(None),
            Line::End => break,
            Line::Text(line) if line.trim().is_empty() => break,
            Line::Text(line) => {
                text.extend([line.trim_end(), "\n"]);
                if !Entry::read(&text, session.rules()).draft.is_unfinished {
                    break;
                }
            }
        }
    }
    if let Some((first, others)) = text.split_once('\n')
        && !others.starts_with(char::is_whitespace)
        && Entry::read(&text, session.rules()).draft.is_malformed
    {
        others.lines().rev().for_each(|line| unread.push_front(line.to_owned()));
        text.truncate(first.len());
    }
    prompt.remember(text.trim_end());
    Ok(Some(text))
}
