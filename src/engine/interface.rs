//! What an engine is given, and what it finds.

use std::sync::OnceLock;
use std::time::Duration;

use super::scheduler::Priority;
use crate::base::{Budget, Result};
use crate::model::hint::Hints;
use crate::model::nested::NestedWord;
use crate::model::{Pattern, Word};
use crate::solving::Question;
use crate::solving::fold::tidy;
use crate::system::{Case, Direction, Evidence, View};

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
    /// The engine has nothing more to try.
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

/// An engine runs from its start to its end. It is paused whenever it consults the budget
/// outside its turn, and an error from the budget ends it for good.
pub struct Job<'a> {
    pub question: Question<'a>,
    pub budget: &'a Budget,
    pub covered: &'a Covered,
}

/// What an engine knows to hold no witness.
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

pub struct Engine<'c, 'a> {
    /// For the progress line and `--stats`.
    pub name: &'static str,
    pub priority: Priority,
    knows_integers: bool,
    fits: Box<Fits<'c, 'a>>,
    run: Box<Run<'c, 'a>>,
}

/// For an engine that may answer at once.
pub const EAGER: Priority = Priority { delay: Duration::ZERO, weight: 1 };
/// For an engine whose witnesses are longer than those of an exhaustive one.
pub const SECOND: Priority = Priority { delay: Duration::from_micros(500), weight: 1 };
/// Starting a solver takes longer than an easy question does.
pub const WITH_SOLVER: Priority = Priority { delay: Duration::from_millis(2), weight: 1 };
/// For an engine that seldom gains from more time.
pub const MODEST: Priority = Priority { delay: Duration::from_millis(1), weight: 3 };
/// For an engine that seldom succeeds where the others are at home.
pub const LAST_RESORT: Priority = Priority { delay: Duration::from_millis(30), weight: 6 };

const AWAY_WEIGHT: u32 = 8;

impl<'c, 'a> Engine<'c, 'a> {
    pub fn new<Form: 'c>(
        name: &'static str,
        priority: Priority,
        view: fn(&'c Case<'a>, &Budget) -> Result<Option<View<&'c Form>>>,
        search: fn(&Form, &Job) -> Result<Finding>,
    ) -> Self {
        let run = move |case: &'c Case<'a>, job: &Job| {
            let Some(View { form, direction }) = view(case, job.budget)? else { return Ok(None) };
            Ok(Some(View { form: search(form, job)?, direction }))
        };
        let fits = move |case: &'c Case<'a>, budget: &Budget| Ok(view(case, budget)?.is_some());
        Self { name, priority, knows_integers: false, fits: Box::new(fits), run: Box::new(run) }
    }

    pub fn for_integers(self) -> Self {
        Self { knows_integers: true, ..self }
    }

    /// On an integer program, most of the time goes to the engines that are made for it.
    pub fn priority_on(&self, case: &Case) -> Priority {
        let is_away = !self.knows_integers && case.is_integer_program();
        Priority {
            weight: self.priority.weight * if is_away { AWAY_WEIGHT } else { 1 },
            ..self.priority
        }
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
