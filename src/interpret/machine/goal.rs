//! Whether a configuration meets a `reach` line.

use itertools::Itertools;

use super::claim::Claim;
use super::configuration::Configuration;
use super::constraints::Solution;
use super::polynomial::Polynomial;
use super::program::chosen_by;
use super::variables::Variables;
use crate::base::budget::Meter;
use crate::base::{Error, Result, Span};
use crate::model::machine::{Action, Atom, Condition, Transition};

/// How often a supposed deadlock may turn out to have a way out.
const MOST_ESCAPES: usize = 100;

impl<'m> Configuration<'m> {
    /// A `reach` line that can hold, a named one if possible, and values that lead to it.
    pub fn goal(&mut self, meter: &mut Meter) -> Result<Option<(usize, Solution)>> {
        let goals = self.variables.machine.goals().iter().enumerate();
        let mut nothing = Ok(None);
        for (index, goal) in goals.sorted_by_key(|(_, goal)| goal.name.is_none()) {
            match self.meet(&goal.condition, meter) {
                Ok(Some(solution)) => return Ok(Some((index, solution))),
                Ok(None) => {}
                Err(error @ Error::Unsupported(_)) => nothing = Err(error),
                Err(error) => return Err(error),
            }
        }
        nothing
    }

    /// The truth of an atom on states, channels or stacks.
    pub fn has(&self, atom: &Atom) -> Option<bool> {
        match atom {
            Atom::In(process, states) => Some(states.contains(&self.variables.states[*process])),
            Atom::Channel(id, depth, content) => {
                Some(content.admits(self.storage.channels[*id].items().nth(*depth)))
            }
            Atom::Stack(id, depth, content) => {
                Some(content.admits(self.storage.stacks[*id].items().nth(*depth)))
            }
            Atom::Compare(_) | Atom::Multiple(..) | Atom::Deadlock => None,
        }
    }

    fn meet(&mut self, condition: &Condition, meter: &mut Meter) -> Result<Option<Solution>> {
        meter.spend(condition.size() / 16)?;
        let [if_stuck, otherwise] = [true, false].map(|is_stuck| {
            condition.substitute(&mut |atom| match self.variables.test(atom) {
                Some(test) => test.claim(),
                None => Claim::constant(self.has(atom).unwrap_or(is_stuck)),
            })
        });
        if if_stuck == otherwise {
            return self.variables.constraints.solve(&otherwise, meter);
        }
        let ready = self.ready_transitions(meter)?;
        for &transition in ready.iter().filter(|_| otherwise != Claim::FALSE) {
            let (_, fires) = self.variables.firing_freely(transition, meter)?;
            let both = Claim::conjunction([fires, otherwise.clone()]);
            if let Some(solution) = self.variables.constraints.solve(&both, meter)? {
                return Ok(Some(solution));
            }
        }
        self.variables.deadlock(&ready, if_stuck, meter)
    }

    /// Those that only the variables can block.
    fn ready_transitions(&self, meter: &mut Meter) -> Result<Vec<&'m Transition>> {
        let (mut ready, machine) = (Vec::new(), self.variables.machine);
        meter.spend(machine.transitions.len() / 8)?;
        for transition in machine.transitions.values() {
            if transition.edge.is_none_or(|edge| self.variables.states[edge.process] == edge.from)
                && self.storage.admits(&transition.actions, meter)?
            {
                ready.push(transition);
            }
        }
        Ok(ready)
    }
}

impl Variables<'_> {
    /// Values that meet the claim, and with which none of the transitions can fire. Since that
    /// speaks of all choices, those that let one fire are ruled out as they are found.
    fn deadlock(
        &mut self,
        transitions: &[&Transition],
        claim: Claim,
        meter: &mut Meter,
    ) -> Result<Option<Solution>> {
        let (choosing, plain): (Vec<_>, Vec<_>) =
            transitions.iter().partition(|transition| chosen_by(transition).next().is_some());
        let mut claims = vec![claim];
        for transition in plain {
            if claims.last() == Some(&Claim::FALSE) {
                return Ok(None);
            }
            claims.push(self.firing(transition, &[], meter)?.opposite());
        }
        for _ in 0..MOST_ESCAPES {
            let all = Claim::conjunction(claims.iter().cloned());
            let Some(solution) = self.constraints.solve(&all, meter)? else { return Ok(None) };
            let (mut point, known) = (self.solved(&solution), claims.len());
            for transition in &choosing {
                let (choices, fires) = point.firing_freely(transition, meter)?;
                let Some(escape) = point.constraints.solve(&fires, meter)? else { continue };
                // An escape often keeps its distance from a variable, so these are tried as well.
                let read = transition.actions.iter().flat_map(Action::reads).unique();
                let drifts = read.map(|id| self.values[id].clone() - point.values[id].clone());
                for drift in drifts.chain([Polynomial::number(0)]).unique().collect_vec() {
                    let value = |choice| point.constraints.evaluate(choice, &escape);
                    let values = choices.iter().map(|choice| drift.clone().plus(value(choice)));
                    claims.push(self.firing(transition, &values.collect_vec(), meter)?.opposite());
                }
                break;
            }
            if claims.len() == known {
                return Ok(Some(solution));
            }
        }
        let why = "the interpreter cannot decide whether some open values lead to a deadlock";
        Err(Error::Unsupported(why.to_owned()))
    }

    fn firing_freely(
        &mut self,
        transition: &Transition,
        meter: &mut Meter,
    ) -> Result<(Vec<Polynomial>, Claim)> {
        let fresh = |_| Polynomial::unknown(self.constraints.fresh(Span::ALL));
        let choices = chosen_by(transition).map(fresh).collect_vec();
        let fires = self.firing(transition, &choices, meter)?;
        Ok((choices, fires))
    }

    /// What the variables need to let the transition fire. They are left as they were.
    fn firing(
        &mut self,
        transition: &Transition,
        choices: &[Polynomial],
        meter: &mut Meter,
    ) -> Result<Claim> {
        meter.spend(1 + transition.actions.len() / 8)?;
        let (mut claims, mut replaced, mut choices) = (Vec::new(), Vec::new(), choices.iter());
        let mut choose = || choices.next().expect("each choice has a value").clone();
        for action in &transition.actions {
            if let Action::Assign(counter, _) = *action {
                replaced.push((counter, self.values[counter].clone()));
            }
            claims.push(self.perform(action, None, &mut choose, meter)?);
        }
        replaced.into_iter().rev().for_each(|(counter, value)| self.values[counter] = value);
        Ok(Claim::conjunction(claims))
    }
}
