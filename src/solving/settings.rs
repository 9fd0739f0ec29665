//! How checks are answered.

use std::sync::Arc;
use std::time::Duration;

use crate::base::Stats;
use crate::encode::Encoding;
use crate::solver::Solvers;

/// A search without a pattern need not end, and neither need a solver.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub struct Search {
    pub solvers: Solvers,
    pub encoding: Encoding,
    pub shortest: bool,
    /// The names of the engines for checks without a pattern. With none, all of them run.
    pub engines: Vec<String>,
    pub stats: Stats,
    /// Hears in a few words what is being done now.
    pub progress: Arc<dyn Fn(&str) + Send + Sync>,
}

impl Search {
    /// It takes any witness, and reports nothing on its way.
    pub fn new(solvers: Solvers) -> Self {
        let (encoding, stats) = (Encoding::Auto, Stats::default());
        let (engines, progress) = (Vec::new(), Arc::new(|_: &str| {}));
        Self { solvers, encoding, shortest: false, engines, stats, progress }
    }
}
