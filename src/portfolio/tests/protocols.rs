//! The reduced exploration faces a plain one on random machines and communicating systems.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::support::{alone, finding, verdict};
use crate::base::{Budget, Comparison, Error, Interner, Interval, Limit, Linear};
use crate::engine::interface::Finding;
use crate::model::machine::{
    Action, Atom, ChannelOp, Content, Edge, Process, ProcessId, Target, Transition,
};
use crate::model::{Definition, Letter, Logic, Machine};
use crate::solving::Verdict;
use crate::system::Case;
use crate::testing::stepper::Concrete;
use crate::testing::{self, Features};

/// Two to four processes. Most channels have one sender and one receiver, and most transitions
/// one action, so that there is something to reduce.
fn communicating_system(rng: &mut Rng, labels: &[Letter]) -> Machine {
    let mut machine = Machine::default();
    let (processes, channels) = (rng.usize(2..=4), rng.usize(1..=4));
    for index in 0..processes {
        let mut process = Process::new(Some(format!("P{index}")), "s0");
        (1..rng.usize(2..=3)).for_each(|state| _ = process.states.intern(format!("s{state}")));
        machine.processes.push(process);
    }
    (0..channels).for_each(|index| _ = machine.channels.intern(format!("c{index}")));
    ["m", "n"].into_iter().for_each(|name| _ = machine.messages.intern(name));
    let counter = machine.add_counter("x", Interval::exactly(0));
    for &label in labels {
        let (channel, message) = (rng.usize(..channels), usize::from(rng.u32(..3) == 0).into());
        let sends = rng.bool();
        let owner = if rng.u32(..10) == 0 { rng.usize(..4) } else { channel + usize::from(sends) };
        let process = ProcessId::from(owner % processes);
        let states = machine.processes[process].states.len();
        let edge =
            Edge { process, from: rng.usize(..states).into(), to: rng.usize(..states).into() };
        let op = if sends { ChannelOp::Send(message) } else { ChannelOp::Receive(message) };
        let mut actions = vec![Action::Channel(channel.into(), op)];
        match rng.u32(..16) {
            0 => actions.push(Action::add(counter, 1)),
            1 => actions.push(Action::add(counter, -1)),
            2 => actions.push(Action::Channel(channel.into(), op)),
            3 => actions.push(Action::Channel(rng.usize(..channels).into(), op)),
            _ => {}
        }
        machine.transitions.insert(label, Transition { edge: Some(edge), actions });
    }
    machine
}

fn mixed_machine(rng: &mut Rng, labels: &[Letter]) -> Machine {
    let features = Features::some_mix(rng);
    testing::machine(rng, labels, features)
}

/// The first configurations of a breadth-first search.
fn reachable(machine: &Machine) -> Vec<Concrete> {
    let mut seen: Interner<usize, Concrete> = Interner::default();
    Concrete::initial(machine, 2).into_iter().for_each(|initial| _ = seen.insert(initial));
    let mut next = 0;
    while next < seen.len() && seen.len() < 600 {
        let now = seen[next].clone();
        let steps = machine.transitions.keys().filter_map(|&label| now.step(machine, label));
        steps.for_each(|after| _ = seen.insert(after));
        next += 1;
    }
    seen.values().cloned().collect()
}

/// Describes part of one configuration, now and then with a part of another.
fn goal(rng: &mut Rng, machine: &Machine, reachable: &[Concrete]) -> Target {
    let [main, other] = [(); 2].map(|()| &reachable[rng.usize(..reachable.len())]);
    let source = |rng: &mut Rng| match rng.u32(..10) {
        0..3 => None,
        3..8 => Some(main),
        _ => Some(other),
    };
    let mut conditions = Vec::new();
    for id in machine.processes.keys() {
        conditions.extend(source(rng).map(|now| Atom::In(id, vec![now.states[id]])));
    }
    for id in machine.channels.ids() {
        let Some(now) = source(rng) else { continue };
        let content = match now.channels[id].front() {
            None => Content::Empty,
            Some(_) if rng.u32(..4) == 0 => Content::Nonempty,
            Some(&oldest) => Content::Head(vec![oldest]),
        };
        conditions.push(Atom::Channel(id, 0, content));
    }
    for stack in machine.stacks.keys() {
        let empty = source(rng).map(|now| now.stacks[stack].is_empty());
        conditions.extend(empty.map(|empty| Atom::Stack(stack, 0, Content::filled(!empty))));
    }
    for id in machine.counters.ids() {
        let value = source(rng).map(|now| &now.counters[id]).filter(|_| rng.bool());
        let difference = value.map(|value| Linear::variable(id).plus(-value));
        conditions.extend(difference.map(Comparison::zero).map(Atom::Compare));
    }
    Target::all(None, conditions)
}

fn assert_every_outcome_is_right(
    seeds: impl Iterator<Item = u64>,
    labels: usize,
    generate: fn(&mut Rng, &[Letter]) -> Machine,
) {
    let budget = Budget::default().capped(Limit::Product, 4_000);
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for seed in seeds {
        let rng = &mut Rng::with_seed(seed);
        let (model, labels) = testing::model_with_letters(rng.usize(labels / 2..=labels));
        let mut machine = generate(rng, &labels);
        let reachable = reachable(&machine);
        for _ in 0..8 {
            machine.targets = vec![goal(rng, &machine, &reachable)];
            let mut model = model.clone();
            let id = testing::add_language(&mut model, Definition::Machine(machine.clone()));
            let outcome =
                match alone("reduced exploration", &Case::new(&model, Logic::Atom(id)), &budget) {
                    Ok(Finding::Proof(reason) | Finding::Invariant(reason, _)) => {
                        let is_met = reachable.iter().any(|now| now.is_goal(&machine));
                        assert!(!is_met, "seed {seed}: false proof by {reason}");
                        reason
                    }
                    Ok(Finding::Witness { .. } | Finding::Run { .. }) => "witness".to_owned(),
                    Ok(Finding::Nothing) | Err(Error::Size { .. }) => continue,
                    Err(error) => panic!("seed {seed}: {error}"),
                };
            *counts.entry(outcome).or_default() += 1;
        }
    }
    // A witness, and a proof with and without summaries, with and without reduction.
    assert!(counts.len() == 5, "{counts:?}");
}

#[test]
fn communicating_systems() {
    assert_every_outcome_is_right(testing::seeds(60, &[213]), 18, communicating_system);
}

#[test]
fn machines_with_all_kinds_of_storage() {
    assert_every_outcome_is_right(testing::seeds(60, &[116, 219, 435]), 8, mixed_machine);
}

fn explore(text: &str) -> Finding {
    finding("reduced exploration", text)
}

#[test]
fn an_endless_exchange_does_not_starve_a_third_process() {
    let finding = explore(
        "machine M {
           channel go, ping, pong
           process Main { start s; s -> done  go ? m }
           process Left { start k; k -> l  go ! m, pong ! m; l -> l  ping ? m, pong ! m }
           process Right { start r; r -> r  pong ? m, ping ! m }
           reach Main.done
         }",
    );
    assert!(matches!(finding, Finding::Witness { .. }), "{finding:?}");
}

#[test]
fn summaries_keep_the_order_of_an_unbounded_channel() {
    let finding = explore(
        "machine M {
           channel c
           process Writer { start w; w -> w  c ! data; w -> x  c ! close; x -> x  c ! noise }
           process Reader { start r; r -> r  c ? data; r -> s  c ? close; s -> s  c ? noise }
           reach Reader.s, head c data|close
         }",
    );
    assert!(matches!(finding, Finding::Proof(_)), "{finding:?}");
}

#[test]
fn deep_recursion_is_found_by_the_formula() {
    let verdict = verdict(
        "machine M {
           counter depth
           start down
           down -> down  push frame, depth += 1
           down -> up
           up -> up      pop frame
           up -> done    empty
           reach done, depth >= 1000000000
         }",
    );
    assert!(matches!(verdict, Verdict::Nonempty(_)), "{verdict:?}");
}
