//! The permission of one piece of work to use a processor.
//!
//! Work whose turn is over stops the next time that it consults its budget, and goes on from there.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

#[derive(Debug, Default)]
pub struct Turn {
    is_over: AtomicBool,
    is_idle: AtomicBool,
    frontier: AtomicUsize,
    lock: Mutex<()>,
    begun: Condvar,
}

impl Turn {
    pub fn begin(&self) {
        let _lock = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
        self.is_over.store(false, Ordering::Relaxed);
        self.begun.notify_all();
    }

    pub fn end(&self) {
        self.is_over.store(true, Ordering::Relaxed);
    }

    pub fn is_over(&self) -> bool {
        self.is_over.load(Ordering::Relaxed)
    }

    pub(super) fn wait(&self) {
        let lock = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
        drop(self.begun.wait_while(lock, |()| self.is_over()));
    }

    /// Whether the work waits for other work, and so has no use for a turn.
    pub fn is_idle(&self) -> bool {
        self.is_idle.load(Ordering::Relaxed)
    }

    /// How many states the work has yet to visit, as it last reported.
    pub fn frontier(&self) -> usize {
        self.frontier.load(Ordering::Relaxed)
    }

    pub(super) fn set_frontier(&self, states: usize) {
        self.frontier.store(states, Ordering::Relaxed);
    }

    pub(super) fn set_idle(&self, is_idle: bool) {
        self.is_idle.store(is_idle, Ordering::Relaxed);
    }
}
