//! The steps that a passage stands for, with its counts and chosen values as terms.

use crate::arith::{Point, Term};
use crate::base::{Int, Linear};
use crate::model::Letter;
use crate::model::hint::Step;
use crate::model::machine::Counter;
use crate::model::nested::{Amount, Piece, Round};
use crate::system::program::Rule;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    /// A variable at the start of the passage, or a local of it.
    Value(Counter),
    Round(Round),
}

pub type Mark = Linear<Slot>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Leg {
    /// With the first of its chosen values, as far as they are linear.
    Step(Letter, Vec<Mark>),
    Loop(Vec<Leg>, Mark),
}

pub fn mark(term: &Term) -> Mark {
    term.substitute(|id| Mark::variable(Slot::Value(id)))
}

fn values_of(mark: &Mark) -> Term {
    mark.substitute(|slot| match slot {
        Slot::Value(id) => Term::variable(id),
        Slot::Round(_) => Term::number(0),
    })
}

impl Leg {
    /// A rule without a letter leaves none.
    pub fn of(rule: &Rule) -> Option<Self> {
        let chosen = rule.chosen.iter().map(|&id| mark(&Term::variable(id)));
        Some(Self::Step(rule.letter?, chosen.collect()))
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Step(..) => 1,
            Self::Loop(body, _) => 1 + body.iter().map(Self::size).sum::<usize>(),
        }
    }

    pub fn depth(&self) -> usize {
        match self {
            Self::Step(..) => 0,
            Self::Loop(body, _) => 1 + body.iter().map(Self::depth).max().unwrap_or(0),
        }
    }

    pub fn substitute(&mut self, value: &mut impl FnMut(Counter) -> Term) {
        let mut change = |own: &mut Mark| {
            *own = own.substitute(|slot| match slot {
                Slot::Value(id) => mark(&value(id)),
                round => Mark::variable(round),
            });
        };
        match self {
            Self::Step(_, chosen) => chosen.iter_mut().for_each(change),
            Self::Loop(body, count) => {
                change(count);
                body.iter_mut().for_each(|leg| leg.substitute(value));
            }
        }
    }

    /// Rounds of a body in which each term changes by its stride, if it has one.
    /// `None` if an inner loop's count has none.
    pub fn repeat(
        body: &[Self],
        count: &Term,
        stride: &impl Fn(&Term) -> Option<Int>,
    ) -> Option<Self> {
        let body = body.iter().map(|leg| leg.in_loop(stride)).collect::<Option<_>>()?;
        Some(Self::Loop(body, mark(count)))
    }

    fn in_loop(&self, stride: &impl Fn(&Term) -> Option<Int>) -> Option<Self> {
        let moving = |own: &Mark| {
            let deeper = own.substitute(|slot| match slot {
                Slot::Round(Round(depth)) => Mark::variable(Slot::Round(Round(depth + 1))),
                value => Mark::variable(value),
            });
            Some(deeper + Mark::variable(Slot::Round(Round(0))) * &stride(&values_of(own))?)
        };
        Some(match self {
            Self::Step(letter, chosen) => {
                Self::Step(*letter, chosen.iter().map_while(moving).collect())
            }
            Self::Loop(body, count) => {
                let body = body.iter().map(|leg| leg.in_loop(stride)).collect::<Option<_>>()?;
                Self::Loop(body, moving(count)?)
            }
        })
    }

    pub fn at(&self, point: &Point) -> Piece<Step> {
        let amount = |own: &Mark| {
            own.substitute(|slot| match slot {
                Slot::Value(id) => Amount::number(point.get(id)),
                Slot::Round(round) => Amount::variable(round),
            })
        };
        match self {
            Self::Step(label, chosen) => {
                Piece::One(Step { label: *label, chosen: chosen.iter().map(amount).collect() })
            }
            Self::Loop(body, count) => {
                Piece::repeat(body.iter().map(|leg| leg.at(point)).collect(), amount(count))
            }
        }
    }
}
