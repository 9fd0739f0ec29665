//! Finds a point that meets a condition: by itself if that is easy, and else by asking a solver.

use itertools::Itertools;

use crate::arith::Point;
use crate::arith::omega::decide;
use crate::base::{Budget, Error, Result, Set, SolverFault};
use crate::model::machine::{Condition, Counter};
use crate::solver::{Session, Solvers};
use crate::system::program::text::{INTEGERS, name};

/// About the time of one question to a running solver.
const FUEL: usize = 6_000;
/// About the time that a solver takes to start.
const FUEL_BEFORE_A_START: usize = 60_000;
const LONGEST_REST: usize = 32;

pub struct Oracle<'a> {
    solvers: &'a Solvers,
    pub budget: &'a Budget,
    session: Option<Session>,
    declared: Set<Counter>,
    /// How often in a row our own procedure gave up, and how many questions it now sits out.
    failures: usize,
    rest: usize,
}

impl<'a> Oracle<'a> {
    pub fn new(solvers: &'a Solvers, budget: &'a Budget) -> Self {
        let declared = Set::default();
        Self { solvers, budget, session: None, declared, failures: 0, rest: 0 }
    }

    /// The variables range over all integers.
    pub fn solve(&mut self, condition: &Condition) -> Result<Option<Point>> {
        self.budget.check_time()?;
        if self.rest > 0 {
            self.rest -= 1;
            return self.ask(condition);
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
                self.rest = self.failures.min(LONGEST_REST);
                self.failures += 1;
                self.ask(condition)
            }
        }
    }

    fn ask(&mut self, condition: &Condition) -> Result<Option<Point>> {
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
        let declarations = new.map(|&id| format!("(declare-const {} Int)", name(id))).join("");
        session.send(&format!("{declarations}(push 1)(assert {})", INTEGERS.condition(condition)));
        let values = session.model(&variables.iter().copied().map(name).collect_vec())?;
        session.send("(pop 1)");
        match values.map(|values| variables.into_iter().zip(values).collect::<Point>()) {
            Some(point) if !point.meets(condition) => {
                Err(self.solvers.first()?.fault(SolverFault::WrongModel))
            }
            found => Ok(found),
        }
    }
}
