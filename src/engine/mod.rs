//! The engines: each is one technique, and a function from a view of a check to a finding.
//! They know nothing of how the check was spelled, or of each other's time.

pub mod grammars;
pub mod interface;
pub mod languages;
pub mod nets;
pub mod programs;
pub mod protocols;
pub mod pushdown;
pub mod scheduler;
pub mod walks;
