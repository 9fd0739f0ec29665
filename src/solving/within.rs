//! Answers a check that has a pattern: compile, solve, replay.

use std::time::Instant;

use itertools::Itertools;
use num_traits::Zero;

use super::answer::{Verdict, Witness};
use super::settings::Search;
use super::{audit, length};
use crate::base::{Budget, Early, Error, Int, Limit, Result, SolverFault, TiVec};
use crate::model::hint::Hints;
use crate::model::nested::{self, Piece};
use crate::model::{BlockId, Check, Model, Pattern};
use crate::presburger::Script;
use crate::solver::{Session, Solver, Task};
use crate::syntax::print;
use crate::{encode, interpret};

type Exponents = TiVec<BlockId, Int>;

/// In steps of the interpreter.
const BRIEF_REPLAY: usize = 20_000;

/// `None` if the check is empty within its pattern. What stops it is an error.
pub fn witness_within(
    model: &Model,
    check: &Check,
    search: &Search,
    early: &Early<Verdict>,
    budget: &Budget,
) -> Result<Option<Witness>> {
    let missing = || Error::Internal("a check without a pattern was to be compiled".to_owned());
    let pattern = check.pattern.as_ref().ok_or_else(missing)?;
    search.solvers.first()?;
    (search.progress)("compiling");
    let (mut script, trails) =
        encode::compile_with_trails(model, check, search.encoding, budget, &search.stats)?;
    script.cap_idle_exponents();
    let compiled = Compiled {
        model,
        check,
        pattern,
        search,
        early,
        body: script.body(),
        quantified: script.is_quantified(),
        names: script.exponents.iter().map(|&exponent| script.store.name(exponent)).collect(),
        script,
        trails,
    };
    (search.progress)("solving");
    match compiled.witness(None, budget)? {
        Some(witness) if search.shortest => compiled.shorten(witness, budget).map(Some),
        found => Ok(found),
    }
}

struct Compiled<'a> {
    model: &'a Model,
    check: &'a Check,
    pattern: &'a Pattern,
    search: &'a Search,
    early: &'a Early<Verdict>,
    script: Script,
    trails: encode::Trails,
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
            let length = length::term(self.check, self.pattern, &self.names)?;
            session.send(&format!("(assert (<= {length} {longest}))"));
        }
        let found = session.model(&self.names)?.map(Exponents::from);
        if found.as_ref().zip(longest).is_some_and(|(found, most)| self.length(found) > *most) {
            return Err(solver.fault(SolverFault::WrongModel));
        }
        Ok((session, found))
    }

    fn length(&self, exponents: &Exponents) -> Int {
        self.pattern.nested_words(exponents).iter().map(|word| nested::length(word, &[])).sum()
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
        let pieces = self.pattern.nested_words(exponents);
        let patience = budget.within(budget.time_left().map(|time| time / 2));
        let mut is_late = false;
        let (accepted, reached, hints) = if self.check.admits(exponents) {
            let (question, solution) = ((self.model, self.pattern), (&self.script, exponents));
            let hints = self.trails.hints(question, solution, |names| session.values(names))?;
            let expression = &self.check.expression;
            let attempt =
                |budget| interpret::replay_hinted(self.model, expression, &pieces, &hints, budget);
            // A short word is replayed however late it comes.
            let brief = Budget::new(budget.limits.clone()).capped(Limit::Replay, BRIEF_REPLAY);
            let mut replay = attempt(&patience);
            if replay.accepted.is_none() && patience.check_time().is_err() {
                replay = attempt(&brief);
                is_late = replay.accepted.is_none();
            }
            (replay.accepted, replay.reached, replay.hints)
        } else {
            (Some(false), None, Hints::new())
        };
        if accepted != Some(true) {
            audit::solver_model(
                &self.script,
                &self.body,
                exponents.as_ref(),
                solver,
                session,
                budget,
            )?;
        }
        if accepted == Some(false) {
            let word =
                pieces.iter().map(|word| print::nested(word, &self.model.letters)).join(", ");
            return Err(Error::Internal(format!(
                "the formula of check {} admits `{word}`, but the interpreter rejects it",
                print::plain(&self.check.name)
            )));
        }
        let replayed = accepted.is_some();
        let judge = if replayed { "by the interpreter" } else { "checked on the formula only" };
        self.search.stats.stage("replay", start, || judge.to_owned());
        let most = budget.limits.get(Limit::Blocks);
        let flat = || pieces.iter().map(|word| nested::flatten(word, most).0).collect();
        Ok(Witness {
            words: self.pattern.powers(exponents, most).unwrap_or_else(flat),
            nested: pieces
                .into_iter()
                .exactly_one()
                .ok()
                .filter(|word| word.iter().any(Piece::is_nested)),
            hints,
            pattern: None,
            replayed,
            is_late,
            reached,
            shortest: false,
        })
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
                Ok(Some(exponents)) if self.check.admits(&exponents) => {
                    found = self.length(&exponents);
                    halve = !halve;
                }
                Ok(None) => possible = longest + 1,
                _ => return (found, false),
            }
        }
        (found, true)
    }
}
