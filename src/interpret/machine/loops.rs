//! Runs a program on the variables, and leaps over the rounds of its loops.
//!
//! A few rounds are run, and polynomials are guessed from the values that they leave. A trial then
//! runs one round whose number `n` is symbolic, along the path of `n = 0`. If it leads from the
//! guess for `n` to that for `n + 1`, the guess is right by induction, for as long as the reasons
//! for that path last. The next phase starts in the same way. A trial may itself leap over inner
//! loops, so their counts can grow with the outer round.

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

use super::claim::{Claim, Test};
use super::history::{Guess, History, LONGEST_STRIDE};
use super::horizon::{horizon, throughout};
use super::polynomial::{LEVELS, Polynomial};
use super::program::OpenStep;
use super::variables::{Trial, Variables};
use crate::base::budget::Meter;
use crate::base::{Int, Relation, Result};
use crate::model::Machine;
use crate::model::machine::{Action, Atom, Counter, ProcessId};
use crate::model::nested::{Amount, Piece, items};

/// After so many single rounds, a loop's phases are taken to come back periodically.
const PATIENCE: usize = 64;
/// After so many rounds without a leap, none is expected.
const DESPAIR: usize = 1024;

/// How a leap treats what its rounds demand of the unknowns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demands {
    /// It keeps those of its first and last round, so the run may allow too many values.
    Relaxed,
    /// It is taken only where those speak for all.
    Exact,
}

pub struct Runner<'a, 'm, 'b> {
    pub variables: &'a mut Variables<'m>,
    pub demands: Demands,
    pub meter: &'a mut Meter<'b>,
    /// Of the enclosing loops.
    pub rounds: Vec<Polynomial>,
}

/// A loop from its round `first` on, in groups of `width` rounds.
struct Groups<'p> {
    body: &'p [Piece<OpenStep>],
    first: Polynomial,
    width: Int,
}

/// What a loop can change, and the least common multiple of the moduli that it tests.
struct Footprint {
    counters: Vec<Counter>,
    processes: Vec<ProcessId>,
    modulus: Int,
}

enum Leap {
    Refused,
    Blocked,
    Over(Polynomial),
}

/// A method that returns false leaves the variables spoilt.
impl Runner<'_, '_, '_> {
    pub fn run(&mut self, pieces: &[Piece<OpenStep>]) -> Result<bool> {
        for piece in pieces {
            self.meter.spend(1)?;
            let passes = match piece {
                Piece::One(step) => self.step(step)?,
                Piece::Loop(body, count) => {
                    let all = Groups { body, first: Polynomial::number(0), width: Int::one() };
                    self.repeat(&all, &value_in(count, &self.rounds), true)?
                }
            };
            if !passes {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn step(&mut self, step: &OpenStep) -> Result<bool> {
        let variables = &mut *self.variables;
        let Some(transition) = variables.machine.transitions.get(&step.label) else {
            return Ok(false);
        };
        if let Some(edge) = transition.edge
            && std::mem::replace(&mut variables.states[edge.process], edge.to) != edge.from
        {
            return Ok(false);
        }
        self.meter.spend(transition.actions.len() / 8)?;
        let given = step.given.iter().map(|amount| value_in(amount, &self.rounds));
        let mut choices = given.chain(step.open.iter().copied().map(Polynomial::unknown));
        let mut choose = || choices.next().expect("a program has all its choices");
        for action in &transition.actions {
            let claim = variables.perform(action, &mut choose, self.meter)?;
            if !variables.demand(claim, self.meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn run_group(&mut self, groups: &Groups, index: Polynomial) -> Result<bool> {
        let first = groups.first.clone() + index * &groups.width;
        if !groups.width.is_one() {
            let rounds = Groups { body: groups.body, first, width: Int::one() };
            return self.repeat(&rounds, &Polynomial::number(groups.width.clone()), false);
        }
        self.meter.spend(usize::from(groups.body.is_empty()))?;
        self.rounds.push(first);
        let passes = self.run(groups.body);
        self.rounds.pop();
        passes
    }

    /// Only single rounds `may_regroup`.
    fn repeat(
        &mut self,
        groups: &Groups,
        count: &Polynomial,
        mut may_regroup: bool,
    ) -> Result<bool> {
        let may_leap = count.constant > Int::from(4) && self.variables.trials.len() < LEVELS;
        let footprint = may_leap.then(|| self.footprint(groups.body)).transpose()?;
        let (mut done, mut history) = (Polynomial::number(0), History::default());
        let (mut singles, mut landings) = (0, Vec::new());
        loop {
            let left = count.clone() - done.clone();
            if left.has_rounds() {
                self.variables.rely_on(Test::sign(left.clone(), Relation::Zero).reason());
            }
            if left.constant.is_zero() {
                return Ok(true);
            }
            let mut leap = Leap::Refused;
            if let Some(footprint) = &footprint {
                let values = self.values_of(footprint);
                self.meter
                    .spend(values.len() / 8 + values.iter().map(|v| v.cost()).sum::<usize>())?;
                history.record(values);
                if history.is_due() {
                    leap = self.leap(groups, footprint, &history, (&done, &left))?;
                }
                if matches!(leap, Leap::Refused)
                    && may_regroup
                    && singles % PATIENCE == PATIENCE - 1
                {
                    let width = footprint.modulus.lcm(&period(&landings));
                    if !width.is_one() && left.constant >= &width * 8 {
                        let (count, first) = (left.groups_of(&width), done.clone());
                        let wider = Groups { body: groups.body, first, width };
                        may_regroup = false;
                        leap = match self.repeat(&wider, &count, false)? {
                            true => Leap::Over(count * &wider.width),
                            false => Leap::Blocked,
                        };
                    }
                }
            }
            match leap {
                Leap::Over(gain) => {
                    (done, history) = (done + gain, History::default());
                    landings.push(done.constant.clone());
                }
                Leap::Refused if self.run_group(groups, done.clone())? => {
                    (done, singles) = (done.plus(1), singles + 1);
                }
                Leap::Refused | Leap::Blocked => return Ok(false),
            }
            if history.seen() == DESPAIR {
                self.meter.foresee(left.constant.to_usize().unwrap_or(usize::MAX))?;
            }
        }
    }

    fn leap(
        &mut self,
        groups: &Groups,
        footprint: &Footprint,
        history: &History,
        (done, left): (&Polynomial, &Polynomial),
    ) -> Result<Leap> {
        let mut least = 1;
        while least <= LONGEST_STRIDE && history.guess(least, self.meter)?.is_none() {
            least += 1;
        }
        // The remainders of a polynomial, and the counts of inner loops, may need longer strides.
        for stride in [least, 2 * least, 6 * least] {
            let (level, most) = (self.variables.trials.len(), left.groups_of(&stride.into()));
            let guess = history.guess(stride, self.meter)?.filter(|_| !most.constant.is_zero());
            let Some(guess) = guess else { break };
            let Some(trial) = self.trial(groups, footprint, &guess, done, stride)? else {
                continue;
            };
            let (reason, demand) = (Claim::And(trial.reasons), Claim::And(trial.demands));
            let end = horizon(&reason, level, &most.constant, self.meter)?;
            // A short leap would cost the history from which a longer stride can be guessed.
            let is_short = end < most.constant && &end * stride < Int::from(2 * history.seen());
            if is_short || (self.demands == Demands::Exact && !demand.is_convex(level)) {
                continue;
            }
            let strides = if end == most.constant { most } else { Polynomial::number(end) };
            let last = strides.clone().plus(-1);
            if level > 0 {
                self.variables.rely_on(Claim::non_negative(last.clone()));
                self.variables.rely_on(throughout(&reason, level, &strides, self.meter)?);
            }
            for (&counter, differences) in footprint.counters.iter().zip(&guess) {
                let value = Polynomial::from_differences(differences, level);
                self.variables.values[counter] = value.in_round(level, &strides);
            }
            let ends = [Polynomial::number(0), last].map(|round| demand.in_round(level, &round));
            let passes = self.variables.demand(Claim::conjunction(ends), self.meter)?;
            return Ok(if passes { Leap::Over(strides * &stride.into()) } else { Leap::Blocked });
        }
        Ok(Leap::Refused)
    }

    /// The step of the induction, if it succeeds. The variables are left as they were.
    fn trial(
        &mut self,
        groups: &Groups,
        footprint: &Footprint,
        guess: &Guess,
        done: &Polynomial,
        stride: usize,
    ) -> Result<Option<Trial>> {
        let level = self.variables.trials.len();
        let states = footprint.processes.iter().map(|&id| self.variables.states[id]).collect_vec();
        for (&counter, differences) in footprint.counters.iter().zip(guess) {
            self.variables.values[counter] = Polynomial::from_differences(differences, level);
        }
        self.variables.trials.push(Trial::default());
        let first = done.clone() + Polynomial::round(level) * &stride.into();
        let mut succeeds = true;
        for offset in 0..stride {
            succeeds = succeeds && self.run_group(groups, first.clone().plus(offset))?;
        }
        for (&counter, differences) in footprint.counters.iter().zip(guess) {
            let found =
                std::mem::replace(&mut self.variables.values[counter], differences[0].clone());
            let [value, growth] =
                [0, 1].map(|order| Polynomial::from_differences(&differences[order..], level));
            succeeds &= found == value + growth;
        }
        for (&process, state) in footprint.processes.iter().zip(states) {
            succeeds &= std::mem::replace(&mut self.variables.states[process], state) == state;
        }
        Ok(self.variables.trials.pop().filter(|_| succeeds))
    }

    fn values_of(&self, footprint: &Footprint) -> Vec<Polynomial> {
        footprint.counters.iter().map(|&id| self.variables.values[id].clone()).collect()
    }

    fn footprint(&mut self, body: &[Piece<OpenStep>]) -> Result<Footprint> {
        let machine: &Machine = self.variables.machine;
        let (mut counters, mut processes, mut modulus) = (Vec::new(), Vec::new(), Int::one());
        for transition in items(body).filter_map(|step| machine.transitions.get(&step.label)) {
            self.meter.spend(1 + transition.actions.len() / 8)?;
            processes.extend(transition.edge.map(|edge| edge.process));
            for action in &transition.actions {
                if let Action::Assign(counter, _) = action {
                    counters.push(*counter);
                }
                if let Some(tested) = action.condition() {
                    for atom in tested.atoms() {
                        if let Atom::Multiple(_, divisor) = atom {
                            self.meter.spend((modulus.bits() / 64) as usize)?;
                            modulus = modulus.lcm(divisor);
                        }
                    }
                }
            }
        }
        let counters = counters.into_iter().unique().collect();
        Ok(Footprint { counters, processes: processes.into_iter().unique().collect(), modulus })
    }
}

fn value_in(amount: &Amount, rounds: &[Polynomial]) -> Polynomial {
    amount.substitute(|round| rounds[round.index()].clone())
}

/// After how many rounds the last leaps have come again, or 1.
fn period(landings: &[Int]) -> Int {
    let gaps = landings.iter().rev().take(PATIENCE).tuple_windows().map(|(a, b)| a - b);
    let gaps = gaps.collect_vec();
    let repeats = |&size: &usize| gaps[..2 * size] == gaps[size..3 * size];
    (1..=gaps.len() / 3).find(repeats).map_or_else(Int::one, |size| gaps[..size].iter().sum())
}
