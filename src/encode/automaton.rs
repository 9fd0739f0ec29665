//! Picks the product or the schedule for an automaton.

use super::context::{Context, Encoding};
use super::pushdown::{Question, linked};
use super::schedule;
use crate::base::{Error, Limit, Result};
use crate::model::Automaton;
use crate::model::automaton::Head;
use crate::presburger::{Builder, Formula};
use crate::reduce::program::Program;
use crate::reduce::row::Row;

impl Context<'_> {
    pub(super) fn automaton(
        self,
        builder: &mut Builder,
        automaton: &Automaton,
        question: Question,
        order: Option<&[Head]>,
    ) -> Result<Formula> {
        let letter_bounded = question.rows.iter().all(Row::is_letter_bounded);
        if self.encoding == Encoding::Schedule && !letter_bounded {
            self.stats
                .note(|| "the pattern is not letter-bounded: auto stands in for schedule".into());
        }
        if !letter_bounded || self.encoding == Encoding::Paper {
            return self.by_product(builder, automaton, question);
        }
        let program = Program::new(automaton, builder.budget())?;
        if self.encoding == Encoding::Auto {
            // The product solves faster unless it is far larger, and building it is the best estimate.
            let most = schedule::break_even_size(&program, question.rows);
            let capped = builder.budget().capped(Limit::Product, most);
            match self.product_grammar(&program, question.rows, &capped) {
                Ok(grammar) => return linked(builder, &program, &grammar, question),
                Err(Error::Size { .. }) if most < builder.budget().limits.get(Limit::Product) => {
                    self.stats.note(|| format!("the product outgrew {most}: using the schedule"));
                }
                Err(other) => return Err(other),
            }
        }
        self.by_schedule(builder, &program, question, order)
    }
}
