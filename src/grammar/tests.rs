//! Each transformation faces the interpreter on random grammars and automata.

use fastrand::Rng;
use itertools::Itertools;

use super::deterministic::Determiniser;
use super::{Normal, Rules};
use crate::base::Budget;
use crate::interpret::{accepts, replay};
use crate::model::{Definition, LanguageId, Letter, Logic, Model, Power, Word};
use crate::testing::{self, add_language, rewriting};

fn word(letters: Vec<Letter>) -> [Word; 1] {
    [vec![Power { word: letters, count: 1.into() }]]
}

fn language(rng: &mut Rng, letters: &[Letter]) -> Definition {
    match rng.u32(..3) {
        0 => Definition::Automaton(testing::automaton(rng, letters, 1, false)),
        _ => Definition::Grammar(rewriting::original(rng, letters)),
    }
}

/// The shortest words, and longer ones of the model's grammars.
fn words(rng: &mut Rng, model: &Model, letters: &[Letter]) -> Vec<[Word; 1]> {
    let grammars = model.languages.iter().filter_map(|language| match &language.definition {
        Definition::Grammar(grammar) => Some(grammar),
        _ => None,
    });
    let drawn = grammars.cartesian_product(0..8).filter_map(|(own, _)| testing::derive(rng, own));
    rewriting::short_words(letters, 6 - letters.len()).chain(drawn).unique().map(word).collect()
}

#[test]
fn normal_forms_keep_the_words_and_flattening_loses_none() {
    let (budget, mut outcomes) = (&Budget::default(), [0, 0]);
    for seed in 0..testing::how_many(120) {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, letters) = testing::model_with_letters(rng.usize(2..=3));
        let given = add_language(&mut model, language(rng, &letters));
        let rules = Rules::of_languages(&model, [given], budget).unwrap();
        let plain = Normal::new(rules.clone(), budget).unwrap().rules;
        let Normal { rules: mut ample, shortcuts, .. } =
            Normal::with_shortcuts(rules.clone(), budget).unwrap();
        let bare = ample.clone();
        ample.of.iter_mut().zip(shortcuts).for_each(|(forms, more)| forms.extend(more));
        let [flat, same @ ..] = [rules.flattened(), plain, bare, ample]
            .map(|own| add_language(&mut model, Definition::Grammar(own.grammar(own.roots[0]))));
        for word in words(rng, &model, &letters)
            .iter()
            .filter(|own| own[0][0].word.iter().all(|letter| letters.contains(letter)))
        {
            let has = |id: LanguageId| accepts(&model, id, word, budget).unwrap();
            let truth = has(given);
            assert_eq!(same.map(has), [truth; 3], "seed {seed}: {word:?}");
            assert!(!truth || has(flat), "seed {seed}: {word:?}");
            outcomes[usize::from(truth)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
}

#[test]
fn deterministic_automata_have_the_words_of_their_combinations() {
    let (budget, mut outcomes, mut with_stack) = (&Budget::default(), [0, 0], 0);
    for seed in 0..testing::how_many(200) {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, alphabet) = testing::model_with_letters(3);
        let first = language(rng, &alphabet);
        let second = match &first {
            Definition::Grammar(own) => Definition::Grammar(rewriting::slipped(rng, own.clone())),
            _ => language(rng, &alphabet),
        };
        let [first, second] = [first, second].map(|own| Logic::Atom(add_language(&mut model, own)));
        let expression = match seed % 4 {
            0 => first,
            1 => first.negated(),
            2 => Logic::And(vec![first, second]),
            _ => Logic::Or(vec![first.negated(), second]),
        };
        let determiniser =
            Determiniser { model: &model, alphabet: &alphabet, effort: 10_000, budget };
        let Some(automaton) = determiniser.automaton(&expression).unwrap() else { continue };
        with_stack += usize::from(automaton.symbols.len() > 0);
        let id = add_language(&mut model, Definition::Automaton(automaton));
        for word in words(rng, &model, &alphabet) {
            let truth = replay(&model, &expression, &word, budget).accepted.unwrap();
            assert_eq!(accepts(&model, id, &word, budget).unwrap(), truth, "seed {seed}: {word:?}");
            outcomes[usize::from(truth)] += 1;
        }
    }
    assert!(
        with_stack > 20 && outcomes.iter().all(|&count| count > 500),
        "{with_stack} {outcomes:?}"
    );
}
