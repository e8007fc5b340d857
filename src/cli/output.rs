//! Where results go: standard output, or a file that is written whole or not at all.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use super::console;
use super::destination::{Destination, draft_of};
use super::options::is_dash;
use super::status::{Failure, Outcome, Status};
use crate::Diagnostic;

/// The option of every command that has one result.
#[derive(clap::Args, Default)]
pub(super) struct OutputOptions {
    /// Write to this file, whole or not at all, instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl OutputOptions {
    /// The file to write, unless the result goes to standard output.
    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| !is_dash(path) && path != Path::new("/dev/stdout"))
    }

    pub fn open(&self) -> Result<Output, Failure> {
        let Some(path) = self.path() else { return Ok(Output::stdout()) };
        let sink = Sink::open(path).map_err(|cause| Failure::write(path.display(), cause))?;
        Ok(Output { name: path.display().to_string(), sink })
    }

    /// Writes a result that is all there already.
    pub fn write_whole(&self, text: &str) -> Outcome {
        self.write_verdict(text, Status::Yes)
    }

    /// Writes a verdict, even "unknown". Its `status` stands however little of the text is read.
    pub fn write_verdict(&self, text: &str, status: Status) -> Outcome {
        let mut output = self.open()?;
        output.offer(text.as_bytes())?;
        output.keep().map(|()| status)
    }
}

/// The shapes of a verdict.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum VerdictFormat {
    Human,
    Json,
}

/// The options of every command whose result is a verdict.
#[derive(clap::Args)]
pub(super) struct VerdictOptions {
    /// The shape of the answer
    #[arg(long, value_enum, default_value = "human")]
    pub format: VerdictFormat,

    #[command(flatten)]
    pub output: OutputOptions,
}

/// Writes texts, each in pieces, to files in `folder`, which is made if need be. None is put in place until all
/// are written.
pub(super) fn write_files(
    folder: &Path,
    files: impl IntoIterator<Item = (PathBuf, impl IntoIterator<Item = String>)>,
) -> Outcome {
    let files = files.into_iter().map(|(name, pieces)| {
        (name, move |write: Piecewise<'_>| pieces.into_iter().try_for_each(|piece| write(&piece)))
    });
    fill_files(folder, files)
}

/// Takes the next piece of a file's text.
pub(super) type Piecewise<'a> = &'a mut (dyn FnMut(&str) -> Result<(), Failure> + Send);

/// Like [`write_files`], with a function for each file that makes its pieces.
pub(super) fn fill_files(
    folder: &Path,
    files: impl IntoIterator<Item = (PathBuf, impl FnOnce(Piecewise<'_>) -> Result<(), Failure>)>,
) -> Outcome {
    let mut drafts = Vec::new();
    for (name, pieces) in files {
        fs::create_dir_all(folder).map_err(|cause| Failure::write(folder.display(), cause))?;
        let path = folder.join(name);
        let failure = |cause| Failure::write(path.display(), cause);
        let fill = |file: &mut File| pieces(&mut |piece| file.write_all(piece.as_bytes()).map_err(failure));
        match Destination::of(&path).map_err(failure)? {
            Destination::Stream(mut stream) => fill(&mut stream)?,
            Destination::File(target) => {
                let mut draft = draft_of(&target).map_err(failure)?;
                fill(draft.as_file_mut())?;
                // A program may have more outputs than a process can keep open.
                drafts.push((draft.into_temp_path(), target));
            }
        }
    }
    for (draft, target) in drafts {
        draft.persist(&target).map_err(|failed| Failure::write(target.display(), failed.error))?;
    }
    Ok(Status::Yes)
}

/// A destination for results. It does not buffer, so write in large pieces. A file gets nothing before
/// [`Output::finish`] or [`Output::keep`].
pub(super) struct Output {
    name: String,
    sink: Sink,
}

enum Sink {
    Stdout,
    Stream(File),
    /// What `target` is to get waits in a file without a name, of which a killed process leaves nothing.
    Spool {
        spool: File,
        target: PathBuf,
    },
}

impl Output {
    pub fn stdout() -> Output {
        Output { name: "standard output".to_owned(), sink: Sink::Stdout }
    }

    pub fn is_stdout(&self) -> bool {
        matches!(self.sink, Sink::Stdout)
    }

    pub fn wants_colour(&self) -> bool {
        self.is_stdout() && console::wants_colour(&io::stdout())
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        let written = match &mut self.sink {
            Sink::Stdout => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
            Sink::Stream(file) | Sink::Spool { spool: file, .. } => file.write_all(bytes),
        };
        written.map_err(|cause| Failure::write(&self.name, cause))
    }

    /// Like [`write`](Self::write), for a command that goes on when its reader has gone. Tells whether there
    /// still is one.
    pub fn offer(&mut self, bytes: &[u8]) -> Result<bool, Failure> {
        match self.write(bytes) {
            Err(Failure::ClosedPipe) => Ok(false),
            written => written.map(|()| true),
        }
    }

    /// Ends a command that has come to `status`. A file is put in place only if no answer is missing.
    pub fn finish(self, status: Status) -> Outcome {
        if status.is_answer() {
            self.keep()?;
        } else if let Sink::Spool { .. } = self.sink {
            let message = format!("{} was not written, since the result is not whole", self.name);
            console::report(&Diagnostic::note(message));
        }
        Ok(status)
    }

    /// Ends a result that is whole, since it names whatever is missing from it.
    pub fn keep(self) -> Result<(), Failure> {
        self.sink.close().map_err(|cause| Failure::write(self.name, cause))
    }
}

impl Sink {
    fn open(path: &Path) -> io::Result<Sink> {
        Ok(match Destination::of(path)? {
            Destination::Stream(file) => Sink::Stream(file),
            Destination::File(target) => Sink::Spool { spool: draft_of(&target)?.into_file(), target },
        })
    }

    fn close(self) -> io::Result<()> {
        if let Sink::Spool { mut spool, target } = self {
            let mut draft = draft_of(&target)?;
            spool.rewind()?;
            io::copy(&mut spool, draft.as_file_mut())?;
            draft.persist(target)?;
        }
        Ok(())
    }
}
