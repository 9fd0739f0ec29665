//! One case of a check, and its views. Each is built when it is first asked for.

use super::finite::Languages;
use super::grammars::Grammars;
use super::net::{Explorable, Net, lower, slice};
use super::view::{Direction, View};
use crate::base::{Budget, Int, Result, Shared};
use crate::model::{Definition, Expression, Logic, Machine, Model};

/// `None` if the view does not fit the case.
pub type Offer<'c, T> = Result<Option<View<&'c T>>>;

pub struct Case<'a> {
    pub model: &'a Model,
    pub expression: Expression,
    languages: Shared<View<Languages<'a>>>,
    grammars: Shared<View<Grammars>>,
    net: Shared<View<Net<Int>>>,
    explorable: Shared<View<Explorable>>,
}

impl<'a> Case<'a> {
    pub fn new(model: &'a Model, expression: Expression) -> Self {
        let (languages, grammars, net, explorable) = Default::default();
        Self { model, expression, languages, grammars, net, explorable }
    }

    pub fn languages(&self, budget: &Budget) -> Offer<'_, Languages<'a>> {
        let Self { model, expression, .. } = self;
        offer(&self.languages, budget, |_| {
            Ok(Some(View::exact(Languages { model, expression: expression.clone() })))
        })
    }

    pub fn several_languages(&self, budget: &Budget) -> Offer<'_, Languages<'a>> {
        Ok(self.languages(budget)?.filter(|_| self.lone_machine().is_none()))
    }

    pub fn grammars(&self, budget: &Budget) -> Offer<'_, Grammars> {
        offer(&self.grammars, budget, |budget| Grammars::of(self.model, &self.expression, budget))
    }

    pub fn lone_machine(&self) -> Option<&'a Machine> {
        let Logic::Atom(language) = self.expression else { return None };
        match &self.model.languages[language].definition {
            Definition::Machine(machine) => Some(machine),
            _ => None,
        }
    }

    pub fn ordered_storage(&self, _: &Budget) -> Offer<'_, Machine> {
        Ok(self.lone_machine().filter(|machine| !lower::is_exact(machine)).map(View::exact))
    }

    pub fn net(&self, budget: &Budget) -> Offer<'_, Net<Int>> {
        offer(&self.net, budget, |budget| {
            let Some(machine) = self.lone_machine() else { return Ok(None) };
            let form = slice::slice(lower::lower(machine, budget)?, budget)?;
            let direction = Direction::EXACT.adding_words_if(!lower::is_exact(machine));
            Ok(Some(View { form, direction }))
        })
    }

    /// The net, if slicing has left a goal.
    pub fn live_net(&self, budget: &Budget) -> Offer<'_, Net<Int>> {
        Ok(self.net(budget)?.filter(|net| !net.form.goals.is_empty()))
    }

    pub fn explorable(&self, budget: &Budget) -> Offer<'_, Explorable> {
        offer(&self.explorable, budget, |budget| {
            let Some(View { form, direction }) = self.live_net(budget)? else { return Ok(None) };
            Ok(Explorable::of(form, budget)?.map(|form| View { form, direction }))
        })
    }
}

fn offer<'c, T>(
    view: &'c Shared<View<T>>,
    budget: &Budget,
    build: impl FnOnce(&Budget) -> Result<Option<View<T>>>,
) -> Offer<'c, T> {
    Ok(view.get(budget, build)?.map(View::as_ref))
}
