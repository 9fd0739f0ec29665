//! Cases and renamings.

use fastrand::Rng;
use itertools::Itertools;

use super::support::{holds, parsed};
use crate::base::Budget;
use crate::model::{Definition, Letter, Logic, Model};
use crate::solving::fold::fold;
use crate::system::split::cases;
use crate::testing::{self, Features};

fn count(text: &str) -> usize {
    let model = parsed(text);
    cases(&model, &model.checks[0].expression, &Budget::default()).unwrap().len()
}

#[test]
fn a_copy_with_other_names_and_another_order_is_the_same_language() {
    let machines = "machine A { counter x, y; channel c; start s
          put: s -> s x += 1, c ! m; get: s -> t x == y, c ? m; reach t, x > y; reach empty c }
        machine B { channel d; counter v, u; start p
          reach empty d; get: p -> q v == u, d ? n; put: p -> p u += 1, d ! n; reach v < u, q }";
    let grammars = "grammar A { S -> X Y | Y X; X -> a X | eps; Y -> a Y | eps; Z -> b }
        grammar B { T -> V U | U V; W -> b; V -> eps | a V; U -> a U | eps }";
    let automata = "automaton A { start p; accept q; p -> p read a|b, push x; p -> q pop x }
        automaton B { accept s; start r; r -> s pop y; r -> r read b|a, push y }";
    for (text, old, slip) in
        [(machines, "v < u", "v > u"), (grammars, "a V", "a U"), (automata, "pop y", "top y")]
    {
        let check = "\ncheck A and not B or B and not A";
        assert_eq!(count(&format!("{text}{check}")), 0, "{text}");
        assert_eq!(count(&format!("{}{check}", text.replace(old, slip))), 2, "{text}");
    }
}

fn definition(rng: &mut Rng, kind: u64, letters: &[Letter]) -> Definition {
    match kind % 3 {
        0 => Definition::Grammar(testing::grammar(rng, letters)),
        1 => Definition::Automaton(testing::automaton(rng, letters, 1, false)),
        _ => {
            let features = Features::some_mix(rng);
            Definition::Machine(testing::machine(rng, letters, features))
        }
    }
}

/// Its lines are shuffled, and perhaps one of them changes its place in the graph.
fn near_copy(rng: &mut Rng, mut definition: Definition) -> Definition {
    match &mut definition {
        Definition::Grammar(own) => {
            rng.shuffle(&mut own.rules);
            let left = rng.usize(..own.nonterminals.len()).into();
            own.rules.iter_mut().take(rng.usize(..2)).for_each(|rule| rule.left = left);
        }
        Definition::Automaton(own) => {
            rng.shuffle(&mut own.transitions);
            let to = rng.usize(..own.states.len()).into();
            own.transitions.iter_mut().take(rng.usize(..2)).for_each(|each| each.to = to);
        }
        Definition::Machine(own) => {
            own.transitions.reverse();
            own.transitions.values_mut().take(rng.usize(..2)).for_each(|it| it.actions.reverse());
        }
    }
    definition
}

#[test]
fn the_cases_together_hold_the_words_of_the_check() {
    let (budget, mut counts) = (Budget::default(), [0; 3]);
    for seed in 0..testing::how_many(300) {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, letters): (Model, _) = testing::model_with_letters(2);
        let first = definition(rng, seed, &letters);
        let all = [near_copy(rng, first.clone()), first, definition(rng, seed / 3, &letters)];
        let ids = all.map(|own| testing::add_language(&mut model, own));
        let mixed = testing::patterns::logic(rng, 3, &mut |rng| ids[rng.usize(..3)]);
        let difference = Logic::And(vec![Logic::Atom(ids[0]), Logic::Atom(ids[1]).negated()]);
        let expression = if rng.bool() { mixed } else { difference };
        let cases = cases(&model, &expression, &budget).unwrap();
        counts[cases.len().min(2)] += 1;
        let checks = [expression, Logic::Or(cases)];
        let of_length = |n| itertools::repeat_n(letters.clone(), n).multi_cartesian_product();
        for word in (0..4).flat_map(of_length) {
            let verdicts = checks.iter().map(|it| holds(&model, it, &[fold(&word)], &budget));
            assert!(verdicts.dedup().count() == 1, "seed {seed}: {word:?}");
        }
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}
