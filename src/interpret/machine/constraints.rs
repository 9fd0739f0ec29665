//! What a run asks of its unknowns, and values that meet it.
//!
//! The Omega test solves the comparisons. Any other claim is split into its cases only once a
//! solution has broken it.

use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use super::claim::{Claim, Property, Test};
use super::omega;
use super::polynomial::{Polynomial, Unknown};
use crate::base::budget::Meter;
use crate::base::{Budget, Comparison, Int, Limit, Linear, Map, Relation, Result, Span};
use crate::model::machine::{Condition, Counter};

/// The unknowns that are missing have their [default](Constraints::value) value.
pub type Solution = BTreeMap<Unknown, Int>;

/// No claim here speaks of rounds.
#[derive(Clone, Default)]
pub struct Constraints {
    unknowns: usize,
    ranges: Map<Unknown, Span>,
    claims: IndexSet<Claim, FxBuildHasher>,
    conditionals: Map<(Claim, [Polynomial; 2]), Unknown>,
    quotients: Map<(Polynomial, Int), Unknown>,
    is_contradicted: bool,
}

impl Constraints {
    /// With so many unknowns, of which nothing is asked yet.
    pub fn new(unknowns: usize) -> Self {
        Self { unknowns, ..Self::default() }
    }

    pub fn fresh(&mut self, range: Span) -> Unknown {
        self.is_contradicted |= range.is_empty();
        self.ranges.insert(self.unknowns.into(), range);
        self.unknowns += 1;
        (self.unknowns - 1).into()
    }

    /// An unknown that is `then` if the claim holds, and else `otherwise`.
    pub fn either(&mut self, claim: Claim, then: Polynomial, otherwise: Polynomial) -> Unknown {
        let key = (claim, [then, otherwise]);
        if let Some(&known) = self.conditionals.get(&key) {
            return known;
        }
        let (claim, values) = key.clone();
        let [first, second] = values.each_ref().map(|value| value.span(|_| Span::ALL));
        let unknown = self.fresh(first.hull(&second));
        let [then, otherwise] = values.map(|it| Claim::zero(Polynomial::unknown(unknown) - it));
        let cases = [[claim.clone(), then], [claim.opposite(), otherwise]];
        self.claims.insert(Claim::disjunction(cases.map(Claim::conjunction)));
        self.conditionals.insert(key, unknown);
        unknown
    }

    /// `term / divisor`, rounded down. Congruent terms share an unknown.
    pub fn quotient(&mut self, term: &Polynomial, divisor: &Int) -> Polynomial {
        let (whole, rest, divisor) = term.split(divisor);
        let key = (rest, divisor);
        if key.0.is_nought() {
            return whole;
        }
        if !self.quotients.contains_key(&key) {
            let unknown = self.fresh(Span::ALL);
            let rest = key.0.clone() - Polynomial::unknown(unknown) * &key.1;
            self.claims.extend([rest.clone(), (-rest).plus(&key.1 - 1)].map(Claim::non_negative));
            self.quotients.insert(key.clone(), unknown);
        }
        whole + Polynomial::unknown(self.quotients[&key])
    }

    pub fn len(&self) -> usize {
        self.ranges.len() + self.claims.len()
    }

    /// False if it is seen that nothing meets all claims. Only [`Self::solve`] sees all.
    pub fn add(&mut self, claim: &Claim) -> bool {
        for part in claim.conjuncts() {
            match comparison(part) {
                Some(bound) if bound.term.terms().len() == 1 => self.narrow(&bound),
                _ if part.as_constant().is_some() => self.is_contradicted = true,
                _ => _ = self.claims.insert(part.clone()),
            }
        }
        !self.is_contradicted
    }

    fn narrow(&mut self, bound: &Comparison<Unknown>) {
        for term in bound.inequalities() {
            let (unknown, factor) = &term.terms()[0];
            let range = self.ranges.entry(*unknown).or_insert(Span::ALL);
            let end = term.constant.div_floor(&factor.abs());
            if factor.is_positive() {
                range.raise_min(-end)
            } else {
                range.lower_max(end)
            }
            self.is_contradicted |= range.is_empty();
        }
    }

    /// Without the unknowns that have only one value left.
    pub fn simplified(&self, term: Polynomial) -> Polynomial {
        let fixed = |unknown| self.ranges.get(&unknown)?.fixed().cloned();
        let is_simple = term.unknowns().all(|unknown| fixed(unknown).is_none());
        if is_simple { term } else { term.knowing(fixed) }
    }

    /// The solution's value, or else the one of the unknown's range that is nearest to 0.
    pub fn value(&self, unknown: Unknown, solution: &Solution) -> Int {
        let default = || {
            let Span { min, max } = self.ranges.get(&unknown)?;
            min.clone().filter(Signed::is_positive).or(max.clone().filter(Signed::is_negative))
        };
        solution.get(&unknown).cloned().or_else(default).unwrap_or_default()
    }

    pub fn evaluate(&self, term: &Polynomial, solution: &Solution) -> Int {
        term.evaluate(|part| part.unknown.map_or_else(Int::zero, |id| self.value(id, solution)))
    }

    fn holds(&self, claim: &Claim, solution: &Solution) -> bool {
        let passes = |test: &Test| Some(test.property.holds(&self.evaluate(&test.term, solution)));
        claim.evaluate(&passes) == Some(true)
    }

    /// Values that meet all claims, and one more.
    pub fn solve(&self, extra: &Claim, meter: &mut Meter) -> Result<Option<Solution>> {
        let mut solution = Solution::new();
        if self.is_contradicted || extra.as_constant() == Some(false) {
            return Ok(None);
        }
        let claims = self.claims.iter().chain(extra.conjuncts()).collect_vec();
        meter.spend(claims.iter().map(|claim| claim.cost()).sum())?;
        for group in independent_groups(&claims) {
            if !group.iter().all(|claim| self.holds(claim, &solution)) {
                let Some(values) = self.solve_group(&group, meter)? else { return Ok(None) };
                solution.extend(values);
            }
        }
        Ok(Some(solution))
    }

    fn solve_group(&self, claims: &[&Claim], meter: &mut Meter) -> Result<Option<Solution>> {
        let unknowns = claims.iter().flat_map(|claim| unknowns_of(claim)).unique().collect_vec();
        let mut start = Case { system: Vec::new(), waiting: Vec::new(), unknowns: self.unknowns };
        for (&unknown, range) in unknowns.iter().filter_map(|id| self.ranges.get_key_value(id)) {
            let value = || Linear::variable(unknown);
            let above = range.min.iter().map(|min| value().plus(-min));
            let below = range.max.iter().map(|max| (-value()).plus(max.clone()));
            start.system.extend(above.chain(below).map(Comparison::non_negative));
        }
        claims.iter().for_each(|&claim| start.assume(claim.clone()));
        let mut cases = vec![start];
        while let Some(mut case) = cases.pop() {
            let Some(found) = omega::solve(case.system.clone(), meter)? else { continue };
            let value = |&unknown| (unknown, found.get(&unknown).cloned().unwrap_or_default());
            let solution = unknowns.iter().map(value).collect();
            let Some(broken) = case.waiting.iter().rposition(|claim| !self.holds(claim, &solution))
            else {
                return Ok(Some(solution));
            };
            let broken = Rc::unwrap_or_clone(case.waiting.remove(broken));
            let first = cases.len();
            for way in case.ways(broken) {
                meter.spend(case.system.len() + case.waiting.len() + way.cost())?;
                // The later cases need not look again where this one does.
                let is_bound = matches!(way.atoms()[..], [only] if only.is_bound());
                let other = is_bound.then(|| way.clone().opposite());
                let mut next = case.clone();
                next.assume(way);
                cases.push(next);
                other.into_iter().for_each(|other| case.assume(other));
            }
            cases[first..].reverse();
        }
        Ok(None)
    }
}

/// Whether some integers meet a condition on variables. Its last disjunctions are split first.
pub fn is_satisfiable(condition: &Condition, budget: &Budget) -> Result<bool> {
    let variables = condition.variables().sorted().dedup().collect_vec();
    let unknown = |id| Polynomial::unknown(variables.partition_point(|other| *other < id).into());
    let value = |term: &Linear<Counter>| term.substitute(unknown);
    let claim = condition.substitute(&mut |atom| {
        Test::of(atom, value).expect("the condition speaks of variables only").claim()
    });
    let mut constraints = Constraints::new(variables.len());
    Ok(constraints.add(&claim)
        && constraints.solve(&Claim::TRUE, &mut budget.meter(Limit::Replay))?.is_some())
}

#[derive(Clone)]
struct Case {
    system: Vec<Comparison<Unknown>>,
    waiting: Vec<Rc<Claim>>,
    unknowns: usize,
}

impl Case {
    fn assume(&mut self, claim: Claim) {
        let is_plain = |claim: &Claim| match claim {
            Claim::Atom(test) => test.is_bound(),
            other => matches!(other, Claim::Or(_) | Claim::Not(_)),
        };
        match (comparison(&claim), claim) {
            (Some(comparison), _) => self.system.push(comparison),
            (_, Claim::And(parts)) => parts.into_iter().for_each(|part| self.assume(part)),
            (_, claim) => match &claim {
                Claim::Or(_) => self.waiting.push(claim.into()),
                Claim::Not(inner) if !is_plain(inner) => self.waiting.push(claim.into()),
                _ => self.ways(claim).into_iter().for_each(|only| self.assume(only)),
            },
        }
    }

    /// Simpler claims, of which one can be met exactly if this one is.
    fn ways(&mut self, claim: Claim) -> Vec<Claim> {
        let mut remainder = |term: Polynomial, modulus: &Int| {
            self.unknowns += 1;
            term - Polynomial::unknown((self.unknowns - 1).into()) * modulus
        };
        let positive = |term: Polynomial| Claim::non_negative(term.plus(-1));
        match claim {
            Claim::Or(parts) => parts,
            Claim::Atom(Test { term, property: Property::MultipleOf(modulus) }) => {
                vec![Claim::zero(remainder(term, &modulus))]
            }
            Claim::Atom(_) | Claim::And(_) => vec![claim],
            Claim::Not(inner) => match *inner {
                Claim::Not(twice) => vec![*twice],
                Claim::And(parts) => parts.into_iter().map(Claim::opposite).collect(),
                Claim::Or(parts) => {
                    vec![Claim::And(parts.into_iter().map(Claim::opposite).collect())]
                }
                Claim::Atom(Test { term, property }) => match property {
                    Property::Sign(Relation::NonNegative) => vec![positive(-term)],
                    Property::Sign(Relation::Zero) => vec![positive(term.clone()), positive(-term)],
                    Property::MultipleOf(modulus) => {
                        let rest = remainder(term, &modulus);
                        vec![Claim::And([rest.clone(), (-rest).plus(modulus)].map(positive).into())]
                    }
                },
            },
        }
    }
}

fn comparison(claim: &Claim) -> Option<Comparison<Unknown>> {
    let Claim::Atom(Test { term, property: Property::Sign(relation) }) = claim else { return None };
    let terms =
        term.terms().iter().filter_map(|(part, factor)| Some((part.unknown?, factor.clone())));
    Some(Comparison { term: Linear::new(terms, term.constant.clone()), relation: *relation })
}

fn unknowns_of(claim: &Claim) -> impl Iterator<Item = Unknown> {
    claim.terms().flat_map(Polynomial::unknowns)
}

/// Two groups have no unknown in common.
fn independent_groups<'c>(claims: &[&'c Claim]) -> Vec<Vec<&'c Claim>> {
    let (mut joined, mut first_use) = (UnionFind::new(claims.len()), Map::default());
    for (index, claim) in claims.iter().enumerate() {
        for unknown in unknowns_of(claim) {
            joined.union(index, *first_use.entry(unknown).or_insert(index));
        }
    }
    let mut groups: BTreeMap<usize, Vec<_>> = BTreeMap::new();
    for (index, &claim) in claims.iter().enumerate() {
        groups.entry(joined.find_mut(index)).or_default().push(claim);
    }
    groups.into_values().collect()
}
