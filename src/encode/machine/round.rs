//! What one round of a block does to a machine, whatever the configuration.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_traits::ToPrimitive;

use super::layout::{Layout, length_counter};
use super::paths::{Obstacle, Paths};
use crate::arith::Term;
use crate::base::{Budget, Error, Interval, Limit, Result, TiVec};
use crate::encode::context::Context;
use crate::encode::implied::Counts;
use crate::model::machine::{Action, Channel, ChannelOp, Condition, Counter};
use crate::model::nested::{self, Piece};
use crate::model::pattern::{InnerCount, Variable};
use crate::model::{Block, BlockId, Letter, Machine};
use crate::reduce::family::Part;
use crate::system::accelerate::{self, Known, Loop, Times, power};
use crate::system::rule::Rule;

/// A block with inner loops is written out up to so many letters.
const SHORT_WORD: usize = 16;
/// The size of an inner loop that is unrolled. The copies of nested ones multiply.
const LARGEST_UNROLLED: usize = 5_000;

/// The blocks that may occur, in order, each with what one round of it does.
pub type Rounds = Vec<(BlockId, Round)>;

/// The blocks that use one channel, each with its round's operations on it.
pub type ChannelUses<'a> = Vec<(BlockId, &'a [ChannelOp])>;

pub struct Round {
    pub paths: Paths,
    pub rule: Rule,
    pub channel_ops: BTreeMap<Channel, Vec<ChannelOp>>,
}

pub fn channel_uses<'a>(machine: &Machine, rounds: &'a Rounds) -> TiVec<Channel, ChannelUses<'a>> {
    let mut uses: TiVec<Channel, ChannelUses> = machine.channels.ids().map(|_| vec![]).collect();
    for (block, round) in rounds {
        round.channel_ops.iter().for_each(|(&channel, ops)| uses[channel].push((*block, ops)));
    }
    uses
}

/// Only the parts that `follows` accepts are looked at.
#[derive(Clone, Copy)]
pub struct Lowering<'a> {
    pub context: Context<'a>,
    pub layout: &'a Layout<'a>,
    pub follows: &'a dyn Fn(Part) -> bool,
    pub budget: &'a Budget,
}

type Body<'b> = &'b [Piece<Letter, InnerCount>];

impl Lowering<'_> {
    /// Also sets the count of a block that can never run to 0.
    pub fn rounds(&self, counts: &mut Counts) -> Result<Rounds> {
        let (mut rounds, mut spare) = (Vec::new(), self.budget.limits.get(Limit::Blocks));
        for id in self.context.pattern.blocks_on(0) {
            match counts[id].allows_some().then(|| self.round(id, counts, &mut spare)) {
                Some(Ok(None)) => counts[id].lower_max(0),
                found => rounds.extend(found.transpose()?.flatten().map(|round| (id, round))),
            }
        }
        Ok(rounds)
    }

    /// `None` if it can never run.
    fn round(&self, id: BlockId, counts: &Counts, spare: &mut usize) -> Result<Option<Round>> {
        let (machine, block) = (self.layout.machine, &self.context.pattern.blocks[id]);
        let follows = |process| (self.follows)(Part::Control(process));
        let paths = match Paths::of(machine, &block.body, counts, &follows) {
            Err(Obstacle::Blocked) => return Ok(None),
            Ok(paths) if paths.visits.iter().all(|visit| visit.0.is_some()) => paths,
            _ => {
                return Err(Error::Unsupported(format!(
                    "in {} the states of a process depend on the count of an inner loop; fix that \
                     count, or split the block",
                    self.context.describe(id)
                )));
            }
        };
        let ops = |letter| {
            let actions = machine.transitions.get(&letter).into_iter().flat_map(|it| &it.actions);
            actions.filter_map(|action| match action {
                Action::Channel(id, op) if (self.follows)(Part::Channel(*id)) => Some((*id, *op)),
                _ => None,
            })
        };
        let (uses_channel, limits) = (|letter| ops(letter).next().is_some(), &self.budget.limits);
        let mut channel_ops: BTreeMap<Channel, Vec<ChannelOp>> = BTreeMap::new();
        let word = self.context.written_out(id, counts, &uses_channel, (spare, limits))?;
        word.into_iter()
            .flat_map(ops)
            .for_each(|(id, op)| channel_ops.entry(id).or_default().push(op));
        let rule = self.rule(id, counts, spare)?;
        Ok((!rule.is_blocked()).then_some(Round { paths, rule, channel_ops }))
    }

    /// Inner loops are accelerated, unless they are short or have no formula.
    fn rule(&self, id: BlockId, counts: &Counts, spare: &mut usize) -> Result<Rule> {
        if let Some(short) = self.written_out(id, counts, &mut { SHORT_WORD })? {
            return Ok(short);
        }
        match self.body(&self.context.pattern.blocks[id].body, id, 0) {
            Err(refusal @ Error::Unsupported(_)) => {
                self.written_out(id, counts, spare)?.ok_or(refusal)
            }
            rule => rule,
        }
    }

    /// The rule of a block's word with its inner loops written out, if it has any and they fit.
    pub fn written_out(
        &self,
        id: BlockId,
        counts: &Counts,
        spare: &mut usize,
    ) -> Result<Option<Rule>> {
        let word = || self.context.written_out(id, counts, &|_| true, (spare, &self.budget.limits));
        let is_nested = self.context.pattern.blocks[id].plain().is_none();
        let Some(Ok(word)) = is_nested.then(word) else { return Ok(None) };
        match self.body(&Block::new(word, Interval::naturals()).body, id, 0) {
            Err(Error::Size { limit: Limit::Script, .. }) => Ok(None),
            rule => rule.map(Some),
        }
    }

    fn known(&self, rule: &Rule) -> Known {
        rule.variables().map(|id| (id, self.layout.spans[id].clone())).collect()
    }

    /// One round of the loop at this depth of a block.
    fn body(&self, body: Body, block: BlockId, depth: u32) -> Result<Rule> {
        let (mut rule, meter) =
            (Rule::new(&self.layout.kinds), &mut self.budget.meter(Limit::Script));
        for piece in body {
            match piece {
                Piece::One(label) => match self.layout.machine.transitions.get(label) {
                    Some(own) => {
                        let actions =
                            own.actions.iter().filter_map(|it| self.followed(it)).collect_vec();
                        rule.perform(Some(*label), &actions, meter)?;
                    }
                    None => rule.require(Condition::FALSE),
                },
                Piece::Loop(inner, count) => {
                    self.append_loop(&mut rule, (inner, count), block, depth + 1)?
                }
            }
        }
        let next = self.round_counter(body, depth).map(|id| Action::add(id, 1));
        rule.perform(None, &next, meter)?;
        rule.with_definitions(self.budget)
    }

    /// The variable that counts the finished rounds of a loop, if its inner counts depend on that.
    fn round_counter(&self, body: Body, depth: u32) -> Option<Counter> {
        let own = Variable::Round(nested::Round(depth));
        let counts = self.layout.slot(own).map(|_| nested::counts(body))?;
        self.layout.slot(own).filter(|_| counts.iter().any(|it| it.variables().contains(&own)))
    }

    fn append_loop(
        &self,
        rule: &mut Rule,
        (body, count): (Body, &InnerCount),
        block: BlockId,
        depth: u32,
    ) -> Result<()> {
        let (budget, layout) = (self.budget, self.layout);
        let slot = |variable| layout.slot(variable).map_or(Term::number(0), Term::variable);
        let count = count.substitute(slot);
        let range = count.span(|id| layout.spans[id].clone()).naturals();
        let count = range.fixed().map_or(rule.after(&count), |count| Term::number(count.clone()));
        let (round, times) = (self.body(body, block, depth)?, Times { count, range });
        rule.updates.extend(self.round_counter(body, depth).map(|id| (id, Term::number(0))));
        let mut known = self.known(rule);
        known.extend(self.known(&round));
        if !rule.append_rounds((&round, &times), &known, power, budget)? {
            let most = times.range.max.as_ref().and_then(ToPrimitive::to_usize);
            let fits = |most: &usize| {
                *most <= budget.limits.get(Limit::Unroll) && most * round.size() <= LARGEST_UNROLLED
            };
            let Some(most) = most.filter(fits) else {
                let place = format!("an inner loop of {}", self.context.describe(block));
                return Err(without_formula(
                    layout.machine,
                    Loop { round: &round, range: &times.range, known: &known, budget },
                    &place,
                ));
            };
            for number in 1..=most {
                rule.append_if(&round, &times.at_least(number));
                budget.check_time()?;
            }
        }
        // Outside its loop the count of rounds is of no use, and would only keep the block from repeating.
        self.round_counter(body, depth).inspect(|id| _ = rule.updates.remove(id));
        Ok(())
    }

    /// An operation on a channel changes its length.
    fn followed(&self, action: &Action) -> Option<Action> {
        let follows = self.follows;
        match action {
            Action::Assign(id, _) if follows(Part::Counter(*id)) => Some(action.clone()),
            Action::Guard(guard) if guard.variables().map(Part::Counter).all(follows) => {
                Some(action.clone())
            }
            Action::Channel(channel, op) if follows(Part::Channel(*channel)) => {
                let change = if op.sent().is_some() { 1 } else { -1 };
                Some(Action::add(length_counter(self.layout.machine, *channel), change))
            }
            _ => None,
        }
    }
}

/// The refusal of a loop that has no formula, and too many rounds to write out.
pub fn without_formula(machine: &Machine, task: Loop, place: &str) -> Error {
    let (Loop { round, range, budget, .. }, culprit) = (task, accelerate::unsettled(task));
    let reason = match culprit.filter(|id| id.index() < machine.counters.len()) {
        Some(id) => format!("{} is not linear in the number of rounds", &machine.counters[id]),
        None if round.chooses() => {
            "its guards depend on the values that earlier rounds have chosen".to_owned()
        }
        None => "its guards are not linear in the number of rounds".to_owned(),
    };
    Error::Unsupported(match range.max {
        Some(_) => format!("in {place} {reason}; {}", budget.limits.exceeded(Limit::Unroll)),
        None => format!(
            "{place} cannot repeat without bound: {reason}; give the block a fixed count, or bound it \
             in `where`"
        ),
    })
}
