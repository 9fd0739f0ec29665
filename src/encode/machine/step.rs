//! What one round does to the variables: the map `x ↦ Mx + b` with its locals, and guards on `x`.

use std::borrow::Cow;
use std::ops::Deref;

use itertools::Itertools;
use num_traits::{One, Zero};

use crate::base::budget::Meter;
use crate::base::{Comparison, Int, Linear, Relation, Result, Set, Span, TiVec};
use crate::model::Logic;
use crate::model::machine::{Action, Atom, Condition, Counter, Kind, Value};
use crate::system::{Effect, Local};

pub type Kinds = TiVec<Counter, Kind>;

/// An effect that updates only what it changes, and whose guards are the parts of [`clauses`].
pub struct Step<'a> {
    pub kinds: &'a Kinds,
    effect: Effect<'a>,
    actions: Vec<Cow<'a, Action>>,
}

impl<'a> Deref for Step<'a> {
    type Target = Effect<'a>;

    fn deref(&self) -> &Effect<'a> {
        &self.effect
    }
}

impl<'a> Step<'a> {
    pub fn new(kinds: &'a Kinds, actions: Vec<Cow<'a, Action>>, meter: &mut Meter) -> Result<Self> {
        let mut effect = Effect::new(kinds);
        for action in &actions {
            effect.perform(as_term(action, kinds).as_ref().unwrap_or(action), meter)?;
        }
        effect.guards = effect.guards.iter().flat_map(clauses).collect();
        solve_choices(&mut effect, meter)?;
        effect.updates.retain(|&id, value| !value.offset_from(id).is_some_and(Int::is_zero));
        effect.guards = strongest(effect.guards);
        Ok(Self { kinds, effect, actions })
    }

    /// So many rounds as one.
    pub fn power(&self, rounds: usize, meter: &mut Meter) -> Result<Self> {
        let actions = std::iter::repeat_n(&self.actions, rounds).flatten().cloned().collect();
        Self::new(self.kinds, actions, meter)
    }

    /// The same round where the variables that it only reads have the values that `known` gives.
    /// `None` if it gives none.
    pub fn given(
        &self,
        known: impl Fn(Counter) -> Option<Int>,
        meter: &mut Meter,
    ) -> Result<Option<Self>> {
        let read = self.actions.iter().flat_map(|action| action.reads()).unique();
        let fix = |id| Some(Cow::Owned(Action::assign(id, Linear::number(known(id)?))));
        let mut actions =
            read.filter(|id| !self.updates.contains_key(id)).filter_map(fix).collect_vec();
        if actions.is_empty() {
            return Ok(None);
        }
        actions.extend(self.actions.iter().cloned());
        Self::new(self.kinds, actions, meter).map(Some)
    }

    /// By how much a term changes in each round, if that is the same in all configurations. Its
    /// own locals count as fixed.
    pub fn slope(&self, term: &Linear<Counter>) -> Option<Int> {
        (self.after(term) - term.clone()).as_number().cloned()
    }

    /// The same, if it may also depend on the round's choices.
    pub fn drift(&self, term: &Linear<Counter>) -> Option<Linear<Counter>> {
        let drift = self.after(term) - term.clone();
        let is_chosen = |id| matches!(self.local(id), Some(Local::Chosen(_)));
        { drift.variables().all(is_chosen) }.then_some(drift)
    }

    pub fn has_locals(&self, condition: &Condition) -> bool {
        condition.variables().any(|id| self.is_local(id))
    }

    pub fn is_local(&self, id: Counter) -> bool {
        id.index() >= self.kinds.len()
    }

    pub fn chooses(&self) -> bool {
        self.locals.iter().any(|local| matches!(local, Local::Chosen(_)))
    }

    pub fn comparisons(&self) -> impl Iterator<Item = &Comparison<Counter>> {
        self.guards.iter().filter_map(Condition::as_comparison)
    }

    /// For each guard on one variable or local: the values of its kind that pass.
    pub fn ranges(&self) -> impl Iterator<Item = (Counter, Span)> {
        self.comparisons().filter_map(|guard| {
            let id = guard.term.variables().exactly_one().ok()?;
            let mut range = self.values(id);
            for term in guard.inequalities() {
                term.limits(|_| Span::ALL).for_each(|(_, limit)| range.intersect(&limit));
            }
            Some((id, range))
        })
    }

    /// What each local can be in a round that runs.
    pub fn local_ranges(&self) -> Vec<Span> {
        let ids = (0..self.locals.len()).map(|index| self.local_id(index));
        let mut ranges: Vec<Span> = ids.map(|id| self.values(id)).collect();
        if !ranges.is_empty() {
            for (id, range) in self.ranges().filter(|(id, _)| self.is_local(*id)) {
                ranges[id.index() - self.kinds.len()].intersect(&range);
            }
        }
        ranges
    }
}

/// A chosen value that an equation fixes stays only in that equation, as in `y := any, y == x + 1`.
fn solve_choices(effect: &mut Effect, meter: &mut Meter) -> Result<()> {
    let mut solved = Set::default();
    for index in 0..effect.guards.len() {
        let Some(Comparison { term, relation: Relation::Zero }) =
            effect.guards[index].as_comparison()
        else {
            continue;
        };
        // The other side is older, so whatever could speak of the choice can speak of it.
        let Some((id, factor)) = term.terms().last().cloned() else { continue };
        let is_chosen = matches!(effect.local(id), Some(Local::Chosen(_)));
        if !is_chosen || !factor.magnitude().is_one() || !solved.insert(id) {
            continue;
        }
        let value = term.without(id) * &-factor;
        let replace =
            |term: &Linear<Counter>| term.without(id) + value.clone() * &term.coefficient(id);
        let others = effect.guards.iter_mut().enumerate().filter(|(at, _)| *at != index);
        let truths = effect.locals.iter_mut().filter_map(|local| match local {
            Local::Truth(condition) => Some(condition),
            _ => None,
        });
        let conditions = others.map(|(_, guard)| guard).chain(truths);
        for condition in conditions.filter(|condition| condition.variables().contains(&id)) {
            *condition = condition.map(&mut |atom| atom.map_term(replace));
            meter.spend(condition.size())?;
        }
        for update in effect.updates.values_mut().filter(|term| term.variables().contains(&id)) {
            *update = replace(update);
            meter.spend(update.size())?;
        }
    }
    Ok(())
}

/// `b := c` and `b := not c` are linear, which shows when they settle or come round again.
fn as_term(action: &Action, kinds: &Kinds) -> Option<Action> {
    let Action::Assign(target, Value::Truth(truth)) = action else { return None };
    let source =
        truth.variables().all_equal_value().ok().filter(|&id| kinds[id] == Kind::Boolean)?;
    let at = |value: u8| truth.folded(&|_| Span::exactly(value)).as_constant().map(i8::from);
    let (low, high) = (at(0)?, at(1)?);
    Some(Action::assign(*target, Linear::new([(source, (high - low).into())], low)))
}

/// The parts of a conjunction with the same meaning, with `not` only before equations and
/// remainders.
pub fn clauses(condition: &Condition) -> Vec<Condition> {
    match signed(condition, true) {
        Logic::And(parts) => parts,
        only => vec![only],
    }
}

fn signed(condition: &Condition, holds: bool) -> Condition {
    match condition {
        Logic::Not(inner) => signed(inner, !holds),
        Logic::Atom(_) if holds => condition.clone(),
        Logic::Atom(Atom::Compare(Comparison { term, relation: Relation::NonNegative })) => {
            Comparison::non_negative((-term.clone()).plus(-1)).into()
        }
        Logic::Atom(_) => condition.clone().negated(),
        Logic::And(parts) | Logic::Or(parts) => {
            let parts = parts.iter().map(|part| signed(part, holds));
            match matches!(condition, Logic::And(_)) == holds {
                true => Logic::conjunction(parts),
                false => Logic::disjunction(parts),
            }
        }
    }
}

fn strongest(mut guards: Vec<Condition>) -> Vec<Condition> {
    fn key(guard: &Condition) -> Option<(Relation, &Linear<Counter>)> {
        guard.as_comparison().map(|guard| (guard.relation, &guard.term))
    }
    guards.sort_by(|a, b| key(a).cmp(&key(b)));
    guards.dedup_by(|weaker, kept| match (key(weaker), key(kept)) {
        (Some((Relation::NonNegative, a)), Some((Relation::NonNegative, b))) => {
            a.terms() == b.terms()
        }
        _ => weaker == kept,
    });
    guards
}
