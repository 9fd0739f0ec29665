//! Breadth first through packed markings, firing only the rules of a stubborn set.

use itertools::Itertools;
use smallvec::SmallVec;

use super::enabled::Enabled;
use super::net_sets::Stubborn;
use crate::base::{Budget, Interner, Limit, Result};
use crate::engine::interface::{Finding, Job};
use crate::engine::structural_reduction::mapped_back;
use crate::solving::fold::fold;
use crate::system::net::{Dense, Net, Reduced, RuleId};

/// For each place with tokens, its distance from the last one, and its count unless that is 1.
type Packed = SmallVec<[u8; 24]>;

pub fn explore(view: &Reduced, job: &Job) -> Result<Finding> {
    mapped_back(view, search(&view.net, job.budget)?, job.budget)
}

pub fn search(net: &Net<i64>, budget: &Budget) -> Result<Finding> {
    let mut choice = Choice::new(net);
    let (mut marking, mut next) = (net.start(), net.start());
    let mut seen = Interner::<usize, Packed>::default();
    let mut parents: Vec<Option<(u32, RuleId)>> = vec![None];
    seen.intern(pack(&marking));
    let (mut index, mut weight) = (0, 0);
    while index < seen.len() {
        budget.check_time()?;
        budget.report_frontier(seen.len() - index);
        unpack(&seen[index], &mut marking);
        if net.goals.iter().any(|goal| goal.holds_in(&marking)) {
            let steps = std::iter::successors(parents[index], |step| parents[step.0 as usize]);
            let mut labels = steps.filter_map(|step| net.rules[step.1].label).collect_vec();
            labels.reverse();
            return Ok(Finding::word(fold(&labels)));
        }
        for id in choice.rules(&marking) {
            next.copy_from_slice(&marking);
            if net.rules[id].fire_in(&mut next).is_none()
                || weight > budget.limits.get(Limit::Product)
            {
                return Ok(Finding::Nothing);
            }
            let packed = pack(&next);
            let own = 4 + packed.len() / 12;
            if seen.insert(packed).1 {
                parents.push(Some((index as u32, id)));
                weight += own;
            }
        }
        index += 1;
    }
    Ok(Finding::proof("exhausted state space"))
}

/// Stubborn sets while they pay, and else all enabled rules, which are much cheaper to find.
struct Choice<'n> {
    stubborn: Stubborn<'n>,
    enabled: Enabled<'n>,
    markings: usize,
    /// How many rules the stubborn sets have kept, and of how many.
    kept: usize,
    offered: usize,
}

impl<'n> Choice<'n> {
    const TRIAL: usize = 256;

    fn new(net: &'n Net<i64>) -> Self {
        let (stubborn, enabled) = (Stubborn::new(net), Enabled::new(net));
        Self { stubborn, enabled, markings: 0, kept: 0, offered: 0 }
    }

    fn rules(&mut self, marking: &Dense) -> Vec<RuleId> {
        self.markings += 1;
        let pays = self.markings < Self::TRIAL || 8 * self.kept < 7 * self.offered;
        let all = self.enabled.rules(marking);
        if !pays && !self.markings.is_multiple_of(Self::TRIAL) {
            return all;
        }
        let few = self.stubborn.rules(marking);
        self.kept += few.len();
        self.offered += all.len();
        few
    }
}

fn pack(marking: &Dense) -> Packed {
    let (mut bytes, mut last) = (Packed::new(), 0);
    let mut write = |mut number: u64| {
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
    };
    for (place, &count) in marking.iter().enumerate().filter(|it| *it.1 != 0) {
        write(2 * (place - last) as u64 + u64::from(count > 1));
        if count > 1 {
            write(count as u64);
        }
        last = place;
    }
    bytes
}

fn unpack(bytes: &[u8], marking: &mut Dense) {
    marking.raw.fill(0);
    let number =
        |bytes: &[u8]| bytes.iter().rev().fold(0, |n, byte| n << 7 | u64::from(byte & 0x7f));
    let (mut numbers, mut place) = (bytes.split_inclusive(|byte| *byte < 0x80).map(number), 0);
    while let Some(head) = numbers.next() {
        place += (head / 2) as usize;
        marking.raw[place] = if head % 2 == 1 { numbers.next().unwrap_or(1) as i64 } else { 1 };
    }
}
