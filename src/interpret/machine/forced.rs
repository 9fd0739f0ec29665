//! Choices that a transition's own guards leave one value for, such as `y := any, y == x + 1`.
//!
//! Such an `any` moves down to the first action that reads it, and is computed there. The guards
//! are still tested, so the value need only be right if some value passes them.

use itertools::Itertools;
use num_traits::{One, Signed, Zero};

use super::constraints::is_satisfiable;
use crate::base::{Budget, Int, Limit, Linear, Relation, Set, Span};
use crate::model::machine::{Action, Atom, Condition, Counter, Transition, Value};
use crate::model::{Logic, Machine};

/// For one choice: the actions that are looked at, the cases, and the steps to refute one.
const LOOKAHEAD: usize = 64;
const MOST_CASES: usize = 256;
const STEPS: usize = 20_000;

#[derive(Debug)]
pub enum Forced {
    /// The value plus the term.
    Sum(Value, Linear<Counter>),
    /// The first if the condition holds, else the second.
    Cases(Condition, Box<[Forced; 2]>),
}

/// A transition with some forced choices.
#[derive(Debug)]
pub struct Plan {
    /// A forced `any` comes with its place among the choices, and its value.
    pub actions: Vec<(Action, Option<(usize, Forced)>)>,
    /// For each choice, in the transition's own order.
    pub is_forced: Vec<bool>,
}

impl Forced {
    /// The sums, and the conditions between them.
    fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Sum(..) => vec![self],
            Self::Cases(_, cases) => cases.iter().flat_map(Self::parts).chain([self]).collect(),
        }
    }

    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.parts().into_iter().filter_map(|part| match part {
            Self::Sum(value, _) => Some(value),
            Self::Cases(..) => None,
        })
    }

    fn reads(&self, id: Counter) -> bool {
        self.parts().into_iter().any(|part| match part {
            Self::Sum(value, term) => value.reads().contains(&id) || term.variables().contains(&id),
            Self::Cases(condition, _) => condition.variables().contains(&id),
        })
    }
}

impl Plan {
    /// `None` if no choice is seen to be forced. That depends on no limit of the user's.
    pub fn of(machine: &Machine, transition: &Transition, budget: &Budget) -> Option<Self> {
        let mut actions = transition.actions.iter().map(|it| (it.clone(), None)).collect_vec();
        let choices = transition.actions.iter().enumerate().filter_map(|(place, it)| match it {
            Action::Assign(id, Value::Any) => Some((place, *id)),
            _ => None,
        });
        let choices = choices.collect_vec();
        let mut is_forced = vec![false; choices.len()];
        for (index, &(place, id)) in choices.iter().enumerate().rev() {
            budget.poll().ok()?;
            let later = &actions[place + 1..actions.len().min(place + 1 + LOOKAHEAD)];
            let uses = |(action, forced): &(Action, Option<(usize, Forced)>)| {
                matches!(action, Action::Assign(written, _) if *written == id)
                    || action.reads().contains(&id)
                    || forced.as_ref().is_some_and(|forced| forced.1.reads(id))
            };
            let Some(gap) = later.iter().position(uses) else { continue };
            let guard = guard_on(id, later[gap..].iter().map(|entry| &entry.0));
            let mut search =
                Search { id, range: machine.kinds[id].values(), cases: 0, steps: STEPS };
            if let Some(Some(forced)) = search.value(&guard, &Logic::TRUE) {
                (actions[place].1, is_forced[index]) = (Some((index, forced)), true);
                actions[place..=place + gap].rotate_left(1);
            }
        }
        is_forced.contains(&true).then_some(Self { actions, is_forced })
    }
}

/// What the actions demand of the variable, in terms of the values before them.
fn guard_on<'a>(id: Counter, actions: impl Iterator<Item = &'a Action>) -> Condition {
    let (mut written, mut parts) = (Set::default(), Vec::new());
    for action in actions {
        match action {
            Action::Assign(other, _) => _ = written.insert(*other),
            Action::Guard(guard) => parts.extend(guard.conjuncts().into_iter().filter(|part| {
                part.variables().contains(&id) && !part.variables().any(|it| written.contains(&it))
            })),
            Action::Channel(..) | Action::Stack(..) => {}
        }
    }
    Logic::conjunction(parts.into_iter().map(Condition::negation_normal_form))
}

struct Search {
    id: Counter,
    range: Span,
    cases: usize,
    steps: usize,
}

impl Search {
    /// The only value that can pass the guard where `given` holds, or `Some(None)` if none can.
    /// It expands the guard by cases of the atoms on other variables.
    fn value(&mut self, guard: &Condition, given: &Condition) -> Option<Option<Forced>> {
        if let Some(forced) = self.plain_value(guard) {
            return Some(Some(forced));
        }
        let tied = guard.conjuncts().into_iter().filter(|part| part.variables().contains(&self.id));
        let atom = tied.flat_map(Logic::atoms).find(|atom| !atom.variables().contains(&self.id))?;
        let mut case = |holds: bool| {
            self.cases += 1;
            let literal = Condition::from(atom.clone());
            let literal = if holds { literal } else { literal.negated() };
            let given = Logic::conjunction([given.clone(), literal]);
            let rest = guard.substitute(&mut |other| match other == atom {
                true => Logic::constant(holds),
                false => other.clone().into(),
            });
            self.steps =
                self.steps.checked_sub(rest.size()).filter(|_| self.cases <= MOST_CASES)?;
            let budget = Budget::default().capped(Limit::Replay, self.steps / 8);
            match is_satisfiable(&Logic::conjunction([given.clone(), rest.clone()]), &budget)
                .ok()?
            {
                true => self.value(&rest, &given),
                false => Some(None),
            }
        };
        Some(match (case(true)?, case(false)?) {
            (Some(then), Some(otherwise)) => {
                Some(Forced::Cases(atom.clone().into(), [then, otherwise].into()))
            }
            (then, otherwise) => then.or(otherwise),
        })
    }

    /// Two bounds leave one value, or else one for each remainder.
    fn plain_value(&self, guard: &Condition) -> Option<Forced> {
        let (id, range) = (self.id, Condition::within(&Linear::variable(self.id), &self.range));
        let (mut bounds, mut multiples) = (Vec::new(), Vec::<(&Linear<Counter>, &Int)>::new());
        for part in guard.conjuncts().into_iter().chain(range.conjuncts()) {
            match part {
                Logic::Atom(Atom::Compare(comparison)) => bounds.extend(comparison.inequalities()),
                Logic::Atom(Atom::Multiple(term, modulus)) => multiples.push((term, modulus)),
                Logic::Not(inner) => {
                    let denied = inner.as_comparison().filter(|it| it.relation != Relation::Zero);
                    bounds.extend(denied.map(|it| (-it.term.clone()).plus(-1)));
                }
                _ => {}
            }
        }
        bounds.retain(|bound| !bound.coefficient(id).is_zero());
        multiples.retain(|(term, _)| term.coefficient(id).magnitude().is_one());
        let (lower, upper): (Vec<_>, Vec<_>) = (bounds.into_iter().take(LOOKAHEAD))
            .map(Linear::reduced)
            .partition(|bound| bound.coefficient(id).is_positive());
        lower.iter().cartesian_product(&upper).find_map(|(lower, upper)| {
            let (factor, sum) = (lower.coefficient(id), lower.clone() + upper.clone());
            let width = sum.as_number()?;
            if *width < factor {
                let quotient = Value::Quotient(upper.without(id), factor);
                return Some(Forced::Sum(quotient, Linear::number(0)));
            }
            let &(term, modulus) = multiples.iter().find(|it| factor.is_one() && width < it.1)?;
            let least = -lower.without(id);
            let excess = term.without(id) * &-term.coefficient(id) - least.clone();
            Some(Forced::Sum(Value::Remainder(excess, modulus.clone()), least))
        })
    }
}
