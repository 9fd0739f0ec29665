//! Runs a program on the variables, with loop acceleration by guessing and induction.
//!
//! A few rounds are run, and polynomials are guessed from the values that they leave. One round is
//! then executed with a symbolic number `n`, along the path of `n = 0`. If it leads from the guess
//! for `n` to that for `n + 1`, the guess is right by induction, for as long as the path condition
//! holds. The next phase starts in the same way. A symbolic round may itself accelerate inner
//! loops, so their counts can grow with the outer round.
//!
//! A quotient is either taken to stay as it is, so that a wrap ends the phase, or is part of the
//! guess. Such a closed form is found by iteration: what round `n - 1` leaves is the next guess for
//! `n`.

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

use super::claim::{Claim, Test};
use super::forced::Forced;
use super::history::{Guess, History, LONGEST_STRIDE};
use super::horizon::{horizon, throughout};
use super::polynomial::{LEVELS, Polynomial};
use super::program::OpenStep;
use super::quotients::Quotients;
use super::variables::{SymbolicRound, Variables};
use crate::base::budget::Meter;
use crate::base::{Int, Relation, Result};
use crate::model::Machine;
use crate::model::machine::{Action, Atom, Counter, ProcessId, Value};
use crate::model::nested::{Amount, Piece, items};

/// After so many single rounds, a loop's phases are taken to come back periodically.
const ROUNDS_BEFORE_GROUPING: usize = 64;
/// A group of rounds may take about so many single ones.
const LARGEST_GROUP: usize = 1 << 17;
/// After so many rounds without an acceleration, none is expected.
const LONGEST_HISTORY: usize = 1024;
/// A value gets its closed form one iteration after those that it is computed from.
const MOST_REFINEMENTS: usize = 12;
/// The steps that a loop may lose on closed forms before it has taken as many others.
const MOST_WASTED: usize = 100_000;

/// How an acceleration treats what its rounds demand of the unknowns.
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

/// What a loop can change.
#[derive(Default)]
struct Footprint {
    counters: Vec<Counter>,
    processes: Vec<ProcessId>,
    /// All that it divides by or tests for, the least first.
    moduli: Vec<Int>,
    divides: bool,
}

/// A loop, some of whose rounds are done.
struct Progress<'t> {
    groups: &'t Groups<'t>,
    footprint: &'t Footprint,
    history: &'t History,
    done: &'t Polynomial,
    left: &'t Polynomial,
    /// The rounds that an acceleration may save, with those of the symbolic rounds around it.
    rounds_saved: usize,
}

enum Acceleration {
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
        for (action, forced) in step.actions(transition) {
            let mut claim =
                variables.perform(action, forced.map(|it| &it.1), &mut choose, self.meter)?;
            if let (Action::Assign(id, _), Some((index, _))) = (action, forced)
                && let Some(&record) = step.records.get(*index)
            {
                let excess = Polynomial::unknown(record) - variables.values[*id].clone();
                claim = Claim::conjunction([claim, Claim::zero(excess)]);
            }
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

    fn repeat(
        &mut self,
        groups: &Groups,
        count: &Polynomial,
        mut may_regroup: bool,
    ) -> Result<bool> {
        let may_accelerate =
            count.constant > Int::from(4) && self.variables.symbolic.len() < LEVELS;
        let footprint = may_accelerate.then(|| self.footprint(groups.body)).transpose()?;
        let (mut done, mut history) = (Polynomial::number(0), History::default());
        let (mut singles, mut phase_ends) = (0, Vec::new());
        let (start, mut wasted) = (self.meter.spent(), 0);
        loop {
            let left = count.clone() - done.clone();
            if left.has_rounds() {
                self.variables.rely_on(Test::sign(left.clone(), Relation::Zero).path_condition());
            }
            if left.constant.is_zero() {
                return Ok(true);
            }
            let mut outcome = Acceleration::Refused;
            if let Some(footprint) = &footprint {
                let values = self.values_of(footprint);
                self.meter
                    .spend(values.len() / 8 + values.iter().map(|v| v.cost()).sum::<usize>())?;
                history.record(values);
                if history.is_due() {
                    let outer =
                        self.variables.symbolic.last().map_or(1, |round| round.rounds_saved);
                    let rounds_saved = saturated(&left.constant).saturating_mul(outer);
                    let from = Progress {
                        groups,
                        footprint,
                        history: &history,
                        done: &done,
                        left: &left,
                        rounds_saved,
                    };
                    let before = self.meter.spent();
                    if footprint.divides
                        && wasted <= MOST_WASTED.min(rounds_saved / 4) + (before - start) / 4
                    {
                        outcome = self.accelerate_wraps(&from)?;
                        let gain = if let Acceleration::Over(gain) = &outcome {
                            saturated(&gain.constant)
                        } else {
                            0
                        };
                        wasted += (self.meter.spent() - before).saturating_sub(gain);
                    }
                    if matches!(outcome, Acceleration::Refused) {
                        outcome = self.accelerate_phase(&from)?;
                    }
                    if self.variables.symbolic.is_empty() {
                        self.variables.quotients = Quotients::default();
                    }
                }
                if matches!(outcome, Acceleration::Refused)
                    && may_regroup
                    && (singles + 1) % ROUNDS_BEFORE_GROUPING == 0
                {
                    self.meter.spend(footprint.moduli.len())?;
                    let most = (&left.constant / 8u8).min(&done.constant * LARGEST_GROUP / singles);
                    let width = footprint.common_period(period(&phase_ends), &most);
                    if !width.is_one() {
                        let count = left.groups_of(&width);
                        let first = groups.first.clone() + done.clone() * &groups.width;
                        let wider =
                            Groups { body: groups.body, first, width: &width * &groups.width };
                        may_regroup = false;
                        outcome = match self.repeat(&wider, &count, true)? {
                            true => Acceleration::Over(count * &width),
                            false => Acceleration::Blocked,
                        };
                    }
                }
            }
            match outcome {
                Acceleration::Over(gain) => {
                    (done, history) = (done + gain, History::default());
                    phase_ends.push(done.constant.clone());
                }
                Acceleration::Refused if self.run_group(groups, done.clone())? => {
                    (done, singles) = (done.plus(1), singles + 1);
                }
                Acceleration::Refused | Acceleration::Blocked => return Ok(false),
            }
            if history.seen() == LONGEST_HISTORY {
                self.meter.foresee(saturated(&left.constant))?;
            }
        }
    }

    fn accelerate_phase(&mut self, from: &Progress) -> Result<Acceleration> {
        let (level, mut least) = (self.variables.symbolic.len(), 1);
        while least <= LONGEST_STRIDE && from.history.guess(least, level, self.meter)?.is_none() {
            least += 1;
        }
        // The remainders of a polynomial, and the counts of inner loops, may need longer strides.
        for stride in [least, 2 * least, 6 * least] {
            let guess = from.history.guess(stride, level, self.meter)?;
            let Some(guess) = guess.filter(|_| from.left.constant >= stride.into()) else { break };
            if let Some((round, found)) = self.execute_symbolically(from, &guess, stride, false)?
                && self.mismatches(&guess, &found)?.is_empty()
                && let outcome @ (Acceleration::Over(_) | Acceleration::Blocked) =
                    self.apply(from, &guess, stride, round)?
            {
                return Ok(outcome);
            }
        }
        Ok(Acceleration::Refused)
    }

    fn accelerate_wraps(&mut self, from: &Progress) -> Result<Acceleration> {
        let (level, present) = (self.variables.symbolic.len(), self.values_of(from.footprint));
        let mut guess = from.history.guess_modulo(&from.footprint.moduli, level, self.meter)?;
        let (before, first) = (Polynomial::round(level).plus(-1), Polynomial::number(0));
        let mut earlier = Vec::new();
        for _ in 0..MOST_REFINEMENTS {
            let Some((round, found)) = self.execute_symbolically(from, &guess, 1, true)? else {
                break;
            };
            let wrong = self.mismatches(&guess, &found)?;
            if wrong.is_empty() {
                return self.apply(from, &guess, 1, round);
            } else if wrong == earlier {
                break;
            }
            for &place in &wrong {
                // Each guess must be right in round 0, where the induction starts.
                if let Some(next) =
                    self.variables.in_round(&found[place], (level, &before), self.meter)?
                    && let Some(start) =
                        self.variables.in_round(&next, (level, &first), self.meter)?
                    && start == present[place]
                {
                    guess[place] = next;
                }
            }
            earlier = wrong;
        }
        Ok(Acceleration::Refused)
    }

    /// Runs the stride with a symbolic number, and returns the values behind it. The variables are
    /// left as they were.
    fn execute_symbolically(
        &mut self,
        Progress { groups, footprint, done, rounds_saved, .. }: &Progress,
        guess: &Guess,
        stride: usize,
        wraps: bool,
    ) -> Result<Option<(SymbolicRound, Guess)>> {
        let level = self.variables.symbolic.len();
        let states = footprint.processes.iter().map(|&id| self.variables.states[id]).collect_vec();
        let present = self.replace_values(footprint, guess.clone());
        self.variables.symbolic.push(SymbolicRound {
            wraps,
            rounds_saved: *rounds_saved,
            ..SymbolicRound::default()
        });
        let first = (*done).clone() + Polynomial::round(level) * &stride.into();
        let mut succeeds = true;
        for offset in 0..stride {
            succeeds = succeeds && self.run_group(groups, first.clone().plus(offset))?;
        }
        let found = self.replace_values(footprint, present);
        for (&process, state) in footprint.processes.iter().zip(states) {
            succeeds &= std::mem::replace(&mut self.variables.states[process], state) == state;
        }
        Ok(self.variables.symbolic.pop().filter(|_| succeeds).map(|round| (round, found)))
    }

    /// The places at which the step of the induction fails.
    fn mismatches(&mut self, guess: &Guess, found: &Guess) -> Result<Vec<usize>> {
        let level = self.variables.symbolic.len();
        let (next, mut wrong) = (Polynomial::round(level).plus(1), Vec::new());
        for (place, (value, found)) in guess.iter().zip(found).enumerate() {
            if self.variables.in_round(value, (level, &next), self.meter)?.as_ref() != Some(found) {
                wrong.push(place);
            }
        }
        Ok(wrong)
    }

    /// Goes as far as the symbolic round of a right guess speaks for.
    fn apply(
        &mut self,
        from: &Progress,
        guess: &Guess,
        stride: usize,
        round: SymbolicRound,
    ) -> Result<Acceleration> {
        let (level, most) = (self.variables.symbolic.len(), from.left.groups_of(&stride.into()));
        let (variables, meter) = (&mut *self.variables, &mut *self.meter);
        let SymbolicRound { paths, mut obligations, demands, .. } = round;
        let (path, mut demand) = (Claim::And(paths), Claim::And(demands));
        if self.demands == Demands::Exact {
            let parts = demand.conjuncts().into_iter().cloned();
            let (wrapping, plain): (Vec<_>, _) = parts.partition(|it| it.has_quotient_from(level));
            obligations.extend(wrapping);
            demand = Claim::And(plain);
            if !demand.is_convex(level) {
                return Ok(Acceleration::Refused);
            }
        }
        let obligations = obligations.into_iter().unique().collect_vec();
        let mut end = horizon(&path, level, &most.constant, meter)?;
        // A short acceleration would cost the history from which a longer stride can be guessed.
        let is_short =
            |end: &Int| *end < most.constant && end * stride < Int::from(2 * from.history.seen());
        let steps = MOST_WASTED.min(from.rounds_saved);
        for claim in &obligations {
            if !is_short(&end) {
                end = variables.quotients.horizon(
                    claim,
                    (level, &end),
                    &variables.constraints,
                    steps,
                    meter,
                )?;
            }
        }
        if is_short(&end) {
            return Ok(Acceleration::Refused);
        }
        let strides = if end == most.constant { most } else { Polynomial::number(end) };
        let last = strides.clone().plus(-1);
        let values = guess.iter().map(|value| variables.in_round(value, (level, &strides), meter));
        let values: Option<Guess> = values.process_results(|values| values.collect())?;
        let mut demand_in = |round: &Polynomial| {
            demand.try_substitute(|test| {
                let term = variables.in_round(&test.term, (level, round), meter)?;
                Ok(term.map(|term| Test { term, ..test.clone() }.claim()))
            })
        };
        let ends = demand_in(&Polynomial::number(0))?.zip(demand_in(&last)?);
        let Some((values, (at_first, at_last))) = values.zip(ends) else {
            return Ok(Acceleration::Refused);
        };
        if level > 0 {
            variables.rely_on(Claim::non_negative(last));
            variables.rely_on(throughout(&path, level, &strides, meter)?);
            let is_over = Claim::non_negative(Polynomial::round(level) - strides.clone());
            for claim in obligations {
                variables.oblige(Claim::disjunction([is_over.clone(), claim]));
            }
        }
        let passes = variables.demand(Claim::conjunction([at_first, at_last]), meter)?;
        self.replace_values(from.footprint, values);
        Ok(if passes {
            Acceleration::Over(strides * &stride.into())
        } else {
            Acceleration::Blocked
        })
    }

    fn replace_values(&mut self, footprint: &Footprint, new: Guess) -> Guess {
        let values = &mut self.variables.values;
        footprint
            .counters
            .iter()
            .zip(new)
            .map(|(&id, it)| std::mem::replace(&mut values[id], it))
            .collect()
    }

    fn values_of(&self, footprint: &Footprint) -> Vec<Polynomial> {
        footprint.counters.iter().map(|&id| self.variables.values[id].clone()).collect()
    }

    fn footprint(&mut self, body: &[Piece<OpenStep>]) -> Result<Footprint> {
        let machine: &Machine = self.variables.machine;
        let mut own = Footprint::default();
        for step in items(body) {
            let Some(transition) = machine.transitions.get(&step.label) else { continue };
            self.meter.spend(1 + transition.actions.len() / 8)?;
            own.processes.extend(transition.edge.map(|edge| edge.process));
            for (action, forced) in step.actions(transition) {
                own.add(action, forced.map(|forced| &forced.1));
            }
        }
        Ok(Footprint {
            counters: own.counters.into_iter().unique().collect(),
            processes: own.processes.into_iter().unique().collect(),
            moduli: own.moduli.into_iter().sorted().dedup().collect(),
            ..own
        })
    }
}

impl Footprint {
    fn add(&mut self, action: &Action, forced: Option<&Forced>) {
        for atom in action.condition().into_iter().flat_map(|tested| tested.atoms()) {
            if let Atom::Multiple(_, modulus) = atom {
                self.moduli.push(modulus.clone());
            }
        }
        let Action::Assign(counter, value) = action else { return };
        self.counters.push(*counter);
        for value in forced.into_iter().flat_map(Forced::values).chain([value]) {
            if let Value::Quotient(_, divisor) | Value::Remainder(_, divisor) = value
                && !divisor.is_one()
            {
                self.moduli.push(divisor.clone());
                self.divides = true;
            }
        }
    }

    /// A multiple of as many of the moduli, and of the observed period, as fit within `most`.
    fn common_period(&self, observed: Int, most: &Int) -> Int {
        let periods = self.moduli.iter().chain([&observed]).filter(|period| *period <= most);
        periods.fold(Int::one(), |common, period| {
            Some(common.lcm(period)).filter(|wider| wider <= most).unwrap_or(common)
        })
    }
}

fn saturated(count: &Int) -> usize {
    count.to_usize().unwrap_or(usize::MAX)
}

fn value_in(amount: &Amount, rounds: &[Polynomial]) -> Polynomial {
    amount.substitute(|round| rounds[round.index()].clone())
}

/// After how many rounds the last accelerations have come again, or 1.
fn period(phase_ends: &[Int]) -> Int {
    let gaps =
        phase_ends.iter().rev().take(ROUNDS_BEFORE_GROUPING).tuple_windows().map(|(a, b)| a - b);
    let gaps = gaps.collect_vec();
    let repeats = |&size: &usize| gaps[..2 * size] == gaps[size..3 * size];
    (1..=gaps.len() / 3).find(repeats).map_or_else(Int::one, |size| gaps[..size].iter().sum())
}
