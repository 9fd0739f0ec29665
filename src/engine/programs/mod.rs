//! Engines on integer programs. Each proof is an invariant that a plain query has checked.

pub mod acceleration;
mod certificate;
mod derivation;
mod image;
mod oracle;
pub mod spacer;
pub mod widening;
mod witness;
