//! What every layer uses: indices, linear arithmetic, limits and errors.

mod borrowed;
pub mod budget;
mod common;
pub mod error;
pub mod graph;
pub mod index;
pub mod interval;
mod limit;
pub mod linear;
pub mod memory;
mod shared;
mod span;
pub mod stats;
mod turn;
mod watchdog;

pub use borrowed::{Int, Map, Set, TiVec};
pub use budget::{Budget, Limits};
pub use common::Common;
pub use error::{Error, Result, SolverFault};
pub use index::{Interner, Names};
pub use interval::Interval;
pub use limit::Limit;
pub use linear::{Comparison, Linear, Relation};
pub use shared::Shared;
pub use span::Span;
pub use stats::Stats;
pub use turn::Turn;
pub use watchdog::{Early, watch};

pub(crate) use index::index_type;
