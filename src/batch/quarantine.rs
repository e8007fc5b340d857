//! Examines files in a child process, which they can kill without ending the run.
//!
//! The child is the same command. It finds a list of files in the folder that [`FOLDER`] names, and makes a data set
//! of them there, from which the parent copies the rows. A file is blamed only if it kills a child that has no other.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::{env, fs, io};

use super::examine::{examine, fatal};
use super::journal::Suspects;
use super::ledger::Status;
use super::listing::Input;
use super::part::Appender;
use super::store::{QUARANTINE, Store};
use super::{BOOKS, Stop};

/// The environment variable that makes a `batch` a child.
const FOLDER: &str = "GRAMMALOG_QUARANTINE";

/// How many files a child gets. It is enough to pay for its start, and little to do again if it dies.
pub(super) const FILES_PER_CHILD: usize = 256;

const SIGKILL: i32 = 9;

/// The folder to write to and the files to examine, if this process is a child.
pub(super) fn assignment() -> io::Result<Option<(PathBuf, Vec<Input>)>> {
    let Some(folder) = env::var_os(FOLDER).map(PathBuf::from) else { return Ok(None) };
    #[cfg(target_os = "linux")]
    rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::KILL))?;
    let inputs = serde_json::from_slice(&fs::read(list_in(&folder))?)?;
    Ok(Some((folder, inputs)))
}

/// Gives each of `inputs` its rows, and tells whether any of them has killed a process.
pub(super) fn examine_apart(inputs: Vec<Input>, rows: &mut Appender<'_>) -> Result<bool, Stop> {
    let (mut groups, mut is_any_fatal) = (vec![inputs], false);
    let mut killed_once = None;
    while let Some(group) = groups.pop() {
        let Some((death, suspects)) = try_in_child(&group, rows)? else { continue };
        match (&group[..], blame(death)) {
            // The system may have killed it for the sake of another process, or a user for none.
            ([only], _) if signal(death) == Some(SIGKILL) && killed_once.as_ref() != Some(only) => {
                killed_once = Some(only.clone());
                groups.push(group);
            }
            ([only], (status, cause)) => {
                rows.add(fatal(rows.store.recipe, only.clone(), status, &cause))?;
                rows.commit()?;
                is_any_fatal = true;
            }
            _ => {
                let (suspected, rest): (Vec<_>, _) = group.into_iter().partition(|it| suspects.include(it));
                groups.extend((!rest.is_empty()).then_some(rest));
                groups.extend(suspected.into_iter().map(|it| vec![it]));
            }
        }
    }
    Ok(is_any_fatal)
}

/// Adds the rows of all `inputs`, or else tells how the child died, and which of them it had in work.
fn try_in_child(inputs: &[Input], rows: &mut Appender<'_>) -> Result<Option<(ExitStatus, Suspects)>, Stop> {
    let (recipe, books) = (rows.store.recipe, &rows.store.books);
    let folder = tempfile::Builder::new().prefix(QUARANTINE).tempdir_in(books)?;
    // With the settings in place, a child that has come to other rules is refused.
    let child_books = Store::open(folder.path(), recipe)?.books.clone();
    fs::write(list_in(folder.path()), serde_json::to_vec(inputs).map_err(io::Error::from)?)?;
    let ending = env::current_exe().and_then(|program| {
        let mut child = Command::new(program);
        child.args(env::args_os().skip(1)).env(FOLDER, folder.path());
        child.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status()
    });
    let suspects = Suspects::left_in(&child_books);
    match ending {
        Ok(ending) if ending.success() => rows.copy_all(&Store::open(folder.path(), recipe)?)?,
        // Hang-up, Ctrl-C, Ctrl-\ and `kill` are somebody's wish, and no file's fault.
        Ok(ending) if matches!(signal(ending), Some(1..=3 | 15)) => {
            return Err(io::Error::other(format!("a child process was stopped ({ending})")).into());
        }
        Ok(ending) if inputs.iter().any(|it| suspects.include(it)) => return Ok(Some((ending, suspects))),
        // No child can do the work, as when the rules came through a pipe.
        _ => inputs.iter().try_for_each(|input| rows.add(examine(recipe, input.clone())))?,
    }
    Ok(None)
}

/// The status and the error of a file that has brought a process to this `ending`.
fn blame(ending: ExitStatus) -> (Status, String) {
    const SIGXCPU: i32 = 24;
    match (ending.code(), signal(ending)) {
        (Some(3), _) => {
            (Status::Limit, "the memory that the process may use ran out on this file".to_owned())
        }
        (_, Some(SIGKILL | SIGXCPU)) => {
            (Status::Limit, format!("the system ended the process that worked on this file ({ending})"))
        }
        _ => (Status::Panic, format!("this is a bug in Grammalog, which crashed on this file ({ending})")),
    }
}

#[cfg(unix)]
fn signal(ending: ExitStatus) -> Option<i32> {
    std::os::unix::process::ExitStatusExt::signal(&ending)
}

#[cfg(not(unix))]
fn signal(_: ExitStatus) -> Option<i32> {
    None
}

fn list_in(folder: &Path) -> PathBuf {
    folder.join(BOOKS).join("inputs.json")
}
