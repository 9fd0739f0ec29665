//! A number of rounds, and the rule for so many.

use num_traits::{One, Signed};

use crate::arith::{Term, at_least_zero};
use crate::base::{Budget, Comparison, Error, Int, Interval, Limit, Map, Relation, Result, Span};
use crate::model::machine::{Condition, Counter, Kind};
use crate::system::rule::{Leg, Rule, mark};

/// Spans of the variables before the first round. An accelerated rule is exact within them.
pub type Known = Map<Counter, Span>;

/// What is to be accelerated.
#[derive(Clone, Copy)]
pub struct Loop<'a> {
    /// It is [with its definitions](Rule::with_definitions).
    pub round: &'a Rule,
    /// Of the number of rounds.
    pub range: &'a Interval,
    pub known: &'a Known,
    pub budget: &'a Budget,
}

/// `None` if it does not apply.
pub type Method = fn(Loop) -> Result<Option<Power>>;

/// The count may be negative, which means no round.
#[derive(Clone)]
pub struct Times {
    pub count: Term,
    pub range: Interval,
}

/// The rule for a number of rounds, which is one of its choices unless it is fixed.
pub struct Power {
    pub rule: Rule,
    pub count: Term,
}

impl Times {
    /// A new choice of the rule.
    pub fn chosen(rule: &mut Rule, range: &Interval) -> Self {
        Self { count: rule.choose(range.clone().into()), range: range.clone() }
    }

    pub fn exactly(count: Int) -> Self {
        Self { count: Term::number(count.clone()), range: Interval::exactly(count) }
    }

    pub fn at_least(&self, rounds: impl Into<Int>) -> Condition {
        let (rounds, range) = (rounds.into(), &self.range);
        if range.min >= rounds || range.max.as_ref().is_some_and(|max| *max < rounds) {
            return Condition::constant(range.min >= rounds);
        }
        at_least_zero(self.count.clone().plus(-rounds))
    }

    pub fn last(&self) -> Term {
        self.count.clone().plus(-1)
    }

    /// Whether there is a round of this number, counted from 0.
    pub fn reach(&self, round: &Term) -> Condition {
        match round.as_number() {
            _ if *round == self.last() => self.at_least(1),
            Some(number) if number.is_negative() => Condition::FALSE,
            Some(number) => self.at_least(number + 1),
            None => Condition::conjunction(
                [round.clone(), self.last() - round.clone()].map(at_least_zero),
            ),
        }
    }

    pub fn without(&self, rounds: usize) -> Self {
        let Interval { min, max } = self.range.clone();
        let range = Interval { min: min - rounds, max: max.map(|max| max - rounds) };
        Self { count: self.count.clone().plus(-Int::from(rounds)), range }
    }

    /// The same rounds, by a count that is not negative.
    pub fn natural(&self, rule: &mut Rule) -> Self {
        let count = rule.conditional(&self.at_least(0), self.count.clone(), Term::number(0));
        let Interval { min, max } = self.range.clone();
        let range = Interval { min: min.max(Int::ZERO), max: max.map(|max| max.max(Int::ZERO)) };
        Self { count, range }
    }
}

impl Power {
    /// Nothing is done yet.
    pub fn start(round: &Rule, range: &Interval) -> (Self, Times) {
        let mut rule = Rule::new(&round.kinds);
        let times = Times::chosen(&mut rule, range);
        (Self { rule, count: times.count.clone() }, times)
    }

    pub fn is_quantified(&self) -> bool {
        !self.rule.universal.is_empty()
    }
}

/// One round or none.
pub fn once(round: &Rule) -> Power {
    let mut rule = round.clone();
    let times = Times::chosen(&mut rule, &Interval::between(0, 1));
    let (taken, count) = (times.at_least(1), times.count);
    for guard in std::mem::take(&mut rule.guards) {
        let unless = || Condition::disjunction([taken.clone().opposite(), guard.clone()]);
        rule.require(round.after_all(&guard, &count).unwrap_or_else(unless));
    }
    for (&id, new) in &round.updates {
        let value = rule.conditional(&taken, new.clone(), Term::variable(id));
        rule.updates.insert(id, value);
    }
    rule.trace = vec![Leg::repeat(&round.trace, &count, &[], |term| Some(mark(term)))];
    Power { rule, count }
}

impl Rule {
    /// For `x -= 1` and its like, the last round's guard also holds after no round at all. It then
    /// needs no condition on the count, and a solver's simplex sees it from the start.
    pub(super) fn after_all(&self, guard: &Condition, count: &Term) -> Option<Condition> {
        let Comparison { term, relation: Relation::NonNegative } = guard.as_comparison()? else {
            return None;
        };
        let slope = self.slope(term).filter(Signed::is_negative)?;
        let after_none = term.clone().plus(-&slope);
        self.span(&after_none).min.filter(|min| !min.is_negative())?;
        Some(at_least_zero(after_none + count.clone() * &slope))
    }

    pub fn append_power(&mut self, power: &Power, count: &Term) {
        self.append(&power.rule, power.count.variables().map(|id| (id, count.clone())));
    }

    /// Appends a round if the condition holds.
    pub fn append_if(&mut self, round: &Self, condition: &Condition) {
        match self.truth(condition) {
            taken if taken.as_number().is_none() => self.append_power(&once(round), &taken),
            taken if taken.constant.is_one() => self.append(round, []),
            _ => {}
        }
    }

    /// Appends rounds by a method, unless that does not apply. Their count is not negative.
    pub fn append_rounds(
        &mut self,
        (round, times): (&Self, &Times),
        known: &Known,
        method: Method,
        budget: &Budget,
    ) -> Result<bool> {
        if !times.range.allows_several() {
            self.append_if(round, &times.at_least(1));
            return Ok(true);
        }
        let found = method(Loop {
            round,
            range: &times.range,
            known: &self.known_for(round, known),
            budget,
        })?;
        Ok(found.inspect(|power| self.append_power(power, &times.count)).is_some())
    }

    /// The spans that this rule leaves to the variables of the next.
    pub fn known_for(&self, next: &Self, known: &Known) -> Known {
        let before = |id| known.get(&id).cloned().unwrap_or_else(|| self.values(id));
        let after = |id| {
            let mut span = self.value(id).span(before);
            span.intersect(&self.values(id));
            (id, span)
        };
        next.variables().map(after).collect()
    }

    /// A span around this one that the rule does not lead a variable out of.
    pub(super) fn widened(&self, id: Counter, span: &Span) -> Span {
        let mut wide = self.updates.get(&id).map_or(span.clone(), |new| span.hull(&self.span(new)));
        wide.intersect(&self.values(id));
        wide
    }

    pub(super) fn is_boolean(&self, id: Counter) -> bool {
        self.kinds.get(id) == Some(&Kind::Boolean)
    }
}

/// The first power without a quantifier, or else the first of all. One that grows too large is none.
pub fn first_of(
    attempts: impl IntoIterator<Item = Result<Option<Power>>>,
) -> Result<Option<Power>> {
    let mut quantified = None;
    for attempt in attempts {
        match attempt {
            Ok(Some(power)) if !power.is_quantified() => return Ok(Some(power)),
            Ok(found) => quantified = quantified.or(found),
            Err(Error::Size { limit, .. }) if limit != Limit::Memory => {}
            Err(error) => return Err(error),
        }
    }
    Ok(quantified)
}
