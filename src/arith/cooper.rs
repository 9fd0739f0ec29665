//! Quantifier elimination for one variable (Cooper, 1972), which needs no disjunctive normal form.
//!
//! If there is a least solution, it lies within one period of a point at which a comparison turns
//! true. If there is none, there are solutions below all those points.

use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::base::budget::Meter;
use crate::base::{Comparison, Int, Linear, Relation, Result, Span};
use crate::model::check::Logic;
use crate::model::machine::{Atom, Condition, Counter};

fn factor(atom: &Atom, variable: Counter) -> Int {
    atom.term().map_or_else(Int::zero, |term| term.coefficient(variable))
}

/// The condition with a variable that is `then` if `truth` holds, else `otherwise`.
pub fn inline(
    condition: &Condition,
    variable: Counter,
    (truth, then, otherwise): (&Condition, &Linear<Counter>, &Linear<Counter>),
    range: &impl Fn(Counter) -> Span,
    meter: &mut Meter,
) -> Result<Condition> {
    let atoms = condition.atoms();
    let uses = atoms.iter().filter(|atom| !factor(atom, variable).is_zero()).count();
    meter.spend(atoms.len() + truth.size().saturating_mul(2 * uses))?;
    Ok(condition.substitute(&mut |atom| {
        let whole = Condition::Atom(atom.clone());
        if factor(atom, variable).is_zero() {
            return whole;
        }
        let case = |value: &Linear<Counter>, when: Condition| {
            let then = at(&whole, variable, value, &Int::one());
            Condition::conjunction([when, then.folded(range)])
        };
        Condition::disjunction([
            case(then, truth.clone()),
            case(otherwise, truth.clone().opposite()),
        ])
    }))
}

/// Some value within its range for the variable satisfies the condition.
pub fn exists(
    condition: &Condition,
    variable: Counter,
    range: &impl Fn(Counter) -> Span,
    meter: &mut Meter,
) -> Result<Condition> {
    meter.spend(condition.size())?;
    let (about, others): (Vec<_>, Vec<_>) = (condition.conjuncts().into_iter().cloned())
        .partition(|part| part.variables().any(|other| other == variable));
    let bounds = Condition::within(&Linear::variable(variable), &range(variable));
    let upwards = Condition::conjunction(about.into_iter().chain([bounds])).negation_normal_form();
    let downwards = at(&upwards, variable, &-Linear::variable(variable), &Int::one());
    let [upwards, downwards] = [upwards, downwards].map(|each| Cases::new(each, variable));
    let fewer = if upwards.count() <= downwards.count() { upwards } else { downwards };
    Ok(Condition::conjunction(others.into_iter().chain([fewer.any(range, meter)?])))
}

/// The condition at `variable = numerator / denominator`, if that is an integer.
fn at(
    condition: &Condition,
    variable: Counter,
    numerator: &Linear<Counter>,
    denominator: &Int,
) -> Condition {
    condition.map(&mut |atom| atom.at(variable, numerator, denominator))
}

/// The values `(first + i) / denominator`, for `i` below `count`.
struct Points {
    first: Linear<Counter>,
    denominator: Int,
    count: Int,
}

struct Cases {
    variable: Counter,
    condition: Condition,
    points: Vec<Points>,
    /// The condition for values below all points.
    far_below: Condition,
    period: Int,
}

impl Cases {
    /// The condition has `not` on atoms only.
    fn new(condition: Condition, variable: Counter) -> Self {
        let period = condition.atoms().into_iter().fold(Int::one(), |period, atom| match atom {
            Atom::Multiple(_, by) => period.lcm(&(by / by.gcd(&factor(atom, variable)))),
            _ => period,
        });
        let far_below = condition.substitute(&mut |atom| match atom {
            Atom::Compare(Comparison { relation, .. }) if !factor(atom, variable).is_zero() => {
                let grows = factor(atom, variable).is_negative();
                Condition::constant(grows && *relation == Relation::NonNegative)
            }
            _ => atom.clone().into(),
        });
        let mut cases = Self { variable, condition, points: Vec::new(), far_below, period };
        let equation = cases.condition.conjuncts().into_iter().find(|part| {
            part.as_comparison().is_some_and(|each| each.relation == Relation::Zero)
                && part.variables().any(|other| other == variable)
        });
        cases.points = cases.turning_points(equation.unwrap_or(&cases.condition));
        cases
    }

    fn turning_points(&self, condition: &Condition) -> Vec<Points> {
        let (comparison, holds) = match condition {
            Logic::And(parts) | Logic::Or(parts) => {
                return parts.iter().flat_map(|part| self.turning_points(part)).collect();
            }
            Logic::Not(inner) => (inner.as_comparison(), false),
            atom => (atom.as_comparison(), true),
        };
        let Some(Comparison { term, relation }) = comparison else { return Vec::new() };
        let factor = term.coefficient(self.variable);
        let is_equation = *relation == Relation::Zero;
        if factor.is_zero() || !is_equation && factor.is_positive() != holds {
            return Vec::new();
        }
        let (root, denominator) = (term.without(self.variable) * &-factor.signum(), factor.abs());
        let count = if is_equation && holds { Int::one() } else { &denominator * &self.period };
        vec![Points { first: root.plus(u8::from(!holds)), denominator, count }]
    }

    fn count(&self) -> Int {
        let far = (self.far_below != Condition::FALSE).then_some(&self.period);
        self.points.iter().map(|points| &points.count).chain(far).sum()
    }

    fn any(self, range: &impl Fn(Counter) -> Span, meter: &mut Meter) -> Result<Condition> {
        let far = Points { first: Linear::number(0), denominator: Int::one(), count: self.period };
        let far = (self.far_below != Condition::FALSE).then_some((&self.far_below, &far));
        let mut cases = Vec::new();
        for (condition, points) in
            far.into_iter().chain(self.points.iter().map(|points| (&self.condition, points)))
        {
            for offset in 0..points.count.to_usize().unwrap_or(usize::MAX) {
                let numerator = points.first.clone().plus(offset);
                let there = at(condition, self.variable, &numerator, &points.denominator);
                meter.spend(1 + there.size())?;
                let is_whole = Atom::Multiple(numerator, points.denominator.clone()).into();
                match Logic::And(vec![is_whole, there]).folded(range) {
                    case if case == Condition::TRUE => return Ok(case),
                    case if case == Condition::FALSE => {}
                    case => cases.push(case),
                }
            }
        }
        Ok(Condition::disjunction(cases))
    }
}
