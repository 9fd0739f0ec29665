//! What a strategy is given, and what it finds.

use std::sync::OnceLock;
use std::time::Duration;

use super::scheduler::Pace;
use crate::base::{Budget, Result};
use crate::model::hint::Hints;
use crate::model::nested::NestedWord;
use crate::model::{Pattern, Word};
use crate::search::forms::{Case, Direction, Evidence, View};
use crate::search::solving::Question;
use crate::search::solving::fold::tidy;

/// A finding speaks of the view. Whether it counts for the question is for the judge to say.
#[derive(Clone, Debug)]
pub enum Finding {
    /// A word for each tape. Without a pattern, one is made from the words.
    Witness { words: Vec<Word>, pattern: Option<Pattern> },
    /// A word on one tape whose loops may hold loops, with what its machines choose.
    Run { word: NestedWord, hints: Hints },
    /// There is no word at all, by the argument named.
    Proof(String),
    /// The same, by an invariant that anybody can check.
    Invariant(String, Evidence),
    /// The strategy has nothing more to try.
    Nothing,
}

impl Finding {
    pub fn word(word: Word) -> Self {
        Self::Witness { words: vec![word], pattern: None }
    }

    pub fn proof(reason: &str) -> Self {
        Self::Proof(reason.to_owned())
    }
}

/// A strategy runs from its start to its end. It is paused whenever it consults the budget
/// outside its turn, and an error from the budget ends it for good.
pub struct Job<'a> {
    pub question: Question<'a>,
    pub budget: &'a Budget,
    pub covered: &'a Covered,
}

/// What a strategy knows to hold no witness.
#[derive(Default)]
pub struct Covered {
    pub part: OnceLock<String>,
    /// All words over the model's letters up to this length.
    pub length: OnceLock<usize>,
}

impl Job<'_> {
    /// Says at the end what is known to hold no witness, such as "3 rounds".
    pub fn cover(&self, what: String) {
        _ = self.covered.part.set(what);
    }

    pub fn cover_count(&self, count: usize, unit: &str) {
        if count > 0 {
            self.cover(format!("{count} {unit}{}", if count == 1 { "" } else { "s" }));
        }
    }

    /// Says at the end that no word of at most this length is a witness.
    pub fn cover_length(&self, length: usize) {
        _ = self.covered.length.set(length);
    }

    pub fn holds(&self, words: &[Word]) -> Result<bool> {
        self.question.holds(words, self.budget)
    }

    /// A witness within the pattern, if there is one.
    pub fn witness_in(&self, pattern: Pattern, budget: &Budget) -> Result<Option<Finding>> {
        let tidied = |words: Vec<Word>| words.into_iter().map(tidy).collect();
        let found = self.question.words_within(pattern, budget)?;
        Ok(found.map(|words| Finding::Witness { words: tidied(words), pattern: None }))
    }
}

type Run<'c, 'a> = dyn Fn(&'c Case<'a>, &Job) -> Result<Option<View<Finding>>> + Sync + 'c;

type Fits<'c, 'a> = dyn Fn(&'c Case<'a>, &Budget) -> Result<bool> + Sync + 'c;

pub struct Strategy<'c, 'a> {
    /// For the progress line and `--stats`.
    pub name: &'static str,
    pub pace: Pace,
    knows_integers: bool,
    fits: Box<Fits<'c, 'a>>,
    run: Box<Run<'c, 'a>>,
}

/// For a strategy that may answer at once.
pub const EAGER: Pace = Pace { handicap: Duration::ZERO, toll: 1 };
/// For a strategy whose witnesses are longer than those of an exhaustive one.
pub const SECOND: Pace = Pace { handicap: Duration::from_micros(500), toll: 1 };
/// Starting a solver takes longer than an easy question does.
pub const WITH_SOLVER: Pace = Pace { handicap: Duration::from_millis(2), toll: 1 };
/// For a strategy that seldom gains from more time.
pub const MODEST: Pace = Pace { handicap: Duration::from_millis(1), toll: 3 };
/// For a strategy that seldom succeeds where the others are at home.
pub const LAST_RESORT: Pace = Pace { handicap: Duration::from_millis(30), toll: 6 };

const AWAY_TOLL: u32 = 8;

impl<'c, 'a> Strategy<'c, 'a> {
    pub fn new<Form: 'c>(
        name: &'static str,
        pace: Pace,
        view: fn(&'c Case<'a>, &Budget) -> Result<Option<View<&'c Form>>>,
        search: fn(&Form, &Job) -> Result<Finding>,
    ) -> Self {
        let run = move |case: &'c Case<'a>, job: &Job| {
            let Some(View { form, direction }) = view(case, job.budget)? else { return Ok(None) };
            Ok(Some(View { form: search(form, job)?, direction }))
        };
        let fits = move |case: &'c Case<'a>, budget: &Budget| Ok(view(case, budget)?.is_some());
        Self { name, pace, knows_integers: false, fits: Box::new(fits), run: Box::new(run) }
    }

    pub fn for_integers(self) -> Self {
        Self { knows_integers: true, ..self }
    }

    /// On an integer program, most of the time goes to the strategies that are made for it.
    pub fn pace_on(&self, case: &Case) -> Pace {
        let is_away = !self.knows_integers && case.is_integer_program();
        Pace { toll: self.pace.toll * if is_away { AWAY_TOLL } else { 1 }, ..self.pace }
    }

    /// Builds the view, if the case has it.
    pub fn fits(&self, case: &'c Case<'a>, budget: &Budget) -> Result<bool> {
        (self.fits)(case, budget)
    }

    /// `None` if the case has no such view.
    pub fn run(&self, case: &'c Case<'a>, job: &Job) -> Result<Option<(Finding, Direction)>> {
        Ok((self.run)(case, job)?.map(|found| (found.form, found.direction)))
    }
}
