//! The `reach` lines, and the automata for the parts that are not encoded directly.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::configuration::Configuration;
use super::deadlock::Transitions;
use super::encoder::Encoder;
use super::stacks::probes_for;
use crate::base::{Map, Result};
use crate::model::machine::{Atom, Condition, StackId};
use crate::presburger::{Builder, Formula};
use crate::reduce::family::{self, Part, Probe};

impl Encoder<'_> {
    /// Some `reach` line holds, and the parts that automata follow can run the word.
    pub fn goals(
        &self,
        builder: &mut Builder,
        last: &mut Configuration,
        parts: &mut Vec<Formula>,
    ) -> Result<()> {
        self.prepare(builder, last, parts)?;
        let goals = self.machine.goals();
        let probed: BTreeSet<Part> = last.stacks.keys().map(|&id| Part::Stack(id)).collect();
        let automaton_for = |conjunct: &Condition| {
            let part = family::part_of(conjunct.as_atom()?)?;
            (!self.is_direct(part) && !probed.contains(&part)).then_some(part)
        };
        let mut mentions: Map<Part, usize> = Map::default();
        let mut lines = Vec::new();
        for (index, goal) in goals.iter().enumerate() {
            let (tested, direct): (Vec<_>, Vec<_>) =
                goal.condition.conjuncts().into_iter().partition(|c| automaton_for(c).is_some());
            let atoms = tested.iter().filter_map(|conjunct| conjunct.as_atom()).collect_vec();
            let mut conjuncts = Vec::new();
            for part in tested.into_iter().filter_map(automaton_for).unique() {
                *mentions.entry(part).or_default() += 1;
                conjuncts.push(self.member(builder, part, &atoms)?);
            }
            let line = goal.name.clone().unwrap_or_else(|| (index + 1).to_string());
            let topic = format!("Machine {}: reach line {line} holds.", self.name);
            conjuncts.push(builder.section(topic, |builder| {
                Ok(direct.into_iter().map(|part| last.meets(builder, self.machine, part)).collect())
            })?);
            lines.push(builder.and(conjuncts));
        }
        parts.push(builder.or(lines));
        for &part in self.by_automata.iter().filter(|part| !probed.contains(part)) {
            if mentions.get(&part) != Some(&goals.len()) {
                parts.push(self.member(builder, part, &[])?);
            }
        }
        Ok(())
    }

    /// Probes the stacks that their automata cannot test, and works out `deadlock`.
    fn prepare(
        &self,
        builder: &mut Builder,
        last: &mut Configuration,
        parts: &mut Vec<Formula>,
    ) -> Result<()> {
        let conjuncts = self.machine.goals().iter().flat_map(|goal| goal.condition.conjuncts());
        let (plain, others): (Vec<_>, Vec<_>) =
            conjuncts.partition(|conjunct| conjunct.as_atom().is_some_and(family::is_testable));
        let others = others.into_iter().flat_map(Condition::atoms).collect_vec();
        let uses = others.iter().filter(|atom| ***atom == Atom::Deadlock).count();
        let transitions =
            (uses > 0).then(|| Transitions::new(self.machine, builder.budget())).transpose()?;
        let mut asked: BTreeMap<StackId, BTreeSet<Probe>> = BTreeMap::new();
        for atom in others.into_iter().chain(transitions.iter().flat_map(Transitions::atoms)) {
            if let Atom::Stack(stack, depth, content) = atom {
                asked.entry(*stack).or_default().extend(probes_for(*depth, content));
            }
        }
        for atom in plain.into_iter().filter_map(Condition::as_atom) {
            if let Atom::Stack(stack, depth, content) = atom
                && let Some(probes) = asked.get_mut(stack)
            {
                probes.extend(probes_for(*depth, content));
            }
        }
        for (stack, asked) in asked {
            let (runs, probes) = self.probe(builder, stack, asked)?;
            last.stacks.insert(stack, probes);
            parts.push(runs);
        }
        if let Some(transitions) = transitions {
            let topic = format!("Machine {}: no transition can fire.", self.name);
            let stuck = builder
                .section(topic, |builder| transitions.are_blocked(builder, self.machine, last))?;
            // A definition must have no quantifier.
            let is_shared = uses > 1 && !builder.is_quantified(stuck);
            last.deadlock = Some(if is_shared { builder.name_bool("stuck", stuck) } else { stuck });
        }
        Ok(())
    }
}
