//! Petri nets with transfers and linear guards.

use std::hash::Hash;

use indexmap::IndexSet;
use itertools::Itertools;
use num_traits::{Signed, ToPrimitive};
use rustc_hash::FxBuildHasher;

use crate::base::{Int, TiVec, index_type};
use crate::model::{Letter, Logic};

index_type!(Place);
index_type!(RuleId);

/// A machine word, or a number of any size.
pub trait Number: Signed + Clone + Ord + Hash + Default {}

impl<N: Signed + Clone + Ord + Hash + Default> Number for N {}

/// Sorted by place, with no zero.
pub type Vector<N> = Vec<(Place, N)>;

/// `Σ weight · place ≥ least`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Guard<N> {
    pub weights: Vector<N>,
    pub least: N,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Precondition<N> {
    pub tokens: Vector<N>,
    /// The other bounds.
    pub guards: Vec<Guard<N>>,
    /// What has an `or` in it. There is no `not`.
    pub clauses: Vec<Logic<Guard<N>>>,
}

/// Takes `pre.tokens`, replaces each token left in a place of `moves` by that place's vector,
/// and adds `post`. If `post` has a negative entry, a guard keeps the result natural.
#[derive(Clone, Debug, Default)]
pub struct Rule<N> {
    /// `None` for a rule that reads no letter, such as one that chooses an initial value.
    pub label: Option<Letter>,
    pub pre: Precondition<N>,
    pub moves: Vec<(Place, Vector<N>)>,
    pub post: Vector<N>,
}

#[derive(Clone, Debug, Default)]
pub struct Net<N> {
    pub places: usize,
    pub initial: Vector<N>,
    pub rules: TiVec<RuleId, Rule<N>>,
    pub goals: Vec<Precondition<N>>,
    /// Whether the goals say just that no rule is enabled.
    pub seeks_deadlock: bool,
}

pub fn entry<T>(vector: &[(Place, T)], place: Place) -> Option<&T> {
    vector.binary_search_by_key(&place, |entry| entry.0).ok().map(|index| &vector[index].1)
}

pub fn support<T>(vector: &[(Place, T)]) -> impl Iterator<Item = Place> + Clone {
    vector.iter().map(|entry| entry.0)
}

/// `one + times · other`. `None` if a number grows too large.
pub fn sum(one: &[(Place, i64)], other: &[(Place, i64)], times: i64) -> Option<Vector<i64>> {
    let places = support(one).merge(support(other)).dedup();
    let entries = places.map(|place| {
        let [own, more] = [one, other].map(|it| entry(it, place).copied().unwrap_or(0));
        let total = more.checked_mul(times)?.checked_add(own)?;
        (-LARGEST..=LARGEST).contains(&total).then_some((place, total))
    });
    entries.filter(|it| it.is_none_or(|it| it.1 != 0)).collect()
}

impl<N: Number> Rule<N> {
    /// Whether it only takes and gives tokens.
    pub fn is_plain(&self) -> bool {
        self.moves.is_empty()
            && self.pre.is_plain()
            && self.post.iter().all(|it| it.1.is_positive())
    }

    pub fn given(&self, place: Place) -> N {
        entry(&self.post, place).cloned().unwrap_or_default()
    }

    /// What it gives less what it takes, without its transfers.
    pub fn effect(&self) -> Vector<N> {
        let places = support(&self.pre.tokens).merge(support(&self.post)).dedup();
        let gains = places.map(|place| (place, self.given(place) - self.pre.least(place)));
        gains.filter(|gain| !gain.1.is_zero()).collect()
    }

    /// The places that it may change, with repetitions.
    pub fn touched(&self) -> impl Iterator<Item = Place> + Clone {
        let moved = self.moves.iter().flat_map(|(source, image)| support(image).chain([*source]));
        support(&self.pre.tokens).chain(support(&self.post)).chain(moved)
    }

    /// Whether it may raise the place, or lower it.
    pub fn can_change(&self, place: Place, raises: bool) -> bool {
        match raises {
            true => {
                self.given(place) > self.pre.least(place)
                    || self.moves.iter().any(|(_, image)| entry(image, place).is_some())
            }
            false => {
                self.given(place) < self.pre.least(place) || entry(&self.moves, place).is_some()
            }
        }
    }

    /// The places that surely hold a token afterwards.
    pub fn filled(&self) -> impl Iterator<Item = Place> + Clone {
        self.post.iter().filter(|entry| entry.1.is_positive()).map(|entry| entry.0)
    }

    /// The places that may get a token.
    pub fn outputs(&self) -> impl Iterator<Item = Place> {
        self.filled().chain(self.moves.iter().flat_map(|(_, targets)| support(targets)))
    }
}

impl<N: Number> Net<N> {
    /// What a rule adds, or a transfer adds for each token that it moves. None occurs twice.
    pub fn effects(&self) -> Vec<Vector<N>> {
        let moved = self.rules.iter().flat_map(|rule| &rule.moves).map(|(source, image)| {
            let pre = Precondition { tokens: vec![(*source, N::one())], ..Precondition::default() };
            Rule { pre, post: image.clone(), ..Rule::default() }.effect()
        });
        let all = self.rules.iter().map(Rule::effect).chain(moved);
        let distinct: IndexSet<_, FxBuildHasher> = all.filter(|it| !it.is_empty()).collect();
        distinct.into_iter().collect()
    }

    /// No guard may speak of another place.
    pub fn retain_places(&mut self, keeps: impl Fn(Place) -> bool) {
        let mut count = 0;
        let mut next = || {
            count += 1;
            Place::from(count - 1)
        };
        let names: TiVec<Place, _> = self.place_ids().map(|it| keeps(it).then(&mut next)).collect();
        if count < self.places
            && let Some(net) = self.convert(count, |place| names[place], |it| Some(it.clone()))
        {
            *self = net;
        }
    }
}

impl<N> Net<N> {
    pub fn place_ids(&self) -> impl Iterator<Item = Place> + Clone + use<N> {
        (0..self.places).map(Place::from)
    }

    pub fn per_place<T: Clone>(&self, value: T) -> TiVec<Place, T> {
        vec![value; self.places].into()
    }

    /// For each place, the rules for which `places` names it.
    pub fn rules_by<'n, I: Iterator<Item = Place>>(
        &'n self,
        places: impl Fn(&'n Rule<N>) -> I,
    ) -> TiVec<Place, Vec<RuleId>> {
        let mut index = self.per_place(Vec::new());
        for (id, rule) in self.rules.iter_enumerated() {
            for place in places(rule) {
                if index[place].last() != Some(&id) {
                    index[place].push(id);
                }
            }
        }
        index
    }

    /// The places in which more tokens can do harm: those under a guard, and their sources.
    pub fn exact_places(&self) -> TiVec<Place, bool> {
        let preconditions = self.rules.iter().map(|rule| &rule.pre).chain(&self.goals);
        let guarded = preconditions.flat_map(Precondition::guarded);
        let moves = self.rules.iter().flat_map(|rule| &rule.moves);
        let edges = moves.flat_map(|(from, to)| support(to).map(|to| (to.index(), from.index())));
        crate::base::graph::reachable(self.places, edges, guarded.map(Place::index)).into()
    }

    /// The net with other numbers, and without the places that `rename` drops.
    /// `rename` must keep the order of places, and every place under a guard.
    pub fn convert<M>(
        &self,
        places: usize,
        rename: impl Fn(Place) -> Option<Place>,
        number: impl Fn(&N) -> Option<M>,
    ) -> Option<Net<M>> {
        let vector = |vector: &Vector<N>| -> Option<Vector<M>> {
            let kept = vector.iter().filter_map(|(place, value)| Some((rename(*place)?, value)));
            kept.map(|(place, value)| Some((place, number(value)?))).collect()
        };
        let guard =
            |g: &Guard<N>| Some(Guard { weights: vector(&g.weights)?, least: number(&g.least)? });
        let precondition = |precondition: &Precondition<N>| {
            let guards = precondition.guards.iter().map(guard).collect::<Option<_>>()?;
            let clause = |clause: &Logic<Guard<N>>| {
                let mut fits = true;
                let converted = clause.substitute(&mut |own| {
                    let converted = guard(own);
                    fits &= converted.is_some();
                    converted.map_or(Logic::TRUE, Logic::Atom)
                });
                fits.then_some(converted)
            };
            let clauses = precondition.clauses.iter().map(clause).collect::<Option<_>>()?;
            Some(Precondition { tokens: vector(&precondition.tokens)?, guards, clauses })
        };
        let rule = |rule: &Rule<N>| {
            let moves = rule.moves.iter().filter_map(|(from, to)| Some((rename(*from)?, to)));
            let moves = moves.map(|(from, to)| Some((from, vector(to)?))).collect::<Option<_>>()?;
            Some(Rule {
                label: rule.label,
                pre: precondition(&rule.pre)?,
                moves,
                post: vector(&rule.post)?,
            })
        };
        Some(Net {
            places,
            initial: vector(&self.initial)?,
            rules: self.rules.iter().map(rule).collect::<Option<_>>()?,
            goals: self.goals.iter().map(precondition).collect::<Option<_>>()?,
            seeks_deadlock: self.seeks_deadlock,
        })
    }
}

/// No number of a `Net<i64>` or of its markings is larger, so `i128` holds any sum of products.
pub const LARGEST: i64 = 1 << 47;

impl Net<i64> {
    pub fn in_numbers_of_any_size(&self) -> Net<Int> {
        self.convert(self.places, Some, |&number| Some(number.into())).unwrap_or_default()
    }
}

impl Net<Int> {
    pub fn in_machine_words(&self) -> Option<Net<i64>> {
        let small =
            |value: &Int| value.to_i64().filter(|value| (-LARGEST..=LARGEST).contains(value));
        self.convert(self.places, Some, small)
    }
}

impl<N> Precondition<N> {
    /// The places under a guard or a clause, with repetitions.
    pub fn guarded(&self) -> impl Iterator<Item = Place> {
        let guards = self.guards.iter().chain(self.clauses.iter().flat_map(Logic::atoms));
        guards.flat_map(|guard| support(&guard.weights))
    }

    pub fn consulted(&self) -> impl Iterator<Item = Place> {
        support(&self.tokens).chain(self.guarded())
    }

    /// Whether it asks for tokens only.
    pub fn is_plain(&self) -> bool {
        self.guards.is_empty() && self.clauses.is_empty()
    }
}

impl<N: Number> Precondition<N> {
    /// The places that it consults, each with whether more tokens help there, or fewer.
    pub fn polarities(&self) -> impl Iterator<Item = (Place, bool)> {
        let guards = self.guards.iter().chain(self.clauses.iter().flat_map(Logic::atoms));
        let entries = self.tokens.iter().chain(guards.flat_map(|guard| &guard.weights));
        entries.map(|(place, weight)| (*place, weight.is_positive()))
    }

    pub fn least(&self, place: Place) -> N {
        entry(&self.tokens, place).cloned().unwrap_or_else(N::zero)
    }

    /// The upper bounds on single places.
    pub fn upper_bounds(&self) -> impl Iterator<Item = (Place, N)> {
        self.guards.iter().filter_map(|guard| match &guard.weights[..] {
            [(place, weight)] if *weight == -N::one() => Some((*place, -guard.least.clone())),
            _ => None,
        })
    }

    pub fn most(&self, place: Place) -> Option<N> {
        self.upper_bounds().filter(|bound| bound.0 == place).map(|bound| bound.1).min()
    }
}
