//! Small random nets for tests, and the plainest way to decide them.

use fastrand::Rng;
use indexmap::IndexMap;
use itertools::Itertools;
use num_traits::ToPrimitive;

use super::form::{Guard, Net, Place, Precondition, Rule, Vector};
use super::goal::denial;
use crate::model::{Letter, Logic, Power};

const MOST_MARKINGS: usize = 300;

/// Mostly thin, so that every reduction finds work, with some inhibitor arcs, resets and transfers.
/// Rule `i` has letter `i`.
pub fn random_net(rng: &mut Rng) -> Net<i64> {
    let places = rng.usize(3..=7);
    let mut net = Net { places, seeks_deadlock: rng.u32(..5) < 2, ..Net::default() };
    net.initial = vector(rng, places, &[1, 2, 2, 3]);
    let oddity = [0, 0, 12, 30][rng.usize(..4)];
    for _ in 0..rng.usize(3..=9) {
        let tokens = vector(rng, places, &[1, 1, 1, 1, 2, 2]);
        let post = vector(rng, places, &[0, 1, 1, 1, 1, 1, 2]);
        if rng.u32(..6) == 0 {
            let pre = Precondition { tokens: post.clone(), ..Precondition::default() };
            net.rules.push(Rule { pre, post: tokens.clone(), ..Rule::default() });
        }
        let mut rule = Rule {
            pre: Precondition { tokens, ..Precondition::default() },
            post,
            ..Rule::default()
        };
        if rng.u32(..100) < oddity {
            rule.pre
                .guards
                .push(Guard::tokens(rng.usize(..places).into(), rng.i64(1..=2)).opposite());
        }
        if rng.u32(..100) < oddity {
            rule.moves.push((rng.usize(..places).into(), vector(rng, places, &[0, 0, 1])));
        }
        net.rules.push(rule);
    }
    if rng.u32(..4) == 0 {
        add_twin(&mut net, rng);
    }
    net.rules.iter_mut_enumerated().for_each(|(id, rule)| rule.label = Some(Letter(id.0)));
    let goal = match (net.seeks_deadlock, rng.u32(..8)) {
        (true, _) => Logic::conjunction(net.rules.iter().map(|it| denial(&it.pre.condition()))),
        (false, 0) => Logic::conjunction(net.place_ids().flat_map(|place| {
            let count = i64::from(rng.u32(..4) == 0);
            let least = (count > 0).then(|| Guard::tokens(place, count));
            least.into_iter().chain([Guard::tokens(place, count + 1).opposite()]).map(Logic::Atom)
        })),
        (false, depth) => formula(rng, net.places, depth / 3),
    };
    net.set_goal(&goal);
    net
}

fn vector(rng: &mut Rng, places: usize, sizes: &[usize]) -> Vector<i64> {
    let size = sizes[rng.usize(..sizes.len())];
    let entries = (0..size).map(|_| (rng.usize(..places).into(), 1 + i64::from(rng.u32(..8) == 0)));
    entries.unique_by(|it| it.0).sorted().collect()
}

/// A place with the arcs of another.
fn add_twin(net: &mut Net<i64>, rng: &mut Rng) {
    let (model, twin) = (Place::from(rng.usize(..net.places)), Place::from(net.places));
    net.places += 1;
    net.initial.extend(rng.bool().then(|| (twin, rng.i64(1..=2))));
    for vector in net.rules.iter_mut().flat_map(|rule| [&mut rule.pre.tokens, &mut rule.post]) {
        vector.extend(vector.iter().find(|it| it.0 == model).map(|it| (twin, it.1)));
    }
}

fn formula(rng: &mut Rng, places: usize, depth: u32) -> Logic<Guard<i64>> {
    if depth == 0 {
        let mut weights = vector(rng, places, &[1, 1, 1, 2]);
        weights.iter_mut().skip(1).for_each(|it| it.1 *= if rng.bool() { 1 } else { -1 });
        let guard = Guard { weights, least: rng.i64(1..=2) };
        return Logic::Atom(if rng.u32(..3) == 0 { guard.opposite() } else { guard });
    }
    let parts = [formula(rng, places, depth - 1), formula(rng, places, 0)];
    if rng.u32(..3) == 0 { Logic::disjunction(parts) } else { Logic::conjunction(parts) }
}

/// The labels of a run to a goal, if there is one. `None` if there are too many markings.
pub fn explore(net: &Net<i64>) -> Option<Option<Vec<Letter>>> {
    let mut runs = IndexMap::<_, Vec<Letter>>::from([(net.start(), Vec::new())]);
    for index in 0..MOST_MARKINGS {
        let Some((marking, run)) = runs.get_index(index) else { return Some(None) };
        let (marking, run) = (marking.clone(), run.clone());
        if net.goals.iter().any(|goal| goal.holds_in(&marking)) {
            return Some(Some(run));
        }
        for rule in net.rules.iter().filter(|rule| rule.pre.holds_in(&marking)) {
            let mut next = marking.clone();
            rule.fire_in(&mut next)?;
            runs.entry(next).or_insert_with(|| run.iter().copied().chain(rule.label).collect());
        }
    }
    None
}

/// For a net whose rule `i` has letter `i`.
pub fn reaches_goal(net: &Net<i64>, word: &[Power]) -> bool {
    let mut marking = net.start();
    let mut letters = word.iter().flat_map(|it| it.word.repeat(it.count.to_usize().unwrap()));
    letters.all(|letter| {
        let rule = &net.rules.raw[letter.index()];
        rule.pre.holds_in(&marking) && rule.fire_in(&mut marking).is_some()
    }) && net.goals.iter().any(|goal| goal.holds_in(&marking))
}
