//! A stack as an automaton with one head.

use std::collections::BTreeMap;

use super::member::Member;
use super::sketch::Sketch;
use crate::model::automaton::{Action as Act, Head};
use crate::model::machine::{Atom, Content, StackId};
use crate::model::{Letter, Machine, StackOp, Symbol};

/// A depth, and the symbol that lies there; `None` if the stack has ended.
pub type Probe = (usize, Option<Symbol>);

fn operations(machine: &Machine, stack: StackId) -> Sketch {
    let mut sketch = Sketch::new(1);
    for (&label, transition) in &machine.transitions {
        let symbols = &mut sketch.automaton.symbols;
        let own = |op: StackOp| op.map_symbol(|symbol| symbols.intern(&machine.symbols[symbol]));
        let mut actions: Vec<Act> = transition.stack_ops(stack).map(own).map(Act::Stack).collect();
        if !actions.is_empty() {
            actions.insert(0, Act::read(Head(0), label));
            sketch.automaton.add(sketch.run, sketch.run, actions);
            sketch.letters.insert(label);
        }
    }
    sketch
}

/// The automaton's symbols, each with the machine's.
fn symbols(sketch: &Sketch, machine: &Machine) -> Vec<(Symbol, Option<Symbol>)> {
    let own = &sketch.automaton.symbols;
    own.ids().map(|symbol| (symbol, machine.symbols.find(&own[symbol]))).collect()
}

pub fn member(machine: &Machine, stack: StackId, conditions: &[&Atom]) -> Member {
    let mut sketch = operations(machine, stack);
    let last = conditions.iter().fold(sketch.run, |from, condition| match condition {
        Atom::Stack(_, _, Content::Empty) => sketch.stack(from, StackOp::Empty),
        Atom::Stack(_, _, content) => {
            let to = sketch.automaton.states.fresh("s");
            for (own, _) in symbols(&sketch, machine).into_iter().filter(|s| content.admits(s.1)) {
                sketch.automaton.add(from, to, [Act::Stack(StackOp::Top(own))]);
            }
            to
        }
        _ => from,
    });
    sketch.finish(machine.stack_name(stack), last, Vec::new())
}

/// Behind the word, it reads the letters of just those probes that are true, from the top down.
pub fn probed(machine: &Machine, stack: StackId, probes: &BTreeMap<Probe, Letter>) -> Member {
    let mut sketch = operations(machine, stack);
    let report = |probe| probes.get(&probe).map(|&letter| Act::read(Head(0), letter));
    let (mut inside, mut ended) = (sketch.run, sketch.automaton.states.fresh("s"));
    for depth in 0..=probes.last_key_value().map_or(0, |(probe, _)| probe.0) {
        let below = sketch.automaton.states.fresh("s");
        for (own, symbol) in symbols(&sketch, machine) {
            let actions =
                report((depth, symbol)).into_iter().chain([Act::Stack(StackOp::Pop(own))]);
            sketch.automaton.add(inside, below, actions);
        }
        sketch.automaton.add(inside, ended, [Act::Stack(StackOp::Empty)]);
        (inside, ended) = (below, sketch.then(ended, report((depth, None))));
    }
    sketch.automaton.accepting.push(ended);
    sketch.finish(machine.stack_name(stack), inside, Vec::new())
}
