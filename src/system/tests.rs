//! The conditions under which transitions fire, against the stepper.

use fastrand::Rng;

use crate::base::{Budget, Limit};
use crate::model::machine::{Action, Atom, ChannelOp, Condition, Transition};
use crate::model::{Letter, Machine};
use crate::testing::stepper::Concrete;
use crate::testing::{Features, how_many, machine, model_with_letters};

/// Returns how many transitions were blocked, and how many enabled.
fn compare(rng: &mut Rng, machine: &Machine) -> [usize; 2] {
    let (budget, mut seen) = (Budget::default(), [0; 2]);
    let condition = |transition: &Transition| {
        let meter = &mut budget.meter(Limit::Script);
        machine.enabled(transition, meter).unwrap().projected(&budget, meter).unwrap()
    };
    let conditions: Vec<Condition> = machine.transitions.values().map(condition).collect();
    let deadlock = machine.written_out(&Atom::Deadlock.into(), &budget).unwrap();
    let by_states = machine.deadlock(0, &budget, &mut budget.meter(Limit::Script)).unwrap();
    let mut now = rng.choice(Concrete::initial(machine, 2)).unwrap();
    for _ in 0..25 {
        let mut all = Vec::new();
        for (&label, condition) in machine.transitions.keys().zip(&conditions) {
            let next = now.successors(machine, label);
            assert_eq!(
                now.meets(machine, condition),
                !next.is_empty(),
                "{label:?} {now:?} {machine:?}"
            );
            seen[usize::from(!next.is_empty())] += 1;
            all.extend(next);
        }
        assert_eq!(now.meets(machine, &deadlock), all.is_empty());
        assert_eq!(now.meets(machine, &by_states), all.is_empty());
        let Some(next) = rng.choice(all) else { break };
        now = next;
    }
    seen
}

#[test]
fn enabled_conditions_agree_with_the_stepper() {
    let (_, labels) = model_with_letters(5);
    let mut seen = [0; 2];
    for seed in 0..how_many(300) {
        let rng = &mut Rng::with_seed(seed);
        let features =
            if rng.bool() { Features::some_additions(rng) } else { Features::some_mix(rng) };
        let mut machine = machine(rng, &labels, features);
        // Long rows of actions meet their own sends, pushes and choices.
        let actions =
            machine.transitions.values().take(2).flat_map(|t| t.actions.clone()).collect();
        machine.transitions.insert(Letter(5), Transition { edge: None, actions });
        let [blocked, enabled] = compare(rng, &machine);
        seen = [seen[0] + blocked, seen[1] + enabled];
    }
    assert!(seen.iter().all(|&count| count > 1000), "{seen:?}");
}

#[test]
fn a_transition_may_receive_what_it_has_sent() {
    for seed in 0..how_many(200) {
        let rng = &mut Rng::with_seed(seed);
        let mut machine = Machine::default();
        let channel = machine.channels.intern("c");
        let [m, n] = ["m", "n"].map(|name| machine.messages.intern(name));
        let ops =
            [ChannelOp::Send(m), ChannelOp::Send(n), ChannelOp::Receive(m), ChannelOp::Receive(n)];
        let mut rows: Vec<Vec<ChannelOp>> = ops.iter().map(|&op| vec![op]).collect();
        rows.extend((2..7).map(|length| (0..length).map(|_| ops[rng.usize(..4)]).collect()));
        for (label, row) in rows.into_iter().enumerate() {
            let actions = row.into_iter().map(|op| Action::Channel(channel, op)).collect();
            machine.transitions.insert(label.into(), Transition { edge: None, actions });
        }
        compare(rng, &machine);
    }
}
