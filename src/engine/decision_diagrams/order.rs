//! Variable orders in which each rule spans few levels, by FORCE (Aloul, Markov and Sakallah,
//! 2003).

use itertools::Itertools;

use crate::base::{Budget, Result, TiVec};
use crate::system::net::{Net, Place, flows, support};

/// The level of each place.
pub type Levels = TiVec<Place, usize>;

const ROUNDS: usize = 60;
/// A place invariant of at most so many places counts as that many rules on them.
const TIGHT_FLOW: usize = 12;

/// Those that are likely to do best come first. No measure tells for sure.
pub fn orders(net: &Net<i64>, budget: &Budget) -> Result<Vec<Levels>> {
    let places = net.rules.iter().map(|rule| rule.touched().chain(rule.pre.guarded()));
    let mut groups = places.map(|it| it.sorted().dedup().collect_vec()).unique().collect_vec();
    for flow in flows(net, budget)?.iter().filter(|flow| flow.len() <= TIGHT_FLOW) {
        groups.extend(vec![support(flow).collect_vec(); flow.len()]);
    }
    groups.retain(|group| group.len() > 1);
    let given: Levels = (0..net.places).collect();
    let mut orders = Vec::new();
    for levels in [forced(&groups, given.clone(), budget)?, given] {
        let turned = levels.iter().map(|level| net.places - 1 - level).collect();
        // Saturation gains most from rules that end low.
        let tops = |it: &Levels| -> usize {
            groups.iter().filter_map(|group| group.iter().map(|&place| it[place]).max()).sum()
        };
        orders.extend([levels, turned].into_iter().sorted_by_key(tops));
    }
    Ok(orders.into_iter().unique().collect())
}

/// Moves each place to the mean of the centres of its groups, again and again.
fn forced(groups: &[Vec<Place>], mut levels: Levels, budget: &Budget) -> Result<Levels> {
    let mut best = (usize::MAX, levels.clone());
    for _ in 0..ROUNDS {
        budget.check_time()?;
        let mut pulls: TiVec<Place, _> =
            levels.iter().map(|&it| (it as f64 * 1e-6, 1e-6)).collect();
        let mut spans = 0;
        for group in groups {
            let own = group.iter().map(|&place| levels[place]);
            spans += own.clone().minmax().into_option().map_or(0, |(low, high)| high - low);
            let centre = own.sum::<usize>() as f64 / group.len() as f64;
            group.iter().for_each(|&it| pulls[it] = (pulls[it].0 + centre, pulls[it].1 + 1.0));
        }
        if spans < best.0 {
            best = (spans, levels.clone());
        }
        let goal = |place: &Place| pulls[*place].0 / pulls[*place].1;
        let sorted = pulls.keys().sorted_by(|a, b| goal(a).total_cmp(&goal(b)));
        sorted.enumerate().for_each(|(level, place)| levels[place] = level);
    }
    Ok(best.1)
}
