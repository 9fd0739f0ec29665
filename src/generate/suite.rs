//! A whole set of benchmarks in the library's layout, with their models and a manifest.

use std::path::PathBuf;

use itertools::Itertools;

use super::benchmark::{self, Credit, Header};
use super::family::Family;
use crate::base::{Budget, Error, Limit, Result, Stats};
use crate::encode::{self, Encoding};
use crate::model::Expectation::{self, Empty, Nonempty};
use crate::presburger::Script;
use crate::syntax::{self, Overrides, Source};

/// A family, the sizes of its empty members, and those of its nonempty ones.
type Plan = [(&'static str, &'static [usize], &'static [usize])];

/// The sizes are chosen by measuring; docs/performance.md has the method.
const FULL: &Plan = &[
    ("sat-counters", &[150, 180, 200], &[200, 350, 400, 450]),
    ("sat-channels", &[130, 150, 160, 170, 180, 190], &[150, 300]),
    ("subset-sum", &[18, 20, 21, 22, 23, 24, 26, 28], &[20, 24, 26, 28, 32]),
    ("knapsack", &[3], &[3]),
    ("ledger", &[20, 24, 26, 27, 28, 30, 32], &[24, 30, 31, 32, 34]),
    ("recursion", &[3, 5, 8, 9, 10, 12], &[4, 8, 10]),
    ("inclusion", &[3, 5, 6, 7, 8, 9, 10, 12], &[4, 6, 8, 12, 16, 20, 24]),
    ("protocol", &[4, 8, 10], &[6, 8, 12]),
    ("threads", &[8, 9, 10, 11, 12, 13], &[8, 12]),
    ("doubling", &[300], &[600]),
    ("copy", &[8, 16], &[16, 32]),
    ("queue-machine", &[20, 40], &[40, 80]),
    ("queue-automaton", &[20, 40], &[40, 80]),
    ("heads", &[12, 20], &[12, 20]),
    ("dyck", &[7], &[7, 9]),
];

const SMALL: &Plan = &[
    ("sat-counters", &[20], &[20]),
    ("sat-channels", &[10], &[10]),
    ("subset-sum", &[12], &[12]),
    ("ledger", &[22], &[22]),
    ("recursion", &[4], &[4]),
    ("inclusion", &[3], &[3]),
    ("protocol", &[2], &[2]),
    ("threads", &[4], &[4]),
    ("doubling", &[20], &[20]),
    ("copy", &[2], &[2]),
    ("queue-machine", &[3], &[3]),
    ("queue-automaton", &[3], &[3]),
    ("heads", &[4], &[4]),
    ("dyck", &[2], &[2]),
];

/// The only family with a `not`. The manifest must know the logic of files that other shards write.
const QUANTIFIED: &str = "inclusion";

/// A path within the set, and the content.
pub type File = (PathBuf, Vec<u8>);

pub struct Suite {
    pub credit: Credit,
    pub seed: u64,
    pub small: bool,
}

/// Every `of`-th benchmark, starting with number `index`, counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub index: usize,
    pub of: usize,
}

impl Shard {
    pub fn pick<T>(self, all: &[T]) -> Vec<&T> {
        all.iter().skip(self.index - 1).step_by(self.of).collect()
    }
}

pub struct Entry {
    family: &'static Family,
    size: usize,
    seed: u64,
    verdict: Expectation,
}

impl Entry {
    pub fn name(&self) -> String {
        let status = benchmark::status(Some(self.verdict));
        format!("{0}/{0}_{1:04}_s{2}_{status}", self.family.name, self.size, self.seed)
    }

    fn model_path(&self) -> String {
        format!("models/{}.mh", self.name())
    }

    fn logic(&self) -> &'static str {
        if self.family.name == QUANTIFIED { "LIA" } else { "QF_LIA" }
    }

    fn compile(&self, budget: &Budget) -> Result<(String, Script)> {
        // In a benchmark, the quantifiers are the solver's job.
        let budget = &budget.capped(Limit::Project, 0);
        let text = self.family.model(self.size, self.seed, Some(self.verdict))?;
        let source = Source::new(&self.name(), &text);
        let model = syntax::parse(&source, &Overrides::default(), &budget.limits)?.model;
        let script =
            encode::compile(&model, &model.checks[0], Encoding::Auto, budget, &Stats::default())?;
        Ok((text, script))
    }

    fn description(&self) -> String {
        let Self { family, size, seed, .. } = self;
        format!("Family {}: {} ({}: {size}, seed {seed})", family.name, family.about, family.unit)
    }
}

impl Suite {
    pub fn entries(&self) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for &(name, empty, nonempty) in if self.small { SMALL } else { FULL } {
            let family = Family::named(name)?;
            for (sizes, verdict) in [(empty, Empty), (nonempty, Nonempty)] {
                for &size in sizes {
                    let seed = self.seed.wrapping_mul(1000).wrapping_add(entries.len() as u64);
                    entries.push(Entry { family, size, seed, verdict });
                }
            }
        }
        Ok(entries)
    }

    fn path(&self, entry: &Entry) -> String {
        self.credit.path(entry.logic(), &entry.name())
    }

    pub fn manifest(&self, entries: &[Entry]) -> File {
        let row = |entry: &Entry| {
            let Entry { family, size, seed, verdict } = entry;
            let (path, model, logic) = (self.path(entry), entry.model_path(), entry.logic());
            let status = benchmark::status(Some(*verdict));
            format!("{path}\t{model}\t{}\t{size}\t{seed}\t{logic}\t{status}\n", family.name)
        };
        let rows = entries.iter().map(row).join("");
        let text = format!("file\tmodel\tfamily\tsize\tseed\tlogic\tstatus\n{rows}");
        ("manifest.tsv".into(), text.into_bytes())
    }

    /// The benchmark and its model.
    pub fn files(&self, entry: &Entry, budget: &Budget) -> Result<[File; 2]> {
        let (text, script) = entry.compile(budget)?;
        if script.logic() != entry.logic() {
            return Err(Error::Internal(format!("{} is not in {}", entry.name(), entry.logic())));
        }
        let header = Header {
            credit: &self.credit,
            category: entry.family.category,
            verdict: Some(entry.verdict),
            description: entry.description(),
        };
        let mut bytes = Vec::new();
        benchmark::write(&header, &script, &mut bytes).map_err(Error::io("print a benchmark"))?;
        Ok([(self.path(entry).into(), bytes), (entry.model_path().into(), text.into_bytes())])
    }
}
