//! Types of other crates, under the names that we use.

pub use num_bigint::BigInt as Int;
pub use rustc_hash::{FxHashMap as Map, FxHashSet as Set};
pub use typed_index_collections::TiVec;
