//! From a machine to a net.
//!
//! Each counter and each state of a process is a place. A channel or a stack becomes one place for
//! each message or symbol, which forgets their order: such a net has more runs than its machine.
//! Open initial values are chosen by rules without a label.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_traits::{One, Signed, Zero};

use super::form::{Demand, Guard, Net, Place, Rule, Vector, support};
use crate::base::budget::Meter;
use crate::base::{Budget, Comparison, Int, Interner, Interval, Limit, Linear, Result, Set, Span};
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Content, Counter, Message, ProcessId, StackId, Target,
    Transition, Value,
};
use crate::model::{Letter, Logic, Machine, StackOp, State, Symbol};

type Term = Linear<Place>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Store {
    Counter(Counter),
    State(ProcessId, State),
    Channel(Channel, Message),
    Stack(StackId, Symbol),
}

/// Whether the machine's net has just the machine's runs.
pub fn is_exact(machine: &Machine) -> bool {
    let mut actions = machine.transitions.values().flat_map(|transition| &transition.actions);
    actions.all(|action| matches!(action, Action::Assign(..) | Action::Guard(_)))
}

pub fn lower(machine: &Machine, budget: &Budget) -> Result<Net<Int>> {
    machine.require_basic("a net")?;
    let mut places = Places::default();
    let counters =
        machine.counters.ids().map(|id| (Store::Counter(id), machine.initial[id].naturals().min));
    let starts =
        machine.processes.iter_enumerated().map(|(id, p)| (Store::State(id, p.start), Int::one()));
    let initial = counters.chain(starts).map(|(store, value)| (places.0.intern(store), value));
    let initial = Linear::new(initial, 0).terms().to_vec();
    for action in machine.transitions.values().flat_map(|transition| &transition.actions) {
        match *action {
            Action::Channel(id, ChannelOp::Send(message)) => places.of(Store::Channel(id, message)),
            Action::Stack(id, StackOp::Push(symbol)) => places.of(Store::Stack(id, symbol)),
            _ => continue,
        };
    }
    let mut meter = budget.meter(Limit::Product);
    let mut net = Net { initial, ..Net::default() };
    for (&label, transition) in &machine.transitions {
        net.rules.extend(places.effect(transition, &mut meter)?.into_rule(label));
    }
    net.goals = machine.goals().iter().filter_map(|goal| demand(places.bounds(goal))).collect();
    net.places = places.0.len();
    if machine.initial.iter().any(Span::is_empty) {
        net.goals.clear();
    } else {
        choose_open_values(&mut net, machine);
    }
    Ok(net)
}

/// Whether the word's matrix M has M·M = M, so that its powers have a formula.
pub fn repeats_freely(machine: &Machine, word: &[Letter]) -> bool {
    let mut rows: BTreeMap<Counter, Linear<Counter>> = BTreeMap::new();
    let apply = |rows: &BTreeMap<Counter, Linear<Counter>>, term: &Linear<Counter>| {
        let mut row = term.substitute(|id| rows.get(&id).cloned().unwrap_or(Linear::variable(id)));
        row.constant.set_zero();
        row
    };
    for action in word.iter().filter_map(|l| machine.transitions.get(l)).flat_map(|t| &t.actions) {
        if let Action::Assign(counter, Value::Term(term)) = action {
            rows.insert(*counter, apply(&rows, term));
        }
    }
    rows.values().all(|row| apply(&rows, row) == *row)
}

/// Counter `i` is place `i`.
#[derive(Default)]
struct Places(Interner<Place, Store>);

impl Places {
    fn of(&mut self, store: Store) -> Place {
        self.0.intern(store)
    }

    fn total(&self, counts: impl Fn(Store) -> bool) -> Term {
        self.0.ids().filter(|&place| counts(self.0[place])).map(Linear::variable).sum()
    }

    fn height(&self, stack: StackId) -> Term {
        self.total(|store| matches!(store, Store::Stack(id, _) if id == stack))
    }

    fn effect(&mut self, transition: &Transition, meter: &mut Meter) -> Result<Effect> {
        let mut effect = Effect::default();
        if let Some(edge) = transition.edge {
            effect.add(self.of(Store::State(edge.process, edge.from)), -1);
            effect.add(self.of(Store::State(edge.process, edge.to)), 1);
        }
        for action in &transition.actions {
            match *action {
                Action::Assign(counter, Value::Term(ref term)) => {
                    effect.assign(Place(counter.0), &on_places(term))
                }
                Action::Guard(Logic::Atom(Atom::Compare(ref guard))) => {
                    inequalities(guard).for_each(|term| effect.require(&term))
                }
                Action::Channel(
                    id,
                    op @ (ChannelOp::Send(message) | ChannelOp::Receive(message)),
                ) => {
                    let change = if op.sent().is_some() { 1 } else { -1 };
                    effect.add(self.of(Store::Channel(id, message)), change);
                }
                Action::Stack(id, StackOp::Push(top)) => {
                    effect.add(self.of(Store::Stack(id, top)), 1)
                }
                Action::Stack(id, StackOp::Pop(top)) => {
                    effect.add(self.of(Store::Stack(id, top)), -1)
                }
                Action::Stack(id, StackOp::Top(top)) => {
                    effect.require(&Linear::variable(self.of(Store::Stack(id, top))).plus(-1));
                }
                Action::Stack(id, StackOp::Empty) => effect.require(&-self.height(id)),
                Action::Assign(..) | Action::Guard(_) => unreachable!("the machine is basic"),
            }
            meter.spend(1 + effect.bounds.last().map_or(0, |bound| bound.terms().len()))?;
        }
        Ok(effect)
    }

    /// Terms that are all at least 0 where the goal holds.
    fn bounds(&mut self, goal: &Target) -> Vec<Term> {
        let mut bounds = Vec::new();
        for condition in goal.condition.atoms() {
            match condition {
                Atom::Compare(guard) => bounds.extend(inequalities(guard)),
                Atom::In(process, states) => {
                    let places =
                        states.iter().unique().map(|&s| self.of(Store::State(*process, s)));
                    bounds.push(places.map(Linear::variable).sum::<Term>().plus(-1));
                }
                Atom::Channel(channel, _, content) => {
                    let total = self.total(|store| match store {
                        Store::Channel(id, message) if id == *channel => {
                            *content == Content::Empty || content.admits(Some(message))
                        }
                        _ => false,
                    });
                    bounds.push(if *content == Content::Empty { -total } else { total.plus(-1) });
                }
                Atom::Stack(stack, _, Content::Empty) => bounds.push(-self.height(*stack)),
                Atom::Stack(stack, ..) => bounds.push(self.height(*stack).plus(-1)),
                Atom::Multiple(..) | Atom::Deadlock => unreachable!("the machine is basic"),
            }
        }
        bounds
    }
}

fn on_places(term: &Linear<Counter>) -> Term {
    term.substitute(|counter| Linear::variable(Place(counter.0)))
}

fn inequalities(guard: &Comparison<Counter>) -> impl Iterator<Item = Term> {
    guard.inequalities().map(|term| on_places(&term))
}

/// A row of actions, in terms of the marking before the first.
#[derive(Default)]
struct Effect {
    values: BTreeMap<Place, Term>,
    bounds: Vec<Term>,
}

impl Effect {
    fn now(&self, term: &Term) -> Term {
        term.substitute(|place| self.values.get(&place).cloned().unwrap_or(Linear::variable(place)))
    }

    fn require(&mut self, term: &Term) {
        self.bounds.push(self.now(term));
    }

    fn assign(&mut self, place: Place, term: &Term) {
        self.require(term);
        self.values.insert(place, self.now(term));
    }

    fn add(&mut self, place: Place, amount: i32) {
        self.assign(place, &Linear::variable(place).plus(amount));
    }

    fn into_rule(mut self, label: Letter) -> Option<Rule<Int>> {
        let pre = demand(self.bounds)?;
        let sources = self.values.values().flat_map(Term::variables).collect_vec();
        for place in sources.into_iter().chain(support(&pre.tokens)) {
            self.values.entry(place).or_insert(Linear::variable(place));
        }
        let mut images: BTreeMap<Place, Vector<Int>> =
            self.values.keys().map(|&place| (place, Vec::new())).collect();
        let mut post = Vec::new();
        for (&place, value) in &self.values {
            for (source, factor) in value.terms() {
                images.entry(*source).or_default().push((place, factor.clone()));
            }
            post.push((place, value.evaluate(|source| pre.least(source))));
        }
        post.retain(|entry| !entry.1.is_zero());
        // Where the guards fix a place's value, no token is left there to be moved.
        images.retain(|&place, image| {
            *image != [(place, Int::one())] && pre.most(place) != Some(pre.least(place))
        });
        Some(Rule { label: Some(label), pre, moves: images.into_iter().collect(), post })
    }
}

/// `None` if the bounds are seen to exclude every marking.
fn demand(bounds: Vec<Term>) -> Option<Demand<Int>> {
    let mut tokens: BTreeMap<Place, Int> = BTreeMap::new();
    let mut others = Vec::new();
    for bound in bounds.into_iter().map(Term::reduced) {
        match bound.terms() {
            [(place, factor)] if factor.is_positive() => {
                let least = tokens.entry(*place).or_default();
                *least = (-&bound.constant).max(least.clone());
            }
            _ => others.push(bound),
        }
    }
    let mut demand = Demand { tokens: tokens.into_iter().collect(), guards: Vec::new() };
    demand.tokens.retain(|entry| entry.1.is_positive());
    for bound in others.into_iter().unique() {
        match bound.extremes(|place| Interval::at_least(demand.least(place))) {
            (Some(low), _) if !low.is_negative() => {}
            (_, Some(high)) if high.is_negative() => return None,
            _ => demand
                .guards
                .push(Guard { weights: bound.terms().to_vec(), least: -bound.constant }),
        }
    }
    Some(demand)
}

/// Adds a rule that adds a token for each open counter. If only lower bounds are ever put on the
/// counter, the rule may fire at any time. Otherwise it is confined to a phase before the run.
fn choose_open_values(net: &mut Net<Int>, machine: &Machine) {
    let guards =
        net.rules.iter().flat_map(|rule| &rule.pre.guards).flat_map(|g| support(&g.weights));
    let moved = net.rules.iter().flat_map(|rule| support(&rule.moves));
    let watched: Set<Place> = guards.chain(moved).collect();
    let open = machine.initial.iter_enumerated().filter(|(_, range)| range.fixed().is_none());
    let open = open.map(|(counter, range)| (Place(counter.0), range.naturals())).collect_vec();
    let token = |place: Place| (place, Int::one());
    let rule =
        |tokens, post| Rule { pre: Demand { tokens, guards: Vec::new() }, post, ..Rule::default() };
    let (before, during) = (Place::from(net.places), Place::from(net.places + 1));
    if open.iter().any(|(place, _)| watched.contains(place)) {
        net.places += 2;
        net.initial.push(token(before));
        for rule in &mut net.rules {
            rule.pre.tokens.push(token(during));
            rule.post.push(token(during));
        }
        net.rules.push(rule(vec![token(before)], vec![token(during)]));
    }
    for (place, range) in open {
        let mut taken = Vec::from_iter(watched.contains(&place).then(|| token(before)));
        let given = [token(place)].into_iter().chain(taken.clone()).collect();
        if let Some(max) = &range.max {
            let supply = Place::from(net.places);
            net.places += 1;
            net.initial.push((supply, max - &range.min));
            taken.push(token(supply));
        }
        net.rules.push(rule(taken, given));
    }
}
