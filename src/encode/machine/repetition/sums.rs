//! The values that a choice can take in each round, if they are evenly spaced. The sums of n of them
//! are then evenly spaced too, between n times the least and n times the greatest.

use num_integer::Integer;
use num_traits::{One, Zero};

use crate::base::{Int, Linear, Span};
use crate::encode::machine::step::Step;
use crate::model::machine::{Atom, Condition, Counter};

/// The numbers `anchor + stride · j`, for j in `indices`.
#[derive(Clone, Debug)]
pub struct Progression {
    pub anchor: Int,
    pub stride: Int,
    pub indices: Span,
}

impl Progression {
    /// `None` unless the guards on the local are bounds and remainders of it alone.
    pub(super) fn of(local: Counter, step: &Step, guards: &Condition) -> Option<Self> {
        let kind = Condition::within(&Linear::variable(local), &step.values(local));
        let mut own = guards.conjuncts();
        own.retain(|guard| guard.variables().any(|id| id == local));
        own.extend(kind.conjuncts());
        let mut found = Self { anchor: Int::zero(), stride: Int::one(), indices: Span::ALL };
        let mut bounds = Vec::new();
        for guard in own {
            match guard.as_atom().filter(|atom| atom.variables().count() == 1)? {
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

    fn by_index(&self, term: &Linear<Counter>, local: Counter) -> Linear<Counter> {
        term.substitute(|_| Linear::new([(local, self.stride.clone())], self.anchor.clone()))
    }

    fn keep_multiples(&mut self, term: &Linear<Counter>, local: Counter, of: &Int) -> Option<()> {
        let term = self.by_index(term, local);
        let bezout = term.coefficient(local).extended_gcd(of);
        let (period, (reduced, rest)) = (of / &bezout.gcd, term.constant.div_rem(&bezout.gcd));
        self.anchor += &self.stride * (-reduced * bezout.x).mod_floor(&period);
        self.stride *= period;
        rest.is_zero().then_some(())
    }
}
