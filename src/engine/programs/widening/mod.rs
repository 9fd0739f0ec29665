//! Abstract interpretation with widening (Cousot and Cousot, 1977).
//!
//! The domain is the product of affine equalities, congruences and template bounds
//! (Sankaranarayanan, Sipma and Manna, 2005). Predicates partition each location into phases, with
//! an abstract state each.

mod fixpoint;
mod lattice;
mod refinement;
mod state;
mod template;

pub use refinement::{find, known};
