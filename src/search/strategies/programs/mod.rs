//! Strategies on integer programs. Each proof is an invariant that a plain query has checked.

mod arithmetic;
mod certificate;
mod derivation;
pub mod hulls;
mod image;
mod passages;
pub mod regions;
pub mod spacer;
mod witness;
