//! Gives the constants their values, each after those that it names.

use itertools::Itertools;

use super::complaints::{declared_twice, not_among};
use super::scope::Scope;
use crate::base::graph::Components;
use crate::syntax::ast::{Constant, VALUE_WORDS};
use crate::syntax::report::{Diagnostic, shown};
use crate::syntax::scan::digits;

/// Each of the `settings` replaces the value of a declared constant.
pub fn define<'a>(
    declared: Vec<Constant<'a>>,
    settings: Vec<Constant<'a>>,
    scope: &mut Scope<'a, '_>,
) {
    let mut constants = Vec::new();
    for constant in declared {
        let name = &constant.name;
        if digits(name.at).is_some() || VALUE_WORDS.contains(&&*name.text) {
            scope.report.error(|| {
                Diagnostic::new(name.at, format!("{} has a meaning already", shown(&name.text)))
                    .help("give the constant another name")
            });
        } else if scope.constants.insert(name.text.clone(), None).is_some() {
            scope.report.error(|| declared_twice("constant", name));
        } else {
            constants.push(constant);
        }
    }
    for setting in settings {
        match scope.constants.get_index_of(&setting.name.text) {
            Some(index) => constants[index] = setting,
            None => scope.report.error(|| {
                not_among(
                    "the file",
                    "constant",
                    &setting.name,
                    &scope.constants.keys().collect_vec(),
                )
            }),
        }
    }
    let named = |constant: &Constant| {
        let names = constant.value.iter().flat_map(|value| value.names());
        names.filter_map(|name| scope.constants.get_index_of(&*name.text)).collect_vec()
    };
    let uses = constants.iter().map(named).collect_vec();
    let edges =
        uses.iter().enumerate().flat_map(|(user, used)| used.iter().map(move |&u| (user, u)));
    for group in Components::new(constants.len(), edges).members {
        let Some(&index) = group.first() else { continue };
        let Constant { name, value } = &constants[index];
        if group.len() > 1 || uses[index].contains(&index) {
            scope.report.error(|| {
                Diagnostic::new(name.at, format!("{} is defined by itself", shown(&name.text)))
                    .help("give it, or a constant that it names, a number as its value")
            });
        } else {
            scope.constants[index] = value.as_ref().and_then(|value| scope.number(value));
        }
    }
}
