//! In which rounds each guard must be tested.
//!
//! Values chosen in the last rounds stay choices. Those of earlier rounds are projected out of the
//! guards, and may leave no trace but their sum.

use num_traits::Signed;

use super::settling::{MOST_ROUNDS_TO_SETTLE, Sequence, Settling};
use crate::arith::{Term, clauses};
use crate::base::{Comparison, Relation, Result};
use crate::model::machine::Condition;

pub struct Guards {
    /// Each holds in all rounds but so many last ones, and speaks of no choice.
    pub always: Vec<(Sequence<Condition>, usize)>,
    /// Entry j holds in the round that has j more behind it.
    pub last: Vec<Sequence<Condition>>,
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
    pub fn new(settling: &mut Settling) -> Result<Option<Self>> {
        let (chooses, mut always) = (settling.chooses(), Vec::new());
        let (mut steady, mut early, mut last) = (Vec::new(), Vec::new(), Vec::new());
        let at_first = |guard| (Sequence { transient: vec![guard], steady: Condition::TRUE }, 0);
        for guard in settling.forms.rule.guards.clone() {
            for guard in clauses(&settling.by_cases(guard)?) {
                let is_own = settling.forms.rule.is_open(guard.variables());
                match chooses.then(|| trend(settling, &guard)).flatten() {
                    Some(Trend::Holds) => {}
                    Some(Trend::Falls) => last.push(guard),
                    Some(Trend::Rises) if !is_own => always.push(at_first(guard)),
                    _ if is_own => {
                        early.push(guard.clone());
                        last.push(guard);
                    }
                    _ if chooses
                        && let next = settling.earlier(&guard)?
                        && settling.forms.rule.is_open(next.variables()) =>
                    {
                        always.push(at_first(guard));
                        early.extend(clauses(&next));
                    }
                    _ => steady.push((guard, 0)),
                }
            }
        }
        let (on_choices, mut guard) = (Condition::conjunction(early), Condition::conjunction(last));
        if chooses {
            steady.extend(clauses(&settling.projected(&on_choices)?).into_iter().map(|g| (g, 1)));
        }
        for (guard, spared) in steady {
            let Some(sequence) = settling.without_choices(guard)? else { return Ok(None) };
            always.push((sequence, spared));
        }
        let mut last = Vec::new();
        while let behind = last.len()
            && behind < settling.last_rounds
        {
            let own = std::mem::replace(&mut guard, on_choices.clone());
            let own = settling.in_last_round(&own, behind);
            let found = settling.truth(own, behind + 1)?.filter(|_| behind < MOST_ROUNDS_TO_SETTLE);
            let Some(sequence) = found else { return Ok(None) };
            last.push(sequence);
        }
        Ok(Some(Self { always, last, on_choices }))
    }
}

fn trend(settling: &mut Settling, guard: &Condition) -> Option<Trend> {
    let Comparison { term, relation: Relation::NonNegative } = guard.as_comparison()? else {
        return None;
    };
    let motion = settling.forms.motion(term)?;
    (motion.varying.is_empty() && !motion.drift.terms().is_empty()).then_some(())?;
    let (drift, rule) = (motion.drift.clone().plus(motion.slope()?), &settling.forms.rule);
    let span = |term: &Term| {
        term.span(|id| if rule.local(id).is_some() { rule.range(id) } else { rule.values(id) })
    };
    // The next round brings choices of its own in place of this one's.
    let own = Term::new(term.terms().iter().filter(|it| rule.is_open([it.0])).cloned(), 0);
    let (leaving, coming) = (span(&(drift - own.clone())), span(&own));
    match (leaving.min.zip(coming.min), leaving.max.zip(coming.max)) {
        _ if span(term).min.is_some_and(|min| !min.is_negative()) => Some(Trend::Holds),
        (_, Some((a, b))) if !(&a + &b).is_positive() => Some(Trend::Falls),
        (Some((a, b)), _) if !(&a + &b).is_negative() => Some(Trend::Rises),
        _ => None,
    }
}
