//! The constructors of formulas. Each simplifies as it builds, and keeps the meaning wherever the
//! variables lie in their ranges.

use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::{Formula, Node, Store, Summand, Term, Var};
use crate::base::{Comparison, Int, Interval, Relation};

/// A longer sum of integers is worth more to the solver's simplex as a sum than as a clause.
const LONGEST_CLAUSE_FROM_SUM: usize = 4;

/// Up to this many choices, "at most one" is written pair by pair.
const MOST_PAIRWISE_CHOICES: usize = 6;

impl Store {
    pub fn boolean(&mut self, var: Var) -> Formula {
        self.intern(Node::Bool(var))
    }

    pub fn not(&mut self, formula: Formula) -> Formula {
        match self.node(formula) {
            Node::Constant(value) => Formula::constant(!value),
            Node::Not(inner) => *inner,
            _ => self.intern(Node::Not(formula)),
        }
    }

    pub fn and(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.junction(parts, true)
    }

    pub fn or(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        self.junction(parts, false)
    }

    fn junction(&mut self, parts: impl IntoIterator<Item = Formula>, is_and: bool) -> Formula {
        let decisive = Formula::constant(!is_and);
        let mut flat = Vec::new();
        for part in parts {
            match self.node(part) {
                Node::Constant(_) if part == decisive => return decisive,
                Node::Constant(_) => {}
                Node::And(inner) if is_and => flat.extend(inner),
                Node::Or(inner) if !is_and => flat.extend(inner),
                _ => flat.push(part),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        let has_opposite = |part: &Formula| match self.node(*part) {
            Node::Not(inner) => flat.binary_search(inner).is_ok(),
            _ => false,
        };
        match flat[..] {
            [] => Formula::constant(is_and),
            [only] => only,
            _ if flat.iter().any(has_opposite) => decisive,
            _ => self.intern(if is_and { Node::And(flat) } else { Node::Or(flat) }),
        }
    }

    pub fn implies(&mut self, premise: Formula, conclusion: Formula) -> Formula {
        let unless = self.not(premise);
        self.or([unless, conclusion])
    }

    pub fn choose(&mut self, condition: Formula, then: Formula, otherwise: Formula) -> Formula {
        let unless = self.not(condition);
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Formula::TRUE, _) => self.or([condition, otherwise]),
            (_, Formula::TRUE) => self.or([unless, then]),
            _ => {
                let cases = [self.and([condition, then]), self.and([unless, otherwise])];
                self.or(cases)
            }
        }
    }

    pub fn iff(&mut self, left: Formula, right: Formula) -> Formula {
        match (left.min(right), left.max(right)) {
            (Formula::TRUE, other) => other,
            (Formula::FALSE, other) => self.not(other),
            (left, right) if left == right => Formula::TRUE,
            (left, right) if *self.node(right) == Node::Not(left) => Formula::FALSE,
            (left, right) => self.intern(Node::Iff(left, right)),
        }
    }

    pub fn at_most_one(&mut self, choices: &[Formula]) -> Formula {
        if choices.len() > MOST_PAIRWISE_CHOICES {
            let taken: Term = choices.iter().map(|&choice| self.indicator(choice)).sum();
            return self.at_least(Term::number(1), taken);
        }
        let mut clauses = Vec::new();
        for (place, &first) in choices.iter().enumerate() {
            for &second in &choices[..place] {
                let not_second = self.not(second);
                clauses.push(self.implies(first, not_second));
            }
        }
        self.and(clauses)
    }

    pub fn note(&mut self, text: impl Into<String>, formula: Formula) -> Formula {
        match self.node(formula) {
            Node::Constant(_) => formula,
            _ => self.intern(Node::Note(text.into(), formula)),
        }
    }

    pub fn exists(&mut self, mut bound: Vec<Var>, body: Formula) -> Formula {
        let occurring = self.variables_in(body);
        bound.retain(|var| occurring.binary_search(var).is_ok());
        if bound.is_empty() { body } else { self.intern(Node::Exists(bound, body)) }
    }

    pub fn indicator(&self, condition: Formula) -> Term {
        match self.node(condition) {
            Node::Constant(value) => Term::number(u8::from(*value)),
            Node::Not(inner) => (-Term::variable(Summand::Indicator(*inner))).plus(1),
            _ => Term::variable(Summand::Indicator(condition)),
        }
    }

    pub fn holds(&mut self, comparison: Comparison<Summand>) -> Formula {
        match comparison.relation {
            Relation::NonNegative => self.non_negative(comparison.term),
            Relation::Zero => self.zero(comparison.term),
        }
    }

    pub fn at_least(&mut self, larger: Term, smaller: Term) -> Formula {
        self.non_negative(larger - smaller)
    }

    pub fn positive(&mut self, term: Term) -> Formula {
        self.non_negative(term.plus(-1))
    }

    pub fn equal(&mut self, left: Term, right: Term) -> Formula {
        self.zero(left - right)
    }

    pub fn within(&mut self, term: &Term, range: &Interval) -> Formula {
        if let Some(value) = range.fixed() {
            return self.zero(term.clone().plus(-value));
        }
        let above = self.non_negative(term.clone().plus(-&range.min));
        let below = range.max.clone().map(|max| self.non_negative((-term.clone()).plus(max)));
        self.and(below.into_iter().chain([above]))
    }

    pub fn non_negative(&mut self, term: Term) -> Formula {
        let term = term.reduced();
        let (low, high) = self.extremes(&term);
        if low.as_ref().is_some_and(|low| !low.is_negative()) {
            return Formula::TRUE;
        }
        if high.as_ref().is_some_and(Signed::is_negative) {
            return Formula::FALSE;
        }
        if low.is_some_and(|low| is_clause(&term, &-low)) {
            return self.some_summand_rises(&term);
        }
        let opposite = (-term.clone()).plus(-1);
        if high.is_some_and(|high| is_clause(&opposite, &(high + 1))) {
            let fails = self.some_summand_rises(&opposite);
            return self.negate_junction(fails);
        }
        if term.terms().first().is_some_and(|(_, factor)| factor.is_positive()) {
            return self.intern(Node::NonNegative(term));
        }
        let fails = self.intern(Node::NonNegative(opposite));
        self.not(fails)
    }

    /// Some summand leaves the end of its range at which the term is least.
    fn some_summand_rises(&mut self, term: &Term) -> Formula {
        let mut risen = Vec::new();
        for (summand, factor) in term.terms() {
            let direction = factor.signum();
            risen.push(match summand {
                Summand::Indicator(condition) if direction.is_one() => *condition,
                Summand::Indicator(condition) => self.not(*condition),
                Summand::Int(_) => {
                    let signed = Term::variable(*summand) * &direction;
                    let least = self.extremes(&signed).0.unwrap_or_default();
                    self.positive(signed.plus(-least))
                }
            });
        }
        self.or(risen)
    }

    fn negate_junction(&mut self, formula: Formula) -> Formula {
        let Node::Or(parts) = self.node(formula).clone() else { return self.not(formula) };
        let negated: Vec<Formula> = parts.into_iter().map(|part| self.not(part)).collect();
        self.and(negated)
    }

    pub fn zero(&mut self, term: Term) -> Formula {
        let Some((_, first)) = term.terms().first() else {
            return Formula::constant(term.constant.is_zero());
        };
        if !term.constant.is_multiple_of(&term.content()) {
            return Formula::FALSE;
        }
        let term = if first.is_positive() { term } else { -term }.reduced();
        match self.extremes(&term) {
            (Some(low), _) if !low.is_negative() => return self.non_negative(-term),
            (_, Some(high)) if !high.is_positive() => return self.non_negative(term),
            _ => {}
        }
        if term.terms().len() == 2 && term.variables().all(is_indicator) {
            let sides = [self.non_negative(term.clone()), self.non_negative(-term)];
            return self.and(sides);
        }
        self.intern(Node::Zero(term))
    }
}

fn is_indicator(summand: Summand) -> bool {
    matches!(summand, Summand::Indicator(_))
}

/// Whether any one summand can lift a term from its least value by `deficit`.
fn is_clause(term: &Term, deficit: &Int) -> bool {
    let suits = term.variables().all(is_indicator)
        || (2..=LONGEST_CLAUSE_FROM_SUM).contains(&term.terms().len());
    suits && term.terms().iter().all(|(_, factor)| factor.magnitude() >= deficit.magnitude())
}
