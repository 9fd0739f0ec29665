//! Strategies for a case that asks whether one context-free language lies within others.

pub mod drawn;
pub mod in_order;
pub mod induction;
mod witness;
