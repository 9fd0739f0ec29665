//! The check of an invariant, by other arithmetic than that which found it: the interpreter's, and
//! a solver's where that gives up.

use crate::base::{Error, Limit, Result, Set};
use crate::engine::interface::Finding;
use crate::engine::programs::oracle::Oracle;
use crate::interpret::is_satisfiable;
use crate::model::Logic;
use crate::model::machine::Condition;
use crate::system::Evidence;
use crate::system::program::{Invariant, Location, Program};

/// The interpreter's steps for one question: about the time that a solver takes to start.
const STEPS: usize = 200_000;

/// Fails unless the invariant holds at the start and every rule keeps it.
pub fn check_inductive(
    program: &Program,
    invariant: &Invariant,
    oracle: &mut Oracle,
) -> Result<()> {
    refute([program.start(), invariant[Location::START].clone().negated()], oracle)?;
    for (from, site) in program.sites.iter_enumerated() {
        let given: Set<_> = invariant[from].conjuncts().into_iter().collect();
        for rule in &site.rules {
            let needed = invariant[rule.to].conjuncts().into_iter().map(|it| rule.leads_to(it));
            let escape = Logic::conjunction(needed.filter(|it| !given.contains(it))).opposite();
            let before = [program.domain(from), rule.guard(), invariant[from].clone()];
            refute([escape].into_iter().chain(before), oracle)?;
        }
    }
    Ok(())
}

/// Fails unless the invariant is inductive and excludes every goal.
pub fn proof(
    program: &Program,
    invariant: &Invariant,
    reason: &str,
    oracle: &mut Oracle,
) -> Result<Finding> {
    check_inductive(program, invariant, oracle)?;
    for (at, site) in program.sites.iter_enumerated() {
        refute([site.goal.clone(), program.domain(at), invariant[at].clone()], oracle)?;
    }
    let evidence = Evidence::of_program(program, Some(invariant), String::new(), |_| None);
    Ok(Finding::Invariant(reason.to_owned(), evidence))
}

fn refute(parts: impl IntoIterator<Item = Condition>, oracle: &mut Oracle) -> Result<()> {
    let condition = Logic::conjunction(parts);
    let is_met = match is_satisfiable(&condition, &oracle.budget.capped(Limit::Replay, STEPS)) {
        Err(Error::Size { .. } | Error::Unsupported(_)) => oracle.ask_solver(&condition)?.is_some(),
        answer => answer?,
    };
    if is_met { Err(Error::Internal("an invariant fails its check".to_owned())) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::{Term, at_least_zero};
    use crate::base::Budget;
    use crate::model::machine::{Atom, Counter};
    use crate::solver::Solvers;
    use crate::syntax::{Overrides, Source, parse};
    use crate::system::Case;

    #[test]
    fn only_an_inductive_invariant_that_excludes_the_goal_passes() {
        let text = "machine M { int x; a: x < 10, x += 2; reach x == 7 } check M";
        let (budget, solvers) = (&Budget::default(), Solvers::none());
        let model = parse(&Source::new("a.mh", text), &Overrides::default(), &budget.limits);
        let model = model.unwrap().model;
        let case = Case::new(&model, model.checks[0].expression.clone());
        let program = case.program(budget).unwrap().unwrap().form;
        let x = Term::variable(Counter(0));
        let is_even = Condition::from(Atom::Multiple(x.clone(), 2.into()));
        let at_most =
            |most| Logic::And(vec![is_even.clone(), at_least_zero((-x.clone()).plus(most))]);
        for (invariant, is_proof) in [
            (at_most(10), true),
            (at_most(9), false),
            (at_least_zero(x.clone()), false),
            (Logic::And(vec![is_even.clone(), at_least_zero(x.clone().plus(-1))]), false),
        ] {
            let found =
                proof(program, &vec![invariant].into(), "", &mut Oracle::new(&solvers, budget));
            assert!(matches!((found, is_proof), (Ok(_), true) | (Err(Error::Internal(_)), false)));
        }
    }
}
