//! Whether two definitions differ only in their names and in the order of their lines.
//!
//! Colour refinement guesses the renaming, without backtracking, so it may miss one. The guess is
//! then applied, and only equal shapes count.

use std::hash::{BuildHasher, Hash};

use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::shape::{Name, Shape};
use crate::base::{Budget, Map, Result};
use crate::model::Definition;

/// In parts of shapes visited. It takes about a tenth of a second.
const EFFORT: usize = 3_000_000;

type Colours = Map<Name, u64>;

pub fn are_alike(left: &Definition, right: &Definition, budget: &Budget) -> Result<bool> {
    let letters = |definition: &Definition| definition.letters().into_iter().sorted().collect_vec();
    if letters(left) != letters(right) {
        return Ok(false);
    }
    let shapes = [left, right].map(Shape::of);
    let mut colours = [Colours::default(), Colours::default()];
    let (mut classes, mut effort) = (None, 0);
    while effort < EFFORT {
        budget.check_time()?;
        colours = [0, 1].map(|side| refined(&shapes[side], &colours[side], &mut effort));
        let [ours, theirs] = colours.each_ref().map(|colours| {
            colours.iter().map(|(&name, &colour)| (colour, name)).sorted().collect_vec()
        });
        if !ours.iter().map(|entry| entry.0).eq(theirs.iter().map(|entry| entry.0)) {
            return Ok(false);
        }
        let count = Some(ours.iter().dedup_by(|a, b| a.0 == b.0).count());
        if std::mem::replace(&mut classes, count) != count {
            continue;
        }
        let renaming: Map<Name, Name> = ours.iter().zip(&theirs).map(|(a, b)| (a.1, b.1)).collect();
        if shapes[0].renamed(&|name| renaming[&name]) == shapes[1].renamed(&|name| name) {
            return Ok(true);
        }
        let Some(tie) = ours.windows(2).position(|pair| pair[0].0 == pair[1].0) else { break };
        for (colours, (colour, name)) in colours.iter_mut().zip([ours[tie], theirs[tie]]) {
            colours.insert(name, mix((colour, "chosen")));
        }
    }
    Ok(false)
}

fn mix(value: impl Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(value);
    (hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(32)
}

/// A name's new colour sums up its old one and all the places where it stands.
fn refined(shape: &Shape, old: &Colours, effort: &mut usize) -> Colours {
    let mut places = Vec::new();
    digest(shape, old, &mut places, effort);
    let mut new = Colours::default();
    for (name, place) in places {
        let colour = new.entry(name).or_default();
        *colour = colour.wrapping_add(mix(place));
    }
    new
}

/// A hash of the coloured shape. Adds each name in it to `places`, with a hash of its surroundings.
fn digest(shape: &Shape, old: &Colours, places: &mut Vec<(Name, u64)>, effort: &mut usize) -> u64 {
    *effort += 1;
    let (parts, is_ordered) = match shape {
        Shape::Name(name) => {
            let colour = mix((name.0, old.get(name)));
            places.push((*name, colour));
            return colour;
        }
        Shape::Number(number) => return mix(number),
        Shape::Row(_, parts) => (parts, true),
        Shape::Bag(_, parts) => (parts, false),
    };
    let mut whole = mix(shape.tag());
    for (index, part) in parts.iter().enumerate() {
        let first = places.len();
        let own = mix((is_ordered.then_some(index), digest(part, old, places, effort)));
        places[first..].iter_mut().for_each(|place| place.1 = mix((place.1, own)));
        whole = whole.wrapping_add(own);
    }
    whole
}
