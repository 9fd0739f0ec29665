//! Benchmarks from the user's own models, at several sizes of pattern.
//!
//! A status rests on a replayed witness in the pattern or on a proof for all words, never on a
//! file's `expect` or on a solver's `unsat` for the formula.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::benchmark::{self, Category, Credit, Header};
use super::sources::ModelFile;
use crate::base::{Budget, Error, Limit, Result, Stats};
use crate::encode::{self, Encoding};
use crate::import::{self, Imported, Options};
use crate::model::{Check, Expectation, Model};
use crate::portfolio::choice::{Knowledge, Survey};
use crate::portfolio::decide;
use crate::presburger::Node;
use crate::solver::Solvers;
use crate::solving::{Search, Verdict};
use crate::syntax::{Overrides, Source};

/// The library takes no larger file.
const MOST_BYTES: usize = 50_000_000;
/// A status is worth more time than a pattern for one script is.
const EFFORT: usize = 8;

pub struct Derivation {
    pub folder: PathBuf,
    pub options: Options,
    pub credit: Credit,
    /// Whose models they are.
    pub origin: String,
    pub category: Category,
    /// In blocks.
    pub sizes: Vec<usize>,
    pub most_checks: usize,
    /// For checks that the search without a solver leaves open.
    pub solving: Option<(Solvers, Option<Duration>)>,
}

/// What the manifest says of a benchmark.
pub struct Facts {
    pub check: String,
    pub blocks: usize,
    pub logic: &'static str,
    pub verdict: Option<Expectation>,
    pub evidence: String,
    /// Equal for equal formulas, whatever their comments say.
    pub fingerprint: u64,
}

impl Derivation {
    pub fn load(&self, file: &ModelFile, budget: &Budget) -> Result<Imported> {
        let open = |path: &PathBuf| Source::open(&self.folder.join(path));
        let properties = file.properties.as_ref().map(open).transpose()?;
        let options = Options { properties, ..self.options.clone() };
        let imported =
            import::load(&open(&file.path)?, &options, &Overrides::default(), &budget.limits)?;
        match imported.model.checks.is_empty() {
            true => Err(Error::Unsupported("it has no check that can be asked".to_owned())),
            false => Ok(imported),
        }
    }

    /// Evenly spread over the file.
    pub fn checks<'m>(&self, model: &'m Model) -> impl Iterator<Item = &'m Check> {
        let (all, taken) = (model.checks.len(), model.checks.len().min(self.most_checks));
        (0..taken).map(move |place| &model.checks[place * all / taken])
    }

    /// The check with each of its patterns, and what is known of that.
    pub fn questions(
        &self,
        model: &Arc<Model>,
        check: &Check,
        budget: &Budget,
    ) -> Result<Vec<(Check, Knowledge)>> {
        budget.check(Limit::Blocks, self.sizes.iter().copied().max().unwrap_or(0))?;
        let mut survey = Survey::new(model, &check.expression, EFFORT, budget, &Stats::default())?;
        if check.pattern.is_some() {
            let knowledge = match survey.proof() {
                Some(reason) => Knowledge::Proof(reason.to_owned()),
                None => match self.solve(model, check, budget)? {
                    Some(Verdict::Nonempty(witness)) if witness.replayed => Knowledge::Witness,
                    _ => Knowledge::Nothing,
                },
            };
            return Ok(vec![(check.clone(), knowledge)]);
        }
        if !survey.is_decided() {
            self.solve(model, check, budget)?.inspect(|verdict| survey.learn(verdict));
        }
        let choices = self.sizes.iter().sorted().map(|&blocks| survey.of_size(blocks)).dedup();
        Ok(choices
            .map(|it| (Check { pattern: Some(it.pattern), ..check.clone() }, it.knowledge))
            .collect())
    }

    fn solve(&self, model: &Arc<Model>, check: &Check, budget: &Budget) -> Result<Option<Verdict>> {
        let Some((solvers, time)) = &self.solving else { return Ok(None) };
        decide(model, check, &Search::new(solvers.clone()), &budget.within(*time)).map(Some)
    }

    pub fn benchmark(
        &self,
        file: &ModelFile,
        model: &Model,
        (check, knowledge): (Check, Knowledge),
        budget: &Budget,
    ) -> Result<(Facts, Vec<u8>)> {
        // In a benchmark, the quantifiers are the solver's job.
        let budget = &budget.capped(Limit::Project, 0);
        let script = encode::compile(model, &check, Encoding::Auto, budget, &Stats::default())?;
        if matches!(script.store.node(script.body), Node::Constant(_)) {
            return Err(Error::Unsupported("its formula is a constant".to_owned()));
        }
        let (verdict, evidence) = match knowledge {
            Knowledge::Witness => (Some(Expectation::Nonempty), "a replayed witness".to_owned()),
            Knowledge::Proof(reason) => (Some(Expectation::Empty), reason),
            Knowledge::Complete | Knowledge::Nothing => (None, String::new()),
        };
        let (name, path) = (&check.name, file.path.display());
        let description = format!(
            "Is a word of a bounded pattern accepted? Check {name} of the model {path}, from: {}",
            self.origin
        );
        let header = Header { credit: &self.credit, category: self.category, verdict, description };
        let mut bytes = Vec::new();
        benchmark::write(&header, &script, &mut bytes).map_err(Error::io("print a benchmark"))?;
        if bytes.len() >= MOST_BYTES {
            return Err(Error::Unsupported("the library takes no file of 50 MB".to_owned()));
        }
        let blocks = check.pattern.map_or(0, |pattern| pattern.blocks.len());
        let (logic, fingerprint) = (script.logic(), fingerprint(&bytes));
        Ok((Facts { check: check.name, blocks, logic, verdict, evidence, fingerprint }, bytes))
    }
}

fn fingerprint(benchmark: &[u8]) -> u64 {
    let lines = benchmark.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let formula = lines.skip_while(|line| !line.starts_with(b"(set-info :status")).skip(1);
    let mut hasher = DefaultHasher::new();
    formula
        .filter(|line| !line.is_empty() && !line.starts_with(b";"))
        .for_each(|line| line.hash(&mut hasher));
    hasher.finish()
}
