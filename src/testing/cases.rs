//! Random questions, whose patterns follow words that the languages accept.

use fastrand::Rng;

use super::automata::{automaton, derive, grammar, wander};
use super::basics::{add_language, chance, model_with_letters, pick};
use super::machines::{Features, machine, walk};
use super::patterns::{around, constraint, fold, logic};
use crate::base::{Budget, Limit};
use crate::interpret::replay;
use crate::model::{Check, Definition, Expression, Letter, Logic, Model, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// One to three heads on one tape.
    Automaton,
    /// The same, with blocks of one letter.
    LetterBounded,
    Tapes,
    Grammar,
    Counters,
    Channels,
    Stacks,
    /// A machine with several kinds of storage.
    Mixed,
    /// `and`, `or` and `not` over all sorts of language.
    Boolean,
    /// A machine with integers, truth values, choices, remainders and Boolean conditions.
    Additions,
}

impl Kind {
    pub const ALL: [Self; 9] = [
        Self::Automaton,
        Self::LetterBounded,
        Self::Tapes,
        Self::Grammar,
        Self::Counters,
        Self::Channels,
        Self::Stacks,
        Self::Mixed,
        Self::Boolean,
    ];
    pub const MACHINES: [Self; 4] = [Self::Counters, Self::Channels, Self::Stacks, Self::Mixed];
}

/// A model and a check with a pattern, which is also the model's only check.
///
/// A block may repeat a transfer that has no exact formula; the encoders refuse those.
pub fn case(seed: u64, kind: Kind) -> (Model, Check) {
    let rng = &mut Rng::with_seed(seed ^ (kind as u64) << 56);
    let longest = if kind == Kind::LetterBounded { 1 } else { 3 };
    // A few languages stay in which no word was found: they are often empty.
    let mut attempts = if chance(rng, 5) { 1 } else { 40 };
    let (mut model, expression, words) = loop {
        let (model, expression) = languages(rng, kind);
        let (words, accepted) = likely_words(rng, &model, &expression, longest);
        attempts -= 1;
        if accepted || attempts == 0 {
            break (model, expression, words);
        }
    };
    let mut tapes: Vec<Vec<Word>> = words.into_iter().map(|word| vec![word]).collect();
    if chance(rng, if kind == Kind::Boolean { 25 } else { 10 }) {
        let tape = rng.usize(..tapes.len());
        tapes[tape].push(likely_words(rng, &model, &expression, longest).0.swap_remove(tape));
    }
    if chance(rng, 8) {
        model.letters.intern("foreign");
    }
    let letters: Vec<Letter> = model.letters.ids().collect();
    let (pattern, exponents) = around(rng, &tapes, &letters, longest);
    let constraint = chance(rng, 25).then(|| constraint(rng, &exponents));
    let check = Check { pattern: Some(pattern), constraint, ..Check::of("random", expression) };
    model.checks.push(check.clone());
    (model, check)
}

fn languages(rng: &mut Rng, kind: Kind) -> (Model, Expression) {
    let size = if Kind::MACHINES.contains(&kind) || kind == Kind::Additions {
        rng.usize(3..=6)
    } else {
        rng.usize(2..=3)
    };
    let (mut model, letters) = model_with_letters(size);
    if kind != Kind::Boolean {
        let language = add_language(&mut model, definition(rng, kind, &letters));
        return (model, Logic::Atom(language));
    }
    let on_tapes = chance(rng, 15);
    let mut ids = Vec::new();
    for _ in 0..rng.usize(2..=3) {
        let definition = match rng.u32(..8) {
            _ if on_tapes => Definition::Automaton(automaton(rng, &letters, 2, true)),
            0 | 1 => {
                let heads = rng.usize(1..=2);
                Definition::Automaton(automaton(rng, &letters, heads, false))
            }
            2 | 3 => definition(rng, Kind::Grammar, &letters),
            other => definition(rng, Kind::MACHINES[other as usize - 4], &letters),
        };
        ids.push(add_language(&mut model, definition));
    }
    let mut turn = ids.into_iter().cycle();
    let mut part = || logic(rng, 1, &mut |_| turn.next().expect("the cycle has no end"));
    let parts = vec![part(), part()];
    let expression = if chance(rng, 60) { Logic::And(parts) } else { Logic::Or(parts) };
    (model, if chance(rng, 20) { expression.negated() } else { expression })
}

fn definition(rng: &mut Rng, kind: Kind, letters: &[Letter]) -> Definition {
    let plain = Features { processes: chance(rng, 50), ..Features::default() };
    let features = match kind {
        Kind::Automaton | Kind::LetterBounded | Kind::Boolean => {
            let heads = pick(rng, &[1, 1, 2, 2, 2, 3]);
            return Definition::Automaton(automaton(rng, letters, heads, false));
        }
        Kind::Tapes => {
            let tapes = pick(rng, &[2, 2, 2, 3]);
            return Definition::Automaton(automaton(rng, letters, tapes, true));
        }
        Kind::Grammar => return Definition::Grammar(grammar(rng, letters)),
        Kind::Counters => Features::some_counters(rng),
        Kind::Channels => Features { channels: true, ..plain },
        Kind::Stacks => Features { stacks: true, ..plain },
        Kind::Additions => Features::some_additions(rng),
        Kind::Mixed => Features::some_mix(rng),
    };
    Definition::Machine(machine(rng, letters, features))
}

/// A word for each tape, and whether they have a loop, are accepted, and lie near rejected ones.
fn likely_words(
    rng: &mut Rng,
    model: &Model,
    expression: &Expression,
    longest: usize,
) -> (Vec<Word>, bool) {
    let mut best = (vec![Word::new(); model.tapes(expression)], false);
    for attempt in 0..24 {
        let definition = &model.languages[*pick(rng, &expression.atoms())].definition;
        let Some(words) = candidate(rng, model, definition, longest) else { continue };
        // Products with a pattern grow fast, so only machines get many blocks.
        let most = if matches!(definition, Definition::Machine(_)) { 5 } else { 4 };
        let blocks: usize = words.iter().map(Vec::len).sum();
        if blocks > most || blocks < if attempt < 12 { 2 } else { 1 } {
            continue;
        }
        let budget = Budget::default().capped(Limit::Replay, 50_000);
        let verdict = |words: &[Word]| replay(model, expression, words, &budget).accepted;
        let tips_over = |(tape, block): (usize, usize)| {
            let mut changed = words.clone();
            let count = &mut changed[tape][block].count;
            *count += pick(rng, &[-1, 1, 3]);
            verdict(&changed) == Some(false)
        };
        let mut places = (0..words.len()).flat_map(|t| (0..words[t].len()).map(move |b| (t, b)));
        let accepted = words.iter().flatten().any(|power| power.count > 1.into())
            && verdict(&words) == Some(true)
            && places.any(tips_over);
        best = (words, accepted);
        if accepted {
            break;
        }
    }
    best
}

fn candidate(
    rng: &mut Rng,
    model: &Model,
    definition: &Definition,
    longest: usize,
) -> Option<Vec<Word>> {
    let spelt = match definition {
        Definition::Machine(machine) => return Some(vec![walk(rng, machine).0]),
        Definition::Grammar(grammar) => vec![derive(rng, grammar)?],
        Definition::Automaton(automaton) => {
            let read = wander(rng, automaton, &model.letters.ids().collect::<Vec<_>>())?;
            if automaton.tape_per_head { read } else { vec![pick(rng, &read)] }
        }
    };
    Some(spelt.iter().map(|letters| fold(rng, letters, longest)).collect())
}
