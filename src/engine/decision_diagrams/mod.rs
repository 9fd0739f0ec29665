//! All reachable markings as one decision diagram, built by saturation (Ciardo, Lüttgen and
//! Siminiceanu). It suits bounded nets whose rules are local, however many markings they have.

mod diagrams;
mod events;
mod order;
mod reach;
mod saturation;

pub use reach::explore;
#[cfg(test)]
pub use reach::{fits, search};
