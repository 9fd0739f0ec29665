//! Asks a term or a condition ever earlier, until it is steady.

use std::collections::BTreeSet;

use itertools::Itertools;
use num_traits::{Signed, Zero};

use crate::base::budget::Meter;
use crate::base::{Budget, Comparison, Limit, Linear, Relation, Result};
use crate::encode::machine::step::{Step, clauses};
use crate::encode::machine::throughout::MOST_REMAINDERS;
use crate::encode::machine::values::term_of;
use crate::model::Logic;
use crate::model::machine::{Atom, Condition, Counter, Kind};
use crate::system::{Effect, Enabled, Local};

pub const MOST_ROUNDS_TO_SETTLE: usize = 8;

/// The most tests in a condition whose truth table is written out.
const MOST_COLUMNS: usize = 8;

/// Entry j is what something is j rounds later, in terms of the present. The last entry is steady:
/// its terms move by their drifts, and a test that has none can be taken as fixed.
pub type Ladder<T> = Vec<T>;

/// A Boolean that ends as `kept` exactly if it starts so and the clauses hold in every round, as
/// under `ok := ok and x != 7`.
pub struct Latch {
    pub kept: bool,
    pub clauses: Vec<Condition>,
}

pub struct Ladders<'s> {
    pub step: &'s Step<'s>,
    budget: &'s Budget,
    meter: Meter<'s>,
    /// The number of last rounds whose choices have come up.
    pub last_rounds: usize,
    /// The chosen locals by which some steady entry drifts.
    pub summed: BTreeSet<Counter>,
}

impl<'s> Ladders<'s> {
    pub fn new(step: &'s Step<'s>, budget: &'s Budget) -> Self {
        let (meter, last_rounds) = (budget.meter(Limit::Script), usize::from(step.chooses()));
        Self { step, budget, meter, last_rounds, summed: BTreeSet::new() }
    }

    /// The value of a variable after the last round.
    pub fn number(&mut self, id: Counter) -> Result<Option<Ladder<Linear<Counter>>>> {
        let (mut ladder, mut term) = (Vec::new(), Linear::variable(id));
        while self.step.drift(&term).is_none() {
            let earlier = self.step.after(&term);
            self.meter.spend(earlier.size())?;
            let is_truth = |id| matches!(self.step.local(id), Some(Local::Truth(_)));
            if ladder.len() == MOST_ROUNDS_TO_SETTLE || earlier.variables().any(is_truth) {
                return Ok(None);
            }
            let earlier = self.renumbered(&earlier, ladder.len());
            ladder.push(std::mem::replace(&mut term, earlier));
        }
        self.note_sums(&term, ladder.len());
        ladder.push(term);
        Ok(Some(ladder))
    }

    /// For a condition that is asked when `behind` rounds are still to come.
    pub fn truth(
        &mut self,
        mut entry: Condition,
        behind: usize,
    ) -> Result<Option<Ladder<Condition>>> {
        let mut ladder = Vec::new();
        while !self.is_steady(&entry)? {
            if ladder.len() == MOST_ROUNDS_TO_SETTLE {
                return Ok(None);
            }
            let earlier = self.earlier(&entry)?;
            let earlier = self.in_last_round(&earlier, behind + ladder.len());
            ladder.push(std::mem::replace(&mut entry, earlier));
        }
        for atom in entry.atoms() {
            self.note_sums(term_of(atom), behind + ladder.len());
        }
        ladder.push(entry);
        Ok(Some(ladder))
    }

    /// For a condition that is asked in any round, and so must not depend on what was chosen.
    pub fn without_choices(&mut self, condition: Condition) -> Result<Option<Ladder<Condition>>> {
        let step = self.step;
        let sums = |atom: &Atom| step.drift(term_of(atom)).is_some_and(|d| d.as_number().is_none());
        let chooses =
            |entry: &Condition| step.has_locals(entry) || entry.atoms().into_iter().any(sums);
        Ok(self
            .truth(condition, 0)?
            .filter(|ladder| !step.chooses() || !ladder.iter().any(chooses)))
    }

    pub fn latch(&mut self, id: Counter) -> Result<Option<Latch>> {
        let (step, earlier) = (self.step, self.earlier(&Condition::is_set(id))?);
        let is_linear = |atom: &&Atom| {
            !atom.variables().any(|id| step.is_local(id)) && step.slope(term_of(atom)).is_some()
        };
        let is_simple = |clause: &Condition| {
            let atoms = clause.atoms();
            let remainders = atoms.iter().filter(|atom| matches!(atom, Atom::Multiple(..)));
            atoms.iter().all(is_linear) && remainders.count() <= MOST_REMAINDERS
        };
        Ok([true, false].into_iter().find_map(|kept| {
            let signed = |truth: Condition| clauses(&if kept { truth } else { truth.negated() });
            let (own, mut clauses) = (signed(Condition::is_set(id)), signed(earlier.clone()));
            clauses.remove(clauses.iter().position(|clause| own.contains(clause))?);
            clauses.iter().all(is_simple).then_some(Latch { kept, clauses })
        }))
    }

    /// When a condition holds after one more round.
    pub fn earlier(&mut self, condition: &Condition) -> Result<Condition> {
        let earlier = self.step.holds_after(condition);
        self.meter.spend(earlier.size())?;
        self.without_truths(earlier)
    }

    pub fn without_truths(&mut self, condition: Condition) -> Result<Condition> {
        self.step.without_truths(condition, self.budget, &mut self.meter)
    }

    /// Some choice satisfies the condition.
    pub fn projected(&mut self, condition: &Condition) -> Result<Condition> {
        let enabled = Enabled { effect: Effect::clone(self.step), condition: condition.clone() };
        enabled.projected(self.budget, &mut self.meter)
    }

    /// The condition on the choices of the round that has `behind` more behind it.
    pub fn in_last_round(&mut self, condition: &Condition, behind: usize) -> Condition {
        condition.map(&mut |atom| atom.map_term(|term| self.renumbered(term, behind)))
    }

    /// A sum that leaves out some last rounds needs the choices of those.
    fn note_sums(&mut self, steady: &Linear<Counter>, left_out: usize) {
        for id in self.step.drift(steady).iter().flat_map(Linear::variables) {
            self.summed.insert(id);
            self.last_rounds = self.last_rounds.max(left_out);
        }
    }

    fn renumbered(&mut self, term: &Linear<Counter>, behind: usize) -> Linear<Counter> {
        term.substitute(|id| {
            if self.step.local(id).is_none() {
                return Linear::variable(id);
            }
            self.last_rounds = self.last_rounds.max(behind + 1);
            Linear::variable((id.index() + (behind + 1) * self.step.locals.len()).into())
        })
    }

    /// Booleans have no drift, but it is enough that updating them leaves the truth table as it is,
    /// whatever the moving tests say: `b or c` is steady under `b := b or c`.
    fn is_steady(&mut self, condition: &Condition) -> Result<bool> {
        let step = self.step;
        let moves = |atom: &Atom| {
            step.drift(term_of(atom)).map(|drift| !drift.as_number().is_some_and(Zero::is_zero))
        };
        let unsteady = condition.atoms().into_iter().filter(|atom| moves(atom).is_none());
        let unsteady = unsteady.unique().collect_vec();
        let is_boolean = |id| step.kinds.get(id) == Some(&Kind::Boolean);
        if unsteady.is_empty()
            || unsteady.len() > MOST_COLUMNS
            || !unsteady.iter().flat_map(|atom| atom.variables()).all(is_boolean)
        {
            return Ok(unsteady.is_empty());
        }
        let earlier = unsteady.iter().map(|&atom| self.earlier(&atom.clone().into()));
        let earlier: Vec<Condition> = earlier.try_collect()?;
        let columns_of = |it: &Condition| it.substitute(&mut |atom| column(atom, false));
        let earlier = earlier.iter().map(columns_of).collect_vec();
        let own = |atom: &Atom| column(atom, moves(atom) == Some(true));
        let now = condition.substitute(&mut |atom| own(atom));
        let columns = earlier.iter().chain([&now]).flat_map(Logic::atoms).unique().collect_vec();
        let later =
            condition.substitute(&mut |atom| match unsteady.iter().position(|&a| a == atom) {
                Some(index) => Logic::Atom(Err(index)),
                None => own(atom).map(&mut |test| Ok(test.clone())),
            });
        let agree = |row: usize| {
            let value = |test: &_| Some(row >> columns.iter().position(|&c| c == test)? & 1 == 1);
            let before = earlier.iter().map(|it| it.evaluate(&value)).collect_vec();
            let moved = |it: &std::result::Result<_, usize>| {
                it.as_ref().map_or_else(|&at| before[at], value)
            };
            now.evaluate(&value) == later.evaluate(&moved)
        };
        Ok(columns.len() <= MOST_COLUMNS && (0..1 << columns.len()).all(agree))
    }
}

/// A bound and its opposite share a column of the truth table. A moving test has its own.
fn column(atom: &Atom, moves: bool) -> Logic<(Atom, bool)> {
    match atom {
        Atom::Compare(Comparison { term, relation: Relation::NonNegative })
            if term.terms().first().is_some_and(|(_, factor)| factor.is_negative()) =>
        {
            let opposite = Comparison::non_negative((-term.clone()).plus(-1));
            Logic::Atom((Atom::Compare(opposite), moves)).negated()
        }
        _ => Logic::Atom((atom.clone(), moves)),
    }
}
