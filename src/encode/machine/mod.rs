//! Machines. A word fixes a machine's run up to its chosen values, so control, variables and channels
//! have small direct encodings. Stacks, and on the paper's route everything, go through automata.

mod bounds;
mod channels;
mod configuration;
mod contents;
mod control;
mod deadlock;
mod encoder;
mod goals;
mod layout;
mod paths;
mod prefix;
mod round;
mod run;
mod stacks;
mod stretches;
mod trail;
mod values;
mod whole;

pub use trail::Trail;
