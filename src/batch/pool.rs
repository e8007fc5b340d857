//! Works on items in parallel, and hands over the results in the order of the items.
//!
//! No thread only coordinates. Each one takes an item, works on it, and then hands over whatever results are
//! due, so that a small grammar costs no switch of threads.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::sync::{Condvar, Mutex};
use std::thread;

use crate::cells::locked;
use crate::parallel::{self, Cores, STACK_BYTES};

/// A number of threads, the caller's included.
#[derive(Clone, Copy)]
pub(crate) struct Pool {
    jobs: usize,
}

impl Pool {
    /// Starts no thread.
    pub const SERIAL: Pool = Pool { jobs: 1 };

    /// The weight of results, for each job, that may wait behind a slow item before the others pause.
    pub const LOOK_AHEAD: usize = 1024;

    /// Without a number, a job for each core.
    pub fn new(jobs: Option<NonZeroUsize>) -> Pool {
        Pool { jobs: jobs.map_or_else(parallel::threads, NonZeroUsize::get) }
    }

    pub fn jobs(self) -> usize {
        self.jobs
    }

    /// Gives `take` the result of `work` on each item, in order, until it fails. A result has a `weight`
    /// of at least 1, which should grow with its memory.
    pub fn run<T, R: Send, E: Send>(
        self,
        items: impl Iterator<Item = T> + Send,
        work: impl Fn(T) -> R + Sync,
        weight: impl Fn(&R) -> usize + Sync,
        mut take: impl FnMut(R) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let jobs = self.jobs.min(items.size_hint().1.unwrap_or(usize::MAX));
        if jobs <= 1 {
            return items.map(work).try_for_each(take);
        }
        let items = Mutex::new(items.fuse().enumerate());
        let line = Line::new(jobs.saturating_mul(Pool::LOOK_AHEAD), &mut take);
        let job = || {
            let _alarm = StopOnPanic(&line);
            while line.wait_for_room() {
                let Some((number, item)) = locked(&items).next() else { break };
                let result = work(item);
                line.add(number, weight(&result), result);
            }
        };
        let other_job = || {
            let _core = Cores::occupy();
            job();
        };
        // The core of a job that has ended can help with the grammars that are left.
        let _lent = thread::scope(|scope| {
            // If the system has no more threads to give, those that it gave do the work.
            let start =
                |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, other_job).map(drop);
            let _ = (1..jobs).try_for_each(start);
            job();
            Cores::lend()
        });
        locked(&line.state).error.take().map_or(Ok(()), Err)
    }
}

/// The results that wait for their turn.
struct Line<R, E, F> {
    state: Mutex<State<R, E, F>>,
    room: Condvar,
    limit: usize,
}

struct State<R, E, F> {
    /// Results and their weights, from the item `first` on.
    waiting: VecDeque<Option<(R, usize)>>,
    first: usize,
    weight: usize,
    /// Absent while a thread is handing over.
    take: Option<F>,
    is_stopped: bool,
    error: Option<E>,
}

impl<R, E, F: FnMut(R) -> Result<(), E>> Line<R, E, F> {
    fn new(limit: usize, take: F) -> Self {
        let waiting = VecDeque::new();
        let state = State { waiting, first: 0, weight: 0, take: Some(take), is_stopped: false, error: None };
        Line { state: Mutex::new(state), room: Condvar::new(), limit }
    }

    /// Whether to go on.
    fn wait_for_room(&self) -> bool {
        let state = self.room.wait_while(locked(&self.state), |it| it.weight >= self.limit && !it.is_stopped);
        state.is_ok_and(|it| !it.is_stopped)
    }

    /// Adds the result of the item `number`, and hands over what is due, unless another thread is at it.
    fn add(&self, number: usize, weight: usize, result: R) {
        let mut state = locked(&self.state);
        let place = number - state.first;
        if state.waiting.len() <= place {
            state.waiting.resize_with(place + 1, || None);
        }
        state.waiting[place] = Some((result, weight));
        state.weight += weight;
        let Some(mut take) = state.take.take() else { return };
        while let Some((result, weight)) = state.waiting.front_mut().and_then(Option::take) {
            state.waiting.pop_front();
            state.first += 1;
            drop(state);
            let taken = take(result);
            state = locked(&self.state);
            if state.weight >= self.limit || taken.is_err() {
                self.room.notify_all();
            }
            state.weight -= weight;
            if let Err(error) = taken {
                (state.error, state.is_stopped) = (Some(error), true);
                return;
            }
        }
        state.take = Some(take);
    }
}

/// Releases the threads that would wait for ever on the result of one that panics.
struct StopOnPanic<'a, R, E, F>(&'a Line<R, E, F>);

impl<R, E, F> Drop for StopOnPanic<'_, R, E, F> {
    fn drop(&mut self) {
        if thread::panicking() {
            locked(&self.0.state).is_stopped = true;
            self.0.room.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::time::Duration;

    use super::*;

    #[test]
    fn results_come_in_order_and_few_run_ahead_of_a_slow_one() {
        let started = AtomicUsize::new(0);
        let work = |item| {
            started.fetch_add(1, SeqCst);
            thread::sleep(Duration::from_millis(if item % 100 == 0 { 20 } else { 0 }));
            item
        };
        let mut next = 0;
        let take = |item: usize| {
            assert_eq!(item, next);
            assert!(started.load(SeqCst) <= item + 4 * 3);
            next += 1;
            if item == 450 { Err(item) } else { Ok(()) }
        };
        assert_eq!(Pool { jobs: 4 }.run(0.., work, |_| Pool::LOOK_AHEAD / 2, take), Err(450));
    }

    #[test]
    #[should_panic]
    fn a_panic_ends_the_run() {
        let _ = Pool { jobs: 3 }.run(0.., |item| assert_ne!(item, 5), |()| 1, Ok::<(), ()>);
    }
}
