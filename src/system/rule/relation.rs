//! A rule as linear arithmetic alone: its locals as choices, one case of it, and its projections.

use itertools::Itertools;

use super::form::Rule;
use crate::arith::{Point, Term, cooper, is_zero};
use crate::base::budget::Meter;
use crate::base::{Budget, Int, Limit, Result, Span};
use crate::model::Logic;
use crate::model::machine::{Atom, Condition, Counter, Kind, Value};

impl Rule {
    /// The same rule, all of whose locals are choices. A quotient stands for each remainder.
    pub fn relational(mut self) -> Self {
        let remainders = self.locals().filter_map(|(id, local)| match &local.value {
            Value::Remainder(term, modulus) => Some((id, term.clone(), modulus.clone())),
            _ => None,
        });
        let remainders = remainders.collect_vec();
        let mut rests = Vec::<(Counter, Term)>::new();
        let by = |rests: &[(Counter, Term)], term: &Term| {
            let rest = |id| rests.binary_search_by_key(&id, |it| it.0).ok();
            term.substitute(|id| rest(id).map_or(Term::variable(id), |at| rests[at].1.clone()))
        };
        for (id, term, modulus) in remainders {
            let rest = by(&rests, &term) - self.choose(Span::ALL) * &modulus;
            self.require(Condition::within(&rest, &Span::ALL.remainders(&modulus)));
            self.release(id, Span::ALL);
            rests.push((id, rest));
        }
        let defined = self.locals().filter(|local| !local.1.is_chosen());
        for (id, local) in defined.map(|(id, local)| (id, local.clone())).collect_vec() {
            self.require(local.value.definition(id));
            self.release(id, if local.is_boolean() { Kind::Boolean.values() } else { Span::ALL });
        }
        self.substitute(rests.into_iter().collect());
        self.compacted()
    }

    /// `term % modulus` as a case for each of these quotients, or else the other term.
    pub fn remainder_by_cases(
        &mut self,
        (term, modulus): (&Term, &Int),
        quotients: impl IntoIterator<Item = Int>,
        other: Term,
    ) -> Term {
        quotients.into_iter().fold(other, |other, quotient| {
            let rest = term.clone().plus(-quotient * modulus);
            self.conditional(&Condition::within(&rest, &Span::ALL.remainders(modulus)), rest, other)
        })
    }

    /// The same rule, whose guards say what the spans of its choices did.
    pub fn with_integer_choices(mut self) -> Self {
        let guard = self.guard();
        self.choices().collect_vec().into_iter().for_each(|id| self.release(id, Span::ALL));
        self.guards.clear();
        self.require(guard);
        self
    }

    /// For a relational rule: the case in which the point lies. Its guards are comparisons, and
    /// its locals any integers.
    pub fn case_at(&self, point: &Point, budget: &Budget) -> Result<Self> {
        let mut case = self.clone().with_integer_choices();
        let guard = Logic::And(std::mem::take(&mut case.guards));
        for literal in point.case_of(&guard) {
            let [Atom::Multiple(term, modulus)] = literal.atoms()[..] else {
                case.guards.push(literal.clone());
                continue;
            };
            let rest = term.clone() - case.choose(Span::ALL) * modulus;
            case.require(match literal {
                Logic::Not(_) => {
                    Condition::within(&rest, &Span { min: Some(1.into()), max: Some(modulus - 1) })
                }
                _ => is_zero(rest),
            });
        }
        case.simplified(budget)
    }

    /// When a condition holds for some values of the locals that are `bound`. Those must include
    /// all that depend on them. A case of a definition is written out wherever it is read. The
    /// rest takes a case for each bound and remainder, which large numbers carry past the meter.
    pub fn projected(
        &self,
        mut condition: Condition,
        bound: impl Fn(Counter) -> bool,
        budget: &Budget,
        meter: &mut Meter,
    ) -> Result<Condition> {
        let range = |id| self.values(id);
        let last = |it: &Condition| it.variables().filter(|&id| bound(id)).max();
        while let Some((id, local)) = last(&condition).and_then(|id| Some((id, self.local(id)?))) {
            let [one, zero] = [1, 0].map(Term::number);
            condition = match &local.value {
                Value::Truth(test) => {
                    cooper::inline(&condition, id, (test, &one, &zero), &range, meter)?
                }
                Value::Conditional(test, then, otherwise) => {
                    cooper::inline(&condition, id, (test, then, otherwise), &range, meter)?
                }
                other => {
                    let defined = Logic::conjunction([condition, other.definition(id)]);
                    cooper::exists(&defined, id, &range, meter)?
                }
            };
            budget.check(Limit::Nesting, condition.depth() / 4)?;
        }
        Ok(condition)
    }
}
