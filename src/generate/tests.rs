//! Each reduction against brute force on its source problem, and each family against a solver.

use itertools::Itertools;

use super::knapsack::{self, Circuit};
use super::random::Random;
use super::text::verdict;
use super::{FAMILIES, Family, numbers, satisfiability};
use crate::base::{Budget, Stats};
use crate::encode::{self, Encoding};
use crate::import::dimacs::{Cnf, Literal};
use crate::interpret;
use crate::model::Expectation::{self, Empty, Nonempty};
use crate::model::Model;
use crate::solver::Solvers;
use crate::syntax::{self, Source};

fn parse(text: &str) -> Model {
    let source = Source::new("generated.mh", text);
    syntax::parse(&source, &Default::default(), &Default::default()).unwrap().model
}

fn solve(model: &Model) -> Expectation {
    let budget = Budget::default();
    let script =
        encode::compile(model, &model.checks[0], Encoding::Auto, &budget, &Stats::default());
    let (script, solvers) = (script.unwrap(), Solvers::find(None));
    let found = solvers.solve(&script.body(), script.is_quantified(), &["k1"], &budget);
    verdict(found.unwrap().is_some())
}

fn assert_both_answers(answers: impl Iterator<Item = bool>) {
    let counts = answers.counts();
    assert!(counts.len() == 2 && counts.values().all(|&count| count >= 3), "{counts:?}");
}

#[test]
fn small_members_have_the_verdict_that_was_asked_for() {
    for family in FAMILIES.iter().filter(|family| family.name != "knapsack") {
        let least = *family.sizes.start();
        let sizes = [least, least + 1];
        for ((seed, size), wish) in (0..).zip(sizes).cartesian_product([Empty, Nonempty]) {
            let text = family.model(size, seed, Some(wish)).unwrap();
            let model = parse(&text);
            assert_eq!((model.checks[0].expect, solve(&model)), (Some(wish), wish), "{text}");
        }
    }
}

#[test]
fn both_reductions_from_sat_agree_with_brute_force() {
    assert_both_answers((0..20).map(|seed| {
        let random = &mut Random::new(seed);
        let clause = |_| {
            let length = 1 + random.index(3);
            (0..length)
                .map(|_| Literal { variable: random.index(4), positive: random.coin() })
                .collect()
        };
        let cnf = Cnf {
            variables: (1..=4).map(|n| n.to_string()).collect(),
            clauses: (0..8).map(clause).collect(),
        };
        let holds = |bits: u8, each: &Literal| (bits >> each.variable & 1 == 1) == each.positive;
        let truth =
            (0..16).any(|bits| cnf.clauses.iter().all(|c| c.iter().any(|l| holds(bits, l))));
        assert_eq!(satisfiability::decide(&cnf), Some(verdict(truth)));
        for reduce in [satisfiability::counters, satisfiability::channels] {
            assert_eq!(solve(&parse(&reduce(&cnf))), verdict(truth), "seed {seed}");
        }
        truth
    }));
}

#[test]
fn a_planted_formula_is_satisfiable() {
    let (mut cnf, claimed) = satisfiability::draw(240, Some(Nonempty), &mut Random::new(1));
    cnf.clauses.truncate(1000);
    assert_eq!((claimed, satisfiability::decide(&cnf)), (Some(Nonempty), Some(Nonempty)));
}

fn is_subset_sum(numbers: &[u128], target: u128) -> bool {
    numbers.iter().powerset().any(|subset| subset.into_iter().sum::<u128>() == target)
}

#[test]
fn subset_sum_agrees_with_brute_force() {
    assert_both_answers((0..24).map(|seed| {
        let random = &mut Random::new(seed);
        let items = (0..5).map(|_| u128::from(random.between(1, 20))).collect_vec();
        let target = random.between(0, 50).into();
        let truth = is_subset_sum(&items, target);
        assert_eq!(numbers::has_subset_sum(&items, target), Some(truth));
        assert_eq!(solve(&parse(&numbers::subset_sum_model(&items, target))), verdict(truth));
        truth
    }));
}

#[test]
fn succinct_knapsack_agrees_with_brute_force() {
    assert_both_answers((0..40).map(|seed| {
        let circuit = Circuit::draw(2 + seed as usize % 3, &mut Random::new(seed));
        let all = circuit.numbers().unwrap();
        let mut model = parse(&knapsack::model(&circuit));
        // Long enough for every run of these sizes.
        let word =
            syntax::parse_word("(0 1)^400", &mut model.letters, &Default::default()).unwrap();
        let accepted =
            interpret::accepts_nested(&model, 0.into(), &word, &Budget::default()).unwrap();
        assert_eq!(accepted, is_subset_sum(&all[1..], all[0]), "seed {seed}: {all:?}");
        accepted
    }));
}

#[test]
fn the_largest_gap_is_that_of_brute_force() {
    for values in [vec![3, 5], vec![6, 9, 20], vec![11, 13, 17, 30]] {
        let mut payable = vec![true];
        for amount in 1..400 {
            payable.push(
                values.iter().any(|&coin| coin <= amount && payable[(amount - coin) as usize]),
            );
        }
        let gap = payable.iter().rposition(|payable| !payable).unwrap() as u64;
        assert_eq!(numbers::Coins::new(values).unwrap().largest_gap, gap);
    }
    assert!(numbers::Coins::new(vec![4, 6]).is_none());
}

#[test]
fn an_undecided_instance_has_no_expect() {
    let family = Family::named("subset-sum").unwrap();
    let verdicts =
        (0..8).map(|seed| parse(&family.model(50, seed, None).unwrap()).checks[0].expect);
    assert_eq!(verdicts.filter(|&each| each != Some(Nonempty)).dedup().collect_vec(), [None]);
    assert!(family.model(50, 0, Some(Empty)).is_err());
}
