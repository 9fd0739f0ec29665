//! Work side by side, with the results in order.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use super::status::panicked;
use crate::base::{Budget, Result};

pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Does `work` on up to `jobs` items at a time, and hands each result to `report` once all
/// earlier ones have been. An error cancels the rest.
pub fn in_order<I: Sync, T: Send>(
    items: &[I],
    jobs: usize,
    budget: &Budget,
    work: impl Fn(&I, &Budget) -> T + Sync,
    mut report: impl FnMut(&I, T) -> Result<()>,
) -> Result<()> {
    let (budget, canceller) = budget.cancellable();
    let next = AtomicUsize::new(0);
    let worker = |results: mpsc::Sender<_>| {
        while budget.check_time().is_ok() {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else { break };
            let result = catch_unwind(AssertUnwindSafe(|| work(item, &budget)));
            let _ = results.send((index, result.map_err(|_| panicked())));
        }
    };
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for started in 0..jobs.min(items.len()) {
            let sender = sender.clone();
            match budget.limits.spawn(scope, || worker(sender)) {
                Err(error) if started == 0 => return Err(error),
                Err(_) => break,
                Ok(_) => {}
            }
        }
        drop(sender);
        let mut early = BTreeMap::new();
        let mut due = 0;
        let reported = results.iter().try_for_each(|(index, result)| {
            early.insert(index, result);
            while let Some(result) = early.remove(&due) {
                report(&items[due], result?)?;
                due += 1;
            }
            Ok(())
        });
        canceller.cancel();
        reported
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;
    use crate::base::Error;

    #[test]
    fn results_keep_their_order_when_the_first_comes_last() {
        let last_has_begun = Barrier::new(2);
        let work = |&item: &usize, _: &Budget| {
            if item == 0 || item == 3 {
                last_has_begun.wait();
            }
            item
        };
        let mut seen = Vec::new();
        let report = |_: &usize, result| {
            seen.push(result);
            Ok(())
        };
        in_order(&[0, 1, 2, 3], 2, &Budget::default(), work, report).unwrap();
        assert_eq!(seen, [0, 1, 2, 3]);
    }

    #[test]
    fn a_panic_is_an_internal_error_and_cancels_the_rest() {
        let work = |&item: &usize, budget: &Budget| {
            assert_ne!(item, 0);
            while budget.check_time().is_ok() {
                thread::yield_now();
            }
        };
        let result = in_order(&[0, 1], 2, &Budget::default(), work, |_, ()| Ok(()));
        assert!(matches!(result, Err(Error::Internal(_))));
    }
}
