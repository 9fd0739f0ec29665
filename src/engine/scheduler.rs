//! Shares a few processors among many tasks. Knows nothing of what they do.
//!
//! Each task has a thread, which starts with its first turn. When a turn ends, the task stops in
//! place, with any solver that it waits for. So no task needs code to resume, and none loses work.
//!
//! A turn in which a task's frontier shrinks costs it less, since that task is nearing its end.
//!
//! Once half of the memory is used, the tasks run one at a time, which shows whose memory grows.
//! One that has taken a quarter of what is left is cancelled, so that the others can go on.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use itertools::Itertools;

use crate::base::budget::Canceller;
use crate::base::memory::Usage;
use crate::base::{Budget, Error, Result, Turn};

/// What a turn costs, in parts of its time, if the task's frontier has shrunk in it.
const COST_OF_PROGRESS: f64 = 0.125;

pub type Work<'a, T> = Box<dyn FnOnce(&Budget) -> Result<T> + Send + 'a>;

/// The next turns go to the tasks with the least `delay + weight · time used`.
#[derive(Clone, Copy)]
pub struct Priority {
    pub delay: Duration,
    pub weight: f64,
}

pub struct Task<'a, T> {
    pub priority: Priority,
    pub work: Work<'a, T>,
}

#[derive(Clone, Copy)]
pub struct TimeSlices {
    pub processors: usize,
    /// The length of a turn, given the time since the first.
    pub turn: fn(Duration) -> Duration,
}

impl TimeSlices {
    /// Turns start short, so that nothing easy waits, and grow, so that switching costs little.
    pub fn on(processors: usize) -> Self {
        let turn =
            |age: Duration| (age / 8).clamp(Duration::from_millis(1), Duration::from_millis(25));
        Self { processors, turn }
    }
}

/// Tasks are known by their place in the list.
pub trait Collector<T> {
    fn finished(&mut self, task: usize, result: Result<T>, time: Duration);
    /// A task that is not needed is cancelled. What it returns is still heard.
    fn needs(&self, task: usize) -> bool;
    fn turn_begins(&self, _task: usize) {}
}

struct Slot<'a, T> {
    priority: Priority,
    state: State<'a, T>,
    used: Duration,
    /// The seconds that count against it.
    cost: f64,
    frontier: usize,
    /// The bytes that it has taken since memory is short.
    grown: u64,
    /// Why it was cancelled, if that was for its memory.
    evicted_at: Option<Usage>,
}

enum State<'a, T> {
    Unstarted(Work<'a, T>),
    Started(Arc<Turn>, Canceller),
    Over,
}

type Report<T> = (usize, thread::Result<Result<T>>);

/// Returns when no task is needed any more, or time is up, and all have stopped.
pub fn take_turns<T: Send>(
    tasks: Vec<Task<T>>,
    slices: TimeSlices,
    budget: &Budget,
    collector: &mut impl Collector<T>,
) {
    thread::scope(|scope| {
        let slot = |Task { priority, work }| Slot {
            priority,
            state: State::Unstarted(work),
            used: Duration::ZERO,
            cost: 0.0,
            frontier: 0,
            grown: 0,
            evicted_at: None,
        };
        let mut table = Table(tasks.into_iter().map(slot).collect());
        let (reporter, reports) = mpsc::channel();
        let start = Instant::now();
        while budget.poll().is_ok() {
            table.dismiss(|task| !collector.needs(task));
            if table.0.iter().all(|slot| matches!(slot.state, State::Over)) {
                break;
            }
            let shortage = budget.limits.memory().filter(|it| it.used > it.limit / 2);
            let chosen = table.choose(if shortage.is_some() { 1 } else { slices.processors });
            for &task in &chosen {
                collector.turn_begins(task);
                table.0[task].begin(task, scope, &reporter, budget);
            }
            let began = Instant::now();
            let report = reports.recv_timeout((slices.turn)(start.elapsed()));
            chosen.iter().for_each(|&task| table.0[task].pay(began.elapsed()));
            report.into_iter().for_each(|report| table.hear(report, collector));
            match (shortage, &chosen[..]) {
                (Some(before), &[task]) => table.charge(task, before, budget),
                (Some(_), _) => {}
                (None, _) => table.0.iter_mut().for_each(|slot| slot.grown = 0),
            }
        }
        table.dismiss(|_| true);
        drop(reporter);
        reports.iter().for_each(|report| table.hear(report, collector));
    });
}

struct Table<'a, T>(Vec<Slot<'a, T>>);

impl<T> Table<'_, T> {
    /// Picks the tasks for the next turn, and ends the turns of the others.
    fn choose(&self, processors: usize) -> Vec<usize> {
        let can_work = |slot: &Slot<T>| match &slot.state {
            State::Unstarted(_) => true,
            State::Started(turn, _) => !turn.is_idle(),
            State::Over => false,
        };
        let rank = |&task: &usize| {
            let Slot { priority, cost, .. } = self.0[task];
            priority.delay.as_secs_f64() + priority.weight * cost
        };
        let order =
            |one: &usize, other: &usize| rank(one).total_cmp(&rank(other)).then(one.cmp(other));
        let chosen = self.0.iter().positions(can_work).k_smallest_by(processors, order);
        let chosen = chosen.collect_vec();
        for (task, slot) in self.0.iter().enumerate() {
            if let State::Started(turn, _) = &slot.state
                && !chosen.contains(&task)
            {
                turn.end();
            }
        }
        chosen
    }

    /// After a turn that the task has had alone.
    fn charge(&mut self, task: usize, before: Usage, budget: &Budget) {
        let (slot, now) = (&mut self.0[task], budget.limits.memory().unwrap_or(before));
        slot.grown = (slot.grown + now.used).saturating_sub(before.used);
        if slot.grown > now.limit.saturating_sub(now.used) / 4 {
            slot.evicted_at = Some(now);
            self.dismiss(|other| other == task);
        }
    }

    fn dismiss(&mut self, is_needless: impl Fn(usize) -> bool) {
        for (_, slot) in self.0.iter_mut().enumerate().filter(|entry| is_needless(entry.0)) {
            if let State::Started(turn, canceller) = std::mem::replace(&mut slot.state, State::Over)
            {
                canceller.cancel();
                turn.begin();
            }
        }
    }

    fn hear(&mut self, (task, result): Report<T>, collector: &mut impl Collector<T>) {
        self.0[task].state = State::Over;
        let result = match (result.unwrap_or_else(|it| resume_unwind(it)), self.0[task].evicted_at)
        {
            (Err(Error::Cancelled), Some(usage)) => Err(Error::memory(usage)),
            (result, _) => result,
        };
        collector.finished(task, result, self.0[task].used);
    }
}

/// After a panic, too, no task may be left waiting for a turn.
impl<T> Drop for Table<'_, T> {
    fn drop(&mut self) {
        self.dismiss(|_| true);
    }
}

impl<'a, T: Send + 'a> Slot<'a, T> {
    fn pay(&mut self, time: Duration) {
        let State::Started(turn, _) = &self.state else { return };
        let before = std::mem::replace(&mut self.frontier, turn.frontier());
        self.used += time;
        self.cost +=
            time.as_secs_f64() * if self.frontier < before { COST_OF_PROGRESS } else { 1.0 };
    }

    fn begin<'scope>(
        &mut self,
        task: usize,
        scope: &'scope Scope<'scope, '_>,
        reporter: &Sender<Report<T>>,
        budget: &Budget,
    ) where
        'a: 'scope,
    {
        self.state = match std::mem::replace(&mut self.state, State::Over) {
            State::Unstarted(work) => {
                let (own, canceller) = budget.cancellable();
                let ((own, turn), sender) = (own.in_turns(), reporter.clone());
                let run = move || {
                    _ = sender.send((task, catch_unwind(AssertUnwindSafe(|| work(&own)))));
                };
                if let Err(error) = budget.limits.spawn(scope, run) {
                    _ = reporter.send((task, Ok(Err(error))));
                }
                State::Started(turn, canceller)
            }
            State::Started(turn, canceller) => {
                turn.begin();
                State::Started(turn, canceller)
            }
            State::Over => State::Over,
        };
    }
}
