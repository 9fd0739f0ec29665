//! What stays the same while one machine is encoded.

use crate::encode::context::Context;
use crate::encode::exponents::Exponents;
use crate::model::Machine;
use crate::reduce::family::Part;

pub struct Encoder<'a> {
    pub context: Context<'a>,
    pub name: &'a str,
    pub machine: &'a Machine,
    pub exponents: Exponents,
    /// The parts that automata follow, in order.
    pub by_automata: Vec<Part>,
}

impl Encoder<'_> {
    pub fn is_direct(&self, part: Part) -> bool {
        self.by_automata.binary_search(&part).is_err()
    }
}
