//! Random checks of each kind, with what is known of their words by other means than an engine.

use fastrand::Rng;
use indexmap::IndexSet;
use itertools::Itertools;

use super::support::holds;
use crate::base::{Budget, Comparison, Int, Interval, Limit, Linear, Span};
use crate::model::Definition::{Automaton, Grammar};
use crate::model::grammar::{Item, Rule};
use crate::model::machine::{
    Action, Atom, ChannelOp, Content, Counter, Edge, Process, ProcessId, Target, Transition, Value,
};
use crate::model::{self, Definition, Expression, Letter, Logic, Machine, Model};
use crate::solving::fold::fold;
use crate::testing::stepper::Concrete;
use crate::testing::{self, Features, Kind, add_language, model_with_letters, rewriting};

pub struct Sample {
    pub model: Model,
    pub expression: Expression,
    /// Whether a bounded exploration by the stepper has reached a goal.
    is_reached: bool,
    /// Tuples of words that are worth showing to the interpreter.
    candidates: Vec<Vec<Vec<Letter>>>,
}

impl Sample {
    fn of_machine(mut model: Model, machine: Machine, reachable: &[Concrete]) -> Self {
        let is_reached = reachable.iter().any(|now| now.is_goal(&machine));
        let expression = Logic::Atom(add_language(&mut model, Definition::Machine(machine)));
        Self { model, expression, is_reached, candidates: Vec::new() }
    }

    fn of_words(model: Model, expression: Expression, words: Vec<Vec<Letter>>) -> Self {
        let candidates = words.into_iter().unique().map(|word| vec![word]).collect();
        Self { model, expression, is_reached: false, candidates }
    }

    /// `false` leaves it open.
    pub fn has_word(&self) -> bool {
        let (mut model, budget) =
            (self.model.clone(), Budget::default().capped(Limit::Replay, 20_000));
        model.letters.fresh("other");
        let is_accepted = |words: &Vec<Vec<Letter>>| {
            holds(&model, &self.expression, &words.iter().map(|it| fold(it)).collect_vec(), &budget)
        };
        self.is_reached || self.candidates.iter().any(is_accepted)
    }
}

/// The configurations that a breadth-first search finds from its first `visits`, and whether they
/// are all.
pub fn reachable(machine: &Machine, visits: usize) -> (Vec<Concrete>, bool) {
    let mut seen: IndexSet<Concrete> = Concrete::initial(machine, 2).into_iter().collect();
    for index in 0..visits {
        let Some(now) = seen.get_index(index).cloned() else { break };
        seen.extend(machine.transitions.keys().flat_map(|&label| now.successors(machine, label)));
    }
    let is_all = seen.len() <= visits && machine.initial.iter().all(|it| it.fixed().is_some());
    (seen.into_iter().collect(), is_all)
}

pub fn nets(seed: u64) -> Vec<Sample> {
    let (model, machine, reachable) = net(seed);
    vec![Sample::of_machine(model, machine, &reachable)]
}

/// The same with a guard that always holds, and whose number is too large to reduce the net.
pub fn nets_with_large_numbers(seed: u64) -> Vec<Sample> {
    let (model, mut machine, reachable) = net(seed);
    let is_reached = reachable.iter().any(|now| now.is_goal(&machine));
    let huge = Int::from(1_u64 << 60);
    let id = machine.add_counter("huge", Interval::exactly(huge.clone()));
    let bound = Comparison::non_negative(Linear::variable(id).plus(-huge));
    machine.transitions[0].actions.push(Action::guard(Atom::Compare(bound)));
    vec![Sample { is_reached, ..Sample::of_machine(model, machine, &[]) }]
}

fn net(seed: u64) -> (Model, Machine, Vec<Concrete>) {
    let rng = &mut Rng::with_seed(seed);
    let (model, labels) = model_with_letters(rng.usize(3..=7));
    let features =
        if seed % 8 == 1 { Features::some_mix(rng) } else { Features::some_counters(rng) };
    let mut machine = match seed % 2 {
        0 => token_game(rng, &labels),
        _ => testing::machine(rng, &labels, features),
    };
    let reachable = reachable(&machine, 150).0;
    if machine.targets.is_empty() || rng.u32(..4) > 0 {
        machine.targets.clear();
        for _ in 0..rng.choice([1, 1, 1, 2]).unwrap() {
            let near = rng.choice(&reachable).unwrap();
            machine.targets.push(goal_near(rng, near));
        }
    }
    (model, machine, reachable)
}

/// Few tokens that move between several places, as in models of threads.
fn token_game(rng: &mut Rng, labels: &[Letter]) -> Machine {
    let mut machine = Machine::default();
    for _ in 0..rng.usize(4..=6) {
        let least = [0, 0, 1, 1, 2][rng.usize(..5)];
        let is_open = rng.u32(..12) == 0;
        machine.add_counter(
            "p",
            if is_open { Interval::at_least(least) } else { Interval::exactly(least) },
        );
    }
    let has_transfers = rng.u32(..3) == 0;
    for &label in labels {
        let [a, b, c, d] = [(); 4].map(|()| Counter::from(rng.usize(..machine.counters.len())));
        let mut actions = vec![Action::add(a, -1), Action::add(b, 1)];
        match rng.u32(..8) {
            0..3 if has_transfers && c != d => {
                let sum =
                    (Linear::variable(c) + Linear::variable(d)).plus(-i32::from(rng.u32(..4) == 0));
                actions.extend([Action::assign(c, sum), Action::assign(d, Linear::number(0))]);
            }
            0..5 => {
                actions = vec![
                    Action::add(a, -1),
                    Action::add(c, -1),
                    Action::add(b, 1),
                    Action::add(d, 1),
                ]
            }
            5 => actions.push(Action::add(c, 1)),
            _ => {}
        }
        machine.transitions.insert(label, Transition { edge: None, actions });
    }
    machine
}

/// A goal at or near a reachable configuration.
fn goal_near(rng: &mut Rng, near: &Concrete) -> Target {
    let states = near.states.iter_enumerated().map(|(id, &state)| Atom::In(id, vec![state]));
    let mut conditions = states.collect_vec();
    let (exact_share, kept_share) = [(0, 70), (0, 100), (100, 100), (50, 80)][rng.usize(..4)];
    let shift = rng.choice([0, 1, 1, 2]).unwrap();
    let shifted = Counter::from(rng.usize(..near.counters.len().max(1)));
    for (id, value) in near.counters.iter_enumerated() {
        let term = Linear::variable(id).plus(-value - if id == shifted { shift } else { 0 });
        let exact = rng.u32(..100) < exact_share;
        let guard = if exact { Comparison::zero(term) } else { Comparison::non_negative(term) };
        conditions.extend((rng.u32(..100) < kept_share).then_some(Atom::Compare(guard)));
    }
    Target::all(None, conditions)
}

pub fn programs(seed: u64) -> Vec<Sample> {
    let rng = &mut Rng::with_seed(seed);
    let (model, labels) = model_with_letters(rng.usize(2..=5));
    let mut features = Features::some_additions(rng);
    (features.channels, features.stacks) = (seed.is_multiple_of(8), seed % 8 == 1);
    let mut machine = testing::machine(rng, &labels, features);
    // The goals are mostly drawn at the end of a run, so their opposites are often out of reach.
    if !seed.is_multiple_of(3) {
        let turned = |it: &Target| Target { name: None, condition: it.condition.clone().negated() };
        let start = Concrete::initial(&machine, 0).swap_remove(0);
        let all = machine.targets.iter().flat_map(|target| [target.clone(), turned(target)]);
        machine.targets = all.filter(|it| !start.meets(&machine, &it.condition)).collect();
    }
    let reachable = reachable(&machine, 200).0;
    vec![Sample::of_machine(model, machine, &reachable)]
}

/// The goal is the end of a run.
pub fn ends_of_runs(seed: u64) -> Vec<Sample> {
    let rng = &mut Rng::with_seed(seed);
    let (model, letters) = model_with_letters(4);
    let mut features = Features::some_additions(rng);
    // Booleans without integers keep the net exact.
    (features.additions.booleans, features.additions.integers) = (true, rng.bool());
    let mut own = testing::machine(rng, &letters, features);
    let word = run_of(rng, &own);
    let starts = Concrete::initial(&own, 1);
    let ends = starts.iter().flat_map(|start| start.runs(&own, &word)).collect_vec();
    let Some(end) = rng.choice(ends) else { return Vec::new() };
    let values = end.counters.iter_enumerated().map(|(id, it)| Linear::variable(id).plus(-it));
    own.targets = vec![Target::all(None, values.map(Comparison::zero).map(Atom::Compare))];
    vec![Sample::of_machine(model, own, &[end])]
}

/// Eight goals for a communicating system, or for a machine with all kinds of storage.
pub fn protocols(seed: u64) -> Vec<Sample> {
    let rng = &mut Rng::with_seed(seed);
    let communicates = seed.is_multiple_of(2);
    let (model, labels) = model_with_letters(rng.usize(if communicates { 9..=18 } else { 4..=8 }));
    let features = Features::some_mix(rng);
    let machine = match communicates {
        true => communicating_system(rng, &labels),
        false => testing::machine(rng, &labels, features),
    };
    let reachable = reachable(&machine, 150).0;
    let sample = |_| {
        let own = Machine { targets: vec![goal(rng, &machine, &reachable)], ..machine.clone() };
        Sample::of_machine(model.clone(), own, &reachable)
    };
    (0..8).map(sample).collect()
}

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

pub fn conjunctions(seed: u64) -> Vec<Sample> {
    let rng = &mut Rng::with_seed(seed);
    let (model, expression, first) = conjunction(rng);
    vec![Sample::of_words(model, expression, (0..40).map(|_| run_of(rng, &first)).collect())]
}

/// A conjunction that is held to one word, so that the interpreter decides it.
pub fn single_words(seed: u64) -> Vec<Sample> {
    let rng = &mut Rng::with_seed(seed);
    let (mut model, expression, first) = conjunction(rng);
    let tries = (0..rng.usize(1..12)).map(|_| run_of(rng, &first)).collect_vec();
    let is_accepted = |word: &Vec<_>| holds(&model, &expression, &[fold(word)], &Budget::default());
    let word = tries.into_iter().find_or_first(is_accepted).unwrap();
    let pin = Logic::Atom(add_language(&mut model, only(&word)));
    vec![Sample::of_words(model, Logic::And(vec![expression, pin]), vec![word])]
}

pub fn machine(rng: &mut Rng, letters: &[Letter]) -> Machine {
    let features = if rng.bool() { Features::some_mix(rng) } else { Features::some_additions(rng) };
    testing::machine(rng, letters, features)
}

/// It loses an action, a transition or a start value, so it mostly keeps step with the original.
fn variant(rng: &mut Rng, mut own: Machine) -> Machine {
    let index = rng.usize(..own.transitions.len());
    let actions = &mut own.transitions[index].actions;
    match rng.u32(..4) {
        0 => _ = own.transitions.shift_remove_index(index),
        1 => own.initial.iter_mut().take(1).for_each(|range| *range = Span::exactly(1)),
        // The bounds behind a choice keep it within the stepper's window.
        _ if actions.iter().any(|it| matches!(it, Action::Assign(_, Value::Any))) => {}
        _ => _ = actions.pop(),
    }
    own
}

/// A machine and up to two more languages, some of them denied.
fn conjunction(rng: &mut Rng) -> (Model, Expression, Machine) {
    let (mut model, letters) = testing::model_with_letters(rng.usize(2..=4));
    let first = machine(rng, &letters);
    let mut literals = Vec::new();
    for place in 0..rng.usize(1..=3) {
        let definition = match rng.u32(..8) {
            _ if place == 0 => Definition::Machine(first.clone()),
            0 => Definition::Grammar(testing::grammar(rng, &letters)),
            1 => Definition::Automaton(testing::automaton(rng, &letters, 1, false)),
            2 => Definition::Automaton(testing::automaton(rng, &letters, 2, false)),
            3 | 4 => Definition::Machine(machine(rng, &letters)),
            _ => Definition::Machine(variant(rng, first.clone())),
        };
        let language = Logic::Atom(testing::add_language(&mut model, definition));
        let is_denied = rng.u32(..8) < if place == 0 { 1 } else { 5 };
        literals.push(if is_denied { language.negated() } else { language });
    }
    (model, Logic::all(literals), first)
}

pub fn run_of(rng: &mut Rng, machine: &Machine) -> Vec<Letter> {
    let (mut now, mut word) = (rng.choice(Concrete::initial(machine, 2)), Vec::new());
    for _ in 0..rng.usize(..10) {
        let label = *rng.choice(machine.transitions.keys()).unwrap();
        let next = now.as_ref().and_then(|now| rng.choice(now.successors(machine, label)));
        word.extend((next.is_some() || rng.u32(..10) == 0).then_some(label));
        now = next.or(now);
    }
    word
}

fn only(word: &[Letter]) -> Definition {
    let mut grammar = model::Grammar::default();
    let left = grammar.nonterminals.intern("S");
    grammar.rules.push(Rule { left, right: word.iter().copied().map(Item::Letter).collect() });
    Definition::Grammar(grammar)
}

/// The candidates are the shortest words, also with a letter that the model does not name.
pub fn languages(seed: u64) -> Vec<Sample> {
    let (model, expression) = combination(seed);
    let tapes = model.tapes(&expression);
    let letters = (0..=model.letters.len()).map(Letter::from);
    let of_length = |length| itertools::repeat_n(letters.clone(), length).multi_cartesian_product();
    let words = (0..).flat_map(of_length).take([400, 21, 7][tapes - 1]).collect_vec();
    let candidates = itertools::repeat_n(words, tapes).multi_cartesian_product().collect();
    vec![Sample { model, expression, is_reached: false, candidates }]
}

/// Two or three random languages of one kind, some negated. Many such checks are empty, and few
/// for a plain reason. The cases of the encoders, nearly all nonempty, are mixed in.
fn combination(seed: u64) -> (Model, Expression) {
    let rng = &mut Rng::with_seed(seed);
    if seed.is_multiple_of(4) {
        let (model, check) = testing::case(seed, Kind::ALL[rng.usize(..Kind::ALL.len())]);
        return (model, check.expression);
    }
    let (mut model, letters) = testing::model_with_letters(rng.usize(2..=3));
    let on_tapes = rng.u32(..8) == 0;
    let mut parts: Vec<Expression> = Vec::new();
    for index in 0..rng.usize(2..=3) {
        let definition = match rng.u32(..6) {
            _ if on_tapes => Automaton(testing::automaton(rng, &letters, 2, true)),
            heads @ 1..=2 => Automaton(testing::automaton(rng, &letters, heads as usize, false)),
            0 => {
                let features = Features::some_mix(rng);
                Definition::Machine(testing::machine(rng, &letters, features))
            }
            _ => Grammar(testing::grammar(rng, &letters)),
        };
        let atom = Logic::Atom(testing::add_language(&mut model, definition));
        parts.push(if index > 0 && rng.u32(..3) == 0 { atom.negated() } else { atom });
    }
    if parts.len() == 3 && rng.bool() {
        let either = Logic::Or(parts.split_off(1));
        parts.push(either);
    }
    (model, Logic::And(parts))
}

/// The difference of a grammar and a refactored copy, without a slip and with one.
pub fn grammars(seed: u64) -> Vec<Sample> {
    let sample = |has_slip| {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, letters) = model_with_letters(rng.usize(2..=3));
        let original = rewriting::original(rng, &letters);
        let copy = rewriting::refactored(rng, original.clone(), 1 + seed as usize % 5);
        let mut pair = [original, if has_slip { rewriting::slipped(rng, copy) } else { copy }];
        rng.shuffle(&mut pair);
        let drawn = (0..100).filter_map(|_| testing::derive(rng, &pair[0]));
        let words = rewriting::short_words(&letters, 7 - letters.len()).chain(drawn).collect();
        let [inner, outer] = pair.map(|own| Logic::Atom(add_language(&mut model, Grammar(own))));
        Sample::of_words(model, Logic::And(vec![inner, outer.negated()]), words)
    };
    [false, true].map(sample).into()
}
