//! When a row of actions can run, as a condition on the configuration before it.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use itertools::Itertools;
use num_traits::ToPrimitive;

use super::accelerate;
use super::rule::{Kinds, Rule};
use crate::arith::Term;
use crate::base::budget::Meter;
use crate::base::{Budget, Error, Int, Limit, Result, Span, TiVec};
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Condition, Content, Counter, Edge, Machine, ProcessId,
    StackId, Transition, Value,
};
use crate::model::{StackOp, State};

/// A transition's clause denies its state, and so lists all others once it is without `not`. For a
/// large process that is quadratic.
const MOST_STATES_FOR_CLAUSES: usize = 200;

const MOST_QUOTIENTS: u8 = 8;

/// The actions can run exactly if `condition` holds for some choice of the chosen locals. It is as
/// long as the actions, once each variable stands for its value.
#[derive(Clone, Debug)]
pub struct Enabled {
    /// Has the locals.
    pub rule: Rule,
    pub condition: Condition,
}

impl Enabled {
    pub fn of(actions: &[Action], kinds: &Kinds, meter: &mut Meter) -> Result<Self> {
        let mut rule = Rule::new(kinds);
        let mut on_channels: BTreeMap<Channel, Vec<ChannelOp>> = BTreeMap::new();
        let mut on_stacks: BTreeMap<StackId, Vec<StackOp>> = BTreeMap::new();
        for action in actions {
            match action {
                Action::Channel(channel, op) => on_channels.entry(*channel).or_default().push(*op),
                Action::Stack(stack, op) => on_stacks.entry(*stack).or_default().push(*op),
                _ if (action.condition().iter().flat_map(|it| it.atoms()))
                    .any(|atom| atom.term().is_none()) =>
                {
                    return Err(Error::Unsupported("an action can test only variables".into()));
                }
                _ => rule.perform(None, [action], meter)?,
            }
        }
        meter.spend(actions.len())?;
        let channels = on_channels.iter().map(|(channel, ops)| on_channel(*channel, ops));
        let stacks = on_stacks.iter().map(|(stack, ops)| on_stack(*stack, ops));
        let guards = rule.guards.iter().cloned();
        let condition = Condition::conjunction(guards.chain(channels).chain(stacks));
        Ok(Self { rule, condition })
    }

    fn remainders(&self) -> impl Iterator<Item = (Counter, Term, Int)> {
        let tested = self.rule.support(self.condition.variables()).into_iter();
        tested.filter_map(|id| match self.rule.definition(id)? {
            Value::Remainder(term, modulus) => Some((id, term.clone(), modulus.clone())),
            _ => None,
        })
    }

    /// The same where the variables lie within the spans, and nowhere weaker. A remainder with few
    /// quotients is written by their cases, since its projection has a case for each value.
    fn within(mut self, spans: &TiVec<Counter, Span>) -> Self {
        for (id, term, modulus) in self.remainders().collect_vec().into_iter().rev() {
            let span =
                term.span(|id| spans.get(id).cloned().unwrap_or_else(|| self.rule.values(id)));
            let Span { min: Some(least), max: Some(most) } = span.quotients(&modulus) else {
                continue;
            };
            let Some(more) = (most - &least).to_u8().filter(|&more| more < MOST_QUOTIENTS) else {
                continue;
            };
            let quotients = (0..=more).map(|index| &least + index);
            let value = self.rule.remainder_by_cases((&term, &modulus), quotients, Term::number(0));
            let cases =
                self.rule.substituted_in(&self.condition, &mut [(id, value)].into_iter().collect());
            self.condition = Condition::conjunction([Condition::within(&term, &span), cases]);
        }
        self
    }

    /// The same without locals. It fails where [`Rule::projected`] does.
    pub fn projected(&self, budget: &Budget, meter: &mut Meter) -> Result<Condition> {
        self.rule.projected(self.condition.clone(), |_| true, budget, meter)
    }
}

/// A receive gets an old message or, behind the last of them, one that these operations have sent.
fn on_channel(channel: Channel, ops: &[ChannelOp]) -> Condition {
    let at = |depth, content| Condition::Atom(Atom::Channel(channel, depth, content));
    let (mut sent, mut received) = (Vec::new(), Vec::new());
    for op in ops {
        sent.extend(op.sent());
        received.extend(op.received().map(|message| (message, sent.len())));
    }
    let suffices = |length: usize| {
        let mut rest = received[length..].iter().enumerate();
        rest.all(|(index, &(message, sent_before))| index < sent_before && sent[index] == message)
    };
    let mut may_have_ended = false;
    let places = received.iter().enumerate().map(|(depth, &(message, _))| {
        let ends_here = suffices(depth);
        let ended = match (ends_here, may_have_ended) {
            (true, _) => at(depth, Content::Empty),
            (false, true) => at(depth - 1, Content::Empty),
            (false, false) => Condition::FALSE,
        };
        may_have_ended |= ends_here;
        Condition::disjunction([at(depth, Content::Head(vec![message])), ended])
    });
    Condition::conjunction(places)
}

fn on_stack(stack: StackId, ops: &[StackOp]) -> Condition {
    let (mut pushed, mut depth, mut parts) = (Vec::new(), 0, Vec::new());
    for &op in ops {
        let wanted = match op {
            StackOp::Push(symbol) => {
                pushed.push(symbol);
                continue;
            }
            StackOp::Pop(symbol) | StackOp::Top(symbol) => Content::Head(vec![symbol]),
            StackOp::Empty => Content::Empty,
        };
        parts.push(match pushed.last() {
            Some(&top) => Condition::constant(wanted.admits(Some(top))),
            None => Atom::Stack(stack, depth, wanted).into(),
        });
        if matches!(op, StackOp::Pop(_)) && pushed.pop().is_none() {
            depth += 1;
        }
    }
    Condition::conjunction(parts)
}

impl Machine {
    /// When a transition can fire, its state included.
    pub fn enabled(&self, transition: &Transition, meter: &mut Meter) -> Result<Enabled> {
        let Enabled { rule, condition } = Enabled::of(&transition.actions, &self.kinds, meter)?;
        let state = transition.edge.map(|edge| Atom::In(edge.process, vec![edge.from]).into());
        let condition = Condition::conjunction(state.into_iter().chain([condition]));
        Ok(Enabled { rule, condition })
    }

    /// The same condition without [`Atom::Deadlock`]. It fails where [`Enabled::projected`] does.
    pub fn written_out(&self, condition: &Condition, budget: &Budget) -> Result<Condition> {
        let uses = condition.atoms().into_iter().filter(|atom| **atom == Atom::Deadlock).count();
        if uses == 0 {
            return Ok(condition.clone());
        }
        let meter = &mut budget.meter(Limit::Script);
        let deadlock = self.deadlock(MOST_STATES_FOR_CLAUSES, budget, meter)?;
        meter.spend(deadlock.size().saturating_mul(uses - 1))?;
        Ok(condition.substitute(&mut |atom| match atom {
            Atom::Deadlock => deadlock.clone(),
            other => other.clone().into(),
        }))
    }

    /// A clause for each transition, but one case for each state of a process with more than
    /// `most_states`.
    pub(super) fn deadlock(
        &self,
        most_states: usize,
        budget: &Budget,
        meter: &mut Meter,
    ) -> Result<Condition> {
        let (mut clauses, mut by_state, mut spans) = (Vec::new(), BTreeMap::new(), None);
        for transition in self.transitions.values() {
            let states = |edge: &Edge| self.processes[edge.process].states.len();
            let (enabled, kept) = match transition.edge.filter(|edge| states(edge) > most_states) {
                None => (self.enabled(transition, meter)?, &mut clauses),
                Some(edge) => {
                    let own = by_state.entry(edge.process);
                    let own = own.or_insert_with(|| vec![Vec::new(); states(&edge)]);
                    let enabled = Enabled::of(&transition.actions, &self.kinds, meter)?;
                    (enabled, &mut own[edge.from.index()])
                }
            };
            if spans.is_none() && enabled.remainders().next().is_some() {
                spans = Some(accelerate::spans(self, self.transitions.values(), budget)?);
            }
            let enabled = spans.iter().fold(enabled, Enabled::within);
            kept.push(enabled.projected(budget, meter)?.opposite());
        }
        clauses.extend(by_state.into_iter().map(|(process, own)| in_some_state(process, own)));
        Ok(Condition::conjunction(clauses))
    }
}

/// The process is in a state whose clauses all hold. States with the same ones share a case.
fn in_some_state(process: ProcessId, clauses: Vec<Vec<Condition>>) -> Condition {
    let mut cases: IndexMap<Condition, Vec<State>> = IndexMap::new();
    for (state, own) in clauses.into_iter().enumerate() {
        cases.entry(Condition::conjunction(own)).or_default().push(state.into());
    }
    let case = |(own, states)| Condition::conjunction([Atom::In(process, states).into(), own]);
    Condition::disjunction(cases.into_iter().map(case))
}
