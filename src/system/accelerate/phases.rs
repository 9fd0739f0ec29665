//! Rounds that fall into cases, as under `y := if x > 50 then y + 1 else y`.
//!
//! The cases are the nodes of a graph, with an edge where one can follow another. If no node lies on
//! two cycles, the loop is flat (Bardin, Finkel, Leroux and Schnoebelen, 2005): every run takes the
//! cases in one order, each for some rounds. A longer cycle must have laps of a fixed length.

use itertools::Itertools;

use super::feasible::{can_run, run_of};
use super::periodic;
use super::times::{Known, Loop, Power, Times};
use crate::arith::{Term, at_least_zero, denied, is_zero};
use crate::base::graph::{Components, reachable};
use crate::base::{Budget, Comparison, Int, Interval, Relation, Result};
use crate::model::Logic;
use crate::model::machine::{Atom, Condition, Value};
use crate::system::rule::{Rule, Substitution};

/// Each split asks the Omega test about the whole round.
const LARGEST_ROUND: usize = 250;
const MOST_CASES: usize = 32;
const MOST_SPLITS: usize = 400;

pub fn power(task: Loop) -> Result<Option<Power>> {
    by_cases(task, task.round)
}

/// `spelled` does what the round does.
fn by_cases(Loop { round, range, known, budget }: Loop, spelled: &Rule) -> Result<Option<Power>> {
    if round.size() > LARGEST_ROUND {
        return Ok(None);
    }
    let invariant: Known = known.iter().map(|(&id, span)| (id, round.widened(id, span))).collect();
    let Some(cases) = cases(spelled, &invariant, budget)? else { return Ok(None) };
    let graph = Graph::new(&cases, known, invariant, budget)?;
    let (mut power, times) = Power::start(round, range);
    let (open, mut total) = (Interval { min: Int::ZERO, ..range.clone() }, Term::number(0));
    for component in Components::new(cases.len(), graph.edges.clone()).members.iter().rev() {
        let Some(cycle) = graph.cycle(component) else { return Ok(None) };
        let optional = |&case: &usize| {
            let range = if graph.repeats(case) { open.clone() } else { Interval::between(0, 1) };
            (cases[case].clone(), range, Int::from(1))
        };
        let mut stretches = cycle.iter().map(optional).collect_vec();
        if cycle.len() > 1 {
            let Some((lap, length)) = graph.lap(&cycle, budget)? else { return Ok(None) };
            stretches = [stretches.clone(), vec![(lap, open.clone(), length)], stretches].concat();
        }
        for (stretch, range, length) in stretches {
            let times = Times::chosen(&mut power.rule, &range);
            if !power.rule.append_rounds((&stretch, &times), known, periodic::power, budget)? {
                return Ok(None);
            }
            total = total + times.count * &length;
        }
    }
    power.rule.require(is_zero(times.count - total));
    Ok(Some(power))
}

/// The same, where a variable that wraps around does so in a case of its own.
pub fn power_with_wraps(task @ Loop { round, .. }: Loop) -> Result<Option<Power>> {
    let (mut spelled, mut images) = (round.clone(), Vec::new());
    for (id, local) in round.locals() {
        let Value::Remainder(term, modulus) = &local.value else { continue };
        let quotients = [1, 0].map(Int::from);
        images
            .push((id, spelled.remainder_by_cases((term, modulus), quotients, Term::variable(id))));
    }
    if images.is_empty() || open_test(round).is_none() {
        return Ok(None);
    }
    spelled.substitute(images.into_iter().collect());
    by_cases(task, &spelled.compacted())
}

/// Rules that together are the round, and whose new values have no cases. `None` if they are too
/// many, or if the round has none.
fn cases(round: &Rule, invariant: &Known, budget: &Budget) -> Result<Option<Vec<Rule>>> {
    let (mut cases, mut pending) = (Vec::new(), vec![round.clone()]);
    for splits in 0..MOST_SPLITS {
        let Some(rule) = pending.pop() else { return Ok(Some(cases)) };
        let Some(atom) = open_test(&rule).cloned() else {
            if splits == 0 || cases.len() == MOST_CASES {
                break;
            }
            cases.push(rule);
            continue;
        };
        for (side, truth) in sides(&atom) {
            let mut case = rule.clone();
            case.substitute(Substitution::deciding(atom.clone(), truth));
            case.require(side);
            let case = case.compacted().with_definitions(budget)?;
            let Ok(run) = run_of(&case, invariant) else { return Ok(None) };
            pending.extend(run.map(|_| case));
        }
    }
    Ok(None)
}

/// A test on which a new value depends, directly or through a choice.
fn open_test(rule: &Rule) -> Option<&Atom> {
    let read = rule.support(rule.updates.values().flat_map(Term::variables));
    let direct = read.iter().filter_map(|&id| match rule.definition(id)? {
        Value::Truth(test) | Value::Conditional(test, ..) => Some(test),
        _ => None,
    });
    let narrows =
        |guard: &&Condition| matches!(guard, Logic::Or(_)) && rule.is_open(guard.variables());
    let atoms = direct.chain(rule.guards.iter().filter(narrows)).flat_map(Logic::atoms);
    atoms.min_by_key(|atom| rule.is_open(atom.variables()))
}

/// The sides of a comparison are convex, so that a linear term passes each at most once.
fn sides(atom: &Atom) -> Vec<(Condition, bool)> {
    let own = Condition::from(atom.clone());
    let others = match atom {
        Atom::Compare(Comparison { term, relation: Relation::Zero }) => {
            [term.clone(), -term.clone()].map(|term| at_least_zero(term.plus(-1))).into()
        }
        _ => vec![denied(&own)],
    };
    others.into_iter().map(|side| (side, false)).chain([(own, true)]).collect()
}

struct Graph<'c> {
    cases: &'c [Rule],
    /// It holds before every round.
    invariant: Known,
    /// Whether a case can come up at all.
    is_reached: Vec<bool>,
    /// Out of those cases.
    edges: Vec<(usize, usize)>,
}

impl<'c> Graph<'c> {
    fn new(cases: &'c [Rule], known: &Known, invariant: Known, budget: &Budget) -> Result<Self> {
        let mut edges = Vec::new();
        for (from, to) in (0..cases.len()).cartesian_product(0..cases.len()) {
            budget.check_time()?;
            let mut both = cases[from].clone();
            both.append(&cases[to], []);
            edges.extend(can_run(&both, &invariant).then_some((from, to)));
        }
        let first = cases.iter().positions(|case| can_run(case, known));
        let is_reached = reachable(cases.len(), edges.clone(), first);
        edges.retain(|edge| is_reached[edge.0]);
        Ok(Self { cases, invariant, is_reached, edges })
    }

    fn repeats(&self, case: usize) -> bool {
        self.edges.contains(&(case, case))
    }

    /// The reached cases of a component in their order, if it is one cycle apart from self-loops.
    fn cycle(&self, component: &[usize]) -> Option<Vec<usize>> {
        let mut cycle =
            Vec::from_iter(component.first().copied().filter(|&it| self.is_reached[it]));
        for place in 0..component.len() * usize::from(component.len() > 1) {
            let from = cycle[place];
            let next =
                component.iter().filter(|&&to| to != from && self.edges.contains(&(from, to)));
            cycle.push(*next.exactly_one().ok()?);
        }
        cycle.truncate(component.len());
        Some(cycle)
    }

    /// The rule of a lap between two others, and its number of rounds.
    fn lap(&self, cycle: &[usize], budget: &Budget) -> Result<Option<(Rule, Int)>> {
        let (mut lap, mut total) = (Rule::new(&self.cases[0].kinds), Int::ZERO);
        for place in 0..cycle.len() {
            let [before, case, after] =
                [cycle.len() - 1, 0, 1].map(|offset| cycle[(place + offset) % cycle.len()]);
            let Some(length) = self.length([before, case, after], budget)? else { return Ok(None) };
            total += &length;
            let rounds = (&self.cases[case], &Times::exactly(length));
            if !lap.append_rounds(rounds, &self.invariant, periodic::power, budget)? {
                return Ok(None);
            }
        }
        Ok(lap.universal.is_empty().then_some((lap.with_definitions(budget)?, total)))
    }

    /// The only number of rounds that a case can last between two others.
    fn length(&self, [before, case, after]: [usize; 3], budget: &Budget) -> Result<Option<Int>> {
        if !self.repeats(case) {
            return Ok(Some(1.into()));
        }
        // The count comes first, so that it keeps its number.
        let (Power { mut rule, count }, times) =
            Power::start(&self.cases[case], &Interval::at_least(1));
        rule.append(&self.cases[before], []);
        let rounds = (&self.cases[case], &times);
        if !rule.append_rounds(rounds, &self.invariant, periodic::power, budget)? {
            return Ok(None);
        }
        rule.append(&self.cases[after], []);
        rule.updates.clear();
        let Ok(found) = run_of(&rule, &self.invariant) else { return Ok(None) };
        // If it never stands between them, any length will do.
        let length = found.unwrap_or_default().value(&count).max(1.into());
        rule.require(denied(&is_zero(count.plus(-&length))));
        Ok((rule.universal.is_empty() && !can_run(&rule, &self.invariant)).then_some(length))
    }
}
