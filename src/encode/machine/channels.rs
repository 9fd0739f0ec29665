//! Picks, for each channel, how to say that what is received is what was sent.

use itertools::Itertools;

use super::contents::Contents;
use super::encoder::Encoder;
use super::prefix;
use super::round::{self, ChannelUses, Rounds};
use super::stretches::Stretches;
use crate::base::{Error, Map, Result, Set};
use crate::encode::pushdown::{Question, linked};
use crate::model::machine::{Channel, Message};
use crate::presburger::{Builder, Formula};
use crate::reduce::family::Part;
use crate::reduce::{counting_grammar, product::Product, program::Program};

/// What is known of a channel's order of messages.
pub enum Order {
    /// The pattern has at most this one message on the channel, so its length says everything.
    Uniform(Option<Message>),
    Few(Contents),
    Any(Stretches),
}

impl Encoder<'_> {
    pub(super) fn channels(
        &self,
        builder: &mut Builder,
        rounds: &Rounds,
        finite: &Set<Channel>,
        parts: &mut Vec<Formula>,
    ) -> Result<Map<Channel, Order>> {
        let mut orders = Map::default();
        let all = round::channel_uses(self.machine, rounds).into_iter_enumerated();
        for (channel, uses) in all.filter(|(id, _)| self.is_direct(Part::Channel(*id))) {
            let (name, of) = (self.name, &self.machine.channels[channel]);
            let topic = format!("Machine {name}: what is received from {of} is what was sent.");
            let messages =
                uses.iter().flat_map(|(_, ops)| *ops).filter_map(|op| op.sent().or(op.received()));
            let messages: Vec<Message> = messages.unique().take(2).collect();
            parts.push(builder.section(topic, |builder| {
                let (constraints, order) = if messages.len() < 2 {
                    (Vec::new(), Order::Uniform(messages.first().copied()))
                } else if finite.contains(&channel) {
                    let (constraints, contents) = Contents::follow(builder, &uses, &self.exponents);
                    (constraints, Order::Few(contents))
                } else {
                    let mut stretches = Stretches::new(builder, &uses, &self.exponents);
                    let constraints = match self.by_comparison(builder, channel, &uses)? {
                        Some(formula) => vec![formula],
                        None => stretches.agree(builder)?,
                    };
                    (constraints, Order::Any(stretches))
                };
                orders.insert(channel, order);
                Ok(constraints)
            })?);
        }
        Ok(orders)
    }

    /// `None` where the comparison of stretches must do.
    fn by_comparison(
        &self,
        builder: &mut Builder,
        channel: Channel,
        uses: &ChannelUses,
    ) -> Result<Option<Formula>> {
        if self.context.is_negated {
            return Ok(None);
        }
        let (automaton, rows) = prefix::comparison(uses, self.exponents.ranges());
        let program = Program::new(&automaton, builder.budget())?;
        let product = Product::new(&program, &rows, builder.budget())
            .with_trailing(prefix::SENDER, prefix::RECEIVER);
        let grammar =
            match counting_grammar(&program, &product, builder.budget(), self.context.stats) {
                Err(Error::Size { .. }) => return Ok(None),
                grammar => grammar?,
            };
        let title = format!("Machine {}, channel {}", self.name, self.machine.channels[channel]);
        let question = Question { title: &title, rows: &rows, exponents: &self.exponents };
        linked(builder, &program, &grammar, question).map(Some)
    }
}
