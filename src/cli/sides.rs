//! The two sides of a comparison, each from a file of its own: `FILE` or `FILE:NAME`.

use std::path::Path;

use itertools::Itertools;

use super::console;
use super::input::{Input, source};
use crate::base::{Error, Limits, Result};
use crate::model::{LanguageId, Model};
use crate::syntax::report::shown;
use crate::syntax::{self, Overrides, Source};

struct Side<'a> {
    /// As it was typed. This names the language in the answer.
    label: &'a Path,
    file: &'a Path,
    name: Option<&'a str>,
}

/// A model of the two languages, whose one check names both. The first is the `input`'s.
pub fn load(input: &Input, second: &Path, frame: &Overrides, limits: &Limits) -> Result<Model> {
    let [left, right] = [&*input.path, second].map(Side::new);
    let bare = Overrides { without_checks: true, ..Overrides::default() };
    let mut both = Model::default();
    let mut file = input.read(&source(left.file)?, &bare, limits)?;
    left.add_to(&mut both, &file)?;
    if right.file != left.file {
        let is_language = file.languages.iter().any(|language| second == &*language.name);
        if is_language && !second.exists() {
            let name = shown(&second.to_string_lossy());
            return Err(Error::Usage(format!("give a second language to compare {name} with")));
        }
        file = input.read(&source(right.file)?, &bare, limits)?;
    }
    right.add_to(&mut both, &file)?;
    let names = both.languages.iter().map(|language| &language.name).join(" ");
    let loaded = syntax::parse_with(&Source::new("FILE", &names), frame, limits, |_, _| {
        Ok((both, Vec::new()))
    })?;
    console::warnings(&loaded.warnings);
    Ok(loaded.model)
}

impl<'a> Side<'a> {
    /// A file's own name may hold a colon, so the longest start that names a file counts.
    fn new(label: &'a Path) -> Self {
        let text = label.to_str().filter(|_| !label.exists()).unwrap_or_default();
        let mut cuts = text.rmatch_indices(':').map(|(at, _)| (&text[..at], &text[at + 1..]));
        match cuts.find(|&(file, _)| file == "-" || Path::new(file).exists()) {
            Some((file, name)) => Self { label, file: file.as_ref(), name: Some(name) },
            None => Self { label, file: label, name: None },
        }
    }

    fn add_to(&self, both: &mut Model, file: &Model) -> Result<()> {
        both.adopt(self.label.to_string_lossy().into_owned(), file, self.pick(file)?);
        Ok(())
    }

    fn pick(&self, model: &Model) -> Result<LanguageId> {
        let wanted = self.name.map(|name| Source::new("NAME", name).text);
        let fits =
            |&id: &LanguageId| wanted.as_ref().is_none_or(|n| *n == model.languages[id].name);
        model.languages.keys().filter(fits).exactly_one().map_err(|_| {
            let file = self.file.display();
            let Some(first) = model.languages.first() else {
                return Error::Usage(format!("{file} has no language"));
            };
            let names = model.languages.iter().take(12).map(|each| shown(&each.name)).join(", ");
            let more = if model.languages.len() > 12 { ", and more" } else { "" };
            let lack = wanted.as_ref().map_or("several languages".to_owned(), |name| {
                format!("no language called {}", shown(name))
            });
            let example = shown(&format!("{file}:{}", first.name)).replace('"', "");
            Error::Usage(format!("{file} has {lack}; pick one of {names}{more}, as in {example}"))
        })
    }
}
