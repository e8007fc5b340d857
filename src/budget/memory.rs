//! Limits on memory: the one that a user gives, and the default, which follows what the process may really use.

use std::fmt;
use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;
use std::str::FromStr;
use std::sync::LazyLock;
use std::sync::atomic::Ordering;

use super::Exhausted;
use super::account::{CEILING, peak_with, record_peak};

/// Work that holds less than this is always within the default, so a small run need not ask the system.
const SMALL: usize = 8 << 20;

/// The address space that the program's code takes, and that each thread takes for its stack and its heap.
const ADDRESSES_PER_THREAD: usize = 72 << 20;

const UNITS: [&str; 5] = ["bytes", "KiB", "MiB", "GiB", "TiB"];

/// An amount of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bytes(pub usize);

/// Reads `4096`, `500M`, `2GB`, `1.5GiB` or `inf`. Each unit is 1024 of the one before.
impl FromStr for Bytes {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Bytes, &'static str> {
        let text = text.to_ascii_lowercase();
        let number = text.trim_end_matches(['k', 'm', 'g', 't', 'i', 'b']);
        let power = match text.as_bytes()[number.len()..] {
            [] | [b'b'] => Some(0),
            [unit] | [unit, b'b' | b'i'] | [unit, b'i', b'b'] => {
                b"kmgt".iter().position(|&it| it == unit).map(|at| at as i32 + 1)
            }
            _ => None,
        };
        match (number.trim().parse::<f64>(), power) {
            (Ok(number), Some(power)) if number >= 0.0 => Ok(Bytes((number * 1024f64.powi(power)) as usize)),
            _ => Err("expected a size, such as 500M or 2G, or `inf`"),
        }
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = (self.0.max(1).ilog(1024) as usize).min(UNITS.len() - 1);
        let number = self.0 as f64 / 1024f64.powi(power as i32);
        write!(f, "{} {}", (number * 100.0).round() / 100.0, UNITS[power])
    }
}

/// The most that one grammar's work may hold.
#[derive(Clone, Copy, Debug)]
pub(crate) enum MemoryLimit {
    Given(Bytes),
    /// The default for each of so many jobs.
    Share(usize),
}

impl MemoryLimit {
    /// Half is kept free, since work passes its limit before it is stopped, as when a vector doubles.
    pub fn bytes(self) -> usize {
        match self {
            MemoryLimit::Given(Bytes(bytes)) => bytes,
            MemoryLimit::Share(jobs) => (*USABLE / 2 / jobs).max(SMALL),
        }
    }

    /// Fails if the current account has ever passed the limit, or would with `more` bytes.
    #[inline]
    pub(super) fn check(self, more: usize) -> Result<(), Exhausted> {
        let peak = peak_with(more);
        if peak > SMALL {
            LazyLock::force(&USABLE);
        } else if let MemoryLimit::Share(_) = self {
            return Ok(());
        }
        if peak <= self.bytes() {
            return Ok(());
        }
        record_peak(peak);
        Err(Exhausted::Memory(Bytes(self.bytes())))
    }
}

/// The bytes that the process may use. Finding them out also sets the allocator's ceiling.
static USABLE: LazyLock<usize> = LazyLock::new(|| {
    let read = |path: &Path| fs::read_to_string(path).ok();
    let machine = read(Path::new("/proc/meminfo")).unwrap_or_default();
    let [physical, swap] = ["MemTotal:", "SwapTotal:"].map(|key| {
        let kibibytes = machine.split_once(key)?.1.split_whitespace().next()?.parse::<usize>().ok()?;
        Some(kibibytes.saturating_mul(1024))
    });
    let (physical, group) = (physical.unwrap_or(usize::MAX), cgroup_limit(read).unwrap_or(usize::MAX));
    // Past these the process is killed, whereas past its own limits it is only refused.
    let fatal = group.min(physical.saturating_add(swap.unwrap_or(0)));
    CEILING.store(fatal - fatal / 16, Ordering::Relaxed);

    let threads = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let addresses = process_limit().map(|it| it - (ADDRESSES_PER_THREAD * threads).min(it / 2));
    physical.min(group).min(addresses.unwrap_or(usize::MAX))
});

/// The least limit of the process's control groups and of their ancestors, in version 1 or 2.
fn cgroup_limit(read: impl Fn(&Path) -> Option<String>) -> Option<usize> {
    let groups = read(Path::new("/proc/self/cgroup"))?;
    let limit = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|it| it == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        // In a container the root may be the group itself, and the folders below it missing.
        let folders = Path::new(group.trim_start_matches('/')).ancestors();
        folders.filter_map(|it| read(&Path::new(root).join(it).join(file))?.trim().parse().ok()).min()
    };
    groups.lines().filter_map(limit).min()
}

/// The lesser of `ulimit -v` and `ulimit -d`.
#[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd"))]
fn process_limit() -> Option<usize> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].into_iter().filter_map(|it| getrlimit(it).current?.try_into().ok()).min()
}

#[cfg(not(any(target_os = "linux", target_os = "macos", target_os = "freebsd")))]
fn process_limit() -> Option<usize> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_and_shown() {
        let sizes = [("4096", "4 KiB"), ("12b", "12 bytes"), ("500M", "500 MiB"), ("1.5GiB", "1.5 GiB")];
        for (text, shown) in sizes.into_iter().chain([("2 gb", "2 GiB"), ("0", "0 bytes")]) {
            assert_eq!(text.parse::<Bytes>().unwrap().to_string(), shown);
        }
        assert_eq!("inf".parse(), Ok(Bytes(usize::MAX)));
        for text in ["", "M", "-1", "nan", "5x", "5MM", "5ib", "1,5G"] {
            assert!(text.parse::<Bytes>().is_err(), "{text}");
        }
    }

    #[test]
    fn the_least_limit_of_any_enclosing_cgroup_counts() {
        let limit = |files: &[(&str, &str)]| {
            cgroup_limit(|path| files.iter().find(|it| Path::new(it.0) == path).map(|it| it.1.to_owned()))
        };
        let second = [
            ("/proc/self/cgroup", "0::/a/b/c\n"),
            ("/sys/fs/cgroup/a/b/c/memory.max", "max\n"),
            ("/sys/fs/cgroup/a/b/memory.max", "900\n"),
            ("/sys/fs/cgroup/a/memory.max", "700\n"),
        ];
        let first = [
            ("/proc/self/cgroup", "5:cpu:/x\n4:memory:/docker/1f\n0::/\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "500\n"),
        ];
        assert_eq!([&second[..], &second[..2], &first, &[]].map(limit), [Some(700), None, Some(500), None]);
    }
}
