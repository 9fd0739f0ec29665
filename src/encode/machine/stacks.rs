//! The parts that automata follow, and what lies on top of a stack in the end.
//!
//! An automaton can test a conjunction itself. For any other condition on a stack, the word gets an
//! optional letter behind it for each fact asked about, and the stack's automaton reads just those
//! that are true. So one run serves all atoms, under any connective.

use std::collections::{BTreeMap, BTreeSet};

use super::encoder::Encoder;
use crate::base::{Interval, Result};
use crate::encode::exponents::Exponents;
use crate::encode::pushdown::Question;
use crate::model::machine::{Atom, Content, StackId};
use crate::model::{Letter, Symbol};
use crate::presburger::{Builder, Formula};
use crate::reduce::family::{self, Member, Part, Probe};
use crate::reduce::row::Stretch;

pub struct Probes(BTreeMap<Probe, Formula>);

pub fn probes_for(depth: usize, content: &Content<Symbol>) -> Vec<Probe> {
    match content {
        Content::Head(symbols) => symbols.iter().map(|&symbol| (depth, Some(symbol))).collect(),
        Content::Empty | Content::Nonempty => vec![(depth, None)],
    }
}

impl Probes {
    pub fn meet(&self, builder: &mut Builder, depth: usize, content: &Content<Symbol>) -> Formula {
        let found = builder.or(probes_for(depth, content).iter().map(|probe| self.0[probe]));
        if *content == Content::Nonempty { builder.not(found) } else { found }
    }
}

impl Encoder<'_> {
    /// The part can run the word, and ends so that those of the atoms hold that are about it.
    pub fn member(&self, builder: &mut Builder, part: Part, atoms: &[&Atom]) -> Result<Formula> {
        self.reads(builder, &family::member(self.machine, part, atoms), &self.exponents, &[])
    }

    /// The stack can run the word, and the probes tell the truth.
    pub fn probe(
        &self,
        builder: &mut Builder,
        stack: StackId,
        asked: BTreeSet<Probe>,
    ) -> Result<(Formula, Probes)> {
        let (mut exponents, mut suffix) = (self.exponents.clone(), Vec::new());
        let (mut letters, mut probes) = (BTreeMap::new(), BTreeMap::new());
        for (index, probe) in asked.into_iter().enumerate() {
            let letter = Letter::from(self.context.model.letters.len() + index);
            let is_true = builder.guess_bool("top");
            let block = exponents.add_optional(is_true);
            suffix.push(Stretch { block, word: vec![letter], count: Interval::between(0, 1) });
            letters.insert(probe, letter);
            probes.insert(probe, is_true);
        }
        let member = family::probed(self.machine, stack, &letters);
        Ok((self.reads(builder, &member, &exponents, &suffix)?, Probes(probes)))
    }

    fn reads(
        &self,
        builder: &mut Builder,
        member: &Member,
        exponents: &Exponents,
        suffix: &[Stretch],
    ) -> Result<Formula> {
        let concerns = |letter| member.letters.contains(&letter);
        let mut rows = self.context.rows(exponents.ranges(), concerns, &builder.budget().limits)?;
        rows.iter_mut().for_each(|row| row.0.extend_from_slice(suffix));
        let title = format!("Machine {}, {}", self.name, member.title);
        let question = Question { title: &title, rows: &rows, exponents };
        self.context.by_product(builder, &member.automaton, question)
    }
}
