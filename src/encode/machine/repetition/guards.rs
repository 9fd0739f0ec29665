//! In which rounds each guard must be tested.

use num_traits::Signed;

use super::ladders::{Ladder, Ladders, MOST_ROUNDS_TO_SETTLE};
use crate::base::{Comparison, Linear, Relation, Result, Span};
use crate::encode::machine::step::{Step, clauses};
use crate::model::machine::{Condition, Counter};

pub struct Guards {
    /// Each holds in all rounds but so many last ones, and speaks of no choice.
    pub always: Vec<(Ladder<Condition>, usize)>,
    /// Entry j holds in the round that has j more behind it.
    pub last: Vec<Ladder<Condition>>,
    /// What its own and the next round's guards ask of the choices of a round that is not the last.
    pub on_choices: Condition,
}

/// How a bound on a sum of chosen values fares from round to round.
enum Trend {
    Holds,
    Rises,
    Falls,
}

impl Guards {
    pub fn new(ladders: &mut Ladders) -> Result<Option<Self>> {
        let (step, mut always) = (ladders.step, Vec::new());
        let (chooses, ranges) = (step.chooses(), step.local_ranges());
        let (mut steady, mut early, mut last) = (Vec::new(), Vec::new(), Vec::new());
        for guard in &step.guards {
            for guard in clauses(&ladders.without_truths(guard.clone())?) {
                let is_own = step.has_locals(&guard);
                match chooses.then(|| trend(step, &guard, &ranges)).flatten() {
                    Some(Trend::Holds) => {}
                    Some(Trend::Falls) => last.push(guard),
                    Some(Trend::Rises) if !is_own => always.push((vec![guard, Condition::TRUE], 0)),
                    _ if is_own => {
                        early.push(guard.clone());
                        last.push(guard);
                    }
                    _ if chooses
                        && let next = ladders.earlier(&guard)?
                        && step.has_locals(&next) =>
                    {
                        always.push((vec![guard, Condition::TRUE], 0));
                        early.extend(clauses(&next));
                    }
                    _ => steady.push((guard, 0)),
                }
            }
        }
        let (on_choices, mut guard) = (Condition::conjunction(early), Condition::conjunction(last));
        if chooses {
            steady.extend(clauses(&ladders.projected(&on_choices)?).into_iter().map(|g| (g, 1)));
        }
        for (guard, spared) in steady {
            let Some(ladder) = ladders.without_choices(guard)? else { return Ok(None) };
            always.push((ladder, spared));
        }
        let mut last = Vec::new();
        while let behind = last.len()
            && behind < ladders.last_rounds
        {
            let own = std::mem::replace(&mut guard, on_choices.clone());
            let own = ladders.in_last_round(&own, behind);
            let ladder = ladders.truth(own, behind + 1)?.filter(|_| behind < MOST_ROUNDS_TO_SETTLE);
            let Some(ladder) = ladder else { return Ok(None) };
            last.push(ladder);
        }
        Ok(Some(Self { always, last, on_choices }))
    }
}

fn trend(step: &Step, guard: &Condition, ranges: &[Span]) -> Option<Trend> {
    let Comparison { term, relation: Relation::NonNegative } = guard.as_comparison()? else {
        return None;
    };
    let drift = step.drift(term).filter(|drift| drift.as_number().is_none())?;
    let span = |term: &Linear<Counter>| {
        term.span(|id| match id.index().checked_sub(step.kinds.len()) {
            Some(index) => ranges[index].clone(),
            None => step.values(id),
        })
    };
    // The next round brings choices of its own in place of this one's.
    let own = Linear::new(term.terms().iter().filter(|t| step.is_local(t.0)).cloned(), 0);
    let (leaving, coming) = (span(&(drift - own.clone())), span(&own));
    match (leaving.min.zip(coming.min), leaving.max.zip(coming.max)) {
        _ if span(term).min.is_some_and(|min| !min.is_negative()) => Some(Trend::Holds),
        (_, Some((a, b))) if !(&a + &b).is_positive() => Some(Trend::Falls),
        (Some((a, b)), _) if !(&a + &b).is_negative() => Some(Trend::Rises),
        _ => None,
    }
}
