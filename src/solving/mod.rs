//! One check with a pattern: compile, race the solvers, replay, shorten. Knows nothing of engines.

mod answer;
pub mod audit;
mod encoded;
pub mod fold;
mod length;
mod question;
mod settings;
mod within;

pub use answer::{Scope, Verdict, Witness};
pub use encoded::{Encoded, Exponents};
pub use question::Question;
pub use settings::{DEFAULT_TIMEOUT, Search};
pub use within::witness_within;
