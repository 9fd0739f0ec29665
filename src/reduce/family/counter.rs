//! A counter as a stack of one symbol (Theorem 6), with small constants written in unary.

use num_traits::{Signed, ToPrimitive};

use super::cover::LARGEST_CONSTANT;
use super::member::Member;
use super::sketch::{Sketch, UNIT};
use crate::base::{Comparison, Int, Interval};
use crate::model::automaton::{Action as Act, Head};
use crate::model::machine::{Action, Atom, Counter, Value};
use crate::model::{Machine, StackOp, State};

fn repeated(op: StackOp, times: &Int) -> impl Iterator<Item = Act> + use<> {
    std::iter::repeat_n(Act::Stack(op), times.magnitude().to_usize().unwrap_or(0))
}

impl Sketch {
    fn add(&mut self, from: State, amount: &Int) -> State {
        let op = if amount.is_negative() { StackOp::Pop(UNIT) } else { StackOp::Push(UNIT) };
        self.then(from, repeated(op, amount))
    }

    /// The values of a bounded range, which are few.
    fn values(range: &Interval) -> impl Iterator<Item = Int> {
        (0..=LARGEST_CONSTANT).map(Int::from).filter(|value| range.contains(value))
    }

    fn require(&mut self, from: State, range: &Interval) -> State {
        let test = |value: &Int, exact: bool| {
            let bottom = exact.then_some(Act::Stack(StackOp::Empty));
            repeated(StackOp::Pop(UNIT), value)
                .chain(bottom)
                .chain(repeated(StackOp::Push(UNIT), value))
        };
        if range.max.is_none() {
            return self.then(from, test(&range.min, false));
        }
        let to = self.automaton.states.fresh("s");
        Self::values(range).for_each(|value| self.automaton.add(from, to, test(&value, true)));
        to
    }

    fn set(&mut self, from: State, value: &Int) -> State {
        let clearing = self.then(from, []);
        self.automaton.add(clearing, clearing, [Act::Stack(StackOp::Pop(UNIT))]);
        let cleared = self.stack(clearing, StackOp::Empty);
        if value.is_negative() {
            self.automaton.states.fresh("never")
        } else {
            self.add(cleared, value)
        }
    }
}

pub fn member(machine: &Machine, counter: Counter, conditions: &[&Atom]) -> Member {
    let mut sketch = Sketch::counting(1);
    let (initial, run) = (&machine.initial[counter].naturals(), sketch.run);
    let start = sketch.automaton.states.fresh("begin");
    sketch.automaton.start = start;
    if initial.max.is_none() {
        sketch.automaton.add(start, start, [Act::Stack(StackOp::Push(UNIT))]);
        sketch.automaton.add(start, run, repeated(StackOp::Push(UNIT), &initial.min));
    } else {
        for value in Sketch::values(initial) {
            sketch.automaton.add(start, run, repeated(StackOp::Push(UNIT), &value));
        }
    }
    let range_of = |guard: &Comparison<Counter>| guard.as_range().filter(|r| r.0 == counter);
    for (&label, transition) in &machine.transitions {
        let touches = |action: &&Action| match action {
            Action::Assign(changed, _) => *changed == counter,
            Action::Guard(guard) => guard.as_comparison().and_then(range_of).is_some(),
            _ => false,
        };
        let mut at = None;
        for action in transition.actions.iter().filter(touches) {
            let from = at.unwrap_or_else(|| sketch.then(run, [Act::read(Head(0), label)]));
            at = match action {
                Action::Assign(_, Value::Term(value)) => Some(match value.offset_from(counter) {
                    Some(amount) => sketch.add(from, amount),
                    None => sketch.set(from, &value.constant),
                }),
                Action::Guard(guard) => guard
                    .as_comparison()
                    .and_then(range_of)
                    .map(|(_, range)| sketch.require(from, &range)),
                _ => at,
            };
        }
        if let Some(last) = at {
            sketch.automaton.add(last, run, []);
            sketch.letters.insert(label);
        }
    }
    let mut last = run;
    for condition in conditions {
        if let Atom::Compare(guard) = condition
            && let Some((_, range)) = range_of(guard)
        {
            last = sketch.require(last, &range);
        }
    }
    sketch.finish(format!("counter {}", machine.counters[counter]), last, Vec::new())
}
