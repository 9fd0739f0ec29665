//! The synchronous product of the finite views of a check's languages, on one tape.
//!
//! It is deterministic, so `not` costs nothing. Its verdict on a word is yes, no or open.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use smallvec::SmallVec;

use super::languages::Languages;
use super::pushdown::HeadView;
use super::subsets::{Reader, Subset, Subsets};
use super::system::SystemView;
use crate::base::{Budget, Interner, Limit, Map, Result, TiVec, index_type};
use crate::model::{Definition, Letter, Logic};
use crate::reduce::from_grammar;
use crate::reduce::program::Program;
use crate::system::machine::System;

index_type!(
    /// Numbered as they are found, from the start.
    Node
);

type Tuple = SmallVec<[Subset; 8]>;

/// The readers of one language: one for each head on the tape.
#[derive(Clone)]
struct Language {
    readers: Range<usize>,
    /// Several heads may each accept a word in another run.
    has_one_head: bool,
}

pub struct Product<'a> {
    readers: Vec<Box<dyn Reader + 'a>>,
    expression: Logic<Language>,
    /// The readers that every word must pass.
    required: Vec<bool>,
    nodes: Interner<Node, Tuple>,
    parents: TiVec<Node, Option<(Node, Letter)>>,
}

/// The program of an automaton or a grammar.
pub fn program_of(definition: &Definition, budget: &Budget) -> Result<Option<Program>> {
    match definition {
        Definition::Automaton(automaton) => Program::new(automaton, budget).map(Some),
        Definition::Grammar(rules) => {
            Program::new(&from_grammar::automaton(rules), budget).map(Some)
        }
        Definition::Machine(_) => Ok(None),
    }
}

impl<'a> Product<'a> {
    pub fn new(case: &Languages<'a>, tape: usize, depth: usize, budget: &Budget) -> Result<Self> {
        let alphabet: Arc<[Letter]> = case.alphabet().into();
        let mut readers: Vec<Box<dyn Reader + 'a>> = Vec::new();
        let mut languages = Map::default();
        for &id in case.expression.atoms().into_iter().unique() {
            let (definition, first) = (&case.model.languages[id].definition, readers.len());
            let mut has_one_head = true;
            if let Definition::Machine(machine) = definition {
                readers.push(Box::new(Subsets::new(SystemView::new(
                    System::of(machine, budget)?,
                    depth,
                ))));
            } else if let Some(program) = program_of(definition, budget)?.map(Arc::new) {
                has_one_head = program.heads() == 1;
                for head in program.tape_of.iter().positions(|&own| own == tape) {
                    let (program, alphabet) = (program.clone(), alphabet.clone());
                    let view = HeadView { program, alphabet, head: head.into(), depth };
                    readers.push(Box::new(Subsets::new(view)));
                }
            }
            languages.insert(id, Language { readers: first..readers.len(), has_one_head });
        }
        let expression = case.expression.map(&mut |id| languages[id].clone());
        let mut required = vec![false; readers.len()];
        for conjunct in expression.conjuncts() {
            if let Logic::Atom(language) = conjunct {
                required[language.readers.clone()].fill(true);
            }
        }
        let mut nodes = Interner::default();
        nodes.insert(readers.iter_mut().map(|reader| reader.start(budget)).try_collect()?);
        Ok(Self { readers, expression, required, nodes, parents: vec![None].into() })
    }

    /// How many nodes have been found.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether no view has had to forget anything so far, so that a larger depth would not help.
    pub fn is_exact(&self) -> bool {
        self.readers.iter().all(|reader| reader.is_exact())
    }

    pub fn verdict(&self, node: Node) -> Option<bool> {
        let tuple = &self.nodes[node];
        self.expression.evaluate(&|language| {
            let verdicts = language.readers.clone().map(|i| self.readers[i].verdict(tuple[i]));
            match verdicts.collect::<SmallVec<[_; 4]>>()[..] {
                [verdict] if language.has_one_head => verdict,
                ref verdicts => verdicts.contains(&Some(false)).then_some(false),
            }
        })
    }

    /// The edges from a node, except those behind which every word is sure to be rejected.
    pub fn expand(
        &mut self,
        node: Node,
        letters: &[Letter],
        budget: &Budget,
    ) -> Result<Vec<(Letter, Node)>> {
        let views: usize = self.readers.iter().map(|reader| reader.size()).sum();
        budget.check(Limit::Product, views + self.len() * (2 + self.readers.len() / 8))?;
        let mut edges = Vec::new();
        for &letter in letters {
            let Some(tuple) = self.read(node, letter, budget)? else { continue };
            let (next, is_new) = self.nodes.insert(tuple);
            self.parents.extend(is_new.then_some(Some((node, letter))));
            edges.push((letter, next));
        }
        Ok(edges)
    }

    fn read(&mut self, node: Node, letter: Letter, budget: &Budget) -> Result<Option<Tuple>> {
        let mut tuple = self.nodes[node].clone();
        for (index, reader) in self.readers.iter_mut().enumerate() {
            tuple[index] = reader.read(tuple[index], letter, budget)?;
            if self.required[index] && tuple[index] == Subset::EMPTY {
                return Ok(None);
            }
        }
        let for_ever = |language: &Language| {
            tuple[language.readers.clone()].contains(&Subset::EMPTY).then_some(false)
        };
        Ok((self.expression.evaluate(&for_ever) != Some(false)).then_some(tuple))
    }

    /// The word by which the node was found.
    pub fn word_to(&self, node: Node) -> Vec<Letter> {
        trace(&self.parents, node)
    }
}

/// The letters from the root of a search tree to a node.
pub fn trace<T: Copy>(parents: &TiVec<Node, Option<(Node, T)>>, node: Node) -> Vec<T> {
    let steps = std::iter::successors(parents[node], |&(parent, _)| parents[parent]);
    let mut word = steps.map(|(_, letter)| letter).collect_vec();
    word.reverse();
    word
}
