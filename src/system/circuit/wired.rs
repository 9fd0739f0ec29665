//! What a walker runs: moves and goals over a circuit, in machine words.

use super::nodes::{Circuit, CommandId, Listener, Slot, Weights, Wire, small};
use crate::base::{Budget, Limit, Result, TiVec};
use crate::model::Logic;

#[derive(Default)]
pub struct Wired {
    pub circuit: Circuit,
    pub moves: TiVec<CommandId, Command>,
    pub goals: Vec<Wire>,
    /// Slots that are not named start at 0.
    pub initial: Weights,
    pub open: Vec<(Slot, Range)>,
    /// For each channel and stack, the slots that show what lies at some depth: 0 or the item + 1.
    pub stores: Vec<Vec<(usize, Slot)>>,
    /// For each slot, the moves that may lower it and those that may raise it.
    pub changers: TiVec<Slot, [Vec<CommandId>; 2]>,
}

/// Both ends are included.
pub type Range = (i64, i64);

pub struct Command {
    /// Necessary for the move, and sufficient unless it has locals.
    pub gate: Wire,
    /// Constants that are added.
    pub shifts: Weights,
    pub rest: Option<Box<Computation>>,
}

/// What a move does besides adding constants. Terms speak of the values before the move.
#[derive(Default)]
pub struct Computation {
    pub locals: Vec<Local>,
    /// The guards that speak of locals.
    pub guards: Vec<Logic<Test>>,
    pub updates: Vec<(Slot, Term)>,
    pub stores: Vec<(usize, StoreOp)>,
}

pub enum Local {
    Chosen(Range),
    Truth(Logic<Test>),
    Quotient(Term, i64),
    Remainder(Term, i64),
    Conditional(Logic<Test>, Term, Term),
}

/// The front of a store is the oldest message of a channel, and the top of a stack.
#[derive(Clone, Copy)]
pub enum StoreOp {
    PutBehind(u32),
    PutInFront(u32),
    Take,
}

#[derive(Default)]
pub struct Term {
    pub slots: Weights,
    pub locals: Vec<(usize, i64)>,
    pub constant: i64,
}

pub enum Test {
    NonNegative(Term),
    Zero(Term),
    Multiple(Term, i64),
}

impl Term {
    /// `None` if it is too large. Locals that have no value yet count as 0.
    pub fn value(&self, values: &TiVec<Slot, i64>, locals: &[i64]) -> Option<i64> {
        let own = self.slots.iter().map(|&(slot, factor)| (values[slot], factor));
        let local = self.locals.iter().filter_map(|&(id, factor)| Some((*locals.get(id)?, factor)));
        small(own.chain(local).try_fold(i128::from(self.constant), |sum, (value, factor)| {
            sum.checked_add(i128::from(value) * i128::from(factor))
        })?)
    }
}

impl Test {
    pub fn term(&self) -> &Term {
        let (Self::NonNegative(term) | Self::Zero(term) | Self::Multiple(term, _)) = self;
        term
    }

    pub fn holds(&self, values: &TiVec<Slot, i64>, locals: &[i64]) -> Option<bool> {
        let value = self.term().value(values, locals)?;
        Some(match self {
            Self::NonNegative(_) => value >= 0,
            Self::Zero(_) => value == 0,
            Self::Multiple(_, modulus) => value % modulus == 0,
        })
    }
}

impl Wired {
    /// Connects the moves and the goals. `None` if a number is too large.
    pub fn finish(mut self, budget: &Budget) -> Result<Option<Self>> {
        let meter = &mut budget.meter(Limit::Product);
        self.circuit.finish();
        for (&goal, index) in self.goals.iter().zip(0..) {
            self.circuit.listen(goal, Listener::Goal(index));
        }
        self.changers = vec![Default::default(); self.circuit.slots.len()].into();
        for (id, own) in self.moves.iter_mut_enumerated() {
            self.circuit.listen(own.gate, Listener::Command(id));
            let Some(shifts) = self.circuit.with_sums(&own.shifts) else { return Ok(None) };
            own.shifts = shifts;
            for &(slot, amount) in &own.shifts {
                self.changers[slot][usize::from(amount > 0)].push(id);
            }
            meter.spend(1 + own.shifts.len())?;
            let Some(rest) = &own.rest else { continue };
            let shown = rest.stores.iter().flat_map(|op| &self.stores[op.0]).map(|place| place.1);
            for slot in rest.updates.iter().map(|update| update.0).chain(shown) {
                let sums = self.circuit.slots[slot].feeds.iter().map(|feed| feed.0);
                for slot in sums.chain([slot]) {
                    self.changers[slot].iter_mut().for_each(|moves| moves.push(id));
                    meter.spend(1)?;
                }
            }
        }
        Ok(Some(self))
    }
}
