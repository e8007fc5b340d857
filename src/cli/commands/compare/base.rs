//! Reads an earlier version of a grammar from Git.
//!
//! The readers look for imports in the file system, so each file is copied to a temporary folder just before a
//! reader looks for it there.

use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::{Arc, Mutex};

use super::operands::read_version;
use crate::cells::locked;
use crate::cli::console;
use crate::cli::options::GrammarOptions;
use crate::text::folder_of;
use crate::{Diagnostic, Error, Grammar, Source};

/// The files of one revision.
struct Revision {
    /// The top of the work tree.
    top: PathBuf,
    tree: String,
    copies: tempfile::TempDir,
    /// The first failure to copy a file for a reader, which must not pass for that file's absence.
    failure: Mutex<Option<Error>>,
}

/// The grammar at `path` as it was in the revision `name`.
pub(super) fn read(options: &GrammarOptions, path: &Path, name: &str) -> Result<Grammar, Error> {
    let revision = Arc::new(Revision::find(path, name)?);
    let inside =
        revision.inside(path).ok_or_else(|| fault(path, "the file is outside its repository's work tree"))?;
    let copy = revision.copies.path().join(&inside);
    if !revision.fetch(&copy)? {
        return Err(revision.missing(path, &inside, name));
    }
    let mut reading = options.reading(path)?;
    for other in &mut reading.with {
        match revision.inside(other).map(|it| revision.copies.path().join(it)) {
            Some(copy) if revision.fetch(&copy)? => *other = copy,
            _ => {
                let message = format!("the file is not in `{name}`, so both sides have it as it is now");
                console::report(&Diagnostic::note(message).in_file(other.display().to_string()));
            }
        }
    }
    let watcher = Arc::clone(&revision);
    let source =
        Source::new("", "").with_copies(revision.copies.path(), format!("{name}:")).watched_by(move |path| {
            if let Err(error) = watcher.fetch(path) {
                locked(&watcher.failure).get_or_insert(error);
            }
        });
    let grammar = options.watch_reading(path, || read_version(&source.open(&copy)?, &reading));
    locked(&revision.failure).take().map_or(grammar, Err)
}

fn fault(path: &Path, message: impl Into<String>) -> Error {
    Error::Grammar(Diagnostic::error(message).in_file(path.display().to_string()))
}

fn git(folder: &Path, arguments: &[&str], input: &[u8]) -> Result<Output, Error> {
    let mut command = Command::new("git");
    // In a hook, Git sets the first alone, and would then take `folder` for the top of the work tree.
    if std::env::var_os("GIT_WORK_TREE").is_none() {
        command.env_remove("GIT_DIR");
    }
    command
        .current_dir(folder)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let run = |command: &mut Command| {
        let mut child = command.spawn()?;
        // If Git has not waited for its input, its own message says more than the broken pipe does.
        let _ = child.stdin.take().map(|mut it| it.write_all(input));
        child.wait_with_output()
    };
    run(&mut command).map_err(|cause: io::Error| {
        Error::Grammar(Diagnostic::error(format!(
            "`--base` needs the program `git`, which cannot be run: {cause}"
        )))
    })
}

/// The one line that Git has printed, if it has succeeded.
fn line(output: &Output) -> Option<String> {
    let text = String::from_utf8_lossy(output.stdout.strip_suffix(b"\n")?);
    output.status.success().then(|| text.into_owned())
}

fn complaint(output: &Output) -> String {
    let text = String::from_utf8_lossy(&output.stderr);
    format!("Git says: {}", text.lines().next().unwrap_or("nothing"))
}

impl Revision {
    fn find(path: &Path, name: &str) -> Result<Revision, Error> {
        let folder = folder_of(path);
        let output = git(folder, &["rev-parse", "--show-cdup", "--is-inside-work-tree"], b"")?;
        let Some(up) = line(&output).and_then(|it| Some(it.strip_suffix("\ntrue")?.to_owned())) else {
            let message = Diagnostic::error("`--base` needs a file in a Git repository, and this is in none");
            return Err(Error::Grammar(
                message.in_file(path.display().to_string()).with_help(complaint(&output)),
            ));
        };
        let top = folder.join(up).canonicalize().map_err(|cause| Error::io(folder, cause))?;
        // No revision begins with `-`, and Git would take it for an option.
        let resolve = |name: &str| match name.starts_with('-') {
            true => Ok(None),
            false => git(folder, &["rev-parse", "--verify", "--quiet", name], b"").map(|it| line(&it)),
        };
        let Some(tree) = resolve(name)?.map(|it| resolve(&format!("{it}^{{tree}}"))).transpose()?.flatten()
        else {
            let help = "name a commit, a branch or a tag; a shallow clone may first have to fetch it";
            let message = Diagnostic::error(format!("the file's repository has no revision `{name}`"));
            return Err(Error::Grammar(message.in_file(path.display().to_string()).with_help(help)));
        };
        let copies = tempfile::tempdir().map_err(|cause| Error::io(std::env::temp_dir(), cause))?;
        Ok(Revision { top, tree, copies, failure: Mutex::default() })
    }

    /// A file's path from the top of the work tree.
    fn inside(&self, path: &Path) -> Option<PathBuf> {
        Some(folder_of(path).canonicalize().ok()?.strip_prefix(&self.top).ok()?.join(path.file_name()?))
    }

    /// Makes the file `copy`, if the revision has one in that place.
    fn fetch(&self, copy: &Path) -> Result<bool, Error> {
        let is_plain = |it: &&Path| it.components().all(|it| matches!(it, Component::Normal(_)));
        let Some(inside) = copy.strip_prefix(self.copies.path()).ok().filter(is_plain) else {
            return Ok(false);
        };
        if copy.is_file() {
            return Ok(true);
        }
        let names = Vec::from_iter(inside.iter().map(OsStr::as_encoded_bytes)).join(&b'/');
        let request = [self.tree.as_bytes(), b":", &names].concat();
        // Git before 2.38 lacks `-z`, which only a name with a line break needs.
        let output = match names.iter().any(|it| b"\r\n".contains(it)) {
            true => git(
                &self.top,
                &["cat-file", "--batch=%(objecttype)", "--follow-symlinks", "-z"],
                &[&request[..], b"\0"].concat(),
            ),
            false => git(
                &self.top,
                &["cat-file", "--batch=%(objecttype)", "--follow-symlinks"],
                &[&request[..], b"\n"].concat(),
            ),
        }?;
        if !output.status.success() {
            return Err(fault(inside, format!("the file cannot be read from Git. {}", complaint(&output))));
        }
        let Some(content) = output.stdout.strip_prefix(b"blob\n").and_then(|it| it.strip_suffix(b"\n"))
        else {
            return Ok(false);
        };
        let written = std::fs::create_dir_all(folder_of(copy)).and_then(|()| std::fs::write(copy, content));
        written.map(|()| true).map_err(|cause| Error::io(copy, cause))
    }

    /// The error for the file at `path`, which the revision `name` does not have.
    fn missing(&self, path: &Path, inside: &Path, name: &str) -> Error {
        let arguments =
            ["diff-index", "--find-renames", "--diff-filter=R", "--name-status", "-z", &self.tree];
        let listing = git(&self.top, &arguments, b"").map(|it| it.stdout).unwrap_or_default();
        let listing = String::from_utf8_lossy(&listing);
        let fields = Vec::from_iter(listing.split('\0'));
        let diagnostic = match fields.chunks_exact(3).find(|it| Path::new(it[2]) == inside) {
            Some(&[_, old, _]) => {
                Diagnostic::error(format!("the file was renamed since `{name}`, where it is `{old}`"))
                    .with_help(format!(
                        "pipe `git show {name}:{old}` into `grammalog compare - {}`",
                        path.display()
                    ))
            }
            _ => Diagnostic::error(format!(
                "the file is new since `{name}`, so there is nothing to compare it with"
            )),
        };
        Error::Grammar(diagnostic.in_file(path.display().to_string()))
    }
}
