//! `mhpda2smt gen`: models with a known verdict, and sets of benchmarks.

use std::path::PathBuf;

use clap::{Args, Subcommand, ValueHint};

use super::input::one_of;
use super::output::{self, Destination};
use super::progress::Activity;
use super::staging::{Staged, Staging};
use super::status::Status;
use super::{console, jobs, suite_from};
use crate::base::{Budget, Limits, Result};
use crate::generate::benchmark::{Credit, DEFAULT_LICENSE, Date, license};
use crate::generate::suite::{Entry, Shard, Suite};
use crate::generate::{FAMILIES, Family};
use crate::import::dimacs;
use crate::model::Expectation;

const EXAMPLES: &str = "\
Examples:
  mhpda2smt gen list
  mhpda2smt gen protocol --size 4 --expect nonempty
  mhpda2smt gen sat-counters --dimacs formula.cnf
  mhpda2smt gen suite --out set --author 'Our team' --date 2027-01-31";

const SUITE_EXAMPLES: &str = "\
Examples:
  mhpda2smt gen suite --out set --author 'Our team' --date 2027-01-31 --shard 1/4
  mhpda2smt gen suite --out set --author 'Our team' --date 2027-01-31 --from examples \\
    --credit 'the examples of mhpda2smt' --category crafted --license https://opensource.org/license/mit";

/// Write models with a known verdict, or a set of benchmarks
#[derive(Args)]
#[command(after_help = EXAMPLES, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
pub struct Arguments {
    #[command(subcommand)]
    other: Option<Other>,
    /// One of the families that `gen list` names
    #[arg(required = true)]
    family: Option<String>,
    /// What this counts depends on the family
    #[arg(long, value_name = "N", required_unless_present = "dimacs", conflicts_with = "dimacs")]
    size: Option<usize>,
    /// Chooses among the members of one size
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// The verdict that the model shall have [default: the seed decides]
    #[arg(long, value_parser = one_of(&[Expectation::Empty, Expectation::Nonempty], Expectation::name))]
    expect: Option<Expectation>,
    /// For sat-counters and sat-channels: reduce this formula, or - for standard input
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    dimacs: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Subcommand)]
enum Other {
    /// Name the families and their parameters
    #[command(after_help = "Examples:\n  mhpda2smt gen list")]
    List,
    /// Write a set in the layout of the SMT-LIB benchmark library
    #[command(after_help = SUITE_EXAMPLES)]
    Suite(Box<SuiteArguments>),
}

#[derive(Args)]
struct SuiteArguments {
    /// The folder to write to
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: PathBuf,
    /// Who made the set
    #[arg(long, value_name = "TEXT")]
    author: String,
    /// When it was made
    #[arg(long, value_name = "YYYY-MM-DD")]
    date: Date,
    /// The address of its licence
    #[arg(long, value_name = "URL", default_value = DEFAULT_LICENSE, value_parser = license)]
    license: String,
    /// Chooses among sets of the same shape
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Write only part I of N, counted from 1
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = shard)]
    shard: Shard,
    /// Write a few small files in place of the full set
    #[arg(long)]
    small: bool,
    /// Replace files that differ
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    own: suite_from::Arguments,
}

fn shard(text: &str) -> std::result::Result<Shard, &'static str> {
    let numbers = text.split_once('/').and_then(|(i, n)| Some((i.parse().ok()?, n.parse().ok()?)));
    let shard = numbers.map(|(index, of)| Shard { index, of });
    shard.filter(|shard| (1..=shard.of).contains(&shard.index)).ok_or("give I/N with I from 1 to N")
}

impl Arguments {
    pub fn run(&self, limits: &Limits) -> Result<Status> {
        match &self.other {
            Some(Other::List) => output::print_line(&list())?,
            Some(Other::Suite(suite)) => suite.run(limits)?,
            None => self.destination.write_text(&self.model(limits)?)?,
        }
        Ok(Status::Done)
    }

    fn model(&self, limits: &Limits) -> Result<String> {
        let family = Family::named(self.family.as_deref().unwrap_or_default())?;
        let Some(path) = &self.dimacs else {
            return family.model(self.size.unwrap_or_default(), self.seed, self.expect);
        };
        self.destination.spare(path)?;
        let (cnf, warnings) = dimacs::read(&super::input::source(path)?, limits)?;
        console::warnings(&warnings);
        family.model_of_cnf(&cnf, self.expect)
    }
}

fn list() -> String {
    let mut text = format!("{:<17}{:<35}what it is\n", "family", "--size");
    for family in &FAMILIES {
        let size = format!("{}, {} to {}", family.unit, family.sizes.start(), family.sizes.end());
        let dimacs = if family.takes_cnf() { "; or --dimacs FILE" } else { "" };
        text += &format!("{:<17}{size:<35}{}{dimacs}\n", family.name, family.about);
    }
    text + "\nEach takes --seed S and --expect empty|nonempty."
}

impl SuiteArguments {
    fn run(&self, limits: &Limits) -> Result<()> {
        let (author, date) = (Some(self.author.clone()), Some(self.date.clone()));
        let credit = Credit { author, date, license: self.license.clone() };
        let (staging, budget) = (Staging::new()?, Budget::new(limits.clone()));
        let files = match &self.own.from {
            Some(folder) => self.own.stage((folder, &self.out), credit, &staging, &budget)?,
            None => self.stage(credit, &staging, &budget)?,
        };
        staging.write(&self.out, &files, self.force)?;
        let benchmarks = files.iter().filter(|file| file.0.starts_with("non-incremental")).count();
        console::note(format_args!("{benchmarks} benchmarks are in {}", self.out.display()));
        Ok(())
    }

    fn stage(
        &self,
        credit: Credit,
        staging: &Staging,
        budget: &Budget,
    ) -> Result<Vec<(PathBuf, Staged)>> {
        let suite = Suite { credit, seed: self.seed, small: self.small };
        let activity = Activity::begin("suite", "starting");
        let entries = suite.entries()?;
        let (own, mut files) = (self.shard.pick(&entries), vec![suite.manifest(&entries)]);
        let make = |entry: &&Entry, budget: &Budget| suite.files(entry, budget);
        jobs::in_order(&own, jobs::cores(), budget, make, |entry, made| {
            activity.updater()(&entry.name());
            files.extend(made?);
            Ok(())
        })?;
        files.into_iter().map(|(path, bytes)| Ok((path, staging.hold(&bytes)?))).collect()
    }
}
