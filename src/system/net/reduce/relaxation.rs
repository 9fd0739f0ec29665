//! What the state equation over the rationals decides: atoms of the goal, and implicit places.
//!
//! The net keeps its runs, so both keep every goal. Each refutation is checked in integers.

use itertools::Itertools;

use super::draft::Draft;
use crate::arith::simplex::{Outcome, Simplex, whole_multiple};
use crate::base::{Budget, Map, Result};
use crate::model::Logic;
use crate::system::net::dense::Dense;
use crate::system::net::form::{Guard, Net, Place, Vector, entry, support};

/// The arithmetic that one pass may spend. A solver does better on what is larger.
const EFFORT: usize = 30_000_000;

pub fn decide_atoms(draft: &mut Draft, budget: &Budget) -> Result<()> {
    let mut relaxation = Relaxation::of(&draft.net);
    let (goal, mut known) = (draft.net.goal(), Map::default());
    for guard in goal.atoms().into_iter().unique() {
        // An atom can only be constant with the value that it starts with.
        let holds = guard.holds_in(&relaxation.start);
        let change = if holds { guard.opposite() } else { guard.clone() };
        if relaxation.excludes(&change, &[Vec::new()], budget)? {
            known.insert(guard, holds);
        }
    }
    let decided = |guard: &Guard<i64>| known.get(guard).copied().map(Logic::constant);
    let simple = goal.substitute(&mut |it| decided(it).unwrap_or_else(|| Logic::Atom(it.clone())));
    draft.net.set_goal(&simple);
    Ok(())
}

/// Drops each hidden place that is never alone in keeping a rule from firing.
pub fn drop_implicit(draft: &mut Draft, budget: &Budget) -> Result<()> {
    let (net, roles) = (&draft.net, draft.roles());
    let mut relaxation = Relaxation::of(net);
    let takers = net.rules_by(|rule| support(&rule.pre.tokens));
    let mut is_kept = net.per_place(true);
    for place in net.place_ids().filter(|&place| roles[place].is_hidden()) {
        let preconditions = takers[place].iter().map(|&id| &net.rules[id].pre);
        let mut is_implicit = true;
        for (count, preconditions) in preconditions
            .into_group_map_by(|it| it.least(place))
            .into_iter()
            .sorted_by_key(|it| it.0)
        {
            let others = preconditions.iter().map(|precondition| {
                precondition
                    .tokens
                    .iter()
                    .copied()
                    .filter(|it| it.0 != place && is_kept[it.0])
                    .collect_vec()
            });
            let others = others.collect_vec();
            is_implicit = is_implicit
                && others.iter().all(|tokens| !tokens.is_empty())
                && relaxation.excludes(&Guard::tokens(place, count).opposite(), &others, budget)?;
        }
        is_kept[place] = !is_implicit;
    }
    draft.retain_places(|place| is_kept[place]);
    Ok(())
}

struct Relaxation {
    start: Dense,
    effects: Vec<Vector<i64>>,
    /// The cost of setting a problem up, and about that of a pivot.
    size: usize,
    effort: usize,
}

impl Relaxation {
    fn of(net: &Net<i64>) -> Self {
        let effects = net.effects();
        let size = net.places + effects.iter().map(|effect| 1 + effect.len()).sum::<usize>();
        Self { start: net.start(), effects, size, effort: 0 }
    }

    /// Whether no reachable marking passes the guard and has the tokens of one of the vectors.
    fn excludes(
        &mut self,
        guard: &Guard<i64>,
        any: &[Vector<i64>],
        budget: &Budget,
    ) -> Result<bool> {
        let places = self.start.len();
        if self.effort + places.saturating_mul(places + self.size) > EFFORT {
            return Ok(false);
        }
        // The guard is a row behind those of the places.
        let weight = |place| i128::from(entry(&guard.weights, place).copied().unwrap_or(0));
        let with_guard = |vector: &Vector<i64>| {
            let gain = vector.iter().map(|&(place, count)| weight(place) * i128::from(count)).sum();
            let rows = vector.iter().map(|&(place, count)| (place.index(), i128::from(count)));
            rows.chain((gain != 0).then_some((places, gain))).collect_vec()
        };
        let floats =
            |rows: &[(usize, i128)]| rows.iter().map(|it| (it.0, it.1 as f64)).collect_vec();
        let columns = self.effects.iter().map(with_guard).collect_vec();
        let costed = columns.iter().map(|column| (floats(column), 1.0)).collect();
        let mut simplex = Simplex::new(costed, &vec![false; places + 1]);
        self.effort += places * places + 32 * self.size;
        let at_start = |&(place, _): &(Place, i64)| weight(place) * i128::from(self.start[place]);
        let lack = i128::from(guard.least) - guard.weights.iter().map(at_start).sum::<i128>();
        for tokens in any {
            let wanted = |place| entry(tokens, place).copied().unwrap_or(0) - self.start[place];
            let sides = self.start.keys().map(|place| (place.index(), wanted(place).into()));
            let sides = sides.chain([(places, lack)]).filter(|it| it.1 != 0).collect_vec();
            let before = simplex.work();
            let outcome = simplex.solve(&floats(&sides), budget)?;
            self.effort += simplex.work() - before + self.size;
            let Outcome::Infeasible(ray) = outcome else { return Ok(false) };
            if self.effort > EFFORT || !refutes(&ray, &columns, &sides) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether the ray, made whole, weighs the rows so that no column gains, though the sides do.
fn refutes(ray: &[f64], columns: &[Vec<(usize, i128)>], sides: &[(usize, i128)]) -> bool {
    let Some(whole) = whole_multiple(ray) else { return false };
    let mut weights = vec![0; ray.len()];
    whole.into_iter().for_each(|(row, weight)| weights[row] = i128::from(weight));
    let gain = |rows: &[(usize, i128)]| {
        rows.iter()
            .try_fold(0, |sum: i128, &(row, by)| sum.checked_add(by.checked_mul(weights[row])?))
    };
    weights.iter().all(|&weight| weight >= 0)
        && gain(sides).is_some_and(|gain| gain > 0)
        && columns.iter().all(|column| gain(column).is_some_and(|gain| gain <= 0))
}
