//! Random integers, truth values, choices, divisions and Boolean conditions for machines.

use fastrand::Rng;

use super::basics::{chance, pick};
use super::stepper::WINDOW;
use crate::base::{Comparison, Int, Interval, Linear, Span};
use crate::model::machine::{Action, Atom, Condition, Content, Counter, Kind, Value};
use crate::model::{Logic, Machine};

/// What a machine may use beyond natural numbers and conjunctions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Additions {
    pub integers: bool,
    pub booleans: bool,
    /// `and`, `or`, `not` and `!=`.
    pub logic: bool,
    pub remainders: bool,
    /// Assignments of any linear term.
    pub terms: bool,
    /// Assignments of quotients, remainders and conditionals.
    pub piecewise: bool,
    /// `any`, narrowed to the stepper's window, so that the stepper sees all choices.
    pub choices: bool,
    /// `top` in `reach` lines.
    pub tops: bool,
    pub deadlocks: bool,
}

impl Additions {
    pub fn some(rng: &mut Rng) -> Self {
        Self {
            integers: chance(rng, 60),
            booleans: chance(rng, 50),
            logic: chance(rng, 75),
            remainders: chance(rng, 50),
            terms: chance(rng, 20),
            choices: chance(rng, 35),
            tops: chance(rng, 60),
            deadlocks: chance(rng, 35),
            piecewise: chance(rng, 25),
        }
    }

    pub(super) fn are_any(self) -> bool {
        self != Self::default()
    }

    pub(super) fn declare(self, rng: &mut Rng, machine: &mut Machine, open_values: bool) {
        for name in &["d", "e"][..if self.integers { rng.usize(1..=2) } else { 0 }] {
            let value = Int::from(pick(rng, &[0, 0, 0, -3, -1, 2]));
            let initial = match rng.u32(..10) {
                0 if open_values => Span::ALL,
                1 if open_values => Span { min: None, max: Some(value) },
                2 if open_values => Span { min: Some(value), max: None },
                3 if open_values => Span { max: Some(&value + 2), min: Some(value) },
                _ => Span::exactly(value),
            };
            machine.add_variable(name, Kind::Integer, initial);
        }
        for name in &["p", "q"][..if self.booleans { rng.usize(1..=2) } else { 0 }] {
            let is_open = open_values && chance(rng, 30);
            let initial = if is_open { Span::ALL } else { Span::exactly(pick(rng, &[0, 0, 1])) };
            machine.add_variable(name, Kind::Boolean, initial);
        }
    }

    pub(super) fn actions(self, rng: &mut Rng, machine: &Machine) -> Vec<Action> {
        let (x, y) = (number(rng, machine), number(rng, machine));
        match (rng.u32(..12), boolean(rng, machine)) {
            (0..3, Some(flag)) => vec![match rng.u32(..8) {
                0 if self.choices => Action::Assign(flag, Value::Any),
                0..4 => Action::Assign(flag, Value::Truth(self.guard(rng, machine, 1))),
                _ => Action::assign(flag, Linear::number(rng.u32(..2))),
            }],
            (3..6, _) if self.choices => {
                let window = Interval::between(rng.i32(-WINDOW..=1), rng.i32(2..=WINDOW)).into();
                let chosen = Linear::variable(x);
                let mut actions = vec![Action::Assign(x, Value::Any)];
                let bounds = Condition::within(&chosen, &window);
                actions.extend(bounds.conjuncts().into_iter().cloned().map(Action::Guard));
                match rng.u32(..4) {
                    0 if self.remainders => {
                        actions.push(Action::Guard(remainder(rng, chosen.clone())))
                    }
                    1 => actions.push(Action::Guard(self.guard(rng, machine, 1))),
                    _ => {}
                }
                if x != y && chance(rng, 70) {
                    let step = chosen * &Int::from(pick(rng, &[1, 1, 1, -1, 2]));
                    actions.push(Action::assign(y, Linear::variable(y) + step));
                }
                actions
            }
            (6..8, _) if self.terms => vec![Action::assign(x, term(rng, machine))],
            (6..10, _) if self.piecewise => {
                let target = boolean(rng, machine).filter(|_| chance(rng, 10)).unwrap_or(x);
                vec![Action::Assign(target, self.piecewise(rng, machine, x))]
            }
            (8, _) => vec![Action::add(x, pick(rng, &[-3, -2, -1, 1, 2, 3]))],
            _ => {
                let mut actions = vec![Action::Guard(self.guard(rng, machine, 2))];
                actions.extend(chance(rng, 50).then(|| Action::add(x, pick(rng, &[-2, -1, 1, 3]))));
                actions
            }
        }
    }

    /// It often moves `x` by a constant, as a wrapping or saturating counter does.
    fn piecewise(self, rng: &mut Rng, machine: &Machine, x: Counter) -> Value {
        let [first, second] = [(); 2].map(|()| match rng.bool() {
            true => Linear::variable(x).plus(rng.i32(-2..=3)),
            false => term(rng, machine),
        });
        let divisor = pick(rng, &[1, 2, 2, 3, 4, 5, 8]).into();
        match rng.u32(..5) {
            0 => Value::Quotient(first, divisor),
            1 | 2 => Value::Remainder(first, divisor),
            _ => Value::Conditional(self.guard(rng, machine, 1), first, second),
        }
    }

    fn guard(self, rng: &mut Rng, machine: &Machine, depth: usize) -> Condition {
        self.combined(rng, depth, &mut |rng| self.test(rng, machine))
    }

    /// A part of a `reach` line. `basic` draws an atom that needs no addition.
    pub(super) fn goal(
        self,
        rng: &mut Rng,
        machine: &Machine,
        basic: impl Fn(&mut Rng) -> Option<Atom>,
    ) -> Condition {
        self.combined(rng, 2, &mut |rng| match (rng.u32(..8), machine.stacks.len()) {
            (0 | 1, _) if self.deadlocks => Atom::Deadlock.into(),
            (2 | 3, stacks @ 1..) if self.tops => {
                let first = rng.usize(..machine.symbols.len()).into();
                let tops = machine.symbols.ids().filter(|&id| id == first || chance(rng, 20));
                let tops = Content::Head(tops.collect());
                Atom::Stack(rng.usize(..stacks).into(), 0, tops).into()
            }
            (0..6, _) => basic(rng).map_or(Condition::TRUE, Condition::Atom),
            _ => self.test(rng, machine),
        })
    }

    fn combined(
        self,
        rng: &mut Rng,
        depth: usize,
        atom: &mut impl FnMut(&mut Rng) -> Condition,
    ) -> Condition {
        match if self.logic && depth > 0 { rng.u32(..9) } else { u32::MAX } {
            0 | 1 => self.combined(rng, depth - 1, atom).negated(),
            2..4 => Logic::Or([(); 2].map(|()| self.combined(rng, depth - 1, atom)).into()),
            4 => Logic::And([(); 2].map(|()| self.combined(rng, depth - 1, atom)).into()),
            _ => atom(rng),
        }
    }

    fn test(self, rng: &mut Rng, machine: &Machine) -> Condition {
        let term = term(rng, machine);
        match (rng.u32(..10), boolean(rng, machine)) {
            (0 | 1, Some(flag)) => Condition::is_set(flag),
            (2, Some(flag)) => Condition::is_set(flag).negated(),
            (3..6, _) if self.remainders => remainder(rng, term),
            (6 | 7, _) if self.logic => Condition::from(Comparison::zero(term)).negated(),
            (8, _) => Comparison::zero(term).into(),
            _ => Comparison::non_negative(term).into(),
        }
    }
}

/// A variable that is no Boolean. There must be one.
pub(super) fn number(rng: &mut Rng, machine: &Machine) -> Counter {
    let numbers = machine.counters.ids().filter(|&id| machine.kinds[id] != Kind::Boolean);
    pick(rng, &numbers.collect::<Vec<_>>())
}

fn boolean(rng: &mut Rng, machine: &Machine) -> Option<Counter> {
    let flags = machine.counters.ids().filter(|&id| machine.kinds[id] == Kind::Boolean);
    rng.choice(flags.collect::<Vec<_>>())
}

fn term(rng: &mut Rng, machine: &Machine) -> Linear<Counter> {
    let summands = (0..pick(rng, &[1, 1, 2]))
        .map(|_| (number(rng, machine), Int::from(pick(rng, &[1, 1, 1, -1, -1, 2, -3]))));
    Linear::new(summands.collect::<Vec<_>>(), rng.i32(-4..=5))
}

fn remainder(rng: &mut Rng, term: Linear<Counter>) -> Condition {
    let multiple = Condition::from(Atom::Multiple(term, pick(rng, &[2, 2, 3, 3, 4, 5, 7]).into()));
    if chance(rng, 55) { multiple.negated() } else { multiple }
}
