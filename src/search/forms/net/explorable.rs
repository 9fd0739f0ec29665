//! A net in machine words, with what is known of its markings.

use super::form::Net;
use super::pairs::Pairs;
use super::slice::reversed;
use crate::base::{Budget, Int, Result};

pub struct Explorable {
    pub net: Net<i64>,
    /// The pairs of places that a run from the start may fill.
    pub pairs: Option<Pairs>,
    /// The net run backwards, if that is a net too.
    pub mirror: Option<Net<i64>>,
    /// The pairs that can occur on a way into the goal.
    pub viable: Option<Pairs>,
}

impl Explorable {
    /// `None` if a number is too large.
    pub fn of(net: &Net<Int>, budget: &Budget) -> Result<Option<Self>> {
        let Some(small) = net.in_machine_words() else { return Ok(None) };
        let mirror = reversed(net);
        Ok(Some(Self {
            net: small,
            pairs: Pairs::of(net, budget)?,
            viable: mirror.as_ref().map(|net| Pairs::of(net, budget)).transpose()?.flatten(),
            mirror: mirror.and_then(|net| net.in_machine_words()),
        }))
    }
}
