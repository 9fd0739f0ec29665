//! How a grammar or an automaton accepts a word.

use super::path::{self, Move};
use crate::base::{Budget, Result};
use crate::model::automaton::{Action, Test};
use crate::model::grammar::{Item, Nonterminal};
use crate::model::{Automaton, Grammar, Letter, StackOp, State, Symbol};

/// The rules of a leftmost derivation, by their places in the grammar.
pub fn derivation(
    grammar: &Grammar,
    word: &[Letter],
    budget: &Budget,
) -> Result<Option<Vec<usize>>> {
    #[derive(Clone, Copy, PartialEq, Eq, Hash)]
    enum Task {
        Expand(Nonterminal),
        /// Goes on at this place in the row of all rules.
        Read(usize),
        Return,
    }
    let (mut row, mut starts) = (Vec::new(), vec![Vec::new(); grammar.nonterminals.len().max(1)]);
    for (index, rule) in grammar.rules.iter().enumerate() {
        starts[rule.left.index()].push((index, row.len()));
        row.extend(rule.right.iter().copied().map(Some).chain([None]));
    }
    let moves = |&(task, position): &(Task, usize), top: Option<Symbol>| {
        let go = |operation, task, read: usize| {
            vec![Move { label: None, operation, to: (task, position + read) }]
        };
        match (task, top) {
            (Task::Expand(left), _) => {
                let begin = |&(rule, place): &(usize, usize)| Move {
                    label: Some(rule),
                    operation: None,
                    to: (Task::Read(place), position),
                };
                starts[left.index()].iter().map(begin).collect()
            }
            (Task::Read(place), _) => match (row[place], top) {
                (Some(Item::Nonterminal(child)), _) => {
                    go(Some(StackOp::Push((place + 1).into())), Task::Expand(child), 0)
                }
                (Some(Item::Letter(letter)), _) if word.get(position) == Some(&letter) => {
                    go(None, Task::Read(place + 1), 1)
                }
                (Some(Item::Letter(_)), _) => Vec::new(),
                (None, Some(top)) => go(Some(StackOp::Pop(top)), Task::Read(top.index()), 0),
                (None, None) => go(None, Task::Return, 0),
            },
            (Task::Return, _) => Vec::new(),
        }
    };
    let start = (Task::Expand(Grammar::START), 0);
    path::find(start, moves, |point| *point == (Task::Return, word.len()), budget)
}

/// The transitions of an accepting run, by their places in the automaton.
pub fn run(
    automaton: &Automaton,
    tapes: &[Vec<Letter>],
    budget: &Budget,
) -> Result<Option<Vec<usize>>> {
    #[derive(Clone, Copy, PartialEq, Eq, Hash)]
    enum Place {
        At(State),
        Inside { transition: usize, done: usize },
    }
    let mut leaving = vec![Vec::new(); automaton.states.len()];
    for (index, transition) in automaton.transitions.iter().enumerate() {
        leaving[transition.from.index()].push(index);
    }
    let moves = |(place, positions): &(Place, Vec<usize>), _| {
        let (transition, done) = match *place {
            Place::Inside { transition, done } => (transition, done),
            Place::At(state) => {
                let begin = |&transition: &usize| Move {
                    label: Some(transition),
                    operation: None,
                    to: (Place::Inside { transition, done: 0 }, positions.clone()),
                };
                return leaving[state.index()].iter().map(begin).collect();
            }
        };
        let (mut next, mut operation) = (Place::Inside { transition, done: done + 1 }, None);
        let (transition, mut positions) = (&automaton.transitions[transition], positions.clone());
        match transition.actions.get(done) {
            None => next = Place::At(transition.to),
            Some(Action::Stack(own)) => operation = Some(*own),
            Some(Action::Read(head, test)) => {
                let (tape, position) = (&tapes[automaton.tape_of(*head)], positions[head.index()]);
                let is_end = position == tape.len() && *test == Test::End;
                if !tape.get(position).map_or(is_end, |&letter| test.admits(letter)) {
                    return Vec::new();
                }
                positions[head.index()] += 1;
            }
        }
        vec![Move { label: None, operation, to: (next, positions) }]
    };
    let obliged = automaton.head_ids().zip(automaton.must_read_end());
    let ends: Vec<usize> =
        obliged.map(|(head, must)| tapes[automaton.tape_of(head)].len() + must as usize).collect();
    let accepts = |(place, positions): &(Place, Vec<usize>)| {
        *positions == ends && matches!(place, Place::At(s) if automaton.accepting.contains(s))
    };
    path::find((Place::At(automaton.start), vec![0; automaton.heads]), moves, accepts, budget)
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::interpret::{automaton::accepts, grammar::derives};
    use crate::testing::{self, rewriting::short_words};

    #[test]
    fn a_derivation_spells_the_word_exactly_if_it_is_accepted() {
        let ((_, letters), budget, mut count) =
            (testing::model_with_letters(2), Budget::default(), 0);
        for (word, seed) in short_words(&letters, 4).cartesian_product(0..40) {
            let grammar = testing::grammar(&mut fastrand::Rng::with_seed(seed), &letters);
            let found = derivation(&grammar, &word, &budget).unwrap();
            assert_eq!(found.is_some(), derives(&grammar, &word, &budget).unwrap(), "{seed}");
            let Some(rules) = found else { continue };
            let mut form = vec![Item::Nonterminal(Grammar::START)];
            for rule in rules.into_iter().map(|rule| &grammar.rules[rule]) {
                let at = form.iter().position(|item| item.letter().is_none()).unwrap();
                assert_eq!(form[at], Item::Nonterminal(rule.left));
                form.splice(at..=at, rule.right.clone());
            }
            assert!(form.into_iter().eq(word.into_iter().map(Item::Letter)), "{seed}");
            count += 1;
        }
        assert!(count > 100);
    }

    #[test]
    fn a_run_can_be_followed_exactly_if_the_word_is_accepted() {
        let ((_, letters), budget, mut count) =
            (testing::model_with_letters(2), Budget::default(), 0);
        for (word, seed) in short_words(&letters, 4).cartesian_product(0..80) {
            let (rng, heads) = (&mut fastrand::Rng::with_seed(seed), 1 + seed as usize % 2);
            let (automaton, tapes) = (testing::automaton(rng, &letters, heads, false), [word]);
            let found = run(&automaton, &tapes, &budget).unwrap();
            assert_eq!(found.is_some(), accepts(&automaton, &tapes, &budget).unwrap(), "{seed}");
            let Some(transitions) = found else { continue };
            let (mut state, mut stack, mut read) = (automaton.start, Vec::new(), vec![0; heads]);
            for transition in transitions.into_iter().map(|t| &automaton.transitions[t]) {
                assert_eq!(std::mem::replace(&mut state, transition.to), transition.from);
                for (head, test) in transition.reads().filter(|read| *read.1 != Test::End) {
                    assert!(test.admits(tapes[0][read[head.index()]]));
                    read[head.index()] += 1;
                }
                for operation in transition.stack_ops() {
                    match operation {
                        StackOp::Push(symbol) => stack.push(symbol),
                        StackOp::Pop(symbol) => assert_eq!(stack.pop(), Some(symbol)),
                        StackOp::Top(symbol) => assert_eq!(stack.last(), Some(&symbol)),
                        StackOp::Empty => assert!(stack.is_empty()),
                    }
                }
            }
            assert!(automaton.accepting.contains(&state) && read == vec![tapes[0].len(); heads]);
            count += 1;
        }
        assert!(count > 100);
    }
}
