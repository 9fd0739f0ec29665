//! The state equation as a formula.
//!
//! It counts how often each rule fires and forgets the order. A transfer or a reset also counts
//! the tokens that it moves.

use itertools::Itertools;
use num_traits::Signed;

use super::formula::met;
use super::refinements::{Refinement, Solution};
use crate::base::{Budget, Int, Interval, Result, TiVec};
use crate::presburger::{Builder, Formula, Script, Store, Term};
use crate::system::net::{Net, Pairs, Place, RuleId, Vector};

#[derive(Clone, Copy)]
pub enum Stage<'f> {
    /// The marking keeps these sums, and nothing is counted. That is much smaller.
    Flows(&'f [Vector<i64>]),
    /// The equation leads to a marking from which so many single steps reach a goal for the first
    /// time. This is k-induction, with the equation as its hypothesis. The net must have no
    /// transfers.
    Steps(usize),
}

pub struct System {
    pub script: Script,
    marking: TiVec<Place, Term>,
    firings: TiVec<RuleId, Term>,
    /// The rule of each unknown behind those of the marking and the firings.
    choices: Vec<RuleId>,
}

type Marking = TiVec<Place, Term>;

impl System {
    pub fn new(
        net: &Net<Int>,
        pairs: Option<&Pairs>,
        stage: Stage,
        budget: &Budget,
    ) -> Result<Self> {
        let mut builder = Builder::new(budget);
        let range = |place| match pairs.is_some_and(|it| it.exclude(place, place)) {
            true => Interval::between(0, 1),
            false => Interval::naturals(),
        };
        let marking: Marking =
            net.place_ids().map(|it| builder.exponent(range(it)).term()).collect();
        let (mut firings, mut choices, mut parts) = (TiVec::new(), Vec::new(), Vec::new());
        let mut last = marking.clone();
        match stage {
            Stage::Flows(flows) => {
                let mut gains = marking.clone();
                net.initial.iter().for_each(|(place, count)| gains[*place].constant -= count);
                for flow in flows {
                    let gain = flow.iter().map(|&(place, by)| gains[place].clone() * &by.into());
                    parts.push(builder.equal(gain.sum(), Term::number(0)));
                }
            }
            Stage::Steps(steps) => {
                firings = net.rules.iter().map(|_| natural(&mut builder)).collect();
                let mut has_begun = some(&mut builder, &firings);
                for _ in 0..steps {
                    has_begun = step(&mut builder, net, &mut last, has_begun, &mut parts)?;
                    choices.extend(net.rules.keys());
                }
                equation(&mut builder, net, &firings, &marking, &mut parts)?;
            }
        }
        parts.push(arrived(&mut builder, net, &last));
        builder.check_size()?;
        let body = builder.and(parts);
        Ok(Self { script: builder.finish(Vec::new(), body), marking, firings, choices })
    }

    /// The unknowns of a solution.
    pub fn names(&self) -> Vec<String> {
        let count = self.marking.len() + self.firings.len() + self.choices.len();
        self.script.exponents.iter().take(count).map(|&var| self.script.store.name(var)).collect()
    }

    pub fn solution(&self, values: Vec<Int>) -> Solution {
        let values = &mut values.into_iter();
        let marking = values.take(self.marking.len()).collect();
        let firings = values.take(self.firings.len()).collect();
        let chosen = self.choices.iter().zip(values).filter(|it| it.1.is_positive());
        Solution { marking, firings, ending: chosen.map(|it| *it.0).collect() }
    }

    pub fn assertion(&mut self, refinement: &Refinement) -> String {
        let (store, marking) = (&mut self.script.store, &self.marking);
        let formula = match refinement {
            Refinement::Trap(places) => some(store, places.iter().map(|&place| &marking[place])),
            Refinement::Exclusive(places) => {
                let tokens: Term = places.iter().map(|&place| marking[place].clone()).sum();
                store.non_negative((-tokens).plus(1))
            }
            Refinement::Apart(one, other) => {
                let both = [*one, *other].map(|place| some(store, [&marking[place]]));
                let both = store.and(both);
                store.not(both)
            }
            Refinement::After(later, earlier) => {
                let [later, earlier] = [later, earlier]
                    .map(|ids| some(store, ids.iter().map(|&id| &self.firings[id])));
                store.implies(later, earlier)
            }
        };
        format!("(assert {})", self.script.term(formula))
    }
}

/// How often each rule fires, and the constraints under which that leads to a goal.
pub fn firings_to_a_goal(
    builder: &mut Builder,
    net: &Net<Int>,
) -> Result<(TiVec<RuleId, Term>, Vec<Formula>)> {
    let marking = net.place_ids().map(|_| natural(builder)).collect();
    let firings = net.rules.iter().map(|_| natural(builder)).collect();
    let mut parts = vec![arrived(builder, net, &marking)];
    equation(builder, net, &firings, &marking, &mut parts)?;
    Ok((firings, parts))
}

fn natural(builder: &mut Builder) -> Term {
    builder.exponent(Interval::naturals()).term()
}

fn some<'t>(store: &mut Store, counts: impl IntoIterator<Item = &'t Term>) -> Formula {
    store.non_negative(counts.into_iter().cloned().sum::<Term>().plus(-1))
}

fn arrived(store: &mut Store, net: &Net<Int>, marking: &Marking) -> Formula {
    let goals = net.goals.iter().map(|goal| met(store, goal, marking)).collect_vec();
    store.or(goals)
}

/// For each place, what the firings add to it, apart from transfers.
fn gains(net: &Net<Int>, firings: &TiVec<RuleId, Term>) -> TiVec<Place, Vec<Term>> {
    let mut gains = net.per_place(Vec::new());
    for (rule, times) in net.rules.iter().zip(firings) {
        rule.effect().iter().for_each(|(place, count)| gains[*place].push(times.clone() * count));
    }
    gains
}

fn equation(
    builder: &mut Builder,
    net: &Net<Int>,
    firings: &TiVec<RuleId, Term>,
    marking: &Marking,
    parts: &mut Vec<Formula>,
) -> Result<()> {
    let mut sums = gains(net, firings);
    net.initial.iter().for_each(|(place, count)| sums[*place].push(Term::number(count.clone())));
    for (rule, times) in net.rules.iter().zip(firings) {
        for (source, image) in &rule.moves {
            let moved = natural(builder);
            sums[*source].push(-moved.clone());
            image.iter().for_each(|(place, count)| sums[*place].push(moved.clone() * count));
            let (moves, fires) = (some(builder, [&moved]), some(builder, [times]));
            parts.push(builder.implies(moves, fires));
        }
    }
    for (sum, tokens) in sums.into_iter().zip(marking) {
        parts.push(builder.equal(sum.into_iter().sum(), tokens.clone()));
        builder.check_size()?;
    }
    Ok(())
}

/// Advances the marking by a step that leaves no goal. It may be left out only before the run has
/// begun, so that short runs count too. Returns whether it is taken.
fn step(
    builder: &mut Builder,
    net: &Net<Int>,
    marking: &mut Marking,
    has_begun: Formula,
    parts: &mut Vec<Formula>,
) -> Result<Formula> {
    let choice = |_| builder.exponent(Interval::between(0, 1)).term();
    let chosen: TiVec<RuleId, Term> = net.rules.iter().map(choice).collect();
    let is_taken = some(builder, &chosen);
    let was_there = arrived(builder, net, marking);
    let is_early = builder.not(was_there);
    parts.extend([builder.implies(has_begun, is_taken), builder.implies(is_taken, is_early)]);
    parts.push(builder.non_negative((-chosen.iter().cloned().sum::<Term>()).plus(1)));
    for (rule, choice) in net.rules.iter().zip(&chosen) {
        let (fires, is_enabled) = (some(builder, [choice]), met(builder, &rule.pre, marking));
        parts.push(builder.implies(fires, is_enabled));
        builder.check_size()?;
    }
    for (tokens, gains) in marking.iter_mut().zip(gains(net, &chosen)).filter(|it| !it.1.is_empty())
    {
        let next = builder.guess_int("m", Interval::naturals());
        let sum = gains.into_iter().chain([std::mem::replace(tokens, next.clone())]).sum();
        parts.push(builder.equal(sum, next));
    }
    Ok(is_taken)
}
