//! Random communicating automata against the definitions of their bad states.

use std::collections::VecDeque;

use fastrand::Rng;
use itertools::Itertools;

use super::model;
use crate::base::{Budget, Map};
use crate::import::Options;
use crate::interpret::replay;
use crate::model::machine::{Condition, Target};
use crate::model::{Definition, Model, Power};
use crate::syntax::tests::reparsed;

#[derive(Clone, Copy)]
struct Move {
    machine: usize,
    from: usize,
    peer: usize,
    sends: bool,
    message: char,
    to: usize,
}

struct System {
    moves: Vec<Move>,
    states: Vec<usize>,
    channels: Map<(usize, usize), VecDeque<char>>,
}

impl System {
    fn random(rng: &mut Rng) -> Self {
        let size = rng.usize(2..=3);
        let mut moves = Vec::new();
        for machine in 0..size {
            for _ in 0..rng.usize(..=4) {
                let (from, to, peer) =
                    (rng.usize(..2), rng.usize(..3), (machine + rng.usize(1..size)) % size);
                moves.push(Move {
                    machine,
                    from,
                    peer,
                    sends: rng.bool(),
                    message: rng.char('a'..='b'),
                    to,
                });
            }
        }
        // Many messages make the lines change form, even if no run sends them.
        if rng.bool() {
            let never =
                |message| Move { machine: 0, from: 3, peer: 1, sends: true, message, to: 3 };
            moves.extend(('c'..='z').map(never));
            moves.sort_by_key(|step| step.machine);
        }
        Self { moves, states: vec![0; size], channels: Map::default() }
    }

    fn text(&self) -> String {
        let line = |&Move { from, peer, sends, message, to, .. }: &Move| {
            format!("q{from} {peer} {} {message} q{to}\n", if sends { '!' } else { '?' })
        };
        let machine = |own| {
            let lines: String = self.moves.iter().filter(|m| m.machine == own).map(line).collect();
            format!(".outputs\n.state graph\n{lines}.marking q0\n.end\n")
        };
        (0..self.states.len()).map(machine).collect()
    }

    fn is_offered(&self, step: &Move) -> bool {
        self.states[step.machine] == step.from
    }

    fn oldest(&self, step: &Move) -> Option<char> {
        self.channels.get(&(step.peer, step.machine))?.front().copied()
    }

    fn is_enabled(&self, step: &Move) -> bool {
        self.is_offered(step) && (step.sends || self.oldest(step) == Some(step.message))
    }

    fn take(&mut self, step: Move) {
        self.states[step.machine] = step.to;
        match step.sends {
            true => {
                self.channels.entry((step.machine, step.peer)).or_default().push_back(step.message)
            }
            false => _ = self.channels.entry((step.peer, step.machine)).or_default().pop_front(),
        }
    }

    fn fault(&self) -> Option<&'static str> {
        let offered = self.moves.iter().filter(|step| self.is_offered(step)).collect_vec();
        let is_quiet = self.channels.values().all(VecDeque::is_empty);
        let by_machine = offered.iter().into_group_map_by(|step| step.machine);
        let is_refused = |step: &&&Move| !self.is_enabled(step) && self.oldest(step).is_some();
        if offered.is_empty() {
            (!is_quiet).then_some("orphan_message")
        } else if by_machine.values().any(|steps| steps.iter().all(is_refused)) {
            Some("unspecified_reception")
        } else {
            offered.iter().all(|step| !self.is_enabled(step)).then_some("deadlock")
        }
    }
}

/// The verdict on a run, with the line that it meets.
fn judge(model: &Model, labels: &[&String]) -> (Option<bool>, Option<String>) {
    let power = |label: &&String| Power {
        word: vec![model.letters.find(*label).unwrap()],
        count: 1.into(),
    };
    let word = labels.iter().map(power).collect();
    let replay = replay(model, &model.checks[0].expression, &[word], &Budget::default());
    (replay.accepted, replay.reached)
}

fn edges(text: &str) -> String {
    let imported = model(text, &Options::default());
    let Definition::Machine(machine) = &imported.languages.raw[0].definition else { panic!() };
    let states = &machine.processes.raw[0].states;
    let edges = machine.transitions.values().flat_map(|transition| transition.edge);
    edges.map(|edge| format!("{}>{}", states[edge.from], states[edge.to])).join(" ")
}

#[test]
fn a_branch_without_an_action_shares_the_state_of_its_choice() {
    assert_eq!(edges("A: rec x . A!a; { x, A!b; x, end, { end } }"), "q0>q1 q1>q0");
    assert_eq!(edges("A: { rec x . A!a; x, A!b; end }"), "q0>q0 q0>end");
}

#[test]
fn a_deadlock_may_leave_a_message_unread() {
    let system = model("A: B!a; end  B: C?c; A?a; end  C: end", &Options::default());
    let send = "A_q0_send_a".to_owned();
    assert_eq!(judge(&system, &[&send]), (Some(true), Some("deadlock".to_owned())));
    assert_eq!(judge(&system, &[]), (Some(false), None));
}

#[test]
fn comments_nest() {
    assert_eq!(edges("/* a /* b */ A: end */ A: /*/ /**/ **/ A!a; end"), "q0>end");
    assert_eq!(edges("/*/**/*/.outputs .state graph p 0 ! a /*/**/ p */ q .marking p .end"), "p>q");
}

#[test]
fn a_local_type_loops_back_to_its_innermost_rec() {
    let text = "A: rec x . B!a; { B!b; rec x . B!c; x, B!d; x, B!x; end }  B: end";
    assert_eq!(edges(text), "q0>q1 q1>q2 q2>q2 q1>q0 q1>end");
    let deep = format!("A: {}end{}", "{A!a;".repeat(5_000), "}".repeat(5_000));
    assert_eq!(model(&deep, &Options::default()).letters.len(), 5_000);
}

#[test]
fn reach_lines_are_exactly_the_bad_states() {
    let mut seen = Vec::new();
    for seed in 0..1_000 {
        let rng = &mut Rng::with_seed(seed);
        let mut system = System::random(rng);
        let imported = model(&system.text(), &Options::default());
        let (copy, labels) = (reparsed(&imported), imported.letters.values().collect_vec());
        let mut run = Vec::new();
        while run.len() < 8 {
            let fault = system.fault();
            let truth = (Some(fault.is_some()), fault.map(str::to_owned));
            for model in [&imported, &copy] {
                assert_eq!(judge(model, &run), truth, "{run:?}\n{}", system.text());
            }
            seen.push(fault);
            let enabled = system.moves.iter().positions(|step| system.is_enabled(step));
            let Some(next) = rng.choice(enabled.collect_vec()) else { break };
            system.take(system.moves[next]);
            run.push(labels[next]);
        }
    }
    let counts = seen.into_iter().counts();
    assert!(counts.len() == 4 && counts.values().all(|count| *count > 50), "{counts:?}");
}

#[test]
fn reach_lines_grow_linearly() {
    let size = |messages: usize| {
        let row = |action: &str| (0..messages).map(|id| format!("{action}m{id};")).join("");
        let system =
            model(&format!("A: {}end B: {}end", row("B!"), row("A?")), &Options::default());
        let Definition::Machine(machine) = &system.languages.raw[0].definition else { panic!() };
        let written_out = |target: &Target| {
            machine
                .written_out(&target.condition, &Budget::default())
                .unwrap()
                .negation_normal_form()
        };
        let lines = Condition::any(machine.targets.iter().map(written_out).collect());
        // A state that is denied stands for all others.
        assert!(!format!("{lines:?}").contains("Not(Atom(In("));
        lines.size()
    };
    assert!(size(4_000) <= 11 * size(400), "{} {}", size(400), size(4_000));
}
