//! Shares a few processors among many tasks. Knows nothing of what they do.
//!
//! Each task has a thread, which starts with its first turn. When a turn ends, the task stops in
//! place, with any solver that it waits for. So no task needs code to resume, and none loses work.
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

pub type Work<'a, T> = Box<dyn FnOnce(&Budget) -> Result<T> + Send + 'a>;

/// The next turns go to the tasks with the least `handicap + toll · time used`.
#[derive(Clone, Copy)]
pub struct Pace {
    pub handicap: Duration,
    pub toll: u32,
}

pub struct Task<'a, T> {
    pub pace: Pace,
    pub work: Work<'a, T>,
}

#[derive(Clone, Copy)]
pub struct Rhythm {
    pub processors: usize,
    /// The length of a turn, given the time since the first.
    pub turn: fn(Duration) -> Duration,
}

impl Rhythm {
    /// Turns start short, so that nothing easy waits, and grow, so that switching costs little.
    pub fn on(processors: usize) -> Self {
        let turn =
            |age: Duration| (age / 8).clamp(Duration::from_millis(1), Duration::from_millis(25));
        Self { processors, turn }
    }
}

/// Tasks are known by their place in the list.
pub trait Referee<T> {
    fn finished(&mut self, task: usize, result: Result<T>, time: Duration);
    /// A task that is not needed is cancelled. What it returns is still heard.
    fn needs(&self, task: usize) -> bool;
    fn turn_begins(&self, _task: usize) {}
}

struct Seat<'a, T> {
    pace: Pace,
    state: State<'a, T>,
    used: Duration,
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
    rhythm: Rhythm,
    budget: &Budget,
    referee: &mut impl Referee<T>,
) {
    thread::scope(|scope| {
        let seat = |Task { pace, work }| Seat {
            pace,
            state: State::Unstarted(work),
            used: Duration::ZERO,
            grown: 0,
            evicted_at: None,
        };
        let mut table = Table(tasks.into_iter().map(seat).collect());
        let (reporter, reports) = mpsc::channel();
        let start = Instant::now();
        while budget.poll().is_ok() {
            table.dismiss(|task| !referee.needs(task));
            if table.0.iter().all(|seat| matches!(seat.state, State::Over)) {
                break;
            }
            let shortage = budget.limits.memory().filter(|it| it.used > it.limit / 2);
            let chosen = table.choose(if shortage.is_some() { 1 } else { rhythm.processors });
            for &task in &chosen {
                referee.turn_begins(task);
                table.0[task].begin(task, scope, &reporter, budget);
            }
            let began = Instant::now();
            let report = reports.recv_timeout((rhythm.turn)(start.elapsed()));
            chosen.iter().for_each(|&task| table.0[task].used += began.elapsed());
            report.into_iter().for_each(|report| table.hear(report, referee));
            match (shortage, &chosen[..]) {
                (Some(before), &[task]) => table.charge(task, before, budget),
                (Some(_), _) => {}
                (None, _) => table.0.iter_mut().for_each(|seat| seat.grown = 0),
            }
        }
        table.dismiss(|_| true);
        drop(reporter);
        reports.iter().for_each(|report| table.hear(report, referee));
    });
}

struct Table<'a, T>(Vec<Seat<'a, T>>);

impl<T> Table<'_, T> {
    /// Picks the tasks for the next turn, and ends the turns of the others.
    fn choose(&self, processors: usize) -> Vec<usize> {
        let can_work = |seat: &Seat<T>| match &seat.state {
            State::Unstarted(_) => true,
            State::Started(turn, _) => !turn.is_idle(),
            State::Over => false,
        };
        let rank = |&task: &usize| {
            let Seat { pace, used, .. } = self.0[task];
            (pace.handicap.saturating_add(used.saturating_mul(pace.toll)), task)
        };
        let chosen = self.0.iter().positions(can_work).k_smallest_by_key(processors, rank);
        let chosen = chosen.collect_vec();
        for (task, seat) in self.0.iter().enumerate() {
            if let State::Started(turn, _) = &seat.state
                && !chosen.contains(&task)
            {
                turn.end();
            }
        }
        chosen
    }

    /// After a turn that the task has had alone.
    fn charge(&mut self, task: usize, before: Usage, budget: &Budget) {
        let (seat, now) = (&mut self.0[task], budget.limits.memory().unwrap_or(before));
        seat.grown = (seat.grown + now.used).saturating_sub(before.used);
        if seat.grown > now.limit.saturating_sub(now.used) / 4 {
            seat.evicted_at = Some(now);
            self.dismiss(|other| other == task);
        }
    }

    fn dismiss(&mut self, is_needless: impl Fn(usize) -> bool) {
        for (_, seat) in self.0.iter_mut().enumerate().filter(|entry| is_needless(entry.0)) {
            if let State::Started(turn, canceller) = std::mem::replace(&mut seat.state, State::Over)
            {
                canceller.cancel();
                turn.begin();
            }
        }
    }

    fn hear(&mut self, (task, result): Report<T>, referee: &mut impl Referee<T>) {
        self.0[task].state = State::Over;
        let result = match (result.unwrap_or_else(|it| resume_unwind(it)), self.0[task].evicted_at)
        {
            (Err(Error::Cancelled), Some(usage)) => Err(Error::memory(usage)),
            (result, _) => result,
        };
        referee.finished(task, result, self.0[task].used);
    }
}

/// After a panic, too, no task may be left waiting for a turn.
impl<T> Drop for Table<'_, T> {
    fn drop(&mut self) {
        self.dismiss(|_| true);
    }
}

impl<'a, T: Send + 'a> Seat<'a, T> {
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
