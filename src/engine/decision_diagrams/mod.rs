//! All reachable markings as one multi-valued decision diagram (MDD), built by saturation (Ciardo,
//! Lüttgen and Siminiceanu, 2001). It suits bounded nets whose rules are local.

mod diagrams;
mod events;
mod order;
mod reach;
mod saturation;

pub use reach::explore;
#[cfg(test)]
pub use reach::{fits, search};
