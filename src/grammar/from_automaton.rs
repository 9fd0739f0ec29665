//! The grammar of an automaton with one head (Lemma 3). A push and its pop stand in one rule, so
//! letters that the automaton treats as brackets are brackets of the grammar too.

use super::table::{Form, Rules};
use crate::base::{Budget, Interner, Limit, Map, Result};
use crate::model::grammar::{Item, Nonterminal};
use crate::model::{Letter, StackOp, State, Symbol};
use crate::reduce::one_head::{Move, OneHead};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Meaning<'a> {
    /// The runs that never pop `top`. They end in `to` with it on top again, or else accept.
    Runs {
        top: Option<Symbol>,
        from: State,
        to: Option<State>,
    },
    OneOf(&'a [Letter]),
}

struct Translation<'a> {
    automaton: &'a OneHead,
    pops: Map<Symbol, Vec<(State, &'a Move)>>,
    /// If no move looks at the top, runs need not know it.
    looks: bool,
    meanings: Interner<usize, Meaning<'a>>,
    offset: usize,
}

impl Rules {
    pub fn add_automaton(&mut self, automaton: &OneHead, budget: &Budget) -> Result<()> {
        let (pops, meanings) = Default::default();
        let mut translation =
            Translation { automaton, pops, looks: false, meanings, offset: self.of.len() };
        for (from, moves) in automaton.moves.iter_enumerated() {
            for step in moves {
                match step.operation {
                    Some(StackOp::Pop(top)) => {
                        translation.pops.entry(top).or_default().push((from, step));
                    }
                    Some(StackOp::Top(_) | StackOp::Empty) => translation.looks = true,
                    Some(StackOp::Push(_)) | None => {}
                }
            }
        }
        self.roots.push(self.of.next_key());
        translation.runs(None, automaton.start, None);
        let mut meter = budget.meter(Limit::Product);
        while self.of.len() < translation.offset + translation.meanings.len() {
            let forms = match translation.meanings[self.of.len() - translation.offset] {
                Meaning::Runs { top, from, to } => translation.rules(top, from, to),
                Meaning::OneOf(letters) => letters.iter().map(|&l| vec![Item::Letter(l)]).collect(),
            };
            meter.spend(1 + 4 * forms.len())?;
            self.of.push(forms);
        }
        Ok(())
    }
}

impl<'a> Translation<'a> {
    fn name(&mut self, meaning: Meaning<'a>) -> Item {
        Item::Nonterminal(Nonterminal::from(self.offset + self.meanings.intern(meaning)))
    }

    fn runs(&mut self, top: Option<Symbol>, from: State, to: Option<State>) -> Option<Item> {
        Some(self.name(Meaning::Runs { top: top.filter(|_| self.looks), from, to }))
    }

    fn read(&mut self, step: &'a Move) -> Option<Item> {
        Some(self.name(Meaning::OneOf(step.letters.as_ref()?)))
    }

    fn rules(&mut self, top: Option<Symbol>, from: State, to: Option<State>) -> Vec<Form> {
        let is_over = to.map_or(self.automaton.accepting[from], |to| to == from);
        let mut rules = Vec::from_iter(is_over.then(Form::new));
        let mut add =
            |items: &[Option<Item>]| rules.push(items.iter().flatten().copied().collect());
        for step in &self.automaton.moves[from] {
            let read = self.read(step);
            match step.operation {
                Some(StackOp::Pop(_)) => {}
                Some(StackOp::Top(symbol)) if top != Some(symbol) => {}
                Some(StackOp::Empty) if top.is_some() => {}
                Some(StackOp::Push(symbol)) => {
                    if to.is_none() {
                        add(&[read, self.runs(Some(symbol), step.to, None)]);
                    }
                    for (exit, pop) in self.pops.get(&symbol).cloned().unwrap_or_default() {
                        let inside = self.runs(Some(symbol), step.to, Some(exit));
                        add(&[read, inside, self.read(pop), self.runs(top, pop.to, to)]);
                    }
                }
                _ => add(&[read, self.runs(top, step.to, to)]),
            }
        }
        rules
    }
}
