//! A quick proof that a small constraint has no solution: cases are split, and in each the
//! variables are eliminated as by Fourier and Motzkin, with rounding. A fixed effort bounds it.

use itertools::Itertools;
use num_traits::{Signed, Zero};

use crate::base::{Comparison, Linear, Span};
use crate::model::Logic;

/// In terms copied or made.
const EFFORT: usize = 5_000;
/// Larger coefficients could double their length at every step.
const MOST_BITS: u64 = 1_024;

/// `false` means "not known".
pub fn is_infeasible<V: Copy + Ord>(
    constraint: &Logic<Comparison<V>>,
    range: impl Fn(V) -> Span,
) -> bool {
    let variables = constraint.atoms().into_iter().flat_map(|atom| atom.term.variables());
    let bounds = variables.sorted().dedup().flat_map(|variable| {
        let Span { min, max } = range(variable);
        let upper = max.map(|max| (-Linear::variable(variable)).plus(max));
        upper.into_iter().chain(min.map(|min| Linear::variable(variable).plus(-min)))
    });
    let formula = constraint.inequalities();
    let mut effort = Effort(EFFORT);
    effort.refutes_all(Case { open: vec![&formula], facts: bounds.collect() }).unwrap_or(false)
}

#[derive(Clone)]
struct Case<'f, V> {
    open: Vec<&'f Logic<Linear<V>>>,
    facts: Vec<Linear<V>>,
}

struct Effort(usize);

impl Effort {
    fn spend(&mut self, amount: usize) -> Option<()> {
        self.0 = self.0.checked_sub(amount)?;
        Some(())
    }

    fn refutes_all<V: Copy + Ord>(&mut self, whole: Case<V>) -> Option<bool> {
        let mut cases = vec![whole];
        while let Some(mut case) = cases.pop() {
            match case.open.pop() {
                None if self.refutes(std::mem::take(&mut case.facts))? => continue,
                None => return Some(false),
                Some(Logic::Atom(term)) => case.facts.push(term.clone()),
                Some(Logic::And(parts)) => case.open.extend(parts),
                Some(Logic::Not(_)) => {}
                Some(Logic::Or(parts)) => {
                    for part in parts {
                        self.spend(1 + case.open.len() + size(&case.facts))?;
                        let mut branch = case.clone();
                        branch.open.push(part);
                        cases.push(branch);
                    }
                    continue;
                }
            }
            self.spend(1)?;
            cases.push(case);
        }
        Some(true)
    }

    fn refutes<V: Copy + Ord>(&mut self, mut facts: Vec<Linear<V>>) -> Option<bool> {
        loop {
            self.spend(size(&facts))?;
            if facts.iter().any(|fact| fact.as_number().is_some_and(Signed::is_negative)) {
                return Some(true);
            }
            let Some(variable) = facts.iter().flat_map(Linear::variables).next() else {
                return Some(false);
            };
            let (others, bounds): (Vec<_>, Vec<_>) =
                facts.into_iter().partition(|fact| fact.coefficient(variable).is_zero());
            if bounds.iter().flat_map(Linear::terms).any(|(_, factor)| factor.bits() > MOST_BITS) {
                return None;
            }
            let (lower, upper): (Vec<_>, Vec<_>) = (bounds.into_iter().map(Linear::reduced))
                .partition(|fact| fact.coefficient(variable).is_positive());
            facts = others;
            for (low, high) in lower.iter().cartesian_product(&upper) {
                self.spend(low.terms().len() + high.terms().len())?;
                let (up, down) = (low.coefficient(variable), -high.coefficient(variable));
                facts.push(low.clone() * &down + high.clone() * &up);
            }
        }
    }
}

fn size<V: Copy + Ord>(facts: &[Linear<V>]) -> usize {
    facts.iter().map(|fact| 1 + fact.terms().len()).sum()
}
