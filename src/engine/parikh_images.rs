//! Intersects Parikh images (Parikh, 1966).
//!
//! All heads and languages read the same word, so they agree on how often each letter occurs, and
//! each pair of adjacent letters. A machine counts by its state equation. A negated language is
//! taken to allow any numbers.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::base::{Budget, Interval, Limit, Map, Result, Stats};
use crate::encode::parikh::{self, total};
use crate::engine::interface::{Finding, Job};
use crate::engine::state_equation::firings_to_a_goal;
use crate::model::automaton::Head;
use crate::model::{Definition, Expression, LanguageId, Letter, Logic, Machine};
use crate::presburger::{Builder, Formula, Term};
use crate::reduce::counting::Terminal;
use crate::reduce::counting_grammar;
use crate::reduce::program::{Place, Program, Reads};
use crate::reduce::summaries::{Label, Slots, Tapes};
use crate::solver::Solvers;
use crate::system::finite::Languages;
use crate::system::finite::product::program_of;
use crate::system::machine::System;
use crate::system::net::lower;

/// Solvers do not finish the image of a larger product.
const LARGEST: usize = 500_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Unit {
    Letters,
    Pairs,
}

pub fn compare(languages: &Languages, job: &Job) -> Result<Finding> {
    let budget = &job.budget.capped(Limit::Product, LARGEST);
    let differ = |unit| {
        have_common_counts(languages, unit, job.question.solvers, budget).map(|agree| !agree)
    };
    Ok(if differ(Unit::Letters)? {
        Finding::proof("Parikh images")
    } else if !languages.are_all_machines() && differ(Unit::Pairs)? {
        Finding::proof("Parikh images of adjacent letters")
    } else {
        Finding::Nothing
    })
}

/// Remembers the letter that each head has read last, if pairs are counted.
struct Memory<'a> {
    program: &'a Program,
    alphabet: &'a [Letter],
    unit: Unit,
}

const NO_LETTER: u32 = u32::MAX;
const PAST_END: u32 = u32::MAX - 1;

impl Tapes for Memory<'_> {
    fn initial(&self) -> Slots {
        Slots::from_elem(NO_LETTER, self.program.heads())
    }

    fn read(&self, slots: &Slots, reads: &Reads, mut emit: impl FnMut(Place, Slots, Label)) {
        let (head, last) = (reads.head, slots[reads.head.index()]);
        if last == PAST_END {
            return;
        }
        for &letter in self.alphabet {
            let remembered = if self.unit == Unit::Pairs { letter.0 } else { NO_LETTER };
            let label = [Some(Terminal::Read { head, phase: last, letter: Some(letter) }), None];
            reads.on(letter).for_each(|to| emit(to, with(slots, head, remembered), label));
        }
        reads.end.iter().for_each(|&to| emit(to, with(slots, head, PAST_END), [None, None]));
    }

    fn finish(&self, slots: &Slots, head: Head) -> Option<(Slots, Label)> {
        let is_through =
            slots[head.index()] == PAST_END || !self.program.must_read_end[head.index()];
        is_through.then(|| (with(slots, head, PAST_END), [None, None]))
    }

    fn progress(&self, _: &Slots) -> usize {
        0
    }

    fn describe(&self, slots: &Slots) -> String {
        format!("after {}", slots.iter().join(", "))
    }
}

fn with(slots: &Slots, head: Head, value: u32) -> Slots {
    let mut slots = slots.clone();
    slots[head.index()] = value;
    slots
}

/// A letter, alone or behind the given one.
type Counted = (Letter, Option<u32>);

/// What one head or machine has counted. The rest occurs never.
struct Tally {
    tape: usize,
    unit: Unit,
    counts: BTreeMap<Counted, Vec<Term>>,
}

/// The tallies of a language, and the constraints under which they are those of a run.
type Image = (Vec<Tally>, Vec<Formula>);

fn have_common_counts(
    languages: &Languages,
    unit: Unit,
    solvers: &Solvers,
    budget: &Budget,
) -> Result<bool> {
    let expression = languages.expression.negation_normal_form();
    let (mut builder, alphabet) = (Builder::new(budget), &languages.alphabet());
    let mut images = Vec::new();
    for id in positive_atoms(&expression).into_iter().unique() {
        let definition = &languages.model.languages[id].definition;
        if let Definition::Machine(machine) = definition {
            images.push((id, of_machine(&mut builder, machine)?));
        } else if let Some(program) = &program_of(definition, budget)? {
            images.push((id, of_heads(&mut builder, &Memory { program, alphabet, unit })?));
        }
    }
    let mut common = BTreeMap::new();
    for tally in images.iter().flat_map(|(_, (tallies, _))| tallies) {
        for &counted in tally.counts.keys() {
            let count = || builder.guess_int("count", Interval::naturals());
            common.entry((tally.tape, counted)).or_insert_with(count);
        }
    }
    let mut formulas = Map::default();
    for (id, (tallies, mut constraints)) in images {
        for (tally, (&(tape, counted), count)) in tallies.iter().cartesian_product(&common) {
            if tape == tally.tape && (counted.1.is_none() || tally.unit == Unit::Pairs) {
                let own = tally.counts.get(&counted).into_iter().flatten().cloned().sum();
                constraints.push(builder.equal(own, count.clone()));
                builder.check_size()?;
            }
        }
        formulas.insert(id, builder.and(constraints));
    }
    let body = combine(&mut builder, &expression, &formulas);
    let script = builder.finish(Vec::new(), body);
    Ok(solvers.solve(&script.body(), false, &[] as &[&str], budget)?.is_some())
}

fn positive_atoms(expression: &Expression) -> Vec<LanguageId> {
    match expression {
        Logic::Atom(id) => vec![*id],
        Logic::Not(_) => Vec::new(),
        Logic::And(parts) | Logic::Or(parts) => parts.iter().flat_map(positive_atoms).collect(),
    }
}

fn combine(
    builder: &mut Builder,
    expression: &Expression,
    formulas: &Map<LanguageId, Formula>,
) -> Formula {
    match expression {
        Logic::Atom(id) => formulas[id],
        Logic::Not(_) => Formula::TRUE,
        Logic::And(parts) | Logic::Or(parts) => {
            let parts = parts.iter().map(|part| combine(builder, part, formulas)).collect_vec();
            if matches!(expression, Logic::And(_)) { builder.and(parts) } else { builder.or(parts) }
        }
    }
}

fn of_heads(builder: &mut Builder, memory: &Memory) -> Result<Image> {
    let grammar = counting_grammar(memory.program, memory, builder.budget(), &Stats::default())?;
    let parikh::Image { constraints, occurrences, .. } = parikh::image(builder, &grammar)?;
    let tally = |&tape| Tally { tape, unit: memory.unit, counts: BTreeMap::new() };
    let mut tallies = memory.program.tape_of.iter().map(tally).collect_vec();
    for (terminal, usages) in occurrences {
        let Terminal::Read { head, phase, letter: Some(letter) } = terminal else { continue };
        let pair = (memory.unit == Unit::Pairs).then_some((letter, Some(phase)));
        for counted in [(letter, None)].into_iter().chain(pair) {
            tallies[head.index()].counts.entry(counted).or_default().push(total(&usages));
        }
    }
    Ok((tallies, constraints))
}

fn of_machine(builder: &mut Builder, machine: &Machine) -> Result<Image> {
    let net = lower::net_around(&System::of(machine, builder.budget())?, builder.budget())?;
    let (firings, constraints) = firings_to_a_goal(builder, &net)?;
    let mut tally = Tally { tape: 0, unit: Unit::Letters, counts: BTreeMap::new() };
    for (label, count) in net.rules.iter().zip(firings).filter_map(|it| Some((it.0.label?, it.1))) {
        tally.counts.entry((label, None)).or_default().push(count);
    }
    Ok((vec![tally], constraints))
}
