//! The three fates of a quantifier (removed by us, removed by a solver, kept) face the interpreter.

use fastrand::Rng;
use itertools::Itertools;

use crate::base::{Budget, Comparison, Int, Interval, Limit, Result, Stats};
use crate::encode::{Encoding, compile};
use crate::presburger::{Builder, Formula, Script, Term, Unread, Var};
use crate::solver::{Session, Solver, Solvers};
use crate::syntax::print;
use crate::testing::{self, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fate {
    Projected,
    Kept,
    EliminatedBy(&'static str),
}

fn z3() -> Session {
    Solver::named("z3").start(&Budget::default()).unwrap()
}

/// For each vector of exponents, whether the script is satisfiable; `None` if z3 gives up.
fn pinned(z3: &mut Session, script: &Script, vectors: &[Vec<Int>]) -> Vec<Option<bool>> {
    z3.send("(reset)(set-option :timeout 5000)");
    z3.send(&script.body());
    let quantified = "(check-sat-using (then simplify propagate-values solve-eqs qsat))";
    let verdict = |vector: &Vec<Int>| {
        let pins = vector.iter().zip(1..).map(|(k, number)| format!("(assert (= k{number} {k}))"));
        z3.send(&format!("(push){}", pins.format("")));
        let reply =
            z3.ask(if script.is_quantified() { quantified } else { "(check-sat)" }).unwrap();
        z3.send("(pop)");
        (reply != "unknown").then(|| reply == "sat")
    };
    vectors.iter().map(verdict).collect()
}

fn negations_agree_with_interpreter(fate: Fate) {
    let models = testing::how_many(10);
    let (mut z3, stats) = (z3(), &Stats::default());
    let (mut words, mut compared, mut quantified, mut tapes, mut unions) = ([0; 2], 0, 0, 0, 0);
    for seed in 0..models {
        let kind = if seed % 6 == 4 { Kind::Additions } else { Kind::Boolean };
        let (mut model, mut check) = testing::case(seed, kind);
        if seed % 2 == 0 {
            check.expression = check.expression.negated();
            model.checks = vec![check.clone()];
        }
        let budget = Budget::default().capped(Limit::Product, 300_000);
        let most = if fate == Fate::Projected { usize::MAX } else { 0 };
        let budget = &budget.capped(Limit::Project, most);
        let script = compile(&model, &check, Encoding::Auto, budget, stats).and_then(|script| {
            quantified += u64::from(script.is_quantified());
            let Fate::EliminatedBy(name) = fate else { return Ok(script) };
            // A solver need not finish; such a check is left out.
            let budget = &budget.with_fuel(100_000);
            let script = super::script(script, &Solvers::find(Some(name.as_ref())), budget, stats)?;
            assert_eq!(script.logic(), "QF_LIA");
            Ok(script)
        });
        let script = match script {
            Err(error) if error.is_inconclusive() => {
                println!("seed {seed}: {error}");
                continue;
            }
            script => script.unwrap(),
        };
        let samples = testing::samples(seed, &model, &check, 8).into_iter();
        let (vectors, truths): (Vec<_>, Vec<_>) = samples.map(|(k, truth)| (k.raw, truth)).unzip();
        for (answer, truth) in pinned(&mut z3, &script, &vectors).into_iter().zip(truths) {
            assert_ne!(answer, Some(!truth), "seed {seed}\n{}", print::model(&model));
            words[usize::from(truth)] += u64::from(answer.is_some());
        }
        let pattern = check.pattern.unwrap();
        compared += 1;
        tapes += u64::from(pattern.tapes.len() > 1);
        unions += u64::from(pattern.tapes.iter().any(|sides| sides.len() > 1));
    }
    println!(
        "{fate:?}: {compared} of {models} checks ({quantified} quantified, {tapes} with tapes, \
         {unions} with unions); rejected and accepted words: {words:?}"
    );
    assert!(compared * 5 >= models * 4 && words.iter().all(|&count| count >= models));
    assert_eq!(quantified * 5 >= models, fate != Fate::Projected);
}

#[test]
fn projected() {
    negations_agree_with_interpreter(Fate::Projected);
}

#[test]
fn kept() {
    negations_agree_with_interpreter(Fate::Kept);
}

#[test]
fn eliminated_by_z3() {
    negations_agree_with_interpreter(Fate::EliminatedBy("z3"));
}

#[test]
fn eliminated_by_cvc5() {
    negations_agree_with_interpreter(Fate::EliminatedBy("cvc5"));
}

fn two_exponents(budget: &Budget) -> (Builder<'_>, [Var; 2]) {
    let mut builder = Builder::new(budget);
    let exponents = [(); 2].map(|()| builder.exponent(Interval::naturals()));
    (builder, exponents)
}

/// Coefficients that no grammar of the random models has.
fn random_system(builder: &mut Builder, exponents: [Var; 2], seed: u64) -> Result<Formula> {
    let rng = &mut Rng::with_seed(seed);
    let mut terms = exponents.map(Var::term).to_vec();
    for range in [Interval::naturals(), Interval::at_least(1), Interval::between(0, 4)] {
        terms.push(builder.guess_int("x", range));
    }
    let choice = builder.guess_bool("b");
    terms.push(builder.indicator(choice));
    let mut parts = Vec::new();
    for _ in 0..rng.usize(2..=4) {
        let summand = |_| terms[rng.usize(..terms.len())].clone() * &rng.i32(-5..=5).into();
        let term = (0..4).map(summand).sum::<Term>().plus(rng.i32(-4..=4));
        let is_equation = rng.u32(..3) == 0;
        let atom =
            if is_equation { Comparison::zero(term) } else { Comparison::non_negative(term) };
        let atom = builder.holds(atom);
        let part = match (rng.u32(..8), parts.last()) {
            (0, _) => builder.not(atom),
            (1, _) => builder.iff(choice, atom),
            (2, Some(_)) => builder.or(parts.pop().into_iter().chain([atom])),
            _ => atom,
        };
        parts.push(part);
    }
    Ok(builder.and(parts))
}

#[test]
fn projection_is_exact_over_the_integers() {
    let (mut z3, budget, mut outcomes) = (z3(), Budget::default(), [0; 2]);
    let vectors = [0, 1, 2, 7].into_iter().cartesian_product([0, 1, 3, 8]);
    let vectors = vectors.map(|(a, b)| vec![Int::from(a), Int::from(b)]).collect_vec();
    for seed in 0..crate::testing::how_many(150) {
        let (mut builder, exponents) = two_exponents(&budget);
        let body = builder.negation(|builder| random_system(builder, exponents, seed)).unwrap();
        let negated = builder.finish(Vec::new(), body);
        if negated.is_quantified() {
            continue;
        }
        let (mut builder, exponents) = two_exponents(&budget);
        let body = random_system(&mut builder, exponents, seed).unwrap();
        let truths = pinned(&mut z3, &builder.finish(Vec::new(), body), &vectors);
        for pair in truths.into_iter().zip(pinned(&mut z3, &negated, &vectors)) {
            if let (Some(truth), Some(opposite)) = pair {
                assert_ne!(truth, opposite, "seed {seed}");
                outcomes[usize::from(truth)] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count >= 300), "{outcomes:?}");
}

fn read(text: &str) -> std::result::Result<Script, String> {
    let budget = Budget::default();
    let (mut builder, exponents) = two_exponents(&budget);
    match builder.read(text, &exponents) {
        Ok(body) => Ok(builder.finish(Vec::new(), body)),
        Err(Unread::Fault(fault)) => Err(fault.to_string()),
        Err(Unread::Limit(error)) => Err(error.to_string()),
    }
}

#[test]
fn answers_keep_their_meaning() {
    type Truth = fn(i32, i32) -> bool;
    let cases: [(&str, Truth); 9] = [
        ("(= (mod (- k1 k2 1) 3) 2)", |a, b| (a - b - 1).rem_euclid(3) == 2),
        ("(< (div (- k1 5) (- 2)) k2 4)", |a, b| (a - 5).div_euclid(-2) < b && b < 4),
        ("(> (abs (+ k1 (* k2 (- 2)))) 2)", |a, b| (a - 2 * b).abs() > 2),
        ("(>= (ite (<= k1 2) k2 (- k1)) 1)", |a, b| a <= 2 && b >= 1),
        ("(ite ((_ divisible 2) k1) (distinct k1 k2 2) false)", |a, b| {
            a % 2 == 0 && a != b && a != 2 && b != 2
        }),
        ("(=> (> k1 1) (> k2 1) (= k1 k2))", |a, b| a <= 1 || b <= 1 || a == b),
        ("(xor (> k1 1) (> k2 1) (= (> k1 3) (> k2 3)))", |a, b| {
            (a > 1) ^ (b > 1) ^ ((a > 3) == (b > 3))
        }),
        ("(and (let ((k1 k2) (a!1 k1)) (> k1 a!1)) (> k1 1))", |a, b| b > a && a > 1),
        ("(goals (goal (> k1 1) (> k2 2) :precision precise :depth 2) (goal (= k1 0)))", |a, b| {
            a > 1 && b > 2 || a == 0
        }),
    ];
    let points = (0..6).cartesian_product(0..6).collect_vec();
    let vectors = points.iter().map(|&(a, b)| vec![a.into(), b.into()]).collect_vec();
    let mut z3 = z3();
    for (text, truth) in cases {
        let expected = points.iter().map(|&(a, b)| Some(truth(a, b))).collect_vec();
        assert_eq!(pinned(&mut z3, &read(text).unwrap(), &vectors), expected, "{text}");
    }
}

#[test]
fn deep_and_shared_answers_stay_small() {
    let deep = "(or (> k1 k2) (and (> k2 7) ".repeat(20_000) + "(= k1 3)" + &"))".repeat(20_000);
    let level = "(let ((a (or (and a (> k1 1)) (and (not a) (> k2 1))))) ";
    let shared = format!("(let ((a (> k1 k2))) {}a{})", level.repeat(500), ")".repeat(500));
    for text in [deep, shared] {
        assert!(read(&text).unwrap().body().len() < 10 * text.len());
    }
}

#[test]
fn refuses_what_is_no_exact_answer() {
    for (text, reason) in [
        ("(goals (goal (> k1 1) :precision over :depth 1))", "not precise"),
        ("(not (exists ((x Int)) (> x k1)))", "still has a quantifier"),
        ("(> x 1)", "`x` is unexpected"),
        ("(> (* k1 k2) 1)", "not linear"),
        ("(> (div k1 0) 1)", "not linear"),
        ("(+ k1 1)", "not one formula"),
        ("true false", "not one formula"),
        ("(and k1 true)", "`and` is unexpected"),
        ("(let ((a 1 2)) true)", "malformed"),
        ("(and true", "ends too early"),
        ("unsupported", "unexpected"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.contains(reason), "{text}: {error}");
    }
}
