//! Every encoding faces the interpreter on seeded random models.

mod limits;
mod loops;
mod models;
mod nested;
mod programs;
mod support;

use super::{Encoding, Family, compile};
use crate::base::{Budget, Error, Int, Limit, Stats, TiVec};
use crate::interpret;
use crate::model::{BlockId, Check, Logic, Model};
use crate::presburger::Script;
use crate::solver::Session;
use crate::testing::{self, Kind};
use support::{is_sat, load, pins, seeds, show, start};

/// The solver's own choices of exponents must be accepted too. Each is empty in other blocks than
/// those before it, so that they lead along different paths.
fn check_free_solutions(z3: &mut Session, model: &Model, check: &Check, script: &Script) {
    let pattern = check.pattern.as_ref().unwrap();
    let names: Vec<_> = pattern.blocks.keys().map(|id| format!("k{}", id.number())).collect();
    for _ in 0..4 {
        if names.is_empty() || script.is_quantified() || z3.ask("(check-sat)").unwrap() != "sat" {
            return;
        }
        let exponents: TiVec<BlockId, Int> = z3.values(&names).unwrap().into();
        let budget = Budget::default().capped(Limit::Replay, 100_000);
        let replay =
            interpret::replay(model, &check.expression, &pattern.words(&exponents), &budget);
        let is_right = check.admits(&exponents) && replay.accepted != Some(false);
        assert!(is_right, "wrong witness {exponents:?} for\n{}", show(model, check));
        let differs = |(name, k): (&String, &Int)| {
            format!("({} {name} 0)", if *k == Int::ZERO { ">" } else { "=" })
        };
        z3.send(&format!(
            "(assert (or {}))",
            names.iter().zip(&exponents).map(differs).collect::<String>()
        ));
    }
}

fn agrees_with_interpreter(name: &str, encoding: Encoding, make: impl Fn(u64) -> (Model, Check)) {
    let mut z3 = start();
    let (mut accepted, mut rejected, mut undecided, mut refused) = (0, 0, 0, 0);
    let (quick, mut models) = (seeds().end, 0);
    // Some kinds of models need more seeds until both outcomes are frequent.
    for seed in 0..3 * quick {
        if seed >= quick && accepted.min(rejected) >= quick {
            break;
        }
        models += 1;
        let (model, check) = make(seed);
        let budget =
            Budget::default().capped(Limit::Product, 100_000).capped(Limit::Script, 20_000);
        let script = match compile(&model, &check, encoding, &budget, &Stats::default()) {
            Ok(script) => script,
            Err(Error::Size { .. }) => {
                refused += 1;
                continue;
            }
            Err(Error::Unsupported(_)) => {
                let default = compile(&model, &check, Encoding::Auto, &budget, &Stats::default());
                assert!(default.is_err(), "only {encoding:?} refuses\n{}", show(&model, &check));
                refused += 1;
                continue;
            }
            Err(other) => panic!("seed {seed}: {other}"),
        };
        load(&mut z3, &script);
        for (exponents, truth) in testing::samples(seed, &model, &check, 10) {
            match is_sat(&mut z3, &script, &pins(&exponents)) {
                None => {
                    println!("z3 gave up on seed {seed} of {name}, {} terms", script.store.size());
                    undecided += 1;
                    break;
                }
                Some(answer) => {
                    assert_eq!(
                        answer,
                        truth,
                        "seed {seed}, {exponents:?}\n{}",
                        show(&model, &check)
                    );
                    *(if truth { &mut accepted } else { &mut rejected }) += 1;
                }
            }
        }
        check_free_solutions(&mut z3, &model, &check, &script);
    }

    println!(
        "{name}: {models} models ({refused} refused), {accepted} accepted and \
         {rejected} rejected words agree, z3 gave up on a word of {undecided} models"
    );
    assert!(accepted.min(rejected) >= quick, "too few words of one outcome");
    assert!(refused * 5 <= models && undecided * 8 <= models, "too many cases were not compared");
}

macro_rules! agreement_tests {
    ($($name:ident: $encoding:ident, $make:expr;)*) => {
        $(#[test]
        fn $name() {
            agrees_with_interpreter(stringify!($name), Encoding::$encoding, $make);
        })*
    };
}

fn of(kind: Kind) -> impl Fn(u64) -> (Model, Check) {
    move |seed| testing::case(seed, kind)
}

/// Under `not`, channels are compared stretch by stretch.
fn complement(make: impl Fn(u64) -> (Model, Check)) -> impl Fn(u64) -> (Model, Check) {
    move |seed| {
        let (model, check) = make(seed);
        (model, Check { expression: check.expression.negated(), ..check })
    }
}

agreement_tests! {
    automata: Auto, of(Kind::Automaton);
    automata_without_a_counter: Paper, models::deterministic;
    automata_with_a_counter: Auto, models::deterministic;
    automata_with_independent_loops: Paper, models::loops;
    automata_with_a_ring: Auto, models::ring;
    grammars: Auto, of(Kind::Grammar);
    grammars_with_knots: Auto, models::knots;
    grammars_with_brackets: Auto, models::brackets;
    grammars_with_brackets_apart: Auto, models::brackets_apart;
    grammars_on_long_patterns: Auto, models::long_brackets;
    tapes: Auto, of(Kind::Tapes);
    letter_bounded_by_product: Paper, of(Kind::LetterBounded);
    letter_bounded_by_schedule: Schedule, of(Kind::LetterBounded);
    counters_directly: Auto, of(Kind::Counters);
    counters_by_automata: Paper, of(Kind::Counters);
    counters_negated: Auto, complement(of(Kind::Counters));
    counters_with_transfers: Auto, models::transfers;
    counters_with_clauses: Auto, models::clauses;
    channels_directly: Auto, of(Kind::Channels);
    channels_by_automata: Paper, of(Kind::Channels);
    channels_negated: Auto, complement(of(Kind::Channels));
    channels_out_of_step: Auto, models::traffic;
    channels_out_of_step_negated: Auto, complement(models::traffic);
    channels_with_few_contents: Auto, models::rotation;
    stacks_directly: Auto, of(Kind::Stacks);
    stacks_by_automata: Paper, of(Kind::Stacks);
    mixed_machines_directly: Auto, of(Kind::Mixed);
    mixed_machines_by_automata: Paper, of(Kind::Mixed);
    additions: Auto, of(Kind::Additions);
    additions_negated: Auto, complement(of(Kind::Additions));
    additions_by_automata: Paper, of(Kind::Additions);
    deadlocks: Auto, models::deadlocks;
    deadlocks_negated: Auto, complement(models::deadlocks);
    boolean_combinations: Auto, of(Kind::Boolean);
}

#[test]
fn family_is_a_disjunction() {
    let (mut z3, mut accepted, mut rejected) = (start(), 0, 0);
    for seed in seeds() {
        let (model, check) = testing::case(seed, Kind::LetterBounded);
        let budget = Budget::default();
        let stats = Stats::default();
        let mut family = Family::new(&model, &check, &budget, &stats).unwrap();
        let scripts: Vec<_> = family.by_ref().take(24).map(Result::unwrap).collect();
        let samples = testing::samples(seed, &model, &check, 6);
        if !family.is_finished() {
            continue;
        }
        let mut answers = vec![Vec::new(); samples.len()];
        for script in &scripts {
            load(&mut z3, script);
            for (answers, (exponents, _)) in answers.iter_mut().zip(&samples) {
                answers.push(Logic::Atom(is_sat(&mut z3, script, &pins(exponents))));
            }
        }
        for (answers, (exponents, truth)) in answers.into_iter().zip(&samples) {
            let Some(found) = Logic::Or(answers).evaluate(&|answer| *answer) else { continue };
            assert_eq!(found, *truth, "seed {seed}, {exponents:?}\n{}", show(&model, &check));
            *(if *truth { &mut accepted } else { &mut rejected }) += 1;
        }
    }
    assert!(accepted >= 4 && rejected >= 4);
}
