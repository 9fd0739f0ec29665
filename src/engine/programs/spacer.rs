//! z3's Spacer (Komuravelli, Gurfinkel and Chaki, 2014) on the program's Horn clauses. Its
//! invariant is then checked by plain queries, and its refutation becomes a witness.

use super::{derivation, witness};
use crate::base::{Error, Limit, Result, Set, SolverFault};
use crate::engine::interface::{Finding, Job};
use crate::engine::programs::oracle::Oracle;
use crate::model::machine::Counter;
use crate::smtlib::{Reading, Sexp, Tokens, symbol};
use crate::solver::{Kind, Session, Task};
use crate::system::Evidence;
use crate::system::program::{Clauses, Invariant, Program};

/// A predicate that z3 removes would come back with quantifiers, or be missing from a refutation.
const SETTINGS: &str = "(set-option :produce-proofs true) (set-logic HORN) \
    (set-option :fp.xform.inline_linear false) (set-option :fp.xform.inline_eager false) \
    (set-option :fp.xform.slice false) (set-option :fp.xform.subsumption_checker false)";

/// A clause names each variable about so often.
const ARGUMENT_SIZE: usize = 4;

pub fn alone(program: &Program, job: &Job) -> Result<Finding> {
    given(program, None, job)
}

/// What is known must have been checked.
pub fn given(program: &Program, known: Option<&Invariant>, job: &Job) -> Result<Finding> {
    let solver = job.question.solvers.first().ok().filter(|solver| solver.kind() == Kind::Z3);
    let Some(solver) = solver else { return Ok(Finding::Unfit) };
    let arguments = program.sites.iter().map(|site| site.live.len() * site.rules.len());
    job.budget.check(Limit::Script, ARGUMENT_SIZE * arguments.sum::<usize>())?;
    let mut z3 = solver.start_for(Task::default(), job.budget)?;
    match converse(program, known, &mut z3, job) {
        Err(Error::Solver { fault: SolverFault::GaveUp, .. }) => Ok(Finding::Nothing),
        other => other,
    }
}

fn converse(
    program: &Program,
    known: Option<&Invariant>,
    z3: &mut Session,
    job: &Job,
) -> Result<Finding> {
    let clauses = &Clauses::of(program, known);
    z3.send(&format!("{SETTINGS} {}{}", clauses.declarations(), clauses.assertions()));
    if !z3.check_sat()? {
        let mut oracle = Oracle::new(job.question.solvers, job.budget);
        let run = derivation::run(program, clauses, &z3.ask("(get-proof)")?, &mut oracle)?;
        return Ok(run.map_or(Finding::Nothing, |(start, run)| witness::finding(&start, &run, job)));
    }
    let Ok(definitions) = definitions(clauses, &z3.ask("(get-model)")?) else {
        return Ok(Finding::Nothing);
    };
    z3.send(&format!("(reset) {definitions}"));
    for formula in &clauses.formulas {
        z3.send(&format!("(push 1) (assert (not {formula}))"));
        if z3.check_sat()? {
            return Ok(Finding::Nothing);
        }
        z3.send("(pop 1)");
    }
    let claim = |at| Some(clauses.holds_at(program, at));
    let evidence = Evidence::of_program(program, known, definitions, claim);
    Ok(Finding::Invariant("inductive invariant".to_owned(), evidence))
}

/// The invariant, as a `define-fun` for each predicate. A model may leave out one that never holds.
fn definitions<'t>(clauses: &Clauses, model: &'t str) -> Reading<'t, String> {
    let (mut tokens, mut defined, mut own) = (Tokens::new(model), Set::default(), String::new());
    tokens.expect("(")?;
    tokens.skips("model")?;
    while !tokens.skips(")")? {
        let mut head = tokens;
        head.expect("(")?;
        head.expect("define-fun")?;
        defined.insert(symbol(head.name()?));
        own.extend([tokens.expression()?, "\n"]);
    }
    let missing = clauses.predicates.iter().filter(|it| !defined.contains(it.0.as_str()));
    let missing = missing.map(|(name, sorts)| {
        let parameters = (0..).map(|id| Sexp::variable(Counter(id))).zip(sorts.iter().copied());
        format!("(define-fun {name} {} Bool false)\n", Sexp::binders(parameters))
    });
    Ok(missing.chain([own]).collect())
}
