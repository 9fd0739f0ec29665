//! How checks are compiled and solved.

use std::ffi::OsString;
use std::time::Duration;

use crate::solving::DEFAULT_TIMEOUT;

/// How checks are compiled and solved.
///
/// ```
/// use std::time::Duration;
///
/// let options = mhpda2smt::Options::default().solver("z3").timeout(Some(Duration::from_secs(5)));
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(super) solver: Option<OsString>,
    pub(super) timeout: Option<Duration>,
    pub(super) shortest: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { solver: None, timeout: Some(DEFAULT_TIMEOUT), shortest: false }
    }
}

impl Options {
    /// Uses `z3`, `cvc5` or the executable at a path. By default z3 and cvc5 race, as far as they
    /// are on `PATH` or named by `MHPDA2SMT_Z3` and `MHPDA2SMT_CVC5`.
    pub fn solver(self, solver: impl Into<OsString>) -> Self {
        Self { solver: Some(solver.into()), ..self }
    }

    /// Bounds each call. The default is 60 seconds. Work that has not stopped a quarter of a second
    /// later is left to end on its own thread.
    pub fn timeout(self, timeout: Option<Duration>) -> Self {
        Self { timeout, ..self }
    }

    /// Asks for a shortest witness.
    pub fn shortest(self, shortest: bool) -> Self {
        Self { shortest, ..self }
    }
}
