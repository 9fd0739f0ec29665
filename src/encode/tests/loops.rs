//! Starred blocks against the plain stepper, at the counts at which they begin to block.

use fastrand::Rng;
use itertools::Itertools;

use super::support::{SecondOpinion, is_sat, load, pins, show, start};
use super::{models, programs};
use crate::base::{Budget, Comparison, Error, Int, Interval, Linear, Stats, TiVec};
use crate::encode::{Encoding, Trails, compile_with_trails};
use crate::interpret::replay_hinted;
use crate::model::hint::Hints;
use crate::model::machine::{Condition, Target};
use crate::model::nested::{nest, spelled};
use crate::model::{Block, BlockId, Check, Definition, Letter, Logic, Machine, Model, Pattern};
use crate::presburger::Script;
use crate::solver::Session;
use crate::system::accelerate::can_repeat;
use crate::testing::stepper::Concrete;
use crate::testing::{self, Features};

const MOST_ROUNDS: usize = 30;
const MOST_CONFIGURATIONS: usize = 60;

type Sample = (TiVec<BlockId, Int>, Vec<Concrete>);

/// The configurations after 0, 1, 2, … rounds, until there are none or too many.
fn orbit(machine: &Machine, start: Vec<Concrete>, word: &[Letter]) -> Vec<Vec<Concrete>> {
    let next = |last: &Vec<Concrete>| {
        let runs = last.iter().flat_map(|now| now.runs(machine, word)).unique();
        (1..MOST_CONFIGURATIONS).contains(&last.len()).then(|| runs.collect())
    };
    std::iter::successors(Some(start), next).take(MOST_ROUNDS + 1).collect()
}

/// Counts for the words, and all configurations that they lead to.
fn sample(rng: &mut Rng, machine: &Machine, words: &[Vec<Letter>]) -> Sample {
    let (mut counts, mut now) = (TiVec::new(), Concrete::initial(machine, 0));
    for word in words {
        let mut orbit = orbit(machine, now, word);
        let last = orbit.len() - 1;
        let count = match rng.u8(..8) {
            0 | 1 => last,
            2 | 3 => last.saturating_sub(1),
            4 | 5 => rng.usize(..last.max(1)),
            _ => rng.usize(..last.clamp(1, 5)),
        };
        now = orbit.swap_remove(count);
        // A guard may hold again behind the round in which it fails.
        counts.push(Int::from(
            count + if now.is_empty() && rng.bool() { rng.usize(..40) } else { 0 },
        ));
    }
    (counts, now)
}

pub fn has_values(end: &Concrete) -> Condition {
    let equal = |(id, value): (_, &Int)| Comparison::zero(Linear::variable(id).plus(-value)).into();
    Logic::And(end.counters.iter_enumerated().map(equal).collect())
}

/// The interpreter accepts the word with just the choices that the solver's model gives.
fn hints_hold(
    z3: &mut Session,
    (model, check): (&Model, &Check),
    (script, trails): (&Script, &Trails),
    counts: &TiVec<BlockId, Int>,
) -> bool {
    let pattern = check.pattern.as_ref().unwrap();
    z3.send(&format!("(push){}", pins(counts)));
    z3.check_sat().unwrap();
    let given = trails.hints((model, pattern), (script, counts), |names| z3.values(names)).unwrap();
    z3.send("(pop)");
    let word = [nest(&pattern.words(counts)[0])];
    let found = replay_hinted(model, &check.expression, &word, &given, &Budget::default()).hints;
    let steps = |hints: &Hints| {
        hints.values().flat_map(|hint| spelled(&hint.run, &[], 10_000).unwrap()).collect_vec()
    };
    let (given, found) = (steps(&given), steps(&found));
    let mut chosen = given.iter().enumerate().filter(|(_, step)| !step.chosen.is_empty());
    chosen
        .all(|(index, step)| found.get(index).is_some_and(|it| it.chosen.starts_with(&step.chosen)))
}

/// Under `not` a third of the time. `sure` says that no block may be refused or need a quantifier.
fn agrees_with_stepper(sure: bool, make: impl Fn(&mut Rng) -> (Model, Machine, Vec<Vec<Letter>>)) {
    let (mut z3, mut cvc5) = (start(), SecondOpinion::default());
    let (models, budget) = (testing::how_many(15), &Budget::default());
    let (mut seen, mut refused, mut undecided) = ([0; 2], 0, 0);
    for seed in 0..models {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, mut machine, words) = make(rng);
        let samples = (0..8).map(|_| sample(rng, &machine, &words)).collect_vec();
        if machine.targets.is_empty() && seed % 4 > 0 {
            // Either some end of each run is wanted, or any values in which no run ends.
            let ends = samples.iter().map(|(_, ends)| ends);
            let condition = match seed % 2 {
                0 => Logic::Or(ends.filter_map(|ends| rng.choice(ends)).map(has_values).collect()),
                _ => Logic::Or(ends.take(6).flatten().unique().map(has_values).collect()).negated(),
            };
            machine.targets.push(Target { name: None, condition });
        }
        let id = testing::add_language(&mut model, Definition::Machine(machine.clone()));
        let is_negated = seed % 3 == 0;
        let expression = if is_negated { Logic::Atom(id).negated() } else { Logic::Atom(id) };
        let blocks = words.iter().map(|word| Block::new(word.clone(), Interval::naturals()));
        let check = Check { pattern: Some(Pattern::row(blocks)), ..Check::of("c", expression) };
        let (script, trails) =
            match compile_with_trails(&model, &check, Encoding::Auto, budget, &Stats::default()) {
                Err(Error::Unsupported(_)) if !sure => {
                    assert!(words.iter().any(|word| !can_repeat(&machine, word, budget).unwrap()));
                    refused += 1;
                    continue;
                }
                script => script.unwrap(),
            };
        assert!(!(sure && script.is_quantified()), "{}", show(&model, &check));
        load(&mut z3, &script);
        cvc5.load(&script);
        for (index, (counts, ends)) in samples.iter().enumerate() {
            let (is_member, pins) = (ends.iter().any(|end| end.is_goal(&machine)), pins(counts));
            let Some(answer) = is_sat(&mut z3, &script, &pins) else {
                undecided += 1;
                break;
            };
            let truth = is_member != is_negated;
            assert_eq!(answer, truth, "seed {seed}, {counts:?}\n{}", show(&model, &check));
            seen[usize::from(is_member)] += 1;
            if index < 3 {
                cvc5.expect(seed, &pins, truth);
                if truth && !is_negated && words.iter().all(|word| word.len() == 1) {
                    assert!(
                        hints_hold(&mut z3, (&model, &check), (&script, &trails), counts),
                        "seed {seed}"
                    );
                }
            }
        }
    }
    cvc5.confirm();
    println!("{seen:?} words rejected and accepted, {refused} refused, z3 gave up on {undecided}");
    assert!(seen.iter().all(|&words| words * 2 >= models), "too few words of one outcome");
    assert!(refused * 2 <= models && undecided * 8 <= models, "too many cases were not compared");
}

/// `is_telling` picks among random machines by the orbit of the first block.
fn program(
    actions: fn(&mut Rng) -> String,
    is_telling: fn(&[Vec<Concrete>]) -> bool,
) -> impl Fn(&mut Rng) -> (Model, Machine, Vec<Vec<Letter>>) {
    move |rng| loop {
        let (a, b, variables) = (actions(rng), actions(rng), programs::VARIABLES);
        let pattern = models::pick(rng, &["a*", "a*", "a* b*", "a* b*", "(a b)*"]);
        let (mut model, check) = models::parse(&format!(
            "machine M {{ {variables}\na: {a}\nb: {b} }}\ncheck M within {pattern}"
        ));
        let Definition::Machine(machine) = model.languages.pop().unwrap().definition else {
            panic!()
        };
        let words =
            check.pattern.unwrap().blocks.into_iter().map(|b| b.plain().unwrap()).collect_vec();
        if is_telling(&orbit(&machine, Concrete::initial(&machine, 0), &words[0])) {
            break (model, machine, words);
        }
    }
}

/// The loop blocks, but not at once.
fn stops_late(orbit: &[Vec<Concrete>]) -> bool {
    orbit.len() > 3 && orbit[orbit.len() - 1].is_empty()
}

/// Some Boolean changes behind the first round.
fn flips_late(orbit: &[Vec<Concrete>]) -> bool {
    let flags = |now: &Concrete| now.counters.raw[programs::BOOLEANS].to_vec();
    !orbit[1..].iter().flatten().map(flags).all_equal()
}

fn goes_on(orbit: &[Vec<Concrete>]) -> bool {
    orbit.len() > 3
}

#[test]
fn any_guards_on_constant_steps() {
    agrees_with_stepper(true, program(programs::guards, stops_late));
}

#[test]
fn remainders_by_large_numbers() {
    agrees_with_stepper(true, program(programs::remainders, stops_late));
}

#[test]
fn copies_and_swaps() {
    agrees_with_stepper(false, program(programs::copies, goes_on));
}

#[test]
fn booleans() {
    agrees_with_stepper(false, program(programs::booleans, flips_late));
}

#[test]
fn choices() {
    agrees_with_stepper(false, program(programs::choices, goes_on));
}

#[test]
fn wrap_around() {
    agrees_with_stepper(false, program(programs::wraps, goes_on));
}

#[test]
fn phases() {
    agrees_with_stepper(false, program(programs::phases, goes_on));
}

#[test]
fn everything_mixed() {
    agrees_with_stepper(false, |rng| {
        loop {
            let (model, letters) = testing::model_with_letters(4);
            let features = Features { open_values: false, ..Features::some_additions(rng) };
            let machine = testing::machine(rng, &letters, features);
            let words = testing::walk(rng, &machine).0.into_iter().map(|p| p.word).collect_vec();
            if !words.is_empty() {
                break (model, machine, words);
            }
        }
    });
}
