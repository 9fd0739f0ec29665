//! Reads a model in any of the formats that we know.

mod cfg;
mod claim;
pub mod dimacs;
mod horn;
mod jflap;
mod kmc;
mod normalise;
mod options;
mod pnml;
mod single;
mod spec;
#[cfg(test)]
mod tests;
mod updates;
mod xml;

use std::path::Path;

pub use claim::{Claim, Sense};
pub use options::{Format, Options};

use crate::base::{Error, Limits, Result, Set};
use crate::model::Model;
use crate::syntax::report::Report;
use crate::syntax::scan::leading_word;
use crate::syntax::source::with_plain_line_ends;
use crate::syntax::{self, Asked, Loaded, Overrides, Source};

impl Format {
    /// Goes by the extension if it is one of ours, also before `.gz`, and otherwise by how the text
    /// starts.
    pub(crate) fn of(source: &Source) -> Self {
        let name = source.name.to_ascii_lowercase();
        let extension = Path::new(name.trim_end_matches(".gz")).extension().unwrap_or_default();
        let named = Self::ALL.into_iter().find(|format| extension == format.name());
        named.unwrap_or_else(|| match spec::skip(&with_plain_line_ends(&source.text)) {
            text if text.starts_with('<') => match xml::root_tag(text) {
                Some("pnml" | "property-set") => Self::Pnml,
                _ => Self::Jflap,
            },
            text if horn::is_next(text) => Self::Horn,
            text if text.starts_with([';', '(']) => Self::Cfg,
            text if kmc::is_next(text) => Self::Kmc,
            text if leading_word(text) == "vars" => Self::Spec,
            _ => Self::Mh,
        })
    }
}

#[derive(Clone, Debug)]
pub struct Imported {
    pub model: Model,
    /// Rendered, with their places.
    pub warnings: Vec<String>,
    /// In the order of the file. Either each check has one, or none has.
    pub claims: Vec<Claim>,
}

pub fn load(
    source: &Source,
    options: &Options,
    overrides: &Overrides,
    limits: &Limits,
) -> Result<Imported> {
    let format = options.format.unwrap_or_else(|| Format::of(source));
    if options.properties.is_some() && format != Format::Pnml {
        let name = &source.name;
        return Err(Error::Usage(format!(
            "--properties is for a net in PNML, which {name} is not"
        )));
    }
    let source = &source.map(|text| normalise::text(format, text));
    let mut claims = Vec::new();
    let Loaded { mut model, warnings } = match format {
        Format::Mh => syntax::parse(source, overrides, limits)?,
        _ => syntax::parse_with(source, overrides, limits, |text, report| {
            let model;
            (model, claims) = read(format, text, options, limits, report)?;
            let asked = |claim: &Claim| Asked {
                name: claim.check.clone(),
                is_goal: matches!(claim.sense, Sense::HoldsIf(_) | Sense::Examination(_)),
            };
            Ok((model, claims.iter().map(asked).collect()))
        })?,
    };
    let chosen: Set<_> = model.checks.iter().map(|check| &check.name).collect();
    claims.retain(|claim| overrides.languages.is_empty() && chosen.contains(&claim.check));
    // Up to here an unsupported property has had a check, so that `--check` can name it.
    let mut senses = claims.iter().map(|claim| &claim.sense);
    model.checks.retain(|_| !matches!(senses.next(), Some(Sense::Unsupported(_))));
    Ok(Imported { model, warnings, claims })
}

fn read<'a>(
    format: Format,
    text: &'a str,
    options: &Options,
    limits: &Limits,
    report: &mut Report<'a>,
) -> Result<(Model, Vec<Claim>)> {
    let read = match format {
        Format::Pnml => return pnml::read(text, options, limits, report),
        Format::Horn => return horn::read(text, limits, report),
        Format::Spec => spec::read,
        Format::Kmc => kmc::read,
        Format::Cfg => cfg::read,
        Format::Jflap => jflap::read,
        Format::Mh => return Err(Error::Internal("`.mh` is not imported".to_owned())),
    };
    Ok((read(text, options, limits, report)?, Vec::new()))
}
