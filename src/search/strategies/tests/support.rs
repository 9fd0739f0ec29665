//! Running one strategy, or a few.

use std::sync::LazyLock;

use crate::base::{Budget, Early, Limits, Result, SolverFault};
use crate::interpret::replay;
use crate::model::{Check, Model, Word};
use crate::search::forms::Case;
use crate::search::solving::{Question, Scope, Search, Verdict};
use crate::search::strategies::contest::Contest;
use crate::search::strategies::judge::judge;
use crate::search::strategies::list;
use crate::search::strategies::scheduler::Rhythm;
use crate::search::strategies::strategy::{Finding, Job, Strategy};
use crate::solver::Solvers;
use crate::syntax::{self, Overrides, Source};

static SOLVERS: LazyLock<Solvers> = LazyLock::new(|| Solvers::find(None).without_race());

pub fn parsed(text: &str) -> Model {
    let source = Source::new("test", text);
    syntax::parse(&source, &Overrides::default(), &Limits::default()).unwrap().model
}

pub fn is_out_of_steps(fault: &SolverFault) -> bool {
    let says = |text: &String| text.contains("resource limit") || text.contains("canceled");
    matches!(fault, SolverFault::GaveUp) || matches!(fault, SolverFault::Reported(it) if says(it))
}

pub fn holds(model: &Model, check: &Check, words: &[Word], budget: &Budget) -> bool {
    replay(model, &check.expression, words, budget).accepted == Some(true)
}

/// What one strategy finds, as far as it counts. A false witness is an internal error.
pub fn alone(name: &str, case: &Case, budget: &Budget) -> Result<Finding> {
    let strategy = list::all().into_iter().find(|strategy| strategy.name == name).unwrap();
    let question = Question { model: case.model, expression: &case.expression, solvers: &SOLVERS };
    let job = Job { question, budget, covered: &Default::default() };
    let Some((finding, direction)) = strategy.run(case, &job)? else { return Ok(Finding::Nothing) };
    Ok(match judge(question, finding, direction, name, budget)? {
        Some(Verdict::Nonempty(witness)) => {
            assert!(witness.replayed, "{name}: {witness:?}");
            Finding::Witness { words: witness.words, pattern: witness.pattern }
        }
        Some(Verdict::Empty(Scope::All { reason })) => Finding::Proof(reason),
        _ => Finding::Nothing,
    })
}

/// What one strategy finds on the first check of the text.
pub fn finding(name: &str, text: &str) -> Finding {
    let model = parsed(text);
    let case = Case::new(&model, model.checks[0].expression.clone());
    alone(name, &case, &Budget::default()).unwrap()
}

pub fn contest<'c, 'm>(
    (model, check): (&Model, &Check),
    cases: &'c [Case<'m>],
    strategies: &[Strategy<'c, 'm>],
    rhythm: Rhythm,
    budget: &Budget,
) -> Result<Verdict> {
    let (search, early) = (&Search::new(SOLVERS.clone()), &Early::default());
    Contest { model, check, search, early, rhythm }.hold(cases, strategies, budget)
}

/// What all strategies together say of the first check of the text.
pub fn verdict(text: &str) -> Verdict {
    let model = parsed(text);
    let cases = [Case::new(&model, model.checks[0].expression.clone())];
    let asked = (&model, &model.checks[0]);
    contest(asked, &cases, &list::all(), Rhythm::on(2), &Budget::default()).unwrap()
}
