//! Machines. A word fixes a machine's run, so control, counters and channels need no guessing and
//! have small direct encodings. Stacks, and on the paper's route everything, go through automata.

mod bounds;
mod channels;
mod contents;
mod control;
mod counters;
mod goals;
mod prefix;
mod round;
mod stretches;

use itertools::Itertools;

use super::context::{Context, Encoding};
use super::exponents::Exponents;
use super::implied::Counts;
use crate::base::{Map, Result, Set, TiVec};
use crate::model::machine::{Channel, Counter, ProcessId};
use crate::model::{BlockId, Machine, State};
use crate::presburger::{Builder, Formula, Term};
use crate::reduce::family::{self, Part};
use channels::Order;
use round::{Round, length_counter};

/// The blocks that may occur, in order, each with what one round of it does.
type Rounds = Vec<(BlockId, Round)>;

/// The configuration after the word, for the parts that are encoded directly.
#[derive(Default)]
struct Final {
    states: TiVec<ProcessId, Map<State, Formula>>,
    values: TiVec<Counter, Term>,
    channels: TiVec<Channel, Order>,
}

struct Encoder<'a> {
    context: Context<'a>,
    name: &'a str,
    machine: &'a Machine,
    exponents: Exponents,
    /// The parts that automata follow, in order.
    by_automata: Vec<Part>,
}

impl Context<'_> {
    pub(super) fn machine(
        self,
        builder: &mut Builder,
        name: &str,
        machine: &Machine,
        exponents: &Exponents,
    ) -> Result<Formula> {
        machine.require_basic("the script")?;
        let is_paper = self.encoding == Encoding::Paper;
        let uncovered = family::uncovered_counters(machine);
        let by_automaton = |part: &Part| match part {
            Part::Stack(_) => true,
            Part::Counter(counter) => is_paper && !uncovered.contains(counter),
            Part::Control(_) | Part::Channel(_) => is_paper,
        };
        if is_paper && !uncovered.is_empty() {
            let names = uncovered.iter().sorted().map(|&id| &machine.counters[id]).join(", ");
            self.stats.note(|| format!("{name}: falls back on the direct encoding for {names}"));
        }
        let mut counts = exponents.ranges().clone();
        let mut rounds = self.rounds(builder, machine, &mut counts, |_| true)?;
        // The paper's route takes these bounds only for its fallback, which may need them to unroll.
        let finite = match is_paper && uncovered.is_empty() {
            true => Set::default(),
            false => bounds::tighten(machine, &rounds, &mut counts, builder.budget())?,
        };
        if is_paper {
            rounds = self.rounds(builder, machine, &mut counts, |part| !by_automaton(&part))?;
        }
        if counts.iter().any(|count| count.is_empty()) {
            return Ok(Formula::FALSE);
        }
        rounds.retain(|(block, _)| counts[*block].allows_some());
        let (exponents, bounds) = exponents.narrowed(builder, counts);
        let topic = format!("Machine {name}: bounds that every accepted run obeys.");
        let mut parts = vec![builder.section(topic, |_| Ok(bounds))?];
        let by_automata = family::parts(machine).filter(by_automaton).sorted().collect();
        let encoder = Encoder { context: self, name, machine, exponents, by_automata };
        let mut last = Final::default();
        if !is_paper {
            encoder.control(builder, &rounds, &mut last, &mut parts)?;
            encoder.channels(builder, &rounds, &finite, &mut last, &mut parts)?;
        }
        encoder.counters(builder, &rounds, &mut last, &mut parts)?;
        encoder.goals(builder, &mut last, &mut parts)?;
        Ok(builder.and(parts))
    }

    /// Also sets the count of a block that can never run to 0.
    fn rounds(
        self,
        builder: &Builder,
        machine: &Machine,
        counts: &mut Counts,
        follows: impl Fn(Part) -> bool,
    ) -> Result<Rounds> {
        let mut rounds = Vec::new();
        for (id, block) in self.pattern.blocks.iter_enumerated() {
            if counts[id].allows_some() {
                match Round::new(machine, &block.word, &follows, builder.budget())? {
                    Some(round) => rounds.push((id, round)),
                    None => counts[id].lower_max(0),
                }
            }
        }
        Ok(rounds)
    }
}

impl Encoder<'_> {
    fn control(
        &self,
        builder: &mut Builder,
        rounds: &Rounds,
        last: &mut Final,
        parts: &mut Vec<Formula>,
    ) -> Result<()> {
        for (process, paths) in control::paths(self.machine, rounds).into_iter_enumerated() {
            let (name, of) = (self.name, self.machine.process_name(process));
            let topic = format!("Machine {name}: each block starts in the state that {of} is in.");
            parts.push(builder.section(topic, |builder| {
                let (constraints, states) =
                    control::follow(builder, self.machine, process, &paths, &self.exponents);
                last.states.push(states);
                Ok(constraints)
            })?);
        }
        Ok(())
    }

    fn counters(
        &self,
        builder: &mut Builder,
        rounds: &Rounds,
        last: &mut Final,
        parts: &mut Vec<Formula>,
    ) -> Result<()> {
        let listed =
            last.channels.iter_enumerated().filter(|(_, order)| matches!(order, Order::Few(_)));
        let ignored = listed.map(|(channel, _)| length_counter(self.machine, channel)).collect();
        let topic = format!("Machine {}: every guard holds in every round.", self.name);
        parts.push(builder.section(topic, |builder| {
            let mut run = counters::Run::new(builder, self.machine, ignored);
            for (block, round) in rounds {
                let describe =
                    || format!("block {}, {},", block.number(), self.context.word(*block));
                run.take(builder, round, *block, &self.exponents, describe)?;
            }
            last.values = run.values;
            Ok(run.constraints)
        })?);
        Ok(())
    }
}
