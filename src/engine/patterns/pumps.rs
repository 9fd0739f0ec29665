//! Patterns `u v* w x* y` from the cycles of the inner grammar, as in the pumping lemma.

use fastrand::Rng;

use crate::base::graph::Components;
use crate::base::{Budget, Interval, Result};
use crate::engine::grammars::contexts::Contexts;
use crate::model::grammar::{Item, Nonterminal};
use crate::model::{Block, Letter, Pattern};
use crate::system::grammars::Grammars;

const MOST_CYCLES: usize = 48;

/// One for a shortest cycle through each place in a rule, those nearest to the root first.
pub fn patterns(grammars: &Grammars, budget: &Budget) -> Result<Vec<Pattern>> {
    let (normal, hole) = (&grammars.normal, grammars.foreign);
    let components = Components::new(normal.rules.of.len(), normal.rules.edges()).of_node;
    let whole = Contexts::new(normal, normal.rules.roots[0]);
    // The letters on both sides of the form's hole, in a shortest word of the contexts' root.
    let sides = |around: &Contexts, own: Nonterminal, form: Vec<Item>| {
        let word = normal.spell(&around.embed(own, form, 0, &mut Rng::with_seed(0)))?;
        <[Vec<Letter>; 2]>::try_from(Vec::from_iter(word.split(|&l| l == hole).map(Vec::from))).ok()
    };
    let pump = |left: Nonterminal, form: &[Item], at: usize| {
        let child = form[at].nonterminal()?;
        let holed = [&form[..at], &[Item::Letter(hole)], &form[at + 1..]].concat();
        let [before, after] = sides(&whole, child, vec![Item::Letter(hole)])?;
        let [opening, closing] = sides(&Contexts::new(normal, child), left, holed)?;
        let core = normal.spell(&form[at..=at]).filter(|core| !core.contains(&hole))?;
        let counts = [Interval::exactly(1), Interval::naturals()].into_iter().cycle();
        let blocks = [before, opening, core, closing, after].into_iter().zip(counts);
        let blocks = blocks.filter(|block| !block.0.is_empty());
        Some(Pattern::row(blocks.map(|(word, count)| Block::new(word, count))))
    };
    let places =
        whole.rules.iter().flat_map(|&(l, form)| (0..form.len()).map(move |at| (l, form, at)));
    let cycles = places.filter(|&(left, form, at)| {
        form[at]
            .nonterminal()
            .is_some_and(|own| components[own.index()] == components[left.index()])
    });
    let mut patterns = Vec::new();
    for (left, form, at) in cycles.take(MOST_CYCLES) {
        budget.check_time()?;
        patterns.extend(pump(left, form, at).filter(|pattern| !patterns.contains(pattern)));
    }
    Ok(patterns)
}
