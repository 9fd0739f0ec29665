//! Works out terms and conditions, wherever they stand. `None` follows an error.
//!
//! A term comes out linear. What is constant is folded, and a division or a conditional that remains
//! is handed to the place of the term, which may give it a variable or refuse it.

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::scope::Scope;
use crate::base::{Comparison, Int, Limit, Linear, Span};
use crate::model::Logic;
use crate::model::machine::{Atom, Condition, Counter, Value};
use crate::syntax::ast::{self, Form, Indexed, Name, Operation, Operator, Quantified};
use crate::syntax::report::{Diagnostic, shown};
use crate::syntax::scan::literal;

pub type Term = Linear<Counter>;

/// A place where terms stand. It says what the names mean there.
pub trait Evaluate<'a, 'r>: Sized
where
    'a: 'r,
{
    fn scope(&mut self) -> &mut Scope<'a, 'r>;

    fn find(&mut self, name: &Name) -> Option<Term>;

    /// For a name that is no variable, constant or number.
    fn unknown(&mut self, name: &Name<'a>) -> Option<Term>;

    /// A term that stands for a value which is not linear.
    fn part(&mut self, value: Value, at: &'a str) -> Option<Term>;

    /// The dividend and the divisor, if the term stands for a remainder.
    fn as_remainder(&self, _: &Term) -> Option<(Term, Int)> {
        None
    }

    /// For a term that stands where a condition should.
    fn bare(&mut self, term: &ast::Term<'a>) -> Option<Condition>;

    fn in_states(
        &mut self,
        process: Option<&Indexed<'a>>,
        states: &[Indexed<'a>],
    ) -> Option<Condition>;

    /// For `empty`, `nonempty`, `head` and `top`.
    fn holds(
        &mut self,
        test: &Name<'a>,
        store: &Indexed<'a>,
        wanted: &[Indexed<'a>],
    ) -> Option<Condition>;

    fn term(&mut self, written: &ast::Term<'a>) -> Option<Term> {
        let at = written.at;
        match &written.form {
            Form::Number(value) => Some(Term::number(value.clone())),
            Form::Name(name) => self.named(name),
            Form::Negated(inner) => self.term(inner).map(|inner| -inner),
            Form::Sum(parts) => self.terms(parts).map(|parts| parts.into_iter().sum()),
            Form::Product(first, rest) => self.product(at, first, rest),
            Form::Power(both) => self.power(at, both),
            Form::Truth(condition) => self.condition(condition).and_then(|it| self.truth(it, at)),
            Form::Conditional(condition, branches) => {
                let condition = decided(self.condition(condition)?);
                if let Some(holds) = condition.as_constant() {
                    return self.term(&branches[usize::from(!holds)]);
                }
                let [then, otherwise] = self.terms(&branches[..])?.try_into().ok()?;
                self.either(condition, then, otherwise, at)
            }
            Form::Call(function, arguments) => self.call(at, function, arguments),
            Form::Total(over) => Some(self.each(over, Self::term)?.into_iter().sum()),
        }
    }

    /// Each gets its errors.
    fn terms(&mut self, written: &[ast::Term<'a>]) -> Option<Vec<Term>> {
        written.iter().map(|term| self.term(term)).collect_vec().into_iter().collect()
    }

    /// The file's own names go before numbers such as `0xFF`.
    fn named(&mut self, written: &Indexed<'a>) -> Option<Term> {
        let name = self.scope().name(written)?;
        let (variable, scope) = (self.find(&name), self.scope());
        match (scope.value_of(&name.text).filter(|_| written.indices.is_empty()), variable) {
            (None, Some(variable)) => Some(variable),
            (Some(value), None) => {
                let value = Term::number(value?.clone());
                scope.spend(cost(value.size()), name.at).map(|()| value)
            }
            (Some(_), Some(_)) => scope.fail(|| {
                let message = format!("{} is both a constant and a variable", shown(&name.text));
                Diagnostic::new(name.at, message).help("rename one of them")
            }),
            (None, None) => literal(name.at).map(Term::number).or_else(|| self.unknown(&name)),
        }
    }

    fn product(
        &mut self,
        at: &'a str,
        first: &ast::Term<'a>,
        rest: &[(Operation, ast::Term<'a>)],
    ) -> Option<Term> {
        // The factors are gathered, so that a long sum is multiplied only once.
        let (mut base, mut scale) = (self.term(first)?, Int::one());
        for (operation, written) in rest {
            let factor = self.term(written)?;
            if *operation == Operation::Times {
                scale *= match (base.as_number(), factor.as_number()) {
                    (_, Some(_)) => factor.constant,
                    (Some(_), None) => std::mem::replace(&mut base, factor).constant,
                    (None, None) => return self.scope().fail(|| not_linear(at)),
                };
                continue;
            }
            let divisor = divisor(factor, written.at, self.scope())?;
            let dividend = base * &std::mem::replace(&mut scale, Int::one());
            base = self.divided(dividend, *operation, divisor, at)?;
        }
        Some(base * &scale)
    }

    fn divided(&mut self, term: Term, how: Operation, divisor: Int, at: &'a str) -> Option<Term> {
        match (term.as_number(), how) {
            (Some(value), Operation::Quotient) => Some(Term::number(value.div_floor(&divisor))),
            (Some(value), _) => Some(Term::number(value.mod_floor(&divisor))),
            (None, Operation::Quotient) => self.part(Value::Quotient(term, divisor), at),
            (None, _) => self.part(Value::Remainder(term, divisor), at),
        }
    }

    fn power(&mut self, at: &'a str, written: &[ast::Term<'a>; 2]) -> Option<Term> {
        let (both, scope) = (self.terms(written)?, self.scope());
        let Some((base, exponent)) = both[0].as_number().zip(both[1].as_number()) else {
            return scope.fail(|| {
                Diagnostic::new(at, "a power of or by a variable is not linear")
                    .help("both sides of `^` must be numbers or constants")
            });
        };
        if exponent.is_negative() {
            return scope.fail(|| {
                Diagnostic::new(written[1].at, "this exponent is negative")
                    .help("terms are integers; `/` divides and rounds down")
            });
        }
        // The powers of -1, 0 and 1 come round again.
        let is_small = base.bits() <= 1 && exponent.is_positive();
        let exponent =
            if is_small { Some(1 + u32::from(exponent.is_even())) } else { exponent.to_u32() };
        let words = |exponent: u32| (base.bits().saturating_mul(exponent.into()) / 64).to_usize();
        let cost = exponent.and_then(words).map_or(usize::MAX, cost);
        let Some(exponent) = exponent.filter(|_| cost <= scope.limits.get(Limit::Expansion)) else {
            return scope.fail(|| {
                Diagnostic::new(at, "this power is too large")
                    .help("`--limit expansion` bounds its length; the default allows 2^400000")
            });
        };
        scope.spend(cost, at).map(|()| Term::number(base.pow(exponent)))
    }

    fn call(&mut self, at: &'a str, function: &str, arguments: &[ast::Term<'a>]) -> Option<Term> {
        let mut arguments = self.terms(arguments)?.into_iter();
        let first = arguments.next()?;
        let opposite = (function == "abs").then(|| -first.clone());
        arguments.chain(opposite).try_fold(first, |best, next| {
            let lead = best.clone() - next.clone();
            let stays =
                Comparison::non_negative(if function == "min" { -lead } else { lead }.reduced());
            self.either(decided(stays.into()), best, next, at)
        })
    }

    fn either(
        &mut self,
        test: Condition,
        then: Term,
        otherwise: Term,
        at: &'a str,
    ) -> Option<Term> {
        match test.as_constant() {
            Some(false) => Some(otherwise),
            None if then != otherwise => self.part(Value::Conditional(test, then, otherwise), at),
            _ => Some(then),
        }
    }

    fn truth(&mut self, condition: Condition, at: &'a str) -> Option<Term> {
        let condition = decided(condition);
        match condition.as_constant() {
            Some(truth) => Some(Term::number(u8::from(truth))),
            None => self.part(Value::Truth(condition), at),
        }
    }

    /// The body in each round.
    fn each<T>(
        &mut self,
        Quantified { binder, body }: &Quantified<'a>,
        evaluate: fn(&mut Self, &ast::Term<'a>) -> Option<T>,
    ) -> Option<Vec<T>> {
        let outer = self.scope().round().clone();
        let rounds = self.scope().rounds(binder, || body.at.len() + 1)?;
        let parts = rounds.into_iter().map(|round| {
            self.scope().set_round(&round);
            evaluate(self, body)
        });
        let parts = parts.collect();
        self.scope().set_round(&outer);
        parts
    }

    fn condition(&mut self, written: &ast::Condition<'a>) -> Option<Condition> {
        match written {
            Logic::Atom(atom) => self.atom(atom),
            Logic::Not(inner) => self.condition(inner).map(Condition::opposite),
            Logic::And(parts) => self.junction(parts, true),
            Logic::Or(parts) => self.junction(parts, false),
        }
    }

    /// In a family, `i == 0 or x[i - 1] > 0` does not look at `x[-1]`.
    fn junction(&mut self, written: &[ast::Condition<'a>], is_all: bool) -> Option<Condition> {
        let mut parts = Vec::with_capacity(written.len());
        for part in written {
            let part = self.condition(part);
            let is_decisive = part.as_ref().and_then(Condition::as_constant) == Some(!is_all);
            parts.push(part);
            if is_decisive && self.scope().round().is_repeated() {
                break;
            }
        }
        parts.into_iter().collect::<Option<_>>().map(|parts| joined(parts, is_all))
    }

    fn atom(&mut self, written: &ast::Atom<'a>) -> Option<Condition> {
        match written {
            ast::Atom::Compare(comparison) => self.comparison(comparison),
            ast::Atom::Quantified { is_all, over } => {
                self.each(over, Self::as_condition).map(|parts| joined(parts, *is_all))
            }
            ast::Atom::Bare(term) => self.as_condition(term),
            ast::Atom::In(process, states) => self.in_states(process.as_ref(), states),
            ast::Atom::Holds(test) => self.holds(&test.0, &test.1, &test.2),
        }
    }

    /// An `if` is a condition if its branches are.
    fn as_condition(&mut self, written: &ast::Term<'a>) -> Option<Condition> {
        let (test, branches) = match &written.form {
            Form::Truth(condition) => return self.condition(condition),
            Form::Conditional(test, branches) => (decided(self.condition(test)?), branches),
            _ => return self.bare(written),
        };
        if let Some(holds) = test.as_constant() {
            return self.as_condition(&branches[usize::from(!holds)]);
        }
        self.scope().spend(test.size(), written.at)?;
        let [then, otherwise] = branches.each_ref().map(|branch| self.as_condition(branch));
        Some(test.choose(then?, otherwise?))
    }

    /// An equation with a remainder on one side is a test of divisibility.
    fn comparison(&mut self, written: &ast::Comparison<'a>) -> Option<Condition> {
        let operator = written.operator;
        let (left, right) = self.term(&written.left).zip(self.term(&written.right))?;
        let is_equation = matches!(operator, Operator::Equal | Operator::Unequal);
        let remainder = |side| self.as_remainder(side).filter(|_| is_equation);
        let equal = match (remainder(&left), &left, remainder(&right), &right) {
            (Some((left, modulus)), _, Some((right, other)), _) if modulus == other => {
                Atom::Multiple(left - right, modulus).into()
            }
            (Some((term, modulus)), _, _, rest) | (_, rest, Some((term, modulus)), _) => {
                let fits = Condition::within(rest, &Span::ALL.remainders(&modulus));
                let divides = Atom::Multiple(term - rest.clone(), modulus).into();
                Condition::conjunction([decided(fits), divides])
            }
            _ => {
                let is_fixed = left.as_number().and(right.as_number()).is_some();
                let condition =
                    compare(left, operator, right).map(&mut |c| Atom::Compare(c.clone()));
                let is_decided = is_fixed && self.scope().round().is_repeated();
                return Some(if is_decided { decided(condition) } else { condition });
            }
        };
        Some(if operator == Operator::Equal { equal } else { equal.opposite() })
    }
}

pub fn compare<V: Copy + Ord>(
    left: Linear<V>,
    operator: Operator,
    right: Linear<V>,
) -> Logic<Comparison<V>> {
    Logic::Atom(match operator {
        Operator::Equal => Comparison::zero(left - right),
        Operator::Unequal => return compare(left, Operator::Equal, right).negated(),
        Operator::AtLeast => Comparison::non_negative(left - right),
        Operator::AtMost => Comparison::non_negative(right - left),
        Operator::Above => Comparison::non_negative((left - right).plus(-1)),
        Operator::Below => Comparison::non_negative((right - left).plus(-1)),
    })
}

/// Without the comparisons of constants.
fn decided(condition: Condition) -> Condition {
    condition.folded(&|_| Span::ALL)
}

fn joined(parts: Vec<Condition>, is_all: bool) -> Condition {
    if is_all { Condition::conjunction(parts) } else { Condition::disjunction(parts) }
}

/// Of a number of so many words. Constants that square each other would otherwise outgrow any memory.
fn cost(words: usize) -> usize {
    words.saturating_pow(2) / 64
}

fn divisor<'a>(divisor: Term, at: &'a str, scope: &mut Scope<'a, '_>) -> Option<Int> {
    let message = match divisor.as_number() {
        Some(value) if value.is_positive() => return Some(divisor.constant),
        Some(value) if value.is_zero() => "division by zero",
        Some(_) => "division by a negative number",
        None => "division by a variable",
    };
    scope.fail(|| Diagnostic::new(at, message).help("`/` and `%` need a positive constant"))
}

fn not_linear(at: &str) -> Diagnostic<'_> {
    Diagnostic::new(at, "this product of two variables is not linear")
        .help("all factors but one must be numbers or constants")
}
