//! Slicing may have left no goal.

use crate::base::{Int, Result};
use crate::search::forms::net::Net;
use crate::search::strategies::strategy::{Finding, Job};

pub fn conclude(net: &Net<Int>, _: &Job) -> Result<Finding> {
    Ok(match (net.goals.is_empty(), net.lost_goal_to_pairs) {
        (false, _) => Finding::Nothing,
        (true, false) => Finding::proof("no transition leads to a goal"),
        (true, true) => Finding::proof("mutual exclusion analysis"),
    })
}
