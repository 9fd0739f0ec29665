//! Finds the languages that a check can write as `M.goal`.

use super::machine::machine;
use crate::base::{Common, Map, Set};
use crate::model::{Definition, LanguageId, Machine, Model};
use crate::syntax::names::name;

/// Those that are called so, are used, and are a machine with some of its `reach` lines, each with
/// its spelling.
pub fn narrowed(model: &Model) -> Map<LanguageId, String> {
    let used: Set<_> = model.checks.iter().flat_map(|check| check.expression.atoms()).collect();
    let text = |body: &Machine| machine("", body, &model.letters);
    // What the two have in common may be long, and need not be printed.
    let bare = |body: &Machine| Machine { transitions: Common::default(), ..body.clone() };
    let is_alike = |a: &Machine, b: &Machine| match a.transitions.is_shared_with(&b.transitions) {
        true if a.processes.is_empty() => text(&bare(a)) == text(&bare(b)),
        _ => text(a) == text(b),
    };
    let (mut declared, mut narrowed) = (Map::<&str, &Machine>::default(), Map::default());
    for (id, language) in model.languages.iter_enumerated() {
        let Definition::Machine(body) = &language.definition else { continue };
        let is_part = |&(whole, goal): &(&str, &str)| {
            let part = declared.get(whole).map(|whole| whole.with_only(goal));
            part.is_some_and(|part| !part.targets.is_empty() && is_alike(&part, body))
        };
        match language.name.split_once('.').filter(|_| used.contains(&id)).filter(is_part) {
            Some((whole, goal)) => {
                _ = narrowed.insert(id, format!("{}.{}", name(whole), name(goal)))
            }
            None => _ = declared.insert(&language.name, body),
        }
    }
    narrowed
}
