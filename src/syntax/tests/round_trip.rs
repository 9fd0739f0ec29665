//! Random models keep their meaning through printing and parsing, whatever their names.

use std::iter::repeat_n;

use fastrand::Rng;
use itertools::Itertools;

use super::{first_machine, load, reparsed};
use crate::base::{Budget, Limits, Names};
use crate::interpret::{accepts, replay};
use crate::model::machine::Stack;
use crate::model::nested::nest;
use crate::model::{Check, Definition, Letter, Logic, Machine, Model, Power};
use crate::syntax::{parse_word, print};
use crate::testing::stepper::Concrete;
use crate::testing::{self, Features, Kind, case, samples};

const KEYWORDS: &str = "automaton grammar machine check process heads tapes start accept read push \
    pop top empty nonempty head counter channel stack reach in within where expect not and or eps ε \
    const for int bool any all some true false lossy deadlock";
const ODD_NAMES: [&str; 28] = [
    "assert", "k1", "k2", "a|b\\", "(exit)", "\"", "🦀", "", " ", "_", "$", "0", "007", "_1", "S",
    "x'", "a\nb", "\r", "\0", "e\u{301}", "é", "\u{338}", "a\u{a0}b", "#", "//", "};", "\\u{41}",
    "\u{feff}",
];

fn hostile(rng: &mut Rng, count: usize) -> Vec<String> {
    let mut names = KEYWORDS.split(' ').chain(ODD_NAMES).map(str::to_owned).collect_vec();
    rng.shuffle(&mut names);
    names.truncate(count);
    names
}

fn rename<I: From<usize>>(rng: &mut Rng, names: &mut Names<I>) {
    let count = std::mem::take(names).len();
    for name in hostile(rng, count) {
        names.intern(name);
    }
}

fn rename_all(rng: &mut Rng, model: &mut Model) {
    rename(rng, &mut model.letters);
    let titles = hostile(rng, model.languages.len());
    for (language, title) in model.languages.iter_mut().zip(titles) {
        language.name = title;
        match &mut language.definition {
            Definition::Automaton(automaton) => {
                rename(rng, &mut automaton.states);
                rename(rng, &mut automaton.symbols);
            }
            Definition::Grammar(grammar) => rename(rng, &mut grammar.nonterminals),
            Definition::Machine(machine) => {
                rename(rng, &mut machine.counters);
                rename(rng, &mut machine.channels);
                rename(rng, &mut machine.messages);
                rename(rng, &mut machine.symbols);
                for process in &mut machine.processes {
                    rename(rng, &mut process.states);
                    process.name = hostile(rng, 1).pop().filter(|_| rng.bool());
                }
                for stack in &mut machine.stacks {
                    if let Stack::Declared(name) = stack {
                        *name = hostile(rng, 1).remove(0);
                    }
                }
                machine.targets.iter_mut().for_each(|target| target.name = hostile(rng, 1).pop());
            }
        }
    }
    let check = &mut model.checks[0];
    let mut names = hostile(rng, usize::MAX);
    check.name = names.remove(0);
    let mut old: Names<usize> = Names::default();
    let blocks = check.pattern.iter_mut().flat_map(|pattern| &mut pattern.blocks);
    for name in blocks.filter_map(|block| block.name.as_mut()) {
        *name = names[old.intern(name.clone())].clone();
    }
}

#[test]
fn printing_and_parsing_keep_the_meaning_of_a_check() {
    let mut seen = [0; 2];
    for (seed, kind) in (0..20).cartesian_product(Kind::ALL) {
        let (mut model, check) = case(seed, kind);
        let samples = samples(seed, &model, &check, 4);
        if seed % 4 != 0 {
            rename_all(&mut Rng::with_seed(seed << 8 | kind as u64), &mut model);
        }
        let copy = reparsed(&model);
        let check = &copy.checks[0];
        assert_eq!(check.name, model.checks[0].name);
        for (exponents, truth) in samples {
            let words = check.pattern.as_ref().unwrap().words(&exponents);
            let holds = check.admits(&exponents)
                && replay(&copy, &check.expression, &words, &Budget::default()).accepted.unwrap();
            assert_eq!(holds, truth, "{kind:?} {seed} at {exponents:?}\n{}", print::model(&model));
            seen[usize::from(truth)] += 1;
        }
    }
    assert!(seen.iter().all(|count| *count > 150), "{seen:?}");
}

/// For each word of up to three letters: can it run, and does it end in a `reach` line?
fn behaviour(machine: &Machine, letters: &[Letter]) -> Vec<(bool, bool)> {
    let mut ends = vec![Concrete::initial(machine, 1)];
    for word in 0..1 + letters.len() + letters.len().pow(2) {
        for &letter in letters {
            let next = ends[word].iter().flat_map(|now| now.successors(machine, letter));
            ends.push(next.unique().collect());
        }
    }
    ends.iter().map(|all| (!all.is_empty(), all.iter().any(|end| end.is_goal(machine)))).collect()
}

/// Few names, so that they meet across the kinds of part.
fn rename_to_new_words(rng: &mut Rng, machine: &mut Machine) {
    let mut words =
        ["any", "true", "false", "deadlock", "empty", "top", "not", "or", "head", "all"];
    let mut names = |count: usize| {
        rng.shuffle(&mut words);
        words[..count].to_vec()
    };
    fn replace<I: From<usize>>(
        table: &mut Names<I>,
        names: &mut impl FnMut(usize) -> Vec<&'static str>,
    ) {
        names(std::mem::take(table).len()).into_iter().for_each(|name| _ = table.intern(name));
    }
    replace(&mut machine.counters, &mut names);
    replace(&mut machine.channels, &mut names);
    replace(&mut machine.symbols, &mut names);
    for process in &mut machine.processes {
        replace(&mut process.states, &mut names);
        process.name = process.name.as_ref().map(|_| names(1)[0].to_owned());
    }
    for stack in machine.stacks.iter_mut().filter(|stack| matches!(stack, Stack::Declared(_))) {
        *stack = Stack::Declared(names(1)[0].to_owned());
    }
}

#[test]
fn integers_choices_and_conditions_come_back_and_earn_no_wrong_warning() {
    let (mut seen, mut warned) = (Vec::new(), 0);
    for seed in 0..testing::how_many(150) {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, letters) = testing::model_with_letters(3);
        let features = Features::some_additions(rng);
        let mut machine = testing::machine(rng, &letters, features);
        if seed % 3 == 1 {
            rename_to_new_words(rng, &mut machine);
        }
        let (truth, goals) = (behaviour(&machine, &letters), machine.goals().len());
        let language = testing::add_language(&mut model, Definition::Machine(machine));
        model.checks.push(Check::of("check1", Logic::Atom(language)));
        if seed % 3 == 2 {
            rename_all(rng, &mut model);
        }
        let text = print::model(&model);
        let copy = load(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let same = letters.iter().map(|&id| copy.model.letters.find(&model.letters[id]).unwrap());
        assert_eq!(behaviour(first_machine(&copy.model), &same.collect_vec()), truth, "{text}");
        if copy.warnings.iter().filter(|warning| warning.contains("nothing leads")).count() == goals
        {
            assert!(truth.iter().all(|(_, accepted)| !accepted), "{text}");
            warned += 1;
        }
        seen.extend(truth);
    }
    let counts = seen.into_iter().counts();
    assert!(
        warned >= 3 && counts.len() == 3 && counts.values().all(|count| *count > 300),
        "{warned} {counts:?}"
    );
}

#[test]
fn every_name_comes_back_from_a_word() {
    let mut letters = Names::default();
    for name in hostile(&mut Rng::with_seed(0), usize::MAX) {
        let word = vec![Power { word: vec![letters.intern(name)], count: 1.into() }];
        for word in [word, Vec::new()] {
            let text = print::nested(&crate::model::nested::nest(&word), &letters);
            assert_eq!(parse_word(&text, &mut letters, &Limits::default()).unwrap(), [nest(&word)]);
        }
    }
}

#[test]
fn no_warning_calls_a_language_empty_that_has_a_word() {
    let claims = ["no word is accepted", "has no word", "accepts no word"];
    let mut warned = [0; 3];
    for (seed, kind) in (0..400).cartesian_product(0..warned.len()) {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, letters) = testing::model_with_letters(3);
        let features = Features::some_mix(rng);
        let definition = match kind {
            0 => {
                let mut automaton = testing::automaton(rng, &letters, 2, false);
                automaton.transitions.retain(|_| rng.u32(..4) > 0);
                Definition::Automaton(automaton)
            }
            1 => Definition::Grammar(testing::grammar(rng, &letters)),
            _ => Definition::Machine(testing::machine(rng, &letters, features)),
        };
        let goals = match &definition {
            Definition::Machine(machine) => machine.goals().len(),
            Definition::Automaton(automaton) => automaton.accepting.len(),
            Definition::Grammar(_) => 1,
        };
        let language = testing::add_language(&mut model, definition);
        let warnings = load(&print::model(&model)).unwrap().warnings;
        let count = |claim: &str| warnings.iter().filter(|warning| warning.contains(claim)).count();
        if claims.iter().all(|claim| count(claim) == 0) && count("nothing leads to") < goals {
            continue;
        }
        warned[kind] += 1;
        let words = (0..4).flat_map(|n| repeat_n(letters.clone(), n).multi_cartesian_product());
        for word in words {
            let word = word.into_iter().map(|letter| Power { word: vec![letter], count: 1.into() });
            let holds = accepts(&model, language, &[word.collect()], &Budget::default());
            assert!(!holds.unwrap(), "{}{}", print::model(&model), warnings.join("\n"));
        }
    }
    assert!(warned.iter().all(|count| *count >= 5), "{warned:?}");
}

#[test]
fn the_warning_about_where_agrees_with_trying_all_counts() {
    let rng = &mut Rng::with_seed(0);
    let (mut warned, mut missed) = (0, 0);
    for _ in 0..1_000 {
        let [p, q, r] = [(); 3].map(|()| {
            let relation = rng.choice(["==", "!=", "<", ">=", "<="]).unwrap();
            let [a, b, c, d] = [(); 4].map(|()| rng.i32(-2..=2));
            format!("{a}*k1 + {b}*k2 + {c}*k3 {relation} {d}")
        });
        let patterns = ["a^[0,3] a^[1,2] a?", "a^[1,3] | a? a^2", "a^n a? a^n", "a^2 a? | a^[2,3]"];
        let (pattern, link) = (rng.choice(patterns).unwrap(), rng.choice(["and", "or"]).unwrap());
        let rule = format!("k1 <= 3 and {p} and not ({q} {link} {r})");
        let text = format!("grammar G {{ S -> a }}\ncheck G within {pattern} where {rule}");
        let loaded = load(&text).unwrap();
        let mut counts = repeat_n(0..4, 3).multi_cartesian_product();
        let check = &loaded.model.checks[0];
        let has_word = counts.any(|k| check.admits(&k.into_iter().map(Into::into).collect()));
        assert!(!has_word || loaded.warnings.is_empty(), "{text}");
        warned += loaded.warnings.len();
        missed += usize::from(!has_word && loaded.warnings.is_empty());
    }
    assert!((300..900).contains(&warned) && missed < warned / 10, "{warned} {missed}");
}
