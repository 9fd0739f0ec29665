//! Each reduction against an exhaustive exploration of random nets.

use fastrand::Rng;

use super::draft::Draft;
use super::pipeline::{CHEAP, COSTLY, Reduced, finish, reduce};
use crate::base::Budget;
use crate::model::{Letter, Power};
use crate::system::net::Net;
use crate::system::net::random::{explore, random_net, reaches_goal};
use crate::testing;

/// The answer must be the same, and the witness must be one of the original net.
fn compare(net: &Net<i64>, expected: &Option<Vec<Letter>>, reduced: &Reduced, case: &str) {
    let Some(found) = explore(&reduced.net) else { return };
    assert_eq!(found.is_some(), expected.is_some(), "{case}");
    let Some(run) = found else { return };
    let run = [Power { word: run, count: 1.into() }];
    let word = reduced.origin.word(&run, &Budget::default()).unwrap();
    assert!(reaches_goal(net, &word), "{case}: {word:?}");
}

#[test]
fn each_reduction_keeps_the_answer_and_maps_the_witness_back() {
    let budget = &Budget::default();
    let reductions: Vec<_> = CHEAP.into_iter().chain(COSTLY.map(|it| it.0)).collect();
    // How often each one changes a net, for formulas and for deadlocks.
    let mut uses = vec![[0; 2]; reductions.len()];
    for seed in 0..testing::how_many(1_200) {
        let net = random_net(&mut Rng::with_seed(seed));
        let Some(expected) = explore(&net) else { continue };
        for (index, reduction) in reductions.iter().enumerate() {
            let mut draft = Draft::new(net.clone());
            let before = draft.size();
            reduction(&mut draft, budget).unwrap();
            if draft.size() != before {
                uses[index][usize::from(net.seeks_deadlock)] += 1;
                let reduced = finish(draft, "", budget).unwrap();
                compare(&net, &expected, &reduced, &format!("seed {seed}, reduction {index}"));
            }
        }
        compare(&net, &expected, &reduce(net.clone(), budget).unwrap(), &format!("seed {seed}"));
    }
    assert!(uses.iter().all(|it| it[0] >= 5), "{uses:?}");
    assert_eq!(uses.iter().filter(|it| it[1] >= 5).count(), 8, "{uses:?}");
}
