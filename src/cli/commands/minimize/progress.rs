//! The bounds of a search that takes a while.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::cli::console;
use crate::minimize::{Goal, Minimized};
use crate::rewrite::Work;
use crate::{Error, Grammar};

/// The bounds are shown at most this often.
const INTERVAL: Duration = Duration::from_secs(1);

/// Minimises, while another thread shows the bounds if they have moved.
pub(super) fn watched(
    grammar: &Grammar,
    goal: Goal,
    work: &mut Work,
    noun: &str,
) -> Result<Minimized, Error> {
    let (sender, receiver) = mpsc::channel();
    let show = move || {
        let (start, mut due, mut latest, mut shown) = (Instant::now(), INTERVAL, None, None);
        loop {
            match receiver.recv_timeout(due.saturating_sub(start.elapsed())) {
                Ok(bounds) => latest = Some(bounds),
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    if let Some((lower, upper)) = latest.filter(|_| latest != shown) {
                        console::say(&format!("{} s: between {lower} and {upper} {noun}s", due.as_secs()));
                    }
                    (shown, due) = (latest, due + INTERVAL);
                }
            }
        }
    };
    thread::scope(|scope| {
        scope.spawn(show);
        grammar.minimize_within(goal, work, &mut move |lower, upper| _ = sender.send((lower, upper)))
    })
}
