//! A rule whose guard is a conjunction of comparisons, with the steps that it stands for.

use std::collections::BTreeMap;

use num_traits::One;

use super::trace::Leg;
use crate::arith::{Cube, Point, Term};
use crate::base::{Budget, Interner, Result, Set};
use crate::model::Logic;
use crate::model::machine::{Atom, Counter, Kind};
use crate::system::program::{Location, Rule};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Passage {
    pub from: Location,
    pub to: Location,
    /// The number of the program's variables. The locals come behind them.
    pub variables: usize,
    pub locals: usize,
    /// It has no remainders. A local stands for each quotient.
    pub guard: Cube,
    pub updates: BTreeMap<Counter, Term>,
    pub trace: Vec<Leg>,
}

impl Passage {
    /// The case of the rule in which the point lies.
    pub fn of(
        from: Location,
        rule: &Rule,
        variables: usize,
        point: &Point,
        budget: &Budget,
    ) -> Result<Self> {
        let (guard, updates) = (Cube::default(), rule.updates.clone());
        let (locals, trace) = (rule.locals.len(), Leg::of(rule).into_iter().collect());
        let mut case = Self { from, to: rule.to, variables, locals, guard, updates, trace };
        for literal in point.case_of(&rule.guard) {
            for atom in literal.atoms() {
                let Atom::Multiple(term, modulus) = atom else {
                    case.guard.add(atom.clone());
                    continue;
                };
                let rest = term.clone() - case.new_local() * modulus;
                match literal {
                    Logic::Not(_) => {
                        case.guard.bounds.extend([rest.clone().plus(-1), (-rest).plus(modulus - 1)])
                    }
                    _ => case.guard.zeros.push(rest),
                }
            }
        }
        case.simplified(budget)
    }

    pub fn new_local(&mut self) -> Term {
        self.locals += 1;
        Term::variable((self.variables + self.locals - 1).into())
    }

    pub fn rule(&self) -> Rule {
        let (locals, updates) = (vec![Kind::Integer; self.locals], self.updates.clone());
        Rule { locals, guard: self.guard.condition(), updates, ..Rule::idle(self.to) }
    }

    pub fn value(&self, id: Counter) -> Term {
        self.updates.get(&id).cloned().unwrap_or_else(|| Term::variable(id))
    }

    /// This passage and then the next, behind which these variables are live.
    pub fn then(mut self, next: &Self, live: &[Counter], budget: &Budget) -> Result<Self> {
        let mut next = next.clone();
        next.substitute(|id| match id.index() < self.variables {
            true => self.value(id),
            false => Term::variable((id.index() + self.locals).into()),
        });
        (self.to, self.locals) = (next.to, self.locals + next.locals);
        self.guard.zeros.extend(next.guard.zeros);
        self.guard.bounds.extend(next.guard.bounds);
        self.updates.extend(next.updates);
        self.updates.retain(|id, _| live.binary_search(id).is_ok());
        self.trace.extend(next.trace);
        self.simplified(budget)
    }

    fn substitute(&mut self, mut value: impl FnMut(Counter) -> Term) {
        let terms = self.guard.terms_mut().chain(self.updates.values_mut());
        terms.for_each(|term| *term = term.substitute(&mut value));
        self.trace.iter_mut().for_each(|leg| leg.substitute(&mut value));
    }

    /// Without the locals that an equation gives, or that nothing depends on.
    fn simplified(mut self, budget: &Budget) -> Result<Self> {
        loop {
            budget.check_time()?;
            if !self.guard.tidy() {
                self.guard = Cube { bounds: vec![Term::number(-1)], ..Cube::default() };
                break;
            }
            let Some((local, value)) = self.solved_local().or_else(|| self.idle_local()) else {
                break;
            };
            self.substitute(|id| if id == local { value.clone() } else { Term::variable(id) });
        }
        self.updates.retain(|id, value| *value != Term::variable(*id));
        let (variables, mut locals) = (self.variables, Interner::<usize, Counter>::default());
        self.substitute(|id| match id.index() < variables {
            true => Term::variable(id),
            false => Term::variable((variables + locals.intern(id)).into()),
        });
        Ok(Self { locals: locals.len(), ..self })
    }

    fn solved_local(&self) -> Option<(Counter, Term)> {
        let (place, id) = self.guard.pivot(|id| id.index() >= self.variables)?;
        let (zero, factor) = (&self.guard.zeros[place], self.guard.zeros[place].coefficient(id));
        factor.magnitude().is_one().then(|| (id, zero.without(id) * &-factor))
    }

    /// A local that only bounds of its own speak of, with a value within them.
    fn idle_local(&self) -> Option<(Counter, Term)> {
        let (own, shared): (Vec<_>, Vec<_>) =
            self.guard.bounds.iter().partition(|it| it.terms().len() == 1);
        let terms = shared.into_iter().chain(&self.guard.zeros).chain(self.updates.values());
        let used: Set<Counter> = terms.flat_map(Term::variables).collect();
        let mut bounded = own.into_iter().flat_map(Term::variables);
        let id = bounded.find(|id| id.index() >= self.variables && !used.contains(id))?;
        Some((
            id,
            Term::number(self.guard.clone().take_bounds_of_one(id).value_at(&Point::default())?),
        ))
    }
}
