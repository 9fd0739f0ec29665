//! The script says all that the search finds.

use fastrand::Rng;
use itertools::Itertools;

use super::support::parsed;
use crate::base::{Budget, Error, Limit, Stats};
use crate::encode::Encoding;
use crate::model::Model;
use crate::portfolio::choice::around;
use crate::portfolio::script::{self, Compiled, Rounds};
use crate::portfolio::sequential::Sequential;
use crate::solver::{Solver, Solvers};
use crate::solving::{Exponents, Question, Verdict};
use crate::syntax::print;
use crate::system::Case;
use crate::testing::{how_many, pick};

/// Two nested loops, or one, that always come to their end.
fn faulty_program(rng: &mut Rng) -> String {
    const ACTIONS: [&str; 9] = [
        "x += 2",
        "x += i",
        "y += x",
        "y := x",
        "y := any, y > x, x := y",
        "y := any, y >= 1, y <= 3, x += y",
        "x := (x + 3) % 7",
        "b := not b",
        "b := i > 20, x += b",
    ];
    let actions = |rng: &mut Rng| (0..rng.usize(1..=2)).map(|_| pick(rng, &ACTIONS)).join(", ");
    let outer = pick(rng, &["3", "40", "5000", "1000000000"]);
    let inner = pick(rng, &["0", "0", "2", "70", "3000000", "i"]);
    let (added, left, open) = (actions(rng), actions(rng), pick(rng, &["", ">= 5"]));
    format!(
        "machine M {{
           counter i, j, y, x {open}; bool b; start outer
           enter: outer -> inner  i < {outer}, j := 0
           add:   inner -> inner  j < {inner}, j += 1, {added}
           leave: inner -> outer  j == {inner}, i += 1, {left}
           done:  outer -> end    i == {outer}
           reach end
         }}
         check M"
    )
}

/// The interpreter gives up soon on a word whose choices it is not told.
fn brief() -> Budget {
    Budget::default().capped(Limit::Replay, 20_000)
}

fn compiled(model: &Model) -> Result<Compiled, Error> {
    let (budget, stats) = (&brief(), &Stats::default());
    script::compile(model, &model.checks[0], Rounds::Auto, Encoding::Auto, budget, stats)
}

/// Whether z3 satisfies the script. Its values must then pass their replay.
fn is_satisfied(model: &Model, Compiled { encoded, .. }: &Compiled) -> bool {
    let (script, budget) = (&encoded.script, &brief());
    let names = script.names(&[&script.exponents[..], &encoded.choices()].concat());
    let found = Solver::named("z3").solve(&script.body(), script.is_quantified(), &names, budget);
    let Some(mut values) = found.unwrap() else { return false };
    let choices = values.split_off(script.exponents.len());
    let witness = encoded.replay(model, &Exponents::from(values), |_| Ok(choices), budget);
    assert!(witness.unwrap().is_some());
    true
}

#[test]
fn the_pattern_of_a_witness_parses_compiles_and_is_satisfiable() {
    let (budget, mut seen) = (&brief(), [0; 3]);
    for seed in 0..how_many(8) {
        let text = faulty_program(&mut Rng::with_seed(seed));
        let model = &parsed(&text);
        let expression = &model.checks[0].expression;
        let asked = Question { model, expression, solvers: &Solvers::none() };
        let cases = [Case::new(model, expression.clone())];
        let verdict = Sequential { asked, effort: 1, budget }.verdict(&cases).unwrap();
        let Some(Verdict::Nonempty(witness)) = verdict else { continue };
        let pattern = print::pattern(&around(model, expression, &witness, budget), &model.letters);
        let text = format!("{text} within {pattern}");
        let pasted = &parsed(&text);
        let script = compiled(pasted).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert!(is_satisfied(pasted, &script), "{text}");
        let kinds = [pattern.contains('*'), witness.nested.is_some(), !witness.hints.is_empty()];
        seen.iter_mut().zip(kinds).for_each(|(count, is_seen)| *count += usize::from(is_seen));
    }
    assert!(seen.iter().all(|&count| count > 0), "{seen:?}");
}
