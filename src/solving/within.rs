//! Answers a check that has a pattern: compile, solve, replay.

use std::time::Instant;

use itertools::Itertools;
use num_traits::Zero;

use super::answer::{Verdict, Witness};
use super::encoded::{Encoded, Exponents};
use super::settings::Search;
use super::{audit, length};
use crate::base::{Budget, Early, Error, Int, Result, SolverFault};
use crate::model::Model;
use crate::solver::{Session, Solver, Task};
use crate::syntax::print;

/// `None` if the check is empty within its pattern. What stops it is an error. `encode` is called
/// once a solver is known to be there.
pub fn witness_within(
    model: &Model,
    encode: impl FnOnce() -> Result<Encoded>,
    search: &Search,
    early: &Early<Verdict>,
    budget: &Budget,
) -> Result<Option<Witness>> {
    search.solvers.first()?;
    (search.progress)("compiling");
    let mut encoded = encode()?;
    encoded.script.cap_idle_exponents();
    let script = &encoded.script;
    let compiled = Compiled {
        model,
        search,
        early,
        body: script.body(),
        quantified: script.is_quantified(),
        names: script.names(&script.exponents),
        encoded,
    };
    (search.progress)("solving");
    match compiled.witness(None, budget)? {
        Some(witness) if search.shortest => compiled.shorten(witness, budget).map(Some),
        found => Ok(found),
    }
}

struct Compiled<'a> {
    model: &'a Model,
    search: &'a Search,
    early: &'a Early<Verdict>,
    encoded: Encoded,
    body: String,
    quantified: bool,
    names: Vec<String>,
}

impl Compiled<'_> {
    /// A confirmed word of at most `longest` letters. A solver wins the race only with such a
    /// word or with `unsat`, so that one with a wrong model leaves the field to the other.
    fn witness(&self, longest: Option<&Int>, budget: &Budget) -> Result<Option<Witness>> {
        self.search.solvers.race(budget, |solver, budget| {
            let start = Instant::now();
            let (mut session, found) = self.ask(solver, longest, budget)?;
            let answer = if found.is_some() { "sat" } else { "unsat" };
            self.search.stats.stage("solve", start, || format!("{answer} from {solver}"));
            let Some(found) = found else { return Ok(None) };
            let witness = self.confirm(&found, solver, &mut session, budget)?;
            self.early.provisional(Verdict::Nonempty(witness.clone()));
            Ok(Some(witness))
        })
    }

    fn ask(
        &self,
        solver: &Solver,
        longest: Option<&Int>,
        budget: &Budget,
    ) -> Result<(Session, Option<Exponents>)> {
        let task = Task { quantified: self.quantified, incremental: false };
        let mut session = solver.start_for(task, budget)?;
        session.send(&self.body);
        if let Some(longest) = longest {
            let length = length::term(&self.encoded.check, &self.encoded.pattern, &self.names)?;
            session.send(&format!("(assert (<= {length} {longest}))"));
        }
        let found = session.model(&self.names)?.map(Exponents::from);
        if found
            .as_ref()
            .zip(longest)
            .is_some_and(|(found, most)| self.encoded.length(found) > *most)
        {
            return Err(solver.fault(SolverFault::WrongModel));
        }
        Ok((session, found))
    }

    /// The interpreter judges the word. Unless it accepts, the formula judges the solver's model.
    fn confirm(
        &self,
        exponents: &Exponents,
        solver: &Solver,
        session: &mut Session,
        budget: &Budget,
    ) -> Result<Witness> {
        let start = Instant::now();
        let Encoded { script, pattern, .. } = &self.encoded;
        let witness =
            self.encoded.replay(self.model, exponents, |it| session.values(it), budget)?;
        if !witness.as_ref().is_some_and(|witness| witness.replayed) {
            let auxiliary = session.values(&script.names(&script.declared))?;
            let variables = script.exponents.iter().chain(&script.declared).copied();
            let values = variables.zip(exponents.iter().chain(&auxiliary)).collect_vec();
            if !audit::satisfies(script, &values, || Ok(solver), budget)? {
                return Err(solver.fault(SolverFault::WrongModel));
            }
        }
        let Some(witness) = witness else {
            let words = pattern.nested_words(exponents);
            let word = words.iter().map(|word| print::nested(word, &self.model.letters)).join(", ");
            return Err(Error::Internal(format!(
                "the formula of check {} admits `{word}`, but the interpreter rejects it",
                print::plain(&self.encoded.check.name)
            )));
        };
        let judge =
            if witness.replayed { "by the interpreter" } else { "checked on the formula only" };
        self.search.stats.stage("replay", start, || judge.to_owned());
        Ok(witness)
    }

    /// The shortest word, or if a limit or a solver gets in the way, the shortest found.
    fn shorten(&self, first: Witness, budget: &Budget) -> Result<Witness> {
        let start = Instant::now();
        // The rest of the time is for confirming the result.
        let bisection = budget.within(budget.time_left().map(|time| time / 4 * 3));
        let (length, shortest) = self.least_length(first.length(), &bisection);
        self.search.stats.stage("shorten", start, || format!("{} to {length}", first.length()));
        if length == first.length() {
            return Ok(Witness { shortest, ..first });
        }
        match self.witness(Some(&length), budget) {
            Ok(Some(shorter)) => Ok(Witness { shortest, ..shorter }),
            Err(error) if !error.is_inconclusive() => Err(error),
            _ => Ok(first),
        }
    }

    /// The least length found, and whether none is less.
    fn least_length(&self, mut found: Int, budget: &Budget) -> (Int, bool) {
        let mut possible = Int::zero();
        // Solvers often hit the least value, so every other question is whether they have.
        let mut halve = false;
        while possible < found {
            (self.search.progress)(&format!("looking for a word shorter than {found}"));
            let longest = if halve { (&possible + &found) / 2 } else { &found - 1 };
            let ask =
                |solver: &Solver, budget: &Budget| Ok(self.ask(solver, Some(&longest), budget)?.1);
            match self.search.solvers.race(budget, ask) {
                Ok(Some(exponents)) if self.encoded.check.admits(&exponents) => {
                    found = self.encoded.length(&exponents);
                    halve = !halve;
                }
                Ok(None) => possible = longest + 1,
                _ => return (found, false),
            }
        }
        (found, true)
    }
}
