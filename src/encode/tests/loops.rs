//! Machines with all their features against the plain stepper, which needs no hint and never gives up.

use fastrand::Rng;
use itertools::Itertools;

use super::support::{is_sat, load, pins, start};
use crate::base::{Budget, Error, Int, Interval, Stats, TiVec};
use crate::encode::{Encoding, compile};
use crate::model::{Block, BlockId, Check, Definition, Logic, Pattern};
use crate::testing::stepper::Concrete;
use crate::testing::{self, Features};

#[test]
fn additions_agree_with_the_stepper() {
    let (mut z3, mut seen, mut refused) = (start(), [0; 2], 0);
    for seed in 0..testing::how_many(60) {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, letters) = testing::model_with_letters(4);
        let features = Features { open_values: false, ..Features::some_additions(rng) };
        let machine = testing::machine(rng, &letters, features);
        let (word, _) = testing::walk(rng, &machine);
        if word.is_empty() {
            continue;
        }
        let blocks = word.iter().map(|power| Block::new(power.word.clone(), Interval::naturals()));
        let id = testing::add_language(&mut model, Definition::Machine(machine.clone()));
        let is_negated = seed % 3 == 0;
        let expression = if is_negated { Logic::Atom(id).negated() } else { Logic::Atom(id) };
        let check = Check { pattern: Some(Pattern::row(blocks)), ..Check::of("c", expression) };
        let encoding = if seed % 5 == 0 { Encoding::Paper } else { Encoding::Auto };
        let script = match compile(&model, &check, encoding, &Budget::default(), &Stats::default())
        {
            Err(Error::Unsupported(_)) => {
                refused += 1;
                continue;
            }
            script => script.unwrap(),
        };
        load(&mut z3, &script);
        for _ in 0..10 {
            let vary =
                |count: &Int| if rng.u8(..3) == 0 { rng.u8(..9).into() } else { count.clone() };
            let counts: TiVec<BlockId, Int> = word.iter().map(|p| &p.count).map(vary).collect();
            let spelt =
                word.iter().zip(&counts).flat_map(|(p, k)| p.word.repeat(k.try_into().unwrap()));
            let ends = Concrete::initial(&machine, 0)[0].runs(&machine, &spelt.collect_vec());
            let truth = ends.iter().any(|end| end.is_goal(&machine));
            let Some(answer) = is_sat(&mut z3, &script, &pins(&counts)) else { break };
            assert_eq!(answer, truth != is_negated, "seed {seed} {counts:?} {word:?} {machine:?}");
            seen[usize::from(truth)] += 1;
        }
    }
    let models = testing::how_many(60);
    assert!(
        seen.iter().all(|&words| words >= models) && refused * 8 <= models,
        "{seen:?} {refused}"
    );
}
