//! Brings a rule's guards into a normal form, and removes the choices that they leave no room for.

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed};

use super::form::Rule;
use crate::arith::{Cube, Term, signed};
use crate::base::{Budget, Comparison, Int, Relation, Result, Set, Span};
use crate::model::machine::{Atom, Condition, Counter, Value};

/// A choice, and what it must be.
type Solution = (Counter, Value);

impl Rule {
    /// The guards are then in negation normal form, and no two bounds are parallel. A choice that
    /// an equation gives, or that nothing depends on, is gone.
    pub fn simplified(self, budget: &Budget) -> Result<Self> {
        self.solved_by(|rule| rule.by_equation().or_else(|| rule.idle_choice()), budget)
    }

    /// The same, and a choice that the guards make a quotient or a remainder is defined as one.
    pub fn with_definitions(self, budget: &Budget) -> Result<Self> {
        let solve = |rule: &Self| {
            let plain = rule.by_equation().or_else(|| rule.idle_choice());
            plain.or_else(|| rule.as_remainder()).or_else(|| rule.as_quotient())
        };
        self.solved_by(solve, budget)
    }

    fn solved_by(
        mut self,
        solve: impl Fn(&Self) -> Option<Solution>,
        budget: &Budget,
    ) -> Result<Self> {
        self.tidy();
        while let Some((id, value)) = self.chooses().then(|| solve(&self)).flatten() {
            budget.check_time()?;
            self.guards.push(Condition::within(&Term::variable(id), &self.values(id)));
            let value = self.define(value);
            self.substitute([(id, value)].into_iter().collect());
            self.spell_remainders();
            self = self.compacted();
            self.tidy();
        }
        Ok(self.compacted())
    }

    fn tidy(&mut self) {
        let all = Condition::conjunction(self.guards.drain(..).map(|it| signed(&it, true)));
        let (mut cube, mut others) = (Cube::default(), Vec::new());
        for part in all.conjuncts() {
            match part.as_comparison() {
                Some(comparison) => cube.add(Atom::Compare(comparison.clone())),
                None => others.push(part.clone()),
            }
        }
        let comparisons = if cube.tidy() { cube.condition() } else { Condition::FALSE };
        let parts = [comparisons].into_iter().chain(others.into_iter().unique());
        self.require(Condition::conjunction(parts));
    }

    /// A choice of the term that may be defined by the term's other summands.
    fn solvable<'t>(&self, term: &'t Term) -> impl Iterator<Item = &'t (Counter, Int)> {
        term.terms().iter().rev().filter(move |(id, _)| {
            self.local(*id).is_some_and(|local| local.is_chosen())
                && !self.universal.contains(id)
                && !self.support(term.without(*id).variables()).contains(id)
        })
    }

    /// Guards that must hold for all values of a choice define nothing.
    fn facts(&self) -> impl Iterator<Item = &Atom> {
        self.guards.iter().filter(|_| self.universal.is_empty()).filter_map(Condition::as_atom)
    }

    fn by_equation(&self) -> Option<Solution> {
        self.facts().find_map(|atom| {
            let Atom::Compare(Comparison { term, relation: Relation::Zero }) = atom else {
                return None;
            };
            let (id, factor) = self.solvable(term).find(|it| it.1.magnitude().is_one())?;
            Some((*id, Value::Term(term.without(*id) * &-factor)))
        })
    }

    /// A choice that only bounds of its own speak of, with a value within them.
    fn idle_choice(&self) -> Option<Solution> {
        let is_own = |it: &&Condition| it.as_comparison().is_some() && it.variables().count() == 1;
        let tested = self.guards.iter().filter(|it| !is_own(it)).flat_map(Condition::variables);
        let read = self.updates.values().flat_map(Term::variables);
        let defining = self.locals().flat_map(|local| local.1.value.reads());
        let used: Set<Counter> = tested.chain(read).chain(defining).collect();
        let id = self.choices().find(|id| !used.contains(id) && !self.universal.contains(id))?;
        let Span { min, max } = self.range(id);
        let nearest = max.into_iter().fold(min.unwrap_or_default().max(Int::ZERO), Int::min);
        Some((id, Value::Term(Term::number(nearest))))
    }

    /// As in `r := any, 0 <= r, r < 8, (x - r) % 8 == 0`.
    fn as_remainder(&self) -> Option<Solution> {
        self.facts().find_map(|atom| {
            let Atom::Multiple(term, modulus) = atom else { return None };
            self.solvable(term).filter(|it| it.1.magnitude().is_one()).find_map(|(id, factor)| {
                let Span { min: Some(min), max: Some(max) } = self.range(*id) else { return None };
                let rest = term.without(*id) * &-factor;
                (!min.is_negative() && max < *modulus)
                    .then(|| (*id, Value::Remainder(rest, modulus.clone())))
            })
        })
    }

    /// As in `q := any, 8*q <= x, x < 8*q + 8`.
    fn as_quotient(&self) -> Option<Solution> {
        let bounds = self.facts().flat_map(|atom| match atom {
            Atom::Compare(comparison) => comparison.inequalities().collect(),
            _ => Vec::new(),
        });
        let bounds = bounds.filter(|bound| self.is_open(bound.variables())).collect_vec();
        bounds.iter().find_map(|upper| {
            let width = |lower: &Term| (upper.clone() + lower.clone()).as_number().cloned();
            let width = bounds.iter().find_map(width)?;
            let (id, factor) = self.solvable(upper).find(|it| -&it.1 > width)?;
            Some((*id, Value::Quotient(upper.without(*id), -factor)))
        })
    }

    /// `d·⌊t / d⌋` becomes `t - t % d`, whose span is known, and in which wrap-around is seen.
    fn spell_remainders(&mut self) {
        for guard in std::mem::take(&mut self.guards) {
            let guard = guard.map(&mut |atom| atom.map_term(|term| self.with_remainders(term)));
            self.require(self.folded(&guard));
        }
        for (id, value) in std::mem::take(&mut self.updates) {
            let value = self.with_remainders(&value);
            self.updates.insert(id, value);
        }
    }

    fn with_remainders(&mut self, term: &Term) -> Term {
        let mut spelled = term.clone();
        for (id, factor) in term.terms() {
            if let Some(Value::Quotient(dividend, divisor)) = self.definition(*id).cloned()
                && factor.is_multiple_of(&divisor)
            {
                let times = factor / &divisor;
                let whole = dividend.clone() - self.define(Value::Remainder(dividend, divisor));
                spelled = spelled - Term::variable(*id) * factor + whole * &times;
            }
        }
        spelled
    }

    /// The values of a variable or a local that pass the guards on it alone.
    pub fn range(&self, id: Counter) -> Span {
        let mut range = self.values(id);
        self.ranges().filter(|own| own.0 == id).for_each(|own| range.intersect(&own.1));
        range
    }

    /// For each comparison of one variable or local: the values that pass.
    pub fn ranges(&self) -> impl Iterator<Item = (Counter, Span)> {
        self.guards.iter().filter_map(Condition::as_comparison).filter_map(|guard| {
            let id = guard.term.variables().exactly_one().ok()?;
            let mut range = self.values(id);
            for term in guard.inequalities() {
                term.limits(|_| Span::ALL).for_each(|(_, limit)| range.intersect(&limit));
            }
            Some((id, range))
        })
    }
}
