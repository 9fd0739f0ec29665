//! From what a solver has printed for a script, back to the verdicts of its checks.

use std::time::Instant;

use itertools::Itertools;

use super::choice::{Knowledge, around};
use super::script::Compiled;
use crate::base::{Budget, Error, Int, Result};
use crate::model::{Check, Model};
use crate::solver::transcript::{self, Mismatch, Outcome};
use crate::solving::{Exponents, Scope, Search, Verdict, Witness, audit};
use crate::syntax::{Source, print};

const ADVICE: &str = "the script must come from this model, with the same options and --get-model";

/// What the solver has said about each of the checks.
pub fn outcomes(replies: &Source, checks: &[Check], compiled: &[Compiled]) -> Result<Vec<Outcome>> {
    let requests = compiled.iter().map(Compiled::request).collect_vec();
    let name = |place: usize| print::plain(&checks[place].name);
    transcript::read(&replies.text, &requests).map_err(|mismatch| {
        let complaint = match mismatch {
            Mismatch::NoVerdict(place, found) => {
                format!("has `{found}` in place of `sat` or `unsat` for check {}", name(place))
            }
            Mismatch::NoValues(place) => format!("lacks values for check {}", name(place)),
            Mismatch::OtherValues(place, found) => {
                format!("has `{found}` in place of the values that check {} asks for", name(place))
            }
            Mismatch::Surplus(found) => format!("goes on after the last check, with `{found}`"),
        };
        Error::Usage(format!("{} {complaint}; {ADVICE}", replies.name))
    })
}

/// An `unsat` is trusted, as far as the script goes. Values are not.
pub fn verdict(
    (model, check): (&Model, &Check),
    compiled: &Compiled,
    outcome: &Outcome,
    search: &Search,
    budget: &Budget,
) -> Result<Verdict> {
    let unknown = |reason: &str| Verdict::Unknown { reason: reason.to_owned(), empty_up_to: None };
    let all = |reason: &str| Verdict::Empty(Scope::All { reason: reason.to_owned() });
    Ok(match (outcome, &compiled.knowledge) {
        (Outcome::Sat(values), _) => {
            Verdict::Nonempty(witness((model, check), compiled, values, search, budget)?)
        }
        (Outcome::Unknown(reason), _) => unknown(reason),
        (Outcome::Unsat, None) => Verdict::Empty(Scope::Pattern),
        (Outcome::Unsat, Some(Knowledge::Complete)) => all("complete pattern"),
        (Outcome::Unsat, Some(Knowledge::Proof(reason))) => all(reason),
        // The check, and so its `expect`, is about all words.
        (Outcome::Unsat, Some(Knowledge::Nothing)) => {
            unknown("no witness in the pattern of --rounds; other words were not examined")
        }
        (Outcome::Unsat, Some(Knowledge::Witness)) => {
            return Err(misfit(check, "it is `unsat`, but the pattern holds an accepted word"));
        }
    })
}

fn witness(
    (model, check): (&Model, &Check),
    Compiled { encoded, .. }: &Compiled,
    values: &[Int],
    search: &Search,
    budget: &Budget,
) -> Result<Witness> {
    let (script, start) = (&encoded.script, Instant::now());
    let (exponents, choices) = values.split_at(script.exponents.len());
    let variables = script.exponents.iter().copied().chain(encoded.choices());
    let pinned = variables.zip(values).collect_vec();
    let unsatisfied = || misfit(check, "its values do not satisfy the formula");
    if audit::evaluate(script, &pinned) == Some(false) {
        return Err(unsatisfied());
    }
    let exponents = Exponents::from(exponents.to_vec());
    let found = encoded.replay(model, &exponents, |_| Ok(choices.to_vec()), budget)?;
    let mut found = found.ok_or_else(|| misfit(check, "the interpreter rejects its word"))?;
    if !found.replayed && !audit::satisfies(script, &pinned, || search.solvers.first(), budget)? {
        return Err(unsatisfied());
    }
    let judge = if found.replayed { "by the interpreter" } else { "checked on the formula only" };
    search.stats.stage("replay", start, || judge.to_owned());
    if check.pattern.is_none() {
        found.words.iter_mut().for_each(|word| word.retain(|power| power.count != Int::ZERO));
        found.pattern = Some(around(model, &check.expression, &found, budget));
    }
    Ok(found)
}

fn misfit(check: &Check, reason: &str) -> Error {
    let name = print::plain(&check.name);
    Error::Usage(format!("the solver's reply does not fit check {name}: {reason}; {ADVICE}"))
}
