//! Asks a term or a condition ever earlier, through the round's updates, until it is steady.
//! So resets, transfers and copies settle after a few rounds.

use std::collections::BTreeSet;

use itertools::Itertools;
use num_traits::Signed;

use super::closed_form::ClosedForms;
use crate::arith::{Term, clauses, term_of};
use crate::base::{Comparison, Relation, Result};
use crate::model::Logic;
use crate::model::machine::{Atom, Condition, Counter, Value};
use crate::system::rule::Substitution;

pub const MOST_ROUNDS_TO_SETTLE: usize = 8;

/// The most tests in a condition whose truth table is written out.
const MOST_COLUMNS: usize = 8;

/// Entry j of `transient` is what something is j rounds later, in terms of the present. Behind
/// these rounds it follows the closed form of `steady`.
pub struct Sequence<T> {
    pub transient: Vec<T>,
    pub steady: T,
}

pub struct Settling<'a> {
    pub forms: ClosedForms<'a>,
    /// The round's own choices. They stand for those of any round.
    pub choices: Vec<Counter>,
    /// Entry j has the choices of the round that has j more behind it.
    rows: Vec<Substitution>,
    /// The number of last rounds whose choices have come up.
    pub last_rounds: usize,
    /// The choices by whose sums some steady term moves.
    pub summed: BTreeSet<Counter>,
}

impl<'a> Settling<'a> {
    pub fn new(forms: ClosedForms<'a>) -> Self {
        let choices = forms.rule.choices().collect_vec();
        let last_rounds = choices.len().min(1);
        Self { forms, choices, rows: Vec::new(), last_rounds, summed: BTreeSet::new() }
    }

    /// The value of a variable after the last round.
    pub fn number(&mut self, id: Counter) -> Result<Option<Sequence<Term>>> {
        let (mut transient, mut term) = (Vec::new(), Term::variable(id));
        loop {
            if let Some(drifts) = self.forms.drifts(&term)? {
                self.note_sums(drifts, transient.len());
                return Ok(Some(Sequence { transient, steady: term }));
            }
            let earlier = self.forms.later(&term);
            self.forms.meter.spend(earlier.size())?;
            if transient.len() == MOST_ROUNDS_TO_SETTLE {
                return Ok(None);
            }
            let earlier = self.chosen_in(&earlier, transient.len());
            transient.push(std::mem::replace(&mut term, earlier));
        }
    }

    /// For a condition that is asked when `behind` rounds are still to come.
    pub fn truth(
        &mut self,
        mut entry: Condition,
        behind: usize,
    ) -> Result<Option<Sequence<Condition>>> {
        let mut transient = Vec::new();
        while !self.is_steady(&entry)? {
            if transient.len() == MOST_ROUNDS_TO_SETTLE {
                return Ok(None);
            }
            let earlier = self.earlier(&entry)?;
            let earlier = self.in_last_round(&earlier, behind + transient.len());
            transient.push(std::mem::replace(&mut entry, earlier));
        }
        for atom in entry.atoms() {
            let drifts = self.forms.drifts(term_of(atom))?;
            self.note_sums(drifts.unwrap_or_default(), behind + transient.len());
        }
        Ok(Some(Sequence { transient, steady: entry }))
    }

    /// For a condition that is asked in any round, and so must not depend on what was chosen.
    pub fn without_choices(&mut self, condition: Condition) -> Result<Option<Sequence<Condition>>> {
        let Some(found) = self.truth(condition, 0)? else { return Ok(None) };
        for entry in
            found.transient.iter().chain([&found.steady]).filter(|_| self.chooses()).collect_vec()
        {
            if self.depends_on_choices(entry)? {
                return Ok(None);
            }
        }
        Ok(Some(found))
    }

    pub fn chooses(&self) -> bool {
        !self.choices.is_empty()
    }

    fn depends_on_choices(&mut self, condition: &Condition) -> Result<bool> {
        for atom in condition.atoms() {
            if self.forms.drifts(term_of(atom))?.is_some_and(|drifts| !drifts.is_empty()) {
                return Ok(true);
            }
        }
        Ok(self.forms.rule.is_open(condition.variables()))
    }

    /// For a Boolean such as `ok := ok and x != 7`, which ends as `kept` exactly if it starts so and
    /// some clauses hold in every round: `kept` and those clauses.
    pub fn latch(&mut self, id: Counter) -> Result<Option<(bool, Vec<Condition>)>> {
        let earlier = self.earlier(&Condition::is_set(id))?;
        for kept in [true, false] {
            let signed = |truth: Condition| clauses(&if kept { truth } else { truth.negated() });
            let (own, mut clauses) = (signed(Condition::is_set(id)), signed(earlier.clone()));
            let Some(place) = clauses.iter().position(|it| own.contains(it)) else { continue };
            clauses.remove(place);
            let mut is_plain =
                !self.forms.rule.is_open(clauses.iter().flat_map(Condition::variables));
            for atom in clauses.iter().flat_map(Logic::atoms) {
                is_plain &= self.forms.drifts(term_of(atom))?.is_some_and(|it| it.is_empty());
            }
            if is_plain {
                return Ok(Some((kept, clauses)));
            }
        }
        Ok(None)
    }

    /// When a condition holds after one more round.
    pub fn earlier(&mut self, condition: &Condition) -> Result<Condition> {
        let earlier = self.forms.holds_later(condition);
        self.forms.meter.spend(earlier.size())?;
        self.by_cases(earlier)
    }

    /// The same condition, with its truths and conditionals written out.
    pub fn by_cases(&mut self, condition: Condition) -> Result<Condition> {
        let ClosedForms { rule, budget, meter, .. } = &mut self.forms;
        let has_cases =
            |id| matches!(rule.definition(id), Some(Value::Truth(_) | Value::Conditional(..)));
        Ok(rule.folded(&rule.projected(condition, has_cases, budget, meter)?))
    }

    /// Some choice satisfies the condition.
    pub fn projected(&mut self, condition: &Condition) -> Result<Condition> {
        let ClosedForms { rule, budget, meter, .. } = &mut self.forms;
        rule.projected(condition.clone(), |id| rule.is_open([id]), budget, meter)
    }

    /// The condition on the choices of the round that has `behind` more behind it.
    pub fn in_last_round(&mut self, condition: &Condition, behind: usize) -> Condition {
        condition.map(&mut |atom| atom.map_term(|term| self.chosen_in(term, behind)))
    }

    pub fn chosen_in(&mut self, term: &Term, behind: usize) -> Term {
        let rule = &mut self.forms.rule;
        if !rule.is_open(term.variables()) {
            return term.clone();
        }
        while self.rows.len() <= behind {
            let fresh = |&id: &Counter| (id, rule.choose(rule.values(id)));
            self.rows.push(self.choices.iter().map(fresh).collect());
        }
        let moved = rule.substituted(term, &mut self.rows[behind]);
        if moved != *term {
            self.last_rounds = self.last_rounds.max(behind + 1);
        }
        moved
    }

    /// A sum that leaves out some last rounds needs the choices of those.
    fn note_sums(&mut self, drifts: Vec<Counter>, left_out: usize) {
        for id in drifts {
            self.summed.insert(id);
            self.last_rounds = self.last_rounds.max(left_out);
        }
    }

    /// Booleans have no closed form, but it is enough that updating them leaves the truth table as
    /// it is, whatever the moving tests say: `b or c` is steady under `b := b or c`.
    fn is_steady(&mut self, condition: &Condition) -> Result<bool> {
        let (mut unsteady, mut moving) = (Vec::new(), Vec::new());
        for atom in condition.atoms().into_iter().unique() {
            if self.forms.drifts(term_of(atom))?.is_none() {
                unsteady.push(atom);
            } else if !self.forms.motion(term_of(atom)).is_some_and(|it| it.is_constant()) {
                moving.push(atom);
            }
        }
        let is_boolean = |id| self.forms.rule.is_boolean(id);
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
        let own = |atom: &Atom| column(atom, moving.contains(&atom));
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
