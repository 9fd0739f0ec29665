//! The abstract state of one phase, and its widening with thresholds.

use itertools::Itertools;
use num_integer::Integer;
use num_traits::Signed;

use super::lattice::Lattice;
use super::template::{Template, direction};
use crate::arith::{Cube, Point, Term, at_least_zero};
use crate::base::{Budget, Int, Map, Result, Set};
use crate::model::Logic;
use crate::model::machine::{Condition, Counter};

/// One source may raise a bound so often to its exact value, and so often in all.
const EXACT_WIDENINGS: usize = 2;
const MOST_WIDENINGS: usize = 9;
/// How many terms an abstract state takes from the first set that reaches it.
const MOST_INHERITED: usize = 8;

pub struct AbstractState {
    lattice: Lattice,
    template_bounds: Vec<TemplateBound>,
}

struct TemplateBound {
    term: Term,
    most: Int,
    /// For each source: how many of its visits have raised it, and the last of them.
    widenings: Map<Source, (usize, usize)>,
}

/// A phase, and the number of one of its rules.
pub type Source = (usize, usize);

/// What one case of a rule makes of an abstract state.
pub struct Post<'a> {
    pub source: Source,
    pub visit: usize,
    pub point: &'a Point,
    /// It holds the point.
    pub image: Cube,
    /// The image if the source's bounds went on growing without end.
    pub horizon: &'a dyn Fn() -> Result<Cube>,
}

impl AbstractState {
    pub fn around(
        point: &Point,
        image: &Cube,
        variables: &[Counter],
        template: &Template,
        budget: &Budget,
    ) -> Result<Self> {
        let opposites = image.zeros.iter().chain(&image.bounds).map(|bound| -bound.clone());
        let own = opposites.chain(image.zeros.iter().cloned()).map(|term| direction(&term));
        let new = own.filter(|term| !template.terms.contains_key(term));
        let inherited = new.sorted_by_key(Term::size).take(MOST_INHERITED);
        let mut template_bounds = Vec::new();
        for term in template.terms.keys().cloned().chain(inherited) {
            let most = greatest(&term, image, budget)?;
            template_bounds.extend(most.map(|most| TemplateBound {
                most,
                term,
                widenings: Map::default(),
            }));
        }
        Ok(Self { lattice: Lattice::at(point, variables), template_bounds })
    }

    pub fn holds(&self, point: &Point) -> bool {
        self.lattice.0.holds(point)
            && self.template_bounds.iter().all(|it| point.value(&it.term) <= it.most)
    }

    pub fn condition(&self) -> Condition {
        self.with(|_| true)
    }

    /// Without the bounds that have grown.
    pub fn steady(&self) -> Condition {
        self.with(|template_bound| template_bound.widenings.is_empty())
    }

    fn with(&self, counts: impl Fn(&TemplateBound) -> bool) -> Condition {
        let template_bounds =
            self.template_bounds.iter().filter(|template_bound| counts(template_bound));
        let bounds =
            template_bounds.map(|it| at_least_zero((-it.term.clone()).plus(it.most.clone())));
        Logic::conjunction([self.lattice.0.condition()].into_iter().chain(bounds))
    }

    pub fn include(&mut self, post: &Post, template: &Template, budget: &Budget) -> Result<()> {
        self.lattice.include(post.point);
        let is_passed = |template_bound: &mut TemplateBound| {
            post.point.value(&template_bound.term) > template_bound.most
        };
        let mut horizon = None;
        for mut template_bound in self.template_bounds.extract_if(.., is_passed).collect_vec() {
            let (widenings, last) = template_bound.widenings.entry(post.source).or_default();
            *widenings += usize::from(std::mem::replace(last, post.visit) != post.visit);
            let Some(exact) = greatest(&template_bound.term, &post.image, budget)? else {
                continue;
            };
            let most = match *widenings {
                ..=EXACT_WIDENINGS => Some(exact),
                widenings if widenings > MOST_WIDENINGS => None,
                _ => {
                    let cube = horizon.take().map_or_else(post.horizon, Ok)?;
                    let far = greatest(&template_bound.term, horizon.insert(cube), budget)?;
                    let thresholds = template.terms.get(&template_bound.term).into_iter().flatten();
                    thresholds.cloned().chain(far).filter(|threshold| *threshold >= exact).min()
                }
            };
            self.template_bounds.extend(most.map(|most| TemplateBound { most, ..template_bound }));
        }
        Ok(())
    }
}

/// An upper bound on the term within the cube.
fn greatest(term: &Term, cube: &Cube, budget: &Budget) -> Result<Option<Int>> {
    let (value, mut cube) = (Counter(u32::MAX), linked_to(term, cube));
    cube.zeros.push(term.clone() - Term::variable(value));
    let Cube { zeros, bounds, .. } = cube.shadow(|id| id == value, budget)?;
    let all = zeros.iter().flat_map(|zero| [zero.clone(), -zero.clone()]).chain(bounds);
    let upper = all.filter(|bound| bound.coefficient(value).is_negative());
    Ok(upper.map(|bound| bound.constant.div_floor(&-bound.coefficient(value))).min())
}

/// The comparisons that a chain of shared variables ties to the term.
fn linked_to(term: &Term, cube: &Cube) -> Cube {
    let (mut linked, mut count): (Set<Counter>, _) = (term.variables().collect(), 0);
    while std::mem::replace(&mut count, linked.len()) < linked.len() {
        for other in cube.zeros.iter().chain(&cube.bounds) {
            if other.variables().any(|id| linked.contains(&id)) {
                linked.extend(other.variables());
            }
        }
    }
    let is_linked = |other: &&Term| other.variables().any(|id| linked.contains(&id));
    let [zeros, bounds] =
        [&cube.zeros, &cube.bounds].map(|all| all.iter().filter(is_linked).cloned().collect());
    Cube { zeros, bounds, multiples: Vec::new() }
}
