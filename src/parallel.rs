//! Shares work among the cores that are idle.
//!
//! Work is handed to another thread only while a core is free for it, so no task ever waits in a queue. The jobs of
//! `batch` each hold a core, which keeps their evaluations on one thread until the other jobs have ended.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};
use std::time::{Duration, Instant};

use rayon_core::{Scope, ThreadPool, ThreadPoolBuilder};

use crate::budget::Account;
use crate::cells::locked;

/// The stack of a main thread, for which the limits on nesting are set.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// How long a thread waits for its helpers before it sleeps. Most end within this time, and waking is slow.
const SPIN: Duration = Duration::from_micros(250);

/// How many shares of one piece of work start the threads at once, and how long smaller pieces do without.
const MANY_SHARES: usize = 32;
const ALONE: Duration = Duration::from_millis(5);

/// More threads than this would only wait for each other.
const MOST_THREADS: usize = 256;

static THREADS: OnceLock<usize> = OnceLock::new();

/// How many threads are at work besides the first.
static BUSY: AtomicIsize = AtomicIsize::new(0);

/// Limits the threads of the whole process. It has no effect once there has been work to share.
pub(crate) fn set_threads(threads: NonZeroUsize) {
    _ = THREADS.set(threads.get().min(MOST_THREADS));
}

/// How many threads may work at once: by default, one for each core.
pub(crate) fn threads() -> usize {
    *THREADS.get_or_init(|| std::thread::available_parallelism().map_or(1, NonZeroUsize::get))
}

/// Whether to share work that has enough in it for so many `shares`.
pub(crate) fn can_share(shares: usize) -> bool {
    is_worth_threads(shares) && BUSY.load(Relaxed) + 1 < threads() as isize
}

/// Starting the threads takes most of a millisecond. So a process does without them until it meets much work at once,
/// or has had smaller pieces for some time.
fn is_worth_threads(shares: usize) -> bool {
    static IS_WORTH: AtomicBool = AtomicBool::new(false);
    static FIRST_ASKED: LazyLock<Instant> = LazyLock::new(Instant::now);
    if !IS_WORTH.load(Relaxed) && (shares >= MANY_SHARES || FIRST_ASKED.elapsed() >= ALONE) {
        IS_WORTH.store(true, Relaxed);
    }
    IS_WORTH.load(Relaxed)
}

/// A change to the number of busy cores, which is undone when it is dropped.
pub(crate) struct Cores(isize);

impl Cores {
    /// For a thread that starts to work, whether or not a core is idle.
    pub fn occupy() -> Cores {
        BUSY.fetch_add(1, Relaxed);
        Cores(1)
    }

    /// For a thread that only waits.
    pub fn lend() -> Cores {
        BUSY.fetch_sub(1, Relaxed);
        Cores(-1)
    }

    fn claim_idle() -> Option<Cores> {
        let claim = |busy| (busy + 1 < threads() as isize).then_some(busy + 1);
        BUSY.fetch_update(Relaxed, Relaxed, claim).ok().map(|_| Cores(1))
    }
}

impl Drop for Cores {
    fn drop(&mut self) {
        BUSY.fetch_sub(self.0, Relaxed);
    }
}

/// The threads that help with one piece of work.
#[derive(Clone, Copy)]
pub(crate) struct Team<'t, 'scope> {
    /// There is none if the system has no threads to give.
    scope: Option<&'t Scope<'scope>>,
    helpers: &'t Arc<AtomicUsize>,
}

impl<'scope> Team<'_, 'scope> {
    /// Runs `lead`, and waits for the tasks that it has started.
    pub fn gather<R>(lead: impl FnOnce(Team<'_, 'scope>) -> R) -> R {
        static POOL: OnceLock<Option<ThreadPool>> = OnceLock::new();
        let start = || ThreadPoolBuilder::new().num_threads(threads()).stack_size(STACK_BYTES).build().ok();
        let helpers = &Default::default();
        let Some(pool) = POOL.get_or_init(start) else { return lead(Team { scope: None, helpers }) };
        let (result, _lent) = pool.in_place_scope(|scope| {
            let result = lead(Team { scope: Some(scope), helpers });
            let start = Instant::now();
            while helpers.load(Acquire) > 0 && start.elapsed() < SPIN {
                std::hint::spin_loop();
            }
            (result, Cores::lend())
        });
        result
    }

    /// Starts `task` if a core is idle, and says whether it has. Its memory counts as this thread's does.
    pub fn recruit(self, task: impl FnOnce(Team<'_, 'scope>) + Send + 'scope) -> bool {
        let Some((scope, core)) = self.scope.and_then(|it| Some((it, Cores::claim_idle()?))) else {
            return false;
        };
        let (account, helpers) = (Account::current(), self.helpers.clone());
        helpers.fetch_add(1, Relaxed);
        scope.spawn(move |scope| {
            account.enter(|| task(Team { scope: Some(scope), helpers: &helpers }));
            drop(core);
            helpers.fetch_sub(1, AcqRel);
        });
        true
    }
}

/// The parts of a range that fall to one thread, in ascending order.
pub(crate) type Parts<'a> = &'a mut dyn Iterator<Item = Range<usize>>;

/// Cuts `0..count` into parts of at least `least` items, and gives the result of `work` for each thread that has
/// taken some. Which thread gets which parts varies from run to run.
pub(crate) fn share<R: Send>(count: usize, least: usize, work: impl Fn(Parts<'_>) -> R + Sync) -> Vec<R> {
    let results = Mutex::new(Vec::new());
    share_parts(count, least.max(1), &|parts| {
        let result = work(parts);
        locked(&results).push(result);
    });
    std::mem::take(&mut *locked(&results))
}

fn share_parts(count: usize, least: usize, work: &(dyn Fn(Parts<'_>) + Sync)) {
    if count / 2 < least || !is_worth_threads(count / least) || threads() == 1 {
        return work(&mut std::iter::once(0..count));
    }
    // The parts shrink towards the end, so that the threads finish together.
    let end = |start: usize| count.min(start + least.max((count - start) / (4 * threads())));
    let next = AtomicUsize::new(0);
    let claim = || {
        let start = next.fetch_update(Relaxed, Relaxed, |start| (start < count).then(|| end(start))).ok()?;
        Some(start..end(start))
    };
    Team::gather(|team| {
        let mut helpers = 0;
        work(&mut std::iter::from_fn(|| {
            let part = claim()?;
            while helpers * least < count - part.end && team.recruit(|_| work(&mut std::iter::from_fn(claim)))
            {
                helpers += 1;
            }
            Some(part)
        }));
    });
}

/// The result of `work` on each item, in order.
pub(crate) fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let slots = Vec::from_iter(items.into_iter().map(|item| Mutex::new((Some(item), None))));
    share_parts(slots.len(), 1, &|parts| {
        for slot in parts.flat_map(|part| &slots[part]) {
            let (item, result) = &mut *locked(slot);
            *result = item.take().map(&work);
        }
    });
    slots.iter().filter_map(|slot| locked(slot).1.take()).collect()
}

/// Gives `take` the result of `work` for each of `items`, in order, until it fails. Few results are held at a time.
pub(crate) fn stream<T: Sync, R: Send, E: Send>(
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
    mut take: impl FnMut(R) -> Result<(), E> + Send,
) -> Result<(), E> {
    if items.len() < 2 || !can_share(items.len()) {
        return items.iter().map(work).try_for_each(take);
    }
    // The results that wait for their turn, the number of the one that is due, and how it has gone so far.
    let (next, line) = (AtomicUsize::new(0), Mutex::new((BTreeMap::new(), 0, Ok(()), &mut take)));
    let job = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        for (number, result) in numbers.map_while(|number| Some((number, work(items.get(number)?)))) {
            let (waiting, due, outcome, take) = &mut *locked(&line);
            waiting.insert(number, result);
            while let Some(result) = waiting.remove(due).filter(|_| outcome.is_ok()) {
                (*outcome, *due) = (take(result), *due + 1);
            }
            if outcome.is_err() {
                break;
            }
        }
    };
    Team::gather(|team| {
        _ = (1..items.len()).all(|_| team.recruit(|_| job()));
        job();
    });
    std::mem::replace(&mut locked(&line).2, Ok(()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_work_is_done_once_and_keeps_its_order() {
        let sum_below = |end| share(end, 7, |parts| parts.flatten().sum::<usize>()).iter().sum::<usize>();
        assert!(map(1..300, sum_below).into_iter().eq((1..300).map(|end| end * (end - 1) / 2)));
    }

    #[test]
    fn a_stream_keeps_its_order_and_ends_at_the_first_failure() {
        let mut taken = Vec::new();
        let take = |it| if it == 900 { Err(it) } else { Ok(()) }.inspect(|()| taken.push(it));
        assert_eq!(stream(&Vec::from_iter(0..1000), |it| 2 * it, take), Err(900));
        assert!(taken.into_iter().eq((0..900).step_by(2)));
    }
}
