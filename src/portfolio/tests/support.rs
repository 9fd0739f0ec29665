//! Running one engine, or a few.

use std::sync::LazyLock;

use crate::base::{Budget, Early, Limits, Result, SolverFault};
use crate::engine::interface::{Finding, Job};
use crate::engine::scheduler::TimeSlices;
use crate::interpret::replay;
use crate::model::{Expression, Model, Word};
use crate::portfolio::driver::{Portfolio, Schedule};
use crate::portfolio::judge::judge;
use crate::portfolio::row::{Engine, Row};
use crate::portfolio::table;
use crate::solver::Solvers;
use crate::solving::{Question, Scope, Search, Verdict};
use crate::syntax::{self, Overrides, Source};
use crate::system::{Case, View};

static SOLVERS: LazyLock<Solvers> = LazyLock::new(|| Solvers::find(None).without_race());

pub fn parsed(text: &str) -> Model {
    let source = Source::new("test", text);
    syntax::parse(&source, &Overrides::default(), &Limits::default()).unwrap().model
}

pub fn is_out_of_steps(fault: &SolverFault) -> bool {
    let says = |text: &String| text.contains("resource limit") || text.contains("canceled");
    matches!(fault, SolverFault::GaveUp) || matches!(fault, SolverFault::Reported(it) if says(it))
}

pub fn holds(model: &Model, expression: &Expression, words: &[Word], budget: &Budget) -> bool {
    replay(model, expression, words, budget).accepted == Some(true)
}

/// What one row of the table finds, as far as it counts. A false witness is an internal error.
pub fn alone(name: &str, case: &Case, budget: &Budget) -> Result<Finding> {
    // Where the reductions leave no goal, the engines on the net are to find nothing.
    let engines = [name.split(' ').next().unwrap(), "structural-reduction"].map(String::from);
    let rows = table::rows(&engines);
    let row = &rows.iter().find(|it| it.1.decides && it.1.label(it.0) == name).unwrap().1;
    let question = Question { model: case.model, expression: &case.expression, solvers: &SOLVERS };
    let job = Job { question, budget, covered: &Default::default() };
    let Some(View { form, direction }) = row.prepare(case, budget)? else {
        return Ok(Finding::Unfit);
    };
    Ok(match judge(question, form(&job)?, direction, name, budget)? {
        Some(Verdict::Nonempty(witness)) => {
            assert!(witness.replayed, "{name}: {witness:?}");
            Finding::Witness { words: witness.words }
        }
        Some(Verdict::Empty(Scope::All { reason })) => Finding::Proof(reason),
        _ => Finding::Nothing,
    })
}

/// What one engine finds on the first check of the text.
pub fn finding(name: &str, text: &str) -> Finding {
    let model = parsed(text);
    let case = Case::new(&model, model.checks[0].expression.clone());
    alone(name, &case, &Budget::default()).unwrap()
}

pub fn portfolio<'c, 'm>(
    (model, expression): (&Model, &Expression),
    cases: &'c [Case<'m>],
    rows: &[(Engine, Row<'c, 'm>)],
    slices: TimeSlices,
    budget: &Budget,
) -> Result<Verdict> {
    let (search, early) = (&Search::new(SOLVERS.clone()), &Early::default());
    let schedule = Schedule::Turns(slices);
    Ok(Portfolio { model, expression, search, early, schedule }.run(cases, rows, budget)?.0)
}

/// What all engines together say of the first check of the text.
pub fn verdict(text: &str) -> Verdict {
    let model = parsed(text);
    let cases = [Case::new(&model, model.checks[0].expression.clone())];
    let asked = (&model, &model.checks[0].expression);
    portfolio(asked, &cases, &deciding(), TimeSlices::on(2), &Budget::default()).unwrap()
}

pub fn deciding<'c, 'm: 'c>() -> Vec<(Engine, Row<'c, 'm>)> {
    table::rows(&[]).into_iter().filter(|row| row.1.decides).collect()
}
