//! Turns a word that tells grammars apart into a short witness, by delta debugging.

use crate::base::{Budget, Result};
use crate::engine::interface::{Finding, Job};
use crate::grammar::Form;
use crate::model::Letter;
use crate::solving::fold::fold;
use crate::system::grammars::{Grammars, Parser};

/// In letters. Shrinking tries a quadratic number of words.
const LONGEST_SHRUNK: usize = 150;

pub struct Differences<'a> {
    parser: Parser<'a>,
    inner: Vec<Form>,
    outer: Vec<Form>,
    foreign: Letter,
}

impl<'a> Differences<'a> {
    pub fn new(grammars: &'a Grammars) -> Self {
        let (inner, outer) = grammars.sides(&grammars.normal);
        Self { parser: Parser::new(&grammars.normal), inner, outer, foreign: grammars.foreign }
    }

    /// A witness made of the word, if the word is one.
    pub fn witness(&mut self, word: Vec<Letter>, job: &Job) -> Result<Option<Finding>> {
        if word.contains(&self.foreign) || !self.has(&word, job.budget)? {
            return Ok(None);
        }
        // The question may have conjuncts that the grammars lack.
        for letters in [self.shrunk(word.clone(), job.budget), word] {
            let words = vec![fold(&letters)];
            if job.question.replay(&words, job.budget).accepted != Some(false) {
                return Ok(Some(Finding::Witness { words }));
            }
        }
        Ok(None)
    }

    fn has(&mut self, word: &[Letter], budget: &Budget) -> Result<bool> {
        if self.parser.accepts(&self.outer, word, budget)? {
            return Ok(false);
        }
        for inner in self.inner.chunks(1) {
            if !self.parser.accepts(inner, word, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// When time is up, the word stays as short as it has become.
    fn shrunk(&mut self, mut word: Vec<Letter>, budget: &Budget) -> Vec<Letter> {
        while word.len() <= LONGEST_SHRUNK
            && let Ok(Some(shorter)) = self.shorter(&word, budget)
        {
            word = shorter;
        }
        word
    }

    /// Cuts out one stretch, the longest first, or else two letters such as a pair of brackets.
    fn shorter(&mut self, word: &[Letter], budget: &Budget) -> Result<Option<Vec<Letter>>> {
        let size = word.len();
        let stretches = (1..=size).rev().flat_map(|cut| {
            (0..=size - cut).map(move |start| [&word[..start], &word[start + cut..]].concat())
        });
        let pairs = (0..size).flat_map(|last| {
            (0..last).map(move |first| {
                [&word[..first], &word[first + 1..last], &word[last + 1..]].concat()
            })
        });
        for shorter in stretches.chain(pairs) {
            if self.has(&shorter, budget)? {
                return Ok(Some(shorter));
            }
        }
        Ok(None)
    }
}
