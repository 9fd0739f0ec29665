//! From a run of the program to a word, with hints for its replay.

use itertools::Itertools;

use crate::arith::Point;
use crate::base::{Int, Limit};
use crate::engine::interface::{Finding, Job};
use crate::model::hint::{Hint, Hints, Step};
use crate::model::machine::{Action, Counter, Value};
use crate::model::nested::{NestedWord, Piece, Round, flatten, items, nest};
use crate::model::{Definition, Letter, Machine};
use crate::solving::fold::tidy;

/// The start gives at least the variables that are live there.
pub fn finding(start: &Point, run: &[Piece<Step>], job: &Job) -> Finding {
    let word = run.iter().map(|piece| piece.map(&mut |step| step.label)).collect_vec();
    let has_choices = items(run).any(|step| !step.chosen.is_empty());
    let is_flat = !word.iter().any(Piece::is_nested);
    let word = match is_flat.then(|| flatten(&word, job.budget.limits.get(Limit::Blocks))) {
        Some((plain, true)) => nest(&tidy(plain)),
        // The interpreter would have to see that two nested words are the same.
        _ if has_choices => word,
        _ => joined(word),
    };
    Finding::Run { word, hints: hints(start, if has_choices { run } else { &[] }, job) }
}

/// A round that stands before its loop goes into it.
fn joined(pieces: NestedWord) -> NestedWord {
    let mut word = NestedWord::new();
    for mut piece in pieces {
        if !piece.grows_with(Round(0))
            && let Piece::Loop(body, count) = &mut piece
            && !body.is_empty()
            && word.ends_with(body)
        {
            word.truncate(word.len() - body.len());
            count.constant += 1;
        }
        word.push(piece);
    }
    word
}

/// The system has the variables and the actions of the case's machines first, and in their order.
fn hints(start: &Point, run: &[Piece<Step>], job: &Job) -> Hints {
    let (mut hints, mut earlier) = (Hints::new(), Vec::<&Machine>::new());
    for &id in job.question.expression.conjuncts().into_iter().filter_map(|it| it.as_atom()) {
        let Definition::Machine(machine) = &job.question.model.languages[id].definition else {
            continue;
        };
        let first: usize = earlier.iter().map(|other| other.kinds.len()).sum();
        let open = machine.initial.iter_enumerated().filter(|entry| entry.1.fixed().is_none());
        let initial = open.map(|(own, span)| {
            let value = start.get(Counter::from(first + own.index()));
            let value = span.min.iter().cloned().fold(value, Int::max);
            (own, span.max.iter().cloned().fold(value, Int::min))
        });
        let mut own_part = |&Step { label, ref chosen }: &Step| {
            let before = earlier.iter().map(|other| choices(other, label)).sum();
            Step {
                label,
                chosen: chosen.iter().skip(before).take(choices(machine, label)).cloned().collect(),
            }
        };
        let run = run.iter().map(|piece| piece.map(&mut own_part)).collect();
        hints.insert(id, Hint { initial: initial.collect(), run });
        earlier.push(machine);
    }
    hints
}

fn choices(machine: &Machine, label: Letter) -> usize {
    let actions = machine.transitions.get(&label).into_iter().flat_map(|own| &own.actions);
    actions.filter(|action| matches!(action, Action::Assign(_, Value::Any))).count()
}
