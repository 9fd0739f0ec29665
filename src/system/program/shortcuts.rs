//! Rules that take a cycle any number of times in one step. They add no run.

use std::collections::VecDeque;

use itertools::Itertools;

use super::form::{Location, Program, Transition};
use crate::base::{Budget, Result, Set};
use crate::system::accelerate::relation;
use crate::system::rule::Rule;

const LONGEST_CYCLE: usize = 8;
const MOST_PATHS: usize = 200;
/// A solver loses more by a larger rule than it gains.
const LARGEST_SHORTCUT: usize = 400;

/// For each cycle that passes the test and has an exact formula.
pub fn add_shortcuts(
    program: &mut Program,
    may_repeat: impl Fn(&Rule) -> bool,
    budget: &Budget,
) -> Result<()> {
    let mut shortcuts = Vec::new();
    for to in program.sites.keys() {
        for cycle in cycles_at(program, to, budget)?.into_iter().filter(&may_repeat) {
            let is_small = |rule: &Rule| rule.size() <= LARGEST_SHORTCUT.max(2 * cycle.size());
            shortcuts.extend(
                relation(&cycle, &2.into(), budget)?
                    .filter(is_small)
                    .map(|rule| Transition { to, rule }),
            );
        }
    }
    shortcuts.into_iter().unique().for_each(|it| program.sites[it.to].rules.push(it));
    Ok(())
}

/// Simple cycles, each as one rule. A cycle belongs to its first location.
fn cycles_at(program: &Program, at: Location, budget: &Budget) -> Result<Vec<Rule>> {
    let start = (at, Rule::new(&program.kinds), Set::default());
    let (mut cycles, mut paths) = (Vec::new(), VecDeque::from([start]));
    for _ in 0..MOST_PATHS {
        let Some((end, path, seen)) = paths.pop_front() else { break };
        for next in &program.sites[end].rules {
            let goes_on =
                next.to > at && !seen.contains(&next.to) && seen.len() + 1 < LONGEST_CYCLE;
            if next.to != at && !goes_on {
                continue;
            }
            budget.check_time()?;
            let rule = program.then(path.clone(), next);
            match goes_on {
                true => paths.push_back((
                    next.to,
                    rule,
                    seen.iter().copied().chain([next.to]).collect(),
                )),
                false => cycles.push(rule.with_definitions(budget)?),
            }
        }
    }
    Ok(cycles)
}
