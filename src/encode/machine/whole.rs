//! A machine's formula: the bounds, the control, the channels, the variables and the `reach` lines.

use itertools::Itertools;

use super::channels::Order;
use super::configuration::Configuration;
use super::encoder::Encoder;
use super::layout::{Layout, length_counter};
use super::round::{Lowering, Rounds};
use super::run::Run;
use super::trail::Trail;
use super::{bounds, control};
use crate::base::{Result, Set};
use crate::encode::context::{Context, Encoding};
use crate::encode::exponents::Exponents;
use crate::model::Machine;
use crate::presburger::{Builder, Formula};
use crate::reduce::family::{self, Part};
use crate::system::rule::Leg;

impl Context<'_> {
    pub(in crate::encode) fn machine(
        self,
        builder: &mut Builder,
        name: &str,
        machine: &Machine,
        exponents: &Exponents,
    ) -> Result<(Formula, Trail)> {
        let (is_paper, budget) = (self.encoding == Encoding::Paper, builder.budget());
        let uncovered = if is_paper { family::uncovered(machine) } else { Set::default() };
        let by_automaton = |part: &Part| match part {
            Part::Stack(_) => true,
            _ => is_paper && !uncovered.contains(part),
        };
        let mut counts = exponents.ranges().clone();
        let layout = &Layout::new(machine, self.pattern, &counts, budget)?;
        let mut lowering = Lowering { context: self, layout, follows: &|_| true, budget };
        let mut rounds = lowering.rounds(&mut counts)?;
        // The paper's route takes these bounds only for its fallback, which may need them to unroll.
        let finite = match is_paper && uncovered.is_empty() {
            true => Set::default(),
            false => bounds::tighten(layout, &rounds, &mut counts, budget)?,
        };
        let is_direct = |part| !by_automaton(&part);
        if is_paper {
            lowering.follows = &is_direct;
            rounds = lowering.rounds(&mut counts)?;
        }
        if counts.iter().any(|count| count.is_empty()) {
            return Ok((Formula::FALSE, Trail::default()));
        }
        rounds.retain(|(block, _)| counts[*block].allows_some());
        let (exponents, bounds) = exponents.narrowed(builder, counts);
        let topic = format!("Machine {name}: bounds that every accepted run obeys.");
        let mut parts = vec![builder.section(topic, |_| Ok(bounds))?];
        let by_automata = family::parts(machine).filter(by_automaton).sorted().collect();
        let encoder = Encoder { context: self, name, machine, exponents, by_automata };
        let mut last = Configuration::default();
        encoder.control(builder, &rounds, &mut last, &mut parts)?;
        last.channels = encoder.channels(builder, &rounds, &finite, &mut parts)?;
        let trail = encoder.variables(builder, (lowering, &rounds), &mut last, &mut parts)?;
        encoder.goals(builder, &mut last, &mut parts)?;
        Ok((builder.and(parts), trail))
    }
}

impl Encoder<'_> {
    fn control(
        &self,
        builder: &mut Builder,
        rounds: &Rounds,
        last: &mut Configuration,
        parts: &mut Vec<Formula>,
    ) -> Result<()> {
        let courses = control::courses(self.machine, rounds).into_iter_enumerated();
        for (process, course) in courses.filter(|(id, _)| self.is_direct(Part::Control(*id))) {
            let (name, of) = (self.name, self.machine.process_name(process));
            let topic = format!("Machine {name}: each block starts in the state that {of} is in.");
            parts.push(builder.section(topic, |builder| {
                let (constraints, states) = course.follow(builder, &self.exponents);
                last.states.insert(process, states);
                Ok(constraints)
            })?);
        }
        Ok(())
    }

    fn variables(
        &self,
        builder: &mut Builder,
        (lowering, rounds): (Lowering, &Rounds),
        last: &mut Configuration,
        parts: &mut Vec<Formula>,
    ) -> Result<Trail> {
        let (counts, slots) = (self.exponents.ranges().clone(), lowering.layout.slots().collect());
        let mut trail = Trail { counts, slots, ..Trail::default() };
        let chooses = rounds.iter().any(|(_, round)| round.rule.trace.iter().any(Leg::chooses));
        let listed = last.channels.iter().filter(|(_, order)| matches!(order, Order::Few(_)));
        // A guard of an inner loop's rule may speak of a length and of other variables at once.
        let nested = rounds.iter().filter(|it| self.context.pattern.blocks[it.0].plain().is_none());
        let needed: Set<_> = nested.flat_map(|(_, round)| round.channel_ops.keys()).collect();
        let listed = listed.filter(|(channel, _)| !needed.contains(channel));
        let ignored = listed.map(|(channel, _)| length_counter(self.machine, *channel)).collect();
        let topic = format!("Machine {}: every guard holds in every round.", self.name);
        parts.push(builder.section(topic, |builder| {
            let mut run = Run::new(builder, lowering, &self.exponents, ignored);
            let open =
                self.machine.counters.ids().filter(|&id| run.values[id].as_number().is_none());
            let open = open.filter(|&id| self.is_direct(Part::Counter(id)));
            trail.initial = open.map(|id| (id, run.values[id].clone())).collect();
            for (block, round) in rounds {
                let application = run.take(builder, &round.rule, *block)?;
                trail.blocks.extend(chooses.then_some(application));
            }
            last.values = run.values;
            Ok(run.constraints)
        })?);
        Ok(trail)
    }
}
