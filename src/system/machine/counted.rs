//! Forgets the order within channels and stacks: each becomes a counter for every item.

use std::collections::BTreeMap;

use super::form::{Step, System};
use crate::base::{Budget, Comparison, Limit, Linear, Map, Result, Span};
use crate::model::machine::{
    Action, Atom, Channel, ChannelOp, Condition, Content, Counter, Kind, StackId,
};
use crate::model::{Logic, StackOp};
use crate::system::view::{Direction, View};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Store {
    Channel(Channel),
    Stack(StackId),
}

/// For each store, the counter of each message or symbol that is ever put there.
struct Counts(Map<Store, BTreeMap<usize, Counter>>);

/// The new counters come behind the system's own. Nothing is lost if no store has two items.
pub fn counted(system: &System, budget: &Budget) -> Result<View<System>> {
    let mut form = System {
        kinds: system.kinds.clone(),
        initial: system.initial.clone(),
        processes: system.processes.clone(),
        seeks_deadlock: system.seeks_deadlock && system.channels + system.stacks == 0,
        ..System::default()
    };
    let mut counts = Counts(Map::default());
    for action in system.steps.iter().flat_map(|step| &step.actions) {
        let (store, item) = match *action {
            Action::Channel(id, ChannelOp::Send(item)) => (Store::Channel(id), item.index()),
            Action::Stack(id, StackOp::Push(item)) => (Store::Stack(id), item.index()),
            _ => continue,
        };
        let fresh = || form.add_variable(Kind::Natural, Span::exactly(0));
        counts.0.entry(store).or_default().entry(item).or_insert_with(fresh);
    }
    let mut meter = budget.meter(Limit::Product);
    for Step { letter, edges, test, actions } in &system.steps {
        let actions: Vec<Action> = actions.iter().map(|action| counts.action(action)).collect();
        let test = counts.condition(test);
        meter.spend(test.size() + actions.iter().map(|it| 1 + it.reads().len()).sum::<usize>())?;
        form.steps.push(Step { letter: *letter, edges: edges.clone(), test, actions });
    }
    for goal in &system.goals {
        let goal = counts.condition(goal);
        meter.spend(goal.size())?;
        form.goals.push(goal);
    }
    let has_order = counts.0.values().any(|items| items.len() > 1);
    Ok(View { form, direction: Direction::EXACT.over_approximating_if(has_order) })
}

impl Counts {
    fn total(&self, store: Store, counts: impl Fn(usize) -> bool) -> Linear<Counter> {
        let items = self.0.get(&store).into_iter().flatten().filter(|entry| counts(*entry.0));
        items.map(|entry| Linear::variable(*entry.1)).sum()
    }

    fn change(&self, store: Store, item: usize, amount: i32) -> Action {
        let counter = self.0.get(&store).and_then(|items| items.get(&item));
        counter.map_or(Action::Guard(Logic::FALSE), |&counter| Action::add(counter, amount))
    }

    fn action(&self, action: &Action) -> Action {
        match *action {
            Action::Channel(id, ChannelOp::Send(m)) => {
                self.change(Store::Channel(id), m.index(), 1)
            }
            Action::Channel(id, ChannelOp::Receive(m)) => {
                self.change(Store::Channel(id), m.index(), -1)
            }
            Action::Stack(id, StackOp::Push(top)) => self.change(Store::Stack(id), top.index(), 1),
            Action::Stack(id, StackOp::Pop(top)) => self.change(Store::Stack(id), top.index(), -1),
            Action::Stack(id, StackOp::Top(top)) => {
                Action::Guard(self.place(Store::Stack(id), 0, &Content::Head(vec![top]), true))
            }
            Action::Stack(id, StackOp::Empty) => Action::Guard(self.ends(Store::Stack(id), 0)),
            _ => action.clone(),
        }
    }

    /// What follows from a normal condition.
    fn condition(&self, condition: &Condition) -> Condition {
        let (atom, holds) = match condition {
            Logic::And(parts) => {
                return Logic::conjunction(parts.iter().map(|p| self.condition(p)));
            }
            Logic::Or(parts) => return Logic::disjunction(parts.iter().map(|p| self.condition(p))),
            Logic::Not(inner) => (inner.as_atom(), false),
            Logic::Atom(atom) => (Some(atom), true),
        };
        match atom {
            Some(Atom::Channel(id, depth, it)) => {
                self.place(Store::Channel(*id), *depth, it, holds)
            }
            Some(Atom::Stack(id, depth, it)) => self.place(Store::Stack(*id), *depth, it, holds),
            _ => condition.clone(),
        }
    }

    /// Only a head can be denied in a normal condition.
    fn place<T: Copy + Into<usize>>(
        &self,
        store: Store,
        depth: usize,
        content: &Content<T>,
        holds: bool,
    ) -> Condition {
        let goes_on = || positive(self.total(store, |_| true) - Linear::number(depth));
        match content {
            Content::Empty => self.ends(store, depth),
            Content::Nonempty => goes_on(),
            Content::Head(items) => {
                let fits = |item: usize| items.iter().any(|&own| own.into() == item) == holds;
                let some = positive(self.total(store, fits));
                match holds {
                    true => Logic::conjunction((depth > 0).then(goes_on).into_iter().chain([some])),
                    false => Logic::disjunction([self.ends(store, depth), some]),
                }
            }
        }
    }

    /// The store has at most `depth` items.
    fn ends(&self, store: Store, depth: usize) -> Condition {
        let total = self.total(store, |_| true);
        let at_most = |term: Linear<Counter>| positive((-term).plus(depth + 1));
        match depth {
            0 => Logic::conjunction(total.variables().map(Linear::variable).map(at_most)),
            _ => at_most(total),
        }
    }
}

fn positive(term: Linear<Counter>) -> Condition {
    Condition::from(Comparison::non_negative(term.plus(-1))).folded(&|_| Kind::Natural.values())
}
