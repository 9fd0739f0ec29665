//! Restarts: the heuristics take turns, and the walks double in length.

use fastrand::Rng;

use super::choices;
use super::heuristics::{Chooser, HEURISTICS, Heuristic};
use super::shortening::shortened;
use super::walker::{Walked, Walker};
use crate::base::{Budget, Limit, Result};
use crate::system::circuit::{Firing, SharedInstance, Trace, WalkGoal};

const SHORTEST: u32 = 5;
/// The interpreter has to replay the trace.
const LONGEST: u32 = 19;
/// The work of all walks, in units of the limit on products.
const MOST_WORK: usize = 256;
const WORK_BETWEEN_PAUSES: usize = 4_096;

/// The most work that walks get.
pub fn most_work(budget: &Budget) -> usize {
    budget.limits.get(Limit::Product).saturating_mul(MOST_WORK)
}

/// A trace to the goal. Without one it ends when it has done the most work.
pub fn search(walk_goal: &WalkGoal, most_work: usize, budget: &Budget) -> Result<Option<Trace>> {
    let WalkGoal { instance, goal } = walk_goal;
    let Ok(start) = Walker::new(&instance.wired, *goal) else { return Ok(None) };
    let mut walks = Walks {
        instance,
        start,
        rng: Rng::with_seed(*goal as u64),
        trace: Trace::default(),
        work: 0,
        budget,
    };
    let mut scale = SHORTEST;
    while walks.work < most_work {
        for heuristic in HEURISTICS {
            if let Some(trace) = instance.finds[*goal].get() {
                return Ok(Some(shortened(trace.clone(), &walks.start, budget)));
            }
            let before = walks.work;
            let mut has_arrived = walks.walk(heuristic, 1 << scale)?;
            // Short walks get as much work as the long one took.
            let end = walks.work + (walks.work - before);
            while !has_arrived && walks.work < end {
                let length =
                    1 << walks.rng.u32(SHORTEST - 1..=scale.saturating_sub(3).max(SHORTEST));
                has_arrived = walks.walk(heuristic, length)?;
            }
            if has_arrived {
                return Ok(Some(shortened(walks.trace, &walks.start, budget)));
            }
        }
        scale = if scale < LONGEST { scale + 1 } else { 2 * SHORTEST };
    }
    Ok(None)
}

struct Walks<'a> {
    instance: &'a SharedInstance,
    start: Walker<'a>,
    rng: Rng,
    trace: Trace,
    work: usize,
    budget: &'a Budget,
}

impl Walks<'_> {
    /// Whether it reaches the goal.
    fn walk(&mut self, heuristic: Heuristic, length: usize) -> Result<bool> {
        self.budget.check_time()?;
        let open = self.start.wired.open.iter();
        self.trace.open = open.map(|it| choices::value(&self.start, it.1, &mut self.rng)).collect();
        self.trace.steps.clear();
        self.work += 1;
        let Ok(mut walker) = self.start.started(&self.trace.open) else { return Ok(false) };
        let mut chooser = Chooser::new(heuristic, &walker, &mut self.rng);
        let (mut pause, mut is_sound) = (WORK_BETWEEN_PAUSES, true);
        for _ in 0..length {
            if walker.has_arrived() || walker.enabled.is_empty() || !is_sound {
                break;
            }
            is_sound = self.step(&mut walker, &mut chooser).is_ok();
            while let Some(goal) = walker.passed.pop().map(|goal| goal as usize) {
                if is_sound && walker.holds(self.instance.wired.goals[goal]) {
                    self.instance.finds[goal].get_or_init(|| self.trace.clone());
                }
            }
            if walker.work > pause {
                self.budget.check_time()?;
                pause = walker.work + WORK_BETWEEN_PAUSES;
            }
        }
        self.work += walker.work;
        Ok(is_sound && walker.has_arrived())
    }

    fn step(&mut self, walker: &mut Walker, chooser: &mut Chooser) -> Walked<()> {
        let (id, times) = chooser.next(walker, &mut self.rng)?;
        let Some(rest) = &walker.wired.moves[id].rest else {
            self.trace.steps.push(Firing { id, times, locals: Box::default() });
            return walker.add(id, times);
        };
        walker.work += 1 + 4 * rest.guards.len();
        match choices::locals(walker, rest, &mut self.rng) {
            Some(locals) => {
                walker.fire(id, &locals)?;
                self.trace.steps.push(Firing { id, times, locals: locals.into() });
            }
            None => chooser.add_noise(),
        }
        Ok(())
    }
}
