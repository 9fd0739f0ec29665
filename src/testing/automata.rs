//! Random automata and grammars.

use fastrand::Rng;

use super::basics::{chance, pick};
use crate::model::automaton::{Action, Head, Test};
use crate::model::grammar::{Item, Nonterminal, Rule};
use crate::model::{Automaton, Grammar, Letter, StackOp, State, Symbol};

pub fn stack_op(rng: &mut Rng, symbols: &[Symbol]) -> StackOp {
    let symbol = pick(rng, symbols);
    match rng.u32(..12) {
        0..5 => StackOp::Push(symbol),
        5..10 => StackOp::Pop(symbol),
        10 => StackOp::Top(symbol),
        _ => StackOp::Empty,
    }
}

fn test(rng: &mut Rng, letters: &[Letter]) -> Test {
    match rng.u32(..10) {
        0 => Test::Any,
        1 => {
            let mut both = vec![pick(rng, letters), pick(rng, letters)];
            both.dedup();
            Test::OneOf(both)
        }
        _ => Test::OneOf(vec![pick(rng, letters)]),
    }
}

pub fn automaton(
    rng: &mut Rng,
    letters: &[Letter],
    heads: usize,
    tape_per_head: bool,
) -> Automaton {
    let mut automaton = Automaton { tape_per_head, ..Automaton::new(heads, "q0") };
    let states: Vec<State> =
        (0..rng.usize(1..=3)).map(|state| automaton.states.intern(format!("q{state}"))).collect();
    let symbols: Vec<Symbol> =
        ["x", "y"][..rng.usize(1..=2)].iter().map(|&name| automaton.symbols.intern(name)).collect();
    let stack_share = pick(rng, &[0, 30, 50, 70]);
    for index in 0..states.len() + heads + rng.usize(1..=3) {
        // The first transitions connect the states, so that few are useless.
        let (from, to) = match states.get(index + 1) {
            Some(&next) => (states[index], next),
            None => {
                let from = pick(rng, &states);
                (from, if chance(rng, 50) { from } else { pick(rng, &states) })
            }
        };
        let mut actions = Vec::new();
        for read in 0..pick(rng, &[0, 1, 1, 1, 1, 2, 2, heads]) {
            let head = if chance(rng, 80) { (index + read) % heads } else { rng.usize(..heads) };
            actions.push(Action::Read(head.into(), test(rng, letters)));
        }
        while actions.len() < 4 && chance(rng, stack_share) {
            actions.push(Action::Stack(stack_op(rng, &symbols)));
        }
        rng.shuffle(&mut actions);
        automaton.add(from, to, actions);
    }
    let mut last = states[states.len() - 1];
    if !chance(rng, 60) {
        let end = automaton.states.intern("end");
        let ending = automaton.head_ids().filter(|_| chance(rng, 60));
        let mut actions: Vec<_> = ending.map(|head| Action::Read(head, Test::End)).collect();
        if stack_share > 0 && chance(rng, 50) {
            actions.push(Action::Stack(StackOp::Empty));
        }
        automaton.add(last, end, actions);
        last = end;
    }
    if chance(rng, 8) {
        let read = Action::Read(rng.usize(..heads).into(), Test::End);
        automaton.add(pick(rng, &states), last, [read]);
    }
    for head in (1..heads).map(Head::from) {
        if chance(rng, 30) {
            let state = if chance(rng, 50) { last } else { automaton.start };
            automaton.add(state, state, [Action::Read(head, Test::Any)]);
        }
    }
    automaton.accepting =
        states.into_iter().filter(|&state| state != last && chance(rng, 20)).collect();
    automaton.accepting.push(last);
    automaton
}

pub fn grammar(rng: &mut Rng, letters: &[Letter]) -> Grammar {
    let mut grammar = Grammar::default();
    let names = &["S", "T", "U", "V"][..rng.usize(1..=4)];
    let all: Vec<Nonterminal> =
        names.iter().map(|&name| grammar.nonterminals.intern(name)).collect();
    for &left in &all {
        for index in 0..rng.usize(2..=3) {
            // Most nonterminals get a rule that ends a derivation.
            let ends = index == 0 && chance(rng, 75);
            let length = if ends { rng.usize(..=2) } else { rng.usize(1..=4) };
            let item = |_| match !ends && chance(rng, 45) {
                true => Item::Nonterminal(pick(rng, &all)),
                false => Item::Letter(pick(rng, letters)),
            };
            grammar.rules.push(Rule { left, right: (0..length).map(item).collect() });
        }
    }
    grammar
}

/// The word of a random derivation, unless that grows too long.
pub fn derive(rng: &mut Rng, grammar: &Grammar) -> Option<Vec<Letter>> {
    let (mut word, mut pending) = (Vec::new(), vec![Item::Nonterminal(Grammar::START)]);
    for _ in 0..40 {
        match pending.pop() {
            None => return Some(word),
            Some(Item::Letter(letter)) => word.push(letter),
            Some(Item::Nonterminal(left)) => {
                let rules: Vec<&Rule> = grammar.rules.iter().filter(|r| r.left == left).collect();
                pending.extend(rng.choice(rules)?.right.iter().rev());
            }
        }
    }
    None
}

/// What each head reads on a random path to an accepting state. The heads need not agree.
pub fn wander(
    rng: &mut Rng,
    automaton: &Automaton,
    letters: &[Letter],
) -> Option<Vec<Vec<Letter>>> {
    let (mut state, mut read) = (automaton.start, vec![Vec::new(); automaton.heads]);
    for _ in 0..16 {
        let leaving: Vec<_> = automaton.transitions.iter().filter(|t| t.from == state).collect();
        if automaton.accepting.contains(&state) && (leaving.is_empty() || chance(rng, 15)) {
            return Some(read);
        }
        let transition = rng.choice(leaving)?;
        for (head, test) in transition.reads() {
            read[head.index()].extend(match test {
                Test::OneOf(choices) => Some(pick(rng, choices)),
                Test::Any => Some(pick(rng, letters)),
                Test::End => None,
            });
        }
        state = transition.to;
    }
    None
}
