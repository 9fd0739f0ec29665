//! For how many rounds of a loop a [path condition](Test::path_condition) holds.
//!
//! A path condition holds while all rounds are 0. The loop is the innermost with a symbolic round.

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::claim::{Claim, Property, Test};
use super::polynomial::Polynomial;
use crate::base::budget::Meter;
use crate::base::{Int, Result};

/// It holds in so many first rounds, at most `most`, while the outer loops are in round 0.
pub fn horizon(path: &Claim, level: usize, most: &Int, meter: &mut Meter) -> Result<Int> {
    let end = match path {
        Claim::And(parts) | Claim::Or(parts) => {
            let ends = parts.iter().map(|part| horizon(part, level, most, meter));
            let is_choice = matches!(path, Claim::Or(_));
            ends.process_results(|ends| if is_choice { ends.max() } else { ends.min() })?
        }
        Claim::Not(inner) => return horizon(inner, level, most, meter),
        Claim::Atom(Test { term, property }) => {
            let differences = at_start(&term.differences(level));
            match property {
                Property::Sign(_) => sign_changes(&differences, most, meter)?.into_iter().next(),
                Property::MultipleOf(modulus) => remainder_end(&differences, modulus),
            }
        }
    };
    Ok(end.filter(|end| end < most).unwrap_or_else(|| most.clone()))
}

/// A path condition, in the rounds of the outer loops, for which this one holds in the first
/// `rounds`. They must lie within its horizon.
pub fn throughout(
    path: &Claim,
    level: usize,
    rounds: &Polynomial,
    meter: &mut Meter,
) -> Result<Claim> {
    let mut kept = Vec::new();
    match path {
        Claim::And(parts) => {
            for part in parts {
                kept.push(throughout(part, level, rounds, meter)?);
            }
        }
        Claim::Or(parts) => {
            for part in parts {
                if horizon(part, level, &rounds.constant, meter)? == rounds.constant {
                    kept.push(throughout(part, level, rounds, meter)?);
                }
            }
            return Ok(Claim::disjunction(kept));
        }
        _ if path.terms().all(|term| term.degree(level) == 0) => return Ok(path.clone()),
        Claim::Not(inner) => return throughout(inner, level, rounds, meter),
        Claim::Atom(Test { term, property: Property::Sign(_) }) => {
            return never_negative(&term.differences(level), level, rounds, meter);
        }
        Claim::Atom(Test { term, property: property @ Property::MultipleOf(modulus) }) => {
            // The remainders must be those of the outer loops' round 0.
            let differences = term.differences(level);
            let end = remainder_end(&at_start(&differences), modulus);
            kept.extend(end.map(|end| Claim::non_negative((-rounds.clone()).plus(end))));
            let alike = |term| Test { term, property: property.clone() }.claim();
            kept.extend(differences.iter().map(change).map(alike));
        }
    }
    Ok(Claim::conjunction(kept))
}

fn never_negative(
    differences: &[Polynomial],
    level: usize,
    rounds: &Polynomial,
    meter: &mut Meter,
) -> Result<Claim> {
    let first = Claim::non_negative(differences[0].clone());
    let last = Polynomial::from_differences(differences, level);
    let last = Claim::non_negative(last.in_round(level, &rounds.clone().plus(-1)));
    if differences.len() <= 2 {
        return Ok(Claim::conjunction([first, last]));
    }
    let rising = differences[1..].to_vec();
    let falling = rising.iter().map(|difference| -difference.clone()).collect();
    for (slope, lowest) in [(rising, first), (falling, last)] {
        let start = at_start(&slope);
        if !start[0].is_negative() && sign_changes(&start, &rounds.constant, meter)?.is_empty() {
            return Ok(Claim::conjunction([lowest, never_negative(&slope, level, rounds, meter)?]));
        }
    }
    // It turns, so it must be nowhere lower, and no longer, than in the outer loops' round 0.
    let bounds = differences.iter().map(change).chain([-change(rounds)]);
    Ok(Claim::conjunction(bounds.map(Claim::non_negative)))
}

fn change(term: &Polynomial) -> Polynomial {
    term.clone().plus(-&term.constant)
}

fn at_start(differences: &[Polynomial]) -> Vec<Int> {
    differences.iter().map(|difference| difference.constant.clone()).collect()
}

fn is_negative_in(differences: &[Int], round: &Int) -> bool {
    let (mut sum, mut binomial) = (differences[0].clone(), Int::one());
    for (order, difference) in differences[1..].iter().enumerate() {
        binomial = binomial * (round - order) / (order + 1);
        sum += difference * &binomial;
    }
    sum.is_negative()
}

/// The rounds below `most` in which the polynomial becomes negative, or ceases to be.
fn sign_changes(differences: &[Int], most: &Int, meter: &mut Meter) -> Result<Vec<Int>> {
    let (mut changes, mut start) = (Vec::new(), Int::zero());
    if differences.len() < 2 {
        return Ok(changes);
    }
    // Up to each sign change of its difference, it is monotone.
    for end in sign_changes(&differences[1..], most, meter)?.into_iter().chain([most - 1]) {
        let (mut before, mut after) = (std::mem::replace(&mut start, end.clone()), end);
        let sign = is_negative_in(differences, &before);
        if sign == is_negative_in(differences, &after) {
            continue;
        }
        if let [value, slope] = differences {
            after = (value + u8::from(sign)).abs() / slope.abs() + 1;
            before = &after - 1;
        }
        while &before + 1 < after {
            meter.spend(1 + (after.bits() / 64) as usize)?;
            let middle: Int = (&before + &after) / 2;
            match is_negative_in(differences, &middle) == sign {
                true => before = middle,
                false => after = middle,
            }
        }
        changes.push(after);
    }
    Ok(changes)
}

/// Before this round the polynomial is a multiple just if it is one in round 0.
fn remainder_end(differences: &[Int], modulus: &Int) -> Option<Int> {
    let degree = differences.iter().rposition(|value| !value.is_multiple_of(modulus))?;
    match differences[..=degree] {
        [_] => None,
        [ref value, ref slope] if !value.is_multiple_of(modulus) => {
            let euclid = slope.mod_floor(modulus).extended_gcd(modulus);
            let (steps, rest) = (-value).div_rem(&euclid.gcd);
            rest.is_zero().then(|| (steps * euclid.x).mod_floor(&(modulus / euclid.gcd)))
        }
        _ => Some(Int::one()),
    }
}
