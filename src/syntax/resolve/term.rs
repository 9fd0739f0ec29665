//! Works out terms, comparisons, indexed names and ranges. `None` follows an error.

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::complaints::{hint_at_product, other_notation, unknown};
use super::scope::Scope;
use crate::base::{Comparison, Int, Linear, Span};
use crate::model::Logic;
use crate::syntax::ast::{Binder, Form, Indexed, Name, Operation, Operator, Range, Term};
use crate::syntax::report::{Diagnostic, excerpt, shown};
use crate::syntax::round::Round;

/// So many bytes of a repeated text count as one part of the written-out model.
const BYTES_IN_A_PART: usize = 8;

/// The names that a term may use besides the constants.
pub trait Variables {
    type Id: Copy + Ord;

    fn find(&self, name: &Name) -> Option<Linear<Self::Id>>;

    fn unknown<'a>(&self, name: &Name<'a>) -> Diagnostic<'a>;
}

struct NoVariables;

impl Variables for NoVariables {
    type Id = ();

    fn find(&self, _: &Name) -> Option<Linear<()>> {
        None
    }

    fn unknown<'a>(&self, name: &Name<'a>) -> Diagnostic<'a> {
        hint_at_product(unknown("constant", name, [""; 0]), name)
            .or_help("a fixed number must stand here; `const NAME = 5` gives one a name")
    }
}

/// One side of a comparison.
pub enum Side<V> {
    Linear(Linear<V>),
    /// The term has a variable, and the modulus is positive.
    Remainder(Linear<V>, Int),
}

impl<'a> Scope<'a, '_> {
    pub fn number(&mut self, term: &Term<'a>) -> Option<Int> {
        self.linear(term, &NoVariables).map(|term| term.constant)
    }

    pub fn linear<V: Variables>(&mut self, term: &Term<'a>, names: &V) -> Option<Linear<V::Id>> {
        match self.side(term, names)? {
            Side::Linear(linear) => Some(linear),
            Side::Remainder(..) => self.fail(|| misplaced_remainder(term.at)),
        }
    }

    pub fn side<V: Variables>(&mut self, term: &Term<'a>, names: &V) -> Option<Side<V::Id>> {
        match &term.form {
            Form::Number(value) => Some(Linear::number(value.clone())),
            Form::Name(name) => self.named(name, names),
            Form::Negated(inner) => self.linear(inner, names).map(|inner| -inner),
            Form::Sum(parts) => {
                let parts = parts.iter().map(|part| self.linear(part, names)).collect_vec();
                parts.into_iter().sum()
            }
            Form::Product(first, rest) => return self.product(term.at, first, rest, names),
        }
        .map(Side::Linear)
    }

    fn named<V: Variables>(&mut self, written: &Indexed<'a>, names: &V) -> Option<Linear<V::Id>> {
        let name = self.name(written)?;
        let fixed = self.value_of(&name.text).filter(|_| written.indices.is_empty());
        match (fixed, names.find(&name)) {
            (None, Some(variable)) => Some(variable),
            (Some(value), None) => {
                let value = Linear::number(value?.clone());
                // Constants that square each other would otherwise outgrow any memory.
                self.spend(value.size().saturating_pow(2) / 64, name.at).map(|()| value)
            }
            (Some(_), Some(_)) => self.fail(|| {
                let message = format!("{} is both a constant and a variable", shown(&name.text));
                Diagnostic::new(name.at, message).help("rename one of them")
            }),
            (None, None) => {
                let unknown = || names.unknown(&name).suggest(&name.text, self.constants.keys());
                self.report.error(|| other_notation(&name).unwrap_or_else(unknown));
                None
            }
        }
    }

    fn product<V: Variables>(
        &mut self,
        at: &'a str,
        first: &Term<'a>,
        rest: &[(Operation, Term<'a>)],
        names: &V,
    ) -> Option<Side<V::Id>> {
        // The factors are gathered, so that a long sum is multiplied only once.
        let (mut base, mut scale) = (self.linear(first, names)?, Int::one());
        for (index, (operation, written)) in rest.iter().enumerate() {
            let factor = self.linear(written, names)?;
            if *operation == Operation::Times {
                scale *= match (base.as_number(), factor.as_number()) {
                    (_, Some(_)) => factor.constant,
                    (Some(_), None) => std::mem::replace(&mut base, factor).constant,
                    (None, None) => return self.fail(|| not_linear(at)),
                };
                continue;
            }
            let divisor = self.divisor(factor, written.at)?;
            base = base * &std::mem::replace(&mut scale, Int::one());
            base = match (base.as_number(), operation) {
                (Some(value), Operation::Quotient) => Linear::number(value.div_floor(&divisor)),
                (Some(value), _) => Linear::number(value.mod_floor(&divisor)),
                (None, Operation::Quotient) => return self.fail(|| divided_variable(at)),
                (None, _) if index + 1 == rest.len() => {
                    return Some(Side::Remainder(base, divisor));
                }
                (None, _) => return self.fail(|| misplaced_remainder(at)),
            };
        }
        Some(Side::Linear(base * &scale))
    }

    fn divisor<V: Copy + Ord>(&mut self, divisor: Linear<V>, at: &'a str) -> Option<Int> {
        let message = match divisor.as_number() {
            Some(value) if value.is_positive() => return Some(divisor.constant),
            Some(value) if value.is_zero() => "division by zero",
            Some(_) => "division by a negative number",
            None => "division by a variable",
        };
        self.fail(|| Diagnostic::new(at, message).help("`/` and `%` need a positive constant"))
    }

    /// `link[i][j]` as `link_3_4`.
    pub fn name(&mut self, written: &Indexed<'a>) -> Option<Name<'a>> {
        let mut name = written.name.clone();
        for index in &written.indices {
            let value = self.number(index)?;
            if value.is_negative() {
                return self.fail(|| {
                    let value = excerpt(&value.to_string());
                    Diagnostic::new(index.at, format!("index out of range: {value} is negative"))
                        .help("to go round a ring of N, write `(i - 1) % N`")
                });
            }
            name.text.to_mut().extend(["_", &value.to_string()]);
        }
        Some(name)
    }

    pub fn names(&mut self, written: &[Indexed<'a>]) -> Option<Vec<Name<'a>>> {
        written.iter().map(|name| self.name(name)).collect()
    }

    pub fn range(&mut self, Range { at, min, max }: &Range<'a>) -> Option<Span> {
        let min = Some(self.number(min)?);
        let max = match max {
            Some(max) => Some(self.number(max)?),
            None => None,
        };
        Some(Span { min, max }).filter(|span| !span.is_empty()).or_else(|| {
            self.fail(|| {
                Diagnostic::new(at, "this range is empty").help("put the lower bound first")
            })
        })
    }

    /// The rounds of a binder. `length` measures the text that each of them repeats.
    pub fn rounds(
        &mut self,
        Binder { at, variable, first, last }: &Binder<'a>,
        length: impl FnOnce() -> usize,
    ) -> Option<Vec<Round<'a>>> {
        let (first, last) = self.number(first).zip(self.number(last))?;
        if last < first {
            return Some(Vec::new());
        }
        let count = (&last - &first + 1_u8).to_usize().unwrap_or(usize::MAX);
        let value = Linear::<()>::number(last).size();
        let each = 1 + value + (variable.at.len() + length()) / BYTES_IN_A_PART;
        self.spend(count.saturating_mul(each), at)?;
        Some(
            (0..count)
                .map(|step| self.round().with(variable.text.clone(), &first + step))
                .collect(),
        )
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

fn not_linear(at: &str) -> Diagnostic<'_> {
    Diagnostic::new(at, "this product of two variables is not linear")
        .help("all factors but one must be numbers or constants")
}

fn divided_variable(at: &str) -> Diagnostic<'_> {
    Diagnostic::new(at, "only a constant can be divided")
        .help("in a machine, choose the quotient: `q := any, 2*q <= x, x < 2*q + 2`")
}

pub fn misplaced_remainder(at: &str) -> Diagnostic<'_> {
    Diagnostic::new(at, "the remainder of a variable cannot stand here").help(
        "a machine can test one with `==` or `!=`, as in `x % 3 == 1`, and keep one by \
         `r := any, x % 3 == r`",
    )
}
