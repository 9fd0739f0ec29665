//! The choices of a round that repeats: their sums, and the trace that spells them out.
//!
//! If the values that a choice can take in each round are evenly spaced, so are the sums of n of
//! them, between n times the least and n times the greatest.

use num_integer::Integer;
use num_traits::{One, Zero};

use super::settling::Settling;
use super::times::Times;
use crate::arith::{Term, at_least_zero, is_zero};
use crate::base::{Int, Span};
use crate::model::machine::{Atom, Condition, Counter};
use crate::model::nested::Round;
use crate::system::rule::{Leg, Mark, Rule, Slot, mark};

/// A choice that adds up, and the sum of its indices over all rounds but the last ones.
pub struct Sum {
    choice: Counter,
    values: Progression,
    total: Term,
}

impl Settling<'_> {
    /// Chooses a total for each sum, and adds its guards. `None` if it has no formula.
    pub fn add_sums(
        &mut self,
        on_choices: &Condition,
        times: &Times,
        guards: &mut Vec<Condition>,
    ) -> Option<Vec<Sum>> {
        let mut sums = Vec::new();
        for choice in self.summed.clone() {
            let (rule, early) = (&mut self.forms.rule, times.without(self.last_rounds));
            let values = Progression::of(choice, rule, on_choices)?;
            let (rounds, total) = (early.natural(rule).count, rule.choose(Span::ALL));
            let Span { min, max } = &values.indices;
            guards
                .extend(min.iter().map(|min| at_least_zero(total.clone() - rounds.clone() * min)));
            guards
                .extend(max.iter().map(|max| at_least_zero(rounds.clone() * max - total.clone())));
            guards.push(Condition::disjunction([early.at_least(1), is_zero(total.clone())]));
            let mut partial = vec![rounds * &values.anchor + total.clone() * &values.stride];
            for behind in (0..self.last_rounds).rev() {
                let chosen = self.chosen_in(&Term::variable(choice), behind);
                let happens = times.at_least(behind + 1);
                let added = self.forms.rule.conditional(&happens, chosen, Term::number(0));
                partial.insert(0, partial[0].clone() + added);
            }
            self.forms.sums.insert(choice, partial);
            sums.push(Sum { choice, values, total });
        }
        Some(sums)
    }

    /// The early rounds as a loop, and the last ones one by one. The interpreter finds by itself
    /// the choices that this leaves out.
    pub fn trace(&mut self, sums: &[Sum], times: &Times) -> Vec<Leg> {
        let body = std::mem::take(&mut self.forms.rule.trace);
        let early = times.without(self.last_rounds).natural(&mut self.forms.rule).count;
        let totals: Vec<Term> = sums.iter().map(|sum| sum.total.clone()).collect();
        let mut trace =
            vec![Leg::repeat(&body, &early, &totals, |it| self.in_early_rounds(it, sums))];
        for behind in (0..self.last_rounds).rev() {
            let taken = self.forms.rule.truth(&times.at_least(behind + 1));
            let round = times.without(behind).last();
            trace.push(Leg::repeat(&body, &taken, &[], |term| {
                self.slope(term)?;
                let own = self.chosen_in(term, behind);
                Some(mark(&self.forms.value_in(&own, &round, 0)))
            }));
        }
        trace
    }

    fn in_early_rounds(&mut self, term: &Term, sums: &[Sum]) -> Option<Mark> {
        if let Some(index) = sums.iter().position(|sum| *term == Term::variable(sum.choice)) {
            let Progression { anchor, stride, .. } = &sums[index].values;
            return Some(Mark::new([(Slot::Share(index), stride.clone())], anchor.clone()));
        }
        // Beside a sum, a guess is better than to lose the choices behind it.
        (!sums.is_empty() || !self.forms.rule.is_open(term.variables())).then_some(())?;
        let slope = self.slope(term)?;
        Some(mark(&self.chosen_in(term, 0)) + Mark::variable(Slot::Round(Round(0))) * &slope)
    }

    fn slope(&mut self, term: &Term) -> Option<Int> {
        let motion = self.forms.motion(term)?;
        motion.slope().filter(|_| motion.varying.is_empty() && motion.drift.terms().is_empty())
    }
}

/// The numbers `anchor + stride · j`, for j in `indices`.
struct Progression {
    anchor: Int,
    stride: Int,
    indices: Span,
}

impl Progression {
    /// `None` unless the guards on the local are bounds and remainders of it alone.
    fn of(local: Counter, rule: &Rule, guards: &Condition) -> Option<Self> {
        let kind = Condition::within(&Term::variable(local), &rule.values(local));
        let mut own = guards.conjuncts();
        own.retain(|guard| rule.support(guard.variables()).contains(&local));
        own.extend(kind.conjuncts());
        let mut found = Self { anchor: Int::zero(), stride: Int::one(), indices: Span::ALL };
        let mut bounds = Vec::new();
        for guard in own {
            match guard.as_atom().filter(|atom| atom.variables().eq([local]))? {
                Atom::Multiple(term, modulus) => found.keep_multiples(term, local, modulus)?,
                Atom::Compare(comparison) => bounds.extend(comparison.inequalities()),
                _ => return None,
            }
        }
        for bound in bounds {
            let bound = found.by_index(&bound, local);
            bound.limits(|_| Span::ALL).for_each(|(_, limit)| found.indices.intersect(&limit));
        }
        Some(found)
    }

    fn by_index(&self, term: &Term, local: Counter) -> Term {
        term.substitute(|_| Term::new([(local, self.stride.clone())], self.anchor.clone()))
    }

    fn keep_multiples(&mut self, term: &Term, local: Counter, of: &Int) -> Option<()> {
        let term = self.by_index(term, local);
        let bezout = term.coefficient(local).extended_gcd(of);
        let (period, (reduced, rest)) = (of / &bezout.gcd, term.constant.div_rem(&bezout.gcd));
        self.anchor += &self.stride * (-reduced * bezout.x).mod_floor(&period);
        self.stride *= period;
        rest.is_zero().then_some(())
    }
}
