//! What all encoders are given.

use itertools::Itertools;

use crate::base::{Error, Linear, Map, Result, Stats};
use crate::model::automaton::Head;
use crate::model::nested::Piece;
use crate::model::pattern::{InnerCount, Variable};
use crate::model::{
    BlockId, Check, Definition, Expression, Language, LanguageId, Letter, Model, Pattern,
};
use crate::reduce::family;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Auto,
    Paper,
    Schedule,
}

/// What stays the same while one check is encoded.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub model: &'a Model,
    pub pattern: &'a Pattern,
    /// The blocks of the user's pattern that come before those of `pattern`.
    pub earlier_blocks: usize,
    pub encoding: Encoding,
    pub stats: &'a Stats,
    /// Under a `not`, each guessed variable costs a quantifier.
    pub is_negated: bool,
    /// For a member of Proposition 3's family: the order in which each automaton's heads move on.
    pub schedules: Option<&'a Map<LanguageId, Vec<Head>>>,
}

impl<'a> Context<'a> {
    pub fn new(
        model: &'a Model,
        pattern: &'a Pattern,
        encoding: Encoding,
        stats: &'a Stats,
    ) -> Self {
        Self {
            model,
            pattern,
            earlier_blocks: 0,
            encoding,
            stats,
            is_negated: false,
            schedules: None,
        }
    }

    /// For each machine among the languages that automata cannot follow, the first thing in the way.
    pub fn fallbacks(self, expression: &Expression) -> Vec<String> {
        let describe = |&id: &LanguageId| {
            let Language { name, definition: Definition::Machine(machine) } =
                &self.model.languages[id]
            else {
                return None;
            };
            let obstacles = family::obstacles(machine);
            let first = obstacles.first()?.describe(machine, &self.model.letters);
            let counters = family::uncovered_counters(machine).into_iter().sorted();
            let names = counters.map(|id| &machine.counters[id]).join(", ");
            let names = if names.is_empty() { names } else { format!(" for {names}") };
            Some(format!(
                "{name}: falls back on the direct encoding{names}: no automaton takes {first}"
            ))
        };
        expression.atoms().into_iter().unique().filter_map(describe).collect()
    }

    /// "block 2, (a b),", for a message.
    pub fn describe(self, block: BlockId) -> String {
        format!("block {}, {},", self.earlier_blocks + block.number(), self.word(block))
    }

    /// What `where` calls the exponent.
    pub fn count_name(self, id: BlockId) -> String {
        let numbered = || format!("k{}", self.earlier_blocks + id.number());
        self.pattern.blocks[id].name.clone().unwrap_or_else(numbered)
    }

    pub fn word(self, block: BlockId) -> String {
        self.body(&self.pattern.blocks[block].body)
    }

    fn body(self, pieces: &[Piece<Letter, InnerCount>]) -> String {
        let piece = |piece: &Piece<Letter, InnerCount>| match piece {
            Piece::One(letter) => self.model.letters[*letter].clone(),
            Piece::Loop(body, count) => {
                let name = count.variables().find(|&it| **count == Linear::variable(it));
                let name = name.and_then(Variable::as_exponent).map(|id| self.count_name(id));
                let count = count.as_number().map(ToString::to_string).or(name);
                format!("{}^{}", self.body(body), count.as_deref().unwrap_or("..."))
            }
        };
        match pieces {
            [only @ Piece::One(_)] => piece(only),
            _ => format!("({})", pieces.iter().map(piece).join(" ")),
        }
    }
}

pub fn pattern_of(check: &Check) -> Result<&Pattern> {
    let missing = || Error::Usage(format!("check {} has no pattern; give --within", check.name));
    check.pattern.as_ref().ok_or_else(missing)
}
