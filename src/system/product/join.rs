//! Chooses a system for each conjunct of a case, and joins them.

use itertools::Itertools;

use super::automata::{finite, pushdown};
use super::complement::complement;
use super::mirror::share_storage;
use super::part::Part;
use crate::base::{Budget, Limit, Result};
use crate::model::{Definition, Expression, Logic, Machine};
use crate::system::finite::Languages;
use crate::system::finite::dfa::Dfa;
use crate::system::machine::{Step, System};
use crate::system::view::{Direction, View};

/// A language that needs a deeper stack, or more nodes, does not count as finite.
const DEPTH: usize = 3;
const LARGEST_DFA: usize = 30_000;

/// It has all the words of the case. A conjunct that has no exact system gets a finite one with
/// more words, or is left out. `None` for several tapes.
pub fn synchronous_product(case: &Languages, budget: &Budget) -> Result<Option<View<System>>> {
    if case.tapes() > 1 {
        return Ok(None);
    }
    if let Some(machine) = machine_of(case, &case.expression) {
        return Ok(Some(View::exact(System::of(machine, budget)?)));
    }
    let steps = case.alphabet().into_iter().map(|letter| Step::new(Some(letter), [], Vec::new()));
    let mut whole =
        System { steps: steps.collect(), goals: vec![Logic::TRUE], ..System::default() };
    let mut is_exact = true;
    // Machines come first, so that their processes lead the steps, and complements last.
    let rank = |it: &&Expression| (matches!(it, Logic::Not(_)), machine_of(case, it).is_none());
    for conjunct in case.expression.conjuncts().into_iter().sorted_by_key(rank) {
        let denied = match conjunct {
            Logic::Not(inner) => machine_of(case, inner),
            _ => None,
        };
        let own = match denied.or(machine_of(case, conjunct)) {
            Some(machine) => Some(View::exact(System::of(machine, budget)?)),
            None => automaton(case, conjunct, budget)?,
        };
        is_exact &= own.as_ref().is_some_and(|own| own.direction == Direction::EXACT);
        let Some(own) = own else { continue };
        let mut part = Part::declare(own.form, &mut whole);
        share_storage(&mut part, &whole);
        if denied.is_some() {
            is_exact &= complement(&mut part, &mut whole, budget)?;
        }
        part.restrict(&mut whole, budget)?;
    }
    // No witness can spell the foreign letter.
    for step in whole.steps.iter_mut().filter(|step| step.letter == Some(case.foreign_letter())) {
        (step.letter, is_exact) = (None, false);
    }
    Ok(Some(View { form: whole, direction: Direction::EXACT.over_approximating_if(!is_exact) }))
}

fn machine_of<'a>(case: &Languages<'a>, expression: &Expression) -> Option<&'a Machine> {
    match &case.model.languages[*expression.as_atom()?].definition {
        Definition::Machine(machine) => Some(machine),
        _ => None,
    }
}

fn automaton(
    case: &Languages,
    conjunct: &Expression,
    budget: &Budget,
) -> Result<Option<View<System>>> {
    let alone = Languages { model: case.model, expression: conjunct.clone() };
    let brief = budget.capped(Limit::Product, LARGEST_DFA);
    let mut dfas = (0..=DEPTH).rev().map(|depth| Dfa::of_tapes(&alone, depth, &brief));
    let deepest = dfas.next().transpose()?.flatten();
    let is_finite = deepest.iter().flatten().any(|dfa| dfa.is_exact);
    if let Some(&id) = conjunct.as_atom().filter(|_| !is_finite)
        && let Some(own) = pushdown(&case.model.languages[id].definition, &case.alphabet(), budget)?
    {
        return Ok(Some(View::exact(own)));
    }
    let small = deepest.map(Ok).or_else(|| dfas.find_map(Result::transpose)).transpose()?;
    Ok(small.iter().flatten().next().map(|dfa| View {
        form: finite(dfa),
        direction: Direction::EXACT.over_approximating_if(!dfa.is_exact),
    }))
}
