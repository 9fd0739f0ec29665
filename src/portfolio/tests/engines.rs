//! Each row of the table of engines faces the interpreter, alone, on random checks.

use std::collections::BTreeMap;
use std::thread;

use itertools::Itertools;

use super::samples::{self, Sample};
use super::support::alone;
use crate::base::{Budget, Limit};
use crate::engine::interface::Finding;
use crate::portfolio::table;
use crate::system::Case;
use crate::testing;

const WITNESS: &str = "witness";
const EXHAUSTED: &str = "exhausted state space";
const INVARIANT: &str = "inductive invariant";

struct Trial {
    samples: fn(u64) -> Vec<Sample>,
    seeds: u64,
    /// Later seeds that reach an outcome which the first ones miss.
    rare: &'static [u64],
    /// The limit on products.
    size: usize,
    /// Each row with the least number of its verdicts, and the outcomes that must be among them.
    rows: &'static [(&'static str, usize, &'static [&'static str])],
}

#[rustfmt::skip]
const TRIALS: &[Trial] = &[
    Trial { samples: samples::nets, seeds: 500, rare: &[], size: 4_000, rows: &[
        ("structural-reduction", 40, &["mutual exclusion analysis", "state equation"]),
        ("stubborn-sets (net)", 200, &[WITNESS, EXHAUSTED]),
        ("karp-miller", 200, &[WITNESS, EXHAUSTED, "coverability set"]),
        ("backward-coverability", 200, &[WITNESS, "backward coverability"]),
        ("directed-reachability", 200, &[WITNESS, "exhausted state space, pruned by the state equation"]),
        ("decision-diagrams", 6, &["exhausted state space, as a decision diagram"]),
    ] },
    Trial { samples: samples::nets, seeds: 50, rare: &[], size: 4_000, rows: &[
        ("state-equation", 20, &[WITNESS, "state equation"]),
    ] },
    Trial { samples: samples::nets, seeds: 40, rare: &[], size: 400, rows: &[
        ("random-walks", 15, &[WITNESS]),
        ("random-walks (net)", 15, &[WITNESS]),
    ] },
    Trial { samples: samples::nets_with_large_numbers, seeds: 6, rare: &[], size: 4_000, rows: &[
        ("state-equation (large numbers)", 4, &[WITNESS, "state equation"]),
        ("patterns (rounds)", 2, &[WITNESS]),
    ] },
    Trial { samples: samples::programs, seeds: 60, rare: &[], size: 1_000_000, rows: &[
        ("widening", 10, &[INVARIANT]),
        ("acceleration", 45, &[WITNESS]),
    ] },
    Trial { samples: samples::programs, seeds: 40, rare: &[], size: 1_000_000, rows: &[
        ("spacer", 25, &[WITNESS, INVARIANT]),
    ] },
    Trial { samples: samples::protocols, seeds: 120, rare: &[], size: 4_000, rows: &[
        ("stubborn-sets", 500, &[
            WITNESS,
            "exhausted state space, after partial-order reduction",
            "exhausted state space with summarised storage",
            "exhausted state space with summarised storage, after partial-order reduction",
        ]),
    ] },
    Trial { samples: samples::single_words, seeds: 120, rare: &[], size: 8_000, rows: ON_SYSTEMS },
    Trial { samples: samples::conjunctions, seeds: 120, rare: &[], size: 8_000, rows: ON_SYSTEMS },
    Trial { samples: samples::ends_of_runs, seeds: 220, rare: &[], size: 8_000, rows: &[
        ("stubborn-sets", 100, &[WITNESS]),
        ("pushdown-reachability", 25, &[WITNESS]),
        ("structural-reduction", 0, &[]),
        ("karp-miller", 80, &[WITNESS]),
        ("backward-coverability", 70, &[WITNESS]),
    ] },
    Trial { samples: samples::languages, seeds: 200, rare: &[], size: 4_000, rows: &[
        ("regular-approximation", 100, &[WITNESS, EXHAUSTED, "regular over-approximation"]),
    ] },
    Trial { samples: samples::languages, seeds: 30, rare: &[55], size: 1_000, rows: &[
        ("parikh-images", 5, &["Parikh images", "Parikh images of adjacent letters"]),
        ("patterns (complete)", 10, &[WITNESS, "complete pattern"]),
    ] },
    Trial { samples: samples::languages, seeds: 8, rare: &[], size: 3_000, rows: &[
        ("patterns (cycles)", 3, &[WITNESS]),
        ("enumeration (DFAs)", 2, &[WITNESS]),
    ] },
    Trial { samples: samples::grammars, seeds: 60, rare: &[], size: 5_000, rows: &[
        ("enumeration (grammars)", 50, &[WITNESS, EXHAUSTED, "the same normal form"]),
        ("deterministic-product", 50, &[WITNESS, "deterministic product"]),
    ] },
    Trial { samples: samples::grammars, seeds: 25, rare: &[], size: 5_000, rows: &[
        ("korenjak-hopcroft", 30, &[WITNESS, "induction"]),
        ("korenjak-hopcroft (mirrored)", 30, &[WITNESS, "induction"]),
        ("sampling", 4, &[WITNESS]),
    ] },
    Trial { samples: samples::grammars, seeds: 3, rare: &[], size: 5_000, rows: &[
        ("patterns (complete)", 2, &["complete pattern"]),
        ("parikh-images (complements)", 2, &["Parikh images"]),
    ] },
];

/// A false witness from an exact view is an error, so these test the views in both directions.
const ON_SYSTEMS: &[(&str, usize, &[&str])] = &[
    ("stubborn-sets", 70, &[WITNESS, EXHAUSTED]),
    ("pushdown-reachability", 12, &[WITNESS, "pushdown reachability"]),
    ("structural-reduction", 10, &[]),
    ("karp-miller", 50, &[WITNESS]),
    ("backward-coverability", 50, &[WITNESS]),
];

impl Trial {
    /// Each witness is replayed. No proof may stand against a word that anybody has found.
    fn run(&self) {
        let budget = Budget::default().capped(Limit::Product, self.size).capped(Limit::Blocks, 200);
        let mut outcomes: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for seed in testing::seeds(self.seeds, self.rare) {
            for sample in (self.samples)(seed) {
                let case = Case::new(&sample.model, sample.expression.clone());
                let (mut has_witness, mut prover) = (false, None);
                for &(row, ..) in self.rows {
                    let outcome = match alone(row, &case, &budget.with_fuel(20_000)) {
                        Ok(Finding::Proof(reason)) => reason,
                        Ok(Finding::Witness { .. }) => WITNESS.to_owned(),
                        Err(error) if !error.is_inconclusive() => {
                            panic!("{row}, seed {seed}: {error}")
                        }
                        _ => continue,
                    };
                    if outcome == WITNESS {
                        has_witness = true
                    } else {
                        prover = Some(row)
                    }
                    outcomes.entry(row).or_default().push(outcome);
                }
                let false_prover = prover.filter(|_| has_witness || sample.has_word());
                assert_eq!(false_prover, None, "seed {seed}");
            }
        }
        for &(row, least, wanted) in self.rows {
            let own = outcomes.remove(row).unwrap_or_default();
            let counts = own.iter().map(String::as_str).counts();
            let has_all = wanted.iter().all(|outcome| counts.contains_key(outcome));
            assert!(own.len() >= least && has_all, "{row}: {counts:?}");
        }
    }
}

#[test]
fn every_engine_gives_verdicts_and_none_is_wrong() {
    for (engine, row) in table::rows(&[]).iter().filter(|row| row.1.decides) {
        let (name, mut tried) = (row.label(*engine), TRIALS.iter().flat_map(|trial| trial.rows));
        assert!(tried.any(|it| it.0 == name && it.1 > 0), "{name} needs a trial");
    }
    thread::scope(|scope| {
        for trial in TRIALS {
            Budget::default().limits.spawn(scope, || trial.run()).unwrap();
        }
    });
}
