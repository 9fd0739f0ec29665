//! Patterns drawn from the DFA of a check: a short accepting path, with the cycles that hang
//! on it as starred blocks. Then come plain rounds.

use std::time::Duration;

use itertools::Itertools;

use crate::base::{Budget, Error, Interval, Result};
use crate::engine::interface::{Finding, Job};
use crate::engine::scheduler::{Collector, Priority, Task, TimeSlices, take_turns};
use crate::model::{Block, Letter, Pattern};
use crate::system::finite::Languages;
use crate::system::finite::dfa::Dfa;
use crate::system::finite::product::Node;
use crate::system::rounds::{loop_block, rounds_pattern};

const MOST_PATHS: usize = 24;
const MOST_CYCLES_AT_A_NODE: usize = 8;
const MOST_EDGES: usize = 2_000;
const MOST_ROUNDS: usize = 4;

/// A pattern that takes this long lets the next one start beside it.
const HEAD_START: Duration = Duration::from_millis(200);

pub fn try_all(languages: &Languages, job: &Job) -> Result<Finding> {
    let mut tasks = Vec::new();
    for (pattern, place) in plan(languages, job.budget)?.into_iter().zip(0..) {
        let work = |budget: &Budget| job.witness_in(pattern, budget);
        tasks.push(Task {
            priority: Priority { delay: HEAD_START * place, weight: 1.0 },
            work: Box::new(work),
        });
    }
    let mut attempts = Attempts { refuted: 0, end: None };
    take_turns(tasks, TimeSlices::on(1), job.budget, &mut attempts);
    job.cover_count(attempts.refuted, "pattern");
    attempts.end.unwrap_or_else(|| job.budget.check_time().map(|()| Finding::Nothing))
}

struct Attempts {
    refuted: usize,
    end: Option<Result<Finding>>,
}

impl Collector<Option<Finding>> for Attempts {
    fn finished(&mut self, _: usize, result: Result<Option<Finding>>, _: Duration) {
        match result {
            Ok(Some(witness)) => self.end = Some(Ok(witness)),
            Ok(None) => self.refuted += 1,
            Err(Error::Size { .. } | Error::Unsupported(_)) => {}
            Err(error) => _ = self.end.get_or_insert(Err(error)),
        }
    }

    fn needs(&self, _: usize) -> bool {
        self.end.is_none()
    }
}

/// Those with few blocks first.
pub fn plan(languages: &Languages, budget: &Budget) -> Result<Vec<Pattern>> {
    let mut patterns = Vec::new();
    for depth in [0, 1] {
        let dfas = Dfa::for_witnesses(languages, &[depth], budget)?;
        let paths: Vec<_> = dfas.iter().map(|each| paths(each, budget)).try_collect()?;
        let choices = paths.iter().multi_cartesian_product().take(MOST_PATHS);
        for (choice, rounds) in choices.filter(|all| !all.is_empty()).cartesian_product([1, 2]) {
            budget.check_time()?;
            let row = |(dfa, path): (_, &Vec<_>)| [row_along(languages, dfa, path, rounds, budget)];
            patterns.push(Pattern::on_tapes(dfas.iter().zip(choice).map(row)));
        }
    }
    for rounds in 1..=MOST_ROUNDS {
        patterns.push(rounds_pattern(languages.model, &languages.expression, rounds, budget)?);
    }
    patterns.sort_by_key(|pattern| pattern.blocks.len());
    let is_new = |&place: &usize| !patterns[..place].contains(&patterns[place]);
    Ok((0..patterns.len()).filter(is_new).map(|place| patterns[place].clone()).collect())
}

/// The path, with each node's cycles `rounds` times over.
fn row_along(
    languages: &Languages,
    dfa: &Dfa,
    path: &[Letter],
    rounds: usize,
    budget: &Budget,
) -> Vec<Block> {
    let (mut row, mut node) = (Vec::new(), Some(Dfa::START));
    let mut letters = path.iter();
    while let Some(here) = node {
        let cycles = cycles_at(dfa, here);
        let rounds = if cycles.len() > 1 { rounds } else { 1 };
        let words = std::iter::repeat_n(cycles, rounds).flatten();
        row.extend(
            words.map(|word| loop_block(languages.model, &languages.expression, word, budget)),
        );
        let Some(&letter) = letters.next() else { break };
        row.push(Block::new(vec![letter], Interval::exactly(1)));
        node = dfa.after(here, letter);
    }
    row
}

/// For each edge, a shortest accepted word that takes it.
fn paths(dfa: &Dfa, budget: &Budget) -> Result<Vec<Vec<Letter>>> {
    let to_end = |from: Node| dfa.path(from, |node| dfa.accepting[node]);
    let mut paths = Vec::from_iter(to_end(Dfa::START));
    let edges = dfa.edges.iter_enumerated();
    let edges = edges.flat_map(|(from, edges)| edges.iter().map(move |&edge| (from, edge)));
    for (from, (letter, to)) in edges.filter(|(from, edge)| *from != edge.1).take(MOST_EDGES) {
        budget.check_time()?;
        let halves = dfa.path(Dfa::START, |node| node == from).zip(to_end(to));
        paths.extend(halves.map(|(before, after)| [before, vec![letter], after].concat()));
    }
    Ok(paths.into_iter().unique().sorted_by_key(Vec::len).take(MOST_PATHS).collect())
}

/// For each edge from the node, a shortest way back.
fn cycles_at(dfa: &Dfa, node: Node) -> Vec<Vec<Letter>> {
    let around = |&(letter, to): &(Letter, Node)| {
        Some([vec![letter], dfa.path(to, |other| other == node)?].concat())
    };
    dfa.edges[node].iter().filter_map(around).take(MOST_CYCLES_AT_A_NODE).collect()
}
