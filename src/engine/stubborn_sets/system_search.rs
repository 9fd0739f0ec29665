//! Explores a system with channels, stacks or integers, for each `reach` line by itself.
//!
//! A partial-order reduction keeps most channels short. Those that still grow are summarised, so
//! each graph is finite. If a line is met only by a word that the check rejects, the depth of
//! the summaries doubles.

use std::collections::VecDeque;

use super::graph::{Graph, Progress};
use super::system_sets::Actors;
use crate::base::{Limit, Result};
use crate::engine::interface::{Finding, Job};
use crate::model::machine::Condition;
use crate::solving::fold::fold;
use crate::system::machine::System;

/// So many visits go to one line before the next has its turn.
const VISITS: usize = 500;
/// A visit takes fuel by its work, since choices can make one cost a thousand times another.
const ACTIONS_FOR_A_STEP: usize = 64;
const DEEPEST: usize = 1 << 12;

/// The lines that no run meets, and how that was shown.
#[derive(Default)]
struct Excluded {
    lines: usize,
    is_summarised: bool,
    is_reduced: bool,
}

pub fn explore(system: &System, job: &Job) -> Result<Finding> {
    let mut excluded = Excluded::default();
    let lines = &system.goals;
    let result = exclude(system, lines, &mut excluded, job);
    if excluded.lines > 0 {
        let lines = lines.len();
        job.cover(format!("all words for {} of {lines} reach lines", excluded.lines));
    }
    result
}

fn exclude(
    system: &System,
    lines: &[Condition],
    excluded: &mut Excluded,
    job: &Job,
) -> Result<Finding> {
    let actors = Actors::new(system);
    let mut fresh = lines.iter().map(|goal| Graph::new(system, goal, 1));
    let mut open: VecDeque<Graph> = VecDeque::new();
    while let Some(mut graph) = fresh.next().or_else(|| open.pop_front()) {
        let others: usize = open.iter().map(|graph| graph.size).sum();
        let mut progress = Progress::Unfinished;
        for _ in 0..VISITS {
            job.budget.check(Limit::Product, others + graph.size)?;
            let mut work = 0;
            progress = graph.advance(&actors, &mut work);
            job.budget.burn(work / ACTIONS_FOR_A_STEP)?;
            if !matches!(progress, Progress::Unfinished) {
                break;
            }
        }
        job.budget.report_frontier(open.iter().chain([&graph]).map(Graph::frontier).sum());
        match progress {
            Progress::Unfinished => open.push_back(graph),
            Progress::Exhausted => {
                excluded.lines += 1;
                excluded.is_summarised |= !graph.is_exact;
                excluded.is_reduced |= graph.is_reduced;
            }
            Progress::Hit(letters) => {
                let words = vec![fold(&letters)];
                if graph.is_exact || job.holds(&words)? {
                    return Ok(Finding::Witness { words });
                }
                if graph.depth < DEEPEST {
                    open.push_back(Graph::new(system, graph.goal, 2 * graph.depth));
                }
            }
        }
    }
    if excluded.lines < lines.len() {
        return Ok(Finding::Nothing);
    }
    let summaries = if excluded.is_summarised { " with summarised storage" } else { "" };
    let reduction = if excluded.is_reduced { ", after partial-order reduction" } else { "" };
    Ok(Finding::Proof(format!("exhausted state space{summaries}{reduction}")))
}
