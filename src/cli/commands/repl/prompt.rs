//! Where lines come from: a line editor with a history on a terminal, and otherwise plain standard input.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;
use std::{env, fs};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::complete::Vocabulary;
use crate::Error;
use crate::cli::console;

const HISTORY_ENTRIES: usize = 1000;

pub(super) enum Line {
    Text(String),
    /// Ctrl-C.
    Cancelled,
    End,
}

pub(super) struct Prompt {
    editor: Option<Editor<Vocabulary, FileHistory>>,
}

impl Prompt {
    /// The `greeting` is for a terminal only.
    pub fn open(greeting: &str) -> Result<Prompt, Error> {
        if !io::stdin().is_terminal() {
            return Ok(Prompt { editor: None });
        }
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .behavior(rustyline::Behavior::PreferTerm)
            .max_history_size(HISTORY_ENTRIES);
        let mut editor = config.and_then(|it| Editor::with_config(it.build())).map_err(unreadable)?;
        // The first session has no history to load.
        let _ = history_file().map(|file| editor.load_history(&file));
        console::say(greeting);
        Ok(Prompt { editor: Some(editor) })
    }

    /// Sets what Tab completes.
    pub fn offer(&mut self, vocabulary: impl FnOnce() -> Vocabulary) {
        if let Some(editor) = &mut self.editor {
            editor.set_helper(Some(vocabulary()));
        }
    }

    pub fn line(&mut self, is_continued: bool) -> Result<Line, Error> {
        let Some(editor) = &mut self.editor else {
            let mut bytes = Vec::new();
            let length =
                io::stdin().lock().read_until(b'\n', &mut bytes).map_err(|it| Error::io("<stdin>", it))?;
            return Ok(if length == 0 {
                Line::End
            } else {
                Line::Text(String::from_utf8_lossy(&bytes).into())
            });
        };
        match editor.readline(if is_continued { "| " } else { "> " }) {
            Ok(text) => Ok(Line::Text(text)),
            Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
            Err(ReadlineError::Io(cause)) if cause.kind() == io::ErrorKind::InvalidData => {
                Ok(Line::Cancelled)
            }
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(cause) => Err(unreadable(cause)),
        }
    }

    /// Adds an entry to the history, and saves it at once. A history that cannot be saved lasts for the session.
    pub fn remember(&mut self, entry: &str) {
        let Some(editor) = &mut self.editor else { return };
        if let (Ok(true), Some(file)) = (editor.add_history_entry(entry), history_file()) {
            let _ = file.parent().map(fs::create_dir_all);
            let _ = editor.append_history(&file);
        }
    }
}

fn unreadable(cause: ReadlineError) -> Error {
    Error::io("<stdin>", io::Error::other(cause))
}

/// A file in the user's state folder.
fn history_file() -> Option<PathBuf> {
    let folder = |name| env::var_os(name).map(PathBuf::from).filter(|it| it.is_absolute());
    let state = folder("XDG_STATE_HOME").or_else(|| folder("LOCALAPPDATA"));
    Some(state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("grammalog/history"))
}
