//! The paper's own method: asks the solver for a witness within a pattern, or bounded expression,
//! `w1* … wn*` (Esparza, Ganty and Majumdar, 2012), and then within larger ones.
//!
//! Each file is one source of patterns. They are guesses, and the formula decides. Only a complete
//! pattern gives a proof.

pub mod complete;
pub mod cycles;
pub(super) mod deepening;
mod loops;
pub mod rounds;
