//! Finds a point that meets a condition: by itself if that is easy, and else by asking a solver.

use itertools::Itertools;

use crate::arith::Point;
use crate::arith::omega::decide;
use crate::base::{Budget, Error, Result, Set, SolverFault};
use crate::model::machine::{Condition, Counter};
use crate::smtlib::{Printer, Sexp};
use crate::solver::{Session, Solvers};

/// About the time of one question to a running solver.
const FUEL: usize = 6_000;
/// About the time that a solver takes to start.
const FUEL_BEFORE_A_START: usize = 60_000;
const LONGEST_BACKOFF: usize = 32;

pub struct Oracle<'a> {
    solvers: &'a Solvers,
    pub budget: &'a Budget,
    session: Option<Session>,
    declared: Set<Counter>,
    /// How often in a row our own procedure gave up, and how many questions now go straight
    /// to the solver.
    failures: usize,
    backoff: usize,
}

impl<'a> Oracle<'a> {
    pub fn new(solvers: &'a Solvers, budget: &'a Budget) -> Self {
        let declared = Set::default();
        Self { solvers, budget, session: None, declared, failures: 0, backoff: 0 }
    }

    /// The variables range over all integers.
    pub fn solve(&mut self, condition: &Condition) -> Result<Option<Point>> {
        self.budget.check_time()?;
        if self.backoff > 0 {
            self.backoff -= 1;
            return self.ask_solver(condition);
        }
        match decide(condition, if self.session.is_some() { FUEL } else { FUEL_BEFORE_A_START }) {
            Ok(Some(point)) if !point.meets(condition) => {
                Err(Error::Internal("the Omega test gave a wrong point".to_owned()))
            }
            Ok(found) => {
                self.failures = 0;
                Ok(found)
            }
            Err(_) => {
                self.backoff = self.failures.min(LONGEST_BACKOFF);
                self.failures += 1;
                self.ask_solver(condition)
            }
        }
    }

    pub fn ask_solver(&mut self, condition: &Condition) -> Result<Option<Point>> {
        let session = match &mut self.session {
            Some(session) => session,
            none => {
                let session = none.insert(self.solvers.start(self.budget)?);
                session.send("(set-logic QF_LIA)");
                session
            }
        };
        let variables = condition.variables().sorted().dedup().collect_vec();
        let new = variables.iter().filter(|&&id| self.declared.insert(id));
        let declarations =
            new.map(|&id| format!("(declare-const {} Int)", Sexp::variable(id))).join("");
        let assertion = Printer::INTEGERS.condition(condition);
        session.send(&format!("{declarations}(push 1)(assert {assertion})"));
        let names = variables.iter().map(|&id| Sexp::variable(id).to_string());
        let values = session.model(&names.collect_vec())?;
        session.send("(pop 1)");
        match values.map(|values| variables.into_iter().zip(values).collect::<Point>()) {
            Some(point) if !point.meets(condition) => {
                Err(self.solvers.first()?.fault(SolverFault::WrongModel))
            }
            found => Ok(found),
        }
    }
}
