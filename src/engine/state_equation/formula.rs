//! A precondition as a formula.

use itertools::Itertools;

use crate::base::{Int, TiVec};
use crate::model::Logic;
use crate::presburger::{Formula, Store, Term};
use crate::system::net::{Guard, Place, Precondition};

pub fn met(
    store: &mut Store,
    precondition: &Precondition<Int>,
    marking: &TiVec<Place, Term>,
) -> Formula {
    let bounds =
        precondition.tokens.iter().map(|(place, least)| marking[*place].clone().plus(-least));
    let mut parts = bounds.map(|term| store.non_negative(term)).collect_vec();
    parts.extend(precondition.guards.iter().map(|guard| passed(store, guard, marking)));
    parts.extend(precondition.clauses.iter().map(|clause| holds(store, clause, marking)));
    store.and(parts)
}

fn passed(store: &mut Store, guard: &Guard<Int>, marking: &TiVec<Place, Term>) -> Formula {
    let parts = guard.weights.iter().map(|(place, weight)| marking[*place].clone() * weight);
    store.non_negative(parts.sum::<Term>().plus(-&guard.least))
}

fn holds(store: &mut Store, clause: &Logic<Guard<Int>>, marking: &TiVec<Place, Term>) -> Formula {
    match clause {
        Logic::Atom(guard) => passed(store, guard, marking),
        Logic::Not(inner) => {
            let inner = holds(store, inner, marking);
            store.not(inner)
        }
        Logic::And(parts) | Logic::Or(parts) => {
            let parts = parts.iter().map(|part| holds(store, part, marking)).collect_vec();
            if matches!(clause, Logic::And(_)) { store.and(parts) } else { store.or(parts) }
        }
    }
}
