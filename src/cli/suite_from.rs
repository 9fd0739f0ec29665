//! `mhpda2smt gen suite --from`: a set of benchmarks from a folder of models.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueHint};
use itertools::Itertools;

use super::input::{Unset, answerable, one_of};
use super::progress::Activity;
use super::question::{Timeout, positive, seconds};
use super::staging::{Staged, Staging};
use super::{console, jobs};
use crate::base::{Budget, Error, Result};
use crate::generate::benchmark::{Category, Credit};
use crate::generate::catalogue::Catalogue;
use crate::generate::derived::{Derivation, Facts};
use crate::generate::sources::{self, ModelFile};
use crate::import;
use crate::smtlib::plain_text;
use crate::solver::Solvers;

#[derive(Args)]
#[group(skip)]
#[command(next_help_heading = "From your own models")]
pub struct Arguments {
    /// Make the set from the models in this folder. Needs --credit, --category and --license
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    #[arg(requires_all = ["credit", "category", "license"], conflicts_with_all = ["seed", "shard", "small"])]
    pub from: Option<PathBuf>,
    /// Whose models they are
    #[arg(long, value_name = "TEXT", requires = "from", value_parser = credit)]
    credit: Option<String>,
    /// Their category in the library
    #[arg(long, requires = "from", value_parser = one_of(&Category::ALL, Category::name))]
    category: Option<Category>,
    /// About how many blocks the patterns of a check shall have
    #[arg(long, value_name = "N,…", requires = "from", default_value = "1000,2000,4000")]
    #[arg(value_delimiter = ',', value_parser = positive)]
    sizes: Vec<usize>,
    /// Take at most so many checks from each file
    #[arg(long, value_name = "N", requires = "from", default_value_t = 4, value_parser = positive)]
    checks: usize,
    /// Let `solve` look for each missing status this long. The set may then differ between runs
    #[arg(long, value_name = "SECONDS", requires = "from", value_parser = seconds)]
    solve: Option<Timeout>,
    /// The initial value of a variable that `init` leaves out of a .spec file
    #[arg(long, value_name = "VALUE", requires = "from", value_enum, default_value_t)]
    unset: Unset,
    /// Let a .jff automaton accept by empty stack, not by final state
    #[arg(long, requires = "from")]
    empty_stack: bool,
}

fn credit(text: &str) -> std::result::Result<String, &'static str> {
    if text.trim().is_empty() { Err("say whose models they are") } else { Ok(text.to_owned()) }
}

/// A benchmark or the reason why there is none, with the part of the model that it is about.
type Outcome = (String, Result<(Facts, Staged)>);

impl Arguments {
    /// The files of the set, the manifest last.
    pub fn stage(
        &self,
        (folder, out): (&Path, &Path),
        credit: Credit,
        staging: &Staging,
        budget: &Budget,
    ) -> Result<Vec<(PathBuf, Staged)>> {
        let derivation = self.derivation(folder, credit);
        let sources = sources::find(folder, out)?;
        sources.skipped.iter().for_each(|(path, reason)| skip(&path.to_string_lossy(), reason));
        let activity = Activity::begin("suite", "starting");
        let (mut catalogue, mut files) = (Catalogue::new(&derivation.credit), Vec::new());
        let make = |file: &ModelFile, budget: &Budget| outcomes(&derivation, file, staging, budget);
        jobs::in_order(&sources.models, jobs::cores(), budget, make, |file, outcomes| {
            let paths = [&file.path].into_iter().chain(&file.properties);
            let name = paths.map(|path| path.display()).join(" with ");
            activity.updater()(&plain_text(&name));
            for (part, outcome) in outcomes? {
                let what = format!("{name}{part}");
                match outcome.map(|(facts, staged)| (catalogue.enter(file, &facts), staged)) {
                    Ok((Ok(path), staged)) => files.push((path, staged)),
                    Ok((Err(earlier), _)) => {
                        skip(&what, &format!("{earlier} has the same formula"))
                    }
                    Err(error @ Error::Internal(_)) => {
                        console::note(format_args!("the set stops at {}", plain_text(&what)));
                        return Err(error);
                    }
                    Err(error) => skip(&what, &error.to_string()),
                }
            }
            Ok(())
        })?;
        if files.is_empty() {
            let extensions = import::Format::ALL.map(import::Format::name).join(", .");
            let folder = folder.display();
            return Err(Error::Usage(format!(
                "no model in {folder} gives a benchmark; models end in .{extensions}"
            )));
        }
        let (path, bytes) = catalogue.manifest();
        files.push((path, staging.hold(&bytes)?));
        Ok(files)
    }

    fn derivation(&self, folder: &Path, credit: Credit) -> Derivation {
        let (unset_zero, empty_stack) = (self.unset == Unset::Zero, self.empty_stack);
        Derivation {
            folder: folder.to_owned(),
            options: import::Options { unset_zero, empty_stack, ..Default::default() },
            credit,
            origin: self.credit.clone().unwrap_or_default(),
            category: self.category.unwrap_or(Category::Crafted),
            sizes: self.sizes.clone(),
            most_checks: self.checks,
            solving: self.solve.map(|timeout| (Solvers::find(None), timeout.0)),
        }
    }
}

/// Only a failure of the staging is an error of the whole.
fn outcomes(
    derivation: &Derivation,
    file: &ModelFile,
    staging: &Staging,
    budget: &Budget,
) -> Result<Vec<Outcome>> {
    let model = match derivation.load(file, budget) {
        Ok(imported) => {
            console::warnings(&imported.warnings);
            Arc::new(answerable(imported))
        }
        Err(error) => return Ok(vec![(String::new(), Err(error))]),
    };
    let mut outcomes = Vec::new();
    for check in derivation.checks(&model) {
        let part = format!(", check {}", check.name);
        let questions = derivation.questions(&model, check, budget).unwrap_or_else(|error| {
            outcomes.push((part.clone(), Err(error)));
            Vec::new()
        });
        for question in questions {
            let blocks = question.0.pattern.as_ref().map_or(0, |pattern| pattern.blocks.len());
            let outcome = match derivation.benchmark(file, &model, question, budget) {
                Ok((facts, bytes)) => Ok((facts, staging.hold(&bytes)?)),
                Err(error) => Err(error),
            };
            outcomes.push((format!("{part} at {blocks} blocks"), outcome));
        }
    }
    Ok(outcomes)
}

/// A diagnostic is cut down to its message and its place.
fn skip(what: &str, reason: &str) {
    let lines =
        reason.lines().skip_while(|line| reason.contains("error: ") && !line.contains("error: "));
    let brief = lines.take(2).map(|line| line.trim().trim_start_matches("error: ")).join(" ");
    console::note(format_args!("skipped {}: {}", plain_text(what), plain_text(&brief)));
}
