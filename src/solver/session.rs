//! A conversation with one running solver.

use std::io::ErrorKind;

use itertools::Itertools;

use super::executable::Solver;
use super::launcher::Setup;
use super::options::{Kind, Task};
use super::process::Process;
use super::{options, reply};
use crate::base::{Budget, Int, Result, SolverFault};

const FUEL_OF_A_QUESTION: usize = 100;

/// Dropping it ends the solver, and so does the first error, be it the deadline or `unknown`:
/// after an error z3 goes on, and would answer for a formula with an assertion missing.
pub struct Session {
    solver: Solver,
    /// `None` after an error.
    process: Option<Process>,
    check_sat: &'static str,
    budget: Budget,
}

impl Solver {
    /// A session for any number of questions without quantifiers.
    pub fn start(&self, budget: &Budget) -> Result<Session> {
        self.start_for(Task { quantified: false, incremental: true }, budget)
    }

    pub fn start_for(&self, task: Task, budget: &Budget) -> Result<Session> {
        Session::start(self, task, budget)
    }

    /// The values of `names` in a model of `body`, or `None` if it has no model.
    pub fn solve(
        &self,
        body: &str,
        quantified: bool,
        names: &[impl AsRef<str>],
        budget: &Budget,
    ) -> Result<Option<Vec<Int>>> {
        let mut session = self.start_for(Task { quantified, incremental: false }, budget)?;
        session.send(body);
        session.model(names)
    }
}

impl Session {
    fn start(solver: &Solver, task: Task, budget: &Budget) -> Result<Self> {
        budget.check_time()?;
        let conf = |command: &str| options::conf(solver.kind(), command, task, budget);
        let setup = Setup { most_megabytes: budget.limits.chosen_memory(), ..Setup::default() };
        let process = Process::spawn(solver.path(), conf, setup).map_err(|cause| {
            solver.fault(match cause.kind() {
                ErrorKind::NotFound if !solver.path().exists() => match solver.kind() {
                    Kind::Yices => SolverFault::MissingYices,
                    _ => SolverFault::Missing,
                },
                _ => SolverFault::NotStarted(cause),
            })
        })?;
        let mut session = Self {
            solver: solver.clone(),
            process: Some(process),
            check_sat: options::check_sat(solver.kind(), task),
            budget: budget.clone(),
        };
        if solver.kind() == Kind::Other {
            session.send("(set-option :produce-models true)");
        }
        Ok(session)
    }

    /// Sends commands that have no reply. It never blocks; a fault shows at the next question.
    pub fn send(&mut self, text: &str) {
        if let Some(process) = self.process.as_ref().filter(|_| !text.is_empty()) {
            process.tell(text);
        }
    }

    /// `unknown` is an error.
    pub fn check_sat(&mut self) -> Result<bool> {
        self.exchange(self.check_sat, reply::satisfiable)
    }

    /// The values of constants after `sat`, with Booleans as 0 and 1.
    pub fn values(&mut self, names: &[impl AsRef<str>]) -> Result<Vec<Int>> {
        if names.is_empty() {
            return Ok(Vec::new());
        }
        let command = format!("(get-value ({}))", names.iter().map(AsRef::as_ref).join(" "));
        self.exchange(&command, |reply| reply::values(reply, names))
    }

    /// `check_sat`, then `values` if there is a model.
    pub fn model(&mut self, names: &[impl AsRef<str>]) -> Result<Option<Vec<Int>>> {
        self.check_sat()?.then(|| self.values(names)).transpose()
    }

    /// Sends a command and returns its reply: ASCII, balanced, and without comments.
    pub fn ask(&mut self, command: &str) -> Result<String> {
        self.exchange(command, |reply| Ok(reply.to_owned()))
    }

    fn exchange<T>(
        &mut self,
        command: &str,
        read: impl FnOnce(&str) -> std::result::Result<T, SolverFault>,
    ) -> Result<T> {
        let Some(mut process) = self.process.take() else {
            self.budget.check_time()?;
            let status = "it was stopped after an error".to_owned();
            return Err(self.solver.fault(SolverFault::Died { status, stderr: String::new() }));
        };
        self.budget.burn(FUEL_OF_A_QUESTION)?;
        let answer = process.ask(command, &self.budget)?.and_then(|reply| read(&reply));
        let answer = answer.map_err(|fault| self.solver.fault(fault))?;
        self.process = Some(process);
        Ok(answer)
    }
}

#[cfg(test)]
mod tests {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::symlink;
    use std::time::Duration;
    use std::{fs, thread};

    use super::super::launcher::on_search_path;
    use super::*;
    use crate::base::Error;

    const START: &str = "(set-logic QF_LIA) (declare-const x Int) (assert (< (- 3) x (- 1)))";

    #[test]
    fn answers_one_question_after_another() {
        for name in ["z3", "cvc5"] {
            let mut session = Solver::named(name).start(&Budget::default()).unwrap();
            session.send(START);
            session.send("(push 1) (assert (> x 0))");
            assert_eq!(session.model(&["x"]).unwrap(), None);
            session.send("(pop 1)");
            assert_eq!(session.model(&["x"]).unwrap(), Some(vec![Int::from(-2)]));
            assert_eq!(session.ask("(get-value ((+ x 3)))").unwrap(), "(((+ x 3) 1))");
        }
    }

    #[test]
    fn no_answer_follows_an_error() {
        for name in ["z3", "cvc5"] {
            let mut session = Solver::named(name).start(&Budget::default()).unwrap();
            session.send(START);
            session.send(&"(assert undeclared)\n".repeat(50_000));
            let error = session.check_sat().unwrap_err();
            assert!(
                matches!(error, Error::Solver { fault: SolverFault::Reported(_), .. }),
                "{error}"
            );
            assert!(session.check_sat().is_err());
        }
    }

    #[test]
    fn a_path_stays_text() {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join(OsStr::from_bytes(b"-z3 '$(x)' %s\\n\n\xff"));
        symlink(on_search_path("z3".as_ref()).unwrap(), &link).unwrap();
        let values = Solver::named(link).solve(START, false, &["x"], &Budget::default());
        assert_eq!(values.unwrap(), Some(vec![Int::from(-2)]));
    }

    /// Waits until the process is in one of the states, where `X` means that it is gone.
    fn await_state(id: &str, states: &str) -> bool {
        (0..30_000).any(|_| {
            thread::sleep(Duration::from_millis(2));
            let stat = fs::read_to_string(format!("/proc/{id}/stat")).unwrap_or(") X".to_owned());
            states.chars().any(|state| stat.contains(&format!(") {state}")))
        })
    }

    #[test]
    fn a_solver_stands_still_between_turns() {
        let (budget, canceller) = Budget::default().cancellable();
        let (budget, turn) = budget.in_turns();
        let mut process =
            Process::spawn("sh".as_ref(), options::without_arguments, Setup::default()).unwrap();
        let id = process.ask("echo $$; exec sleep 600", &budget).unwrap().unwrap();
        thread::scope(|scope| {
            let waiter = scope.spawn(move || process.ask("", &budget));
            turn.end();
            let stopped = await_state(&id, "T");
            turn.begin();
            let resumed = await_state(&id, "S");
            turn.end();
            let stopped_again = await_state(&id, "T");
            canceller.cancel();
            turn.begin();
            assert!(stopped && resumed && stopped_again);
            assert!(matches!(waiter.join().unwrap(), Err(Error::Cancelled)));
        });
        assert!(await_state(&id, "X"));
    }
}
