//! The guesses for the choices of a block that repeats.

use super::repetition::{Progression, Repetition};
use super::step::Step;
use super::times::Times;
use super::trail::Groups;
use super::values::guess;
use crate::base::{Int, Map, Span};
use crate::model::machine::Counter;
use crate::presburger::{Builder, Formula, Term};
use crate::system::Local;

pub struct Choices {
    /// A row for the step's own locals, which are not used, and one for each last round.
    pub locals: Vec<Term>,
    /// For a local that adds up: its sum over all rounds, over all but the last, and so on.
    pub sums: Map<Counter, Vec<Term>>,
    pub constraints: Vec<Formula>,
    pub groups: Groups,
}

impl Choices {
    pub fn new(builder: &mut Builder, step: &Step, repetition: &Repetition, times: &Times) -> Self {
        let (width, last_rounds) = (step.locals.len(), repetition.last_guards.len());
        let mut locals = vec![Term::number(0); width];
        for local in (0..last_rounds).flat_map(|_| &step.locals) {
            locals.push(match local {
                Local::Chosen(kind) => guess(builder, "chosen", *kind, &kind.values()),
                _ => Term::number(0),
            });
        }
        let (mut sums, mut constraints, mut totals) =
            (Map::default(), Vec::new(), vec![None; width]);
        for (id, values) in &repetition.sums {
            let (index, early) =
                (id.index() - step.kinds.len(), times.without(builder, last_rounds));
            let rounds = builder.if_else("value", early.some, early.count, Term::number(0));
            let total = builder.guess_integer("total");
            constraints.extend(is_total(builder, &total, &values.indices, &rounds, early.some));
            let Progression { anchor, stride, .. } = values;
            let mut partial = vec![rounds * anchor + total.clone() * stride];
            for behind in (0..last_rounds).rev() {
                let (happens, chosen) =
                    (times.at_least(builder, behind + 1), &locals[(behind + 1) * width + index]);
                let added = builder.if_else("value", happens, chosen.clone(), Term::number(0));
                partial.insert(0, partial[0].clone() + added);
            }
            sums.insert(*id, partial);
            totals[index] = Some((values.clone(), total));
        }
        let last = (1..=last_rounds).map(|row| chosen(step, &locals[row * width..])).collect();
        let groups = Groups { size: 1, totals: chosen(step, &totals), last };
        Self { locals, sums, constraints, groups }
    }
}

/// Of a row with an entry for each local, those of the chosen ones.
pub fn chosen<T: Clone>(step: &Step, row: &[T]) -> Vec<T> {
    let entries = step.locals.iter().zip(row);
    entries.filter(|(local, _)| matches!(local, Local::Chosen(_))).map(|e| e.1.clone()).collect()
}

/// `total` is a sum of `rounds` numbers from the span, and `some` says that there are any.
fn is_total(
    builder: &mut Builder,
    total: &Term,
    span: &Span,
    rounds: &Term,
    some: Formula,
) -> Vec<Formula> {
    let scaled = |end: &Int| rounds.clone() * end;
    let above = span.min.as_ref().map(|min| builder.at_least(total.clone(), scaled(min)));
    let below = span.max.as_ref().map(|max| builder.at_least(scaled(max), total.clone()));
    let is_zero = builder.zero(total.clone());
    above.into_iter().chain(below).chain([builder.or([some, is_zero])]).collect()
}
