//! A machine's configuration.

use super::loops::{Demands, Runner};
use super::program::OpenStep;
use super::storage::Storage;
use super::variables::Variables;
use crate::base::budget::Meter;
use crate::base::{Result, Span, TiVec};
use crate::model::Machine;
use crate::model::machine::Counter;
use crate::model::nested::Piece;

#[derive(Clone)]
pub struct Configuration<'m> {
    pub variables: Variables<'m>,
    pub storage: Storage,
}

impl<'m> Configuration<'m> {
    /// The first `choices` unknowns stand for chosen values.
    pub fn new(machine: &'m Machine, initial: &TiVec<Counter, Span>, choices: usize) -> Self {
        Self {
            variables: Variables::new(machine, initial, choices),
            storage: Storage::new(machine),
        }
    }

    /// If the moves block, the configuration is left spoilt.
    pub fn run(
        &mut self,
        moves: &[Piece<OpenStep>],
        demands: Demands,
        meter: &mut Meter,
    ) -> Result<bool> {
        let Self { variables, storage } = self;
        Ok(storage.run(variables.machine, moves, meter)?
            && Runner { variables, demands, meter, rounds: Vec::new() }.run(moves)?)
    }
}
