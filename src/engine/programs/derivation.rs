//! A run through the states that Spacer's refutation names.
//!
//! Only the ground atoms are read. The steps between them are found again, so the shape of the
//! proof does not matter, and nothing in it is trusted.

use itertools::Itertools;

use crate::arith::{Point, Term, is_zero, substituted};
use crate::base::{Int, Map, Result, TiVec};
use crate::engine::programs::oracle::Oracle;
use crate::model::Logic;
use crate::model::hint::Step;
use crate::model::nested::Piece;
use crate::smtlib::{Tokens, symbol};
use crate::system::program::{Clauses, Location, Program};
use crate::system::rule::Leg;

/// The start and the steps. `None` if the states do not lead to a goal.
pub fn run(
    program: &Program,
    clauses: &Clauses,
    refutation: &str,
    oracle: &mut Oracle,
) -> Result<Option<(Point, Vec<Piece<Step>>)>> {
    let mut unseen = states(program, clauses, refutation);
    let start = program.start();
    let starts = unseen[Location::START].extract_if(.., |state| state.meets(&start));
    let mut path = starts.map(|state| (Location::START, state, None)).collect_vec();
    // Depth first. All starts lie at the bottom of the path, and the topmost of them counts.
    while let Some((location, state, _)) = path.last() {
        if state.meets(&program.sites[*location].goal) {
            let first = path.iter().rposition(|entry| entry.2.is_none()).unwrap_or(0);
            let start = path[first].1.clone();
            return Ok(Some((
                start,
                path.drain(first..).filter_map(|it| it.2.flatten()).collect(),
            )));
        }
        match step(program, *location, state, &mut unseen, oracle)? {
            Some((to, next, piece)) => path.push((to, next, Some(piece))),
            None => _ = path.pop(),
        }
    }
    Ok(None)
}

type States = TiVec<Location, Vec<Point>>;
/// Where a step ends, and its letter if it has one.
type Hop = (Location, Point, Option<Piece<Step>>);

/// A step to one of the unseen states, which is then seen.
fn step(
    program: &Program,
    from: Location,
    state: &Point,
    unseen: &mut States,
    oracle: &mut Oracle,
) -> Result<Option<Hop>> {
    let known = |id| state.0.get(&id).map_or(Term::variable(id), |it| Term::number(it.clone()));
    let rules = &program.sites[from].rules;
    // The refutation names its states mostly in their order.
    let most = rules.iter().map(|rule| unseen[rule.to].len()).max().unwrap_or(0);
    for (place, rule) in (0..most).cartesian_product(rules) {
        let Some(next) = unseen[rule.to].get(place) else { continue };
        let arrives = next.0.iter().map(|(&id, value)| is_zero(rule.value(id).plus(-value)));
        let step = Logic::conjunction(arrives.chain([rule.guard()]));
        if let Some(locals) = oracle.solve(&substituted(&step, |term| term.substitute(known)))? {
            let piece =
                Leg::run(&rule.trace, &locals.0.into_iter().chain(state.0.clone()).collect());
            let piece = piece.and_then(|mut run| run.pop());
            return Ok(Some((rule.to, unseen[rule.to].remove(place), piece)));
        }
    }
    Ok(None)
}

fn states(program: &Program, clauses: &Clauses, refutation: &str) -> States {
    let names = clauses.predicates.iter_enumerated().map(|(at, it)| (it.0.as_str(), at));
    let locations: Map<&str, Location> = names.collect();
    let mut tokens = Tokens::new(refutation);
    let places = std::iter::from_fn(|| Some((tokens.take().ok()?, tokens)));
    let ground = places.filter_map(|(token, mut arguments)| {
        let at = *locations.get(symbol(token))?;
        let values = program.sites[at].live.iter().map(|_| arguments.constant());
        Some((at, values.collect::<Option<Vec<Int>>>()?))
    });
    let mut states: States = program.sites.iter().map(|_| Vec::new()).collect();
    for (at, values) in ground.unique() {
        states[at].push(program.sites[at].live.iter().copied().zip(values).collect());
    }
    states
}
