//! Templates: the terms that an invariant bounds, and the predicates that partition a location.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::arith::{Point, Term, at_least_zero, denied};
use crate::base::{Budget, Int, Limit, Relation, Result, TiVec};
use crate::model::machine::{Atom, Condition, Counter, Kind};
use crate::system::program::{Location, Program, Site};

/// A location borrows the tests of all others, if the program has no more than these.
const MOST_BORROWED: usize = 24;
const LARGEST_MODULUS: u32 = 16;
const MOST_PAIRED: usize = 8;
/// What a bounded term counts for towards the size limit.
const TERM_SIZE: usize = 32;

/// What a template has besides the bounds of variables and of the terms that the program tests.
#[derive(Clone, Copy)]
pub struct Detail {
    /// Phases by the comparisons in guards, and by Booleans.
    pub guards: bool,
    /// Phases by remainders.
    pub remainders: bool,
    /// Phases by the comparisons in goals, and by signs.
    pub signs: bool,
    /// Bounds on sums and differences.
    pub pairs: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum PartitionPredicate {
    /// Whether the term is at least 0.
    Sign(Term),
    Remainder(Term, Int),
}

#[derive(Clone, PartialEq, Eq)]
pub struct Template {
    pub predicates: Vec<PartitionPredicate>,
    /// Terms without a constant, each with the thresholds for widening its upper bound.
    pub terms: BTreeMap<Term, BTreeSet<Int>>,
}

impl PartitionPredicate {
    /// The condition that the point meets, and with it all points on its side.
    pub fn side(&self, point: &Point) -> Condition {
        match self {
            Self::Sign(term) if point.value(term).is_negative() => {
                denied(&at_least_zero(term.clone()))
            }
            Self::Sign(term) => at_least_zero(term.clone()),
            Self::Remainder(term, by) => {
                Atom::Multiple(term.clone().plus(-point.value(term).mod_floor(by)), by.clone())
                    .into()
            }
        }
    }

    fn term(&self) -> &Term {
        let (Self::Sign(term) | Self::Remainder(term, _)) = self;
        term
    }

    /// A comparison and its opposite divide alike.
    fn sign(term: Term) -> Self {
        let is_falling = term.terms().first().is_some_and(|first| first.1.is_negative());
        Self::Sign(if is_falling { (-term).plus(-1) } else { term }.reduced())
    }
}

pub fn direction(term: &Term) -> Term {
    Term::new(term.terms().iter().cloned(), 0).reduced()
}

/// The partition predicates that a location's own lines suggest.
#[derive(Clone, Default)]
struct Tests {
    guards: BTreeSet<PartitionPredicate>,
    goals: BTreeSet<PartitionPredicate>,
    remainders: BTreeSet<PartitionPredicate>,
}

impl Tests {
    fn add(&mut self, program: &Program, site: &Site) {
        let is_local = |id: Counter| id.index() >= program.kinds.len();
        let guards = site.rules.iter().map(|rule| rule.guard()).collect_vec();
        let guards = guards.iter().flat_map(Condition::atoms);
        let goals = site.goal.atoms().into_iter().map(|atom| (atom, true));
        for (atom, is_goal) in guards.map(|atom| (atom, false)).chain(goals) {
            let Some(term) = atom.term() else { continue };
            let (locals, own): (Vec<(Counter, Int)>, _) =
                term.terms().iter().cloned().partition(|it| is_local(it.0));
            match atom {
                Atom::Multiple(_, modulus) => self.add_remainder(Term::new(own, 0), modulus),
                Atom::Compare(comparison) if locals.is_empty() => {
                    let beyond =
                        (comparison.relation == Relation::Zero).then(|| term.clone().plus(-1));
                    let signs =
                        beyond.into_iter().chain([term.clone()]).map(PartitionPredicate::sign);
                    if is_goal { &mut self.goals } else { &mut self.guards }.extend(signs);
                }
                _ => locals
                    .iter()
                    .for_each(|it| self.add_remainder(Term::new(own.clone(), 0), &it.1)),
            }
        }
        for (&id, value) in site.rules.iter().flat_map(|rule| &rule.updates) {
            value.offset_from(id).inspect(|stride| self.add_remainder(Term::variable(id), stride));
        }
    }

    fn add_remainder(&mut self, term: Term, modulus: &Int) {
        if (2.into()..=LARGEST_MODULUS.into()).contains(&modulus.abs()) {
            self.remainders.insert(PartitionPredicate::Remainder(term, modulus.abs()));
        }
    }
}

pub fn templates(
    program: &Program,
    detail: Detail,
    budget: &Budget,
) -> Result<TiVec<Location, Template>> {
    let mut meter = budget.meter(Limit::Product);
    let mut all = Tests::default();
    program.sites.iter().for_each(|site| all.add(program, site));
    let is_borrowed = all.guards.len() + all.goals.len() <= MOST_BORROWED;
    let template = |site: &Site| {
        let mut tests = if is_borrowed { all.clone() } else { Tests::default() };
        tests.add(program, site);
        let template = template(program, site, tests, detail);
        meter.spend(TERM_SIZE * template.terms.len()).map(|()| template)
    };
    program.sites.iter().map(template).collect()
}

fn template(program: &Program, site: &Site, tests: Tests, detail: Detail) -> Template {
    let is_live = |predicate: &PartitionPredicate| {
        let term = predicate.term();
        term.as_number().is_none()
            && term.variables().all(|id| site.live.binary_search(&id).is_ok())
    };
    let (flags, numbers): (Vec<_>, Vec<_>) =
        site.live.iter().partition(|&&id| program.kinds[id] == Kind::Boolean);
    let mut terms = BTreeMap::<Term, BTreeSet<Int>>::new();
    let mut bound = |term: Term| {
        for term in [term.clone(), -term] {
            let thresholds =
                [-Int::one(), Int::zero(), Int::one()].map(|near| near - &term.constant);
            terms.entry(direction(&term)).or_default().extend(thresholds);
        }
    };
    site.live.iter().for_each(|&id| bound(Term::variable(id)));
    tests
        .guards
        .union(&tests.goals)
        .filter(|it| is_live(it))
        .for_each(|it| bound(it.term().clone()));
    if detail.pairs && numbers.len() <= MOST_PAIRED {
        for [x, y] in numbers.iter().map(|&id| Term::variable(id)).array_combinations() {
            bound(x.clone() - y.clone());
            bound(x + y);
        }
    }
    let positive = |id: Counter| PartitionPredicate::Sign(Term::variable(id).plus(-1));
    let groups: [(bool, Vec<PartitionPredicate>); 3] = [
        (detail.guards, tests.guards.into_iter().chain(flags.into_iter().map(positive)).collect()),
        (detail.remainders, tests.remainders.into_iter().collect()),
        (detail.signs, tests.goals.into_iter().chain(numbers.into_iter().map(positive)).collect()),
    ];
    let predicates = groups.into_iter().filter(|group| group.0).flat_map(|group| group.1);
    Template { predicates: predicates.filter(is_live).sorted().dedup().collect(), terms }
}
