//! The `.mh` language: text to [`Model`], and back.
//!
//! `parse` makes a syntax tree whose names are slices of the text, and `resolve` turns it into a
//! model; `lint` looks at both for likely slips. A slice is its own span, so `report` can point at
//! it in whichever text it came from.

mod ast;
pub mod lint;
mod mentions;
mod names;
mod packing;
mod parse;
pub mod print;
pub mod report;
mod resolve;
mod round;
pub mod scan;
pub mod source;
#[cfg(test)]
pub mod tests;

pub use source::Source;

use crate::base::{Limits, Names, Result};
use crate::model::nested::NestedWord;
use crate::model::{Letter, Model};
use report::Report;
use resolve::Scope;

/// What the command line says about the constants and the checks of a file.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// Each is `NAME=VALUE`, and replaces the value of a constant.
    pub settings: Vec<String>,
    /// Keeps only the check of this name.
    pub check: Option<String>,
    /// Replaces the pattern of each check.
    pub within: Option<String>,
    /// Replaces the `where` of each check. A blank text removes it.
    pub constraint: Option<String>,
    /// If there are any, their intersection replaces all checks.
    pub languages: Vec<String>,
    /// Leaves out the file's checks.
    pub without_checks: bool,
}

#[derive(Clone, Debug)]
pub struct Loaded {
    pub model: Model,
    /// Rendered, with their places.
    pub warnings: Vec<String>,
}

pub fn parse(source: &Source, overrides: &Overrides, limits: &Limits) -> Result<Loaded> {
    load(source, overrides, limits, |text, settings, scope| {
        let mut file = parse::file(text, limits, scope.report);
        let has_faults = scope.report.has_errors();
        resolve::define(std::mem::take(&mut file.constants), settings, scope);
        if has_faults {
            resolve::intact_parts(file, scope);
            return Err(scope.report.to_error(limits));
        }
        let (model, mentions) = resolve::languages(&file.languages, scope)?;
        if !scope.report.has_errors() {
            lint::languages(&file.languages, &mentions, &model, scope.report);
        }
        let checks = match (&file.languages[..], file.checks.is_empty()) {
            ([only], true) => vec![ast::Check::of_all([only.name.clone()])],
            _ => file.checks,
        };
        Ok((model, checks))
    })
}

/// A check on the first language of a text in another format.
pub struct Asked {
    pub name: String,
    /// Whether it is about the machine with only its `reach` lines of the same name.
    pub is_goal: bool,
}

/// Loads a text in another format. `read` gives its languages and its checks; without any, the
/// check is the intersection of all languages.
pub fn parse_with(
    source: &Source,
    overrides: &Overrides,
    limits: &Limits,
    read: impl for<'a> FnOnce(&'a str, &mut Report<'a>) -> Result<(Model, Vec<Asked>)>,
) -> Result<Loaded> {
    load(source, overrides, limits, |text, settings, scope| {
        let (model, asked) = read(text, scope.report)?;
        resolve::define(Vec::new(), settings, scope);
        scope.report.stop_on_error(limits)?;
        let name = |name: &str| ast::Name { text: name.to_owned().into(), at: &text[..0] };
        let languages = model.languages.iter().map(|language| name(&language.name));
        let check = |own: &Asked| {
            let goal = own.is_goal.then(|| name(&own.name));
            let operand = languages.clone().next().map(|language| ast::Operand { language, goal });
            ast::Check { name: Some(name(&own.name)), ..ast::Check::of_all(operand) }
        };
        let checks = match asked.is_empty() {
            true => vec![ast::Check::of_all(languages)],
            false => asked.iter().map(check).collect(),
        };
        Ok((model, checks))
    })
}

/// Reads a pattern whose counts are all fixed, as one word for each tape.
pub fn parse_word(
    text: &str,
    letters: &mut Names<Letter>,
    limits: &Limits,
) -> Result<Vec<NestedWord>> {
    let source = Source::new("the word", text);
    if source.text.trim().is_empty() {
        return Ok(vec![NestedWord::new()]);
    }
    let mut report = Report::new([&source]);
    let words = match report.accept(parse::pattern(&source.text, limits)) {
        Some(pattern) => resolve::words(pattern, letters, limits, &mut report)?,
        None => Vec::new(),
    };
    report.stop_on_error(limits)?;
    Ok(words)
}

fn load(
    source: &Source,
    overrides: &Overrides,
    limits: &Limits,
    read: impl for<'a> FnOnce(
        &'a str,
        Vec<ast::Constant<'a>>,
        &mut Scope<'a, '_>,
    ) -> Result<(Model, Vec<ast::WrittenCheck<'a>>)>,
) -> Result<Loaded> {
    let flag = |name, text: &Option<String>| text.as_ref().map(|text| Source::new(name, text));
    let wanted = overrides.check.as_ref().map(|name| Source::verbatim("--check", name));
    let within = flag("--within", &overrides.within);
    let constraint = flag("--where", &overrides.constraint);
    let named: Vec<_> = overrides.languages.iter().map(|name| Source::new("NAME", name)).collect();
    let settings: Vec<_> =
        overrides.settings.iter().map(|text| Source::new("--set", text)).collect();
    let flags =
        [&wanted, &within, &constraint].into_iter().flatten().chain(&named).chain(&settings);
    let mut report = Report::new([source].into_iter().chain(flags));

    let settings = settings.iter().map(|setting| parse::setting(&setting.text, limits));
    let settings = settings.filter_map(|setting| report.accept(setting)).collect();
    report.stop_on_error(limits)?;
    let scope = &mut Scope::new(limits, &mut report);
    let (mut model, mut checks) = read(&source.text, settings, scope)?;
    checks.retain(|_| !overrides.without_checks);
    if !named.is_empty() {
        let operands = named.iter().map(|name| resolve::operand_named(&name.text, &model));
        checks = vec![ast::Check::of_all(operands)];
    }
    let mut checks = resolve::select(checks, wanted.as_ref().map(|name| &*name.text), scope.report);
    if let Some(Source { text, .. }) = &within {
        let pattern = scope.report.accept(parse::pattern(text, limits));
        checks.iter_mut().for_each(|check| check.pattern = pattern.clone());
        if pattern.is_none() {
            scope.report.stop_on_error(limits)?;
        }
    }
    if let Some(Source { text, .. }) = &constraint {
        let given = Some(text).filter(|text| !text.trim().is_empty());
        let rule = given.and_then(|text| scope.report.accept(parse::constraint(text, limits)));
        checks.iter_mut().for_each(|check| check.constraint = rule.clone());
    }
    let checks = resolve::checks(checks, &mut model, scope)?;
    report.stop_on_error(limits)?;
    lint::checks(&checks, &model, &mut report);
    Ok(Loaded { model, warnings: report.into_warnings() })
}
