//! Whether any number of rounds has an exact formula, and what that is made of.
//!
//! A term that changes by the same number in each round is linear in the round's number. Any other is
//! asked a round earlier, through the round's updates, until it is of that kind: so resets, transfers
//! and copies settle. Swaps and negations settle once several rounds are taken as one.
//!
//! Values chosen in the last rounds are guessed. Those of earlier rounds must leave no trace, and are
//! projected out of the guards.

use std::borrow::Cow;

use itertools::Itertools;
use num_traits::{Signed, Zero};

use super::step::{Step, clauses};
use super::values::term_of;
use crate::base::budget::Meter;
use crate::base::{Budget, Comparison, Error, Limit, Linear, Relation, Result};
use crate::model::machine::{Atom, Condition, Counter, Enabled, Kind, Local};
use crate::model::{Letter, Logic, Machine};

const MOST_ROUNDS_TO_SETTLE: usize = 8;
const PERIODS: [usize; 4] = [2, 3, 4, 6];

/// The most tests in a condition whose truth table is written out.
const MOST_COLUMNS: usize = 8;

/// What settling may cost: a fixed allowance, and so many times the size of the round.
const ALLOWANCE: usize = 20_000;
const GROWTH: usize = 64;

/// Entry j is what something is j rounds later, in terms of the present. The last entry is steady:
/// its terms move by their slopes, and a test that has none can be taken as fixed.
pub type Ladder<T> = Vec<T>;

/// The locals of the round that has j more behind it are numbered j + 1 rows behind the step's own.
#[derive(Default)]
pub struct Repetition {
    /// Each holds in all rounds but so many last ones.
    pub guards: Vec<(Ladder<Condition>, usize)>,
    /// Entry j holds in the round that has j more behind it, and speaks of that round's choices.
    pub last_guards: Vec<Ladder<Condition>>,
    pub numbers: Vec<(Counter, Ladder<Linear<Counter>>)>,
    pub truths: Vec<(Counter, Ladder<Condition>)>,
}

pub enum Plan<'a> {
    Plain(Repetition),
    /// So many rounds are taken as this one step.
    Grouped(usize, Step<'a>, Repetition),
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
        if let Some(repetition) = Planner::plan(step, budget, &mut culprit)? {
            return Ok(Self::Plain(repetition));
        }
        for period in PERIODS {
            let power = step.power(period, &mut budget.meter(Limit::Script));
            let Some(power) = unless_too_large(power.map(Some))? else { break };
            if let Some(repetition) = Planner::plan(&power, budget, &mut None)? {
                return Ok(Self::Grouped(period, power, repetition));
            }
        }
        Ok(Self::Unsteady(culprit))
    }
}

fn unless_too_large<T>(result: Result<Option<T>>) -> Result<Option<T>> {
    if matches!(result, Err(Error::Size { .. })) { Ok(None) } else { result }
}

struct Planner<'s> {
    step: &'s Step<'s>,
    budget: &'s Budget,
    meter: Meter<'s>,
    /// The number of last rounds whose choices have come up.
    last_rounds: usize,
}

impl Planner<'_> {
    fn plan(
        step: &Step,
        budget: &Budget,
        culprit: &mut Option<Counter>,
    ) -> Result<Option<Repetition>> {
        let truths = step.locals.iter().filter_map(|local| match local {
            Local::Truth(condition) => Some(condition),
            Local::Chosen(_) => None,
        });
        let conditions = step.guards.iter().chain(truths).map(Condition::size);
        let size: usize = conditions.chain(step.updates.values().map(|u| 1 + u.size())).sum();
        let budget = &budget.capped(Limit::Script, ALLOWANCE + size.saturating_mul(GROWTH));
        let (meter, last_rounds) = (budget.meter(Limit::Script), usize::from(step.chooses()));
        unless_too_large(Planner { step, budget, meter, last_rounds }.repetition(culprit))
    }

    fn repetition(&mut self, culprit: &mut Option<Counter>) -> Result<Option<Repetition>> {
        let (step, mut found) = (self.step, Repetition::default());
        for &id in step.updates.keys() {
            *culprit = Some(id);
            if step.kinds[id] == Kind::Boolean {
                let Some(ladder) = self.ladder(Condition::is_set(id), 0)? else { return Ok(None) };
                found.truths.push((id, ladder));
            } else {
                let Some(ladder) = self.number(id)? else { return Ok(None) };
                found.numbers.push((id, ladder));
            }
        }
        *culprit = None;
        // Guards on a round's own choices, and what the next round's guards ask of them.
        let (mut own, mut carried) = (Vec::new(), Vec::new());
        for guard in &step.guards {
            for guard in
                clauses(&step.without_truths(guard.clone(), self.budget, &mut self.meter)?)
            {
                if self.chooses(&guard) {
                    own.push(guard);
                    continue;
                }
                let next = step.chooses().then(|| self.earlier(&guard)).transpose()?;
                if let Some(next) = next.filter(|next| self.chooses(next)) {
                    found.guards.push((vec![guard, Condition::TRUE], 0));
                    carried.push(next);
                } else if !self.demand(guard, 0, &mut found)? {
                    return Ok(None);
                }
            }
        }
        let own = Condition::conjunction(own);
        let both = Condition::conjunction(carried.into_iter().chain([own.clone()]));
        if step.chooses() {
            let enabled = Enabled { effect: (**step).clone(), condition: both.clone() };
            for guard in clauses(&enabled.projected(self.budget, &mut self.meter)?) {
                if !self.demand(guard, 1, &mut found)? {
                    return Ok(None);
                }
            }
        }
        while let behind = found.last_guards.len()
            && behind < self.last_rounds
        {
            let guard = self.in_last_round(if behind == 0 { &own } else { &both }, behind);
            let ladder = self.ladder(guard, behind + 1)?;
            let Some(ladder) = ladder.filter(|_| behind < MOST_ROUNDS_TO_SETTLE) else {
                return Ok(None);
            };
            found.last_guards.push(ladder);
        }
        Ok(Some(found))
    }

    /// Adds a guard for all rounds but the last `spared`, unless it depends on earlier choices.
    fn demand(&mut self, guard: Condition, spared: usize, found: &mut Repetition) -> Result<bool> {
        let ladder = self.ladder(guard, 0)?;
        let ladder = ladder.filter(|ladder| !ladder.iter().any(|entry| self.chooses(entry)));
        Ok(ladder.map(|ladder| found.guards.push((ladder, spared))).is_some())
    }

    fn chooses(&self, condition: &Condition) -> bool {
        condition.variables().any(|id| self.step.is_local(id))
    }

    fn number(&mut self, id: Counter) -> Result<Option<Ladder<Linear<Counter>>>> {
        let (mut ladder, mut term) = (Vec::new(), Linear::variable(id));
        while self.step.slope(&term).is_none() {
            let earlier = self.step.after(&term);
            self.meter.spend(earlier.size())?;
            let is_truth = |id| matches!(self.step.local(id), Some(Local::Truth(_)));
            if ladder.len() == MOST_ROUNDS_TO_SETTLE || earlier.variables().any(is_truth) {
                return Ok(None);
            }
            let earlier = self.renumbered(&earlier, ladder.len());
            ladder.push(std::mem::replace(&mut term, earlier));
        }
        ladder.push(term);
        Ok(Some(ladder))
    }

    /// For a condition that is asked when `behind` rounds are still to come.
    fn ladder(&mut self, mut entry: Condition, behind: usize) -> Result<Option<Ladder<Condition>>> {
        let mut ladder = Vec::new();
        while !self.is_steady(&entry)? {
            if ladder.len() == MOST_ROUNDS_TO_SETTLE {
                return Ok(None);
            }
            let earlier = self.earlier(&entry)?;
            let earlier = self.in_last_round(&earlier, behind + ladder.len());
            ladder.push(std::mem::replace(&mut entry, earlier));
        }
        ladder.push(entry);
        Ok(Some(ladder))
    }

    /// When a condition holds after one more round.
    fn earlier(&mut self, condition: &Condition) -> Result<Condition> {
        let earlier = self.step.holds_after(condition);
        self.meter.spend(earlier.size())?;
        self.step.without_truths(earlier, self.budget, &mut self.meter)
    }

    fn in_last_round(&mut self, condition: &Condition, behind: usize) -> Condition {
        condition.map(&mut |atom| atom.map_term(|term| self.renumbered(term, behind)))
    }

    fn renumbered(&mut self, term: &Linear<Counter>, behind: usize) -> Linear<Counter> {
        term.substitute(|id| {
            if self.step.local(id).is_none() {
                return Linear::variable(id);
            }
            self.last_rounds = self.last_rounds.max(behind + 1);
            Linear::variable((id.index() + (behind + 1) * self.step.locals.len()).into())
        })
    }

    /// Booleans have no slope, but it is enough that updating them leaves the truth table as it is,
    /// whatever the moving tests say: `b or c` is steady under `b := b or c`.
    fn is_steady(&mut self, condition: &Condition) -> Result<bool> {
        let step = self.step;
        let slope = |atom: &Atom| step.slope(term_of(atom));
        let unsteady = condition.atoms().into_iter().filter(|atom| slope(atom).is_none());
        let variables = unsteady.flat_map(Atom::variables).collect_vec();
        if variables.is_empty()
            || variables.iter().any(|&id| step.kinds.get(id) != Some(&Kind::Boolean))
        {
            return Ok(variables.is_empty());
        }
        let moves = |atom: &Atom| slope(atom).is_some_and(|slope| !slope.is_zero());
        let now = condition.substitute(&mut |atom| column(atom, moves(atom)));
        let mut fault = None;
        let later = condition.substitute(&mut |atom| match slope(atom) {
            Some(_) => column(atom, moves(atom)),
            None => match self.earlier(&atom.clone().into()) {
                Ok(earlier) => earlier.substitute(&mut |atom| column(atom, false)),
                Err(error) => Logic::constant(fault.replace(error).is_some()),
            },
        });
        let columns = now.atoms().into_iter().chain(later.atoms()).unique().collect_vec();
        let agree = |row: usize| {
            let value =
                |test: &_| columns.iter().position(|c| *c == test).map(|i| row >> i & 1 == 1);
            now.evaluate(&value) == later.evaluate(&value)
        };
        fault.map_or_else(
            || Ok(columns.len() <= MOST_COLUMNS && (0..1 << columns.len()).all(agree)),
            Err,
        )
    }
}

/// A bound and its opposite share a column of the truth table. A moving test has its own.
fn column(atom: &Atom, moves: bool) -> Logic<(Atom, bool)> {
    match atom {
        Atom::Compare(Comparison { term, relation: Relation::NonNegative })
            if term.terms().first().is_some_and(|(_, factor)| factor.is_negative()) =>
        {
            let opposite = Comparison::non_negative((-term.clone()).plus(-1));
            Logic::Atom((Atom::Compare(opposite), moves)).negated()
        }
        _ => Logic::Atom((atom.clone(), moves)),
    }
}
