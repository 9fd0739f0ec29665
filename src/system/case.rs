//! One case of a check, and its views. Each is built when it is first asked for.

use super::circuit::WalkGoal;
use super::family::{Families, Member};
use super::finite::Languages;
use super::grammars::Grammars;
use super::machine::{System, counted};
use super::net::{Net, Reduced, Unreduced, lower, reduce, slice};
use super::product::{synchronous_product, with_automata};
use super::profile::Profile;
use super::program::{self, Program};
use super::view::{Direction, View};
use crate::base::{Budget, Int, Result, Shared};
use crate::model::{Definition, Expression, Model};

/// `None` if the view does not fit the case.
pub type Offer<'c, T> = Result<Option<View<&'c T>>>;

pub struct Case<'a> {
    pub model: &'a Model,
    pub expression: Expression,
    languages: Languages<'a>,
    member: Option<Member<'a>>,
    views: Views,
}

#[derive(Default)]
struct Views {
    grammars: Shared<View<Grammars>>,
    system: Shared<View<System>>,
    walk_goal: Shared<View<WalkGoal>>,
    counted: Shared<View<System>>,
    whole_net: Shared<View<Net<Int>>>,
    net: Shared<View<Net<Int>>>,
    reduced: Shared<View<Reduced>>,
    unreduced: Shared<View<Unreduced>>,
    program: Shared<View<Program>>,
}

impl<'a> Case<'a> {
    pub fn new(model: &'a Model, expression: Expression) -> Self {
        let languages = Languages { model, expression: expression.clone() };
        Self { model, expression, languages, member: None, views: Views::default() }
    }

    /// The case shares some views with the other checks of its machine.
    pub fn among(self, families: &'a Families) -> Self {
        Self { member: families.member(&self.expression), ..self }
    }

    pub fn languages(&self, _: &Budget) -> Offer<'_, Languages<'a>> {
        Ok(Some(View::exact(&self.languages)))
    }

    /// For one machine, the views of its system do better all that these could do.
    pub fn several_languages(&self, budget: &Budget) -> Offer<'_, Languages<'a>> {
        let is_one_machine = self.expression.as_atom().is_some() && self.has_machine();
        Ok(self.languages(budget)?.filter(|_| !is_one_machine))
    }

    pub fn grammars(&self, budget: &Budget) -> Offer<'_, Grammars> {
        offer(&self.views.grammars, budget, |budget| {
            let is_inclusion = self.expression.conjuncts().len() > 1;
            let automata =
                is_inclusion.then(|| with_automata(self.model, &self.expression, budget));
            let automata = automata.transpose()?.flatten();
            Grammars::of(automata.as_ref().unwrap_or(self.model), &self.expression, budget)
        })
    }

    fn has_machine(&self) -> bool {
        self.languages.definitions().any(|own| matches!(own, Definition::Machine(_)))
    }

    pub fn profile(&self) -> Profile {
        Profile::of(self.languages.definitions())
    }

    fn product(&self, budget: &Budget) -> Offer<'_, System> {
        offer(&self.views.system, budget, |budget| synchronous_product(&self.languages, budget))
    }

    /// The system, if it has a stack.
    pub fn pushdown(&self, budget: &Budget) -> Offer<'_, System> {
        Ok(self.product(budget)?.filter(|system| system.form.stacks > 0))
    }

    /// Grammars and automata by themselves are better served as languages.
    pub fn system(&self, budget: &Budget) -> Offer<'_, System> {
        if self.has_machine() { self.product(budget) } else { Ok(None) }
    }

    /// The system, wired for walks.
    pub fn walk_goal(&self, budget: &Budget) -> Offer<'_, WalkGoal> {
        offer(&self.views.walk_goal, budget, |budget| {
            if let Some(walk_goal) =
                self.member.map_or(Ok(None), |member| member.walk_goal(budget))?
            {
                return Ok(Some(View::exact(walk_goal)));
            }
            let system = self.system(budget)?.filter(|system| !system.form.goals.is_empty());
            let Some(View { form, direction }) = system else { return Ok(None) };
            Ok(WalkGoal::on_system(form, budget)?.map(|form| View { form, direction }))
        })
    }

    /// The system with variables only.
    pub fn counted(&self, budget: &Budget) -> Offer<'_, System> {
        derive(&self.views.counted, self.system(budget)?, budget, counted)
    }

    fn whole_net(&self, budget: &Budget) -> Offer<'_, Net<Int>> {
        derive(&self.views.whole_net, self.counted(budget)?, budget, |system, budget| {
            let shared = self.member.map(|member| member.net(system.seeks_deadlock, budget));
            shared.transpose()?.flatten().map_or_else(|| lower::lower(system, budget), Ok)
        })
    }

    /// The system, if it has a channel, a stack, or variables that its net forgets.
    pub fn beyond_nets(&self, budget: &Budget) -> Offer<'_, System> {
        let is_exact = |net: View<_>| net.direction == Direction::EXACT;
        let system = self.system(budget)?;
        if system.as_ref().is_some_and(|it| it.form.channels + it.form.stacks > 0) {
            return Ok(system);
        }
        Ok(if self.whole_net(budget)?.is_some_and(is_exact) { None } else { system })
    }

    fn net(&self, budget: &Budget) -> Offer<'_, Net<Int>> {
        derive(&self.views.net, self.whole_net(budget)?, budget, |net, budget| {
            slice::slice(net.clone(), budget).map(View::exact)
        })
    }

    /// The net, if slicing has left a goal.
    fn live_net(&self, budget: &Budget) -> Offer<'_, Net<Int>> {
        Ok(self.net(budget)?.filter(|net| !net.form.goals.is_empty()))
    }

    /// A net with every letter that a witness needs. Slicing cannot know what a net has forgotten.
    pub fn unsliced_net(&self, budget: &Budget) -> Offer<'_, Net<Int>> {
        match self.whole_net(budget)? {
            Some(net) if net.direction.over_approximates => Ok(Some(net)),
            _ => self.live_net(budget),
        }
    }

    pub fn program(&self, budget: &Budget) -> Offer<'_, Program> {
        derive(&self.views.program, self.counted(budget)?, budget, program::lower)
    }

    /// The net after its structural reductions, if its numbers fit into machine words.
    pub fn reduced(&self, budget: &Budget) -> Offer<'_, Reduced> {
        let Some(View { form, direction }) = self.whole_net(budget)? else { return Ok(None) };
        offer(&self.views.reduced, budget, |budget| {
            let reduced = form.in_machine_words().map(|net| reduce(net, budget)).transpose()?;
            Ok(reduced.map(|form| View { form, direction }))
        })
    }

    /// The reduced net, if it has a goal left.
    pub fn explorable(&self, budget: &Budget) -> Offer<'_, Reduced> {
        Ok(self.reduced(budget)?.filter(|it| it.form.refutation.is_none()))
    }

    /// The net in which an invariant can be stated in the system's terms.
    pub fn unreduced_net(&self, budget: &Budget) -> Offer<'_, Unreduced> {
        let sources = self.counted(budget)?.zip(self.whole_net(budget)?);
        let Some((system, View { form, direction })) = sources else { return Ok(None) };
        offer(&self.views.unreduced, budget, |budget| {
            Ok(Unreduced::of(system.form, form, budget)?.map(|form| View { form, direction }))
        })
    }

    /// The net, if it cannot be reduced.
    pub fn irreducible(&self, budget: &Budget) -> Offer<'_, Net<Int>> {
        if self.reduced(budget)?.is_some() { Ok(None) } else { self.net(budget) }
    }
}

fn offer<'c, T>(
    view: &'c Shared<View<T>>,
    budget: &Budget,
    build: impl FnOnce(&Budget) -> Result<Option<View<T>>>,
) -> Offer<'c, T> {
    Ok(view.get(budget, build)?.map(View::as_ref))
}

/// A view of another view.
fn derive<'c, S, T>(
    view: &'c Shared<View<T>>,
    source: Option<View<&S>>,
    budget: &Budget,
    build: impl FnOnce(&S, &Budget) -> Result<View<T>>,
) -> Offer<'c, T> {
    let Some(View { form, direction }) = source else { return Ok(None) };
    offer(view, budget, |budget| Ok(Some(build(form, budget)?.of(direction))))
}
