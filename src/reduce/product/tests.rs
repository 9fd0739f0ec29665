//! The outlook saves nodes, and never one that an accepting run uses.

use fastrand::Rng;
use itertools::Itertools;

use super::Product;
use crate::base::{Budget, Interval};
use crate::model::Letter;
use crate::reduce::program::{Place, Program};
use crate::reduce::row::{Row, Stretch};
use crate::reduce::summaries::saturate;
use crate::testing::{self, pick};

/// The useful nodes, and the ends of their edges.
type Useful = (Vec<(Place, String)>, Vec<(usize, usize)>);

/// Also tells how many nodes were made.
fn explored(program: &Program, rows: &[Row], patience: usize) -> (usize, Useful) {
    let budget = &Budget::default();
    let product = Product::new(program, rows, budget);
    product.outlook.borrow_mut().patience = patience;
    let summaries = saturate(program, &product, budget).unwrap();
    let made = summaries.node_count();
    let graph = summaries.into_graph();
    let ends = graph.edges.iter().map(|&(from, to, ..)| (from, to)).sorted().collect();
    (made, (graph.nodes, ends))
}

fn row(rng: &mut Rng, letters: &[Letter]) -> Row {
    let (any, once) = (Interval::naturals, Interval::between(0, 1));
    let counts = [any(), any(), any(), once, Interval::at_least(1), Interval::exactly(1)];
    Row::new((0..rng.usize(4..12)).map(|block| Stretch {
        block: block.into(),
        word: (0..rng.usize(1..=2)).map(|_| pick(rng, letters)).collect(),
        count: pick(rng, &counts),
    }))
}

#[test]
fn the_outlook_changes_no_useful_node() {
    let mut saved_beside_a_run = 0;
    for seed in 0..testing::how_many(40) {
        let rng = &mut Rng::with_seed(seed);
        let letters = testing::model_with_letters(2).1;
        let automaton = testing::automaton(rng, &letters, 2, false);
        let program = Program::new(&automaton, &Budget::default()).unwrap();
        let rows = [row(rng, &letters)];
        let (fewer, useful) = explored(&program, &rows, 0);
        let (all, expected) = explored(&program, &rows, usize::MAX);
        assert_eq!(useful, expected, "seed {seed}");
        saved_beside_a_run += usize::from(fewer < all && !useful.0.is_empty());
    }
    assert!(saved_beside_a_run >= 3, "{saved_beside_a_run}");
}
