//! Makes the deadline and the memory limit hold, whether or not the work consults its budget.
//!
//! The work has a thread of its own. If it does not stop when it is told to, it is left behind.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use super::budget::Budget;
use super::error::{Error, Result};

const POLL: Duration = Duration::from_millis(4);
/// How long work may take to stop by itself. It then ends its solvers, and can say how far it got.
const GRACE: Duration = Duration::from_millis(250);

enum Message<T> {
    Provisional(T),
    Final(T),
    Ended(thread::Result<Result<T>>),
}

/// Hands over a result before the work ends.
pub struct Early<T>(Sender<Message<T>>);

impl<T> Early<T> {
    /// It counts if the work is stopped before it has a better one.
    pub fn provisional(&self, result: T) {
        let _ = self.0.send(Message::Provisional(result));
    }

    /// The work has only to wind down.
    pub fn conclude(&self, result: T) {
        let _ = self.0.send(Message::Final(result));
    }
}

/// For work that nobody watches.
impl<T> Default for Early<T> {
    fn default() -> Self {
        Self(mpsc::channel().0)
    }
}

/// Returns soon after the budget's end at the latest.
pub fn watch<T: Send + 'static>(
    budget: &Budget,
    work: impl FnOnce(&Budget, &Early<T>) -> Result<T> + Send + 'static,
) -> Result<T> {
    let ((own, canceller), (sender, messages)) = (budget.cancellable(), mpsc::channel());
    let run = move || {
        let early = Early(sender);
        let result = catch_unwind(AssertUnwindSafe(|| work(&own, &early)));
        let _ = early.0.send(Message::Ended(result));
    };
    budget.limits.check_memory()?;
    budget.limits.thread().spawn(run).map_err(Error::Thread)?;
    let (mut best, mut shortage, mut since) = (None, None, None);
    while since.is_none_or(|since: Instant| since.elapsed() < GRACE) {
        match messages.recv_timeout(POLL) {
            Ok(Message::Provisional(result)) => best = Some(result),
            Ok(Message::Final(result)) => (best, since) = (Some(result), Some(Instant::now())),
            Ok(Message::Ended(result)) => match result.unwrap_or_else(|it| resume_unwind(it)) {
                Err(error) if shortage.is_some() && error.is_inconclusive() => break,
                result => return result,
            },
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        match budget.limits.memory() {
            // It has not stopped growing, and the system's own limit is near.
            Some(usage) if shortage.is_some() && usage.used / 9 > usage.limit / 8 => break,
            Some(usage) if usage.used > usage.limit => {
                shortage.get_or_insert_with(|| Error::memory(usage));
                canceller.cancel();
            }
            _ => {}
        }
        if shortage.is_some() || budget.poll().is_err() {
            since.get_or_insert_with(Instant::now);
        }
    }
    canceller.cancel();
    best.ok_or_else(|| shortage.or(budget.poll().err()).unwrap_or(Error::Cancelled))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::base::{Limit, Limits};

    /// Work that never consults its budget, and ends only with the test.
    fn stuck(budget: &Budget, before: fn(&Early<u8>)) -> Result<u8> {
        let (_test_runs, end) = mpsc::channel::<()>();
        watch(budget, move |_, early| {
            before(early);
            let _ = end.recv();
            Ok(0)
        })
    }

    #[test]
    fn the_deadline_holds_for_work_that_never_asks() {
        let late = Budget::default().within(Some(Duration::ZERO));
        assert!(matches!(stuck(&late, |_| {}), Err(Error::Time(_))));
    }

    #[test]
    fn the_memory_limit_holds_for_work_that_never_asks() {
        let gauge = Arc::new(crate::testing::Memory::default());
        let budget = Budget::new(Limits::default().with_gauge(gauge.clone()));
        let (_test_runs, end) = mpsc::channel::<()>();
        let result = watch(&budget, move |_, _| {
            gauge.take(101);
            Ok(end.recv())
        });
        assert!(matches!(result, Err(Error::Size { limit: Limit::Memory, value: 100, .. })));
    }

    #[test]
    fn a_result_does_not_wait_for_work_that_never_ends() {
        let result = stuck(&Budget::default(), |early| {
            early.provisional(1);
            early.conclude(2);
        });
        assert_eq!(result.unwrap(), 2);
    }
}
