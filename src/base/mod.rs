//! What every layer uses: indices, linear arithmetic, limits and errors.

pub mod budget;
mod common;
pub mod error;
pub mod graph;
pub mod index;
pub mod interval;
pub mod linear;
mod shared;
mod span;
pub mod stats;
mod turn;

pub use budget::{Budget, Limit, Limits};
pub use common::Common;
pub use error::{Error, Result, SolverFault};
pub use index::{Interner, Names};
pub use interval::Interval;
pub use linear::{Comparison, Linear, Relation};
pub use num_bigint::BigInt as Int;
pub use rustc_hash::{FxHashMap as Map, FxHashSet as Set};
pub use shared::Shared;
pub use span::Span;
pub use stats::Stats;
pub use turn::Turn;
pub use typed_index_collections::TiVec;

pub(crate) use index::index_type;
