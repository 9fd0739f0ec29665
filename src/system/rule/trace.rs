//! The steps that a rule stands for, with their counts and chosen values as terms.

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::arith::{Point, Term};
use crate::base::{Int, Linear};
use crate::model::Letter;
use crate::model::hint::Step;
use crate::model::machine::Counter;
use crate::model::nested::{Amount, Piece, Round};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    /// A variable at the start of the rule, or a local of it.
    Value(Counter),
    Round(Round),
    /// What the round at hand gets of this total of the nearest loop that has totals.
    Share(usize),
}

pub type Mark = Linear<Slot>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Leg {
    /// With the first of its chosen values, as far as they are linear.
    Step(Letter, Vec<Mark>),
    /// Each total is spread evenly over the rounds.
    Loop { body: Vec<Leg>, count: Mark, totals: Vec<Mark> },
    /// A loop whose count is not linear.
    Unknown,
}

pub fn mark(term: &Term) -> Mark {
    term.substitute(|id| Mark::variable(Slot::Value(id)))
}

/// The summands that are values with the constant, and the others.
fn split(own: &Mark) -> (Term, Mark) {
    let values = own.substitute(|slot| match slot {
        Slot::Value(id) => Term::variable(id),
        _ => Term::number(0),
    });
    let others = own.clone() - mark(&values);
    (values, others)
}

impl Leg {
    fn body(&self) -> &[Self] {
        if let Self::Loop { body, .. } = self { body } else { &[] }
    }

    pub fn size(&self) -> usize {
        1 + self.body().iter().map(Self::size).sum::<usize>()
    }

    pub fn depth(&self) -> usize {
        self.body().iter().map(|leg| 1 + leg.depth()).max().unwrap_or(0)
    }

    pub fn chooses(&self) -> bool {
        matches!(self, Self::Step(_, chosen) if !chosen.is_empty())
            || self.body().iter().any(Self::chooses)
    }

    pub fn is_known(&self) -> bool {
        *self != Self::Unknown && self.body().iter().all(Self::is_known)
    }

    pub fn each_value(&self, visit: &mut impl FnMut(Counter)) {
        let (marks, count) = match self {
            Self::Step(_, chosen) => (&chosen[..], None),
            Self::Loop { count, totals, .. } => (&totals[..], Some(count)),
            Self::Unknown => return,
        };
        for slot in marks.iter().chain(count).flat_map(Mark::variables) {
            if let Slot::Value(id) = slot {
                visit(id);
            }
        }
        self.body().iter().for_each(|leg| leg.each_value(visit));
    }

    pub fn substitute(&mut self, image: &mut impl FnMut(&Term) -> Term) {
        if !matches!(self, Self::Step(_, chosen) if chosen.is_empty()) {
            *self = self.mapped(&mut |own| {
                let (values, others) = split(own);
                Some(mark(&image(&values)) + others)
            });
        }
    }

    /// Rounds of a body. `moving` tells what a term of the body is in the round `Round(0)`.
    pub fn repeat(
        body: &[Self],
        count: &Term,
        totals: &[Term],
        mut moving: impl FnMut(&Term) -> Option<Mark>,
    ) -> Self {
        let mut inside = |own: &Mark| {
            let (values, others) = split(own);
            let deeper = others.substitute(|slot| match slot {
                Slot::Round(Round(depth)) => Mark::variable(Slot::Round(Round(depth + 1))),
                share => Mark::variable(share),
            });
            Some(moving(&values)? + deeper)
        };
        let body = body.iter().map(|leg| leg.mapped(&mut inside)).collect();
        Self::Loop { body, count: mark(count), totals: totals.iter().map(mark).collect() }
    }

    fn mapped(&self, image: &mut impl FnMut(&Mark) -> Option<Mark>) -> Self {
        match self {
            Self::Step(letter, chosen) => {
                Self::Step(*letter, chosen.iter().map_while(image).collect())
            }
            Self::Loop { body, count, totals } => {
                let (Some(count), Some(totals)) =
                    (image(count), totals.iter().map(&mut *image).collect())
                else {
                    return Self::Unknown;
                };
                Self::Loop {
                    body: body.iter().map(|leg| leg.mapped(image)).collect(),
                    count,
                    totals,
                }
            }
            Self::Unknown => Self::Unknown,
        }
    }

    /// The run, where the point gives the variables and all locals. `None` if it is not known.
    pub fn run(legs: &[Self], point: &Point) -> Option<Vec<Piece<Step>>> {
        let mut run = Vec::new();
        Place { point, rounds: Vec::new(), depth: 0, shares: Vec::new() }.write(legs, &mut run)?;
        Some(run)
    }
}

/// Within some loops, of which those with one round are not written as loops.
#[derive(Clone)]
struct Place<'p> {
    point: &'p Point,
    rounds: Vec<Amount>,
    depth: usize,
    shares: Vec<Int>,
}

impl Place<'_> {
    fn amount(&self, own: &Mark) -> Amount {
        own.substitute(|slot| match slot {
            Slot::Value(id) => Amount::number(self.point.get(id)),
            Slot::Round(round) => self.rounds[round.index()].clone(),
            Slot::Share(index) => {
                Amount::number(self.shares.get(index).cloned().unwrap_or_default())
            }
        })
    }

    fn write(&self, legs: &[Leg], run: &mut Vec<Piece<Step>>) -> Option<()> {
        for leg in legs {
            match leg {
                Leg::Step(label, chosen) => {
                    let chosen = chosen.iter().map(|own| self.amount(own)).collect();
                    run.push(Piece::One(Step { label: *label, chosen }));
                }
                Leg::Loop { body, count, totals } if totals.is_empty() => {
                    self.rounds(body, Int::zero(), self.amount(count), run)?;
                }
                Leg::Loop { body, count, totals } => {
                    let number = |own: &Mark| self.amount(own).as_number().cloned();
                    let totals: Vec<Int> = totals.iter().map(number).collect::<Option<_>>()?;
                    self.spread(body, &number(count)?, &totals, run)?;
                }
                Leg::Unknown => return None,
            }
        }
        Some(())
    }

    /// The first rounds get one more of a total than the others.
    fn spread(
        &self,
        body: &[Leg],
        count: &Int,
        totals: &[Int],
        run: &mut Vec<Piece<Step>>,
    ) -> Option<()> {
        let shares = totals.iter().filter(|_| count.is_positive());
        let shares = shares.map(|total| total.div_mod_floor(count)).collect_vec();
        let borders =
            shares.iter().map(|share| share.1.clone()).chain([Int::zero(), count.clone()]);
        for (from, to) in borders.sorted().tuple_windows() {
            let shares = shares.iter().map(|(each, more)| each + u8::from(from < *more)).collect();
            let count = Amount::number(to - &from);
            Self { shares, ..self.clone() }.rounds(body, from, count, run)?;
        }
        Some(())
    }

    fn rounds(
        &self,
        body: &[Leg],
        first: Int,
        count: Amount,
        run: &mut Vec<Piece<Step>>,
    ) -> Option<()> {
        let mut inside = self.clone();
        match count.as_number() {
            Some(count) if !count.is_positive() => Some(()),
            Some(count) if count.is_one() => {
                inside.rounds.push(Amount::number(first));
                inside.write(body, run)
            }
            _ => {
                inside.rounds.push(Amount::variable(self.depth.into()).plus(first));
                inside.depth += 1;
                let mut own = Vec::new();
                inside.write(body, &mut own)?;
                run.push(Piece::repeat(own, count));
                Some(())
            }
        }
    }
}
