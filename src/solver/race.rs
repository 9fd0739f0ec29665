//! The solvers that a run may use, and the race between them.

use std::ffi::OsStr;
use std::panic::resume_unwind;
use std::thread;
use std::time::Instant;

use super::executable::Solver;
use super::options::HEAD_START;
use super::process::POLL;
use super::session::Session;
use crate::base::{Budget, Error, Int, Result, SolverFault};

/// In order of preference. There may be none: only work that needs a solver fails then.
#[derive(Clone, Debug)]
pub struct Solvers(Vec<Solver>);

impl Solvers {
    /// The named solver, or else z3 and cvc5 as far as they are installed.
    pub fn find(name: Option<&OsStr>) -> Self {
        let mut all = name.map_or_else(Solver::installed, |name| vec![Solver::named(name)]);
        all.sort_by_key(|solver| !solver.exists());
        Self(all)
    }

    /// For work whose result must not depend on what is installed.
    pub fn none() -> Self {
        Self(Vec::new())
    }

    pub fn first(&self) -> Result<&Solver> {
        let missing = || Error::Solver { name: "a solver".to_owned(), fault: SolverFault::Missing };
        self.0.first().ok_or_else(missing)
    }

    /// Those that the environment names wrongly, if another is there to hide that.
    pub fn absent_rivals(&self) -> impl Iterator<Item = &Solver> {
        self.0.iter().filter(|solver| !solver.exists() && self.any_exists())
    }

    pub fn any_exists(&self) -> bool {
        self.0.iter().any(Solver::exists)
    }

    /// The preferred solver alone, for work that keeps the cores busy by itself.
    pub fn without_race(&self) -> Self {
        Self(self.0.iter().take(1).cloned().collect())
    }

    /// An incremental session with the preferred solver.
    pub fn start(&self, budget: &Budget) -> Result<Session> {
        self.first()?.start(budget)
    }

    /// The values of `names` in a model of `body`, or `None` if it has no model.
    pub fn solve(
        &self,
        body: &str,
        quantified: bool,
        names: &[impl AsRef<str> + Sync],
        budget: &Budget,
    ) -> Result<Option<Vec<Int>>> {
        self.race(budget, |solver, budget| solver.solve(body, quantified, names, budget))
    }

    /// Does `work` with each solver in a [`race`].
    pub fn race<T: Send>(
        &self,
        budget: &Budget,
        work: impl Fn(&Solver, &Budget) -> Result<T> + Sync,
    ) -> Result<T> {
        race(self.first()?, &self.0[1..], budget, work)
    }
}

/// Does `work` on each contender side by side. The first success cancels the others, and so does an
/// internal error, which must not hide behind another's answer. If all fail, the error is the first's.
pub fn race<C: Sync, T: Send>(
    first: &C,
    rivals: &[C],
    budget: &Budget,
    work: impl Fn(&C, &Budget) -> Result<T> + Sync,
) -> Result<T> {
    let (shared, canceller) = budget.cancellable();
    let is_final = |result: &Result<T>| !result.as_ref().is_err_and(Error::is_inconclusive);
    let run = |contender: &C| {
        let result = work(contender, &shared);
        if is_final(&result) {
            canceller.cancel();
        }
        result
    };
    thread::scope(|scope| {
        let follow = |contender| {
            let (run, shared) = (&run, &shared);
            budget.limits.spawn(scope, move || wait_for_turn(shared).and_then(|()| run(contender)))
        };
        // A rival whose thread cannot start just does not take part.
        let rivals: Vec<_> = rivals.iter().flat_map(follow).collect();
        let mut best = run(first);
        for rival in rivals {
            let result = rival.join().unwrap_or_else(|panic| resume_unwind(panic));
            if !is_final(&best) && is_final(&result) {
                best = result;
            }
        }
        best
    })
}

fn wait_for_turn(budget: &Budget) -> Result<()> {
    let start = Instant::now();
    while start.elapsed() < HEAD_START {
        budget.poll()?;
        thread::sleep(POLL);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::Kind;

    fn both() -> Solvers {
        Solvers(vec![Solver::named("z3"), Solver::named("cvc5")])
    }

    #[test]
    fn the_winner_cancels_the_loser() {
        let winner = both().race(&Budget::default(), |solver, budget| match solver.kind() {
            // Without a command that has a reply, z3 stays silent for ever.
            Kind::Z3 => solver.start(budget)?.ask("").map(|_| Kind::Z3),
            other => Ok(other),
        });
        assert_eq!(winner.unwrap(), Kind::Cvc5);
    }

    #[test]
    fn a_failed_solver_leaves_the_field_to_the_other() {
        let solvers = Solvers(vec![Solver::named("/no/such/z3"), Solver::named("cvc5")]);
        let body = "(set-logic QF_LIA) (declare-const x Int) (assert (= x 4))";
        let values = solvers.solve(body, false, &["x"], &Budget::default());
        assert_eq!(values.unwrap(), Some(vec![Int::from(4)]));
        let alone = solvers.without_race().solve(body, false, &["x"], &Budget::default());
        assert!(matches!(alone, Err(Error::Solver { fault: SolverFault::Missing, .. })));
    }
}
