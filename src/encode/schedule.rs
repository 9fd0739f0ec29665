//! Automata on letter-bounded patterns (Proposition 3), in size polynomial in the number of heads.
//!
//! The paper has one formula for each order in which the heads cross the borders of blocks; that is
//! `Family`. The single formula lets the solver choose the order: what a head reads in one phase
//! must lie inside one block of that letter.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::context::Context;
use super::parikh::{Occurrences, Usage, total};
use super::pushdown::Question;
use crate::base::Result;
use crate::model::Letter;
use crate::model::automaton::Head;
use crate::presburger::{Builder, Formula, Term};
use crate::reduce::counting::Terminal;
use crate::reduce::counting_grammar;
use crate::reduce::phases::{Phases, Scheduled, first_schedule};
use crate::reduce::program::Program;
use crate::reduce::row::Row;

/// One head's reads, by phase and letter; `None` is `$`.
type Reads<'a> = BTreeMap<u32, Vec<(Option<Letter>, &'a [Usage])>>;

/// The size of a product above which the schedule is the better bet.
pub fn break_even_size(program: &Program, rows: &[Row]) -> usize {
    const SMALLEST: usize = 100_000;
    const HANDICAP: usize = 20;
    let phases = first_schedule(program, rows).len() + 1;
    let has_stack = program.places.iter().any(|moves| !moves.pops.is_empty());
    let rules = phases.saturating_pow(if has_stack { 3 } else { 1 });
    let size = rules.saturating_mul(program.places.len()).saturating_add(phases.saturating_pow(2));
    size.saturating_mul(HANDICAP).max(SMALLEST)
}

impl Context<'_> {
    pub(super) fn by_schedule(
        self,
        builder: &mut Builder,
        program: &Program,
        question: Question,
        order: Option<&[Head]>,
    ) -> Result<Formula> {
        let scheduled = order.map(|order| Scheduled::new(program, question.rows, order));
        let phases = Phases::new(program, question.rows, scheduled.as_ref());
        let grammar = counting_grammar(program, &phases, builder.budget(), self.stats)?;
        question.formula(builder, &grammar, |builder, occurrences| {
            let link = |(index, reads): (usize, Reads)| {
                let row = &question.rows[program.tape_of[index]];
                builder.section(question.head_topic(index.into()), |builder| {
                    let mut parts = match &scheduled {
                        Some(under) => given_order(builder, question, row, &reads, &under.0[index]),
                        None => any_order(builder, question, row, &reads)?,
                    };
                    let ends = reads.values().flatten().filter(|read| read.0.is_none());
                    let expected = Term::number(u8::from(program.must_read_end[index]));
                    parts.push(builder.equal(total(ends.flat_map(|read| read.1)), expected));
                    Ok(parts)
                })
            };
            by_head(occurrences, program.heads()).into_iter().enumerate().map(link).collect()
        })
    }
}

fn by_head(occurrences: &Occurrences, heads: usize) -> Vec<Reads<'_>> {
    let mut reads = vec![Reads::new(); heads];
    for (terminal, usages) in occurrences {
        if let Terminal::Read { head, phase, letter } = *terminal {
            reads[head.index()].entry(phase).or_default().push((letter, usages));
        }
    }
    reads
}

fn given_order(
    builder: &mut Builder,
    question: Question,
    row: &Row,
    reads: &Reads,
    under: &[(usize, Option<Letter>)],
) -> Vec<Formula> {
    let count = |(index, block)| {
        let phases = reads.iter().filter(|(phase, _)| under[**phase as usize].0 == index);
        let read = total(phases.flat_map(|(_, reads)| reads).flat_map(|read| read.1));
        let count = question.exponents.count(builder, block);
        builder.equal(count, read)
    };
    row.0.iter().map(|stretch| stretch.block).enumerate().map(count).collect()
}

fn any_order(
    builder: &mut Builder,
    question: Question,
    row: &Row,
    reads: &Reads,
) -> Result<Vec<Formula>> {
    let counts: Vec<Term> =
        row.0.iter().map(|s| question.exponents.count(builder, s.block)).collect();
    let mut length = Term::number(0);
    let mut border = |count: &Term| {
        length = builder.name_int("border", length.clone() + count.clone());
        length.clone()
    };
    let ends: Vec<Term> = counts.iter().map(&mut border).collect();
    // Behind the last block lies `$`.
    let letters: Vec<Option<Letter>> =
        row.0.iter().map(|s| Some(s.word[0])).chain([None]).collect();
    let (mut parts, mut position) = (Vec::new(), Term::number(0));
    let mut earlier = vec![Formula::FALSE; ends.len()];
    for reads in reads.values() {
        let moves = reads.iter().filter(|read| read.0.is_some()).flat_map(|read| read.1);
        let next = builder.name_int("position", position.clone() + total(moves));
        // `reached[i]`: in this phase the head is in block i or a later one.
        let mut reached = vec![Formula::TRUE];
        for (end, earlier) in ends.iter().zip(&mut earlier) {
            let beyond = builder.guess_bool("beyond");
            let (behind, before) = (
                builder.at_least(position.clone(), end.clone()),
                builder.at_least(end.clone(), next.clone()),
            );
            parts.extend([
                builder.implies(beyond, behind),
                builder.or([beyond, before]),
                builder.implies(std::mem::replace(earlier, beyond), beyond),
                builder.implies(beyond, reached[reached.len() - 1]),
            ]);
            reached.push(beyond);
        }
        reached.push(Formula::FALSE);
        for (letter, usages) in reads {
            let used = builder.or(usages.iter().map(|usage| usage.used));
            let used = builder.name_bool("reads", used);
            let unused = builder.not(used);
            for (block, _) in letters.iter().enumerate().filter(|(_, other)| *other != letter) {
                let before = builder.not(reached[block]);
                parts.push(builder.or([unused, before, reached[block + 1]]));
            }
        }
        position = next;
        builder.check_size()?;
    }
    parts.push(builder.equal(position, length));
    // Redundant, but it shows the simplex the totals before any order is chosen.
    for letter in letters.iter().filter(|letter| letter.is_some()).unique() {
        let read =
            reads.values().flatten().filter(|read| read.0 == *letter).flat_map(|read| read.1);
        let written = letters.iter().zip(&counts).filter(|(other, _)| *other == letter);
        parts.push(builder.equal(total(read), written.map(|(_, count)| count.clone()).sum()));
    }
    Ok(parts)
}
