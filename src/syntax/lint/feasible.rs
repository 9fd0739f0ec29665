//! A quick proof that a small constraint has no solution.

use itertools::Itertools;

use crate::arith::{Term, omega};
use crate::base::{Comparison, Span};
use crate::model::Logic;
use crate::model::machine::Condition;

const FUEL: usize = 5_000;

/// `false` means "not known".
pub fn is_infeasible<V: Copy + Ord>(
    constraint: &Logic<Comparison<V>>,
    range: impl Fn(V) -> Span,
) -> bool {
    let variables = constraint.atoms().into_iter().flat_map(|atom| atom.term.variables());
    let variables = variables.sorted().dedup().collect_vec();
    let renamed = |own| Term::variable(variables.partition_point(|other| *other < own).into());
    let ranges = variables.iter().map(|&own| Condition::within(&renamed(own), &range(own)));
    let constraint = constraint.substitute(&mut |atom| atom.substitute(renamed).into());
    matches!(omega::decide(&Logic::conjunction(ranges.chain([constraint])), FUEL), Ok(None))
}
