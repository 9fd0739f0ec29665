//! Systems for the languages that are no machines.

use itertools::Itertools;

use crate::base::{Budget, Result};
use crate::model::machine::{Action, Atom, Condition, Content, Edge, ProcessId, StackId};
use crate::model::{Definition, Letter, Logic, State};
use crate::reduce::from_grammar;
use crate::reduce::one_head::OneHead;
use crate::system::finite::dfa::Dfa;
use crate::system::machine::{Control, Step, System};

const PROCESS: ProcessId = ProcessId(0);
const STACK: StackId = StackId(0);

pub fn finite(dfa: &Dfa) -> System {
    let edges = dfa.edges.iter().enumerate().flat_map(|(from, edges)| {
        edges.iter().map(move |&(letter, to)| step(Some(letter), from, to.index(), Vec::new()))
    });
    let control = Control { states: dfa.edges.len(), start: State(Dfa::START.0) };
    system(control, edges.collect(), &dfa.accepting.raw)
}

/// For a grammar, or an automaton with one head.
pub fn pushdown(
    definition: &Definition,
    alphabet: &[Letter],
    budget: &Budget,
) -> Result<Option<System>> {
    let automaton = match definition {
        Definition::Automaton(own) if own.heads == 1 => OneHead::new(own, alphabet, budget)?,
        Definition::Grammar(own) => OneHead::new(&from_grammar::automaton(own), alphabet, budget)?,
        _ => return Ok(None),
    };
    let mut steps = Vec::new();
    for (from, moves) in automaton.moves.iter().enumerate() {
        for own in moves {
            let actions = Vec::from_iter(own.operation.map(|op| Action::Stack(STACK, op)));
            let on = |letter| step(letter, from, own.to.index(), actions.clone());
            match &own.letters {
                Some(letters) => steps.extend(letters.iter().copied().map(Some).map(on)),
                None => steps.push(on(None)),
            }
        }
    }
    let control = Control { states: automaton.moves.len(), start: automaton.start };
    let mut result = System { stacks: 1, ..system(control, steps, &automaton.accepting.raw) };
    if matches!(definition, Definition::Grammar(_)) {
        // It is so anyway, but an argument that only counts would not see it.
        let is_empty = Condition::from(Atom::Stack(STACK, 0, Content::Empty));
        result.goals = vec![Logic::conjunction([Logic::any(result.goals), is_empty])];
    }
    Ok(Some(result))
}

fn step(letter: Option<Letter>, from: usize, to: usize, actions: Vec<Action>) -> Step {
    Step::new(letter, [Edge { process: PROCESS, from: from.into(), to: to.into() }], actions)
}

fn system(control: Control, steps: Vec<Step>, accepting: &[bool]) -> System {
    let ends = accepting.iter().positions(|&accepts| accepts).map(State::from).collect_vec();
    let goal = match ends.len() {
        0 => None,
        count if count == control.states => Some(Logic::TRUE),
        _ => Some(Atom::In(PROCESS, ends).into()),
    };
    let (processes, goals) = (vec![control].into(), Vec::from_iter(goal));
    System { processes, steps: steps.into(), goals, ..System::default() }
}
