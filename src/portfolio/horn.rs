//! A check as linear Horn clauses, in the format of CHC-COMP. They are satisfiable if it is empty.

use itertools::Itertools;

use super::choice::Knowledge;
use super::script::{self, Compiled};
use crate::base::{Budget, Error, Limit, Result, Stats};
use crate::encode::Encoding;
use crate::engine::nets::invariants::known as known_of_net;
use crate::engine::programs::widening::known as known_of_program;
use crate::model::machine::Counter;
use crate::model::{Check, Definition, Logic, Machine, Model};
use crate::smtlib::plain_text;
use crate::system::program::{self, Clauses, Invariant, Program, add_shortcuts};
use crate::system::rule::Rule;
use crate::system::{Case, Direction, split};

/// Bounds the search for invariants by steps, so that the text does not depend on the clock.
const EFFORT: usize = 400_000;

pub fn compile(model: &Model, check: &Check, budget: &Budget) -> Result<String> {
    let parts = clauses(model, check, budget)?;
    Ok(text(check, &parts, &shortcut_to_a_goal(model, check, budget)?))
}

/// The steps of each case, with its accelerated loops.
pub(super) fn clauses(model: &Model, check: &Check, budget: &Budget) -> Result<Vec<Clauses>> {
    if check.pattern.is_some() {
        return Err(refusal("a pattern: they speak of all words, so leave out `within`"));
    }
    let mut parts = Vec::new();
    for (index, case) in split::cases(model, &check.expression, budget)?.into_iter().enumerate() {
        let (program, known) = program_of(&Case::new(model, case), budget)?;
        parts.push(Clauses::named(&program, known.as_ref(), &format!("case{index}_"), "goal"));
    }
    Ok(parts)
}

/// A Horn solver needs a lemma for each step of a run, so it does not find long ones. Where a bounded
/// search has found a run, the pattern around it is one more accelerated clause. It adds no run.
fn shortcut_to_a_goal(model: &Model, check: &Check, budget: &Budget) -> Result<String> {
    let stats = &Stats::default();
    match script::chosen(model, check, (Encoding::Auto, 1), budget, stats) {
        Ok(Compiled {
            encoded, knowledge: Some(Knowledge::Witness | Knowledge::Complete), ..
        }) if !encoded.script.is_quantified() && !encoded.is_decided => {
            let clause = encoded.script.implying("goal");
            Ok(format!("; The runs along one pattern.\n(assert {clause})\n"))
        }
        Ok(_) | Err(Error::Size { .. } | Error::Unsupported(_)) => Ok(String::new()),
        Err(error) => Err(error),
    }
}

pub(super) fn text(check: &Check, parts: &[Clauses], shortcut: &str) -> String {
    let declarations = parts.iter().map(Clauses::declarations).join("");
    let assertions = parts.iter().map(Clauses::assertions).join("");
    format!(
        "; Check {}. `sat` means that it is empty for all words, and `unsat` that it is not.\n\
         (set-logic HORN)\n(declare-fun goal () Bool)\n{declarations}{shortcut}{assertions}\
         (assert (forall ((unused Bool)) (=> goal false)))\n(check-sat)\n(exit)\n",
        plain_text(&check.name)
    )
}

fn refusal(what: &str) -> Error {
    Error::Unsupported(format!("Horn clauses cannot express {what}"))
}

/// A net's reductions serve best where the control is in the counters.
fn program_of(case: &Case, budget: &Budget) -> Result<(Program, Option<Invariant>)> {
    let is_exact = |direction: Direction| direction == Direction::EXACT;
    let system = case.counted(budget)?.filter(|view| is_exact(view.direction));
    let system = system.ok_or_else(|| refusal(&obstacle(case)))?.form;
    let brief = &budget.capped(Limit::Product, EFFORT);
    if system.processes.len() != 1
        && let Some(view) = case.reduced(budget)?.filter(|view| is_exact(view.direction))
    {
        let (net, pairs) = (&view.form.net, view.form.pairs.as_ref());
        let mut program = program::of_net(net);
        let is_safe =
            |id: &Counter| pairs.is_some_and(|it| it.exclude(id.index().into(), id.index().into()));
        add_shortcuts(&mut program, |cycle: &Rule| !cycle.updates.keys().any(is_safe), budget)?;
        let known = program::on_variables(&known_of_net(net, pairs, brief)?);
        return Ok((program, Some(vec![known].into())));
    }
    let missing = || Error::Internal("a counted system has no program".to_owned());
    let mut program = case.program(budget)?.ok_or_else(missing)?.form.clone();
    let is_cheap = case.profile().cost_of_arithmetic() < 4.0;
    let known = is_cheap.then(|| known_of_program(&program, brief)).transpose()?;
    add_shortcuts(&mut program, |_| true, budget)?;
    Ok((program, known.flatten()))
}

/// What makes the system with counters only differ from the case.
fn obstacle(case: &Case) -> String {
    let is_denied = |id| case.expression.conjuncts().contains(&&Logic::Atom(id).negated());
    let languages = case.expression.atoms().into_iter().map(|&id| (id, &case.model.languages[id]));
    let mut named = languages.filter_map(|(id, language)| {
        let name = &language.name;
        match &language.definition {
            Definition::Machine(own) => storage(own)
                .map(|store| format!("the order within {store} of {name}"))
                .or_else(|| is_denied(id).then(|| format!("`not {name}` exactly"))),
            Definition::Grammar(_) => Some(format!("the grammar {name}")),
            Definition::Automaton(_) => Some(format!("the automaton {name}")),
        }
    });
    named.join(" or ")
}

fn storage(machine: &Machine) -> Option<String> {
    let channels = machine.channels.values().map(|name| format!("channel {name}"));
    let stores = channels.chain(machine.stacks.keys().map(|id| machine.stack_name(id)));
    Some(stores.take(3).join(" or ")).filter(|text| !text.is_empty())
}
