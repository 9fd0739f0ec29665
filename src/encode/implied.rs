//! The bounds on the counts that the `where` and the shared names imply.

use itertools::Itertools;

use crate::base::{Comparison, Interval, Linear, Map, TiVec};
use crate::model::{BlockId, Constraint, Logic, Pattern};

pub type Counts = TiVec<BlockId, Interval>;

/// A cycle such as `n < m and m < n` would never settle.
const MOST_SWEEPS: usize = 24;

/// Each level of `or` walks all that is under it. Leaving out deeper ones only widens the bounds.
/// The default nesting limit admits none that deep.
const DEEPEST_CASES: usize = 256;

/// Without `not`. Each atom is at least 0.
type Facts = Logic<Linear<BlockId>>;

/// `None` if no counts are left.
pub fn tightened(
    constraint: Option<&Constraint>,
    pattern: &Pattern,
    mut counts: Counts,
) -> Option<Counts> {
    let equal = pattern.equal_counts().into_iter().map(|(earlier, later)| {
        Logic::Atom(Comparison::zero(Linear::variable(earlier) - Linear::variable(later)))
    });
    let facts = Logic::And(constraint.into_iter().cloned().chain(equal).collect()).inequalities();
    let mut conjuncts = facts.conjuncts();
    let mentioned = blocks_in(&facts);
    for _ in 0..MOST_SWEEPS {
        let before = ranges_of(&mentioned, &counts);
        conjuncts.iter().for_each(|conjunct| tighten(conjunct, &mut counts, DEEPEST_CASES));
        if before == ranges_of(&mentioned, &counts) {
            break;
        }
        // A chain of comparisons is through in two sweeps, whichever way it is written.
        conjuncts.reverse();
    }
    (!counts.iter().any(Interval::is_empty)).then_some(counts)
}

fn tighten(facts: &Facts, counts: &mut Counts, levels: usize) {
    match facts {
        Logic::Atom(term) => term.tighten(counts),
        Logic::And(parts) => parts.iter().for_each(|part| tighten(part, counts, levels)),
        Logic::Or(cases) if levels > 0 => tighten_to_hull(cases, counts, levels - 1),
        Logic::Or(_) | Logic::Not(_) => {}
    }
}

/// A count that every possible case bounds lies in the hull of those bounds.
fn tighten_to_hull(cases: &[Facts], counts: &mut Counts, levels: usize) {
    let mut hulls: Map<BlockId, (Interval, usize)> = Map::default();
    let mut possible = 0;
    for case in cases {
        let blocks = blocks_in(case);
        let before = ranges_of(&blocks, counts);
        tighten(case, counts, levels);
        let restore = |(&block, range)| std::mem::replace(&mut counts[block], range);
        let after: Vec<Interval> = blocks.iter().zip(before).map(restore).collect();
        if after.iter().any(Interval::is_empty) {
            continue;
        }
        possible += 1;
        for (block, range) in blocks.into_iter().zip(after) {
            let (hull, cases) = hulls.entry(block).or_insert_with(|| (range.clone(), 0));
            (*hull, *cases) = (hull.hull(&range), *cases + 1);
        }
    }
    for (block, (hull, cases)) in hulls {
        if cases == possible {
            counts[block] = hull;
        }
    }
}

fn blocks_in(facts: &Facts) -> Vec<BlockId> {
    facts.atoms().into_iter().flat_map(Linear::variables).unique().collect()
}

fn ranges_of(blocks: &[BlockId], counts: &Counts) -> Vec<Interval> {
    blocks.iter().map(|&block| counts[block].clone()).collect()
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::base::{Int, Limit, Limits};
    use crate::model::Check;
    use crate::syntax::tests::model;
    use crate::testing::patterns::constraint;

    fn check(text: &str) -> Check {
        model(&format!("grammar G {{ S -> a }}\ncheck G within {text}")).checks.remove(0)
    }

    fn ranges(check: &Check) -> Option<Counts> {
        crate::encode::widest_counts(check, check.pattern.as_ref().unwrap())
    }

    #[test]
    fn bounds_pass_through_cases_and_chains() {
        for (text, min, max) in [
            ("a^n where n == 3 or n == 5", 3, 5),
            ("a^n a^m where (n == m or n == 1) and m == 4 and (n < 0 or n > 0)", 1, 4),
            ("a^n a^m a^o a^p a^q where n <= m and m <= o and o <= p and p <= q and q <= 5", 0, 5),
        ] {
            assert_eq!(ranges(&check(text)).unwrap()[BlockId(0)], Interval::between(min, max));
        }
    }

    #[test]
    fn bounds_pass_through_all_the_nesting_allowed_by_default() {
        let levels = Limits::default().get(Limit::Nesting);
        let (open, close) = ("n == 3 or n >= 4 and (".repeat(levels), ")".repeat(levels));
        let work = || ranges(&check(&format!("a^n where {open}n == 4 or n == 5{close}")));
        let ranges =
            std::thread::scope(|it| Limits::default().spawn(it, work).unwrap().join().unwrap());
        assert_eq!(ranges.unwrap()[BlockId(0)], Interval::between(3, 5));
    }

    #[test]
    fn no_admitted_counts_are_cut_off() {
        let (rng, mut check, mut bounded) = (&mut Rng::with_seed(0), check("a* a* a*"), 0);
        for _ in 0..1_000 {
            let near = [(); 3].map(|()| Int::from(rng.u8(..4)));
            let mut part = || Logic::And(vec![constraint(rng, &near), constraint(rng, &near)]);
            check.constraint = Some(Logic::And(vec![Logic::Or(vec![part(), part()]), part()]));
            let ranges = ranges(&check);
            bounded += usize::from(ranges.iter().flatten().any(|range| range.max.is_some()));
            for counts in std::iter::repeat_n(0..5, 3).multi_cartesian_product() {
                let counts: TiVec<BlockId, Int> = counts.into_iter().map(Int::from).collect();
                let holds =
                    |ranges: &Counts| ranges.iter().zip(&counts).all(|(r, k)| r.contains(k));
                assert!(!check.admits(&counts) || ranges.as_ref().is_some_and(holds), "{check:?}");
            }
        }
        assert!(bounded > 100, "{bounded}");
    }
}
