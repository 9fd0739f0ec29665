//! One language's steps and goals, on storage that a larger system declares.

use itertools::Itertools;

use crate::base::{Budget, Limit, Linear, Result};
use crate::model::Logic;
use crate::model::machine::{Action, Atom, Condition, Counter, Edge};
use crate::system::machine::{Step, System};

/// No engine gets far on a larger product.
const MOST_STEPS: usize = 200_000;

pub struct Part {
    pub steps: Vec<Step>,
    pub goals: Vec<Condition>,
    /// Its first variable, channel and stack. The rest of the system's are its own too.
    pub first: Offsets,
}

#[derive(Clone, Copy)]
pub struct Offsets {
    pub variable: usize,
    pub channel: usize,
    pub stack: usize,
    process: usize,
}

impl Part {
    /// Adds the declarations of `own` to those of `whole`.
    pub fn declare(own: System, whole: &mut System) -> Self {
        let first = Offsets {
            variable: whole.kinds.len(),
            channel: whole.channels,
            stack: whole.stacks,
            process: whole.processes.len(),
        };
        whole.kinds.extend(own.kinds.iter().copied());
        whole.initial.extend(own.initial);
        whole.processes.extend(own.processes);
        whole.channels += own.channels;
        whole.stacks += own.stacks;
        let step = |step: Step| {
            // A process with one state orders nothing.
            let edges = step.edges.iter().map(|edge| first.edge(*edge));
            Step {
                letter: step.letter,
                edges: edges.filter(|edge| whole.processes[edge.process].states > 1).collect(),
                test: first.condition(&step.test),
                actions: step.actions.iter().map(|action| first.action(action)).collect(),
            }
        };
        let goals = own.goals.iter().map(|goal| first.condition(goal)).collect();
        Self { steps: own.steps.into_iter().map(step).collect(), goals, first }
    }

    /// Leaves `whole` the words that this part has too. On each letter, `whole` acts first.
    pub fn restrict(self, whole: &mut System, budget: &Budget) -> Result<()> {
        let mut by_letter = self.steps.into_iter().into_group_map_by(|step| step.letter);
        let silent = by_letter.remove(&None).unwrap_or_default();
        let most = budget.capped(Limit::Product, MOST_STEPS.max(4 * whole.steps.len()));
        for step in std::mem::take(&mut whole.steps) {
            let joined = by_letter.get(&step.letter).into_iter().flatten().map(|own| Step {
                letter: step.letter,
                edges: step.edges.iter().chain(&own.edges).copied().collect(),
                test: Logic::conjunction([step.test.clone(), own.test.clone()]),
                actions: [&step.actions[..], &own.actions].concat(),
            });
            whole.steps.extend(joined);
            whole.steps.extend(step.letter.is_none().then_some(step));
            most.check(Limit::Product, whole.steps.len())?;
        }
        whole.steps.extend(silent);
        let own = Logic::disjunction(self.goals);
        budget.check(Limit::Product, own.size().saturating_mul(whole.goals.len()))?;
        for goal in &mut whole.goals {
            *goal = Logic::conjunction([goal.clone(), own.clone()]);
        }
        Ok(())
    }
}

impl Offsets {
    fn counter(self, counter: Counter) -> Counter {
        (self.variable + counter.index()).into()
    }

    fn term(self, term: &Linear<Counter>) -> Linear<Counter> {
        term.substitute(|counter| Linear::variable(self.counter(counter)))
    }

    fn edge(self, edge: Edge) -> Edge {
        Edge { process: (self.process + edge.process.index()).into(), ..edge }
    }

    fn condition(self, condition: &Condition) -> Condition {
        condition.map(&mut |atom| match atom.clone() {
            Atom::In(id, states) => Atom::In((self.process + id.index()).into(), states),
            Atom::Channel(id, at, it) => Atom::Channel((self.channel + id.index()).into(), at, it),
            Atom::Stack(id, at, it) => Atom::Stack((self.stack + id.index()).into(), at, it),
            other => other.map_term(|term| self.term(term)),
        })
    }

    fn action(self, action: &Action) -> Action {
        match action {
            Action::Assign(counter, value) => {
                Action::Assign(self.counter(*counter), value.map_terms(|term| self.term(term)))
            }
            Action::Guard(guard) => Action::Guard(self.condition(guard)),
            Action::Channel(id, op) => Action::Channel((self.channel + id.index()).into(), *op),
            Action::Stack(id, op) => Action::Stack((self.stack + id.index()).into(), *op),
        }
    }
}
