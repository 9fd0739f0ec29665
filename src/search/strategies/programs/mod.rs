//! Strategies on integer programs. Each proof is an invariant that a plain query has checked.

mod arithmetic;
mod certificate;
pub mod hulls;
pub mod spacer;
