//! Size limits, the deadline, turns, and cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread::{Builder, Scope, ScopedJoinHandle};
use std::time::{Duration, Instant};

use super::error::{Error, Result};
use super::limit::Limit;
use super::memory::{Gauge, MEGABYTE, Process, Usage};
use super::turn::Turn;

#[derive(Clone, Debug)]
pub struct Limits {
    values: [usize; Limit::ALL.len()],
    gauge: Option<Arc<dyn Gauge>>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { values: Limit::ALL.map(Limit::default_value), gauge: None }
    }
}

impl Limits {
    pub fn get(&self, limit: Limit) -> usize {
        self.values[limit as usize]
    }

    pub fn set(&mut self, limit: Limit, value: usize) {
        self.values[limit as usize] = value.min(limit.ceiling());
    }

    pub fn exceeded(&self, limit: Limit) -> Error {
        Error::Size { limit, value: self.get(limit), place: None }
    }

    /// From now on, memory is measured and its limit holds.
    pub fn measuring_memory(self) -> Self {
        let limit = self.chosen_memory().map(|megabytes| megabytes as u64 * MEGABYTE);
        self.with_gauge(Arc::new(Process::from_now(limit)))
    }

    pub fn with_gauge(self, gauge: Arc<dyn Gauge>) -> Self {
        Self { gauge: Some(gauge), ..self }
    }

    /// In megabytes, if the user has set it.
    pub fn chosen_memory(&self) -> Option<usize> {
        Some(self.get(Limit::Memory)).filter(|&megabytes| megabytes > 0)
    }

    /// It asks the system, so it is not for hot loops.
    pub fn memory(&self) -> Option<Usage> {
        self.gauge.as_ref()?.read()
    }

    pub fn check_memory(&self) -> Result<()> {
        self.memory().filter(|it| it.used > it.limit).map(Error::memory).map_or(Ok(()), Err)
    }

    /// A thread whose stack holds the deepest nesting allowed: nothing else recurses.
    pub(super) fn thread(&self) -> Builder {
        Builder::new().stack_size((16 << 20) + self.get(Limit::Nesting) * (32 << 10))
    }

    pub fn spawn<'scope, T: Send + 'scope>(
        &self,
        scope: &'scope Scope<'scope, '_>,
        work: impl FnOnce() -> T + Send + 'scope,
    ) -> Result<ScopedJoinHandle<'scope, T>> {
        self.thread().spawn_scoped(scope, work).map_err(Error::Thread)
    }
}

/// What one piece of work may use.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    pub limits: Limits,
    deadline: Option<(Instant, Duration)>,
    cancellations: Vec<Arc<AtomicBool>>,
    turns: Vec<Arc<Turn>>,
    /// How often it may still be consulted.
    fuel: Option<Arc<AtomicUsize>>,
}

/// Stops the work under one budget.
#[derive(Clone, Debug)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Budget {
    pub fn new(limits: Limits) -> Self {
        Self { limits, ..Self::default() }
    }

    /// This budget, ending `time` from now at the latest.
    pub fn within(&self, time: Option<Duration>) -> Self {
        let deadline = time.and_then(|time| Some((Instant::now().checked_add(time)?, time)));
        Self { deadline: deadline.into_iter().chain(self.deadline).min(), ..self.clone() }
    }

    /// This budget with one limit lowered.
    pub fn capped(&self, limit: Limit, value: usize) -> Self {
        let mut budget = self.clone();
        budget.limits.set(limit, value.min(self.limits.get(limit)));
        budget
    }

    /// This budget, cancelled once it has been consulted so often. Unlike a deadline, that ends the
    /// work of one thread at the same point on every machine. Solvers then count their steps too.
    pub fn with_fuel(&self, steps: usize) -> Self {
        Self { fuel: Some(Arc::new(steps.into())), ..self.clone() }
    }

    pub fn fuel_left(&self) -> Option<usize> {
        self.fuel.as_ref().map(|left| left.load(Ordering::Relaxed))
    }

    /// Like [`Self::check_time`], for work that counts as so many steps.
    pub fn burn(&self, steps: usize) -> Result<()> {
        self.poll()?;
        let take = |left: usize| Some(left.saturating_sub(steps));
        self.fuel
            .iter()
            .for_each(|it| _ = it.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take));
        Ok(())
    }

    pub fn cancellable(&self) -> (Self, Canceller) {
        let flag = Arc::new(AtomicBool::new(false));
        let mut budget = self.clone();
        budget.cancellations.push(flag.clone());
        (budget, Canceller(flag))
    }

    /// This budget, for work that runs only while the turn lasts.
    pub fn in_turns(&self) -> (Self, Arc<Turn>) {
        let (mut budget, turn) = (self.clone(), Arc::<Turn>::default());
        budget.turns.push(turn.clone());
        (budget, turn)
    }

    /// This budget, for work that is never paused.
    pub fn without_turns(&self) -> Self {
        Self { turns: Vec::new(), ..self.clone() }
    }

    pub(super) fn set_idle(&self, is_idle: bool) {
        self.turns.last().inspect(|turn| turn.set_idle(is_idle));
    }

    /// Tells the scheduler how many states an exploration has found and not yet visited.
    pub fn report_frontier(&self, states: usize) {
        self.turns.last().inspect(|turn| turn.set_frontier(states));
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|(end, _)| end.saturating_duration_since(Instant::now()))
    }

    /// Waits while the turn is over, and fails if time is up.
    pub fn check_time(&self) -> Result<()> {
        self.burn(1)
    }

    /// The same for whoever only waits, which takes no fuel.
    pub fn poll(&self) -> Result<()> {
        self.poll_pausing(|| ())
    }

    /// Before it waits for a turn it calls `pause`, whose result it drops afterwards.
    pub fn poll_pausing<T>(&self, pause: impl FnOnce() -> T) -> Result<()> {
        let ended = || self.turns.iter().find(|turn| turn.is_over());
        if ended().is_some() {
            let _paused = pause();
            while let Some(turn) = ended() {
                turn.wait();
            }
        }
        if self.fuel_left() == Some(0)
            || self.cancellations.iter().any(|flag| flag.load(Ordering::Relaxed))
        {
            return Err(Error::Cancelled);
        }
        match self.deadline {
            Some((end, time)) if Instant::now() >= end => Err(Error::Time(time)),
            _ => Ok(()),
        }
    }

    pub fn check(&self, limit: Limit, size: usize) -> Result<()> {
        if size > self.limits.get(limit) {
            return Err(self.limits.exceeded(limit));
        }
        self.check_time()
    }

    pub fn meter(&self, limit: Limit) -> Meter<'_> {
        Meter { budget: self, limit, spent: 0, next_check: 0 }
    }
}

/// Counts work against one limit in a hot loop, and looks at the clock only now and then.
pub struct Meter<'a> {
    budget: &'a Budget,
    limit: Limit,
    spent: usize,
    next_check: usize,
}

impl Meter<'_> {
    /// Fails now if `amount` more would fail later.
    pub fn foresee(&self, amount: usize) -> Result<()> {
        let fits = self.spent.saturating_add(amount) <= self.budget.limits.get(self.limit);
        if fits { Ok(()) } else { Err(self.budget.limits.exceeded(self.limit)) }
    }

    pub fn spent(&self) -> usize {
        self.spent
    }

    pub fn budget(&self) -> &Budget {
        self.budget
    }

    /// Does work that is given up, with `None`, if it needs more than so many steps.
    pub fn at_most<T>(
        &mut self,
        steps: usize,
        work: impl FnOnce(&mut Meter) -> Result<T>,
    ) -> Result<Option<T>> {
        let budget = self.budget.capped(self.limit, steps);
        let mut own = budget.meter(self.limit);
        let result = work(&mut own);
        self.spend(own.spent.min(steps))?;
        match result {
            Err(Error::Size { .. } | Error::Unsupported(_)) => Ok(None),
            other => other.map(Some),
        }
    }

    pub fn spend(&mut self, amount: usize) -> Result<()> {
        self.spent = self.spent.saturating_add(amount);
        if self.spent < self.next_check {
            return Ok(());
        }
        let first_refused = self.budget.limits.get(self.limit) + 1;
        self.next_check = self.spent.saturating_add(2048).min(first_refused);
        self.budget.check(self.limit, self.spent)
    }
}
