//! What `fix` and `minimize` do with an edited file: write it, or print its diff, and give an account of the edits.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use similar::{Algorithm, DiffTag, capture_diff_slices, group_diff_ops};

use super::console::{self, counted};
use super::destination::{Destination, draft_of};
use super::output::Output;
use super::status::Failure;
use crate::Source;
use crate::fix::{Code, Edited, Fix};
use crate::text::{is_unprintable, listed, printable, read_bytes};

/// The lines that a diff shows on each side of a change.
const CONTEXT_LINES: usize = 3;

impl Edited {
    pub(super) fn has_changed(&self) -> bool {
        self.before.bytes() != self.after.bytes()
    }

    /// Replaces the file in one step, unless it has changed since it was read. What was read from standard input goes
    /// to standard output.
    pub(super) fn write(&self) -> Result<(), Failure> {
        match self.before.path() {
            None => Output::stdout().write(self.after.bytes()),
            Some(path) if self.has_changed() => {
                self.replace(path).map_err(|cause| Failure::write(path.display(), cause))
            }
            Some(_) => Ok(()),
        }
    }

    fn replace(&self, path: &Path) -> io::Result<()> {
        // Opening a pipe might never end.
        let Some(Destination::File(target)) = path.is_file().then(|| Destination::of(path)).transpose()?
        else {
            return Err(io::Error::other("it is no regular file; `--diff` prints the edits"));
        };
        let mut draft = draft_of(&target)?;
        draft.write_all(self.after.bytes())?;
        draft.as_file().sync_all()?;
        match read_bytes(&target).ok() {
            Some(bytes) if bytes == self.before.bytes() => {
                draft.persist(&target).map(drop).map_err(|it| it.error)
            }
            // It was named twice.
            Some(bytes) if bytes == self.after.bytes() => Ok(()),
            _ => Err(io::Error::other("it has changed since it was read, so it is left as it is")),
        }
    }

    /// A unified diff of the file's own bytes. For a terminal it has escapes in the place of control characters.
    pub(super) fn diff(&self, output: &Output) -> Vec<u8> {
        let is_shown = output.is_stdout() && io::stdout().is_terminal();
        let lines = |source: &'_ Source| -> Vec<Vec<u8>> {
            let bytes =
                if source.has_byte_lines() && !is_shown { source.bytes() } else { source.text().as_bytes() };
            bytes.split_inclusive(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect()
        };
        let (old, new) = (lines(&self.before), lines(&self.after));
        let (name, mut diff) = (printable(self.before.name()), Vec::new());
        for hunk in group_diff_ops(capture_diff_slices(Algorithm::Patience, &old, &new), CONTEXT_LINES) {
            if diff.is_empty() {
                // `patch` takes a name with blanks up to a tab.
                let end = if name.contains(' ') { "\t" } else { "" };
                diff.extend(format!("--- {name}{end}\n+++ {name}{end}\n").bytes());
            }
            diff.extend(format!("{}\n", similar::udiff::UnifiedHunkHeader::new(&hunk)).bytes());
            for (tag, before, after) in hunk.iter().map(|it| it.as_tag_tuple()) {
                let kept = old[before].iter().map(|it| (if tag == DiffTag::Equal { b' ' } else { b'-' }, it));
                for (sign, line) in
                    kept.chain(new[after].iter().filter(|_| tag != DiffTag::Equal).map(|it| (b'+', it)))
                {
                    diff.push(sign);
                    diff.extend(if is_shown { escaped(line) } else { line.clone() });
                    diff.extend(if line.ends_with(b"\n") {
                        &b""[..]
                    } else {
                        b"\n\\ No newline at end of file\n"
                    });
                }
            }
        }
        diff
    }

    /// Says each fix that `is_shown`. Those that were refused for one reason share a line.
    pub(super) fn tell(&self, is_shown: impl Fn(&Fix) -> bool) {
        let mut alike = BTreeMap::<_, Vec<&str>>::new();
        let shown = || self.fixes.iter().filter(|it| is_shown(it));
        shown().for_each(|it| alike.entry((it.code, &it.refusal)).or_default().push(&it.subject));
        for fix in shown() {
            let place = fix
                .location
                .as_ref()
                .map_or(self.before.name().to_owned(), |it| format!("{}:{}", it.file(), it.line()));
            // A union settles no finding.
            let code = (fix.code != Code::Union).then(|| fix.code.name().to_owned());
            let risk = fix.risk.filter(|_| fix.refusal.is_none()).map(|it| format!("unsafe: {it}"));
            let marks = Vec::from_iter(code.into_iter().chain(risk)).join("; ");
            let edit =
                if marks.is_empty() { fix.summary.clone() } else { format!("{} ({marks})", fix.summary) };
            let line = match &fix.refusal {
                None => format!("{place}: {edit}"),
                Some((_, reason)) => match alike.remove(&(fix.code, &fix.refusal)).as_deref() {
                    None => continue,
                    Some([_]) => format!("{place}: cannot {edit}: {reason}"),
                    Some(all) => format!(
                        "{place}: cannot {edit}: {reason}; likewise {}",
                        listed(all[1..].iter().copied())
                    ),
                },
            };
            console::say(&printable(&line));
        }
    }
}

fn escaped(line: &[u8]) -> Vec<u8> {
    let escape = |c: char| {
        if is_unprintable(c) && !matches!(c, '\t' | '\n') { c.escape_default().to_string() } else { c.into() }
    };
    String::from_utf8_lossy(line).chars().map(escape).collect::<String>().into_bytes()
}

/// How many of the edits so far are unsafe, and the flag that leaves them out.
#[derive(Default)]
pub(super) struct Risks(BTreeMap<&'static str, usize>);

impl Risks {
    pub fn add(&mut self, edited: &Edited) {
        let risky = edited.fixes.iter().filter(|it| it.refusal.is_none() && it.risk.is_some());
        risky.for_each(|it| *self.0.entry(it.code.name()).or_default() += 1);
    }

    pub fn tell(&self) {
        let (count, codes) = (self.0.values().sum(), Vec::from_iter(self.0.keys().copied()).join(","));
        if count > 0 {
            let count = counted(count, "unsafe edit");
            console::say(&format!(
                "{count} could break code outside the grammar; `--allow {codes}` leaves out such edits"
            ));
        }
    }
}
