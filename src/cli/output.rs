//! Where results go: standard output, or a file that is written whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::console;
use super::options::is_dash;
use super::status::{Failure, Outcome, Status};
use crate::Diagnostic;

/// How many symbolic links in a row are followed: Linux's own limit.
const MAX_LINKS: usize = 40;

/// The option of every command that has one result.
#[derive(clap::Args, Default)]
pub(super) struct OutputOptions {
    /// Write to this file, whole or not at all, instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl OutputOptions {
    pub fn open(&self) -> Result<Output, Failure> {
        match self.output.as_deref().filter(|&path| !is_dash(path) && path != Path::new("/dev/stdout")) {
            Some(path) => Output::create(path),
            None => Ok(Output::stdout()),
        }
    }

    /// Writes a result that is all there already.
    pub fn write_whole(&self, text: &str) -> Outcome {
        self.write_verdict(text, Status::Yes)
    }

    /// Writes a verdict, whose `status` stands however little of the text is read.
    pub fn write_verdict(&self, text: &str, status: Status) -> Outcome {
        let mut output = self.open()?;
        match output.write(text.as_bytes()) {
            Err(Failure::ClosedPipe) => Ok(status),
            written => written.and_then(|()| output.finish(status)),
        }
    }
}

/// Writes texts, each in pieces, to files in `folder`, which is made if need be. None is put in place until all are written.
pub(super) fn write_files(
    folder: &Path,
    files: impl IntoIterator<Item = (PathBuf, impl IntoIterator<Item = String>)>,
) -> Outcome {
    let mut drafts = Vec::new();
    for (name, pieces) in files {
        fs::create_dir_all(folder).map_err(|cause| Failure::Write(folder.display().to_string(), cause))?;
        let mut output = Output::create(&folder.join(name))?;
        pieces.into_iter().try_for_each(|piece| output.write(piece.as_bytes()))?;
        // A program may have more outputs than a process can keep open.
        if let Sink::Draft { draft, target } = output.sink {
            drafts.push((draft.into_temp_path(), target, output.name));
        }
    }
    for (draft, target, name) in drafts {
        draft.persist(target).map_err(|failed| Failure::Write(name, failed.error))?;
    }
    Ok(Status::Yes)
}

/// A destination for results. It does not buffer, so write in large pieces. A file gets nothing unless
/// [`Output::finish`] is called.
pub(super) struct Output {
    name: String,
    sink: Sink,
}

enum Sink {
    Stdout,
    /// A device, a pipe or an open descriptor: something that cannot be replaced.
    Stream(File),
    /// A hidden file beside `target`, which takes its place at the end.
    Draft {
        draft: NamedTempFile,
        target: PathBuf,
    },
}

impl Output {
    pub fn stdout() -> Output {
        Output { name: "standard output".to_owned(), sink: Sink::Stdout }
    }

    pub fn create(path: &Path) -> Result<Output, Failure> {
        let name = path.display().to_string();
        match Sink::open(path) {
            Ok(sink) => Ok(Output { name, sink }),
            Err(cause) => Err(Failure::Write(name, cause)),
        }
    }

    pub fn wants_colour(&self) -> bool {
        matches!(self.sink, Sink::Stdout) && console::wants_colour(&io::stdout())
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        let written = match &mut self.sink {
            Sink::Stdout => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
            Sink::Stream(file) => file.write_all(bytes),
            Sink::Draft { draft, .. } => draft.as_file_mut().write_all(bytes),
        };
        written.map_err(|cause| match cause.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Write(self.name.clone(), cause),
        })
    }

    /// Ends a command that has come to `status`. A file is put in place only if no answer is missing.
    pub fn finish(self, status: Status) -> Outcome {
        let Sink::Draft { draft, target } = self.sink else { return Ok(status) };
        if status.is_answer() {
            draft.persist(target).map_err(|failed| Failure::Write(self.name, failed.error))?;
        } else {
            let message = format!("{} was not written, since the result is not whole", self.name);
            console::report(&Diagnostic::note(message));
        }
        Ok(status)
    }
}

impl Sink {
    fn open(path: &Path) -> io::Result<Sink> {
        // Opening what is there also refuses a folder, a read-only file and a loop of links.
        let existing = match File::options().append(true).open(path) {
            Ok(file) => Some(file),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
            Err(cause) => return Err(cause),
        };
        let target = follow_links(path);
        let permissions = match existing {
            Some(file) if is_descriptor(&target) || !target.is_file() => return Ok(Sink::Stream(file)),
            Some(file) => Some(file.metadata()?.permissions()),
            None => None,
        };
        // Made with `File`, the draft has the permissions of any new file, not a temporary file's.
        let folder = target.parent().unwrap_or(Path::new("."));
        let draft =
            tempfile::Builder::new().prefix(".grammalog").make_in(folder, |it| File::create_new(it))?;
        if let Some(permissions) = permissions {
            draft.as_file().set_permissions(permissions)?;
        }
        Ok(Sink::Draft { draft, target })
    }
}

/// The file, existing or not, or the descriptor that `path` leads to.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor(&path) => path.set_file_name(next),
            _ => break,
        }
    }
    path
}

/// Whether `path` names a file that a process has open, as those behind `/dev/stderr` and `>(…)` do.
fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.starts_with("/proc")
}
