//! Prints a machine's guards and the conditions of its `reach` lines.

use itertools::Itertools;
use num_integer::Integer;
use num_traits::Zero;

use super::spelling::Spelling;
use super::term::{NEVER, comparison, logic, sum};
use crate::base::{Int, Linear, Relation};
use crate::model::machine::{Atom, Condition, Content, Counter, Kind, Stack};
use crate::syntax::names::in_condition;

impl Spelling<'_> {
    pub fn condition(&self, condition: &Condition) -> String {
        logic(condition, &|atom, negated| self.atom(atom, negated))
    }

    pub fn sum(&self, term: &Linear<Counter>) -> String {
        sum(term, &|id| self.variable(id))
    }

    /// In parentheses, unless it is one variable.
    pub fn factor(&self, term: &Linear<Counter>) -> String {
        let is_alone = term.variables().any(|id| term.offset_from(id).is_some_and(Zero::is_zero));
        if is_alone { self.sum(term) } else { format!("({})", self.sum(term)) }
    }

    fn atom(&self, atom: &Atom, negated: bool) -> String {
        let (machine, variable) = (self.machine, |id| self.variable(id));
        let place = |name: String, depth: usize| match depth {
            0 => name,
            _ => format!("{name} at depth {depth}"),
        };
        let text = match atom {
            Atom::Compare(equation) if equation.relation == Relation::Zero => {
                return comparison(equation, negated, &variable);
            }
            Atom::Multiple(term, modulus) => return self.remainder(term, modulus, negated),
            Atom::Compare(guard) => match guard.term.variables().next() {
                Some(id)
                    if machine.kinds[id] == Kind::Boolean
                        && guard.term == Linear::variable(id).plus(-1) =>
                {
                    variable(id)
                }
                _ => comparison(guard, false, &variable),
            },
            Atom::In(_, states) if states.is_empty() => NEVER.to_owned(),
            Atom::In(process, states) => {
                let states =
                    states.iter().map(|&s| in_condition(self.state(*process, s))).join("|");
                self.process(*process).map(in_condition).into_iter().chain([states]).join(".")
            }
            Atom::Channel(channel, depth, content) => {
                let name = place(in_condition(&machine.channels[*channel]), *depth);
                holding("head", &name, content, |id| &machine.messages[id])
            }
            Atom::Stack(stack, depth, content) => {
                let name = self.stack(*stack).or(match machine.stacks[*stack] {
                    Stack::Of(owner) => self.process(owner),
                    Stack::Declared(_) => None,
                });
                let name = name.map_or_else(|| machine.stack_name(*stack), in_condition);
                holding("top", &place(name, *depth), content, |id| &machine.symbols[id])
            }
            Atom::Deadlock => "deadlock".to_owned(),
        };
        if negated { format!("not {text}") } else { text }
    }

    fn remainder(&self, term: &Linear<Counter>, modulus: &Int, negated: bool) -> String {
        let rest = (-&term.constant).mod_floor(modulus);
        let left = self.factor(&term.clone().plus(-&term.constant));
        format!("{left} % {modulus} {} {rest}", if negated { "!=" } else { "==" })
    }
}

fn holding<'m, T: Copy>(
    keyword: &str,
    store: &str,
    content: &Content<T>,
    name: impl Fn(T) -> &'m String,
) -> String {
    match content {
        Content::Empty => format!("empty {store}"),
        Content::Nonempty => format!("nonempty {store}"),
        Content::Head(wanted) if wanted.is_empty() => NEVER.to_owned(),
        Content::Head(wanted) => {
            let wanted = wanted.iter().map(|&item| in_condition(name(item))).join("|");
            format!("{keyword} {store} {wanted}")
        }
    }
}
