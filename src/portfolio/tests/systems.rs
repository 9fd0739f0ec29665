//! The system of a case, its nets and its summaries face the interpreter.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use itertools::Itertools;

use super::support::{alone, finding, holds, portfolio};
use crate::base::{Budget, Comparison, Error, Limit, Linear, Span};
use crate::engine::interface::Finding;
use crate::engine::scheduler::TimeSlices;
use crate::interpret::replay;
use crate::model::grammar::{Item, Rule};
use crate::model::machine::{Action, Atom, Target, Value};
use crate::model::{Check, Definition, Expression, Grammar, Letter, Logic, Machine, Model};
use crate::portfolio::list;
use crate::solving::Verdict;
use crate::solving::fold::fold;
use crate::system::product::with_automata;
use crate::system::{Case, split};
use crate::testing::stepper::Concrete;
use crate::testing::{self, Features};

fn machine(rng: &mut Rng, letters: &[Letter]) -> Machine {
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

fn run_of(rng: &mut Rng, machine: &Machine) -> Vec<Letter> {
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
    let mut grammar = Grammar::default();
    let left = grammar.nonterminals.intern("S");
    grammar.rules.push(Rule { left, right: word.iter().copied().map(Item::Letter).collect() });
    Definition::Grammar(grammar)
}

const NAMES: [&str; 5] = [
    "reduced exploration",
    "pushdown summaries",
    "structural reduction",
    "forward exploration",
    "backward search",
];

/// A false witness from an exact view is an error of the judge's, so both directions are tested.
fn examine(case: &Case, has_word: bool, seed: u64, tally: &mut BTreeMap<&str, [u64; 2]>) {
    let budget = Budget::default().capped(Limit::Product, 8_000);
    for name in NAMES {
        match alone(name, case, &budget) {
            Ok(Finding::Witness { .. } | Finding::Run { .. }) => {
                tally.entry(name).or_default()[0] += 1
            }
            Ok(Finding::Proof(reason) | Finding::Invariant(reason, _)) => {
                assert!(!has_word, "seed {seed}: {name}: {reason}");
                tally.entry(name).or_default()[1] += 1;
            }
            Ok(Finding::Nothing) | Err(Error::Size { .. }) => {}
            Err(error) => panic!("seed {seed}: {name}: {error}"),
        }
    }
}

fn assert_all_had_their_say(tally: &BTreeMap<&str, [u64; 2]>) {
    for name in NAMES {
        let [witnesses, proofs] = tally[name];
        // The reductions leave hardly any proof to the searches on the net.
        let has_proved = proofs >= 5 || ["forward exploration", "backward search"].contains(&name);
        assert!(has_proved && (witnesses >= 5 || name == "structural reduction"), "{tally:?}");
    }
}

#[test]
fn a_system_held_to_one_word_has_it_just_if_the_interpreter_does() {
    let mut tally = BTreeMap::new();
    for seed in 0..testing::how_many(150) {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, expression, first) = conjunction(rng);
        let is_accepted = |word: &[Letter]| {
            replay(&model, &expression, &[fold(word)], &Budget::default()).accepted == Some(true)
        };
        let tries = (0..rng.usize(1..12)).map(|_| run_of(rng, &first)).collect_vec();
        let word = tries.iter().find_or_first(|word| is_accepted(word)).unwrap();
        let has_word = is_accepted(word);
        let pin = Logic::Atom(testing::add_language(&mut model, only(word)));
        examine(&Case::new(&model, Logic::And(vec![expression, pin])), has_word, seed, &mut tally);
    }
    assert_all_had_their_say(&tally);
}

#[test]
fn the_end_of_a_run_is_never_excluded() {
    let mut tally = BTreeMap::new();
    for seed in 0..testing::how_many(300) {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, letters) = testing::model_with_letters(4);
        let mut features = Features::some_additions(rng);
        // Booleans without integers keep the net exact.
        (features.additions.booleans, features.additions.integers) = (true, rng.bool());
        let mut own = testing::machine(rng, &letters, features);
        let word = run_of(rng, &own);
        let starts = Concrete::initial(&own, 1);
        let ends = starts.iter().flat_map(|start| start.runs(&own, &word)).collect_vec();
        let Some(end) = rng.choice(ends) else { continue };
        let values = end.counters.iter_enumerated().map(|(id, it)| Linear::variable(id).plus(-it));
        own.targets = vec![Target::all(None, values.map(Comparison::zero).map(Atom::Compare))];
        let id = testing::add_language(&mut model, Definition::Machine(own));
        examine(&Case::new(&model, Logic::Atom(id)), true, seed, &mut tally);
    }
    assert!(tally.len() == 4 && tally.values().all(|count| count[0] >= 10), "{tally:?}");
}

fn has_short_word(rng: &mut Rng, model: &Model, check: &Check, first: &Machine) -> bool {
    let words = (0..40).map(|_| run_of(rng, first)).unique();
    words.into_iter().any(|word| holds(model, check, &[fold(&word)], &Budget::default()))
}

#[test]
fn no_proof_about_a_system_hides_a_word() {
    let mut tally = BTreeMap::new();
    for seed in 0..testing::how_many(120) {
        let rng = &mut Rng::with_seed(seed);
        let (model, expression, first) = conjunction(rng);
        let check = Check::of("random", expression);
        let has_word = has_short_word(rng, &model, &check, &first);
        examine(&Case::new(&model, check.expression), has_word, seed, &mut tally);
    }
    assert_all_had_their_say(&tally);
}

#[test]
fn turns_that_end_at_random_lose_no_witness_and_fake_no_proof() {
    let turn = |_| Duration::from_micros(fastrand::u64(..300));
    let mut counts = [0; 2];
    for seed in 0..testing::how_many(60) {
        let rng = &mut Rng::with_seed(seed);
        let (model, expression, first) = conjunction(rng);
        let check = Check::of("random", expression);
        let has_word = has_short_word(rng, &model, &check, &first);
        // Only a check that is known to have a word is sure to be answered.
        let budget = if has_word { Budget::default() } else { Budget::default().with_fuel(5_000) };
        let cases = split::cases(&model, &check.expression, &Budget::default()).unwrap();
        let cases = cases.into_iter().map(|case| Case::new(&model, case)).collect_vec();
        let slices = TimeSlices { processors: rng.usize(1..=3), turn };
        match portfolio((&model, &check), &cases, &list::all(), slices, &budget).unwrap() {
            Verdict::Nonempty(witness) => {
                assert!(holds(&model, &check, &witness.words, &Budget::default()), "seed {seed}");
                counts[0] += 1;
            }
            other => {
                assert!(!has_word, "seed {seed}: {other:?}");
                counts[1] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}

#[test]
fn a_goal_that_nothing_leads_to_is_not_put_down_to_mutual_exclusion() {
    let reason = |text| match finding("structural reduction", text) {
        Finding::Proof(reason) => reason,
        other => panic!("{other:?}"),
    };
    let starved = "machine M { counter x, y; y -= 1, x += 1; reach x >= 1 }";
    assert_eq!(reason(starved), "no transition leads to a goal");
    let rivals = "machine M { counter x = 1, y; x -= 1, y += 1; reach x >= 1, y >= 1 }";
    assert_eq!(reason(rivals), "mutual exclusion analysis");
}

#[test]
fn one_stack_is_decided_at_any_height() {
    let text = "machine M { start e
        a: e -> o push one; b: o -> e push two; c: o -> e pop one; d: e -> o pop two
        e -> bad pop two one, top SYMBOL; reach bad }";
    let found = |symbol| finding("pushdown summaries", &text.replace("SYMBOL", symbol));
    assert!(matches!(found("one"), Finding::Proof(reason) if reason == "pushdown reachability"));
    assert!(matches!(found("two"), Finding::Witness { .. }));
}

#[test]
fn the_automaton_of_a_machine_has_its_words() {
    let (budget, mut counts) = (Budget::default(), [0; 2]);
    for seed in 0..testing::how_many(300) {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, letters) = testing::model_with_letters(3);
        let own = machine(rng, &letters);
        let id = testing::add_language(&mut model, Definition::Machine(own.clone()));
        let check = Check::of("random", Logic::Atom(id));
        let Some(other) = with_automata(&model, &check.expression, &budget).unwrap() else {
            continue;
        };
        for word in (0..20).map(|_| run_of(rng, &own)).unique() {
            let words = [fold(&word)];
            let is_accepted = holds(&model, &check, &words, &budget);
            assert_eq!(
                holds(&other, &check, &words, &budget),
                is_accepted,
                "seed {seed}: {word:?}"
            );
            counts[usize::from(is_accepted)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}
