//! Linear arithmetic on conditions: normal forms, cubes, the Omega test, projection and simplex.
//! The interpreter has its own.

mod conditions;
pub mod cooper;
mod cube;
pub mod omega;
mod point;
mod projection;
pub mod simplex;
#[cfg(test)]
mod tests;

pub use conditions::{
    Term, at_least_zero, clauses, denied, is_zero, least_residue, signed, substituted, term_of,
};
pub use cube::Cube;
pub use point::Point;
