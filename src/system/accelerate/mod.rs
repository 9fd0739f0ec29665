//! Loop acceleration: one rule for many rounds of another. The encoder, the Horn clauses and the
//! search all take their loops from here.
//!
//! [`power`] is exact. It tries these in turn:
//!
//! | file | repeats |
//! | --- | --- |
//! | `steady` | rounds whose terms settle into closed forms, as in Boigelot's and in Finkel and Leroux's affine loops |
//! | `periodic` | the same for several rounds as one, and for variables that wrap around |
//! | `orbit` | a fixed number of rounds from known values, a phase at a time |
//! | `phases` | rounds whose cases follow each other in a flat order |
//!
//! [`ray`] and [`leaps`] give only some runs of a loop, but take any. The search learns its loops by them.

mod choices;
mod closed_form;
mod feasible;
mod guards;
mod orbit;
mod periodic;
mod phases;
mod polynomial;
mod power;
pub mod ray;
mod settling;
mod steady;
mod throughout;
mod times;

pub use orbit::leaps;
pub use periodic::wrapped;
pub use power::{can_repeat, power, relation, spans, unsettled};
pub use times::{Known, Loop, Power, Times, once};
