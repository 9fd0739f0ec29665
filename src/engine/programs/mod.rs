//! Engines on integer programs. Each proof is an invariant that a plain query has checked.

pub mod acceleration;
mod certificate;
mod derivation;
mod image;
mod oracle;
mod passages;
pub mod spacer;
pub mod widening;
mod witness;
