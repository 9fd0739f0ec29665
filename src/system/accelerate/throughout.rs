//! A steady clause holds in every round if it holds in a few that speak for all. Each of those is a
//! function of the values at the start, and to test one round too many does no harm.
//!
//! Take the first round in which a clause of linear terms fails, and go back to the last round in
//! which one of its comparisons turned false, or else to the first. From there on, the clause fails
//! as soon as its divisibilities are as bad.
//!
//! A quotient or a remainder of a linear term is linear between its jumps, and periodic. So the same
//! argument serves from each jump on, within the first or the last period.

use itertools::Itertools;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::closed_form::{ClosedForms, Motion};
use super::polynomial::Polynomial;
use super::times::Times;
use crate::arith::{Term, least_residue, term_of};
use crate::base::{Comparison, Int, Interval, Relation, Result, Span};
use crate::model::Logic;
use crate::model::machine::{Atom, Condition, Counter, Value};

/// A clause with more divisibilities than this and a long common period, or with more jumps than
/// this in a period, takes a quantifier.
const MOST_DIVISIBILITIES: usize = 12;
const MOST_JUMPS: usize = 32;
const MOST_ROUNDS_BEFORE_A_JUMP: usize = 256;

/// A round that needs a quotient of its own costs the solver about so many that do not.
const COST_OF_A_QUOTIENT: usize = 4;

/// An atom that changes from round to round.
struct Literal<'c> {
    atom: &'c Atom,
    /// Whether it stands without a `not`.
    holds: bool,
    motion: Motion,
}

/// The same, with the slope of its term between jumps.
struct Line<'c> {
    atom: &'c Atom,
    holds: bool,
    slope: Int,
}

/// The remainder of a term by a modulus. It changes by `step` in each round in which it does not jump.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Sawtooth {
    term: Term,
    modulus: Int,
    step: Int,
}

fn modulus(atom: &Atom) -> Option<&Int> {
    if let Atom::Multiple(_, modulus) = atom { Some(modulus) } else { None }
}

fn is_bound(atom: &Atom) -> bool {
    matches!(atom, Atom::Compare(Comparison { relation: Relation::NonNegative, .. }))
}

/// After how many rounds the remainder of a term with this slope comes back.
fn period(slope: &Int, modulus: &Int) -> Int {
    modulus / modulus.gcd(slope)
}

impl ClosedForms<'_> {
    /// The clause has `not` only before divisibilities. `None` if there is no linear formula.
    pub fn throughout(&mut self, clause: &Condition, times: &Times) -> Result<Option<Condition>> {
        let mut literals = Vec::new();
        self.collect(clause, true, &mut literals);
        let rounds = if literals.is_empty() || !times.range.allows_several() {
            Some(vec![Term::number(0)])
        } else if self.is_linear(clause) {
            let quantified = |forms: &mut Self| {
                let round = forms.rule.choose(Interval::naturals().into());
                forms.rule.universal.extend(round.variables());
                vec![round]
            };
            Some(self.of_lines(&literals, times).unwrap_or_else(|| quantified(self)))
        } else {
            times.range.fixed().and_then(|count| self.of_polynomials(&literals, count))
        };
        let mut parts = Vec::new();
        let Some(rounds) = rounds else { return Ok(None) };
        for round in rounds.iter().unique() {
            let holds = self.holds_in(clause, round, 0);
            self.budget.check_time()?;
            parts.push(Condition::disjunction([times.reach(round).opposite(), holds]));
        }
        Ok(Some(self.rule.folded(&Condition::conjunction(parts))))
    }

    fn collect<'c>(&mut self, clause: &'c Condition, holds: bool, found: &mut Vec<Literal<'c>>) {
        match clause {
            Logic::Atom(atom) if !found.iter().any(|it| (it.atom, it.holds) == (atom, holds)) => {
                let moves = |motion: &Motion| match (modulus(atom), motion.slope()) {
                    (Some(by), Some(slope)) if motion.varying.is_empty() => {
                        !slope.is_multiple_of(by)
                    }
                    _ => !motion.is_constant(),
                };
                let motion = self.motion(term_of(atom)).filter(moves);
                found.extend(motion.map(|motion| Literal { atom, holds, motion }));
            }
            Logic::Atom(_) => {}
            Logic::Not(inner) => self.collect(inner, !holds, found),
            Logic::And(parts) | Logic::Or(parts) => {
                parts.iter().for_each(|part| self.collect(part, holds, found));
            }
        }
    }

    /// Whether all its terms, and those that define its locals, have numbers for slopes.
    fn is_linear(&mut self, clause: &Condition) -> bool {
        let mut terms = clause.atoms().into_iter().map(term_of).cloned().collect_vec();
        while let Some(term) = terms.pop() {
            let Some(motion) = self.motion(&term) else { continue };
            if motion.slope().is_none() {
                return false;
            }
            let varying = motion.varying.iter().filter_map(|it| self.rule.definition(it.0));
            terms.extend(varying.flat_map(Value::terms).cloned());
        }
        true
    }

    /// Without a formula for the round in which a polynomial turns, it must not turn, or be known.
    fn of_polynomials(&mut self, literals: &[Literal], count: &Int) -> Option<Vec<Term>> {
        literals.iter().all(|it| it.motion.varying.is_empty()).then_some(())?;
        let (first, last) = (Int::zero(), count - 1);
        let known = |differences: &[Term]| {
            let numbers = differences.iter().map(|it| it.as_number().cloned());
            numbers
                .collect::<Option<Vec<Int>>>()
                .filter(|it| Polynomial::new(it.clone()).is_short())
        };
        let all_within = |literal: &Literal, order: usize, span: Span| {
            let mut differences = literal.motion.differences.iter().skip(order);
            is_bound(literal.atom) && differences.all(|it| span.includes(&self.span(it)))
        };
        let rises = |it: &Literal| all_within(it, 1, Interval::naturals().into());
        let falls =
            |it: &Literal, order| all_within(it, order, Span { min: None, max: Some(Int::ZERO) });
        let rounds = match literals {
            _ if literals.iter().all(rises) => vec![first],
            _ if literals.iter().all(|it| falls(it, 1)) => vec![last],
            [only] if only.holds && !is_bound(only.atom) => {
                (0..only.motion.differences.len()).map(Int::from).collect()
            }
            [only]
                if falls(only, 2)
                    || (is_bound(only.atom) && only.motion.differences.len() == 2) =>
            {
                vec![first, last]
            }
            [only] if is_bound(only.atom) => {
                let growth = known(&only.motion.differences[1..])?;
                vec![Polynomial::new([vec![first], growth].concat()).lowest(&last)]
            }
            _ => {
                let mut rounds = vec![first];
                for literal in literals {
                    let up = known(&literal.motion.differences)
                        .filter(|_| modulus(literal.atom).is_none())?;
                    let down = up.iter().map(|it| -it).collect();
                    rounds
                        .extend([up, down].into_iter().flat_map(|it| Polynomial::new(it).turns()));
                }
                rounds
            }
        };
        Some(rounds.into_iter().map(Term::number).collect())
    }

    /// `None` if the rounds are too many.
    fn of_lines(&mut self, literals: &[Literal], times: &Times) -> Option<Vec<Term>> {
        let (mut lines, mut teeth) = (Vec::new(), Vec::new());
        for Literal { atom, holds, motion } in literals {
            let mut slope = motion.slope()?;
            for (id, factor) in &motion.varying {
                let (sawtooth, own) = self.sawtooth(*id)?;
                slope += own * factor;
                teeth.push(sawtooth);
            }
            lines.push(Line { atom, holds: *holds, slope });
        }
        let mut starts = vec![Term::number(0)];
        if !teeth.is_empty() {
            starts = self.jumps(&lines, &teeth.into_iter().unique().collect_vec(), times)?;
        } else if lines.iter().all(|it| is_bound(it.atom) && it.slope.is_negative()) {
            return Some(vec![times.last()]);
        } else if let [only] = &lines[..]
            && !is_bound(only.atom)
            && only.holds
        {
            return Some([0, 1].map(Term::number).into());
        }
        let (periodic, comparisons): (Vec<_>, Vec<_>) =
            lines.iter().partition(|it| modulus(it.atom).is_some());
        let mut rounds = Vec::new();
        for start in starts {
            (rounds.len() <= MOST_ROUNDS_BEFORE_A_JUMP).then_some(())?;
            let turns = comparisons.iter().filter_map(|it| self.turning_point(it, &start));
            for from in turns.collect_vec().into_iter().chain([start]).unique() {
                rounds.extend(self.rounds_from(from, &periodic)?);
            }
        }
        Some(rounds)
    }

    /// Where a local jumps, and its slope in between.
    fn sawtooth(&mut self, id: Counter) -> Option<(Sawtooth, Int)> {
        let value = self.rule.definition(id)?.clone();
        let (Value::Quotient(term, modulus) | Value::Remainder(term, modulus)) = &value else {
            return None;
        };
        let slope = self.motion(term).filter(|it| it.varying.is_empty())?.slope()?;
        let step = least_residue(&slope, modulus);
        let own = if matches!(value, Value::Quotient(..)) {
            (slope - &step) / modulus
        } else {
            step.clone()
        };
        Some((Sawtooth { term: term.clone(), modulus: modulus.clone(), step }, own))
    }

    /// The first round and all jumps, within rounds that speak for all. If no term is lower a period
    /// later, that is the first period; if none is higher, the last.
    fn jumps(&mut self, lines: &[Line], teeth: &[Sawtooth], times: &Times) -> Option<Vec<Term>> {
        let mut width =
            teeth.iter().fold(Int::one(), |all, it| all.lcm(&period(&it.step, &it.modulus)));
        let mut gains = Vec::new();
        for line in lines {
            let [now, later] = [Int::zero(), width.clone()]
                .map(|round| self.value_in(term_of(line.atom), &Term::number(round), 0));
            gains.push((line.atom, (later - now).as_number()?.clone()));
        }
        let periods = gains.iter().filter_map(|(atom, gain)| Some(period(gain, modulus(atom)?)));
        width *= periods.fold(Int::one(), |all, own| all.lcm(&own));
        gains.retain(|(atom, gain)| modulus(atom).is_none() && !gain.is_zero());
        let all = |has: fn(&Int) -> bool| gains.iter().all(|it| is_bound(it.0) && has(&it.1));
        let mut first = Term::number(0);
        match &times.range.max {
            Some(most) if *most <= width => width.clone_from(most),
            _ if all(Int::is_positive) => {}
            _ if all(Int::is_negative) => {
                let start = times.count.clone().plus(-&width);
                first = self.rule.conditional(&times.at_least(width.clone()), start, first);
            }
            most => width = most.clone()?,
        }
        let mut starts = vec![first.clone()];
        for Sawtooth { term, modulus, step } in teeth {
            let jumps = (step.abs() * (&width - 1u8)).div_ceil(modulus).to_usize();
            let jumps = jumps.filter(|&jumps| jumps <= MOST_JUMPS && starts.len() <= MOST_JUMPS)?;
            let now = self.value_in(term, &first, 0);
            let rest = self.rule.define(Value::Remainder(now, modulus.clone()));
            let room = if step.is_positive() { (-rest).plus(modulus - 1) } else { rest };
            for passed in 0..jumps {
                let steps = Value::Quotient(room.clone().plus(modulus * passed), step.abs());
                starts.push(first.clone() + self.rule.define(steps).plus(1));
            }
        }
        Some(starts)
    }

    /// The round from `start` on in which a comparison turns false, if no jump comes first.
    fn turning_point(&mut self, line: &Line, start: &Term) -> Option<Term> {
        if line.slope.is_zero() || is_bound(line.atom) && line.slope.is_positive() {
            return None;
        }
        let distance = self.value_in(term_of(line.atom), start, 0) * &-line.slope.signum();
        Some(start.clone() + self.rule.define(Value::Quotient(distance, line.slope.abs())).plus(1))
    }

    /// For each set of the divisibilities, the first round from `start` on in which all of them
    /// are false is among these. `None` if they are too many.
    ///
    /// One common period has them all. If that is long, we jump to the rounds in which the atoms under a
    /// `not` are true. Those form a progression, and if n more progressions cover its first 2^n members,
    /// they cover it all (Crittenden and Vanden Eynden, 1970).
    fn rounds_from(&mut self, start: Term, lines: &[&Line]) -> Option<Vec<Term>> {
        let moduli = || lines.iter().filter_map(|&line| Some((line, modulus(line.atom)?)));
        let common = moduli().fold(Int::one(), |all, (it, by)| all.lcm(&period(&it.slope, by)));
        let by_jumps = Int::one() << lines.len();
        let mut progressions = vec![(Term::number(0), Int::one())];
        let few = |count: &Int| count.to_usize().filter(|&count| count <= 1 << MOST_DIVISIBILITIES);
        let members = match few(&common) {
            Some(members)
                if common <= &by_jumps * COST_OF_A_QUOTIENT || few(&by_jumps).is_none() =>
            {
                members
            }
            _ => {
                let all = few(&by_jumps)?;
                for (line, modulus) in moduli().filter(|(line, _)| !line.holds) {
                    let value = self.value_in(term_of(line.atom), &start, 0);
                    for (first, stride) in progressions.clone() {
                        let bezout = (&line.slope * &stride).extended_gcd(modulus);
                        let period = modulus / &bezout.gcd;
                        let there = value.clone() + first.clone() * &line.slope;
                        let reduced = self.rule.define(Value::Quotient(there, bezout.gcd));
                        let steps = Value::Remainder(reduced * &-bezout.x, period.clone());
                        progressions
                            .push((first + self.rule.define(steps) * &stride, stride * period));
                    }
                }
                all / progressions.len()
            }
        };
        let member = |((first, stride), j): (&(Term, Int), usize)| {
            start.clone() + first.clone().plus(stride * j)
        };
        Some(progressions.iter().cartesian_product(0..members).map(member).collect())
    }
}
