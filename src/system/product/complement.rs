//! The words that a machine rejects.
//!
//! Without choices a machine has one run on a word, and one more process notes whether that run
//! has got stuck. A machine with choices is first held to one of them: it copies its twin in the
//! system, as a simulation would. That leaves it fewer words, and its complement more.

use itertools::Itertools;

use super::part::Part;
use crate::base::{Budget, Int, Limit, Linear, Map, Result, Span};
use crate::model::machine::{Action, Atom, Condition, Counter, Edge, Kind, Value};
use crate::model::{Letter, Logic, State};
use crate::system::enabled::Enabled;
use crate::system::machine::{Control, Step, System};

const RUNNING: State = State(0);
const STUCK: State = State(1);
/// Initial values are yet to be copied.
const WAITING: State = State(2);

/// The part has at most one step for each letter, and no other. Tells whether the result is exact.
pub fn complement(part: &mut Part, whole: &mut System, budget: &Budget) -> Result<bool> {
    let (copies, is_start_fixed) = fix_initial_values(part, whole);
    let is_exact = fix_choices(part, whole) && is_start_fixed;
    let (states, start) = if copies.is_empty() { (2, RUNNING) } else { (3, WAITING) };
    let fate = whole.processes.push_and_get_key(Control { states, start });
    let edge = |from, to| Edge { process: fate, from, to };
    let mut own: Map<_, _> = part.steps.drain(..).map(|step| (step.letter, step)).collect();
    let mut spares = Vec::new();
    for letter in whole.steps.iter().filter_map(|step| step.letter).unique().collect_vec() {
        let noting = |from, actions| Step::new(Some(letter), [edge(from, STUCK)], actions);
        part.steps.push(noting(STUCK, Vec::new()));
        let Some(mut step) = own.remove(&Some(letter)) else {
            part.steps.push(noting(RUNNING, Vec::new()));
            continue;
        };
        let (test, guard) = obstacles(&step, whole, &mut spares, budget)?;
        part.steps.extend(test.map(|test| Step { test, ..noting(RUNNING, Vec::new()) }));
        part.steps.extend(guard.map(|actions| noting(RUNNING, actions)));
        step.edges.push(edge(RUNNING, RUNNING));
        part.steps.push(step);
    }
    if !copies.is_empty() {
        part.steps.push(Step::new(None, [edge(WAITING, RUNNING)], copies));
    }
    let missed = whole.normal(&Logic::disjunction(part.goals.drain(..)).opposite());
    let at = |state| Condition::from(Atom::In(fate, vec![state]));
    part.goals = vec![at(STUCK), Logic::conjunction([at(RUNNING), missed])];
    Ok(is_exact)
}

/// What can block a step: its states and stores, and its variables. The second is to be tested
/// behind the system's own actions, whose choices it may read.
fn obstacles(
    step: &Step,
    whole: &mut System,
    spares: &mut Vec<Counter>,
    budget: &Budget,
) -> Result<(Option<Condition>, Option<Vec<Action>>)> {
    let meter = &mut budget.meter(Limit::Script);
    let (on_variables, on_stores): (Vec<_>, Vec<_>) = (step.actions.iter().cloned())
        .partition(|action| matches!(action, Action::Assign(..) | Action::Guard(_)));
    let enabled = Enabled::of(&on_variables, &whole.kinds, meter)?;
    let locals = enabled.rule.locals().map(|(_, local)| local.value.clone()).collect_vec();
    let (guard, locals) = match locals.iter().all(|it| matches!(it, Value::Truth(_))) {
        true => (enabled.projected(budget, meter)?, Vec::new()),
        false => (enabled.condition, locals),
    };
    let (guard, before) = with_variables_for(locals, &guard, whole, spares);
    let stores = Enabled::of(&on_stores, &whole.kinds, meter)?.condition;
    let states = step.edges.iter().map(|edge| Atom::In(edge.process, vec![edge.from]).into());
    let test = Logic::conjunction(states.chain([stores]));
    let denied = |condition: Condition| {
        Some(whole.normal(&condition.opposite())).filter(|it| it.as_constant() != Some(false))
    };
    let resets = spares[..before.len()].iter().map(|&id| Action::assign(id, Linear::number(0)));
    let fails = |guard| before.into_iter().chain([Action::Guard(guard)]).chain(resets).collect();
    Ok((denied(test), denied(guard).map(fails)))
}

/// The condition with a spare variable for each local, and the actions that compute those.
/// Projecting a quotient away would take a case for each remainder.
fn with_variables_for(
    locals: Vec<Value>,
    condition: &Condition,
    whole: &mut System,
    spares: &mut Vec<Counter>,
) -> (Condition, Vec<Action>) {
    let first = whole.kinds.len();
    while spares.len() < locals.len() {
        spares.push(whole.add_variable(Kind::Integer, Span::exactly(0)));
    }
    let home = |id: Counter| id.index().checked_sub(first).map_or(id, |local| spares[local]);
    let moved = |term: &Linear<Counter>| term.substitute(|id| Linear::variable(home(id)));
    let compute = |(value, &spare): (Value, _)| Action::Assign(spare, value.map_terms(moved));
    let actions = locals.into_iter().zip(spares.iter()).map(compute).collect();
    (condition.map(&mut |atom| atom.map_term(moved)), actions)
}

fn copy(own: Counter, twin: Counter, whole: &System) -> Action {
    match whole.kinds[own] {
        Kind::Boolean => Action::Assign(own, Value::Truth(Condition::is_set(twin))),
        _ => Action::assign(own, Linear::variable(twin)),
    }
}

fn some_value(span: &Span) -> Int {
    span.min.as_ref().or(span.max.as_ref()).cloned().unwrap_or_default()
}

/// The n-th open value becomes a copy of the system's n-th. Also tells whether none was open.
fn fix_initial_values(part: &Part, whole: &mut System) -> (Vec<Action>, bool) {
    let open = whole.initial.keys().filter(|&id| whole.initial[id].fixed().is_none());
    let (twins, own): (Vec<_>, Vec<_>) = open.partition(|id| id.index() < part.first.variable);
    let mut copies = Vec::new();
    for (index, &id) in own.iter().enumerate() {
        let range = whole.initial[id].clone();
        let fits = |twin: &&Counter| whole.initial[**twin].hull(&range) == range;
        let twin = twins.get(index).filter(fits);
        copies.extend(twin.map(|&twin| copy(id, twin, whole)));
        whole.initial[id] = Span::exactly(some_value(&range));
    }
    (copies, own.is_empty())
}

/// The n-th `any` of a letter becomes a copy of the system's n-th. Tells whether there was none.
fn fix_choices(part: &mut Part, whole: &System) -> bool {
    let chosen = |action: &Action| match action {
        Action::Assign(id, Value::Any) => Some(*id),
        _ => None,
    };
    let twins: Map<Option<Letter>, Vec<Counter>> = (whole.steps.iter())
        .map(|step| (step.letter, step.actions.iter().filter_map(chosen).collect()))
        .collect();
    let mut is_exact = true;
    for step in &mut part.steps {
        let mut twins = twins.get(&step.letter).into_iter().flatten();
        for action in &mut step.actions {
            if let Some(id) = chosen(action) {
                let copied = twins.next().map(|&twin| copy(id, twin, whole));
                *action = copied.unwrap_or(Action::assign(id, Linear::number(0)));
                is_exact = false;
            }
        }
    }
    is_exact
}
