//! The plan for a block's variables.

use std::borrow::Cow;

use super::guards::Guards;
use super::ladders::{Ladder, Ladders, Latch};
use super::sums::Progression;
use crate::base::{Budget, Error, Limit, Linear, Result};
use crate::encode::machine::step::Step;
use crate::model::machine::{Condition, Counter, Kind};
use crate::model::{Letter, Machine};
use crate::system::Local;

const PERIODS: [usize; 4] = [2, 3, 4, 6];

/// What settling may cost: a fixed allowance, and so many times the size of the round.
const ALLOWANCE: usize = 50_000;
const GROWTH: usize = 64;

/// The locals of the round that has j more behind it are numbered j + 1 rows behind the step's own.
#[derive(Default)]
pub struct Repetition {
    /// Each holds in all rounds but so many last ones.
    pub guards: Vec<(Ladder<Condition>, usize)>,
    /// Entry j holds in the round that has j more behind it, and speaks of that round's choices.
    pub last_guards: Vec<Ladder<Condition>>,
    /// The chosen locals that add up, with their values in the rounds before those.
    pub sums: Vec<(Counter, Progression)>,
    pub numbers: Vec<(Counter, Ladder<Linear<Counter>>)>,
    pub truths: Vec<(Counter, Ladder<Condition>)>,
    pub latches: Vec<(Counter, Latch)>,
}

pub enum Plan<'a> {
    Plain(Repetition),
    /// So many rounds are taken as this one step.
    Grouped(usize, Box<Step<'a>>, Repetition),
    /// This variable does not settle, or else a guard does not.
    Unsteady(Option<Counter>),
}

/// Whether the script has an exact formula for any number of rounds of the word.
pub fn can_repeat(machine: &Machine, word: &[Letter], budget: &Budget) -> Result<bool> {
    let transitions = word.iter().filter_map(|label| machine.transitions.get(label));
    let actions = transitions.flat_map(|transition| &transition.actions).map(Cow::Borrowed);
    let step = Step::new(&machine.kinds, actions.collect(), &mut budget.meter(Limit::Script))?;
    Ok(!matches!(Plan::new(&step, budget)?, Plan::Unsteady(_)))
}

impl<'a> Plan<'a> {
    pub fn new(step: &Step<'a>, budget: &Budget) -> Result<Self> {
        let mut culprit = None;
        if let Some(repetition) = Repetition::new(step, budget, &mut culprit)? {
            return Ok(Self::Plain(repetition));
        }
        for period in PERIODS {
            let power = step.power(period, &mut budget.meter(Limit::Script));
            let Some(power) = unless_too_large(power.map(Some))? else { break };
            if let Some(repetition) = Repetition::new(&power, budget, &mut None)? {
                return Ok(Self::Grouped(period, Box::new(power), repetition));
            }
        }
        Ok(Self::Unsteady(culprit))
    }
}

fn unless_too_large<T>(result: Result<Option<T>>) -> Result<Option<T>> {
    if matches!(result, Err(Error::Size { .. })) { Ok(None) } else { result }
}

impl Repetition {
    fn new(step: &Step, budget: &Budget, culprit: &mut Option<Counter>) -> Result<Option<Self>> {
        let is_piecewise = |it: &Local| matches!(it, Local::Quotient(..) | Local::Conditional(..));
        if step.locals.iter().any(is_piecewise) {
            let reads_local = |term: &Linear<Counter>| term.variables().any(|id| step.is_local(id));
            *culprit = step.updates.iter().find(|it| reads_local(it.1)).map(|it| *it.0);
            return Ok(None);
        }
        let truths = step.locals.iter().filter_map(|local| match local {
            Local::Truth(condition) => Some(condition),
            _ => None,
        });
        let conditions = step.guards.iter().chain(truths).map(Condition::size);
        let size: usize = conditions.chain(step.updates.values().map(|u| 1 + u.size())).sum();
        let budget = &budget.capped(Limit::Script, ALLOWANCE + size.saturating_mul(GROWTH));
        unless_too_large(Self::with(&mut Ladders::new(step, budget), culprit))
    }

    fn with(ladders: &mut Ladders, culprit: &mut Option<Counter>) -> Result<Option<Self>> {
        let (step, mut found) = (ladders.step, Self::default());
        for &id in step.updates.keys() {
            *culprit = Some(id);
            if step.kinds[id] != Kind::Boolean {
                let Some(ladder) = ladders.number(id)? else { return Ok(None) };
                found.numbers.push((id, ladder));
            } else if let Some(latch) = ladders.latch(id)? {
                found.latches.push((id, latch));
            } else {
                let Some(ladder) = ladders.truth(Condition::is_set(id), 0)? else {
                    return Ok(None);
                };
                found.truths.push((id, ladder));
            }
        }
        *culprit = None;
        let Some(Guards { always, last, on_choices }) = Guards::new(ladders)? else {
            return Ok(None);
        };
        let sum = |&id: &Counter| Some((id, Progression::of(id, step, &on_choices)?));
        let sums = ladders.summed.iter().map(sum).collect::<Option<_>>();
        Ok(sums.map(|sums| Self { guards: always, last_guards: last, sums, ..found }))
    }
}
