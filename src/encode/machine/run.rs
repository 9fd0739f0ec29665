//! The variables from block to block, linear in the pattern. A block costs what it touches.
//!
//! A block that can repeat is one accelerated rule. If it has none, it is unrolled, or refused.

use std::collections::BTreeSet;

use num_traits::ToPrimitive;

use super::round::{Lowering, without_formula};
use super::trail::{Application, Guesses};
use super::values::{Frame, Values, guess, named_truth};
use crate::base::{Int, Limit, Linear, Result, Set, Span};
use crate::encode::exponents::Exponents;
use crate::model::BlockId;
use crate::model::machine::{Counter, Kind};
use crate::model::pattern::Variable;
use crate::presburger::{Builder, Formula, Term};
use crate::system::accelerate::{Known, Loop, Power, once, power};
use crate::system::rule::Rule;

/// A longer value gets a name. Short sums are left in place, where guards can fold into clauses.
const LONGEST_UNNAMED_VALUE: usize = 8;

/// Up to so many rounds that choose are written one by one.
const FEW_ROUNDS: usize = 3;

pub struct Run<'a> {
    lowering: Lowering<'a>,
    exponents: &'a Exponents,
    /// Lengths of channels that are followed in another way.
    ignored: Set<Counter>,
    pub values: Values,
    pub constraints: Vec<Formula>,
}

impl<'a> Run<'a> {
    pub fn new(
        builder: &mut Builder,
        lowering: Lowering<'a>,
        exponents: &'a Exponents,
        ignored: Set<Counter>,
    ) -> Self {
        let (layout, machine) = (lowering.layout, lowering.layout.machine);
        let is_possible = !machine.initial.iter().any(|range| range.is_empty());
        let declared = machine.initial.iter().map(|range| {
            if range.is_empty() { Term::number(0) } else { guess(builder, "initial", range) }
        });
        let mut values: Values = declared.collect();
        values.resize(layout.kinds.len(), Term::number(0));
        for (id, block) in layout.slots().filter_map(|(id, it)| Some((id, it.as_exponent()?))) {
            values[id] = exponents.count(builder, block);
        }
        let constraints = vec![Formula::constant(is_possible)];
        Self { lowering, exponents, ignored, values, constraints }
    }

    pub fn take(
        &mut self,
        builder: &mut Builder,
        round: &Rule,
        block: BlockId,
    ) -> Result<Application> {
        let (counts, Lowering { context, layout, budget, .. }) =
            (self.exponents.ranges(), self.lowering);
        for (id, _) in layout.slots().filter(|it| matches!(it.1, Variable::Round(_))) {
            self.values[id] = Term::number(0);
        }
        let (round, range) = (self.followed(round.clone()), &counts[block]);
        let (most, few) = (
            range.max.as_ref().and_then(Int::to_usize),
            if round.chooses() { FEW_ROUNDS } else { 1 },
        );
        if let Some(most) = most.filter(|&most| most <= few) {
            return self.unroll(builder, round, block, most);
        }
        let own = Loop { round: &round, range, known: &self.known(&round), budget };
        let mut found = power(own)?;
        // A word may repeat where the formula of its inner loops does not.
        if found.is_none()
            && let Some(word) =
                self.lowering.written_out(block, counts, &mut budget.limits.get(Limit::Blocks))?
        {
            let word = self.followed(word);
            found = power(Loop { round: &word, known: &self.known(&word), ..own })?;
        }
        // What may be starred is decided without the values, and the work on them is bounded.
        if found.is_none() && most.is_none() {
            found = power(Loop { known: &Known::default(), ..own })?;
        }
        if let Some(power) = found {
            let (count, certain) = (self.exponents.count(builder, block), !range.allows_zero());
            let guesses = self.apply(builder, &power, count, certain.then_some(&round))?;
            return Ok(Application { block, power, guesses: vec![guesses], is_unrolled: false });
        }
        if let Some(most) = most.filter(|&most| most <= budget.limits.get(Limit::Unroll)) {
            return self.unroll(builder, round, block, most);
        }
        context.refuse_product(block, &context.pattern.blocks[block], counts)?;
        Err(without_formula(layout.machine, own, &context.describe(block)))
    }

    fn followed(&self, mut round: Rule) -> Rule {
        round.guards.retain(|guard| !guard.variables().any(|id| self.ignored.contains(&id)));
        round.updates.retain(|id, _| !self.ignored.contains(id));
        round
    }

    fn known(&self, round: &Rule) -> Known {
        let span = |id: Counter| match self.values[id].as_number() {
            Some(number) => (id, Span::exactly(number.clone())),
            None => (id, self.lowering.layout.spans[id].clone()),
        };
        round.variables().map(span).collect()
    }

    fn unroll(
        &mut self,
        builder: &mut Builder,
        round: Rule,
        block: BlockId,
        most: usize,
    ) -> Result<Application> {
        let power = match self.exponents.ranges()[block].fixed() {
            Some(_) => Power { rule: round.clone(), count: Linear::number(1) },
            None => once(&round),
        };
        let mut guesses = Vec::new();
        for number in 1..=most {
            let taken = self.exponents.at_least(builder, block, number);
            let certain = (taken == Formula::TRUE).then_some(&round);
            guesses.push(self.apply(builder, &power, builder.indicator(taken), certain)?);
        }
        Ok(Application { block, power, guesses, is_unrolled: true })
    }

    /// `certain` is a round that is sure to run first.
    fn apply(
        &mut self,
        builder: &mut Builder,
        Power { rule, count: own }: &Power,
        count: Term,
        certain: Option<&Rule>,
    ) -> Result<Guesses> {
        let mut frame = Frame::new(rule, &self.values.raw);
        frame.locals.extend(own.variables().map(|id| (id, count.clone())));
        let chosen = rule.support(rule.mentions()).into_iter().filter(|id| {
            rule.local(*id).is_some_and(|it| it.is_chosen()) && !rule.universal.contains(id)
        });
        let chosen: BTreeSet<Counter> =
            chosen.filter(|id| !frame.locals.contains_key(id)).collect();
        frame.bind(builder, chosen.iter().copied());
        for guard in &rule.guards {
            let is_quantified = |id| rule.support(guard.variables()).contains(id);
            self.constraints.push(match rule.universal.iter().any(is_quantified) {
                false => frame.holds(builder, guard),
                true => {
                    builder.negation(|it| Ok(frame.clone().holds(it, &guard.clone().negated())))?
                }
            });
            builder.check_size()?;
        }
        let locals = frame.locals;
        // What a test has just fixed need not be carried along as a sum.
        for (id, range) in certain.iter().flat_map(|round| round.ranges()) {
            if let (Some(own), Some(value)) = (self.values.get_mut(id), range.fixed()) {
                *own = Term::number(value.clone());
            }
        }
        let mut frame = Frame { rule, values: &self.values.raw, locals };
        let mut changed = Vec::new();
        for (&id, update) in &rule.updates {
            let value = frame.value(builder, update);
            changed.push((id, shortened(builder, value, rule.kinds[id])));
        }
        let guesses = chosen.into_iter().map(|id| (id, frame.locals[&id].clone())).collect();
        changed.into_iter().for_each(|(id, value)| self.values[id] = value);
        builder.check_size().map(|()| guesses)
    }
}

fn shortened(builder: &mut Builder, value: Term, kind: Kind) -> Term {
    if kind == Kind::Boolean {
        let truth = builder.positive(value);
        return named_truth(builder, truth);
    }
    let is_long = value.terms().len() > LONGEST_UNNAMED_VALUE;
    if is_long { builder.name_int("value", value) } else { value }
}
