//! Wires a system. Variable `i` is slot `i`, and step `i` is move `i`.

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::nodes::{LARGEST, Slot, Weights, Wire, small};
use super::wired::{Command, Computation, Local, Range, StoreOp, Term, Test, Wired};
use crate::base::budget::Meter;
use crate::base::{Budget, Int, Limit, Linear, Relation, Result, Span, TiVec};
use crate::model::machine::{
    Action, Atom, ChannelOp, Condition, Content, Counter, ProcessId, Value,
};
use crate::model::{Logic, StackOp, State};
use crate::system::enabled::Enabled;
use crate::system::machine::{Step, System};

/// A goal is met if one of its lines is. `None` if a number is too large.
pub fn wire_system<'s>(
    system: &'s System,
    goals: impl Iterator<Item = &'s [Condition]>,
    budget: &Budget,
) -> Result<Option<Wired>> {
    let meter = &mut budget.meter(Limit::Product);
    let mut compiler = Compiler::new(system);
    for step in &system.steps {
        compiler.step(step, meter)?;
    }
    for lines in goals {
        let lines = lines.iter().map(|line| compiler.wire(line)).collect();
        compiler.wired.goals.push(compiler.wired.circuit.any(lines));
    }
    if compiler.fits { compiler.wired.finish(budget) } else { Ok(None) }
}

struct Compiler<'s> {
    system: &'s System,
    wired: Wired,
    first_states: TiVec<ProcessId, usize>,
    fits: bool,
}

impl<'s> Compiler<'s> {
    fn new(system: &'s System) -> Self {
        let stores = vec![Vec::new(); system.channels + system.stacks];
        let wired = Wired { stores, ..Wired::default() };
        let mut own = Self { system, wired, first_states: TiVec::new(), fits: true };
        for span in &system.initial {
            let slot = own.wired.circuit.slot();
            match own.range(span) {
                (least, most) if least == most => own.wired.initial.push((slot, least)),
                range => own.wired.open.push((slot, range)),
            }
        }
        for (id, process) in system.processes.iter_enumerated() {
            own.first_states.push(own.wired.circuit.slots.len());
            (0..process.states).for_each(|_| _ = own.wired.circuit.slot());
            own.wired.initial.push((own.state(id, process.start), 1));
        }
        own
    }

    fn state(&self, process: ProcessId, state: State) -> Slot {
        (self.first_states[process] + state.index()).into()
    }

    fn number(&mut self, number: &Int) -> i64 {
        let fitting = number.to_i128().and_then(small);
        self.fits &= fitting.is_some();
        fitting.unwrap_or(1)
    }

    fn range(&mut self, span: &Span) -> Range {
        let least = span.min.as_ref().map_or(-LARGEST, |min| bound(min).max(-LARGEST));
        let most = span.max.as_ref().map_or(LARGEST, |max| bound(max).min(LARGEST));
        self.fits &= least <= most;
        (least, most)
    }

    fn weights(&mut self, term: &Linear<Counter>) -> Weights {
        term.terms().iter().map(|(id, factor)| (Slot(id.0), self.number(factor))).collect()
    }

    fn term(&mut self, term: &Linear<Counter>) -> Term {
        let mut own = Term { constant: self.number(&term.constant), ..Term::default() };
        for (slot, factor) in self.weights(term) {
            match slot.index().checked_sub(self.system.kinds.len()) {
                Some(local) => own.locals.push((local, factor)),
                None => own.slots.push((slot, factor)),
            }
        }
        own
    }

    fn test(&mut self, condition: &Condition) -> Logic<Test> {
        condition.substitute(&mut |atom| match atom {
            Atom::Compare(it) if it.relation == Relation::Zero => {
                Logic::Atom(Test::Zero(self.term(&it.term)))
            }
            Atom::Compare(it) => Logic::Atom(Test::NonNegative(self.term(&it.term))),
            Atom::Multiple(term, by) => {
                Logic::Atom(Test::Multiple(self.term(term), self.number(by)))
            }
            _ => {
                self.fits = false;
                Logic::FALSE
            }
        })
    }

    fn wire(&mut self, condition: &Condition) -> Wire {
        match condition {
            Logic::Atom(atom) => self.atom(atom),
            Logic::Not(inner) => !self.wire(inner),
            Logic::And(parts) | Logic::Or(parts) => {
                let inputs = parts.iter().map(|part| self.wire(part)).collect();
                let circuit = &mut self.wired.circuit;
                if matches!(condition, Logic::And(_)) {
                    circuit.all(inputs)
                } else {
                    circuit.any(inputs)
                }
            }
        }
    }

    fn atom(&mut self, atom: &Atom) -> Wire {
        match atom {
            Atom::Compare(comparison) => {
                let (weights, least) =
                    (self.weights(&comparison.term), -bound(&comparison.term.constant));
                let circuit = &mut self.wired.circuit;
                if comparison.relation == Relation::NonNegative {
                    return circuit.sum_at_least(weights, least);
                }
                let above = circuit.sum_at_least(weights.clone(), least + 1);
                let bounds = vec![circuit.sum_at_least(weights, least), !above];
                circuit.all(bounds)
            }
            Atom::Multiple(term, modulus) => {
                let rest = self.number(&(-&term.constant).mod_floor(modulus));
                let (weights, modulus) = (self.weights(term), self.number(modulus));
                let remainder = self.wired.circuit.sum(weights, Some(modulus));
                self.wired.circuit.equal(remainder, rest)
            }
            Atom::In(process, states) => self.is_in(*process, states),
            Atom::Channel(id, depth, content) => self.place(id.index(), *depth, content),
            Atom::Stack(id, depth, it) => self.place(self.system.channels + id.index(), *depth, it),
            Atom::Deadlock => {
                self.fits = false;
                self.wired.circuit.constant(false)
            }
        }
    }

    /// By the states that are left out, if those are fewer.
    fn is_in(&mut self, process: ProcessId, states: &[State]) -> Wire {
        let count = self.system.processes[process].states;
        let is_most = 2 * states.len() > count;
        let mut named = states.to_vec();
        if is_most {
            named.sort_unstable();
            let all = (0..count).map(State::from);
            named = all.filter(|state| named.binary_search(state).is_err()).collect();
        }
        let slots = named.into_iter().map(|state| self.state(process, state)).collect_vec();
        let circuit = &mut self.wired.circuit;
        let inputs = slots.into_iter().map(|slot| circuit.at_least(slot, 1)).collect();
        if is_most { !circuit.any(inputs) } else { circuit.any(inputs) }
    }

    fn place<T: Copy + Into<usize>>(
        &mut self,
        store: usize,
        depth: usize,
        it: &Content<T>,
    ) -> Wire {
        let Wired { circuit, stores, .. } = &mut self.wired;
        let known = stores[store].iter().find(|place| place.0 == depth).map(|place| place.1);
        let slot = known.unwrap_or_else(|| circuit.slot());
        stores[store].extend(known.is_none().then_some((depth, slot)));
        match it {
            Content::Empty => !circuit.at_least(slot, 1),
            Content::Nonempty => circuit.at_least(slot, 1),
            Content::Head(items) => {
                let shown = items.iter().map(|&item| item.into() as i64 + 1);
                let inputs = shown.map(|value| circuit.equal(slot, value)).collect();
                circuit.any(inputs)
            }
        }
    }

    fn step(&mut self, step: &Step, meter: &mut Meter) -> Result<()> {
        let variables = self.system.kinds.len();
        let Enabled { rule, condition } = Enabled::of(&step.actions, &self.system.kinds, meter)?;
        let (mut inputs, mut shifts) = (Vec::new(), Weights::new());
        let mut rest = Computation::default();
        for edge in &step.edges {
            let [from, to] = [edge.from, edge.to].map(|state| self.state(edge.process, state));
            inputs.push(self.is_in(edge.process, &[edge.from]));
            shifts.extend([(from, -1), (to, 1)]);
        }
        for guard in step.test.conjuncts().into_iter().chain(condition.conjuncts()) {
            match guard.variables().all(|id| id.index() < variables) {
                true => inputs.push(self.wire(guard)),
                false => rest.guards.push(self.test(guard)),
            }
        }
        for (_, local) in rule.locals() {
            rest.locals.push(match &local.value {
                Value::Any => Local::Chosen(self.range(&local.span)),
                Value::Term(_) => unreachable!("a linear term is no local"),
                Value::Truth(truth) => Local::Truth(self.test(truth)),
                Value::Quotient(term, by) => Local::Quotient(self.term(term), self.number(by)),
                Value::Remainder(term, by) => Local::Remainder(self.term(term), self.number(by)),
                Value::Conditional(test, then, otherwise) => {
                    Local::Conditional(self.test(test), self.term(then), self.term(otherwise))
                }
            });
        }
        for (&id, value) in &rule.updates {
            match value.offset_from(id) {
                Some(amount) => shifts.push((Slot(id.0), self.number(amount))),
                None => rest.updates.push((Slot(id.0), self.term(value))),
            }
        }
        rest.stores.extend(step.actions.iter().filter_map(|action| self.store_op(action)));
        let computes = rest.locals.len() + rest.updates.len() + rest.stores.len() > 0;
        let gate = self.wired.circuit.all(inputs);
        self.wired.moves.push(Command { gate, shifts, rest: computes.then(|| Box::new(rest)) });
        Ok(())
    }

    fn store_op(&self, action: &Action) -> Option<(usize, StoreOp)> {
        let stack = |index: usize| self.system.channels + index;
        Some(match *action {
            Action::Channel(id, ChannelOp::Send(it)) => (id.index(), StoreOp::PutBehind(it.0)),
            Action::Channel(id, ChannelOp::Receive(_)) => (id.index(), StoreOp::Take),
            Action::Stack(id, StackOp::Push(it)) => (stack(id.index()), StoreOp::PutInFront(it.0)),
            Action::Stack(id, StackOp::Pop(_)) => (stack(id.index()), StoreOp::Take),
            _ => return None,
        })
    }
}

/// A number that compares with every value of a walk as this one does.
fn bound(number: &Int) -> i64 {
    let beyond = if number.is_negative() { -LARGEST - 1 } else { LARGEST + 1 };
    number.to_i128().and_then(small).unwrap_or(beyond)
}
