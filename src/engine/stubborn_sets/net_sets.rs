//! Stubborn sets for a goal (Schmidt, 1999): the few rules with which some shortest way there
//! starts.
//!
//! The set has all rules that can change one condition that is still false. For a disabled rule it
//! has those that can change one of its false conditions, the scapegoat. For an enabled rule it has
//! all that it can disable. So the first rule of the set on any way to the goal can be fired first.

use itertools::Itertools;

use crate::base::TiVec;
use crate::model::Logic;
use crate::system::net::{Dense, Guard, Net, Place, Precondition, RuleId, support};

/// So many of the goal's false conditions are tried, for the smallest set.
const ATTEMPTS: usize = 4;

/// The lists of rules that each place has.
#[derive(Clone, Copy)]
enum List {
    Lowering,
    Raising,
    WantingFewer,
    WantingMore,
}

impl List {
    fn changing(raises: bool) -> Self {
        if raises { Self::Raising } else { Self::Lowering }
    }

    fn wanting(more: bool) -> Self {
        if more { Self::WantingMore } else { Self::WantingFewer }
    }
}

enum Scapegoat<'n> {
    Tokens(Place),
    Guard(&'n Guard<i64>),
    Clause(&'n Logic<Guard<i64>>),
}

pub struct Stubborn<'n> {
    net: &'n Net<i64>,
    lists: TiVec<Place, [Vec<RuleId>; 4]>,
    disturbed: TiVec<RuleId, Vec<(Place, List)>>,
    /// The last attempt in which a list, or a rule, was added.
    list_stamps: TiVec<Place, [usize; 4]>,
    rule_stamps: TiVec<RuleId, usize>,
    stamp: usize,
    pending: Vec<(Place, List)>,
}

impl<'n> Stubborn<'n> {
    pub fn new(net: &'n Net<i64>) -> Self {
        let mut lists = net.per_place(<[Vec<RuleId>; 4]>::default());
        // A transfer commutes with nothing that changes its places.
        let mut is_moved = net.per_place(false);
        for (source, image) in net.rules.iter().flat_map(|rule| &rule.moves) {
            support(image).chain([*source]).for_each(|place| is_moved[place] = true);
        }
        let mut disturbed = TiVec::new();
        for (id, rule) in net.rules.iter_enumerated() {
            for (place, more) in rule.pre.polarities().sorted().dedup() {
                lists[place][List::wanting(more) as usize].push(id);
            }
            let mut own = Vec::new();
            let ways = rule.touched().sorted().dedup().cartesian_product([false, true]);
            for (place, raises) in ways.filter(|it| is_moved[it.0] || rule.can_change(it.0, it.1)) {
                lists[place][List::changing(raises) as usize].push(id);
                own.push((place, List::wanting(!raises)));
                own.extend(is_moved[place].then_some((place, List::changing(raises))));
            }
            disturbed.push(own);
        }
        Self {
            lists,
            disturbed,
            list_stamps: net.per_place([0; 4]),
            rule_stamps: vec![0; net.rules.len()].into(),
            stamp: 0,
            pending: Vec::new(),
            net,
        }
    }

    /// The enabled rules of a stubborn set, for a marking that meets no goal.
    pub fn rules(&mut self, marking: &Dense) -> Vec<RuleId> {
        let net = self.net;
        let mut choices = net.goals.iter().map(|goal| scapegoats(goal, marking)).collect_vec();
        let mut best: Option<Vec<RuleId>> = None;
        for _ in 0..ATTEMPTS {
            self.stamp += 1;
            self.pending.clear();
            let mut is_new = false;
            for (choice, goal) in choices.iter_mut().zip(&net.goals) {
                let fresh = choice.next();
                is_new |= fresh.is_some();
                let scapegoat = fresh.or_else(|| scapegoats(goal, marking).next());
                scapegoat.into_iter().for_each(|scapegoat| self.add_enablers(&scapegoat, marking));
            }
            let most = best.as_ref().map_or(usize::MAX, Vec::len);
            if !is_new || most <= 1 {
                break;
            }
            best = self.close(marking, most).or(best);
        }
        best.unwrap_or_default()
    }

    /// `None` as soon as it has `most` enabled rules.
    fn close(&mut self, marking: &Dense, most: usize) -> Option<Vec<RuleId>> {
        let mut enabled = Vec::new();
        while let Some((place, list)) = self.pending.pop() {
            for index in 0..self.lists[place][list as usize].len() {
                let id = self.lists[place][list as usize][index];
                if std::mem::replace(&mut self.rule_stamps[id], self.stamp) == self.stamp {
                    continue;
                }
                match scapegoats(&self.net.rules[id].pre, marking)
                    .min_by_key(|scapegoat| self.cost(scapegoat))
                {
                    Some(scapegoat) => self.add_enablers(&scapegoat, marking),
                    None if enabled.len() + 1 == most => return None,
                    None => {
                        enabled.push(id);
                        (0..self.disturbed[id].len())
                            .for_each(|at| self.add(self.disturbed[id][at]));
                    }
                }
            }
        }
        Some(enabled)
    }

    fn add(&mut self, (place, list): (Place, List)) {
        if std::mem::replace(&mut self.list_stamps[place][list as usize], self.stamp) != self.stamp
        {
            self.pending.push((place, list));
        }
    }

    /// How many rules its enablers may add.
    fn cost(&self, scapegoat: &Scapegoat) -> usize {
        let size = |place: Place, raises: bool| {
            let list = List::changing(raises) as usize;
            if self.list_stamps[place][list] == self.stamp {
                0
            } else {
                self.lists[place][list].len()
            }
        };
        match scapegoat {
            Scapegoat::Tokens(place) => size(*place, true),
            Scapegoat::Guard(guard) => guard.weights.iter().map(|it| size(it.0, it.1 > 0)).sum(),
            Scapegoat::Clause(_) => usize::MAX,
        }
    }

    /// Adds rules of which one must fire before the condition holds.
    fn add_enablers(&mut self, scapegoat: &Scapegoat, marking: &Dense) {
        match *scapegoat {
            Scapegoat::Tokens(place) => self.add((place, List::Raising)),
            Scapegoat::Guard(guard) | Scapegoat::Clause(Logic::Atom(guard)) => {
                guard.weights.iter().for_each(|it| self.add((it.0, List::changing(it.1 > 0))));
            }
            Scapegoat::Clause(Logic::And(parts)) => {
                let failing = parts.iter().filter(|part| fails(part, marking)).map(as_scapegoat);
                let cheapest = failing.min_by_key(|scapegoat| self.cost(scapegoat));
                cheapest.into_iter().for_each(|scapegoat| self.add_enablers(&scapegoat, marking));
            }
            Scapegoat::Clause(Logic::Or(parts)) => {
                parts.iter().for_each(|part| self.add_enablers(&as_scapegoat(part), marking));
            }
            Scapegoat::Clause(Logic::Not(inner)) => {
                let places = inner.atoms().into_iter().flat_map(|guard| support(&guard.weights));
                places
                    .cartesian_product([List::Lowering, List::Raising])
                    .for_each(|it| self.add(it));
            }
        }
    }
}

fn as_scapegoat(clause: &Logic<Guard<i64>>) -> Scapegoat<'_> {
    clause.as_atom().map_or(Scapegoat::Clause(clause), Scapegoat::Guard)
}

fn fails(clause: &Logic<Guard<i64>>, marking: &Dense) -> bool {
    clause.evaluate(&|guard| Some(guard.holds_in(marking))) == Some(false)
}

fn scapegoats<'n>(
    precondition: &'n Precondition<i64>,
    marking: &'n Dense,
) -> impl Iterator<Item = Scapegoat<'n>> {
    let tokens = precondition
        .tokens
        .iter()
        .filter(|it| marking[it.0] < it.1)
        .map(|it| Scapegoat::Tokens(it.0));
    let guards =
        precondition.guards.iter().filter(|it| !it.holds_in(marking)).map(Scapegoat::Guard);
    tokens
        .chain(guards)
        .chain(precondition.clauses.iter().filter(|it| fails(it, marking)).map(Scapegoat::Clause))
}
