//! Pure literals and unconstrained variables: atoms that a local can always satisfy, because it
//! occurs nowhere else. To assume them saves the machine a choice that does not matter.

use num_traits::Signed;

use super::graph::{Graph, Id, Literal, Node, Term};
use crate::base::{Comparison, Relation, Span, TiVec};
use crate::model::machine::Kind;

/// Whether a node occurs negatively, and whether positively.
type Polarities = TiVec<Id, [bool; 2]>;

/// The truth that each node can be assumed to have. The guards are no conjunctions.
pub fn assumptions(
    graph: &Graph,
    cone: &[Id],
    users: &TiVec<Id, Vec<Id>>,
    guards: &[Literal],
    values: &[Term],
) -> TiVec<Id, Option<bool>> {
    let polarities = polarities(graph, cone, guards, values);
    let pure = |id: Id| (polarities[id][0] != polarities[id][1]).then_some(polarities[id][1]);
    let mut is_pinned = graph.table(false);
    values.iter().flat_map(Term::variables).for_each(|id| is_pinned[id] = true);
    let mut assumed = graph.table(None);
    for &local in cone.iter().filter(|&&id| graph.is_local(id) && !is_pinned[id]) {
        if graph[local].kind() == Kind::Boolean {
            assumed[local] = pure(local);
            continue;
        }
        let atom = |&id: &Id| match &graph[id] {
            Node::Compare(comparison) => Some((comparison, pure(id)?)),
            _ => None,
        };
        let atoms: Option<Vec<_>> = users[local].iter().map(atom).collect();
        if atoms.is_some_and(|atoms| can_satisfy(local, &atoms)) {
            users[local].iter().for_each(|&id| assumed[id] = pure(id));
        }
    }
    assumed
}

fn polarities(graph: &Graph, cone: &[Id], guards: &[Literal], values: &[Term]) -> Polarities {
    let mut polarities = graph.table([false; 2]);
    guards.iter().for_each(|guard| polarities[guard.id][usize::from(guard.holds)] = true);
    values.iter().flat_map(Term::variables).for_each(|id| polarities[id] = [true; 2]);
    for &id in cone.iter().rev() {
        let Node::And(parts) = &graph[id] else {
            graph[id].operands().into_iter().for_each(|operand| polarities[operand] = [true; 2]);
            continue;
        };
        let own = polarities[id];
        for part in parts {
            polarities[part.id][usize::from(part.holds)] |= own[1];
            polarities[part.id][usize::from(!part.holds)] |= own[0];
        }
    }
    polarities
}

/// Whether some value of the local gives each comparison its truth, whatever the other values are.
fn can_satisfy(local: Id, atoms: &[(&Comparison<Id>, bool)]) -> bool {
    let (mut range, mut is_bounded, mut has_only_numbers) = (Span::ALL, [false; 2], true);
    for &(Comparison { term, relation }, holds) in atoms {
        let factor = term.coefficient(local);
        match (relation, holds) {
            (Relation::Zero, true) => return atoms.len() == 1 && factor.abs() == 1.into(),
            (Relation::Zero, false) => has_only_numbers = false,
            (Relation::NonNegative, _) => {
                is_bounded[usize::from(factor.is_positive() == holds)] = true;
                has_only_numbers &= term.terms().len() == 1;
                // A variable that stands alone has the coefficient 1.
                if holds {
                    range.raise_min(-&term.constant)
                } else {
                    range.lower_max(-&term.constant - 1)
                }
            }
        }
    }
    is_bounded != [true; 2] || (has_only_numbers && !range.is_empty())
}
