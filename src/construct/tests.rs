//! Built automata are printed, parsed back, and judged by the interpreter on every short word.

use itertools::Itertools;

use super::Construction;
use crate::base::{Budget, Error, Int, Limit, Limits, Result, Stats, TiVec};
use crate::encode::{self, Encoding};
use crate::interpret;
use crate::model::{Automaton, BlockId, Check, Definition, Letter, Model, Pattern, Power, Word};
use crate::solver::Solvers;
use crate::syntax::{self, Overrides, Source, print};
use crate::testing::{self, Kind};

const THREE_COUNTS: &str = include_str!("../../examples/three_counts.mh");
const ANY: &str = "automaton Any { start q; accept q; q -> q read _ }\n";

fn parse(text: &str) -> Model {
    let loaded =
        syntax::parse(&Source::new("test", text), &Overrides::default(), &Limits::default());
    loaded.unwrap_or_else(|error| panic!("{error}")).model
}

fn build_with(model: &Model, check: &Check, solver: &str, budget: &Budget) -> Result<Automaton> {
    let (solvers, stats) = (&Solvers::find(Some(solver.as_ref())), &Stats::default());
    Construction { model, encoding: Encoding::Auto, solvers, budget, stats }.automaton(check)
}

/// The model with the last check of `text`, and its automaton.
fn build(text: &str, solver: &str) -> (Model, Check, Result<Automaton>) {
    let model = parse(text);
    let check = model.checks.last().unwrap().clone();
    let built = build_with(&model, &check, solver, &Budget::default());
    (model, check, built)
}

/// Whether the exponents so far go on to a reading of the rest that the check admits.
fn has_reading(
    check: &Check,
    pattern: &Pattern,
    rest: &[&[Letter]],
    so_far: &mut TiVec<BlockId, Int>,
) -> bool {
    let id = so_far.next_key();
    let Some(block) = pattern.blocks.get(id) else {
        return rest.iter().all(|tape| tape.is_empty()) && check.admits(so_far);
    };
    let tape = (0..rest.len()).find(|&tape| pattern.blocks_on(tape).contains(&id)).unwrap();
    let mut rest = rest.to_vec();
    for count in 0.. {
        so_far.push(count.into());
        let found = has_reading(check, pattern, &rest, so_far);
        so_far.pop();
        match rest[tape].strip_prefix(&block.plain().unwrap()[..]) {
            Some(shorter) if !found => rest[tape] = shorter,
            _ => return found,
        }
    }
    unreachable!("a block's word is not empty")
}

fn as_words(tapes: &[Vec<Letter>]) -> Vec<Word> {
    let power = |&letter| Power { word: vec![letter], count: 1.into() };
    tapes.iter().map(|tape| tape.iter().map(power).collect()).collect()
}

/// Every tuple of words up to the greatest total length at which there are at most `most`.
fn short_words(letters: &[Letter], tapes: usize, most: usize) -> Vec<Vec<Vec<Letter>>> {
    let (mut all, mut longest) = (Vec::new(), vec![vec![Vec::new(); tapes]]);
    while all.len() + longest.len() <= most && longest[0].concat().len() <= 24 {
        all.extend(longest.clone());
        let extensions = longest.iter().cartesian_product(0..tapes).cartesian_product(letters);
        let extended = |((words, tape), &letter): ((&Vec<Vec<Letter>>, usize), &Letter)| {
            let mut words = words.clone();
            words[tape].push(letter);
            words
        };
        longest = extensions.map(extended).unique().collect();
    }
    all
}

/// Counts the rejected and the accepted words on which `built` agrees with the check.
fn compare(model: &Model, check: &Check, built: &Automaton, most: usize) -> [usize; 2] {
    let mut model = Model { checks: vec![check.clone()], ..model.clone() };
    let text = print::automaton("Result", built, &model.letters);
    let mut result = parse(&text);
    let letters = model.letters.ids().collect_vec();
    let tapes = model.tapes(&check.expression);
    let mut words = short_words(&letters, tapes, most);
    words.extend(short_words(&[letters[0], model.letters.fresh("foreign")], tapes, 8));
    if let Some(pattern) = &check.pattern {
        let spell = |word: &Word| -> Vec<Letter> {
            word.iter().flat_map(|p| p.word.repeat(usize::try_from(&p.count).unwrap())).collect()
        };
        let samples = testing::samples(1, &model, check, 16).into_iter().map(|sample| sample.0);
        let samples = samples.filter(|exponents| exponents.iter().sum::<Int>() < 300.into());
        words
            .extend(samples.map(|exponents| pattern.words(&exponents).iter().map(spell).collect()));
    }
    let renamed = model.letters.values().map(|name| result.letters.intern(name)).collect_vec();
    let (budget, mut counts) = (Budget::default(), [0; 2]);
    for tapes in words {
        let rest = tapes.iter().map(Vec::as_slice).collect_vec();
        let fits = |pattern| has_reading(check, pattern, &rest, &mut TiVec::new());
        let truth = match check.pattern.as_ref().is_none_or(fits) {
            true => {
                interpret::replay(&model, &check.expression, &as_words(&tapes), &budget).accepted
            }
            false => Some(false),
        };
        let own =
            tapes.iter().map(|t| t.iter().map(|l| renamed[l.index()]).collect()).collect_vec();
        let answer = interpret::accepts(&result, 0.into(), &as_words(&own), &budget).ok();
        if let (Some(truth), Some(answer)) = (truth, answer) {
            assert_eq!(answer, truth, "{tapes:?} in\n{}\n{text}", print::model(&model));
            counts[usize::from(truth)] += 1;
        }
    }
    counts
}

/// The number of heads of a result that agrees with its check.
fn heads_of(text: &str, solver: &str) -> usize {
    let (model, check, built) = build(text, solver);
    let built = built.unwrap_or_else(|error| panic!("{error}\n{text}"));
    let counts = compare(&model, &check, &built, 1100);
    assert!(!counts.contains(&0), "only one outcome: {text}");
    built.heads
}

#[test]
fn random_checks() {
    let models = testing::how_many(1);
    let (mut built, mut refused, mut counts) = (0, 0, [0; 2]);
    let kinds = Kind::ALL.into_iter().chain([Kind::Additions]);
    for (seed, kind) in (0..models).cartesian_product(kinds) {
        let (model, check) = testing::case(seed, kind);
        let negated = Check { expression: check.expression.clone().negated(), ..check.clone() };
        let open = Check::of("open", check.expression.clone());
        for check in [check, negated, open] {
            let budget = testing::bounded();
            match build_with(&model, &check, "z3", &budget.capped(Limit::Product, 100_000)) {
                Ok(automaton) => {
                    let [rejected, accepted] = compare(&model, &check, &automaton, 130);
                    (built, counts) = (built + 1, [counts[0] + rejected, counts[1] + accepted]);
                }
                Err(Error::Usage(_)) if check.pattern.is_none() => {}
                Err(Error::Unsupported(_)) => refused += 1,
                Err(error) if error.is_inconclusive() => {
                    println!("{kind:?} {seed}: {error}");
                    refused += 1;
                }
                Err(error) => panic!("{kind:?} {seed}: {error}"),
            }
        }
    }
    println!("{built} built, {refused} refused; rejected and accepted words: {counts:?}");
    assert!(refused * 5 <= built && counts.iter().all(|&count| count >= 3 * built));
}

#[test]
fn a_word_is_in_if_some_reading_fits() {
    let odd = "grammar Odd { S -> a | a a S | a b | a b a b S }\n";
    for question in [
        "Any within a^n a^m where n == m",
        "Any within a^n a^n a^n b?",
        "Any within a^n a^m a^p where n == m and m == p + 1",
        "Any within a^n b^q a^m a^p where n == m and m == p and q + n == 2*p",
        "Any within (a b)^n (a b a b)^m (a b)^p where n == m and p == n",
        "Any within a^n b^m | a^p b^q where n == 2*m and p == 0 or q == 2*p and p > m and q > n + 1",
        "Any within a^n b^q a^m where n == 2*m + 1 and m > q",
        "Any within a? a^n b^m c^p where n == m and m == p",
        "not Odd within a* a*",
        "not Odd within (a b)* (a b a b)*",
        "not Odd within a^n a^m b^p where n > m and m > p",
        "not Odd within a* b? a* b* | (a b)+ a*",
    ] {
        for solver in ["z3", "cvc5"] {
            heads_of(&format!("{ANY}{odd}check {question}"), solver);
        }
    }
}

#[test]
fn heads_agree_on_one_reading() {
    // Each head alone could split the a's to suit its own comparison.
    let text = "grammar Ab { S -> a S b | T\n T -> c T | eps }\n grammar Bc { S -> a S | T\n T -> b T c | eps }
        grammar Less { S -> S c | T\n T -> a T b | T b | b }
        check not Less and not Bc within a* a* b* b* c*";
    assert_eq!(heads_of(text, "z3"), 2);
}

#[test]
fn divisibility_takes_no_head() {
    let thirds = "grammar Thirds { S -> a a a S | a S b b | S b b b b b b | eps }\n";
    assert_eq!(heads_of(&format!("{thirds}check not Thirds within a* b*"), "z3"), 1);
    let sevens = "grammar Sevens { S -> S S | a a a a a a a | a a a a a }\n";
    assert_eq!(heads_of(&format!("{sevens}check not Sevens within a*"), "z3"), 1);
}

#[test]
fn takes_few_heads() {
    for (question, heads) in [
        ("Left and Right", 2),
        ("Left or Right or Abc", 2),
        ("Abc and (Left or Abc)", 4),
        ("not Abc within a* b* c*", 1),
        ("not Left and not Right within a* b* c*", 2),
        ("Left and not Abc within a* b* c*", 2),
        ("Left within a^n b* c^m where n >= 2 and m < 3", 1),
    ] {
        assert_eq!(heads_of(&format!("{THREE_COUNTS}check {question}"), "z3"), heads, "{question}");
    }
}

#[test]
fn needs_no_solver_for_a_plain_pattern_or_where() {
    let heads = |question| heads_of(&format!("{THREE_COUNTS}check {question}"), "/no/such/z3");
    assert_eq!(heads("Left within a+ a* b? b+ c*"), 1);
    assert_eq!(heads("Left within a^n b* c^m where 2*n == 3*m + 1"), 2);
}

#[test]
fn a_part_sees_nothing_of_an_earlier_one() {
    let text = "automaton Litter { start q; accept q; q -> q read a, push x; q -> q read b }
        automaton Dyck { start q; accept f; q -> q read a, push x; q -> q read b, pop x; q -> f empty }
        automaton Never { start q; accept q; q -> q read _; dead -> q read $ }
        check Litter and Dyck or Never";
    assert_eq!(heads_of(text, "z3"), 2);
    let (model, check, built) = build(&format!("{text}\ncheck Never"), "z3");
    assert_eq!(compare(&model, &check, &built.unwrap(), 20)[1], 0);
}

#[test]
fn tapes_are_read_once() {
    let reverse = include_str!("../../examples/two_tapes.mh");
    for question in [
        "Reverse or Reverse within a* b* | b+ a, b* a*",
        "Reverse within (a b)^n, (b a)^n",
        "not Reverse within a* b*, b* a*",
    ] {
        assert_eq!(heads_of(&format!("{reverse}check {question}"), "z3"), 2);
    }
    for question in ["Reverse and Reverse", "Reverse within a^n b*, b* a^n"] {
        let built = build(&format!("{reverse}check {question}"), "z3").2;
        assert!(matches!(built, Err(Error::Unsupported(_))), "{question}");
    }
}

#[test]
fn large_constants_are_binary() {
    for rule in ["n >= m + 137", "n + 141 == 2*m", "m - n < 130 and m > 131"] {
        let (model, check, built) =
            build(&format!("{ANY}check Any within a^n b^m where {rule}"), "z3");
        let mut model = model;
        let result = testing::add_language(&mut model, Definition::Automaton(built.unwrap()));
        let counts = [0, 1, 3, 71, 72, 131, 132, 137];
        for (n, m) in counts.into_iter().cartesian_product(counts) {
            let exponents = vec![n.into(), m.into()].into();
            let words = check.pattern.as_ref().unwrap().words(&exponents);
            let answer = interpret::accepts(&model, result, &words, &Budget::default()).unwrap();
            assert_eq!(answer, check.admits(&exponents), "{rule} at {n}, {m}");
        }
    }
}

#[test]
fn results_can_be_solved() {
    let many = "Left and Right within a^n b* c* where n > 99999999999999999999";
    for (question, again, is_nonempty) in [
        (many, "Result within a^n b* c* where n == 100000000000000000000", true),
        (many, "Result within a^n b* c* where n == 99999999999999999999", false),
        ("not Abc within a* b* c*", "Result and Abc within a* b* c*", false),
        ("not Abc within a* b* c*", "not Result and not Abc within a* b* c*", false),
        ("not Abc within a* b* c*", "Result and Left within a* b* c*", true),
    ] {
        let (model, _, built) = build(&format!("{THREE_COUNTS}check {question}"), "z3");
        let result = print::automaton("Result", &built.unwrap(), &model.letters);
        let model = parse(&format!("{THREE_COUNTS}{result}check {again}"));
        let (check, budget) = (model.checks.last().unwrap(), &Budget::default());
        let script =
            encode::compile(&model, check, Encoding::Auto, budget, &Stats::default()).unwrap();
        let values =
            Solvers::find(None).solve(&script.body(), script.is_quantified(), &["k1"], budget);
        assert_eq!(values.unwrap().is_some(), is_nonempty, "{again}");
    }
}

#[test]
fn refuses_with_the_reason() {
    let refusal = |question| build(&format!("{THREE_COUNTS}check {question}"), "z3").2.unwrap_err();
    assert!(matches!(refusal("not Abc"), Error::Usage(_)));
    let huge = refusal("Left within a^n b* c^m where n == 100000000000000000000*m");
    assert!(matches!(huge, Error::Size { limit: Limit::Build, .. }), "{huge}");
}
