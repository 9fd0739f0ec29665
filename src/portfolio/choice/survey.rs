//! What cheap analysis knows of a check, and the patterns of each size that follow from it.

use std::time::Instant;

use itertools::Itertools;

use super::path::Path;
use super::rounds;
use crate::base::{Budget, Result, Set, Stats};
use crate::model::hint::Hints;
use crate::model::{Block, Definition, Expression, LanguageId, Model, Pattern};
use crate::portfolio::sequential::{Guess, Sequential};
use crate::solver::Solvers;
use crate::solving::{Question, Scope, Verdict};
use crate::system::{Case, split};

/// Sizes in blocks that solvers finish in about a second. A known answer needs only a short pattern.
const SHORT: usize = 60;
const LONGEST_COMPLETE: usize = 200;
const LONGEST_GUESS: usize = 240;
const MOST_ROUNDS: usize = 12;

pub struct Survey<'a> {
    model: &'a Model,
    expression: &'a Expression,
    complete: Option<Pattern>,
    /// The argument by which there is no word at all.
    proof: Option<String>,
    /// A replayed witness on each tape.
    paths: Option<Vec<Path<'a>>>,
    /// The values with which the interpreter has accepted it.
    pub hints: Hints,
    budget: Budget,
    guess: Guess,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    pub pattern: Pattern,
    pub knowledge: Knowledge,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Knowledge {
    /// The pattern holds a word that the interpreter has accepted.
    Witness,
    /// The pattern holds every word of the check.
    Complete,
    /// The check has no word at all, by this argument.
    Proof(String),
    Nothing,
}

impl<'a> Survey<'a> {
    /// An effort of 1 takes a fraction of a second. The result depends on the arguments alone.
    pub fn new(
        model: &'a Model,
        expression: &'a Expression,
        effort: usize,
        budget: &Budget,
        stats: &Stats,
    ) -> Result<Self> {
        let asked = Question { model, expression, solvers: &Solvers::none() };
        let sequential = Sequential { asked, effort, budget };
        let start = Instant::now();
        let cases = split::cases(model, expression, budget)?;
        let cases = cases.into_iter().map(|case| Case::new(model, case)).collect_vec();
        let verdict = sequential.verdict(&cases)?;
        let whole = Case::new(model, expression.negation_normal_form());
        let complete = sequential.complete_pattern(&whole)?;
        let mut guess =
            Guess { ways: Vec::new(), round: vec![Vec::new(); model.tapes(expression)] };
        for case in if cases.is_empty() { std::slice::from_ref(&whole) } else { &cases } {
            let Guess { ways, round } = sequential.guess(case)?;
            guess.ways.extend(ways);
            for (all, own) in guess.round.iter_mut().zip(round) {
                let known: Set<_> = all.iter().map(|it| it.body.clone()).collect();
                all.extend(own.into_iter().filter(|block| !known.contains(&block.body)));
            }
        }
        let mut survey = Self {
            model,
            expression,
            complete,
            proof: None,
            paths: None,
            hints: Hints::new(),
            budget: budget.clone(),
            guess,
        };
        verdict.inspect(|verdict| survey.learn(verdict));
        stats.stage("survey", start, || format!("a round has {} blocks", survey.round_length()));
        Ok(survey)
    }

    /// Searches anew with more effort, if nothing is known and the check is on machines. The steps of
    /// the engines for grammars and automata grow ever more costly, and seldom find more.
    pub fn search_longer(&mut self, effort: usize) -> Result<()> {
        let Self { model, expression, .. } = *self;
        let is_machine =
            |&id: &LanguageId| matches!(model.languages[id].definition, Definition::Machine(_));
        let is_complete =
            self.complete.as_ref().is_some_and(|it| it.blocks.len() <= LONGEST_COMPLETE);
        if self.is_decided() || is_complete || !expression.atoms().into_iter().all(is_machine) {
            return Ok(());
        }
        let (asked, budget) =
            (Question { model, expression, solvers: &Solvers::none() }, &self.budget.clone());
        let cases = split::cases(model, expression, budget)?;
        let cases = cases.into_iter().map(|case| Case::new(model, case)).collect_vec();
        Sequential { asked, effort, budget }
            .verdict(&cases)?
            .inspect(|verdict| self.learn(verdict));
        Ok(())
    }

    pub fn is_decided(&self) -> bool {
        self.proof.is_some() || self.paths.is_some()
    }

    /// Takes note of a proof for all words or a replayed witness.
    pub fn learn(&mut self, verdict: &Verdict) {
        match verdict {
            Verdict::Empty(Scope::All { reason }) => self.proof = Some(reason.clone()),
            Verdict::Nonempty(witness) if witness.replayed => {
                let path = |word: &Vec<_>| Path::of(self.model, self.expression, word);
                self.paths = Some(witness.pieces().iter().map(path).collect());
                self.hints = witness.hints.clone();
            }
            _ => {}
        }
    }

    pub fn proof(&self) -> Option<&str> {
        self.proof.as_deref()
    }

    /// Patterns that a solver may finish soon, from the widest to the narrowest.
    pub fn for_a_solver(&self) -> Vec<Choice> {
        let complete = self.complete.iter().filter(|it| it.blocks.len() <= LONGEST_COMPLETE);
        let complete = complete
            .map(|pattern| Choice { pattern: pattern.clone(), knowledge: Knowledge::Complete });
        let mut choices = complete.collect_vec();
        if let Some(paths) = &self.paths {
            let copies = (SHORT / self.round_length()).min(2);
            let shapes = [(SHORT, copies), (SHORT, 0), (SHORT / 4, 0)];
            choices.extend(shapes.map(|(blocks, copies)| self.along(paths, blocks, copies)));
            let starred = paths.iter().map(|path| path.starred(&self.budget)).collect();
            for rows in [starred, paths.iter().map(Path::exact).collect()] {
                choices.push(Choice {
                    pattern: self.with_rounds(rows, 0),
                    knowledge: Knowledge::Witness,
                });
            }
        }
        let blocks = if self.proof.is_some() { SHORT } else { LONGEST_GUESS };
        let sizes = std::iter::successors(Some(blocks), |&size| (size > 1).then_some(size / 3));
        choices.extend(sizes.map(|size| self.guessed(size.min(MOST_ROUNDS * self.round_length()))));
        choices.into_iter().dedup().collect()
    }

    /// A pattern of about so many blocks, or of one round if that is longer. Where rounds are enough
    /// to hold the witness, it does not give the witness away.
    pub fn of_size(&self, blocks: usize) -> Choice {
        let copies = (blocks / self.round_length()).max(1);
        let Some(paths) = &self.paths else { return self.guessed(blocks) };
        let mut tapes = self.guess.round.iter().zip(paths);
        if tapes.all(|(round, path)| {
            path.powers().is_some_and(|word| rounds::hold(round, copies, word))
        }) {
            let pattern = self.with_rounds(vec![Vec::new(); paths.len()], copies);
            return Choice { pattern, knowledge: Knowledge::Witness };
        }
        self.along(paths, blocks / 2, copies / 2)
    }

    fn round_length(&self) -> usize {
        self.guess.round.iter().map(Vec::len).sum::<usize>().max(1)
    }

    fn along(&self, paths: &[Path], blocks: usize, copies: usize) -> Choice {
        let rows =
            paths.iter().map(|path| path.widened(blocks / paths.len(), &self.budget)).collect();
        Choice { pattern: self.with_rounds(rows, copies), knowledge: Knowledge::Witness }
    }

    /// The promising ways that fit into half of the blocks, and rounds in the rest.
    fn guessed(&self, blocks: usize) -> Choice {
        let (mut rows, mut used) = (vec![Vec::new(); self.guess.round.len()], 0);
        for way in self.guess.ways.iter().filter(|_| self.proof.is_none()) {
            if used + way.blocks.len() <= blocks / 2 {
                used += way.blocks.len();
                for (tape, row) in rows.iter_mut().enumerate().take(way.tapes.len()) {
                    row.extend(way.blocks_on(tape).map(|id| optional(&way.blocks[id])));
                }
            }
        }
        let pattern = self.with_rounds(rows, ((blocks - used) / self.round_length()).max(1));
        Choice {
            pattern,
            knowledge: self.proof.clone().map_or(Knowledge::Nothing, Knowledge::Proof),
        }
    }

    fn with_rounds(&self, rows: Vec<Vec<Block>>, copies: usize) -> Pattern {
        Pattern::on_tapes(rows.into_iter().zip(&self.guess.round).map(|(row, round)| {
            let rounds = round.iter().cycle().take(round.len().saturating_mul(copies)).cloned();
            // `a* a*` holds no more than `a*`.
            [row.into_iter().chain(rounds).dedup_by(|a, b| a == b && a.count.max.is_none())]
        }))
    }
}

fn optional(block: &Block) -> Block {
    let mut block = block.clone();
    block.count.min = 0.into();
    block
}
