//! Proves inclusion of grammars by induction over the length of a word: a cyclic proof.
//!
//! An *inclusion goal* says that the words of one sentential form are words of a set of forms. Each
//! goal has premises, such that a counterexample to it gives one to a premise that is no longer. On
//! every cycle it gets shorter somewhere. So if all goals that the first one leads to have
//! premises, there is no shortest counterexample to any, and all are true.
//!
//! This follows Korenjak and Hopcroft (1966), and Madhavan, Mayer, Gulwani and Kuncak (2015). Test
//! words only choose among the steps; the proof never relies on them.

mod graph;
mod guesses;
mod inclusion;
mod search;
mod steps;
mod test_words;

use crate::base::Result;
use crate::engine::grammars::Differences;
use crate::engine::interface::{Finding, Job};
use crate::grammar::Normal;
use crate::system::grammars::Grammars;
use inclusion::Inclusion;
use search::{Outcome, Search, SearchBound};

/// Round by round: see [`SearchBound`].
const BOUNDS: [(usize, usize); 9] =
    [(2, 2), (1, 2), (2, 3), (0, 3), (3, 4), (1, 4), (2, 6), (1, 9), (4, 14)];

pub fn from_the_left(grammars: &Grammars, job: &Job) -> Result<Finding> {
    prove(grammars, false, job)
}

/// Some grammars only resemble each other when they are read backwards.
pub fn from_the_right(grammars: &Grammars, job: &Job) -> Result<Finding> {
    prove(grammars, true, job)
}

fn prove(grammars: &Grammars, is_mirrored: bool, job: &Job) -> Result<Finding> {
    let rules = if is_mirrored { grammars.given.mirrored() } else { grammars.given.clone() };
    let normal = &Normal::with_shortcuts(rules, job.budget)?;
    let (inner, outer) = grammars.sides(normal);
    let mut search = Search::new(normal, job.budget);
    let mut open: Vec<_> =
        inner.into_iter().map(|form| Inclusion::new(form, outer.clone())).collect();
    for (plain, most) in BOUNDS {
        for inclusion in std::mem::take(&mut open) {
            match search.settle(inclusion.clone(), SearchBound { plain, most })? {
                Outcome::Proved => return Ok(Finding::proof("induction")),
                Outcome::Open => open.push(inclusion),
                Outcome::Refuted(mut word) => {
                    if is_mirrored {
                        word.reverse();
                    }
                    if let Some(witness) = Differences::new(grammars).witness(word, job)? {
                        return Ok(witness);
                    }
                }
            }
        }
    }
    Ok(Finding::Nothing)
}
