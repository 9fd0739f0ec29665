//! Engines for a case that asks whether one context-free language lies within others.

pub mod drawn;
pub mod in_order;
pub mod induction;
pub mod pumps;
mod surroundings;
mod witness;
