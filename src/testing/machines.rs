//! Random machines, and runs of them that are rich in loops.

use fastrand::Rng;

use super::additions::{Additions, number as counter};
use super::automata::stack_op;
use super::basics::{chance, pick};
use super::stepper::Concrete;
use crate::base::{Comparison, Int, Interval, Linear};
use crate::model::machine::{
    Action, Atom, ChannelOp, Condition, Content, Counter, Edge, Process, ProcessId, Stack, Target,
    Transition,
};
use crate::model::{Letter, Machine, Power, State, Word};

/// What a machine may use. Counters always have `+=`, `-=` and guards `x >= c`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub processes: bool,
    pub counters: bool,
    /// Zero tests, upper bounds and guards on several counters.
    pub guards: bool,
    pub resets: bool,
    pub transfers: bool,
    pub open_values: bool,
    pub channels: bool,
    pub stacks: bool,
    /// They need `counters`.
    pub additions: Additions,
}

impl Features {
    /// Counters, with a random choice of their extras.
    pub fn some_counters(rng: &mut Rng) -> Self {
        Self {
            processes: chance(rng, 60),
            counters: true,
            guards: chance(rng, 70),
            resets: chance(rng, 40),
            transfers: chance(rng, 35),
            open_values: chance(rng, 35),
            ..Self::default()
        }
    }

    /// At least two kinds of storage.
    pub fn some_mix(rng: &mut Rng) -> Self {
        let without = rng.u32(..5);
        let (counters, channels, stacks) = (without != 0, without != 1, without != 2);
        Self { counters, channels, stacks, ..Self::some_counters(rng) }
    }

    /// Variables, often other storage, and a random choice of the additions.
    pub fn some_additions(rng: &mut Rng) -> Self {
        let (channels, stacks) = (chance(rng, 35), chance(rng, 30));
        Self { channels, stacks, additions: Additions::some(rng), ..Self::some_counters(rng) }
    }
}

/// A machine with one transition for each label.
pub fn machine(rng: &mut Rng, labels: &[Letter], features: Features) -> Machine {
    let mut machine = declarations(rng, features);
    for &label in labels {
        let edge = edge(rng, &machine);
        let count = pick(rng, &[1, 1, 1, 2, 2, 3]);
        let actions = (0..count).flat_map(|_| actions(rng, &machine, edge, features)).collect();
        machine.transitions.insert(label, Transition { edge, actions });
    }
    for index in 0..pick(rng, &[0, 1, 1, 1, 1, 1, 2, 2]) {
        let (_, end) = walk(rng, &machine);
        let mut conditions = Vec::new();
        for _ in 0..rng.usize(1..=3) {
            let steered = chance(rng, 85);
            let basic = |rng: &mut Rng| atom(rng, &machine, features);
            let mut drawn = (0..8).filter_map(|_| match features.additions.are_any() {
                true => Some(features.additions.goal(rng, &machine, basic)),
                false => basic(rng).map(Condition::Atom),
            });
            conditions.extend(drawn.find(|drawn| !steered || end.meets(&machine, drawn)));
        }
        if !conditions.is_empty() {
            let name = chance(rng, 50).then(|| format!("goal{index}"));
            machine.targets.push(Target { name, condition: Condition::all(conditions) });
        }
    }
    machine
}

fn declarations(rng: &mut Rng, features: Features) -> Machine {
    let mut machine = Machine::default();
    let processes = if features.processes { pick(rng, &[1, 1, 2]) } else { 0 };
    for index in 0..processes {
        let name = (processes > 1 || chance(rng, 50)).then(|| format!("P{index}"));
        let mut process = Process::new(name, "s0");
        for state in 1..rng.usize(1..=3) {
            process.states.intern(format!("s{state}"));
        }
        let id = machine.processes.push_and_get_key(process);
        if features.stacks && chance(rng, 70) {
            machine.stacks.push(Stack::Of(id));
        }
    }
    if features.stacks {
        if machine.stacks.is_empty() || chance(rng, 25) {
            machine.stacks.push(Stack::Declared("log".to_owned()));
        }
        for &name in &["u", "v"][..rng.usize(1..=2)] {
            machine.symbols.intern(name);
        }
    }
    if features.channels {
        for &name in &["ch", "back"][..pick(rng, &[1, 1, 2])] {
            machine.channels.intern(name);
        }
        for &name in &["m", "n", "o"][..pick(rng, &[1, 2, 2, 2, 3])] {
            machine.messages.intern(name);
        }
    }
    if features.counters {
        for name in &["x", "y", "z"][..rng.usize(1..=3)] {
            let least = pick(rng, &[0, 0, 0, 1, 2, 5]);
            let initial = match rng.u32(..6) {
                0..2 if features.open_values => Interval::at_least(least),
                2 if features.open_values => Interval::between(least, least + rng.i32(1..=3)),
                _ => Interval::exactly(least),
            };
            machine.add_counter(name, initial);
        }
        features.additions.declare(rng, &mut machine, features.open_values);
    }
    machine
}

fn edge(rng: &mut Rng, machine: &Machine) -> Option<Edge> {
    let process = rng.choice(machine.processes.keys().collect::<Vec<_>>())?;
    let entered = machine.edges(process).map(|(_, edge)| edge.to);
    let reached: Vec<State> = entered.chain([machine.processes[process].start]).collect();
    let from = pick(rng, &reached);
    let to = if chance(rng, 35) { from } else { state(rng, machine, process) };
    chance(rng, 90).then_some(Edge { process, from, to })
}

fn state(rng: &mut Rng, machine: &Machine, process: ProcessId) -> State {
    rng.usize(..machine.processes[process].states.len()).into()
}

fn guard(rng: &mut Rng, machine: &Machine, features: Features) -> Comparison<Counter> {
    let value = Linear::variable(counter(rng, machine));
    let mut scaled =
        |factors: &[i32]| Linear::variable(counter(rng, machine)) * &Int::from(pick(rng, factors));
    let mixed = scaled(&[1, 1, 2, 3]) + scaled(&[-3, -2, -1, -1, 1]);
    match if features.guards { rng.u32(..8) } else { 0 } {
        0 | 1 => Comparison::non_negative(value.plus(-rng.i32(1..=4))),
        2 => Comparison::zero(value),
        3 => Comparison::zero(value.plus(-rng.i32(0..=4))),
        4 => Comparison::non_negative((-value).plus(rng.i32(0..=6))),
        5 => Comparison::zero(mixed.plus(rng.i32(-2..=2))),
        _ => Comparison::non_negative(mixed.plus(rng.i32(-3..=5))),
    }
}

fn counter_actions(rng: &mut Rng, machine: &Machine, features: Features) -> Vec<Action> {
    if features.additions.are_any() && chance(rng, 60) {
        return features.additions.actions(rng, machine);
    }
    let (x, y) = (counter(rng, machine), counter(rng, machine));
    let (of_x, of_y) = (Linear::variable(x), Linear::variable(y));
    let amount = pick(rng, &[1, 1, 1, 2, 3]);
    match rng.u32(..14) {
        0 | 1 if features.resets => vec![Action::assign(x, Linear::number(rng.u32(..3)))],
        2..5 if features.transfers && x != y => match rng.u32(..8) {
            0 => vec![Action::assign(x, of_y.plus(rng.i32(-1..=1)))],
            1 => vec![Action::assign(x, of_x + of_y)],
            _ => vec![Action::assign(x, of_x + of_y), Action::assign(y, Linear::number(0))],
        },
        5..8 => vec![Action::guard(guard(rng, machine, features))],
        8 | 9 => vec![Action::add(x, -amount)],
        10 => vec![Action::add(x, -1), Action::add(y, amount)],
        _ => vec![Action::add(x, amount)],
    }
}

fn actions(
    rng: &mut Rng,
    machine: &Machine,
    edge: Option<Edge>,
    features: Features,
) -> Vec<Action> {
    let usable = |stack: &Stack| match stack {
        Stack::Declared(_) => true,
        Stack::Of(owner) => edge.is_some_and(|edge| edge.process == *owner),
    };
    let stacks: Vec<_> = machine.stacks.keys().filter(|&id| usable(&machine.stacks[id])).collect();
    let mut options = Vec::new();
    if features.counters {
        options.push(counter_actions(rng, machine, features));
    }
    if features.channels {
        let message = rng.usize(..machine.messages.len()).into();
        let op = pick(rng, &[ChannelOp::Send(message), ChannelOp::Receive(message)]);
        options.push(vec![Action::Channel(rng.usize(..machine.channels.len()).into(), op)]);
    }
    if let Some(stack) = rng.choice(stacks) {
        let symbols: Vec<_> = machine.symbols.ids().collect();
        options.push(vec![Action::Stack(stack, stack_op(rng, &symbols))]);
    }
    rng.choice(options).unwrap_or_default()
}

fn atom(rng: &mut Rng, machine: &Machine, features: Features) -> Option<Atom> {
    let mut options = Vec::new();
    for process in machine.processes.keys() {
        let mut states = vec![state(rng, machine, process), state(rng, machine, process)];
        states.truncate(if states[0] != states[1] && chance(rng, 30) { 2 } else { 1 });
        options.push(Atom::In(process, states));
    }
    if features.counters {
        options.extend([(); 2].map(|()| Atom::Compare(guard(rng, machine, features))));
    }
    for channel in machine.channels.ids() {
        let first = rng.usize(..machine.messages.len()).into();
        let head = machine.messages.ids().filter(|&id| id == first || chance(rng, 20)).collect();
        let content = pick(rng, &[Content::Empty, Content::Nonempty, Content::Head(head)]);
        options.push(Atom::Channel(channel, 0, content));
    }
    for (stack, kind) in machine.stacks.iter_enumerated() {
        if matches!(kind, Stack::Declared(_)) {
            options.push(Atom::Stack(stack, 0, Content::filled(!rng.bool())));
        }
    }
    rng.choice(options)
}

/// A run made of short words, each repeated a few times or until it blocks, and where it ends.
pub fn walk(rng: &mut Rng, machine: &Machine) -> (Word, Concrete) {
    let labels: Vec<Letter> = machine.transitions.keys().copied().collect();
    let mut now =
        pick(rng, &Concrete::initial(machine, if machine.counters.len() > 3 { 2 } else { 4 }));
    let step = |rng: &mut Rng, now: &Concrete, label| match now.successors(machine, label) {
        several if several.len() > 1 => rng.choice(several),
        mut few => few.pop(),
    };
    let mut run = Word::new();
    for _ in 0..rng.usize(1..=5) {
        let mut word = Vec::new();
        for _ in 0..pick(rng, &[1, 1, 2, 2, 3, 4]) {
            let enabled = labels.iter().filter_map(|&label| Some((label, step(rng, &now, label)?)));
            let enabled: Vec<_> = enabled.collect();
            let Some((label, next)) = rng.choice(enabled) else { break };
            word.push(label);
            now = next;
        }
        if word.is_empty() {
            break;
        }
        let mut count = 1;
        for _ in 0..rng.usize(..=5) {
            let next = word.iter().try_fold(now.clone(), |now, &label| step(rng, &now, label));
            let Some(next) = next else { break };
            (now, count) = (next, count + 1);
        }
        run.push(Power { word, count: count.into() });
    }
    (run, now)
}
