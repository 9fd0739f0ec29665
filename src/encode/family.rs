//! One script for each order in which the heads cross the borders of blocks (Proposition 3).

use super::context::{Context, Encoding, pattern_of};
use super::written::rows;
use crate::base::{Budget, Error, Map, Result, Stats};
use crate::model::automaton::Head;
use crate::model::{Check, Definition, Expression, LanguageId, Logic, Model};
use crate::presburger::Script;
use crate::reduce::phases::{advance_schedule, first_schedule};
use crate::reduce::program::Program;
use crate::reduce::row::Row;

/// The scripts of Proposition 3, made one at a time. The check's formula is their disjunction.
pub struct Family<'a> {
    context: Context<'a>,
    check: &'a Check,
    budget: &'a Budget,
    /// The next order for each automaton, until all are used up.
    orders: Option<Vec<(LanguageId, Vec<Head>)>>,
}

impl<'a> Family<'a> {
    pub fn new(
        model: &'a Model,
        check: &'a Check,
        budget: &'a Budget,
        stats: &'a Stats,
    ) -> Result<Self> {
        let pattern = pattern_of(check)?;
        let rows = rows(model, check, |_| true, &budget.limits)?;
        if !rows.iter().flatten().all(Row::is_letter_bounded) {
            let reason = "a family needs a letter-bounded pattern: every block one letter";
            return Err(Error::Usage(reason.to_owned()));
        }
        let mut languages = Vec::new();
        positive_atoms(&check.expression.negation_normal_form(), &mut languages);
        languages.sort_unstable();
        languages.dedup();
        let mut orders = Vec::new();
        for id in languages {
            if let (Definition::Automaton(automaton), Some(rows)) =
                (&model.languages[id].definition, &rows)
            {
                orders.push((id, first_schedule(&Program::new(automaton, budget)?, rows)));
            }
        }
        let context = Context::new(model, pattern, Encoding::Schedule, stats);
        Ok(Self { context, check, budget, orders: Some(orders) })
    }

    pub fn is_finished(&self) -> bool {
        self.orders.is_none()
    }
}

impl Iterator for Family<'_> {
    type Item = Result<Script>;

    fn next(&mut self) -> Option<Result<Script>> {
        let orders = self.orders.as_mut()?;
        let schedules: Map<LanguageId, Vec<Head>> = orders.iter().cloned().collect();
        // An odometer: an order that runs out starts again, and the next one moves.
        let moved = orders.iter_mut().any(|(_, order)| {
            let advanced = advance_schedule(order);
            if !advanced {
                order.reverse();
            }
            advanced
        });
        if !moved {
            self.orders = None;
        }
        let context = Context { schedules: Some(&schedules), ..self.context };
        Some(context.script(self.check, self.budget).map(|(mut script, _)| {
            script.header[0] = format!(
                "One of a family for check {}: it is nonempty exactly if some member is sat.",
                self.check.name
            );
            script
        }))
    }
}

fn positive_atoms(expression: &Expression, found: &mut Vec<LanguageId>) {
    match expression {
        Logic::Atom(id) => found.push(*id),
        Logic::Not(_) => {}
        Logic::And(parts) | Logic::Or(parts) => parts.iter().for_each(|p| positive_atoms(p, found)),
    }
}
