//! The engines: each is one technique, and a function from a view of a check to a finding.
//! They know nothing of how the check was spelled, or of each other's time.
//!
//! A module has the name that `--engine` knows it by. Those on integer programs are in `programs`.
//! `nets` and `grammars` hold what several engines share.

pub mod backward_coverability;
pub mod decision_diagrams;
pub mod deterministic_product;
pub mod directed_reachability;
pub mod enumeration;
mod grammars;
pub mod interface;
pub mod karp_miller;
pub mod korenjak_hopcroft;
pub mod nets;
pub mod parikh_images;
pub mod patterns;
pub mod programs;
pub mod pushdown_reachability;
pub mod random_walks;
pub mod regular_approximation;
pub mod sampling;
pub mod scheduler;
pub mod state_equation;
pub mod structural_reduction;
pub mod stubborn_sets;
