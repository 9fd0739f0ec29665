//! The searches on nets in machine words, against an exhaustive exploration of random nets.

use fastrand::Rng;
use itertools::Itertools;

use crate::base::{Budget, Limit};
use crate::engine::interface::Finding;
use crate::engine::stubborn_sets::enabled::Enabled;
use crate::engine::stubborn_sets::net_search;
use crate::engine::{decision_diagrams, random_walks};
use crate::system::net::random::{explore, random_net, reaches_goal};
use crate::system::net::{Net, Pairs, flows};
use crate::testing;

/// Each with its seed, and whether it can reach a goal.
fn bounded_nets(count: u64) -> impl Iterator<Item = (u64, Net<i64>, bool)> {
    (0..testing::how_many(count)).filter_map(|seed| {
        let net = random_net(&mut Rng::with_seed(seed));
        explore(&net).map(|run| (seed, net, run.is_some()))
    })
}

#[test]
fn stubborn_sets_keep_a_way_to_the_goal() {
    for (seed, net, is_reachable) in bounded_nets(4_000) {
        match net_search::search(&net, &Budget::default()).unwrap() {
            Finding::Witness { words } => assert!(reaches_goal(&net, &words[0]), "seed {seed}"),
            Finding::Proof(_) => assert!(!is_reachable, "seed {seed}"),
            other => panic!("seed {seed}: {other:?}"),
        }
    }
}

#[test]
fn the_tree_of_preconditions_gives_just_the_enabled_rules() {
    for seed in 0..testing::how_many(500) {
        let rng = &mut Rng::with_seed(seed);
        let net = random_net(rng);
        let tree = Enabled::new(&net);
        for _ in 0..8 {
            let marking = (0..net.places).map(|_| rng.i64(0..4)).collect();
            let enabled = net.rules.keys().filter(|&id| net.rules[id].pre.holds_in(&marking));
            itertools::assert_equal(tree.rules(&marking).into_iter().sorted(), enabled);
        }
    }
}

#[test]
fn a_diagram_has_just_the_reachable_markings() {
    let (budget, mut answers) = (Budget::default().capped(Limit::Product, 3_000), [0; 2]);
    for (seed, net, is_reachable) in bounded_nets(1_000).filter(|it| decision_diagrams::fits(&it.1))
    {
        if let Some(found) = decision_diagrams::search(&net, &budget).unwrap() {
            assert_eq!(found, is_reachable, "seed {seed}");
            answers[usize::from(found)] += 1;
        }
    }
    assert!(answers.iter().all(|&count| count > 100), "{answers:?}");
}

#[test]
fn a_walk_on_a_net_is_a_run_of_it() {
    let (mut found, mut missed) = (0, 0);
    for (seed, net, _) in bounded_nets(1_000).filter(|it| it.2) {
        let run = random_walks::on_net(&net, 5_000, &Budget::default()).unwrap();
        assert!(run.iter().all(|run| reaches_goal(&net, run)), "seed {seed}");
        *(if run.is_some() { &mut found } else { &mut missed }) += 1;
    }
    assert!(found > 200 && missed < 10, "{found} {missed}");
}

#[test]
fn flows_and_pairs_hold_along_every_run() {
    let budget = &Budget::default();
    for seed in 0..testing::how_many(1_500) {
        let rng = &mut Rng::with_seed(seed);
        let net = random_net(rng);
        let (flows, pairs) =
            (flows(&net, budget).unwrap(), Pairs::of(&net, budget).unwrap().unwrap());
        let (start, mut marking) = (net.start(), net.start());
        for _ in 0..20 {
            let enabled = net.rules.iter().filter(|rule| rule.pre.holds_in(&marking));
            let Some(rule) = rng.choice(enabled.collect::<Vec<_>>()) else { break };
            rule.fire_in(&mut marking).unwrap();
            for flow in &flows {
                let gains = flow.iter().map(|&(place, by)| by * (marking[place] - start[place]));
                assert_eq!(gains.sum::<i64>(), 0, "seed {seed}");
            }
            let held = marking.iter_enumerated().filter(|it| *it.1 > 0).map(|it| (it.0, *it.1));
            assert!(pairs.allow(&held.collect::<Vec<_>>()), "seed {seed}");
            for clique in pairs.cliques() {
                assert!(
                    clique.iter().map(|&place| marking[place]).sum::<i64>() <= 1,
                    "seed {seed}"
                );
            }
        }
    }
}
