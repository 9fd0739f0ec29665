//! The accepting runs as an automaton of the model.

use itertools::Itertools;

use super::explore::{Fact, Runs, Successor};
use crate::base::Set;
use crate::base::graph::reachable;
use crate::model::automaton::{Action, Head, Test};
use crate::model::{Automaton, StackOp, State, Symbol};

impl Runs {
    /// The facts of accepting runs.
    fn useful(&self) -> Vec<Fact> {
        let mut ends = self.accepting.clone();
        let (mut next, mut open) = (0, Set::default());
        while let Some(&fact) = ends.get(next) {
            let frame = self.facts[fact].0;
            let calls = self.calls.get(&frame).filter(|_| open.insert(frame));
            ends.extend(calls.into_iter().flat_map(|calls| &calls.callers));
            next += 1;
        }
        let premises = self.premises.iter().map(|(fact, premise)| (fact.index(), premise.index()));
        let is_useful = reachable(self.facts.len(), premises, ends.into_iter().map(Fact::index));
        self.facts.ids().filter(|fact| is_useful[fact.index()]).collect()
    }

    pub fn automaton(&self) -> Automaton {
        let useful = self.useful().into_iter().map(|fact| self.facts[fact]).collect_vec();
        let pushes = useful.iter().filter_map(|&(frame, state)| match self.moves[&state] {
            Successor::Push(layer, _) => Some((layer, frame.is_none())),
            _ => None,
        });
        let pushes: Set<(Symbol, bool)> = pushes.collect();
        // The empty stack stands for a layer that only ever lies at the bottom. Then one kind of
        // bracket needs one symbol, which is a counter.
        let lowest = pushes.iter().filter(|push| !pushes.contains(&(push.0, false)));
        let bottom = lowest.map(|push| push.0).min();
        let is_pushed = |layer| pushes.contains(&(layer, false)) || pushes.contains(&(layer, true));
        let states: Set<State> = useful.iter().map(|fact| fact.1).collect();
        let mut automaton = Automaton::new(1, "q0");
        for &state in states.iter().sorted() {
            let mut name = |state: State| automaton.states.intern(format!("q{}", state.0));
            let (from, mut steps) = (name(state), Vec::new());
            let mut symbol = |layer: Symbol| automaton.symbols.intern(format!("s{}", layer.0));
            match &self.moves[&state] {
                Successor::Read { accepts, edges } => {
                    automaton.accepting.extend(accepts.then_some(from));
                    let groups = edges.iter().map(|&(letter, to)| (to, letter)).into_group_map();
                    let groups = groups.into_iter().sorted();
                    steps.extend(
                        groups.map(|(to, l)| (to, Some(Action::Read(Head(0), Test::OneOf(l))))),
                    );
                }
                &Successor::Push(layer, to) => {
                    let push = (Some(layer) != bottom).then(|| StackOp::Push(symbol(layer)));
                    steps.push((to, push.map(Action::Stack)));
                }
                Successor::Pop(edges) => {
                    for &(layer, to) in edges.iter().filter(|edge| is_pushed(edge.0)) {
                        let pop = (Some(layer) != bottom).then(|| StackOp::Pop(symbol(layer)));
                        steps.push((to, Some(Action::Stack(pop.unwrap_or(StackOp::Empty)))));
                    }
                }
            }
            for (to, action) in steps.into_iter().filter(|step| states.contains(&step.0)) {
                let to = automaton.states.intern(format!("q{}", to.0));
                automaton.add(from, to, action);
            }
        }
        automaton
    }
}
