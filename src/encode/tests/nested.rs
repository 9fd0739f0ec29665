//! Fixed counts and inner loops, which must not be written out, against the stepper and the
//! interpreter.

use fastrand::Rng;
use itertools::Itertools;

use super::loops::has_values;
use super::models::{parse, pick};
use super::programs;
use super::support::{is_sat, load, pins, show, start};
use crate::base::{Budget, Error, Int, Limit, Stats, TiVec};
use crate::encode::{Encoding, compile};
use crate::interpret::replay_hinted;
use crate::model::machine::Target;
use crate::model::nested::spelled;
use crate::model::{Block, BlockId, Definition, Logic};
use crate::testing::how_many;
use crate::testing::stepper::Concrete;

/// `make` gives the transitions and the pattern.
fn agrees(make: impl Fn(&mut Rng) -> (String, String)) {
    let (mut z3, models) = (start(), how_many(25));
    // Nothing can be unrolled or written out, and a known run has only a few phases.
    let budget = &Budget::default().capped(Limit::Unroll, 8).capped(Limit::Blocks, 0);
    let (mut seen, mut refused) = ([0; 2], 0);
    for seed in 0..models {
        let rng = &mut Rng::with_seed(seed);
        let (transitions, pattern) = make(rng);
        let variables = programs::VARIABLES;
        let (mut model, mut check) =
            parse(&format!("machine M {{ {variables}\n{transitions} }}\ncheck M within {pattern}"));
        let pattern = check.pattern.clone().unwrap();
        let Definition::Machine(machine) = &mut model.languages.raw[0].definition else { panic!() };
        let sample = |_| {
            let count = |it: &Block| it.count.fixed().cloned().unwrap_or(rng.u8(..5).into());
            let counts: TiVec<BlockId, Int> = pattern.blocks.iter().map(count).collect();
            let word = spelled(&pattern.nested_words(&counts)[0], &[], 100_000).unwrap();
            (counts, Concrete::initial(machine, 0)[0].runs(machine, &word))
        };
        let samples = (0..6).map(sample).filter(|it| pattern.fits(&it.0)).collect_vec();
        let ends = Logic::Or(samples.iter().take(4).flat_map(|it| &it.1).map(has_values).collect());
        machine.targets.push(Target { name: None, condition: ends.negated_unless(seed % 3 > 0) });
        let (machine, is_negated) = (machine.clone(), seed % 4 == 1);
        check.expression = check.expression.negated_unless(!is_negated);
        let script = match compile(&model, &check, Encoding::Auto, budget, &Stats::default()) {
            Err(Error::Unsupported(_)) => {
                refused += 1;
                continue;
            }
            script => script.unwrap(),
        };
        load(&mut z3, &script);
        for (counts, ends) in samples {
            let is_member = ends.iter().any(|end| end.is_goal(&machine));
            let (word, plain) = (pattern.nested_words(&counts), &Budget::default());
            let replay =
                replay_hinted(&model, &check.expression, &word, &Default::default(), plain);
            let answers = [is_sat(&mut z3, &script, &pins(&counts)), replay.accepted];
            let is_wrong = answers.contains(&Some(is_member == is_negated));
            assert!(!is_wrong, "seed {seed}, {counts:?}, {answers:?}\n{}", show(&model, &check));
            seen[usize::from(is_member)] += u64::from(answers[0].is_some());
        }
    }
    println!("{seen:?} words rejected and accepted, {refused} refused");
    assert!(seen.iter().all(|&words| words * 2 >= models), "too few words of one outcome");
    assert!(refused * 2 <= models, "too many cases were not compared");
}

#[test]
fn fixed_counts() {
    agrees(|rng| {
        let kinds =
            [programs::polynomials, programs::polynomials, programs::phases, programs::wraps];
        let (a, count) = (kinds[rng.usize(..kinds.len())](rng), rng.u32(9..25));
        let b = pick(rng, &["y += 3", "x -= 2", "x += 1, z -= 5", "w += 1"]);
        let pattern =
            pick(rng, &["a^N", "a^N b*", "b* a^N", "b* a^N"]).replace('N', &count.to_string());
        (format!("a: {a}\nb: {b}"), pattern)
    });
}

#[test]
fn inner_loops() {
    agrees(|rng| {
        let inner = [
            "x += 1, y += 2",
            "x < 40, x += 1, z -= 1",
            "x != 25, x += 1",
            "n -= 1, y += 1",
            "y += x, x += 1",
            "x := (x + 3) % 7, y += 1",
            "z := x, x += 2",
        ];
        let outer = [
            "x := 0",
            "x := 0, w += 1",
            "n += 20",
            "y <= 300, x -= 17",
            "x >= 3, x := 1",
            "true",
            "t := any, t >= 0, t <= 1, y += t",
        ];
        let [a, b] = match rng.u8(..5) {
            0 => ["s -> s", "s -> s"],
            1 => ["u -> u", "s -> u"],
            2 => ["u -> u", ""],
            _ => ["", ""],
        };
        let patterns = [
            "(b a^18 c)*",
            "c* (a^20 b)* a*",
            "(b a^m c)^12",
            "d? (a^m b)^11 a^m",
            "d? (b a^m)^10",
            "(a^@1 b)^14 c*",
            "((a^9 b)^10 c)*",
            "((a^m b)^9 c)^10",
        ];
        let back = if b == "s -> u" { "u -> s" } else { "" };
        let (inner, outer) = (pick(rng, &inner), pick(rng, &outer));
        let transitions =
            format!("start s\na: {a} {inner}\nb: {b} {outer}\nc: {back} t += 1\nd: s -> u");
        (transitions, pick(rng, &patterns).to_owned())
    });
}
