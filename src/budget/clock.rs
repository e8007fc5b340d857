//! A clock that stands still while the process does.
//!
//! Work looks at the clock many times a second. So a long gap between two looks is either a pause, such as Ctrl-Z or a
//! wait for a pager, or a long step of work, and the processor time that the process has used tells which.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

use crate::cells::locked;

/// How often the processor time is asked for, which takes a system call. All times here are in nanoseconds.
const SAMPLING: u64 = 10_000_000;

/// A longer gap than this counts only as far as the process has run in it.
const LONG_GAP: u64 = 100_000_000;

static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

/// The wall time until which `PAUSED` is taken to be up to date.
static NEXT_SAMPLE: AtomicU64 = AtomicU64::new(0);
static PAUSED: AtomicU64 = AtomicU64::new(0);

/// A reading of the clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment(u64);

impl Moment {
    pub fn now() -> Moment {
        // In this order, so that a pause between any two of the steps leads to a sample.
        let (due, paused) = (NEXT_SAMPLE.load(Ordering::Acquire), PAUSED.load(Ordering::Relaxed));
        let wall = nanoseconds(EPOCH.elapsed());
        Moment(if wall < due { wall.saturating_sub(paused) } else { sample() })
    }

    pub fn elapsed(self) -> Duration {
        Duration::from_nanos(Moment::now().0.saturating_sub(self.0))
    }

    pub(super) fn after(self, time: Duration) -> Moment {
        Moment(self.0.saturating_add(nanoseconds(time)))
    }
}

/// Brings `PAUSED` up to date, and reads the clock.
#[cold]
fn sample() -> u64 {
    static LATEST: Mutex<(u64, Option<u64>)> = Mutex::new((0, None));
    let mut latest = locked(&LATEST);
    let (wall, processor) = (nanoseconds(EPOCH.elapsed()), processor_time());
    let gap = wall.saturating_sub(latest.0);
    if let Some((before, after)) = latest.1.zip(processor).filter(|_| gap > LONG_GAP) {
        PAUSED.fetch_add(gap.saturating_sub(after.saturating_sub(before)), Ordering::Relaxed);
    }
    *latest = (wall, processor);
    NEXT_SAMPLE.store(wall + SAMPLING, Ordering::Release);
    wall.saturating_sub(PAUSED.load(Ordering::Relaxed))
}

fn nanoseconds(time: Duration) -> u64 {
    time.as_secs().saturating_mul(1_000_000_000).saturating_add(time.subsec_nanos().into())
}

#[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd"))]
fn processor_time() -> Option<u64> {
    use rustix::time::{ClockId, clock_gettime};
    clock_gettime(ClockId::ProcessCPUTime).try_into().ok().map(nanoseconds)
}

#[cfg(not(any(target_os = "linux", target_os = "macos", target_os = "freebsd")))]
fn processor_time() -> Option<u64> {
    None
}
