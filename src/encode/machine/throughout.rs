//! A clause holds in every round of a loop along which each of its terms is linear.
//!
//! Take a round in which it fails, and go back to the last round in which one of its comparisons
//! turned false, or else to the first. From there on, the clause fails as soon as the remainders are
//! as bad. So a few rounds speak for all, and each is a function of the values at the start.

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::times::Times;
use super::values::test;
use crate::base::{Comparison, Int, Interval, Relation, Result};
use crate::encode::logic;
use crate::model::Logic;
use crate::model::machine::Atom;
use crate::presburger::{Builder, Formula, Term};

/// A clause with more remainders than this, and a long common period, takes a quantifier.
pub const MOST_REMAINDERS: usize = 12;
const MOST_OFFSETS: usize = 1 << MOST_REMAINDERS;

/// A round that needs a quotient of its own costs the solver about so many that do not.
const COST_OF_A_JUMP: usize = 4;

/// An atom whose term is `start + slope · i` in round i, counted from 0.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Moving {
    pub atom: Atom,
    pub start: Term,
    pub slope: Int,
}

/// An atom that moves, and whether it stands without a `not`.
type Literal<'a> = (&'a Moving, bool);

impl Moving {
    fn value(&self, round: &Term) -> Term {
        self.start.clone() + round.clone() * &self.slope
    }

    fn modulus(&self) -> Option<&Int> {
        if let Atom::Multiple(_, modulus) = &self.atom { Some(modulus) } else { None }
    }

    fn moves(&self) -> bool {
        self.modulus().map_or(!self.slope.is_zero(), |by| !self.slope.is_multiple_of(by))
    }

    fn is_bound(&self) -> bool {
        matches!(self.atom, Atom::Compare(Comparison { relation: Relation::NonNegative, .. }))
    }

    /// The round in which this comparison, or its opposite, turns false.
    fn turning_point(&self, builder: &mut Builder, holds: bool) -> Option<Term> {
        if self.is_bound() && self.slope.is_positive() {
            return None;
        }
        let distance = self.start.clone() * &-self.slope.signum();
        Some(builder.quotient(&distance, &self.slope.abs()).plus(u8::from(holds)))
    }

    /// Of the rounds `first + j · stride`, those in which this is a multiple, if there are any.
    fn hits(
        &self,
        builder: &mut Builder,
        modulus: &Int,
        (first, stride): &(Term, Int),
    ) -> (Term, Int) {
        let bezout = (&self.slope * stride).extended_gcd(modulus);
        let period = modulus / &bezout.gcd;
        let reduced = builder.quotient(&self.value(first), &bezout.gcd);
        let jumps = builder.remainder(&(reduced * &-bezout.x), &period);
        (first.clone() + jumps * stride, stride * period)
    }
}

pub fn at(builder: &mut Builder, condition: &Logic<Moving>, round: &Term) -> Formula {
    logic::formula(builder, condition, &mut |builder, each| {
        test(builder, &each.atom, each.value(round))
    })
}

/// The clause has `not` only before equations and remainders.
pub fn throughout(builder: &mut Builder, clause: &Logic<Moving>, times: &Times) -> Result<Formula> {
    let mut literals = Vec::new();
    collect(clause, true, &mut literals);
    let (first, last) = (Term::number(0), times.count.clone().plus(-1));
    let falls = |(each, _): &Literal| each.is_bound() && each.slope.is_negative();
    let decisive = match clause {
        _ if literals.is_empty() || times.several == Formula::FALSE => Some((first, None)),
        _ if literals.iter().all(falls) => Some((last, None)),
        Logic::Atom(only) if !only.is_bound() && only.modulus().is_none() => {
            Some((first, Some(builder.not(times.several))))
        }
        _ => None,
    };
    if let Some((round, limit)) = decisive {
        let holds = at(builder, clause, &round);
        let holds = builder.implies(times.some, holds);
        return Ok(builder.and(limit.into_iter().chain([holds])));
    }
    let (waves, lines): (Vec<Literal>, Vec<Literal>) =
        literals.into_iter().unique().partition(|(each, _)| each.modulus().is_some());
    let turns = lines.iter().filter_map(|(each, holds)| each.turning_point(builder, *holds));
    let starts: Vec<Term> = [Term::number(0)].into_iter().chain(turns).unique().collect();
    let mut parts = Vec::new();
    for start in starts {
        let Some(rounds) = rounds_from(builder, start, &waves) else {
            return by_quantifier(builder, clause, times);
        };
        for round in rounds {
            let (happens, holds) = (times.reach(builder, &round), at(builder, clause, &round));
            parts.push(builder.implies(happens, holds));
            builder.check_size()?;
        }
    }
    Ok(builder.and(parts))
}

fn collect<'a>(clause: &'a Logic<Moving>, holds: bool, literals: &mut Vec<Literal<'a>>) {
    match clause {
        Logic::Atom(each) => literals.extend(each.moves().then_some((each, holds))),
        Logic::Not(inner) => collect(inner, !holds, literals),
        Logic::And(parts) | Logic::Or(parts) => {
            parts.iter().for_each(|part| collect(part, holds, literals));
        }
    }
}

/// For each set of the remainders' literals, the first round from `start` on in which all of them
/// are false is among these. `None` if they are too many.
///
/// One common period has them all. If that is long, we jump to the rounds in which the atoms under a
/// `not` are true. Those form a progression, and if n more progressions cover its first 2^n members,
/// they cover it all (Crittenden and Vanden Eynden).
fn rounds_from(builder: &mut Builder, start: Term, waves: &[Literal]) -> Option<Vec<Term>> {
    let moduli = || waves.iter().filter_map(|&(each, holds)| Some((each, each.modulus()?, holds)));
    let period =
        moduli().fold(Int::one(), |all, (each, by, _)| all.lcm(&(by / by.gcd(&each.slope))));
    let by_jumps = Int::one() << waves.len();
    let mut progressions = vec![(start, Int::one())];
    let few = |count: &Int| count.to_usize().filter(|&count| count <= MOST_OFFSETS);
    let members = match few(&period) {
        Some(members) if period <= &by_jumps * COST_OF_A_JUMP || few(&by_jumps).is_none() => {
            members
        }
        _ => {
            let all = few(&by_jumps)?;
            for (each, modulus, _) in moduli().filter(|(.., holds)| !holds) {
                let hits = progressions.iter().map(|among| each.hits(builder, modulus, among));
                progressions.extend(hits.collect_vec());
            }
            all / progressions.len()
        }
    };
    let member = |((first, stride), j): (&(Term, Int), usize)| first.clone().plus(stride * j);
    Some(progressions.iter().cartesian_product(0..members).map(member).collect())
}

fn by_quantifier(builder: &mut Builder, clause: &Logic<Moving>, times: &Times) -> Result<Formula> {
    builder.negation(|builder| {
        let round = builder.guess_int("round", Interval::naturals());
        let (happens, holds) = (times.reach(builder, &round), at(builder, clause, &round));
        let fails = builder.not(holds);
        Ok(builder.and([happens, fails]))
    })
}
