//! Machines. A word fixes a machine's run up to its chosen values, so control, variables and channels
//! have small direct encodings. Stacks, and on the paper's route everything, go through automata.

mod bounds;
mod channels;
mod choices;
mod configuration;
mod contents;
mod control;
mod deadlock;
mod encoder;
mod goals;
mod passage;
mod prefix;
mod repetition;
mod round;
mod run;
mod stacks;
mod step;
mod stretches;
mod throughout;
mod times;
mod trail;
mod values;
mod whole;

pub use repetition::can_repeat;
pub use trail::Trail;
