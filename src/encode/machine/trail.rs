//! Where a solver's model holds what a run depends on besides its word, and the hint that it gives.

use num_traits::{ToPrimitive, Zero};

use crate::arith::Point;
use crate::base::{Int, TiVec};
use crate::encode::implied::Counts;
use crate::model::hint::{Hint, Step};
use crate::model::machine::Counter;
use crate::model::nested::Piece;
use crate::model::pattern::Variable;
use crate::model::{BlockId, Machine};
use crate::presburger::Term;
use crate::system::accelerate::Power;
use crate::system::rule::Leg;

/// Each term is a number or has one guessed variable.
pub type Guesses = Vec<(Counter, Term)>;

#[derive(Default)]
pub struct Trail {
    /// The exponents that it speaks for.
    pub(super) counts: Counts,
    pub(super) initial: Guesses,
    pub(super) slots: Vec<(Counter, Variable)>,
    /// All blocks if the machine chooses, and else none.
    pub(super) blocks: Vec<Application>,
}

/// The rule of a block, and the guesses for its choices.
pub struct Application {
    pub block: BlockId,
    pub power: Power,
    /// For each round if the block is unrolled, and else for all together.
    pub guesses: Vec<Guesses>,
    pub is_unrolled: bool,
}

impl Trail {
    pub fn is_empty(&self) -> bool {
        self.initial.is_empty() && self.blocks.is_empty()
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let chosen = self.blocks.iter().flat_map(|block| &block.guesses).flatten();
        self.initial.iter().chain(chosen).map(|(_, term)| term)
    }

    /// `None` if it does not speak for these exponents.
    pub fn hint(
        &self,
        machine: &Machine,
        exponents: &TiVec<BlockId, Int>,
        value: &impl Fn(&Term) -> Int,
    ) -> Option<Hint> {
        self.counts.iter().zip(exponents).all(|(range, k)| range.contains(k)).then_some(())?;
        let initial: Vec<_> = self.initial.iter().map(|(id, term)| (*id, value(term))).collect();
        let fixed = machine
            .initial
            .iter_enumerated()
            .filter_map(|(id, it)| Some((id, it.fixed()?.clone())));
        let start = fixed.chain(initial.iter().cloned()).collect();
        Some(Hint { initial, run: self.run(start, exponents, value).unwrap_or_default() })
    }

    fn run(
        &self,
        mut now: Point,
        exponents: &TiVec<BlockId, Int>,
        value: &impl Fn(&Term) -> Int,
    ) -> Option<Vec<Piece<Step>>> {
        let mut run = Vec::new();
        for Application { block, power: Power { rule, count }, guesses, is_unrolled } in
            &self.blocks
        {
            let rounds = &exponents[*block];
            let slot =
                |it: Variable| it.as_exponent().map_or(Int::zero(), |id| exponents[id].clone());
            self.slots.iter().for_each(|(id, variable)| now.set(*id, slot(*variable)));
            for guesses in guesses.iter().take(rounds.to_usize().unwrap_or(usize::MAX)) {
                for id in rule.choices() {
                    let range = rule.values(id);
                    now.set(id, range.min.or(range.max).unwrap_or_default());
                }
                guesses.iter().for_each(|(id, term)| now.set(*id, value(term)));
                let rounds = if *is_unrolled { 1.into() } else { rounds.clone() };
                count.variables().for_each(|id| now.set(id, rounds.clone()));
                rule.evaluate(&mut now);
                run.extend(Leg::run(&rule.trace, &now)?);
                let changed: Vec<_> =
                    rule.updates.iter().map(|(&id, it)| (id, now.value(it))).collect();
                now.0.extend(changed);
            }
        }
        Some(run)
    }
}
