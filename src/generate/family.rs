//! The list of families, and how a member is made.

use std::ops::RangeInclusive;

use super::benchmark::Category;
use super::random::{MOST_DRAWS, Random};
use super::text::verdict;
use super::{knapsack, ladders, numbers, satisfiability, systems};
use crate::base::{Error, Result};
use crate::import::dimacs::Cnf;
use crate::model::Expectation;

pub struct Family {
    pub name: &'static str,
    pub about: &'static str,
    /// What the size counts.
    pub unit: &'static str,
    pub sizes: RangeInclusive<usize>,
    pub category: Category,
    make: Make,
}

enum Make {
    /// Gives the verdict that is asked for.
    Steered(fn(usize, Expectation, &mut Random) -> Result<String>),
    /// Gives a random instance, with its verdict if that can be found out.
    Drawn(fn(usize, &mut Random) -> (String, Option<Expectation>)),
    FromCnf(fn(&Cnf) -> String),
}

const fn family(
    name: &'static str,
    sizes: RangeInclusive<usize>,
    unit: &'static str,
    about: &'static str,
    make: Make,
) -> Family {
    let category =
        if matches!(make, Make::Steered(_)) { Category::Crafted } else { Category::Random };
    Family { name, about, unit, sizes, category, make }
}

#[rustfmt::skip]
pub static FAMILIES: [Family; 15] = [
    family("sat-counters", 3..=20_000, "variables", "3SAT as a counter machine", Make::FromCnf(satisfiability::counters)),
    family("sat-channels", 3..=20_000, "variables", "3SAT as a communicating machine", Make::FromCnf(satisfiability::channels)),
    family("subset-sum", 2..=60, "numbers", "subset sum as two grammars on b*", Make::Drawn(numbers::subset_sum)),
    family("knapsack", 2..=16, "circuit inputs", "succinct knapsack as an automaton on (0 1)*", Make::Drawn(knapsack::succinct)),
    family("ledger", 2..=60, "bookings", "can some bookings balance several accounts at once?", Make::Drawn(numbers::ledger)),
    family("recursion", 2..=50, "procedures", "can a recursive program spend a budget exactly?", Make::Steered(numbers::recursion)),
    family("inclusion", 2..=50, "coins", "is every long word a sum of coins? (quantified)", Make::Steered(numbers::inclusion)),
    family("protocol", 2..=5_000, "sequence numbers", "stop-and-wait, with or without a deep bug", Make::Steered(systems::protocol)),
    family("threads", 1..=100, "locks", "recursive threads that compete for locks", Make::Steered(systems::threads)),
    family("doubling", 1..=20_000, "stages", "a counter that is multiplied stage by stage", Make::Steered(ladders::doubling)),
    family("copy", 1..=5_000, "blocks in a quarter", "w&w for a palindrome w, with two heads", Make::Steered(ladders::copy)),
    family("queue-machine", 1..=10_000, "bursts", "periodic traffic on one channel", Make::Steered(ladders::queue_machine)),
    family("queue-automaton", 1..=10_000, "bursts", "the same, checked by two heads", Make::Steered(ladders::queue_automaton)),
    family("heads", 1..=200, "heads", "each head tests a divisibility", Make::Steered(ladders::heads)),
    family("dyck", 1..=1_000, "rounds of four blocks", "two grammars that match brackets differently", Make::Steered(ladders::dyck)),
];

impl Family {
    pub fn named(name: &str) -> Result<&'static Self> {
        FAMILIES.iter().find(|family| family.name == name).ok_or_else(|| {
            let near =
                crate::syntax::report::nearest(name, FAMILIES.iter().map(|family| family.name));
            let hint = near.map(|near| format!("did you mean {near}? ")).unwrap_or_default();
            Error::Usage(format!("there is no family {name:?}; {hint}`gen list` names them all"))
        })
    }

    pub fn takes_cnf(&self) -> bool {
        matches!(self.make, Make::FromCnf(_))
    }

    /// The text of a model with one check. Without a wish, the seed decides the verdict.
    pub fn model(&self, size: usize, seed: u64, wish: Option<Expectation>) -> Result<String> {
        if !self.sizes.contains(&size) {
            let (name, least, most) = (self.name, self.sizes.start(), self.sizes.end());
            return Err(Error::Usage(format!("{name} takes a --size from {least} to {most}")));
        }
        let random = &mut Random::new(seed);
        let (text, verdict) = match self.make {
            Make::Steered(make) => {
                let by_chance = verdict(random.coin());
                let verdict = wish.unwrap_or(by_chance);
                (make(size, verdict, random)?, Some(verdict))
            }
            Make::Drawn(make) => self.draw(wish, || make(size, random))?,
            Make::FromCnf(reduce) => {
                let (cnf, verdict) =
                    self.draw(wish, || satisfiability::draw(size, wish, random))?;
                (reduce(&cnf), verdict)
            }
        };
        Ok(self.framed(&format!("size {size}, seed {seed}"), &text, verdict))
    }

    pub fn model_of_cnf(&self, cnf: &Cnf, wish: Option<Expectation>) -> Result<String> {
        let Make::FromCnf(reduce) = self.make else {
            return Err(Error::Usage(format!("{} takes no DIMACS file", self.name)));
        };
        let verdict = satisfiability::decide(cnf);
        match wish.filter(|&wish| Some(wish) != verdict) {
            Some(wish) => {
                Err(Error::Usage(format!("the DIMACS file is not known to give {}", wish.name())))
            }
            None => Ok(self.framed("from a DIMACS file", &reduce(cnf), verdict)),
        }
    }

    fn draw<T>(
        &self,
        wish: Option<Expectation>,
        mut make: impl FnMut() -> (T, Option<Expectation>),
    ) -> Result<(T, Option<Expectation>)> {
        for _ in 0..MOST_DRAWS {
            match make() {
                drawn if wish.is_none() || drawn.1 == wish => return Ok(drawn),
                (_, None) => break,
                _ => {}
            }
        }
        Err(Error::Unsupported(format!(
            "found no member of {} of this size that is known to be {}; try another size, or no --expect",
            self.name,
            wish.map_or("", Expectation::name)
        )))
    }

    /// `text` ends with its check, so that `expect` can follow.
    fn framed(&self, origin: &str, text: &str, verdict: Option<Expectation>) -> String {
        let expect = verdict.map(|verdict| format!("  expect {}\n", verdict.name()));
        let expect = expect.unwrap_or_else(|| "# The verdict is not known.\n".to_owned());
        format!("# {}, {origin}: {}\n{}\n{expect}", self.name, self.about, text.trim_end())
    }
}
