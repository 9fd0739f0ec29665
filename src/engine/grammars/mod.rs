//! What the engines on inclusions between context-free languages share.

pub mod contexts;
pub mod witness;
