//! From a trail to a word, with the values that it has chosen.

use itertools::Itertools;

use super::restarts::{patience, search};
use crate::base::{Budget, Result};
use crate::model::hint::{Hint, Step};
use crate::model::machine::Counter;
use crate::model::nested::{Amount, Piece, nest};
use crate::model::{Power, Word};
use crate::search::forms::circuit::{Course, Errand, Firing, Local, Trail};
use crate::search::forms::net::Net;
use crate::search::solving::fold::tidy;
use crate::search::strategies::strategy::{Finding, Job};

pub fn on_system(errand: &Errand, job: &Job) -> Result<Finding> {
    let Some(trail) = search(errand, patience(job.budget), job.budget)? else {
        return Ok(Finding::Nothing);
    };
    let (word, hint) = (word(&errand.course, &trail), hint(&errand.course, &trail));
    // The system of several languages has other variables than any one of them.
    Ok(match job.question.expression.as_atom().filter(|_| hint != Hint::default()) {
        Some(&machine) => Finding::Run { word: nest(&word), hints: [(machine, hint)].into() },
        None => Finding::word(word),
    })
}

/// The labels of a run to a goal.
pub fn on_net(net: &Net<i64>, patience: usize, budget: &Budget) -> Result<Option<Word>> {
    let Some(errand) = Errand::on_net(net, budget)? else { return Ok(None) };
    Ok(search(&errand, patience, budget)?.map(|trail| word(&errand.course, &trail)))
}

fn word(course: &Course, trail: &Trail) -> Word {
    let power = |step: &Firing| Power {
        word: Vec::from_iter(course.letters[step.id]),
        count: step.times.into(),
    };
    tidy(trail.steps.iter().map(power).collect())
}

fn hint(course: &Course, trail: &Trail) -> Hint {
    let chosen = |step: &Firing| {
        let locals = course.wired.moves[step.id].rest.iter().flat_map(|rest| &rest.locals);
        let chosen = locals.zip(&step.locals).filter(|it| matches!(it.0, Local::Chosen(_)));
        chosen.map(|it| Amount::number(*it.1)).collect_vec()
    };
    let piece = |step: &Firing| {
        let own = Step { label: course.letters[step.id]?, chosen: chosen(step) };
        Some(if step.times == 1 { Piece::One(own) } else { Piece::power([own], step.times.into()) })
    };
    let chooses = trail.steps.iter().any(|step| !chosen(step).is_empty());
    let open = course.wired.open.iter().zip(&trail.open);
    Hint {
        initial: open.map(|((slot, _), &value)| (Counter(slot.0), value.into())).collect(),
        run: trail.steps.iter().filter(|_| chooses).filter_map(piece).collect(),
    }
}
