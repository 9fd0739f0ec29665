//! The languages that a check names. `M.goal` becomes a language of its own.

use itertools::Itertools;

use super::complaints::not_among;
use super::scope::Scope;
use crate::base::{Map, Names};
use crate::model::{Definition, Language, LanguageId, Machine, Model};
use crate::syntax::ast::{Name, Operand};
use crate::syntax::report::{Diagnostic, shown};

/// What a name on the command line means: a language, or else `M.goal`.
pub fn operand_named<'a>(text: &'a str, model: &Model) -> Operand<'a> {
    let name = |at: &'a str| Name { text: at.into(), at };
    let exists = |name: &str| model.languages.iter().any(|language| language.name == name);
    match text.split_once('.') {
        Some((machine, goal)) if !exists(text) && exists(machine) => {
            Operand { language: name(machine), goal: Some(name(goal)) }
        }
        _ => name(text).into(),
    }
}

pub struct Operands {
    declared: Map<String, LanguageId>,
    narrowed: Map<(LanguageId, String), LanguageId>,
    taken: Names<usize>,
}

impl Operands {
    pub fn of(model: &Model) -> Self {
        let mut taken = Names::default();
        let declared = model.languages.iter_enumerated().map(|(id, language)| {
            taken.intern(&language.name);
            (language.name.clone(), id)
        });
        Self { declared: declared.collect(), narrowed: Map::default(), taken }
    }

    pub fn find<'a>(
        &mut self,
        Operand { language, goal }: &Operand<'a>,
        model: &mut Model,
        scope: &mut Scope<'a, '_>,
    ) -> Option<LanguageId> {
        let Some(&id) = self.declared.get(&*language.text) else {
            let known = self.taken.values().take(self.declared.len());
            return scope
                .fail(|| not_among("the file", "language", language, &known.collect_vec()));
        };
        let Some(goal) = goal else { return Some(id) };
        let key = (id, goal.text.to_string());
        if let Some(known) = self.narrowed.get(&key) {
            return Some(*known);
        }
        let machine = narrow(&model.languages[id], goal, scope)?;
        let name = self.taken.fresh(&format!("{}.{}", language.text, goal.text));
        let language =
            Language { name: self.taken[name].clone(), definition: Definition::Machine(machine) };
        Some(*self.narrowed.entry(key).or_insert(model.languages.push_and_get_key(language)))
    }
}

fn narrow<'a>(language: &Language, goal: &Name<'a>, scope: &mut Scope<'a, '_>) -> Option<Machine> {
    let Definition::Machine(machine) = &language.definition else {
        return scope.fail(|| {
            Diagnostic::new(goal.at, format!("{} is no machine", shown(&language.name)))
                .help("`M.name` picks the `reach` lines of that name from a machine")
        });
    };
    let names = || machine.targets.iter().filter_map(|target| target.name.as_deref());
    if !names().contains(&&*goal.text) {
        if !scope.has_gaps {
            scope.report.error(|| {
                let known = names().unique().collect_vec();
                not_among(&shown(&language.name), "named `reach` line", goal, &known)
            });
        }
        return None;
    }
    // The transitions and the variables' names are not copied.
    let states: usize = machine.processes.iter().map(|process| process.states.len()).sum();
    let names = machine.channels.len() + machine.messages.len() + machine.symbols.len();
    let scanned = (machine.kinds.len() + machine.targets.len()) / 64;
    scope.spend(states + machine.stacks.len() + names + scanned, goal.at)?;
    Some(machine.with_only(&goal.text))
}
