//! Works out linear terms, indexed names and ranges. `None` follows an error.

use std::collections::BTreeMap;

use num_traits::{Signed, ToPrimitive};

use super::complaints::{hint_at_product, no_condition, other_notation, unknown};
use super::evaluate::Evaluate;
use super::scope::Scope;
use crate::base::{Int, Linear, Span};
use crate::model::machine::{Condition, Counter, Value};
use crate::syntax::ast::{Binder, Indexed, Name, Range, Term};
use crate::syntax::report::{Diagnostic, excerpt};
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

/// A place outside a machine's actions and goals, where a term must come out linear.
struct Plain<'p, 'a, 'r, V: Variables> {
    scope: &'p mut Scope<'a, 'r>,
    names: &'p V,
    /// Those that have come up. The evaluation knows each by its place here.
    variables: Vec<V::Id>,
    places: BTreeMap<V::Id, Counter>,
}

impl<'a, 'r, V: Variables> Evaluate<'a, 'r> for Plain<'_, 'a, 'r, V> {
    fn scope(&mut self) -> &mut Scope<'a, 'r> {
        self.scope
    }

    fn find(&mut self, name: &Name) -> Option<Linear<Counter>> {
        Some(self.names.find(name)?.substitute(|id| {
            Linear::variable(*self.places.entry(id).or_insert_with(|| {
                self.variables.push(id);
                (self.variables.len() - 1).into()
            }))
        }))
    }

    fn unknown(&mut self, name: &Name<'a>) -> Option<Linear<Counter>> {
        self.scope.unknown_in_term(name, || self.names.unknown(name))
    }

    fn part(&mut self, _: Value, at: &'a str) -> Option<Linear<Counter>> {
        self.scope.fail(|| {
            Diagnostic::new(at, "this term is not linear")
                .help("outside a machine, only constants can be divided or told apart by cases")
        })
    }

    fn bare(&mut self, term: &Term<'a>) -> Option<Condition> {
        match term.at.parse() {
            Ok(truth) => Some(Condition::constant(truth)),
            Err(_) => self.term(term).and_then(|_| self.scope.fail(|| no_condition(term.at))),
        }
    }

    fn in_states(
        &mut self,
        process: Option<&Indexed<'a>>,
        states: &[Indexed<'a>],
    ) -> Option<Condition> {
        let first = process.or(states.first())?;
        self.holds(&first.name, first, states)
    }

    fn holds(&mut self, test: &Name<'a>, _: &Indexed<'a>, _: &[Indexed<'a>]) -> Option<Condition> {
        self.scope.fail(|| Diagnostic::new(test.at, "only numbers can be tested here"))
    }
}

impl<'a> Scope<'a, '_> {
    pub fn number(&mut self, term: &Term<'a>) -> Option<Int> {
        self.linear(term, &NoVariables).map(|term| term.constant)
    }

    pub fn linear<V: Variables>(&mut self, term: &Term<'a>, names: &V) -> Option<Linear<V::Id>> {
        let (variables, places) = Default::default();
        let mut plain = Plain { scope: self, names, variables, places };
        Some(plain.term(term)?.substitute(|id| Linear::variable(plain.variables[id.index()])))
    }

    pub fn unknown_in_term<T>(
        &mut self,
        name: &Name<'a>,
        complaint: impl FnOnce() -> Diagnostic<'a>,
    ) -> Option<T> {
        let unknown = || complaint().suggest(&name.text, self.constants.keys());
        self.report.error(|| other_notation(name).unwrap_or_else(unknown));
        None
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
