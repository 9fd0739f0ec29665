//! Linear integer arithmetic, for the many small questions that a search on programs asks.

mod cube;
mod omega;
mod oracle;
mod point;
mod projection;
#[cfg(test)]
mod tests;

pub use cube::Cube;
pub use oracle::Oracle;
pub use point::Point;
