//! The `reach` lines, and the automata for the parts that are not encoded directly.

use itertools::Itertools;

use super::channels::Order;
use super::round::length_counter;
use super::{Encoder, Final};
use crate::base::{Map, Result};
use crate::encode::exponents::rows;
use crate::encode::pushdown::Question;
use crate::model::Machine;
use crate::model::machine::{Atom, Content};
use crate::presburger::{Builder, Formula};
use crate::reduce::family::{self, Part};
use crate::reduce::row::Row;

impl Encoder<'_> {
    /// Some `reach` line holds, and the parts that automata follow can run the word.
    pub(super) fn goals(
        &self,
        builder: &mut Builder,
        last: &mut Final,
        parts: &mut Vec<Formula>,
    ) -> Result<()> {
        let goals = self.machine.goals();
        let mut mentions: Map<Part, usize> = Map::default();
        let mut lines = Vec::new();
        for (index, goal) in goals.iter().enumerate() {
            let (mut conjuncts, atoms) = (Vec::new(), goal.condition.atoms());
            let automaton_for = |condition: &&Atom| {
                family::part_of(condition)
                    .filter(|part| self.by_automata.binary_search(part).is_ok())
            };
            for part in atoms.iter().filter_map(automaton_for).unique() {
                *mentions.entry(part).or_default() += 1;
                conjuncts.push(self.member(builder, part, &atoms)?);
            }
            let line = goal.name.clone().unwrap_or_else(|| (index + 1).to_string());
            let topic = format!("Machine {}: reach line {line} holds.", self.name);
            conjuncts.push(builder.section(topic, |builder| {
                let direct = atoms.iter().filter(|c| automaton_for(c).is_none());
                Ok(direct.map(|condition| last.meets(builder, self.machine, condition)).collect())
            })?);
            lines.push(builder.and(conjuncts));
        }
        parts.push(builder.or(lines));
        for &part in self.by_automata.iter().filter(|part| mentions.get(part) != Some(&goals.len()))
        {
            parts.push(self.member(builder, part, &[])?);
        }
        Ok(())
    }

    fn member(&self, builder: &mut Builder, part: Part, conditions: &[&Atom]) -> Result<Formula> {
        let member = family::member(self.machine, part, conditions);
        let project = |row: &Row| row.projected(|l| member.letters.contains(&l));
        let rows: Vec<_> =
            rows(self.context.pattern, self.exponents.ranges()).iter().map(project).collect();
        let title = format!("Machine {}, {}", self.name, member.title);
        let question = Question { title: &title, rows: &rows, exponents: &self.exponents };
        self.context.by_product(builder, &member.automaton, question)
    }
}

impl Final {
    fn meets(&mut self, builder: &mut Builder, machine: &Machine, condition: &Atom) -> Formula {
        match condition {
            Atom::In(process, states) => builder
                .or(states.iter().filter_map(|state| self.states[*process].get(state).copied())),
            Atom::Compare(guard) => builder.holds(guard.substitute(|id| self.values[id].clone())),
            Atom::Channel(channel, _, content) => {
                let length = self.values[length_counter(machine, *channel)].clone();
                let nonempty = builder.positive(length);
                match (&mut self.channels[*channel], content) {
                    (Order::Few(contents), _) => contents.meet(builder, content),
                    (_, Content::Empty) => builder.not(nonempty),
                    (_, Content::Nonempty) => nonempty,
                    (Order::Uniform(only), _) if content.admits(*only) => nonempty,
                    (Order::Uniform(_), _) => Formula::FALSE,
                    (Order::Any(stretches), Content::Head(wanted)) => {
                        stretches.oldest(builder, wanted)
                    }
                }
            }
            _ => unreachable!("an automaton follows every stack"),
        }
    }
}
