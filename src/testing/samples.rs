//! Exponent vectors on both sides of a check's border, with the truth about each.

use fastrand::Rng;
use num_traits::Zero;

use super::basics::{chance, pick};
use crate::base::{Budget, Int, Limit, Map, TiVec};
use crate::interpret::replay;
use crate::model::{BlockId, Check, Model, Pattern};

type Exponents = TiVec<BlockId, Int>;

/// Up to `count` different vectors, each with whether the check admits it and holds its word.
///
/// About half are accepted, if that many are found. The others lie near them.
pub fn samples(seed: u64, model: &Model, check: &Check, count: usize) -> Vec<(Exponents, bool)> {
    let rng = &mut Rng::with_seed(seed);
    let pattern = check.pattern.as_ref().expect("samples need a pattern");
    let budget = Budget::default().capped(Limit::Replay, 50_000);
    let mut known: Map<Exponents, Option<bool>> = Map::default();
    let mut truth = |exponents: &Exponents| match known.insert(exponents.clone(), None) {
        Some(_) => None,
        None if !check.admits(exponents) => Some(false),
        None => replay(model, &check.expression, &pattern.words(exponents), &budget).accepted,
    };
    let (mut accepted, mut near, mut far) = (Vec::<Exponents>::new(), Vec::new(), Vec::new());
    for _ in 0..200 + 20 * count {
        if accepted.len() >= count && near.len() >= count {
            break;
        }
        let origin = rng.choice(&accepted).filter(|_| chance(rng, 70));
        let exponents = match origin {
            Some(origin) => nudged(rng, origin),
            None => fitting(rng, pattern),
        };
        match truth(&exponents) {
            Some(true) => accepted.push(exponents),
            // Those that only miss the pattern are many, and say little about the languages.
            Some(false) if origin.is_some() && (check.admits(&exponents) || chance(rng, 20)) => {
                near.push(exponents);
            }
            Some(false) => far.push(exponents),
            None => {}
        }
    }
    rng.shuffle(&mut accepted);
    rng.shuffle(&mut near);
    near.extend(far);
    accepted.truncate(count.div_ceil(2).max(count.saturating_sub(near.len())));
    near.truncate(count - accepted.len());
    let accepted = accepted.into_iter().map(|exponents| (exponents, true));
    accepted.chain(near.into_iter().map(|exponents| (exponents, false))).collect()
}

fn fitting(rng: &mut Rng, pattern: &Pattern) -> Exponents {
    let mut exponents: Exponents = pattern.blocks.iter().map(|_| Int::zero()).collect();
    let most = pick(rng, &[1, 2, 3, 6]);
    for sides in &pattern.tapes {
        for id in pick(rng, sides).map(BlockId::from) {
            let count = &pattern.blocks[id].count;
            let value = &count.min + rng.u32(..=most);
            exponents[id] = count.max.iter().fold(value, |value, max| value.min(max.clone()));
        }
    }
    for (first, second) in pattern.equal_counts() {
        exponents[second] = exponents[first].clone();
    }
    exponents
}

fn nudged(rng: &mut Rng, origin: &Exponents) -> Exponents {
    let mut exponents = origin.clone();
    let change = pick(rng, &[-2, -1, -1, -1, 1, 1, 1, 2, 5]);
    for _ in 0..pick(rng, &[1, 1, 2, 3]).min(origin.len()) {
        let exponent = &mut exponents[BlockId::from(rng.usize(..origin.len()))];
        *exponent = Int::zero().max(&*exponent + change);
    }
    exponents
}
