//! The configuration after the word, and what the atoms of a `reach` line say of it.

use super::channels::Order;
use super::layout::length_counter;
use super::stacks::Probes;
use super::values::{Values, test};
use crate::arith::term_of;
use crate::base::{Int, Map};
use crate::encode::logic;
use crate::model::machine::{Atom, Channel, Condition, Content, Message, ProcessId, StackId};
use crate::model::{Machine, State};
use crate::presburger::{Builder, Formula};

/// It has the parts that are encoded directly, and the stacks that are probed.
#[derive(Default)]
pub struct Configuration {
    pub states: Map<ProcessId, Map<State, Formula>>,
    pub values: Values,
    pub channels: Map<Channel, Order>,
    pub stacks: Map<StackId, Probes>,
    pub deadlock: Option<Formula>,
}

impl Configuration {
    pub fn meets(
        &mut self,
        builder: &mut Builder,
        machine: &Machine,
        condition: &Condition,
    ) -> Formula {
        logic::formula(builder, condition, &mut |builder, atom| match atom {
            Atom::In(process, states) => {
                builder.or(states.iter().filter_map(|s| self.states[process].get(s).copied()))
            }
            Atom::Compare(_) | Atom::Multiple(..) => {
                test(builder, atom, term_of(atom).substitute(|id| self.values[id].clone()))
            }
            Atom::Channel(id, depth, content) => self.holds(builder, machine, *id, *depth, content),
            Atom::Stack(id, depth, content) => self.stacks[id].meet(builder, *depth, content),
            Atom::Deadlock => self.deadlock.expect("it is worked out before any line that has it"),
        })
    }

    fn holds(
        &mut self,
        builder: &mut Builder,
        machine: &Machine,
        channel: Channel,
        depth: usize,
        content: &Content<Message>,
    ) -> Formula {
        let length = self.values[length_counter(machine, channel)].clone();
        let nonempty = builder.positive(length.plus(-Int::from(depth)));
        match (self.channels.get_mut(&channel).expect("the channel is direct"), content) {
            (Order::Few(contents), _) => contents.meet(builder, depth, content),
            (_, Content::Empty) => builder.not(nonempty),
            (_, Content::Nonempty) => nonempty,
            (Order::Uniform(only), _) if content.admits(*only) => nonempty,
            (Order::Uniform(_), _) => Formula::FALSE,
            (Order::Any(stretches), Content::Head(wanted)) => {
                stretches.waiting(builder, depth, wanted)
            }
        }
    }
}
