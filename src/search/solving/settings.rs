//! How checks are answered.

use std::time::Duration;

use crate::base::Stats;
use crate::encode::Encoding;
use crate::solver::Solvers;

/// A search without a pattern need not end, and neither need a solver.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub solvers: &'a Solvers,
    pub encoding: Encoding,
    pub shortest: bool,
    pub stats: &'a Stats,
    /// Hears in a few words what is being done now.
    pub progress: &'a (dyn Fn(&str) + Sync),
}
