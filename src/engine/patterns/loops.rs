//! Loops of a net that may be worth repeating: cycles of its processes, and loops of short runs.

use std::cell::RefCell;
use std::collections::{BTreeSet, VecDeque};
use std::hash::BuildHasher;

use itertools::Itertools;
use num_traits::{Signed, ToPrimitive};
use rustc_hash::FxBuildHasher;

use super::deepening::Round;
use crate::base::{Budget, Int, Limit, Map, Result, TiVec};
use crate::engine::interface::Finding;
use crate::engine::karp_miller::KarpMiller;
use crate::engine::nets::marking::Triggers;
use crate::model::{Letter, Machine};
use crate::solving::fold::{LONGEST_LOOP, fold};
use crate::system::net::{Net, RuleId};

/// Numbers up to this keep their value when a net is scaled down.
const SMALL: i64 = 6;
const SCALED_DOWN_ENTRIES: usize = 200_000;
const WALKS: usize = 12;
const WALK_LENGTH: usize = 200;

/// For each of the letters, the shortest cycle of its process that starts with it.
pub fn control_cycles(machine: &Machine, letters: &[Letter], budget: &Budget) -> Result<Round> {
    let edges =
        letters.iter().filter_map(|label| Some((*label, machine.transitions.get(label)?.edge?)));
    let leaving = edges.clone().into_group_map_by(|(_, edge)| (edge.process, edge.from));
    let mut cycles = Round::new();
    for (label, edge) in edges {
        budget.check_time()?;
        let mut paths = Map::from_iter([(edge.to, vec![label])]);
        let mut pending = VecDeque::from([edge.to]);
        while let Some(state) = pending.pop_front().filter(|_| !paths.contains_key(&edge.from)) {
            for (label, next) in leaving.get(&(edge.process, state)).into_iter().flatten() {
                if paths[&state].len() < LONGEST_LOOP && !paths.contains_key(&next.to) {
                    paths.insert(next.to, [&paths[&state][..], &[*label]].concat());
                    pending.push_back(next.to);
                }
            }
        }
        cycles.extend(paths.remove(&edge.from));
    }
    Ok(cycles)
}

/// The net with its large numbers made small but kept in order, and whether it had any.
fn scaled_down(net: &Net<Int>) -> Option<(Net<i64>, bool)> {
    let small = |number: &Int| number.to_i64().filter(|number| (-SMALL..=SMALL).contains(number));
    let large = RefCell::new(BTreeSet::new());
    net.convert(net.places, Some, |number| {
        large.borrow_mut().extend(small(number).is_none().then(|| number.abs()));
        Some(())
    });
    let ranks: Map<Int, i64> = large.into_inner().into_iter().zip(1..).collect();
    let shrink = |number: &Int| {
        small(number)
            .or_else(|| Some(number.signum().to_i64()? * (SMALL + 2 * ranks[&number.abs()])))
    };
    Some((net.convert(net.places, Some, shrink)?, !ranks.is_empty()))
}

/// The blocks of a run that reaches a goal once the large numbers are made small; else none.
pub fn scaled_down_run(net: &Net<Int>, budget: &Budget) -> Result<Round> {
    let Some((net, true)) = scaled_down(net) else { return Ok(Round::new()) };
    let brief = budget.capped(Limit::Product, SCALED_DOWN_ENTRIES);
    Ok(match KarpMiller::new(&net).run(&brief)? {
        Finding::Witness { words } => words.concat().into_iter().map(|power| power.word).collect(),
        _ => Round::new(),
    })
}

/// The loops of some runs whose choices follow fixed heuristics, which makes them periodic.
pub fn walked_loops(net: &Net<Int>, budget: &Budget) -> Result<Round> {
    let Some((net, _)) = scaled_down(net) else { return Ok(Round::new()) };
    let triggers = Triggers::new(&net);
    let mut loops = Round::new();
    for walk in 0..WALKS {
        let takes_turns = walk % 3 == 0;
        let mut last_fired: TiVec<RuleId, usize> = vec![0; net.rules.len()].into();
        let (mut marking, mut labels) = (net.initial.clone(), Vec::new());
        for step in 1..=WALK_LENGTH {
            budget.check_time()?;
            let heuristic =
                |&rule: &RuleId| (last_fired[rule], FxBuildHasher.hash_one((rule, walk, rule)));
            let Some(rule) = triggers.enabled(&net, &marking).into_iter().min_by_key(heuristic)
            else {
                break;
            };
            let Some(next) = net.rules[rule].fire(&marking) else { break };
            marking = next;
            labels.extend(net.rules[rule].label);
            // A rule that only chooses an initial value must not be favoured for ever.
            if takes_turns || (net.rules[rule].label.is_none() && step > 2 * SMALL as usize) {
                last_fired[rule] = step;
            }
        }
        loops.extend(fold(&labels).into_iter().map(|power| power.word));
    }
    Ok(loops)
}
