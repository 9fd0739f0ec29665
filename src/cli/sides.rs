//! The two sides of a comparison, each from a file of its own: `FILE`, `FILE:NAME` or
//! `FILE:MACHINE.LINE`.

use std::path::Path;

use clap::ValueEnum;
use itertools::Itertools;

use super::console;
use super::input::{Input, source};
use crate::base::{Error, Limits, Result};
use crate::import::{self, Format, Options};
use crate::model::{LanguageId, Model};
use crate::syntax::report::shown;
use crate::syntax::{self, Overrides, Source};

struct Side<'a> {
    /// As it was typed. This names the language in the answer.
    label: &'a Path,
    file: &'a Path,
    name: Option<&'a str>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Which {
    Left,
    Right,
}

/// A model of the two languages, whose one check names both. The first is the `input`'s.
pub fn load(
    input: &Input,
    second: &Path,
    empty_stack_for: Option<Which>,
    frame: &Overrides,
    limits: &Limits,
) -> Result<Model> {
    let [left, right] = [&*input.path, second].map(Side::new);
    let (options, mut both) = (input.options()?, Model::default());
    let read = |side: &Side, which, text: &Source| {
        let options = options_for(text, &options, empty_stack_for == Some(which))?;
        let overrides = Overrides {
            settings: input.settings.clone(),
            languages: side.name.map(str::to_owned).into_iter().collect(),
            without_checks: true,
            ..Overrides::default()
        };
        import::load(text, &options, &overrides, limits)
    };
    let mut text = source(left.file)?;
    let first = read(&left, Which::Left, &text)?;
    console::warnings(&first.warnings);
    left.add_to(&mut both, &first.model)?;
    let mut has_net = format(&text, &options) == Format::Pnml;
    if right.file != left.file {
        let is_language = first.model.languages.iter().any(|language| second == &*language.name);
        if is_language && !second.exists() {
            let name = shown(&second.to_string_lossy());
            return Err(Error::Usage(format!("give a second language to compare {name} with")));
        }
        text = source(right.file)?;
        has_net |= format(&text, &options) == Format::Pnml;
    }
    if options.properties.is_some() && !has_net {
        return Err(Error::Usage(
            "--properties is for a net in PNML, which neither side is".to_owned(),
        ));
    }
    let mut last = read(&right, Which::Right, &text)?;
    last.warnings.retain(|warning| !first.warnings.contains(warning));
    console::warnings(&last.warnings);
    right.add_to(&mut both, &last.model)?;
    // The check finds its languages by name.
    if let [one, other] = &mut both.languages.raw[..]
        && one.name == other.name
        && (left.label != right.label || empty_stack_for.is_some())
    {
        one.name += " (left)";
        other.name += " (right)";
    }
    let names = both.languages.iter().map(|language| &language.name).join(" ");
    let loaded = syntax::parse_with(&Source::new("FILE", &names), frame, limits, |_, _| {
        Ok((both, Vec::new()))
    })?;
    console::warnings(&loaded.warnings);
    Ok(loaded.model)
}

fn format(text: &Source, options: &Options) -> Format {
    options.format.unwrap_or_else(|| Format::of(text))
}

/// Properties go only to a side that is a net.
fn options_for(text: &Source, common: &Options, by_empty_stack: bool) -> Result<Options> {
    let (format, name) = (format(text, common), &text.name);
    if by_empty_stack && format != Format::Jflap {
        let message = format!("--empty-stack-for is for a JFLAP file, which {name} is not");
        return Err(Error::Usage(message));
    }
    Ok(Options {
        empty_stack: common.empty_stack || by_empty_stack,
        properties: common.properties.clone().filter(|_| format == Format::Pnml),
        ..*common
    })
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

    /// A name has become the model's one check.
    fn pick(&self, model: &Model) -> Result<LanguageId> {
        if let Some(&named) = model.checks.first().and_then(|check| check.expression.as_atom()) {
            return Ok(named);
        }
        model.languages.keys().exactly_one().map_err(|_| {
            let file = self.file.display();
            let Some(first) = model.languages.first() else {
                return Error::Usage(format!("{file} has no language"));
            };
            let names = model.languages.iter().take(12).map(|each| shown(&each.name)).join(", ");
            let more = if model.languages.len() > 12 { ", and more" } else { "" };
            let example = shown(&format!("{file}:{}", first.name)).replace('"', "");
            Error::Usage(format!(
                "{file} has several languages; pick one of {names}{more}, as in {example}"
            ))
        })
    }
}
