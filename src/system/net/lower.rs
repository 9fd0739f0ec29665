//! From a system without channels and stacks to a net.
//!
//! A condition that no net can state is taken to hold, which only adds runs. A step becomes a rule
//! for each case of its guards and of its truth values. Rules without a label choose the open
//! initial values.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_traits::{One, Signed, Zero};

use super::form::{Guard, Net, Place, Precondition, Rule, Vector, support};
use super::goal::MOST_GOALS_OF_A_LINE;
use super::open_values::choose_open_values;
use super::places::{Places, Term, truth_values};
use crate::base::{Budget, Int, Interval, Limit, Linear, Map, Result};
use crate::model::Logic;
use crate::model::machine::{Condition, Counter, Value};
use crate::system::machine::{Step, System, counted};
use crate::system::rule;
use crate::system::split::disjuncts;
use crate::system::view::{Direction, View};

const MOST_RULES_OF_A_GUARD: usize = 8;
/// A step that overwrites more unknown truth values moves their tokens by transfers.
const MOST_OLD_VALUES: usize = 3;

/// For any system: its channels and stacks are counted first.
pub fn net_around(system: &System, budget: &Budget) -> Result<Net<Int>> {
    Ok(lower(&counted(system, budget)?.form, budget)?.form)
}

pub fn lower(system: &System, budget: &Budget) -> Result<View<Net<Int>>> {
    Ok(Lowered::of(system, budget)?.into_net(system.seeks_deadlock))
}

/// A net whose goals are still apart.
pub struct Lowered {
    net: Net<Int>,
    /// What each goal of the system has become, and whether some condition was taken to hold.
    lines: Vec<(Vec<Precondition<Int>>, bool)>,
    has_weak_rules: bool,
    /// Whether all initial values are fixed.
    is_closed: bool,
}

impl Lowered {
    pub fn of(system: &System, budget: &Budget) -> Result<Self> {
        let meter = &mut budget.meter(Limit::Product);
        let effects: Vec<_> =
            system.steps.iter().map(|step| system.rule(step, meter)).try_collect()?;
        let mut places = Places::new(system, &effects);
        let mut net = Net { places: places.len(), initial: places.initial(), ..Net::default() };
        for (step, effect) in system.steps.iter().zip(&effects) {
            let locals = truth_values(effect);
            for values in locals.iter().map(|_| [false, true]).multi_cartesian_product() {
                let known = locals.iter().map(|local| local.0).zip(values).collect();
                for rule in rules(step, effect, &known, &mut places) {
                    meter.spend(1 + rule.pre.consulted().count())?;
                    net.rules.push(rule);
                }
            }
        }
        let has_weak_rules = std::mem::take(&mut places.has_weakened);
        let mut lines = Vec::new();
        for goal in &system.goals {
            let cases = disjuncts(&places.bounds(goal), MOST_GOALS_OF_A_LINE);
            let is_weak = std::mem::take(&mut places.has_weakened);
            lines.push((cases.iter().filter_map(precondition).collect(), is_weak));
            meter.spend(goal.size())?;
        }
        let open = places.open_values();
        let is_closed = open.is_empty();
        choose_open_values(&mut net, open);
        Ok(Self { net, lines, has_weak_rules, is_closed })
    }

    /// With one line alone.
    pub fn only(&self, line: usize) -> Self {
        Self { net: self.net.clone(), lines: vec![self.lines[line].clone()], ..*self }
    }

    pub fn into_net(self, seeks_deadlock: bool) -> View<Net<Int>> {
        let is_weak = self.has_weak_rules || self.lines.iter().any(|line| line.1);
        let goals = self.lines.into_iter().flat_map(|line| line.0).collect();
        let seeks_deadlock = seeks_deadlock && self.is_closed && !is_weak;
        let form = Net { goals, seeks_deadlock, ..self.net };
        View { form, direction: Direction::EXACT.over_approximating_if(is_weak) }
    }
}

/// The rules for one choice of the step's local truth values.
fn rules(
    step: &Step,
    effect: &rule::Rule,
    known: &Map<Counter, bool>,
    places: &mut Places,
) -> Vec<Rule<Int>> {
    let value =
        |id| known.get(&id).map_or(Linear::variable(id), |&it| Linear::number(u8::from(it)));
    let mut guards = effect.guards.clone();
    for (id, local) in truth_values(effect) {
        if let Value::Truth(truth) = local {
            guards.push(if known[&id] { truth.clone() } else { truth.clone().opposite() });
        }
    }
    let guard: Condition = Logic::conjunction(guards)
        .map(&mut |atom| atom.map_term(|term| term.substitute(value)))
        .folded(&|id| effect.values(id));
    let (mut values, mut flips) = (BTreeMap::new(), Vec::new());
    let mut bounds = vec![places.bounds(&guard)];
    for edge in &step.edges {
        let [from, to] = [edge.from, edge.to].map(|state| places.of_state(edge.process, state));
        bounds.push(Logic::Atom(Linear::variable(from).plus(-1)));
        move_token(&mut values, from, to);
    }
    for (&counter, term) in effect.updates.iter().filter(|entry| places.keeps(*entry.0)) {
        let term = term.substitute(value);
        match places.of_truth(counter) {
            Some([no, yes]) => {
                flips.push(if term.constant.is_zero() { [yes, no] } else { [no, yes] })
            }
            None => _ = values.insert(Place(counter.0), places.term(&term)),
        }
    }
    let cases = disjuncts(&Logic::conjunction(bounds), MOST_RULES_OF_A_GUARD);
    let cases = cases.iter().filter_map(precondition).flat_map(|pre| with_old_values(pre, &flips));
    let rule = |pre: Precondition<Int>| {
        let mut values = values.clone();
        for &[from, to] in flips.iter().filter(|flip| pre.least(flip[1]).is_zero()) {
            if pre.least(from).is_zero() {
                values.insert(from, Linear::number(0));
                values.insert(to, Linear::variable(from) + Linear::variable(to));
            } else {
                move_token(&mut values, from, to);
            }
        }
        Rule { label: step.letter, ..rule_for(pre, values) }
    };
    cases.map(rule).collect()
}

fn move_token(values: &mut BTreeMap<Place, Term>, from: Place, to: Place) {
    if from != to {
        values.insert(from, Linear::variable(from).plus(-1));
        values.insert(to, Linear::variable(to).plus(1));
    }
}

/// One precondition for each way in which the tokens of the pairs can lie, if those are few.
fn with_old_values(pre: Precondition<Int>, pairs: &[[Place; 2]]) -> Vec<Precondition<Int>> {
    let unknown = pairs.iter().filter(|pair| pair.iter().all(|&place| pre.least(place).is_zero()));
    let unknown = unknown.copied().collect_vec();
    if unknown.is_empty() || unknown.len() > MOST_OLD_VALUES {
        return vec![pre];
    }
    let case = |held: Vec<Place>| {
        let tokens = held.into_iter().map(|place| (place, Int::one())).chain(pre.tokens.clone());
        Precondition { tokens: tokens.sorted().collect(), ..pre.clone() }
    };
    unknown.into_iter().multi_cartesian_product().map(case).collect()
}

/// The rule that gives the places these values, which are terms over the marking before it.
fn rule_for(pre: Precondition<Int>, mut values: BTreeMap<Place, Term>) -> Rule<Int> {
    let sources = values.values().flat_map(Term::variables).collect_vec();
    for place in sources.into_iter().chain(support(&pre.tokens)) {
        values.entry(place).or_insert(Linear::variable(place));
    }
    let mut images: BTreeMap<Place, Vector<Int>> =
        values.keys().map(|&place| (place, Vec::new())).collect();
    let mut post = Vec::new();
    for (&place, value) in &values {
        for (source, factor) in value.terms() {
            images.entry(*source).or_default().push((place, factor.clone()));
        }
        post.push((place, value.evaluate(|source| pre.least(source))));
    }
    post.retain(|entry| !entry.1.is_zero());
    // Where the guards fix a place's value, no token is left there to be moved.
    images.retain(|&place, image| {
        *image != [(place, Int::one())] && pre.most(place) != Some(pre.least(place))
    });
    Rule { label: None, pre, moves: images.into_iter().collect(), post }
}

/// Each atom is a term that is at least 0. `None` if they are seen to exclude every marking.
fn precondition(bounds: &Logic<Term>) -> Option<Precondition<Int>> {
    let mut tokens: BTreeMap<Place, Int> = BTreeMap::new();
    let mut others = Vec::new();
    for conjunct in bounds.conjuncts() {
        match conjunct.as_atom().map(|bound| (bound.terms(), &bound.constant)) {
            Some(([(place, factor)], constant)) if factor.is_positive() => {
                let least = tokens.entry(*place).or_default();
                *least = (-constant).max(least.clone());
            }
            _ => others.push(conjunct),
        }
    }
    let mut precondition =
        Precondition { tokens: tokens.into_iter().collect(), ..Precondition::default() };
    precondition.tokens.retain(|entry| entry.1.is_positive());
    for conjunct in others.into_iter().unique() {
        let open = conjunct.substitute(&mut |bound| match bound
            .extremes(|place| Interval::at_least(precondition.least(place)))
        {
            (Some(low), _) if !low.is_negative() => Logic::TRUE,
            (_, Some(high)) if high.is_negative() => Logic::FALSE,
            _ => Logic::Atom(Guard { weights: bound.terms().to_vec(), least: -&bound.constant }),
        });
        match (open.as_constant(), open) {
            (Some(false), _) => return None,
            (Some(true), _) => {}
            (_, Logic::Atom(guard)) => precondition.guards.push(guard),
            (_, clause) => precondition.clauses.push(clause),
        }
    }
    Some(precondition)
}
