//! Enumeration of words, the shorter ones first. It tells up to which length there is no witness.

pub mod dfas;
pub mod grammars;
