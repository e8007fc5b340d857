//! What the work on one grammar has used, on whichever threads.
//!
//! The allocator calls the functions here, so they must not allocate or panic.

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::process;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicIsize, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::Moment;
use crate::text::printable;

/// How many bytes a thread may take or free before it tells the others.
const BATCH: isize = 256 << 10;

/// The exit status for a budget that has run out.
const OUT_OF_BUDGET: i32 = 3;

thread_local! {
    /// The bytes that this thread has taken, less those that it has freed, and that are in no account yet.
    static UNSETTLED: Cell<isize> = const { Cell::new(0) };
    /// It has no destructor, since the allocator is still called while a thread ends.
    static CURRENT: RefCell<ManuallyDrop<Account>> = const { RefCell::new(ManuallyDrop::new(Account(None))) };
}

/// The bytes that the whole process holds.
static TOTAL: AtomicIsize = AtomicIsize::new(0);

/// The total at which the process ends itself, since the system would kill it without a word.
pub(super) static CEILING: AtomicUsize = AtomicUsize::new(usize::MAX);

/// The memory of one grammar's work, and when that work began. Clones are the same account.
#[derive(Clone)]
pub(crate) struct Account(Option<Arc<Usage>>);

struct Usage {
    opened: Moment,
    /// The nanoseconds since then that do not count.
    excused: AtomicU64,
    file: OnceLock<String>,
    held: AtomicIsize,
    peak: AtomicIsize,
}

impl Account {
    /// An account for work that begins now.
    pub fn open() -> Account {
        let (excused, file, held, peak) = Default::default();
        Account(Some(Arc::new(Usage { opened: Moment::now(), excused, file, held, peak })))
    }

    /// The account that this thread has entered. Outside of any, it is one that counts nothing.
    pub fn current() -> Account {
        CURRENT.with_borrow(|it| Account::clone(it))
    }

    /// Says which file to blame if the process runs out of memory. The first name stands.
    pub fn about(self, file: &str) -> Account {
        self.0.iter().for_each(|usage| _ = usage.file.get_or_init(|| printable(file).into_owned()));
        self
    }

    /// Charges what this thread takes and frees during `work` to this account, and to no other.
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Restore(Account);
        impl Drop for Restore {
            fn drop(&mut self) {
                switch(&mut self.0);
            }
        }
        let mut outer = Restore(self.clone());
        switch(&mut outer.0);
        work()
    }

    /// The bytes that the work holds now.
    pub fn held(&self) -> usize {
        self.0.as_ref().map_or(0, |usage| usage.held.load(Relaxed).max(0).cast_unsigned())
    }

    /// Does not count this `time`, in which the work has waited for its turn.
    pub fn excuse(&self, time: Duration) {
        self.0.iter().for_each(|usage| _ = usage.excused.fetch_add(time.as_nanos() as u64, Relaxed));
    }

    pub(super) fn opened(&self) -> Option<Moment> {
        self.0.as_ref().map(|usage| usage.opened.after(Duration::from_nanos(usage.excused.load(Relaxed))))
    }
}

/// Exchanges `account` with the thread's current one.
fn switch(account: &mut Account) {
    settle();
    CURRENT.with_borrow_mut(|current| std::mem::swap(&mut **current, account));
}

fn with_usage<T>(read: impl FnOnce(&Usage) -> T) -> Option<T> {
    CURRENT.with(|current| current.try_borrow().ok()?.0.as_deref().map(read))
}

/// The most that the current account has held, or would hold with `more` bytes.
#[inline]
pub(super) fn peak_with(more: usize) -> usize {
    let peak = with_usage(|usage| {
        let held = usage.held.load(Relaxed).saturating_add(UNSETTLED.get()).saturating_add_unsigned(more);
        usage.peak.load(Relaxed).max(held)
    });
    peak.unwrap_or(0).cast_unsigned()
}

/// Records a peak, so that a limit which it has passed stays passed.
pub(super) fn record_peak(bytes: usize) {
    with_usage(|usage| usage.peak.fetch_max(bytes.cast_signed(), Relaxed));
}

#[inline]
pub(super) fn charge(bytes: isize) {
    let unsettled = UNSETTLED.get().wrapping_add(bytes);
    UNSETTLED.set(unsettled);
    if unsettled > BATCH {
        settle();
    }
}

#[inline]
pub(super) fn refund(bytes: isize) {
    let unsettled = UNSETTLED.get().wrapping_sub(bytes);
    UNSETTLED.set(unsettled);
    if unsettled < -BATCH {
        settle();
    }
}

#[cold]
fn settle() {
    let bytes = UNSETTLED.replace(0);
    with_usage(|usage| {
        usage.peak.fetch_max(usage.held.fetch_add(bytes, Relaxed).wrapping_add(bytes), Relaxed)
    });
    let total = TOTAL.fetch_add(bytes, Relaxed).wrapping_add(bytes);
    if bytes > 0 && total.max(0).cast_unsigned() > CEILING.load(Relaxed) {
        out_of_memory();
    }
}

/// Ends the process, which cannot have the memory that it needs for its next step.
#[cold]
pub(super) fn out_of_memory() -> ! {
    CEILING.store(usize::MAX, Relaxed);
    let mut stderr = io::stderr().lock();
    // If standard error is gone, there is nowhere left to say so.
    let _ = writeln!(stderr, "error: the memory that this process may use ran out");
    with_usage(|usage| usage.file.get().map(|file| writeln!(stderr, "--> {file}")));
    let _ = writeln!(
        stderr,
        " = help: a lower `--max-memory` stops the work on a grammar before it comes to this"
    );
    process::exit(OUT_OF_BUDGET)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accounts_nest_and_are_shared_between_threads() {
        let (outer, inner) = (Account::open(), Account::open());
        outer.enter(|| {
            charge(100);
            inner.enter(|| charge(7));
            let shared = Account::current();
            std::thread::spawn(move || shared.enter(|| charge(20))).join().unwrap();
            refund(3);
        });
        charge(1000);
        assert_eq!((outer.held(), inner.held(), Account::current().held()), (117, 7, 0));
    }

    #[test]
    fn a_peak_between_two_looks_counts() {
        Account::open().enter(|| {
            charge(5 << 20);
            refund(5 << 20);
            assert_eq!([0, 6 << 20].map(peak_with), [5 << 20, 6 << 20]);
        });
    }
}
