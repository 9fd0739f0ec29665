//! The firing rule: what a transition's arcs ask of a marking, and what they do to it.

use itertools::Itertools;
use num_traits::{Signed, Zero};

use super::net::{Arc, Net, Role};
use crate::base::{Comparison, Int, Linear};
use crate::model::Letter;
use crate::model::machine::{Action, Condition, Counter};

/// All arcs between one transition and one place.
struct Bond {
    place: Counter,
    least: Int,
    /// Negative if the transition can never fire.
    most: Option<Int>,
    resets: bool,
    /// What the place gains, or holds after a reset.
    change: Int,
}

impl Bond {
    fn new(place: Counter, arcs: &[&Arc], capacity: Option<&Int>) -> Self {
        let weights = |role| arcs.iter().filter(move |arc| arc.role == role).map(|arc| &arc.weight);
        let (taken, given): (Int, Int) = (weights(Role::Input).sum(), weights(Role::Output).sum());
        let resets = weights(Role::Reset).next().is_some();
        let change = if resets { given } else { given - &taken };
        let room = capacity.filter(|_| change.is_positive()).map(|capacity| capacity - &change);
        let room = room.filter(|room| !resets || room.is_negative());
        let most = weights(Role::Inhibitor).map(|weight| weight - 1).chain(room).min();
        let least = weights(Role::Read).cloned().fold(taken, Int::max);
        Self { place, least, most, resets, change }
    }

    /// Without the lower bound if it is at most `implied`.
    fn bounds(&self, implied: &Int) -> impl Iterator<Item = Condition> + use<> {
        let above = |bound: &Int| Linear::variable(self.place).plus(-bound);
        let bounds = match &self.most {
            Some(most) if *most == self.least => [Some(Comparison::zero(above(most))), None],
            most => [
                (self.least > *implied).then(|| Comparison::non_negative(above(&self.least))),
                most.as_ref().map(|most| Comparison::non_negative(-above(most))),
            ],
        };
        bounds.into_iter().flatten().map(Condition::from)
    }
}

fn bonds(net: &Net, transition: Letter) -> Vec<Bond> {
    let arcs = net.transitions[transition].arcs.iter().sorted_by_key(|arc| arc.place);
    let bond =
        |arcs: &[&Arc]| Bond::new(arcs[0].place, arcs, net.places[arcs[0].place].capacity.as_ref());
    arcs.as_slice().chunk_by(|a, b| a.place == b.place).map(bond).collect()
}

pub fn is_enabled(net: &Net, transition: Letter) -> Condition {
    Condition::all(bonds(net, transition).iter().flat_map(|bond| bond.bounds(&Int::ZERO)).collect())
}

/// Guards, then what is taken, then what is given. `x -= 2` already needs `x >= 2`.
pub fn actions(net: &Net, transition: Letter) -> Vec<Action> {
    let mut bonds = bonds(net, transition);
    let mut actions = Vec::with_capacity(bonds.len());
    for bond in &bonds {
        let implied = if bond.change.is_negative() { -&bond.change } else { Int::ZERO };
        actions.extend(bond.bounds(&implied).map(Action::Guard));
    }
    bonds.sort_by_key(|bond| bond.change.is_positive());
    for Bond { place, resets, change, .. } in bonds {
        if resets {
            actions.push(Action::assign(place, Linear::number(change)));
        } else if !change.is_zero() {
            actions.push(Action::add(place, change));
        }
    }
    actions
}
